"""Simulated measures against exact ones, their intervals, and the refusals."""

import math
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

import qcore
from qcore import Deterministic, Empirical, Exponential, Queue, Schedule, Trace
from qcore.errors import InvalidInputError, NotAvailableError, OverloadedError, TooLargeError
from qcore.results.measures import QUICK_MEASURES
from qcore.simulation import run
from qcore.simulation.day import simulate_day


def model(notation, rate, **extras):
    return Queue.from_kendall(notation, arrival_rate=rate, mean_service=1, **extras)


def near(estimate, exact):
    """Within twice the interval, which is about four standard errors."""
    low, high = 2 * estimate.low - estimate.value, 2 * estimate.high - estimate.value
    return np.all((low - 1e-9 <= exact) & (exact <= high + 1e-9))


MM1 = model("M/M/1", 0.5)
SOLVED = [
    model("M/M/10", 9),
    model("M/M/200", 190),
    model("M/D/4", 3.2),
    model("E3/D/2", 1.7),
    model("D/M/3", 2.5),
    model("H2/M/2", 1.4, interarrival_scv=3),
    model("E2/H2/3", 2.2, service_scv=2.5),
    model("M/M/1/3", 1.5),
    model("M/M/5/12+M", 6, mean_patience=2),
    model("M/M/3+M", 4, mean_patience=0.7),
    Queue(Exponential(mean=5), Exponential(mean=1), 2, population=9),
    Queue(Exponential(mean=2), Exponential(mean=1), 2, 5, 9, Exponential(mean=1)),
    Queue(Exponential(mean=0.3), qcore.Weibull(mean=1, scv=2), 4, capacity=4),
    Queue(Exponential(mean=0.01), qcore.Uniform(low=0, high=3), math.inf),
    Queue(Exponential(mean=1.5), qcore.Lognormal(mean=1, scv=0.8)),
    Queue(Exponential(mean=1.5), Empirical(values=[0, 0.5, 1, 2.5])),
]


@pytest.mark.parametrize("queue", SOLVED, ids=str)
def test_every_exact_solver_agrees(queue):
    exact, result = qcore.solve(queue), run(queue, 600_000, seed=1)
    questions = {
        key: (getattr(result, key), lambda k=key: getattr(exact, k)) for key in QUICK_MEASURES
    }
    t, n = exact.mean_wait, round(exact.mean_in_system)
    states = result.state_probability_intervals(n)
    questions["cdf"] = result.wait_cdf([0, t]), lambda: exact.wait_cdf([0, t])
    questions["quantile"] = result.wait_quantile(0.9), lambda: exact.wait_quantile(0.9)
    state = type(states)(states.value[n], states.low[n], states.high[n])
    questions["state"] = state, lambda: exact.state_probabilities(n)[n]
    answered = 0
    for name, (estimate, truth) in questions.items():
        try:
            value = truth()
        except NotAvailableError:
            continue
        assert estimate.value == value if np.all(value == math.inf) else near(estimate, value), name
        answered += 1
    assert answered >= 9
    assert result.served + result.blocked + result.abandoned == result.arrived == 600_000


@pytest.mark.parametrize(
    ("queue", "customers"),
    [(MM1, 5000), (model("M/M/10", 9), 50_000), (model("M/M/5/12+M", 5, mean_patience=2), 5000)],
    ids=str,
)
def test_intervals_cover_about_95_in_100(queue, customers):
    exact, hits = qcore.solve(queue), []
    truths = [exact.mean_wait, exact.mean_in_system, exact.utilization, exact.wait_quantile(0.9)]
    for seed in range(300):
        r = run(queue, customers, seed=seed)
        found = [r.mean_wait, r.mean_in_system, r.utilization, r.wait_quantile(0.9)]
        hits.append([e.low <= x <= e.high for e, x in zip(found, truths, strict=True)])
    assert np.mean(hits, axis=0) == pytest.approx(0.95, abs=0.04)  # three standard errors


