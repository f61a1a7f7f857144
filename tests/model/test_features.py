"""No method ignores a feature of a queue that it was not written for."""

import math
from dataclasses import dataclass, field, replace

import pytest

import qcore
from qcore import Deterministic, Exponential, Queue, Schedule, Trace, two_moment
from qcore.approx.registry import REGISTRY
from qcore.errors import NotAvailableError
from qcore.exact import methods, refusals
from qcore.exact.markov import family as markov
from qcore.model import kendall
from qcore.model.features import features
from qcore.simulation.day import simulate_day
from qcore.simulation.station import fifo_engine
from qcore.simulation.station.customers import Streams
from qcore.simulation.station.engine import Engine

M, D, H = Exponential(mean=1), Deterministic(mean=1), two_moment(1, 2)
DAY = Schedule(interval=5, servers=[1, 1])


@dataclass(frozen=True)
class Extended(Queue):
    """A queue as it would be with two more fields."""

    vacation: float | None = None
    breakdowns: tuple = field(default_factory=tuple)


def case(call, arrival=M, service=M, **extras):
    return call, Extended(arrival.with_mean(2), service, **extras)


def approximation(key):
    arrival, service = {"kimura_dms": (D, M), "sim_page": (M, M)}.get(key, (M, D))
    return case(lambda queue: qcore.approximate(queue, key), arrival, service, servers=2)


EXACT = {
    "mms": case(qcore.solve),
    "dds": case(qcore.solve, D, D),
    "gims": case(qcore.solve, H),
    "batch_mms": case(qcore.solve, servers=3, batch=2),
    "mg1": case(qcore.solve, M, H),
    "gids": case(qcore.solve, H, D),
    "phph": case(qcore.solve, H, H),
    "mg1_policy": case(qcore.solve, discipline="SRPT"),
    "infinite_servers": case(qcore.solve, servers=math.inf),
    "birth_death": case(qcore.solve, capacity=3),
    "mms_patience": case(qcore.solve, patience=D),
    "mg1_limited": case(qcore.solve, M, D, capacity=3),
    "phph_limited": case(qcore.solve, H, H, capacity=3),
    "batch_limited": case(qcore.solve, capacity=3, batch=2),
    "sharing": case(qcore.solve, M, H, capacity=3, discipline="PS"),
}
CASES = (
    EXACT
    | {
        "birth-death": case(lambda queue: markov.solve_markov(queue, ""), population=3),
        "rates": case(lambda queue: markov.rates(queue, 3)),
        "transient": case(lambda queue: qcore.transient(queue, 1)),
        "simulate": case(lambda queue: qcore.simulate(queue, 30_000, seed=1)),
        "priorities": case(lambda queue: qcore.simulate(queue, horizon=50, seed=1, priorities=[1])),
        "trace": case(lambda queue: qcore.simulate(queue, trace=Trace(arrivals=[0], services=[1]))),
        "day": case(lambda queue: simulate_day(queue, DAY, days=2, seed=1, within=0)),
        "event loop": case(lambda queue: Engine(queue, Streams(1), edges=[], tie=0)),
        "fast engine": case(
            lambda queue: fifo_engine.FifoEngine(queue, Streams(1), edges=[], tie=0)
        ),
        "overshoot": case(lambda queue: qcore.overshoot(queue, 1)),
        "simulate_overshoot": case(lambda queue: qcore.simulate_overshoot(queue, 1, seed=1)),
    }
    | {key: approximation(key) for key in REGISTRY}
)


@pytest.mark.parametrize(("call", "queue"), CASES.values(), ids=CASES)
def test_a_new_field_or_discipline_is_refused_only_when_used(call, queue, monkeypatch):
    call(queue)
    with pytest.raises(NotAvailableError, match=r"vacation is 0\.5, which .* does not cover"):
        call(replace(queue, vacation=0.5))
    with pytest.raises(NotAvailableError, match=r"breakdowns is \(1, 2\)"):
        call(replace(queue, breakdowns=(1, 2)))
    monkeypatch.setattr(kendall, "discipline", str)
    with pytest.raises(NotAvailableError, match="discipline is ROUND_ROBIN"):
        call(replace(queue, discipline="ROUND_ROBIN"))


def test_a_new_field_is_neither_plain_nor_a_limit():
    queue = Extended(M, M, vacation=1)
    assert not (queue.is_plain or queue.is_stable or markov.is_markov(queue))
    assert not fifo_engine.suits(queue, 10**6)
    assert Extended(M, M, discipline="LIFO").is_plain


def test_a_field_that_only_other_methods_accept_is_named_in_the_refusal():
    refusal = refusals.no_method(Extended(M, M, 2, vacation=1))
    assert "solves M/M/2 with vacation" in str(refusal)


def test_each_exact_method_is_chosen_for_its_own_case():
    assert [methods.choose(queue).key for _, queue in EXACT.values()] == list(EXACT)
    assert [method.key for method in methods.METHODS] == list(EXACT)


def test_features_are_named():
    assert features(Queue(M, M, 3, capacity=math.inf)) == []
    queue = Queue(M, M, math.inf, population=4, patience=M, discipline="LCFS")
    assert features(queue) == ["population", "patience", "infinite servers", "LIFO"]
