"""Every policy on given jobs, against a plain simulator in exact fractions."""

import math
from fractions import Fraction

import numpy as np
import pytest

from qcore import CustomerClass, Exponential, Gamma, MulticlassQueue, Queue, Trace
from qcore.simulation import run

POLICIES = ("PS", "PLCFS", "SJF", "PSJF", "SRPT", "LAS")
LAW = Exponential(mean=1)


def departures(policy, arrivals, sizes, servers=1, capacity=math.inf, classes=None):
    """It works out everybody's rate afresh at each event. One who is turned away has NaN."""
    arrivals, sizes = [Fraction(t) for t in arrivals], [Fraction(x) for x in sizes]
    left, rates, now, coming, ends = {}, {}, Fraction(0), 0, [math.nan] * len(sizes)
    rank = {
        "FIFO": lambda j: (j not in rates, j),
        "PRI": lambda j: (j not in rates, classes[j], j),
        "PR": lambda j: (classes[j], j),
        "PLCFS": lambda j: -j,
        "SJF": lambda j: (j not in rates, sizes[j], j),
        "PSJF": lambda j: (sizes[j], j),
        "SRPT": lambda j: (left[j], j not in rates, j),
        "PS": lambda j: 0,
        "LAS": lambda j: sizes[j] - left[j],
    }[policy]
    while left or coming < len(sizes):
        ranks, spare, rates = {j: rank(j) for j in left}, Fraction(servers), {}
        for level in sorted(set(ranks.values())):
            if spare:
                equals = [j for j in left if ranks[j] == level]
                rates |= dict.fromkeys(equals, min(spare / len(equals), 1))
                spare = Fraction(max(spare - len(equals), 0))
        spans = [left[j] / rates[j] for j in rates] + [t - now for t in arrivals[coming:][:1]]
        if policy == "LAS":
            spans += [
                (ranks[k] - ranks[j]) / (rates[j] - rates.get(k, 0))
                for j in rates
                for k in left
                if rates[j] > rates.get(k, 0)
            ]
        now += (span := min(spans))
        for j, rate in rates.items():
            left[j] -= rate * span
            if not left[j]:
                del left[j]
                ends[j] = float(now)
        while coming < len(sizes) and arrivals[coming] == now:
            if len(left) < capacity:
                left[coming] = sizes[coming]
            coming += 1
    return ends


def replay(policy, arrivals, sizes, servers=1, capacity=None, **options):
    queue = Queue(LAW, LAW, servers, capacity, discipline=policy)
    return run(queue, trace=Trace(arrivals=arrivals, services=sizes), record=True, **options)


@pytest.mark.parametrize(
    ("policy", "ends"),
    [
        ("SJF", [6, 10, 7]),
        ("PSJF", [10, 5, 3]),
        ("SRPT", [10, 5, 3]),
        ("PLCFS", [10, 5, 3]),
        ("PS", [10, 8, 5]),
        ("LAS", [10, 7, 3]),
    ],
)
def test_three_jobs_worked_out_on_paper(policy, ends):
    table = replay(policy, [0, 1, 2], [6, 3, 1]).customers
    assert table["departure"].tolist() == pytest.approx(ends)
    assert table["wait"].tolist() == pytest.approx(np.array(ends) - [6, 4, 3])


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize(("servers", "capacity"), [(1, None), (3, None), (2, 5)])
@pytest.mark.parametrize("grain", [1, 1024], ids=["many ties", "few ties"])
def test_every_departure_is_right(policy, servers, capacity, grain):
    rng = np.random.default_rng([servers, grain])
    arrivals = rng.integers(0, 3 * grain, 40).cumsum() / grain
    sizes = rng.integers(1, 3 * servers * grain + 1, 40) / grain
    ends = np.array(departures(policy, arrivals, sizes, servers, capacity or math.inf))
    result = replay(policy, arrivals, sizes, servers, capacity)
    assert result.customers["departure"].to_numpy() == pytest.approx(ends, nan_ok=True)
    assert result.blocked == np.isnan(ends).sum()
    span = np.nanmax([*ends, arrivals[-1]]) - arrivals[0]
    assert result.mean_in_system.value == pytest.approx(np.nansum(ends - arrivals) / span)
    work = sizes[~np.isnan(ends)].sum()
    assert result.utilization.value == pytest.approx(work / servers / span)


@pytest.mark.parametrize("order", ["FIFO", "PRI", "PR"])
@pytest.mark.parametrize("servers", [1, 3])
def test_every_departure_of_classes_is_right(order, servers):
    classes = {str(k): CustomerClass(0.15 * servers, Gamma(mean=k, scv=k)) for k in (1, 2, 3)}
    result = run(MulticlassQueue(classes, servers, order), 600, seed=1, record=True)  # two chunks
    table = result.customers
    given = table["arrival"], table["service"], servers, math.inf, table["priority"].tolist()
    assert table["departure"].tolist() == pytest.approx(departures(order, *given))
    assert set(result.classes["2"].customers["priority"]) == {2}


@pytest.mark.parametrize("policy", POLICIES)
def test_a_drawn_run_equals_its_own_replay(policy):
    """A drawn run restarts its clock with each chunk of customers, and a replay never does."""
    queue = Queue(Exponential(mean=1.02), Gamma(mean=1, scv=3), 2, batch=2, discipline=policy)
    table = run(queue, 50_000, seed=1, record=True).customers
    again = replay(policy, table["arrival"], table["service"], 2).customers
    assert np.abs(table["wait"] - again["wait"]).max() < 1e-5


def test_work_is_conserved_and_none_beats_srpt():
    def on_the_same_jobs(policy):
        queue = Queue(Gamma(mean=1.1, scv=2), Gamma(mean=1, scv=4), discipline=policy)
        table = run(queue, 20_000, seed=1, record=True).customers
        return table["departure"].to_numpy(), table["arrival"].to_numpy()

    (fifo, arrivals), (srpt, _) = on_the_same_jobs("FIFO"), on_the_same_jobs("SRPT")
    emptied = fifo[:-1] < arrivals[1:]
    for policy in (*POLICIES, "FIFO", "LIFO", "SIRO"):
        ends, _ = on_the_same_jobs(policy)
        # Every busy period ends when it does under FIFO, and SRPT is never behind in departures.
        assert np.abs(np.maximum.accumulate(ends) - fifo)[:-1][emptied].max() < 1e-6
        assert (np.sort(srpt) <= np.sort(ends) + 1e-6).all()


@pytest.mark.parametrize("policy", POLICIES)
def test_a_horizon_accounts_for_everybody(policy):
    queue = Queue(Exponential(mean=0.4), LAW, capacity=300, discipline=policy)
    result = run(queue, horizon=1000, seed=1, record=True)
    counts = result.customers["outcome"].value_counts()
    assert (result.served, result.blocked) == (counts["served"], counts["blocked"])
    assert result.served + result.blocked + result.remaining == result.arrived
    assert 280 < result.remaining <= 300 and 0.99 < result.utilization.value <= 1


@pytest.mark.parametrize("policy", POLICIES)
def test_jobs_of_no_size_hold_nobody_up(policy):
    table = replay(policy, [0, 0, 1, 2, 2], [2, 0, 0, 1, 0]).customers
    assert table["departure"].tolist() == [2, 0, 2 if policy == "SJF" else 1, 3, 2]
