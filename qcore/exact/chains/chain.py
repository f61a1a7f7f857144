"""``MarkovChain``, and what ``solve`` and ``transient`` do with one."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from qcore._util import checks
from qcore._util.arrays import Floats, plain
from qcore._util.frozen import FrozenMapping
from qcore._util.progress import Progress
from qcore.errors import InvalidInputError, Remedy, TooLargeError, arg
from qcore.exact.chains.results import ByState, MarkovSolution, MarkovTransient
from qcore.exact.chains.states import (
    MOST_MOVES,
    MOST_STATES,
    Moves,
    Space,
    State,
    checked_rate,
    require_state,
    values_at,
)

_FIRST: Any = type("First", (), {"__repr__": lambda self: "<the first state>"})()


@dataclass(frozen=True)
class Rule:
    """The rates of a chain as a function, with the state from which to look for the others."""

    start: State
    moves: Moves


@dataclass(frozen=True)
class MarkovChain:
    """A continuous-time Markov chain on states of your own, for ``solve`` and ``transient``.

    A state is any hashable value, such as a name, a number or a tuple. Give the rates as a table
    here, or as a function to ``from_rule``. The limit is 300,000 states and 5,000,000 moves.

    Parameters
    ----------
    rates
        For each state, a dict from the next states to the rates of moving there. A state that is
        never left has an empty dict. A move from a state to itself changes nothing.
    customers
        The number of customers in each state, as a dict or a function of the state. With it, the
        results have L, the throughput and W.

    Examples
    --------
    >>> import qcore
    >>> machine = qcore.MarkovChain(rates={"up": {"down": 0.1}, "down": {"up": 2.0}})
    >>> round(qcore.solve(machine).probabilities["up"], 4)
    0.9524
    """

    rates: Mapping[Any, Mapping[Any, float]] | Rule
    customers: Mapping[Any, float] | Callable[[Any], float] | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.rates, Rule):
            object.__setattr__(self, "rates", _checked_table(self.rates))
        if isinstance(self.customers, Mapping):
            object.__setattr__(self, "customers", FrozenMapping(self.customers))
        elif self.customers is not None and not callable(self.customers):
            raise InvalidInputError(
                f"{arg('customers')} is {checks.shown(self.customers)}.",
                "Give a dict from each state to its number of customers, or a function",
            )
        if not isinstance(self.rates, Rule):
            space = _whole(self)
            for state in self.customers if isinstance(self.customers, Mapping) else ():
                space.find(state, f"A key of {arg('customers')}")
            _counts(self, space.states)

    @classmethod
    def from_rule(
        cls,
        start: Any,
        moves: Callable[[Any], Mapping[Any, float]],
        customers: Mapping[Any, float] | Callable[[Any], float] | None = None,
    ) -> Self:
        """The chain of all the states that a rule leads to. There may be no end to them.

        ``solve`` cuts an endless chain off where the rest no longer matters, and states the error.

        Parameters
        ----------
        start
            The state from which the others are reached.
        moves
            A function from a state to a dict of its next states and their rates. A move at the
            rate 0 is never made.
        customers
            A function from a state to the number of customers in it.

        Returns
        -------
        MarkovChain

        Examples
        --------
        One server takes up to three customers at a time.

        >>> import qcore
        >>> def moves(n):
        ...     return {n + 1: 2.0, max(n - 3, 0): 1.0}
        >>> chain = qcore.MarkovChain.from_rule(0, moves, customers=lambda n: n)
        >>> round(qcore.solve(chain).mean_in_system, 4)
        4.278
        """
        require_state(arg("start"), start)
        if not callable(moves):
            raise InvalidInputError(
                f"{arg('moves')} is {checks.shown(moves)}.",
                "Give a function from a state to a dict of next states and rates",
            )
        return cls(Rule(start, moves), customers)

    def mean_time_to(self, target: Any, start: Any = _FIRST) -> float:
        """The mean time until the chain first reaches a state.

        Parameters
        ----------
        target
            A state, a list or set of states, or a function that is true of the states to reach.
        start
            The state at time 0. By default it is the first of the table, or the rule's start.

        Returns
        -------
        float
            It is 0 if ``start`` is a target. It is ``math.inf`` if the chain may never get there,
            or drifts outwards as far as it can be followed.

        Examples
        --------
        >>> import qcore
        >>> machine = qcore.MarkovChain(rates={"up": {"down": 0.1}, "down": {"up": 2.0}})
        >>> round(machine.mean_time_to("down", start="up"), 6)
        10.0
        """
        from qcore.exact.chains.steady import CUTS, mean_time  # slow to load

        space = _whole(self)
        start = space.states[0] if start is _FIRST else start
        space.find(start, arg("start"))
        if not callable(target):
            goals = list(target) if isinstance(target, list | set) else [target]
            for goal in goals:
                space.find(goal, arg("target"))
            target = set(goals).__contains__
        cuts = CUTS if isinstance(self.rates, Rule) else [(MOST_STATES + 1, 0.0)]
        return mean_time(_moves(self), start, target, cuts)


def solve_chain(
    chain: MarkovChain, cuts: Sequence[tuple[int, float]] | None = None
) -> MarkovSolution:
    """The steady state. A caller who knows a rule's tail may give smaller ``cuts`` to try."""
    from qcore.exact.chains.steady import CUTS, steady_state  # slow to load

    _require_no_strays(chain)
    space = _whole(chain)
    found = steady_state(space, cuts or CUTS)
    size = space.size if space.complete else int(np.flatnonzero(found.shares)[-1]) + 1
    origins, targets, rates = found.arrows
    made = (origins < size) & (targets < size)
    states, shares, falling = space.states[:size], found.shares[:size], math.nan
    if (counts := _counts(chain, states)) is not None:
        drops = np.maximum(counts[origins[made]] - counts[targets[made]], 0)
        falling = float((shares[origins[made]] * rates[made]) @ drops)
    cut = "" if space.complete else f", cut off at {space.size:,} states"
    return MarkovSolution(
        probabilities=ByState(states, shares, not space.complete),
        method=f"Markov chain: balance equations{cut}",
        error=found.error,
        _counts=counts,
        _falling=falling,
    )


