"""The values that a copy of a view cannot change, in words."""

from collections.abc import Collection
from typing import Any

from qcore.lessons.controls import Choice, Control, Number, Several, Text, Toggle, Values
from qcore.lessons.grids import TableInput
from qcore.lessons.lesson import Lesson
from qcore.lessons.uploads import Pick, Upload


def fixed_values(lesson: Lesson, values: Values, moving: Collection[str]) -> list[tuple[str, str]]:
    """Return the label and the value of each control of the open view that is not ``moving``."""
    stated = []
    for control in lesson.shown(values):
        if control.secret:
            continue
        if control.key not in moving and (words := _words(control, values[control.key], values)):
            # An upload's own label asks for a file.
            stated.append(("Data" if isinstance(control, Upload) else control.label, words))
    return stated


def _words(control: Control, value: Any, values: Values) -> str:
    match control:
        case Upload():
            return "uploaded" if value else ""
        case Pick():
            return control.options(values).get(value, "") if value else ""
        case Choice():
            return control.options[value]
        case Several():
            return ", ".join(control.options[key] for key in value) or "none"
        case Toggle():
            return "on" if value else "off"
        case Number() if value is None:
            return control.blank or ""
        case TableInput():
            rows = control.lines(value).replace("\n", "; ")
            return f"({', '.join(column.title for column in control.columns)}) {rows or 'none'}"
        case Text():
            return (control.suggestions or {}).get(value, str(value))
    return control.spell(value)
