"""M/G/1 under PS, PLCFS, SJF, PSJF, SRPT and LAS."""

import json
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import cumulative_simpson

import qcore
from qcore import CustomerClass, Deterministic, Exponential, MulticlassQueue, Queue, solve
from qcore.errors import NotAvailableError, OverloadedError
from qcore.exact.scheduling.policies import POLICIES, mean_times_in_system
from qcore.exact.scheduling.sizes import size_grid

REFERENCE = Path(__file__).parents[1] / "reference"
CASES = json.loads((REFERENCE / "course_cases.json").read_text("utf-8"))["scheduling"]
PUBLISHED = json.loads((REFERENCE / "published_course_values.json").read_text("utf-8"))
SCHEDULED = POLICIES[1:]
M, D = Exponential(mean=1), Deterministic(mean=1)
LAWS = [
    M,
    Deterministic(mean=3),
    qcore.two_moment(0.01, 1 / 400),
    qcore.two_moment(2, 0.3),
    qcore.two_moment(1e4, 50),
    qcore.Gamma(mean=1, scv=8),
    qcore.Lognormal(mean=5, scv=20),
    qcore.Weibull(mean=1, scv=10),
    qcore.Uniform(low=2, high=3),
    qcore.Empirical(values=[0, 1, 1, 2, 9]),
]


def mg1(service, load, policy):
    return solve(Queue(Exponential(mean=service.mean / load), service, discipline=policy))


def law(law, **fields):
    return getattr(qcore, law)(**fields)


@pytest.mark.parametrize("case", [c for c in CASES if "queue" in c], ids=lambda c: c["why"])
def test_reference_cases(case):
    fields = {key: law(**x) if isinstance(x, dict) else x for key, x in case["queue"].items()}
    result = solve(Queue(**fields))
    found = {name: getattr(result, name) for name in case["expect"]}
    assert found == approx(case["expect"], rel=case["rel"])


@pytest.mark.parametrize("policy", ["SRPT", "SJF", "PSJF"])
def test_a_published_table_with_its_misprints_corrected(policy):
    (row,) = (row for row in PUBLISHED if row["kind"] == policy)
    found = [mg1(M, load, policy).mean_time_in_system for load in row["inputs"]["arrival_rates"]]
    assert found == approx(row["recomputed"]["time_in_system"], rel=1e-8)


def test_processor_sharing_as_published():
    (row,) = (row for row in PUBLISHED if row["kind"] == "processor sharing")
    result = solve(Queue.from_kendall("M/M/1/PS", **row["inputs"]))
    assert result.mean_time_in_system == approx(row["recomputed"]["time_in_system"])


@pytest.mark.parametrize("service", LAWS[3:4] + LAWS[6:7], ids=repr)
def test_times_by_size_match_the_textbook_integrals(service, load=0.85):
    """Simpson's rule over log x, from the density alone."""
    u = np.linspace(-16, 6, 8001)
    x, rate = service.mean * np.exp(u), load / service.mean

    def integral(values):
        return cumulative_simpson(values * x, x=u, initial=0) + values[0] * x[0]

    free = 1 - rate * integral(x * service.pdf(x))
    square = rate * integral(x**2 * service.pdf(x))
    capped = square + rate * x**2 * service.sf(x)
    capped_free = free - rate * x * service.sf(x)
    expected = {
        "SJF": x + rate * service.moment(2) / (2 * free**2),
        "PSJF": x / free + square / (2 * free**2),
        "SRPT": integral(1 / free) + capped / (2 * free**2),
        "LAS": x / capped_free + capped / (2 * capped_free**2),
    }
    for policy, times in expected.items():
        found = mg1(service, load, policy).mean_time_in_system_given(x[::100])
        assert found == approx(times[::100], rel=1e-7)


@pytest.mark.parametrize("service", LAWS, ids=repr)
def test_none_beats_srpt(service):
    times = mean_times_in_system(service, [1e-6, 0.3, 0.9, 0.999, 1 - 1e-9])
    assert all((times["SRPT"] <= each * (1 + 1e-9)).all() for each in times.values())
    assert (times["SJF"] <= times["FIFO"] * (1 + 1e-9)).all()


@pytest.mark.parametrize("load", [0.2, 0.95, 0.9999])
@pytest.mark.parametrize("service", LAWS, ids=repr)
def test_work_is_conserved(service, load):
    """Kleinrock's laws: for policies that do not interrupt, and for those blind to sizes."""
    grid, fifo = size_grid(service), mg1(service, load, "FIFO").mean_wait
    sizes = grid.nodes.size * service.mean
    waits = mg1(service, load, "SJF").mean_time_in_system_given(sizes) - sizes
    assert (grid.nodes.size * waits) @ grid.probabilities == approx(fifo, rel=1e-7)
    if not grid.nodes.tied.any():
        for policy in ("PS", "PLCFS", "LAS"):
            times = mg1(service, load, policy).mean_time_in_system_given(sizes)
            assert load * (times * grid.nodes.longer) @ grid.lengths == approx(fifo, rel=1e-7)


