"""Turn the columns of a log into numbers on one axis of time, in one unit."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from qcore._util.arrays import Floats
from qcore._util.checks import shown
from qcore.errors import arg
from qcore.logs.errors import AmbiguousLogError
from qcore.logs.inference.names import MOMENTS
from qcore.logs.values import midnight
from qcore.logs.values.cells import Column, Flags, joined
from qcore.logs.values.durations import NAMES, SECONDS, Durations, durations, unit_in
from qcore.logs.values.epochs import counted, packed
from qcore.logs.values.numbers import numbers
from qcore.logs.values.times import DAY, Times, settle_dates, written

# The first days of Unix and of spreadsheets, and the end of the century.
_EMPTY_DATES = (0, -25567, -25568, -25569, 47481, 47482)
_CUT = r"[0-5]\d:[0-5]\d[.,]\d"  # what a spreadsheet shows of a time with parts of a second


@dataclass(frozen=True)
class Formats:
    """How cells are to be read, by the user's word or the evidence of other columns."""

    unit: str | None
    duration_unit: str | None
    date_order: str | None
    decimal: str | None
    likely_decimal: str | None
    days: str | None
    wait_unit: str | None = None
    of_events: bool = False


@dataclass(repr=False)
class Timeline:
    values: dict[str, Floats] = field(default_factory=dict)
    placeholders: dict[str, Flags] = field(default_factory=dict)
    in_seconds: bool = False
    local: Floats | None = None
    """With clock times, each arrival in local seconds after the midnight that starts first_day."""
    first_day: float | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    of_events: bool = False
    """Whether the rows were gathered from events, so that an empty cell is no slip."""


def build(roles: Mapping[str, Column], how: Formats) -> Timeline:
    line = Timeline(of_events=how.of_events)
    moments = {
        role: roles[role] for role in (*MOMENTS, "gave_up_at", "queue_exit") if role in roles
    }
    lengths = ("service", "wait", "gap", "stay", "gave_up_after")
    spans = {role: roles[role] for role in lengths if role in roles}
    cut = _cut_short(moments)
    moments = {role: column for role, column in moments.items() if role not in cut}
    # A unit that is given fills in for columns that state none, or else corrects them all.
    silent = [c for c in (moments | spans).values() if unit_in(c.name) is None and _bare(c)]
    units = {
        role: how.unit if not silent or unit_in(column.name) is None else unit_in(column.name)
        for role, column in (moments | spans).items()
    }
    units = {role: unit or unit_in(roles[role].name) for role, unit in units.items()}
    clocks = _clocks(moments, units, how, "date" in roles)
    if clocks and "gap" in spans:
        raise AmbiguousLogError(
            f"The gaps in {shown(spans['gap'].name)} cannot be lined up with clock times. Name the "
            f"{arg('arrival', '…')} column, or give {arg('gap', 'none')} or "
            f"{arg(next(iter(clocks)), 'none')}.",
            "arrival",
        )
    if clocks:
        _place(line, {role: clocks[role] for role in moments}, roles, how)
        if how.unit == "hh:mm" and any(times.form for times in clocks.values()):
            units |= {role: unit_in(column.name) for role, column in spans.items()}
    if how.duration_unit:
        units |= dict.fromkeys(spans, how.duration_unit)
    if how.wait_unit and "wait" in spans:
        units["wait"] = how.wait_unit
    for role in cut:
        _restore_hours(line, role, roles[role])
    _measure(line, spans if clocks else moments | spans, units, how)
    return line


def _clocks(
    moments: Mapping[str, Column], units: Mapping[str, str | None], how: Formats, timed: bool
) -> dict[str, Times]:
    """The moments as clock times, which are all of them or none."""
    clocks: dict[str, Times] = {}
    doubts = []
    if len(moments) > 1 and all(map(_bare, moments.values())):  # together they may show a clock
        samples = [column.sample() for column in moments.values()]
        cells, lines = joined([x.cells for x in samples]), np.hstack([x.lines for x in samples])
        pooled = replace(samples[0], cells=cells, lines=lines)
        with suppress(AmbiguousLogError):
            values = numbers(pooled, how.decimal, likely=how.likely_decimal)
            timed = timed or packed(pooled, values, None, timed=False) is not None
    for role, column in moments.items():
        try:
            if (times := _times(column, units[role], how, timed)) is not None:
                clocks[role] = times
        except AmbiguousLogError as doubt:
            doubts.append(doubt)
    if doubts and not (clocks and all(map(_bare, moments.values()))):
        raise doubts[0]
    for role, column in moments.items() if clocks else ():
        if role in clocks:
            continue
        if not _bare(column):
            clocks[role] = written(column)
        elif times := packed(column, numbers(column, how.decimal), None, timed=True):
            clocks[role] = times
        elif all("colon" in x.form for x in clocks.values()) and not timed and not doubts:
            return {}  # the others passed for clock times by chance
        else:
            raise AmbiguousLogError(
                f"Column {shown(column.name)} holds plain numbers, from line {column.lines[0]}, "
                f"but {shown(moments[next(iter(clocks))].name)} holds clock times. If they are "
                f"durations, name it with {arg('service', '…')} or {arg('wait', '…')}, or give "
                f"{arg(role, 'none')}.",
                role,
            )
    return clocks


