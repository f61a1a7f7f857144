"""A figure as a description: panels and series, with no theme or size chosen yet.

Text may use Unicode and ``<sub>``. A NaN in a series is a gap; say why in ``Chart.notes``.

Every series has a key, which names its role for programs and links, and is unique in its panel.
A named style, such as "exact" or a method's, is also the key unless ``key`` is given. A key
"curve:part" marks a part of a curve, such as its band. A part is hidden together with its curve,
and has no legend entry unless ``legend`` says so. Keys are public: never build one from a label
or from a position in a list.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal
from urllib.parse import quote

import numpy as np
from numpy.typing import ArrayLike

from qcore.charts.style import Style, style_of

Kind = Literal["line", "arrows", "markers", "band", "bars", "spans", "heatmap", "regions", "flow"]


def station_key(name: str) -> str:
    """Return the key of a station's series. Punctuation in its name is percent-encoded."""
    return "station=" + re.sub(r"[^\w ]", lambda mark: quote(mark[0], safe=""), name)


@dataclass(frozen=True)
class Axis:
    """One axis of a panel. ``title`` includes the unit, and ``range`` is in data units.

    ``format`` is a d3 format such as ".0%". ``ticks`` maps positions to labels. ``zero`` keeps
    zero in view, and ``whole`` keeps ticks on whole numbers. ``switch`` lets the visitor choose
    between a linear and a log scale; in place of True it may give the range for the other scale.
    """

    title: str = ""
    log: bool = False
    range: tuple[float, float] | None = None
    format: str | None = None
    ticks: Mapping[float, str] | None = None
    zero: bool = False
    whole: bool = False
    hidden: bool = False
    switch: bool | tuple[float, float] = False


@dataclass(frozen=True)
class Series:
    """One curve, set of markers, band or map. ``name`` is its label.

    ``hidden_by`` is the entry of the ``hide`` parameter that hides it, if any does. ``extra``
    holds the options that only its kind has.
    """

    kind: Kind
    key: str
    name: str
    style: Style
    x: np.ndarray
    y: np.ndarray
    low: np.ndarray | None = None
    high: np.ndarray | None = None
    z: np.ndarray | None = None
    legend: bool = True
    hidden_by: str = ""
    extra: Mapping[str, Any] = field(default_factory=dict)

    @property
    def curve(self) -> str:
        """The key without its part."""
        return self.key.partition(":")[0]


@dataclass(frozen=True)
class Rule:
    """A line across a panel at one x or one y."""

    axis: Literal["x", "y"]
    at: float
    text: str
    style: Style


@dataclass(frozen=True)
class Label:
    """Text at a point, on the given side of it."""

    x: float
    y: float
    text: str
    side: str
    style: Style
    boxed: bool
    small: bool


@dataclass(frozen=True)
class Box:
    """A box of a flow diagram, coloured by ``share`` from 0 to 1. Its text is plain, not markup.

    A ``tag`` of one word makes it stand out, and ``hover`` holds further lines for the pointer.
    """

    name: str
    share: float
    headline: str
    detail: str
    tag: str = ""
    hover: Sequence[str] = ()


@dataclass(frozen=True)
class Arrow:
    """A flow between two boxes, by their positions. An end that is None is the outside.

    Such an arrow has ``words`` after its rate.
    """

    source: int | None
    target: int | None
    rate: float
    words: str = ""


