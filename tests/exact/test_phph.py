"""Ph/Ph/s against a chain that follows each server, at extreme loads, and at its limits."""

import itertools
import math

import numpy as np
import pytest

import qcore
from qcore import Erlang, Lognormal, PhaseType, Queue, Weibull, two_moment
from qcore.errors import NotAvailableError, TooLargeError
from qcore.exact.markov.gims import log_gims_wait
from qcore.exact.phph import chain as phph_chain, modes as phph_modes, solver as phph

# Finishes at rate 1 from every phase, so it is exponential, though the solver is not told so.
DISGUISED = PhaseType(initial=[0.3, 0.7], generator=[[-3, 2], [0.5, -1.5]])
LOOPING = PhaseType(initial=[0.2, 0, 0.8], generator=[[-3, 2, 1], [0.5, -1, 0], [0, 1, -6]])


@pytest.fixture(autouse=True)
def without_modes(monkeypatch):
    """These tests are of the chain on configurations, which must answer at every load."""
    monkeypatch.setattr(phph_modes, "log_mean_waiting", lambda *queue: None)


def brute_force(queue, room):
    """P(n) and the delay probability, from the whole generator with every server named."""
    (alpha, arrival), (beta, service) = queue.interarrival.phase_type(), queue.service.phase_type()
    states = [
        (i, servers, waiting)
        for i in range(alpha.size)
        for servers in itertools.product([None, *range(beta.size)], repeat=queue.servers)
        for waiting in range(1 if None in servers else room)
    ]
    index = {state: k for k, state in enumerate(states)}

    def changed(servers, k, phase):
        return (*servers[:k], phase, *servers[k + 1 :])

    def moves(i, servers, waiting):
        for j in range(alpha.size):
            yield (j, servers, waiting), arrival[i, j]
            rate = -arrival[i].sum() * alpha[j]
            if None in servers:
                for new, chance in enumerate(beta):
                    yield (j, changed(servers, servers.index(None), new), 0), rate * chance
            else:
                yield (j, servers, min(waiting + 1, room - 1)), rate
        for k, phase in ((k, phase) for k, phase in enumerate(servers) if phase is not None):
            done = -service[phase].sum()
            for new, chance in enumerate(beta):
                yield (i, changed(servers, k, new), waiting), service[phase, new]
                if waiting:
                    yield (i, changed(servers, k, new), waiting - 1), done * chance
            if not waiting:
                yield (i, changed(servers, k, None), 0), done

    generator = np.zeros((len(states),) * 2)
    for state in states:
        for target, rate in moves(*state):
            generator[index[state], index[target]] += rate
    generator[:, 0] = 1
    law = np.linalg.solve(generator.T, np.eye(len(states))[0])
    present = np.array([queue.servers - on.count(None) + waiting for _, on, waiting in states])
    arrivals = law * [-arrival[i].sum() for i, _, _ in states]
    return np.bincount(present, law), arrivals[present >= queue.servers].sum() / arrivals.sum()


@pytest.mark.parametrize(
    ("arrival", "service", "servers", "room"),
    [
        (LOOPING, LOOPING, 2, 70),
        (two_moment(1, 1.5), two_moment(1, 0.4), 3, 36),
        (two_moment(1, 0.4), two_moment(1, 1.5), 3, 36),
    ],
)
def test_against_the_whole_generator(arrival, service, servers, room):
    queue = Queue(arrival.with_mean(1 / (0.35 * servers)), service.with_mean(1), servers)
    states, delay = brute_force(queue, room)
    result = phph.solve_phph(queue)
    assert result.state_probabilities(10) == pytest.approx(states[:11], rel=1e-7)
    assert result.wait_probability == pytest.approx(delay, rel=1e-8)


@pytest.mark.parametrize("ca2", [0.1, 0.35, 1, 9])
@pytest.mark.parametrize("servers", [1, 20])
@pytest.mark.parametrize("rho", [1e-9, 1e-3, 0.5, 0.99, 0.9999])
def test_relative_accuracy_from_light_to_heavy_traffic(ca2, servers, rho):
    arrival = two_moment(5, ca2)
    expected = pytest.approx(log_gims_wait(arrival, servers, rho), abs=1e-9)
    assert phph.log_phph_wait(arrival, DISGUISED, servers, rho) == expected


@pytest.mark.parametrize("rho", [1e-4, 0.3, 0.999])
def test_large_levels_keep_their_relative_accuracy(rho):
    arrival = two_moment(1, 0.5)
    expected = pytest.approx(log_gims_wait(arrival, 120, rho), abs=1e-9)
    assert phph.log_phph_wait(arrival, DISGUISED, 120, rho) == expected


@pytest.mark.parametrize("cs2", [0.02, 0.3, 4, 1e6])
@pytest.mark.parametrize("rho", [1e-9, 0.5, 0.9999])
def test_one_server_gives_pollaczek_khinchine(cs2, rho):
    wait = math.exp(phph.log_phph_wait(two_moment(1, 1), two_moment(3, cs2), 1, rho))
    assert wait == pytest.approx(rho * (1 + cs2) / (2 * (1 - rho)), rel=1e-9, abs=0)


def test_counting_states():
    assert phph.level_states(two_moment(1, 0.1), two_moment(1, 0.5), 25) == 260
    assert phph.level_states(Weibull(mean=1, scv=1), two_moment(1, 0.25), 8) == 165
    assert phph.level_states(LOOPING, Erlang(mean=1, stages=10**9), 10**9) == 10**18
    with pytest.raises(NotAvailableError, match="two_moment"):
        phph.level_states(Lognormal(mean=1, scv=1), LOOPING, 2)


@pytest.mark.parametrize(
    ("ca2", "cs2", "most", "cause"),
    [(0.1, 0.5, 199, "2,010 states a level"), (1, 0.25, 20, "2,024"), (2, 4, 705, "too long")],
)
def test_the_refusal_names_the_most_servers_that_work(ca2, cs2, most, cause):
    laws = two_moment(1, ca2), two_moment(1, cs2)
    with pytest.raises(TooLargeError, match=f"{cause}.*at most {most} servers"):
        phph.log_phph_wait(*laws, most + 1, 0.5)


def test_loads_beyond_the_reach_of_doubles_are_refused():
    with pytest.raises(NotAvailableError, match="near to 1"):
        phph.log_phph_wait(LOOPING, LOOPING, 2, 1 - 1e-13)
    with pytest.raises(NotAvailableError, match="so light"):
        phph.log_phph_wait(two_moment(1, 0.02), LOOPING, 2, 1e-12)


@pytest.mark.parametrize(("ca2", "cs2"), [(2, 4), (0.3, 2.5), (2, 0.75), (0.6, 0.4), (1, 3)])
def test_the_mean_alone_agrees_with_the_whole_law_on_the_general_route(ca2, cs2, monkeypatch):
    servers = 6 if cs2 < 0.5 else 45
    laws = qcore.two_moment(1 / (0.4 * servers), ca2), qcore.two_moment(1, cs2)
    quick = phph.log_phph_wait(*laws, servers, 0.4)
    monkeypatch.setattr(phph_chain, "_visit_in_fixed_phases", phph_chain._visit)
    monkeypatch.setattr(phph_chain, "_inverse", lambda m: phph_chain.solve_rows(m, np.eye(len(m))))
    whole = phph.phph_details(qcore.Queue(*laws, servers))
    assert quick == pytest.approx(whole.log_scaled_wait, abs=1e-11)
