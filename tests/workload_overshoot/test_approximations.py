"""The formulas and theorems of Lee and Bae (2015) on the mean, against the exact overshoot."""

import math

import numpy as np
import pytest
from scipy import integrate, optimize

import qcore
from qcore.workload_overshoot.approximations import constants, erlang_mean_near_zero

MIXED = qcore.Hyperexponential(probabilities=[0.75, 0.25], means=[0.5, 2.5])


def erlang(stages):
    return qcore.Erlang(mean=1, stages=stages)


def mg1(service, load):
    return qcore.Queue(qcore.Exponential(mean=1 / load), service)


def slope_and_curvature(queue, method="exact"):
    thresholds = np.linspace(0, 0.02, 9)
    means = [qcore.overshoot(queue, k, method).mean for k in thresholds]
    curve = np.polynomial.Polynomial.fit(thresholds, means, 6)
    return curve.deriv()(0), curve.deriv(2)(0)


@pytest.mark.parametrize("load", [0.1, 0.9])
@pytest.mark.parametrize("stages", [1, 2, 3, 5])
def test_theorems_3_2_and_3_3_hold_and_the_weight_matches_them(stages, load):
    proved = pytest.approx(erlang_mean_near_zero(stages), abs=1e-4)
    for method in ("exact", "lee_bae", "repaired"):
        assert slope_and_curvature(mg1(erlang(stages), load), method) == proved


@pytest.mark.parametrize("load", [0.1, 0.9])
@pytest.mark.parametrize(
    ("service", "density", "slope"),
    [
        (MIXED, 0.75 * 2 + 0.25 * 0.4, -0.75 * 4 - 0.25 * 0.16),
        (qcore.Uniform(low=0, high=2), 0.5, 0),
    ],
)
def test_the_theorems_hold_where_very_short_jobs_are_common(service, density, slope, load):
    proved = pytest.approx((density - 1, 2 * density**2 + slope - density), abs=1e-4)
    assert slope_and_curvature(mg1(service, load)) == proved


@pytest.mark.parametrize("service", [erlang(2), erlang(5), MIXED])
@pytest.mark.parametrize(("load", "threshold"), [(0.3, 0.4), (0.8, 3)])
def test_the_exact_mean_follows_from_the_steady_workload(service, load, threshold):
    queue = mg1(service, load)
    cdf, step = qcore.solve(queue).wait_cdf, 1e-4  # this is (1 − ρ)H
    density = (cdf(threshold + step) - cdf(threshold - step)) / (2 * step)
    area = integrate.quad(lambda u: 1 - cdf(u), 0, threshold)[0]
    mean = cdf(threshold) / density * (1 - cdf(threshold)) - area
    assert qcore.overshoot(queue, threshold).mean == pytest.approx(mean, rel=1e-6)


@pytest.mark.parametrize(("stages", "load"), [(2, 0.3), (5, 0.8)])
def test_the_mean_slides_from_one_to_the_limit_of_theorem_3_1(stages, load):
    def lundberg(delta):
        return load * ((1 - delta / stages) ** -stages - 1) / delta - 1

    delta = optimize.brentq(lundberg, 1e-3, stages - 1e-3)
    limit = 1 / delta - load * (1 + 1 / stages) / (2 * (1 - load))
    queue, fitted = mg1(erlang(stages), load), constants(stages, load)
    assert qcore.overshoot(queue, 50).mean == pytest.approx(limit)
    weight = math.exp(-fitted.a * 0.6 - fitted.b * 0.6**2)
    mean = qcore.overshoot(queue, 0.6, "lee_bae").mean
    assert mean == pytest.approx(weight + (1 - weight) * limit)
