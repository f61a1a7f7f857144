"""Known formats, each a signature and a preset reading in ``known.toml``."""

import re
import tomllib
from dataclasses import replace
from pathlib import Path

import pyarrow.compute as pc

from qcore.errors import InvalidInputError
from qcore.logs.errors import Options
from qcore.logs.formats.table import RawTable
from qcore.logs.names import TIMES
from qcore.logs.reading import Reading, key_of
from qcore.logs.values.cells import Column, Roles, flags

_FORMATS = tomllib.loads(Path(__file__).with_name("known.toml").read_text("utf-8"))


def recognised(table: RawTable, given: Reading) -> tuple[RawTable, Reading]:
    """The table's rows in use and the user's reading, with what a known format adds to it."""
    text = "\n".join(table.excerpt("|"))
    for name, known in _FORMATS.items():
        if not re.search(known["signature"], text, re.MULTILINE):
            continue
        if "refusal" in known and not given.columns:
            raise InvalidInputError(f"The columns are those of {name}. {known['refusal']}")
        roles: Roles = {}
        for role, (names, cells) in known.get("columns", {}).items():
            for one in (c for c in table.columns if role not in roles and c not in roles.values()):
                if re.fullmatch(names, one.name) and one.top(50_000).matches(cells).any():
                    roles[role] = one
        notes = [f"The file was read as {name}."] if roles else []
        if (steps := roles.pop("steps", None)) and "customer" not in given.off:
            table, given = _without_steps(table, steps, given)
        return table, _preset(known, roles, given).adding({}, *notes)
    return table, given


def _preset(known: Options, roles: Roles, given: Reading) -> Reading:
    """A user who names a column of times, or takes the rows for no events, overrules the format."""
    preset, spoken = Reading.of(known.get("options", {})), given.columns.keys() | given.off
    spoken |= set(TIMES if "arrival" not in roles or given.columns.keys() & TIMES else ())
    spoken |= {"value", "customer"} if "event" in given.off else set()
    taken = given.columns.values()
    free = {role: c for role, c in roles.items() if role not in spoken and c.name not in taken}
    units = {roles[role].name: x for role, x in known.get("units", {}).items() if role in roles}
    units = ({} if given.unit or given.duration_unit else units) | dict(given.units)
    labels, column = dict(preset.labels), roles.get("event", roles.get("outcome"))
    texts = column.labels[0][:200] if column and not given.gave_up else []
    for pattern, meaning in reversed(known.get("labels", {}).items()):
        labels |= {key_of(text): meaning for text in texts if re.fullmatch(pattern, text, re.I)}
    off = given.off | preset.off - spoken
    return replace(given.adding(free), off=off, labels=labels | dict(given.labels), units=units)


def _without_steps(table: RawTable, ids: Column, how: Reading) -> tuple[RawTable, Reading]:
    """Leave out the rows such as 700.batch whose job, 700, has a row of its own."""
    dotted, jobs = ids.matches(r"[\w+]+\.\w+"), pc.replace_substring_regex(ids.cells, r"\.\w+$", "")
    steps = dotted & flags(pc.is_in(jobs, ids.cells.filter(~dotted)))
    if steps.sum() <= dotted.sum() / 2:
        return table, how
    warning = f"{steps.sum():,} of the rows are steps of a job, and were left out."
    return table.keeping(~steps), replace(how, warnings=(warning,))
