"""A flow diagram as Plotly traces, laid out for one size and theme."""

import math
import textwrap
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from qcore.charts.canvas import Canvas
from qcore.charts.chart import Arrow, Box, station_key
from qcore.charts.flow_layout import HALF_HEIGHT, FlowLayout, Route, lay_out
from qcore.charts.formatting import literal, num
from qcore.charts.style import heat
from qcore.charts.traces import Trace

_STEP = 0.9  # of the lattice, in font sizes
_HEADS = {(1, 0): "right", (-1, 0): "left", (0, 1): "down", (0, -1): "up"}
_Spot = tuple[float, float]


def flow_figure(
    boxes: Sequence[Box], arrows: Sequence[Arrow], canvas: Canvas, top: int
) -> tuple[list[Trace], dict[str, Any]]:
    """Return a flow diagram's traces and layout, below a heading ``top`` pixels high."""
    edge, step = canvas.font // 2, _STEP * canvas.font
    width = canvas.width - 2 * edge
    longest = max(_ems(box.name) for box in boxes)
    half_width = min(max(math.ceil((longest + 1) / (2 * _STEP)), 4), 5 if len(boxes) > 4 else 6)
    half_width = min(half_width, 5) if canvas.narrow else half_width
    # The heading may gain a line during a drag, so the layout does not depend on its height.
    rows = 0 if canvas.narrow else max(round((canvas.height - 7.5 * canvas.font) / step), 12)
    links = tuple((arrow.source, arrow.target) for arrow in arrows)
    laid = lay_out(len(boxes), links, half_width, round(width / step), rows)
    left, upper, right, lower = laid.bounds
    unit = min(width / (right - left + 2), (1 if canvas.narrow else 1.3) * step)
    height = round(unit * (lower - upper + 2)) if canvas.narrow else canvas.height - top - edge
    height = max(height, 6 * canvas.font)
    unit = min(unit, height / (lower - upper + 2))
    axis = {"visible": False, "fixedrange": True, "title": {"text": ""}}
    x, y = (left + right) / 2, (upper + lower) / 2
    layout = {
        "height": top + height + edge,
        "margin": {"l": edge, "r": edge, "t": top, "b": edge},
        "xaxis": axis | {"range": [x - width / unit / 2, x + width / unit / 2]},
        "yaxis": axis | {"range": [y + height / unit / 2, y - height / unit / 2]},
    }
    return _Pen(canvas, unit, half_width).draw(boxes, arrows, laid), layout


