"""Find the header of a table below its titles, and the totals under its rows."""

import re
from statistics import median_low
from typing import Any

import numpy as np
import pyarrow.compute as pc

from qcore.logs.values.cells import (
    MISSING,
    Column,
    Flags,
    Grid,
    Whole,
    flags,
    looks_like_data,
    plain,
    worded,
)
from qcore.logs.values.numbers import numbers

_TOTAL = r"(?:grand |sub-? ?)?totals?|totaal|totale|summe|gesamt|celkem|razem|итого|合計|合计"
_SUMMARY = re.compile(
    rf"(?:{_TOTAL}|sum|suma|somme|average|avg|mean|median|count|mittelwert|moyenne)\b.{{0,30}}"
    r"|\(?\d+ (?:rows?|records?)\b.*|end of \w+|(?:generated|exported|printed|source)\b.*"
)
_UNIT = re.compile(r"[(\[]?(m?s|secs?|seconds|mins?|minutes|h|hrs?|hours|days|[hms:]{4,8})[)\]]?")


def rows_of(grid: Grid, rows: Whole) -> list[list[str]]:
    return [list(x) for x in zip(*(c.take(rows).to_pylist() for c in grid.columns), strict=True)]


def matching(cells: Any, pattern: str) -> Flags:
    """Which cells match a pattern that cannot begin with a digit."""
    result, rows = np.zeros(len(cells), bool), worded(cells)
    result[rows] = flags(pc.match_substring_regex(cells.take(rows), pattern))
    return result


def find_header(rows: list[list[str]]) -> tuple[list[str] | None, int]:
    """The names, and the first row of data: the header is the fullest row of words above data."""
    if not rows:
        return None, 0
    data = [[looks_like_data(cell) for cell in row] for row in rows]
    sizes = [sum(map(bool, row)) for row in rows]
    usual = median_low([n for n, row in zip(sizes, data, strict=True) if any(row)] or sizes)
    best: tuple[int, int] | None = None
    seen = 0
    for i, row in enumerate(rows):
        if any(data[i]):
            seen += sizes[i] >= usual
            if seen > 8 or (best and seen and best[0] >= usual):
                break
            continue
        blank = all(cell.lower() in MISSING for cell in row)
        units = all(_UNIT.fullmatch(cell.lower()) for cell in row if cell not in ("", "-"))
        under_header = best and best[1] == i - 1 and best[0] >= usual and (usual > 1 or i == 1)
        if under_header and units and (not blank or (usual > 2 and not row[0])):  # "-": no unit
            pairs = zip(rows[i - 1], row, strict=True)
            return [f"{a} ({b.strip('()[]')})" if b.strip("-") else a for a, b in pairs], i + 1
        if blank or (_SUMMARY.fullmatch(plain(row[0])) and (sizes[i] < 2 or seen)):
            continue
        wide = 2 * sizes[i] >= usual and (sizes[i] > 1 or usual == 1 or not row[0])
        below = next((kinds for kinds in data[i:] if any(kinds)), None)
        inside = i > 0 and seen > 0 and (below is None or data[:i].count(below) > min(2, i - 1))
        if wide and not inside and (best is None or sizes[i] >= best[0]):
            if best and sizes[i] == best[0] and (below is None or _is_row(rows, data, i)):
                continue
            best = sizes[i], i
    if best:
        return rows[best[1]], best[1] + 1
    i = next(i for i, size in enumerate(sizes) if 2 * size > usual)
    if (
        len(rows) > i + 1
        and not data[i][0]
        and data[i + 1][0]
        and rows[i][0].lower() not in MISSING
    ):
        return rows[i], i + 1
    return None, i


def _is_row(rows: list[list[str]], data: list[list[bool]], i: int) -> bool:
    """Whether a line of words is data with a fault in it, rather than a header under a title."""
    if any(re.search(r"^(?:about|approx|ca|[<>~≈#])\W*\d|^#.*!", x.lower()) for x in rows[i]):
        return True
    below = next(row for row, kinds in zip(rows[i:], data[i:], strict=True) if any(kinds))
    return any(x and (x == y or x.lower() in MISSING) for x, y in zip(rows[i], below, strict=True))


def find_totals(grid: Grid, rows: Whole) -> list[int]:
    """Rows labelled as totals anywhere, and other summaries at the foot."""
    labelled = matching(grid.columns[0], f"(?i)^(?:{_TOTAL}):?$")
    found: list[int] = rows[labelled[rows]].tolist()
    if len(found) > max(1, rows.size / 3):
        return []
    foot = rows[1:][-8:][::-1]
    for row, cells in zip(foot.tolist(), rows_of(grid, foot), strict=True):
        if not _SUMMARY.fullmatch(plain(next(cell for cell in cells if cell))):
            break
        found.append(row)
    if not found and rows.size > 3 and _sums_up(grid, rows):
        found.append(int(rows[-1]))
    return found


def _sums_up(grid: Grid, rows: Whole) -> bool:
    """Whether the last row, without a label, holds nothing but the sums of its columns."""
    last = rows_of(grid, rows[-1:])[0]
    if last[0] or not grid.columns[0][int(rows[-2])].as_py():
        return False
    for cells, text in zip(grid.columns, last, strict=True):
        if text:
            column = Column("", cells, grid.lines).take(rows)
            values = numbers(column, "," if "," in text and "." not in text else ".")
            if not abs(np.nansum(values[:-1]) - values[-1]) < 1e-4 * values[-1]:
                return False
    return True
