"""Curves named at their right-hand ends, in the margin, where there is room."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from qcore.charts.axes import Layout, axis_range, text_width, wrap
from qcore.charts.canvas import Canvas
from qcore.charts.chart import Chart, Panel, Series
from qcore.charts.traces import stroke

_LEADER = 1.9  # the length of the line from a curve's end to its name, in font sizes
_NEAR_THE_EDGE = 0.9  # a curve that ends further left is named in the legend


@dataclass(frozen=True)
class End:
    """The label at the end of a curve. ``at`` is its height, in Plotly's axis coordinates."""

    series: Series
    panel: int
    at: float
    lines: list[str]

    def height(self, canvas: Canvas) -> float:
        return (1.3 * len(self.lines) + 0.05) * (canvas.font - 1)


def named_ends(chart: Chart, canvas: Canvas, heights: Sequence[float]) -> list[End]:
    """Choose the curves to label at their ends. ``heights`` are the panels', in pixels.

    Each label appears once, in the first panel that has its curve and room for it.
    """
    every = [series for panel in chart.panels for series in panel.series]
    if canvas.narrow or not chart.names_at_ends or any(series.z is not None for series in every):
        return []
    unnamed = {s.name for s in every if s.legend and s.name and not s.hidden_by}
    unnamed -= {s.name for s in every if s.kind != "line" and s.legend}
    ends: list[End] = []
    for index in range(len(chart.panels))[-1 if chart.side_by_side else 0 :]:
        panel, found = chart.panels[index], dict[str, End]()
        curves = [s for s in panel.series if s.name in unnamed and s.kind == "line"]
        if (
            not curves
            or not (across := axis_range(panel, "x"))
            or not (up := axis_range(panel, "y"))
        ):
            continue
        for series in curves:
            lines = wrap(series.name, canvas.font - 1, 0.16 * canvas.width)
            if len(lines) <= 2 and (at := _end(series, panel, across, up)) is not None:
                found.setdefault(series.name, End(series, index, at, lines))
        if sum(end.height(canvas) for end in found.values()) <= heights[index]:
            ends += found.values()
            unnamed -= set(found)
    return ends


def margin(ends: Sequence[End], canvas: Canvas) -> int:
    """Return the width in pixels that the labels need to the right of the panels."""
    widths = [text_width(line, canvas.font - 1) for end in ends for line in end.lines]
    return round(max(widths) + (_LEADER + 1) * canvas.font) if ends else 0


def name_layouts(
    ends: Sequence[End], span: tuple[float, float], pixels: float, suffix: str, canvas: Canvas
) -> list[tuple[End, Layout, Layout]]:
    """Return the leader line and the annotation of each label in a panel with y range ``span``."""
    scale = pixels / (span[1] - span[0])
    ends = sorted(ends, key=lambda end: (end.at - span[0]) * scale)
    wanted = [(end.at - span[0]) * scale for end in ends]
    places = _spread(wanted, [end.height(canvas) for end in ends], pixels)
    reach, refs = _LEADER * canvas.font, {"xref": f"x{suffix} domain", "yref": f"y{suffix}"}
    layouts = []
    for end, shift in zip(ends, (places - wanted).round(1).tolist(), strict=True):
        style = end.series.style
        line = stroke(replace(style, width=1.2), canvas)  # thin, so as not to pass for the curve
        leader: Layout = {"type": "line", "xsizemode": "pixel", "ysizemode": "pixel", "xanchor": 1}
        leader |= {"x0": 7, "x1": reach, "y0": 0, "y1": shift, "line": line, "opacity": 0.8}
        colour = canvas.colour("muted" if style.colour == "grey" else style.colour)
        text: Layout = {
            "text": "<br>".join(end.lines),
            "font": {"size": canvas.font - 1, "color": colour},
        }
        text |= {"x": 1, "xanchor": "left", "xshift": reach + 2, "y": end.at, "yshift": shift}
        text |= {"yanchor": "middle", "align": "left", "showarrow": False, "captureevents": True}
        layouts.append((end, refs | leader, refs | text))
    return layouts


def _end(
    series: Series, panel: Panel, across: tuple[float, float], up: tuple[float, float]
) -> float | None:
    """Return the height at which a curve ends, or None if that is far from the right edge."""
    if series.x.dtype.kind not in "fiu" or series.y.dtype.kind not in "fiu" or panel.y.hidden:
        return None
    known = np.isfinite(series.x) & np.isfinite(series.y) & ((series.y > 0) | (not panel.y.log))
    x, y = (
        np.log10(np.maximum(values[known], 1e-307)) if axis.log else values[known]
        for values, axis in ((series.x, panel.x), (series.y, panel.y))
    )
    shares = (x - across[0]) / (across[1] - across[0])
    inside = np.flatnonzero((shares <= 1 + 1e-9) & (min(up) <= y) & (y <= max(up)))
    if x.size < 2 or not inside.size:
        return None
    last = inside[np.argmax(shares[inside])]
    after = min(last + 1, x.size - 1)
    if shares[after] < _NEAR_THE_EDGE:
        return None
    at = np.interp(1, shares[[last, after]], y[[last, after]])
    inset = 1e-6 * abs(up[1] - up[0])  # Plotly drops a name that is a hair outside its axis
    return float(np.clip(at, min(up) + inset, max(up) - inset))


def _spread(wanted: Sequence[float], heights: Sequence[float], pixels: float) -> np.ndarray:
    """Move labels from their ascending ``wanted`` heights just far enough not to overlap."""
    sizes = np.array(heights)
    stacked = np.cumsum(sizes) - sizes / 2
    # Pushing crowded names up, and pushing them down, both work; so does the mean of the two.
    slack = np.array(wanted) - stacked
    slack = (np.maximum.accumulate(slack) + np.minimum.accumulate(slack[::-1])[::-1]) / 2
    places: np.ndarray = stacked + np.clip(slack, -sizes[0] / 2, pixels - stacked[-1])
    return places
