"""The long run of a chain: its closed class, and where an endless chain may be cut off."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph

from qcore._util import checks
from qcore._util.arrays import Floats
from qcore._util.text import listed
from qcore.errors import InvalidInputError, OverloadedError, TooLargeError
from qcore.exact.chains.balance import stationary
from qcore.exact.chains.states import MOST_STATES, Moves, Places, Space, State

Marks: TypeAlias = NDArray[np.bool_]
Arrows: TypeAlias = tuple[Places, Places, Floats]
Cuts: TypeAlias = Sequence[tuple[int, float]]

# Numbers of states to try, each with the error that it may leave. The first is wide and strict,
# because a rule may change its ways far from the start.
CUTS: Cuts = ((20_000, 1e-30), (150_000, 1e-13), (MOST_STATES, 1e-9))
_ADRIFT = 0.1  # an error this large says that the probability follows the edge outwards
_GOAL = object()


class _UnsettledError(OverloadedError, TooLargeError):
    """No search can tell a chain that drifts for ever from one that stops beyond the limit."""


@dataclass(frozen=True)
class Steady:
    """The probabilities of the explored states, the moves out of them, and the cut's error."""

    shares: Floats
    arrows: Arrows
    error: float


def steady_state(space: Space, cuts: Cuts = CUTS) -> Steady:
    """Solve the chain, on more and more of its states until the rest do not matter."""
    return _widened(space, cuts, lambda found: found.error)


def mean_time(moves: Moves, start: State, arrived: Callable[[State], bool], cuts: Cuts) -> float:
    """The mean time from ``start`` until ``arrived`` holds, or infinity if it may never.

    On arrival the chain rests for a mean time of 1 and starts again. The answer is then the ratio
    of the time on the way to the time at rest, which takes no subtraction.
    """
    if arrived(start):
        return 0.0

    def restarting(state: State) -> dict[State, float]:
        if state is _GOAL:
            return {start: 1.0}
        onward: dict[State, float] = {}
        for target, rate in moves(state).items():
            key = _GOAL if arrived(target) else target
            onward[key] = onward.get(key, 0) + rate
        return onward

    def doubt(found: Steady) -> float:
        """The error, which counts as large until the search has reached the goal."""
        if _GOAL not in space.index or space.index[_GOAL] >= space.size:
            return 0.0 if space.complete else max(found.error, _ADRIFT / 2)
        return found.error

    space = Space([start], restarting)
    try:
        shares = _widened(space, cuts, doubt).shares
    except OverloadedError:
        return math.inf
    except InvalidInputError as refusal:
        if refusal.kind != "closed_classes":
            raise
        return math.inf
    if _GOAL not in space.index or not (rest := float(shares[space.index[_GOAL]])):
        return math.inf
    return float(np.delete(shares, space.index[_GOAL]).sum()) / rest


def _widened(space: Space, cuts: Cuts, doubt: Callable[[Steady], float]) -> Steady:
    error, last = 0.0, cuts[-1]
    for size, allowed in cuts:
        if error > _ADRIFT and size > 100_000 and size != last[0]:
            continue  # a costly cut that has little hope
        space.grow(size)
        found = _solved(space)
        error = doubt(found)
        if error <= (last[1] if space.blocked else allowed):
            return found
        if space.blocked:
            break
    if error > _ADRIFT:
        raise _UnsettledError(
            f"The chain does not settle: cut off at {space.size:,} states, which is the limit, its "
            "probability still moves out to the edge. It is unstable and has no steady state, or "
            "else it is too large.",
            "Lower the rates that lead outwards, raise those that lead back, or give it fewer "
            "states",
        )
    raise TooLargeError(
        f"The chain needs more than {space.size:,} states, which is the limit: those beyond still "
        "matter.",
        "Lower its load",
        "describe it with fewer states",
    )


