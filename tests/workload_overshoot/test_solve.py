import csv
import json
import statistics

import numpy as np
import pytest

import qcore
from qcore import errors
from qcore.workload_overshoot import overshoot
from qcore.workload_overshoot.approximations import constants
from qcore.workload_overshoot.renewal import renewal_law

Y = np.linspace(0, 8, 1601)
GENERAL = [
    qcore.Weibull(mean=1, scv=0.3),
    qcore.Weibull(mean=1, scv=4),
    qcore.Lognormal(mean=1, scv=2),
    qcore.Gamma(mean=1, scv=3),
    qcore.Uniform(low=0.3, high=1.7),
    qcore.Deterministic(mean=1),
]


def mg1(service, load, **more):
    return qcore.Queue(qcore.Exponential(mean=service.mean / load), service, **more)


def erlang(stages, load):
    return mg1(qcore.Erlang(mean=1, stages=stages), load)


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def gap(queue, threshold, method):
    exact = overshoot(queue, threshold).cdf(Y)
    return np.abs(overshoot(queue, threshold, method).cdf(Y) - exact).max()


def test_constants_match_tables_4_1_and_4_2(reference):
    for row in rows(reference / "lee_bae2015_constants.csv"):
        value = getattr(constants(int(row["n"]), float(row["rho"])), row["constant"])
        assert value == pytest.approx(float(row["recomputed"]), abs=1e-6), row


def test_exact_values_and_gaps_match_the_reference(reference):
    for row in rows(reference / "lee_bae2015_overshoot.csv"):
        queue, threshold = erlang(int(row["n"]), float(row["rho"])), float(row["K"])
        exact = overshoot(queue, threshold)
        assert exact.mean == pytest.approx(float(row["exact_mean"]), abs=1e-6)
        assert exact.cv == pytest.approx(float(row["exact_cv"]), abs=1e-6)
        for method in ("bae", "lee_bae"):
            expected = pytest.approx(float(row[f"gap_{method}"]), rel=1e-4, abs=1e-4)
            assert gap(queue, threshold, method) == expected, row


def test_hard_cases(reference):
    cases = json.loads((reference / "hard_cases.json").read_text())
    cases = [case for case in cases if "overshoot_threshold" in case]
    assert len(cases) == 4
    for case in cases:
        laws = [qcore.two_moment(**case["queue"][name]) for name in ("interarrival", "service")]
        result = overshoot(qcore.Queue(*laws), case["overshoot_threshold"])
        found = {"mean": result.mean, "cdf_at_half": result.cdf(0.5)}
        assert found == pytest.approx(case["expect"], rel=case["rel"])


@pytest.mark.parametrize("seed", range(16))
def test_renewal_method_is_within_its_stated_accuracy_of_the_phase_type_one(seed):
    rng = np.random.default_rng(seed)
    service = qcore.two_moment(1, np.exp(rng.uniform(-4, 3)))
    load, threshold = rng.uniform(0.01, 0.99), np.exp(rng.uniform(-3, 5))
    exact = overshoot(mg1(service, load), threshold)
    law, accuracy = renewal_law(service, load, threshold)
    y = exact.mean * np.linspace(0, 4, 15)
    assert accuracy < 1e-5
    assert law.mean == pytest.approx(exact.mean, rel=accuracy)
    assert law.cv == pytest.approx(exact.cv, abs=accuracy)
    assert law.cdf(y) == pytest.approx(exact.cdf(y), abs=accuracy)
    assert law.pdf(y) == pytest.approx(exact.pdf(y), abs=1e-6)


@pytest.mark.parametrize("service", [*GENERAL, qcore.two_moment(1, 0.4)], ids=repr)
@pytest.mark.parametrize("threshold", [0.6, 2.5])
def test_against_direct_simulation(service, threshold):
    rng, load, size = np.random.default_rng(1), 0.6, 60_000
    work, done = np.zeros(size), []
    while work.size:
        work = np.maximum(work - rng.exponential(1 / load, work.size), 0)
        work += service.sample(rng, work.size)
        done.append(work[work > threshold] - threshold)
        work = work[work <= threshold]
    sample, result = np.concatenate(done), overshoot(mg1(service, load), threshold)
    y = result.mean * np.array([0.1, 0.5, 1.01, 2])
    mean = statistics.mean(sample)  # exactly rounded, since one sample has no spread at all
    assert result.mean == pytest.approx(mean, abs=4 * sample.std() / size**0.5)
    assert result.cv == pytest.approx(sample.std() / sample.mean(), rel=0.05)
    assert result.cdf(y) == pytest.approx((sample[:, None] <= y).mean(axis=0), abs=2 / size**0.5)


@pytest.mark.parametrize("mean", [1, 2.5, 60])
def test_constant_service_above_the_threshold_overshoots_by_the_difference(mean):
    queue = qcore.Queue(qcore.Exponential(mean=mean / 0.6), qcore.Deterministic(mean=mean))
    for percent in range(1, 100):
        result, atom = overshoot(queue, percent / 100 * mean), (100 - percent) / 100 * mean
        assert result.mean == pytest.approx(atom, rel=1e-13)
        assert (result.cv, result.kind) == (0, "exact")
        assert list(result.cdf([0, atom - 1e-9, atom])) == [0, 0, 1]