class _Pen:
    """Turns boxes and arrows into traces. Coordinates are grid steps of ``unit`` pixels."""

    def __init__(self, canvas: Canvas, unit: float, half_width: int) -> None:
        self.canvas, self.unit, self.half_width = canvas, unit, half_width
        self.font = unit / _STEP
        self.words: list[tuple[float, float, str, float, str]] = []

    def draw(self, boxes: Sequence[Box], arrows: Sequence[Arrow], laid: FlowLayout) -> list[Trace]:
        routed = list(zip(arrows, laid.routes, strict=True))
        data = self._arrows(routed)
        data.append(_area("label_backgrounds", self._labels(routed), self.canvas.colour("paper")))
        for box, centre in zip(boxes, laid.centres, strict=True):
            data += self._box(box, *centre)
        x, y, text, size, colour = map(list, zip(*self.words, strict=True))
        font = {"size": size, "color": colour}
        data.append(
            _trace("text", list(zip(x, y, strict=True)), mode="text", text=text, textfont=font)
        )
        names = {None: "outside"} | {place: box.name for place, box in enumerate(boxes)}
        tips = ["<br>".join(map(literal, (box.name, *box.hover))) for box in boxes]
        tips += [literal(f"{names[a.source]} → {names[a.target]}: {num(a.rate)}") for a in arrows]
        spots = [*laid.centres, *(route.label or route.corners[-1] for route in laid.routes)]
        sizes = [2 * HALF_HEIGHT * self.unit] * len(boxes) + [self.unit] * len(arrows)
        marker = {"size": sizes, "opacity": 0, "color": self.canvas.colour("grid")}
        hover = _trace("hover", spots, mode="markers", marker=marker, text=tips, hoverinfo="text")
        return [*data, hover]

    def _arrows(self, routed: Sequence[tuple[Arrow, Route]]) -> list[Trace]:
        """Draw the arrows, thicker for more flow. Those of one width share a trace, for speed."""
        most = max((arrow.rate for arrow, _ in routed), default=0) or 1
        lines: dict[tuple[str, str, int], list[_Spot | None]] = defaultdict(list)
        tips, symbols, colours = [], [], []
        for arrow, route in routed:
            colour = self.canvas.colour("blue" if arrow.words else "grey")
            *_, before, tip = route.corners
            dx, dy = _direction(before, tip)
            shaft = [*route.corners[:-1], (tip[0] - 0.6 * dx, tip[1] - 0.6 * dy)]
            kind = "external_flows" if arrow.words else "flows"
            lines[kind, colour, round(4 * arrow.rate / most)] += [*_rounded(shaft, 0.9), None]
            tips.append((tip[0] - 0.1 * dx, tip[1] - 0.1 * dy))
            symbols.append(f"arrow-{_HEADS[dx, dy]}")
            colours.append(colour)
        data = [
            _trace(
                f"{kind}:width={level}",
                points,
                line={"color": colour, "width": (0.09 + 0.035 * level) * self.font},
            )
            for (kind, colour, level), points in sorted(lines.items())
        ]
        marker = {"symbol": symbols, "color": colours, "size": 0.8 * self.font, "opacity": 1}
        heads = _trace("arrowheads", tips, mode="markers", marker=marker | {"line": {"width": 0}})
        return [*data, heads]

    def _labels(self, routed: Sequence[tuple[Arrow, Route]]) -> list[_Spot | None]:
        """Write the rates, and return the patches that clear the lines behind them."""
        patches: list[_Spot | None] = []
        for arrow, route in routed:
            if route.label is None:
                continue
            (x, y), rate = route.label, num(arrow.rate)
            if not arrow.words:
                half = min(0.9 * _ems(rate) / _STEP, 3.2) / 2 + 0.15
                self._write(x + route.side * (half - 1.75), y, rate, 0.9, 3.2)
                patches += [] if route.side else [*_outline(x, y - 0.6, y + 0.6, half, 0), None]
            elif route.corners[0][1] == route.corners[1][1]:
                self._write(x, y - 0.6, rate, 0.95, 3.8, "blue", bold=True)
                self._write(x, y + 0.6, arrow.words, 0.9, 3.8, "blue")
            else:
                self._write(x, y, f"{rate} {arrow.words}", 0.9, 6.6, "blue", bold=True)
        return patches

    def _box(self, box: Box, x: float, y: float) -> list[Trace]:
        half, colour = self.half_width, self.canvas.colour
        room, top, bottom = 2 * half - 0.7, y - HALF_HEIGHT, y + HALF_HEIGHT
        width = (0.17 if box.tag else 0.08) * self.font
        edge = {"color": colour("ink" if box.tag else "grey"), "width": width}
        outline, fill = _outline(x, top, bottom, half, 0.7), heat(box.share, self.canvas.dark)
        data = [_trace(station_key(box.name), outline, fill="toself", fillcolor=fill, line=edge)]
        names = _name_lines(box.name, room * _STEP)
        lines = [(name, 1 if len(names) == 1 else 0.85, True) for name in names]
        lines += [
            (box.headline, 1.05 if len(names) == 1 else 0.95, False),
            (box.detail, 0.8, False),
        ]
        if box.tag:
            left, right, rim = x - half, x + half, bottom - 1.2
            band = _rounded([(left, rim), (left, bottom), (right, bottom), (right, rim)], 0.7)
            data.append(_area(f"{station_key(box.name)}:tag", band, colour("ink")))
            self._write(x, bottom - 0.6, box.tag, 0.78, room, "paper", bold=True)
            bottom -= 1.2
        total = sum(size for _, size, _ in lines)
        leading = min(1.45, (bottom - top - 0.7) / total)
        at = (top + bottom - leading * total) / 2 + 0.15
        for text, size, bold in lines:
            self._write(x, at + leading * size / 2, text, size, room, bold=bold)
            at += leading * size
        return data

    def _write(
        self,
        x: float,
        y: float,
        text: str,
        size: float,
        room: float,
        colour: str = "ink",
        bold: bool = False,
    ) -> None:
        """Add text at ``size`` times the font size, or smaller if it is wider than ``room``."""
        pixels = round(min(size * self.font, room * self.unit / (_ems(text) or 1)), 1)
        shown = f"<b>{literal(text)}</b>" if bold else literal(text)
        self.words.append((x, y, shown, max(pixels, 1), self.canvas.colour(colour)))


