"""From the times on each row to customers: fill in what follows, and reject what cannot be."""

import numpy as np

from qcore.logs.applying.fates import ENDS, Fates
from qcore.logs.applying.timeline import Timeline
from qcore.logs.ledger import Ledger
from qcore.logs.names import MOMENTS
from qcore.logs.reading import Reading
from qcore.logs.values.cells import ByRole, Flags, Roles
from qcore.logs.values.durations import YEAR, grain

_WHOLE_STAY = "The log has no starts of service, so each whole stay was taken as the service time."


def require(role: str, rows: Flags | bool, line: Timeline, roles: Roles, ledger: Ledger) -> None:
    """Reject those of ``rows`` that have no usable time for ``role``."""
    values, word = line.values[role], "service time" if role == "service" else role
    if (absent := rows & np.isnan(values)).any():
        if role in line.placeholders:
            dummy = absent & line.placeholders[role]
            ledger.reject(dummy & roles[role].matches("-1.*"), "negative", f"{word} is negative")
            ledger.reject(dummy, "placeholder", f"{word} is a placeholder (0:00:00)")
        ledger.reject(absent & roles[role].missing(), "missing", f"{word} is missing")
        if role == "arrival" and "date" in roles:
            ledger.reject(absent & roles["date"].missing(), "missing", "date is missing")
            word = "date or arrival"
        ledger.reject(absent, "unreadable", f"{word} cannot be read")
    if role not in ("arrival", "start", "departure"):
        ledger.reject(rows & (values < 0), "negative", f"{word} is negative")


def complete(line: Timeline, roles: Roles, how: Reading, ledger: Ledger) -> tuple[ByRole, Fates]:
    """Each row's arrival, start, departure and service, as far as the columns determine them."""
    fates = Fates(line, roles, how, ledger, times := _stated(line, roles, ledger))
    left, unfinished = fates.gave_up, fates.unfinished
    for role in ("start" if "start" in roles else "wait", *ENDS):
        if role in roles:
            require(role, ~left & ~unfinished, line, roles, ledger)
    _clear(times, unfinished, "service", "departure")
    leaving = fates.leaving(times) if left.any() and "arrival" in times else None
    _fill_in(times, roles, left, line.in_seconds, ledger)
    if leaving is not None and "departure" in times:
        times["departure"] = np.where(left, leaving, times["departure"])
    if leaving is not None and "start" in times:
        ledger.warn(left & np.isnan(leaving), "gave up at no stated time, so have no wait.")
    _clear(times, left, "start")
    for late, early in (("departure", "arrival"), ("start", "arrival"), ("departure", "start")):
        if late in times and early in times:
            ledger.reject(times[late] < times[early], "order", f"{late} is before {early}")
    if "service" not in times and "departure" in times and roles.keys() & ENDS:
        times["service"] = times["departure"] - times["start" if "start" in times else "arrival"]
        line.notes += [] if "start" in times else [_WHOLE_STAY]
    _clear(times, left, "service")
    if line.in_seconds:
        _reject_ages(times, ledger)
    return times, fates


def given(line: Timeline) -> ByRole:
    """The times that the columns give as they are, with arrivals from any gaps."""
    times: ByRole = {role: x for role, x in line.values.items() if role in (*MOMENTS, "service")}
    gaps = line.values.get("gap")
    return times if gaps is None else {"arrival": np.cumsum(np.where(gaps > 0, gaps, 0))} | times


def _stated(line: Timeline, roles: Roles, ledger: Ledger) -> ByRole:
    """The given times, with those that waits and stays add to them."""
    values, times = line.values, given(line)
    if "gap" in roles and roles["gap"].missing()[0]:  # nobody came before the first
        values["gap"][0] = 0
    for role in roles.keys() & {"arrival", "gap"}:
        require(role, True, line, roles, ledger)
    lead, *back = ("start", "wait") if "start" in times else ("departure", "wait", "service")
    if "arrival" not in times and {lead, *back} <= set(values):
        for role in (lead, "wait"):
            require(role, True, line, roles, ledger)
        before = np.nansum([values[role] for role in back], axis=0)
        times["arrival"] = values[lead] - before
        line.local = None if line.local is None else line.local - before
    for span, role in (("stay", "departure"), ("wait", "start")):
        if "arrival" in times and span in values and role not in times:
            times[role] = times["arrival"] + values[span]
    return times


def _fill_in(times: ByRole, roles: Roles, left: Flags, in_seconds: bool, ledger: Ledger) -> None:
    """Work out the start or the departure. Rounding may put it a little out of order."""
    arrival, start, departure = map(times.get, ("arrival", "start", "departure"))
    if departure is None:
        if start is not None and ("service" in times or left.any()):
            times["departure"] = start + times.get("service", np.nan)
        return
    slack = grain(arrival, departure, in_seconds=in_seconds) + 1e-6
    if start is None and "service" in times:
        start = departure - times["service"]
        if arrival is not None:
            ledger.reject(~left & (departure < arrival), "order", "departure is before arrival")
            fault = "service time is longer than the stay"
            ledger.reject(~left & (start < arrival - slack), "order", fault)
            start = np.maximum(start, arrival)
    if start is not None and "start" not in roles:
        times["start"] = np.where(start - departure < slack, np.fmin(start, departure), start)


def _clear(times: ByRole, rows: Flags, *roles: str) -> None:
    if rows.any():
        times |= {role: np.where(rows, np.nan, times[role]) for role in roles if role in times}


def _reject_ages(times: ByRole, ledger: Ledger) -> None:
    """A wrong year or a dummy date would swamp the mean of all the other rows."""
    last, stays = times.get("departure", times.get("start")), times.get("service", np.zeros(1))
    if last is not None and "arrival" in times:
        stays = last - times["arrival"]
    if (long := stays > 0.9 * YEAR).any():
        usual = np.quantile(stays[stays > 0], 0.5 if long.mean() < 0.2 else 0.25, method="lower")
        fault = "stay is far too long beside the others"
        ledger.reject(long & (stays > 2000 * usual), "outlier", fault)
