"""The Markov family against plain linear algebra, closed forms and reference values."""

import itertools
import json
import math

import numpy as np
import pytest
from scipy import integrate, linalg, special

import qcore
from qcore import BirthDeath, Exponential, Queue, solve, two_moment
from qcore.errors import InvalidInputError, NotAvailableError, OverloadedError, TooLargeError
from qcore.exact.markov import family as markov


def mm(rate, servers, capacity=None, population=None, patience=None, service=1.0):
    patience = patience and Exponential(mean=patience)
    laws = Exponential(mean=1 / rate), Exponential(mean=service)
    return Queue(*laws, servers, capacity, population, patience)


def stationary(moves):
    system = (moves - np.diag(moves.sum(axis=1))).T
    system[-1] = 1
    return np.linalg.solve(system, np.eye(len(moves))[-1])


def test_all_hard_cases(reference):
    cases = json.loads((reference / "hard_cases.json").read_text())
    assert len(cases) == 25
    for case in cases:
        given = {k: two_moment(**v) if isinstance(v, dict) else v for k, v in case["queue"].items()}
        if "overshoot_threshold" in case:
            result = qcore.overshoot(Queue(**given), threshold=case["overshoot_threshold"])
        else:
            result = solve(Queue(**given))
        for name, expected in case["expect"].items():
            value = result.cdf(0.5) if name == "cdf_at_half" else getattr(result, name)
            assert value == pytest.approx(expected, case["rel"], 0), case["why"]


def test_table_1_of_seda_et_al():
    r = solve(Queue.from_kendall("M/M/3/∞/∞/FIFO", arrival_rate=45 / 60, service_rate=18 / 60))
    w, wq, n, nq = r.mean_time_in_system, r.mean_wait, r.mean_in_system, r.mean_queue_length
    printed = [3.33333, 4.68165, 8.01498, 6.01124, 3.51124, 2.5]
    assert [w - wq, wq, w, n, nq, n - nq] == pytest.approx(printed, abs=5e-6)


def test_what_people_get_wrong():
    tellers = Queue.from_kendall("M/M/4", arrival_rate=20 / 60, mean_service=8)
    assert solve(tellers).mean_wait == pytest.approx(2.27, abs=0.005)
    with pytest.raises(OverloadedError, match=r"15\.9 erlangs need at least 16 servers"):
        solve(Queue.from_kendall("M/M/14", arrival_rate=44.34 / 1800, mean_service=646))
    thirteen, fourteen = (solve(mm(100 / 1800, s, service=180)).wait_cdf(20) for s in (13, 14))
    assert thirteen < 0.8
    assert fourteen == pytest.approx(0.88835, abs=5e-6)
    full = solve(Queue.from_kendall("M/M/1/3", arrival_rate=1.5, mean_service=1))
    assert full.blocking_probability == pytest.approx(0.4154, abs=5e-5)
    assert (full.queue.load, full.utilization) == pytest.approx((1.5, 57 / 65))
    assert solve(mm(5, 4, 10)).state_probabilities().size == 11
    with pytest.raises(InvalidInputError, match="squared coefficient of variation"):
        Queue.from_kendall("M/G/1", arrival_rate=0.5, mean_service=1)