def _area(key: str, points: Sequence[_Spot | None], colour: str) -> Trace:
    return _trace(key, points, fill="toself", fillcolor=colour, line={"width": 0})


def _trace(key: str, points: Sequence[_Spot | None], **look: Any) -> Trace:
    x, y = ([point and round(point[axis], 2) for point in points] for axis in (0, 1))
    plain = {"type": "scatter", "mode": "lines", "hoverinfo": "skip", "showlegend": False}
    if "line" in look:
        look["line"] |= {"simplify": False}  # or Plotly would cut the rounded corners
    return plain | {"meta": key, "x": x, "y": y} | look


def _direction(start: _Spot, end: _Spot) -> tuple[int, int]:
    return (end[0] > start[0]) - (end[0] < start[0]), (end[1] > start[1]) - (end[1] < start[1])


_ARC = [(1 - math.sin(t), 1 - math.cos(t)) for t in np.linspace(0, math.pi / 2, 7)]


def _rounded(corners: Sequence[_Spot], radius: float) -> list[_Spot]:
    """Round each corner of a path of horizontal and vertical segments with a quarter circle."""
    points = [corners[0]]
    for before, corner, after in zip(corners, corners[1:], corners[2:], strict=False):
        r = min(radius, math.dist(before, corner) / 2 + 0.1, math.dist(corner, after) / 2 + 0.1)
        (ax, ay), (bx, by) = _direction(corner, before), _direction(corner, after)
        (x, y), arc = corner, _ARC if r else _ARC[:1]
        points += [(x + r * (ax * s + bx * t), y + r * (ay * s + by * t)) for s, t in arc]
    return [*points, corners[-1]]


def _outline(x: float, top: float, bottom: float, half: float, radius: float) -> list[_Spot]:
    corners = [(x + half, top), (x + half, bottom), (x - half, bottom), (x - half, top)]
    return _rounded([(x, top), *corners, (x, top)], radius)


def _ems(text: str) -> float:
    """Estimate a text's width in font sizes, for bold Arial, the widest typeface that we use."""

    def width(letter: str) -> float:
        if letter in "mwMW@%…" or unicodedata.east_asian_width(letter) in "WF":
            return 1
        return 0.32 if letter in " .,:;'!|ijlftrI()-" else 0.74 if letter.isupper() else 0.58

    return sum(map(width, text))


def _name_lines(name: str, ems: float) -> list[str]:
    """Fit a name on one line or two. A longer one loses its middle, as its end may be a number."""
    name = " ".join(name.split())
    if 0.85 * _ems(name) <= ems or (" " not in name and 0.7 * _ems(name) <= ems):
        return [name]
    columns = max(int(len(name) * ems / (0.78 * _ems(name))), 4)
    lines = textwrap.wrap(name, columns)
    return lines if len(lines) <= 2 else [lines[0], "…" + name[1 - columns :].lstrip()]
