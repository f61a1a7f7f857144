"""Compiled passes over the lattice of populations, whose first class runs fastest."""

import math

import numpy as np
from numpy.typing import NDArray

from qcore._util.arrays import Floats
from qcore._util.compiling import compiled

Counts = NDArray[np.int64]


@compiled
def mean_values(
    demands: Floats,
    delays: Floats,
    population: Counts,
    strides: Counts,
    now: Counts,
    window: Floats,
    rates: Floats,
    found: Floats,
) -> None:
    """Mean value analysis at single servers (Reiser and Lavenberg 1980).

    ``window`` is a ring of the latest rows of mean numbers at the stations. The pass leaves each
    class's throughput in ``rates``, and in ``found`` the numbers that its arrivals find.
    """
    (classes, stations), rows, row = demands.shape, len(window), 0
    for _ in range(1, strides[-1] * (population[-1] + 1)):
        c = 0
        while now[c] == population[c]:
            now[c] = 0
            c += 1
        now[c] += 1
        row = row + 1 if row + 1 < rows else 0
        for k in range(stations):
            window[row, k] = 0.0
        for c in range(classes):
            if now[c]:
                before = np.uint64(row - strides[c] + (rows if row < strides[c] else 0))
                cycle = delays[c]
                for k in range(stations):
                    found[c, k] = window[before, k]
                    cycle += demands[c, k] * (1 + found[c, k])
                rates[c] = rate = now[c] / cycle
                for k in range(stations):
                    window[row, k] += rate * demands[c, k] * (1 + found[c, k])


@compiled
def add_customer(
    base: Floats,
    source: Floats,
    out: Floats,
    weights: Floats,
    population: Counts,
    strides: Counts,
    now: Counts,
) -> None:
    """Set out(n) = base(n) + Σ weights[c]·source(n − e_c), with every number as its logarithm."""
    out[0] = base[0]
    for place in range(1, base.size):
        c = 0
        while now[c] == population[c]:
            now[c] = 0
            c += 1
        now[c] += 1
        top, total = base[place], 1.0
        for c in range(now.size):
            term = weights[c] + source[place - strides[c]] if now[c] else -math.inf
            if term > -math.inf:
                if term > top:
                    top, total = term, 1 + total * math.exp(top - term)
                else:
                    total += math.exp(term - top)
        out[place] = top + math.log(total)
