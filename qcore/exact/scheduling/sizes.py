"""The partial moments of a law of job sizes, and means and integrals over those sizes.

Constant and observed sizes are summed exactly. Any other law is integrated by Gauss–Legendre
panels. Everything but the sizes themselves is in units of the mean size.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.polynomial import legendre

from qcore._util.arrays import Floats, floats
from qcore.distributions import Distribution
from qcore.errors import NotAvailableError, arg

_NODES, _WEIGHTS = legendre.leggauss(12)
# From a function's values at the nodes to the Legendre series of its integral from −1.
_ANTIDERIVATIVE = legendre.legint(np.linalg.inv(legendre.legvander(_NODES, 11)), lbnd=-1).T
_SAME_SIZE = 1e-13  # sizes this near each other, relatively, differ only by rounding
_NEGLIGIBLE = 1e-30  # the far tail counts up to 1/(1 − ρ)² times, and 1 − ρ can be 1e-14


@dataclass(frozen=True)
class Moments:
    """What the formulas need to know of the law of S at each of some sizes x."""

    size: Floats  # x
    longer: Floats  # P(S > x)
    tied: Floats  # P(S = x)
    work_longer: Floats  # E[S; S > x]
    capped_square: Floats  # E[min(S, x)²]

    @property
    def work_not_shorter(self) -> Floats:
        """E[S; S ≥ x]."""
        return self.work_longer + self.size * self.tied

    @property
    def excess(self) -> Floats:
        """E[max(S − x, 0)]."""
        return np.maximum(self.work_longer - self.size * self.longer, 0)

    @property
    def square_not_longer(self) -> Floats:
        """E[S²; S ≤ x]."""
        return np.maximum(self.capped_square - self.size * (self.size * self.longer), 0)


class SizeGrid(ABC):
    """Sizes that stand for a whole law: E[g(S)] is ``g(nodes) @ probabilities``.

    For a g that depends on x only through ``longer`` and the two kinds of work, the integral of g
    over all x is ``g(nodes) @ lengths``, where an atom stands for the sizes just below it.
    """

    nodes: Moments
    probabilities: Floats
    lengths: Floats

    @abstractmethod
    def at(self, sizes: Floats) -> Moments:
        """The partial moments at a flat array of sizes in the law's own unit."""

    @abstractmethod
    def integral(self, values: Floats, up_to: Floats) -> Floats:
        """From 0 to each of ``up_to``, of the function with these values at the nodes.

        Beyond the last node the function counts as 0.
        """


@lru_cache(maxsize=16)
def size_grid(law: Distribution) -> SizeGrid:
    """The grid of a law. It serves every load and every policy."""
    return _Panels(law) if law._atoms is None else _Atoms(*law._atoms, law.mean)


class _Atoms(SizeGrid):
    def __init__(self, values: Floats, probabilities: Floats, mean: float) -> None:
        self._values, self.probabilities, self._mean = values, probabilities, mean
        scaled = values / mean
        self._share_from = np.append(np.cumsum(probabilities[::-1])[::-1], 0)
        self._work_from = np.append(np.cumsum((probabilities * scaled)[::-1])[::-1], 0)
        self._square_before = np.append(0, np.cumsum(probabilities * scaled**2))
        self.nodes = self.at(values, tolerance=0)
        self.lengths = np.diff(self.nodes.size, prepend=0)

    def at(self, sizes: Floats, tolerance: float = _SAME_SIZE) -> Moments:
        first = np.searchsorted(self._values, sizes * (1 - tolerance), side="left")
        after = np.searchsorted(self._values, sizes * (1 + tolerance), side="right")
        size, longer = sizes / self._mean, self._share_from[after]
        square = self._square_before[after] + size * (size * longer)
        tied = self._share_from[first] - longer
        return Moments(size, longer, tied, self._work_from[after], square)

    def integral(self, values: Floats, up_to: Floats) -> Floats:
        areas = np.append(0, np.cumsum(values * self.lengths))
        return floats(np.interp(up_to, np.append(0, self.nodes.size), areas))


