"""Each kind of series as Plotly traces."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from qcore.charts.canvas import Canvas
from qcore.charts.chart import Panel, Series
from qcore.charts.style import DASHES, Style, style_of

Trace = dict[str, Any]

_TWO_SIDED = ("#053061", "#2f79b5", "#9bc9e0", "#f7f7f7", "#f8b999", "#d0602a", "#7f2704")
_ONE_SIDED = ("#f7fbff", "#c6dbef", "#6baed6", "#2171b5", "#08306b")


def traces(series: Series, panel: Panel, canvas: Canvas) -> list[Trace]:
    """Return the Plotly traces that draw ``series``. The caller assigns their axes."""
    common = {"name": series.name, "showlegend": series.legend, "opacity": series.style.opacity}
    common["meta"] = series.key
    if series.z is None:  # a click on a legend entry adds this to ``hide``, or takes it out
        common["legendgroup"] = series.hidden_by or series.curve
    x_format, y_format = (_hover_format(axis.format) for axis in (panel.x, panel.y))
    x_format = "" if series.x.dtype.kind in "OU" else x_format
    common["hovertemplate"] = f"%{{x{x_format}}}, %{{y{y_format}}}<extra>%{{fullData.name}}</extra>"
    return [common | trace for trace in _BUILDERS[series.kind](series, panel, canvas)]


def stroke(style: Style, canvas: Canvas) -> Trace:
    """Return Plotly's line properties for a style."""
    width = style.width * canvas.scale
    dash = ",".join(f"{length * width:.1f}px" for length in DASHES[style.dash]) or "solid"
    return {"color": canvas.colour(style.colour), "width": width, "dash": dash}


def _hover_format(tick_format: str | None) -> str:
    return ":.3~p" if tick_format and tick_format[-1] in "%p" else ":,.5~g"


def _to_list(values: Any) -> list[Any]:
    """Convert an array to lists, with None, which Plotly draws as a gap, for what is not finite."""
    array = np.asarray(values)
    listed: list[Any] = array.tolist()
    if array.dtype.kind == "f" and not (array.ndim == 1 and math.isfinite(sum(listed))):
        listed = np.where(np.isfinite(array), array.astype(object), np.array(None)).tolist()
    return listed


def _points(series: Series, panel: Panel) -> Trace:
    y = np.where(series.y > 0, series.y, np.nan) if panel.y.log else series.y
    return {"x": _to_list(series.x), "y": _to_list(y)}


def _marker(style: Style, canvas: Canvas, size: float) -> Trace:
    colour = canvas.colour(style.colour)
    edge = 1.6 * canvas.scale if style.symbol.endswith("-open") else 0
    line = {"width": edge, "color": colour}
    return {"color": colour, "size": size * canvas.scale, "symbol": style.symbol, "line": line}


def _line(series: Series, panel: Panel, canvas: Canvas) -> list[Trace]:
    dots = series.extra["dots"] or series.x.size == 1
    line = stroke(series.style, canvas) | {"shape": "hv" if series.extra["steps"] else "linear"}
    trace = {"type": "scatter", "mode": "lines+markers" if dots else "lines", "line": line}
    if dots:
        trace["marker"] = _marker(series.style, canvas, 7)
    return [trace | _points(series, panel)]


def _arrows(series: Series, panel: Panel, canvas: Canvas) -> list[Trace]:
    marker = _marker(series.style, canvas, 0) | {"symbol": "arrow", "angleref": "previous"}
    marker |= {"size": _to_list(series.extra["heads"] * round(12 * canvas.scale)), "opacity": 1}
    look = {"mode": "lines+markers", "line": stroke(series.style, canvas), "marker": marker}
    silent = {"hoverinfo": "skip", "hovertemplate": None}
    return [{"type": "scatter"} | look | silent | _points(series, panel)]


def _markers(series: Series, panel: Panel, canvas: Canvas) -> list[Trace]:
    marker = _marker(series.style, canvas, series.extra["size"])
    trace: Trace = {"type": "scatter", "mode": "markers", "marker": marker}
    trace["cliponaxis"] = not any(other.z is not None for other in panel.series)
    if (text := series.extra["text"]) is not None:
        ink = canvas.colour("ink" if series.style.symbol.endswith("-open") else "paper")
        font = {"size": round(0.5 * marker["size"]), "color": ink}
        trace |= {"mode": "markers+text", "text": list(text), "textfont": font}
    if series.low is not None and series.high is not None:
        trace["error_y"] = {
            "type": "data",
            "array": _to_list(series.high - series.y),
            "arrayminus": _to_list(series.y - series.low),
            "color": marker["color"],
            "thickness": 1.6 * canvas.scale,
            "width": 3 * canvas.scale,
        }
    nowhere = {"x": [None], "y": [None]}  # an empty trace would drop out of the legend
    return [trace | (_points(series, panel) if series.x.size else nowhere)]


