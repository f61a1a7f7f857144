"""Numbers that stand for dates or clock times: epochs, spreadsheet dates, and 0905 for 9:05."""

import numpy as np

from qcore._util.arrays import Floats
from qcore.logs.values.cells import Column
from qcore.logs.values.durations import unit_in
from qcore.logs.values.times import DAY, Times


def counted(column: Column, values: Floats, unit: str | None, timed: bool = False) -> Times | None:
    """Numbers as dates or clock times, if that is what they are; otherwise None.

    ``timed`` says that a column of dates stands beside this one, so it holds times of day.
    """
    known = values[~np.isnan(values) & (values > 0)]
    if not known.size:
        return None
    row = int(np.argmax(values > 0))
    low, high = np.quantile(known, [0.02, 0.98], method="nearest")
    nothing = np.full(values.size, np.nan)
    for name, scale in (
        ("seconds", 1),
        ("milliseconds", 1e3),
        ("microseconds", 1e6),
        ("nanoseconds", 1e9),
    ):
        if low > 6e8 * scale and high < 4.2e9 * scale:
            days, rest = np.divmod(
                np.where(values < 7e9 * scale, values.clip(0), np.nan), DAY * scale
            )
            form = f"{name} since 1970, in UTC"
            return Times(days, np.round(rest / scale, 6), np.zeros(values.size), form)
    some = known[:: 1 + known.size // 2000]
    miss = np.abs(some * DAY - np.round(some * DAY))
    round_already = np.abs(some * 1000 - np.round(some * 1000)) < 1e-4
    on_seconds = bool((miss < 0.05).mean() > 0.95 and round_already.mean() < 0.5)
    serial = low > 25569 and high < 73050 and bool((some % 1).any())
    if serial and not on_seconds and unit is None and high - low < 1100:
        if round_already.all():
            doubt = "may be a spreadsheet's date or a plain number"
            raise column.ask(row, doubt, "unit", "day", "s", "min")
        unit = "day"
    fraction = high < 1 and (timed or (on_seconds and some.size > 4)) and unit in (None, "day")
    if fraction or (serial and (on_seconds or unit == "day")):
        days, rest = np.divmod(np.where(np.abs(values) < 1e5, values, np.nan), 1)
        five_decimals = np.abs(some * 1e5 - np.round(some * 1e5)).max() < 1e-3
        grain = 0 if five_decimals or miss.max() < 0.05 else 3
        seconds = np.round(rest * DAY, grain)
        if fraction:
            return Times(nothing, seconds + days * DAY, nothing.copy(), "fractions of a day")
        return Times(days - 25569, seconds, nothing, "a spreadsheet's dates")
    return packed(column, values, unit, timed)


def packed(column: Column, values: Floats, unit: str | None, timed: bool) -> Times | None:
    """Clock times without their colon: 0905, 090500 or 9.05.

    Plain numbers would often end in 60 to 99. Where that evidence is strong it outweighs
    ``unit``, which may have been given for the durations.
    """
    some, told = column.sample(), unit == "hh:mm"
    if not len(some) or unit_in(column.name) not in (None, "hh:mm"):
        return None
    for usual, any_, scale in (
        (r"\d{3,4}(?:\.0)?", r"\d{1,4}(?:\.0)?", 100),
        (r"\d{5,6}(?:\.0)?", r"\d{1,6}(?:\.0)?", 1),
        (r"\d\d?[.,]\d\d", r"\d\d?(?:[.,]\d\d?)?", 10_000),
    ):
        if some.matches(usual).mean() < 0.5 or (not told and some.matches(any_).mean() < 0.9):
            continue
        digits = np.round(values * scale)
        hour, minute, second = digits // 10_000, digits // 100 % 100, digits % 100
        sound = (hour >= 0) & (hour <= 24) & (minute < 60) & (second < 60)
        if not told and sound[values >= 0].mean() < 0.97:
            return None
        if not told and not timed and not (scale < 10_000 and some.matches(r"0\d+").any()):
            distinct = np.unique(digits[sound])
            hours = np.unique(distinct // (100 if scale == 1 else 10_000), return_counts=True)[1]
            even = not (distinct // (1 if scale == 1 else 100) % 50).any()
            if distinct.size < 8 or hours.size < 2 or even:
                return None
            if distinct.size < 12 or distinct.size - hours.max() < 3:
                if unit is not None:
                    return None
                doubt = "may be a clock time or a plain number"
                raise column.ask(
                    int(np.argmax(values > 0)), doubt, "unit", "hh:mm", "s", "min", "h"
                )
        seconds = np.where(sound, 3600 * hour + 60 * minute + second, np.nan)
        nothing = np.full(values.size, np.nan)
        return Times(nothing, seconds, nothing.copy(), "clock times without a colon")
    return None
