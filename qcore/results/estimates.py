"""Estimates with 95% intervals, from sums over batches that are nearly independent."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from qcore._util.arrays import Floats, floats, plain
from qcore.results.tables import Tabular, frame

if TYPE_CHECKING:
    import pandas as pd

BATCHES = 16
UNSEEN = 3.69  # the 97.5% upper limit for the mean of a Poisson count of zero


@dataclass(frozen=True)
class Estimate(Tabular):
    """A simulated value with its 95% confidence interval: three numbers, or three arrays.

    In about 95 runs of 100, the interval holds the true value. ``float(estimate)`` is its value.

    Attributes
    ----------
    value
        What the run measured.
    low, high
        The ends of the interval, which need not be symmetric about the value.

    Examples
    --------
    >>> import qcore
    >>> queue = qcore.Queue.from_kendall("M/M/3", arrival_rate=2, mean_service=1)
    >>> busy = qcore.simulate(queue, seed=1).utilization
    >>> round(busy.value, 1), busy.low < 2 / 3 < busy.high
    (0.7, True)
    """

    value: Any
    low: Any
    high: Any

    def __float__(self) -> float:
        return float(self.value)

    def __repr__(self) -> str:
        parts = (
            f"{name}={part:.6g}" if isinstance(part, float) else f"{name}={part!r}"
            for name, part in vars(self).items()
        )
        return f"Estimate({', '.join(parts)})"

    def _own_frame(self) -> pd.DataFrame:
        columns = {name: np.ravel(part) for name, part in vars(self).items()}
        return frame(columns | {"basis": "simulated"})


def certain(value: float) -> Estimate:
    """An estimate whose interval has no width."""
    return Estimate(value, value, value)


def shaped(bounds: Floats, shape: tuple[int, ...]) -> Estimate:
    """Make an estimate of this shape from the rows value, low and high."""
    return Estimate(*(plain(row.reshape(shape)) for row in bounds))


def batched(cells: Floats) -> Floats:
    """Sum neighbouring cells (rows) into ``BATCHES`` batches of nearly equal length."""
    if len(cells) <= BATCHES:
        return cells
    return floats(np.add.reduceat(cells, np.arange(BATCHES) * len(cells) // BATCHES))


def ratios(tops: Floats, bottoms: Floats, most: ArrayLike = np.inf) -> Floats:
    """Estimate Σtop/Σbottom in each column, as rows value, low and high, from 0 to ``most``.

    The residuals top − value·bottom of the batches give the standard error (the delta method).
    A run that misses the rare long queues has both a low mean and a low variance, so Student's
    interval is too often below the truth. Willink's (2005) cubic transformation, applied to the
    logarithm, corrects for the skewness of the residuals. That skewness is itself noisy, so it
    may only widen Student's interval. Past a factor of e the exponential goes on as a straight
    line. One batch gives an interval of no width, and 0/0 gives 0.
    """
    size, total = len(tops), bottoms.sum(axis=0)
    total = np.where(total > 0, total, np.inf)
    value = tops.sum(axis=0) / total
    bounds = np.array([value, value, value])
    if size > 1:
        unit = np.where(value > 0, value, 1.0)
        residuals = (tops - value * bottoms) / total / unit
        spread = np.sqrt((residuals * residuals).sum(axis=0) / (size - 1))
        scores = residuals / np.where(spread > 0, spread, 1.0)
        skew = (scores * scores * scores).sum(axis=0) * size / ((size - 1) * max(size - 2, 1))
        a = skew / (6 * size**0.5)
        t = float(special.stdtrit(size - 1, 0.975))
        shifted = np.array([[t], [-t]]) - a
        root = np.cbrt(1 + 6 * a * shifted)
        error = spread * size**0.5  # relative to the value
        logs = -3 * shifted / (root * root + root + 1) * error
        factors = np.exp(np.minimum(logs, 1)) * np.maximum(logs, 1)
        bounds[1] *= np.minimum(factors[0], 1 - t * error)
        bounds[2] *= np.maximum(factors[1], 1 + t * error)
    return floats(np.minimum(np.maximum(bounds, 0), most))


def shares(hits: Floats, trials: Floats) -> Floats:
    """Estimate proportions as ``ratios`` does, allowing for an outcome that was never seen.

    The interval is worked out for the rarer of the two outcomes.
    """
    common = 2 * hits.sum(axis=0) > trials.sum(axis=0)
    bounds = ratios(np.where(common, trials - hits, hits), trials, 1)
    bounds = np.where(common, 1 - bounds[[0, 2, 1]], bounds)
    missed = UNSEEN / np.maximum(trials.sum(axis=0), UNSEEN)
    return np.array([bounds[0], np.minimum(bounds[1], 1 - missed), np.maximum(bounds[2], missed)])
