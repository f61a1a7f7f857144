"""The mean wait by modes, against the chain on configurations and against closed forms."""

import math

import pytest

from qcore import PhaseType, two_moment
from qcore.exact.markov.gims import log_gims_wait
from qcore.exact.phph import chain as phph_chain, modes as phph_modes, solver as phph

# Finishes at rate 1 from both phases, so it is exponential, though the solver is not told so.
DISGUISED = PhaseType(initial=[0.6, 0.4], generator=[[-3, 2], [0.5, -1.5]])


def by_modes(arrival, service, servers, rho):
    laws = phph.representation(arrival, servers * rho), phph.representation(service, 1)
    return phph_modes.log_mean_waiting(*laws, servers, rho)


def by_configurations(arrival, service, servers, rho):
    arrivals = phph.representation(arrival, servers * rho)
    return phph_chain.log_mean_waiting(*arrivals, phph.server_tables(service, servers))


@pytest.mark.parametrize(("ca2", "cs2"), [(2, 0.5), (4, 4), (0.6, 0.75), (1, 2.5)])
@pytest.mark.parametrize("servers", [1, 2, 23, 24, 100])
@pytest.mark.parametrize("rho", [0.3, 0.72, 0.99])
def test_modes_agree_with_configurations(ca2, cs2, servers, rho):
    queue = two_moment(1, ca2), two_moment(1, cs2), servers, rho
    assert by_modes(*queue) == pytest.approx(by_configurations(*queue), abs=2e-11)


@pytest.mark.parametrize(("ca2", "servers", "rho"), [(0.1, 12, 0.2), (3, 700, 0.3), (3, 700, 0.95)])
def test_exponential_service_gives_takacs(ca2, servers, rho):
    arrival = two_moment(1, ca2)
    expected = log_gims_wait(arrival, servers, rho) + math.log(servers * rho)
    assert by_modes(arrival, DISGUISED, servers, rho) == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize(
    ("service", "rho"),
    [
        (two_moment(1, 4), 0.01),
        (two_moment(1, 4), 0.9999),
        (two_moment(1, 1e9), 0.5),
        (two_moment(1, 0.4), 0.7),
        (PhaseType(initial=[1, 0], generator=[[-50, 50], [0, -1]]), 0.7),
    ],
)
def test_where_modes_could_lose_digits_the_configurations_answer(service, rho):
    queue = two_moment(1, 2), service, 5, rho
    assert by_modes(*queue) is None
    assert phph.log_phph_wait(*queue) == by_configurations(*queue) - math.log(5 * rho)


def test_too_few_modes_give_no_answer(monkeypatch):
    monkeypatch.setattr(phph_modes, "_MODES", (8, 12))
    assert by_modes(two_moment(1, 2), two_moment(1, 4), 100, 0.3) is None
