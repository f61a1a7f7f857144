import itertools
import json
import math

import mpmath
import numpy as np
import pytest
from scipy import linalg, optimize

import qcore
from qcore import Exponential, MarkovChain, Queue
from qcore.pages.markov_chains import gallery, rules


def random_chain(seed, size, spread):
    rng = np.random.default_rng(seed)
    rates = 10 ** rng.uniform(-spread, spread, (size, size)) * (rng.random((size, size)) < 0.4)
    rates += np.roll(np.eye(size), 1, axis=1) * 10.0**-spread
    np.fill_diagonal(rates, 0)
    table = {i: {j: rate for j, rate in enumerate(row) if rate} for i, row in enumerate(rates)}
    return MarkovChain(table), rates


@pytest.mark.parametrize("seed", range(6))
def test_stiff_chains_keep_the_digits_of_their_rarest_states(seed):
    chain, rates = random_chain(seed, 9, 8)
    with mpmath.workdps(120):
        matrix = mpmath.matrix(rates.T.tolist())
        for i in range(9):
            matrix[i, i] = -mpmath.fsum(rates[i])
        times = mpmath.lu_solve(-matrix.T[1:, 1:], mpmath.ones(8, 1))
        matrix[0, :] = mpmath.ones(1, 9)
        truth = mpmath.lu_solve(matrix, mpmath.matrix([1] + [0] * 8))
    found = qcore.solve(chain).probabilities
    assert [found[i] for i in range(9)] == pytest.approx(list(map(float, truth)), rel=1e-12, abs=0)
    assert chain.mean_time_to(0, start=4) == pytest.approx(float(times[3]), rel=1e-11)


@pytest.mark.parametrize("seed", range(4))
def test_probabilities_over_time_match_the_matrix_exponential(seed):
    chain, rates = random_chain(seed, 7, 1.5)
    times, generator = [3, 0, 0.01, 500], rates - np.diag(rates.sum(axis=1))
    found = qcore.transient(chain, times, initial=2).to_frame()[list(range(7))]
    truth = [linalg.expm(generator * time)[2] for time in times]
    assert found.to_numpy() == pytest.approx(np.array(truth), abs=1e-10)


def test_an_endless_rule_over_time_matches_its_queue():
    chain = MarkovChain.from_rule(0, lambda n: {n + 1: 3, n - 1: min(n, 2)}, lambda n: n)
    queue = Queue(Exponential(mean=1 / 3), Exponential(mean=1), 2)
    expected = qcore.transient(queue, [1, 40], initial=5).mean_in_system
    assert qcore.transient(chain, [1, 40], initial=5).mean_in_system == pytest.approx(expected)


def two_servers(rate, fast, slow):
    rho = rate / (fast + slow)
    c = rate * (rate + slow) / (fast * slow * (1 + 2 * rho))
    return c / (1 - rho) ** 2 / (1 + c / (1 - rho))


def shuttle(rate, size):
    r = optimize.brentq(lambda r: r ** (size + 1) - (rate + 1) * r + rate, 0, 1 - 1e-7, xtol=1e-15)
    return r / (1 - r)


def broken(rate, down, repair):
    """White and Christie (1958), for a server that may fail at any time."""
    return (rate + rate * down * repair) / (1 - rate)