@pytest.mark.parametrize(
    ("queue", "customers"), [(model("M/M/1", 0.9), 20_000), (model("M/M/3", 2.5), 10_000)], ids=str
)
def test_a_far_quantile_is_covered_at_high_load(queue, customers):
    exact = qcore.solve(queue).wait_quantile(0.99)
    hits = []
    for seed in range(1000, 1150):
        result = run(queue, customers, seed=seed)
        wait, share = result.wait_quantile(0.99), result.wait_cdf(exact)
        hits.append([wait.low <= exact <= wait.high, share.low <= 0.99 <= share.high])
    assert np.mean(hits, axis=0).min() >= 0.9  # three standard errors below 0.95


def test_the_interval_of_a_far_quantile_closes_in():
    found = run(model("M/M/1", 0.9), 5 * 10**6, seed=1).wait_quantile(0.99)
    exact = 10 * math.log(90)
    assert 0.85 * exact < found.low < exact < found.high < 1.15 * exact


def test_priority_classes_follow_cobhams_formula():
    queue, shares = model("M/M/3", 2.4), np.array([0.2, 0.3, 0.5])
    above = 0.8 * np.append(0, shares.cumsum())
    exact = qcore.solve(queue).wait_probability / 3 / ((1 - above[:-1]) * (1 - above[1:]))
    by_class = run(queue, 10**6, seed=1, priorities=shares).mean_wait_by_class
    assert all(near(found, wait) for found, wait in zip(by_class, exact, strict=True))


@pytest.mark.parametrize(("order", "factor"), [("FIFO", 1), ("SIRO", 1 / 0.7), ("LIFO", 1 / 0.4)])
def test_orders_share_a_mean_and_have_their_own_second_moments(order, factor):
    """The factors are 1/(1 − ρ/2) and 1/(1 − ρ), from Takács (1963)."""
    result = run(model("M/M/1", 0.6, discipline=order), 10**6, seed=1, record=True)
    assert near(result.mean_wait, 1.5)
    assert (result.customers["wait"] ** 2).mean() == pytest.approx(7.5 * factor, rel=0.06)


def test_a_large_system_is_warmed_up():
    queue = Queue(Exponential(mean=1 / 3000), Exponential(mean=1), math.inf)
    assert near(run(queue, 200_000, seed=1).mean_in_system, 3000)
    assert run(queue, 200_000, seed=1, warmup=0).mean_in_system.value < 2900


def test_short_runs_and_rare_events_warn():
    with pytest.warns(qcore.SimulationWarning, match="too short"):
        qcore.simulate(model("M/M/1", 0.95), 5000, seed=1)
    with pytest.warns(qcore.SimulationWarning, match="Too few customers waited"):
        result = qcore.simulate(model("M/M/30", 9), seed=1)
    assert result.wait_probability.high > result.wait_probability.value == 0
    assert run(MM1, seed=1).warnings == ()


def test_threads_do_not_disturb_each_other():
    queues = [MM1, replace(MM1, discipline="SIRO")] * 4
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda queue: run(queue, 150_000, seed=3), queues))
    assert together == [run(queue, 150_000, seed=3) for queue in queues[:2]] * 4


@pytest.mark.parametrize("queue", [MM1, replace(MM1, patience=Exponential(mean=1e12))], ids=str)
def test_memory_is_flat_and_progress_is_shown(queue):
    run(queue, 200_000, seed=1)
    peaks, shares = [], []
    for customers in (300_000, 3_000_000):
        shares.clear()
        tracemalloc.start()
        run(queue, customers, seed=1, progress=shares.append)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]
    assert len(shares) > 20 and shares == sorted(shares) and shares[-1] == 1


def test_a_day_follows_the_infinite_server_formula():
    rates, level, means = [5, 0, 40, 10], 0.0, []
    for rate in rates:  # m′ = λ − m over an interval of 2
        means.append(rate + (level - rate) * -math.expm1(-2) / 2)
        level = rate + (level - rate) * math.exp(-2)
    schedule = Schedule(interval=2, arrival_rates=rates, servers=[500] * 4)
    day = simulate_day(MM1, schedule, days=1000, seed=1, within=0)
    assert (
        abs(day["mean_in_system"] - means) < day.eval("mean_in_system_high - mean_in_system_low")
    ).all()
    assert day["arrivals"].tolist() == pytest.approx([10, 0, 80, 20], rel=0.04)
    assert (day["service_level"] == 1).all() and np.isfinite(day.to_numpy()).all()


