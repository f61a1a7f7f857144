import numpy as np
import pytest

from qcore import (
    Deterministic,
    Erlang,
    Gamma,
    Lognormal,
    PhaseType,
    Uniform,
    Weibull,
    two_moment,
)

CYCLIC = PhaseType(initial=[0.7, 0.3, 0], generator=[[-3, 3, 0], [1, -4, 3], [0.5, 0, -2]])
COXIAN = PhaseType(initial=[1, 0, 0], generator=[[-3, 3, 0], [0, -4, 3], [0, 0, -2]])
SMOOTH = [
    Gamma(mean=2, scv=0.4),
    two_moment(0.5, 0.35),
    two_moment(1, 4),
    Uniform(low=0.5, high=2),
    CYCLIC,
    COXIAN,
    *(kind(mean=1.5, scv=scv) for kind in (Lognormal, Weibull) for scv in (0.01, 0.3, 1, 9)),
]


@pytest.mark.parametrize("law", SMOOTH, ids=repr)
def test_matches_quadrature_of_the_density(law):
    low, high = law.quantile([1e-30, 1 - 1e-15])
    edges = np.linspace(np.log(max(low, 1e-40)), np.log(high), 2001)
    nodes, weights = np.polynomial.legendre.leggauss(16)
    half = (edges[1] - edges[0]) / 2
    t = np.exp(edges[:-1, None] + half * (1 + nodes))
    mass = (law.pdf(t) * t * weights * half).ravel()
    z = np.array([0.05, 0.2 + 0.1j, 0.5 - 2j, 4, 2 + 15j])
    expected = np.exp(-z[:, None] * t.ravel()) @ mass
    assert np.exp(law._log_laplace(z)) == pytest.approx(expected, abs=1e-11)


@pytest.mark.parametrize("law", [*SMOOTH, Deterministic(mean=3)], ids=repr)
def test_tiny_arguments_keep_their_digits(law):
    z = np.array([0, 1e-200, 1e-9, 1e-9j, 1e-12 - 1e-10j])
    expected = -law.mean * z + law.variance * z**2 / 2
    assert law._log_laplace(z) == pytest.approx(expected, rel=1e-13, abs=0)


@pytest.mark.parametrize("law", SMOOTH, ids=repr)
def test_the_complement_agrees_with_the_logarithm(law):
    z = [1e-200, 1e-9, 0.3, 7.0, 1e12]
    expected = -np.expm1(law._log_laplace(z))
    assert [*map(law._laplace_complement(), z)] == pytest.approx(expected, rel=1e-13, abs=0)


@pytest.mark.parametrize("law", SMOOTH, ids=repr)
def test_shape_and_type_follow_the_argument(law):
    values = law._log_laplace([[1, 1e6], [1e30, 1e100]])
    assert values.dtype == np.float64 and values.shape == (2, 2)
    assert np.isfinite(values).all() and (np.diff(values.ravel()) < 0).all()
    assert law._log_laplace(1j).shape == ()


@pytest.mark.parametrize("order", [1, -1], ids=["triangular", "general"])
def test_a_long_chain_does_not_underflow(order):
    erlang = Erlang(mean=1, stages=120)
    initial, generator = erlang.phase_type()
    law = PhaseType(initial=initial[::order], generator=generator[::order, ::order])
    z = np.array([0.1, 50 + 9j, 1e9, 1e12j])
    assert np.exp(law._log_laplace(z) - erlang._log_laplace(z)) == pytest.approx(1, rel=1e-11)


def test_weibull_of_shape_one_is_exponential_far_out():
    z = np.array([1e3, 1e8j, 1e20 + 1e21j])
    assert Weibull(mean=1, scv=1)._log_laplace(z) == pytest.approx(-np.log(1 + z), rel=1e-13)
