"""Classes of customer in order of arrival and by priority."""

import json
import math
import pickle
from pathlib import Path

import pytest
from pytest import approx

import qcore
from qcore import CustomerClass, Deterministic, Exponential, MulticlassQueue, Queue, solve
from qcore.errors import InvalidInputError, NotAvailableError, OverloadedError

REFERENCE = Path(__file__).parents[1] / "reference"
CASES = json.loads((REFERENCE / "course_cases.json").read_text("utf-8"))["scheduling"]
PUBLISHED = json.loads((REFERENCE / "published_course_values.json").read_text("utf-8"))
M = Exponential(mean=1)
MIXED = [Deterministic(mean=0.5), qcore.two_moment(1, 2), qcore.Uniform(low=1, high=3)]


def desk(rates, laws=None, servers=1, order="PRI"):
    members = map(CustomerClass, rates, laws or [M] * len(rates))
    return MulticlassQueue(dict(zip("abcd", members, strict=False)), servers, order)


def each(result, measure="mean_wait"):
    return [getattr(part, measure) for part in result.classes.values()]


def mms(rate, servers, service=M):
    return solve(Queue(Exponential(mean=1 / rate), service, servers))


@pytest.mark.parametrize("case", [c for c in CASES if "classes" in c], ids=lambda c: c["why"])
def test_reference_cases(case):
    def member(arrival_rate, service):
        fields = dict(service)
        return CustomerClass(arrival_rate, getattr(qcore, fields.pop("law"))(**fields))

    classes = {name: member(**given) for name, given in case["classes"].items()}
    result = solve(MulticlassQueue(classes, case["servers"], case["discipline"]))
    expected = list(case["expect"].values())
    assert each(result, "mean_time_in_system") == approx(expected, rel=case["rel"])


@pytest.mark.parametrize("row", [row for row in PUBLISHED if row["kind"].startswith("priority")])
def test_published_values(row):
    given = row["inputs"]
    if "service_rate" in given:
        laws = [Exponential(mean=1 / given["service_rate"])] * len(given["arrival_rates"])
    else:
        moments = zip(given["mean_service"], given["second_moment"], strict=True)
        laws = [qcore.two_moment(mean, square / mean**2 - 1) for mean, square in moments]
    order = "PR" if "resume" in row["kind"] else "PRI"
    result = solve(desk(given["arrival_rates"], laws, given["servers"], order))
    ((name, expected),) = row["recomputed"].items()
    assert each(result, "mean_" + name.removeprefix("mean_")) == approx(expected, rel=1e-8)


def test_work_is_conserved_without_preemption():
    rates = [0.2, 0.3, 0.25]
    found = [solve(desk(rates, MIXED, order=order)) for order in ("PRI", "FIFO")]
    found.append(solve(desk(rates[::-1], MIXED[::-1])))
    work = [sum(x.utilization * x.mean_wait for x in one.classes.values()) for one in found]
    assert work == approx([work[0]] * 3, rel=1e-12)


@pytest.mark.parametrize("order", ["FIFO", "PRI", "PR"])
@pytest.mark.parametrize("servers", [1, 3, 1000])
def test_with_one_exponential_law_everybody_together_is_mms(order, servers):
    result = solve(desk([0.5 * servers, 0.3 * servers, 0.19 * servers], None, servers, order))
    whole = mms(0.99 * servers, servers)
    for name in ("mean_wait", "mean_in_system", "idle_servers", "throughput", "mean_busy_period"):
        assert getattr(result, name) == approx(getattr(whole, name), rel=1e-9)
    assert result.variance_wait >= whole.variance_wait * (1 - 1e-9)  # FIFO varies least


@pytest.mark.parametrize("servers", [1, 2, 40, 1000])
def test_with_preemption_the_top_classes_are_an_mms_of_their_own(servers):
    rates = [0.6 * servers, 0.3 * servers, 0.05 * servers]
    result = solve(desk(rates, None, servers, "PR"))
    for k in (1, 2, 3):
        expected = mms(sum(rates[:k]), servers).mean_queue_length
        assert sum(each(result, "mean_queue_length")[:k]) == approx(expected, rel=1e-9, abs=0)
    top = mms(rates[0], servers)
    for name in ("variance_wait", "wait_probability"):
        assert each(result, name)[0] == approx(getattr(top, name), rel=1e-9, abs=0)


