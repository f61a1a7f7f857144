"""Names at the ends of curves, and the switch of scale."""

from itertools import pairwise

import numpy as np
import pytest

from qcore.charts.canvas import SCREENS
from qcore.charts.chart import Axis, Chart
from qcore.charts.hiding import with_hidden
from qcore.charts.render import specification
from qcore.charts.scales import switches, with_scale
from qcore.charts.style import Style

X = np.linspace(1, 10, 10)


def chart_of(curves, y=None):
    chart = Chart("Title", "Subtitle")
    panel = chart.panel(Axis("x"), y or Axis("y", zero=True))
    for name, values in curves.items():
        panel.line(X, values, name, name)
    return chart


def names(chart, size="laptop"):
    figure = specification(chart, SCREENS[size])
    at_ends = [note["text"] for note in figure["layout"]["annotations"]]
    return at_ends, [trace["name"] for trace in figure["data"] if trace["showlegend"]]


def test_a_curve_is_named_at_its_end_or_else_in_the_legend():
    chart = chart_of({"high": 2 * X, "low": X, "short": np.where(X < 5, X, np.nan)})
    assert names(chart) == (["low", "high"], ["short"])
    assert names(chart, "phone") == ([], ["high", "low", "short"])
    assert names(with_hidden(chart, {"high"})) == (["low"], ["high", "short"])


def test_names_of_curves_that_meet_do_not_overlap():
    layout = specification(chart_of(dict.fromkeys("abcde", X)), SCREENS["laptop"])["layout"]
    shifts = [note["yshift"] for note in layout["annotations"]]
    assert len(shifts) == 5 and all(b - a >= 16 for a, b in pairwise(shifts))


def test_a_series_without_a_named_style_needs_a_key():
    with pytest.raises(TypeError, match="needs a key"):
        chart_of({}).panels[0].line(X, X, "Blue", Style("blue"))


def test_only_an_axis_that_offers_it_changes_scale():
    chart = chart_of({"a": 10.0**-X}, Axis("y", range=(0, 1), switch=True))
    assert switches(chart) == {"y": False}
    panel = with_scale(with_scale(chart, "y", log=True), "x", log=True).panels[0]
    assert panel.y.log and not panel.x.log
    assert panel.y.range == pytest.approx((1e-7, 0.15))
