"""Columns of text, held as Arrow arrays so that a million cells need no Python objects."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from qcore._util.arrays import Floats as Floats
from qcore._util.checks import shown
from qcore.logs.errors import AmbiguousLogError, ask

Cells: TypeAlias = Any  # a pyarrow array of strings, without nulls
Flags: TypeAlias = NDArray[np.bool_]
Whole: TypeAlias = NDArray[np.int64]
Digits: TypeAlias = Callable[[str], Floats]  # from a group of a pattern to its number in each cell

MISSING = frozenset(
    {"", "-", "--", "–", "—", ".", "?", "na", "n/a", "n.a.", "#n/a", "nan", "nat", "<na>", "null"}
    | {"none", "nil", "missing", "unknown", "\\n", "#value!", "#ref!", "#div/0!", "inf", "-inf"}
)
_NOTHING = f"(?i)^(?:{'|'.join(map(re.escape, sorted(MISSING)))})$"
_MONTH = "(?:jan|feb|m[aä]r|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]*"
_DAY = "(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*"
_DATA = re.compile(
    rf"(?:[-+−'(]?[.,]?|(?:{_DAY}\W+)?(?:{_MONTH}\W+)?|PT?)\d"
    rf"(?:[\W\d年月日時时分秒]|{_MONTH}|[a-z]{{1,4}}(?![a-z])|seconds?|minutes?|hours?)*+",
    re.IGNORECASE,
)


@dataclass(repr=False)
class Grid:
    """Every line of a file that holds anything, before the header has been found."""

    columns: list[Cells]
    lines: Whole
    separator: str | None = None
    """None where cells had types, as in a workbook; empty for text with one column."""
    notes: list[str] = field(default_factory=list)
    counts: Whole | None = None  # the number of cells on the first lines of text


@dataclass(frozen=True, eq=False, repr=False)
class Column:
    """A named column of trimmed text, and the line of each cell."""

    name: str
    cells: Cells
    lines: Whole
    separator: str | None = None
    likely_decimal: str | None = None  # by the evidence of the other columns

    def __len__(self) -> int:
        return len(self.cells)

    def texts(self) -> list[str]:
        return list(self.cells.to_pylist())

    def take(self, rows: Flags | Whole) -> "Column":
        cells = self.cells.filter(rows) if rows.dtype == bool else self.cells.take(rows)
        return replace(self, cells=cells, lines=self.lines[rows])

    @cached_property
    def sample(self) -> "Column":
        """Cells from all along the column, without the missing ones."""
        some = self.take(spread(len(self), 300))
        some = some.take(~some.missing())
        return some if some or len(self) <= 300 else self.take(~self.missing()).sample

    def top(self, size: int) -> "Column":
        return replace(self, cells=self.cells[:size], lines=self.lines[:size])

    def missing(self) -> Flags:
        return ~filled(self.cells) | matching(self.cells, _NOTHING)

    def matches(self, pattern: str) -> Flags:
        return flags(pc.match_substring_regex(self.cells, f"^(?:{pattern})$"))

    def share(self, pattern: str) -> float:
        """The share of a sample of the cells that match."""
        return float(some.matches(pattern).mean()) if len(some := self.sample) else 0.0

    @cached_property
    def labels(self) -> tuple[list[str], Whole]:
        """The different texts, and which of them each cell holds."""
        coded = self.cells.dictionary_encode()
        return coded.dictionary.to_pylist(), coded.indices.to_numpy()

    def codes(self) -> Whole:
        """A number for each cell, the same for the same text."""
        return np.asarray(self.cells.dictionary_encode().indices.to_numpy(), np.int64)

    def ask(self, row: int, doubt: str, option: str, *choices: str) -> AmbiguousLogError:
        """The refusal of a cell that can be read in several ways."""
        cell = shown(self.cells[row].as_py())
        cause = f"Column {shown(self.name)}, line {self.lines[row]}: {cell} {doubt}."
        return ask(cause, *({option: choice} for choice in choices))


Roles: TypeAlias = dict[str, Column]
ByRole: TypeAlias = dict[str, Floats]


def spread(size: int, most: int) -> Whole:
    """At most ``most`` rows, evenly from all along ``size`` of them."""
    return np.linspace(0, size - 1, min(size, most)).astype(np.int64)


def flags(array: Any) -> Flags:
    return np.array(array.to_numpy(zero_copy_only=False), dtype=bool)


def _buffers(cells: Cells) -> tuple[NDArray[np.int32], NDArray[np.uint8]]:
    """Where each cell begins, with the end of the last, and the bytes of all."""
    _, bounds, text = cells.buffers()
    edges = np.frombuffer(bounds, np.int32)[cells.offset : cells.offset + len(cells) + 1]
    return edges, np.frombuffer(text if text and text.size else b" ", np.uint8)


def filled(cells: Cells) -> Flags:
    return (edges := _buffers(cells)[0])[1:] > edges[:-1]


def joined(parts: Sequence[Cells]) -> Cells:
    """One array of them all, in NumPy's memory: its huge pages are far cheaper to fill."""
    pieces = [_buffers(part) for part in parts if len(part)]
    text = np.concatenate([own[edges[0] : edges[-1]] for edges, own in pieces])
    bounds, row = np.zeros(sum(map(len, parts)) + 1, np.int32), 0
    for edges, _ in pieces:
        np.add(edges[1:], bounds[row] - edges[0], out=bounds[row + 1 : row + edges.size])
        row += edges.size - 1
    return pa.StringArray.from_buffers(row, pa.py_buffer(bounds), pa.py_buffer(text))


