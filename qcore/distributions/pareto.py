"""The Pareto law, whose tail falls as a power of the time."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from qcore._util import checks
from qcore._util.arrays import Floats, floats
from qcore.distributions.base import MomentsFromParameters, checked_mean
from qcore.errors import InvalidInputError, arg

LARGEST_SHAPE = 10_000


@dataclass(frozen=True, kw_only=True)
class Pareto(MomentsFromParameters):
    """Heavy-tailed times, with P(X > t) = (low/t)^shape, as files and computer jobs often have.

    Without ``high``, each moment of order ``shape`` or more is infinite. So a shape up to 2 has an
    infinite ``scv``, and gives M/G/1 an infinite mean wait in order of arrival.

    Parameters
    ----------
    shape
        The power α: the smaller, the heavier the tail. Above 0, and above 1 without ``high``.
    low
        The shortest time, above 0.
    high
        The longest time, for the bounded Pareto law. Longer times are left out, not shortened.

    Examples
    --------
    >>> import qcore
    >>> jobs = qcore.Pareto(shape=1.5, low=1)
    >>> round(jobs.mean, 6), jobs.scv
    (3.0, inf)
    >>> round(qcore.Pareto(shape=1.5, low=1, high=1000).scv, 2)
    9.88
    """

    shape: float
    low: float
    high: float | None = None

    def __post_init__(self) -> None:
        high = None if self.high in (None, math.inf) else checked_mean(self.high, "high")
        shape, low = checks.positive("shape", self.shape), checked_mean(self.low, "low")
        self._store(shape=shape, low=low, high=high)
        if not 1e-3 <= shape <= LARGEST_SHAPE:
            raise InvalidInputError(
                f"{arg('shape')} is {shape:g}. Give a value from 0.001 to {LARGEST_SHAPE:,}."
            )
        if high is None and shape <= 1:
            raise InvalidInputError(
                f"{arg('shape')} is {shape:g}, so the mean of this Pareto law is infinite.",
                "Give a shape above 1",
                f"bound the times with {arg('high')}",
            )
        if high is not None and not 1.001 <= high / low <= 1e30:
            raise InvalidInputError(
                f"{arg('high')} is {high:g}, and {arg('low')} is {low:g}. Make it from 1.001 to "
                "1e30 times as long."
            )

    @property
    def symbol(self) -> str:
        return "Pareto"

    @property
    def _top(self) -> float:
        return self.high or math.inf

    @cached_property
    def _kept(self) -> float:
        """The share of the unbounded law that lies below ``high``."""
        return -math.expm1(-self.shape * math.log(self._top / self.low))

    @property
    def _tail_index(self) -> float:
        return math.inf if self.high else self.shape

    def with_mean(self, mean: float) -> Self:
        factor = checked_mean(mean) / self.mean
        return type(self)(shape=self.shape, low=self.low * factor, high=self._top * factor)

    def moment(self, order: int) -> float:
        return float(self._beyond(order, floats(self.low)))

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        return floats(self._quantile(rng.random(size)))

    def _beyond(self, order: int, t: Floats) -> Floats:
        """E[X^order; X > t]. ``exprel`` takes the limit where the shape equals the order."""
        t, power = np.clip(t, self.low, self._top), order - self.shape
        if self.high is None:
            rest = np.full_like(t, -1 / power if power < 0 else math.inf)
            if power >= 0:
                return rest
        else:
            span = np.log(self.high / t)
            rest = span * special.exprel(power * span)
        scale = np.float64(self.low) ** order * self.shape / self._kept
        return floats(scale * (t / self.low) ** power * rest)

    def _cdf(self, t: Floats) -> ArrayLike:
        rise = -np.expm1(-self.shape * np.log(np.clip(t, self.low, self._top) / self.low))
        return np.where(t < self._top, rise / self._kept, 1.0)

    def _sf(self, t: Floats) -> ArrayLike:
        return np.where(t > self.low, np.minimum(self._beyond(0, t), 1), 1.0)

    def _pdf(self, t: Floats) -> ArrayLike:
        at = np.maximum(t, self.low)
        density = self.shape / at * (self.low / at) ** self.shape / self._kept
        return np.where((self.low <= t) & (t <= self._top), density, 0.0)

    def _excess(self, t: Floats) -> ArrayLike:
        return self._beyond(1, t) - t * self._beyond(0, t)

    def _quantile(self, p: Floats) -> ArrayLike:
        times = self.low * np.exp(-np.log1p(-p * self._kept) / self.shape)
        return np.where(p == 1, self._top, np.minimum(times, self._top))

    def _squared_excess(self, t: Floats) -> Floats:
        return self._beyond(2, t) - 2 * t * self._beyond(1, t) + t**2 * self._beyond(0, t)
