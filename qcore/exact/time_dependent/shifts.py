"""The forward equations of a Markov queue whose rates and servers change from shift to shift.

When servers are cut nobody is interrupted, so for a while more are busy than are on duty, and
nobody starts service. The state is therefore a pair: how many are busy beyond the servers on
duty, and how many wait. The first soon falls to 0, which leaves a birth–death process.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from qcore._util.arrays import Floats
from qcore.errors import TooLargeError
from qcore.exact.markov.erlang import log_poisson

ENDLESS = 10**13  # stands for infinitely many servers
MOST_WORK = 2e10  # updates of a state, each about a nanosecond
MOST_STATES = 2_000_000
_BLOCK_COST = 100_000  # what a block of jumps costs besides its states
_SETTLED = 1e-12  # a law that a block of jumps changes by less than this is steady

# For one customer who is followed through the line: whether to the start or the end of service.
Goal = Literal["start", "finish"]


class Shift(NamedTuple):
    """The rate of arrivals (of each member, in a population), of one service, and the servers."""

    arrival_rate: float
    service_rate: float
    servers: int


@dataclass(frozen=True, eq=False)
class Law:
    """``cells[r, j]`` weighs the state with ``first + j + r`` present, r of them served overtime.

    ``servers`` are on duty. So ``first + j − servers`` wait, or that many below zero are idle.
    """

    servers: int
    first: int
    cells: Floats

    @property
    def line(self) -> Floats:
        """The number waiting in each column, or minus the number of idle servers."""
        return np.arange(self.cells.shape[1], dtype=float) + (self.first - self.servers)

    @property
    def overtime(self) -> Floats:
        return np.arange(len(self.cells), dtype=float)[:, None]

    @property
    def present(self) -> Floats:
        return self.first + np.arange(self.cells.shape[1]) + self.overtime

    @property
    def mass(self) -> float:
        return float(self.cells.sum())

    @property
    def waiting(self) -> float:
        return self.total(np.maximum(self.line, 0))

    def total(self, values: np.ndarray) -> float:
        """Return the weighted sum of a value for each state."""
        return float((self.cells * values).sum())

    def times(self, factors: np.ndarray | float) -> "Law":
        return Law(self.servers, self.first, self.cells * factors)

    def plus(self, other: "Law") -> "Law":
        """Add the weights of a law with the same servers."""
        first, parts = min(self.first, other.first), (self, other)
        width = max(part.first + part.cells.shape[1] for part in parts) - first
        cells = _grid(max(len(part.cells) for part in parts), width)
        for part in parts:
            rows, columns = part.cells.shape
            cells[:rows, part.first - first :][:, :columns] += part.cells
        return Law(self.servers, first, cells)

    def distance(self, other: "Law") -> float:
        if self.servers != other.servers:
            return math.inf
        return float(np.abs(self.plus(other.times(-1.0)).cells).sum())

    def trimmed(self) -> "Law":
        """Drop the rows and columns at the edges that hold next to nothing."""
        rows, columns = (np.flatnonzero(self.cells.max(axis) > 1e-18) for axis in (1, 0))
        if not rows.size:
            return Law(self.servers, self.first, np.zeros((1, 1)))
        kept = self.cells[: rows[-1] + 1, columns[0] : columns[-1] + 1]
        return Law(self.servers, self.first + int(columns[0]), kept.copy())

    def staffed(self, servers: int) -> "Law":
        """Return the law just after the servers on duty change to this number."""
        if servers == self.servers:
            return self
        held = self.cells > 0
        if not held.any():
            return Law(servers, self.first, np.zeros((1, 1)))
        present = self.present
        rows = np.maximum(present - np.maximum(self.line, 0) - servers, 0)[held]
        columns = present[held] - rows
        first = int(columns.min())
        cells = _grid(int(rows.max()) + 1, int(columns.max()) - first + 1)
        np.add.at(cells, (rows.astype(int), (columns - first).astype(int)), self.cells[held])
        return Law(servers, first, cells)


@dataclass
class Solver:
    """Carries laws forward by uniformisation (Jensen, 1953), within a limit on the work.

    ``capacity`` limits the number present, and ``places`` the number waiting. Probability that
    leaves the grid is lost, so the weight that a law lacks measures its error. ``skipped`` adds
    the most that can be missed by passing over a stretch in the steady state.
    """

    impatience: float = 0.0
    capacity: float = math.inf
    places: float = math.inf
    population: int | None = None
    limit: float = MOST_WORK
    tick: Callable[[], object] = lambda: None  # called before each block of jumps
    work: float = field(default=0.0, init=False)
    jumps: float = field(default=0.0, init=False)
    skipped: float = field(default=0.0, init=False)

    def admitted(self, law: Law) -> np.ndarray:
        """Return each state's rate of admissions, over the shift's arrival rate."""
        present = law.present
        room = (present < self.capacity) & (law.line < self.places)
        return room * (1.0 if self.population is None else np.maximum(self.population - present, 0))

    def advance(
        self, law: Law, shift: Shift, span: float, goal: Goal | None = None
    ) -> tuple[Law, Law]:
        """Return the law after ``span``, and the mean time spent in each state meanwhile.

        With a ``goal``, the law is that of one customer's place in the line, where the shift must
        have no arrivals. Place 0 is in service and −1 finished. Whoever gives up is lost.
        """
        law = law.staffed(shift.servers)
        spent = law.times(0.0)
        while span > 0:
            self.tick()
            after, meanwhile, step = self._block(law, shift, span, goal)
            spent, span = spent.plus(meanwhile), span - step
            if span > 0 and (change := after.distance(law)) < _SETTLED * min(step / span * 1e6, 1):
                # Evolution never enlarges a difference, so no later block changes more.
                self.skipped += change * math.ceil(span / step)
                return after, spent.plus(after.times(span))
            law = after
        return law, spent

    def _block(
        self, law: Law, shift: Shift, span: float, goal: Goal | None
    ) -> tuple[Law, Law, float]:
        """Advance by up to ``span``. Return the law, the time in each state, and the step."""
        from qcore.exact.time_dependent.shifts_loop import walk  # Numba is slow to load

        arrival, service, servers = shift
        arrival *= self.population or 1
        rows, columns = law.cells.shape
        last = law.first + columns - 1
        waiting, busy = max(last - servers, 0), min(last, servers) + rows - 1
        events = arrival + (busy + bool(goal)) * service + waiting * self.impatience
        if not events:
            return law, law.times(span), span
        most = max(min(4000 if rows == 1 else 100 + 4 * rows, 3e8 / law.cells.size), 20)
        step = min(span, most / events)
        # The grid reaches as far as the count can climb or drop in this step.
        climb = _reach(arrival * step)
        if (serving := last + _reach(arrival * min(step, 1 / service))) < servers:
            climb = serving - last
        elif self.impatience:
            line = waiting + _reach(arrival * min(step, 1 / self.impatience))
            climb = min(climb, servers + line - last)
        high = int(min(last + climb, max(min(self.capacity, servers + self.places), last)))
        drop = _reach((events - arrival) * step)
        low = max(law.first - drop, servers - 1 if goal else 0)

        grid = Law(servers, low - 1, _grid(rows + 1, high - low + 3))
        moves, falls = self._rates(grid, shift, goal)
        rate = float(moves[0, :-1, 1:-1].max())
        if not rate:
            return law, law.times(span), span
        step = min(step, 4 * most / rate)
        moves /= rate
        moves[0] = 1 - moves[0]
        pair, sums = np.zeros((2, 2, *grid.cells.shape))
        start = law.first - grid.first
        pair[0, :rows, start : start + columns] = law.cells
        weights = _weights(rate * step)
        self.work += walk(pair, moves, falls / rate, weights, sums, start, start + columns - 1)
        self.work += _BLOCK_COST + 20 * grid.cells.size
        self.jumps += len(weights)
        if self.work > self.limit:
            raise TooLargeError(
                f"Following this queue through time takes more than the limit of {self.limit:,.0f} "
                "state updates. Shorten the period or lower the rates."
            )
        after, spent = (Law(servers, grid.first, cells).trimmed() for cells in sums)
        return after, spent.times(1 / rate), step

    def _rates(self, grid: Law, shift: Shift, goal: Goal | None) -> tuple[Floats, Floats]:
        """Return each state's rates out, right and left, and each row's rate to the one below."""
        line, service = grid.line, shift.service_rate
        giving_up = np.maximum(line, 0) * self.impatience
        moves = np.empty((3, *grid.cells.shape))
        moves[1], moves[2] = shift.arrival_rate * self.admitted(grid), giving_up
        busy = shift.servers + np.minimum(line, 0)
        if goal:
            busy = np.where(line > 0, busy, (line == 0) * (goal == "finish"))
        moves[2, 0] += busy * service
        falls = (shift.servers + grid.overtime) * service * (grid.overtime > 0)
        moves[0] = moves[1] + moves[2] + falls
        if goal:
            moves[2] -= self.impatience * (line > 0)
        return moves, falls.ravel()


def _grid(rows: int, columns: int) -> Floats:
    if rows * columns > MOST_STATES:
        raise TooLargeError(
            f"The queue spreads over more than the limit of {MOST_STATES:,} states. Lower the "
            "rates, shorten an overload or cut fewer servers at once."
        )
    return np.zeros((rows, columns))


def _reach(mean: float) -> int:
    """A count that a Poisson variable with this mean practically never passes."""
    return math.ceil(mean + 8.5 * math.sqrt(mean) + 14) if mean else 0


@lru_cache(maxsize=64)
def _weights(mean: float) -> Floats:
    """The chances of exactly n jumps, and of more than n, in a row for each n."""
    chances = np.exp(log_poisson(np.arange(_reach(mean) + 1), max(mean, 1e-300)))
    chances /= chances.sum()
    return np.column_stack([chances, np.append(chances[:0:-1].cumsum()[::-1], 0)])
