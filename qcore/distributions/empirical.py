"""The law of a sample: each observed time is equally likely."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import ArrayLike

from qcore._util import checks
from qcore._util.arrays import Floats, floats
from qcore.distributions.base import LARGEST_MEAN, Distribution, checked_mean
from qcore.errors import InvalidInputError, NotAvailableError


@dataclass(frozen=True, kw_only=True, repr=False)
class Empirical(Distribution):
    """The law of a sample: each observed time is equally likely. It has no density.

    Draws are with replacement, so they lose any order in the sample; ``Trace`` keeps it. The
    variance is that of the law itself, with divisor n.

    Parameters
    ----------
    values
        The observed times: finite, 0 or more, and not all 0. They are kept sorted and read-
        only.

    Examples
    --------
    >>> import qcore
    >>> observed = qcore.Empirical(values=[2, 7, 3, 4])
    >>> observed.mean, observed.cdf(3), observed.quantile(0.75)
    (4.0, 0.5, 4.0)
    """

    values: Floats = field(compare=False)
    _digest: bytes = field(init=False)  # laws are compared and hashed by this
    symbol = "G"

    if TYPE_CHECKING:

        def __init__(self, *, values: ArrayLike) -> None: ...

    def __post_init__(self) -> None:
        values = np.sort(checks.listed("values", self.values, "times")) + 0.0  # −0.0 becomes 0.0
        if values[0] < 0 or not 0 < values[-1] <= LARGEST_MEAN:
            raise InvalidInputError(
                f"values runs from {values[0]:g} to {values[-1]:g}. "
                "Give finite times of 0 or more, not all of them 0."
            )
        values.flags.writeable = False
        self._store(values=values, _digest=hashlib.sha256(values.data).digest())
        checked_mean(self.mean, "the mean of values")

    def __repr__(self) -> str:
        return f"Empirical({self.values.size:,} values, mean={self.mean:.6g}, scv={self.scv:.6g})"

    @cached_property
    def mean(self) -> float:
        return float(np.clip(self.values.mean(), self.values[0], self.values[-1]))

    @cached_property
    def scv(self) -> float:
        return float(np.mean((self.values / self.mean - 1) ** 2))

    def with_mean(self, mean: float) -> Self:
        return type(self)(values=self.values * (checked_mean(mean) / self.mean))

    def moment(self, order: int) -> float:
        return float(np.mean(self.values**order))

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        return self.values[rng.integers(self.values.size, size=size)]

    @cached_property
    def _atoms(self) -> tuple[Floats, Floats]:
        values, counts = np.unique(self.values, return_counts=True)
        return values, counts / self.values.size

    def _cdf(self, t: Floats) -> ArrayLike:
        return np.searchsorted(self.values, t, side="right") / self.values.size

    def _sf(self, t: Floats) -> ArrayLike:
        return (self.values.size - np.searchsorted(self.values, t, side="right")) / self.values.size

    def _pdf(self, t: Floats) -> ArrayLike:
        raise NotAvailableError("A sample has no density. Use cdf instead.")

    def _excess(self, t: Floats) -> ArrayLike:
        size, below = self.values.size, np.searchsorted(self.values, t, side="right")
        tails = np.append(np.cumsum(self.values[::-1])[::-1], 0)
        return floats((tails[below] - t * (size - below)) / size)

    def _quantile(self, p: Floats) -> ArrayLike:
        levels = np.arange(1, self.values.size + 1) / self.values.size
        return self.values[np.searchsorted(levels, p)]
