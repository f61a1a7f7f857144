import math
from dataclasses import replace

import plotly.graph_objects as go
import pytest

import qcore
from qcore.charts import exports
from qcore.charts.canvas import SCREENS, SLIDE
from qcore.charts.render import specification
from qcore.charts.style import heat
from qcore.pages.networks.figures.diagram import diagram


def station(mean, servers=1, capacity=None):
    return qcore.Station(qcore.Exponential(mean=mean), servers, capacity)


def computer(rate=0.2, disk="disk"):
    return qcore.Network(
        {"cpu": station(0.4), disk: station(2.0)},
        {"cpu": {disk: 0.6}, disk: {"cpu": 1}},
        arrivals={"cpu": qcore.Exponential(mean=1 / rate)},
    )


def drawn(network):
    return diagram(network, qcore.solve(network), "A computer")


def test_the_numbers_solve_the_traffic_equations():
    chart = drawn(computer())
    boxes, arrows = chart.as_flow
    assert [(b.headline, b.tag) for b in boxes] == [("20% busy", ""), ("60% busy", "BOTTLENECK")]
    assert {(a.source, a.target): a.rate for a in arrows} == pytest.approx(
        {(None, 0): 0.2, (0, 1): 0.3, (1, 0): 0.3, (0, None): 0.2}
    )
    assert "“disk”, whose server is busy 60% of the time (exact)" in chart.point
    data = exports.chart_data(chart)
    assert data[data.series == "utilisation"].value.tolist() == pytest.approx([0.2, 0.6])
    assert data[data.series == "flow"].to.tolist() == ["disk", "cpu"]


def test_lost_arrivals_do_not_enter():
    network = qcore.Network({"a": station(1, 1, 1)}, arrivals={"a": qcore.Exponential(mean=1)})
    chart = drawn(network)
    assert [arrow.rate for arrow in chart.as_flow[1]] == pytest.approx([0.5, 0.5])
    assert "50% of arrivals find no room" in chart.point


def test_an_overloaded_station_is_drawn():
    chart = diagram(computer(0.4), None, "A computer")
    assert [(b.headline, b.tag) for b in chart.as_flow[0]][1] == ("120% load", "OVERLOADED")
    assert chart.point.startswith("“disk” cannot keep up")


def test_ties_are_all_marked_and_thinking_is_never_the_bottleneck():
    stations = {"think": station(9, math.inf), "a": station(1), "b": station(1)}
    routing = {"think": {"a": 1}, "a": {"b": 1}, "b": {"think": 1}}
    chart = drawn(qcore.Network(stations, routing, population=1))
    assert [bool(box.tag) for box in chart.as_flow[0]] == [False, True, True]
    assert chart.as_flow[0][0].headline == "0.818 in service" and "tie" in chart.point


@pytest.mark.parametrize("canvas", [SCREENS["phone"], replace(SLIDE, dark=True)])
def test_names_stay_text_and_the_boxes_stay_still(canvas):
    slow, fast = (specification(drawn(computer(r, "<i>$x$")), canvas) for r in (0.01, 0.3))
    texts = "".join(text for trace in go.Figure(fast).data for text in trace.text or ())
    assert "&lt;i&gt;" in texts and "<i>" not in texts and "$" not in texts
    assert slow["layout"] == fast["layout"]
    assert [slow["data"][-1][k] for k in "xy"] == [fast["data"][-1][k] for k in "xy"]


@pytest.mark.parametrize("dark", [False, True])
def test_colours_keep_their_order_in_greyscale(dark):
    colours = [bytes.fromhex(heat(tenths / 10, dark)[1:]) for tenths in range(11)]
    greys = [0.3 * red + 0.59 * green + 0.11 * blue for red, green, blue in colours]
    assert greys == sorted(greys, reverse=not dark)
