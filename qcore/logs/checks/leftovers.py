"""Ask about what a reading leaves unexplained: sentences, columns, outcomes, marks and lines."""

import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

from qcore._util.checks import shown
from qcore.logs.applying.apply import Applied
from qcore.logs.errors import AmbiguousLogError, ask
from qcore.logs.formats.table import RawTable
from qcore.logs.inference.outcomes import MOST_LABELS, distinct
from qcore.logs.inference.survey import figures, in_order, kind_of
from qcore.logs.ledger import MANY
from qcore.logs.log import Log
from qcore.logs.names import ACTIVITY, LABELS, STATUS, TIMES, identifies, role_named, says
from qcore.logs.reading import Reading, key_of
from qcore.logs.values.cells import Column, Flags
from qcore.logs.values.durations import unit_in

Doubts = Iterator[AmbiguousLogError]
_LEVEL = r"\b(?:TRACE|DEBUG|INFO|NOTICE|WARN|WARNING)\b"
_SENTENCE = r"[^\W\d_]{2}(?:\W{0,2} \S+)??(?:\W{0,2} [a-z]{2,}\b(?: [\d.#]+)?){2}"
_SIGNS = re.compile(_SENTENCE), re.compile(_LEVEL)
_SPANS = ("service", "stay", "duration", "time")
_WRITTEN = r"0?[0-2]:\d\d:\d\d(?:\.\d+)?|\d\d?:\d\d|.*\d ?(?:m?s|min|h)"
_MEASURES = rf"{LABELS}|age|amount|total|\w*bytes|weight|\w*code|status|items|quantity|distance"


def sentences(table: RawTable, given: Reading, log: Log) -> Doubts:
    """A program writes a sentence for each thing that happens, so its lines are no arrivals."""
    tabular = log.services is not None and (table.has_header or "event" not in log.roles)
    if tabular or given.columns.keys() & {*TIMES, "event"}:
        return
    lines = table.excerpt(" ")[1:] or [""]
    worded, levels = (2 * sum(map(bool, map(x.search, lines))) > len(lines) for x in _SIGNS)
    said = any(says(name, "message|msg") for name in table.header) or len(table.columns) == 1
    if (levels and said) or (worded and (levels or said or not table.has_header)):
        cause = f"The file is a log of sentences, such as {lines[-1][:80]!r}, and not a table."
        remedy = "To use what they say, write each event as a row of time, customer and event"
        yield ask(cause, otherwise=remedy, kind="sentences")


def leftovers(found: Applied) -> Doubts:
    yield from _queues(found)
    if found.how.shape == "customer" and found.fates:
        yield from () if found.ledger.sound.all() else _marks(found)
        yield from _outcomes(found, ~found.fates.gave_up & ~found.fates.unfinished)
        unknown = found.log.services is None and "service" not in found.how.off
        if unknown and (spare := spare_durations(found)):
            cause = f"The service is not known, but {shown(spare[0])} is unused and may hold it."
            yield ask(cause, service=[*spare, "none"], wait=spare * (found.log.starts is None))
    broken, size = found.ledger.table.broken, len(found.table) + len(found.table.broken)
    spoils = found.how.shape == "event" and found.table.broken and not found.ledger.sound.all()
    if spoils or len(broken) >= max(3, size / 10):
        cause = f"{len(broken):,} of the {size:,} lines were dropped, such as line {broken[0][0]}"
        remedy = "To use those lines, correct them in the file"
        yield ask(f"{cause} ({broken[0][1]}).", otherwise=remedy, kind="dropped_lines")


