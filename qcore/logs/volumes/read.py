"""Volumes per interval, from a list of numbers or a table with times."""

import math
import re
from dataclasses import dataclass

import numpy as np

from qcore._util import checks
from qcore._util.arrays import Floats
from qcore._util.checks import shown
from qcore._util.units import NAMES, SECONDS
from qcore.errors import InvalidInputError
from qcore.logs.formats.table import RawTable, read_table
from qcore.logs.values.cells import Column
from qcore.logs.values.durations import durations, unit_in
from qcore.logs.values.numbers import numbers
from qcore.logs.values.times import clock_times, written
from qcore.logs.volumes.columns import choose_columns

MAX_INTERVALS, MAX_VOLUME = 2000, 1e9
DAY, NO_COLUMN = SECONDS["day"], " "  # no column has a blank name


@dataclass(frozen=True, eq=False)
class Volumes:
    """Arrivals in consecutive intervals, NaN where the data has none to use. Times are seconds.

    ``first`` counts from a midnight, which is that of ``date`` (days since 1970) if there is one.
    It is None for a bare list. ``handling`` is each interval's mean service time, if given.
    """

    counts: Floats
    interval: float
    first: float | None = None
    date: int | None = None
    handling: Floats | None = None
    unusable: tuple[tuple[int, str], ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def starts(self) -> Floats:
        return (self.first or 0) + self.interval * np.arange(float(self.counts.size))

    @property
    def labels(self) -> list[str]:
        """When each interval starts; for a bare list, the time since the first."""
        seconds = self.starts.round().astype(np.int64)
        unit = "s" if (seconds % 60).any() else "m"
        if self.first is None:
            tails = [f":{s % 60:02}" * (unit == "s") for s in seconds]
            return [
                f"{s // 3600}:{s // 60 % 60:02}{t}" for s, t in zip(seconds, tails, strict=True)
            ]
        moments = (seconds + int(DAY) * (self.date or 0)).astype("datetime64[s]")
        stamps = moments.astype(f"datetime64[{unit}]").astype(str)
        return [stamp[11:] if self.date is None else stamp.replace("T", " ") for stamp in stamps]


def example_day() -> Volumes:
    """A made-up day from 08:00 to 20:00, with a morning peak and a lower one after lunch."""
    hours = 8.25 + np.arange(24) / 2
    peaks = 130 * np.exp(-(((hours - 10.5) / 1.6) ** 2)) + 95 * np.exp(-(((hours - 15) / 2.4) ** 2))
    return Volumes(np.round(25 + peaks), 1800.0, 8 * 3600.0)


def volume_table(source: object) -> RawTable:
    """``read_table``, except that a single line of numbers is read as a column."""
    if isinstance(source, bytes) and re.fullmatch(rb"[\d.,; \t]{1,100000}", line := source.strip()):
        cells = re.split(rb",?[; \t]+" if re.search(rb"[; \t]", line) else b",", line)
        source = b"\n".join(cells)
    if isinstance(source, bytes) and not source.strip():
        raise InvalidInputError("The file is empty. Give a number of arrivals for each interval.")
    table = read_table(source)
    if not len(table):
        raise InvalidInputError(
            "The file has no rows under its header. Give a number of arrivals for each interval."
        )
    _require_few(len(table))
    return table


def read_volumes(
    table: RawTable,
    interval: float,
    volume: str = "",
    handling: str = "",
    unit: str = "s",
    decimal: str | None = None,
    date_order: str | None = None,
) -> Volumes:
    """``volume`` and ``handling`` name columns, which are guessed if blank.

    ``interval`` counts only if the table has no times, and ``unit`` only for handling times that
    state none. A row that cannot be used is listed, and leaves a gap in its place.
    """
    counted, timed, when, remarks = choose_columns(table, volume, handling)
    faults: dict[int, str] = {}

    def refuse(bad: np.ndarray, column: Column, fault: str) -> None:
        texts = column.texts()
        for row in np.flatnonzero(bad).tolist():
            faults.setdefault(row, f"{shown(texts[row]) if texts[row] else 'a blank'} {fault}")

    counts = numbers(counted, decimal)
    refuse(~((counts >= 0) & (counts <= MAX_VOLUME)), counted, "is not a number of arrivals")
    notes, services = [*table.notes, f"Volumes are from {shown(counted.name)}.", *remarks], None
    if timed is not None:
        read = durations(timed, unit_in(timed.name) or unit, decimal)
        services, form = read.values, read.form or NAMES[unit]
        form += "s" * (form in NAMES.values())
        sound = (services >= 1e-6) & (services <= 1e9)
        refuse(~sound & (counts > 0), timed, "is not a handling time")
        notes.append(f"Handling times are from {shown(timed.name)}, read as {form}.")
    first = date = None
    if when:
        starts, date = _starts(when, date_order)
        refuse(np.isnan(starts), when[-1], "is not a time")
        interval = _interval(starts, interval)
        first = _first(starts, interval)
        steps = (starts - first) / interval
        slots = np.nan_to_num(steps.round(), nan=-1).astype(np.int64)
        refuse(np.abs(steps - slots) > 1e-3, when[-1], "is out of step with the other times")
        taken, repeated = set(), np.zeros(slots.size, bool)
        for row in (row for row in range(slots.size) if row not in faults):
            repeated[row] = slots[row] in taken
            taken.add(slots[row])
        refuse(repeated, when[-1], "repeats an earlier time")
    else:
        lines = np.sort([*table.lines, *(line for line, _ in table.broken)])
        slots = np.searchsorted(lines, table.lines)
    unusable = sorted([*table.broken, *((int(table.lines[r]), why) for r, why in faults.items())])
    good = np.array([row for row in range(len(table)) if row not in faults], np.intp)
    if not counts[good].any():
        example = f" On line {unusable[0][0]}, {unusable[0][1]}." if unusable else ""
        raise InvalidInputError(
            f"No row has a volume above 0 that can be used.{example} Give a number of arrivals "
            "for each interval."
        )
    _require_few(size := int(slots[good].max()) + 1)

    def placed(values: Floats) -> Floats:
        result = np.full(size, np.nan)
        result[slots[good]] = values[good]
        return result

    if gaps := size - good.size:
        notes.append(f"Intervals without a usable row get no plan: {gaps:,} of {size:,}.")
    handled = None if services is None else placed(services)
    return Volumes(placed(counts), interval, first, date, handled, tuple(unusable), tuple(notes))


def _starts(when: list[Column], date_order: str | None) -> tuple[Floats, int | None]:
    """Seconds from the first midnight, and its date if known.

    Clock times alone begin after their longest break, so that a night shift stays in one piece.
    """
    days, seconds = clock_times(when[0], date_order).days, written(when[-1]).seconds
    if np.isfinite(days).any():
        date = int(np.nanmin(days))
        return (days - date) * DAY + (seconds if np.isfinite(seconds).any() else 0), date
    if not (seen := seconds[np.isfinite(seconds)]).size:
        return seconds, None
    marks = np.unique(seen)
    breaks = np.diff(marks, prepend=marks[-1] - DAY)
    longest = marks[breaks == breaks.max()]
    opening = seen[0] if seen[0] in longest else longest[0]
    return np.where(seconds < opening, seconds + DAY, seconds), None


def _commonest(values: Floats, otherwise: float) -> float:
    kinds, counts = np.unique(values[np.isfinite(values)].round(), return_counts=True)
    return float(kinds[counts.argmax()]) if kinds.size else otherwise


def _interval(starts: Floats, otherwise: float) -> float:
    return _commonest(np.diff(np.unique(starts.round())), otherwise)


def _first(starts: Floats, interval: float) -> float:
    """The earliest time that is in step with most of the others."""
    phases = starts.round() % interval
    in_step = starts[phases == _commonest(phases, math.nan)]
    return float(in_step.min()) if in_step.size else 0.0


def _require_few(intervals: int) -> None:
    remedy = "Give one row for each interval, not for each customer, and a shorter period"
    checks.at_most("The data spans", intervals, "intervals", MAX_INTERVALS, remedy)
