"""The cdf and quantiles of simulated waits or times in system, with their intervals."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from qcore._util import checks
from qcore._util.arrays import Floats, floats
from qcore.results.estimates import Estimate, batched, ratios, shaped, shares
from qcore.simulation.statistics.waits import TimeSample


@dataclass(frozen=True)
class SimulatedTimes:
    """The distribution of a run's waits or times in system, over the cells that are ``kept``.

    ``mean`` is their mean, and ``positive`` the share of them above 0.
    """

    times: TimeSample
    kept: slice
    steady: bool
    arrived: int
    mean: Estimate
    positive: Estimate

    def cdf(self, t: ArrayLike) -> Estimate:
        times = checks.numbers("t", t)
        bounds = self._shares_within(times.ravel())
        if self.steady and 0 < self.mean.value < math.inf:
            bounds[1] = np.minimum(bounds[1], 1 - self._longest_tail(times.ravel(), 1 - bounds[0]))
        bounds[:, times.ravel() < 0] = 0
        bounds[:, times.ravel() == np.inf] = 1
        return shaped(bounds, times.shape)

    def quantile(self, p: ArrayLike) -> Estimate:
        levels = checks.probabilities("p", p)
        flat, first = levels.ravel(), self.kept.start
        share, low, high = self._shares_within(self.times.quantile(flat, first))
        wanted = np.clip([flat, flat - (high - share), flat + (share - low)], 0, 1)
        bounds = self.times.quantile(wanted, first)  # Woodruff's interval
        if self.steady and self.positive.value > 0:
            # A few long spells of congestion can hold all the longest waits. So the quantile may
            # be as low as the time from which the interval of the cdf always reaches p.
            times, highs = self._upper_cdf
            least = times[np.minimum(highs.searchsorted(flat), times.size - 1)]
            bounds[1] = np.minimum(bounds[1], least)
            # A run may also have missed such spells, so allow for an exponential tail beyond it.
            scale = self.mean.high / self.positive.value
            excess = np.maximum((1 - low) / np.maximum(1 - flat, 1 / self.arrived), 1)
            if scale < math.inf:  # otherwise the run has warned of its heavy tail
                bounds[2] = np.maximum(bounds[2], bounds[0] + scale * np.log(excess))
        return shaped(bounds, levels.shape)

    @cached_property
    def _upper_cdf(self) -> tuple[Floats, Floats]:
        """A grid of times, and the upper confidence limit of the cdf at each."""
        levels = np.append(special.expit(np.arange(-12, 21, 0.05)), 1)
        times = np.unique(self.times.quantile(levels, self.kept.start))
        return times, np.minimum.accumulate(self._shares_within(times)[2, ::-1])[::-1]

    def _longest_tail(self, t: Floats, seen: Floats) -> Floats:
        """Bound P(wait > t) from above, in case the run missed the long spells of congestion.

        Its batches then agree too well, so the error is scaled from that of the mean wait. In
        reflected Brownian motion, a tail that is a share u of those delayed has 1/u − 1 + log u
        times the relative variance of the mean. A square root makes that variance about steady.
        The allowance stops at the exponential tail that goes with the greatest mean wait.
        """
        wait, delayed = self.mean, self.positive
        u = np.minimum(seen / delayed.value, 1)
        spread = np.sqrt(delayed.value * np.maximum(1 - u + special.xlogy(u, u), 0))
        # The relative error of a mean wait grows with that mean, so take it at the upper end.
        error = wait.high / wait.value * math.log(wait.high / wait.value)
        allowed = (np.sqrt(seen) + error * spread / 2) ** 2
        with np.errstate(over="ignore"):
            exponential = delayed.high * np.exp(-np.maximum(t, 0) * delayed.value / wait.high)
        return floats(np.minimum(allowed, exponential))

    def _shares_within(self, t: Floats) -> Floats:
        """Estimate the share of the times up to each t, as the rows value, low and high."""
        counts = batched(self.times.at_most(np.append(t, np.inf))[self.kept])
        if not counts[:, -1].any():  # no wait was measured
            return np.ones((3, t.size))
        hits, trials = counts[:, :-1], counts[:, -1:]
        return shares(hits, trials) if self.steady else ratios(hits, trials, 1)
