"""The law of a table: a few times, each with its probability."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import ArrayLike

from qcore._util import checks
from qcore._util.arrays import Floats, floats
from qcore.distributions.base import LARGEST_MEAN, Distribution, checked_mean
from qcore.errors import InvalidInputError, NotAvailableError, arg


@dataclass(frozen=True, kw_only=True)
class Discrete(Distribution):
    """Times that take only the values in a table, each with its probability. It has no density.

    The table is kept sorted, with equal values merged and those of probability 0 left out.

    Parameters
    ----------
    values
        The possible times: finite, 0 or more, and not all 0.
    probabilities
        One for each value. They add up to 1.

    Examples
    --------
    >>> import qcore
    >>> jobs = qcore.Discrete(values=[1, 50], probabilities=[0.99, 0.01])
    >>> round(jobs.mean, 6), round(jobs.scv, 2), jobs.quantile(0.99)
    (1.49, 10.71, 1.0)
    """

    values: Sequence[float]
    probabilities: Sequence[float]
    symbol = "G"

    if TYPE_CHECKING:

        def __init__(self, *, values: ArrayLike, probabilities: ArrayLike) -> None: ...

    def __post_init__(self) -> None:
        values = checks.listed("values", self.values, "times") + 0.0
        chances = checks.listed("probabilities", self.probabilities, "probabilities")
        if values.size != chances.size:
            raise InvalidInputError(
                f"{arg('values')} lists {values.size}, but {arg('probabilities')} lists "
                f"{chances.size}. Give one probability for each value."
            )
        if chances.min() < 0 or not abs(chances.sum() - 1) <= 1e-9:
            raise InvalidInputError(
                f"The {arg('probabilities')} add up to {chances.sum():.12g}, and the least is "
                f"{chances.min():g}. Give numbers of 0 or more that add up to 1."
            )
        if values.min() < 0 or not 0 < values[chances > 0].max() <= LARGEST_MEAN:
            raise InvalidInputError(
                f"The {arg('values')} run from {values.min():g} to {values[chances > 0].max():g}. "
                "Give finite times of 0 or more, not all of them 0."
            )
        times, places = np.unique(values[chances > 0], return_inverse=True)
        merged = floats(np.bincount(places, chances[chances > 0]))
        if abs(merged.sum() - 1) > 1e-14:
            merged /= merged.sum()
        self._store(values=tuple(times.tolist()), probabilities=tuple(merged.tolist()))
        checked_mean(self.mean, "the mean of values")

    @cached_property
    def _atoms(self) -> tuple[Floats, Floats]:
        return floats(self.values), floats(self.probabilities)

    @cached_property
    def mean(self) -> float:
        return float(np.clip(self.moment(1), self.values[0], self.values[-1]))

    @cached_property
    def scv(self) -> float:
        return float((self._atoms[0] / self.mean - 1) ** 2 @ self._atoms[1])

    def with_mean(self, mean: float) -> Self:
        values = self._atoms[0] * (checked_mean(mean) / self.mean)
        return type(self)(values=values, probabilities=self.probabilities)

    def moment(self, order: int) -> float:
        return float(self._atoms[0] ** order @ self._atoms[1])

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        return floats(self._quantile(rng.random(size)))

    def _beyond(self, terms: Floats, t: Floats) -> Floats:
        """The sum of ``terms``, one for each value, over the values above t."""
        tails = np.append(np.cumsum(terms[::-1])[::-1], 0)
        return floats(tails[np.searchsorted(self._atoms[0], t, side="right")])

    def _sf(self, t: Floats) -> ArrayLike:
        return np.where(t < self.values[0], 1.0, self._beyond(self._atoms[1], t))

    def _pdf(self, t: Floats) -> ArrayLike:
        raise NotAvailableError("A table of values has no density. Use cdf instead.")

    def _excess(self, t: Floats) -> ArrayLike:
        times, chances = self._atoms
        return self._beyond(times * chances, t) - t * self._beyond(chances, t)

    def _quantile(self, p: Floats) -> ArrayLike:
        levels = np.cumsum(self._atoms[1])[:-1] * (1 + 1e-14)  # 0.7 + 0.1 is a little below 0.8
        return np.where(p == 1, self.values[-1], self._atoms[0][np.searchsorted(levels, p)])
