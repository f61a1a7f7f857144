"""Draw the curves of pinned settings faintly under the current ones."""

from dataclasses import replace
from typing import Any

import numpy as np

from qcore.charts.chart import Axis, Chart, Panel, Series

_FAINT = 0.35


def can_pin(chart: Chart) -> bool:
    """Return whether a chart can be overlaid. Maps, diagrams and Gantt charts cannot."""
    return _can_overlay(chart.panels[0])


def with_pinned(chart: Chart, pinned: Chart, words: str) -> Chart:
    """Add faint copies of the curves of ``pinned``. ``words`` name the settings that differ."""
    earlier = {_titles(panel): panel for panel in pinned.panels}
    panels = [_overlaid(panel, earlier.get(_titles(panel))) for panel in chart.panels]
    note = f"Faint: pinned at {words}."
    if not any(_titles(panel) in earlier for panel in chart.panels):
        note = "The pinned curves have other axes, and are not drawn."
    return replace(chart, panels=panels, notes=[*chart.notes, note])


def _can_overlay(panel: Panel) -> bool:
    kinds = {series.kind for series in panel.series}
    return not kinds & {"heatmap", "regions", "spans"} and not panel.y.hidden


def _titles(panel: Panel) -> tuple[str, str, str]:
    return panel.title, panel.x.title, panel.y.title


def _overlaid(panel: Panel, earlier: Panel | None) -> Panel:
    if earlier is None or not _can_overlay(panel):
        return panel
    ghosts = [
        _ghost(_moved(series, earlier, panel)) for series in earlier.series if series.kind != "band"
    ]
    x, y = _widened(panel.x, earlier.x), _widened(panel.y, earlier.y)
    bars = [series for series in panel.series if series.kind == "bars"]
    others = [series for series in panel.series if series.kind != "bars"]
    return replace(panel, x=x, y=y, series=[*bars, *ghosts, *others])


def _moved(series: Series, earlier: Panel, panel: Panel) -> Series:
    """Put pinned bars and markers under their own labels, where the categories have changed."""
    for which in "xy":
        before, now = (_categories(getattr(each, which)) for each in (earlier, panel))
        if before and now and before != now and series.kind in ("bars", "markers"):
            places = {name: place for place, name in now.items()}
            moved = [
                places.get(before.get(np.round(at), ""), np.nan) + at - np.round(at)
                for at in getattr(series, which)
            ]
            changes: dict[str, Any] = {which: np.array(moved)}
            series = replace(series, **changes)
    return series


def _categories(axis: Axis) -> dict[float, str]:
    """Return the first line of each label of an axis whose ticks stand at 0, 1, 2 and so on."""
    ticks = axis.ticks or {}
    counted = sorted(ticks) == list(range(len(ticks)))
    return {at: label.partition("<br>")[0] for at, label in ticks.items()} if counted else {}


def _ghost(series: Series) -> Series:
    """Return a faint copy of a series, with no legend entry."""
    ghost = replace(series, key=f"{series.key}:pinned", name=f"{series.name}, pinned", legend=False)
    if series.kind == "bars":  # an outline, so that it does not take the place of a bar
        outline = replace(series.style, colour="ink", dash="dot", width=1.4, opacity=0.6)
        return replace(ghost, kind="line", style=outline, extra={"steps": False, "dots": True})
    return replace(ghost, style=replace(series.style, opacity=_FAINT * series.style.opacity))


def _widened(now: Axis, before: Axis) -> Axis:
    """Widen the range of ``now`` to cover that of ``before``, if both have one."""
    if now.range is None or before.range is None or now.log != before.log:
        return now
    ends = sorted([*now.range, *before.range], reverse=bool(now.range[0] > now.range[1]))
    return replace(now, range=(ends[0], ends[-1]))
