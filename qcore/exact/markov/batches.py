"""M^X/M/s: batches that arrive at random, and exponential servers.

The line falls from n as often as it rises past n − 1, so min(n, s)·pₙ = a·Σⱼ P(J = j)·pₙ₋₁₋ⱼ, where
J is the number ahead of a customer in their own batch. That gives the states up to s one by one.
Beyond s it is a renewal equation, whose moments have closed forms. No term is negative.
"""

import math
from functools import cached_property

import numpy as np

from qcore._util.arrays import Floats
from qcore.errors import SIMULATE, TooLargeError, arg
from qcore.exact.markov.wait import Line
from qcore.exact.mg1.renewal_series import renewal_series
from qcore.model.queue import Queue, batch_sizes
from qcore.results.solution import Details, Solution, plain_solution, without_tail

MAX_SERVERS = 100_000
MAX_WORK = 10**9  # servers times the largest batch


def solve_batch_mms(queue: Queue) -> Solution:
    """Every measure of a stable M^X/M/s queue."""
    largest = max(batch_sizes(queue))
    if queue.servers > (most := min(MAX_SERVERS, MAX_WORK // largest)):
        raise TooLargeError(
            f"{arg('servers')} is {queue.servers:,}, and with batches of up to {largest:,} the "
            f"limit is {most:,}.",
            "Use fewer servers",
            SIMULATE,
        )
    details = _BatchDetails(queue)
    log_wait = details.log_beyond + math.log(details.line_mean / queue.arrival_rate)
    return plain_solution(queue, "M^X/M/s: balance of level crossings", log_wait, details)


class _BatchDetails(Details):
    """The distributions of M^X/M/s.

    ``below`` is p₀, …, p_s. ``line_mean`` and ``line_variance`` are given that anybody waits.
    """

    def __init__(self, queue: Queue) -> None:
        self.queue, self.servers, rho = queue, int(queue.servers), queue.load
        ahead = batch_sizes(queue).ahead
        logs = log_weights(ahead, queue.offered_load / np.arange(1, self.servers + 1))
        # The number of idle servers is s − a on average, which fixes the scale.
        logs -= logs.max()
        idle = np.exp(logs) @ np.arange(self.servers, -1, -1)
        logs += math.log((self.servers - queue.offered_load) / idle)
        self.below: Floats = np.exp(logs)
        # A line starts at the length 1 + k with the chance entry[k], and grows in steps of 1 + J.
        near = logs[-ahead.size :]
        entry = np.convolve(np.exp(near - near.max()), ahead)[near.size - 1 :]
        self.log_beyond = float(near.max()) + math.log(entry.sum() * rho / (1 - rho))
        self.entry, self.steps = entry / entry.sum(), np.append(0, rho * ahead)
        lengths = np.arange(1.0, ahead.size + 1)
        start, growth = self.entry @ lengths, self.steps[1:] @ lengths / (1 - rho)
        self.line_mean = float(start + growth)
        self.line_variance = float(
            self.entry @ (lengths - start) ** 2
            + self.steps[1:] @ lengths**2 / (1 - rho)
            + growth**2
        )

    def _lengths(self, count: int | None = None) -> Floats:
        """The chances of 1, 2, … waiting, given that anybody waits."""
        return renewal_series((1 - self.queue.load) * self.entry, self.steps, count)

    def wait_probability(self) -> float:
        """As many customers join behind n others as leave n others behind."""
        return math.exp(self.log_beyond) / self.queue.load

    @cached_property
    def _line(self) -> Line:
        return Line(self._lengths(), 0, self.servers / self.queue.service.mean)

    def wait_sf(self, t: Floats) -> Floats:
        return self.wait_probability() * self._line.wait_sf(t) / self._line.wait_probability

    def variance_wait(self) -> float:
        """Whoever waits needs as many departures as the length of the line that they make."""
        delay, step = self.wait_probability(), self.queue.service.mean / self.servers
        moves = self.line_variance + self.line_mean + max(1 - delay, 0) * self.line_mean**2
        return delay * moves * step**2

    def state_probabilities(self, up_to: int | None) -> Floats:
        if up_to is not None and up_to <= self.servers:
            return self.below
        lengths = self._lengths(None if up_to is None else up_to - self.servers)
        states = np.append(self.below, math.exp(self.log_beyond) * lengths)
        return without_tail(states) if up_to is None else states

    def variance(self) -> float:
        beyond = math.exp(self.log_beyond)
        mean = self.queue.offered_load + beyond * self.line_mean
        above = self.line_variance + (self.servers + self.line_mean - mean) ** 2
        return float(self.below @ (np.arange(self.servers + 1) - mean) ** 2 + beyond * above)


def log_weights(ahead: Floats, loads: Floats) -> Floats:
    """log(pₙ/p₀), where ``loads`` are the arrival rate over the departure rates in n = 1, 2, ….

    The states that still count are rescaled before they leave a double.
    """
    weights, logs, shift = np.ones(loads.size + 1), np.zeros(loads.size + 1), 0.0
    back = ahead[::-1].copy()
    for n, load in enumerate(loads.tolist(), 1):
        first = max(n - back.size, 0)
        inflow = float(weights[first:n] @ back[first - n :])
        weights[n] = inflow * load
        logs[n] = shift + math.log(inflow) + math.log(load)
        if not 1e-20 < inflow < 1e20:
            weights[first : n + 1] /= inflow
            shift += math.log(inflow)
    return logs
