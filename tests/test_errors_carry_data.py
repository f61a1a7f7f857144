"""Refusals and warnings carry data, and no code reads their words."""

import copy
import pickle

import pytest

import qcore
from qcore.errors import SIMULATE, Message, Remedy, arg
from qcore.logs.errors import AmbiguousLogError

LARGE = Message(
    f"{arg('servers')} is 9.", "Use fewer", SIMULATE, Remedy("Or call f(x)"), kind="large"
)


def test_the_library_gets_every_remedy_and_its_own_names():
    assert LARGE == "servers is 9. Use fewer, or simulate the queue. Or call f(x)."
    assert (LARGE.argument, LARGE.cause, LARGE.kind) == ("servers", "servers is 9.", "large")
    given = Message(f"Give {arg('a', '…')}, {arg('b', 'x')} or {arg('c', 'k', 'v')}.")
    assert given == "Give a=…, b='x' or c={'k': 'v'}."


def test_a_front_end_gets_its_own_names_and_only_the_remedies_that_it_has():
    assert LARGE.worded(lambda name: "the team", {}) == "The team is 9. Use fewer."
    flags = LARGE.after("A: ").worded("--{}".format, {"simulate": "add --simulate"})
    assert flags == "A: --servers is 9. Use fewer, or add --simulate."
    assert Message("No.", Remedy("Call f"), "wait").worded(str, {}) == "No. Wait."


def test_a_plain_message_is_left_as_it_is():
    text = "servers is {0}, `a` or $b, or simulate the queue"
    refusal = qcore.QueueError(text)
    assert str(refusal) == refusal.message.worded(str.upper, {}) == text
    assert refusal.argument is None


@pytest.mark.parametrize(
    "clone", [copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))]
)
@pytest.mark.parametrize(
    "refusal",
    [
        qcore.TooLargeError(LARGE),
        qcore.DeadlockError(LARGE, ("a", "b")),
        AmbiguousLogError(LARGE, "unit", choices=["s"]),
    ],
)
def test_a_refusal_survives_copying_and_pickling(refusal, clone):
    other = clone(refusal)
    assert (type(other), str(other), vars(other)) == (type(refusal), LARGE, vars(refusal))
    assert vars(other.message) == vars(LARGE)
    assert str(refusal.saying("Other.")) == "Other." and str(refusal) == LARGE
