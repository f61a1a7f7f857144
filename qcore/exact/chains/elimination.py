"""Elimination without subtraction (Grassmann, Taksar and Heyman 1985), on a skyline matrix.

States are removed from the last to the first, and each one's traffic is passed on to those that
remain. The pivot is the sum of a state's rates to them, so even the rarest state keeps its digits.
State i stores its rates to and from the states i + 1 … ``reach[i]``, where all fill-in falls.
"""

import math

import numpy as np
from numpy.typing import NDArray

from qcore._util.arrays import Floats, floats
from qcore._util.compiling import compiled
from qcore.exact.chains.states import Places


def eliminate(origins: Places, targets: Places, rates: Floats, reach: Places) -> Floats:
    """The stationary distribution of an irreducible chain with these moves."""
    size = reach.size
    lengths = reach - np.arange(size)
    base = np.cumsum(lengths) - reach - 1  # the pair i < j is stored at base[i] + j
    slots = base[np.minimum(origins, targets)] + np.maximum(origins, targets)
    rising, total = origins < targets, int(lengths.sum())
    up, down = (floats(np.bincount(slots[way], rates[way], total)) for way in (rising, ~rising))
    out, shares, powers = np.ones(size), np.zeros(size), np.zeros(size, dtype=np.int64)
    _reduce(up, down, base, reach, np.argsort(-reach), np.empty(size, dtype=np.intp), out)
    _restore(up, base, reach, out, shares, powers)
    powers -= powers[shares > 0].max()
    shares = np.ldexp(shares, np.clip(powers, -5000, 0).astype(np.intc))
    return shares / float(shares.sum())


@compiled
def _reduce(
    up: Floats, down: Floats, base: Places, reach: Places, order: Places, front: Places, out: Floats
) -> None:
    """Remove each state k. ``front`` lists the earlier states that are linked to k or beyond."""
    count = entered = 0
    for k in range(reach.size - 1, 0, -1):
        while entered < reach.size and reach[order[entered]] >= k:
            front[count] = order[entered]
            count, entered = count + 1, entered + 1
        kept, total = 0, 0.0
        for place in range(count):
            i = front[place]
            if i >= k:
                continue
            front[kept] = i
            kept += 1
            own, other, length = base[i] + k, base[k] + k, min(reach[i], reach[k]) - k
            to, back = up[own], down[own]
            for step in range(1, length + 1):
                a, b = np.uint64(own + step), np.uint64(other + step)
                to += up[a] * down[b]
                back += up[b] * down[a]
            up[own], down[own] = to, back
            total += back
        count, out[k] = kept, max(total, 1e-305)
        for place in range(count):
            down[base[front[place]] + k] /= out[k]


@compiled
def _restore(
    up: Floats, base: Places, reach: Places, out: Floats, shares: Floats, powers: NDArray[np.int64]
) -> None:
    """Put the states back. A weight is ``shares`` · 2^``powers``, which cannot overflow."""
    shares[0] = 1.0
    for i in range(reach.size):
        inflow, above = math.frexp(shares[i])
        outflow, below = math.frexp(out[i])
        shares[i] = inflow / outflow
        powers[i] += above - below
        for j in range(i + 1, reach[i] + 1):
            flow = shares[i] * up[base[i] + j]
            if flow == 0:
                continue
            gap = powers[i] - powers[j]
            if shares[j] == 0 or gap > 0:
                shares[j] = flow + math.ldexp(shares[j], max(-abs(gap), -5000))
                powers[j] = powers[i]
            else:
                shares[j] += math.ldexp(flow, max(gap, -5000))