def _cut_short(moments: Mapping[str, Column]) -> list[str]:
    """The moments that a spreadsheet cut to minutes and seconds, as in 46:29.0."""
    samples = {role: column.sample() for role, column in moments.items()}
    samples = {role: some for role, some in samples.items() if len(some)}
    cut = [role for role, some in samples.items() if some.matches(_CUT).mean() > 0.8]
    for role, some in samples.items():  # without the decimal, and too high for hours
        high = some.matches(r"(?:2[5-9]|[3-5]\d):..").mean() > 0.05
        cut += [role] if high and some.matches(r"[0-5]?\d:\d\d").all() else []
    whole = [role for role, x in samples.items() if x.matches(r".*\d[-/. ]\d.*\d|.*:.*:.*").all()]
    if not cut or (lead := next(iter(samples))) not in cut:
        return [role for role in cut if whole or samples[role].matches(_CUT).any()]
    minutes = durations(moments[lead], "mm:ss").values
    steps = np.diff(minutes[~np.isnan(minutes)])
    turns = ((durations(moments[role], "mm:ss").values < minutes - 1800).sum() for role in cut)
    if whole or max(turns) > 1 or ((steps < -1800).any() and (steps < 0).mean() < 0.3):
        raise _hours_lost(lead, moments[lead])
    return []  # a stopwatch


def _hours_lost(role: str, column: Column) -> AmbiguousLogError:
    return AmbiguousLogError(
        f"Column {shown(column.name)} has times such as {shown(column.sample().texts()[0])}: a "
        "spreadsheet has cut them to minutes and seconds, and the hours cannot be worked out. Give "
        f"its cells a format with the hours and save the file again, or give {arg(role, 'none')}.",
        role,
    )


def _restore_hours(line: Timeline, role: str, column: Column) -> None:
    """Take each cut time as the first with those minutes and seconds after the time before it.

    That is safe only if all come soon after: spread over the hour, some would be an hour later.
    """
    if line.local is None:
        raise _hours_lost(role, column)
    first = next(iter(line.values.values()))
    before = np.fmax(first, line.values.get("start", first))
    clock = before - first + line.local
    span = (durations(column, "mm:ss").values - clock + 60) % 3600 - 60
    known = span[~np.isnan(span)]
    if known.size < 5 or np.quantile(known, 0.9) > 1500 or (known > 2700).mean() > 0.002:
        raise _hours_lost(role, column)
    line.values[role] = before + span
    line.warnings.append(
        f"The {role} times were cut to minutes and seconds. Each was taken to lie within an hour "
        "of the time before it on its row."
    )


def _bare(column: Column) -> bool:
    some = column.sample()
    return bool(
        len(some) and some.matches(r"[-+]?[\d ']*(?:[.,]\d{3})*[.,]?\d*(?:[eE].*)?").mean() > 0.5
    )


def _times(column: Column, unit: str | None, how: Formats, timed: bool) -> Times | None:
    """The column as dates and clock times, or None if it holds plain numbers or durations."""
    some = column.sample()
    if _bare(column):
        compact = some.matches(r"(?:19|20)\d\d[01]\d[0-3]\d(?:\d{4}|\d{6}(?:\.\d+)?)?").mean()
        if compact < 0.9:
            values = numbers(column, how.decimal, likely=how.likely_decimal)
            return counted(column, values, unit, timed)
    elif len(some) and some.matches(r"\d+:\d\d[.,]\d").mean() > 0.8:
        return None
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
    line: Timeline, clocks: dict[str, Times], roles: Mapping[str, Column], how: Formats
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
    later = next((times.seconds for role, times in clocks.items() if role != lead), None)
    line.placeholders[lead] |= midnight.false_arrivals(first.seconds, later)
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
    if set(MOMENTS) <= set(clocks) and (both := clocks["start"].seconds == 0).any():
        both &= (clocks["departure"].seconds == 0) & np.isnan(clocks["departure"].days)
        for role in ("start", "departure"):  # nobody is served from 0:00:00 to 0:00:00
            line.placeholders[role] |= both & (first.seconds > 0)
            clocks[role].seconds[line.placeholders[role]] = np.nan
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
    how: Formats,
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
        if role not in ("arrival", "gap") and (read[role].values <= 0).any():
            dummy = column.matches(r"-1(?:\.0+)?")  # as in the logs of clusters
            dummy &= dummy.sum() > 1
            if role == "service":
                dummy |= column.matches("0?0:00:00")
            elif role in MOMENTS and "arrival" in read:
                dummy |= (read[role].values == 0) & (read["arrival"].values > 0)
            line.placeholders[role] = dummy
            read[role].values[dummy] = np.nan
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
