"""A law that gives only the required methods works in every solver."""

from dataclasses import dataclass

import numpy as np
import pytest
from scipy import integrate, stats

import qcore
from qcore import Deterministic, Exponential, Gamma, Lognormal, Queue, Uniform, Weibull

M, D = Exponential(mean=1), Deterministic(mean=1)


@dataclass(frozen=True)
class Bare(qcore.Distribution):
    """Another law, without any formula for its transform or its partial moments."""

    law: qcore.Distribution
    symbol = "G"
    mean = property(lambda self: self.law.mean)
    scv = property(lambda self: self.law.scv)
    moment = property(lambda self: self.law.moment)
    sample = property(lambda self: self.law.sample)
    _cdf = property(lambda self: self.law._cdf)
    _sf = property(lambda self: self.law._sf)
    _pdf = property(lambda self: self.law._pdf)
    _excess = property(lambda self: self.law._excess)
    _quantile = property(lambda self: self.law._quantile)

    def with_mean(self, mean):
        return Bare(self.law.with_mean(mean))


LAWS = [
    Gamma(mean=1, scv=0.4),
    Gamma(mean=1, scv=3),
    Uniform(low=0.3, high=1.7),
    Lognormal(mean=1, scv=0.02),
    Lognormal(mean=1, scv=4),
    Weibull(mean=1, scv=0.3),
]


@pytest.mark.parametrize("law", LAWS, ids=repr)
def test_the_general_forms_match_the_formulas(law):
    real = np.array([1e-200, 1e-9, 0.3, 7, 60])
    assert Bare(law)._log_laplace(real) == pytest.approx(law._log_laplace(real), rel=1e-11, abs=0)
    z = np.array([0.2 + 0.1j, 0.5 - 2j, 2 + 15j, 1 + 400j, 1e5j])
    expected = np.exp(law._log_laplace(z))
    assert np.exp(Bare(law)._log_laplace(z)) == pytest.approx(expected, abs=1e-11)
    t = np.array([0, 0.5, 1.2, 3])
    assert Bare(law)._squared_excess(t) == pytest.approx(law._squared_excess(t), rel=1e-9)


@pytest.mark.parametrize("law", LAWS, ids=repr)
def test_every_solver_takes_it(law):
    def answers(law):
        gaps = M.with_mean(1.25)
        queues = [Queue(law.with_mean(0.42), service, 3) for service in (M, D)]
        queues += [Queue(gaps, law, capacity=5), Queue(gaps, law, discipline="SRPT")]
        waits = [qcore.solve(queue).mean_wait for queue in queues]
        return [*waits, qcore.overshoot(Queue(gaps, law), 2).mean]

    assert answers(Bare(law)) == pytest.approx(answers(law), rel=1e-7)


@pytest.mark.parametrize(
    "scipy_law", [stats.pareto(2.2), stats.triang(0.3, 1, 2)], ids=["tail", "kink"]
)
def test_a_power_tail_and_a_kink_match_quadrature(scipy_law):
    quartiles = scipy_law.ppf([0, 0.25, 0.5, 0.75, 1])
    law = qcore.distributions.numerical.PanelledLaw(scipy_law.cdf, scipy_law.sf, quartiles)
    for z in (0.01, 3.0):
        pieces = [(1, 1.6), (1.6, 3), (3, np.inf)]
        parts = [
            integrate.quad(
                lambda t, z=z: scipy_law.pdf(t) * np.exp(z * (1 - t)), *piece, epsabs=1e-13
            )[0]
            for piece in pieces
        ]
        assert np.exp(law.transform(np.array([z]))) == pytest.approx(sum(parts), rel=1e-9)


def test_arrivals_that_take_a_few_values_agree_with_simulation():
    queue = Queue(qcore.Empirical(values=[0, 0.2, 0.2, 0.7, 1.4]), M, 3)
    exact, simulated = qcore.solve(queue), qcore.simulate(queue, 400_000, seed=1)
    assert exact.mean_wait == pytest.approx(simulated.mean_wait.value, rel=0.04)
    states = exact.state_probabilities()
    assert states[:6] == pytest.approx(simulated.state_probabilities(5), abs=0.004)
    assert [states.sum(), states @ np.arange(states.size)] == pytest.approx(
        [1, exact.mean_in_system], rel=1e-9
    )
    constant = Queue(queue.interarrival, D, 3)
    run = qcore.simulate(constant, 400_000, seed=1)
    assert qcore.solve(constant).mean_wait == pytest.approx(run.mean_wait.value, rel=0.04)
