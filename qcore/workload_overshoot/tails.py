"""Where the renewal method splits its integrals and its steps, for a service law with mean 1."""

import math
from itertools import combinations_with_replacement

import numpy as np

from qcore._util.arrays import Floats, floats
from qcore.distributions import Distribution


def tail_knots(law: Distribution) -> Floats:
    """Points between which the survival function is smooth and falls by a bounded factor.

    They close in geometrically on 0, where a shape below 1 puts a singularity. Past the last,
    the function is 0 in doubles or out of the method's range.
    """
    if law._linear_between_corners:
        return np.append(0, law._corners)
    near_mean = 1 + math.sqrt(law.scv) * np.linspace(-20, 40, 300)
    grid = np.union1d(np.geomspace(1e-9, 1e14, 1000), near_mean[near_mean > 0])
    hazard = -np.log(np.maximum(law.sf(grid), 1e-305))
    levels = np.r_[1e-10, 1e-7, 1e-5, 1e-3, 0.03, 0.3, 1, 2.5, np.arange(5, 701, 5)]
    falls = floats(np.interp(levels, hazard, grid))
    geometric = 5.0 ** np.arange(-11, 20)
    wanted = (geometric < falls[-1]) & (law.cdf(geometric) * geometric > 1e-13)
    return np.unique(np.minimum(np.r_[0, falls, geometric[wanted], law._corners], law.quantile(1)))


def corners(law: Distribution) -> Floats:
    """Sums of service times at which the renewal density turns too sharply to be stepped over."""
    if law._corners.size:
        terms = combinations_with_replacement([0, *law._corners], 4 if law.scv else 12)
        return np.unique([math.fsum(each) for each in terms])
    if law.scv > 0.01:
        return np.empty(0)
    spread = math.sqrt(law.scv) * np.array([-12, -4, 0, 4])
    return np.unique([k + math.sqrt(k) * spread for k in range(1, 5)])
