import numpy as np
import pytest
from scipy import integrate

import qcore
from qcore.pages.catalogue import START, lesson_at
from qcore.pages.foundations import study, study_runs
from qcore.pages.foundations.lesson import LESSON
from qcore.pages.foundations.study import Sight, System
from qcore.pages.foundations.study_runs import Run


def queue(system, rho):
    arrival, service = system.laws
    return qcore.Queue(arrival.with_mean(1 / (system.servers * rho)), service, system.servers)


def test_it_is_the_first_page_and_opens_on_a_linear_axis():
    assert lesson_at(START) is LESSON
    (chart,) = LESSON.run()
    assert not chart.panels[0].y.log and chart.panels[0].y.switch
    assert "**4 min**" in chart.point and "raise the mean wait to 9 min" in chart.point


@pytest.mark.parametrize(
    "system",
    [System(1, 1, 3), System(1, 0.25, 0), System(10, 0.25, 0.5), System(10, 4, 4), System(3, 4, 0)],
)
def test_the_curve_follows_the_exact_wait_between_its_solved_loads(system):
    loads = np.array([0.115, 0.17, 0.33, 0.57, 0.74, 0.92, 0.998])
    exact = [qcore.solve(queue(system, rho)).mean_wait for rho in loads]
    np.testing.assert_allclose(study.exact_curve(system, loads), exact, rtol=0.005)


def test_a_link_to_a_slow_service_law_is_refused_with_a_remedy():
    with pytest.raises(qcore.QueueError, match=r"0\.5 or more"):
        LESSON.run(cs2=0.1, s=10)


def test_a_run_follows_lindleys_recursion():
    run, waits = study_runs.poisson_run(200, 0.9, 2.0, 1.5, seed=4), [0]
    for service, gap in zip(run.services, np.diff(run.arrivals), strict=False):
        waits.append(max(0, waits[-1] + service - gap))
    np.testing.assert_allclose(run.waits, waits, atol=1e-9)


def test_even_and_random_runs_carry_the_same_load():
    even, rough = (study_runs.matched_run(40, 0.99, c2, c2, seed=2) for c2 in (0, 1))
    assert rough.services.sum() == pytest.approx(even.services.sum())
    assert not even.waits.any() and rough.waits.any()
    _, arrived, _, gone = even.counts()
    assert (arrived - gone).max() == 1


@pytest.mark.parametrize("seed", range(3))
def test_the_area_between_the_staircases_is_the_sum_of_the_stays(seed):
    run = study_runs.poisson_run(25, 0.8, 1.0, 1.0, seed)
    t, arrived, started, gone = run.counts()
    assert integrate.trapezoid(arrived - gone, t) == pytest.approx(run.total_stay)
    assert integrate.trapezoid(arrived - started, t) == pytest.approx(run.waits.sum())


@pytest.mark.parametrize("scv", [0, 0.3, 1, 3])
def test_the_inspection_paradox_against_simulated_passengers(scv):
    rng, law = np.random.default_rng(1), study.interval_law(10, scv)
    gaps = law.sample(rng, 400_000)
    buses = np.cumsum(gaps)
    passengers = np.sort(rng.uniform(0, buses[-1], 400_000))
    caught = buses.searchsorted(passengers)
    assert (buses[caught] - passengers).mean() == pytest.approx(study.mean_residual(law), rel=0.02)
    edges = 5.0 * np.arange(7)
    for shares, seen in zip(study.shares_by_length(law, edges), (gaps, gaps[caught]), strict=True):
        classes = np.maximum(edges.searchsorted(seen) - 1, 0)
        np.testing.assert_allclose(
            shares, np.bincount(classes, minlength=7) / seen.size, atol=0.006
        )


def test_the_residual_service_gives_the_mean_wait():
    run = study_runs.poisson_run(100_000, 0.5, 2.0, 0.5, seed=1)
    t, left = run.remaining()
    residual = 0.5 * study.mean_residual(study.interval_law(2.0, 0.5))
    assert integrate.trapezoid(left, t) / run.end == pytest.approx(residual, rel=0.02)
    assert run.waits.mean() == pytest.approx(residual / 0.5, rel=0.04)


@pytest.mark.parametrize("ca2", [0, 0.4, 1, 4])
def test_what_arrivals_see_against_simulation(ca2):
    rng, size, sight = np.random.default_rng(2), 400_000, Sight.of(0.6, ca2)
    run = Run(np.cumsum(qcore.two_moment(1 / 0.6, ca2).sample(rng, size)), rng.exponential(1, size))
    found = np.arange(size) - run.departures.searchsorted(run.arrivals)
    moments = np.sort(rng.uniform(0, run.end, size))
    present = run.arrivals.searchsorted(moments) - run.departures.searchsorted(moments)
    for shares, seen in ((sight.found(5), found), (sight.over_time(5), present)):
        np.testing.assert_allclose(shares, np.bincount(seen)[:6] / size, atol=0.005)
    assert (sight.mean_found, sight.mean_over_time) == pytest.approx(
        (found.mean(), present.mean()), rel=0.03
    )
    exact = qcore.solve(queue(System(1, ca2, 1), 0.6))
    np.testing.assert_allclose(sight.over_time(5), exact.state_probabilities(5)[:6], rtol=1e-6)


@pytest.mark.parametrize("scv", [0, 0.3, 1, 4])
def test_the_numbers_served_in_busy_periods_agree_with_a_long_run(scv):
    chances = study.served_in_busy_period(0.6, scv, 3000)
    assert chances.sum() == pytest.approx(1)
    assert chances @ np.arange(1, 3001) == pytest.approx(study.mean_busy_period(0.6))
    rng, n = np.random.default_rng(1), 200_000
    services = rng.gamma(1 / scv, scv, n) if scv else np.ones(n)
    run = Run(rng.exponential(1 / 0.6, n).cumsum(), services)
    begins, ends = run.busy_periods()
    assert (ends - begins).mean() == pytest.approx(2.5, rel=0.04)
    served = np.diff(run.arrivals.searchsorted(begins))
    periods, people = study.shares_by_number_served(0.6, scv, [1, 2, 4, 11])
    edges = [1, 2, 4, 11, n]
    assert np.histogram(served, edges)[0] / served.size == pytest.approx(periods, abs=0.006)
    assert np.histogram(served, edges, weights=served)[0] / n == pytest.approx(people, abs=0.015)
