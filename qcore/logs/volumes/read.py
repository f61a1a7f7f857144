"""Volumes per interval, from a list of numbers or a table with times."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from qcore._util import checks
from qcore._util.arrays import Floats, floats
from qcore._util.checks import shown
from qcore._util.text import listed
from qcore._util.units import SECONDS
from qcore.errors import InvalidInputError
from qcore.logs.formats.table import RawTable, read_table
from qcore.logs.values.cells import Column, Flags, Whole
from qcore.logs.values.durations import durations, unit_in
from qcore.logs.values.numbers import numbers
from qcore.logs.values.times import clock_times, written
from qcore.logs.volumes import weeks
from qcore.logs.volumes.columns import ALL_COLUMNS, Chosen, choose_columns

MAX_INTERVALS, MAX_VOLUME, MAX_ROWS = 2100, 1e9, 50_000  # a week of five minutes is 2,016
AS_DAYS = "\t"  # in place of a queue's name
_SHORTEST_SECONDS = 30  # a typical handling time below this, with no unit, is taken for minutes
DAY, NO_COLUMN = SECONDS["day"], " "  # no column has a blank name
_GIVE = "Give a number of arrivals for each interval"
_FEWER = "Give one row for each interval, not for each customer, and a shorter period"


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
    doubts: tuple[str, ...] = ()
    days: tuple[str, ...] = ()  # their names, if they have no dates

    @property
    def starts(self) -> Floats:
        return (self.first or 0) + self.interval * np.arange(float(self.counts.size))

    @property
    def labels(self) -> list[str]:
        """When each interval starts; for a bare list, the time since the first."""
        seconds = self.starts.round().astype(np.int64)
        unit = "s" if (seconds % 60).any() else "m"
        if self.first is None:
            texts = [f"{s // 3600}:{s // 60 % 60:02}:{s % 60:02}" for s in seconds]
            return texts if unit == "s" else [text[:-3] for text in texts]
        moments = (seconds + int(DAY) * (self.date or 0)).astype("datetime64[s]")
        stamps = moments.astype(f"datetime64[{unit}]").astype(str)
        if self.days:
            days = (self.days[min(s // int(DAY), len(self.days) - 1)][:12] for s in seconds)
            return [f"{day} {stamp[11:]}" for day, stamp in zip(days, stamps, strict=True)]
        return [stamp[11:] if self.date is None else stamp.replace("T", " ") for stamp in stamps]


def volume_table(source: object) -> RawTable:
    """Read a table with a row for each interval, from a list, rows, columns or sheets."""
    if isinstance(source, bytes) and re.fullmatch(rb"[\d.,; \t]{1,100000}", line := source.strip()):
        cells = re.split(rb",?[; \t]+" if re.search(rb"[; \t]", line) else b",", line)
        source = b"\n".join(cells)
    if isinstance(source, bytes) and not source.strip():
        raise InvalidInputError("The file is empty.", _GIVE)
    if not len(table := read_table(source)):
        raise InvalidInputError("The file has no rows under its header.", _GIVE)
    checks.at_most("The file has", len(table), "rows", MAX_ROWS, _FEWER)
    return weeks.as_rows(table, source)


def queue_names(table: RawTable) -> list[str]:
    """List the queues whose rows share the same times, if the table has such."""
    with suppress(InvalidInputError):
        if (chosen := choose_columns(table, ALL_COLUMNS, "")).when:
            starts = _starts(chosen.when, "dmy")[0]
            return list(dict.fromkeys(_labels(table, chosen, starts, days=False)))
    return []


def _labels(table: RawTable, chosen: Chosen, starts: Floats, days: bool) -> list[str]:
    """Return each row's day, or else its queue. The list is empty if the rows have none."""
    used = [column.name for column in (chosen.volume, *chosen.when)]
    columns = [c for c in weeks.splitting(table, used, starts) if weeks.holds_days(c) == days]
    return [" ".join(parts) for parts in zip(*(c.texts() for c in columns), strict=True)]


