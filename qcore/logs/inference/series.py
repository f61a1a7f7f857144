"""Logs whose arrivals and service times are separate series, not customers."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from qcore._util.checks import shown
from qcore.errors import InvalidInputError, arg
from qcore.logs.errors import AmbiguousLogError
from qcore.logs.inference.names import LABELS, MOMENTS, SPANS, role_named, says
from qcore.logs.inference.roles import Survey
from qcore.logs.values.cells import Column, Flags
from qcore.logs.values.durations import unit_in


def long_form(survey: Survey) -> dict[str, Column] | None:
    """A column that names a series on each row, beside one of values, if the table is so."""
    series, value = survey.chosen.get("series"), survey.chosen.get("value")
    if set(MOMENTS + SPANS) & set(survey.chosen) or survey.off & {"series", "value"}:
        if series or value:
            raise InvalidInputError(
                "series and value are for a log in long form, which has no other columns of "
                "times. Give either those two or the others."
            )
        return None
    if series is None:
        if value is None and any(role_named(c.name) in MOMENTS + SPANS for c in survey.free):
            return None
        for column in (column for column in survey.free if survey.kinds[column] == "text"):
            labels = column.labels()[0]
            found = [role_named(x) in ("arrival", "gap", "service") for x in labels[:12]]
            ends = any(role_named(x) == "departure" for x in labels[:12])
            if len(labels) <= 12 and not ends and any(found) and 3 * sum(found) >= len(labels):
                series = column
                break
    if series is None:
        if value is not None:
            raise AmbiguousLogError(
                f"{arg('value')} is given, so name the {arg('series', '…')} column too.", "series"
            )
        return None
    if value is None:
        rivals = [c for c in survey.names if not says(c.name, f"{LABELS}|index")]
        likely = [c for c in rivals if says(c.name, r"\w*(?:value|time|sec|min|hour)\w*")]
        if len(likely or rivals) != 1:
            raise AmbiguousLogError(
                f"{shown(series.name)} names series, but their values could be in any of "
                f"{survey.table.listed()}. Choose with {arg('value', '…')}, or give "
                f"{arg('series', 'none')}.",
                "value",
                choices=survey.table.header,
            )
        value = (likely or rivals)[0]
    return {"series": series, "value": value}


def split(series: Column, value: Column) -> tuple[dict[str, Column], dict[str, Flags], list[str]]:
    """A log in long form as one column a series, each with the rows that belong to it."""
    labels, codes = series.labels()
    found = [role_named(label) for label in labels[:200]] + [""] * (len(labels) - 200)
    if "service" not in found:
        found = ["service" if role in ("stay", "duration") else role for role in found]
    columns: dict[str, Column] = {}
    rows: dict[str, Flags] = {}
    notes = []
    for role in ("arrival" if "arrival" in found else "gap", "service"):
        if role in found:
            rows[role] = np.array([x == role for x in found])[codes]
            label = labels[found.index(role)]
            name = label if unit_in(label) else value.name
            columns[role] = replace(value, name=name, cells=pc.if_else(rows[role], value.cells, ""))
            notes.append(f"The series {shown(label)} was read as {role} times.")
    if not columns:
        raise AmbiguousLogError(
            f"Column {shown(series.name)} holds {shown(labels[:7])}, from line {series.lines[0]}. "
            f"Call the series arrival, gap or service, or give {arg('series', 'none')}.",
            "series",
        )
    return columns, rows, notes


def side_by_side(roles: Mapping[str, Column]) -> dict[str, Flags]:
    """The rows of two series of different lengths that merely share a sheet, if that is so."""
    if set(roles) not in ({"arrival", "service"}, {"gap", "service"}):
        return {}
    size = len(roles["service"])
    ends = {role: size - int(np.argmin(x.missing()[::-1])) for role, x in roles.items()}
    if size - min(ends.values()) < max(3, 0.2 * size):
        return {}
    return {role: np.arange(size) < end for role, end in ends.items()}
