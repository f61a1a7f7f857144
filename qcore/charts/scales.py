"""The visitor's choice between a linear and a logarithmic axis."""

from dataclasses import replace

from qcore.charts.axes import drawn
from qcore.charts.chart import Axis, Chart, Panel

_DECADES = 6  # at most, on an axis that was designed as linear


def switches(chart: Chart) -> dict[str, bool]:
    """Return whether "x" and "y" are logarithmic, for each axis that the visitor may switch."""
    axes = [(which, getattr(panel, which)) for panel in chart.panels[::-1] for which in "yx"]
    return {which: axis.log for which, axis in axes if axis.switch}


def with_scale(chart: Chart, which: str, log: bool) -> Chart:
    """Put every switchable x or y axis on a logarithmic or a linear scale."""

    def rescaled(panel: Panel) -> Panel:
        axis = getattr(panel, which)
        if not axis.switch or axis.log == log:
            return panel
        # Equal axes stay equal, so that their panels still share them.
        twins = [other for other in chart.panels if getattr(other, which) == axis]
        return _with_axis(panel, which, _other(axis, twins, which))

    return replace(chart, panels=list(map(rescaled, chart.panels)))


def _with_axis(panel: Panel, which: str, axis: Axis) -> Panel:
    return replace(panel, x=axis) if which == "x" else replace(panel, y=axis)


def _other(axis: Axis, panels: list[Panel], which: str) -> Axis:
    """Return ``axis`` on its other scale, with a range that suits the data of ``panels``."""
    given = axis.switch if isinstance(axis.switch, tuple) else None
    other = replace(axis, log=not axis.log, range=given, ticks=None, zero=axis.log and which == "y")
    if other.log and not given:
        ends = [end for p in panels for end in drawn(_with_axis(p, which, other), which) or ()]
        if ends and min(ends) < max(ends) / 10**_DECADES:
            return replace(other, range=(max(ends) / 10**_DECADES, 1.5 * max(ends)))
    return other