@dataclass
class _Account:
    """What is said of a reading. A doubt belongs above the answer, and a note under it."""

    notes: list[str]
    doubts: list[str] = field(default_factory=list)
    faults: dict[int, str] = field(default_factory=dict)  # by row

    def refuse(self, bad: np.ndarray, column: Column, fault: str) -> None:
        texts = column.texts()
        for row in np.flatnonzero(bad).tolist():
            self.faults.setdefault(row, f"{shown(texts[row]) if texts[row] else 'a blank'} {fault}")


def read_volumes(
    table: RawTable,
    interval: float,
    volume: str = "",
    handling: str = "",
    unit: str = "",
    decimal: str | None = None,
    date_order: str | None = None,
    queue: str = "",
) -> Volumes:
    """Read the volumes. ``volume`` and ``handling`` name columns, which are guessed if blank.

    ``interval`` counts only if the table has no times, and ``unit`` only for handling times that
    state none. ``queue`` chooses among rows with the same time, which are otherwise added up. A row
    that cannot be used is listed, and leaves a gap in its place.
    """
    chosen = choose_columns(table, volume, handling)
    summed = [chosen.volume, *chosen.more_volumes]
    account = _Account([*table.notes, f"Volumes are from {listed(shown(c.name) for c in summed)}."])
    (account.notes if chosen.when else account.doubts).extend(chosen.notes)
    counts = floats(sum(numbers(column, decimal) for column in summed))
    sound = (counts >= 0) & (counts <= MAX_VOLUME)
    account.refuse(~sound, chosen.volume, "is not a number of arrivals")
    services = _handling(chosen, counts, unit, decimal, account)
    plan, wanted = Volumes(counts, interval, handling=services), np.ones(len(table), bool)
    if chosen.when:
        plan, slots, wanted = _timed(plan, table, chosen, date_order, queue, account)
    else:
        slots = np.searchsorted(np.sort([*table.lines, *(n for n, _ in table.broken)]), table.lines)
        if len(table.columns) > len(summed) + (services is not None):
            taken = f"No column was read as times, so each row is taken as {interval / 60:g} min."
            account.doubts.append(f"{taken} If that is wrong, set the minutes per row under More.")
    faults = {row: why for row, why in account.faults.items() if wanted[row]}
    unusable = sorted([*table.broken, *((int(table.lines[r]), why) for r, why in faults.items())])
    wanted[list(faults)] = False
    if not counts[wanted].any():
        example = f" On line {unusable[0][0]}, {unusable[0][1]}." if unusable else ""
        raise InvalidInputError(f"No row has a volume above 0 that can be used.{example}", _GIVE)
    plan = _added_up(plan, slots, wanted, account)
    return replace(plan, unusable=(*unusable,), notes=(*account.notes,), doubts=(*account.doubts,))


def _timed(
    plan: Volumes, table: RawTable, chosen: Chosen, order: str | None, queue: str, account: _Account
) -> tuple[Volumes, Whole, Flags]:
    """Return the plan with its times, each row's interval, and the rows of the chosen queue."""
    starts, date = _starts(chosen.when, order)
    account.refuse(np.isnan(starts), chosen.when[-1], "is not a time")
    days, queues = (_labels(table, chosen, starts, days=kind) for kind in (True, False))
    if queue == AS_DAYS:
        days, queues = [" ".join(x) for x in zip(*filter(None, (days, queues)), strict=True)], []
    if places := {day: place for place, day in enumerate(dict.fromkeys(days))}:
        starts, date = starts % DAY + DAY * floats([places[day] for day in days]), None
    if queue in queues:
        account.notes.append(f"Only {shown(queue)} is planned.")
    elif names := [shown(name) for name in dict.fromkeys(queues)]:
        account.doubts.append(
            f"The rows of {listed(names[:6])}{' and others' * (len(names) > 6)} are added up, as "
            "if the same servers took them all. To plan one alone, choose it under “Queue to plan”."
        )
    interval = _commonest(np.diff(np.unique(starts.round())), plan.interval)
    phases = starts.round() % interval  # the first time is the earliest in step with most others
    first = float(min(starts[phases == _commonest(phases, math.nan)], default=0))
    slots = _slots((starts - first) / interval, queues, chosen.when[-1], account)
    wanted = np.array(queues) == queue if queue in queues else np.ones(len(table), bool)
    return replace(plan, interval=interval, first=first, date=date, days=(*places,)), slots, wanted


