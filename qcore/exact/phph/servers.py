"""Busy servers with phase-type service, described by how many are in each phase.

The configurations of n servers are numbered so that they keep their numbers when one more
server starts in phase 0. One table then serves every level.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import special

from qcore._util.arrays import Floats, floats


class Servers:
    """The moves of up to ``count`` servers whose service law is (``initial``, ``generator``)."""

    def __init__(self, initial: Floats, generator: Floats, count: int) -> None:
        self.count, self._phases = count, initial.size
        joined, occupied = _configurations(initial.size, count)
        finishing = -generator.sum(axis=1)
        ends = np.flatnonzero(finishing > 1e-15 * -generator.diagonal())
        sources, targets = np.nonzero(generator > 0)
        self.changes_phase = sources.size > 0
        self._starting, self._started = initial[initial > 0], joined[:, initial > 0]
        self._ending = joined[:, ends]
        self._sources, self._targets = joined[:, sources], joined[:, targets]
        self._finishing = _Rates(occupied, ends, finishing[ends])
        self._moving = _Rates(occupied, sources, generator[sources, targets])
        # With two phases, a server that joins phase 0 or 1 adds 0 or 1 to the number.
        self._two_phases = initial.size == 2
        self._initial, self._last_phases = initial.tolist(), ends.tolist()
        self._finish_rates: dict[int, tuple[Floats, Floats]] = {}

    def size(self, busy: int) -> int:
        """The number of configurations of ``busy`` servers."""
        return math.comb(busy + self._phases - 1, busy)

    def start(self, busy: int, values: Floats) -> Floats:
        """U·values, where U takes ``busy`` servers to one more by starting a service."""
        if self._two_phases:
            first, second = self._initial
            return floats(first * values[:-1] + second * values[1:]) if second else values[:-1]
        return self._starting @ values[self._started[: self.size(busy)]]

    def finish(self, busy: int, times: Floats) -> Floats:
        """times·D, where D holds the rates at which one of ``busy`` servers finishes."""
        rates = self._finishes(busy)[0]
        if self._two_phases:
            first, *others = self._last_phases
            flow = times[..., first : first + busy] * rates[:, 0]
            if others:
                flow += times[..., 1:] * rates[:, 1]
            return flow
        flows: Floats = np.einsum("...ck,ck->...c", times[..., self._ending[: len(rates)]], rates)
        return flows

    def moves(self, busy: int) -> Floats:
        """The rates at which one of ``busy`` servers changes phase. The diagonal is zero."""
        matrix = np.zeros((self.size(busy),) * 2)
        if self.changes_phase:
            rates = self._moving.beside(busy - 1, self.size(busy - 1))
            matrix[self._sources[: len(rates)], self._targets[: len(rates)]] = rates
        return matrix

    def finish_rates(self, busy: int) -> Floats:
        """The row sums of D."""
        return self._finishes(busy)[1]

    def _finishes(self, busy: int) -> tuple[Floats, Floats]:
        if busy not in self._finish_rates:
            rates = np.asfortranarray(self._finishing.beside(busy - 1, self.size(busy - 1)))
            rows = self._ending[: len(rates)].ravel()
            sums = floats(np.bincount(rows, rates.ravel(), self.size(busy)))
            self._finish_rates[busy] = rates, sums
        return self._finish_rates[busy]


class _Rates:
    """Events that one server in ``phases[k]`` meets at ``rates[k]``."""

    def __init__(self, occupied: Floats, phases: NDArray[np.intp], rates: Floats) -> None:
        self._fixed = (occupied[:, phases] + 1) * rates
        self._in_first_phase = (phases == 0) * rates

    def beside(self, others: int, configurations: int) -> Floats:
        """Each event's rate for that server and all in its phase, by the others' configuration."""
        return floats(self._fixed[:configurations] + others * self._in_first_phase)


@lru_cache(maxsize=64)
def _configurations(phases: int, servers: int) -> tuple[NDArray[np.intp], Floats]:
    """Two tables over the configurations c of ``servers`` − 1 servers, and the phases j.

    The first numbers c with a server added in phase j. The second counts the servers in phase j;
    its column 0 lacks the number of busy servers, which the caller adds. With uⱼ servers in phase
    j or later, the number of c is Σⱼ C(uⱼ + m − 1 − j, m − j) over 0 < j < m: the combinatorial
    number system.
    """
    size = math.comb(servers + phases - 2, phases - 1)
    later = np.zeros((size, phases + 1))
    rest = np.arange(size)
    for j in range(1, phases):
        firsts = np.rint(special.comb(np.arange(servers) + phases - 1 - j, phases - j))
        digits = np.searchsorted(firsts, rest, side="right") - 1
        later[:, j], rest = digits, rest - firsts[digits].astype(np.intp)
    orders = np.arange(phases - 2, -1, -1)
    steps = np.rint(special.comb(later[:, 1:-1] + orders, orders)).astype(np.intp)
    joined = np.cumsum(np.column_stack([np.arange(size), steps]), axis=1)
    return joined, -np.diff(later, axis=1)
