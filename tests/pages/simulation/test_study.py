from dataclasses import replace

import numpy as np
import pytest

from qcore.charts import axes
from qcore.pages.simulation import study, study_animation
from qcore.pages.simulation.lesson import LESSON
from qcore.pages.simulation.study_animation import ENTRY, EXIT, PLACES
from qcore.simulation import run

# The time and the number in system, as drawn by commit f6577c3.
RELEASED = [
    ({}, 11.969741, 10),
    ({"frame": 0}, 0.0, 0),
    ({"frame": 41}, 27.2644101, 13),
    ({"frame": 64}, 42.5590792, 0),
    ({"frame": 99}, 11.969741, 10),
    ({"arrivals": 5}, 135.7413695, 1),
    ({"arrivals": 75, "order": "LIFO", "patience": 3}, 6.0594591, 10),
]


QUEUES = [
    study.shop(45, 18, 3),
    study.shop(1, 120, 12),
    study.shop(120, 10, 2),
    study.shop(90, 18, 2, places=3, patience=2),
    study.shop(60, 20, 2, ca2=0, cs2=0, places=0),
    replace(study.shop(90, 18, 3), discipline="LIFO"),
    replace(study.shop(90, 18, 3, patience=9), discipline="SIRO"),
]


@pytest.mark.parametrize("queue", QUEUES)
def test_the_animation_accounts_for_every_customer(queue):
    film = study_animation.film(queue, 60, 3)
    assert len(film.rows) == 60 and film.in_system[-1] == 0
    for moment in map(film.at, np.linspace(0, film.end, 65)):
        present = film.in_system[film.times <= moment.t][-1]
        assert moment.count(*moment.states) == 60
        assert moment.count("waiting", "serving") == present
        desks = film.server[moment.states["serving"]]
        assert len(set(desks)) == len(desks) == min(present, queue.servers)


@pytest.mark.parametrize("queue", QUEUES)
def test_customers_glide_from_door_to_server_to_door(queue):
    film = study_animation.film(queue, 60, 3)
    times = np.arange(-3 * film.step, film.end + 4 * film.step, film.step / 40)
    places = np.array([(moment.x, moment.y) for moment in map(film.at, times)])
    assert np.abs(np.diff(places, axis=0)).max() < 0.5  # half a place in the line
    assert places[0, 0] == pytest.approx(ENTRY)
    assert places[-1, 0] == pytest.approx(np.where(film.served, EXIT, ENTRY))
    for i in np.flatnonzero(film.served):
        assert film.at(film.left[i]).y[i] == pytest.approx(film.server[i])


def test_a_line_at_rest_stands_in_order_of_arrival():
    film = study_animation.film(QUEUES[-2], 60, 3)
    longest = 0
    for moment in map(film.at, np.linspace(0, film.end, 300)):
        if not ((film.called <= moment.t) & (moment.t < film.called + film.step)).any():
            soon = film.left < moment.t + 2 * film.step
            line = np.flatnonzero(moment.states["waiting"])[:PLACES]
            assert (moment.x[line] + np.arange(line.size))[~soon[line]] == pytest.approx(0)
            longest = max(longest, line.size)
    assert longest > 3


@pytest.mark.parametrize(("settings", "t", "present"), RELEASED)
def test_released_links_open_at_the_moment_that_they_showed(settings, t, present):
    now = LESSON.run(**settings)[0].panels[1].series[-1]
    assert (now.x[1], now.y[1]) == pytest.approx((t, present))
    values = LESSON.settle(**settings) | {"time": 12.34}
    assert LESSON.read(LESSON.spell(values)) == (values, [])


def test_short_runs_scatter_around_the_printed_ones():
    table = LESSON.run(view="short")[1].frame
    assert table["Steady state, exact"].iloc[0] == pytest.approx(4.68165, abs=1e-5)
    low, high = table["95% of runs"].str.split(" to ", expand=True).astype(float).T.to_numpy()
    assert ((low < table["Printed run"]) & (table["Printed run"] < high)).all()


def test_the_rows_for_those_in_service():
    rows = LESSON.run(view="short")[1].frame.iloc[-6:]
    assert rows["Steady state, exact"].tolist() == pytest.approx([60 / 18] * 3 + [45 / 18] * 3)
    assert rows["Simulated mean"].iloc[:3].tolist() == pytest.approx([60 / 18] * 3, rel=0.03)
    printed = study.printed_runs(study.shop(45, 18, 3))
    for key, (whole, waiting) in study.IN_SERVICE.items():
        np.testing.assert_allclose(printed[key], printed[whole] - printed[waiting], atol=2e-5)


def test_500_waits_are_worth_at_most_ten_independent_ones():
    means = LESSON.run(view="short")[0].panels[0].series[4].x
    waits = run(study.shop(45, 18, 3), 100_000, seed=1, record=True).customers["wait"]
    assert len(means) == 200 and 3 < waits.var() / means.var() < 10


@pytest.mark.parametrize("view", ["exact", "convergence", "orders", "rush"])
@pytest.mark.parametrize("settings", [{}, {"cs2": 4, "arrivals": 52, "base": 48}])
def test_no_interval_runs_off_its_frame(view, settings):
    chart, *_ = LESSON.run(view=view, customers=30_000, **settings)
    for panel in chart.panels:
        bottom, top = axes.axis_range(panel, "y")
        for series in (series for series in panel.series if series.low is not None):
            ends = np.r_[series.low, series.high]
            places = [axes.position(panel.y, end) for end in ends[~np.isnan(ends)]]
            assert all(bottom <= place <= top for place in places), series.name


def test_disciplines_share_a_mean_and_differ_in_the_tail():
    runs = study.disciplines(study.shop(45, 18, 3), 300_000, 1, lambda share: None)
    means = [run.mean_wait.value for run in runs.values()]
    assert np.ptp(means) < 0.05 * means[0]
    tails = [runs[order].wait_quantile(0.99).value for order in ("FIFO", "SIRO", "LIFO")]
    assert tails == sorted(tails) and tails[-1] > 2 * tails[0]


def test_the_wait_peaks_after_the_rush():
    rates = study.rush_rates(30, 66, 90)
    frame = study.rush_hour(study.shop(30, 18, 3), rates, 200, 1, lambda share: None)
    assert frame["mean_wait"].idxmax() > rates.argmax() + 1
    assert frame["formula"].isna().tolist() == (rates >= 54 / 60).tolist()


@pytest.mark.parametrize("length", [30, 90, 210])
def test_a_rush_is_drawn_as_long_as_its_subtitle_says(length):
    (chart,) = LESSON.run(view="rush", length=length)
    raised = (chart.panels[0].series[0].y > 30 + 1e-9).sum()
    assert f"a rush of {raised * study.INTERVAL} min" in chart.subtitle
