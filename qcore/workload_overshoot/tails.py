"""What the renewal method must know of a service law with mean 1: its tail and its corners."""

import math

import numpy as np
from scipy import special

from qcore._util.arrays import Floats, floats
from qcore.distributions import Deterministic, Distribution, Lognormal, Uniform, Weibull
from qcore.distributions.gamma import GammaFamily
from qcore.distributions.mixtures import Mixture
from qcore.errors import NotAvailableError, Remedy, arg


def has_light_tail(law: Distribution) -> bool:
    """Whether the tail falls at least exponentially, so that the overshoot has a limit in K."""
    return not (isinstance(law, Lognormal) or (isinstance(law, Weibull) and law.shape < 1))


def squared_excess(law: Distribution, t: Floats) -> Floats:
    """E[((S − t)⁺)²], from the partial moments E[Sᵏ; S > t]."""
    if isinstance(law, Deterministic):
        return np.maximum(1 - t, 0) ** 2
    if isinstance(law, Uniform):
        most, least = np.maximum(law.high - t, 0), np.maximum(law.low - t, 0)
        return floats(law.sf(t) * (most**2 + most * least + least**2) / 3)
    if isinstance(law, Mixture):
        return np.asarray(sum(w * squared_excess(branch, t) for w, branch in law.branches))
    with np.errstate(divide="ignore", over="ignore"):
        if isinstance(law, GammaFamily):
            shares = [special.gammaincc(law.shape + k, law.stage_rate * t) for k in range(3)]
        elif isinstance(law, Lognormal):
            score = (np.log(t) - law.mu) / law.sigma
            shares = [special.ndtr(k * law.sigma - score) for k in range(3)]
        elif isinstance(law, Weibull):
            hazard = (t / law.scale) ** law.shape
            shares = [special.gammaincc(1 + k / law.shape, hazard) for k in range(3)]
        else:
            raise NotAvailableError(
                f"{arg('service')} is {law!r}, for which there is no overshoot method.",
                Remedy("Use two_moment(mean, scv) in its place"),
            )
    return floats(law.moment(2) * shares[2] - 2 * t * law.mean * shares[1] + t**2 * shares[0])


def tail_knots(law: Distribution) -> Floats:
    """Points between which the survival function is smooth and falls by a bounded factor.

    They close in geometrically on 0, where a shape below 1 puts a singularity. Past the last,
    the function is 0 in doubles or out of the method's range.
    """
    if isinstance(law, Deterministic):
        return np.array([0.0, 1.0])
    if isinstance(law, Uniform):
        return np.unique([0, law.low, law.high])
    near_mean = 1 + math.sqrt(law.scv) * np.linspace(-20, 40, 300)
    grid = np.union1d(np.geomspace(1e-9, 1e14, 1000), near_mean[near_mean > 0])
    hazard = -np.log(np.maximum(law.sf(grid), 1e-305))
    levels = np.r_[1e-10, 1e-7, 1e-5, 1e-3, 0.03, 0.3, 1, 2.5, np.arange(5, 701, 5)]
    falls = floats(np.interp(levels, hazard, grid))
    geometric = 5.0 ** np.arange(-11, 20)
    wanted = (geometric < falls[-1]) & (law.cdf(geometric) * geometric > 1e-13)
    return np.unique(np.r_[0, falls, geometric[wanted]])


def corners(law: Distribution) -> Floats:
    """Sums of service times at which the renewal density turns too sharply to be stepped over."""
    if isinstance(law, Deterministic):
        return np.arange(1.0, 13)
    if isinstance(law, Uniform):
        return np.unique([i * law.low + j * law.high for i in range(5) for j in range(5 - i)])
    if law.scv > 0.01:
        return np.empty(0)
    spread = math.sqrt(law.scv) * np.array([-12, -4, 0, 4])
    return np.unique([k + math.sqrt(k) * spread for k in range(1, 5)])
