"""Estimates from a weighted sample of independent overshoots."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from qcore._util import checks
from qcore._util.arrays import Floats
from qcore.results.estimates import Estimate, certain, shaped
from qcore.results.tables import Tabular

Z = 1.959963984540054


class Sample:
    """Overshoots in rising order, in mean service times of ``unit``, with weights that sum to 1.

    Each estimate is a smooth function of weighted means, so its variance is Σ(wᵢ hᵢ)², where h is
    its influence function (the delta method).
    """

    def __init__(self, values: Floats, log_weights: Floats, unit: float) -> None:
        self.unit, order = unit, np.argsort(values)
        weights = np.exp(log_weights[order] - log_weights.max())
        self.values, self.weights = values[order], weights / weights.sum()
        self.effective_size = float(1 / (self.weights @ self.weights))
        self.centre = float(self.weights @ self.values)

    def mean(self) -> Estimate:
        return self._estimate(self.centre, self.values - self.centre, self.unit)

    def cv(self) -> Estimate:
        deviations = self.values / self.centre - 1
        scv = float(self.weights @ deviations**2)
        if scv < 1e-20:  # constant service longer than the threshold
            return certain(0.0)
        cv = math.sqrt(scv)
        return self._estimate(cv, (deviations**2 - scv) / (2 * cv) - cv * deviations)

    def is_long_tailed(self) -> bool:
        """Whether the second moment rests on under a twentieth of the effective sample."""
        parts = self.weights * (self.values / self.centre) ** 2
        return bool(parts.sum() ** 2 < parts @ parts * self.effective_size / 20)

    def share(self, y: float) -> tuple[float, float, float]:
        """Estimate P(overshoot ≤ y), with Wilson's interval, which has width even at 0 and 1."""
        count = int(np.searchsorted(self.values, y / self.unit, side="right"))
        below, above = self.weights[:count], self.weights[count:]
        p = float(below.sum() / (below.sum() + above.sum()))
        variance = float((1 - p) ** 2 * (below @ below) + p**2 * (above @ above))
        spread = Z**2 * (variance / (p * (1 - p)) if 0 < p < 1 else 1 / self.effective_size)
        reach = math.sqrt(spread * p * (1 - p) + spread**2 / 4)
        low, high = ((p + spread / 2 + side * reach) / (1 + spread) for side in (-1, 1))
        return p, min(max(low, 0.0), p), max(min(high, 1.0), p)

    def _estimate(self, value: float, influence: Floats, unit: float = 1.0) -> Estimate:
        reach = Z * float(np.linalg.norm(self.weights * influence))
        return Estimate(value * unit, max(value - reach, 0.0) * unit, (value + reach) * unit)


@dataclass(frozen=True)
class SimulatedOvershoot(Tabular):
    """The overshoot as ``simulate_overshoot`` returns it, with 95% intervals.

    Attributes
    ----------
    mean, cv
        Each an ``Estimate``: of the mean, and of the standard deviation over the mean.
    threshold
        The level that was crossed.
    method
        "plain simulation" or "importance sampling".
    effective_sample_size
        The number of unweighted crossings that the sample is worth.
    arrivals
        The number of arrivals simulated.
    warnings
        Reasons to doubt the intervals, if any.

    Examples
    --------
    >>> import qcore
    >>> queue = qcore.Queue.from_kendall("M/M/1", arrival_rate=0.25, mean_service=2)
    >>> result = qcore.simulate_overshoot(queue, threshold=30, seed=1)
    >>> result.method, round(result.cv.value, 1)
    ('importance sampling', 1.0)
    """

    mean: Estimate
    cv: Estimate
    threshold: float
    method: str
    effective_sample_size: int
    arrivals: int
    warnings: tuple[str, ...]
    _sample: Sample = field(repr=False, compare=False)

    _own_measures, _basis = ("mean", "cv"), "simulated"

    def cdf(self, y: ArrayLike) -> Estimate:
        """P(overshoot ≤ y).

        Parameters
        ----------
        y
            An amount of work, or an array of them.

        Returns
        -------
        Estimate
            In the shape of ``y``. Each interval is for its own y.

        Examples
        --------
        >>> import qcore
        >>> queue = qcore.Queue.from_kendall("M/M/1", arrival_rate=0.25, mean_service=2)
        >>> round(qcore.simulate_overshoot(queue, threshold=10, seed=1).cdf(2).value, 1)
        0.6
        """
        given = checks.numbers("y", y)
        shares = [self._sample.share(each) for each in given.ravel().tolist()]
        return shaped(np.reshape(shares, (-1, 3)).T, given.shape)
