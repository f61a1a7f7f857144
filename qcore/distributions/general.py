"""Laws with no phase structure: constant, uniform, lognormal and Weibull times."""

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
from qcore.distributions import transforms
from qcore.distributions.base import Distribution, GivenByMoments, checked_mean
from qcore.distributions.transforms import Numbers
from qcore.errors import InvalidInputError, NotAvailableError, Remedy, arg


@dataclass(frozen=True, kw_only=True)
class Deterministic(Distribution):
    """Constant times, the D of Kendall notation. Its scv is 0, and it has no density.

    Parameters
    ----------
    mean
        The length of every time, above 0.

    Examples
    --------
    >>> import qcore
    >>> queue = qcore.Queue(qcore.Exponential(mean=2), qcore.Deterministic(mean=1))
    >>> round(qcore.solve(queue).mean_wait, 6)  # half of the wait with exponential service
    0.5
    """

    mean: float
    scv = 0.0
    symbol = "D"
    _linear_between_corners = True

    def __post_init__(self) -> None:
        self._store(mean=checked_mean(self.mean))

    def moment(self, order: int) -> float:
        return self.mean**order

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        return np.full(size, self.mean)

    def _sf(self, t: Floats) -> ArrayLike:
        return np.where(t < self.mean, 1.0, 0.0)

    def _pdf(self, t: Floats) -> ArrayLike:
        raise NotAvailableError("A constant time has no density. Use cdf instead.")

    def _excess(self, t: Floats) -> ArrayLike:
        return np.maximum(self.mean - t, 0)

    def _quantile(self, p: Floats) -> ArrayLike:
        return np.full_like(p, self.mean)

    @property
    def _atoms(self) -> tuple[Floats, Floats]:
        return np.array([self.mean]), np.ones(1)

    def _transform(self, z: Numbers) -> Numbers:
        return np.zeros_like(z)

    def _squared_excess(self, t: Floats) -> Floats:
        return np.maximum(self.mean - t, 0) ** 2


@dataclass(frozen=True, kw_only=True)
class Uniform(Distribution):
    """Times spread evenly over a range. Its scv is at most 1/3.

    Parameters
    ----------
    low
        The shortest time, 0 or more.
    high
        The longest time, above ``low``.

    Examples
    --------
    >>> import qcore
    >>> service = qcore.Uniform(low=2, high=6)
    >>> service.mean, service.cdf(3)
    (4.0, 0.25)
    """

    low: float
    high: float
    symbol = "U"
    _linear_between_corners = True

    def __post_init__(self) -> None:
        self._store(low=checks.non_negative("low", self.low), high=checked_mean(self.high, "high"))
        if self.high <= self.low:
            raise InvalidInputError(
                f"{arg('high')} is {self.high:g}, but must exceed low ({self.low:g}).",
                "Raise it",
                Remedy("use Deterministic for constant times"),
            )

    @property
    def mean(self) -> float:
        return (self.low + self.high) / 2

    @property
    def scv(self) -> float:
        return (self.width / self.mean) ** 2 / 12

    @property
    def width(self) -> float:
        """The length of the range, high − low."""
        return self.high - self.low

    def with_mean(self, mean: float) -> Self:
        factor = checked_mean(mean) / self.mean
        return type(self)(low=self.low * factor, high=self.high * factor)

    def moment(self, order: int) -> float:
        return sum(self.low**i * self.high ** (order - i) for i in range(order + 1)) / (order + 1)

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        return rng.uniform(self.low, self.high, size)

    def _sf(self, t: Floats) -> ArrayLike:
        return np.clip((self.high - t) / self.width, 0, 1)

    def _pdf(self, t: Floats) -> ArrayLike:
        return np.where((self.low <= t) & (t <= self.high), 1 / self.width, 0.0)

    def _excess(self, t: Floats) -> ArrayLike:
        return np.maximum(self.low - t, 0) + self.width * np.square(self._sf(t)) / 2

    def _quantile(self, p: Floats) -> ArrayLike:
        return np.where(p == 1, self.high, self.low + p * self.width)

    def _transform(self, z: Numbers) -> Numbers:
        return transforms.uniform(z * self.width)

    def _squared_excess(self, t: Floats) -> Floats:
        most, least = np.maximum(self.high - t, 0), np.maximum(self.low - t, 0)
        return floats(self.sf(t) * (most**2 + most * least + least**2) / 3)


