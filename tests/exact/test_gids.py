import csv
import json
import math

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import special

from qcore import (
    Deterministic,
    Erlang,
    Exponential,
    Gamma,
    Lognormal,
    PhaseType,
    Queue,
    QueueError,
    Uniform,
    Weibull,
    two_moment,
)
from qcore.errors import TooLargeError
from qcore.exact.constant.gids import log_gids_wait, log_mds_wait, solve_gids
from qcore.exact.constant.spitzer import log_sum, log_sum_gamma
from qcore.exact.markov.erlang import log_mms_wait, log_poisson


def solved(law, servers, rho, service=1.0):
    arrivals = law.with_mean(service / (servers * rho))
    return solve_gids(Queue(arrivals, Deterministic(mean=service), servers))


def mds(servers, rho, service=1.0):
    return solved(Exponential(mean=1), servers, rho, service)


def test_hard_cases(reference):
    cases = json.loads((reference / "hard_cases.json").read_text())
    cases = [case for case in cases if case["queue"]["service"]["scv"] == 0]
    assert len(cases) == 6
    for case in cases:
        given = case["queue"]
        laws = (two_moment(**given[name]) for name in ("interarrival", "service"))
        wait = solve_gids(Queue(*laws, given["servers"])).mean_wait
        assert wait == pytest.approx(case["expect"]["mean_wait"], rel=case["rel"], abs=0)


def test_kimura_table_7(reference):
    with (reference / "kimura1992_mean_queue_length.csv").open() as file:
        rows = [r for r in csv.DictReader(file) if (r["table"], r["method"]) == ("7", "Exact")]
    assert len(rows) == 26
    for row in rows:
        result = solved(two_moment(1, float(row["ca2"])), int(row["servers"]), float(row["rho"]))
        assert result.mean_queue_length == pytest.approx(float(row["recomputed"]), 1e-5, 1e-9)


@given(s=st.integers(1, 400), rho=st.floats(0.02, 0.85))
def test_spitzers_series(s, rho):
    n = np.arange(1, 3 + 40 / (s * (rho - 1 - math.log(rho))))[:, None]
    excess = np.arange(600)
    log_terms = log_poisson(n * s + excess, n * s * rho) - np.log(n)
    log_wait = special.logsumexp(log_terms, b=excess) - math.log(s * rho)
    assert log_mds_wait(s, rho) == pytest.approx(log_wait, abs=1e-10)
    delayed = -math.expm1(-np.exp(log_terms).sum())
    assert mds(s, rho).wait_probability == pytest.approx(delayed, rel=1e-9, abs=0)


def test_one_server_is_pollaczek_khinchine():
    rho = np.array([1e-200, 1e-6, 0.3, 0.9, 0.9999, 1 - 1e-13])
    assert log_mds_wait(1, rho) == pytest.approx(np.log(rho / (2 * (1 - rho))), abs=1e-12)
    assert mds(1, 0.3).wait_probability == pytest.approx(0.3, rel=1e-12)


def test_the_wait_lies_between_half_and_all_of_mms():
    s, rho = np.array([[1], [3], [500], [10**5], [10**7]]), [1e-6, 0.1, 0.9, 0.9999, 1 - 1e-9]
    ratio = np.exp(log_mds_wait(s, rho) - log_mms_wait(s, rho))
    assert ratio.shape == (5, 5) and (ratio > 0.5 - 1e-6).all() and (ratio < 1 + 1e-6).all()


@pytest.mark.parametrize(("stages", "servers", "rho"), [(2, 1, 0.5), (3, 7, 0.99), (5, 900, 0.1)])
def test_erlang_arrivals_act_like_more_servers(stages, servers, rho):
    initial, generator = Erlang(mean=1, stages=stages).phase_type()
    wait = log_gids_wait(PhaseType(initial=initial, generator=generator), servers, rho)
    assert wait == pytest.approx(log_mds_wait(stages * servers, rho), abs=1e-9)


def test_erlang_arrivals_have_a_wait_distribution():
    result = solved(Erlang(mean=1, stages=3), 4, 0.9)
    assert 1 - result.wait_cdf(0) == pytest.approx(result.wait_probability, rel=1e-10)


@pytest.mark.parametrize("order", [0, 1, 2])
@given(
    s=st.floats(0, 8).map(lambda log: int(math.exp(log))),
    scv=st.floats(-3, 4).map(math.exp),
    rho=st.floats(-9, 9).map(special.expit),
)
def test_the_two_contours_agree(order, s, scv, rho):
    vertical = log_sum(Gamma(mean=3, scv=scv), s, rho, order)
    assert vertical == pytest.approx(log_sum_gamma(s / scv, rho, order), abs=1e-8)


