"""The simulated overshoot against the exact law, with which it shares no code."""

import numpy as np
import pytest

import qcore
from qcore.distributions import Deterministic, Erlang, Gamma, Lognormal, Uniform, Weibull
from qcore.errors import QueueError, TooLargeError
from qcore.simulation.overshoot.driver import simulate_overshoot
from qcore.simulation.overshoot.sampling import cells

LAWS = [
    qcore.Exponential(mean=2),
    Erlang(mean=1, stages=5),
    qcore.two_moment(0.5, 4),
    Gamma(mean=1, scv=2.5),
    Weibull(mean=1, scv=0.3),
    Weibull(mean=1, scv=2),
    Lognormal(mean=3, scv=0.3),
    Uniform(low=0, high=2),
    Deterministic(mean=1),
]


def mg1(service, load):
    return qcore.Queue(qcore.Exponential(mean=service.mean / load), service)


def pairs(run, exact):
    y = exact.mean * np.array([0.3, 1, 2])
    return [
        (run.mean, exact.mean),
        (run.cv, exact.cv),
        *zip(map(run.cdf, y), exact.cdf(y), strict=True),
    ]


@pytest.mark.parametrize("service", LAWS, ids=repr)
@pytest.mark.parametrize(("load", "level"), [(0.5, 0), (0.8, 1.5), (0.1, 7), (0.6, 20)])
def test_agrees_with_the_exact_law(service, load, level):
    queue, threshold = mg1(service, load), level * service.mean
    run = simulate_overshoot(queue, threshold, seed=1)
    assert run.effective_sample_size >= 20_000
    for estimate, truth in pairs(run, qcore.overshoot(queue, threshold)):
        assert abs(estimate.value - truth) <= estimate.high - estimate.low + 1e-9  # 3.9 σ


@pytest.mark.parametrize(
    ("service", "load", "level", "method"),
    [
        (LAWS[1], 0.5, 1, "plain simulation"),
        (LAWS[1], 0.1, 7, "importance sampling"),
        (LAWS[5], 0.2, 15, "importance sampling"),
    ],
)
def test_intervals_cover_95_percent(service, load, level, method):
    queue = mg1(service, load)
    exact = qcore.overshoot(queue, level)
    runs = [simulate_overshoot(queue, level, crossings=2000, seed=seed) for seed in range(150)]
    assert {run.method for run in runs} == {method}
    hits = np.array([[e.low <= truth <= e.high for e, truth in pairs(run, exact)] for run in runs])
    assert hits.mean(axis=0).min() > 0.89 and 0.92 < hits.mean() < 0.98


def test_rare_crossings_get_a_tight_answer_cheaply():
    run = simulate_overshoot(mg1(LAWS[1], 0.1), 7, seed=1)
    assert run.mean.high - run.mean.low < 0.03 * run.mean.value
    assert run.arrivals <= 500_000 and not run.warnings


@pytest.mark.parametrize("service", [*LAWS, Lognormal(mean=1, scv=10)], ids=repr)
def test_the_histogram_keeps_the_moments(service):
    law = service.with_mean(1)
    starts, widths, masses = cells(law, 7)
    middles = starts + widths / 2
    assert masses @ middles == pytest.approx(1, rel=2e-5)
    assert masses @ (middles**2 + widths**2 / 12) == pytest.approx(law.moment(2), rel=1e-4)


def test_the_seed_fixes_the_result():
    first, again, other = (simulate_overshoot(mg1(LAWS[1], 0.1), 7, seed=s) for s in (3, 3, 4))
    assert first == again and first.cdf(0.3) == again.cdf(0.3)
    assert first.mean != other.mean


def test_an_unseen_tail_keeps_an_interval():
    far = simulate_overshoot(mg1(LAWS[1], 0.5), 1, seed=1).cdf(50)
    assert 0.999 < far.low < far.value == far.high == 1


def test_a_hopeless_run_stops_at_its_budget():
    shares = []
    with pytest.raises(TooLargeError, match="50,000,000 arrivals"):
        simulate_overshoot(mg1(Lognormal(mean=1, scv=4), 0.95), 1e6, seed=1, progress=shares.append)
    assert shares == sorted(shares) and shares[-1] == 1


def test_a_run_cut_short_says_so(monkeypatch):
    monkeypatch.setattr("qcore.simulation.overshoot.driver.MOST_ARRIVALS", 1_000_000)
    run = simulate_overshoot(mg1(LAWS[1], 0.9), 50, crossings=1_000_000, seed=1)
    assert 1000 <= run.effective_sample_size < 1_000_000 and "budget" in run.warnings[0]


def test_a_long_tail_is_flagged():
    run = simulate_overshoot(mg1(Lognormal(mean=1, scv=10), 0.5), 1, seed=1)
    assert "too narrow" in run.warnings[0]


@pytest.mark.parametrize(
    "bad",
    [
        {"crossings": 10},
        {"crossings": 10**7},
        {"seed": -1},
        {"threshold": -1},
        {"threshold": 1e300},
        {"queue": "M/M/1"},
    ],
)
def test_refusals_name_the_argument(bad):
    with pytest.raises(QueueError, match=f"^{next(iter(bad))} is"):
        simulate_overshoot(**{"queue": mg1(LAWS[1], 0.5), "threshold": 1} | bad)


def test_a_queue_other_than_mg1_is_refused_by_the_field_at_fault():
    with pytest.raises(QueueError, match=r"^servers is 2"):
        simulate_overshoot(qcore.Queue(LAWS[0], LAWS[1], servers=2), 1)
