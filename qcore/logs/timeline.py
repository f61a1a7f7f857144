"""Turn the columns of a log into numbers on one axis of time, in one unit."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from qcore.arrays import Floats
from qcore.checks import shown
from qcore.logs import midnight
from qcore.logs.cells import Column, Flags
from qcore.logs.durations import NAMES, SECONDS, Durations, durations, unit_in
from qcore.logs.epochs import counted
from qcore.logs.errors import AmbiguousLogError
from qcore.logs.numbers import numbers
from qcore.logs.roles import MOMENTS
from qcore.logs.times import DAY, Times, settle_dates, written

_EMPTY_DATES = (0, -25567, -25568, -25569)  # the first days of Unix and of spreadsheets


@dataclass(frozen=True)
class Reading:
    """The user's word on how cells are to be read."""

    unit: str | None
    duration_unit: str | None
    date_order: str | None
    decimal: str | None
    likely_decimal: str | None
    days: str | None


@dataclass(repr=False)
class Timeline:
    values: dict[str, Floats] = field(default_factory=dict)
    placeholders: dict[str, Flags] = field(default_factory=dict)
    in_seconds: bool = False
    local: Floats | None = None
    """With clock times, each arrival in local seconds after the midnight that starts first_day."""
    first_day: float | None = None
    notes: list[str] = field(default_factory=list)


def build(roles: Mapping[str, Column], how: Reading) -> Timeline:
    line = Timeline()
    moments = {role: roles[role] for role in MOMENTS if role in roles}
    spans = {role: roles[role] for role in ("service", "wait", "gap", "stay") if role in roles}
    # A unit that is given fills in for columns that state none, or else corrects them all.
    silent = [c for c in (moments | spans).values() if unit_in(c.name) is None and _bare(c)]
    units = {
        role: how.unit if not silent or unit_in(column.name) is None else unit_in(column.name)
        for role, column in (moments | spans).items()
    }
    units = {role: unit or unit_in(roles[role].name) for role, unit in units.items()}
    clocks = {}
    for role, column in moments.items():
        times = _times(column, units[role], how, "date" in roles)
        if times is not None:
            clocks[role] = times
    if clocks and len(clocks) < len(moments):
        odd = next(role for role in moments if role not in clocks)
        if not _bare(moments[odd]):
            clocks |= {role: written(moments[role]) for role in moments if role not in clocks}
        else:
            raise AmbiguousLogError(
                f"Column {shown(moments[odd].name)} holds plain numbers, from line "
                f"{moments[odd].lines[0]}, but {shown(moments[next(iter(clocks))].name)} holds "
                "clock times. If they are durations, name it with service=… or wait=…, "
                f"or give {odd}='none'.",
                odd,
            )
    if clocks and "gap" in spans:
        raise AmbiguousLogError(
            f"The gaps in {shown(spans['gap'].name)} cannot be lined up with clock times. "
            f"Name the arrival=… column, or give gap='none' or {next(iter(clocks))}='none'.",
            "arrival",
        )
    if clocks:
        _place(line, {role: clocks[role] for role in moments}, roles, how)
        if how.unit == "hh:mm" and any(times.form for times in clocks.values()):
            units |= {role: unit_in(column.name) for role, column in spans.items()}
    if how.duration_unit:
        units |= dict.fromkeys(spans, how.duration_unit)
    _measure(line, spans if clocks else moments | spans, units, how, roles)
    return line


def _bare(column: Column) -> bool:
    some = column.sample()
    return bool(
        len(some) and some.matches(r"[-+]?[\d ']*(?:[.,]\d{3})*[.,]?\d*(?:[eE].*)?").mean() > 0.5
    )


