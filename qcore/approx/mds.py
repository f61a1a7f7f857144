"""Closed forms for the ratio EW(M/D/s) / EW(M/M/s). Numbers refer to Kimura (1992).

Everything here broadcasts over ``servers`` ≥ 1 and 0 < ``rho`` < 1.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from qcore._util.arrays import Floats, floats

# Kimura's tuned constants; (3.18) ties them together.
_PRODUCT = 25.6
_ALPHA = 2.2
_BETA = math.sqrt(_PRODUCT / _ALPHA)


def cosmetatos_term(servers: ArrayLike, rho: ArrayLike) -> Floats:
    """f(s)·g(ρ) of (3.4) and (3.5): nothing for one server, and nothing in heavy traffic."""
    rho = floats(rho)
    return _f(floats(servers)) * (1 - rho) / rho


def cosmetatos_ratio(servers: ArrayLike, rho: ArrayLike) -> Floats:
    """Cosmetatos' ½(1 + f·g). It grows without bound as s → ∞ or ρ → 0."""
    return (1 + cosmetatos_term(servers, rho)) / 2


def kimura_ratio(servers: ArrayLike, rho: ArrayLike) -> Floats:
    """Kimura's ½(1 + f·g·h) of (3.12) to (3.18).

    The correction h is 0/0 at s = 1, where f = 0 makes the ratio ½ whatever h is. Each
    1 − e^(−x) is taken with expm1, since in light traffic it multiplies a huge g.
    """
    s, rho = np.maximum(floats(servers), 2), floats(rho)
    odds = rho / (1 - rho)
    a = _PRODUCT * (odds / np.expm1(-odds * _BETA)) ** 2
    b = (s - 1) / ((s + 1) * _f(s) * _xi(s, _ALPHA))
    h = _xi(s, a) * -np.expm1(-odds * b)
    return floats((1 + cosmetatos_term(servers, rho) * h) / 2)


def _f(s: Floats) -> Floats:
    return floats((s - 1) * (np.sqrt(4 + 5 * s) - 2) / (16 * s))


def _xi(s: Floats, x: Floats | float) -> Floats:
    return floats(np.sqrt(-np.expm1(-2 * x / (s - 1))))
