"""Columns of dates and clock times, in the ways that people and programs write them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from qcore._util.checks import shown
from qcore.errors import InvalidInputError, arg
from qcore.logs.values.cells import Column, Digits, Flags, Floats, Whole, filled, fraction, shapes

DAY = 86400.0
_MONTHS = (
    "jan|jän|ene|gen", "feb|f[eé]v", "m[aä]r|mrz|mrt", "apr|avr|abr", "ma[yig]|mei", "jun|juin|giu",
    "jul|juil|lug", "aug|ao[uû]|ago", "se[pt]", "o[ckut]t", "nov", "d[eéi][cz]",
)  # fmt: skip
_ZONES = {"Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "BST": 1, "CET": 1, "CEST": 2, "MEZ": 1}
_ZONES |= {"MESZ": 2, "EET": 2, "EEST": 3, "EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7}
_ZONES |= {"MDT": -6, "PST": -8, "PDT": -7, "JST": 9, "AEST": 10, "AEDT": 11, "NZST": 12}
_ZONES |= {"NZDT": 13, "MSK": 3, "HKT": 8, "SGT": 8, "KST": 9, "SAST": 2, "AWST": 8}
_WORD = r"[^\W\d_]{3,10}"
_STAMP = re.compile(
    rf"['\[]?(?:{_WORD}\.?,?\s+)??(?:"
    r"(?P<y1>0000)[-/.年]\s?(?P<m1>00?)[-/.月]\s?(?P<d1>00?)[日.]?"
    r"|(?P<a>00?)(?P<mark>[-/.])\s?(?P<b>00?)(?P=mark)\s?(?P<c>0000|00)(?!0)"
    rf"|(?P<d2>00?)(?:st|nd|rd|th|\.)?[-/\s]?(?P<n2>{_WORD})\.?[-/,\s]*(?P<y2>0000|00)(?!0)"
    rf"|(?P<n3>{_WORD})\.?[-/\s]+(?P<d3>00?)(?:st|nd|rd|th)?[-/,\s]+(?P<y3>0000)"
    rf"|(?P<y4>0000)[-/\s](?P<n4>{_WORD})[-/\s](?P<d4>00?)"
    r"|(?P<y5>0000)(?P<m5>00)(?P<d5>00)(?!0{1,3}\.)"  # 1936429318.20 is a number
    r")?(?:(?:[-T_,:\s]|at)*"
    r"(?:(?P<h>0{1,3})(?:[:h.時时](?P<mi>00?)(?:[:.分](?P<s>00?)(?:[.,:](?P<f>0+))?)?|(?=\s*[ap]\.?\s?m))"
    r"|(?P<h5>00)(?P<mi5>00)(?:(?P<s5>00)(?:[.,](?P<f5>0+))?)?)"
    r"\s*(?:(?P<half>[ap])\.?\s?m?\.?|Uhr|h|hrs|分|秒)?"
    rf"\s*(?P<zone>{'|'.join(_ZONES)}|IST|(?-i:[A-Z]{{2,4}}T)|[a-z]+/[a-z_/]+)?"
    r"\s*(?:(?P<sign>[-+−])(?P<oh>00?)(?::?(?P<om>00))?)?"
    r"(?:\s*[\[(][^\])]+[\])]|\s[a-z]{3,4})??)?\]?",
    re.IGNORECASE,
)
ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


@dataclass(repr=False)
class Times:
    """Local dates and times, NaN where a cell has none."""

    days: Floats  # days since 1 January 1970
    seconds: Floats  # seconds after midnight
    offsets: Floats  # seconds ahead of UTC
    form: str = ""
    loose: Floats | None = None
    """Three rows of date fields, for dates whose order is not yet settled."""
    dotted: bool = False
    twelve_hour: bool = False


Dated = Sequence[tuple[Column, Times]]


def clock_times(column: Column, date_order: str | None = None) -> Times:
    """Read written dates and times. ``seconds`` is the time of day, with or without a date."""
    times = written(column)
    settle_dates([(column, times)], date_order, [])
    return times


def day_number(year: Floats, month: Floats, day: Floats) -> Floats:
    """Days since 1970, and NaN for a date that does not exist."""
    sound = (month >= 1) & (month <= 12) & (day >= 1) & (year >= 1800) & (year <= 2200)
    months = np.arange("1800-01", "2201-02", dtype="datetime64[M]")
    firsts = months.astype("datetime64[D]").astype(np.float64)
    index = np.where(sound, (year - 1800) * 12 + month - 1, 0).astype(np.intp)
    days = firsts[index] + day - 1
    return np.where(sound & (days < firsts[index + 1]), days, np.nan)


def _full_year(year: Floats) -> Floats:
    return np.where(year < 100, year + np.where(year < 70, 2000, 1900), year)


def _standard(column: Column) -> Times | None:
    """A long column in ISO 8601 without zones, which Arrow reads several times as fast."""
    present = filled(column.cells)
    cells = column.cells if present.all() else pc.if_else(present, column.cells, "1970-01-01")
    try:
        cells[:: len(cells) // 50].cast(pa.timestamp("ns"))
        stamps = pc.cast(cells, pa.timestamp("ns"), memory_pool=pa.system_memory_pool())
        stamps = stamps.to_numpy().view(np.int64)
    except pa.ArrowInvalid:
        return None
    days = stamps // 86_400_000_000_000
    into_day = days * -86_400_000_000_000
    into_day += stamps
    seconds = np.divide(into_day, 1e9, out=into_day.view(np.float64))
    times = Times(days.astype(np.float64), seconds, np.broadcast_to(np.nan, days.shape))
    times.days[~present] = times.seconds[~present] = np.nan
    return times


def written(column: Column) -> Times:
    """Read each cell as far as it can be without knowing whether the day or month is first."""
    if (size := len(column)) > 1000 and (standard := _standard(column)):
        return standard
    times = Times(np.full(size, np.nan), np.full(size, np.nan), np.full(size, np.nan))
    for match, rows, read in shapes(column.cells, _STAMP):
        kind = next((k for k in "12345" if match[f"y{k}"]), "")
        dated = bool(kind or match["a"])
        if dated or match["half"] or re.search("0[:hH時时]0", match.string):  # else a plain number
            faulty = rows[~_read_clock(times, match, rows, read, 24 if dated else 999)]
            if dated:
                _read_date(times, match, rows, read, kind)
                times.days[faulty] = np.nan
                if times.loose is not None:
                    times.loose[:, faulty] = np.nan
    if times.dotted and times.loose is not None and _dotted_clock(column, times.loose):
        known = ~np.isnan(times.loose[0])
        times.seconds[known] = time_of_day(*times.loose[:, known])
        times.loose, times.form = None, "clock times with dots"
    return times


def time_of_day(hour: Floats, minute: Floats, second: Floats) -> Floats:
    """Seconds after midnight, and NaN for a time that does not exist."""
    sound = (hour >= 0) & (hour <= 24) & (minute < 60) & (second < 60)
    return np.where(sound, 3600 * hour + 60 * minute + second, np.nan)


def _read_clock(times: Times, match: re.Match[str], rows: Whole, read: Digits, most: int) -> Flags:
    """Enter the clock times and zones of the cells of one shape, and say which are sound."""
    if not (tail := "5" if match["h5"] else "") and not match["h"]:
        return np.ones(rows.size, bool)
    hour, minute, second = read(f"h{tail}"), read(f"mi{tail}"), read(f"s{tail}")
    sound: Flags = (minute < 60) & (second <= 60) & (hour <= most)
    if match["half"]:
        afternoon = match["half"].lower() == "p"
        sound &= hour <= (23 if afternoon else 12)
        hour, times.twelve_hour = hour % 12 + 12 * afternoon, True
    second += fraction(match, read, f"f{tail}")
    times.seconds[rows] = np.where(sound, 3600 * hour + 60 * minute + second, np.nan)
    if match["sign"]:
        offset = 3600 * read("oh") + 60 * read("om")
        times.offsets[rows] = offset if match["sign"] == "+" else -offset
    elif (zone := (match["zone"] or "").upper()) in _ZONES:
        times.offsets[rows] = 3600 * _ZONES[zone]
    return sound


def _read_date(times: Times, match: re.Match[str], rows: Whole, read: Digits, kind: str) -> None:
    """Enter the dates of the cells of one shape, or their fields if the order is in doubt."""
    if kind:
        name = (match.groupdict().get(f"n{kind}") or "").lower()
        number = next((k for k, x in enumerate(_MONTHS, 1) if re.match(x, name)), 0)
        year, month = read(f"y{kind}"), np.full(rows.size, number) if name else read(f"m{kind}")
        year = _full_year(year) if len(match[f"y{kind}"]) == 2 else year
        times.days[rows] = days = day_number(year, month, read(f"d{kind}"))
        if kind != "5" or not np.isnan(days).all():
            times.seconds[rows[np.isnan(days)]] = np.nan
            return
    if times.loose is None:
        times.loose = np.full((3, times.days.size), np.nan)
    if kind:  # 31012024
        times.loose[:, rows] = [year // 100, year % 100, 100 * month + read("d5")]
    else:
        times.loose[:, rows] = [read("a"), read("b"), read("c")]
    times.dotted = match["mark"] == "."


def _dotted_clock(column: Column, loose: Floats) -> bool:
    """Whether cells such as 07.01.14 make sense as times of day, and little as dates."""
    fields = loose[:, rows := ~np.isnan(loose[0])]
    if not rows.any() or column.matches(r"\d\d?\.[0-5]\d\.[0-5]\d")[rows].mean() < 0.9:
        return False
    for days in (_read_as(fields, order) for order in ORDERS):
        if np.isnan(days).mean() < 0.1 and np.nanmax(days) - np.nanmin(days) < 8 * 365:
            return False
    return bool((fields[0] <= 24).mean() > 0.9)


def order_named(text: object, option: str = "date_order") -> str:
    key = re.sub("[^a-z]", "", str(text).lower())
    for order, words in ORDERS.items():
        if key in (order, words.replace(" ", ""), words.split()[0]):
            return order
    raise InvalidInputError(f"{arg(option)} is {shown(text)}. Give 'dmy', 'mdy' or 'ymd'.")


def _read_as(fields: Floats, order: str) -> Floats:
    year, month, day = (fields[order.index(letter)] for letter in "ymd")
    return day_number(_full_year(year), month, day)


def settle_dates(columns: Dated, order: str | None, notes: list[str]) -> str | None:
    """Fill in dates such as 01/02/2024, in one order for all columns. Return it, if it is sure."""
    loose = [(column, times, times.loose) for column, times in columns if times.loose is not None]
    if not loose:
        return None
    order = _order(loose) if order is None else order_named(order)
    for _, times, fields in loose:
        rows = ~np.isnan(fields[0])
        times.days[rows] = _read_as(fields[:, rows], order or "dmy")
        times.seconds[rows & np.isnan(times.days)] = np.nan
        times.loose = None
    either = "Dates were read day first; month first gives the same times."
    notes.append(f"Dates were read {ORDERS[order]}." if order else either)
    return order


def _order(loose: list[tuple[Column, Times, Floats]]) -> str | None:
    keys = np.concatenate([(f[0] * 100 + f[1]) * 10_000 + f[2] for _, _, f in loose])
    tally = pc.value_counts(keys[~np.isnan(keys)])
    keys, counts = tally.field("values").to_numpy(), tally.field("counts").to_numpy()
    fields = np.array([keys // 1e6, keys // 1e4 % 100, keys % 1e4])
    days = {order: _read_as(fields, order) for order in ORDERS}
    fits: dict[str, Flags] = {order: ~np.isnan(x) for order, x in days.items()}
    first = counts[fits["dmy"] & ~fits["mdy"]].sum()
    second = counts[fits["mdy"] & ~fits["dmy"]].sum()
    (column, times, own), order = loose[0], "mdy" if second > first else "dmy"
    if keys.size and fits["ymd"].all():  # two-digit years, which may come first
        if not fits[order].any():
            return "ymd"
        if np.ptp(days["ymd"]) * 10 < np.ptp(days[order][fits[order]]):
            row = int(np.argmax(~np.isnan(own[0])))
            raise column.ask(row, "may begin with the day or the year", "date_order", *ORDERS)
    if max(first, second) > 10 * min(first, second) or (times.dotted and not second):
        return order
    both = fits["dmy"] & fits["mdy"]
    if first == second == 0 and (both.sum() == 1 or (days["dmy"] == days["mdy"])[both].all()):
        return None
    row = int(np.argmax(~np.isnan(own[0]) & (own[0] != own[1])))
    raise column.ask(row, "may have the day or the month first", "date_order", "dmy", "mdy")