def follow_chain(
    chain: MarkovChain,
    times: Floats,
    initial: Any,
    progress: Progress | None = None,
    seconds: float | None = None,
) -> MarkovTransient:
    """The probabilities at checked ``times``, if they take no more than about ``seconds``."""
    from qcore.exact.chains.evolution import MOST_SECONDS, evolve  # slow to load

    space = _whole(chain)
    if not isinstance(initial, Mapping):
        require_state(arg("initial"), initial)
        numbered = 0 in space.index or isinstance(space.states[0], int)
        initial = {space.states[0] if initial == 0 and not numbered else initial: 1.0}
    for state in initial:
        space.find(state, arg("initial"))
    law = checks.probabilities("initial", list(initial.values()))
    if abs(law.sum() - 1) > 1e-8:
        raise InvalidInputError(
            f"{arg('initial')} has probabilities that add up to {law.sum():.9g}.",
            "Make them add up to 1",
        )
    space.grow(2000)  # a small chain lists all its states, in their own order
    start = dict.fromkeys(space.states if space.complete else (), 0.0)
    start |= zip(initial, law / law.sum(), strict=True)
    limit = seconds or MOST_SECONDS
    states, table, error = evolve(_moves(chain), start, times.ravel(), progress, limit)
    return MarkovTransient(
        times=plain(times),
        probabilities=ByState(states, table.reshape(*times.shape, -1), not space.complete),
        error_bound=error,
        _counts=_counts(chain, states),
    )


def _moves(chain: MarkovChain) -> Moves:
    if isinstance(rates := chain.rates, Rule):
        return rates.moves
    return lambda state: rates.get(state, {})


def _require_no_strays(chain: MarkovChain) -> None:
    """Refuse a state that is named only as a target: a misspelling would take all probability."""
    declared = chain.customers if isinstance(chain.customers, Mapping) else ()
    for state, row in () if isinstance(chain.rates, Rule) else chain.rates.items():
        for target, rate in row.items():
            if rate and target not in chain.rates and target not in declared:  # type: ignore[operator]
                raise InvalidInputError(
                    f"{arg('rates')} has a move from {checks.shown(state)} to "
                    f"{checks.shown(target)}, an unknown state with no moves of its own.",
                    "Check the spelling",
                    Remedy(f"add {checks.shown(target)}: {{}} if the chain is to end there"),
                    kind="unknown_state",
                )


def _whole(chain: MarkovChain) -> Space:
    """A table's states, all explored, or a rule's start."""
    if isinstance(chain.rates, Rule):
        return Space([chain.rates.start], chain.rates.moves)
    space = Space(chain.rates, _moves(chain))
    space.grow(MOST_STATES)
    checks.at_most(f"{arg('rates')} has", len(space.states), "states", MOST_STATES, "Merge some")
    return space


def _counts(chain: MarkovChain, states: list[State]) -> Floats | None:
    """The customers in each of these states, if the chain counts them."""
    if (given := chain.customers) is None:
        return None
    for state in states if isinstance(given, Mapping) else ():
        if state not in given:  # type: ignore[operator]
            raise InvalidInputError(
                f"{arg('customers')} has no number for the state {checks.shown(state)}.",
                "Give one for every state",
            )
    count = given.__getitem__ if isinstance(given, Mapping) else given
    counts = values_at(count, states, "customers")
    for place in np.flatnonzero((counts < 0) | np.isinf(counts))[:1]:
        name = f"The number of customers in {checks.shown(states[place])}"
        checks.non_negative(name, float(counts[place]))
    return counts


def _checked_table(rates: object) -> FrozenMapping[State, FrozenMapping[State, float]]:
    """A frozen copy of a table of rates."""
    shape = "Give a dict from each state to a dict of its next states and their rates"
    if not isinstance(rates, Mapping) or not rates:
        raise InvalidInputError(f"{arg('rates')} is {checks.shown(rates)}.", shape)
    checks.at_most(f"{arg('rates')} has", len(rates), "states", MOST_STATES, "Merge some")
    table, moves = {}, 0
    for state, row in rates.items():
        if not isinstance(row, Mapping):
            cause = f"{arg('rates')}[{checks.shown(state)}] is {checks.shown(row)}."
            raise InvalidInputError(cause, shape)
        if (moves := moves + len(row)) > MOST_MOVES:
            cause = f"{arg('rates')} has more than {MOST_MOVES:,} moves, which is the limit."
            raise TooLargeError(cause, "Merge some states")
        table[state] = FrozenMapping({to: checked_rate(state, to, x) for to, x in row.items()})
    return FrozenMapping(table)
