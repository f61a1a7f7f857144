"""The transient page's numbers, and the frames that scrub through them."""

import json

import numpy as np
import plotly.graph_objects as go
import pytest

from qcore.charts.canvas import SCREENS, SLIDE
from qcore.charts.chart import Axis, Chart
from qcore.charts.render import specification
from qcore.charts.scrub import scrubbed
from qcore.exact.transient import transient
from qcore.pages.transient import study


@pytest.mark.parametrize("within", [0.01, 0.05, 0.5])
def test_the_mean_is_that_close_at_the_settling_time(within):
    for rho, time, _ in study.settling(within).to_numpy()[::2]:
        gap = 1 - transient(study.system(rho), time).mean_in_system * (1 - rho) / rho
        assert gap == pytest.approx(within, rel=1e-4)


@pytest.mark.parametrize("rho", [0.5, 1, 1.5])
def test_growth_meets_its_limit(rho):
    last = study.growth(rho, 10_000).iloc[-1]
    assert last["mean"] == pytest.approx(last["limit"], rel=0.01)


def test_grouped_states_keep_the_probability():
    run = study.evolution(study.system(0.95), 100, 1000)
    assert run.width > 1
    assert (run.laws.sum(axis=1) > 0.99).all()
    assert (np.diff(run.course["distance"]) <= 1e-12).all()


def test_scattered_arrivals_have_exponential_gaps():
    bins = study.gap_histogram(study.poisson_arrivals(2, 100_000, seed=1), 2)
    exact = (np.exp(-2 * (bins["t"] - 1 / 16)) - np.exp(-2 * (bins["t"] + 1 / 16))) * 8
    assert exact.between(bins["low"], bins["high"]).mean() >= 0.8


def step(height):
    chart = Chart("Title", f"height = {height}")
    panel = chart.panel(Axis("x"), Axis("y"))
    panel.line([0, 1], [1, 1], "Fixed")
    panel.line([0, 1], [0, height / 3], "Moving")
    return str(height), chart


def test_frames_carry_only_what_changes_on_fixed_axes():
    chart = scrubbed("Height", [step(1), step(2), step(30)], initial=1)
    figure = json.loads(go.Figure(specification(chart, SCREENS["laptop"])).to_json())
    first = figure["frames"][0]
    assert (first["traces"], first["data"]) == ([1], [{"type": "scatter", "y": [0, 1 / 3]}])
    assert ">height = 1<" in first["layout"]["title"]["text"]
    assert figure["layout"]["yaxis"]["range"] == [0, 10.5]
    assert figure["layout"]["sliders"][0]["active"] == 1


def test_frames_carry_long_series_to_six_digits():
    def curve(height):
        chart = Chart("Title", "Subtitle")
        chart.panel(Axis("x"), Axis("y")).line(range(20), [height / 3] * 20, "Moving")
        return str(height), chart

    figure = specification(scrubbed("Height", [curve(1), curve(2e-9)], 0), SCREENS["laptop"])
    assert [frame["data"][0]["y"][0] for frame in figure["frames"]] == [0.333333, 6.66667e-10]


def test_a_still_is_the_initial_step_without_a_slider():
    still = specification(scrubbed("Height", [step(1), step(3)], initial=1), SLIDE, still=True)
    assert "frames" not in still and "sliders" not in still["layout"]
    assert still["data"][1]["y"] == [0, 1]
