"""Ph/Ph/s/K: a finite quasi-birth–death process, censored one level at a time from the top.

The states and the elimination are those of ``phph.chain``. An arrival to the top level is lost,
and only restarts the arrival phase. Nothing depends on the load being below 1.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from qcore._util.arrays import Floats, floats
from qcore.errors import SIMULATE, TooLargeError, lost_to_rounding
from qcore.exact.limited.quadrature import log
from qcore.exact.limited.states import Flows, Listed, listed_solution
from qcore.exact.markov.birth_death import log_total
from qcore.exact.markov.wait import Line
from qcore.exact.phph import solver
from qcore.exact.phph.chain import sweep, too_light, visit
from qcore.exact.phph.matrix_tail import poisson_mixture
from qcore.exact.phph.modes import PhaseLaw
from qcore.exact.phph.servers import Servers
from qcore.model.queue import Queue
from qcore.results.solution import Solution

MAX_CAPACITY = 100_000
MAX_WAIT_SECONDS = 60  # of estimated work, for the distribution of the wait
_KEPT_NUMBERS = 2e7
_HEAVIEST = 1e15  # erlangs, past which a service rate is lost beside the arrival rate

Visit = tuple[Floats, Floats]  # by the configuration on entry to a level: time there, and arrivals


def estimated_seconds(queue: Queue) -> float:
    """About how long the solution takes if no level repeats the one above; inf past a limit."""
    servers, capacity = int(queue.servers), queue.capacity or 0
    states = solver.level_states(queue.interarrival, queue.service, servers)
    levels = capacity - servers + 1
    if states > solver.MAX_LEVEL_STATES or servers > solver.MAX_SERVERS or capacity > MAX_CAPACITY:
        return math.inf
    if states**3 * (levels + servers / 4) > 2 * solver.MAX_WORK:
        return math.inf
    unsettled = min(levels, 300 + 20 * servers * max(queue.service.scv, queue.interarrival.scv, 1))
    each = 1e-4 + 2e-8 * states**2 + 1e-10 * states**3
    return 1e-3 + each * (unsettled + servers / 3) + 1e-4 * servers + 1e-5 * levels


def solve_finite(queue: Queue) -> Solution:
    """Every measure of a queue with phase-type laws and a capacity, where nobody abandons."""
    s, unit = int(queue.servers), queue.service.mean
    if estimated_seconds(queue) == math.inf:
        states = solver.level_states(queue.interarrival, queue.service, s)
        raise TooLargeError(
            f"{queue} has {queue.capacity:,} levels of up to {states:,} states, too many for the "
            "exact solver.",
            "Use fewer servers, a smaller capacity or laws with fewer phases (an scv nearer to 1)",
            SIMULATE,
        )
    if queue.offered_load > _HEAVIEST:
        raise lost_to_rounding()
    servers = solver.server_tables(queue.service, s)
    arrivals = solver.representation(queue.interarrival, rate=unit / queue.interarrival.mean)
    line = _Levels(servers, (queue.capacity or s) - s + 1, lambda _: arrivals, alike=True)
    log_below, log_entries = sweep(*arrivals, servers, line.descent, np.eye(servers.size(s)))
    if (log_periods := log_total(log_entries)) == -math.inf:
        raise too_light()
    log_times, log_arrivals, found = line.climb(np.exp(log_entries - log_periods))
    logs = np.append(log_below, log_times + log_periods)  # the mean times in one busy cycle
    log_cycle = log_total(logs)
    log_served = log_total(logs + log(np.minimum(np.arange(logs.size, dtype=float), s)))
    log_arrivals += log_periods
    log_rate = -log_cycle - math.log(unit)
    wait = LineWait(queue, np.exp(log_arrivals[:-1, None] - log_served) * found[:-1])
    log_period = log_total(logs[1:]) + math.log(unit)
    period = math.exp(log_period) if log_period < 700 else math.inf
    return listed_solution(
        queue,
        "Ph/Ph/s/K: finite quasi-birth–death process",
        logs - log_cycle,
        Flows(log_served + log_rate, float(log_arrivals[-1]) + log_rate),
        _FiniteDetails(np.exp(logs - log_cycle), wait, period),
    )


def single_server_wait(queue: Queue, births: Floats, found: Floats) -> "LineWait":
    """The wait at one phase-type server, with Poisson arrivals at ``births[j]`` while j wait.

    ``found[j]`` of the admitted customers find j waiting. Only the phase that they find is new.
    """
    servers, rates = solver.server_tables(queue.service, 1), births * queue.service.mean
    line = _Levels(
        servers,
        rates.size,
        lambda j: (np.ones(1), np.full((1, 1), -rates[j])),
        alike=queue.population is None,
    )
    phases = line.climb(servers.start(0, np.eye(servers.size(1)))[0])[2]
    return LineWait(queue, found[:, None] * phases[:-1])


class _Levels:
    """The ``count`` levels at which all servers are busy. Times are in mean service times.

    If the levels are ``alike``, then some way below the top each repeats the one above, to
    rounding. Where they would fill the memory, only every so many are kept, and the rest redone.
    """

    def __init__(
        self, servers: Servers, count: int, arrivals: Callable[[int], PhaseLaw], alike: bool
    ) -> None:
        self.servers, self.count, self.arrivals, self.alike = servers, count, arrivals, alike
        size = servers.size(servers.count)
        self._start = servers.start(servers.count - 1, np.eye(size))
        self._block = max(int(_KEPT_NUMBERS / size**2), math.isqrt(count))
        back = (np.eye(size)[:, None] * arrivals(count - 1)[0][:, None]).reshape(size, -1)
        self._marks: list[tuple[int, Floats]] = []
        for top in range(count - 1, -1, -self._block):
            self._marks.append((top, back))
            self._lowest, back, self.descent = self._descend(top, back)
            if self.settled:
                break

    def _descend(self, top: int, back: Floats) -> tuple[list[Visit], Floats, Floats]:
        """Eliminate one block of levels, from ``top`` down.

        Return its visits, the state on coming back to the level below, and how its lowest ends.
        """
        s, visits, self.settled = self.servers.count, [], False
        for level in range(top, max(top - self._block, -1), -1):
            initial, generator = self.arrivals(level)
            finishing = np.maximum(-generator.sum(axis=1), 0)
            times, rises = visit(initial, generator, finishing, self.servers, s, back)
            visits.append((times.sum(axis=(1, 2)), rises))
            descent = self.servers.finish(s, times)
            descent = descent / descent.sum(axis=(1, 2), keepdims=True)
            above = back
            back = (descent.reshape(-1, len(self._start)) @ self._start).reshape(len(back), -1)
            if self.alike and (np.abs(back - above) <= 1e-14 * back + 1e-100).all():
                self.settled = True
                visits += visits[-1:] * level
                break
        return visits, back, descent.reshape(len(back), -1)

    def _upwards(self) -> Iterator[Visit]:
        yield from reversed(self._lowest)
        for top, back in self._marks[-2::-1]:
            yield from reversed(self._descend(top, back)[0])

    def climb(self, entry: Floats) -> tuple[Floats, Floats, Floats]:
        """For each level: the logarithms of its time and its arrivals, and what those find.

        The first two are means over one period of busy servers that starts in ``entry``.
        """
        times, growth = np.zeros((2, self.count))
        found = np.zeros((self.count, entry.size))
        for level, (stay, rises) in enumerate(self._upwards()):
            times[level], entry = entry @ stay, entry @ rises
            growth[level] = total = entry.sum()
            if not total:
                break
            found[level] = entry = entry / total
        log_arrivals = floats(np.cumsum(log(growth), dtype=np.longdouble))
        return log(times) + np.append(0, log_arrivals[:-1]), log_arrivals, found


@dataclass(frozen=True, eq=False)
class LineWait:
    """The distribution of the wait for phase-type servers with limited room.

    ``found[j, c]`` of the admitted customers find j waiting, and the servers in configuration c.

    Such a customer waits for j + 1 departures. By uniformisation, the tail of the wait is a Poisson
    mixture of the shares who still wait after each step.
    """

    queue: Queue
    found: Floats

    @cached_property
    def _moves(self) -> tuple[Floats, Floats, float]:
        """One step without a departure and with one, and the steps in a mean service time."""
        s = int(self.queue.servers)
        servers = solver.server_tables(self.queue.service, s)
        identity, moves = np.eye(servers.size(s)), servers.moves(s)
        departures = servers.finish(s, identity) @ servers.start(s - 1, identity)
        leaving = moves.sum(axis=1) + departures.sum(axis=1)
        rate = float(leaving.max())
        return moves / rate + np.diag(1 - leaving / rate), departures / rate, rate

    @cached_property
    def _span(self) -> tuple[int, int]:
        """The first line that is found and the one after the last, to rounding."""
        shares = self.found.sum(axis=1)
        likely = np.flatnonzero(shares > 1e-20 * shares.sum())
        return (int(likely[0]), int(likely[-1]) + 1) if likely.size else (0, 0)

    def estimated_seconds(self) -> float:
        """About how long the first use of ``sf`` takes."""
        (low, high), size = self._span, self.found.shape[1]
        if size == 1 or not high:
            return 0.0
        spread = max(self.queue.service.scv, 1)
        steps = (
            self._moves[2]
            * (high + 10 * math.sqrt(high * spread) + 50 * spread)
            / self.queue.servers
        )
        rows = min((high - low) / 2 + 12 * math.sqrt(high * spread), 0.8 * high)
        return float(steps * (2e-5 + 2e-9 * rows * size * min(2 + size / 20, 6)))

    def sf(self, t: Floats) -> Floats:
        """P(wait > t)."""
        if self.found.shape[1] == 1:
            return self._line.wait_sf(t)
        if not t.any() or not self._span[1]:
            return np.full(t.size, self.found.sum())
        means = np.minimum(t * self._moves[2] / self.queue.service.mean, 1e300)
        return floats([poisson_mixture(self._waiting, 1.0, mean) for mean in means.tolist()])

    @cached_property
    def _line(self) -> Line:
        return Line(self.found[:, 0], 0, self.queue.servers / self.queue.service.mean)

    @cached_property
    def _waiting(self) -> Floats:
        if self.estimated_seconds() > MAX_WAIT_SECONDS:
            raise too_long_a_line(self.queue)
        (low, high), size = self._span, self.found.shape[1]
        both = np.vstack([self._moves[0].T, self._moves[1].T])
        step = scipy.sparse.csr_array(both) if size > 60 else both
        shares, waiting = self.found[low:high].T, [float(self.found.sum())]
        while waiting[-1] > 1e-20 * waiting[0]:
            moved = np.asarray(step @ shares)
            if low:  # the shortest line that is held gets shorter
                low, shares = low - 1, np.zeros((size, moved.shape[1] + 1))
                shares[:, 1:] = moved[:size]
                shares[:, :-1] += moved[size:]
            else:
                shares = moved[:size]
                shares[:, :-1] += moved[size:, 1:]
            waiting.append(float(shares.sum()))
            if len(waiting) % 32 == 0:
                shares[shares < 1e-30 * waiting[0]] = 0
                if (held := np.flatnonzero(shares.any(axis=0))).size:
                    low, shares = low + int(held[0]), shares[:, held[0] : held[-1] + 1]
        return floats(waiting)


def too_long_a_line(queue: Queue) -> TooLargeError:
    """The refusal of a distribution that would take minutes."""
    return TooLargeError(
        f"The means of {queue} are exact, but the distribution of its wait would take too long.",
        "Use a shorter line or a service law with fewer phases (an scv nearer to 1)",
        SIMULATE,
    )


@dataclass(frozen=True, eq=False)
class _FiniteDetails(Listed):
    states: Floats
    wait: LineWait
    busy_period: float

    def distribution_seconds(self) -> float:
        return self.wait.estimated_seconds()

    def wait_probability(self) -> float:
        return float(self.wait.found.sum())

    def wait_sf(self, t: Floats) -> Floats:
        return self.wait.sf(t)

    def mean_busy_period(self) -> float:
        return self.busy_period
