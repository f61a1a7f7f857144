"""What ``solve`` and ``transient`` return for a ``MarkovChain``."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np

from qcore._util import checks
from qcore._util.arrays import Floats, plain
from qcore.errors import InvalidInputError, NotAvailableError, arg
from qcore.exact.chains.states import State, values_at
from qcore.results.solution import states_up_to, without_tail
from qcore.results.tables import Tabular, frame

if TYPE_CHECKING:
    import pandas as pd


class _NoSuchStateError(InvalidInputError, KeyError):
    """A refusal that is a ``KeyError`` too, as a mapping must raise."""

    __str__ = InvalidInputError.__str__


class ByState(Mapping[State, Any]):
    """Each state with its probability, or with an array of them over time.

    In a chain that was ``cut`` off, a state that is not listed has the probability 0.
    """

    def __init__(self, states: list[State], table: Floats, cut: bool) -> None:
        self.states, self.table, self._cut = states, table, cut
        table.flags.writeable = False

    @cached_property
    def _index(self) -> dict[State, int]:
        return {state: place for place, state in enumerate(self.states)}

    def __getitem__(self, state: State) -> Any:
        if state in self._index:
            return plain(self.table[..., self._index[state]])
        if self._cut and _form(state) == _form(self.states[-1]):
            return plain(np.zeros(self.table.shape[:-1]))
        known = ", ".join(map(checks.shown, self.states[:5])) + ", …" * (len(self) > 5)
        raise _NoSuchStateError(
            f"The chain has no state {checks.shown(state)}.", f"Give one of its states: {known}"
        )

    def __contains__(self, state: object) -> bool:
        return state in self._index

    def __iter__(self) -> Iterator[State]:
        return iter(self.states)

    def __len__(self) -> int:
        return len(self.states)

    def __repr__(self) -> str:
        first = repr(dict(islice(self.items(), 8)))
        return first if len(self) <= 8 else f"{first[:-1]}, … {len(self) - 8:,} more}}"


def _form(state: State) -> object:
    """What the states of a rule have in common, and a misspelt one lacks."""
    if isinstance(state, tuple):
        return tuple(map(_form, state))
    return int if isinstance(state, int | np.integer) else type(state)


@dataclass(frozen=True, kw_only=True, eq=False)
class _OverStates(Tabular):
    """The means that follow from the probabilities of the states."""

    probabilities: ByState
    _counts: Floats | None = field(repr=False)

    def mean(self, function: Callable[[Any], float]) -> Any:
        """The mean of a function of the state. That of a condition is its probability.

        Parameters
        ----------
        function
            Takes a state, and returns a number, or True or False.

        Returns
        -------
        float or array
            Over time, it has one value for each time.

        Examples
        --------
        >>> import qcore
        >>> chain = qcore.MarkovChain({"up": {"down": 1}, "down": {"up": 3}})
        >>> qcore.solve(chain).mean(lambda state: 100 if state == "up" else -20)
        70.0
        """
        if not callable(function):
            raise InvalidInputError(
                f"{arg('function')} is {checks.shown(function)}.",
                "Give a function from a state to a number",
            )
        table, states = self.probabilities.table, self.probabilities.states
        possible = np.flatnonzero(np.atleast_2d(table).any(axis=0))
        values = values_at(function, [states[place] for place in possible], "function")
        return plain(table[..., possible] @ values)

    @property
    def mean_in_system(self) -> Any:
        """L, the mean number of customers."""
        return plain(self.probabilities.table @ self._customers())

    def _variance(self) -> Any:
        gaps = self._customers() - np.asarray(self.mean_in_system)[..., None]
        return plain((self.probabilities.table * gaps**2).sum(axis=-1))

    def _customers(self) -> Floats:
        if self._counts is None:
            raise NotAvailableError(
                "The chain does not say how many customers each state holds.",
                f"Give it {arg('customers')}",
            )
        return self._counts


@dataclass(frozen=True, kw_only=True, eq=False)
class MarkovSolution(_OverStates):
    """The steady state that ``solve`` returns for a ``MarkovChain``.

    ``mean_in_system``, ``variance_in_system``, ``throughput``, ``mean_time_in_system`` and
    ``state_probabilities`` need the chain's ``customers``. ``to_frame`` has a row for each state.

    Attributes
    ----------
    probabilities
        Each state with its long-run share of time. One that is left for good has 0.
    method
        The name of the method, which says where an endless chain was cut off.
    error
        An estimate, on the high side, of the probability beyond that cut. It is 0 with no cut.

    Examples
    --------
    >>> import qcore
    >>> rates = {"idle": {"busy": 1}, "busy": {"idle": 3}}
    >>> chain = qcore.MarkovChain(rates, customers={"idle": 0, "busy": 1})
    >>> result = qcore.solve(chain)
    >>> result.probabilities, result.throughput
    ({'idle': 0.75, 'busy': 0.25}, 0.75)
    """

    method: str
    error: float
    _falling: float = field(repr=False)

    @property
    def variance_in_system(self) -> float:
        """The variance of the number of customers."""
        return float(self._variance())

    @property
    def throughput(self) -> float:
        """The rate at which the number of customers falls, whether they are served or not."""
        self._customers()
        return self._falling

    @property
    def mean_time_in_system(self) -> float:
        """W = L / throughput, by Little's law."""
        if not self.throughput:
            raise NotAvailableError(
                "The time in system is not defined: in the long run no customer leaves.",
                "Add a move to a state with fewer customers",
            )
        return float(self.mean_in_system / self.throughput)

    def state_probabilities(self, up_to: int | None = None) -> Floats:
        """p₀, p₁, p₂, …: the share of time with 0, 1, 2, … customers, in whichever state.

        Parameters
        ----------
        up_to
            The last number to list. By default the list ends where next to nothing is left.

        Returns
        -------
        array
            Its entry n is pₙ.

        Examples
        --------
        >>> import qcore
        >>> chain = qcore.MarkovChain({"a": {"b": 1}, "b": {"a": 3}}, {"a": 0, "b": 2})
        >>> qcore.solve(chain).state_probabilities().tolist()
        [0.75, 0.0, 0.25]
        """
        counts = self._customers()
        if (counts % 1).any() or counts.max() > 1e7:
            raise NotAvailableError(
                f"{arg('customers')} must be whole numbers up to 10,000,000 to list them.",
                f"Use {arg('probabilities')}",
            )
        shares = np.bincount(counts.astype(np.intp), self.probabilities.table).astype(float)
        cut = self.probabilities._cut
        return states_up_to(up_to, lambda n: without_tail(shares) if cut and n is None else shares)

    def _own_frame(self) -> pd.DataFrame:
        columns = {"state": self.probabilities.states, "probability": self.probabilities.table}
        counts = {} if self._counts is None else {"customers": self._counts}
        return frame(columns | counts).set_index("state")


