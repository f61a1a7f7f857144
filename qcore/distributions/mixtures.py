"""Mixtures of Erlang laws, and the two-moment fit that picks among them."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from qcore._util import checks
from qcore._util.arrays import Floats
from qcore.distributions import transforms
from qcore.distributions.base import (
    Distribution,
    GivenByMoments,
    MomentsFromParameters,
    checked_mean,
    checked_scv,
)
from qcore.distributions.gamma import Erlang, Exponential, GammaFamily
from qcore.distributions.general import Deterministic
from qcore.distributions.phase_type import checked_weights
from qcore.distributions.transforms import Numbers
from qcore.errors import InvalidInputError, Remedy

Branches = tuple[tuple[float, GammaFamily], ...]


class Mixture(Distribution):
    """A time drawn from one of several Erlang branches."""

    @property
    @abstractmethod
    def branches(self) -> Branches:
        """Each branch's probability and law."""

    def moment(self, order: int) -> float:
        return sum(weight * law.moment(order) for weight, law in self.branches)

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        weights, laws = zip(*self.branches, strict=True)
        branch = np.searchsorted(np.cumsum(weights[:-1]), rng.random(size), side="right")
        shapes, rates = np.array([(law.shape, law.stage_rate) for law in laws]).T
        draws: Floats = rng.standard_gamma(shapes[branch]) / rates[branch]
        return draws

    def _blend(self, kernel: str, t: Floats) -> Floats:
        return np.asarray(sum(w * getattr(law, kernel)(t) for w, law in self.branches))

    def _cdf(self, t: Floats) -> ArrayLike:
        return np.minimum(self._blend("_cdf", t), 1)

    def _sf(self, t: Floats) -> ArrayLike:
        return np.minimum(self._blend("_sf", t), 1)

    def _pdf(self, t: Floats) -> ArrayLike:
        return self._blend("_pdf", t)

    def _excess(self, t: Floats) -> ArrayLike:
        return self._blend("_excess", t)

    def _squared_excess(self, t: Floats) -> Floats:
        return self._blend("_squared_excess", t)

    def _transform(self, z: Numbers) -> Numbers:
        weights, shapes, rates = np.array(self._stages).T
        return transforms.mixture(weights, -shapes[:, None] * transforms.log1p(z / rates[:, None]))

    def _laplace_complement(self) -> Callable[[float], float]:
        stages = self._stages
        return lambda z: -sum(w * math.expm1(-k * math.log1p(z / rate)) for w, k, rate in stages)

    @cached_property
    def _stages(self) -> list[tuple[float, float, float]]:
        """The probability, the number of stages and their rate, for each branch that can occur."""
        return [(weight, law.shape, law.stage_rate) for weight, law in self.branches if weight > 0]


@dataclass(frozen=True, kw_only=True)
class Hyperexponential(Mixture, MomentsFromParameters):
    """A mixture of k exponential times, Hk in Kendall notation. Its scv is 1 or more.

    It suits customers of several kinds, such as many short jobs and a few long ones.

    Parameters
    ----------
    probabilities
        The probability of each branch. They sum to 1, and a branch with 0 is dropped.
    means
        The mean time of each branch, in the same order.

    Examples
    --------
    >>> import qcore
    >>> jobs = qcore.Hyperexponential(probabilities=[0.9, 0.1], means=[1, 11])
    >>> round(jobs.mean, 6), round(jobs.scv, 6)
    (2.0, 5.5)
    """

    probabilities: Sequence[float]
    means: Sequence[float]

    def __post_init__(self) -> None:
        weights = checked_weights("probabilities", self.probabilities)
        means = checks.numbers("means", self.means)
        if means.shape != weights.shape:
            raise InvalidInputError(
                f"means is {checks.shown(self.means)}. Give a list of {weights.size} means, "
                "one for each probability."
            )
        used = weights > 0
        self._store(
            probabilities=tuple(weights[used].tolist()),
            means=tuple(checked_mean(mean, "means") for mean in means[used]),
        )

    @cached_property
    def branches(self) -> Branches:
        pairs = zip(self.probabilities, self.means, strict=True)
        return tuple((weight, Exponential(mean=mean)) for weight, mean in pairs)

    @property
    def phases(self) -> int:
        return len(self.means)

    @property
    def symbol(self) -> str:
        return "M" if self.phases == 1 else f"H{self.phases}"

    def phase_type(self) -> tuple[Floats, Floats]:
        return np.array(self.probabilities), np.diag(-1 / np.array(self.means))

    def with_mean(self, mean: float) -> Self:
        factor = checked_mean(mean) / self.mean
        return type(self)(probabilities=self.probabilities, means=[m * factor for m in self.means])

    @property
    def _memoryless(self) -> bool:
        return max(self.means) - min(self.means) <= 1e-14 * max(self.means)


@dataclass(frozen=True, kw_only=True)
class MixedErlang(Mixture, GivenByMoments):
    """k − 1 or k exponential stages of one rate, where 1/k ≤ scv < 1/(k − 1)."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.scv >= 1:
            raise InvalidInputError(
                f"scv is {self.scv:g}, but a mixed Erlang law needs it below 1.",
                Remedy("Use two_moment"),
            )

    @property
    def phases(self) -> int:
        return math.ceil(1 / self.scv)

    @property
    def symbol(self) -> str:
        return f"E{self.phases - 1},{self.phases}"

    @cached_property
    def branches(self) -> Branches:
        k, scv = self.phases, self.scv
        root = math.sqrt(max(k * (1 - (k - 1) * scv), 0))
        short = min(max((k * scv - root) / (1 + scv), 0.0), 1.0)
        stage = self.mean / (k - short)
        return (
            (short, Erlang(mean=(k - 1) * stage, stages=k - 1)),
            (1 - short, Erlang(mean=k * stage, stages=k)),
        )

    def phase_type(self) -> tuple[Floats, Floats]:
        (short, _), (long, chain) = self.branches
        initial, generator = chain.phase_type()
        initial[:2] = long, short
        return initial, generator


def two_moment(mean: float, scv: float) -> Distribution:
    """The customary law for times of which only the mean and the variability are known.

    Two moments do not fix a law: others that share them may give other waits.

    Parameters
    ----------
    mean
        The mean time, above 0.
    scv
        The squared coefficient of variation of the times, variance / mean²: 0, or from 1e-9
        to 1e9.

    Returns
    -------
    Distribution
        Constant at scv 0, Erlang at 1/k, a mixture of k − 1 and k stages with one rate
        elsewhere below 1, and exponential at 1. Above 1, two exponential branches that
        contribute equally to the mean. All but the constant are phase-type.

    Examples
    --------
    >>> import qcore
    >>> qcore.two_moment(8, scv=0.25)
    Erlang(mean=8.0, stages=4)
    >>> [qcore.two_moment(8, scv).symbol for scv in (0, 0.4, 1, 3)]
    ['D', 'E2,3', 'M', 'H2']
    """
    mean = checked_mean(mean)
    if checks.non_negative("scv", scv) == 0:
        return Deterministic(mean=mean)
    scv = checked_scv(scv)
    stages = round(1 / scv)
    if math.isclose(stages * scv, 1, rel_tol=1e-12):
        return Exponential(mean=mean) if stages == 1 else Erlang(mean=mean, stages=stages)
    if scv < 1:
        return MixedErlang(mean=mean, scv=scv)
    rare = 1 / ((scv + 1) * (1 + math.sqrt((scv - 1) / (scv + 1))))
    weights = (1 - rare, rare)
    return Hyperexponential(probabilities=weights, means=[mean / (2 * w) for w in weights])
