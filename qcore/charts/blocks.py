"""What a view can show besides a chart."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any, Literal, TypeAlias

import pandas as pd

from qcore.charts.chart import Chart
from qcore.charts.formatting import num

_NUMERIC = re.compile(r"[-+−–.<>]?(\d|∞|$)|not available|invalid")


@dataclass(frozen=True)
class Table:
    """A table that stands alone. Headers say exact, approximate, simulated or printed.

    Numbers show ``digits`` significant digits, and a NaN shows as a dash. Text is plain,
    except for ``<sub>``. The columns named in ``quoted`` hold a visitor's text, which is shown
    and saved exactly as it is, and so are their headers. Rows past the first ``folded_after`` show
    only on request, but are always saved. Where cells hold several numbers, ``data`` has them one
    to a cell, for programs.
    """

    title: str
    subtitle: str
    frame: pd.DataFrame
    point: str = ""
    digits: int = 4
    quoted: Collection[str] = ()
    folded_after: int | None = None
    data: pd.DataFrame | None = None

    @property
    def headers(self) -> list[str]:
        return [str(name) for name in self.frame.columns]

    @property
    def verbatim(self) -> list[bool]:
        return [header in self.quoted for header in self.headers]

    @cached_property
    def cells(self) -> list[list[str]]:
        """The rows as they are shown."""
        return [[self._cell(value) for value in row] for row in self.frame.to_numpy(object)]

    @cached_property
    def numeric(self) -> list[bool]:
        """Which columns hold numbers, and so align to the right."""
        columns = zip(*self.cells[:20], strict=True)
        flags = [all(_NUMERIC.match(cell) for cell in column) for column in columns]
        return flags or [False] * len(self.headers)

    def _cell(self, value: object) -> str:
        if isinstance(value, Real) and not isinstance(value, bool):
            return num(float(value), self.digits)
        return "–" if value is None or value is pd.NA else str(value)


@dataclass(frozen=True)
class Remark:
    """A paragraph of Markdown. Pass a visitor's text through ``as_text`` first.

    A "reading" says how to read a figure. A note, a warning and a success are drawn in a box.
    """

    text: str
    kind: Literal["plain", "reading", "note", "warning", "success"] = "plain"


@dataclass(frozen=True)
class Tiles:
    """A few headline figures: labels, which may use ``<sub>``, and their values in words."""

    figures: Mapping[str, str]


@dataclass(frozen=True)
class Field:
    """The place of an ``inline`` control."""

    key: str


@dataclass(frozen=True)
class Menu:
    """A choice that depends on a visitor's data. ``settings`` gives the page's values for it."""

    label: str
    options: Mapping[str, str]
    value: str
    settings: Callable[[str], Mapping[str, Any]]


@dataclass(frozen=True)
class Form:
    """A table to correct, whose cells are plain text or controls. ``folded`` hides it at first."""

    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str | Field | Menu]]
    folded: bool = False


@dataclass(frozen=True)
class Button:
    """A button that changes some of the page's values."""

    label: str
    settings: Mapping[str, Any]
    primary: bool = False
    key: str = ""  # by which code finds it, whatever its label


@dataclass(frozen=True)
class Link:
    """A button that opens another page with these settings."""

    label: str
    page: str
    settings: Mapping[str, Any]


@dataclass(frozen=True)
class Download:
    """A file, made only when it is asked for. ``make`` gets the server's address, for links."""

    label: str
    name: str
    mime: str
    make: Callable[[str], str | bytes]


# Neighbours of these kinds share a row.
Action: TypeAlias = Button | Link | Download
Block: TypeAlias = Chart | Table | Remark | Tiles | Field | Form | Action