def _queues(found: Applied) -> Doubts:
    """Where each case goes through several activities, each is a queue, and one must be chosen."""
    how, rows = found.how, np.flatnonzero(found.wanted[:50_000])
    roles = how.roles(found.table)
    named = [c for c in found.spare if says(c.name, ACTIVITY) and how.shape == "event"]
    column = roles.get("activity", next(iter(named), None))
    if column and roles.keys() & {"case", "customer"}:
        keys = [roles[role] for role in ("case", "customer", "event", "run") if role in roles]
        visits = set(zip(*(c.take(rows).texts() for c in (*keys, column)), strict=True))
        if len(visits) > 1.1 * len({visit[:-1] for visit in visits}) and "customer" not in how.off:
            labels = column.take(rows).labels[0]
            cause = f"The rows are of several activities, each a queue of its own: {shown(labels)}."
            yield ask(cause, *({"where": {column.name: label}} for label in labels))


def spare_durations(found: Applied) -> list[str]:
    """The unused columns that are named or written like durations, or a lone unknown measure."""
    sure, measures = [], []
    for column in (c for c in found.spare if kind_of(c) in ("number", "clock")):
        name, values, role = column.name, figures(column), role_named(column.name)
        varies = not in_order(values) and values.std() > values.mean() / 10
        named = role in _SPANS or says(name, r"latency|\w+time|took") or unit_in(name)
        if role != "other" and (column.share(_WRITTEN) > 0.7 or (varies and named)):
            sure.append(name)
        elif varies and len({*values}) > np.clip(values.size / 2, 6, 30) and not identifies(name):
            measures.append(name)
    names = sure or measures * (len(measures) == 1)
    return [name for name in names if unit_in(name) or not says(name, _MEASURES)]


def _marks(found: Applied) -> Doubts:
    """A mark that recurs where a time should be says something of its customers."""
    lost = found.ledger.rejected_as("unreadable") & found.ledger.wanted
    least = max(3, found.ledger.wanted.sum() / 10)
    for role in (role for role in TIMES if role in found.roles and lost.sum() >= least):
        cells = found.roles[role].take(lost & np.isnan(found.line.values[role]))
        [(mark, count)] = Counter(cells.take(~cells.missing()).texts()).most_common(1) or [("", 0)]
        if count >= least and key_of(mark) not in found.how.labels:
            cause = f"Column {shown(cells.name)} has {shown(mark)} for a time on {count:,} rows."
            meanings = ("ignore",) if role in ("arrival", "gap") else ("gave_up", "open", "ignore")
            yield ask(cause, *({"labels": {mark: meaning}} for meaning in meanings))


def _outcomes(found: Applied, done: Flags) -> Doubts:
    """An unknown label whose customers have no service, when others do, may mean giving up."""
    ledger, own = found.ledger, found.roles.get("outcome")
    if (found.times.get("service", np.ones(1)) > 0).all() or "outcome" in found.how.off:
        return
    rows = done & ledger.wanted & ledger.rejected_as(None, "missing", "placeholder")
    empty = rows & ~(found.times["service"] > 0)
    for column in ([own] if own else found.spare) if empty.any() else ():
        for label, its in _without_service(column, bool(own), rows, empty).items():
            served = ["served"] if ledger.sound[its].any() else []  # else all are listed as faults
            many = its.sum() >= max(2, MANY * its.size)
            if (served or many) and key_of(label) not in found.how.labels:
                cause = f"Customers whose {shown(column.name)} is {shown(label)} have no service."
                ways = ({label: meaning} for meaning in ("gave_up", *served, "ignore"))
                named = {} if own else {"outcome": column.name}
                yield ask(cause, *(named | {"labels": labels} for labels in ways))


def _without_service(column: Column, named: bool, rows: Flags, empty: Flags) -> dict[str, Flags]:
    """The labels whose rows are nearly all empty, beyond chance; and those rows."""
    named = named or says(column.name, STATUS)
    if len(distinct(column)) > MOST_LABELS or not (named or kind_of(column) == "text"):
        return {}
    labels, codes = column.labels
    counts, none = (np.bincount(codes[x], minlength=len(labels)) for x in (rows, empty))
    chance = ((none.sum() - none + 0.5) / (counts.sum() - counts + 1)) ** none
    odd = np.flatnonzero((none > 0.9 * counts) & (chance < (0.05 if named else 0.002)))
    return {labels[k]: codes == k for k in odd[:50] if labels[k]}
