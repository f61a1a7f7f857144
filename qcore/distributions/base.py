"""What every law of a non-negative time offers."""

from __future__ import annotations

import dataclasses
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from functools import cached_property
from importlib import import_module
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from qcore._util import checks
from qcore._util.arrays import Floats, floats, plain
from qcore.distributions import numerical, transforms
from qcore.distributions.transforms import Numbers
from qcore.errors import InvalidInputError, NotAvailableError, Remedy, arg

# Means outside this range would overflow in second and third moments.
SMALLEST_MEAN, LARGEST_MEAN = 1e-100, 1e100


class Distribution(ABC):
    """The law of a time: between arrivals, of a service, or of a customer's patience.

    This is the type that all laws share. Make one with ``Exponential``, ``Deterministic``,
    ``Erlang``, ``Gamma``, ``Lognormal``, ``Weibull``, ``Uniform``, ``Hyperexponential``,
    ``PhaseType``, ``Pareto``, ``Discrete``, ``Empirical``, ``two_moment`` or ``from_scipy``. Laws
    are frozen, and are given by times in any one unit, never by rates.

    Attributes
    ----------
    mean
        The mean time.
    scv
        The squared coefficient of variation, variance / mean²: 0 for constant times, 1 for
        exponential ones, and more for burstier ones. A heavy tail can make it infinite.

    Examples
    --------
    >>> import qcore
    >>> service = qcore.Erlang(mean=8, stages=2)
    >>> isinstance(service, qcore.Distribution)
    True
    >>> service.mean, service.scv, service.variance
    (8.0, 0.5, 32.0)
    """

    if TYPE_CHECKING:  # each is a field in some subclasses and a property in others

        @property
        def mean(self) -> float: ...

        @property
        def scv(self) -> float: ...

    @staticmethod
    def from_scipy(distribution: Any) -> Distribution:
        """Make a law from any distribution of ``scipy.stats`` that takes no negative value.

        Parameters
        ----------
        distribution
            A frozen distribution, that is, one with its parameters. Its mean must be finite.

        Returns
        -------
        Distribution
            A law for every solver and simulator that takes a general one. Its moments are found by
            quadrature. A discrete distribution gives a ``Discrete``.

        Examples
        --------
        >>> import qcore
        >>> import scipy.stats
        >>> service = qcore.Distribution.from_scipy(scipy.stats.triang(0.5, 1, 2))
        >>> round(service.mean, 6), round(service.variance, 6)
        (2.0, 0.166667)
        """
        # By name, because that module builds on this one.
        law: Distribution = import_module("qcore.distributions.borrowed").from_scipy(distribution)
        return law

    @property
    @abstractmethod
    def symbol(self) -> str:
        """The law's letter in Kendall notation."""

    @property
    def variance(self) -> float:
        """The variance of the time, scv · mean²."""
        return self.scv * self.mean**2

    @property
    def phases(self) -> int | None:
        """The number of exponential phases, or None if the law is not phase-type."""
        return None

    def phase_type(self) -> tuple[Floats, Floats]:
        """The law as the time that a Markov chain takes to leave its phases.

        Returns
        -------
        initial, generator
            Arrays: the probability of starting in each phase, and the rates between phases.

        Raises
        ------
        NotAvailableError
            If the law is not phase-type, that is, if ``phases`` is None.

        Examples
        --------
        >>> import qcore
        >>> initial, generator = qcore.Erlang(mean=1, stages=2).phase_type()
        >>> initial.tolist(), generator.tolist()
        ([1.0, 0.0], [[-2.0, 2.0], [0.0, -2.0]])
        """
        raise NotAvailableError(
            f"{self!r} is not phase-type.", Remedy("two_moment(mean, scv) gives one")
        )

    def with_mean(self, mean: float) -> Self:
        """The same shape on another time scale.

        Parameters
        ----------
        mean
            The new mean, above 0.

        Returns
        -------
        Distribution
            A new law of the same kind, with the same scv.

        Examples
        --------
        >>> import qcore
        >>> qcore.Uniform(low=1, high=3).with_mean(120)  # from minutes to seconds
        Uniform(low=60.0, high=180.0)
        """
        law: Any = self
        rescaled: Self = dataclasses.replace(law, mean=mean)
        return rescaled

    def cdf(self, t: ArrayLike) -> Any:
        """The distribution function, P(X ≤ t).

        Parameters
        ----------
        t
            A time, or an array of times.

        Returns
        -------
        float or array
            The share of times that are at most ``t``.

        Examples
        --------
        >>> import qcore
        >>> qcore.Exponential(mean=8).cdf([4, 8, 16]).round(3).tolist()
        [0.393, 0.632, 0.865]
        """
        return _extended(self._cdf, t, below=0.0, at_infinity=1.0)

    def sf(self, t: ArrayLike) -> Any:
        """The survival function, P(X > t). Unlike 1 − cdf, it keeps its digits far in the tail.

        Parameters
        ----------
        t
            A time, or an array of times.

        Returns
        -------
        float or array
            The share of times that exceed ``t``.

        Examples
        --------
        >>> import qcore
        >>> print(f"{qcore.Exponential(mean=1).sf(50):.3g}")
        1.93e-22
        """
        return _extended(self._sf, t, below=1.0, at_infinity=0.0)

    def pdf(self, t: ArrayLike) -> Any:
        """The probability density.

        Parameters
        ----------
        t
            A time, or an array of times.

        Returns
        -------
        float or array
            The slope of ``cdf`` at ``t``.

        Raises
        ------
        NotAvailableError
            For ``Deterministic``, ``Discrete`` and ``Empirical``, which have no density.

        Examples
        --------
        >>> import qcore
        >>> qcore.Uniform(low=2, high=6).pdf([1, 3]).tolist()
        [0.0, 0.25]
        """
        return _extended(self._pdf, t, below=0.0, at_infinity=0.0)

    def excess(self, t: ArrayLike) -> Any:
        """The mean amount by which the time exceeds t, E[max(X − t, 0)].

        Parameters
        ----------
        t
            A time, or an array of times.

        Returns
        -------
        float or array
            The integral of ``sf`` from ``t`` on. Divide it by ``sf(t)`` for the mean time that
            remains of a service that has already lasted ``t``.

        Examples
        --------
        >>> import qcore
        >>> call = qcore.Exponential(mean=8)
        >>> round(call.excess(5) / call.sf(5), 6)  # no memory: 8 minutes still remain
        8.0
        """
        shortfall = np.maximum(-checks.numbers("t", t), 0)
        inside = _extended(self._excess, t, below=self.mean, at_infinity=0.0)
        return plain(np.maximum(inside, 0) + shortfall)

    def quantile(self, p: ArrayLike) -> Any:
        """The inverse of the distribution function.

        Parameters
        ----------
        p
            A probability from 0 to 1, or an array of them.

        Returns
        -------
        float or array
            The least t with P(X ≤ t) ≥ ``p``.

        Examples
        --------
        >>> import qcore
        >>> round(qcore.Exponential(mean=8).quantile(0.5), 2)  # the median is below the mean
        5.55
        """
        with np.errstate(divide="ignore"):
            return plain(self._quantile(checks.probabilities("p", p)))

    @abstractmethod
    def moment(self, order: int) -> float:
        """A moment about zero, E[X^order].

        Parameters
        ----------
        order
            A whole number: 1 gives the mean, and 2 the mean square.

        Returns
        -------
        float
            The mean of the time raised to that power.

        Examples
        --------
        >>> import qcore
        >>> qcore.Exponential(mean=2).moment(2)
        8.0
        """

    @abstractmethod
    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        """Draw independent times at random.

        Parameters
        ----------
        rng
            A NumPy generator. Seed it to get the same draws again.
        size
            How many to draw.

        Returns
        -------
        array
            ``size`` times.

        Examples
        --------
        >>> import qcore
        >>> import numpy as np
        >>> times = qcore.Exponential(mean=8).sample(np.random.default_rng(1), 100_000)
        >>> times.shape, round(times.mean())
        ((100000,), 8)
        """

    # Subclasses are frozen dataclasses and supply these kernels, which see only finite,
    # non-negative arrays.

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

    # What the solvers ask of a law. Each has a general form here, and a subclass overrides it
    # where it has a formula. A law takes only certain values, its atoms, or else has a density.

    _linear_between_corners = False  # whether P(X > t) is a straight line between ``_corners``

    @property
    def _atoms(self) -> tuple[Floats, Floats] | None:
        """The values that the time takes, rising, and their probabilities; None for a density."""
        return None

    @cached_property
    def _least(self) -> float:
        """The shortest possible time."""
        return 0.0 if self.phases else float(self.quantile(0))

    @property
    def _corners(self) -> Floats:
        """The times above 0 at which the density may jump: the atoms, or the ends of the range."""
        if self.phases:
            return np.empty(0)
        times = self.quantile([0, 1]) if self._atoms is None else self._atoms[0]
        return floats(times[(times > 0) & np.isfinite(times)])

    @property
    def _memoryless(self) -> bool:
        return self.phases == 1

    @property
    def _tail_index(self) -> float:
        """The order from which the moments are infinite."""
        return math.inf

    @property
    def _light_tail(self) -> bool:
        """Whether the tail is known to fall at least exponentially."""
        return self.phases is not None or self.quantile(1) < math.inf

    def _log_laplace(self, z: ArrayLike, above_least: bool = False) -> Numbers:
        """log E[exp(−zX)] for Re z ≥ 0, with the shape of ``z``, and real if ``z`` is.

        With ``above_least`` it is that of X less the shortest possible time. The imaginary part
        is fixed only up to a multiple of 2π.
        """
        given = np.asarray(z)
        points = given.astype(np.result_type(given, np.float64), copy=False).ravel()
        values = self._transform(points) if points.size else points
        if self._least and not above_least:
            values = values - points * self._least
        return (values if np.iscomplexobj(given) else values.real).reshape(given.shape)

    def _transform(self, z: Numbers) -> Numbers:
        """The kernel of ``_log_laplace``: that of X less the shortest time, for a flat array."""
        if self.phases is not None:
            return transforms.phase_type(*self.phase_type(), self.mean, z)
        if self._atoms is None:
            return self._panelled.transform(z)
        times, chances = self._atoms
        return transforms.in_batches(
            lambda part: transforms.mixture(chances, np.outer(times[0] - times, part)),
            z,
            times.size,
        )

    def _laplace_complement(self) -> Callable[[float], float]:
        """1 − E[exp(−zX)] as a function of one real z ≥ 0, for a root finder to call many times."""
        return lambda z: -math.expm1(self._log_laplace(z).item())

    def _squared_excess(self, t: Floats) -> Floats:
        """E[((X − t)⁺)²]."""
        edges = self._panelled.edges if self._atoms is None else self._atoms[0]
        return numerical.squared_excess(self.excess, edges, self.moment(2), t)

    def _squared_excess_from(self, t: Floats, shares: list[Numbers]) -> Floats:
        """``_squared_excess`` from the partial moments E[Xᵏ; X > t]/E[Xᵏ], for k = 0, 1 and 2."""
        return self.moment(2) * shares[2] - 2 * t * self.mean * shares[1] + t**2 * shares[0]

    @cached_property
    def _panelled(self) -> numerical.PanelledLaw:
        return numerical.PanelledLaw(self.cdf, self.sf, self.quantile([0, 0.25, 0.5, 0.75, 1]))

    def _store(self, **fields: object) -> None:
        """Keep checked values on a frozen instance."""
        for name, value in fields.items():
            object.__setattr__(self, name, value)


