"""Kimura's (2.8) and (2.9), and the measurement of his claim of accuracy."""

import numpy as np
import pytest

import qcore
from qcore.pages.gigs_interpolation.lesson import LESSON
from qcore.pages.gigs_interpolation.study import claims
from qcore.pages.gigs_interpolation.study.exact import Point

POINTS = [Point(3, 0.8, 0.5, 0.5), Point(10, 0.7, 2, 2.5), Point(5, 0.9, 1.5, 0.75)]


def queue(servers, rho, ca2, cs2):
    arrival = qcore.two_moment(1 / (servers * rho), ca2)
    return qcore.Queue(arrival, qcore.two_moment(1, cs2), servers)


def with_exact_inputs(point):
    return claims.unsimplified(point, claims.single_server_waits(point))


@pytest.mark.parametrize("point", POINTS)
def test_two_moment_inputs_give_new_i_and_new_ii(point):
    mm1 = point.rho / (1 - point.rho)
    single = tuple((point.ca2 + cs2) / 2 * mm1 for cs2 in (point.cs2, 1, 0))
    want = [qcore.approximate(queue(*point), key).mean_wait for key in ("new_i", "new_ii")]
    assert claims.unsimplified(point, single) == pytest.approx(want, rel=1e-9)


@pytest.mark.parametrize("point", POINTS)
@pytest.mark.parametrize("change", [{"cs2": 0}, {"cs2": 1}, {"servers": 1}, {"rho": 0.9999}])
def test_they_are_exact_for_their_building_blocks_and_in_heavy_traffic(point, change):
    point = point._replace(**change)
    exact = qcore.solve(queue(*point)).mean_wait
    tolerance = 1e-3 if "rho" in change else 1e-8
    assert with_exact_inputs(point) == pytest.approx([exact] * 2, rel=tolerance)


def test_the_measured_errors_are_the_librarys_own():
    frame = claims.measured(lambda share: None)
    for row in frame.iloc[::23].itertuples():
        case = queue(row.servers, row.rho, row.ca2, row.cs2)
        wait = qcore.approximate(case, "recommended").mean_wait
        assert row.recommended == pytest.approx(wait / qcore.solve(case).mean_wait - 1, abs=1e-7)
        assert row.long == (wait > 10)
    short = frame[frame["wait"] <= 10]
    within = (np.abs(short["recommended"]) <= 0.05).sum()
    assert f"{within} of {len(short)} shorter waits" in LESSON.run(view="accuracy")[0].point
