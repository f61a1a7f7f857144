import re

import numpy as np
import pytest

import qcore
from qcore.charts.blocks import Link
from qcore.pages.catalogue import lesson_at
from qcore.pages.explore.lesson import LESSON
from qcore.pages.explore.question import PARAMETERS


def curves(**settings):
    chart = LESSON.run(**settings)[-1]
    return {series.key: series for series in chart.panels[0].series}


def test_it_opens_on_the_wait_against_the_load_for_four_teams():
    for servers in (1, 2, 5, 10):
        curve = curves()[f"servers={servers}"]
        rho, wait = curve.x[curve.x < 1], curve.y[curve.x < 1]
        assert wait == pytest.approx(qcore.erlang_c(servers, servers * rho) / servers / (1 - rho))
        assert np.isnan(curve.y[curve.x >= 1]).all() and (rho > 0.9).sum() > 10


def test_each_curve_stops_at_its_own_overload():
    for key, curve in curves(x="arrival_rate", each="1, 3", mean_service=0.5).items():
        last = curve.x[np.isfinite(curve.y)].max()
        assert 0.99 < last * 0.5 / int(key[-1]) < 1


def test_a_load_stays_fixed_while_the_servers_or_the_service_change():
    (curve,) = curves(x="servers", by="load", each="0.7", measure="utilization").values()
    assert curve.y == pytest.approx(0.7)
    (curve,) = curves(x="mean_service", by="none", measure="utilization").values()
    assert curve.y == pytest.approx(0.8)


def test_the_tail_is_the_complement_and_a_percentile_its_inverse():
    tail = curves(by="none", servers=1, measure="wait_tail", t=2)["exact"]
    rho = tail.x[tail.x < 1]
    assert tail.y[tail.x < 1] == pytest.approx(rho * np.exp(-2 * (1 - rho)))
    most = curves(by="none", servers=1, measure="wait_quantile", percentile=95)["exact"]
    assert most.y[most.x < 1] == pytest.approx(np.maximum(np.log(20 * rho), 0) / (1 - rho))


def test_the_bold_contour_is_where_the_target_is_met():
    settings = {"measure": "wait_cdf", "t": 20, "mean_service": 180, "level": 80}
    line = curves(view="map", **settings)["contour"]
    servers, rho = line.y, line.x
    level = 1 - qcore.erlang_c(servers, servers * rho) * np.exp(-servers * (1 - rho) / 9)
    assert servers.size == 20 and level == pytest.approx(0.8, abs=0.002)


def test_overlays_have_an_error_panel_and_typed_titles_stay_text():
    *_, chart = LESSON.run(model="M/D/c", by="none", methods="half_mms", formula="mds", title="<b>")
    errors = {series.key: series.y for series in chart.panels[1].series}
    assert np.nanmax(np.abs(errors["formula"])) < 1e-9 and np.nanmax(errors["half_mms"]) < 0
    assert chart.title == "&lt;b&gt;" and "Your formula is exact" in chart.point


@pytest.mark.parametrize("x", PARAMETERS)
@pytest.mark.parametrize("view", ["curves", "map"])
def test_any_parameter_can_be_the_axis(x, view):
    other = "mean_service" if x == "servers" else "servers"
    chart = LESSON.run(view=view, x=x, by=other, y=other, each="1, 2", y_to=3)[-1]
    assert PARAMETERS[x][0] in chart.title


PROGRAMS = [{**preset.settings, "view": preset.view} for preset in LESSON.presets]
PROGRAMS += [{"model": "M/G/1", "by": "none", "service_law": "normal, mean 2, sd 1"}]
PROGRAMS += [{"model": "M^X/M/c", "measure": "wait_tail", "each": "2"}]


@pytest.mark.parametrize("settings", PROGRAMS)
def test_the_program_gives_the_figure(settings):
    values, scope = LESSON.settle(**settings | {"simulate": False}), {}
    exec(LESSON.python(values), scope)
    frame = scope["frame"].query("method == 'best'").dropna(subset="value")
    drawn = LESSON.blocks(values)[-1].panels[0].series
    if values["view"] == "map":
        shown = drawn[0].extra["hover"]
        assert np.nansum(shown) == pytest.approx(100 * frame["value"].sum())
        return
    pairs = {(x, float(f"{y:.9g}")) for x, y in frame[[values["x"], "value"]].to_numpy()}
    best = [
        series for series in drawn if series.key == "exact" or re.match(r"\w+=[^:]+$", series.key)
    ]
    found = [(x, float(f"{y:.9g}")) for each in best for x, y in zip(each.x, each.y, strict=True)]
    shared = {pair for pair in found if pair[0] in set(frame[values["x"]]) and pair[1] >= 0}
    assert len(shared) >= 4 and shared <= pairs


def test_the_calculator_opens_its_queue_here():
    settings = {"model": "M/M/c+M", "arrival": 30, "service": 6, "servers": 4, "patience": 2}
    link = next(b for b in lesson_at("calculator").run(**settings) if isinstance(b, Link))
    curve = curves(**link.settings, x_from=0.5)["exact"]
    assert curve.y[0] == pytest.approx(qcore.table("calculator", **settings).iloc[0]["Exact"], 1e-5)