@dataclasses.dataclass(frozen=True, kw_only=True)
class GivenByMoments(Distribution):
    """A law whose parameters are its mean and its scv."""

    mean: float
    scv: float
    _largest_scv = 1e9

    def __post_init__(self) -> None:
        self._store(mean=checked_mean(self.mean), scv=checked_scv(self.scv))

    @classmethod
    def from_quantiles(cls, quantiles: Mapping[float, float]) -> Self:
        """Make the law of this family that has two given percentiles.

        Parameters
        ----------
        quantiles
            Two probabilities, between 0 and 1, each with the time that so large a share of all
            times do not exceed.

        Returns
        -------
        Distribution
            The one law of this family that has both.

        Examples
        --------
        >>> import qcore
        >>> requests = qcore.Lognormal.from_quantiles({0.5: 20, 0.99: 400})
        >>> round(requests.mean, 2), round(requests.quantile(0.99), 6)
        (45.83, 400.0)
        """
        from scipy.optimize import brentq

        (p, short), (q, long) = checked_quantiles(quantiles)

        def shaped(log_scv: float) -> GivenByMoments:
            return cls(mean=1.0, scv=min(max(math.exp(log_scv), 1e-9), cls._largest_scv))

        def surplus(log_scv: float) -> float:
            first, second = shaped(log_scv).quantile([p, q])
            return math.log(second / first * short / long) if first > 1e-290 else 700.0

        ends = math.log(1e-9), math.log(cls._largest_scv)
        if not surplus(ends[0]) <= 0 <= surplus(ends[1]):
            raise InvalidInputError(
                f"The {arg('quantiles')} are {short:g} and {long:g}, too "
                f"{'close together' if surplus(ends[0]) > 0 else 'far apart'} for this family. "
                "Change them, or choose another law."
            )
        law = shaped(brentq(surplus, *ends, xtol=1e-14, maxiter=300))
        return cls(mean=long / law.quantile(q), scv=law.scv)


