"""The transient page's numbers."""

import numpy as np
import pytest

from qcore.exact.time_dependent.transient import transient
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
    assert (run.grouped(run.laws).sum(axis=1) > 0.99).all()
    assert (np.diff([distance for _, _, distance in map(run.at, run.times)]) <= 1e-12).all()


@pytest.mark.parametrize("rho", [0.1, 0.5, 0.99, 1, 1.01, 1.5])
def test_the_integral_for_the_mean_agrees_with_the_forward_equations(rho):
    curve = study.growth(rho, 20_000)[::5]
    exact = transient(study.system(rho), curve["t"].to_numpy()).mean_in_system
    assert curve["mean"].to_numpy() == pytest.approx(exact, rel=1e-9)


@pytest.mark.parametrize("time", [0, 0.013, 21, 77.7, 200])
def test_any_time_is_as_if_solved_from_the_start(time):
    queue = study.system(0.9, 3, patience=20)
    run, direct = study.evolution(queue, 15, 200), transient(queue, time, 15)
    law, mean, _ = run.at(time)
    assert law == pytest.approx(run.grouped(direct.probabilities), abs=1e-10)
    assert mean == pytest.approx(direct.mean_in_system, rel=1e-9)


def test_a_long_solution_reports_its_progress():
    shares = []
    study.mean_path(study.system(1.23, 4), 7, 300, shares.append)
    assert len(shares) > 2 and shares == sorted(shares) and shares[-1] == 1


def test_short_steps_of_a_queue_lead_to_the_forward_and_balance_equations():
    queue, step = study.system(0.7, servers=2, places=3), 1e-5
    up, down = np.r_[[1.4] * 5, 0], np.minimum(np.arange(6), 2)
    moves = np.diag(1 - (up + down) * step) + np.diag(up[:-1] * step, 1)
    moves += np.diag(down[1:] * step, -1)
    early, late = (np.linalg.matrix_power(moves, round(t / step))[0] for t in (2, 200))
    assert early == pytest.approx(transient(queue, 2).probabilities, abs=1e-5)
    assert (up * late)[:-1] == pytest.approx((down * late)[1:])
