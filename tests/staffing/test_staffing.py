import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import expm

import qcore
from qcore import Queue, QueueError
from qcore.staffing import achieved, max_load, square_root, staff
from qcore.staffing.performance import Model
from qcore.staffing.targets import Targets, scheduled


def queue(model="M/M/1", load=10.0, service=1.0, **more):
    return Queue.from_kendall(model, arrival_rate=load / service, mean_service=service, **more)


CALLS = queue(load=10, service=180)


def random_queue(rng):
    places, patience = rng.choice([None, 0, 3, 20]), rng.choice([None, 0.1, 1.0, 8.0])
    return replace(
        queue(load=float(np.exp(rng.uniform(-2, 4)))),
        capacity=None if places is None else 1 + places,
        patience=patience and qcore.Exponential(mean=patience),
    )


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


@pytest.mark.parametrize("seed", range(25))
def test_fewest_and_cheapest_match_brute_force(seed):
    rng = np.random.default_rng(seed)
    q = random_queue(rng)
    goals = {"service_level": rng.uniform(0.1, 0.99), "within": rng.uniform(0, 0.5)}
    others = ["mean_wait", "wait_probability", "max_occupancy"]
    others += ["blocking_probability"] * bool(q.capacity)
    others += ["abandon_probability"] * bool(q.patience)
    goals |= {name: rng.uniform(0.7, 1) for name in others[2:3] if rng.random() < 0.5}
    goals |= {n: 10 ** rng.uniform(-3, 0) for n in others if n != others[2] and rng.random() < 0.4}
    sizes = every_size(q, goals["within"])
    enough = [found for found in sizes if not Targets(**goals).missed(found)]
    assert staff(q, **goals).servers == enough[0].servers

    waiting, lost = 10 ** rng.uniform(-1.5, 1.5, 2)

    def cost(found):
        losses = q.arrival_rate * (found.blocking_probability + found.abandon_probability)
        return found.servers + waiting * found.mean_queue_length + lost * losses

    for wanted, allowed in (({}, sizes), (goals, enough)):
        plan = staff(q, server_cost=1, waiting_cost=waiting, lost_cost=lost, **wanted)
        assert plan.cost == pytest.approx(min(map(cost, allowed)), rel=1e-12)


@pytest.mark.parametrize("model", ["M/M/1", "M/M/1/1", "M/M/1+M"])
def test_a_huge_load_takes_few_solutions(model, monkeypatch):
    solved, evaluate = [], Model._evaluate
    monkeypatch.setattr(Model, "_evaluate", lambda m, q: solved.append(q) or evaluate(m, q))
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
    simulated = Model(q, 0.2)._simulated(q).intervals["service_level"]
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
            assert plan.basis == basis and plan.service_level >= 0.8
            assert bool(plan.intervals) == (basis == "simulated")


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
