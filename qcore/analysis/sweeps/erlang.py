"""Erlang's C, B and A models and M/M/s/K, for arrays of queues. The mean service time is 1.

Each class has the measures that it gives under the names of a ``Solution``. NaN stands for a
value that is left to ``solve``.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import special

from qcore._util.arrays import Floats, floats
from qcore.exact.markov.erlang import log_erlang_b, log_erlang_c

_NEGLIGIBLE = 45.0  # a state less likely than another by e to this power adds nothing to it


class Means:
    """The means of queues that lose nobody, from the logarithm of the mean wait."""

    def __init__(self, servers: Floats, load: Floats, log_wait: Floats) -> None:
        with np.errstate(over="ignore"):
            self.mean_wait = np.exp(log_wait)
        self.mean_time_in_system = self.mean_wait + 1
        self.mean_queue_length = load * self.mean_wait
        self.mean_in_system = self.mean_queue_length + load
        self.utilization = load / servers


class ExactMeans(Means):
    """The same, with the measures that an ``Approximation`` lacks."""

    def __init__(self, servers: Floats, load: Floats, log_wait: Floats) -> None:
        super().__init__(servers, load, log_wait)
        self.throughput, self.idle_servers = load, servers - load
        self.blocking_probability = self.abandon_probability = np.zeros_like(load)


class ErlangC(ExactMeans):
    """M/M/s. Those who wait do so for an exponential time, at the rate of the idle servers."""

    def __init__(self, servers: Floats, load: Floats) -> None:
        self._log_delay = log_erlang_c(servers, load)
        super().__init__(servers, load, self._log_delay - np.log(servers - load))
        self.wait_probability = delay = np.exp(self._log_delay)
        self.variance_wait = delay * (2 - delay) / self.idle_servers**2
        rho = self.utilization
        waiting = delay * rho * (1 + rho - delay * rho) / (1 - rho) ** 2
        self.variance_in_system = load * (1 + delay) + waiting

    def wait_cdf(self, t: Floats) -> Floats:
        return floats(1 - np.exp(self._log_delay - self.idle_servers * t))

    def wait_quantile(self, p: float) -> Floats:
        return floats(np.maximum(self._log_delay - np.log1p(-p), 0) / self.idle_servers)

    def time_in_system_cdf(self, t: Floats) -> Floats:
        return 1 - self._time_in_system_sf(t)

    def time_in_system_quantile(self, p: float) -> Floats:
        return _time_with_tail(self._time_in_system_sf, 1 - p, self.mean_time_in_system)

    def _time_in_system_sf(self, t: Floats) -> Floats:
        rate = self.idle_servers
        gap = t * np.exp(-np.minimum(rate, 1) * t) * special.exprel(-abs(rate - 1) * t)
        return floats(np.exp(-t) + self.wait_probability * gap)


def log_line(servers: Floats, load: Floats, room: Floats, impatience: Floats, size: int) -> Floats:
    """log P(j waiting)/P(all busy, none waiting), for j up to ``size``: a row for each queue."""
    j = np.arange(size + 1.0)
    steps = np.log(load[:, None] / (servers[:, None] + j * impatience[:, None]))
    steps[:, 0] = 0
    return np.where(j <= room[:, None], steps.cumsum(axis=1), -np.inf)


def holds_line(
    servers: Floats, load: Floats, room: Floats, impatience: Floats, size: int
) -> np.ndarray:
    """Whether the line is never, or all but never, longer than ``size``."""
    logs = log_line(servers, load, room, impatience, size)
    fades = logs[:, -1] < logs[:, 1:].max(axis=1) - _NEGLIGIBLE
    return np.where(np.isfinite(room), room <= size, fades)


class ErlangA:
    """M/M/s with ``room`` places to wait, where each waiting customer leaves at ``impatience``.

    Erlang's B formula sums the states with a free server, so only the line is listed, up to
    ``size``. The formulas are those of ``exact.markov.family`` and ``exact.markov.wait``.
    """

    def __init__(
        self, servers: Floats, load: Floats, room: Floats, impatience: Floats, size: int
    ) -> None:
        self._servers, self._impatience, self._j = servers, impatience, np.arange(size + 1.0)
        logs = log_line(servers, load, room, impatience, size)
        log_free = np.log(servers / load) - log_erlang_b(servers - 1, load)
        top = np.maximum(logs.max(axis=1), log_free)
        free, line = np.exp(log_free - top), np.exp(logs - top[:, None])
        total = free + line.sum(axis=1)
        free, line = free / total, line / total[:, None]
        joins = np.where(self._j < room[:, None], line, 0)
        admitted = free + joins.sum(axis=1)
        self._found = joins / admitted[:, None]
        self.throughput = np.minimum(load * free + servers * line[:, 1:].sum(axis=1), servers)
        self.utilization = self.throughput / servers
        self.mean_queue_length = line @ self._j
        self.mean_in_system = self.mean_queue_length + self.throughput
        self.mean_wait = self.mean_queue_length / (load * admitted)
        self.mean_time_in_system = self.mean_in_system / (load * admitted)
        self.wait_probability = self._found.sum(axis=1)
        self.blocking_probability = (line - joins).sum(axis=1)
        self.abandon_probability = np.minimum(impatience * self.mean_queue_length / load, 1)

    def wait_cdf(self, t: Floats) -> Floats:
        return 1 - self._wait_sf(t)

    def wait_quantile(self, p: float) -> Floats:
        typical = self.mean_wait / np.maximum(self.wait_probability, 1e-300)
        return _time_with_tail(self._wait_sf, 1 - p, typical)

    @cached_property
    def _log_terms(self) -> Floats:
        """log P(k or more in front) plus the log of the negative binomial coefficient for k."""
        rates = self._servers[:, None] + (self._j - 1) * self._impatience[:, None]
        steps = np.zeros_like(rates)
        steps[:, 1:] = np.log(rates[:, 1:] / self._j[1:])
        with np.errstate(divide="ignore"):
            at_least = np.log(self._found[:, ::-1].cumsum(axis=1)[:, ::-1])
        return floats(steps.cumsum(axis=1) + at_least)

    def _wait_sf(self, t: Floats) -> Floats:
        """e^(−θt) Σₖ P(the line moves k times by t)·P(k or more in front)."""
        log_span = np.log(np.maximum(t * special.exprel(-self._impatience * t), 1e-300))
        decay = (self._servers + self._impatience) * t
        logs = self._log_terms + self._j * log_span[:, None] - decay[:, None]
        return floats(np.minimum(np.exp(np.maximum(logs, -700)).sum(axis=1), self.wait_probability))


def _time_with_tail(sf: Callable[[Floats], Floats], tail: float, typical: Floats) -> Floats:
    """The time at which each falling ``sf`` reaches ``tail``; NaN where it is not found.

    It is the secant method on log sf, which is almost straight, kept within a bracket.
    """

    def surplus(t: Floats) -> Floats:
        return np.log(np.maximum(sf(t), 1e-300) / tail)

    low, high = np.zeros_like(typical), np.full_like(typical, np.inf)
    before, surplus_before = low, surplus(low)
    done = surplus_before <= 0
    t = np.where(done, 0, typical)
    for _ in range(60):
        if done.all():
            break
        now = surplus(t)
        low, high = np.where(now > 0, t, low), np.where(now > 0, high, t)
        with np.errstate(all="ignore"):
            secant = t - now * (t - before) / (now - surplus_before)
        inside = (secant >= low) & (secant <= np.minimum(high, 4 * t))
        after = np.where(inside, secant, np.minimum((low + high) / 2, 2 * t))
        before, surplus_before, t = t, now, np.where(done, t, after)
        done |= abs(t - before) <= 1e-11 * t
    return np.where(done, t, np.nan)