def lindley_wait(law, servers, rho, cells):
    """The mean wait when interarrival times are spread onto a lattice, keeping their mean."""
    law, size = law.with_mean(1 / (servers * rho)), 64 * cells
    masses = np.diff(law.excess(np.arange(-1, size + 1) / cells), 2) * cells
    steps = np.fft.irfft(np.fft.rfft(masses, 4 * size) ** servers)[:size][::-1]
    spectrum, wait = np.fft.rfft(steps, 2 * size), np.eye(1, size)[0]
    for _ in range(300):
        moved = np.fft.irfft(np.fft.rfft(wait, 2 * size) * spectrum)
        wait = moved[size - 1 - cells :][:size]
        wait[0] = 1 - wait[1:].sum()
    return wait @ np.arange(size) / cells


@pytest.mark.parametrize("servers", [1, 3])
@pytest.mark.parametrize(
    "law",
    [
        Lognormal(mean=1, scv=1.5),
        Weibull(mean=1, scv=0.3),
        Weibull(mean=1, scv=1.5),
        Uniform(low=0.2, high=1.8),
    ],
    ids=repr,
)
def test_lindleys_recursion(law, servers):
    coarse, fine = (lindley_wait(law, servers, 0.625, cells) for cells in (150, 300))
    assert solved(law, servers, 0.625).mean_wait == pytest.approx((4 * fine - coarse) / 3, rel=2e-6)


def test_extreme_queues_give_finite_waits_that_grow_with_load():
    laws = [two_moment(1, 1e-3 + 1e-7), two_moment(1, 1e3), Uniform(low=0, high=1)]
    laws += [kind(mean=1, scv=scv) for kind in (Lognormal, Weibull) for scv in (0.01, 20)]
    for law in laws:
        for servers in (1, 10**5):
            waits = [log_gids_wait(law, servers, rho) for rho in (1e-6, 0.5, 0.9999, 1 - 1e-13)]
            assert np.isfinite(waits).all() and (np.diff(waits) > 0).all()


@pytest.mark.parametrize("law", [Deterministic(mean=1), Uniform(low=0.8, high=1.2)], ids=repr)
def test_regular_arrivals_never_wait(law):
    result = solved(law, 4, 0.8)
    assert result.log_mean_wait == -math.inf
    assert (result.mean_wait, result.wait_probability, result.wait_cdf(0)) == (0, 0, 1)


@pytest.mark.parametrize(
    ("servers", "rho"), [(1, 0.01), (1, 0.8), (2, 0.9999), (20, 0.3), (5000, 0.99), (10**5, 0.999)]
)
def test_distributions_agree_with_the_integrals(servers, rho):
    result = mds(servers, rho, service=3.0)
    p = result.state_probabilities()
    n = np.arange(p.size)
    assert p.min() >= 0 and p.sum() == pytest.approx(1, abs=1e-11)
    assert p @ n == pytest.approx(result.mean_in_system, rel=1e-9)
    assert p @ (n - p @ n) ** 2 == pytest.approx(result.variance_in_system, rel=1e-8)
    assert p[servers:].sum() == pytest.approx(result.wait_probability, rel=1e-8, abs=1e-12)
    assert 1 - result.wait_cdf(0) == pytest.approx(result.wait_probability, rel=1e-8)
    assert result.wait_cdf(1e300) == 1


@pytest.mark.parametrize(("servers", "rho"), [(1, 0.7), (4, 0.95), (20, 0.5), (3000, 0.99)])
def test_the_wait_distribution_integrates_to_the_mean(servers, rho):
    result = mds(servers, rho, service=2.0)
    nodes, weights = np.polynomial.legendre.leggauss(60)
    periods = np.arange(0, result.wait_quantile(1 - 1e-13) + 2, 2)[:, None]
    area = ((1 - result.wait_cdf(periods + 1 + nodes)) @ weights).sum()
    assert area == pytest.approx(result.mean_wait, rel=1e-9)


def test_erlangs_formula_for_one_server():
    t = np.array([0.4, 1.0, 1.7])
    expected = 0.4 * (np.exp(0.6 * t) - 0.6 * np.maximum(t - 1, 0) * np.exp(0.6 * (t - 1)))
    assert mds(1, 0.6).wait_cdf(t) == pytest.approx(expected, rel=1e-12)


def test_distributions_are_refused_past_the_limit():
    result = mds(2, 0.999999)
    assert result.variance_in_system > 0
    with pytest.raises(TooLargeError, match=r"up to a load of 0\.9999"):
        result.wait_cdf(1)


@pytest.mark.parametrize(
    ("servers", "rho", "cause"),
    [(2.5, 0.5, "whole"), (0, 0.5, "too few"), (2, 1, "overloaded"), (2, math.nan, "NaN")],
)
def test_bad_input_names_its_cause(servers, rho, cause):
    with pytest.raises(QueueError, match=cause):
        log_mds_wait(servers, rho)
