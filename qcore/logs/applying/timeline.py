"""Turn the columns of a log into numbers on one axis of time, in one unit."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from qcore._util.checks import shown
from qcore.logs.errors import ask
from qcore.logs.names import MOMENTS
from qcore.logs.reading import Reading
from qcore.logs.values import midnight, moments as cells
from qcore.logs.values.cells import ByRole, Column, Flags, Floats, Roles
from qcore.logs.values.durations import NAMES, SECONDS, UNITS, Durations, durations, unit_in
from qcore.logs.values.times import DAY, Times, settle_dates

_WHEN = (*MOMENTS, "gave_up_at", "queue_exit")
_HOW_LONG = ("service", "wait", "gap", "stay", "gave_up_after")


@dataclass(repr=False)
class Timeline:
    values: ByRole = field(default_factory=dict)
    placeholders: dict[str, Flags] = field(default_factory=dict)
    in_seconds: bool = False
    local: Floats | None = None  # with a clock: each arrival in seconds since first_day began
    first_day: float | None = None
    firsts: Floats | None = None  # of events: the time on each row that begins a visit, or NaN
    date_order: str | None = None
    units: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def build(roles: Roles, how: Reading) -> Timeline:
    line = Timeline()
    moments, spans = ({r: roles[r] for r in own if r in roles} for own in (_WHEN, _HOW_LONG))
    cut = {role: moments.pop(role) for role in cells.cut_short(moments)}
    own = {role: how.units[c.name] for role, c in roles.items() if c.name in how.units}
    units = _units(moments | spans, how.unit) | own
    clocks = cells.clocks(moments, units, how.decimal, "date" in roles)
    if clocks and "gap" in spans:
        cause = f"The gaps in {shown(spans['gap'].name)} cannot be lined up with clock times."
        raise ask(cause, {"gap": "none"}, {role: "none" for role in MOMENTS if role in clocks})
    if clocks:
        _place(line, clocks, roles, how)
    if how.unit == "hh:mm" and any(times.form for times in clocks.values()):
        units |= _units(spans, None)
    units |= dict.fromkeys(spans if how.duration_unit else (), how.duration_unit)
    for role, column in cut.items():
        _restore_hours(line, role, column)
    _measure(line, spans if clocks else moments | spans, units | own, how)
    return line


def _units(columns: Roles, unit: str | None) -> dict[str, str | None]:
    """A unit that is given fills in for columns that state none, or else corrects them all."""
    stated = {role: unit_in(column.name) for role, column in columns.items()}
    silent = any(stated[role] is None and cells.bare(column) for role, column in columns.items())
    return {role: (own or unit) if silent else (unit or own) for role, own in stated.items()}


def _restore_hours(line: Timeline, role: str, column: Column) -> None:
    """Take each cut time as the first with those minutes and seconds after the time before it.

    That is safe only if nearly all come soon after. The few that fall just before it are slips.
    """
    if line.local is None:
        raise cells.hours_lost(role, column)
    first = next(iter(line.values.values()))
    before = np.fmax(first, line.values.get("start", first))
    span = (durations(column, "mm:ss").values - (before - first + line.local) + 900) % 3600 - 900
    known = span[~np.isnan(span)]
    if known.size < 5 or np.quantile((known + 60) % 3600 - 60, 0.9, method="nearest") > 1500:
        raise cells.hours_lost(role, column)
    line.values[role] = before + span
    line.warnings.append(
        f"The {role} times were cut to minutes and seconds. Each was taken to lie within an hour "
        "of the time before it on its row."
    )


def _place(line: Timeline, clocks: dict[str, Times], roles: Roles, how: Reading) -> None:
    """Seconds since the first midnight. With time zones, differences are taken in UTC."""
    _date(line, clocks, roles, how.date_order)
    (lead, first), *later = clocks.items()
    line.placeholders[lead] |= midnight.false_arrivals(first.seconds, [x for _, x in later])
    first.seconds[line.placeholders[lead]] = np.nan
    line.local, period = _local(line, first, roles[lead], how.days)
    zones = np.concatenate([x.offsets[~np.isnan(x.offsets)][:1] for x in clocks.values()])
    offset = np.where(np.isnan(first.offsets), zones[0], first.offsets) if zones.size else 0.0
    if zones.size and not first.form:
        line.notes.append("Time zones were allowed for; times of day are as written.")
    line.values[lead] = line.local - (offset - zones[:1].sum())
    if set(MOMENTS) <= set(clocks) and (both := clocks["start"].seconds == 0).any():
        both &= (clocks["departure"].seconds == 0) & np.isnan(clocks["departure"].days)
        for role in ("start", "departure"):  # nobody is served from 0:00:00 to 0:00:00
            line.placeholders[role] |= both & (first.seconds > 0)
    for role, times in later:
        clock = times.seconds
        clock[line.placeholders[role]] = np.nan
        clock = clock - np.nan_to_num(times.offsets - offset) if zones.size else clock
        span = midnight.span(first, times.days, clock, line.first_day is not None, period)
        line.placeholders[role] |= (times.seconds == 0) & (span < 0) & (first.seconds > 0)
        span[line.placeholders[role]] = np.nan
        span += line.values[lead]
        line.values[role] = span
    line.in_seconds = True


def _date(line: Timeline, clocks: dict[str, Times], roles: Roles, order: str | None) -> None:
    """Give each clock time its date, from its own cell or from a column of dates."""
    dates = {key: cells.dates(roles[key]) for key in roles if key.endswith("date")}
    every = [(roles[key], times) for key, times in (clocks | dates).items()]
    line.date_order = settle_dates(every, order, line.notes)
    for k, (role, times) in enumerate(clocks.items()):
        if times.form:
            line.notes.append(f"{shown(roles[role].name)} was read as {times.form}.")
        times.seconds[np.isnan(times.seconds) & ~np.isnan(times.days)] = 0
        line.placeholders[role] = cells.clear_empty_dates(times)
        if own := dates.get("date" if not k and "date" in dates else f"{role}_date"):
            times.days = np.where(np.isnan(times.days), own.days, times.days)


def _local(line: Timeline, first: Times, column: Column, days: str | None) -> tuple[Floats, float]:
    """The first clock times as local seconds, and the period of their clock."""
    if (~np.isnan(first.days)).sum() > 0.1 * (~np.isnan(first.seconds)).sum():
        line.first_day = float(np.nanmin(first.days))
        return (first.days - line.first_day) * DAY + first.seconds, DAY
    if turns := days is None and midnight.move_to_afternoon(first):
        line.notes.append("The clock runs on from 12:59 to 1:00, which was read as 13:00.")
    count = midnight.day_numbers(column, first.seconds, days, line.notes)
    return count * DAY + first.seconds, DAY / 2 if turns else DAY


def _measure(line: Timeline, columns: Roles, units: Mapping[str, str | None], how: Reading) -> None:
    """Read the columns of numbers and durations, and bring them to one unit."""
    read: dict[str, Durations] = {}
    option = "duration_unit" if how.unit and line.local is not None else "unit"
    for role, column in columns.items():
        read[role] = durations(column, units[role], how.decimal)
        if role == "service" and not units[role] and _may_be_hours(read[role], line.local):
            doubt = "may be minutes and seconds, or hours and minutes"
            raise column.ask(int(np.argmax(read[role].values > 0)), doubt, option, "mm:ss", "hh:mm")
        if role not in ("arrival", "gap") and (read[role].values <= 0).any():
            line.placeholders[role] = _dummies(role, column, read)
            read[role].values[line.placeholders[role]] = np.nan
    stated = {units[role] for role in columns if read[role].in_seconds}
    line.in_seconds = line.in_seconds or bool(stated)
    for role, (values, in_seconds, form) in read.items():
        column, unit = columns[role], units[role]
        if line.in_seconds and not in_seconds and (values > 0).any():
            if (unit := _implied(role, values, line, stated)) is None:
                doubt = "has no unit, though other columns have one"
                raise column.ask(int(np.argmax(values > 0)), doubt, option, *UNITS)
            values, form = values * SECONDS[unit], f"{NAMES[unit]}, to fit the other columns"
        line.values[role] = values
        line.units |= {column.name: unit} if unit else {}
        line.notes += [f"{shown(column.name)} was read as {form}."] * bool(form)
    line.notes += ["The file states no unit, so times are in its own."] * (not line.in_seconds)


def _may_be_hours(read: Durations, local: Floats | None) -> bool:
    """Whether durations are all like 0:25, beside a clock that shows no seconds."""
    short = read.form == "minutes:seconds" and 0 < np.nan_to_num(read.values).max() < 60
    return bool(short and local is not None and not (local % 60 > 0).any())


def _dummies(role: str, column: Column, read: Mapping[str, Durations]) -> Flags:
    """The numbers that stand for no time, such as the −1 in the logs of clusters."""
    dummy, zero = read[role].values < 0, read[role].values == 0
    dummy[dummy] = column.take(dummy).matches(r"-1(?:\.0+)?")
    dummy &= dummy.sum() > 1
    if role == "service":
        dummy[zero] = column.take(zero).matches("0?0:00:00")
    elif role in MOMENTS and "arrival" in read:
        dummy |= zero & (read["arrival"].values > 0)
    return dummy


def _implied(role: str, values: Floats, line: Timeline, stated: set[str | None]) -> str | None:
    """The unit of bare durations: that of the other numbers, or one that fills the stays."""
    if line.local is None or (stated and None not in stated):
        return next(iter(stated)) if len(stated) == 1 else None
    if role == "service" and {"arrival", "departure"} <= set(line.values):
        stay = line.values["departure"] - line.values["arrival"]
        for unit in ("h", "min", "s"):
            slack = (stay - values * SECONDS[unit])[(stay > 0) & (values > 0)]
            if slack.size and (slack > -1).mean() > 0.9:
                return unit if (np.abs(slack) < 1).mean() > 0.05 else None
    return None