@pytest.mark.parametrize("load", [0.2, 0.9, 0.999])
@pytest.mark.parametrize(
    ("key", "given", "truth"),
    [
        ("setup", {"setup_time": 4}, lambda x: x * (1 / (1 - x) + 4)),
        ("batches", {"size": 3}, lambda x: shuttle(3 * x, 3)),
        ("retrials", {"pause": 0.5}, lambda x: x + (x**2 + x * x * 0.5) / (1 - x)),
        ("unequal", {"ratio": 3, "threshold": 1}, lambda x: two_servers(2 * x, 1.5, 0.5)),
        ("breakdowns", {"down": 0.2, "repair": 3}, lambda x: broken(x, 0.2, 3)),
        ("balking", {"servers": 1, "reluctance": 1}, lambda x: x),
        ("bursts", {"servers": 1, "swing": 0, "spell": 2}, lambda x: x / (1 - x)),
    ],
)
def test_each_rule_matches_its_formula(key, given, truth, load):
    result = qcore.solve(getattr(rules, key)(load, **given))
    assert result.mean_in_system == pytest.approx(truth(load), rel=1e-7)
    assert result.error < 1e-9
    assert key == "balking" or result.throughput == pytest.approx(
        load * gallery.plain_servers(key, given)
    )
    if load <= 0.9:
        assert gallery.solved(key, load, given).mean_in_system == pytest.approx(
            truth(load), rel=1e-7
        )


def phased(arrivals, services, servers=1, idle_moves=True):
    """A rule from the matrices D₀, D₁, … of arrivals and of departures."""

    def moves(state):
        n, a, s = state
        rates = {}
        for size, matrix in enumerate(arrivals):
            for to, rate in enumerate(matrix[a]):
                rates[n + size, to, s] = max(rate, 0)
        for size, matrix in enumerate(services if n or idle_moves else []):
            for to, rate in enumerate(matrix[s]):
                after = max(n - size, 0), a, to
                rates[after] = rates.get(after, 0) + max(rate, 0) * max(min(n, servers), 1)
        return rates

    return qcore.solve(MarkovChain.from_rule((0, 0, 0), moves, lambda state: state[0]))


def test_published_chains(reference):
    cases = json.loads((reference / "published_beyond_values.json").read_text())
    checked = 0
    for case in cases:
        kind, given, truth = case["kind"], case["inputs"], case["recomputed"]
        if kind.startswith("MMPP/M") or kind == "BMAP/M/1":
            rate, servers = given["service_rate"], given.get("servers", 1)
            result = phased(given.get("D0_D1") or given["D0_D1_D2"], [[[0]], [[rate]]], servers)
            found = {"mean_wait": result.mean_time_in_system - 1 / rate}
        elif kind == "MAP/MAP/1":
            result = phased(given["arrivals_D0_D1"], given["service_S0_S1"], idle_moves=False)
            found = {"state_probabilities": result.state_probabilities(7)}
        elif kind == "batch service":
            result, found = phased([[[0]], [[0.9]]], [[[0]], [[0.5]], [[0.5]]]), {}
        elif kind == "retrials":
            result = qcore.solve(
                rules.retrials(given["arrival_rate"], 1 / given["retrial_rate_each"])
            )
            found = {"mean_in_orbit": result.mean(lambda state: state[0] - (state[1] == "busy"))}
        elif kind == "balking":

            def moves(n, g=given):
                sources = g["population"] - n if g["population"] else 1
                joins = g["arrival_rate"] * sources / (n + 1) * (n != g["capacity"])
                busy = min(n, g["servers"])
                return {
                    n + 1: joins,
                    n - 1: busy * g["service_rate"] + (n - busy) * g["abandon_rate_each"],
                }

            result = qcore.solve(MarkovChain.from_rule(0, moves, lambda n: n))
            line = result.mean(lambda n, s=given["servers"]: max(n - s, 0))
            found = {"mean_queue_length": line, "joining_rate": result.throughput}
        else:
            continue
        found["mean_number"] = result.mean_in_system
        for name in found.keys() & truth.keys():
            assert found[name] == pytest.approx(truth[name], rel=1e-8), (kind, name)
            checked += 1
    assert checked >= 25


def test_five_unequal_servers_with_the_fastest_chosen_first():
    speeds = [25, 20, 20, 15, 10]

    def moves(state):
        busy, line = state
        free = [k for k in range(5) if k not in busy]
        rates = {(busy | {free[0]}, 0) if free else (busy, line + 1): 73}
        return rates | (
            {(busy, line - 1): 90} if line else {(busy - {k}, 0): speeds[k] for k in busy}
        )

    chain = MarkovChain.from_rule((frozenset(), 0), moves, lambda state: len(state[0]) + state[1])
    assert qcore.solve(chain).mean_in_system == pytest.approx(6.423733, abs=1e-6)


