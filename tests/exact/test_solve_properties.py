"""Laws that every exact solution obeys, on seeded random queues."""

import numpy as np
import pytest

from qcore import Deterministic, Gamma, Lognormal, PhaseType, Queue, Uniform, Weibull, two_moment
from qcore.exact.gims import solve_gims
from qcore.exact.mg1 import solve_mg1
from qcore.exact.mms import solve_mms
from qcore.exact.phph import solve_phph
from qcore.exact.solve import solve

MEMORYLESS = two_moment(1, 1)


def phase_law(rng):
    if rng.random() < 0.6:
        return two_moment(1, np.exp(rng.uniform(np.log(0.26), np.log(9))))
    moves = rng.random((3, 3)) * (1 - np.eye(3))
    generator = moves - np.diag(moves.sum(axis=1) + rng.uniform(0.05, 3, 3))
    return PhaseType(initial=rng.dirichlet(np.ones(3)), generator=generator)


def other_law(rng):
    scv = rng.uniform(0.1, 5)
    laws = [law(mean=1, scv=scv) for law in (Gamma, Lognormal, Weibull)]
    return [*laws, Deterministic(mean=1), Uniform(low=rng.random(), high=2)][rng.integers(5)]


def random_queue(rng, arrival, service, servers):
    mean, rho = np.exp(rng.uniform(-3, 3)), rng.uniform(0.2, 0.97)
    return Queue(arrival.with_mean(mean / (servers * rho)), service.with_mean(mean), servers)


@pytest.fixture(params=range(48))
def queue(request):
    rng = np.random.default_rng(request.param)
    arrival, service, most = [
        (MEMORYLESS, MEMORYLESS, 200),
        (MEMORYLESS, phase_law(rng), 1),
        (other_law(rng), MEMORYLESS, 5),
        (other_law(rng), MEMORYLESS, 150),
        (phase_law(rng), phase_law(rng), 3),
        (phase_law(rng), phase_law(rng), 7),
    ][request.param % 6]
    return random_queue(rng, arrival, service, rng.integers(1, most + 1))


def test_the_states_give_littles_means_and_the_variance(queue):
    result = solve(queue)
    states = result.state_probabilities()
    n = np.arange(states.size)
    assert states.min() >= 0
    assert states.sum() == pytest.approx(1, abs=1e-10)
    assert states @ n == pytest.approx(result.throughput * result.mean_time_in_system, rel=1e-9)
    waiting = states @ np.maximum(n - queue.servers, 0)
    assert waiting == pytest.approx(result.throughput * result.mean_wait, rel=1e-8, abs=1e-10)
    spread = states @ (n - result.mean_in_system) ** 2
    assert spread == pytest.approx(result.variance_in_system, rel=1e-8)
    assert result.state_probabilities(states.size + 300)[: n.size] == pytest.approx(states)


def test_the_waiting_law_integrates_to_the_mean_and_inverts(queue):
    result = solve(queue)
    logs = np.linspace(-25, 7, 321)
    t = result.mean_wait / result.wait_probability * np.exp(logs)
    area = np.trapezoid((1 - result.wait_cdf(t)) * t, logs)
    assert area == pytest.approx(result.mean_wait, rel=1e-8, abs=1e-14 * t[-1])
    levels = 1 - result.wait_probability * np.array([0.9, 0.3, 0.001])
    assert result.wait_cdf(result.wait_quantile(levels)) == pytest.approx(levels, abs=1e-12)


@pytest.mark.parametrize("factor", [1e-60, 3600])
def test_the_unit_of_time_does_not_matter(queue, factor):
    laws = (law.with_mean(law.mean * factor) for law in (queue.interarrival, queue.service))
    result, scaled = solve(queue), solve(Queue(*laws, queue.servers))
    assert scaled.mean_wait / factor == pytest.approx(result.mean_wait, rel=1e-9, abs=0)
    assert scaled.variance_in_system == pytest.approx(result.variance_in_system, rel=1e-9)
    t = queue.service.mean
    assert scaled.wait_cdf(t * factor) == pytest.approx(result.wait_cdf(t), rel=1e-9)


def assert_same(one, other):
    t = one.mean_wait / one.wait_probability
    assert one.log_mean_wait == pytest.approx(other.log_mean_wait, abs=1e-10)
    assert one.wait_probability == pytest.approx(other.wait_probability, rel=1e-10, abs=0)
    assert one.variance_in_system == pytest.approx(other.variance_in_system, rel=1e-9)
    assert one.wait_cdf(t) == pytest.approx(other.wait_cdf(t), rel=1e-10)
    assert one.state_probabilities(99) == pytest.approx(other.state_probabilities(99), rel=1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_solvers_agree_where_they_overlap(seed):
    rng = np.random.default_rng(seed)
    markov = random_queue(rng, MEMORYLESS, MEMORYLESS, rng.integers(1, 80))
    assert_same(solve_mms(markov), solve_gims(markov))
    assert_same(solve_mms(markov), solve_phph(markov))
    renewal = random_queue(rng, phase_law(rng), MEMORYLESS, rng.integers(1, 80))
    assert_same(solve_gims(renewal), solve_phph(renewal))
    single = random_queue(rng, MEMORYLESS, phase_law(rng), 1)
    for name in ("mean_wait", "wait_probability", "variance_in_system"):
        expected = getattr(solve_mg1(single), name)
        assert getattr(solve_phph(single), name) == pytest.approx(expected, rel=1e-10)
