"""The law of the wait, first come first served, behind exponential servers."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from qcore._util.arrays import Floats
from qcore.exact.markov.erlang import log_poisson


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
    def _fewest(self) -> int:
        """The fewest in front that anybody finds, to rounding."""
        shares = np.cumsum(self.found)
        return self.ahead + int(np.count_nonzero(shares < 1e-18 * self.found.sum()))

    @cached_property
    def _at_least(self) -> Floats:
        """The shares who find ``_fewest`` or more in front, one more than that or more, …"""
        tails = np.cumsum(self.found[self._fewest - self.ahead :][::-1])[::-1]
        return tails[: np.count_nonzero(tails > 1e-40 * tails.max(initial=0))]

    @property
    def wait_probability(self) -> float:
        return float(self._at_least[0]) if self._at_least.size else 0.0

    def wait_sf(self, t: Floats) -> Floats:
        """P(wait > t), for a flat array of finite times t ≥ 0."""
        return np.array([self._sf(time) for time in t.tolist()])

    def variance(self) -> float | None:
        """The variance of the wait, or None where rounding would spoil this way to it.

        Behind j others, with q = r + (j + 1)θ, the mean wait is m(j) = (j + 1)/q, and the mean
        square is 2·(m(0) + … + m(j))/q.
        """
        rate, impatience, ahead = self.service_rate, self.impatience, self.ahead
        size = rate / impatience if impatience else math.inf
        if ahead <= 1_000_000:
            moves = np.arange(1.0, ahead + 1)
            before = float(np.sum(moves / (rate + moves * impatience)))
        elif ahead > size / 100:
            harmonic = special.digamma(size + ahead + 1) - special.digamma(size + 1)
            before = float(ahead - size * harmonic) / impatience
        else:
            return None
        moves = ahead + np.arange(1.0, self.found.size + 1)
        rates = rate + moves * impatience
        means = moves / rates
        mean, within = self.found @ means, 2 * (before + np.cumsum(means)) / rates - means**2
        prompt = max(1 - self.found.sum(), 0) if not ahead else 0
        return float(self.found @ (within + (means - mean) ** 2) + prompt * mean**2)

    def _sf(self, t: float) -> float:
        decay, end = self.impatience * t, self._fewest + self._at_least.size
        if not self._at_least.size or decay > 200 or self.service_rate * t > 1e30:
            return 0.0
        patient = math.exp(-decay)
        size = self.service_rate / self.impatience if self.impatience else math.inf
        poisson = size > 1e20  # the two laws are then the same to rounding
        mean = self.service_rate * t if poisson else size * math.expm1(decay)
        spread = 10 * math.sqrt(mean / patient)
        low, high = max(mean - spread - 10, 0), min(mean + spread + 50 / patient, end)
        if high < self._fewest or mean == 0:
            return patient * self.wait_probability
        if low >= end:
            return 0.0
        total = 0.0
        if self._fewest - low > (200_000 if poisson else 2000):
            low = self._fewest
            below = _poisson_below(low, mean) if poisson else _binomial_below(low, size, decay)
            total = below * self.wait_probability
        k = np.arange(math.floor(low), math.ceil(high), dtype=np.float64)
        logs = log_poisson(k, mean) if poisson else _log_negative_binomial(k, size, decay)
        at_least = self._at_least[np.maximum(k - self._fewest, 0).astype(np.intp)]
        return min(total + float(np.exp(logs) @ at_least), self.wait_probability) * patient


def _poisson_below(count: float, mean: float) -> float:
    """P(M < count) by Wilson and Hilferty's cube root: good to 1e-10 for counts above 1e8."""
    root = math.expm1(math.log1p((mean - count) / count) / 3)
    return float(special.ndtr(-3 * math.sqrt(count) * (root + 1 / (9 * count))))


def _binomial_below(count: float, size: float, decay: float) -> float:
    """P(M < count) for the negative binomial law, from whichever probability is the smaller."""
    if decay > 0.7:
        return float(special.betainc(size, float(count), math.exp(-decay)))
    return float(special.betaincc(float(count), size, -math.expm1(-decay)))


def _log_negative_binomial(k: Floats, size: float, decay: float) -> Floats:
    """Return the log probability as a ratio of Poisson ones, which keep their digits."""
    total = size + k
    failures = log_poisson(k, -total * math.expm1(-decay))
    successes = log_poisson(size, total * math.exp(-decay))
    logs: Floats = np.log(size / total) + failures + successes - log_poisson(total, total)
    return logs
