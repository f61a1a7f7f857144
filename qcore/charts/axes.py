"""Axes, rules and labels as Plotly layout."""

import math
import re
import textwrap
from typing import Any

import numpy as np

from qcore.charts.canvas import Canvas
from qcore.charts.chart import Axis, Chart, Label, Panel, Rule
from qcore.charts.formatting import num, percent, power
from qcore.charts.traces import stroke

Layout = dict[str, Any]

# The mean width of a character, in font sizes, with room for wider fallback fonts.
_CHARACTER = 0.5
_TAG = re.compile(r"</?\w+>")


def text_width(text: str, font: float) -> float:
    """Estimate the width of a line of text, in pixels."""
    return len(_TAG.sub("", text)) * font * _CHARACTER


def wrap(text: str, font: float, pixels: float) -> list[str]:
    """Break text into lines that fit in ``pixels``, since Plotly clips text and never wraps it."""
    if text_width(text, font) <= pixels:
        return [text] if text else []
    unbroken = text.replace(" = ", "\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}")
    columns = max(int(pixels / (font * _CHARACTER)), 8)
    lines = textwrap.wrap(unbroken, columns, break_long_words=False, break_on_hyphens=False)
    if len(lines) > 1 and " " not in lines[-1] and lines[-2].count(" ") > 2:
        head, _, word = lines[-2].rpartition(" ")
        if len(word) + len(lines[-1]) < columns:  # so that no word stands alone
            lines[-2:] = head, f"{word} {lines[-1]}"
    return lines


def axis_layout(panel: Panel, which: str, pixels: float, canvas: Canvas) -> Layout:
    """Return the layout of a panel's x or y axis, which is ``pixels`` long."""
    axis: Axis = getattr(panel, which)
    room = pixels + (1.5 if which == "y" else 2) * canvas.font
    layout: Layout = {
        "title": {
            "text": "<br>".join(wrap(axis.title, canvas.font, room)),
            "font": {"size": canvas.font},
            "standoff": round(canvas.font * 0.6),
        },
        "visible": not axis.hidden,
        "automargin": True,
        "gridcolor": canvas.colour("grid"),
        "linecolor": canvas.colour("grey"),
        "tickcolor": canvas.colour("grey"),
        "tickfont": {"size": canvas.font - 1, "color": canvas.colour("muted")},
        "showline": which == "x",
        "showgrid": not any(series.z is not None for series in panel.series),
        "ticks": "outside" if which == "x" else "",
        "ticklabelstandoff": 0 if which == "x" else 4,
        "ticklabeloverflow": "allow",  # the margins make room, so Plotly need not measure each
        "zeroline": False,
        "exponentformat": "power",
        "minexponent": 5,
        "separatethousands": True,
    }
    most = max(int(pixels / (canvas.font * (4.2 if which == "x" else 2))), 3)
    ticks = axis.ticks
    if axis.log:
        layout["type"] = "log"
        ticks = ticks or _log_ticks(axis, _extent(panel, which), most)
    elif axis.whole and (extent := _extent(panel, which)) and abs(extent[1] - extent[0]) <= most:
        layout["dtick"] = 1
    if ticks:
        layout |= {"tickvals": [float(at) for at in ticks], "ticktext": list(ticks.values())}
    if axis.format:
        layout["tickformat"] = axis.format
    if axis.range:
        layout["range"] = [position(axis, end) for end in axis.range]
    elif axis.zero:
        layout["rangemode"] = "tozero"
    return layout


def rule_layout(rule: Rule, panel: Panel, suffix: str, canvas: Canvas) -> tuple[Layout, Layout]:
    """Return the shape that draws a rule, and the annotation that labels it."""
    along = "y" if rule.axis == "x" else "x"
    refs = {f"{rule.axis}ref": rule.axis + suffix, f"{along}ref": f"{along}{suffix} domain"}
    ends = {f"{rule.axis}0": rule.at, f"{rule.axis}1": rule.at, f"{along}0": 0, f"{along}1": 1}
    line = {"type": "line", "line": stroke(rule.style, canvas), "layer": "below"} | refs | ends
    axis = getattr(panel, rule.axis)
    at = position(axis, rule.at)
    low, high = (position(axis, end) for end in _extent(panel, rule.axis) or (rule.at, rule.at))
    far = at > low + 0.8 * (high - low)
    place = {
        rule.axis: at,
        along: 1,
        "xanchor": "right" if rule.axis == "y" or far else "left",
        "yanchor": "top" if rule.axis == "x" or far else "bottom",
        "xshift": 0 if rule.axis == "y" else (-3 if far else 3) * canvas.scale,
    }
    colour = "muted" if rule.style.colour == "grey" else rule.style.colour
    return line, _text(rule.text, colour, canvas) | refs | place


