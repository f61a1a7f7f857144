"""A table that the visitor edits or pastes. Its value is one line of text, as the link holds it."""

import csv
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

import numpy as np

from qcore._util import typed
from qcore._util.text import listed
from qcore.errors import InvalidInputError
from qcore.lessons.controls import Control

# A cell, in quotes or bare, and the mark that ends it.
_CELL = re.compile(r' *(?:"((?:[^"]|"")*)" *|([^,;]*))(,|;|\Z)')


@dataclass(frozen=True)
class Column:
    """One column of a ``TableInput``.

    An empty cell means ``blank``, and is refused if there is none. A number lies from ``low`` to
    ``high``, or may be ``infinite``. Text with ``options`` is one of them.
    """

    key: str
    title: str
    kind: Literal["text", "number", "whole"] = "text"
    _: KW_ONLY
    low: float = 0
    high: float = 1e12
    infinite: bool = False
    options: Sequence[str] = ()
    blank: Any = ...
    help: str | None = None

    def read(self, cell: str) -> Any:
        """Read the value of a cell, or raise a ``ValueError``."""
        if not cell:
            if self.blank is ...:
                raise ValueError(cell)
            return self.blank
        if self.options:
            return self.options[[o.casefold() for o in self.options].index(cell.casefold())]
        if self.kind == "text":
            return cell
        value = typed.number(cell, whole=self.kind == "whole")
        if self.infinite and value == math.inf:
            return value
        if not self.low <= value <= self.high or (self.kind == "whole" and value % 1):
            raise ValueError(cell)
        return int(value) if self.kind == "whole" else value

    @property
    def remedy(self) -> str:
        if self.options:
            return f"Choose {listed(self.options, 'or')}"
        if self.kind == "text":
            return "Fill it in"
        kind = "a whole number" if self.kind == "whole" else "a number"
        low, high = (np.format_float_positional(end, trim="-") for end in (self.low, self.high))
        return f"Give {kind} from {low} to {high}" + (
            ", or “inf” for infinitely many" if self.infinite else ""
        )


@dataclass(frozen=True)
class TableInput(Control):
    """A table of up to ``most`` rows, with commas between cells and semicolons between rows.

    The value keeps whatever was typed, so that a mistake loses nothing. The view calls ``rows``,
    which checks the cells.
    """

    columns: Sequence[Column]
    most: int = 100
    longest: int = 6000

    def parse(self, text: str) -> str:
        if len(text) > self.longest:
            raise self._refuse(text, f"“{self.label}” takes at most {self.longest:,} characters")
        return text

    def rows(self, text: str) -> list[dict[str, Any]]:
        """Check the cells, and return each row that is not empty as a dict by column key."""
        table = [(place, row) for place, row in enumerate(self.cells(text), 1) if any(row)]
        table = [(place, row) for place, row in table if not self._is_heading(row)]
        if len(table) > self.most:
            raise InvalidInputError(
                f"“{self.label}” has {len(table):,} rows, but takes at most {self.most:,}. Delete "
                "some of them."
            )
        return [self._row(place, row) for place, row in table]

    def cells(self, text: str) -> list[list[str]]:
        """Split the text into cells as typed. Short rows are filled up with empty cells."""
        table: list[list[str]] = [[]]
        for quoted, bare, end in _CELL.findall(text) if text else ():
            table[-1].append((quoted.replace('""', '"') or bare).strip())
            if not end:
                break
            if end == ";":
                table.append([])
        rows = [_trimmed(row) for row in table if row]
        return [row + [""] * (len(self.columns) - len(row)) for row in rows]

    def text(self, rows: Iterable[Iterable[object]]) -> str:
        """Join cells into the one line that a link holds."""
        return ";".join(_line(row, ",") for row in rows)

    def lines(self, text: str) -> str:
        """Write the table as plain text with a line for each row, which ``pasted`` reads."""
        return "\n".join(_line(row, ", ") for row in self.cells(text))

    def pasted(self, lines: str) -> str:
        """Convert lines from a spreadsheet or a CSV file, with or without headings, to a value."""
        rows = []
        for line in filter(str.strip, lines.replace("\0", "").splitlines()):
            unquoted = re.sub(r'"[^"]*"', "", line)
            mark = next((mark for mark in "\t;" if mark in unquoted), ",")
            # Where commas and spaces part the cells, a bare comma between digits is a decimal one.
            if mark == "," and ", " in unquoted:
                line = re.sub(r'("[^"]*")|(?<![^ ,])(\d+,\d+)(?![^ ,])', _quoted, line)
            try:
                rows.append(next(csv.reader([line], delimiter=mark, skipinitialspace=True)))
            except csv.Error:  # a cell of enormous length, which ``parse`` refuses
                rows.append([line])
        if rows and self._is_heading(rows[0]):
            del rows[0]
        return self.text(rows)

    def _is_heading(self, row: Sequence[str]) -> bool:
        """Return whether a row names its columns: all of them, or one that holds numbers."""
        cells = _trimmed([cell.strip().casefold() for cell in row])
        pairs = zip(cells, self.columns, strict=False)
        named = [column for cell, column in pairs if cell in (column.key, column.title.casefold())]
        numeric = any(column.kind != "text" for column in named)
        return len(named) == len(cells) > 1 or (numeric and not any(map(typed.readings, cells)))

    def _row(self, place: int, cells: Sequence[str]) -> dict[str, Any]:
        if len(cells) > len(self.columns):
            titles = listed([f"“{column.title}”" for column in self.columns])
            raise InvalidInputError(
                f"Row {place} of “{self.label}” has {len(cells):,} cells, but the only columns are "
                f"{titles}. Delete the extra cells."
            )
        row = {}
        for column, cell in zip(self.columns, cells, strict=True):
            try:
                row[column.key] = column.read(cell)
            except ValueError as error:
                found = f"“{cell if len(cell) <= 40 else cell[:39] + '…'}”" if cell else "empty"
                remedy = error if isinstance(error, typed.UnclearError) else f"{column.remedy}."
                raise InvalidInputError(
                    f"In row {place} of “{self.label}”, “{column.title}” is {found}. {remedy}"
                ) from None
        return row


def _quoted(found: re.Match[str]) -> str:
    return found[1] or f'"{found[2]}"'


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max((place for place, cell in enumerate(cells, 1) if cell), default=0)]


def _line(row: Iterable[object], between: str) -> str:
    return between.join(_trimmed([_spelled(cell) for cell in row]))


def _spelled(cell: object) -> str:
    text = "" if cell is None else f"{cell:.15g}" if isinstance(cell, float) else str(cell)
    text = " ".join(text.split())
    return '"' + text.replace('"', '""') + '"' if re.search('[,;"]', text) else text
