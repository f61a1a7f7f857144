"""M/G/1 with a capacity, a population or both, for any service law.

Services start with n present at the rate wₙ, and each such service spends a mean time τ(n, k) with
k more present. The state probabilities are then sums of wₙ·τ(n, k). From one start to the next the
number falls only if nobody arrives, so balancing the crossings of each level gives each wₙ from
those before it. Unlike the textbook recursion, this subtracts nothing.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from qcore._util.arrays import Floats, floats
from qcore.distributions.tails import gauss
from qcore.errors import SIMULATE, NotAvailableError, Remedy, TooLargeError, arg
from qcore.exact.limited import phph
from qcore.exact.limited.quadrature import corners, log, log_choose, mixed, refined
from qcore.exact.limited.states import Flows, Listed, listed_solution
from qcore.exact.markov.birth_death import log_total
from qcore.exact.markov.family import attempt_rates, last_state
from qcore.exact.phph.solver import MAX_LEVEL_STATES
from qcore.model.queue import Queue
from qcore.results.solution import Solution

MAX_CAPACITY = 100_000
MAX_POPULATION = 20_000


def estimated_seconds(queue: Queue) -> float:
    """About how long the means and the state probabilities take."""
    last, points = last_state(queue) or 0, queue.service._atoms
    values = 0 if points is None else points[0].size
    return (
        0.01
        + last * (1.5e-5 + 3e-9 * (queue.population or last / 6) + 1e-8 * values)
        + 2e-5 * values
    )


def solve_single_server(queue: Queue) -> Solution:
    """The steady state, for Poisson arrivals and one server with at least one waiting place."""
    name, size, most = "capacity", queue.capacity or 0, MAX_CAPACITY
    if queue.population is not None:
        name, size, most = "population", queue.population, MAX_POPULATION
    if size > most:
        raise TooLargeError(
            f"{arg(name)} is {size:,}, and with general service the exact solver stops at "
            f"{most:,}. Give at most that, leave it out, or make the service exponential (M)."
        )
    last = last_state(queue) or 0
    births = attempt_rates(queue, np.arange(last + 1.0))
    log_starts, log_states = _balance(queue, births)
    log_flows = log_states + log(births)
    log_admitted = log_total(log_flows[:-1])
    found = np.exp(log_flows[:-1] - log_admitted)
    model = "M/G/1/K" if queue.population is None else "M/G/1 with a population"
    return listed_solution(
        queue,
        f"{model}: the chain at departures",
        log_states,
        Flows(log_admitted, float(log_flows[-1])),
        _SingleServer(queue, log_states, births, found, np.exp(log_starts - log_admitted)),
    )


def _balance(queue: Queue, births: Floats) -> tuple[Floats, Floats]:
    """log w₁, …, and log P(0), …. The sums are kept on the scale of the largest wₙ so far."""
    last = births.size - 1
    rates, which = np.unique(births[1:last], return_inverse=True)
    log_quiet = queue.service._log_laplace(rates)[which].tolist()
    births = births * queue.service.mean  # from here on, times are in mean service times
    sums, log_states, log_starts = np.zeros(last + 1), np.zeros(last + 1), np.zeros(last - 1)
    log_states[0] = -math.log(births[0])
    scales = np.zeros(last + 1)  # the step up in scale at each state
    scales[1], start = -log_quiet[0], 1.0
    first = _first_times(queue, last, queue.service.sf)
    for n, (times, full) in enumerate(_times(queue, last, first), start=1):
        ahead = sums[n : min(n + times.size, last)]
        if n > 1:
            rising = sums[n] * births[n]
            log_start = math.log(rising) - log_quiet[n - 1] if rising > 1e-305 else -math.inf
            if log_start > 0:
                scales[n], shrink = log_start, math.exp(-log_start)
                ahead *= shrink
                sums[last] *= shrink
            log_starts[n - 1] = min(log_start, 0)
            start = math.exp(log_starts[n - 1])
        if start:
            ahead += start * times[: ahead.size]
        sums[last] += start * full
    # Counted down from the top, the scales are small wherever the states are likely.
    below_top = np.append(-np.cumsum(scales[:0:-1])[::-1], 0)
    log_states[1:] = log(sums[1:])
    log_states += below_top
    total = log_total(log_states)
    return log_starts + below_top[1:last] - total - math.log(queue.service.mean), log_states - total


def _times(queue: Queue, last: int, times: Floats) -> Iterator[tuple[Floats, float]]:
    """From τ(1, k), for each n below ``last``: τ(n, k), and the time for which it is full."""
    if queue.population is None:
        likely = times[: np.flatnonzero(times[:-1] > 1e-290).max(initial=1) + 1]
        yield from ((likely, full) for full in np.cumsum(times[:0:-1]).tolist())
        return
    k = np.arange(float(times.size))
    for n in range(1, last):
        yield times, float(times[last - n :].sum())
        idle = times.size - 1  # leave one of them out, who either had arrived or had not
        times = (times[:-1] * k[idle:0:-1] + times[1:] * k[1 : idle + 1]) / idle
        times[times < 1e-290] = 0


def _first_times(queue: Queue, last: int, weight: Callable[[Floats], Floats]) -> Floats:
    """∫P(k arrivals by x)·weight(x) dx, scaled to add up to 1: τ(1, k) for the service's tail.

    The last entry is for that many arrivals or more.
    """
    law, rate = queue.service, queue.arrival_rate
    most = (queue.population or last) - 1
    # In the square root of its mean, the chance of k arrivals is a bell of constant width.
    if queue.population is None:
        bells = np.arange(0, math.sqrt(most) + 10, 0.5) ** 2 / rate
    else:
        angles = np.linspace(0, np.pi / 2, math.ceil(4 * math.sqrt(most)), endpoint=False)
        bells = np.append(-2 * np.log(np.cos(angles)), np.arange(math.log(most) + 40)) / rate
    end = min(max(bells.max(), corners(law)[-1]), law.quantile(1.0))
    steps = law.mean * 2.0 ** np.arange(-12, 60, 0.5)
    edges = np.unique(np.minimum(np.concatenate([bells, steps, corners(law)]), end))
    if law._atoms is None and end < law.quantile(1.0):
        edges = refined(edges, lambda x: log(law.sf(x)))[0]
    x, weights = (part.ravel() for part in gauss(edges))
    weights = weights * weight(x) / (weights @ weight(x))
    y, weights = np.maximum(rate * x[weights > 0], 1e-300), weights[weights > 0]
    k = np.arange(float(most))
    if queue.population is None:
        times = mixed(-special.gammaln(k + 1), np.log(y), np.log(weights) - y, y)
        beyond = special.gammainc(most, y) @ weights
    else:
        come = -np.expm1(-y)
        times = mixed(
            log_choose(most, k), np.log(come) + y, np.log(weights) - most * y, most * come
        )
        beyond = come**most @ weights
    times = np.append(times, beyond)
    return floats(times / times.sum())


@dataclass(frozen=True, eq=False)
class _SingleServer(Listed):
    """Of those admitted, ``found[n]`` find n, and ``starts[n − 1]`` start with n present."""

    queue: Queue
    log_states: Floats
    births: Floats
    found: Floats
    starts: Floats

    @cached_property
    def states(self) -> Floats:
        return np.exp(self.log_states)

    def wait_probability(self) -> float:
        return float(self.found[1:].sum())

    def mean_busy_period(self) -> float:
        logs = log_total(self.log_states[1:]) - self.log_states[0] - math.log(self.births[0])
        return math.exp(logs) if logs < 700 else math.inf

    def variance_wait(self) -> float:
        """One who finds m waits for the rest R of the service under way, and m − 1 whole ones."""
        law, last = self.queue.service, self.found.size
        if law.scv == math.inf and last > 1:
            return math.inf
        rest = self._by_found(_first_times(self.queue, last, law.sf))
        square = (1 + law.scv) * self._by_found(_first_times(self.queue, last, law.excess)).sum()
        whole, found = np.arange(last - 1.0), self.found[1:]
        mean = rest.sum() + found @ whole
        spread = found @ ((whole - mean) ** 2 + whole * law.scv) + self.found[0] * mean**2
        return max(float(spread + 2 * rest @ (whole - mean) + square), 0.0) * law.mean**2

    def _by_found(self, first: Floats) -> Floats:
        """Sum the remaining service time by the number m that an arrival finds.

        For m = 1, 2, …: Σₙ startsₙ·Σ τ(n, k) over k > m − n. For the true τ, E[R; m found].
        """
        count = self.starts.size
        if self.queue.population is None:
            return np.convolve(self.starts, np.cumsum(first[:0:-1])[::-1])[:count]
        total = np.zeros(count)
        for i, (times, _) in enumerate(_times(self.queue, count + 1, first)):
            total[i:] += self.starts[i] * np.cumsum(times[:0:-1])[::-1][: count - i]
        return total

    def distribution_seconds(self) -> float:
        if (phases := self.queue.service.phases) is None:
            return 0.0
        if phases > MAX_LEVEL_STATES:
            return math.inf
        levels = self.found.size if self.queue.population else min(self.found.size, 500)
        finding = levels * (1e-4 + 2e-8 * phases**2 + 1e-10 * phases**3)
        shape = np.broadcast_to(self.found[1:, None] / phases, (self.found.size - 1, phases))
        return finding + phph.LineWait(self.queue, shape).estimated_seconds()

    def wait_sf(self, t: Floats) -> Floats:
        law = self.queue.service
        if not t.any():
            return np.full(t.size, self.wait_probability())
        if law.scv == 0:
            return floats([self._after_constant_services(time / law.mean) for time in t.tolist()])
        if law.phases is None:
            raise NotAvailableError(
                f"The means and variances of {self.queue} are exact, but the distribution of its "
                f"wait is known here only for constant or phase-type service, and {arg('service')} "
                f"is {law!r}.",
                Remedy("Put qcore.two_moment(mean, scv) in its place", "phase_type"),
                SIMULATE,
            )
        return self._in_phases.sf(t)

    @cached_property
    def _in_phases(self) -> phph.LineWait:
        if self.distribution_seconds() > phph.MAX_WAIT_SECONDS:
            raise phph.too_long_a_line(self.queue)
        return phph.single_server_wait(self.queue, self.births[1:], self.found[1:])

    def _after_constant_services(self, services: float) -> float:
        """Return P(wait > this many service times), for constant service.

        One who finds m waits for m services, less the age of the one under way.
        """
        if services >= self.found.size - 1:
            return 0.0
        m = math.floor(services) + 1
        young = (m - services) * self.queue.offered_load
        n = np.flatnonzero(self.starts[:m] > 1e-30 * self.found[m]) + 1
        if (members := self.queue.population) is None:
            early = special.gammainc(m - n + 1, young)
        else:
            early = special.betainc(m - n + 1, members - m, -math.expm1(-young))
        return float(self.found[m + 1 :].sum() + self.starts[n - 1] @ early)
