"""The normal law, cut off at zero so that no time is negative."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from qcore._util.arrays import Floats, floats
from qcore.distributions.base import GivenByMoments
from qcore.errors import InvalidInputError

LARGEST_SCV = 0.95  # it tends to 1 as the cut leaves only the far tail, which is exponential


def _mean_above(z: ArrayLike) -> Floats:
    """E[Z − z | Z > z] for a standard normal Z."""
    return floats(math.sqrt(2 / math.pi) / special.erfcx(floats(z) / math.sqrt(2)) - floats(z))


@dataclass(frozen=True, kw_only=True)
class CutNormal(GivenByMoments):
    """The part of a normal law above zero. The mean and the scv are those of that part."""

    symbol = "Normal"
    _least = 0.0
    _light_tail = True
    _largest_scv = LARGEST_SCV

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.scv > LARGEST_SCV:
            raise InvalidInputError(
                f"The variability c² is {self.scv:g}, but a normal law cut off at zero needs one "
                f"of at most {LARGEST_SCV}. Lower it, or choose a lognormal or gamma law."
            )

    @cached_property
    def _cut(self) -> float:
        """Where zero lies, in standard deviations from the centre of the bell."""
        from scipy.optimize import brentq

        def surplus(z: float) -> float:
            above = float(_mean_above(z))
            return (1 - (above + z) * above) / above**2 - self.scv

        return float(brentq(surplus, -1e5, 8, xtol=1e-14, maxiter=200))

    @cached_property
    def _sigma(self) -> float:
        return self.mean / float(_mean_above(self._cut))

    def moment(self, order: int) -> float:
        moments = [1.0, self.mean]
        for k in range(1, order):
            moments.append(self._sigma * (k * self._sigma * moments[-2] - self._cut * moments[-1]))
        return moments[order]

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        return floats(self._quantile(rng.random(size)))

    def _log_sf(self, t: Floats) -> Floats:
        return floats(special.log_ndtr(-self._cut - t / self._sigma) - special.log_ndtr(-self._cut))

    def _cdf(self, t: Floats) -> ArrayLike:
        """Near zero, by the integral of the density, since the two logarithms cancel there."""
        nodes, weights = np.polynomial.legendre.leggauss(5)
        near = floats(self._pdf(t[..., None] * (1 + nodes) / 2)) @ weights * t / 2
        close = t * (1 + abs(self._cut)) < 0.1 * self._sigma
        return np.where(close, near, -np.expm1(self._log_sf(t)))

    def _sf(self, t: Floats) -> ArrayLike:
        return np.exp(self._log_sf(t))

    def _pdf(self, t: Floats) -> ArrayLike:
        exponent = -((self._cut + t / self._sigma) ** 2) / 2 - special.log_ndtr(-self._cut)
        return np.exp(exponent) / (self._sigma * math.sqrt(2 * math.pi))

    def _excess(self, t: Floats) -> ArrayLike:
        z = np.minimum(self._cut + t / self._sigma, 100)
        return self._sigma * _mean_above(z) * np.exp(self._log_sf(t))

    def _quantile(self, p: Floats) -> ArrayLike:
        z = -special.ndtri_exp(np.log1p(-p) + special.log_ndtr(-self._cut))
        return np.where(p > 0, self._sigma * np.maximum(z - self._cut, 0), 0.0)
