import numpy as np
import pytest

import qcore
from qcore.simulation.station.lines import mean_waits
from qcore.simulation.station.lines_loop import join_shortest

M = qcore.Exponential(mean=1)


def waits(rule, servers, load):
    run = mean_waits(rule, servers, np.array([load]), M, 200_000, np.random.default_rng(1))
    return run.value[0], run.high[0] - run.low[0]


@pytest.mark.parametrize(
    ("rule", "queue"),
    [
        ("random", qcore.Queue(M.with_mean(1 / 0.6), M)),
        ("turn", qcore.Queue(qcore.Erlang(mean=1 / 0.6, stages=4), M)),
        ("shared", qcore.Queue(M.with_mean(1 / 2.4), M, 4)),
    ],
)
def test_rules_with_an_exact_answer(rule, queue):
    value, width = waits(rule, 4, 0.6)
    assert abs(value - qcore.solve(queue).mean_wait) < width < 0.15 * value


@pytest.mark.parametrize("rule", ["two", "shortest"])
def test_the_shorter_of_two_lines_matches_its_markov_chain(rule):
    size, load = 16, 0.6
    rates = np.zeros((size,) * 4)
    for a, b in np.ndindex(size, size):
        if min(a, b) + 1 < size:
            rates[a, b, a + (a <= b), b + (a > b)] += 2 * load
        rates[a, b, max(a - 1, 0), b] += 1
        rates[a, b, a, max(b - 1, 0)] += 1
    generator = rates.reshape(size**2, -1)
    generator -= np.diag(generator.sum(axis=1))
    generator[:, 0] = 1
    p = np.linalg.solve(generator.T, np.eye(size**2)[0]).reshape(size, size)
    value, width = waits(rule, 2, load)
    assert abs(value - (p * np.indices(p.shape).min(axis=0)).sum()) < width < 0.1 * value


@pytest.mark.parametrize("looks", [1, 2, 5])
def test_the_loop_agrees_with_keeping_a_list_for_each_line(looks):
    rng, size, servers = np.random.default_rng(looks), 400, 5
    times, services = np.cumsum(rng.exponential(0.22, size)), rng.exponential(1, size)
    firsts, strides = rng.integers(servers, size=size), rng.integers(1, servers, size)
    starts, state = np.empty(size), np.zeros((servers, 3), np.int64)
    join_shortest(times, services, firsts, strides, looks, state, np.empty(size, np.int64), starts)
    lines = [[] for _ in range(servers)]
    for i, now in enumerate(times):
        lines = [[end for end in line if end > now] for line in lines]
        line = min((lines[(firsts[i] + k * strides[i]) % servers] for k in range(looks)), key=len)
        assert starts[i] == max([now, *line])
        line.append(starts[i] + services[i])
