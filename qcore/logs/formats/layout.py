"""Find the header of a table below its titles, and the totals under its rows."""

import re
from itertools import compress
from statistics import median_low

import numpy as np

from qcore.logs.values.cells import MISSING, Column, Grid, Whole, looks_like_data, matching, plain
from qcore.logs.values.numbers import numbers

_TOTAL = r"(?:grand |sub-? ?)?totals?|totaal|totale|summe|gesamt|celkem|razem|итого|合計|合计"
_SUMMARY = re.compile(
    rf"(?:{_TOTAL}|sum|suma|somme|average|avg|mean|median|count|mittelwert|moyenne)\b.{{0,30}}"
    r"|\(?\d+ (?:rows?|records?)\b.*|end of \w+|(?:generated|exported|printed|source)\b.*"
)
_UNIT = re.compile(r"[(\[]?(m?s|secs?|seconds|mins?|minutes|h|hrs?|hours|days|[hms:]{4,8})[)\]]?")
_FAULT = r"^(?:about|approx|ca|[<>~≈#])\W*\d|^#.*!"


def rows_of(grid: Grid, rows: Whole) -> list[list[str]]:
    return [list(x) for x in zip(*(c.take(rows).to_pylist() for c in grid.columns), strict=True)]


class _Top:
    """The first rows of a file: which cells are data, and how full each row is."""

    def __init__(self, rows: list[list[str]]) -> None:
        self.rows, self.data = rows, [list(map(looks_like_data, row)) for row in rows]
        self.sizes = sizes = [sum(map(bool, row)) for row in rows]
        self.usual = median_low([sizes[i] for i, x in enumerate(self.data) if any(x)] or sizes)

    def blank(self, i: int) -> bool:
        return all(cell.lower() in MISSING for cell in self.rows[i])

    def has_units(self, i: int) -> bool:
        """Whether a row gives the units of the names above it, with "-" for none."""
        units = all(_UNIT.fullmatch(x.lower()) for x in self.rows[i] if x not in ("", "-"))
        under_names = self.sizes[i - 1] >= self.usual and (self.usual > 1 or i == 1)
        said = not self.blank(i) or (self.usual > 2 and not self.rows[i][0])
        return units and under_names and said

    def has_names(self, i: int, seen: int) -> bool:
        """Whether a row of words may be the header, below ``seen`` rows of data."""
        size, first = self.sizes[i], self.rows[i][0]
        if self.blank(i) or (_SUMMARY.fullmatch(plain(first)) and (size < 2 or seen)):
            return False
        below = next(filter(any, self.data[i:]), None)
        inside = seen and (below is None or self.data[:i].count(below) > min(2, i - 1))
        return 2 * size >= self.usual and (size > 1 or self.usual == 1 or not first) and not inside

    def is_faulty_row(self, i: int) -> bool:
        """Whether a line of words is data with a fault in it, and not a header under a title."""
        row, below = self.rows[i], [*compress(self.rows[i:], map(any, self.data[i:]))]
        if not below or any(re.search(_FAULT, cell.lower()) for cell in row):
            return True
        return any(x and (x == below[0][j] or x.lower() in MISSING) for j, x in enumerate(row))


def find_header(rows: list[list[str]]) -> tuple[list[str] | None, int]:
    """The names, and the first row of data: the header is the fullest row of words above data."""
    top, best, most, seen = _Top(rows), None, 0, 0
    for i, size in enumerate(top.sizes):
        if any(top.data[i]):
            seen += size >= top.usual
            if seen > 8 or (seen and most >= top.usual):
                break
        elif best == i - 1 and top.has_units(i):
            pairs = zip(rows[i - 1], rows[i], strict=True)
            return [f"{a} ({b.strip('()[]')})" if b.strip("-") else a for a, b in pairs], i + 1
        elif size >= most and top.has_names(i, seen) and (size > most or not top.is_faulty_row(i)):
            best, most = i, size
    if best is not None:
        return rows[best], best + 1
    i = next(i for i, size in enumerate(top.sizes) if 2 * size > top.usual)
    named = [kinds[0] for kinds in top.data[i : i + 2]] == [False, True]
    return (rows[i], i + 1) if named and rows[i][0].lower() not in MISSING else (None, i)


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
