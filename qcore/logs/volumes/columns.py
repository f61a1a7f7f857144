"""Which columns of a table hold the volumes, the handling times and the times of the intervals."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from qcore._util.checks import shown
from qcore.errors import InvalidInputError
from qcore.logs.formats.table import RawTable
from qcore.logs.values.cells import Column
from qcore.logs.values.numbers import numbers
from qcore.logs.values.times import written

_VOLUME = r"volume|calls|arriv|offered|contacts|count|customers|forecast|demand|incoming|received"
_OFFERED = r"offered|arriv|incoming|received|inbound"
_OUTCOME = r"handled|answered|abandon|lost|missed|%"
_HANDLING = r"\baht\b|handl(?!ed)"
_PART_OF_HANDLING = r"talk|duration|service(?! ?level)"
_NOT_HANDLING = r"\b(asa|acw)\b|wait|queue|speed|answer|hold|wrap|delay|abandon|after.?call"
_NOT_HANDLING += r"|interval|\bring"
_REST_OF_HANDLING = r"\bacw\b|wrap|hold|after.?call"
ALL_COLUMNS = "\t"  # as the column of volumes; no column has a blank name
_MEAN = r"\b(avg|average|mean)\b"
_TOTAL = r"\b(total|sum|max|maximum|longest|min(?= \w)|minimum)\b"
_TIME = r"^(interval |period |start |date ?)?(time|interval|period|slot|start|from|hour)"
_TIME += r"( start| of day)?$"
_NUMBER = r"[-+]?[\d,.'’ \xa0\x{202f}]+(?:[eE][-+]?\d+)?"
_END = r"\b(end|ends|ending|to|until|bis)\b"
_CLOCK = r"\d{1,2}:\d\d(?::\d\d)?(?: ?[AaPp][Mm])?"
_SPAN = rf"^({_CLOCK}) ?(?:-|–|to) ?{_CLOCK}$"
_DOTTED_SPAN = r"^([01]?\d|2[0-3])[.h]?([0-5]\d) ?(?:-|–|to) ?(?:[01]?\d|2[0-4])[.h]?[0-5]\d$"
Columns = list[Column]


class Chosen(NamedTuple):
    volume: Column
    handling: Column | None
    when: Columns
    """The column of times, after that of dates if they are apart; empty for a bare list."""
    notes: list[str]
    more_volumes: Columns  # columns to add to ``volume``
    more_handling: Columns
    """Columns to add to ``handling``: the wrap-up and hold times that go with a talk time."""


def choose_columns(table: RawTable, volume: str, handling: str) -> Chosen:
    """``volume`` and ``handling`` name columns. Blank ones are guessed, and so are the times."""
    counted = table.column(volume, "volume") if volume.strip() else None
    timed = table.column(handling, "handling") if handling.strip() else None
    rest = [c for c in table.columns if c not in (counted, timed) and not _names_parts(c)]
    when, notes = _when(rest, alone=counted is None and len(rest) == 1)
    rest = [column for column in rest if column.name not in [used.name for used in when]]
    lengths, parts = list(filter(_is_named_duration, rest)), Columns()
    if not handling and len(table.columns) > 1:
        timed, parts = _handling(lengths)
    rest = [c for c in rest if c not in lengths] or [c for c in rest if c is not timed]
    counted, *added = _volumes(table, rest, counted, volume == ALL_COLUMNS)
    if not (handling or table.has_header) and len(rest) == 2 and rest[0] is counted:
        timed = rest[1]
    notes = [f"Times are from {' and '.join(shown(c.name) for c in when)}."] if when else notes
    return Chosen(counted, timed, when, notes, added, parts)


def _names_parts(column: Column) -> bool:
    """Whether a column names the days or sheets that were stacked, without being dates."""
    stacked = column.name in ("Day", "Sheet") and 2 * len(set(column.texts())) <= len(column)
    return stacked and not column.matches(r"\d{4}.*|\d\d?[./-]\d\d?[./-]\d+").all()


def _volumes(table: RawTable, rest: Columns, given: Column | None, every: bool) -> Columns:
    figures = [c for c in rest if c.matches(_NUMBER).mean() >= 0.3 and not _is_date(c)]
    figures = figures[len(figures) > 1 and _is_index(figures[0]) :]
    added = [column for column in figures if every and not _says(column, _OUTCOME, _TOTAL)]
    return [given] if given else added or [_volume(table, figures)]


def _says(column: Column, *patterns: str) -> bool:
    """Whether a pattern is in the name, with "avgTalk_time" taken as "avg talk time"."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", column.name).lower()
    return any(re.search(pattern, words) for pattern in patterns)


def _is_named_duration(column: Column) -> bool:
    if _says(column, _VOLUME) and not _says(column, r"time|duration|\baht\b|length"):
        return False  # "calls queued", "service calls"
    return not _says(column, _TIME) and _says(column, _HANDLING, _PART_OF_HANDLING, _NOT_HANDLING)


def _handling(lengths: Columns) -> tuple[Column | None, Columns]:
    """The mean handling time, or else the talk time with its other parts. A wait is neither."""
    means = [c for c in lengths if not _says(c, _TOTAL) and c.matches(r".*\d.*").any()]
    whole = [c for c in means if _says(c, _HANDLING)]
    talk = [c for c in means if _says(c, _PART_OF_HANDLING) and not _says(c, _NOT_HANDLING)]
    main = min(whole or talk, key=lambda column: not _says(column, _MEAN), default=None)
    return main, [c for c in means if main in talk and not whole and _says(c, _REST_OF_HANDLING)]


