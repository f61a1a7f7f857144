"""The law of the wait, first come first served, behind exponential servers."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qcore.arrays import Floats
from qcore.exact.erlang import log_poisson


@dataclass(frozen=True, eq=False)
class Line:
    """What admitted customers find: ``found[j]`` of them have ``ahead + j`` waiting in front.

    Behind j others, a customer needs j + 1 moves, at the rates r + jθ, …, r + θ, r, where r is
    ``service_rate`` (of all servers together) and θ is ``impatience``. The sum is the same in
    the opposite order, and then the number of moves M(t) is a linear birth process: negative
    binomial with size r/θ and success probability e^(−θt), or Poisson(rt) if θ = 0. So

        P(wait > t) = e^(−θt) Σₖ P(M(t) = k)·P(k or more in front),

    where the first factor is the customer's own patience. All terms are positive, and only
    those within ten standard deviations of the mean of M(t) count.
    """

    found: Floats
    ahead: int
    service_rate: float
    impatience: float = 0.0

    @cached_property
    def _at_least(self) -> Floats:
        tails = np.cumsum(self.found[::-1])[::-1]
        return tails[: np.count_nonzero(tails)]

    @property
    def wait_probability(self) -> float:
        return float(self._at_least[0]) if self._at_least.size else 0.0

    def wait_sf(self, t: Floats) -> Floats:
        """P(wait > t), for a flat array of finite times t ≥ 0."""
        return np.array([self._sf(time) for time in t.tolist()])

    def _sf(self, t: float) -> float:
        decay, end = self.impatience * t, self.ahead + self._at_least.size
        if not self._at_least.size or decay > 200 or self.service_rate * t > 1e30:
            return 0.0
        patient = math.exp(-decay)
        size = self.service_rate / self.impatience if self.impatience else math.inf
        poisson = size > 1e20  # the two laws are then the same to rounding
        mean = self.service_rate * t if poisson else size * math.expm1(decay)
        spread = 10 * math.sqrt(mean / patient)
        low, high = max(mean - spread - 10, 0), min(mean + spread + 50 / patient, end)
        if high < self.ahead or mean == 0:
            return patient * self.wait_probability
        if low >= end:
            return 0.0
        k = np.arange(math.floor(low), math.ceil(high), dtype=np.float64)
        logs = log_poisson(k, mean) if poisson else _log_negative_binomial(k, size, decay)
        at_least = self._at_least[np.maximum(k - self.ahead, 0).astype(np.intp)]
        return min(float(np.exp(logs) @ at_least), self.wait_probability) * patient


def _log_negative_binomial(k: Floats, size: float, decay: float) -> Floats:
    """As a ratio of Poisson probabilities, which keep their digits for any size."""
    total = size + k
    failures = log_poisson(k, -total * math.expm1(-decay))
    successes = log_poisson(size, total * math.exp(-decay))
    logs: Floats = np.log(size / total) + failures + successes - log_poisson(total, total)
    return logs