@pytest.mark.parametrize(
    ("servers", "capacity", "population", "patience"),
    [
        case
        for case in itertools.product(
            [1, 3, math.inf], [None, 3, 8], [None, 2, 8, 12], [None, 0.3, 4]
        )
        if (case[1] or math.inf) >= case[0]
    ],
)
def test_every_combination_against_its_generator(servers, capacity, population, patience):
    rate, mu = (2.9 if capacity or patience else 0.9), 1.25
    theta = 1 / patience if patience else 0
    last = min(capacity or 130, population or 130)
    n = np.arange(last + 1)
    attempts = rate * (population - n if population else np.ones(last + 1))
    births, busy = attempts * (n < last), np.minimum(n, servers)
    deaths = mu * busy + theta * (n - busy)
    p = stationary(np.diag(births[:-1], 1) + np.diag(deaths[1:], -1))
    # One customer's wait ends on reaching a server or on abandoning; the state is those in front.
    found = (p * births / (p @ births))[n >= servers]
    up = mu * min(servers, last) + theta * np.arange(found.size)
    wait = (np.diag(up[1:], -1) - np.diag(up + theta)) if found.size else np.zeros((0, 0))
    mean_wait = found @ np.linalg.solve(-wait, np.ones(found.size))

    queue = mm(rate, servers, capacity, population, patience, 1 / mu)
    result = solve(queue)
    expected = {
        "mean_in_system": p @ n,
        "variance_in_system": p @ (n - p @ n) ** 2,
        "mean_queue_length": p @ (n - busy),
        "utilization": p @ busy / servers,
        "idle_servers": servers - p @ busy,
        "throughput": mu * p @ busy,
        "blocking_probability": 1 - p @ births / (p @ attempts),
        "abandon_probability": theta * mean_wait * (p @ births) / (p @ attempts),
        "wait_probability": found.sum(),
        "mean_wait": mean_wait,
        "mean_time_in_system": mean_wait + (1 - theta * mean_wait) / mu,
    }
    assert {name: getattr(result, name) for name in expected} == pytest.approx(expected, 1e-8, 1e-9)
    assert result.state_probabilities(last) == pytest.approx(p, abs=1e-11)
    assert np.array(markov.rates(queue, last))[:, :-1] == pytest.approx(
        np.array([births, deaths])[:, :-1]
    )
    for t in (0, 0.2, 1.5, 6):
        tail = (found @ linalg.expm(wait * t)).sum() if found.size else 0
        assert result.wait_cdf(t) == pytest.approx(1 - tail, abs=1e-10)
        if t and tail > 1e-4:
            assert result.wait_quantile(1 - tail) == pytest.approx(t, rel=1e-6)


@pytest.mark.parametrize(
    "queue",
    [
        mm(1, 1, 100_000),
        mm(3, 1, 100_000),
        mm(100_000, 100_000, 200_000),
        mm(120_000, 100_000, patience=2),
        mm(120_000, 100_000, patience=1000),
        mm(0.011, 1000, None, 100_000),
        mm(0.02, 1000, 40_000, 100_000, patience=50),
        mm(2, 2, 100_000, patience=1e13),
        mm(500, 1, patience=1e-3),
        mm(1e5, 1, patience=1),
        Queue.from_kendall("M/D/3", arrival_rate=2.4, mean_service=1),
        Queue.from_kendall("D/M/3", arrival_rate=2.4, mean_service=1),
        Queue.from_kendall("E2/H2/3", arrival_rate=2.4, mean_service=1, service_scv=3),
    ],
    ids=str,
)
def test_the_waiting_law_integrates_to_the_mean(queue):
    result = solve(queue)
    levels = [0, 1e-12, 1e-4, 0.5, 0.9, 0.999, 1 - 1e-6, 1 - 1e-10]
    edges = np.unique([0, *result.wait_quantile(levels)])
    area = sum(
        integrate.quad(
            lambda t: 1 - result.wait_cdf(t), a, b, epsabs=1e-8 * result.mean_wait, epsrel=1e-8
        )[0]
        for a, b in itertools.pairwise(edges)
    )
    assert area == pytest.approx(result.mean_wait, rel=1e-7)


@pytest.mark.parametrize("patience", [1e9, 1e17, 1e19, 1e21, 1e90])
def test_endless_patience_is_erlang_c(patience):
    patient, plain = solve(mm(90, 100, patience=patience)), solve(mm(90, 100))
    t = [0, 0.01, 0.3, 2]
    assert patient.wait_cdf(t) == pytest.approx(plain.wait_cdf(t), abs=1e-9)


@pytest.mark.parametrize("patience", [None, 1e25, 1e40])
def test_an_enormous_full_room_has_a_normal_wait(patience):
    result = solve(mm(2, 1, 10**12, patience=patience))
    scores = np.array([-5, -1, 0, 2])
    assert result.wait_cdf(1e12 + 1e6 * scores) == pytest.approx(special.ndtr(scores), abs=2e-6)


