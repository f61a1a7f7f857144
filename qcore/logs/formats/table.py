"""Read CSV, TSV, a workbook or a DataFrame as a table of text, with the line of every row."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from qcore._util.checks import shown
from qcore.errors import InvalidInputError, arg
from qcore.logs.errors import AmbiguousLogError
from qcore.logs.formats import delimited, size_limits, sources, workbooks
from qcore.logs.formats.layout import find_header, find_totals, rows_of
from qcore.logs.values import cells as text
from qcore.logs.values.cells import Cells, Column, Flags, Grid, Whole, matching, plain, spread
from qcore.logs.values.numbers import plain_digits

Skipped = dict[int, str]  # the kind of each row that holds no data


@dataclass(frozen=True, eq=False, repr=False)
class RawTable:
    """The rows under the header. Lines count from 1; in a DataFrame, line 1 is the first row."""

    columns: tuple[Column, ...]
    lines: Whole
    broken: tuple[tuple[int, str], ...] = ()
    """The line and fault of each row that does not fit under the header."""
    has_header: bool = True
    sheets: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    left_out: int = 0  # the number of rows that were taken out as no customers of this queue

    @property
    def header(self) -> tuple[str, ...]:
        return tuple(column.name for column in self.columns)

    def __len__(self) -> int:
        return self.lines.size

    def column(self, name: object, option: str = "column") -> Column:
        """The column of this name, whatever its letter case; ``option`` is blamed if none is."""
        for column in sorted(self.columns, key=lambda column: column.name != name):
            if plain(column.name) == plain(str(name)):
                return column
        cause = f"{arg(option)} is {shown(name)}, but no column has that name."
        raise AmbiguousLogError(f"{cause} Give one of {self.listed()}.", option, (), self.header)

    def take(self, rows: Whole) -> "RawTable":
        """Some of the rows, without the account of those that were broken."""
        columns = tuple(column.take(rows) for column in self.columns)
        return replace(self, columns=columns, lines=self.lines[rows], broken=())

    def keeping(self, rows: Flags) -> "RawTable":
        left_out = self.left_out + int((~rows).sum())
        return replace(self.take(np.flatnonzero(rows)), broken=self.broken, left_out=left_out)

    def excerpt(self, mark: str) -> list[str]:
        """The header, the first rows and some from all along, as lines of text."""
        rows = np.union1d(spread(min(len(self), 60), 60), spread(len(self), 140))
        cells = zip(*(column.take(rows).texts() for column in self.columns[:120]), strict=True)
        return [mark.join(row)[:2000] for row in (self.header, *cells)]

    def listed(self) -> str:
        more = ", …" if len(self.columns) > 20 else ""
        return ", ".join(map(shown, self.header[:20])) + more


def read_table(source: object, sheet: Any = None, encoding: str | None = None) -> RawTable:
    """Read a path, bytes, an open file or a DataFrame. Unnamed columns are "column 1" and so on."""
    if isinstance(source, pd.Series | pd.DataFrame):
        return _from_frame(pd.DataFrame(source) if isinstance(source, pd.Series) else source)
    data, was_text = sources.load(source)
    if data.startswith(workbooks.BEGINNINGS) and not was_text:
        grid, sheets = workbooks.read_sheet(data, sheet)
        return replace(_from_grid(grid), sheets=sheets)
    data, notes = sources.as_utf8(data, "utf-8" if was_text else encoding)
    grid = delimited.split(data)
    grid.columns = grid.columns if data.isascii() else list(map(plain_digits, grid.columns))
    return _from_grid(replace(grid, notes=[*notes, *grid.notes]))


def _from_frame(frame: pd.DataFrame) -> RawTable:
    size_limits.check_shape(*frame.shape)
    named = [(str(name), frame.iloc[:, j]) for j, name in enumerate(frame.columns)]
    if isinstance(frame.index, pd.DatetimeIndex) or frame.index.name not in (None, *frame.columns):
        named.insert(0, (str(frame.index.name or "timestamp"), frame.index.to_series()))
    if not named or not len(frame):
        raise InvalidInputError("The DataFrame is empty. Give one with a row for each customer.")
    lines = np.arange(1, len(frame) + 1)
    pairs = zip(_distinct([name for name, _ in named]), named, strict=True)
    columns = tuple(Column(name, plain_digits(_as_text(x)), lines) for name, (_, x) in pairs)
    return RawTable(columns, lines, has_header=not isinstance(frame.columns, pd.RangeIndex))


def _as_text(values: "pd.Series[Any]") -> Any:
    if values.dtype.kind in "iufbM" or isinstance(values.dtype, pd.StringDtype):
        cells = pa.chunked_array(pa.array(values, from_pandas=True)).combine_chunks()
        return text.trimmed(pc.fill_null(cells.cast(pa.string()), ""))
    gaps = values.isna().tolist()
    texts = ["" if gap else workbooks.text(x) for x, gap in zip(values, gaps, strict=True)]
    return text.trimmed(pa.array([x.encode("utf-8", "replace") for x in texts], pa.string()))


def _distinct(names: list[str]) -> list[str]:
    result: dict[str, None] = {}
    for j, name in enumerate(names, 1):
        name = " ".join(name.encode("utf-8", "replace").decode().split())[:200] or f"column {j}"
        while name in result:
            name = f"{name} ({j})"
        result[name] = None
    return list(result)


def _kept(cells: Cells, keep: Flags) -> Cells:
    first, count = int(keep.argmax()), int(np.count_nonzero(keep))
    return cells[first : first + count] if keep[first : first + count].all() else cells.filter(keep)


def _from_grid(grid: Grid) -> RawTable:
    full = [text.filled(cells) for cells in grid.columns]
    if not any(cells.any() for cells in full):
        raise InvalidInputError("The file is empty. Give one with a row for each customer.")
    keep = np.logical_or.reduce(full)
    names, width, skipped = _header(grid, full, keep)
    if names is not None:
        again = keep.copy()
        for name, cells in sorted(zip(names, grid.columns, strict=True), key=lambda x: not x[0]):
            again &= again.any() and text.flags(pc.equal(cells, name))
        skipped |= dict.fromkeys(np.flatnonzero(again).tolist(), "repeated header")
    keep[list(skipped)] = False
    skipped |= dict.fromkeys(find_totals(grid, np.flatnonzero(keep)), "total or footer")
    keep[list(skipped)] = False
    over = keep & np.logical_or.reduce([np.zeros_like(keep), *full[width:]])
    broken = [(n, f"more cells than the {width} in the header") for n in grid.lines[over].tolist()]
    lines = grid.lines[keep := keep & ~over]
    size_limits.check_shape(lines.size, width)
    used = [j for j in range(width) if (names and names[j]) or full[j][keep].any()]
    titles = zip(used, _distinct([names[j] if names else "" for j in used]), strict=True)
    columns = [Column(x, _kept(grid.columns[j], keep), lines, grid.separator) for j, x in titles]
    notes = [*grid.notes, *["The file has no header."] * (names is None), *_passed(grid, skipped)]
    return RawTable(tuple(columns), lines, tuple(broken), names is not None, notes=tuple(notes))


def _header(grid: Grid, full: list[Flags], keep: Flags) -> tuple[list[str] | None, int, Skipped]:
    """The names, their number, and the titles and comments. ``keep`` loses the rows above data."""
    ticket = matching(grid.columns[0], r"^#(\w*\d+|N/A|[A-Z/0]+!)$")  # #1041, or a missing value
    comment = matching(grid.columns[0], "^(#|//|```)") & ~ticket
    top, width = np.flatnonzero(keep & ~comment)[:100], len(grid.columns)
    names, begin = find_header(rows_of(grid, top)) if top.size else (None, 0)
    start = top[begin] if begin < top.size else keep.size
    titles = top[: begin - bool(names)].tolist()
    if names and grid.counts is not None and start < grid.counts.size:
        width = max(int(grid.counts[top[begin - 1]]), *(j + 1 for j, x in enumerate(names) if x))
    if names is None and (above := np.flatnonzero(comment[:start])).size:
        last = rows_of(grid, above[-1:])[0]  # as in "#,arrival" or "# arrival,departure"
        if all(bool(x) == cells[start:].any() for x, cells in zip(last, full, strict=True)):
            names, comment[above[-1]] = [last[0].lstrip("#/ ") or "#", *last[1:]], False
    keep[:start] = False
    comments = dict.fromkeys(np.flatnonzero(comment).tolist(), "comment")
    return names, width, comments | dict.fromkeys(titles, "title")


def _passed(grid: Grid, skipped: Skipped) -> list[str]:
    some = ", ".join(f"{grid.lines[row]} ({skipped[row]})" for row in sorted(skipped)[:8])
    more = f" and {len(skipped) - 8:,} more" if len(skipped) > 8 else ""
    return [f"Lines that hold no data were passed over: {some}{more}."] if skipped else []