def _solved(space: Space) -> Steady:
    """Solve the explored part. Moves that leave it are dropped.

    The error is the probability of the outer third of the states, and of any others that lost a
    move. That overstates what lies beyond, if the tail falls at least as fast as 1/n³.
    """
    size, arrows = space.size, space.arrows()
    origins, targets, rates = arrows
    inner = size if space.complete else max(2 * size // 3, 1)
    labels = _classes(len(space.states), origins, targets)
    # A class with no inner state is a fragment that the cut has made.
    kept = np.isin(labels, labels[:inner])
    inside = kept[origins] & kept[targets]
    edge = np.arange(labels.size) >= inner
    edge[origins[~inside]] = True
    left = labels[origins[inside & (labels[origins] != labels[targets])]]
    closed = kept & ~np.isin(labels, left)
    settled: list[Steady] = []
    for members in _candidates(labels, closed, edge):
        shares, own = np.zeros(labels.size), inside & members[origins]
        number = np.cumsum(members) - 1
        count = int(number[-1]) + 1
        shares[members] = stationary(count, number[origins[own]], number[targets[own]], rates[own])
        error = float(shares[edge].sum())
        if not members[0] and not space.complete:
            error = max(error, 0.0 if error > _ADRIFT else _escape(arrows, members, closed, kept))
        found = Steady(shares[:size], arrows, error)
        if shares[edge].sum() < 1e-9:
            settled.append(found)
        if len(settled) > 1:
            raise _several_classes(space, settled, labels, closed & ~edge)
    return settled[0] if settled else found


def _classes(size: int, origins: Places, targets: Places) -> Places:
    """Label the states so that those which lead to one another share a label."""
    starts = np.searchsorted(origins, np.arange(size + 1))
    graph: sparse.csr_array = sparse.csr_array(
        (np.ones(targets.size), targets, starts), shape=(size, size)
    )
    return np.asarray(csgraph.connected_components(graph, connection="strong")[1], dtype=np.intp)


def _candidates(labels: Places, closed: Marks, edge: Marks) -> Iterator[Marks]:
    """The first few classes that nothing leaves: the finite ones, then those that reach the cut."""
    cut = np.isin(labels, labels[edge])
    for remaining in (closed & ~cut, closed & cut):
        for _ in range(3):
            if remaining.any():
                members = labels == labels[remaining.argmax()]
                remaining &= ~members
                yield members


def _escape(arrows: Arrows, goal: Marks, closed: Marks, kept: Marks) -> float:
    """The chance that the chain, from its start, is lost beyond the cut before it reaches ``goal``.

    Both ends become one state each, from which the chain starts again.
    """
    passing = kept & ~closed
    if not passing[0]:
        return 1.0
    size = int(passing.sum())
    number = np.where(passing, np.cumsum(passing) - 1, np.where(goal, size, size + 1))
    used = passing[arrows[0]]
    origins = np.append(number[arrows[0][used]], [size, size + 1])
    targets = np.append(number[arrows[1][used]], [0, 0])
    if size + 1 not in targets or size not in targets:
        return float(size not in targets)
    # Leave out the states to which only a dropped move leads.
    graph = sparse.csr_array((np.ones(origins.size), (origins, targets)), shape=(size + 2,) * 2)
    reached = np.zeros(size + 2, dtype=bool)
    reached[csgraph.breadth_first_order(graph, 0, return_predecessors=False)] = True
    if not reached[size:].all():
        return float(not reached[size])
    number, own = np.cumsum(reached) - 1, reached[origins]
    rates = np.append(arrows[2][used], [1.0, 1.0])[own]
    shares = stationary(int(reached.sum()), number[origins[own]], number[targets[own]], rates)
    return float(shares[-1] / shares[-2:].sum())


def _several_classes(
    space: Space, found: Sequence[Steady], labels: Places, closed: Marks
) -> InvalidInputError:
    names = []
    for each in found:
        members = np.flatnonzero(labels == labels[each.shares.argmax()])
        shown = [checks.shown(space.states[place]) for place in members[:4]]
        names.append("{" + ", ".join(shown + ["…"] * (members.size > 4)) + "}")
    count = np.unique(labels[closed]).size if space.complete else 2
    return InvalidInputError(
        f"The chain has no single steady state: it has {count:,} closed classes, which it never "
        f"leaves once it is in them{', among them' if count > 2 else ':'} {listed(names)}.",
        "Add a move that leads out of one",
        "ask for the probabilities over time",
        kind="closed_classes",
    )
