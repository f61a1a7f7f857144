import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.linalg import expm

import qcore
from qcore import Queue, QueueError
from qcore.analysis.staffing import achieved, max_load, measures, square_root, staff
from qcore.analysis.staffing.performance import Model
from qcore.analysis.staffing.questions import decide, limit
from qcore.analysis.staffing.targets import Targets, scheduled


def queue(model="M/M/1", load=10.0, service=1.0, **more):
    return Queue.from_kendall(model, arrival_rate=load / service, mean_service=service, **more)


CALLS = queue(load=10, service=180)


def magnitudes(low, high):
    return st.floats(low, high).map(lambda exponent: 10**exponent)


@st.composite
def markov_queues(draw):
    places = draw(st.sampled_from([None, 0, 3, 20]))
    patience = draw(st.sampled_from([None, 0.1, 1.0, 8.0]))
    members = draw(st.sampled_from([None, None, 40]))
    return replace(
        queue(load=draw(magnitudes(-0.9, 1.7)) / (members or 1)),
        capacity=None if places is None else 1 + places,
        population=members,
        patience=patience and qcore.Exponential(mean=patience),
    )


@st.composite
def goals_for(draw, q):
    ceilings = ["mean_wait", "wait_probability"]
    ceilings += ["blocking_probability"] * bool(q.capacity)
    ceilings += ["abandon_probability"] * bool(q.patience)
    level = {"service_level": st.floats(0.1, 0.99), "within": st.floats(0, 0.5)}
    optional = dict.fromkeys(ceilings, magnitudes(-3, 0)) | {"max_occupancy": st.floats(0.7, 1)}
    return draw(st.fixed_dictionaries(level, optional=optional))


def every_size(q, within=None, most=130):
    model = Model(q, within)
    return [model.at(s) for s in range(model.fewest, most)]


def test_the_call_centre_example():
    plan = staff(CALLS, service_level=0.8, within=20, shrinkage=0.3)
    assert (plan.servers, plan.scheduled, plan.binding) == (14, 20, ("service_level",))
    assert plan.service_level == pytest.approx(0.88835, abs=5e-6)
    assert plan.basis == "exact" and "Erlang's C" in plan.method


def test_four_tellers():
    found = achieved(Queue.from_kendall("M/M/4", arrival_rate=20 / 60, mean_service=8))
    assert found.mean_wait == pytest.approx(2.27, abs=0.005) and found.service_level is None


def test_overload_is_named_and_staffed():
    q = Queue.from_kendall("M/M/14", arrival_rate=44.34 / 1800, mean_service=646)
    with pytest.raises(QueueError, match=r"15\.9 erlangs need at least 16 servers"):
        achieved(q, within=20)
    plan = staff(q, max_occupancy=1)
    assert (plan.servers, plan.binding) == (16, ("stability",))


def test_load_is_not_utilisation():
    found = achieved(queue("M/M/1/3", 1.5))
    assert found.blocking_probability == pytest.approx(0.4154, abs=5e-5)
    assert found.offered_load == 1.5 and found.utilization == pytest.approx(0.8769, abs=5e-5)


def test_waiting_places_stay_as_servers_change():
    loss = staff(queue("M/M/3/3"), blocking_probability=0.01)
    assert (loss.servers, loss.queue.capacity) == (18, 18)
    room = staff(queue("M/M/3/8"), blocking_probability=0.01)
    assert room.queue.capacity == room.servers + 5
    assert staff(replace(CALLS, servers=math.inf), mean_wait=10).servers == 14