def test_a_grid_of_two_queues_has_its_product_form():
    def moves(state):
        a, b = state
        return {(a + 1, b): 0.8, (a - 1, b + 1): float(a > 0), (a, b - 1): 2.0 * (b > 0)}

    result = qcore.solve(MarkovChain.from_rule((0, 0), moves, sum))
    assert result.mean_in_system == pytest.approx(4 + 0.4 / 0.6, rel=1e-9)
    assert result.probabilities[3, 2] == pytest.approx(0.2 * 0.8**3 * 0.6 * 0.4**2)


def test_a_state_that_is_left_for_good_has_no_probability():
    chain = MarkovChain({"new": {"up": 1}, "up": {"down": 1}, "down": {"up": 3}})
    assert dict(qcore.solve(chain).probabilities) == {"new": 0, "up": 0.75, "down": 0.25}
    assert chain.mean_time_to("new", start="up") == math.inf


@pytest.mark.parametrize(
    ("ask", "error", "words"),
    [
        (lambda: MarkovChain({"a": {"b": -1}}), qcore.InvalidInputError, "from 'a' to 'b'"),
        (
            lambda: qcore.solve(MarkovChain({"a": {"B": 1}, "b": {"a": 1}})),
            qcore.InvalidInputError,
            "unknown state",
        ),
        (
            lambda: qcore.solve(MarkovChain({"a": {"b": 1, "c": 1}, "b": {}, "c": {}})),
            qcore.InvalidInputError,
            "{'b'} and {'c'}",
        ),
        (
            lambda: MarkovChain({"a": {"b": 1}, "b": {}}).mean_time_to("c"),
            qcore.InvalidInputError,
            "target",
        ),
        (lambda: qcore.solve(rules.batches(1.05, 2)), qcore.OverloadedError, "unstable"),
        (lambda: qcore.solve(rules.batches(1, 1)), qcore.OverloadedError, "unstable"),
        (lambda: qcore.solve(rules.batches(0.99999, 1)), qcore.TooLargeError, "300,000"),
    ],
)
def test_refusals(ask, error, words):
    with pytest.raises(error, match=words):
        ask()


@pytest.mark.parametrize(
    ("servers", "capacity", "patience"), list(itertools.product([1, 3], [4, 9], [None, 2]))
)
def test_batches_with_limited_room_match_their_rule(servers, capacity, patience):
    def moves(n):
        rates = {n - 1: min(n, servers) + max(n - servers, 0) / (patience or math.inf)}
        for size, chance in {1: 0.5, 3: 0.5}.items():
            rates[min(n + size, capacity)] = rates.get(min(n + size, capacity), 0) + chance * 1.25
        return rates

    laws = Exponential(mean=0.8), Exponential(mean=1)
    law = patience and Exponential(mean=patience)
    found = qcore.solve(Queue(*laws, servers, capacity, patience=law, batch={1: 0.5, 3: 0.5}))
    chain = qcore.solve(MarkovChain.from_rule(0, moves, lambda n: n))
    assert found.state_probabilities() == pytest.approx(chain.state_probabilities())
    assert found.blocking_probability == pytest.approx(1 - chain.throughput / 2.5)
    assert found.mean_time_in_system == pytest.approx(chain.mean_time_in_system)


def test_sharing_with_a_capacity_matches_a_simulation_with_other_service():
    queue = Queue(Exponential(mean=0.6), qcore.two_moment(1, 4), 2, 5, discipline="PS")
    exact, run = qcore.solve(queue), qcore.simulate(queue, 400_000, seed=1)
    for name in ("mean_time_in_system", "blocking_probability", "mean_in_system"):
        assert getattr(run, name).value == pytest.approx(getattr(exact, name), rel=0.02)
