"""Signed numbers held as logarithms, and their weighted sums.

With many servers in light traffic one building block can be e¹⁰⁰⁰ times another, and the
formulas give some of them negative weights. A sign and a logarithm hold any such sum.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qcore.arrays import Floats, floats


@dataclass(frozen=True)
class Ratio:
    """One mean time over another, as sign·exp(log). ``pole`` marks a denominator ≤ 0."""

    log: Floats
    sign: Floats
    pole: NDArray[np.bool_]

    @classmethod
    def from_log(cls, log: ArrayLike) -> "Ratio":
        log = floats(log)
        return cls(log, np.ones(log.shape), np.zeros(log.shape, dtype=bool))

    @classmethod
    def of(cls, value: ArrayLike) -> "Ratio":
        value = floats(value)
        with np.errstate(divide="ignore"):
            return cls(np.log(np.abs(value)), np.sign(value), np.zeros(value.shape, dtype=bool))

    @property
    def valid(self) -> NDArray[np.bool_]:
        """Where the value could be a mean wait."""
        return (self.sign >= 0) & ~self.pole

    def __mul__(self, other: "Ratio") -> "Ratio":
        return Ratio(self.log + other.log, self.sign * other.sign, self.pole | other.pole)

    def inverse(self) -> "Ratio":
        return Ratio(-self.log, np.where(self.sign < 0, -1.0, 1.0), self.pole | (self.sign <= 0))


Term = tuple[ArrayLike, Callable[[], Ratio]]


def linear(*terms: Term) -> Ratio:
    """Σ weight·block, scaled by its largest term. A block of weight zero is never computed."""
    parts = [Ratio.of(weight) * block() for weight, block in terms if np.count_nonzero(weight)]
    if not parts:
        return Ratio.of(0.0)
    top = reduce(np.maximum, (part.log for part in parts))
    with np.errstate(invalid="ignore"):  # ∞ − ∞, if nobody waits in one of the blocks
        total = sum(p.sign * np.exp(np.where(p.log == top, 0, p.log - top)) for p in parts)
    return Ratio.of(total) * Ratio.from_log(top)


def harmonic(numerator: float, *terms: Term) -> Ratio:
    """numerator / Σ (weight / block). With a negative weight the sum can pass through zero."""

    def inverted(block: Callable[[], Ratio]) -> Callable[[], Ratio]:
        return lambda: block().inverse()

    if numerator == 0:
        return Ratio.of(0.0)
    denominator = linear(*((weight, inverted(block)) for weight, block in terms))
    return Ratio.of(numerator) * denominator.inverse()
