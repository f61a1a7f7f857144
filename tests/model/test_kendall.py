"""Kendall notation as people type it."""

import math
import random

import pytest

from qcore import Queue, QueueError
from qcore.model import kendall

RATES = {"arrival_rate": 0.5, "mean_service": 1.5}


@pytest.mark.parametrize(
    ("typed", "arguments", "printed"),
    [
        (" m / m / 3 ", {}, "M/M/3"),
        ("M/M/c/K", {"c": 3, "K": 10}, "M/M/3/10"),
        ("m/m/c/k", {"servers": 3, "K": 10}, "M/M/3/10"),
        ("M/M/c/c", {"capacity": 4}, "M/M/4/4"),
        ("M/M/n/N/N", {"n": 2, "N": 9}, "M/M/2/9/9"),
        ("m/ek/1/k", {"k": 2, "K": 7}, "M/E2/1/7"),
        ("M/E_k/1", {"service_scv": 0.25}, "M/E4/1"),
        ("E2/H2/10", {"service_scv": 4}, "E2/H2/10"),
        ("M/E_3/1", {}, "M/E3/1"),
        ("M/E₃/1", {}, "M/E3/1"),
        ("$M/E_{3}/\\infty$", {}, "M/E3/∞"),
        ("M/M/inf", {}, "M/M/∞"),
        ("M/M/s", {"s": math.inf}, "M/M/∞"),
        ("M/M/5+M", {"mean_patience": 2}, "M/M/5+M"),
        ("M/M/5 + m/20", {"abandon_rate": 2}, "M/M/5/20+M"),
        ("M/M/1/∞/∞/FIFO", {}, "M/M/1"),
        ("M/M/1 fcfs", {}, "M/M/1"),
        ("M/M/2//20", {}, "M/M/2/∞/20"),
        ("(M/M/2):(LCFS/5/∞)", {}, "M/M/2/5/∞/LIFO"),
        ("M|M|100,000|1e6", {}, "M/M/100000/1000000"),
        ("M/M/2", {"capacity": 5, "discipline": "random"}, "M/M/2/5/∞/SIRO"),
        ("Erlang B", {"servers": 3}, "M/M/3/3"),
        ("GI/G/2", {"interarrival_scv": 0, "service_scv": 0.4}, "D/E2,3/2"),
        ("gamma/weibull/2", {"interarrival_scv": 3, "service_scv": 2}, "Gamma/Weibull/2"),
        ("U/LN/2", {"interarrival_scv": 1 / 3, "service_scv": 2}, "U/LN/2"),
        ("Ph/H4/2", {"interarrival_scv": 3, "service_scv": 2}, "H2/H4/2"),
    ],
)
def test_reading_and_reading_back(typed, arguments, printed):
    queue = Queue.from_kendall(typed, **RATES, **arguments)
    assert str(queue) == queue.kendall == printed
    assert (queue.interarrival.mean, queue.service.mean) == pytest.approx((2, 1.5))
    scvs = {"interarrival_scv": queue.interarrival.scv, "service_scv": queue.service.scv}
    for name in scvs.keys() & arguments.keys():
        assert scvs[name] == pytest.approx(arguments[name])
    patience = queue.patience and queue.patience.mean
    assert str(Queue.from_kendall(printed, **RATES, **scvs, mean_patience=patience)) == printed


def test_a_notation_says_what_it_needs():
    notation = kendall.parse("gi/Ek/c/inf/20/lcfs+m")
    assert notation == kendall.Notation("GI", "Ek", "c", math.inf, 20, "LIFO", "M")
    assert kendall.needs_scv(notation.arrival) and not kendall.needs_scv(notation.service)
    assert notation.letters == ("k", "c")


