"""Ph/Ph/s: its limits, and the measures that follow from the stationary law of its chain."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from qcore._util.arrays import Floats, floats
from qcore._util.text import counted
from qcore.distributions import Distribution
from qcore.distributions.kinds import is_exponential
from qcore.errors import NotAvailableError, Remedy, TooLargeError, arg
from qcore.exact.phph import modes
from qcore.exact.phph.chain import Stationary, log_mean_waiting, solve_rows, stationary
from qcore.exact.phph.matrix_tail import MatrixTail
from qcore.exact.phph.servers import Servers
from qcore.model.queue import Queue
from qcore.results.solution import (
    NEGLIGIBLE_TAIL,
    Details,
    Solution,
    plain_solution,
    require_listable,
)

MAX_LEVEL_STATES = 2_000
MAX_SERVERS = 1_000
MAX_WORK = 5e11  # the sum over the levels of (states in the level)³

_COUNTLESS = 10**18


def level_states(arrival: Distribution, service: Distribution, servers: int) -> int:
    """mₐ·C(s + mₛ − 1, s), the states in a level with all servers busy; at most 10¹⁸."""
    phases = _phases(service)
    if min(servers, phases - 1) > 60:
        return _COUNTLESS
    return min(_phases(arrival) * math.comb(servers + phases - 1, servers), _COUNTLESS)


def estimated_seconds(arrival: Distribution, service: Distribution, servers: int) -> float:
    """About how long the solution takes: cubic in the states, level by level.

    It is an estimate from the sizes and never a clock, so a page shows the same on any machine.
    """
    states = level_states(arrival, service, servers)
    if states > MAX_LEVEL_STATES:
        return math.inf
    return 1e-3 + 5e-11 * states**3 * (20 + servers / 2) + 2e-4 * servers


def log_phph_wait(arrival: Distribution, service: Distribution, servers: int, rho: float) -> float:
    """The logarithm of the mean wait, in mean service times. Only the shapes of the laws count."""
    _require_small(arrival, service, servers)
    arrivals = representation(arrival, rate=servers * rho)
    waiting = modes.log_mean_waiting(arrivals, representation(service, rate=1), servers, rho)
    if waiting is None:
        waiting = log_mean_waiting(*arrivals, server_tables(service, servers))
    return waiting - math.log(servers * rho)


def solve_phph(queue: Queue) -> Solution:
    """Every measure of a stable queue with phase-type arrivals and service."""
    details = phph_details(queue)
    log_wait = details.log_scaled_wait + math.log(queue.service.mean)
    return plain_solution(queue, "Ph/Ph/s: matrix-analytic solution", log_wait, details)


def phph_details(queue: Queue) -> "_PhPhDetails":
    """The distributions of the wait and of the number in system."""
    arrival, service = queue.interarrival, queue.service
    servers, rho = int(queue.servers), queue.load
    _require_small(arrival, service, servers)
    initial, generator = representation(arrival, rate=servers * rho)
    chain = stationary(initial, generator, server_tables(service, servers))
    return _PhPhDetails(chain, initial, generator, servers * rho, service.mean)


@lru_cache(maxsize=16)
def server_tables(service: Distribution, count: int) -> Servers:
    """These tables do not depend on the arrivals, so a sweep over loads shares them."""
    return Servers(*representation(service, rate=1), count)


def _phases(law: Distribution) -> int:
    if law.phases is not None:
        return law.phases
    if is_exponential(law):
        return 1
    raise NotAvailableError(
        f"{law!r} is not phase-type.", Remedy("qcore.two_moment(mean, scv) gives one")
    )


def representation(law: Distribution, rate: float) -> tuple[Floats, Floats]:
    """The initial probabilities and sub-generator of this shape at the mean 1/``rate``."""
    if _phases(law) == 1:
        return np.ones(1), np.full((1, 1), -float(rate))
    initial, generator = law.phase_type()
    return initial, generator * law.mean * rate


def _require_small(arrival: Distribution, service: Distribution, servers: int) -> None:
    """Refuse a queue past any limit, and say how many servers stay within them all."""
    arrival_phases, phases = _phases(arrival), _phases(service)
    most = work = 0
    while most < min(servers, MAX_SERVERS):
        states = arrival_phases * math.comb(most + phases, most + 1)
        work += states**3
        if states > MAX_LEVEL_STATES or work > MAX_WORK:
            break
        most += 1
    if most == servers:
        return
    states = level_states(arrival, service, servers)
    count = f"{states:,}" if states < _COUNTLESS else "over 10¹⁸"
    cause = (
        f"{count} states a level, and the exact solver stops at {MAX_LEVEL_STATES:,}"
        if states > MAX_LEVEL_STATES
        else f"{servers:,} levels of up to {count} states, which would take too long"
    )
    fewer = f"at most {counted(most, 'server')}, " if most else ""
    raise TooLargeError(
        f"{arg('servers')} is {servers:,}: {arrival.symbol}/{service.symbol}/{servers} has "
        f"{cause}.",
        f"Use {fewer}laws with fewer phases (an scv nearer to 1)",
        Remedy('qcore.approximate(queue, "recommended")'),
    )


@dataclass(frozen=True, eq=False)
class _PhPhDetails(Details):
    """The distributions of Ph/Ph/s.

    ``chain`` and the arrival law are in mean service times, each ``unit`` long.
    """

    chain: Stationary
    initial: Floats
    generator: Floats
    offered_load: float
    unit: float

    @property
    def log_scaled_wait(self) -> float:
        return self._log_periods_per_arrival + math.log(self.chain.entry @ self.chain.waited)

    @property
    def _log_periods_per_arrival(self) -> float:
        return self.chain.log_entry_rate - math.log(self.offered_load)

    def wait_probability(self) -> float:
        delayed = float(self.chain.entry @ self.chain.delayed)
        return math.exp(self._log_periods_per_arrival) * delayed

    def wait_sf(self, t: Floats) -> Floats:
        return math.exp(self._log_periods_per_arrival) * self._tail(t / self.unit)

    @cached_property
    def _tail(self) -> MatrixTail:
        """The tail of the wait, a matrix exponential: a wait is the age at which service starts."""
        return MatrixTail(self.chain.entry, self.chain.age, self.chain.delayed, self.chain.waited)

    def _line(self) -> tuple[Floats, Floats, Floats]:
        """v, R and h such that P(s + k) = v·Rᵏ·h. Those waiting are the arrivals during the age."""
        age, phases = self.chain.age, self.initial.size
        identity = np.eye(len(age))
        joint = -np.kron(self.generator, identity) - np.kron(np.eye(phases), age)
        times = solve_rows(joint, floats(np.kron(self.initial, identity)), from_left=True)
        times = np.maximum(times, 0).reshape(len(age), phases, -1)
        ratio = np.maximum(-self.generator.sum(axis=1), 0) @ times
        return math.exp(self.chain.log_entry_rate) * self.chain.entry, ratio, times.sum(axis=(1, 2))

    def state_probabilities(self, up_to: int | None) -> Floats:
        below, beyond = self.chain.below, self.chain.duration
        if up_to is None:  # the tail is nearly geometric, so its length is known beforehand
            line = float((self.chain.entry @ self.chain.waited) / (self.chain.entry @ beyond))
            require_listable(below.size - line * math.log(NEGLIGIBLE_TAIL))
        row, power, first = self._line()
        columns = first[:, None]
        for _ in range(8):  # 256 levels at a time
            columns, power = np.hstack([columns, power @ columns]), power @ power
        blocks, listed = [below], below.size
        while row @ beyond > NEGLIGIBLE_TAIL / 2 if up_to is None else listed <= up_to:
            require_listable(listed)
            blocks.append(row @ columns)
            row, listed = row @ power, listed + columns.shape[1]
        states = np.concatenate(blocks)
        if up_to is None:
            return states[: np.count_nonzero(np.cumsum(states[::-1]) > NEGLIGIBLE_TAIL / 2)]
        return states

    def variance(self) -> float:
        below, (row, ratio, _) = self.chain.below, self._line()
        rest = np.eye(len(ratio)) - ratio
        first = np.linalg.solve(rest, ratio @ self.chain.duration)
        second = np.linalg.solve(rest, first + ratio @ first)
        mean = self.offered_load + row @ first
        spare = below.size - mean
        above = row @ (second + 2 * spare * first + spare**2 * self.chain.duration)
        return float(below @ (np.arange(below.size) - mean) ** 2 + above)