def test_patience_equal_to_service_gives_the_poisson_law():
    result = solve(mm(150_000, 100_000, patience=1))
    assert (result.mean_in_system, result.variance_in_system) == pytest.approx(
        (150_000,) * 2, 1e-11
    )


@pytest.mark.parametrize("capacity", [10, 100_000])
def test_load_is_continuous_through_one(capacity):
    for rho in (1 - 1e-14, 1, 1 + 1e-14):
        result = solve(mm(rho, 1, capacity))
        assert result.mean_in_system == pytest.approx(capacity / 2, rel=1e-8)
        assert result.blocking_probability == pytest.approx(1 / (capacity + 1), rel=1e-8)


def test_far_tails_keep_their_digits():
    assert solve(mm(50, 100, 100)).blocking_probability == pytest.approx(
        qcore.erlang_b(100, 50), 1e-11, 0
    )
    roomy, plain = solve(mm(10, 5000, 10**12)), solve(mm(10, 5000))
    assert roomy.log_mean_wait == pytest.approx(plain.log_mean_wait, rel=1e-12)
    assert solve(mm(2, 1, 10**12)).variance_in_system == pytest.approx(2)


def test_extreme_scales_give_sound_numbers_or_a_refusal():
    scales, solved = [1e-90, 1e-7, 1, 1e7, 1e90], 0
    for rate, patience, servers, capacity, population in itertools.product(
        scales, [None, *scales], [1, 40], [None, 900], [None, 300]
    ):
        try:
            r = solve(mm(rate, servers, capacity, population, patience))
        except (TooLargeError, OverloadedError):
            continue
        solved += 1
        assert 0 <= r.utilization <= 1
        assert r.blocking_probability + r.abandon_probability <= 1 + 1e-12
        assert 0 <= r.mean_wait <= r.mean_time_in_system * (1 + 1e-12) < math.inf
        assert np.all(np.diff(r.wait_cdf([0, 1e-95, 1e-7, 1, 1e9, 1e300])) >= -1e-12)
        assert r.wait_cdf(r.wait_quantile(0.9)) >= 0.9 - 1e-9
    assert solved > 200


def closed_with_phases(idle, service, members, servers, capacity):
    """Time shares of each count, from a chain on every member's phase. Service is FIFO only if
    nobody waits or it is exponential, when sharing the servers equally comes to the same."""
    (a, idling), (b, serving) = idle.phase_type(), service.phase_type()
    m = a.size
    states = [
        s
        for s in itertools.product(range(m + b.size), repeat=members)
        if sum(x >= m for x in s) <= capacity
    ]
    index, counts = {s: i for i, s in enumerate(states)}, [sum(x >= m for x in s) for s in states]
    moves, blocked, arriving = np.zeros((len(states),) * 2), *np.zeros((2, len(states)))
    for (i, state), who in itertools.product(enumerate(states), range(members)):
        x, full = state[who], counts[i] == capacity
        if x < m:
            end = -idling[x].sum()
            row = np.append(idling[x] + end * a * full, end * b * (not full))
            arriving[i] += end
            blocked[i] += end * full
        else:
            row = np.append(-serving[x - m].sum() * a, serving[x - m]) * min(1, servers / counts[i])
        for to in np.flatnonzero(row):
            if to != x:
                moves[i, index[(*state[:who], to, *state[who + 1 :])]] += row[to]
    p = stationary(moves)
    return np.bincount(counts, p), p @ blocked / (p @ arriving)


@pytest.mark.parametrize(
    ("cs2", "servers", "capacity"), [(4, 2, 2), (1, 1, 3), (1, 2, 4), (0.5, 4, 4)]
)
def test_insensitivity_against_a_chain_with_phases(cs2, servers, capacity):
    idle, service = two_moment(2, 0.5), two_moment(1, cs2)
    states, blocking = closed_with_phases(idle, service, 4, servers, capacity)
    result = solve(Queue(idle, service, servers, capacity, 4))
    assert "insensitivity" in result.method
    assert result.state_probabilities() == pytest.approx(states)
    assert result.blocking_probability == pytest.approx(blocking)


