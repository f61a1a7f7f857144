import numpy as np
import pytest
from scipy import integrate

import qcore
from qcore.pages.scheduling.lesson import LESSON
from qcore.pages.scheduling.policies import NAMES
from qcore.pages.scheduling.study import (
    lines as study_lines,
    simulated as study_simulated,
    sizes as study_sizes,
)
from qcore.pages.scheduling.study.classes import TwoClasses, waits
from qcore.pages.scheduling.study.jobs import plan, read_jobs


def point(**settings):
    return LESSON.run(**settings)[0].point


def random_jobs(seed):
    rng = np.random.default_rng(seed)
    times, sizes = np.sort(rng.uniform(0, 20, 8)), rng.uniform(0.1, 6, 8)
    return read_jobs(*(" ".join(f"{x:.3f}" for x in each) for each in (times, sizes)))


@pytest.mark.parametrize(
    ("policy", "departures"),
    [
        ("fifo", [4, 7, 8]),
        ("sjf", [4, 8, 5]),
        ("psjf", [8, 5, 3]),
        ("srpt", [5, 8, 3]),  # at minute 1 two jobs have 3 left, and the earlier wins
        ("plcfs", [8, 5, 3]),
        ("ps", [8, 8, 5]),
        ("las", [8, 7, 3]),
    ],
)
def test_three_jobs_worked_by_hand(policy, departures):
    assert list(plan(read_jobs("0 1 2", "4 3 1"), policy).departures) == departures


@pytest.mark.parametrize("seed", range(5))
def test_work_is_conserved_and_no_policy_beats_srpt(seed):
    jobs = random_jobs(seed)
    plans = {policy: plan(jobs, policy) for policy in NAMES}
    assert min(each.mean_stay for each in plans.values()) == plans["srpt"].mean_stay
    for now in np.linspace(0, 40, 9):
        work = [sum(each.work_left(i, now) for i in each.present(now)) for each in plans.values()]
        assert work == pytest.approx([work[0]] * len(plans))


@pytest.mark.parametrize("policy", NAMES)
def test_the_gantt_chart_agrees_with_the_simulator(policy):
    jobs, law = random_jobs(7), qcore.Exponential(mean=1)
    times, sizes = np.array(jobs, float).T
    queue = qcore.Queue(law.with_mean(2), law, discipline=policy.upper())
    run = qcore.simulate(queue, trace=qcore.Trace(arrivals=times, services=sizes), record=True)
    assert np.array(plan(jobs, policy).departures, float) == pytest.approx(run.customers.departure)


@pytest.mark.parametrize(
    ("arrivals", "sizes", "words"),
    [
        ("0 1", "2", "one of each"),
        ("0", "0", "is 0"),
        ("-1", "2", "arrival times include"),
        ("", "", "from 1 to 12"),
        ("0 " * 13, "1 " * 13, "from 1 to 12"),
    ],
)
def test_bad_jobs_are_refused(arrivals, sizes, words):
    with pytest.raises(qcore.QueueError, match=words):
        LESSON.run(view="jobs", arrivals=arrivals, sizes=sizes)


def test_the_first_view_states_the_textbook_means():
    means = "**19 min** on average in order of arrival (FIFO), **5 min** if all share the server"
    assert means in point(cs2=8, rho=0.8)
    assert "**3.55 min** if the job nearest its end goes first (SRPT)" in point(cs2=1, rho=0.9)


def test_the_share_that_loses_under_srpt_is_the_integral_of_the_density():
    law = qcore.two_moment(1, 2)

    def loses(size):
        srpt, fifo = (study_sizes.slowdowns(law, p, 0.8, size) for p in ("srpt", "fifo"))
        return srpt > fifo

    sizes = np.linspace(1e-3, 60, 20_001)
    share, least = study_sizes.worse_under_srpt(law, "fifo", 0.8)
    assert share == pytest.approx(integrate.trapezoid(law.pdf(sizes) * loses(sizes), sizes), 0.005)
    assert least == pytest.approx(sizes[loses(sizes)][0], abs=0.005)


@pytest.mark.parametrize("scv", [0.1, 1, 25])
def test_up_to_half_load_nobody_prefers_ps_to_srpt(scv):
    assert study_sizes.worse_under_srpt(qcore.two_moment(1, scv), "ps", 0.5)[0] == 0


def test_simulated_slowdowns_lie_near_the_exact_curve():
    law, sizes = qcore.two_moment(1, 2), (0.3, 1.0, 3.0)
    value, low, high = study_simulated.slowdowns(law, "srpt", 0.6, sizes, 1)
    exact = study_sizes.slowdowns(law, "srpt", 0.6, np.array(sizes))
    assert np.all(np.abs(value - exact) < high - low)


@pytest.mark.parametrize(("mean", "cost", "first"), [(5, 3, "routine"), (0.5, 0.75, "urgent")])
def test_the_conservation_law_and_the_c_mu_rule(mean, cost, first):
    mix = TwoClasses(0.8, 0.3, mean)
    orders = [(order, top) for order in ("pr", "pri", "fifo") for top in ("urgent", "routine")]
    weighted = [np.dot(mix.loads, waits(mix, *order)) for order in orders]
    assert weighted == pytest.approx([0.8 * np.dot(mix.loads, (mean, 1)) / 0.2] * 6)
    assert min(orders, key=lambda order: mix.cost(waits(mix, *order), cost)) == ("pr", first)
    assert f"{first} jobs should go first" in point(view="cost", mean=mean, cost=cost)


def test_the_limit_for_two_choices_is_mitzenmachers():
    found = study_lines.two_choices_limit(np.array([0.5, 0.9, 0.99]))
    assert found == pytest.approx([1.266, 2.614, 5.432], abs=5e-4)
