"""Laws that every exact solution obeys, on random queues."""

import numpy as np
import pytest
from hypothesis import given, strategies as st
from hypothesis.extra.numpy import arrays

from qcore import Deterministic, Gamma, Lognormal, PhaseType, Queue, Uniform, Weibull, two_moment
from qcore.analysis.solve import solve
from qcore.exact.markov.gims import solve_gims
from qcore.exact.markov.mms import solve_mms
from qcore.exact.mg1.means import solve_mg1
from qcore.exact.phph.solver import solve_phph

MEMORYLESS_LAWS = st.just(two_moment(1, 1))


@st.composite
def three_phase_laws(draw):
    moves = draw(arrays(float, (3, 3), elements=st.floats(0.01, 1))) * (1 - np.eye(3))
    exits, weights = (draw(arrays(float, 3, elements=st.floats(0.05, 3))) for _ in range(2))
    generator = moves - np.diag(moves.sum(axis=1) + exits)
    return PhaseType(initial=weights / weights.sum(), generator=generator)


PHASE_LAWS = st.builds(two_moment, st.just(1), st.floats(0.26, 9)) | three_phase_laws()
OTHER_LAWS = st.one_of(
    *(
        st.builds(law, mean=st.just(1), scv=st.floats(0.1, 5))
        for law in (Gamma, Lognormal, Weibull)
    ),
    st.just(Deterministic(mean=1)),
    st.builds(Uniform, low=st.floats(0, 1), high=st.just(2)),
)


@st.composite
def queues(draw, arrivals, services, most_servers):
    arrival, service, servers = draw(arrivals), draw(services), draw(st.integers(1, most_servers))
    mean, rho = draw(st.floats(0.05, 20)), draw(st.floats(0.2, 0.97))
    return Queue(arrival.with_mean(mean / (servers * rho)), service.with_mean(mean), servers)


FAMILIES = {
    "M/M/s": queues(MEMORYLESS_LAWS, MEMORYLESS_LAWS, 200),
    "M/Ph/1": queues(MEMORYLESS_LAWS, PHASE_LAWS, 1),
    "GI/M/s": queues(OTHER_LAWS, MEMORYLESS_LAWS, 150),
    "Ph/Ph/s": queues(PHASE_LAWS, PHASE_LAWS, 7),
}
each_family = pytest.mark.parametrize("family", FAMILIES)


@each_family
@given(data=st.data())
def test_the_states_give_littles_means_and_the_variance(family, data):
    queue = data.draw(FAMILIES[family])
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


@each_family
@given(data=st.data())
def test_the_waiting_law_integrates_to_the_mean_and_inverts(family, data):
    queue = data.draw(FAMILIES[family])
    result = solve(queue)
    logs = np.linspace(-25, 7, 321)
    t = result.mean_wait / result.wait_probability * np.exp(logs)
    area = np.trapezoid((1 - result.wait_cdf(t)) * t, logs)
    assert area == pytest.approx(result.mean_wait, rel=1e-8, abs=1e-14 * t[-1])
    levels = 1 - result.wait_probability * np.array([0.9, 0.3, 0.001])
    assert result.wait_cdf(result.wait_quantile(levels)) == pytest.approx(levels, abs=1e-12)


@each_family
@given(data=st.data(), factor=st.sampled_from([1e-60, 3600]))
def test_the_unit_of_time_does_not_matter(family, data, factor):
    queue = data.draw(FAMILIES[family])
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


@given(queues(MEMORYLESS_LAWS, MEMORYLESS_LAWS, 79))
def test_three_solvers_agree_on_mms(markov):
    assert_same(solve_mms(markov), solve_gims(markov))
    assert_same(solve_mms(markov), solve_phph(markov))


@given(queues(PHASE_LAWS, MEMORYLESS_LAWS, 79))
def test_two_solvers_agree_on_phase_type_arrivals(renewal):
    assert_same(solve_gims(renewal), solve_phph(renewal))


@given(FAMILIES["M/Ph/1"])
def test_two_solvers_agree_on_phase_type_service(single):
    for name in ("mean_wait", "wait_probability", "variance_in_system"):
        expected = getattr(solve_mg1(single), name)
        assert getattr(solve_phph(single), name) == pytest.approx(expected, rel=1e-10)
