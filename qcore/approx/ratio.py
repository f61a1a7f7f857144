"""Signed numbers held as logarithms, and their weighted sums.

With many servers in light traffic one building block can be e¹⁰⁰⁰ times another, and the
formulas give some of them negative weights. A sign and a logarithm hold any such sum.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qcore._util.arrays import Floats, floats


@dataclass(frozen=True)
class Ratio:
    """One mean time over another, as sign·exp(log). ``pole`` marks a denominator ≤ 0."""

    log: Floats
    sign: Floats
    pole: NDArray[np.bool_]

    @classmethod
    def from_log(cls, log: ArrayLike) -> "Ratio":
        log = floats(log)
        if not log.ndim:
            return cls._single(float(log), 1.0)
        return cls(log, np.ones(log.shape), np.zeros(log.shape, dtype=bool))

    @classmethod
    def of(cls, value: ArrayLike) -> "Ratio":
        value = floats(value)
        if not value.ndim:
            return cls._single(*_signed_log(float(value)))
        with np.errstate(divide="ignore"):
            return cls(np.log(np.abs(value)), np.sign(value), np.zeros(value.shape, dtype=bool))

    @classmethod
    def _single(cls, log: float, sign: float, pole: bool = False) -> "Ratio":
        """NumPy's scalars act as arrays do, and are far quicker than arrays of no dimensions."""
        parts: tuple[Any, ...] = np.float64(log), np.float64(sign), np.bool_(pole)
        return cls(*parts)

    @property
    def valid(self) -> NDArray[np.bool_]:
        """Where the value could be a mean wait."""
        return (self.sign >= 0) & ~self.pole

    def __mul__(self, other: "Ratio") -> "Ratio":
        return Ratio(self.log + other.log, self.sign * other.sign, self.pole | other.pole)

    def inverse(self) -> "Ratio":
        if not self.log.ndim:
            sign = float(self.sign)
            return Ratio._single(
                -float(self.log), -1 if sign < 0 else 1, bool(self.pole) or sign <= 0
            )
        return Ratio(-self.log, np.where(self.sign < 0, -1.0, 1.0), self.pole | (self.sign <= 0))


Term = tuple[ArrayLike, Callable[[], Ratio]]


def linear(*terms: Term) -> Ratio:
    """Σ weight·block, scaled by its largest term. A block of weight zero is never computed."""
    used = [(weight, block()) for weight, block in terms if _counts(weight)]
    if not used:
        return Ratio.of(0.0)
    single: list[tuple[float, Ratio]] = []
    for weight, block in used:
        if isinstance(weight, float | int) and not block.log.ndim:
            single.append((weight, block))
    if len(single) == len(used):  # the same sum without arrays, for one queue
        logs = [math.log(abs(w)) + float(b.log) for w, b in single]
        most = max(logs)
        log, sign = _signed_log(
            sum(
                math.copysign(1 if own == most else math.exp(own - most), w) * float(b.sign)
                for own, (w, b) in zip(logs, single, strict=True)
            )
        )
        return Ratio._single(log + most, sign)
    parts = [Ratio.of(weight) * block for weight, block in used]
    top = reduce(np.maximum, (part.log for part in parts))
    with np.errstate(invalid="ignore"):  # ∞ − ∞, if nobody waits in one of the blocks
        total = sum(p.sign * np.exp(np.where(p.log == top, 0, p.log - top)) for p in parts)
    return Ratio.of(total) * Ratio.from_log(top)


def _counts(weight: ArrayLike) -> bool:
    return bool(weight if isinstance(weight, float) else np.count_nonzero(weight))


def _signed_log(value: float) -> tuple[float, float]:
    if value == 0 or math.isnan(value):
        return (-math.inf, 0.0) if value == 0 else (value, value)
    return math.log(abs(value)), math.copysign(1, value)


def harmonic(numerator: float, *terms: Term) -> Ratio:
    """numerator / Σ (weight / block). With a negative weight the sum can pass through zero."""

    def inverted(block: Callable[[], Ratio]) -> Callable[[], Ratio]:
        return lambda: block().inverse()

    if numerator == 0:
        return Ratio.of(0.0)
    denominator = linear(*((weight, inverted(block)) for weight, block in terms))
    return Ratio.of(numerator) * denominator.inverse()
