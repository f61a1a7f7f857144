"""Columns of durations: plain numbers, 5:30, 0:05:30, "5 min 30 s" or PT5M30S."""

import re
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from qcore._util.checks import shown
from qcore.errors import InvalidInputError, arg
from qcore.logs.values.cells import Column, Digits, Floats, fraction, shapes
from qcore.logs.values.numbers import numbers

SECONDS = {"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0, "day": 86400.0}
SECONDS |= {"mm:ss": 60.0, "hh:mm": 3600.0}
NAMES = {"ns": "nanoseconds", "us": "microseconds", "ms": "milliseconds", "s": "seconds"}
NAMES |= {"min": "minutes", "h": "hours", "day": "days", "mm:ss": "minutes", "hh:mm": "hours"}
YEAR = 365 * 86400.0
UNITS = ("ms", "s", "min", "h", "day")  # those that a question offers
_SPELLINGS = {
    "hh:mm": r"h?h:mm(?::ss)?|hhmm(?:ss)?",
    "mm:ss": r"m?m:ss|min:sec",
    "ns": r"ns|nanos(?:econds?)?",
    "us": r"us|[µμ]s|micros(?:econds?)?",
    "ms": r"ms|msecs?|millis(?:econds?)?",
    "s": r"s|se[ck]s?|seconds?|secondes|sekunden|segundos|secondi|seg|sekunder|sn|saniye|秒",
    "min": r"m|mins?|minutes?|minuten|minutos|minuti|minutt?er|minut|dk|dakika|分|分钟",
    "h": r"h|hrs?|hours?|stunden|heures|horas",
    "day": r"d|days?|tage|jours",
}
_DOTTED = r"^(\d\d?)\.(\d\d)\.(\d\d)$"
_PARTS = ("day", "h", "min", "s", "ms")
_WRITTEN = re.compile(
    r"'?(?P<minus>[-−])?(?:(?P<days>0+)(?:\s*days?,?\s*|d\s*|[-.](?=00:00:00)))?"
    r"(?P<a>0+):(?P<b>00?)(?::(?P<c>00?))?(?:[.,](?P<f>0+))?|(?=.*0)P?"
    + "".join(
        rf"(?:T?(?P<{u}>0+)(?:[.,](?P<{u}_f>0+))?\s*(?:{_SPELLINGS[u]})\.?,?\s*)?" for u in _PARTS
    ),
    re.IGNORECASE,
)


class Durations(NamedTuple):
    """``values`` is NaN where a cell is unreadable, and in seconds if ``in_seconds``."""

    values: Floats
    in_seconds: bool
    form: str
    """How the cells were read, such as "minutes" or "minutes:seconds"; empty if bare numbers."""


def unit_named(text: object, option: str = "unit") -> str:
    """The key in ``SECONDS`` for any spelling of a unit."""
    for unit, pattern in _SPELLINGS.items():
        if re.fullmatch(pattern, str(text).strip(), re.IGNORECASE):
            return unit
    raise InvalidInputError(f"{arg(option)} is {shown(text)}. Give one of {', '.join(SECONDS)}.")


def unit_in(name: str) -> str | None:
    """The unit that a column's name states, as in "Stay (min)", "wait_s" or "talkSeconds"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()
    words = re.findall(r"[^\W\d_]+(?::[a-z]+)*", spaced)
    if not words or words[-2:] == ["of", "day"] or (words[-1] in ("day", "d") and "(" not in name):
        return None
    long = [word for word in words[:-1] if len(word) > 3 and word.endswith("s")]
    for word in (words[-1], *long):
        for unit, pattern in _SPELLINGS.items():
            if re.fullmatch(pattern, word) and (len(words) > 1 or len(word) > 1):
                return unit
    return None


def durations(column: Column, unit: str | None = None, decimal: str | None = None) -> Durations:
    """Read a column of durations. Without ``unit``, the one in the column's name is used.

    A cell such as 5:30 is minutes and seconds, unless the unit is "h" or "hh:mm".
    """
    unit = unit_in(column.name) if unit is None else unit_named(unit)
    values = numbers(column, decimal)
    values[np.abs(values) * SECONDS[unit or "ms"] > 1e12] = np.nan  # 30,000 years is a slip
    bare = ~np.isnan(values)
    rest, written, form = np.flatnonzero(~bare), np.full(values.size, np.nan), ""
    cells = column.cells.take(rest)
    if rest.size and column.share(_DOTTED):
        cells = pc.replace_substring_regex(cells, _DOTTED, r"\1:\2:\3")
    for match, rows, read in shapes(cells, _WRITTEN):
        total, own = _seconds(match, read, unit)
        form = own if own in ("hours:minutes", "minutes:seconds") else form or own
        written[rest[rows]] = -total if match["minus"] else total
    if unit is not None:
        return Durations(np.where(bare, values * SECONDS[unit], written), True, form or NAMES[unit])
    if not form:
        return Durations(values, False, "")
    written[values == 0] = 0
    if (doubtful := bare & (values != 0)).any():
        doubt = "has no unit, though other lines have one"
        raise column.ask(int(np.argmax(doubtful)), doubt, "unit", *UNITS)
    return Durations(written, True, form)


def _seconds(match: re.Match[str], read: Digits, unit: str | None) -> tuple[Floats, str]:
    """The seconds in the cells of one shape, and the name of their form."""
    if not match["a"]:
        parts = {x: read(x) + fraction(match, read, f"{x}_f") for x in _PARTS if match[x]}
        return np.sum([SECONDS[x] * parts[x] for x in parts], axis=0), "durations with their units"
    a, b, c, rest = read("a"), read("b"), read("c"), fraction(match, read, "f")
    if match["c"]:
        total, form = 3600 * a + 60 * b + c + rest, "hours:minutes:seconds"
    elif unit in ("h", "hh:mm"):
        total, form = 3600 * a + 60 * (b + rest), "hours:minutes"
    else:
        total, form = 60 * a + b + rest, "minutes:seconds"
    return np.where((b < 60) & (c < 60), total + 86400 * read("days"), np.nan), form


def grain(*series: Floats | None, in_seconds: bool) -> float:
    """The coarsest usual step of which all times are multiples, or 0 if there is none."""
    known = np.hstack([[], *(x[:: 1 + x.size // 20_000] for x in series if x is not None)])
    known = known[np.abs(known) < 9e9]
    common = int(np.gcd.reduce(np.round(known * 1e6).astype(np.int64))) if known.size else 0
    steps = [1, 0.1, 0.01, 0.001, 1e-4, 1e-5]
    if in_seconds:
        coarse = [86400, 3600, 900, 600, 300] if np.unique(known).size >= 12 else []
        steps = [*coarse, 60, *([36, 6] if coarse else []), *sorted([*steps, 0.6], reverse=True)]
    return float(next((x for x in steps if common and common % round(x * 1e6) == 0), 0))
