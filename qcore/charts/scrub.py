"""Live scrubbing: a chart's frames as Plotly frames, with a slider and Play and Pause buttons."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from qcore.charts.axes import Layout
from qcore.charts.canvas import Canvas
from qcore.charts.chart import Axis, Chart, Frames, Panel
from qcore.charts.style import colour
from qcore.charts.traces import Trace

_BUTTON_HEIGHT = 33  # fixed by Plotly


def scrubbed(
    label: str, steps: Sequence[tuple[str, Chart]], initial: int = 0, seconds: float = 6
) -> Chart:
    """The chart of step ``initial``, with a slider named ``label`` that runs through ``steps``.

    Every step has the same panels and series. Their values, rules and labels may differ, and so
    may the subtitle and notes. An axis without a range gets one that holds every step.
    Playing them all takes about ``seconds``.
    """
    charts = [chart for _, chart in steps]
    shapes = {tuple(tuple(s.kind for s in p.series) for p in chart.panels) for chart in charts}
    if len(shapes) != 1:
        raise ValueError("Every step needs the same panels and series. Draw a gap as NaN.")
    panels = [panel for chart in charts for panel in chart.panels]
    first = charts[initial].panels
    axes = [(_fixed(p.x, "x", panels), _fixed(p.y, "y", panels)) for p in first]

    def held(chart: Chart) -> Chart:
        if all(p.x is x and p.y is y for p, (x, y) in zip(chart.panels, axes, strict=True)):
            return chart
        pairs = zip(chart.panels, axes, strict=True)
        return replace(chart, panels=[replace(panel, x=x, y=y) for panel, (x, y) in pairs])

    frames = Frames(label, [(name, held(chart)) for name, chart in steps], initial, seconds)
    return replace(frames.steps[initial][1], frames=frames)


def _fixed(axis: Axis, which: str, panels: Sequence[Panel]) -> Axis:
    if axis.range:
        return axis
    drawn = [s for panel in panels if getattr(panel, which) == axis for s in panel.series]
    arrays = [getattr(series, which) for series in drawn]
    for series in drawn:
        if which == ("x" if series.kind == "spans" else "y"):
            arrays += [end for end in (series.low, series.high) if end is not None]
            arrays += [np.zeros(1)] if series.kind == "bars" else []
        elif series.kind == "bars" and series.x.dtype.kind in "fiu" and series.x.size:
            half = np.diff(np.unique(series.x)).min() / 2 if np.ptp(series.x) else 0.5
            arrays += [series.x - half, series.x + half]
    if any(array.dtype.kind not in "fiu" for array in arrays):
        return axis
    values = np.concatenate([[0.0] if axis.zero else [], *arrays])
    values = values[np.isfinite(values) & ((values > 0) | (not axis.log))]
    if not values.size:
        return axis
    low, high = (np.log10(end) if axis.log else end for end in (values.min(), values.max()))
    margin = (0.05 if which == "y" else 0) * (high - low) if high > low else 0.5
    ends = np.array([low if low == 0 and not axis.log else low - margin, high + margin])
    low, high = (10**ends if axis.log else ends).tolist()
    return replace(axis, range=(low, high))


def controls_height(canvas: Canvas) -> int:
    """The pixels that the slider and its buttons take, under the axis title."""
    return canvas.font + 42


def controls(frames: Frames, canvas: Canvas, drop: int) -> Layout:
    """The slider and its buttons, starting ``drop`` pixels below the plotting area."""

    def animate(names: list[str | None] | None, milliseconds: int = 0) -> Layout:
        options = {"mode": "immediate", "transition": {"duration": 0}}
        options["frame"] = {"duration": milliseconds}
        more = {"fromcurrent": True} if names is None else {}
        return {"method": "animate", "args": [names, options | more]}

    place = {"x": 0, "xanchor": "left", "y": 0, "yanchor": "top"}
    pace = min(round(1000 * frames.seconds / len(frames.steps)), 600)
    buttons = {
        "type": "buttons",
        "direction": "right",
        "showactive": False,
        "pad": {"t": drop + (controls_height(canvas) - _BUTTON_HEIGHT) // 2},
        # Plotly's hover colour is always pale, so the buttons are dark on pale in both themes.
        "bgcolor": colour("grid", dark=False),
        "bordercolor": canvas.colour("grey"),
        "font": {"size": canvas.font - 1, "color": colour("ink", dark=False)},
        "buttons": [{"label": "Play"} | animate(None, pace), {"label": "Pause"} | animate([None])],
    }
    slider = {
        "active": frames.initial,
        "pad": {"t": drop + 2, "l": round(4.6 * canvas.font) + 56, "b": 0},
        "currentvalue": {
            "prefix": f"{frames.label} = ",
            "offset": 5,
            "font": {"size": canvas.font - 1, "color": canvas.colour("ink")},
        },
        "font": {"size": 1, "color": "rgba(0,0,0,0)"},  # the current value stands for the ticks
        "ticklen": 0,
        "minorticklen": 0,
        "tickwidth": 0,
        "bgcolor": canvas.colour("blue"),
        "activebgcolor": canvas.colour("blue"),
        "borderwidth": 0,
        "transition": {"duration": 0},
        "steps": [{"label": name} | animate([str(i)]) for i, (name, _) in enumerate(frames.steps)],
    }
    return {"updatemenus": [place | buttons], "sliders": [place | slider]}


def changes(data: Sequence[list[Trace]], layouts: Sequence[Layout]) -> list[dict[str, Any]]:
    """Plotly frames from each step's traces and layout, holding only what differs between them."""
    varying = {i: keys for i, same in enumerate(zip(*data, strict=True)) if (keys := _vary(same))}
    moving = {key: [layout[key] for layout in layouts] for key in _vary(layouts)}
    moving |= {key: _levelled(moving[key]) for key in ("shapes", "annotations") if key in moving}
    moving["sliders"] = [[{"active": step}] for step in range(len(layouts))]  # follows Play
    return [
        {
            "name": str(step),
            "traces": list(varying),
            "data": [
                {"type": traces[i]["type"]} | {key: _rounded(traces[i].get(key)) for key in keys}
                for i, keys in varying.items()
            ],
            "layout": {key: values[step] for key, values in moving.items()},
        }
        for step, traces in enumerate(data)
    ]


def _levelled(steps: list[list[Layout]]) -> list[list[Layout]]:
    """Plotly merges a frame's list into the one on show, so what a step lacks must be unset."""
    unset = dict.fromkeys(key for items in steps for item in items for key in item)
    most = max(map(len, steps))
    return [
        [unset | item | {"visible": True} for item in items]
        + [{"visible": False}] * (most - len(items))
        for items in steps
    ]


def _vary(items: Sequence[dict[str, Any]]) -> list[str]:
    first = items[0]
    others = [item for item in items if item is not first]
    keys = dict.fromkeys(chain(first, *others))
    return [key for key in keys if any(item.get(key) != first.get(key) for item in others)]


def _rounded(value: Any) -> Any:
    """A long list of numbers to about six digits, which halves what is sent."""
    if not (isinstance(value, list) and len(value) > 12 and set(map(type, value)) == {float}):
        return value
    numbers = np.array(value)
    scale = 10 ** np.clip(5 - np.floor(np.log10(np.abs(numbers) + 1e-300)), 0, 300)
    return (np.round(numbers * scale) / scale).tolist()
