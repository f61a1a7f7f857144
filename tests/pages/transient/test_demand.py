import math

import numpy as np
import pytest

import qcore
from qcore.pages.transient import study_demand as study
from qcore.pages.transient.lesson import LESSON
from qcore.pages.transient.study_demand import Stretch


def test_a_rush_by_hand():
    fluid = study.fluid([Stretch(1, 36, 60), Stretch(2, 90, 60), Stretch(1, 36, 60)], 0)
    assert (fluid.backlog.max(), fluid.longest_wait()[2], fluid.cleared) == pytest.approx(
        (60, 1, 5.5)
    )


def test_a_closed_server_a_backlog_and_one_that_never_clears():
    fluid = study.fluid([Stretch(2, 0, 0), Stretch(1, 10, 30)], 100)
    assert (fluid.longest_wait()[2], fluid.cleared) == pytest.approx((2 + 100 / 30, 7))
    assert study.fluid([Stretch(1, 30, 30)], 5).cleared == math.inf
    assert (
        "cleared after **41,666,667 h**"
        in LESSON.run(view="build_up", backlog=10**9, rush=36)[0].point
    )


def test_the_exact_mean_closes_in_on_the_fluid_as_the_system_grows():
    def gap(size):
        stretches = [Stretch(2, 90 * size, 60 * size), Stretch(4, 30 * size, 60 * size)]
        fluid, exact = (
            study.fluid(stretches, 0),
            study.exact_backlog(stretches, 0, 6, lambda _: None),
        )
        return np.abs(exact - np.interp(exact.index, fluid.times, fluid.backlog)).max() / size

    assert gap(25) == pytest.approx(gap(1) / 5, rel=0.25)
    queue = qcore.Queue(qcore.Exponential(mean=1 / 9), qcore.Exponential(mean=1 / 6))
    exact = study.exact_backlog([Stretch(3, 9, 6)], 4, 3, lambda _: None)
    assert exact.iloc[-1] == pytest.approx(qcore.transient(queue, 3, 4).mean_in_system)


def test_the_offered_load_lags_by_its_formula_and_holds_the_service_level():
    frame, (late, height) = study.lag(1, 0.2, 0.5, lambda _: None), study.lag_and_height(1)
    wave = 100 + 20 * height * np.sin(frame.index - late)
    assert frame["offered_load"].to_numpy() == pytest.approx(wave.to_numpy(), abs=0.9)
    assert np.ptp(frame["each_interval_waits"]) > 0.7 > 0.15 > np.ptp(frame["offered_load_waits"])
