"""The transform and the squared excess of any law, from its distribution function alone."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev, legendre

from qcore._util.arrays import Floats, floats
from qcore.distributions.transforms import Numbers, finite_log, in_batches, log1p

_POINTS = chebyshev.chebpts2(16)  # with both ends, so that no rise of a monotone function is missed
_TO_SERIES = np.linalg.inv(legendre.legvander(_POINTS, 15)).T
_NODES, _WEIGHTS = legendre.leggauss(32)
_AT_NODES = legendre.legvander(_NODES, 15).T * _WEIGHTS
# The derivatives 0 to 15 of each Legendre polynomial, at −1 and at 1.
_AT_ENDS = np.stack(
    [legendre.legval([-1, 1], legendre.legder(np.eye(16), k)).T for k in range(16)], axis=1
)
_NEGLIGIBLE = 1e-30
_MOST_PANELS = 1000


class PanelledLaw:
    """A continuous law as polynomials on panels: P(X ≤ t) below its median, and −P(X > t) above.

    Panels are halved until each is right to 1e-13 of its own values. A chance of 1e-30 is put on
    the least time, so that the transform never underflows.
    """

    def __init__(
        self, cdf: Callable[[Floats], Floats], sf: Callable[[Floats], Floats], quartiles: Floats
    ) -> None:
        self.least, lower, self.median, upper, most = quartiles.tolist()
        far = np.minimum(self.median + (upper - lower) * 4.0 ** np.arange(100), most)
        edges = np.unique([self.least, self.median, *far[: np.sum(sf(far) > _NEGLIGIBLE) + 1]])
        for _ in range(120):
            self.edges, half = edges, np.diff(edges)[:, None] / 2
            t = edges[:-1, None] + half * (1 + _POINTS)
            values = np.where(t[:, :1] < self.median, cdf(t) + _NEGLIGIBLE, -sf(t))
            self.series = values @ _TO_SERIES
            rounding = 1e-15 * np.ptp(values, axis=1) * edges[1:] / half[:, 0]  # of the times
            allowed = 1e-13 * (np.abs(values).max(axis=1) + _NEGLIGIBLE) + rounding
            rough = np.abs(self.series[:, -2:]).sum(axis=1) > allowed
            if not rough.any() or edges.size > _MOST_PANELS:
                break
            edges = np.union1d(edges, (edges[:-1] + half[:, 0])[rough])

    def transform(self, z: Numbers) -> Numbers:
        """log E[exp(−z(X − least))]. Its cost does not grow with the oscillation of exp(−zt)."""
        return in_batches(self._transform, z, self.edges.size * _NODES.size)

    def _transform(self, z: Numbers) -> Numbers:
        """Gauss's rule where exp(−zt) changes slowly across a panel, and otherwise by parts."""
        half = np.diff(self.edges) / 2
        w, decay = np.outer(z, half), np.exp(-np.outer(z, self.edges - self.least))
        slow = np.abs(w) < 16
        inverse = 1 / np.where(slow, 1, w)
        left, right = (np.polyval(end[::-1] @ self.series.T, inverse) for end in _AT_ENDS)
        parts = left * decay[:, :-1] - right * decay[:, 1:]
        row, panel = np.nonzero(slow)
        terms = np.exp(-np.outer(w[slow], 1 + _NODES)) * (self.series @ _AT_NODES)[panel]
        parts[slow] = terms.sum(axis=1) * w[slow] * decay[row, panel]
        exponent, rest = -z * (self.median - self.least), parts.sum(axis=1)
        near = np.abs(complement := np.expm1(exponent) + rest) < 0.5
        whole = finite_log(np.exp(exponent) + rest)
        return np.where(near, log1p(np.where(near, complement, 0)), whole)


def squared_excess(
    excess: Callable[[Floats], Floats], edges: Floats, second_moment: float, t: Floats
) -> Floats:
    """E[((X − t)⁺)²], as twice the integral from t on of ``excess``, smooth between ``edges``."""
    edges = np.union1d(edges, np.append(t, 0))
    half = np.diff(edges)[:, None] / 2
    pieces = 2 * (excess(edges[:-1, None] + half * (1 + _NODES)) * half) @ _WEIGHTS
    beyond = second_moment - pieces.sum()  # which only a heavy tail has, rounding aside
    totals = np.cumsum(np.append(pieces, beyond * (beyond > 1e-10 * second_moment))[::-1])[::-1]
    return floats(totals[np.searchsorted(edges, t)])
