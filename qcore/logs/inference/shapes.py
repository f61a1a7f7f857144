"""Tables whose rows are neither customers nor plain events: long form, and events in shorthand."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from qcore._util.checks import shown
from qcore.errors import InvalidInputError, arg
from qcore.logs.errors import ask
from qcore.logs.formats.table import RawTable
from qcore.logs.inference.event_labels import SHORT
from qcore.logs.inference.survey import Survey, kind_of
from qcore.logs.names import LABELS, MOMENTS, SPANS, TIMES, role_named, says
from qcore.logs.reading import Reading, key_of
from qcore.logs.values.cells import Column, flags, plain

_TOKENS = r"(?:[A-Za-z]{1,12}[-_:]?\d+(?:[ ,;]+|$))+"
_SERIES = ("arrival", "gap", "service")


def unfolded(table: RawTable, how: Reading) -> tuple[RawTable, Reading]:
    """A table with a row for each event, and its roles, if the events are in shorthand."""
    other = _spelled_out(table) or _ticked(table) or table
    new = {c.name: c.name for c in other.columns if c.name not in table.header}
    return other, replace(how, columns=new | dict(how.columns))


def _spelled_out(table: RawTable) -> RawTable | None:
    """Events written with their customer, as in "d1 s2"."""
    time, *texts = table.columns
    if not texts or texts[0].share(_TOKENS) < 0.7 or set(map(kind_of, texts)) - {"text", ""}:
        return None
    text = replace(time, cells=pc.binary_join_element_wise(*(c.cells for c in texts), " "))
    lists = pc.split_pattern_regex(text.cells, "[ ,;]+")
    parts = pc.extract_regex(lists.flatten(), r"^(?P<event>[A-Za-z]+)[-_:]?(?P<customer>\d+)$")
    rows = pc.list_parent_indices(lists).to_numpy()[flags(parts.is_valid())]
    table, parts = replace(table.take(rows), broken=table.broken), parts.drop_null()
    columns = [Column(x.name, parts.field(x.name), table.lines) for x in parts.type]
    meant = {SHORT.get(plain(label), role_named(label)) for label in columns[0].labels[0][:9]}
    if len(meant & set(MOMENTS)) < 2:
        return None
    lost = np.setdiff1d(time.lines[text.matches(r" *|.*\d.*")], table.lines)  # but not "end"
    broken = (*table.broken, *((int(line), "no event can be read") for line in lost))
    return replace(table, columns=(table.columns[0], *columns), broken=broken)


def _ticked(table: RawTable) -> RawTable | None:
    """Events marked by a 1 under "in" or under "out"."""
    marks = [c for c in table.columns if role_named(c.name) in MOMENTS and c.share("[01]") == 1]
    ones = np.array([column.matches("1") for column in marks])
    if len(marks) < 2 or "event" in map(plain, table.header) or (ones.sum(axis=0) != 1).any():
        return None
    names = pa.array([column.name for column in marks]).take(ones.argmax(axis=0))
    others = [column for column in table.columns if column not in marks]
    return replace(table, columns=(*others, Column("event", names, table.lines)))


def long_form(survey: Survey) -> Reading | None:
    """The reading, if a column names a series on each row, beside one of values."""
    series, value = survey.chosen.get("series"), survey.chosen.get("value")
    if not (survey.chosen.keys() & TIMES or survey.off & {"series", "value"}):
        if value or not any(role_named(c.name) in MOMENTS + SPANS for c in survey.free):
            series = series or next(filter(_names_series, survey.of_kind("text")), None)
        if series:
            return _with_series(survey.given, series, value or _values(survey, series))
    if series or value:
        both = f"{arg('series')} and {arg('value')} are for a log in long form."
        raise InvalidInputError(both, "Give both and no other columns of times", "neither")
    return None


def _names_series(column: Column) -> bool:
    named = [role_named(x) for x in column.labels[0][:13]]
    return "departure" not in named and len(named) <= min(12, 3 * sum(x in _SERIES for x in named))


def _values(survey: Survey, series: Column) -> Column:
    rivals = [c for c in survey.names if not says(c.name, f"{LABELS}|index")]
    rivals = [c for c in rivals if says(c.name, r"\w*(?:value|time|sec|min|hour)\w*")] or rivals
    if len(rivals) != 1:
        cause = f"{shown(series.name)} names series, but it is not clear where their values are."
        raise ask(cause, value=[c.name for c in rivals or survey.names], series=["none"])
    return rivals[0]


def _with_series(how: Reading, series: Column, value: Column) -> Reading:
    found = {key_of(label): role_named(label) for label in series.labels[0][:200]}
    if "service" not in found.values():
        found |= {label: "service" for label in found if found[label] in ("stay", "duration")}
    roles = ("arrival" if "arrival" in found.values() else "gap", "service")
    labels = {label: role for label, role in found.items() if role in roles} | dict(how.labels)
    notes = [f"{shown(x)} holds {labels[x]} times." for x in found if labels.get(x) in _SERIES]
    if not notes:
        cause = f"It is not clear what the series in {shown(series.name)} are: {shown([*found])}."
        raise ask(cause, *({"labels": {next(iter(found)): role}} for role in _SERIES))
    return replace(how, labels=labels).adding({"series": series, "value": value}, *notes)