@dataclass
class Panel:
    """One pair of axes. Series that share a name share one legend entry across panels."""

    x: Axis
    y: Axis
    title: str = ""
    weight: float = 1.0
    series: list[Series] = field(default_factory=list)
    rules: list[Rule] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)

    def line(
        self,
        x: ArrayLike,
        y: ArrayLike,
        name: str,
        style: str | Style = "exact",
        *,
        key: str = "",
        legend: bool | None = None,
        steps: bool = False,
        dots: bool = False,
    ) -> None:
        """A curve. ``steps`` holds each value until the next x; ``dots`` marks the points."""
        extra = {"steps": steps, "dots": dots}
        self._add("line", key, name, style, legend, extra, x=x, y=y)

    def arrows(self, paths: ArrayLike, head: int, name: str, style: Style, *, key: str) -> None:
        """Curves, as ``paths[curve, point, (x, y)]``, with arrowheads at the point ``head``."""
        points = np.asarray(paths, dtype=float)
        x, y = np.pad(points, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).reshape(-1, 2).T
        extra = {"heads": np.arange(x.size) % (points.shape[1] + 1) == head}
        self._add("arrows", key, name, style, False, extra, x=x, y=y)

    def markers(
        self,
        x: ArrayLike,
        y: ArrayLike,
        name: str,
        style: str | Style = "simulated",
        *,
        key: str = "",
        low: ArrayLike | None = None,
        high: ArrayLike | None = None,
        size: float = 8,
        text: Sequence[object] | None = None,
        legend: bool | None = None,
    ) -> None:
        """Points, with intervals if ``low`` and ``high`` are given, and ``text`` inside them."""
        extra = {"size": size, "text": text}
        self._add("markers", key, name, style, legend, extra, x=x, y=y, low=low, high=high)

    def band(
        self,
        x: ArrayLike,
        low: ArrayLike,
        high: ArrayLike,
        name: str,
        style: str | Style = "exact",
        *,
        key: str = "",
        legend: bool | None = None,
    ) -> None:
        """A shaded range."""
        gaps = np.full(np.shape(x), np.nan)
        self._add("band", key, name, style, legend, {}, x=x, y=gaps, low=low, high=high)

    def bars(
        self,
        x: ArrayLike,
        y: ArrayLike,
        name: str,
        style: str | Style = "exact",
        *,
        key: str = "",
        width: float | None = None,
        text: Sequence[str] | None = None,
        legend: bool | None = None,
    ) -> None:
        """Vertical bars at numbers or names. Bars at one x stand side by side."""
        self._add("bars", key, name, style, legend, {"width": width, "text": text}, x=x, y=y)

    def spans(
        self,
        y: ArrayLike,
        low: ArrayLike,
        high: ArrayLike,
        name: str,
        style: str | Style = "exact",
        *,
        key: str = "",
        text: Sequence[str] | None = None,
        legend: bool | None = None,
    ) -> None:
        """Horizontal bars from ``low`` to ``high``, as in a Gantt chart or a ranking."""
        self._add(
            "spans", key, name, style, legend, {"text": text}, x=high, y=y, low=low, high=high
        )

    def heatmap(
        self,
        x: ArrayLike,
        y: ArrayLike,
        z: ArrayLike,
        name: str,
        *,
        key: str,
        range: tuple[float, float],
        ticks: Mapping[float, str] | None = None,
        hover: ArrayLike | None = None,
    ) -> None:
        """``z[row of y, column of x]`` in colour; two-sided if ``range`` spans zero.

        ``hover`` is the value to report for each cell where ``z`` is a transform of it.
        """
        extra = {"range": range, "ticks": ticks, "hover": hover}
        self._add("heatmap", key, name, "exact", False, extra, x=x, y=y, z=z)

    def regions(
        self, x: ArrayLike, y: ArrayLike, z: ArrayLike, names: Mapping[str, str], *, key: str
    ) -> None:
        """A map of methods: ``z[row, column]`` indexes ``names``, their labels by their keys."""
        self._add("regions", key, "", "exact", True, {"kinds": list(names.items())}, x=x, y=y, z=z)

    def hline(self, y: float, text: str = "", style: str | Style = "reference") -> None:
        self.rules.append(Rule("y", float(y), text, style_of(style)))

    def vline(self, x: float, text: str = "", style: str | Style = "reference") -> None:
        self.rules.append(Rule("x", float(x), text, style_of(style)))

    def zero_line(self) -> None:
        """Draw the line y = 0, as an error panel needs."""
        self.hline(0, style=Style("ink", width=1.2))

    def label(
        self,
        x: float,
        y: float,
        text: str,
        side: str = "right",
        style: str | Style = "exact",
        *,
        boxed: bool = False,
        small: bool = False,
    ) -> None:
        """Put text beside a point. ``side`` is "centre", or such as "left" or "above right"."""
        self.labels.append(Label(float(x), float(y), text, side, style_of(style), boxed, small))

    def _add(
        self,
        kind: Kind,
        key: str,
        name: str,
        style: str | Style,
        legend: bool | None,
        extra: Mapping[str, Any],
        **values: ArrayLike | None,
    ) -> None:
        if not key and not isinstance(style, str):
            raise TypeError(f"The series {name!r} has no named style, so it needs a key.")
        arrays: dict[str, Any] = {k: np.atleast_1d(v) for k, v in values.items() if v is not None}
        key = key or str(style)
        legend = ":" not in key if legend is None else legend
        series = Series(kind, key, name, style_of(style), **arrays, legend=legend, extra=extra)
        self.series.append(series)


@dataclass
class Chart:
    """A figure that can stand alone on a slide.

    ``subtitle`` gives the parameter values, and ``notes`` are further lines under it. ``point``
    says in a sentence or two of Markdown what the figure shows for these values. Panels stack
    unless ``side_by_side``, and neighbours with equal axes share them. A curve that reaches the
    right-hand edge is named there if there is room, unless ``names_at_ends`` is turned off.
    """

    title: str
    subtitle: str
    point: str = ""
    side_by_side: bool = False
    notes: list[str] = field(default_factory=list)
    panels: list[Panel] = field(default_factory=list)
    names_at_ends: bool = True

    @property
    def heading(self) -> tuple[str, ...]:
        return self.title, self.subtitle, *self.notes

    def panel(self, x: Axis, y: Axis, *, title: str = "", weight: float = 1.0) -> Panel:
        """Add a panel and return it."""
        self.panels.append(Panel(x, y, title, weight))
        return self.panels[-1]

    def flow(self, boxes: Sequence[Box], arrows: Sequence[Arrow]) -> None:
        """Make the whole figure a diagram of boxes and arrows, which lays itself out."""
        names, shares = np.array([b.name for b in boxes]), np.array([b.share for b in boxes])
        extra = {"boxes": boxes, "arrows": arrows}
        drawn = Series(
            "flow", "flow", "", style_of("exact"), names, shares, legend=False, extra=extra
        )
        self.panels = [Panel(Axis(hidden=True), Axis(hidden=True), series=[drawn])]

    @property
    def as_flow(self) -> tuple[Sequence[Box], Sequence[Arrow]] | None:
        """The boxes and arrows, if this is such a diagram."""
        drawn = (s.extra for panel in self.panels for s in panel.series if s.kind == "flow")
        return next(((extra["boxes"], extra["arrows"]) for extra in drawn), None)
