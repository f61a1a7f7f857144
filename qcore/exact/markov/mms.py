"""M/M/s by Erlang's delay formula, and what it shares with GI/M/s."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from qcore._util.arrays import Floats
from qcore.exact.markov.erlang import log_erlang_c, log_poisson
from qcore.model.queue import Queue
from qcore.results.solution import (
    NEGLIGIBLE_TAIL,
    Details,
    Solution,
    plain_solution,
    require_listable,
)


def solve_mms(queue: Queue) -> Solution:
    """Every measure of a stable M/M/s queue. The means cost the same for any s."""
    servers, load = queue.servers, queue.offered_load
    log_delay = float(log_erlang_c(servers, load))
    rate = (servers - load) / queue.service.mean
    details = _MMsDetails(queue, log_delay, rate)
    return plain_solution(queue, "M/M/s: Erlang's C formula", log_delay - math.log(rate), details)


@dataclass(frozen=True)
class ExponentialWait(Details):
    """With exponential service, the wait of those who wait is exponential at ``rate``."""

    queue: Queue
    log_delay: float
    rate: float

    def wait_probability(self) -> float:
        return math.exp(self.log_delay)

    def wait_sf(self, t: Floats) -> Floats:
        return np.exp(self.log_delay - self.rate * t)

    def variance_wait(self) -> float:
        return math.exp(self.log_delay - 2 * math.log(self.rate)) * (2 - self.wait_probability())

    def time_in_system_sf(self, t: Floats) -> Floats:
        """The textbook's (e^(−μt) − e^(−rt))/(r − μ) is 0/0 at r = μ; ``exprel`` is not."""
        mu = 1 / self.queue.service.mean
        t = np.minimum(t, 1e3 / min(mu, self.rate))
        gap = t * np.exp(-min(mu, self.rate) * t) * special.exprel(-abs(self.rate - mu) * t)
        tail: Floats = np.exp(-mu * t) + self.wait_probability() * mu * gap
        return tail


class _MMsDetails(ExponentialWait):
    def state_probabilities(self, up_to: int | None) -> Floats:
        """Poisson up to s and geometric beyond, both formed in logarithms."""
        s, a, rho = float(self.queue.servers), self.queue.offered_load, self.queue.load
        if up_to is None:
            beyond = geometric_length(self.log_delay, math.log(rho))
            up_to = math.ceil(s + beyond if beyond else min(s, a + 8 * math.sqrt(a) + 12))
            require_listable(up_to)
        n = np.arange(up_to + 1.0)
        total = special.gammaincc(s, a) + np.exp(log_poisson(s, a)) / (1 - rho)
        logs = log_poisson(np.minimum(n, s), a) + np.maximum(n - s, 0) * math.log(rho)
        probabilities: Floats = np.exp(logs) / total
        return probabilities

    def variance(self) -> float:
        delay, rho = self.wait_probability(), self.queue.load
        waiting = delay * rho * (1 + rho - delay * rho) / (1 - rho) ** 2
        return self.queue.offered_load * (1 + delay) + waiting


def geometric_length(log_mass: float, log_ratio: float) -> int:
    """How many terms of a geometric tail of this total mass leave a negligible rest."""
    return max(math.ceil((math.log(NEGLIGIBLE_TAIL) - log_mass) / log_ratio), 0)
