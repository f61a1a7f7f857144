"""The states of a chain, numbered in the order in which a breadth-first search finds them."""

import math
import sys
from array import array
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from qcore._util import checks
from qcore._util.arrays import Floats
from qcore.errors import InvalidInputError

State: TypeAlias = Any  # any hashable value
Moves: TypeAlias = Callable[[State], Mapping[State, float]]
Places: TypeAlias = NDArray[np.intp]

MOST_STATES = 300_000
MOST_MOVES = 5_000_000
_MOST_BYTES = 200_000_000  # in the states themselves, which a rule may let grow
_CHUNK = 512


class Space:
    """The states that ``moves`` leads to from ``starts``, as far as they have been explored.

    The moves out of the first ``size`` states are known. The other ``states`` are the fringe:
    found, but not yet asked. ``blocked`` says that a limit allows no further search.
    """

    def __init__(self, starts: Iterable[State], moves: Moves) -> None:
        self.states = list(starts)
        self.index = {state: place for place, state in enumerate(self.states)}
        self.blocked = False
        self._moves, self._bytes = moves, 0
        self._ends, self._targets, self._rates = array("q", [0]), array("q"), array("d")

    @property
    def size(self) -> int:
        return len(self._ends) - 1

    @property
    def complete(self) -> bool:
        return self.size == len(self.states)

    def grow(self, size: int) -> None:
        """Explore up to ``size`` states."""
        while self.size < size and not (self.complete or self.blocked):
            before = self.size
            try:
                self._explore(min(size, before + _CHUNK))
            except OverflowError:  # a rate such as 1 / 2**n, far out in an endless chain
                if not self.size:
                    raise
                self.blocked = True
            self._bytes += (self.size - before) * sys.getsizeof(self.states[-1])
            self.blocked |= self._bytes > _MOST_BYTES or len(self._rates) > MOST_MOVES

    def find(self, state: State, name: str) -> None:
        """Explore until ``state`` turns up, or refuse the argument ``name`` that gave it."""
        require_state(name, state)
        while state not in self.index:
            if self.complete or self.blocked or self.size >= MOST_STATES:
                raise self.unknown(name, state)
            self.grow(min(2 * self.size + 16, MOST_STATES))

    def unknown(self, name: str, state: State) -> InvalidInputError:
        """The refusal of a state that the search has not found."""
        among = "a state" if self.complete else f"among the first {self.size:,} states"
        known = ", ".join(map(checks.shown, self.states[:5])) + ", …" * (len(self.states) > 5)
        return InvalidInputError(
            f"{name} is {checks.shown(state)}, which is not {among} of the chain.",
            f"Give one of its states: {known}",
            kind="unknown_state",
        )

    def arrows(self) -> tuple[Places, Places, Floats]:
        """The origin, target and rate of each known move. A move to the same state is left out."""
        origins = np.repeat(np.arange(self.size), np.diff(self._ends))
        targets, rates = np.array(self._targets, dtype=np.intp), np.array(self._rates)
        real = origins != targets
        return origins[real], targets[real], rates[real]

    def _explore(self, size: int) -> None:
        states, index, moves = self.states, self.index, self._moves
        ends, targets, rates = self._ends, self._targets, self._rates
        for place in range(self.size, size):
            if place == len(states) or len(rates) > MOST_MOVES:
                return
            found = moves(states[place])
            if type(found) is not dict and not isinstance(found, Mapping):
                raise InvalidInputError(
                    f"moves({checks.shown(states[place])}) gave {checks.shown(found)}.",
                    "Return a dict from each next state to its rate, which may be empty",
                )
            for target, rate in found.items():
                if (type(rate) is not float and type(rate) is not int) or not 0 < rate < 1e300:
                    if place > _CHUNK and isinstance(rate, int | float) and rate >= 1e300:
                        del targets[ends[-1] :], rates[ends[-1] :]
                        raise OverflowError
                    if not (rate := checked_rate(states[place], target, rate)):
                        continue
                if (number := index.get(target)) is None:
                    number = index[target] = len(states)
                    states.append(target)
                targets.append(number)
                rates.append(rate)
            ends.append(len(rates))


def checked_rate(origin: State, target: State, rate: object) -> float:
    """The rate of a move as a float, or a refusal that names the move."""
    if isinstance(rate, float) and 0 <= rate < 1e300:
        return float(rate)
    name = f"The rate from {checks.shown(origin)} to {checks.shown(target)}"
    if (value := checks.non_negative(name, rate)) >= 1e300:
        raise InvalidInputError(f"{name} is {value:g}.", "Choose a shorter unit of time")
    return value


def require_state(name: str, state: object) -> None:
    """Refuse a value that cannot be a state."""
    try:
        hash(state)
    except TypeError:
        raise InvalidInputError(
            f"{name} is {checks.shown(state)}, but a state must be hashable.",
            "Give a number, a string or a tuple",
        ) from None


def values_at(function: Callable[[Hashable], Any], states: list[State], name: str) -> Floats:
    """A user's function at each state, or a refusal that names the first that gives no number."""
    found = [function(state) for state in states]
    try:
        values = np.array(found)
    except ValueError:
        values = np.array([None])
    if values.ndim == 1 and values.dtype.kind in "biuf" and np.isfinite(values).all():
        return values.astype(float)
    for state, value in zip(states, found, strict=True):
        if not isinstance(value, bool | np.bool_) and value != math.inf:
            checks.number(f"{name}({checks.shown(state)})", value)
    return np.array(found, dtype=float)
