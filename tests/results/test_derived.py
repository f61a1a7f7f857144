"""The time in system, the variance of the wait and the busy period, for every kind of solver."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate

import qcore
from qcore import Deterministic, Exponential, Lognormal, Queue, two_moment

M, D = Exponential(mean=1), Deterministic(mean=1)
QUEUES = [
    Queue(M.with_mean(0.5), M, 3),
    Queue(Lognormal(mean=0.8, scv=2), M, 2),
    Queue(M.with_mean(0.7), D, 2),
    Queue(two_moment(1.5, 3), two_moment(1, 0.4)),
    Queue(M.with_mean(0.7), two_moment(1, 3), 2),
    Queue(M.with_mean(0.4), M, 2, capacity=6),
    Queue(M.with_mean(4), M, 2, population=7),
    Queue(M.with_mean(0.4), M, 2, patience=M.with_mean(2)),
    Queue(M.with_mean(2), M, 2, batch=2),
    Queue(M.with_mean(1.5), qcore.Gamma(mean=1, scv=1.7)),
]


@pytest.mark.parametrize("queue", QUEUES, ids=str)
def test_against_the_customers_of_a_simulation(queue):
    found = qcore.solve(queue)
    run = qcore.simulate(queue, 300_000, seed=2, record=True)
    rows = run.customers[run.customers["outcome"] != "blocked"].iloc[:-200]
    stays, shares = rows["departure"] - rows["arrival"], np.array([0.6, 0.8, 0.95])
    times = found.time_in_system_quantile(shares)
    assert found.time_in_system_cdf(times) == pytest.approx(shares, abs=1e-9)
    assert [(stays <= t).mean() for t in times] == pytest.approx(shares, abs=0.01)
    seen = run.variance_wait
    assert found.variance_wait == pytest.approx(seen.value, abs=seen.high - seen.low)
    emptied = rows["departure"].cummax().to_numpy()
    idle = np.maximum(rows["arrival"].to_numpy()[1:] - emptied[:-1], 0)
    busy = (emptied[-1] - idle.sum()) / np.count_nonzero(idle)
    assert found.mean_busy_period == pytest.approx(busy, rel=0.03)


@pytest.mark.parametrize("queue", [q for q in QUEUES if q.service != D], ids=str)
def test_the_time_in_system_has_the_mean_of_littles_law(queue):
    found = qcore.solve(queue)
    x, weights = np.polynomial.legendre.leggauss(60)
    top = found.time_in_system_quantile(1 - 1e-9)
    u = (x + 1) / 2
    mean = weights @ ((1 - found.time_in_system_cdf(top * u**2)) * top * u)
    assert mean == pytest.approx(found.mean_time_in_system, rel=1e-6)


def test_a_variance_from_the_tail_is_that_of_a_sum_of_services():
    found = qcore.solve(Queue(M.with_mean(0.5), M, capacity=300))
    seen, n = found.state_probabilities()[:-1] / (1 - found.blocking_probability), np.arange(300)
    assert found.variance_wait == pytest.approx(seen @ (n + (n - seen @ n) ** 2), rel=1e-8)


def test_the_variance_with_constant_service_is_the_integral_of_the_tail():
    found = qcore.solve(Queue(M.with_mean(0.7), D, 2))
    t = np.linspace(0, 30, 6001)
    square = integrate.simpson(2 * t * (1 - found.wait_cdf(t)), x=t)
    assert found.variance_wait == pytest.approx(square - found.mean_wait**2, rel=1e-7)


def test_the_ends_and_steps_of_the_time_in_system():
    found = qcore.solve(Queue(M.with_mean(2), D))
    assert found.time_in_system_cdf([-1, 0.999, 1, math.inf]) == pytest.approx([0, 0, 0.5, 1])
    assert found.time_in_system_quantile([0, 0.3, 1]).tolist() == [1, 1, math.inf]


def test_where_nobody_waits_the_time_in_system_is_the_service():
    law = Lognormal(mean=2, scv=3)
    found = qcore.solve(Queue(M, law, math.inf))
    assert (found.time_in_system_cdf(1.5), found.variance_wait) == (pytest.approx(law.cdf(1.5)), 0)
    assert found.mean_busy_period == pytest.approx(math.expm1(2))


def test_another_order_keeps_the_busy_period_and_refuses_the_rest():
    found = qcore.solve(replace(QUEUES[0], discipline="LIFO"))
    assert found.mean_busy_period == pytest.approx(4)
    for ask in (lambda: found.variance_wait, lambda: found.time_in_system_cdf(1)):
        with pytest.raises(qcore.NotAvailableError, match="only for FIFO"):
            ask()
