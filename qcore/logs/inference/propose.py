"""Propose a reading of a table: complete what the user has said with guesses."""

from dataclasses import replace
from typing import Any

from qcore._util.checks import shown
from qcore.errors import InvalidInputError, arg
from qcore.logs import filters
from qcore.logs.applying.repeats import IDS
from qcore.logs.checks.counts import refuse_counts
from qcore.logs.errors import AmbiguousLogError
from qcore.logs.formats.table import RawTable
from qcore.logs.inference.event_columns import event_columns
from qcore.logs.inference.event_labels import MOST_KINDS, with_events
from qcore.logs.inference.judge import Judge
from qcore.logs.inference.known import recognised
from qcore.logs.inference.outcomes import with_outcomes
from qcore.logs.inference.shapes import long_form, unfolded
from qcore.logs.inference.survey import Survey
from qcore.logs.names import ACTIVITY, MOMENTS, STAFF, identifies, says
from qcore.logs.reading import Reading
from qcore.logs.values.cells import Flags, plain
from qcore.logs.values.numbers import decimal_mark


def propose(table: RawTable, given: Reading, where: Any) -> tuple[RawTable, Reading, Flags]:
    """The table with a row for each customer, event or value; its reading; and the rows wanted."""
    wanted, mark = filters.by_value(table, where), decimal_mark(table.columns)
    table = replace(table, columns=tuple(replace(c, likely_decimal=mark) for c in table.columns))
    if any(says(str(name), ACTIVITY) for name in where or ()):  # the others are other queues
        table = table.keeping(wanted)
    table, how = (table, given) if "event" in given.off else unfolded(table, given)
    table, how = recognised(table, _exact(table, how))
    wanted = wanted if len(wanted) == len(table) else filters.by_value(table, where)
    survey = Survey(table, how)
    if roles := event_columns(survey):
        try:
            return table, with_events(survey, roles, given), wanted
        except AmbiguousLogError as doubt:
            doubt.columns = tuple(roles["event"].labels[0][:MOST_KINDS])
            raise
    for role in given.columns:
        table.column(given.columns[role], role)  # which refuses the name of no column
    if series := long_form(survey):
        return table, series, wanted
    if "equal_gaps" not in how.accept:
        refuse_counts(survey)
    how = Judge(survey, wanted).choose(with_outcomes(table, survey.outcome, how))
    return table, _with_ids(survey, how), wanted


def _exact(table: RawTable, how: Reading) -> Reading:
    """The reading with its columns' exact names, and without names that may be of events."""
    header, columns = set(map(plain, table.header)), dict[str, str]()
    for role in (r for r, x in how.columns.items() if r not in MOMENTS or plain(x) in header):
        name = table.column(how.columns[role], role).name
        for other in (x for x in columns if columns[x] == name and (x, role) != MOMENTS[:2]):
            fault = f"{arg(other)} and {arg(role)} are both {shown(name)}."
            raise InvalidInputError(fault, "Give each its own")
        columns[role] = name
    units = {table.column(name, "units").name: unit for name, unit in how.units.items()}
    return replace(how, columns=columns, units=units)


def _with_ids(survey: Survey, how: Reading) -> Reading:
    """The reading with up to two columns that may name the customers, by name or by form."""
    used = [name for role, name in how.columns.items() if role != "case"]
    free = [c for c in survey.of_kind("number", "text") if not says(c.name, STAFF)]
    free, first = [c for c in free if c.name not in used], survey.table.columns[0]
    ids = [c for c in free if identifies(c.name) or says(c.name, "id") or c is first]
    for column in (c for c in free if c.share(r"[\pL#]{1,8}[-_ ]?\d[\w-]*|\d{5,}") > 0.9):
        top = column.top(2000)
        if column not in ids and len(top) / 5 < len(top.labels[0]) < len(top):
            ids.append(column)
    return how.adding(dict(zip(IDS, sorted(ids, key=lambda c: -identifies(c.name)), strict=False)))