def test_a_level_day_settles_to_the_steady_state():
    queue = model("M/M/4", 3)
    schedule, exact = Schedule(interval=100, servers=[4, 4]), qcore.solve(queue)
    late = simulate_day(queue, schedule, days=600, seed=1, within=0.5).iloc[1]
    truths = {"service_level": exact.wait_cdf(0.5)}
    truths |= {key: getattr(exact, key) for key in ("mean_wait", "wait_probability", "utilization")}
    for key, truth in truths.items():
        assert abs(late[key] - truth) < late[f"{key}_high"] - late[f"{key}_low"] < 0.2 * truth


def test_those_left_when_the_last_server_goes_abandon():
    queue = Queue(Deterministic(mean=1), Deterministic(mean=0.5))
    day = simulate_day(queue, Schedule(interval=10, servers=[1, 0]), days=2, seed=1, within=1)
    assert day[["arrivals", "abandon_probability", "mean_wait"]].to_numpy().tolist() == [
        [10, 0, 0],
        [10, 1, 5],
    ]


@pytest.mark.parametrize(
    ("error", "words", "call"),
    [
        (OverloadedError, "horizon", lambda: run(model("M/M/1", 1))),
        (TooLargeError, "customers", lambda: run(MM1, 10**12)),
        (TooLargeError, "horizon", lambda: run(MM1, horizon=1e90)),
        (TooLargeError, "in the system", lambda: run(model("M/M/1", 9), horizon=1e7)),
        (TooLargeError, "record", lambda: run(MM1, 10**8, record=True)),
        (TooLargeError, "population", lambda: run(replace(MM1, population=10**10))),
        (InvalidInputError, "queue", lambda: run("M/M/1")),
        (InvalidInputError, "customers", lambda: run(MM1, 0)),
        (InvalidInputError, "customers", lambda: run(MM1, 10, horizon=5)),
        (InvalidInputError, "warmup", lambda: run(MM1, 10, warmup=10)),
        (InvalidInputError, "seed", lambda: run(MM1, seed=-1)),
        (InvalidInputError, "priorities", lambda: run(MM1, priorities=[0.5, 0.6])),
        (InvalidInputError, "services", lambda: Trace(arrivals=[1, 2], services=[1])),
        (InvalidInputError, "services", lambda: Trace(arrivals=[1], services=[-1])),
        (InvalidInputError, "servers", lambda: Schedule(interval=1, servers=[1.5])),
        (InvalidInputError, "values", lambda: Empirical(values=[0, 0])),
        (NotAvailableError, "record=True", lambda: run(MM1, 10).customers),
    ],
)
def test_refusals_name_their_cause(error, words, call):
    with pytest.raises(error, match=words):
        call()


def test_an_empirical_law_is_that_of_its_sample():
    law = Empirical(values=[3, 0, 1, 0])
    assert (law.mean, law.variance, law.cdf(0), law.excess(0.5)) == (1, 1.5, 0.5, 0.75)
    assert law.quantile([0, 0.5, 0.6, 1]).tolist() == [0, 0, 1, 3]
    assert len({law, Empirical(values=[0, 0, 1, 3]), law.with_mean(2)}) == 2
    with pytest.raises(NotAvailableError, match="two_moment"):
        qcore.overshoot(Queue(Exponential(mean=2), law), 2)
    sigma = 0.0  # in GI/M/1, the root of σ = E[exp(−μ(1 − σ)T)]
    for _ in range(200):
        sigma = np.exp(-2 * (1 - sigma) * law.values).mean()
    found = qcore.solve(Queue(law, Exponential(mean=0.5)))
    assert found.mean_wait == pytest.approx(0.5 * sigma / (1 - sigma), rel=1e-10)
    assert qcore.solve(Queue(Empirical(values=[2, 2]), Deterministic(mean=1))).mean_wait == 0
