"""Likelihoods far out in a tail, where densities and probabilities underflow."""

import doctest

import mpmath
import numpy as np
import pytest
from scipy import stats

import qcore
from qcore.logs.statistics import fitting
from qcore.logs.statistics.patience import fit_patience


def by_name(times, **options):
    return {found.name: found for found in qcore.fit(times, **options)}


def test_an_outlier_counts_in_full():
    times = np.append(np.random.default_rng(1).exponential(size=100_000), 3000)
    fits = by_name(times)
    assert fits["Exponential"].aic == pytest.approx(2 + 2 * times.size * (1 + np.log(times.mean())))
    families = {"Gamma": stats.gamma, "Lognormal": stats.lognorm, "Weibull": stats.weibull_min}
    for name, family in families.items():
        best = family.logpdf(times, *family.fit(times, floc=0)).sum()
        assert fits[name].aic == pytest.approx(4 - 2 * best, abs=0.01)


@pytest.mark.parametrize("outlier", [1e-6, 30.0])
def test_an_outlier_from_a_narrow_mixture(outlier):
    times = np.append(np.random.default_rng(2).gamma(400, 1 / 400, 50_000), outlier)
    (found,) = (x for x in qcore.fit(times) if x.name.startswith("Erlang"))
    parts = [
        np.log(p) + stats.gamma.logpdf(times, law.shape, scale=1 / law.stage_rate)
        for p, law in found.distribution.branches
    ]
    assert np.logaddexp(*parts).min() < -750
    assert found.aic == pytest.approx(4 - 2 * np.logaddexp(*parts).sum())


def test_an_outlier_among_rounded_times():
    times = np.append(np.random.default_rng(3).exponential(3, 20_000).round(), 90_000)
    fits = by_name(times)
    values, counts = np.unique(times, return_counts=True)
    for name, parameters in (("Exponential", 1), ("Gamma", 2)):
        law = fits[name].distribution
        cells = [law.stage_rate * np.array([max(x - 0.5, 0), x + 0.5]) for x in values]
        with mpmath.workdps(30):
            above = [[mpmath.gammainc(law.shape, x, regularized=True) for x in c] for c in cells]
            logs = [float(mpmath.log(low - high)) for low, high in above]
        assert logs[-1] < -750
        assert fits[name].aic == pytest.approx(2 * parameters - 2 * counts @ logs, abs=0.01)
    # No other gamma law is more likely, and so neither is the exponential.
    assert fits["Gamma"].aic < fits["Exponential"].aic + 2


def test_a_very_fine_resolution_gives_the_density():
    times = np.array([1.0, 1, 1, 2, 2, 5])
    aic = by_name(times, resolution=1e-18)["Exponential"].aic
    assert aic == pytest.approx(2 - 2 * (stats.expon.logpdf(times, scale=2) + np.log(1e-18)).sum())


def test_a_very_long_wait_counts_in_full_towards_patience():
    waits, gave_up = np.append(np.ones(10_000), 1e5), np.arange(10_001) < 10_000
    assert fit_patience(waits, gave_up).mean == pytest.approx(11)


def test_the_examples_in_help():
    outcome = doctest.testmod(fitting)
    assert outcome.attempted and not outcome.failed
