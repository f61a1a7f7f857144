"""What every law of a non-negative time offers."""

import dataclasses
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from qcore import checks
from qcore.arrays import Floats, floats, plain
from qcore.errors import InvalidInputError, NotAvailableError

# Means outside this range would overflow in second and third moments.
SMALLEST_MEAN, LARGEST_MEAN = 1e-100, 1e100


class Distribution(ABC):
    """The law of a time. ``scv`` is its squared coefficient of variation, variance / mean².

    Public methods take a number or an array. Subclasses are frozen dataclasses and supply the
    underscored kernels, which see only finite, non-negative arrays.
    """

    if TYPE_CHECKING:  # each is a field in some subclasses and a property in others

        @property
        def mean(self) -> float: ...

        @property
        def scv(self) -> float: ...

    @property
    @abstractmethod
    def symbol(self) -> str:
        """The law's letter in Kendall notation."""

    @property
    def variance(self) -> float:
        return self.scv * self.mean**2

    @property
    def phases(self) -> int | None:
        """The number of exponential phases, or None if the law is not phase-type."""
        return None

    def phase_type(self) -> tuple[Floats, Floats]:
        """The initial probabilities and the sub-generator. Check ``phases`` before asking."""
        raise NotAvailableError(f"{self!r} is not phase-type. two_moment(mean, scv) gives one.")

    def with_mean(self, mean: float) -> Self:
        """The same shape on another time scale."""
        law: Any = self
        rescaled: Self = dataclasses.replace(law, mean=mean)
        return rescaled

    def cdf(self, t: ArrayLike) -> Any:
        """P(X ≤ t)."""
        return _extended(self._cdf, t, below=0.0, at_infinity=1.0)

    def sf(self, t: ArrayLike) -> Any:
        """P(X > t), with relative accuracy in the tail."""
        return _extended(self._sf, t, below=1.0, at_infinity=0.0)

    def pdf(self, t: ArrayLike) -> Any:
        """The density."""
        return _extended(self._pdf, t, below=0.0, at_infinity=0.0)

    def excess(self, t: ArrayLike) -> Any:
        """E[(X − t)⁺], the integral of ``sf`` from t on."""
        shortfall = np.maximum(-checks.numbers("t", t), 0)
        inside = _extended(self._excess, t, below=self.mean, at_infinity=0.0)
        return plain(np.maximum(inside, 0) + shortfall)

    def quantile(self, p: ArrayLike) -> Any:
        """The least t with P(X ≤ t) ≥ p."""
        with np.errstate(divide="ignore"):
            return plain(self._quantile(checks.probabilities("p", p)))

    @abstractmethod
    def moment(self, order: int) -> float:
        """E[X^order]."""

    @abstractmethod
    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        """``size`` independent draws from ``rng``."""

    @abstractmethod
    def _sf(self, t: Floats) -> ArrayLike: ...

    @abstractmethod
    def _pdf(self, t: Floats) -> ArrayLike: ...

    @abstractmethod
    def _excess(self, t: Floats) -> ArrayLike: ...

    def _cdf(self, t: Floats) -> ArrayLike:
        return 1 - floats(self._sf(t))

    def _quantile(self, p: Floats) -> ArrayLike:
        """Bisection, inside the bound that Cantelli's inequality gives."""
        level = np.where(p < 1, p, 0.5)
        low = np.zeros_like(level)
        high = self.mean * (1 + np.sqrt(self.scv * level / (1 - level)))
        for _ in range(64):
            middle = (low + high) / 2
            reached = np.asarray(self._sf(middle)) <= 1 - level
            low, high = np.where(reached, low, middle), np.where(reached, middle, high)
        return np.where(p == 0, 0.0, np.where(p < 1, high, np.inf))

    def _store(self, **fields: object) -> None:
        """Keep checked values on a frozen instance."""
        for name, value in fields.items():
            object.__setattr__(self, name, value)


def checked_mean(value: object, name: str = "mean") -> float:
    """A positive mean time on a scale that doubles can carry through the formulas."""
    mean = checks.positive(name, value)
    if not SMALLEST_MEAN <= mean <= LARGEST_MEAN:
        raise InvalidInputError(
            f"{name} is {mean:g}, outside {SMALLEST_MEAN:g} to {LARGEST_MEAN:g}. "
            "Choose a unit of time that brings it nearer to 1."
        )
    return mean


def checked_scv(value: object) -> float:
    """A positive squared coefficient of variation of a size that the formulas can resolve."""
    scv = checks.non_negative("scv", value)
    if not 1e-9 <= scv <= 1e9:
        raise InvalidInputError(
            f"scv (the squared coefficient of variation of the times) is {scv:g}. "
            "Give a value from 1e-9 to 1e9, or use Deterministic for constant times."
        )
    return scv


def _extended(
    kernel: Callable[[Floats], ArrayLike], t: ArrayLike, below: float, at_infinity: float
) -> Any:
    times = checks.numbers("t", t)
    inside = (times >= 0) & np.isfinite(times)
    with np.errstate(divide="ignore", over="ignore"):
        values = kernel(np.where(inside, times, 0.0))
    return plain(np.where(inside, values, np.where(times < 0, below, at_infinity)))