@pytest.mark.parametrize("service", GENERAL, ids=repr)
def test_density_is_the_slope_of_the_cdf(service):
    result, y = overshoot(mg1(service, 0.5), 1.6), np.array([0.05, 0.25, 0.8, 2.0])
    slope = (result.cdf(y + 1e-4) - result.cdf(y - 1e-4)) / 2e-4
    assert result.pdf(y) == pytest.approx(slope, abs=1e-5)


@pytest.mark.parametrize("scale", [1e-80, 3600, 1e80])
@pytest.mark.parametrize("service", [qcore.two_moment(1, 4), GENERAL[2]], ids=repr)
def test_scaling_of_time(service, scale):
    one = overshoot(mg1(service, 0.7), 2)
    scaled = overshoot(mg1(service.with_mean(scale), 0.7), 2 * scale)
    found = scaled.mean / scale, scaled.cv, scaled.cdf(scale), scaled.pdf(scale) * scale
    assert found == pytest.approx((one.mean, one.cv, one.cdf(1), one.pdf(1)), rel=1e-8)


@pytest.mark.parametrize("load", [1e-30, 1e-6, 0.5, 1 - 1e-12])
@pytest.mark.parametrize("stages", [1, 2, 7, 60])
def test_threshold_runs_from_the_service_law_to_the_limit(stages, load):
    queue = erlang(stages, load)
    assert overshoot(queue, 0).cdf(Y) == pytest.approx(queue.service.cdf(Y), abs=1e-12)
    assert overshoot(queue, 1e308).mean == pytest.approx(constants(stages, load).c, rel=1e-10)


@pytest.mark.parametrize("threshold", [0.5, 3, 1e300])
def test_a_vanishing_phase_only_thins_the_arrivals(threshold):
    stiff = qcore.Hyperexponential(probabilities=[0.5, 0.4, 0.1], means=[1e-30, 1, 6])
    plain = qcore.Hyperexponential(probabilities=[0.8, 0.2], means=[1, 6])
    expected = overshoot(mg1(plain, 0.6), threshold).cdf(Y)
    assert overshoot(mg1(stiff, 0.6), threshold).cdf(Y) == pytest.approx(expected, abs=1e-12)


def test_numerical_method_reaches_the_limit_of_theorem_3_1():
    service, delta = qcore.Gamma(mean=1, scv=2), 0.3
    load = delta / ((1 - 2 * delta) ** -0.5 - 1)
    limit = 1 / delta - load * service.moment(2) / (2 * (1 - load))
    assert overshoot(mg1(service, load), 1e9).mean == pytest.approx(limit, rel=1e-7)


def test_a_rare_heavy_tailed_crossing_is_one_big_jump():
    service = qcore.Lognormal(mean=1, scv=1)
    result = overshoot(mg1(service, 0.2), 1e5)
    assert result.mean == pytest.approx(service.excess(1e5) / service.sf(1e5), rel=1e-4)


def test_lee_and_ahn_is_the_equilibrium_law():
    result = overshoot(mg1(qcore.Deterministic(mean=2), 0.5), 3, "lee_ahn")
    assert (result.mean, result.cdf(0.5), result.pdf(1)) == pytest.approx((1, 0.25, 0.5))
    assert (result.kind, result.accuracy) == ("approximate", None)


def test_published_faults_are_flagged():
    assert not overshoot(erlang(2, 0.1), 1.2, "lee_bae").warnings
    assert "above 1" in overshoot(erlang(2, 0.1), 1.3, "lee_bae").warnings[0]
    assert "below 0" in overshoot(erlang(5, 0.2), 3, "lee_bae").warnings[0]
    with pytest.raises(errors.NotAvailableError, match="no cv"):
        _ = overshoot(erlang(2, 0.1), 7, "lee_bae").cv


def test_repair_is_close_at_two_stages_and_changes_nothing_else():
    for load in (0.01, 0.1, 0.5, 0.99):
        for threshold in (0, 0.3, 1, 2, 3, 7, 1e300):
            assert gap(erlang(2, load), threshold, "repaired") < 0.005
    assert gap(erlang(3, 0.5), 1, "repaired") == gap(erlang(3, 0.5), 1, "lee_bae")


def test_shapes_and_ends():
    result = overshoot(erlang(3, 0.5), 1)
    assert isinstance(result.cdf(1), float)
    assert result.cdf([[-1, 0, np.inf]]) == pytest.approx(np.array([[0, 0, 1]]), abs=1e-15)


@pytest.mark.parametrize(
    ("queue", "threshold", "method", "message"),
    [
        (erlang(2, 1.0), 1, "exact", "overloaded"),
        (erlang(2, 0.5), -1, "exact", "threshold is -1"),
        (erlang(2, 0.5), np.nan, "exact", "threshold is NaN"),
        (erlang(2, 0.5), 1, "best", "method is 'best'"),
        (erlang(2, 0.5), 100, "lee_bae", "repaired"),
        ("M/M/1", 1, "exact", "queue is"),
        (mg1(GENERAL[0], 0.5), 1, "bae", "Erlang service"),
        (mg1(GENERAL[2], 0.5), 1e9, "exact", "reaches only"),
        (mg1(GENERAL[0], 0.5, servers=2), 1, "exact", "servers is 2"),
        (mg1(GENERAL[0], 0.5, capacity=4), 1, "exact", "capacity is 4"),
        (qcore.Queue(qcore.Deterministic(mean=2), GENERAL[0]), 1, "exact", "interarrival"),
    ],
)
def test_refusals(queue, threshold, method, message):
    with pytest.raises(qcore.QueueError, match=message):
        overshoot(queue, threshold, method)
