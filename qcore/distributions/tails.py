"""A tail P(X > t) held as a piecewise polynomial, and integrals against the law of a time."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Self

import numpy as np
from numpy.polynomial import chebyshev, legendre

from qcore._util.arrays import Floats, floats
from qcore.distributions import Distribution

_POINTS = chebyshev.chebpts1(12)
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_POINTS, _POINTS.size - 1))
_rule = cache(legendre.leggauss)
_TOLERANCE = 1e-11
_MOST_PIECES = 600


@dataclass(frozen=True, eq=False)
class PiecewiseTail:
    """Chebyshev series between ``edges``, and 0 from the last edge on."""

    edges: Floats
    coefficients: Floats

    @classmethod
    def fit(cls, sf: Callable[[Floats], Floats], typical: float) -> Self:
        """Follow a falling function to 1e-18 of its first value, halving pieces that fit badly."""
        start, reach = float(sf(np.zeros(1))[0]), [0.0, typical / 16]
        while len(reach) < 100 and sf(np.array(reach[-1:]))[0] > 1e-18 * start:
            reach.append(2 * reach[-1])
        low, high = np.array(reach[:-1]), np.array(reach[1:])
        lows: list[Floats] = []
        series = []
        while low.size:
            # The two ends join the points, so that a steep fall near an end is not missed.
            t = low[:, None] + np.outer(high - low, np.append((_POINTS + 1) / 2, [0, 1 - 1e-13]))
            values = sf(t.ravel()).reshape(t.shape)
            fitted = values[:, :-2] @ _TO_COEFFICIENTS.T
            ends = chebyshev.chebval(np.array([-1.0, 1.0]), fitted.T)
            error = np.abs(ends - values[:, -2:]).max(axis=1) + np.abs(fitted[:, -1])
            bad = error > _TOLERANCE * (values[:, -2] + 1e-3 * start)
            bad &= high - low > 1e-10 * np.maximum(high, typical)
            room = (_MOST_PIECES - sum(each.size for each in lows) - low.size) // 2
            bad[np.argsort(np.where(bad, -error, 0))[max(room, 0) :]] = False
            lows.append(low[~bad])
            series.append(fitted[~bad])
            middle = (low + high)[bad] / 2
            low, high = np.append(low[bad], middle), np.append(middle, high[bad])
        order = np.argsort(starts := np.concatenate(lows))
        return cls(np.append(starts[order], reach[-1]), np.concatenate(series)[order].T.copy())

    def __call__(self, t: Floats) -> Floats:
        """The tail at an array of times, of any shape. It is 1 below 0."""
        inside = np.clip(t, 0, self.edges[-1])
        piece = np.minimum(np.searchsorted(self.edges, inside, "right"), self.edges.size - 1) - 1
        low, high = self.edges[piece], self.edges[piece + 1]
        x = 2 * (inside - low) / (high - low) - 1
        values = chebyshev.chebval(x, self.coefficients[:, piece], tensor=False)
        return np.where(t < 0, 1.0, np.where(t < self.edges[-1], np.maximum(values, 0), 0.0))


def gauss(edges: Floats, order: int = 10) -> tuple[Floats, Floats]:
    """The points and weights of Gauss's rule, one row for each interval between ``edges``."""
    (nodes, weights), half = _rule(order), np.diff(edges).reshape(-1, 1) / 2
    return edges[..., :-1].reshape(-1, 1) + half * (nodes + 1), half * weights


@lru_cache(maxsize=16)
def smooth_pieces(law: Distribution) -> Floats:
    """Times from 0 on, between which the density of ``law`` is close to a polynomial."""
    small = 10.0 ** -np.array([15, 12, 9, 7, 5, 4, 3, 2, 1.5, 1, 0.6])
    quantiles = floats(law.quantile(np.concatenate([[0, 0.5, 1], small, 1 - small])))
    quantiles = quantiles[np.isfinite(quantiles)]
    doubling = law.mean * 2.0 ** np.arange(-40, 80)
    doubling = doubling[(law.cdf(2 * doubling) > 1e-9) & (law.sf(doubling / 2) > 1e-30)]
    return np.unique(np.concatenate([[0], quantiles, doubling, law._corners]))


def against(law: Distribution, edges: Floats) -> tuple[Floats, Floats]:
    """Gauss's rule for E[f(X)], with each row of weights scaled to its exact probability."""
    x, weights = gauss(edges)
    weights = weights * (np.minimum(law.pdf(x), 1e200) + 1e-200)
    masses = np.maximum(-np.diff(law.sf(edges)), 0)
    return x, weights / np.maximum(weights.sum(axis=1), 1e-305)[:, None] * masses[:, None]


def up_to(law: Distribution, t: float, corners: Floats) -> tuple[Floats, Floats]:
    """Points and weights for E[f(X); X ≤ t], where f is smooth between ``corners``."""
    if (points := law._atoms) is not None:
        return points[0][points[0] <= t], points[1][points[0] <= t]
    x, weights = against(law, np.unique(np.clip([*smooth_pieces(law), *corners, t], 0, t)))
    return x.ravel(), weights.ravel()
