"""GI/M/s against Takács' formula in many digits, and at its awkward points."""

import math

import mpmath as mp
import numpy as np
import pytest
from scipy.optimize import brentq

from qcore import Deterministic, Exponential, Gamma, Lognormal, Queue, Uniform, Weibull, two_moment
from qcore.errors import TooLargeError
from qcore.exact.markov.erlang import log_mms_wait
from qcore.exact.markov.gims import log_gims_wait, solve_gims

CONSTANT = Deterministic(mean=1)
TRANSFORMS = {
    CONSTANT: lambda z: mp.exp(-z),
    Gamma(mean=7, scv=2.5): lambda z: (1 + 2.5 * z) ** (-1 / mp.mpf(2.5)),
    Uniform(low=1, high=3): lambda z: (mp.exp(-z / 2) - mp.exp(-3 * z / 2)) / z,
}


def takacs_terms(transform, s, rho):
    """σ, the products Cⱼ, the terms of Takács' sum, and the share who find exactly s present."""
    a = s * mp.mpf(rho)
    low, high = mp.mpf(0), mp.mpf(1)
    for _ in range(mp.mp.prec - 20):
        sigma = (low + high) / 2
        low, high = (sigma, high) if transform(s * (1 - sigma) / a) > sigma else (low, sigma)
    products, terms = [mp.mpf(1)], []
    for j in range(1, s + 1):
        phi = transform(j / a)
        products.append(products[-1] * phi / (1 - phi))
        ratio = (s * (1 - phi) - j) / (s * (1 - sigma) - j)
        terms.append(mp.binomial(s, j) / (products[-1] * (1 - phi)) * ratio)
    return sigma, products, terms, 1 / (1 / (1 - sigma) + sum(terms))


def precise_log_wait(transform, s, rho):
    with mp.workdps(100):
        sigma, _, _, share = takacs_terms(transform, s, rho)
        return float(mp.log(share / (s * (1 - sigma) ** 2)))


@pytest.mark.parametrize("law", TRANSFORMS)
@pytest.mark.parametrize("servers", [1, 2, 37, 500, 2000])
@pytest.mark.parametrize("rho", [0.02, 0.6, 0.95, 0.9999])
def test_against_many_digits(law, servers, rho):
    expected = precise_log_wait(TRANSFORMS[law], servers, rho)
    assert log_gims_wait(law, servers, rho) == pytest.approx(expected, rel=1e-13, abs=1e-9)


@pytest.mark.parametrize("offset", [0, 1e-12, 1e-7, 1e-3, 0.0149, 0.0151])
def test_where_a_term_is_zero_over_zero(offset):
    rho = brentq(lambda r: 10 * -math.expm1(-(3 + offset) / (10 * r)) - 3 - offset, 0.1, 1)
    expected = precise_log_wait(TRANSFORMS[CONSTANT], 10, rho)
    assert log_gims_wait(CONSTANT, 10, rho) == pytest.approx(expected, abs=1e-11)


@pytest.mark.parametrize("rho", [1e-9, 0.5, 0.99, 0.9999])
def test_poisson_arrivals_give_erlang_c_at_the_limit(rho):
    expected = pytest.approx(float(log_mms_wait(100_000, rho)), rel=1e-12, abs=1e-8)
    assert log_gims_wait(Exponential(mean=3), 100_000, rho) == expected


@pytest.mark.parametrize("law", TRANSFORMS)
@pytest.mark.parametrize(("s", "rho"), [(1, 0.07), (4, 0.8), (60, 0.15), (60, 0.95)])
def test_states_against_takacs_alternating_sum(law, s, rho):
    with mp.workdps(120):
        _, products, terms, share = takacs_terms(TRANSFORMS[law], s, rho)
        moments = [share * products[r] * sum(terms[r:]) for r in range(s)]
        found = [
            sum((-1) ** (r - n) * mp.binomial(r, n) * moments[r] for r in range(n, s))
            for n in range(s)
        ]
    expected = [s * rho * float(share) / (n + 1) for n, share in enumerate(found)]
    queue = Queue(law.with_mean(1 / (s * rho)), Exponential(mean=1), s)
    assert solve_gims(queue).state_probabilities(s)[1:] == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    "law",
    [
        CONSTANT,
        two_moment(1, 1e-4),
        two_moment(1, 500),
        Gamma(mean=1, scv=30),
        Lognormal(mean=1, scv=50),
        Weibull(mean=1, scv=20),
        Weibull(mean=1, scv=0.01),
    ],
)
@pytest.mark.parametrize(("s", "rho"), [(1, 1e-4), (1, 0.97), (3, 0.5), (40, 0.01), (800, 0.97)])
def test_the_states_keep_the_right_number_busy(law, s, rho):
    result = solve_gims(Queue(law.with_mean(1 / (s * rho)), Exponential(mean=1), s))
    states = result.state_probabilities()
    assert states.sum() == pytest.approx(1, abs=1e-9)
    assert states[s + 1 :].sum() == pytest.approx(rho * result.wait_probability, abs=1e-9)
    assert states @ np.arange(states.size) == pytest.approx(result.mean_in_system, rel=1e-7)


def test_states_of_a_huge_system_are_refused_but_its_waits_are_not():
    result = solve_gims(Queue(Deterministic(mean=1 / 49_900), Exponential(mean=1), 50_000))
    assert 0 < result.wait_probability < 1
    with pytest.raises(TooLargeError, match="up to 10,000"):
        result.state_probabilities()
