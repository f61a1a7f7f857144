"""The gamma family: exponential, Erlang and gamma times."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from qcore._util import checks
from qcore._util.arrays import Floats
from qcore.distributions import transforms
from qcore.distributions.base import Distribution, GivenByMoments, checked_mean, checked_scv
from qcore.distributions.transforms import Numbers


class GammaFamily(Distribution):
    """Shape 1/scv and rate shape/mean. A whole shape is a chain of exponential stages."""

    _least = 0.0
    _light_tail = True

    @property
    def shape(self) -> float:
        """The shape parameter, 1/scv. For an Erlang law it is the number of stages."""
        shape = 1 / self.scv
        return float(round(shape)) if math.isclose(shape, round(shape), rel_tol=1e-12) else shape

    @property
    def stage_rate(self) -> float:
        """The rate parameter, shape / mean. For an Erlang law it is the rate of each stage."""
        return self.shape / self.mean

    @property
    def phases(self) -> int | None:
        return int(self.shape) if self.shape.is_integer() else None

    @property
    def symbol(self) -> str:
        return {None: "Gamma", 1: "M"}.get(self.phases, f"E{self.phases}")

    def phase_type(self) -> tuple[Floats, Floats]:
        if (stages := self.phases) is None:
            return super().phase_type()
        return np.eye(1, stages)[0], self.stage_rate * (np.eye(stages, k=1) - np.eye(stages))

    def moment(self, order: int) -> float:
        return math.prod((self.shape + i) / self.stage_rate for i in range(order))

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        if self.shape == 1:
            return rng.standard_exponential(size) * self.mean
        return rng.standard_gamma(self.shape, size) / self.stage_rate

    def _cdf(self, t: Floats) -> ArrayLike:
        return special.gammainc(self.shape, self.stage_rate * t)

    def _sf(self, t: Floats) -> ArrayLike:
        return special.gammaincc(self.shape, self.stage_rate * t)

    def _pdf(self, t: Floats) -> ArrayLike:
        x = self.stage_rate * t
        log_density = special.xlogy(self.shape - 1, x) - x - math.lgamma(self.shape)
        return self.stage_rate * np.exp(log_density)

    def _excess(self, t: Floats) -> ArrayLike:
        x = self.stage_rate * t
        above = self.mean * special.gammaincc(self.shape + 1, x)
        return above - t * special.gammaincc(self.shape, x)

    def _quantile(self, p: Floats) -> ArrayLike:
        return special.gammaincinv(self.shape, p) / self.stage_rate

    def _transform(self, z: Numbers) -> Numbers:
        return -self.shape * transforms.log1p(z / self.stage_rate)

    def _squared_excess(self, t: Floats) -> Floats:
        shares = [special.gammaincc(self.shape + k, self.stage_rate * t) for k in range(3)]
        return self._squared_excess_from(t, shares)


@dataclass(frozen=True, kw_only=True)
class Exponential(GammaFamily):
    """Memoryless times, the M of Kendall notation: P(X > t) = exp(−t/mean), and scv is 1.

    As interarrival times they make a Poisson process of rate 1/mean.

    Parameters
    ----------
    mean
        The mean time, above 0. For a rate λ, give 1/λ.

    Examples
    --------
    >>> import qcore
    >>> gaps = qcore.Exponential(mean=60 / 20)  # minutes, for 20 arrivals an hour
    >>> round(gaps.sf(5), 3)  # the chance of 5 minutes without an arrival
    0.189
    """

    mean: float
    scv = 1.0

    def __post_init__(self) -> None:
        self._store(mean=checked_mean(self.mean))


@dataclass(frozen=True, kw_only=True)
class Erlang(GammaFamily):
    """The sum of k equal exponential stages, Ek in Kendall notation. Its scv is 1/k.

    One stage is exponential, and many stages come close to a constant.

    Parameters
    ----------
    mean
        The mean of the whole sum, not of one stage.
    stages
        The number k of stages, a whole number of 1 or more.

    Examples
    --------
    >>> import qcore
    >>> service = qcore.Erlang(mean=8, stages=4)
    >>> service.scv, service.symbol, round(service.quantile(0.9), 1)
    (0.25, 'E4', 13.4)
    """

    mean: float
    stages: int

    def __post_init__(self) -> None:
        self._store(mean=checked_mean(self.mean), stages=checks.whole("stages", self.stages))
        checked_scv(self.scv)

    @property
    def scv(self) -> float:
        return 1 / self.stages


@dataclass(frozen=True, kw_only=True)
class Gamma(GammaFamily, GivenByMoments):
    """Gamma times, of shape 1/scv and scale mean · scv. A whole shape gives an Erlang law.

    Parameters
    ----------
    mean
        The mean time, above 0.
    scv
        The squared coefficient of variation of the times, variance / mean², from 1e-9 to 1e9.

    Examples
    --------
    >>> import qcore
    >>> service = qcore.Gamma(mean=8, scv=0.4)
    >>> service.shape, round(service.cdf(8), 3)
    (2.5, 0.584)
    """
