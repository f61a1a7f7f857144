import itertools

import numpy as np
import pytest

import qcore
from qcore.analysis.solve import solve
from qcore.approx.evaluate import approximate
from qcore.pages.mds_approximations import study
from qcore.pages.mds_approximations.lesson import LESSON

KEYS = ("cosmetatos", "kimura_mds", "half_mms")


def row(servers, rho, alpha=None):
    return study.compare(servers, rho, KEYS, alpha).set_index("method")


def test_rows_agree_with_the_library():
    queue = qcore.Queue(qcore.Exponential(mean=1 / 5.6), qcore.Deterministic(mean=1), 7)
    rows, exact = row(7, 0.8), solve(queue)
    assert rows["count"]["exact"] == pytest.approx(exact.mean_in_system)
    for key in KEYS:
        wait = approximate(queue, key).mean_wait
        assert rows["wait"][key] == pytest.approx(wait)
        assert rows["wait_error"][key] == pytest.approx(wait / exact.mean_wait - 1)
        assert rows["count_error"][key] == pytest.approx(
            5.6 * (1 + wait) / exact.mean_in_system - 1
        )


def test_the_errors_quoted_on_the_page():
    light, heavy = row(20, 0.3)["wait_error"], row(500, 0.9)["wait_error"]
    assert (round(light["cosmetatos"], 2), round(light["kimura_mds"], 3)) == (0.23, -0.016)
    assert round(heavy["cosmetatos"], 3) == round(heavy["kimura_mds"], 3) == -0.058


def test_an_assumed_alpha_moves_the_formulas_only():
    rows = row(100, 0.9, alpha=0.1)
    f = 99 * (504**0.5 - 2) / 1600
    assert rows["count"]["cosmetatos"] == pytest.approx(90 + 45 * (1 + f / 9) * 0.1 / 10)
    assert rows["count"]["exact"] == row(100, 0.9)["count"]["exact"]


def test_the_map_has_no_holes_where_waits_underflow():
    frame = study.error_map(KEYS)
    assert (frame["wait"] == 0).any() and np.isfinite(frame["wait_error"]).all()


@pytest.mark.parametrize("view", [*(view.key for view in LESSON.views), "assumed"])
def test_every_corner_draws_every_curve(view):
    for s, rho, measure in itertools.product((1, 5000), (0.05, 0.99), ("wait", "ratio", "count")):
        (chart,) = LESSON.run(view=view, s=s, rho=rho, measure=measure)
        assert all(np.isfinite(line.y).any() for panel in chart.panels for line in panel.series)
        assert "nan" not in chart.point and "∞" not in chart.point


def test_the_sentence_gives_the_sign_of_each_error():
    (chart,) = LESSON.run(s=20, rho=0.3)
    assert "Cosmetatos is 23% too high" in chart.point and "1.6% too low" in chart.point
    assert LESSON.run(s=1)[0].point.endswith("are exact.")


def test_the_series_rises_to_the_exact_wait():
    for servers, rho in [(1, 0.5), (100, 0.97), (5000, 0.05)]:
        shares = study.series_shares(servers, rho)
        assert (np.diff(shares) >= 0).all() and shares[-1] == pytest.approx(1, abs=1e-9)
    assert "even 1,000 terms give only" in LESSON.run(view="series", s=1, rho=0.99)[0].point


def test_halving_is_too_low_with_two_servers_or_more():
    frame = study.error_map(KEYS)
    assert (frame.query("method == 'half_mms' and servers > 1")["wait_error"] < 0).all()


def test_choosing_no_formula_is_explained():
    with pytest.raises(qcore.QueueError, match="No approximation is chosen"):
        LESSON.run(methods=())