def test_a_rare_class_keeps_its_digits():
    slope = (mms(2.0001, 3).mean_queue_length - mms(1.9999, 3).mean_queue_length) / 0.0002
    assert each(solve(desk([2, 1e-14], None, 3, "PR")))[1] == approx(slope, rel=1e-7)


@pytest.mark.parametrize("order", ["FIFO", "PRI", "PR"])
@pytest.mark.parametrize(
    ("rates", "laws", "servers"), [([0.4, 0.2, 0.1], MIXED, 1), ([1, 0.6, 0.5], None, 3)]
)
def test_against_simulation(rates, laws, servers, order):
    queue = desk(rates, laws, servers, order)
    result, run = solve(queue), qcore.simulate(queue, 300_000, seed=2)
    for name in ("mean_wait", "wait_probability", "variance_wait", "mean_in_system"):
        exact = [getattr(result, name), *each(result, name)]
        for value, estimate in zip(exact, [getattr(run, name), *each(run, name)], strict=True):
            assert value == approx(estimate.value, abs=estimate.high - estimate.low), name
    assert result.mean_busy_period == approx(run.mean_busy_period.value, rel=0.03)


def test_several_servers_in_order_of_arrival_see_the_mixture():
    result = solve(desk([1.5, 0.25], [M, M.with_mean(4)], 3, "FIFO"))
    generator = [[-1, 0], [0, -0.25]]
    whole = mms(1.75, 3, qcore.PhaseType(initial=[6 / 7, 1 / 7], generator=generator))
    assert each(result) == approx([whole.mean_wait] * 2)
    assert result.variance_wait == approx(whole.variance_wait)


@pytest.mark.parametrize("order", ["PRI", "PR"])
@pytest.mark.parametrize(("laws", "servers"), [(MIXED, 1), (None, 4)])
def test_an_overloaded_class_is_the_limit_of_a_nearly_overloaded_one(laws, servers, order):
    top = 0.3 * servers
    room = servers - top * (laws or [M])[0].mean
    result = solve(desk([top, 5 * room, 1], laws, servers, order))
    nearly = solve(desk([top, room * (1 - 1e-9)], laws and laws[:2], servers, order))
    for name in ("mean_wait", "variance_wait", "wait_probability"):
        assert each(result, name)[0] == approx(each(nearly, name)[0], rel=1e-7)
    assert each(result)[1:] == each(result, "variance_wait")[1:] == [math.inf] * 2
    assert each(result, "throughput") == approx([top, room, 0])
    assert result.mean_wait == result.variance_wait == result.mean_busy_period == math.inf
    assert (result.utilization, result.idle_servers) == (1, 0)


def test_a_result_is_a_value():
    result = solve(desk([0.2, 0.6], None, 2))
    assert pickle.loads(pickle.dumps(result)) == result
    assert result.to_frame()["mean_wait"].tolist() == each(result)
    assert result.blocking_probability == result.abandon_probability == 0


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: solve(desk([1, 0.1])), OverloadedError, "Even the highest class, 'a'"),
        (lambda: solve(desk([0.5, 0.6], order="FIFO")), OverloadedError, "at least 2 servers"),
        (lambda: solve(desk([0.1] * 3, MIXED, 2)), NotAvailableError, "qcore.simulate"),
        (lambda: solve(desk([0.1] * 3, MIXED, 2, "FIFO")), NotAvailableError, "qcore.simulate"),
        (lambda: solve(desk([1, 1], None, 10**6, "PR")), NotAvailableError, "or use PRI"),
        (lambda: solve(desk([0.1] * 2)).classes["a"].wait_cdf(1), NotAvailableError, "simulate"),
        (lambda: qcore.approximate(desk([0.1])), NotAvailableError, "qcore.solve"),
        (lambda: desk([0.1], order="SRPT"), InvalidInputError, "Use PRI, PR"),
        (lambda: desk([-1]), InvalidInputError, "arrival_rate is -1"),
        (lambda: desk([1], [2.0]), InvalidInputError, "service is 2"),
        (lambda: desk([]), InvalidInputError, "classes"),
        (lambda: Queue(M, M, discipline="PR"), InvalidInputError, "qcore.MulticlassQueue"),
    ],
)
def test_refusals(call, error, words):
    with pytest.raises(error, match=words):
        call()