def _times(column: Column, unit: str | None, how: Reading, timed: bool) -> Times | None:
    """The column as dates and clock times, or None if it holds plain numbers or durations."""
    some = column.sample()
    if _bare(column):
        compact = some.matches(r"(?:19|20)\d\d[01]\d[0-3]\d(?:\d{4}|\d{6}(?:\.\d+)?)?").mean()
        if compact < 0.9:
            values = numbers(column, how.decimal, likely=how.likely_decimal)
            return counted(column, values, unit, timed)
    times = written(column)
    known = ~np.isnan(times.seconds) | ~np.isnan(times.days)
    if times.loose is None and not known.any():
        return None
    if times.loose is None and np.isnan(times.days).all():
        short = column.matches(r"\d+:\d\d(?:[.,]\d+)?") if (times.seconds > DAY).any() else ~known
        if unit == "mm:ss" and unit_in(column.name) == unit:
            return None
        if (short & (times.seconds >= 2 * DAY)).sum() > max(1, 0.05 * known.sum()):
            if unit == "mm:ss":
                return None
            if unit not in ("h", "hh:mm"):
                row = int(np.argmax(times.seconds >= 2 * DAY))
                raise column.ask(row, "is no time of day", "unit", "mm:ss", "hh:mm")
        elif (times.seconds > DAY).sum() < 0.05 * known.sum() or not _runs_on(times.seconds):
            times.seconds[times.seconds > DAY] = np.nan
    return times


def _runs_on(seconds: Floats) -> bool:
    """Whether hours past 24 continue the others, as in a timetable, rather than being slips."""
    if not (seconds > DAY).any():
        return True
    return bool(np.diff(np.sort(seconds[seconds >= 0])).max(initial=0) < DAY / 2)