def test_rounding_never_adds_a_server():
    for servers in range(1, 300):
        for percent in range(100):
            assert scheduled(servers, percent / 100) == -(-100 * servers // (100 - percent))
    assert staff(queue(load=17, service=0.3), max_occupancy=0.85).servers == 20


@given(markov_queues(), magnitudes(-1.5, 1.5), magnitudes(-1.5, 1.5), st.data())
def test_fewest_and_cheapest_match_brute_force(q, waiting, lost, data):
    goals = data.draw(goals_for(q))
    sizes = every_size(q, goals["within"], most=100)
    enough = [found for found in sizes if not Targets(**goals).missed(found)]
    assert staff(q, **goals).servers == enough[0].servers

    def cost(found):
        losses = found.arrival_rate * (found.blocking_probability + found.abandon_probability)
        return found.servers + waiting * found.mean_queue_length + lost * losses

    for wanted, allowed in (({}, sizes), (goals, enough)):
        plan = staff(q, server_cost=1, waiting_cost=waiting, lost_cost=lost, **wanted)
        tied = min(map(cost, allowed)) * (1 + 1e-12)
        assert plan.servers == next(found.servers for found in allowed if cost(found) <= tied)


@pytest.fixture
def solved(monkeypatch):
    """The queues that staffing evaluates."""
    queues, evaluate = [], Model._evaluate
    monkeypatch.setattr(Model, "_evaluate", lambda m, q, *a: queues.append(q) or evaluate(m, q, *a))
    return queues


@pytest.mark.parametrize(
    ("model", "load", "prices"),
    [
        ("M/M/1+M", 1000, {"waiting_cost": 1}),
        ("M/M/1+M", 1000, {"waiting_cost": 0.7, "lost_cost": 0.1 + 0.2 + 1e-15}),
        ("M/M/1/1", 1e6, {"lost_cost": 1}),
        ("M/M/1/1", 1e6, {"waiting_cost": 5, "lost_cost": 0.9}),
    ],
)
def test_a_server_that_only_pays_for_itself_is_not_added(model, load, prices, solved):
    q = queue(model, load, **({"mean_patience": 1} if "+" in model else {}))
    assert staff(q, server_cost=1, **prices).servers == 1
    assert len(solved) < 40


@pytest.mark.parametrize("lost", [1.001, 3])
def test_the_cheapest_of_many_lines_takes_few_solutions(lost, solved):
    servers = np.arange(1, 21_000)
    totals = servers + lost * 20_000 * qcore.erlang_b(servers, 20_000)
    plan = staff(queue("M/M/1/1", 20_000), server_cost=1, lost_cost=lost)
    assert plan.servers == servers[totals.argmin()]
    assert len(solved) < servers.size / 50


def test_a_low_ceiling_on_occupancy_takes_few_solutions(solved):
    plan = staff(queue("M/M/1+M", mean_patience=1), max_occupancy=0.003)
    assert plan.servers == 3334 and len(solved) <= 3


BURSTS = Queue(qcore.two_moment(1 / 3, 4), qcore.Deterministic(mean=1), servers=8)


@pytest.mark.parametrize(
    "q",
    [
        BURSTS,
        queue("M/E2000/1", 0.5),
        replace(queue("M/M/12"), discipline="LIFO"),
        replace(queue("M/M/9/14+M", mean_patience=2), discipline="SIRO"),
    ],
    ids=str,
)
def test_an_exact_measure_is_never_replaced_by_an_estimate(q):
    found, solution = achieved(q, within=0.1), qcore.solve(q)
    assert found.basis == found.bases["service_level"] != "exact"
    for name in set(found.bases) - {"service_level"}:
        assert (getattr(found, name), found.bases[name]) == (getattr(solution, name), "exact")
    at_once = achieved(q, within=0)
    assert at_once.basis == "exact" and at_once.service_level < found.service_level


def test_what_the_form_of_a_queue_fixes_is_exact_in_a_simulation():
    found = achieved(queue("D/E2/9/9"))
    assert found.bases["blocking_probability"] == "simulated"
    assert (found.mean_wait, found.bases["mean_wait"]) == (0, "exact")


def test_a_slack_service_level_adds_no_server():
    assert achieved(BURSTS, within=0.1).wait_probability == pytest.approx(0.0885, abs=5e-5)
    assert staff(BURSTS, wait_probability=0.1).servers == 8
    assert staff(BURSTS, wait_probability=0.1, service_level=0.5, within=0.1).servers == 8


def test_a_close_call_is_settled_by_simulation():
    q = Queue(qcore.two_moment(18, 2), qcore.Deterministic(mean=180))
    plan = staff(q, service_level=0.8, within=20)
    assert (plan.servers, plan.basis, plan.warnings) == (15, "simulated", ())
    fewer = Model(q, 20).settled(14, Targets(service_level=0.8, within=20))
    assert fewer.intervals["service_level"].low < 0.792 < fewer.intervals["service_level"].high


@pytest.mark.parametrize(("ca2", "cs2"), [(1, 0.5), (2, 3), (0.5, 4)])
@pytest.mark.parametrize("name", ["service_level", "mean_wait"])
def test_settling_agrees_with_the_exact_answer_where_the_approximation_errs(ca2, cs2, name):
    """The target lies between the two values, so the approximation alone would be wrong."""
    q = queue("G/G/13", interarrival_scv=ca2, service_scv=cs2)
    rough = Model(q, 0.1, budget=0, longest=1_000_000)
    true, guess = (getattr(model.at(13), name) for model in (Model(q, 0.1), rough))
    targets = Targets(within=0.1, **{name: (true + guess) / 2})
    plan, right = decide(rough, targets), decide(Model(q, 0.1), targets)
    assert plan.basis == "simulated" and right.basis == "exact"
    assert plan.servers == right.servers or "too close to call" in plan.warnings[0]


def test_a_larger_budget_settles_exactly_before_simulation_is_tried():
    q = queue("G/G/13", interarrival_scv=2, service_scv=3)
    model, targets = Model(q, 0.1, budget=0.001), Targets(service_level=0.8, within=0.1)
    plan = decide(model, targets)
    assert (model.at(plan.servers).basis, plan.basis) == ("approximate", "exact")
    assert limit(model, targets).arrival_rate == pytest.approx(
        max_load(q, service_level=0.8, within=0.1).arrival_rate
    )


def test_an_approximation_that_cannot_be_checked_says_so():
    q = replace(queue(load=15_000), service=qcore.Lognormal(mean=1, scv=2))
    plan = staff(q, service_level=0.8, within=0.1)
    assert plan.basis == "approximate" and "could not check" in plan.warnings[0]
    assert measures.MEASURED_ERROR in plan.warnings


def test_constant_times_need_no_spare_server():
    q = Queue.from_kendall("D/D/50", arrival_rate=5000, mean_service=0.01)
    plan, most = staff(q, service_level=0.99, within=0), max_load(q, mean_wait=1)
    assert (plan.servers, plan.mean_wait, plan.basis) == (50, 0, "exact")
    impatient = replace(q, patience=qcore.Exponential(mean=1))
    assert achieved(impatient, within=0.1).service_level == 1
    assert (most.offered_load, most.binding) == (pytest.approx(50), ("stability",))


@pytest.mark.parametrize("model", ["M/M/1", "M/M/1/1", "M/M/1+M"])
def test_a_huge_load_takes_few_solutions(model, solved):
    q = queue(model, 15_000, 180, **({"mean_patience": 120} if "+" in model else {}))
    plan = staff(q, service_level=0.8, within=20)
    assert len(solved) < 25
    assert Model(q, 20).at(plan.servers - 1).service_level < 0.8 <= plan.service_level


@pytest.mark.parametrize(("servers", "places", "patience"), [(8, 60, 0.5), (11, 4, 3), (2, 9, 0.1)])
def test_erlang_a_service_level_against_a_tagged_customer(servers, places, patience):
    q = queue("M/M/c/K+M", c=servers, K=servers + places, mean_patience=patience)
    moves = servers + np.arange(places) / patience
    generator = np.diag(np.append(0, -moves - 1 / patience)) + np.diag(moves, -1)
    p = qcore.solve(q).state_probabilities()
    expected = p[:servers].sum() + p[servers:-1] @ expm(0.3 * generator)[1:, 0]
    assert achieved(q, within=0.3).service_level == pytest.approx(expected, rel=1e-10)


def test_erlang_a_service_level_against_simulation():
    q = queue("M/M/9+M", mean_patience=0.5)
    exact = achieved(q, within=0.2).service_level
    simulated = measures.simulated(q, {}, 0.2, 200_000, 1, False).intervals["service_level"]
    assert simulated.low < exact < simulated.high < simulated.low + 0.02
    assert qcore.solve(q).wait_cdf(0.2) > exact + 0.1


@pytest.mark.parametrize(("ca2", "cs2"), [(1, 0.5), (1, 3), (2, 2), (0.5, 0.5)])
def test_the_approximation_is_near_exact(ca2, cs2):
    q = queue("G/G/13", interarrival_scv=ca2, service_scv=cs2)
    exact, rough = (Model(q, 0.1, budget=budget).at(13) for budget in (1, 0))
    assert (exact.basis, rough.basis) == ("exact", "approximate")
    assert rough.service_level == pytest.approx(exact.service_level, abs=0.04)


def test_each_kind_of_queue_gets_its_method():
    skewed = replace(queue(), service=qcore.Lognormal(mean=1, scv=2))
    impatient = replace(skewed, patience=qcore.Exponential(mean=1))
    cases = {
        "exact": (queue("M/D/1"), replace(skewed, capacity=1), queue("M/M/1/∞/30", 0.2)),
        "approximate": (skewed,),
        "simulated": (impatient, replace(queue(), discipline="LIFO")),
    }
    for basis, queues in cases.items():
        for q in queues:
            plan = staff(q, service_level=0.8, within=0.1)
            found = achieved(plan.queue, within=0.1)
            assert found.basis == basis and plan.service_level >= 0.8
            assert bool(found.intervals) == (basis == "simulated")


@pytest.mark.parametrize("model", ["M/M/14", "M/M/14/14", "M/M/14/20", "M/M/14+M", "E2/M/14"])
def test_the_most_load_just_meets_the_target(model):
    q = queue(model, 99, **({"mean_patience": 2} if "+" in model else {}))
    most = max_load(q, service_level=0.8, within=0.1, max_occupancy=0.99)
    assert most.service_level == pytest.approx(0.8, abs=1e-9)
    assert most.binding == ("service_level",)
    assert staff(most.queue, service_level=0.8, within=0.1).servers == 14


@pytest.mark.parametrize(
    ("model", "more"),
    [("M/M/1", {}), ("M/M/1/1", {}), ("M/M/1/151", {}), ("M/M/1+M", {"mean_patience": 0.5})],
)
def test_square_root_staffing_is_the_limit(model, more):
    model = Model(queue(model, 40_000, **more), 0.003)
    for name, values in square_root.measures(model, 40_100).items():
        assert values[0] == pytest.approx(getattr(model.at(40_100), name), rel=0.02)


@pytest.mark.parametrize(
    ("goals", "words"),
    [
        ({}, "No target"),
        ({"within": 20}, "No target"),
        ({"server_cost": 1}, "No target"),
        ({"service_level": 80, "within": 20}, "0.8 for 80%"),
        ({"service_level": 0.8}, "within is missing"),
        ({"service_level": 1, "within": 20}, "no number of servers"),
        ({"service_level": 0.8, "within": -1}, "within is -1"),
        ({"mean_wait": 0}, "no number of servers"),
        ({"mean_wait": math.nan}, "NaN"),
        ({"mean_wait": "5"}, "not a number"),
        ({"mean_wait": 5, "shrinkage": 30}, "0.3 for 30%"),
        ({"mean_wait": 5, "shrinkage": 1}, "nobody at work"),
        ({"blocking_probability": 0.01}, "no capacity"),
        ({"abandon_probability": 0.01}, "no patience"),
        ({"waiting_cost": 1}, "server_cost is missing"),
        ({"waiting_cost": 1, "server_cost": 0}, "server_cost is 0"),
        ({"max_occupancy": 1e-12}, "the limit"),
    ],
)
def test_refusals(goals, words):
    with pytest.raises(QueueError, match=words):
        staff(CALLS, **goals)


def test_refusals_about_the_queue():
    for question, words in (
        (lambda: staff("M/M/1", mean_wait=1), "qcore.Queue"),
        (lambda: staff(queue(load=1e9), mean_wait=1), "same unit"),
        (lambda: staff(queue("M/M/2/2"), mean_wait=1), "nobody waits"),
        (lambda: max_load(queue("M/M/2/4"), mean_wait=5), "set no limit"),
        (lambda: max_load(queue("M/M/∞"), mean_wait=5), "servers is inf"),
    ):
        with pytest.raises(QueueError, match=words):
            question()