class MomentsFromParameters(Distribution):
    """A law with other parameters, whose mean and scv follow from ``moment``."""

    @cached_property
    def mean(self) -> float:
        return self.moment(1)

    @cached_property
    def scv(self) -> float:
        return self.moment(2) / self.mean**2 - 1


def checked_mean(value: object, name: str = "mean") -> float:
    """A positive mean time on a scale that doubles can carry through the formulas."""
    mean = checks.positive(name, value)
    if not SMALLEST_MEAN <= mean <= LARGEST_MEAN:
        raise InvalidInputError(
            f"{arg(name)} is {mean:g}, outside {SMALLEST_MEAN:g} to {LARGEST_MEAN:g}. Choose a "
            "unit of time that brings it nearer to 1."
        )
    return mean


def checked_scv(value: object) -> float:
    """A positive squared coefficient of variation of a size that the formulas can resolve."""
    scv = checks.non_negative("scv", value)
    if not 1e-9 <= scv <= 1e9:
        raise InvalidInputError(
            f"scv (the squared coefficient of variation of the times) is {scv:g}.",
            "Give a value from 1e-9 to 1e9",
            Remedy("use Deterministic for constant times"),
        )
    return scv


def checked_quantiles(quantiles: object) -> list[tuple[float, float]]:
    """Two probabilities with their times, both rising."""
    if not isinstance(quantiles, Mapping) or len(quantiles) != 2:
        raise InvalidInputError(
            f"{arg('quantiles')} is {checks.shown(quantiles)}. Give two probabilities with their "
            "times, such as {0.5: 20, 0.99: 400}."
        )
    (p, short), (q, long) = pairs = sorted(
        (checks.positive("a probability in quantiles", p), checked_mean(t, "a time in quantiles"))
        for p, t in quantiles.items()
    )
    if q >= 1:
        raise InvalidInputError(
            f"{arg('quantiles')} has the probability {q:g}. Give one below 1, such as 0.99 for the "
            "99th percentile."
        )
    if long <= short:
        raise InvalidInputError(
            f"The {arg('quantiles')} are {short:g} at {100 * p:g}% and {long:g} at {100 * q:g}%. "
            "Give the higher one the longer time."
        )
    return pairs


def _extended(
    kernel: Callable[[Floats], ArrayLike], t: ArrayLike, below: float, at_infinity: float
) -> Any:
    times = checks.numbers("t", t)
    inside = (times >= 0) & np.isfinite(times)
    with np.errstate(divide="ignore", over="ignore"):
        values = kernel(np.where(inside, times, 0.0))
    return plain(np.where(inside, values, np.where(times < 0, below, at_infinity)))
