"""Curves that a visitor has switched off."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import replace

from qcore.charts.chart import Chart


def curve_keys(chart: Chart) -> dict[str, str]:
    """A key for each name in the legend. It leaves out numbers, which move with the sliders."""
    keys, seen = {}, Counter[str]()
    listed = (s.name for panel in chart.panels for s in panel.series if s.legend and s.name)
    for name in dict.fromkeys(listed):
        words = "-".join(re.findall(r"[^\W\d_]+", re.sub("<.*?>", "", name).lower())) or "curve"
        seen[words] += 1
        keys[name] = words if seen[words] == 1 else f"{words}-{seen[words]}"
    return keys


def with_hidden(chart: Chart, keys: Collection[str]) -> Chart:
    """The curves of these keys stay in the legend, but are not drawn."""
    names = {name for name, key in curve_keys(chart).items() if key in keys}
    panels = [
        replace(panel, series=[replace(s, hidden=s.name in names) for s in panel.series])
        for panel in chart.panels
    ]
    return replace(chart, panels=panels)


def without_hidden(chart: Chart) -> Chart:
    """The chart as it is exported."""
    panels = [replace(p, series=[s for s in p.series if not s.hidden]) for p in chart.panels]
    return replace(chart, panels=panels)
