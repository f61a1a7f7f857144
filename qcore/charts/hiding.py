"""Curves that a visitor has switched off."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import replace

from qcore.charts.chart import Chart, Series


def with_hidden(chart: Chart, hide: Collection[str]) -> Chart:
    """Mark the curves that ``hide`` names. They stay in the legend, but are not drawn."""
    listed = [s for panel in chart.panels for s in panel.series if s.legend and s.name]
    curves = {s.curve: s.curve for s in listed} | _by_label(listed)
    entries = {curves[entry]: entry for entry in sorted(hide) if entry in curves}
    panels = [
        replace(p, series=[replace(s, hidden_by=entries.get(s.curve, "")) for s in p.series])
        for p in chart.panels
    ]
    return replace(chart, panels=panels)


def without_hidden(chart: Chart) -> Chart:
    """Drop the hidden curves, for export."""
    panels = [replace(p, series=[s for s in p.series if not s.hidden_by]) for p in chart.panels]
    return replace(chart, panels=panels)


def _by_label(listed: list[Series]) -> dict[str, str]:
    """Return the curves by the words of their labels, which is how older links name them."""
    curves, seen = {}, Counter[str]()
    for name, curve in {series.name: series.curve for series in listed}.items():
        words = "-".join(re.findall(r"[^\W\d_]+", re.sub("<.*?>", "", name).lower())) or "curve"
        seen[words] += 1
        curves[words if seen[words] == 1 else f"{words}-{seen[words]}"] = curve
    return curves
