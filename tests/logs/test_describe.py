"""What is learnt from a log: measures, closures, checks, fits and replays."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import qcore
from qcore.logs.read import read_log
from qcore.logs.statistics.arrival_checks import check_arrivals
from qcore.logs.statistics.arrivals import Arrivals
from qcore.logs.statistics.describe import arrivals_of, describe
from qcore.logs.statistics.fitting import fit, three_moment
from qcore.logs.statistics.patience import fit_patience, still_willing
from qcore.logs.statistics.replay import customers_of
from qcore.pages.your_data.examples import EXAMPLES
from scripts.example_logs import call_centre

ROOT = Path(__file__).parents[2]
REAL = ROOT.parent / "shared" / "data"
DAY = 86_400


def real(name):
    if not (REAL / name).exists():
        pytest.skip("The real logs are not here.")
    found = describe(REAL / name)
    return found, " ".join(found.warnings)


def stream(times, tick=0.0):
    times = np.sort(times)
    return Arrivals(np.floor(times / tick) * tick if tick else times, True, True, tick)


def verdicts(times, tick=0.0):
    return [check.passed for check in check_arrivals(stream(times, tick))]


def test_two_channel_log(reference):
    found = describe(reference / "two_channel_log.csv")
    assert found.state_probabilities == pytest.approx(np.array([6, 14, 27, 14, 8, 1]) / 70)
    assert (found.customers, found.servers, found.unit) == (13, 2, "s")
    assert found.mean_queue_length == pytest.approx(33 / 70)
    assert found.mean_wait == pytest.approx(33 * 60 / 13)
    assert "only 13 customers" in found.warnings[-1]


def test_charging_station():
    found, said = real("epfl_ev_charging_sessions.csv")
    assert (found.customers, found.servers, found.mean_wait) == (1878, 2, None)
    assert found.mean_service == pytest.approx(1914.95, abs=0.005)
    assert found.service_scv == pytest.approx(0.303, abs=0.0005)
    assert "70 days" in said and "not steady" in said and "no service starts" in said


def test_bursty_requests_have_no_closures():
    found, said = real("azure_llm_code_2023.csv")
    assert found.mean_interarrival == pytest.approx(0.38965, abs=5e-6)
    assert found.interarrival_scv == pytest.approx(173, abs=0.5)
    assert (found.closures, found.state_probabilities) == (0, None) and "not Poisson" in said


def test_grill():
    found, said = real("tylers_grill_2005.csv")
    assert found.mean_service == pytest.approx(59.709, abs=5e-4)
    assert found.service_scv == pytest.approx(0.29, abs=0.005)
    assert found.mean_interarrival == pytest.approx(33.6, abs=0.05)
    assert found.customers == 1434 and "not steady" in said


def test_simulated_logs_recover_their_parameters():
    desk = describe(EXAMPLES["steady"].path)
    assert desk.mean_interarrival == pytest.approx(90, rel=0.05)
    assert desk.mean_service == pytest.approx(200, rel=0.04)
    assert desk.service_scv == pytest.approx(0.5, abs=0.05)
    assert (desk.servers, desk.warnings) == (3, ())
    for calls in (describe(EXAMPLES["calls"].path), describe(call_centre(seed=2))):
        assert calls.mean_interarrival == pytest.approx(3600 / 61, rel=0.05)
        assert calls.mean_patience == pytest.approx(300, rel=0.18)
        assert (calls.servers, calls.closures) == (6, 4)
        assert (calls.steady.passed, calls.poisson.passed) == (False, True)
        assert calls.state_probabilities[0] < 0.1  # the nights are not idle time


@pytest.mark.parametrize("chunk", [7, 499, 500, 16_384])
def test_states_match_the_simulator(chunk, monkeypatch):
    monkeypatch.setattr("qcore.logs.statistics.states.CHUNK", chunk)
    queue = qcore.Queue.from_kendall("M/M/2", arrival_rate=1.6, mean_service=1)
    rng = np.random.default_rng(1)
    trace = qcore.Trace(
        arrivals=np.cumsum(rng.exponential(0.6, 500)), services=rng.exponential(1, 500)
    )
    run = qcore.simulate(queue, trace=trace, record=True)
    found = describe(run.customers[["arrival", "service_start", "departure"]])
    assert found.state_probabilities == pytest.approx(run.state_probabilities(), abs=1e-9)
    assert found.mean_wait == pytest.approx(run.mean_wait.value)


@pytest.mark.parametrize(
    ("size", "gap", "tick"), [(40, 30, 0), (300, 30, 60), (1500, 5, 60), (1000, 3000, 1)]
)
def test_poisson_logs_seldom_raise_an_alarm(size, gap, tick):
    rng = np.random.default_rng(size)
    logs = [stream(np.cumsum(rng.exponential(gap, size)), tick) for _ in range(300)]
    alarms = np.array([[c.passed is False for c in check_arrivals(log)] for log in logs])
    assert alarms.sum(axis=0).max() <= stats.binom.ppf(0.999, 300, 0.01)
    assert sum(log.closed.any() for log in logs) <= 2


def test_each_check_finds_its_own_fault():
    rng = np.random.default_rng(3)
    hours = np.arange(10).repeat(rng.poisson([60, 80, 150, 250, 250, 150, 80, 60, 60, 60]))
    assert verdicts(3600 * (hours + rng.random(hours.size)), 1) == [False, True, True]
    for law in (qcore.two_moment(30, 0.4), qcore.two_moment(30, 3)):
        assert verdicts(np.cumsum(law.sample(rng, 3000)), 1) == [True, False, True]
    assert verdicts(np.arange(500) * 97.3, 1) == [True, False, True]
    scores = np.convolve(rng.normal(size=3001), [0.5**0.5] * 2, "valid")
    assert verdicts(np.cumsum(-30 * np.log(stats.norm.sf(scores))))[2] is False
    times = np.cumsum(rng.exponential(30, 3000))
    grouped = check_arrivals(stream(np.append(times, times[::20]), 1))[1]
    assert grouped.passed is False and "groups" in grouped.finding


def test_trivial_effects_in_a_huge_log_pass():
    gaps = np.random.default_rng(4).gamma(1.08, 1, 400_000) * np.linspace(0.97, 1.03, 400_000)
    steady, poisson, _ = check_arrivals(stream(np.cumsum(gaps)))
    assert steady.p_value < 0.001 and poisson.p_value < 0.001
    assert steady.passed and poisson.passed


@pytest.mark.parametrize("per_day", [4, 200])
def test_nights_are_closures(per_day):
    rng = np.random.default_rng(5)
    times = DAY * np.arange(20).repeat(per_day) + rng.uniform(9, 17, 20 * per_day) * 3600
    assert stream(times).closed.sum() == 19


def test_lunch_is_a_closure_but_appointments_and_bursts_are_not():
    rng = np.random.default_rng(6)
    hours = rng.choice([9, 10, 11, 13, 14], 1000) + rng.random(1000)
    assert stream(DAY * np.arange(5).repeat(200) + 3600 * hours).closed.sum() == 4 + 5
    booked = DAY * np.arange(10)[:, None] + 3600.0 * np.arange(9, 17)
    assert set(stream(booked.ravel()).gaps) == {3600}
    assert not stream(np.cumsum(qcore.two_moment(1800, 10).sample(rng, 5000))).closed.any()


def test_overload_and_missing_servers_are_named():
    starts = 2.0 * np.arange(300)
    frame = pd.DataFrame({"arrival": starts / 2, "start": starts, "departure": starts + 2})
    assert "no steady state" in " ".join(describe(frame).warnings)
    frame.loc[1, ["start", "departure"]] = 1, 4
    assert "fewer than the 2 servers" in " ".join(describe(frame).warnings)


@pytest.mark.parametrize("name", ["Gamma", "Lognormal", "Weibull"])
@pytest.mark.parametrize("tick", [0, 4])
def test_fit_ranks_the_true_law_first(name, tick):
    sample = getattr(qcore, name)(mean=10, scv=0.45).sample(np.random.default_rng(7), 20_000)
    best = fit(np.round(sample / tick) * tick if tick else sample)[0]
    assert best.name == name and best.distance < 0.015
    assert (best.distribution.mean, best.distribution.scv) == pytest.approx((10, 0.45), rel=0.04)


def test_fit_agrees_with_scipy():
    sample = np.random.default_rng(8).gamma(2.5, 40, 200)
    found = next(f for f in fit(sample) if f.name == "Gamma")
    law = stats.gamma(*stats.gamma.fit(sample, floc=0))
    assert found.aic == pytest.approx(4 - 2 * law.logpdf(sample).sum())
    assert found.distance == pytest.approx(stats.kstest(sample, law.cdf).statistic)
    bursty = sample**4
    matched = three_moment(bursty)
    assert [matched.moment(k) for k in (1, 2, 3)] == pytest.approx(
        [np.mean(bursty**k) for k in (1, 2, 3)]
    )


@pytest.mark.parametrize(
    "times", [[5, 5, 5], [0, 0, 1], [0] * 5000 + [1], [1, 2, 1e12], [100, 100.2, 100.4], [1, 1, 2]]
)
def test_fit_survives_awkward_samples(times):
    assert all(np.isfinite([f.aic, f.distance]).all() for f in fit(times))


@pytest.mark.parametrize("times", [[1, 2], [0, 0, 0], [1, -1, 2], [1, np.nan, 2], "abc"])
def test_fit_refuses(times):
    with pytest.raises(qcore.QueueError, match="times"):
        fit(times)


def test_patience_agrees_with_scipy():
    patience, offered = np.random.default_rng(9).exponential([[5], [2]], (2, 400))
    waits, left = np.minimum(patience, offered), patience < offered
    data = stats.CensoredData.right_censored(waits, ~left)
    assert fit_patience(waits, left).mean == pytest.approx(stats.expon.fit(data, floc=0)[1], 1e-3)
    times, willing, _ = still_willing(waits, left)
    assert willing == pytest.approx(stats.ecdf(data).sf.evaluate(times))


@pytest.mark.parametrize("key", EXAMPLES)
def test_a_replay_with_the_same_servers_gives_the_log_back(key):
    log = read_log(EXAMPLES[key].path)
    found = describe(log)
    customers = customers_of(log, arrivals_of(log), found.mean_patience)
    same = customers.replay(found.servers).mean_wait.value
    assert same == pytest.approx(found.mean_wait, rel=0.01)
    assert customers.replay(found.servers + 1).mean_wait.value < same
    assert customers.replay(found.servers, 1.2).mean_wait.value > same


def test_describing_does_not_load_scipy_stats():
    script = (
        "import sys; from qcore import describe; "
        "describe(sys.argv[1]); print('scipy.stats' in sys.modules)"
    )
    command = [sys.executable, "-c", script, EXAMPLES["calls"].path]
    assert subprocess.check_output(command, cwd=ROOT, text=True).strip() == "False"