def test_loss_systems_and_infinite_servers_take_any_service():
    given = {"arrival_rate": 4, "mean_service": 2, "service_scv": 5}
    loss = solve(Queue.from_kendall("M/LN/6/6+D", mean_patience=1, **given))
    assert loss.blocking_probability == pytest.approx(qcore.erlang_b(6, 8))
    assert loss.wait_quantile(1) == 0
    n = np.arange(30)
    ample = solve(Queue.from_kendall("M/LN/inf", **given))
    assert ample.state_probabilities(29) == pytest.approx(
        np.exp(-8) * 8.0**n / special.factorial(n)
    )
    regular = solve(Queue.from_kendall("D/LN/inf", **given))
    assert (regular.mean_in_system, regular.utilization, regular.wait_cdf(0)) == (8, 0, 1)
    with pytest.raises(NotAvailableError, match="exponential interarrival"):
        regular.state_probabilities()


@pytest.mark.parametrize(
    ("notation", "refusal", "words"),
    [
        ("M/D/2/5", NotAvailableError, "capacity, both times must be exponential or"),
        ("D/M/2/2", NotAvailableError, "exponential or phase-type"),
        ("D/D/2/2/5", NotAvailableError, "no one steady state"),
        ("M/M/1/1e12", TooLargeError, "5,000,000 states"),
        ("M/M/5/3", InvalidInputError, "capacity is 3, below the 5 servers"),
    ],
)
def test_refusals(notation, refusal, words):
    with pytest.raises(refusal, match=words):
        solve(Queue.from_kendall(notation, arrival_rate=1, mean_service=1))


def test_the_order_of_service_changes_only_the_waiting_law():
    fifo, lifo = (
        solve(Queue.from_kendall(f"M/M/2/6/∞/{order}", arrival_rate=2, mean_service=1))
        for order in ("FCFS", "LCFS")
    )
    assert (lifo.mean_wait, lifo.wait_probability) == (fifo.mean_wait, fifo.wait_probability)
    for ask in (lifo.wait_cdf, lifo.wait_quantile):
        with pytest.raises(NotAvailableError, match="discipline is LIFO"):
            ask(0.5)


def test_own_rates_reproduce_a_queue():
    queue = mm(0.4, 2, None, 7)
    births, deaths = markov.rates(queue, markov.last_state(queue))
    own, known = (
        solve(BirthDeath(birth_rates=births[:-1], death_rates=deaths[1:], servers=2)),
        solve(queue),
    )
    for name in (
        "mean_wait",
        "mean_time_in_system",
        "throughput",
        "idle_servers",
        "wait_probability",
    ):
        assert getattr(own, name) == pytest.approx(getattr(known, name))
    assert own.wait_quantile(0.9) == pytest.approx(known.wait_quantile(0.9))
    with pytest.raises(NotAvailableError, match="not defined"):
        _ = own.blocking_probability


def test_own_rates_with_two_peaks_cuts_and_dead_ends():
    def states(births, deaths):
        return solve(BirthDeath(birth_rates=births, death_rates=deaths)).state_probabilities()

    assert states([1e-9] * 99 + [1e9] * 99, [1] * 198)[[0, -1]] == pytest.approx([0.5, 0.5])
    assert states([1, 0, 5], [3, 1, 1]) == pytest.approx([0.75, 0.25, 0, 0])
    assert states([1, 1], [0, 3]) == pytest.approx([0, 0.75, 0.25])
    assert states([0], [1]) == pytest.approx([1, 0])
    with pytest.raises(NotAvailableError, match="nobody arrives"):
        _ = solve(BirthDeath(birth_rates=[0], death_rates=[1])).mean_wait
    with pytest.raises(NotAvailableError, match="do not say who leaves"):
        solve(BirthDeath(birth_rates=[1, 1, 1], death_rates=[1, 2, 3])).wait_cdf(1)


@pytest.mark.parametrize("births", [[], [1, 2], [-1], [math.nan], [math.inf], "x", 3, [[1]], None])
def test_bad_rates(births):
    with pytest.raises(InvalidInputError, match="birth_rates"):
        BirthDeath(birth_rates=births, death_rates=[1])