def label_layout(label: Label, panel: Panel, suffix: str, canvas: Canvas) -> Layout:
    """Return the annotation that puts a label beside its point."""
    across = ("right" in label.side) - ("left" in label.side)
    up = ("above" in label.side) - ("below" in label.side)
    layout: Layout = _text(label.text, label.style.colour, canvas) | {
        "x": position(panel.x, label.x),
        "y": position(panel.y, label.y),
        "xref": "x" + suffix,
        "yref": "y" + suffix,
        "xanchor": ("center", "left", "right")[across],
        "yanchor": ("middle", "bottom", "top")[up],
        "xshift": 4 * across * canvas.scale,
        "yshift": 3 * up * canvas.scale,
    }
    if label.small:
        layout["font"]["size"] = round(max(canvas.width / 80, 9), 1)
    return layout | {"bgcolor": canvas.colour("paper", 0.85)} if label.boxed else layout


def _text(text: str, colour: str, canvas: Canvas) -> Layout:
    font = {"size": canvas.font - 1, "color": canvas.colour(colour)}
    return {"text": text, "showarrow": False, "font": font}


def position(axis: Axis, value: float) -> float:
    """Convert a value to Plotly's axis coordinate, which is its logarithm on a log axis."""
    return math.log10(max(value, 1e-307)) if axis.log else float(value)


def extents(chart: Chart) -> dict[str, tuple[float, float]]:
    """Return the range of the data on each axis, by Plotly's axis names and in its coordinates.

    The browser holds an axis still during a drag for as long as this fits on it.
    """
    found = {}
    for index, panel in enumerate(chart.panels):
        if panel.y.hidden or any(series.z is not None for series in panel.series):
            continue  # diagrams and maps fill their frame
        for which, axis in (("x", panel.x), ("y", panel.y)):
            if reached := drawn(panel, which):
                ends = np.clip(reached, min(axis.range), max(axis.range)) if axis.range else reached
                name = f"{which}axis{index + 1 if index else ''}"
                found[name] = position(axis, ends[0]), position(axis, ends[1])
    return found


def axis_range(panel: Panel, which: str) -> tuple[float, float] | None:
    """Return an axis's range in Plotly's coordinates: the given one, or one that fits the data."""
    axis: Axis = getattr(panel, which)
    if axis.range:
        return position(axis, axis.range[0]), position(axis, axis.range[1])
    if not (reached := drawn(panel, which)):
        return None
    marks = [*reached, *(rule.at for rule in panel.rules if rule.axis == which)]
    marks += [getattr(label, which) for label in panel.labels]
    if axis.zero or (which == "y" and any(series.kind == "bars" for series in panel.series)):
        marks.append(0)
    places = [position(axis, at) for at in marks if math.isfinite(at) and (at > 0 or not axis.log)]
    low, high = min(places), max(places)
    room = (0.06 * (high - low) if which == "y" else 0) if high > low else 1
    return low if low == 0 and axis.zero and not axis.log else low - room, high + room


def _extent(panel: Panel, which: str) -> tuple[float, float] | None:
    axis: Axis = getattr(panel, which)
    return axis.range or drawn(panel, which)


def drawn(panel: Panel, which: str) -> tuple[float, float] | None:
    """Return the least and the greatest value of a panel's visible series along one axis."""
    axis: Axis = getattr(panel, which)
    shown = [series for series in panel.series if not series.hidden_by]
    arrays = [getattr(series, which) for series in shown]
    ranged = [series for series in shown if (series.kind == "spans") == (which == "x")]
    arrays += [end for series in ranged for end in (series.low, series.high)]
    values = np.concatenate([[]] + [a for a in arrays if a is not None and a.dtype.kind in "fiu"])
    values = values[np.isfinite(values) & ((values > 0) | (not axis.log))]
    return (values.min(), values.max()) if values.size else None


def _log_ticks(axis: Axis, extent: tuple[float, float] | None, most: int) -> dict[float, str]:
    """Return up to ``most`` ticks for a log axis. Plotly's own label 20 and 50 as 2 and 5."""
    if extent is None:
        return {}
    low, high = (position(axis, end) for end in sorted(extent))
    span = max(high - low, 1e-9)
    decades = range(math.floor(low) - 1, min(math.ceil(high) + 1, 308))
    multiples: tuple[float, ...] = (1,)
    if span < 0.7:
        multiples = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8) if span < 0.4 else (1, 1.5, 2, 3, 5, 7)
    elif 3 * span <= most:
        multiples = (1, 2, 5)
    stride = next(n for n in (1, 2, 3, 5, 10, 20, 50, 100, 200, 500) if span / n <= most)
    shown = [(m, e) for e in decades if e % stride == 0 for m in multiples]
    if multiples == (1,) and (low < -4.3 or high > 6.3):
        return {10.0**e: num(10**e) if e in (0, 1) else power(e) for _, e in shown}
    spell = percent if axis.format and axis.format[-1] in "%p" else num
    return {m * 10.0**e: spell(m * 10.0**e) for m, e in shown}
