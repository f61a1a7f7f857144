"""M/G/1 and M^X/G/1 for any service law, against methods that share nothing with theirs."""

import math

import numpy as np
import pytest
from scipy import integrate, signal

import qcore
from qcore import Deterministic, Empirical, Exponential, Gamma, Lognormal, Queue, Uniform, Weibull
from qcore.exact.mg1.means import solve_mg1

MIXED = {1: 0.5, 2: 0.3, 5: 0.2}
SAMPLE = Empirical(values=[0, 0.25, 0.25, 1, 3.5])
LAWS = [
    Lognormal(mean=1, scv=2),
    Gamma(mean=1, scv=5),
    Weibull(mean=1, scv=0.3),
    Uniform(low=0.5, high=1.5),
    SAMPLE,
]


def mg1(service, rho, batch=None):
    size = Queue(service, service, batch=batch).offered_load
    return Queue(Exponential(mean=service.mean * size / rho), service, batch=batch)


@pytest.mark.parametrize("rho", [0.01, 0.7, 0.999])
@pytest.mark.parametrize("scv", [0, 0.05, 0.7, 30])
def test_the_method_for_any_law_agrees_with_those_for_special_laws(scv, rho):
    queue = mg1(qcore.two_moment(40, scv), rho)
    general, special = solve_mg1(queue), qcore.solve(queue)
    t = np.array([0, 1e-6, 0.3, 1, 2, 9]) * special.mean_time_in_system
    assert general.wait_cdf(t) == pytest.approx(special.wait_cdf(t), abs=1e-8)
    assert general.time_in_system_cdf(t) == pytest.approx(special.time_in_system_cdf(t), abs=1e-8)
    assert general.state_probabilities(60) == pytest.approx(
        special.state_probabilities(60), abs=1e-10
    )


@pytest.mark.parametrize("law", LAWS, ids=repr)
def test_the_wait_lies_between_bounds_from_rounding_the_rest_of_a_service(law):
    """The wait is a geometric sum of such rests, so rounding them down and up brackets it."""
    rho, step, count = 0.8, 1 / 1024, 4097
    cells = -np.diff(law.excess(step * np.arange(count + 1))) / law.mean
    down, up = (
        np.cumsum(signal.lfilter([1 - rho], np.eye(1, count)[0] - rho * rest, np.eye(1, count)[0]))
        for rest in (cells, np.append(0, cells[:-1]))
    )
    found = qcore.solve(mg1(law, rho)).wait_cdf(step * np.arange(count))
    assert (up - 1e-9 <= found).all() and (found <= down + 1e-9).all()
    assert found[1:] == pytest.approx(
        (down[:-1] + down[1:] + 2 * up[1:])[: count - 1] / 4, abs=2e-4
    )


@pytest.mark.parametrize("batch", [None, MIXED])
@pytest.mark.parametrize("law", LAWS[1:4], ids=repr)
def test_the_distributions_have_the_moments_of_the_formulas(law, batch):
    found = qcore.solve(mg1(law, 0.6, batch))
    t = np.linspace(0, math.sqrt(80 * found.mean_time_in_system), 20_001) ** 2
    late = 1 - found.wait_cdf(t)
    assert integrate.simpson(late, x=t) == pytest.approx(found.mean_wait, rel=1e-5)
    square = found.variance_wait + found.mean_wait**2
    assert integrate.simpson(2 * t * late, x=t) == pytest.approx(square, rel=1e-5)
    stay = integrate.simpson(1 - found.time_in_system_cdf(t), x=t)
    assert stay == pytest.approx(found.mean_time_in_system, rel=1e-5)


@pytest.mark.parametrize("batch", [None, MIXED])
@pytest.mark.parametrize("law", [*LAWS, Deterministic(mean=1)], ids=repr)
def test_the_states_have_the_moments_of_the_formulas(law, batch):
    found = qcore.solve(mg1(law, 0.6, batch))
    p = found.state_probabilities()
    n = np.arange(p.size)
    assert (p[0], p.sum(), p @ n) == pytest.approx((0.4, 1, found.mean_in_system), rel=1e-7)
    assert p @ (n - p @ n) ** 2 == pytest.approx(found.variance_in_system, rel=1e-5)
    assert found.state_probabilities(7) == pytest.approx(p[:8], abs=1e-11)


@pytest.mark.parametrize("batch", [3, MIXED, {1: 0.99, 200: 0.01}])
def test_batches_agree_with_the_solver_for_exponential_servers(batch):
    queue = mg1(Exponential(mean=2), 0.85, batch)
    general, special = solve_mg1(queue), qcore.solve(queue)
    for name in ("mean_wait", "wait_probability", "variance_wait", "variance_in_system"):
        assert getattr(general, name) == pytest.approx(getattr(special, name), rel=1e-10)
    t = np.array([0, 0.5, 10, 100])
    assert general.wait_cdf(t) == pytest.approx(special.wait_cdf(t), abs=1e-8)
    assert general.time_in_system_cdf(t) == pytest.approx(special.time_in_system_cdf(t), abs=1e-8)
    assert general.state_probabilities(30) == pytest.approx(special.state_probabilities(30))


@pytest.mark.parametrize("law", [Deterministic(mean=1), SAMPLE], ids=repr)
def test_batches_with_steps_in_the_wait_agree_with_simulation(law):
    queue = mg1(law, 0.4, MIXED)
    found, run = qcore.solve(queue), qcore.simulate(queue, 600_000, seed=1, record=True).customers
    t = np.array([0, 0.6, 1, 2, 3.5, 4, 10])
    waits, stays = run["wait"].dropna(), (run["wait"] + run["service"]).dropna()
    assert found.wait_cdf(t) == pytest.approx([(waits <= x + 1e-7).mean() for x in t], abs=0.005)
    seen = [(stays <= x + 1e-7).mean() for x in t]
    assert found.time_in_system_cdf(t) == pytest.approx(seen, abs=0.005)


def test_a_law_with_too_many_phases_still_has_its_distributions():
    nearly = qcore.solve(mg1(qcore.Erlang(mean=1, stages=100_000), 0.8))
    constant = qcore.solve(mg1(Deterministic(mean=1), 0.8))
    assert nearly.wait_quantile(0.9) == pytest.approx(constant.wait_quantile(0.9), rel=1e-4)
