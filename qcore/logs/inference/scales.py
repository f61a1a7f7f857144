"""Signs that a column holds another kind of time than its role says."""

from collections.abc import Iterator

import numpy as np

from qcore.logs.applying.apply import Applied
from qcore.logs.errors import Ways
from qcore.logs.inference.survey import Survey
from qcore.logs.names import MOMENTS
from qcore.logs.values.cells import ByRole, Flags, Floats
from qcore.logs.values.durations import YEAR

FEWEST = 8  # rows from which a pattern counts as evidence
_AFTER_ARRIVAL = ("start", "wait", "departure", "stay", "service")


def faults(survey: Survey, times: ByRole, found: Applied) -> Iterator[tuple[str, str, Ways]]:
    """A role, what is implausible in its column, and the roles that it may have instead."""
    if "arrival" not in times:
        return
    arrival, values, names = times["arrival"], found.line.values, found.how.columns
    for role in (role for role in _AFTER_ARRIVAL if role in values):
        span = times[role] - arrival if role in MOMENTS else values[role]
        if (rows := ~np.isnan(span + arrival)).any():
            others = ("service", "wait") if role in MOMENTS else ("departure", "start")
            if fault := _beside_arrivals(survey, found, role, span[rows], rows):
                yield role, fault, [{x: names[role]} for x in others]
    if "wait" in values and names.get("arrival") in [c.name for c in survey.named("", "time")]:
        wait, service = values["wait"], np.nan_to_num(values.get("service", 0))
        for role, start in (("start", arrival), ("departure", arrival - service)):
            if overtaken(arrival, arrival + wait) >= 5 + 20 * overtaken(start - wait, start):
                fault = f"has customers served out of turn, but in turn if it holds their {role}s"
                yield "arrival", fault, [{x: names["arrival"]} for x in (role, "arrival")]
    known = arrival[~np.isnan(arrival)]
    if found.line.local is None and known.size >= 12 and names.keys() & MOMENTS == {"arrival"}:
        crowded = np.nansum(times.get("service", 0)) > known.size * np.ptp(known) / 10
        if crowded and 0.25 < np.mean(np.diff(known) < 0) < 0.7:
            fault = "is in no order, and its range is short beside the service times"
            yield "arrival", fault, [{x: names["arrival"]} for x in ("gap", "arrival")]


def _beside_arrivals(survey: Survey, found: Applied, role: str, span: Floats, rows: Flags) -> str:
    """What is wrong with the time from arrival that a role gives on these rows, if anything."""
    line, columns, usual = found.line, found.how.roles(survey.table), float(np.median(span))
    arrival, own, clocked = found.times["arrival"][rows], columns[role], line.local is not None
    at = arrival if line.local is None else line.local[rows] % 86400
    if line.in_seconds and usual > 10 * YEAR:
        return f"makes a usual stay {usual / YEAR:,.0f} years long"
    if span.size < (3 if clocked else FEWEST) or not at.var() or "arrival" not in columns:
        return ""
    slope = float(np.cov(at, span)[0, 1] / at.var(ddof=1))
    slope *= np.std(span - slope * at) < 0.4 * np.std(at)  # it counts only if it is steady
    if role not in MOMENTS and 0.7 < slope < 1.3:
        level = abs(np.median(span - at)) < 0.3 * np.median(at)
        level &= role != "wait" or clocked  # an overloaded queue's waits may be
        if level or survey.names.get(own) in MOMENTS:
            return "rises with the arrivals, so it holds moments, not durations"
    adrift = clocked and (usual > 6 * 3600 or (slope < -0.8 and span.size >= FEWEST))
    if role in MOMENTS and adrift and survey.short(own) and not survey.short(columns["arrival"]):
        return "does not follow the arrivals, so it holds durations, not moments"
    apart = usual > 100 * max(np.ptp(arrival), span.std())
    return "is on another scale than the arrivals" if apart else ""


def overtaken(arrival: Floats, start: Floats) -> int:
    """How many began service before the one who came just before them."""
    return int((np.diff(start[np.lexsort((start, arrival))]) < 0).sum())
