"""The page's numbers against closed forms, and its words at the edges."""

import numpy as np
import pytest

import qcore
from qcore.analysis.evaluate import evaluate
from qcore.charts.blocks import Remark, Table, Tiles
from qcore.charts.chart import Chart
from qcore.lessons.content import on_stage
from qcore.pages.networks import answers, form, study, study_lines
from qcore.pages.networks.lesson import LESSON

TANDEM = {"stations": "a,1,1,1,,0.5;b,1,1.5", "routing": "a,b"}
LOOP = {"stations": "a,1,1;b,1,1", "routing": "a,b;b,a", "population": 3}
PAIR = {"stations": "a,1,1,1,,0.5;b,1,1", "routing": "a,b"}
CONSTANT_LINE = {"stations": "a,1,1,0,2,0.5;b,1,1,0,1", "routing": "a,b"}


def first(kind, **settings):
    return next(block for block in LESSON.run(**settings) if isinstance(block, kind))


def curve(chart, name, panel=0):
    return next(series for series in chart.panels[panel].series if series.name == name)


def network(**settings):
    return form.stated(LESSON.settle(**settings)).network


def ignore(share):
    pass


@pytest.mark.parametrize(
    ("settings", "basis"),
    [
        (TANDEM, "exact"),
        ({"example": "factory"}, "exact"),
        ({"stations": "a,1,1,0,,0.5", "routing": ""}, "exact"),
        (TANDEM | {"arrival_scv": 2}, "approximate"),
        (LOOP | {"stations": "a,1,1,0;b,1,1"}, "approximate"),
        (CONSTANT_LINE, "simulated"),
    ],
)
def test_the_best_answer_is_given_and_labelled(settings, basis):
    assert first(Chart, **settings).subtitle.endswith(basis)
    assert f"Throughput, {basis}" in first(Tiles, **settings).figures


def test_the_stations_times_are_those_of_mm1_and_add_up():
    chart = first(Chart, view="time", **TANDEM)
    a, b, total = (curve(chart, name) for name in ("a", "b", "Total, exact"))
    assert a.y == pytest.approx(1 / (1 - a.x))
    assert b.y == pytest.approx(1 / (2 / 3 - b.x))
    assert total.y == pytest.approx(a.y + b.y)
    assert "is 8 min. The largest part, 75%, is spent at “b”" in chart.point


def test_the_response_time_leaves_out_the_thinking():
    terminals = network(example="terminals", population=1)
    assert answers.response(evaluate(terminals)).value == pytest.approx(0.3 + 0.48 + 0.18)
    assert "Terminals" not in study.gains(terminals, "throughput", 2, 1, ignore)[1].index


def test_an_overloaded_network_is_drawn_with_the_most_that_it_can_take():
    assert "cannot keep up" in first(Chart, load=1.5).point
    assert "“Doctor” can keep up only below 0.25" in first(Chart, view="time", load=1.5).point
    assert "overloaded" in first(Remark, view="whatif", load=1.5).text


@pytest.mark.parametrize(
    ("scv", "rate", "words"),
    [(1, 0.7, "only below 0.667"), (2, 0.7, "is overloaded"), (2, 0.99, "is overloaded")],
)
def test_a_line_that_blocking_overloads_gives_no_means(scv, rate, words):
    chart, remark = LESSON.run(stations=f"a,1,1,{scv},,{rate};b,1,1,1,1", routing="a,b")
    assert "mean" not in chart.point and words in remark.text


def test_gains_are_those_of_mm1_and_mm2():
    _, gains = study.gains(network(**TANDEM), "mean_time_in_system", 2, 1, ignore)
    assert gains["faster"].tolist() == pytest.approx([(2 - 2 / 3) / 8, (6 - 1.2) / 8])
    assert gains["server"]["b"] == pytest.approx((6 - 1.5 / (1 - 0.375**2)) / 8)


def test_a_balanced_loop_has_the_known_throughput_within_its_bounds():
    chart = first(Chart, view="population", **LOOP)
    exact, best = curve(chart, "Exact"), curve(chart, "Best case")
    assert exact.y == pytest.approx(exact.x / (exact.x + 1))
    assert (exact.y <= np.interp(exact.x, best.x, best.y)).all()
    assert "0.75 a minute" in chart.point and "N* = 2" in chart.point


def test_two_equal_stations_with_a_buffer_give_the_textbook_throughput():
    exact = curve(first(Chart, view="buffers", **PAIR), "Exact")
    assert exact.y == pytest.approx((exact.x + 2) / (exact.x + 3))


def test_the_simulated_line_is_never_starved():
    line = study_lines.line_of(network(example="line"))
    row = study_lines.buffered(line, 1, True, 1, ignore)
    assert abs(row["value"] - row["exact"]) < row["high"] - row["low"] < 0.03


def test_the_decomposition_fails_at_the_end_of_the_bursty_line():
    _, waits, _ = study_lines.travel(network(example="bursts"), 1, ignore)
    last = waits.loc["Last"]
    assert last["approximate"] == pytest.approx(8.9, abs=0.05)
    assert last["low"] > 2 * last["approximate"]


def test_the_decomposition_sees_waits_behind_an_equal_constant_station():
    settings = {"stations": "a,1,1,0,,0.7;b,1,1,0", "routing": "a,b"}
    point = first(Chart, view="variability", **settings).point
    assert "furthest off at “b”" in point and "practically nobody waits" in point


def test_the_working_shows_the_traffic_equations_and_their_solution():
    rows = first(Table, view="working").cells
    assert rows[1] == ["2", "Doctor", "λ₂ = λ₁ + λ₃", "0.2667"]
    assert rows[2] == ["3", "Lab", "λ₃ = 0.25 λ₂", "0.06667"]


def test_the_table_of_mean_value_analysis_is_the_one_worked_by_hand():
    table = LESSON.run(view="working", **LOOP)[-1]
    assert table.frame.to_numpy() == pytest.approx(
        np.array([[n, (n + 1) / 2, (n + 1) / 2, n / (n + 1), n / 2, n / 2] for n in (1, 2, 3)])
    )


@pytest.mark.parametrize(
    ("view", "example"), [("population", "line"), ("buffers", "web"), ("variability", "terminals")]
)
def test_a_tab_that_does_not_suit_offers_a_network_that_does(view, example):
    values = LESSON.settle(view=view, example=example)
    _, button = on_stage(LESSON.blocks(values), LESSON, values)  # and nothing on how to read it
    assert first(Chart, view=view, **button.settings).point


@pytest.mark.parametrize("view", ["time", "whatif", "variability"])
def test_names_stay_text(view):
    chart = first(Chart, view=view, stations="<b>*x*,1,1,1,,0.5", routing="", speed=2)
    panels = chart.panels
    texts = [chart.subtitle, *(s.name for p in panels for s in p.series)]
    texts += [t for p in panels for axis in (p.x, p.y) for t in (axis.ticks or {}).values()]
    assert "&lt;b&gt;*x*" in " ".join(texts) and "<b>" not in " ".join(texts)
    assert "*x*" not in chart.point


def test_a_deadlock_is_named():
    with pytest.raises(qcore.DeadlockError, match="“a”"):
        LESSON.run(stations="a,1,1,1,1,1;b,1,1,1,1", routing="a,b;b,a,0.5")


def test_the_prompts_quote_the_pages_own_numbers():
    assert round(answers.response(evaluate(network())).value) == 49
    _, gains = study.gains(network(example="terminals", population=40), "throughput", 2, 1, ignore)
    assert 0 < gains["faster"]["CPU"] < 0.01