@pytest.mark.parametrize(
    ("typed", "arguments", "words"),
    [
        ("M/M", {}, "lacks a part"),
        (None, {}, "not a short text"),
        ("M/X/1", {}, "service law .* 'X'"),
        ("M/M/0", {}, "servers is 0"),
        ("M/M/2.5", {}, "whole number"),
        ("M/M/1 0", {}, "servers in the notation"),
        ("M/M/1/1e99", {}, "limit"),
        ("M/M/1/2/3/FAST", {}, "discipline is 'FAST'"),
        ("M/M/1/2/3/4/5", {}, "too many parts"),
        ("M/M/1-RR", {}, "round robin"),
        ("M/M/c", {}, "letter c"),
        ("M/Ek/1", {}, "letter k"),
        ("M/H2/1", {}, "Give service_scv"),
        ("M/H2/1", {"service_scv": 0.5}, "1 or more"),
        ("M/U/1", {"service_scv": 0.5}, "1/3"),
        ("M/M/1+M", {}, "mean_patience"),
        ("M/M/1", {"mean_patience": 1}, r"M/M/1\+M"),
        ("M/M/3", {"servers": 4}, "notation says 3"),
        ("M/M/3/∞", {"capacity": 4}, "notation says inf"),
        ("M/M/c/c", {"servers": 3, "capacity": 4}, "capacity is given as 4"),
        ("M/M/c", {"c": 3, "servers": 4}, "servers is given as 4"),
        ("M/M/3", {"K": 4}, "'K' is neither"),
        ("M/M/3", {"arival_rate": 4}, "'arival_rate' is neither"),
        ("M/D/1", {"service_scv": 1}, "D times have 0"),
        ("M/M/1", {"service_rate": 1}, "service_rate makes it 1"),
        ("M/M/1/FIFO", {"discipline": "LIFO"}, "notation says FIFO"),
    ],
)
def test_refusals(typed, arguments, words):
    with pytest.raises(QueueError, match=words):
        Queue.from_kendall(typed, **RATES, **arguments)


def test_random_text_gives_a_queue_or_a_clear_refusal():
    rng = random.Random(1)
    pieces = [*"MMDGEHckK/////+-_ ,.()∞0129²٣\n\0ßİ\ud800", "inf", "FIFO", "PS", "e9", "9" * 40]
    values = [None, 0, 1, 2, 0.3, -1, 1e300, 10**400, math.inf, math.nan, "2", True, [1]]
    names = ["servers", "capacity", "c", "k", "service_scv", "mean_patience", "discipline"]
    read = 0
    for _ in range(20_000):
        text = list(rng.choice(["M/M/3", "M/Ek/c/K", "M/Hk/2", "M/G/2/5/9/FIFO+M", "///", ""]))
        for _ in range(rng.randrange(4)):
            at = rng.randint(0, len(text))
            text[at : at + rng.randrange(2)] = [rng.choice(pieces)]
        given = {name: rng.choice(values) for name in rng.sample(names, rng.randrange(3))}
        try:
            queue = Queue.from_kendall("".join(text), **RATES, **given)
        except QueueError as error:
            assert 20 < len(str(error)) < 400
        else:
            read += 1
            assert str(kendall.parse(str(queue))) == str(queue)
    assert read > 300


@pytest.mark.parametrize("text", ["M^X/M/1", "M[X]/M/1", "m^[x]/m/1", "M^{X}/M/1", "Mˣ/M/1"])
def test_batches_of_any_size(text):
    sizes = {1: 0.5, 3: 0.5}
    queue = Queue.from_kendall(text, arrival_rate=0.2, mean_service=1, batch=sizes)
    assert (queue.kendall, queue.batch, queue.load) == ("M^X/M/1", sizes, pytest.approx(0.4))
    with pytest.raises(QueueError, match="sizes of its batches"):
        Queue.from_kendall(text, arrival_rate=0.2, mean_service=1)


@pytest.mark.parametrize(
    ("text", "shortest"),
    [
        ("M[3]/D/2", "M^3/D/2"),
        ("E2^4/M/1", "E2^4/M/1"),
        ("E[3]/M/1", "E3/M/1"),
        ("M^1/M/1", "M/M/1"),
        ("M/M/1-PS", "M/M/1/∞/∞/PS"),
        ("M/M/1 LCFS-PR", "M/M/1/∞/∞/PLCFS"),
        ("M/D/1/FB", "M/D/1/∞/∞/LAS"),
    ],
)
def test_batches_of_one_size_and_scheduling_policies(text, shortest):
    assert Queue.from_kendall(text, arrival_rate=0.1, mean_service=1).kendall == shortest
