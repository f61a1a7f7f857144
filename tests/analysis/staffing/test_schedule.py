import json

import numpy as np
import pytest
from scipy import integrate

import qcore
from qcore import Exponential, Queue, Schedule
from qcore.simulation.day import simulate_day


def markov(service, patience=None, **more):
    law = patience and Exponential(mean=patience)
    return Queue(Exponential(mean=1), Exponential(mean=service), patience=law, **more)


@pytest.fixture(scope="module")
def cases(reference):
    return json.loads((reference / "beyond_cases.json").read_text())


def test_reference_days(cases):
    for case in cases["day"]:
        day = Schedule(**{key: case[key] for key in ("interval", "arrival_rates", "servers")})
        ends = day.interval * np.arange(1, len(day) + 1)
        found = qcore.transient(
            markov(case["mean_service"], case["mean_patience"]), ends, schedule=day
        )
        assert found.mean_in_system == pytest.approx(
            case["mean_in_system_at_each_end"], case["rel"]
        )
        assert found.probabilities.sum(axis=1) == pytest.approx(1) and found.error_bound < 1e-9


def test_the_reference_plan_holds_where_the_textbook_does_not(cases):
    (case,) = cases["plan"]
    day = Schedule(interval=case["interval"], arrival_rates=case["arrival_rates"])
    plan = qcore.staff_schedule(markov(1), day, wait_probability=0.5)
    assert plan.basis == "exact" and not plan.missed
    assert sum(plan.schedule.servers) <= case["server_intervals"]
    usual = qcore.staff_schedule(markov(1), day, wait_probability=0.5, method="each_interval")
    assert len(usual.missed) > 15
    lagged = qcore.staff_schedule(markov(1), day, wait_probability=0.5, method="offered_load")
    assert np.ptp(lagged.measures["wait_probability"][8:]) < 0.2


def test_a_schedule_that_changes_nothing_gives_the_plain_answer():
    queue, times = markov(2, 3, servers=3, capacity=7), [0, 0.4, 9]
    plain = qcore.transient(queue, times, 5)
    same = qcore.transient(queue, times, 5, schedule=Schedule(interval=1, servers=[3, 3]))
    for name in ("mean_in_system", "mean_queue_length", "variance", "wait_probability"):
        assert getattr(same, name) == pytest.approx(getattr(plain, name), abs=1e-10)


@pytest.mark.parametrize("queue", [markov(1), markov(1, 0.7), markov(1, capacity=9)])
def test_cuts_in_the_servers_follow_the_simulator(queue):
    day = Schedule(interval=1, arrival_rates=[6, 9, 3, 5], servers=[5, 8, 2, 6])
    run = simulate_day(queue, day, days=6000, seed=1, within=0)
    inside = np.linspace(1e-9, 1 - 1e-9, 41)
    exact = qcore.transient(queue, (np.arange(4)[:, None] + inside).ravel(), schedule=day)
    counts = integrate.simpson(exact.mean_in_system.reshape(4, -1), x=inside)
    assert counts == pytest.approx(run["mean_in_system"], rel=0.02)
    if queue.capacity is None:
        waits = integrate.simpson(exact.wait_probability.reshape(4, -1), x=inside)
        assert waits == pytest.approx(run["wait_probability"], abs=0.015)


@pytest.mark.parametrize(
    ("queue", "targets"),
    [
        (markov(1), {"service_level": 0.8, "within": 0.2}),
        (markov(1, 0.5), {"abandon_probability": 0.08}),
        (markov(0.3), {"mean_wait": 0.05}),
    ],
)
def test_a_plan_gives_in_simulation_what_it_promises(queue, targets):
    plan = qcore.staff_schedule(
        queue, Schedule(interval=0.5, arrival_rates=[20, 40, 10, 25]), **targets
    )
    run = simulate_day(queue, plan.schedule, days=8000, seed=2, within=targets.get("within", 0))
    name = next(iter(targets))
    assert not plan.missed
    assert (
        np.abs(plan.measures[name] - run[name]) <= run[f"{name}_high"] - run[f"{name}_low"]
    ).all()


def test_other_laws_start_from_the_offered_load_and_say_that_they_are_simulated():
    queue = Queue(Exponential(mean=1), qcore.Lognormal(mean=1, scv=2))
    plan = qcore.staff_schedule(
        queue, Schedule(interval=1, arrival_rates=[20, 40, 10]), wait_probability=0.3
    )
    assert plan.basis == "simulated" and plan.warnings and not plan.missed
    truth = integrate.dblquad(lambda u, t: 20 * queue.service.sf(u), 0, 1, 0, lambda t: t)[0]
    assert plan.offered_load[0] == pytest.approx(truth, rel=1e-4)