@pytest.mark.parametrize("policy", SCHEDULED)
@pytest.mark.parametrize("service", LAWS, ids=repr)
def test_the_times_by_size_average_to_the_mean(service, policy):
    grid, result = size_grid(service), mg1(service, 0.9, policy)
    times = result.mean_time_in_system_given(grid.nodes.size * service.mean)
    assert times @ grid.probabilities == approx(result.mean_time_in_system, rel=1e-8)
    assert result.mean_busy_period == approx(10 * service.mean)


@pytest.mark.parametrize(("policy", "order"), [("SJF", "PRI"), ("PSJF", "PR")])
def test_a_few_sizes_are_priority_classes(policy, order):
    rates = {1: 0.1, 2: 0.05, 9: 0.05}
    classes = {str(x): CustomerClass(rate, Deterministic(mean=x)) for x, rate in rates.items()}
    desk = solve(MulticlassQueue(classes, discipline=order))
    result = mg1(qcore.Empirical(values=[1, 1, 2, 9]), desk.utilization, policy)
    expected = [each.mean_time_in_system for each in desk.classes.values()]
    assert result.mean_time_in_system_given(list(rates)) == approx(expected, rel=1e-12)
    assert result.wait_probability == approx(desk.wait_probability, rel=1e-12)


def test_jobs_of_one_size():
    times = {policy: mg1(D, 0.8, policy).mean_time_in_system for policy in POLICIES}
    in_order = dict.fromkeys(["FIFO", "SJF", "PSJF", "SRPT"], 3)
    assert times == approx(in_order | {"PS": 5, "PLCFS": 5, "LAS": 15})


@pytest.mark.parametrize(("service", "policy"), [(LAWS[6], "PS"), (D, "PLCFS"), (M, "LAS")])
def test_the_number_present_is_that_of_mm1(service, policy):
    result, mm1 = mg1(service, 0.7, policy), mg1(M, 0.7, "FIFO")
    assert result.state_probabilities(30) == approx(mm1.state_probabilities(30))
    assert result.variance_in_system == approx(mm1.variance_in_system)


@pytest.mark.parametrize("policy", SCHEDULED)
def test_against_simulation(policy):
    result = mg1(qcore.two_moment(2, 2), 0.6, policy)
    run = qcore.simulate(result.queue, 200_000, seed=3)
    for name in ("mean_wait", "wait_probability", *["variance_wait"] * (policy == "PLCFS")):
        estimate = getattr(run, name)
        assert getattr(result, name) == approx(estimate.value, abs=estimate.high - estimate.low)


@pytest.mark.parametrize(
    "fifo",
    [Queue(M, D, math.inf), Queue(M, M, 2, capacity=2), Queue(M, M, 3, None, 3), Queue(D, D)],
)
def test_where_nobody_waits_the_policy_does_not_matter(fifo):
    result = solve(replace(fifo, discipline="SRPT"))
    assert (result.queue.discipline, result.mean_wait, result.wait_cdf(0)) == ("SRPT", 0, 1)
    assert result.mean_in_system == solve(fifo).mean_in_system
    assert result.mean_time_in_system_given(2) == 2


@pytest.mark.parametrize(
    "change", [{"servers": 2}, {"capacity": 4}, {"batch": 2}, {"interarrival": D.with_mean(4)}]
)
def test_a_refusal_offers_simulation_where_that_works(change):
    queue = replace(Queue(M.with_mean(4), M, discipline="SRPT"), **change)
    with pytest.raises(NotAvailableError, match=r"Use qcore\.simulate"):
        solve(queue)
    assert qcore.simulate(queue, 30_000, seed=1).mean_wait.value > 0


def test_other_refusals():
    for change in ({"patience": M}, {"population": 3}):
        with pytest.raises(NotAvailableError, match="neither solved nor simulated"):
            solve(Queue(M, M, discipline="SRPT", **change))
    with pytest.raises(OverloadedError, match="at least 4 servers"):
        solve(Queue(M, M.with_mean(3), 2, discipline="PS"))
    result = mg1(M, 0.5, "SRPT")
    for measure in (result.wait_cdf, result.time_in_system_quantile):
        with pytest.raises(NotAvailableError, match="simulate"):
            measure(0.5)
    with pytest.raises(NotAvailableError, match=r"discipline is SRPT.*qcore\.solve"):
        qcore.approximate(result.queue)
