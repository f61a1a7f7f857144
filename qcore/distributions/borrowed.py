"""Any distribution of scipy.stats as the law of a time."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from qcore._util import checks
from qcore._util.arrays import Floats, floats
from qcore.distributions.base import Distribution, MomentsFromParameters, checked_mean
from qcore.distributions.discrete import Discrete
from qcore.distributions.numerical import PanelledLaw
from qcore.errors import InvalidInputError, TooLargeError

MOST_VALUES = 100_000
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(20)
_POWER_TAIL = 1e-10  # beyond this share, a tail that ends as a power is taken to be that power
_MOST_CORNERS = 12


def from_scipy(source: Any) -> Distribution:
    """Check a distribution of scipy.stats, and wrap it or list its values."""
    from scipy import stats

    kind = getattr(source, "dist", source)
    if not isinstance(kind, stats.rv_continuous | stats.rv_discrete) or (
        kind is source and kind.numargs
    ):
        raise InvalidInputError(
            f"distribution is {checks.shown(source)}. Give one of scipy.stats with its "
            "parameters, such as scipy.stats.triang(0.5, 1, 2)."
        )
    frozen = source() if kind is source else source
    least = frozen.support()[0]
    if np.ndim(least) or math.isnan(least):
        raise InvalidInputError(
            f"distribution is {_name(frozen)}, whose parameters scipy.stats does not take as one "
            "law. Give each as a single number within its range."
        )
    if least < 0:
        raise InvalidInputError(
            f"distribution is {_name(frozen)}, which reaches down to {least:g}, but a time cannot "
            "be negative. Shift it, or cut it off at 0, as scipy.stats.truncnorm does."
        )
    if isinstance(kind, stats.rv_discrete):
        return _listed(frozen)
    law = Borrowed(frozen)
    if law._tail_index <= 1:
        raise InvalidInputError(
            f"distribution is {_name(frozen)}, whose mean is infinite. Give a lighter tail."
        )
    checked_mean(law.mean, "the mean of distribution")
    return law


def _name(frozen: Any) -> str:
    given = [*map(str, frozen.args), *(f"{key}={x}" for key, x in frozen.kwds.items())]
    return f"{frozen.dist.name}({', '.join(given)})"


def _listed(frozen: Any) -> Discrete:
    least, most = frozen.support()
    if hasattr(frozen.dist, "xk"):
        values = frozen.dist.xk + (least - frozen.dist.xk.min())
        return Discrete(values=values, probabilities=frozen.dist.pk)
    values = least + np.arange(min(most - least + 1, MOST_VALUES))
    chances = frozen.pmf(values)
    matters = chances * (1 + values - least) ** 4 > 1e-20
    if values[-1] < most and (matters[-1] or chances.sum() < 1 - 1e-9):
        raise TooLargeError(
            f"distribution is {_name(frozen)}, which takes more than {MOST_VALUES:,} values. Give "
            "a continuous law in its place."
        )
    return Discrete(values=values[matters], probabilities=chances[matters])


class _Integrals:
    """The moments and the excess of a continuous law, by quadrature of its tail.

    SciPy's own moments will not do: where one is infinite, it may give NaN or a finite number.
    """

    def __init__(self, frozen: Any) -> None:
        self.sf = np.errstate(all="ignore")(frozen.sf)
        quartiles = floats(frozen.ppf([0, 0.25, 0.5, 0.75, 1]))
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            near, far = frozen.logpdf(quartiles[2] * np.array([1e25, 1e35]))
            slope = round(float(near - far) / math.log(1e10) - 1, 8)
            self.index = slope if slope < 8 else math.inf
            edges = np.union1d(0, PanelledLaw(frozen.cdf, frozen.sf, quartiles).edges)
        if self.index < math.inf:
            edges = edges[: np.count_nonzero(self.sf(edges) > _POWER_TAIL) + 1]
        self.edges, self.end = edges, float(edges[-1])
        self.rest = float(self.sf(self.end)) if self.index < math.inf else 0.0

    def _pieces(self, low: Floats, high: Floats, order: int = 1) -> Floats:
        half = (high - low)[..., None] / 2
        t = low[..., None] + half * (1 + _NODES)
        return floats((order * t ** (order - 1) * self.sf(t) * half) @ _WEIGHTS)

    def moment(self, order: int) -> float:
        if order == 0 or order >= self.index:
            return math.inf if order else 1.0
        beyond = order * self.rest * self.end**order / (self.index - order)
        return float(self._pieces(self.edges[:-1], self.edges[1:], order).sum() + beyond)

    @cached_property
    def _from_edges(self) -> Floats:
        pieces = self._pieces(self.edges[:-1], self.edges[1:])
        return np.append(np.cumsum(pieces[::-1])[::-1], 0)

    def excess(self, t: Floats) -> Floats:
        inside, far = np.minimum(t, self.end), np.maximum(t, self.end)
        panel = np.searchsorted(self.edges, inside)
        beyond = self.rest * far * (self.end / far) ** self.index / (self.index - 1)
        return floats(self._pieces(inside, self.edges[panel]) + self._from_edges[panel] + beyond)

    @cached_property
    def corners(self) -> Floats:
        """Where the panels had to be narrowest, which is where the density bends or jumps."""
        widths = np.diff(self.edges) / self.edges[1:]
        padded, tail = np.pad(widths, 1, constant_values=math.inf), self.sf(self.edges[1:])
        narrow = (widths < 1e-3) & (widths < padded[:-2]) & (widths <= padded[2:])
        return floats(self.edges[1:][narrow & (np.abs(tail - 0.5) < 0.4999)][:_MOST_CORNERS])


_integrals = lru_cache(maxsize=16)(_Integrals)


@dataclass(frozen=True, repr=False)
class Borrowed(MomentsFromParameters):
    """A continuous distribution of scipy.stats, with its times multiplied by ``factor``."""

    frozen: Any
    factor: float = 1.0
    symbol = "G"

    def __repr__(self) -> str:
        scaled = f".with_mean({self.mean:.12g})" * (self.factor != 1)
        return f"Distribution.from_scipy({_name(self.frozen)}){scaled}"

    @property
    def _tail_index(self) -> float:
        return _integrals(self.frozen).index

    @property
    def _corners(self) -> Floats:
        return np.union1d(super()._corners, self.factor * _integrals(self.frozen).corners)

    def with_mean(self, mean: float) -> Self:
        return replace(self, factor=self.factor * checked_mean(mean) / self.mean)

    def moment(self, order: int) -> float:
        return self.factor**order * _integrals(self.frozen).moment(order)

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        return self.factor * floats(self.frozen.rvs(size=size, random_state=rng))

    def _cdf(self, t: Floats) -> ArrayLike:
        return floats(self.frozen.cdf(t / self.factor))

    def _sf(self, t: Floats) -> ArrayLike:
        return floats(_integrals(self.frozen).sf(t / self.factor))

    def _pdf(self, t: Floats) -> ArrayLike:
        return floats(self.frozen.pdf(t / self.factor)) / self.factor

    def _excess(self, t: Floats) -> ArrayLike:
        return self.factor * _integrals(self.frozen).excess(floats(t / self.factor))

    def _quantile(self, p: Floats) -> ArrayLike:
        return self.factor * floats(self.frozen.ppf(p))
