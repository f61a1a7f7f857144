"""Columns of moments: are they clock times, plain numbers, or times that lost their hours?"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from qcore._util.checks import shown
from qcore.logs.errors import AmbiguousLogError, ask
from qcore.logs.values.cells import Column, Flags, Roles, joined
from qcore.logs.values.durations import durations, unit_in
from qcore.logs.values.epochs import counted, packed
from qcore.logs.values.numbers import numbers
from qcore.logs.values.times import DAY, Times, written

# The first days of Unix and of spreadsheets, and the end of the century.
_EMPTY_DATES = (0, -25567, -25568, -25569, 47481, 47482)
_CUT = r"[0-5]\d:[0-5]\d[.,]\d"  # what a spreadsheet shows of a time with parts of a second
Units = Mapping[str, str | None]


def bare(column: Column) -> bool:
    """Whether most cells are plain numbers."""
    return column.share(r"[-+]?[\d ']*(?:[.,]\d{3})*[.,]?\d*(?:[eE].*)?") > 0.5


def clocks(moments: Roles, units: Units, decimal: str | None, timed: bool) -> dict[str, Times]:
    """The moments as clock times, which are all of them or none. ``timed``: dates stand beside."""
    found: dict[str, Times] = {}
    doubts, all_bare = [], all(map(bare, moments.values()))
    timed = timed or (len(moments) > 1 and all_bare and _packed_together(moments, decimal))
    for role, column in moments.items():
        try:
            found |= {role: x} if (x := _times(column, units[role], decimal, timed)) else {}
        except AmbiguousLogError as doubt:
            doubts.append(doubt)
    if doubts and not (found and all_bare):
        raise doubts[0]
    for role in [role for role in moments if found and role not in found]:
        if not bare(column := moments[role]):
            found[role] = written(column)
        elif times := counted(column, numbers(column, decimal), "day", True):
            found[role] = times
        elif all("colon" in x.form for x in found.values()) and not (timed or doubts):
            return {}  # the others passed for clock times by chance
        else:
            clock = shown(moments[next(iter(found))].name)
            cause = f"Column {shown(column.name)} holds plain numbers, but {clock} has clock times."
            raise ask(cause, {"service": column.name}, {"wait": column.name}, {role: "none"})
    return {role: found[role] for role in moments if found}


def _packed_together(moments: Roles, decimal: str | None) -> bool:
    samples = [column.sample for column in moments.values()]
    cells, lines = joined([x.cells for x in samples]), np.hstack([x.lines for x in samples])
    pooled = replace(samples[0], cells=cells, lines=lines)
    with suppress(AmbiguousLogError):
        return packed(pooled, numbers(pooled, decimal), None, False) is not None
    return False


def _times(column: Column, unit: str | None, decimal: str | None, timed: bool) -> Times | None:
    """The column as dates and clock times, or None if it holds plain numbers or durations."""
    if bare(column) and column.share(r"(?:19|20)\d\d[01]\d[0-3]\d(?:\d{4}|\d{6}(?:\.\d+)?)?") < 0.9:
        return counted(column, numbers(column, decimal), unit, timed)
    if column.share(r"\d+:\d\d[.,]\d") > 0.8:
        return None
    times = written(column)
    if times.loose is not None or not np.isnan(times.days).all():
        return times
    seconds, known = times.seconds, np.count_nonzero(times.seconds >= 0)
    if not known or unit == unit_in(column.name) == "mm:ss":
        return None
    if not (late := seconds > DAY).any():
        return times
    if (column.matches(r"\d+:\d\d(?:[.,]\d+)?") & (seconds >= 2 * DAY)).sum() > max(1, known / 20):
        if unit not in ("mm:ss", "h", "hh:mm"):
            row = int(np.argmax(seconds >= 2 * DAY))
            raise column.ask(row, "is no time of day", "unit", "mm:ss", "hh:mm")
        return None if unit == "mm:ss" else times
    if late.sum() < known / 20 or np.diff(np.sort(seconds[seconds >= 0])).max(initial=0) >= DAY / 2:
        seconds[late] = np.nan  # slips, unless they continue the others as in a timetable
    return times


def cut_short(moments: Roles) -> list[str]:
    """The moments that a spreadsheet cut to minutes and seconds, as in 46:29.0."""
    cut = [role for role, column in moments.items() if _is_cut(column)]
    whole = bool(cut) and any(c.share(r".*\d[-/. ]\d.*\d|.*:.*:.*") == 1 for c in moments.values())
    if not cut or (lead := next(iter(moments))) not in cut:
        return [role for role in cut if whole or moments[role].share(_CUT)]
    minutes = durations(moments[lead], "mm:ss").values
    steps = np.diff(minutes[~np.isnan(minutes)])
    turns = ((durations(moments[role], "mm:ss").values < minutes - 1800).sum() for role in cut)
    if whole or max(turns) > 1 or ((steps < -1800).any() and (steps < 0).mean() < 0.3):
        raise hours_lost(lead, moments[lead])
    return []  # a stopwatch


def _is_cut(column: Column) -> bool:
    high = column.share(r"(?:2[5-9]|[3-5]\d):..") > 0.05  # with no decimal, too high for hours
    return column.share(_CUT) > 0.8 or (high and column.share(r"[0-5]?\d:\d\d") == 1)


def hours_lost(role: str, column: Column) -> AmbiguousLogError:
    cause = f"Column {shown(column.name)} has times such as {shown(column.sample.texts()[0])}: a "
    cause += "spreadsheet has cut them to minutes and seconds, and the hours cannot be worked out."
    remedy = "To keep it, give its cells a format with the hours and save the file again"
    return ask(cause, {role: "none"}, otherwise=remedy)


def dates(column: Column) -> Times:
    """A column of dates, which may be compact, as 990131, or a spreadsheet's count of days."""
    times = written(column)
    if (short := column.matches(r"\d{6}")).any():  # their order is settled later
        digits = numbers(column.take(short), ".")
        times.loose = np.full((3, short.size), np.nan) if times.loose is None else times.loose
        times.loose[:, short] = [digits // 10_000, digits // 100 % 100, digits % 100]
    if (serial := column.matches(r"\d{5}(?:\.0+)?")).any():
        times.days[serial] = numbers(column.take(serial), ".") - 25569
    return times


def clear_empty_dates(times: Times) -> Flags:
    """Clear the first day of an epoch, which stands for no date unless the whole log is on it."""
    if not (times.days <= 0).any():
        return np.zeros(times.days.size, bool)
    empty = np.isin(times.days, _EMPTY_DATES)
    dummies = empty & (times.days[~empty] > 1).any()
    times.seconds[dummies] = np.nan
    if dummies.any() or not (times.days >= 0).any():
        times.days[empty] = np.nan
    return np.asarray(dummies)
