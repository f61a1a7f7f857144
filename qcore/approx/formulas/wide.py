"""Floating-point numbers whose exponent has almost no limit.

With thousands of servers in light traffic the M/M/s wait is far below the smallest double, and a
formula that multiplies it still has a relative error. Within the range of doubles the results
are those of doubles, so that ``floor(1 / 0.25)`` is 4. Callers silence NumPy's warnings.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from qcore._util.arrays import Floats, floats

_LOG_2 = math.log(2)
_HUGE = 1e15  # past this exponent a number is infinite, or zero
_DOUBLE = 1000  # within this exponent a double holds it


class Wide(NamedTuple):
    """mantissa × 2^exponent, as arrays. A zero has an exponent below that of any other number."""

    mantissa: Floats
    exponent: Floats

    @property
    def double(self) -> Floats:
        """The nearest double, which may be zero or infinite."""
        return np.ldexp(self.mantissa, np.clip(self.exponent, -4000, 4000).astype(np.int32))

    @property
    def log(self) -> Floats:
        """The logarithm of the absolute value."""
        return floats(np.log(2 * np.abs(self.mantissa)) + (self.exponent - 1) * _LOG_2)


def of(value: ArrayLike, exponent: Floats | float = 0.0) -> Wide:
    mantissa, more = np.frexp(np.asarray(value, dtype=float))
    return Wide(mantissa, exponent + more - 1e300 * (mantissa == 0))


def from_log(log: Floats, sign: Floats | float = 1.0) -> Wide:
    exponent = np.floor(np.minimum(np.maximum(log / _LOG_2, -_HUGE), _HUGE))
    return of(sign * np.exp(log - exponent * _LOG_2), exponent)


def choose(condition: ArrayLike, then: Wide, otherwise: Wide) -> Wide:
    return Wide(*(np.where(condition, a, b) for a, b in zip(then, otherwise, strict=True)))


def negative(x: Wide) -> Wide:
    return Wide(-x.mantissa, x.exponent)


def add(x: Wide, y: Wide) -> Wide:
    top = np.maximum(x.exponent, y.exponent)
    return of(x.mantissa * np.exp2(x.exponent - top) + y.mantissa * np.exp2(y.exponent - top), top)


def subtract(x: Wide, y: Wide) -> Wide:
    return add(x, negative(y))


def multiply(x: Wide, y: Wide) -> Wide:
    return of(x.mantissa * y.mantissa, x.exponent + y.exponent)


def divide(x: Wide, y: Wide) -> Wide:
    return of(x.mantissa / y.mantissa, x.exponent - y.exponent)


def power(x: Wide, y: Wide) -> Wide:
    exponent = y.double
    plain, log = of(np.power(x.double, exponent)), exponent * x.log
    fits = ~np.isfinite(log) | ((np.abs(log) < 700) & (np.abs(x.exponent) < _DOUBLE))
    if fits.all():
        return plain
    return choose(fits, plain, from_log(log, np.power(np.sign(x.mantissa), exponent)))


def exp(x: Wide) -> Wide:
    value = x.double
    return choose(np.abs(value) < 700, of(np.exp(value)), from_log(value))


def log(x: Wide, base: float = math.e) -> Wide:
    plain = {2.0: np.log2, 10.0: np.log10}.get(base, np.log)(x.double)
    far = np.where(x.mantissa < 0, np.nan, x.log / math.log(base))
    return of(np.where(np.abs(x.exponent) < _DOUBLE, plain, far))


def gap(x: Wide, y: Wide) -> Floats:
    """A number with the sign of x − y, which is 0 between equal infinities too."""
    same = np.isinf(x.mantissa) & (x.mantissa == y.mantissa)
    return np.where(same, 0, subtract(x, y).mantissa)