def _dates(column: Column) -> Times:
    times = written(column)
    short = column.matches(r"\d{6}")
    if short.any():  # 990131, in an order that is settled later
        digits = numbers(column.take(short), ".")
        times.loose = np.full((3, short.size), np.nan) if times.loose is None else times.loose
        times.loose[:, short] = [digits // 10_000, digits // 100 % 100, digits % 100]
    serial = column.matches(r"\d{5}(?:\.0+)?")
    if serial.any():
        times.days[serial] = numbers(column.take(serial), ".") - 25569
    return times


def _clear_empty_dates(times: Times, placeholders: Flags) -> None:
    """The first day of an epoch stands for no date, unless the whole log is on it."""
    empty = np.isin(times.days, _EMPTY_DATES)
    if (times.days[~empty] > 1).any():
        placeholders |= empty
        times.seconds[empty] = np.nan
    if placeholders.any() or not (times.days >= 0).any():
        times.days[empty] = np.nan


def _place(
    line: Timeline, clocks: dict[str, Times], roles: Mapping[str, Column], how: Reading
) -> None:
    """Seconds since the first midnight. With time zones, differences are taken in UTC."""
    dates = {key: _dates(roles[key]) for key in roles if key.endswith("date")}
    every = [(roles[key], times) for key, times in (clocks | dates).items()]
    if note := settle_dates(every, how.date_order):
        line.notes.append(note)
    for role, times in clocks.items():
        if times.form:
            line.notes.append(f"{shown(roles[role].name)} was read as {times.form}.")
        times.seconds[np.isnan(times.seconds) & ~np.isnan(times.days)] = 0
        line.placeholders[role] = np.zeros(times.days.size, bool)
        if (times.days <= 0).any():
            _clear_empty_dates(times, line.placeholders[role])
    lead, first = next(iter(clocks.items()))
    line.placeholders[lead] |= midnight.lone_midnights(first.seconds)
    first.seconds[line.placeholders[lead]] = np.nan
    if own := dates.get("date", dates.get(f"{lead}_date")):
        first.days = np.where(np.isnan(first.days), own.days, first.days)
    period = DAY
    if (~np.isnan(first.days)).sum() > 0.1 * (~np.isnan(first.seconds)).sum():
        line.first_day = float(np.nanmin(first.days))
        days = first.days - line.first_day
    else:
        if how.days is None and midnight.afternoons(first):
            period = DAY / 2
            turned = np.fmax.accumulate(first.seconds) - first.seconds > midnight.HOUR
            begin = first.seconds[~np.isnan(first.seconds)][0]
            first.seconds[turned | (first.seconds < begin - midnight.HOUR)] += period
            line.notes.append("The clock runs on from 12:59 to 1:00, which was read as 13:00.")
        days, note = midnight.day_numbers(roles[lead], first.seconds, how.days)
        line.notes += [note] if note else []
    line.local = days * DAY + first.seconds
    zones = np.concatenate([x.offsets[~np.isnan(x.offsets)][:1] for x in clocks.values()])
    usual = zones[0] if zones.size else 0.0
    offset = np.where(np.isnan(first.offsets), usual, first.offsets) if zones.size else usual
    if zones.size and not first.form:
        line.notes.append("Time zones were allowed for; times of day are as written.")
    line.values[lead] = line.local - (offset - usual)
    for role, times in clocks.items():
        if role == lead:
            continue
        if own := dates.get(f"{role}_date"):
            times.days = np.where(np.isnan(times.days), own.days, times.days)
        shift = np.nan_to_num(times.offsets - offset) if zones.size else 0.0
        dated = ~np.isnan(times.days) & (line.first_day is not None)
        span = times.days - first.days
        span *= DAY
        span += times.seconds
        span -= first.seconds + shift if zones.size else first.seconds
        if not (dated | np.isnan(times.seconds)).all():
            clock = times.seconds - shift
            if period < DAY:
                clock = np.where(clock + midnight.HOUR < first.seconds, clock + period, clock)
            span = np.where(dated, span, midnight.after(first.seconds, clock))
        line.placeholders[role] |= (times.seconds == 0) & (span < 0)
        span[line.placeholders[role]] = np.nan
        span += line.values[lead]
        line.values[role] = span
    line.in_seconds = True


def _measure(
    line: Timeline,
    columns: Mapping[str, Column],
    units: Mapping[str, str | None],
    how: Reading,
    roles: Mapping[str, Column],
) -> None:
    """Read the columns of numbers and durations, and bring them to one unit."""
    read: dict[str, Durations] = {}
    option = "duration_unit" if how.unit and line.local is not None else "unit"
    for role, column in columns.items():
        read[role] = durations(column, units[role], how.decimal, likely=how.likely_decimal)
        known = read[role].values[read[role].values > 0]
        short = read[role].form == "minutes:seconds" and known.size and known.max() < 60
        if short and role == "service" and not units[role] and _in_minutes(line.local):
            doubt = "may be minutes and seconds, or hours and minutes"
            row = int(np.argmax(read[role].values > 0))
            raise column.ask(row, doubt, option, "mm:ss", "hh:mm")
        if role == "service" and (read[role].values == 0).any():
            line.placeholders[role] = column.matches("0?0:00:00")
            read[role].values[line.placeholders[role]] = np.nan
    stated = {units[role] for role in columns if read[role].in_seconds}
    line.in_seconds = line.in_seconds or bool(stated)
    for role, (values, in_seconds, form) in read.items():
        name = shown(columns[role].name)
        if line.in_seconds and not in_seconds and (values > 0).any():
            unit = _implied(role, values, line, stated)
            if unit is None:
                doubt = "has no unit, though other columns have one"
                raise columns[role].ask(int(np.argmax(values > 0)), doubt, option, "s", "min", "h")
            values, form = values * SECONDS[unit], f"{NAMES[unit]}, to fit the other columns"
        line.values[role] = values
        if form:
            line.notes.append(f"{name} was read as {form}.")
    if not line.in_seconds:
        line.notes.append("The file states no unit, so times are in its own.")


def _in_minutes(seconds: Floats | None) -> bool:
    return seconds is not None and not (seconds % 60 > 0).any()


def _implied(role: str, values: Floats, line: Timeline, stated: set[str | None]) -> str | None:
    """The unit of bare durations: that of the other numbers, or one that fills the stays."""
    if line.local is None or (stated and None not in stated):
        return next(iter(stated)) if len(stated) == 1 else None
    if role in ("service", "wait") and {"arrival", "departure"} <= set(line.values):
        stay = line.values["departure"] - line.values["arrival"]
        for unit in ("h", "min", "s"):
            slack = (stay - values * SECONDS[unit])[(stay > 0) & (values > 0)]
            if role == "service" and slack.size and (slack > -1).mean() > 0.9:
                return unit if (np.abs(slack) < 1).mean() > 0.05 else None
    return None