def _end_bytes(cells: Cells, last: bool = False) -> NDArray[np.uint8]:
    """The first or last byte of each cell, and any byte for an empty one."""
    edges, text = _buffers(cells)
    at, ends = edges[1:] - 1 if last else edges[:-1], np.empty(len(cells), np.uint8)
    for k in range(0, at.size, 2**14):  # in pieces, since take() first widens its indices
        text.take(at[k : k + 2**14], mode="clip", out=ends[k : k + 2**14])
    return ends


def matching(cells: Cells, pattern: str) -> Flags:
    """Which cells match a pattern that cannot begin with a digit. That rules most out at once."""
    result = (_end_bytes(cells) - 48 > 9) & filled(cells)
    result[result] = flags(pc.match_substring_regex(cells.take(np.flatnonzero(result)), pattern))
    return result


def trimmed(cells: Cells) -> Cells:
    if len(cells) > 1000:  # seldom needed, and cheaper to rule out than to do
        text = _buffers(cells)[1].view(np.int8)
        ends = (_end_bytes(cells, last).view(np.int8) for last in (False, True))
        if all(x.min() > 32 for x in (text[:99], text)) or all((end > 32).all() for end in ends):
            return cells
    return pc.utf8_trim(cells, " \t\xa0\u2009\u200b\u200e\u200f\u202f\u3000\x00\x0c\n\r")


def looks_like_data(text: str) -> bool:
    """Whether a cell is a number, a date or a time rather than a name."""
    return len(text) < 80 and _DATA.fullmatch(text.strip()) is not None


def plain(text: str) -> str:
    """Text as it is compared: letter case and stray spaces do not count."""
    return " ".join(text.casefold().split())


def shapes(cells: Cells, pattern: re.Pattern[str]) -> Iterator[tuple[re.Match[str], Whole, Digits]]:
    """Match each shape of cell once, and read the digits of all cells of that shape together.

    A cell's shape is its text with every digit turned into 0, so a million dates have a handful.
    Yields the match, the rows, and a function from a group's name to its number in those rows.
    """
    if not len(cells):
        return
    starts, data = _buffers(cells)
    zeroed = pa.py_buffer(data.tobytes().translate(bytes.maketrans(b"123456789", b"0" * 9)))
    forms = pa.StringArray.from_buffers(len(cells), pa.py_buffer(starts), zeroed)
    codes = (coded := forms.dictionary_encode()).indices.to_numpy()
    order = np.argsort(codes.astype(np.min_scalar_type(len(coded.dictionary))), kind="stable")
    edges = np.concatenate([[0], np.cumsum(np.bincount(codes))])
    for k, form in enumerate(coded.dictionary.to_pylist()):
        if len(form) < 80 and (match := pattern.fullmatch(form)):
            rows = order[edges[k] : edges[k + 1]]
            yield match, rows, _reader(match, data, starts[rows].astype(np.intp))


def fraction(match: re.Match[str], read: Digits, group: str) -> Floats:
    """The digits of a group, taken as those after a decimal point."""
    return read(group) / 10.0 ** len(match[group] or "")


def _reader(match: re.Match[str], data: NDArray[np.uint8], at: Whole) -> Digits:
    def read(group: str) -> Floats:
        digits = len(match[group] or "")
        value: NDArray[Any] = np.zeros(at.size, np.int16 if digits <= 4 else np.float64)
        first = len(match.string[: match.start(group)].encode())
        for place in range(first, first + digits):
            value *= 10
            value += data[place:].take(at) - 48
        return value.astype(np.float64, copy=False)

    return read