class _Panels(SizeGrid):
    def __init__(self, law: Distribution) -> None:
        self._law = law
        self._edges = _edges(law)
        self._halves = np.diff(self._edges)[:, None] / 2
        points, shares = _points(law, self._edges)
        totals = shares.sum(axis=1, keepdims=True)
        # Each panel gets its exact probability, even the first, where a density may be unbounded.
        shares = np.where(totals > 0, shares / np.where(totals > 0, totals, 1), _WEIGHTS / 2)
        self.probabilities = (shares * _masses(law, self._edges)[:, None]).ravel()
        self.lengths = (self._halves * _WEIGHTS).ravel()
        points = points.ravel()
        self._square_slope = floats(2 * points * law.sf(points * law.mean))
        self.nodes = self.at(points * law.mean)

    def at(self, sizes: Floats) -> Moments:
        size, longer = sizes / self._law.mean, self._law.sf(sizes)
        work = np.minimum(self._law.excess(sizes) / self._law.mean + size * longer, 1)
        square = self.integral(self._square_slope, size)
        return Moments(size, longer, np.zeros_like(size), work, square)

    def integral(self, values: Floats, up_to: Floats) -> Floats:
        by_panel = values.reshape(-1, _NODES.size) * self._halves
        before = np.append(0, np.cumsum(by_panel @ _WEIGHTS))
        up_to = np.minimum(up_to, self._edges[-1])
        panel = np.searchsorted(self._edges[1:], up_to)
        place = (up_to - self._edges[panel]) / self._halves[panel, 0] - 1
        inside = legendre.legval(place, (by_panel @ _ANTIDERIVATIVE)[panel].T, tensor=False)
        return floats(np.where(up_to > 0, np.maximum(before[panel] + inside, 0), 0))


def _edges(law: Distribution) -> Floats:
    """Panels that double in length, halved wherever the law changes quickly across one."""
    power = 2 if law.scv < np.inf else 1  # that of the highest moment that there is
    edges = floats(2.0 ** np.arange(-36, 130 if power == 2 else 480))
    alive = np.flatnonzero(edges**power * law.sf(edges * law.mean) > _NEGLIGIBLE)
    if law.excess(edges[-1] * law.mean) > 1e-7 * law.mean:
        raise NotAvailableError(
            f"The tail of the {arg('service')} times is too heavy to add up over the sizes of job. "
            "Give a shape of 1.05 or more, or a longest time."
        )
    edges = np.union1d(np.append(0, edges[: alive[-1] + 2]), law._corners / law.mean)
    for _ in range(50):
        times = edges * law.mean
        floor = _NEGLIGIBLE / np.maximum(edges, 1) ** power
        odds = np.log(law.cdf(times) + 1e-12) - np.log(law.sf(times) + floor)
        widths = np.diff(edges) / edges[1:]
        coarse = (np.diff(odds) > 3) & (widths > _SAME_SIZE)
        coarse[0] = False
        if not coarse.any():  # a rare, narrow branch shows only as probability that is missed
            masses = _masses(law, edges)
            missed = np.abs(_points(law, edges)[1].sum(axis=1) - masses)
            coarse = (missed > 1e-11 * masses + 1e-15) & (widths > 0.02) & (edges[:-1] > 0)
        if not coarse.any():
            break
        edges = np.union1d(edges, (edges[:-1] + edges[1:])[coarse] / 2)
    return edges


def _points(law: Distribution, edges: Floats) -> tuple[Floats, Floats]:
    """Each panel's nodes, and the probability that the density gives to each."""
    halves = np.diff(edges)[:, None] / 2
    points = edges[:-1, None] + halves * (1 + _NODES)
    return points, law.pdf(points * law.mean) * law.mean * halves * _WEIGHTS


def _masses(law: Distribution, edges: Floats) -> Floats:
    below, above = law.cdf(edges * law.mean), law.sf(edges * law.mean)
    return floats(np.maximum(np.where(below[1:] < 0.5, np.diff(below), -np.diff(above)), 0))
