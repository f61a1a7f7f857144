import math

import numpy as np
import pytest
from scipy import integrate, linalg

import qcore

LAWS = [
    qcore.Exponential(mean=2),
    qcore.Erlang(mean=2, stages=4),
    qcore.Gamma(mean=2, scv=0.7),
    qcore.Lognormal(mean=2, scv=0.8),
    qcore.Weibull(mean=2, scv=0.3),
    qcore.Weibull(mean=2, scv=2),
    qcore.Uniform(low=1, high=3),
    qcore.two_moment(2, 0.35),
    qcore.two_moment(2, 4),
    qcore.PhaseType(initial=[0.7, 0.3], generator=[[-2, 1.5], [0.2, -0.6]]),
]


@pytest.mark.parametrize("law", LAWS, ids=repr)
def test_functions_agree_with_quadrature(law):
    def integral(f, start):
        pieces = [(start, 1), (1, 3), (3, np.inf)]
        return sum(integrate.quad(f, *piece)[0] for piece in pieces)

    assert integral(law.sf, 0) == pytest.approx(law.mean, rel=1e-7)
    second = integral(lambda t: 2 * t * law.sf(t), 0)
    assert second == pytest.approx(law.moment(2), rel=1e-7)
    assert second == pytest.approx(law.mean**2 * (1 + law.scv), rel=1e-7)
    assert integral(law.pdf, 0.5) == pytest.approx(law.sf(0.5), rel=1e-7)
    assert integral(law.sf, 0.5) == pytest.approx(law.excess(0.5), rel=1e-7)
    levels = [0.01, 0.5, 0.999]
    assert law.cdf(law.quantile(levels)) == pytest.approx(levels, rel=1e-9)
    assert law.cdf([-1, math.inf]).tolist() == [0, 1]


@pytest.mark.parametrize("law", LAWS, ids=repr)
def test_samples_follow_the_law(law):
    draws = law.sample(np.random.default_rng(1), 100_000)
    levels = np.linspace(0.05, 0.95, 10)
    assert law.cdf(np.quantile(draws, levels)) == pytest.approx(levels, abs=0.006)


@pytest.mark.parametrize("law", LAWS, ids=repr)
def test_a_new_mean_keeps_the_shape(law):
    scaled = law.with_mean(10 * law.mean)
    assert scaled.sf(17.0) == pytest.approx(law.sf(1.7))
    assert hash(scaled) == hash(law.with_mean(10 * law.mean))


@pytest.mark.parametrize("law", [law for law in LAWS if law.phases], ids=repr)
def test_phase_representation_gives_the_same_tail(law):
    initial, generator = law.phase_type()
    for t in (0.3, 40.0):
        tail = (initial @ linalg.expm(generator * t)).sum()
        assert law.sf(t) == pytest.approx(tail, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("scv", "symbol"),
    [(0, "D"), (0.1, "E10"), (1 / 3, "E3"), (0.35, "E2,3"), (0.8, "E1,2"), (1, "M"), (4, "H2")],
)
def test_two_moment_matches_both_moments(scv, symbol):
    law = qcore.two_moment(mean=3, scv=scv)
    assert law.symbol == symbol
    assert (law.moment(1), law.moment(2)) == pytest.approx((3, 9 * (1 + scv)), rel=1e-12)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: qcore.Exponential(mean=-1), "mean is -1.*negative"),
        (lambda: qcore.Exponential(mean=math.nan), "NaN"),
        (lambda: qcore.Exponential(mean="1"), "not a number"),
        (lambda: qcore.Erlang(mean=1, stages=2.5), "whole"),
        (lambda: qcore.two_moment(1, -0.5), "scv.*negative"),
        (lambda: qcore.Uniform(low=2, high=1), "exceed"),
        (lambda: qcore.Hyperexponential(probabilities=[0.5, 0.4], means=[1, 2]), "sum to 1"),
        (lambda: qcore.PhaseType(initial=[1, 0], generator=[[-1, 1], [1, -1]]), "never ends"),
        (lambda: qcore.Queue(LAWS[0], LAWS[0], servers=2.5), "servers.*whole"),
        (lambda: qcore.Queue(LAWS[0], LAWS[0], servers=3, capacity=2), "in service too"),
        (lambda: qcore.Queue(2.0, LAWS[0]), "interarrival.*distribution"),
    ],
)
def test_bad_input_names_the_cause(make, words):
    with pytest.raises(qcore.QueueError, match=words):
        make()
