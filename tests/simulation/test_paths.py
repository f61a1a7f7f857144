"""Single runs, customer by customer, against a slow simulator written for clarity."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, strategies as st

import qcore
from qcore import Deterministic, Exponential, Queue, Schedule, Trace
from qcore.results.measures import QUICK_MEASURES
from qcore.simulation import run
from qcore.simulation.station import fifo_engine


def mm(rate, servers=1, **extras):
    return Queue(Exponential(mean=1 / rate), Exponential(mean=1), servers, **extras)


def by_the_minute(arrivals, services, patiences, ranks, staff, capacity, newest_first):
    """Whole-number times, one tick at a time. Gives each customer's outcome and wait."""
    line, ends, fates = [], [], {}

    def settle(t):
        ends[:] = [end for end in ends if end > t]
        while line and len(ends) < staff[min(t // 10, len(staff) - 1)]:
            who = min(line, key=lambda i: (ranks[i], -i if newest_first else i))
            line.remove(who)
            fates[who] = "served", t - arrivals[who]
            ends.extend([t + services[who]] if services[who] else [])
        for who in [i for i in line if arrivals[i] + patiences[i] <= t]:
            line.remove(who)
            fates[who] = "abandoned", t - arrivals[who]

    t = 0
    while len(fates) < len(arrivals):
        settle(t)
        for who in np.flatnonzero(arrivals == t):
            if len(line) + len(ends) >= capacity:
                fates[who] = "blocked", -1
            else:
                line.append(who)
                settle(t)
        t += 1
    return [fates[who] for who in range(len(arrivals))]


# When a customer arrives, the service needed, and the patience.
CUSTOMER = st.tuples(st.integers(0, 40), st.integers(1, 6), st.integers(0, 60) | st.just(math.inf))


@pytest.mark.parametrize("order", ["FIFO", "LIFO", "PRI"])
@given(
    customers=st.lists(CUSTOMER, min_size=1, max_size=40),
    repeats=st.sampled_from([1, 8]),  # enough to make the engine enlarge its arrays
    capacity=st.sampled_from([7, 1000]),
    staff=st.lists(st.integers(1, 5), min_size=1, max_size=12),
    seed=st.integers(0, 99),
)
@example(
    customers=[(i, 1 + i % 6, [math.inf, i, 7 * i][i % 3]) for i in range(40)],
    repeats=8,
    capacity=1000,
    staff=[5, 3, 3, 2],
    seed=1,
)
def test_ties_shifts_patience_and_capacity_match_a_plain_simulator(
    order, customers, repeats, capacity, staff, seed
):
    arrivals, services, patiences = map(
        np.array, zip(*sorted(customers * repeats, key=lambda row: row[0]), strict=True)
    )
    staff = sorted(staff, reverse=True)  # falling, so shifts start no service
    rows = run(
        mm(1, capacity=capacity, discipline=order),
        trace=Trace(arrivals=arrivals, services=services, patiences=patiences),
        schedule=Schedule(interval=10, servers=staff),
        priorities=[0.2, 0.3, 0.5] if order == "PRI" else None,
        record=True,
        seed=seed,
    ).customers
    ranks = rows["priority"].to_numpy()
    expected = by_the_minute(arrivals, services, patiences, ranks, staff, capacity, order == "LIFO")
    assert list(zip(rows["outcome"], rows["wait"].fillna(-1), strict=True)) == expected
    for _, own in rows.sort_values("service_start").groupby("server"):
        assert (own["service_start"].to_numpy()[1:] >= own["departure"].to_numpy()[:-1]).all()
    assert rows["server"].max() <= max(staff)


def test_the_two_channel_log_is_replayed(reference):
    log = pd.read_csv(reference / "two_channel_log.csv", index_col="customer")
    log = log.map(lambda clock: 60 * int(clock.split(":")[0]) + int(clock.split(":")[1]))
    shuffled = log.sample(frac=1, random_state=1)
    services = shuffled["departure"] - shuffled["service_start"]
    trace = Trace(arrivals=shuffled["arrival"], services=services)
    result = qcore.simulate(mm(9, 2), trace=trace, record=True)
    assert result.customers["service_start"].tolist() == log["service_start"].tolist()
    assert result.state_probabilities() * 70 == pytest.approx([6, 14, 27, 14, 8, 1])
    assert not result.steady_state and result.mean_wait.low == result.mean_wait.high
    assert result.wait_quantile(1).value == 8


@pytest.mark.parametrize("unit", [1, 0.1, 1 / 3, 7e-9])
def test_nobody_is_lost_at_the_horizon(unit):
    constant = Deterministic(mean=unit)
    result = qcore.simulate(Queue(constant, constant), horizon=24 * unit, record=True)
    assert (result.arrived, result.served, result.remaining) == (24, 23, 1)
    assert result.customers["outcome"].tolist() == ["served"] * 23 + ["in service"]
    assert result.mean_wait.value == 0 and result.utilization.value == pytest.approx(23 / 24)


def test_rounding_makes_no_waits_and_no_losses_in_a_long_run():
    queue = Queue(Deterministic(mean=0.1), Deterministic(mean=0.3), 3, capacity=3)
    result = run(queue, horizon=200_000)
    assert (result.arrived, result.blocked, result.wait_probability.value) == (2_000_000, 0, 0)
    assert result.utilization.value <= 1


@pytest.mark.parametrize("order", ["FIFO", "LIFO", "SIRO"])
@pytest.mark.parametrize(
    "extras", [{}, {"capacity": 5}, {"patience": Exponential(mean=3)}, {"population": 9}]
)
def test_customers_are_conserved_in_overload(order, extras):
    result = run(mm(4, 2, discipline=order, **extras), horizon=1500, seed=1, record=True)
    rows = result.customers
    counts = rows["outcome"].value_counts().to_dict()
    assert len(rows) == result.arrived
    assert [counts.get(name, 0) for name in ("served", "blocked", "abandoned")] == [
        result.served,
        result.blocked,
        result.abandoned,
    ]
    assert counts.get("waiting", 0) + counts.get("in service", 0) == result.remaining
    assert rows["wait"].min() >= 0 and result.utilization.value <= 1 and not result.steady_state
    assert result.mean_wait.value == pytest.approx(rows["wait"].mean())
    stays = (rows["departure"].fillna(1500) - rows["arrival"])[rows["outcome"] != "blocked"]
    assert result.mean_in_system.value == pytest.approx(stays.sum() / 1500)


def test_one_seed_gives_the_same_customers_however_they_are_served():
    queue = replace(mm(1.8, 2, patience=Exponential(mean=9)), service=qcore.two_moment(1, 3))
    first = run(queue, 3000, seed=5, record=True)
    others = [
        run(replace(queue, discipline=d), 3000, seed=5, record=True) for d in ("LIFO", "SIRO")
    ]
    others.append(run(replace(queue, servers=7), 4000, seed=5, record=True, priorities=[0.5, 0.5]))
    for other in others:
        given = ["arrival", "service"]
        assert other.customers[given][:3000].equals(first.customers[given])
    assert run(queue, 3000, seed=5) == first != run(queue, 3000, seed=6)


@pytest.mark.parametrize(
    "queue",
    [
        mm(0.97),
        mm(9, 10),
        Queue(Deterministic(mean=0.1), qcore.Empirical(values=[0.1, 0.2, 0.3, 0.5]), 3),
    ],
    ids=str,
)
@pytest.mark.parametrize("warmup", [None, 0, 777])
def test_the_fast_engine_agrees_with_the_event_loop(queue, warmup, monkeypatch):
    fast = run(queue, 60_000, seed=2, warmup=warmup, record=True)
    monkeypatch.setattr(fifo_engine, "suits", lambda *_: False)
    slow = run(queue, 60_000, seed=2, warmup=warmup, record=True)
    for key in QUICK_MEASURES:
        assert vars(getattr(fast, key)) == pytest.approx(vars(getattr(slow, key)), rel=1e-7)
    assert fast.state_probabilities(500) == pytest.approx(slow.state_probabilities(500), abs=1e-9)
    pd.testing.assert_frame_equal(fast.customers, slow.customers)


@pytest.mark.parametrize("servers", [1, 3])
def test_services_of_no_length_among_ties(servers, monkeypatch):
    gaps, needs = (qcore.Empirical(values=v) for v in ([0, 0.1, 0.7], [0, 0, 0.1, 0.7 * servers]))
    fast = run(Queue(gaps, needs, servers), 60_000, seed=2, warmup=0, record=True)
    monkeypatch.setattr(fifo_engine, "suits", lambda *_: False)
    slow = run(Queue(gaps, needs, servers), 60_000, seed=2, warmup=0, record=True)
    assert fast.state_probabilities(500) == pytest.approx(slow.state_probabilities(500), abs=1e-9)
    pd.testing.assert_frame_equal(fast.customers, slow.customers)
    assert fast.customers["server"].max() == servers


def test_the_histogram_of_waits_is_close_to_the_waits():
    result = run(mm(0.8, discipline="LIFO"), 300_000, seed=1, record=True)
    waits, levels = result.customers["wait"][result.warmup :], [0.1, 0.3, 0.5, 0.9, 0.999, 1]
    assert result.wait_quantile(levels).value == pytest.approx(waits.quantile(levels), rel=0.008)
    times = [-1, 0, 0.5, 7, 1e9]
    shares = [(waits <= t).mean() for t in times]
    assert result.wait_cdf(times).value == pytest.approx(shares, abs=2e-4)


def test_a_server_going_off_duty_finishes_and_one_coming_on_starts_at_once():
    result = run(
        mm(1),
        trace=Trace(arrivals=[0, 1, 2], services=[15, 4, 4]),
        schedule=Schedule(interval=10, servers=[1, 0, 2]),
        record=True,
    )
    assert result.customers["departure"].tolist() == [15, 24, 24]
    assert result.utilization.value == 1


def test_runs_in_which_nothing_happens_give_numbers():
    closed = run(mm(1), schedule=Schedule(interval=5, arrival_rates=[0, 0]), record=True)
    unstaffed = run(mm(1), schedule=Schedule(interval=50, servers=[0]), seed=1, record=True)
    instant = run(mm(1), trace=Trace(arrivals=[3], services=[0]), record=True)
    assert closed.arrived == 0 and closed.warnings and instant.served == 1
    assert unstaffed.remaining == unstaffed.arrived and unstaffed.wait_probability.value == 1
    for result in (closed, unstaffed, instant, run(mm(0.5), 1, seed=1), run(mm(0.5), 2, seed=1)):
        assert all(math.isfinite(getattr(result, key).high) for key in QUICK_MEASURES)
        assert result.state_probabilities().sum() == pytest.approx(1)
        assert math.isfinite(result.wait_quantile(0.9).high + result.wait_cdf(1).low)
