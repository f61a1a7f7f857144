"""Integrals over time of sharply peaked functions, and of the law of a count at each time."""

import math
from collections.abc import Callable

import numpy as np
from scipy import special

from qcore._util.arrays import Floats, floats
from qcore.distributions import Distribution
from qcore.distributions.tails import smooth_pieces
from qcore.errors import lost_to_rounding

UNDERFLOW = 745  # e to minus this power is 0 as a double
_LOG_STEP = 5  # Gauss's ten points follow an exponential over this range to rounding
_BLOCK = 160
_MOST_ADDED = 50_000  # edges. A smooth function needs a few hundred.


def corners(law: Distribution) -> Floats:
    """Times from 0 on, between which the tail of ``law`` is smooth."""
    points = law._atoms
    return smooth_pieces(law) if points is None else np.union1d(0.0, points[0])


def refined(edges: Floats, logs: Callable[[Floats], Floats]) -> tuple[Floats, Floats]:
    """Halve intervals until a function with one peak changes little on each, or has underflowed.

    ``logs`` gives its logarithm. The new edges come back with ``logs`` at each.
    """
    values, most = logs(edges), edges.size + _MOST_ADDED
    for _ in range(60):
        floor = values.max() - UNDERFLOW
        heights = np.maximum(values, floor)
        coarse = np.abs(np.diff(heights)) > _LOG_STEP
        # A peak may hide beside the highest edge. It is at most as steep as the next slope out.
        top, widths = int(values.argmax()), np.diff(edges)
        for beside, outer in ((top - 1, top), (top, top - 1)):
            if 0 <= beside < widths.size:
                inside = 0 <= outer < widths.size
                fall = abs(heights[outer + 1] - heights[outer]) / widths[outer] if inside else 0
                coarse[beside] |= fall * widths[beside] > 1
        at = np.flatnonzero(coarse & (widths > 1e-13 * edges[1:]))
        if not at.size:
            break
        if edges.size + at.size > most:
            raise lost_to_rounding()
        middles = (edges[at] + edges[at + 1]) / 2
        edges, values = np.insert(edges, at + 1, middles), np.insert(values, at + 1, logs(middles))
    return edges, values


def mixed(log_terms: Floats, log_bases: Floats, log_weights: Floats, peaks: Floats) -> Floats:
    """Σᵢ weightᵢ·termₖ·baseᵢᵏ for each k, where row i is no wider than a Poisson law at its peak.

    The peaks must rise. Terms too far from a peak for a double are left out.
    """
    total = np.zeros(log_terms.size)
    for start in range(0, peaks.size, _BLOCK):
        rows = slice(start, start + _BLOCK)
        low, high = (math.sqrt(min(peak, total.size)) for peak in peaks[rows][[0, -1]])
        k = np.arange(int(max(low - 14, 0) ** 2), min(int((high + 14) ** 2), total.size))
        logs = np.outer(log_bases[rows], k) + log_terms[k] + log_weights[rows, None]
        total[k] += np.exp(logs, out=np.zeros_like(logs), where=logs > -700).sum(axis=0)
    return total


def log_choose(n: int, k: Floats) -> Floats:
    """log C(n, k)."""
    return floats(-math.log(n + 1) - special.betaln(n - k + 1, k + 1))


def log(values: Floats) -> Floats:
    """A logarithm that is −inf at 0, without a warning."""
    with np.errstate(divide="ignore"):
        return np.log(values)
