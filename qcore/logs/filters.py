"""Keep the rows of certain dates, times of day, or values of a column."""

import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from datetime import date

import numpy as np

from qcore._util.checks import shown
from qcore.errors import InvalidInputError, arg
from qcore.logs.formats.table import RawTable
from qcore.logs.formats.workbooks import text
from qcore.logs.values.cells import Flags, Floats, plain
from qcore.logs.values.times import DAY


def by_value(table: RawTable, where: object) -> Flags:
    """Rows in which each named column has its value, or one of its list of values."""
    if not isinstance(where := where or {}, Mapping):
        raise InvalidInputError(f"where is {shown(where)}. Give a dict such as {{'desk': 'A'}}.")
    keep = np.ones(len(table), bool)
    for name, wanted in where.items():
        column = table.column(name, "where")
        several = isinstance(wanted, Iterable) and not isinstance(wanted, str)
        marks = {plain(text(value)) for value in (wanted if several else [wanted])}
        labels, codes = column.labels
        found = np.array([plain(label) in marks for label in labels])
        if not found.any():
            cause = f"No row has {shown(wanted)} in the column {shown(column.name)}."
            raise InvalidInputError(cause, f"Give one of its values, such as {shown(labels[:7])}")
        keep &= found[codes]
    return keep


def _ends(name: str, value: object, read: Callable[[str], float], example: str) -> list[float]:
    """The two ends of a range, and NaN for one that is left open."""
    with suppress(ValueError):
        if isinstance(value, tuple | list) and len(value) == 2:
            return [np.nan if end in (None, "") else read(str(end).strip()) for end in value]
    raise InvalidInputError(f"{arg(name)} is {shown(value)}.", f"Give a pair such as {example}")


def by_date(local: Floats | None, first_day: float | None, dates: object) -> Flags:
    """Rows from the first date to the last, both included. Either may be None."""
    first, last = _ends("dates", dates, _day, "2024-03-01 and 2024-03-31")
    if local is None or first_day is None:
        raise InvalidInputError(f"The log has no dates. Leave out {arg('dates', '…')}.")
    if first > last:
        raise InvalidInputError(f"{arg('dates')} is {shown(dates)}. Give the earlier date first.")
    days = np.floor(local / DAY) + first_day
    return ~((days < first) | (days > last))


def _day(text: str) -> float:
    return (date.fromisoformat(text[:10]) - date(1970, 1, 1)).days


def by_hour(local: Floats | None, hours: object) -> Flags:
    """Rows from the first time of day up to, but not at, the second; 22:00 to 06:00 is a night."""
    first, last = np.nan_to_num(ends := _ends("hours", hours, _second, "09:00 and 17:00"))
    if local is None:
        raise InvalidInputError(f"The log has no clock times. Leave out {arg('hours', '…')}.")
    if first == (last := DAY if np.isnan(ends[1]) else last):
        raise InvalidInputError(f"{arg('hours')} is {shown(hours)}. Give two different times.")
    early, late = local % DAY < first, local % DAY >= last
    return np.asarray(~(early | late) if first < last else ~(early & late))


def _second(text: str) -> float:
    if match := re.fullmatch(r"(\d\d?)(?::([0-5]\d)(?::([0-5]\d))?)?\s*([ap]m)?", plain(text)):
        hour = int(match[1]) if not match[4] else int(match[1]) % 12 + 12 * (match[4] == "pm")
        if (seconds := 3600 * hour + 60 * int(match[2] or 0) + int(match[3] or 0)) <= DAY:
            return seconds
    raise ValueError(text)
