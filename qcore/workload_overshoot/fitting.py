"""The weight exp(−aK − bK²) of Lee and Bae (2015), fitted to the exact law. Mean service is 1."""

from functools import lru_cache

import numpy as np
from scipy import special

from qcore._util.arrays import Floats, floats
from qcore.distributions import Erlang
from qcore.workload_overshoot.approximations import constants
from qcore.workload_overshoot.phases import crossing_phases

LARGEST_THRESHOLD = 10.0
THRESHOLDS = np.r_[np.linspace(0, 2, 80, endpoint=False), np.linspace(2, LARGEST_THRESHOLD, 81)]
# Gaps are the largest over these overshoots, which are dense where a stage is short.
GAP_GRID = 8 * np.linspace(0, 1, 401) ** 2


def stages_left(stages: int, load: float, thresholds: Floats) -> Floats:
    """Return, by threshold, the exact chances that 1, …, k stages are left at the crossing."""
    return crossing_phases(Erlang(mean=1, stages=stages), load, thresholds)[:, ::-1]


@lru_cache(maxsize=32)
def _erlang_cdfs(stages: int) -> Floats:
    """Return the cdfs of 1, …, k stages on the grid of overshoots."""
    return floats(special.gammainc(np.arange(1, stages + 1)[:, None], stages * GAP_GRID))


class Mixtures:
    """The exact cdf at several thresholds, and the gap that any choice of weights leaves."""

    def __init__(
        self, stages: int, load: float, thresholds: Floats, left: Floats | None = None
    ) -> None:
        """``left`` is ``stages_left`` at these thresholds, if that is already known."""
        left = stages_left(stages, load, thresholds) if left is None else left
        basis = _erlang_cdfs(stages)
        self.constants, self.thresholds = constants(stages, load), thresholds
        self.exact, self.service = left @ basis, basis[-1]
        self.linear, self.equilibrium = self.constants.linear @ basis, basis.mean(axis=0)

    def weight(self, method: str) -> Floats:
        return np.exp(self.constants.log_weight(method, self.thresholds))

    def errors(self, method: str, weight: Floats | None = None) -> Floats:
        """Return approximate less exact cdf by threshold, with the method's weight or another."""
        if method == "lee_ahn":
            return floats(self.equilibrium - self.exact)
        weight = self.weight(method) if weight is None else weight
        limit = -np.expm1(-GAP_GRID / self.constants.c) if method == "bae" else self.linear
        return floats(limit + weight[:, None] * (self.service - limit) - self.exact)

    def gap(self, method: str, weight: Floats | None = None) -> Floats:
        """Return the largest error at each threshold."""
        return floats(np.abs(self.errors(method, weight)).max(axis=1))

    def ideal_weight(self) -> Floats:
        """Find, by threshold, the weight that brings the mixture nearest the exact cdf in L²."""
        direction = self.service - self.linear
        weighted = direction * np.gradient(GAP_GRID)
        return floats((self.exact - self.linear) @ weighted / (direction @ weighted))


class LeastSquares:
    """The squared error in the cdf, integrated over y and over K up to 10, for any a and b.

    The cdf is linear in the weight. So the error is that of the ideal weight, plus a multiple of
    the squared distance from it. It needs two stages or more.
    """

    def __init__(self, stages: int, load: float) -> None:
        self.mixtures = mixtures = Mixtures(stages, load, THRESHOLDS)
        self.ideal, self._spacing = mixtures.ideal_weight(), np.gradient(THRESHOLDS)
        widths = np.gradient(GAP_GRID)
        self._scale = (mixtures.service - mixtures.linear) ** 2 @ widths
        self._floor = self._spacing @ mixtures.errors("lee_bae", self.ideal) ** 2 @ widths
        self.best = self._search()

    def error(self, pairs: Floats) -> Floats:
        """Return the root of the squared error, for each (a, b) along the last axis."""
        return floats(np.sqrt(self._floor + self._scale * self._distance(pairs)))

    def _distance(self, pairs: Floats) -> Floats:
        return floats((weights(pairs) - self.ideal) ** 2 @ self._spacing)

    def _search(self) -> tuple[float, float]:
        """Close a grid in on its best point. With a, b ≥ 0 the weight stays from 0 to 1."""
        offsets = np.mgrid[-4:5, -4:5].reshape(2, -1).T / 4
        best, reach = np.array([2.0, 2.0]), 4.0
        for _ in range(40):
            trials = np.maximum(best + reach * offsets, 0)
            best, reach = trials[np.argmin(self._distance(trials))], 0.7 * reach
        return float(best[0]), float(best[1])


def weights(pairs: Floats) -> Floats:
    """Return exp(−aK − bK²) at each of ``THRESHOLDS``, capped where its square would overflow."""
    return floats(np.exp(np.minimum(-pairs @ np.array([THRESHOLDS, THRESHOLDS**2]), 300)))


least_squares = lru_cache(maxsize=16)(LeastSquares)
