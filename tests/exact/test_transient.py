"""Transient probabilities against closed forms and the matrix exponential."""

import math

import numpy as np
import pytest
from scipy import linalg, special, stats

from qcore import Deterministic, Exponential, Queue, solve
from qcore.errors import InvalidInputError, NotAvailableError, TooLargeError
from qcore.exact.markov.birth_death import BirthDeath
from qcore.exact.time_dependent.transient import transient


def queue(arrival_rate, servers=1, **limits):
    return Queue(Exponential(mean=1 / arrival_rate), Exponential(mean=1.0), servers, **limits)


def distance(one, other):
    size = max(len(one), len(other))
    return np.abs(np.pad(one, (0, size - len(one))) - np.pad(other, (0, size - len(other)))).sum()


K = np.arange(41)
UP, DOWN = [3, 0.01, 50, 2], [1, 9, 0.2, 70]
CHAINS = {
    "capacity": (queue(4.5, 3, capacity=41), np.full(41, 4.5), np.minimum(K + 1, 3)),
    "loss": (queue(2, 1, capacity=1), [2], [1]),
    "everything": (
        queue(0.3, 4, capacity=41, population=60, patience=Exponential(mean=5)),
        0.3 * (60 - K),
        np.minimum(K + 1, 4) + np.maximum(K - 3, 0) / 5,
    ),
    "own": (BirthDeath(birth_rates=UP, death_rates=DOWN), UP, DOWN),
}


@pytest.mark.parametrize("name", CHAINS)
@pytest.mark.parametrize("initial", [0, 1, [0.25, 0.75]])
def test_matches_the_matrix_exponential(name, initial):
    system, up, down = CHAINS[name]
    generator = np.diag(up, 1) + np.diag(down, -1)
    generator = generator - np.diag(generator.sum(axis=1))
    start = np.eye(2)[initial] if isinstance(initial, int) else np.array(initial)
    times = [30, 0, 1e-9, 0.4, 300, 0.4, 5, 80]
    result = transient(system, times, initial)
    for time, row in zip(times, result.probabilities, strict=True):
        assert distance(row, start @ linalg.expm(generator * time)[:2]) < 1e-10


@pytest.mark.parametrize(("load", "start"), [(0.01, 0), (3, 40), (500, 0), (5000, 9000)])
def test_infinite_servers_in_closed_form(load, start):
    times = np.array([0.01, 0.5, 2, 9, 1e6])
    result = transient(queue(load, math.inf), times, start)
    stay, k = np.exp(-times), np.arange(result.probabilities.shape[1] + 50)
    for share, row in zip(stay, result.probabilities, strict=True):
        old, new = stats.binom.pmf(k, start, share), stats.poisson.pmf(k, load * (1 - share))
        assert distance(row, np.convolve(old, new)) < result.error_bound < 1e-8
    new = load * (1 - stay)
    assert result.mean_in_system == pytest.approx(start * stay + new, rel=1e-9)
    assert result.variance == pytest.approx(start * stay * (1 - stay) + new, rel=1e-8)
    assert not result.mean_queue_length.any()


@pytest.mark.parametrize(
    ("rho", "start", "time"), [(0.5, 7, 3), (0.9, 0, 900), (1, 20, 1e5), (1.2, 3, 2000)]
)
def test_single_server_by_bessel_functions(rho, start, time):
    result = transient(queue(rho), time, start)
    k, root = np.arange(2 * result.probabilities.size + 200), math.sqrt(rho)

    def bessel(order, power):
        return (
            special.ive(order, 2 * root * time) * root**power * math.exp(-((1 - root) ** 2) * time)
        )

    tail = bessel(k + start + 2, -k - start - 2.0)[::-1].cumsum()[::-1]
    exact = bessel(k - start, k - start) + bessel(k + start + 1, k - start - 1)
    exact += (1 - rho) * rho**k * tail
    assert distance(result.probabilities, exact) < result.error_bound < 1e-8


@pytest.mark.parametrize(
    "system",
    [
        queue(0.995),
        queue(95, 100),
        queue(30, 10, patience=Exponential(mean=4)),
        queue(1, capacity=2000),
        queue(0.2, 3, population=25),
    ],
)
@pytest.mark.parametrize("time", [1e9, 1e300])
def test_converges_to_the_steady_state(system, time):
    result, steady = transient(system, time, initial=5), solve(system)
    assert distance(result.probabilities, steady.state_probabilities()) < 1e-9
    assert result.mean_in_system == pytest.approx(steady.mean_in_system, rel=1e-8)
    assert result.mean_queue_length == pytest.approx(steady.mean_queue_length, rel=1e-8)


def test_crowded_times_agree_with_single_ones():
    times = np.linspace(0, 3000, 1001)
    result = transient(queue(1.05), times, 9)
    for index in (1, 333, 1000):
        alone = transient(queue(1.05), times[index], 9)
        assert distance(result.probabilities[index], alone.probabilities) < 1e-11


def test_an_overloaded_queue_drifts_and_spreads():
    result = transient(queue(4.5, 3), [4000, 5000])
    assert np.diff(result.mean_in_system) == pytest.approx(1.5 * 1000, rel=1e-9)
    assert np.diff(result.variance) == pytest.approx(7.5 * 1000, rel=1e-7)


def test_one_time_gives_one_row_and_floats():
    result = transient(queue(0.5), 0, initial=2)
    assert result.probabilities.tolist() == [0, 0, 1]
    assert (result.mean_in_system, result.mean_queue_length, result.variance) == (2, 1, 0)
    assert isinstance(result.mean_in_system, float)


@pytest.mark.parametrize(
    ("system", "times", "initial", "error", "words"),
    [
        (queue(1), -1, 0, InvalidInputError, "times is -1"),
        (queue(1), [], 0, InvalidInputError, "one or more"),
        (queue(1), math.inf, 0, InvalidInputError, "steady state"),
        (queue(1), [1, math.nan], 0, InvalidInputError, "times"),
        (queue(1), 1, 2.5, InvalidInputError, "whole number"),
        (queue(1), 1, [0.5, 0.2], InvalidInputError, "sums to 0.7"),
        (queue(1, capacity=3), 1, 4, InvalidInputError, "at most 3"),
        ("M/M/1", 1, 0, InvalidInputError, "qcore.Queue"),
        (Queue(Exponential(mean=2), Deterministic(mean=1)), 1, 0, NotAvailableError, "exponential"),
        (queue(1), 1, 10**9, TooLargeError, "250,000"),
        (queue(2), 1e9, 0, TooLargeError, "250,000"),
        (queue(1), 1e300, 0, TooLargeError, "250,000"),
        (queue(1e9, math.inf), 1, 0, TooLargeError, "250,000"),
        (queue(2), np.linspace(0, 1e5, 5000), 0, TooLargeError, "fewer times"),
    ],
)
def test_refusals(system, times, initial, error, words):
    with pytest.raises(error, match=words):
        transient(system, times, initial)