@dataclass(frozen=True, kw_only=True, eq=False)
class MarkovTransient(_OverStates):
    """The probabilities over time that ``transient`` returns for a ``MarkovChain``.

    ``mean_in_system`` and ``variance`` need the chain's ``customers``. ``to_frame`` has a row for
    each time and a column for each state. For a single time, each array is a float.

    Attributes
    ----------
    times
        As they were given.
    probabilities
        Each state with the array of its probabilities at those times.
    error_bound
        A limit on the sum of the errors in the probabilities, at every time.

    Examples
    --------
    >>> import qcore
    >>> chain = qcore.MarkovChain({"up": {"down": 1}, "down": {"up": 3}})
    >>> qcore.transient(chain, [0, 0.25, 9], initial="up").probabilities["up"].round(3).tolist()
    [1.0, 0.842, 0.75]
    """

    times: Any
    error_bound: float

    @property
    def variance(self) -> Any:
        """The variance of the number of customers, at each time."""
        return self._variance()

    def _measure_names(self) -> list[str]:
        return []

    def _own_frame(self) -> pd.DataFrame:
        table = frame(np.atleast_2d(self.probabilities.table), index=np.ravel(self.times))
        table.columns = frame({"state": self.probabilities.states}).set_index("state").index
        return table.rename_axis("time")
