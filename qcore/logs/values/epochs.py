"""Numbers that stand for dates or clock times: epochs, spreadsheet dates, and 0905 for 9:05."""

import numpy as np

from qcore.logs.values.cells import Column, Flags, Floats
from qcore.logs.values.durations import unit_in
from qcore.logs.values.times import DAY, Times, time_of_day

_TICKS = {"seconds": 1, "milliseconds": 1e3, "microseconds": 1e6, "nanoseconds": 1e9}
# The usual form of a packed time, any form of it, and the factor that makes it hhmmss.
_PACKED = (
    (r"\d{3,4}(?:\.0)?", r"\d{1,4}(?:\.0)?", 100),
    (r"\d{5,6}(?:\.0)?", r"\d{1,6}(?:\.0)?", 1),
    (r"\d\d?[.,]\d\d", r"\d\d?(?:[.,]\d\d?)?", 10_000),
)


def counted(column: Column, values: Floats, unit: str | None, timed: bool) -> Times | None:
    """Numbers as dates or clock times, if that is what they are; otherwise None.

    ``timed`` says that a column of dates stands beside this one, so it holds times of day.
    """
    if not (known := values[values > 0]).size:
        return None
    low, high = np.quantile(known, [0.02, 0.98], method="nearest")
    for name, scale in _TICKS.items():
        if low > 6e8 * scale and high < 4.2e9 * scale:
            ticks = np.where(values < 7e9 * scale, values.clip(0), np.nan)
            days, rest = np.divmod(ticks, DAY * scale)
            form = f"{name} since 1970, in UTC"
            return Times(days, np.round(rest / scale, 6), np.zeros(values.size), form)
    some = known[:: 1 + known.size // 2000]
    on_seconds = _near(some * DAY, 0.05).mean() > 0.95 and _near(some * 1000, 1e-4).mean() < 0.5
    serial = low > 25569 and high < 73050 and (some % 1).any()
    if serial and not on_seconds and unit is None and high - low < 1100:
        unit = _as_days(column, values, some)
    fraction = high < 1 and (timed or (on_seconds and some.size > 4)) and unit in (None, "day")
    if not fraction and not (serial and (on_seconds or unit == "day")):
        return packed(column, values, unit, timed)
    days, rest = np.divmod(np.where(np.abs(values) < 1e5, values, np.nan), 1)
    whole = _near(some * 1e5, 1e-3).all() or _near(some * DAY, 0.05).all()
    seconds, nothing = np.round(rest * DAY, 0 if whole else 3), np.full(values.size, np.nan)
    if fraction:
        return Times(nothing, seconds + days * DAY, nothing.copy(), "fractions of a day")
    return Times(days - 25569, seconds, nothing, "a spreadsheet's dates")


def _near(values: Floats, slack: float) -> Flags:
    return np.asarray(np.abs(values - np.round(values)) < slack)


def _as_days(column: Column, values: Floats, some: Floats) -> str:
    """Numbers near 45,000 are days if they show whole minutes or a daily rhythm. If not, ask."""
    rhythm = abs(np.exp(2j * np.pi * some).sum()) ** 2 / some.size > 8  # by chance, exp(−8)
    signs = rhythm or np.ptp(some) < 2 or _near(some * 1440, 0.008).all()
    if _near(some * 1000, 1e-4).all() or not signs:
        doubt = "may be a spreadsheet's date or a plain number"
        raise column.ask(int(np.argmax(values > 0)), doubt, "unit", "day", "s", "min")
    return "day"


def packed(column: Column, values: Floats, unit: str | None, timed: bool) -> Times | None:
    """Clock times without their colon: 0905, 090500 or 9.05.

    Plain numbers would often end in 60 to 99. Where that evidence is strong it outweighs
    ``unit``, which may have been given for the durations.
    """
    told, share = unit == "hh:mm", column.share
    scales = [x for a, b, x in _PACKED if share(a) >= 0.5 and (told or share(b) >= 0.9)]
    if not scales or unit_in(column.name) not in (None, "hh:mm"):
        return None
    digits = np.round(values * scales[0])
    seconds = time_of_day(digits // 10_000, digits // 100 % 100, digits % 100)
    if not told and (seconds[values >= 0] >= 0).mean() < 0.97:
        return None
    if not (told or timed or (scales[0] < 10_000 and column.share(r"0\d+"))):
        sure = _turns_over(np.unique(digits[seconds >= 0]) // (1 if scales[0] == 1 else 100))
        if sure is None and unit is None:
            doubt = "may be a clock time or a plain number"
            raise column.ask(int(np.argmax(values > 0)), doubt, "unit", "hh:mm", "s", "min", "h")
        if not sure:
            return None
    nothing = np.full(values.size, np.nan)
    return Times(nothing, seconds, nothing.copy(), "clock times without a colon")


def _turns_over(distinct: Floats) -> bool | None:
    """Whether numbers that never end in 60 to 99 are enough to show a clock; None if in doubt."""
    hundreds = np.unique(distinct // 100, return_counts=True)[1]
    if distinct.size < 8 or hundreds.size < 2 or not (distinct % 50).any():
        return False
    return True if distinct.size >= 12 and distinct.size - hundreds.max() >= 3 else None
