"""From the times on each row to customers: fill in what follows, and reject what cannot be."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from qcore._util.arrays import Floats
from qcore.logs.inference.names import MOMENTS, role_named
from qcore.logs.inference.outcomes import OPEN, Outcomes, labelled
from qcore.logs.inference.timeline import Timeline
from qcore.logs.ledger import MANY, Ledger
from qcore.logs.values.cells import Column, Flags

YEAR = 365 * 86400.0
_WORDS = {"service": "service time"}
_ENDS = ("departure", "stay", "service")


@dataclass(repr=False)
class Customers:
    """Each row's arrival, start, departure and service, as far as the columns determine them."""

    times: dict[str, Floats]
    gave_up: Flags
    present: Flags
    """Still waiting or in service when the log ends."""
    unfinished: Flags
    """Kept as arrivals, though their end is not known."""


def grain(*series: Floats | None, in_seconds: bool) -> float:
    """The coarsest usual step of which all times are multiples, or 0 if there is none."""
    known = np.concatenate(
        [np.empty(0), *(x[:: 1 + x.size // 20_000] for x in series if x is not None)]
    )
    known = known[np.abs(known) < 9e9]
    common = int(np.gcd.reduce(np.round(known * 1e6).astype(np.int64))) if known.size else 0
    steps = [1, 0.1, 0.01, 0.001, 1e-4, 1e-5]
    if in_seconds:
        coarse = [86400, 3600, 900, 600, 300] if np.unique(known).size >= 12 else []
        steps = [*coarse, 60, *([36, 6] if coarse else []), *sorted([*steps, 0.6], reverse=True)]
    return float(next((x for x in steps if common and common % round(x * 1e6) == 0), 0))


def require(
    role: str, rows: Flags, line: Timeline, roles: Mapping[str, Column], ledger: Ledger
) -> None:
    """Reject those of ``rows`` that have no usable time for ``role``."""
    values, word = line.values[role], _WORDS.get(role, role)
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


def complete(
    line: Timeline, roles: Mapping[str, Column], said: Outcomes, ledger: Ledger, guess: bool
) -> Customers:
    """``guess`` lets the times overrule the outcomes, or stand in where there are none."""
    values = line.values
    if "gap" in roles and roles["gap"].missing()[0]:  # nobody came before the first
        values["gap"][0] = 0
    for role in {"arrival", "gap"} & set(roles):
        require(role, np.ones(said.left.size, bool), line, roles, ledger)
    arrival, start, departure, service, wait = (
        values.get(role) for role in ("arrival", "start", "departure", "service", "wait")
    )
    if "gap" in roles:
        arrival = np.cumsum(np.where(values["gap"] > 0, values["gap"], 0))
    lead, back = ("start", ["wait"]) if start is not None else ("departure", ["wait", "service"])
    if arrival is None and {lead, *back} <= set(values):
        for role in (lead, "wait"):
            require(role, np.ones(said.left.size, bool), line, roles, ledger)
        before = np.nansum([values[role] for role in back], axis=0)
        arrival = values[lead] - before
        line.local = None if line.local is None else line.local - before
    if arrival is not None and "stay" in roles:
        departure = arrival + values["stay"]
    if start is None and arrival is not None and wait is not None:
        start = arrival + wait
    found = _fates(line, roles, said, ledger, guess, arrival, start, departure)
    left, unfinished = found.gave_up, found.unfinished
    ledger.reject(said.blank & ~unfinished & ~left, "missing", "outcome is missing")
    for role in ("start" if "start" in roles else "wait", *_ENDS):
        if role in roles:
            require(role, ~left & ~unfinished, line, roles, ledger)
    if unfinished.any():
        service, departure = (_without(x, unfinished) for x in (service, departure))
    leaving = _leaving(line, roles, arrival, start, departure) if left.any() else None
    # Where one time is worked out from others, their rounding may put it a little out of order.
    slack = grain(arrival, departure, in_seconds=line.in_seconds) + 1e-6
    if start is None and departure is not None and service is not None:
        start = departure - service
        if arrival is not None:
            ledger.reject(~left & (departure < arrival), "order", "departure is before arrival")
            ledger.reject(
                ~left & (start < arrival - slack), "order", "service time is longer than the stay"
            )
            start = np.maximum(start, arrival)
    if start is not None and departure is not None and "start" not in roles:
        start = np.where((start > departure) & (start - departure < slack), departure, start)
    if departure is None and start is not None and (service is not None or left.any()):
        departure = start + (np.nan if service is None else service)
    if leaving is not None and departure is not None:
        departure = np.where(left, leaving, departure)
    if left.any():
        start, service = _without(start, left), _without(service, left)
    for late, early, reason in (
        (departure, arrival, "departure is before arrival"),
        (start, arrival, "start is before arrival"),
        (departure, start, "departure is before start"),
    ):
        if late is not None and early is not None:
            ledger.reject(late < early, "order", reason)
    if service is None and departure is not None and set(_ENDS) & set(roles):
        begun = arrival if start is None else start
        service = None if begun is None else _without(departure - begun, left)
        if start is None:
            line.notes.append(
                "The log has no starts of service, so the whole stay was taken as the service "
                "time. That is too long if customers wait."
            )
    last = start if departure is None else departure
    if line.in_seconds and last is not None and arrival is not None:
        _reject_ages(last - arrival, ledger)
    elif line.in_seconds and service is not None:
        _reject_ages(service, ledger)
    if leaving is not None and start is not None:
        ledger.warn(
            left & np.isnan(leaving), "gave up at no stated time: the waits leave them out."
        )
    times = {"arrival": arrival, "start": start, "departure": departure, "service": service}
    found.times = {role: x for role, x in times.items() if x is not None}
    return found


def _without(times: Floats | None, rows: Flags) -> Floats | None:
    return times if times is None or not rows.any() else np.where(rows, np.nan, times)


def _reject_ages(stays: Floats, ledger: Ledger) -> None:
    """A wrong year or a dummy date would swamp the mean of all the other rows."""
    if (long := stays > 0.9 * YEAR).any() and (stays > 0).any():
        usual = np.quantile(stays[stays > 0], 0.5 if long.mean() < 0.2 else 0.25, method="lower")
        ledger.reject(
            long & (stays > 2000 * usual), "outlier", "stay is far too long beside the others"
        )


def _fates(
    line: Timeline,
    roles: Mapping[str, Column],
    said: Outcomes,
    ledger: Ledger,
    guess: bool,
    arrival: Floats | None,
    start: Floats | None,
    departure: Floats | None,
) -> Customers:
    """Who gave up and who has no end yet. A stray empty cell is neither, but a fault."""
    values, size = line.values, said.left.size
    nobody, unknown = np.zeros(size, bool), np.full(size, np.nan)
    blank = {role: _blank(role, line, roles) for role in ("start", *_ENDS) if role in roles}
    left = said.left
    if "gave_up_at" in roles or "gave_up_after" in roles:
        left = left | (values.get("gave_up_at", values.get("gave_up_after", unknown)) > 0)
    if guess and "outcome" not in roles and start is not None and "service" in roles:
        blank["service"] |= _no_service(values, ledger)
    if arrival is None or not (left.any() or said.open.any() or any(map(np.any, blank.values()))):
        return Customers({}, left, np.zeros(size, bool), np.zeros(size, bool))
    service = values.get("service", unknown)
    if start is not None and departure is not None:
        service = departure - start
    elif (
        departure is not None
        and "arrival" in roles
        and role_named(roles["arrival"].name) == "start"
    ):
        service = departure - arrival if "service" not in roles else service
    if (ran := left & ~said.unserved & (service > 0) & (guess or start is not None)).any():
        line.notes.append("Those cut short after their service began count as served.")
        left = left & ~ran
    ends = [blank[role] for role in _ENDS if role in blank]
    endless = np.logical_and.reduce(ends) if ends else blank.get("start", nobody)
    if departure is None:
        departure = (arrival if start is None else start) + np.nan_to_num(service) * bool(ends)
    if "departure" not in roles and ends and said.open.any() and not said.open.all():
        now = np.nan_to_num(departure[~said.open]).max()
        if endless[said.open].any() or (departure[said.open] >= now).all():
            endless = endless | said.open  # the time so far is no service time
    done = ~endless & ~left & ledger.sound & (departure >= arrival)
    recent = nobody
    if done.any() and (start is not None or "departure" in roles):
        since = departure[done].max() - 1.5 * (departure - arrival)[done].max()
        recent = arrival >= min(since, arrival[done].max())

    def regular(rows: Flags) -> bool:
        """Whether such rows are a habit of the log. They cannot be the rule in it."""
        count = rows.sum()
        return bool(max(3, MANY * size) <= count <= size / 2) or labelled(ledger.table, rows)

    if guess and "outcome" not in roles:
        stated = values.get("wait", unknown) > 0
        ended = stated | (~endless if "service" not in roles or len(ends) > 1 else nobody)
        zero = blank.get("service", nobody) & (values.get("service", unknown) == 0)
        unserved = blank.get("start", blank.get("service", nobody)) & ~(service > 0) & ended | zero
        unserved &= ~left & ~said.open
        sure = unserved & blank.get("start", nobody) & endless  # all but the wait is empty
        sure |= unserved & zero
        if not (unserved & ~(recent & endless)).any() or not (line.of_events or regular(unserved)):
            unserved = sure
        if unserved.any():
            ledger.warn(unserved, "left with no service on record: they count as giving up.")
            left = left | unserved
    endless = endless & ~left
    habit = endless.copy()
    if "departure" in roles and endless.any():  # 0:00:00 after a real start is a slip
        habit[endless] = ~roles["departure"].take(endless).matches("0?0:00(?::00)?")
        habit |= endless & blank.get("start", nobody)
    present = (endless & said.open) | (habit & recent)
    unfinished = present | (habit if line.of_events or regular(habit) else nobody)
    what = "in the service times" if ends else "in the waits"
    ledger.warn(
        present,
        f"had not {'left' if ends else 'started'} when the log ends. They count as arrivals, but "
        f"not {what}, whose mean may be too low: the longest are the likeliest to be unfinished.",
    )
    ledger.warn(
        unfinished & ~present,
        f"had no {'end' if ends else 'start'} on record. They count as arrivals, but not {what} "
        "or the number present.",
    )
    return Customers({}, left, present, unfinished)


def _no_service(values: Mapping[str, Floats], ledger: Ledger) -> Flags:
    """Service times of 0 that stand for none, being far too many to be short ones rounded down."""
    service = values["service"]
    zero = np.asarray(service == 0)
    if zero.sum() < 2:
        return np.zeros(zero.size, bool)
    short = ((service > 0) & (service <= 2 * grain(service, in_seconds=True))).sum()
    many = zero.sum() >= max(3 + 5 * short, MANY * zero.size)
    return zero if many or labelled(ledger.table, zero) else np.zeros(zero.size, bool)


def _blank(role: str, line: Timeline, roles: Mapping[str, Column]) -> Flags:
    """The cells that say, in one way or another, that there is no such time."""
    absent = np.isnan(line.values[role])
    if absent.any():
        cells = roles[role].take(absent)
        dummy = cells.matches(f"(?i){OPEN}|.*9999.*|000[01]-0[01]-0[01].*")
        if role in MOMENTS:  # 0, or a word that recurs, in whatever language
            codes = cells.labels()[1]
            recurs = (np.bincount(codes) > 1)[codes]
            dummy |= cells.matches("0") | (cells.matches(r"[\pL ]+") & recurs)
        dummy |= line.placeholders[role][absent] if role in line.placeholders else False
        absent[absent] = cells.missing() | dummy
    return absent


def _leaving(
    line: Timeline,
    roles: Mapping[str, Column],
    arrival: Floats | None,
    start: Floats | None,
    departure: Floats | None,
) -> Floats | None:
    """When each row's customer left the queue if they gave up, from the best column that tells."""
    if arrival is None:
        return None
    values, unknown = line.values, np.full(arrival.size, np.nan)
    waited = arrival + values.get("wait", unknown)
    if departure is not None and line.local is not None:  # 0:00:00 is likelier a placeholder
        midnight = (departure - arrival + line.local) % 86400 == 0
        departure = np.where(midnight & (waited > arrival), np.nan, departure)
    stated = values.get("gave_up_at", arrival + values.get("gave_up_after", unknown))
    result = np.where(stated > arrival, stated, unknown if departure is None else departure)
    for times in (values.get("queue_exit"), waited, start if "start" in roles else None):
        if times is not None:
            result = np.where(np.isnan(result) & (times >= arrival), times, result)
    return result