def _added_up(plan: Volumes, slots: Whole, rows: Flags, account: _Account) -> Volumes:
    """Add up the rows of each interval. Handling times are weighted by volume."""
    slots, counts, services = slots[rows], plan.counts[rows], plan.handling
    checks.at_most("The data spans", int(slots.max()) + 1, "intervals", MAX_INTERVALS, _FEWER)
    if (gaps := np.bincount(slots) == 0).any():
        share = f"{gaps.sum():,} of {gaps.size:,}"
        account.notes.append(f"Intervals without a usable row get no plan: {share}.")
    if services is not None:
        weights = np.where(np.isfinite(services[rows]), counts + 1e-100, 0)
        work = np.bincount(slots, weights * np.nan_to_num(services[rows]))
        weight = np.bincount(slots, weights)
        services = floats(work / np.where(weight > 0, weight, np.nan))
    totals = np.where(gaps, np.nan, np.bincount(slots, counts))
    return replace(plan, counts=totals, handling=services)


def _handling(
    chosen: Chosen, counts: Floats, unit: str, decimal: str | None, account: _Account
) -> Floats | None:
    """Return each row's handling time in seconds, with its parts added up."""
    if (main := chosen.handling) is None:
        return None
    bare = durations(main, None, decimal)
    typical = np.median(known) if (known := bare.values[bare.values > 0]).size else math.nan
    if not (unit or unit_in(main.name) or bare.in_seconds) and typical < _SHORTEST_SECONDS:
        unit = "min"
        account.doubts.append(
            f"{shown(main.name)} has no unit, and is typically {typical:.3g}, so it was read as "
            "minutes. If it is in seconds, say so under More."
        )
    read = durations(main, unit_in(main.name) or unit or "s", decimal)
    account.notes.append(f"Handling times are from {shown(main.name)}, read as {read.form}.")
    services = read.values
    for part in chosen.more_handling:
        own = unit_in(part.name) or unit_in(main.name) or unit or "s"
        services = services + np.nan_to_num(durations(part, own, decimal).values)
    if parts := [shown(part.name) for part in chosen.more_handling]:
        account.doubts.append(
            f"The handling time is taken as {shown(main.name)} plus {listed(parts)}. To use one "
            "column alone, choose it under More."
        )
    sound = (services >= 1e-6) & (services <= 1e9)
    account.refuse(~sound & (counts > 0), main, "is not a handling time")
    if sound.any() and (hours := float(np.median(services[sound])) / 3600) > 2:
        account.doubts.append(
            f"A typical handling time was read as {hours:.3g} hours. If that is wrong, put the "
            "unit in the column’s name, as in “AHT (ms)”."
        )
    return floats(services)


def _slots(steps: Floats, queues: list[str], times: Column, account: _Account) -> np.ndarray:
    """Number each row's interval, and refuse a row that is out of step or repeats another."""
    slots = np.nan_to_num(steps.round(), nan=-1).astype(np.int64)
    account.refuse(np.abs(steps - slots) > 1e-3, times, "is out of step with the other times")
    taken, repeated = dict[object, int](), np.zeros(slots.size, bool)
    for row in (row for row in range(slots.size) if row not in account.faults):
        repeated[row] = taken.setdefault((slots[row], *queues[row : row + 1]), row) != row
    account.refuse(repeated, times, "repeats an earlier time")
    return slots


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
