"""Check the finished answer, whatever the reading that gave it."""

import re

import numpy as np

from qcore._util.arrays import Floats
from qcore._util.checks import shown
from qcore._util.text import counted
from qcore.logs.applying.apply import Applied
from qcore.logs.applying.arrays import restarts
from qcore.logs.checks.counts import not_customers
from qcore.logs.checks.leftovers import Doubts, spare_durations
from qcore.logs.errors import ask
from qcore.logs.inference.survey import in_order
from qcore.logs.log import Log
from qcore.logs.names import MOMENTS, RUN, STAFF, role_named, says, words
from qcore.logs.reading import Reading
from qcore.logs.statistics.states import most_at_once
from qcore.logs.values.durations import UNITS, YEAR

FEWEST = 8  # customers from which a pattern counts
MOST_LOAD = 10
_GROUP = f"{STAFF}|class|type|priority|category|group|lane"


def doubts(found: Applied, given: Reading) -> Doubts:
    log = found.log
    if log.arrivals is not None and log.arrivals.size >= FEWEST and "gap" not in found.line.values:
        name = next(found.roles[x].name for x in ("value", *MOMENTS) if x in found.roles)
        yield from _few_values(found, log.arrivals, name)
        yield from _equal_gaps(found, log.arrivals, name, "arrival" in given.columns)
        yield from () if "run" in given.off else _runs(found)
    services = np.empty(0) if log.services is None else log.services
    services = services[~unknown] if (unknown := np.isnan(services)).any() else services
    yield from _zeros(found, services) if services.size else ()
    yield from _scale(found, services)


def _few_values(found: Applied, arrivals: Floats, name: str) -> Doubts:
    values, size = 1 + int(np.count_nonzero(arrivals[1:] > arrivals[:-1])), arrivals.size
    counts = values <= min(size / 4, 60) and found.line.local is None and not (arrivals % 1).any()
    if values <= min(size / 3, 8) or (counts and not in_order(found.times["arrival"])):
        cause = f"The {size:,} arrivals in {shown(name)} take only {counted(values, 'value')}."
        others = [c.name for c in found.spare if role_named(c.name) in (*MOMENTS, "time")]
        yield ask(cause, arrival=[*others, "none"], kind="few_arrivals")


def _equal_gaps(found: Applied, arrivals: Floats, name: str, named: bool) -> Doubts:
    """Appointments are equally spaced too, but they have a clock or a name, and a service."""
    vouched = named or found.line.local is not None or role_named(name) in MOMENTS
    if not (vouched and len(found.times) > 1):
        moments, counts = np.unique(arrivals, return_counts=True)
        gaps = np.diff(moments)
        if moments.size >= FEWEST and not np.ptp(counts) and np.ptp(gaps) < 1e-6 * gaps[0]:
            yield not_customers(f"The gaps in {shown(name)} are all equal, as between intervals")


def _runs(found: Applied) -> Doubts:
    """Times that start again are of several runs, unless the rows are sorted by server or kind."""
    pattern = RUN if found.line.local is None else r"(run|replication)( id| number)?"
    named = [c for c in found.spare if re.fullmatch(pattern, words(c.name))]
    plain, times, run = found.line.local is None, found.line.firsts, found.how.columns.get("run")
    if not (plain or named):
        return
    by_order, several = ["several"] * (times is None), "so the log may hold several runs"
    times = np.where(found.ledger.sound, found.times["arrival"], np.nan) if times is None else times
    rows = np.flatnonzero(found.wanted & ~np.isnan(times))
    rows = rows[found.table.column(run).take(rows).codes() == 0] if run else rows  # one will do
    for column in named:
        order = rows[np.argsort(times[rows])]  # so that the runs are numbered as they begin
        if restarts(times[order[np.argsort(column.take(order).codes(), kind="stable")]]).size:
            cause = f"The clock starts again with each {shown(column.name)}, {several}."
            one = {column.name: column.cells[0].as_py()}
            yield ask(cause, *[{"run": column.name}] * (not run), {"where": one}, run=["none"])
    if plain and not found.how.days and (falls := restarts(times[rows])).size:
        turns = {c.name: np.diff(c.take(rows).codes()) != 0 for c in found.spare[:40]}
        marks = [name for name, x in turns.items() if x[falls - 1].all() and x.mean() < 1 / 3]
        cause = f"The clock starts again on line {found.table.lines[rows[falls[0]]]}, {several}."
        if not any(says(name, _GROUP) for name in marks):
            yield ask(cause, days=by_order * (not marks), run=[*marks * (not run), "none"])


def _zeros(found: Applied, services: Floats) -> Doubts:
    share = np.mean(services == 0)
    spare = spare_durations(found) if share > 0.5 and "service" not in found.roles else []
    if services.size >= (3 if share == 1 else FEWEST) and (spare or share == 1):
        cause = "Every service time is 0." if share == 1 else "Most service times are 0."
        none = {x: "none" for x in ("departure", "stay") if x in found.roles} | {"service": "none"}
        yield ask(cause, *({"service": name} for name in spare), none, kind="zero_service")


def _scale(found: Applied, services: Floats) -> Doubts:
    """A usual service of decades, or far more work than the servers in the log could do."""
    log, roles, times = found.log, found.how.columns, found.times
    stay = np.median([*services[:999], 0])
    if times.keys() >= {"arrival", "start"}:
        stay += np.nanmedian([*(times["start"][:999] - times["arrival"][:999]), 0])
    if log.unit and stay > 10 * YEAR:
        cause = f"A usual stay is {stay / YEAR:,.0f} years long."
    elif services.size and (load := _load(log, services)) > MOST_LOAD:
        cause = f"Work arrives at {load:,.0%} of what the servers in the log could do."
    else:
        return
    spans = [roles[role] for role in ("service", "wait", "stay") if role in roles and log.unit]
    ways = [{"units": {name: unit}} for name in spans for unit in UNITS]
    gaps = [roles["arrival"]] if "arrival" in roles and found.line.local is None else []
    yield ask(f"{cause} A unit or a column may be wrong.", *ways, gap=gaps, kind="scale")


def _load(log: Log, services: Floats) -> float:
    """The load on the most servers seen at work, where it may be too high; otherwise 0."""
    if (at := log.arrivals) is None or at.size < FEWEST or not (span := at[-1] - at[0]):
        return 0.0
    if not log.paired or log.services is None:
        return float(services.mean() / span)  # as if each had a server
    starts = at if log.starts is None else log.starts
    if not np.nanmax(starts) - at[0] + services.max() > MOST_LOAD * span:
        return 0.0
    starts = starts[log.services >= 0]
    servers = most_at_once(np.sort(starts), np.sort(starts + services), 0)
    return float(services.sum() / span / (servers or 1))
