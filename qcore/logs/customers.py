"""From the times on each row to customers: fill in what follows, and reject what cannot be."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from qcore.arrays import Floats
from qcore.checks import shown
from qcore.logs.cells import Column, Flags
from qcore.logs.durations import unit_in
from qcore.logs.errors import AmbiguousLogError
from qcore.logs.ledger import Ledger
from qcore.logs.roles import role_named
from qcore.logs.timeline import Timeline

_WORDS = {"service": "service time", "stay": "stay"}


def split_series(
    series: Column, value: Column, ledger: Ledger
) -> tuple[dict[str, Column], dict[str, Flags], list[str]]:
    """A log in long form as one column a series, each with the rows that belong to it."""
    labels, codes = series.labels()
    found = [role_named(label) for label in labels[:200]] + [""] * (len(labels) - 200)
    found = ["service" if role == "stay" and "service" not in found else role for role in found]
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
            "Call the series arrival, gap or service, or give series='none'.",
            "series",
        )
    ledger.reject(~np.logical_or.reduce(list(rows.values())), "not in a series that is used")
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
            ledger.reject(absent & line.placeholders[role], f"{word} is a placeholder (0:00:00)")
        ledger.reject(absent & roles[role].missing(), f"{word} is missing")
        if role == "arrival" and "date" in roles:
            ledger.reject(absent & roles["date"].missing(), "date is missing")
            word = "date or arrival"
        ledger.reject(absent, f"{word} cannot be read")
    if role not in ("arrival", "start", "departure"):
        ledger.reject(rows & (values < 0), f"{word} is negative")


def complete(
    line: Timeline, roles: dict[str, Column], left: Flags, ledger: Ledger, chosen: set[str]
) -> dict[str, Floats]:
    """Arrival, start, departure and service of each row, as far as the columns determine them.

    A column that contradicts the others is dropped from ``roles``, unless it was ``chosen``.
    """
    values, everyone = line.values, np.ones(left.size, bool)
    _drop_misfit(line, roles, chosen, left)
    for role in ("arrival", "gap", "start", "wait", "departure", "stay", "service"):
        if role in roles:
            rows = everyone if role in ("arrival", "gap") else ~left
            if role == "gap" and roles[role].missing()[0]:  # nobody came before the first
                values[role][0] = 0
            require(role, rows, line, roles, ledger)
    arrival = values.get("arrival")
    if "gap" in roles:
        arrival = np.cumsum(np.where(values["gap"] > 0, values["gap"], 0))
    start, departure, service, wait = (
        values[role] if role in roles else None
        for role in ("start", "departure", "service", "wait")
    )
    if arrival is None and start is not None and wait is not None:
        arrival = start - wait
        line.local = None if line.local is None else line.local - wait
    if arrival is not None and "stay" in roles:
        departure = arrival + values["stay"]
    if start is None and arrival is not None and wait is not None:
        start = arrival + wait
    # Where one time is worked out from others, their rounding may put it a little out of order.
    slack = grain(arrival, departure, in_seconds=line.in_seconds) + 1e-6
    if start is None and departure is not None and service is not None:
        start = departure - service
        if arrival is not None:
            ledger.reject(~left & (departure < arrival), "departure is before arrival")
            ledger.reject(~left & (start < arrival - slack), "service time is longer than the stay")
            start = np.maximum(start, arrival)
    if start is not None and departure is not None and "start" not in roles:
        start = np.where(start - departure < slack, np.fmin(start, departure), start)
    for late, early, reason in (
        (departure, arrival, "departure is before arrival"),
        (start, arrival, "start is before arrival"),
        (departure, start, "departure is before start"),
    ):
        if late is not None and early is not None:
            ledger.reject(
                (late < early) & (~left | (reason == "departure is before arrival")), reason
            )
    if service is None and departure is not None:
        begun = arrival if start is None else start
        service = None if begun is None else departure - begun
        if start is None:
            line.notes.append(
                "The log has no starts of service, so the whole stay was taken as the service "
                "time. That is too long if customers wait."
            )
    if departure is None and start is not None:
        departure = np.full(left.size, np.nan) if service is None else start + service
        if service is None and not left.any():
            departure = None
    if departure is not None and arrival is not None and "wait" in values:
        waited = np.where(values["wait"] >= 0, arrival + values["wait"], np.nan)
        known = ~np.isnan(departure) & bool({"departure", "stay"} & set(roles))
        departure = np.where(left & ~known, waited, departure)
    elif departure is not None and "departure" not in roles:
        departure = np.where(left, np.nan, departure)
    result = {"arrival": arrival, "departure": departure}
    for role, times in (("start", start), ("service", service)):
        result[role] = np.where(left, np.nan, times) if times is not None and left.any() else times
    return {role: times for role, times in result.items() if times is not None}


def _drop_misfit(line: Timeline, roles: dict[str, Column], chosen: set[str], left: Flags) -> None:
    values = line.values
    if {"arrival", "departure", "service"} <= set(roles) and not {"start", "wait"} & set(roles):
        over = values["service"] - (values["departure"] - values["arrival"]) > 1e-6
        if over[~left].sum() > 0.5 * (~left).sum():
            needless = "departure" if "service" in chosen else "service"
            line.notes.append(
                f"{shown(roles['service'].name)} is mostly longer than the time from arrival "
                f"to departure, so {shown(roles.pop(needless).name)} was not used."
            )


def drop_needless(roles: dict[str, Column], chosen: set[str]) -> None:
    """Leave out columns that others determine. Clock times win, unless a duration was chosen."""
    if {"start", "wait"} <= set(roles) and {"arrival", "gap"} & set(roles):
        del roles["start" if "wait" in chosen and "start" not in chosen else "wait"]
    if {"departure", "service"} <= set(roles) and {"start", "wait"} & set(roles):
        del roles["departure" if "service" in chosen and "departure" not in chosen else "service"]
    for role in ("start", "departure"):
        if role not in roles:
            roles.pop(f"{role}_date", None)
