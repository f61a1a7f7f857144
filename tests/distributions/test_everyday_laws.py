"""Pareto, tables, percentiles and SciPy's laws, alone and in the solvers and simulators."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

import qcore
from qcore import Deterministic, Discrete, Distribution, Empirical, Exponential, Pareto, Queue
from qcore.distributions.normal import CutNormal
from qcore.simulation import run

HEAVY = Pareto(shape=1.5, low=1)
NORMAL = CutNormal(mean=3, scv=0.5)
TWINS = [
    (Pareto(shape=3.5, low=2), stats.pareto(3.5, scale=2)),
    (Pareto(shape=2, low=0.5, high=100), stats.truncpareto(2, 200, scale=0.5)),
    (Pareto(shape=0.7, low=1, high=50), stats.truncpareto(0.7, 50)),
    (qcore.Gamma(mean=1, scv=2), stats.gamma(0.5, scale=2)),
    (NORMAL, stats.truncnorm(NORMAL._cut, np.inf, -NORMAL._cut * NORMAL._sigma, NORMAL._sigma)),
]


def poisson(service, load=0.5, servers=1, **more):
    return Queue(Exponential(mean=service.mean / load / servers), service, servers, **more)


@pytest.mark.parametrize(
    ("gap", "service", "wait"),
    [
        (11.767038563374246, Pareto(shape=1.1, low=1, high=1e6), 43484.064245786394),
        (1.4214641080312724, Pareto(shape=2, low=0.5, high=100), 3.1062162115440737),
        (2.7777777777777777, Pareto(shape=2.5, low=1), 2.25),
        (1.8625, Discrete(values=[1, 50], probabilities=[0.99, 0.01]), 34.88590604026846),
    ],
)
def test_reference_waits(gap, service, wait):
    assert qcore.solve(Queue(Exponential(mean=gap), service)).mean_wait == pytest.approx(wait, 1e-9)


@pytest.mark.parametrize(("law", "twin"), TWINS)
def test_formulas_agree_with_quadrature_of_scipys_law(law, twin):
    other, t = Distribution.from_scipy(twin), np.array([0.01, 0.7, 2.5, 9, 40])
    for name in ("cdf", "sf", "pdf", "excess"):
        assert getattr(law, name)(t) == pytest.approx(getattr(other, name)(t), 1e-8, 1e-14)
    assert law.quantile([0, 0.3, 0.99]) == pytest.approx(other.quantile([0, 0.3, 0.99]), abs=1e-9)
    for order in (1, 2, 3):
        assert law.moment(order) == pytest.approx(other.moment(order), 1e-8)
    assert other.with_mean(7).scv == pytest.approx(law.with_mean(7).scv, 1e-8)
    assert stats.kstest(law.sample(np.random.default_rng(1), 5000), twin.cdf).pvalue > 1e-3


@pytest.mark.parametrize("family", [qcore.Lognormal, qcore.Gamma, qcore.Weibull])
@pytest.mark.parametrize(
    "pairs", [{0.5: 20, 0.99: 400}, {0.9999: 1.1, 0.05: 1}, {0.1: 1, 0.9: 1e4}]
)
def test_from_quantiles_has_both(family, pairs):
    law = family.from_quantiles(pairs)
    assert law.quantile(list(pairs)) == pytest.approx(list(pairs.values()), 1e-10)


@pytest.mark.parametrize(
    "make",
    [
        lambda: Pareto(shape=1, low=1),
        lambda: Pareto(shape=2, low=3, high=2),
        lambda: Discrete(values=[1, 2], probabilities=[0.5, 0.6]),
        lambda: Discrete(values=[1, 2], probabilities=[1]),
        lambda: Discrete(values=[0, 2], probabilities=[1, 0]),
        lambda: qcore.Gamma.from_quantiles({50: 20, 99: 400}),
        lambda: qcore.Gamma.from_quantiles({0.5: 20, 0.9: 10}),
        lambda: qcore.Gamma.from_quantiles({0.5: 20}),
        lambda: Distribution.from_scipy(stats.norm(5, 1)),
        lambda: Distribution.from_scipy(stats.halfcauchy()),
        lambda: Distribution.from_scipy(stats.gamma),
        lambda: Distribution.from_scipy(stats.gamma(-1)),
    ],
)
def test_refusals(make):
    with pytest.raises(qcore.InvalidInputError):
        make()


def test_scipys_infinite_moments_and_discrete_laws():
    for frozen in (stats.lomax(2), stats.fisk(1.8), stats.invgamma(1.5)):
        law = Distribution.from_scipy(frozen)
        assert (law.mean, law.scv) == (pytest.approx(frozen.mean(), 1e-6), math.inf)
    assert Distribution.from_scipy(stats.lognorm(2)).scv == pytest.approx(math.expm1(4), 1e-9)
    assert Distribution.from_scipy(stats.poisson(3)).scv == pytest.approx(1 / 3, 1e-12)


def test_an_infinite_variance_gives_an_infinite_wait_or_a_refusal():
    queue = poisson(HEAVY)
    found = qcore.solve(queue)
    assert found.mean_wait == found.variance_wait == found.variance_in_system == math.inf
    assert qcore.solve(poisson(HEAVY, discipline="SJF")).mean_wait == math.inf
    assert qcore.solve(poisson(HEAVY, capacity=4)).variance_wait == math.inf
    assert qcore.solve(poisson(HEAVY, discipline="PS")).mean_time_in_system == pytest.approx(6)
    assert qcore.sweep(queue, load=[0.3, 0.6])["value"].tolist() == [math.inf] * 2
    for refused in (qcore.approximate, lambda queue: qcore.overshoot(queue, threshold=1)):
        with pytest.raises(qcore.NotAvailableError):
            refused(queue)
    simulated = run(queue, 400_000, seed=1)
    assert simulated.mean_wait.value == math.inf
    assert simulated.warnings[0].kind == "heavy_tail"
    assert simulated.wait_quantile(0.7).value == pytest.approx(found.wait_quantile(0.7), 0.15)
    assert run(poisson(HEAVY, 0.2, servers=4), 20_000, seed=1).mean_wait.value < math.inf


def test_preemption_shields_a_class_from_a_heavy_tail_below_it():
    classes = {
        "top": qcore.CustomerClass(0.2, Exponential(mean=1)),
        "low": qcore.CustomerClass(0.1, HEAVY),
    }
    for discipline, top in (("PR", 0.25), ("PRI", math.inf)):
        queue = qcore.MulticlassQueue(classes, 1, discipline)
        found, simulated = qcore.solve(queue), run(queue, 100_000, seed=1)
        assert found.classes["top"].mean_wait == pytest.approx(top)
        assert simulated.classes["top"].mean_wait.value == pytest.approx(top, 0.1)
        assert found.variance_wait == found.classes["low"].variance_wait == math.inf
        assert simulated.mean_wait.value == math.inf


@pytest.mark.parametrize("shape", [1.2, 1.5, 2.5])
def test_srpt_is_finite_and_agrees_with_direct_integration(shape):
    law = Pareto(shape=shape, low=1)
    rate = 0.7 / law.mean

    def integrand(u):
        x = math.exp(u)
        free = 1 - 0.7 * (1 - x ** (1 - shape))
        square = 1 + 2 * (x ** (2 - shape) - 1) / (2 - shape)
        return x**-shape * (shape * rate * square / (2 * free**2) + x / free)

    expected = 1 + sum(integrate.quad(integrand, u, u + 10)[0] for u in range(0, 300, 10))
    found = qcore.solve(poisson(law, 0.7, discipline="SRPT"))
    assert found.mean_time_in_system == pytest.approx(expected, 1e-7)


def lindley(gaps, chances, service, servers):
    """The law of the wait for whole-number times, by iterating Lindley's recursion."""
    step, one = np.ones(1), np.bincount(gaps, chances)[::-1]
    for _ in range(servers):
        step = np.convolve(step, one)
    zero, wait = step.size - 1 - service, np.eye(1, 300)[0]
    for _ in range(1500):
        moved = np.convolve(wait, step)
        wait = np.append(moved[: zero + 1].sum(), moved[zero + 1 : zero + 300])
    return wait @ np.arange(wait.size), 1 - wait[0]