def _volume(table: RawTable, figures: Columns) -> Column:
    likely = [column for column in figures if not _says(column, _OUTCOME)] or figures
    for pattern in (_VOLUME, _OFFERED):
        named = [column for column in likely if _says(column, pattern)]
        if named and not (pattern == _OFFERED and any(_says(x, "forecast") for x in likely)):
            likely = named
    if not likely:
        remedy = "Give a number of arrivals for each interval"
        raise InvalidInputError(f"None of the columns {table.listed()} holds numbers.", remedy)
    if len(likely) == 1 and not _says(likely[0], _VOLUME):
        likely = figures  # "agents" is no likelier than "answered"
    if len(likely) > 1 and table.has_header:
        cause = f"The volumes could be in {' or '.join(shown(c.name) for c in likely[:5])}."
        raise InvalidInputError(cause, "Choose the column of volumes under More")
    return likely[0]


def _when(columns: Columns, alone: bool) -> tuple[Columns, list[str]]:
    """The columns that say when each interval starts, and a note on any that only seem to.

    A duration such as 0:02:35 reads as a clock time too, so the values decide: the times of
    intervals advance in equal steps.
    """
    dates, clocks, notes = [], [], []
    for column in columns:
        start = column if alone else _as_clock(_from_serial(column))
        if start.matches(r"[-+]?[\d,. ]+").mean() > 0.5 and not _is_date(start):
            continue
        times = written(start)
        dated = np.isfinite(times.days).mean() > 0.5 or times.loose is not None
        if np.isfinite(times.seconds).mean() <= 0.5:
            dates += [start] * bool(dated)
            continue
        steady, named = _steadiness(times.seconds), _says(column, _TIME)
        if _is_named_duration(column) and not dated and (steady < 0.8 or len(column) < 4):
            continue
        if dated and np.nanmin(times.seconds) == np.nanmax(times.seconds):
            dates.append(start)
        elif steady >= 0.5 or named or dated or times.twelve_hour:
            rank = (steady >= 0.5, not _says(column, _END), named, round(steady, 1))
            clocks.append((rank, start, dated))
        else:
            notes.append(f"{shown(column.name)} was not read as times: its steps are unequal.")
    dates.sort(key=lambda column: -len(column.labels[0]))
    if clocks:
        _, clock, dated = max(clocks, key=lambda found: found[0])
        return [clock] if dated else [*dates[:1], clock], []
    if dates and 2 * len(dates[0].labels[0]) > len(dates[0]):  # a row for each day
        return dates[:1], []
    return [], notes


def _steadiness(seconds: np.ndarray) -> float:
    """The share of steps that have the commonest length, if that could be an interval's.

    Rows may be out of order, but then the step must be a multiple of five minutes.
    """
    if (seen := seconds[np.isfinite(seconds)].round()).size == 1:
        return float(seen[0] % 300 == 0)
    best, in_file, in_order = 0.0, np.diff(seen), np.diff(np.unique(seen))
    for steps, grain in (in_file, 60 if seen.size < 5 else 1), (in_order, 300):
        sizes, counts = np.unique(steps[steps != 0] % 86400, return_counts=True)
        if not sizes.size or (usual := sizes[counts.argmax()]) % grain:
            continue
        if usual % 300 == 0 or counts.max() >= 0.8 * counts.sum() >= 0.4 * (seen.size - 1):
            gaps = counts[sizes % usual == 0].sum() if 300 <= usual <= 3600 else 0
            best = max(best, (counts.max() + max(gaps, counts.max())) / 2 / counts.sum())
    return float(best)


def _as_clock(column: Column) -> Column:
    """08:00–08:30 as 08:00; and under a name for times, 830, 8.30 and the hour 8 as clock times."""
    cells = pc.replace_substring_regex(column.cells, _DOTTED_SPAN, r"\1:\2")
    cells = pc.replace_substring_regex(cells, _SPAN, r"\1")
    if _says(column, "^hours?( of day)?$") and _is_index(column):
        cells = pc.replace_substring_regex(cells, r"^(\d+)$", r"\1:00")
    elif _says(column, _TIME) and not _is_index(column):
        packed = r"([01]?\d|2[0-3])\.?([0-5][05])"
        if column.matches(packed).all():
            clock = pc.replace_substring_regex(cells, f"^{packed}$", r"\1:\2")
            steady = _steadiness(written(replace(column, cells=clock)).seconds) >= 0.8
            cells = clock if steady else cells
    return replace(column, cells=cells)


def _from_serial(column: Column) -> Column:
    """A spreadsheet's count of days, under a name for dates or times, as a date or a time."""
    if not _says(column, _TIME, "^(date|day|timestamp)$"):
        return column
    dated = column.matches(r"[3-6]\d{4}(?:[.,]\d+)?").all()
    if not dated and not (column.matches(r"0(?:[.,]\d+)?").all() and len(column) > 1):
        return column
    days = np.array([float(text.replace(",", ".")) for text in column.texts()])
    if not (days % 1).any() and not _says(column, "date|day"):
        return column
    moments = np.datetime64("1899-12-30") + (days * 1440).round().astype("timedelta64[m]")
    part = slice(11, None) if not dated else slice(None if (days % 1).any() else 10)
    return replace(column, cells=pa.array([str(moment)[part] for moment in moments]))


def _is_date(column: Column) -> bool:
    """Whether it holds dates that look like numbers: 31.01.2026 or 20260131."""
    compact = r"20\d\d(?:0[1-9]|1[0-2])[0-3]\d"
    return bool(column.matches(rf"\d+\. ?\d\d?\. ?\d{{2,4}}|{compact}").mean() > 0.5)


def _is_index(column: Column) -> bool:
    """Whether it counts 1, 2, 3, … under a name that does not suggest volumes."""
    if _says(column, _VOLUME) or len(column) < 2 or not column.matches(r"\d{1,4}").all():
        return False
    return bool((np.diff(numbers(column)) % 24 == 1).all())