def _band(series: Series, panel: Panel, canvas: Canvas) -> list[Trace]:
    assert series.low is not None and series.high is not None
    known = np.isfinite(series.low) & np.isfinite(series.high)
    x = series.x[known]
    return [
        {
            "type": "scatter",
            "mode": "lines",
            "x": _to_list(np.concatenate([x, x[::-1]])),
            "y": _to_list(np.concatenate([series.high[known], series.low[known][::-1]])),
            "fill": "toself",
            "fillcolor": canvas.colour(series.style.colour, 0.24 if canvas.dark else 0.16),
            "line": {"width": 0},
            "hoverinfo": "skip",
            "hovertemplate": None,
        }
    ]


def _bar_look(series: Series, canvas: Canvas) -> Trace:
    look: Trace = {"type": "bar", "marker": {"color": canvas.colour(series.style.colour, 0.78)}}
    look["marker"]["line"] = {"width": 0}
    if series.style.dash != "solid":
        look["marker"]["pattern"] = {"shape": "/", "solidity": 0.45, "size": 6 * canvas.scale}
    if (text := series.extra["text"]) is not None:
        look |= {"text": list(text), "textposition": "outside", "cliponaxis": False}
    return look


def _bars(series: Series, panel: Panel, canvas: Canvas) -> list[Trace]:
    return [_bar_look(series, canvas) | _points(series, panel) | {"width": series.extra["width"]}]


def _spans(series: Series, panel: Panel, canvas: Canvas) -> list[Trace]:
    assert series.low is not None and series.high is not None
    trace: Trace = _bar_look(series, canvas) | {
        "orientation": "h",
        "y": _to_list(series.y),
        "base": _to_list(np.broadcast_to(series.low, series.y.shape)),
        "x": _to_list(series.high - series.low),
        "width": 0.72,
        "offset": -0.36,
        "hovertemplate": "%{base:,.4~g} to %{x:,.4~g}<extra>%{fullData.name}</extra>",
    }
    trace["marker"]["line"] = {"width": 1, "color": canvas.colour("paper")}
    if "text" in trace and np.any(series.low):
        trace |= {"textposition": "inside", "insidetextanchor": "middle", "textangle": 0}
    return [trace]


def _cells(series: Series) -> Trace:
    cells = {"x": _to_list(series.x), "y": _to_list(series.y), "z": _to_list(series.z)}
    return {"type": "heatmap", "hoverongaps": False, "showlegend": False} | cells


def _heatmap(series: Series, panel: Panel, canvas: Canvas) -> list[Trace]:
    low, high = series.extra["range"]
    shades = _TWO_SIDED if low < 0 < high else _ONE_SIDED
    bar: Trace = {
        "title": {"text": series.name, "side": "right", "font": {"size": canvas.font}},
        "tickfont": {"size": canvas.font - 1},
        "thickness": canvas.font,
        "outlinewidth": 0,
    }
    if ticks := series.extra["ticks"]:
        bar |= {"tickvals": list(ticks), "ticktext": list(ticks.values())}
    hover = series.z if series.extra["hover"] is None else series.extra["hover"]
    look = {
        "zmin": low,
        "zmax": high,
        "colorscale": [[i / (len(shades) - 1), shade] for i, shade in enumerate(shades)],
        "colorbar": bar,
        "customdata": _to_list(hover),
        "hovertemplate": "%{x:,.4~g}, %{y:,.4~g}: %{customdata:,.3~g}<extra></extra>",
    }
    return [_cells(series) | look]


def _regions(series: Series, panel: Panel, canvas: Canvas) -> list[Trace]:
    assert series.z is not None
    kinds = series.extra["kinds"]
    fills = [canvas.colour(style_of(key).colour, 0.55) for key, _ in kinds]
    names = [[kinds[int(i)][1] if np.isfinite(i) else "" for i in row] for row in series.z]
    cells = _cells(series) | {
        "zmin": -0.5,
        "zmax": len(kinds) - 0.5,
        "colorscale": [[(i + e) / len(fills), f] for i, f in enumerate(fills) for e in (0, 1)],
        "showscale": False,
        "xgap": 1,
        "ygap": 1,
        "hovertext": names,
        "hovertemplate": "%{x:,.4~g}, %{y:,.4~g}: %{hovertext}<extra></extra>",
    }
    entry = {"type": "scatter", "mode": "markers", "x": [None], "y": [None]}
    swatch = {"symbol": "square", "size": canvas.font}
    return [cells] + [
        entry
        | {"name": name, "meta": f"{series.key}:{key}", "marker": swatch | {"color": fills[i]}}
        for i, (key, name) in enumerate(kinds)
        if (series.z == i).any()
    ]


_BUILDERS: dict[str, Callable[[Series, Panel, Canvas], list[Trace]]] = {
    "line": _line,
    "arrows": _arrows,
    "markers": _markers,
    "band": _band,
    "bars": _bars,
    "spans": _spans,
    "heatmap": _heatmap,
    "regions": _regions,
}