@pytest.mark.parametrize(("servers", "service"), [(1, 3), (3, 9), (8, 13)])
def test_gids_on_a_lattice(servers, service):
    gaps, chances = np.array([1, 3, 4, 9]), [0.3, 0.3, 0.2, 0.2]
    law = Discrete(values=gaps / 10, probabilities=chances)
    found = qcore.solve(Queue(law, Deterministic(mean=service / 10), servers))
    wait, delayed = lindley(gaps, chances, service, servers)
    assert (10 * found.mean_wait, found.wait_probability) == pytest.approx((wait, delayed), 1e-8)


@pytest.mark.parametrize(("servers", "load"), [(1, 0.5), (4, 0.9), (30, 0.7)])
def test_a_large_sample_of_gaps_gives_the_answer_of_its_law(servers, load):
    law = qcore.Erlang(mean=1, stages=2)
    sample = Empirical(values=law.quantile((np.arange(4000) + 0.5) / 4000)).with_mean(1)
    for family in (Deterministic, Exponential):
        service = family(mean=servers * load)
        found, smooth = (qcore.solve(Queue(gaps, service, servers)) for gaps in (sample, law))
        assert found.mean_wait == pytest.approx(smooth.mean_wait, 5e-3)
        assert found.wait_probability == pytest.approx(smooth.wait_probability, 5e-3)
    states = found.state_probabilities()
    assert states.sum() == pytest.approx(1, 1e-9)
    assert states @ np.arange(states.size) == pytest.approx(found.mean_in_system, 1e-8)


@pytest.mark.parametrize("family", [Deterministic, Exponential])
@pytest.mark.parametrize(
    "gaps",
    [
        Pareto(shape=1.9, low=1),
        Empirical(values=np.random.default_rng(1).lognormal(size=300)),
        Discrete(values=[0, math.sqrt(2), math.pi], probabilities=[0.2, 0.5, 0.3]),
    ],
)
def test_any_arrival_law_agrees_with_simulation(gaps, family):
    queue = Queue(gaps, family(mean=1.4 * gaps.mean), 2)
    found, simulated = qcore.solve(queue), run(queue, 1_000_000, seed=2)
    assert found.mean_wait == pytest.approx(simulated.mean_wait.value, 0.03)
    assert found.wait_probability == pytest.approx(simulated.wait_probability.value, 0.01)