@dataclass(frozen=True, kw_only=True)
class Lognormal(GivenByMoments):
    """Times whose logarithm is normal: a long right tail, as calls and repairs often have.

    Both parameters describe the times themselves. Those of the logarithm are the attributes ``mu``
    and ``sigma``.

    Parameters
    ----------
    mean
        The mean time, above 0.
    scv
        The squared coefficient of variation of the times, variance / mean², from 1e-9 to 1e9.

    Examples
    --------
    >>> import qcore
    >>> calls = qcore.Lognormal(mean=3, scv=1)
    >>> round(calls.quantile(0.5), 2), round(calls.sigma, 3)
    (2.12, 0.833)
    """

    symbol = "LN"
    _least = 0.0

    @property
    def sigma(self) -> float:
        """The standard deviation of the logarithm."""
        return math.sqrt(math.log1p(self.scv))

    @property
    def mu(self) -> float:
        """The mean of the logarithm."""
        return math.log(self.mean) - self.sigma**2 / 2

    def moment(self, order: int) -> float:
        return math.exp(order * self.mu + (order * self.sigma) ** 2 / 2)

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        return rng.lognormal(self.mu, self.sigma, size)

    def _score(self, t: Floats) -> Floats:
        return (np.log(t) - self.mu) / self.sigma

    def _cdf(self, t: Floats) -> ArrayLike:
        return special.ndtr(self._score(t))

    def _sf(self, t: Floats) -> ArrayLike:
        return special.ndtr(-self._score(t))

    def _pdf(self, t: Floats) -> ArrayLike:
        normal = np.exp(-(self._score(t) ** 2) / 2) / math.sqrt(2 * math.pi)
        return normal / (self.sigma * np.where(t > 0, t, 1.0))

    def _excess(self, t: Floats) -> ArrayLike:
        score = self._score(t)
        return self.mean * special.ndtr(self.sigma - score) - t * special.ndtr(-score)

    def _quantile(self, p: Floats) -> ArrayLike:
        return np.exp(self.mu + self.sigma * special.ndtri(p))

    def _transform(self, z: Numbers) -> Numbers:
        return transforms.lognormal(self.mu, self.sigma, z)

    def _squared_excess(self, t: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            score = self._score(t)
        shares = [special.ndtr(k * self.sigma - score) for k in range(3)]
        return self._squared_excess_from(t, shares)


@dataclass(frozen=True, kw_only=True)
class Weibull(GivenByMoments):
    """Times with P(X > t) = exp(−(t/scale)^shape).

    The attributes ``shape`` and ``scale`` follow from the mean and the scv. With an scv below 1, a
    time is the likelier to end the longer it has lasted; above 1, the less likely.

    Parameters
    ----------
    mean
        The mean time, above 0.
    scv
        The squared coefficient of variation of the times, variance / mean², from 1e-9 to 1e9.

    Examples
    --------
    >>> import qcore
    >>> patience = qcore.Weibull(mean=2, scv=5)
    >>> round(patience.shape, 6), round(patience.scale, 6)
    (0.5, 1.0)
    """

    symbol = "Weibull"
    _least = 0.0

    @cached_property
    def shape(self) -> float:
        """The shape parameter: 1 is exponential, and below 1 the tail is heavier."""
        from scipy.optimize import brentq  # a tenth of a second that most visits never need

        def surplus(x: float) -> float:
            return math.lgamma(1 + 2 * x) - 2 * math.lgamma(1 + x) - math.log1p(self.scv)

        return 1.0 if self.scv == 1 else 1 / brentq(surplus, 1e-6, 30, xtol=1e-18, rtol=1e-15)

    @property
    def scale(self) -> float:
        """The scale parameter, the time that a share 1/e of all times exceed."""
        return self.mean / math.gamma(1 + 1 / self.shape)

    def moment(self, order: int) -> float:
        return self.scale**order * math.gamma(1 + order / self.shape)

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        return self.scale * rng.weibull(self.shape, size)

    def _hazard(self, t: Floats) -> Floats:
        """The cumulative hazard, held where its exponential has long underflowed."""
        return np.minimum((t / self.scale) ** self.shape, 1e4)

    def _cdf(self, t: Floats) -> ArrayLike:
        return -np.expm1(-self._hazard(t))

    def _sf(self, t: Floats) -> ArrayLike:
        return np.exp(-self._hazard(t))

    def _pdf(self, t: Floats) -> ArrayLike:
        hazard = self._hazard(t)
        return self.shape / self.scale * np.exp(special.xlogy(1 - 1 / self.shape, hazard) - hazard)

    def _excess(self, t: Floats) -> ArrayLike:
        hazard = self._hazard(t)
        above = self.mean * special.gammaincc(1 + 1 / self.shape, hazard)
        return above - t * np.exp(-hazard)

    def _quantile(self, p: Floats) -> ArrayLike:
        return self.scale * (-np.log1p(-p)) ** (1 / self.shape)

    @property
    def _memoryless(self) -> bool:
        return self.scv == 1

    @property
    def _light_tail(self) -> bool:
        return self.shape >= 1

    def _transform(self, z: Numbers) -> Numbers:
        return transforms.weibull(self.shape, self.scale, self.mean, z)

    def _squared_excess(self, t: Floats) -> Floats:
        with np.errstate(over="ignore"):
            shares = [special.gammaincc(1 + k / self.shape, self._hazard(t)) for k in range(3)]
        return self._squared_excess_from(t, shares)
