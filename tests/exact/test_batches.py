"""M^X/M/s against its generator, and what is refused."""

import numpy as np
import pytest
from scipy import special

import qcore
from qcore import Deterministic, Exponential, Queue

M = Exponential(mean=1)
MIXED = {1: 0.5, 2: 0.3, 5: 0.2}


@pytest.mark.parametrize(("servers", "batch"), [(1, MIXED), (4, MIXED), (3, {7: 1}), (30, MIXED)])
def test_every_measure_against_the_generator(servers, batch):
    size, top = sum(k * p for k, p in batch.items()), 600
    rate, n = 0.7 * servers / size, np.arange(top)
    generator = np.diag(np.minimum(n[1:], servers) * 1.0, -1)
    generator += sum(rate * p * np.eye(top, k=k) for k, p in batch.items())
    generator -= np.diag(generator.sum(axis=1))
    generator[:, -1] = 1
    p = np.linalg.solve(generator.T, np.eye(top)[-1])
    ahead = sum(q / size * np.convolve(p, np.ones(k))[:top] for k, q in batch.items())
    moves, waiting = n[servers:] - servers + 1, ahead[servers:]

    found = qcore.solve(Queue(M.with_mean(1 / rate), M, servers, batch=batch))
    assert found.state_probabilities(99) == pytest.approx(p[:100], abs=1e-12)
    assert found.state_probabilities().sum() == pytest.approx(1, abs=1e-11)
    assert found.mean_in_system == pytest.approx(p @ n)
    assert found.variance_in_system == pytest.approx(p @ (n - p @ n) ** 2)
    assert found.wait_probability == pytest.approx(waiting.sum())
    square = waiting @ (moves * (moves + 1)) / servers**2
    assert found.variance_wait == pytest.approx(square - found.mean_wait**2)
    assert 1 - found.wait_cdf(0.8) == pytest.approx(
        waiting @ special.gammaincc(moves, 0.8 * servers)
    )
    assert found.mean_busy_period == pytest.approx((1 - p[0]) / (rate * p[0]), rel=1e-4)


@pytest.mark.parametrize(("servers", "rho"), [(1000, 0.5), (1000, 0.9999), (20_000, 0.99)])
def test_batches_that_are_almost_all_single_give_erlang_c(servers, rho):
    gaps = M.with_mean(1 / (servers * rho))
    found = qcore.solve(Queue(gaps, M, servers, batch={1: 1 - 1e-13, 2: 1e-13}))
    assert found.log_mean_wait == pytest.approx(qcore.solve(Queue(gaps, M, servers)).log_mean_wait)


@pytest.mark.parametrize(
    "changes",
    [
        {"interarrival": Deterministic(mean=5)},
        {"service": Deterministic(mean=1), "servers": 2},
    ],
)
def test_other_queues_with_batches_are_sent_to_the_simulator(changes):
    with pytest.raises(qcore.NotAvailableError, match=r"With batches.*simulate"):
        qcore.solve(Queue(**{"interarrival": M.with_mean(5), "service": M, "batch": 2} | changes))


def test_the_load_counts_every_member_of_a_batch():
    with pytest.raises(qcore.OverloadedError, match="3 erlangs need at least 4 servers"):
        qcore.solve(Queue(M, M, 2, batch=3))
