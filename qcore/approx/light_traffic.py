"""The integral that makes M/G/s interpolations exact as ρ → 0: Remark 2.4 of Kimura (1992).

With Poisson arrivals the single-server waits in (2.1) and (2.2) are known exactly, so only the
weights remain. Both are 0/0 at s = 1, where every weight gives the Pollaczek–Khinchine wait.
"""

import math

import numpy as np

from qcore._util.arrays import Floats, floats
from qcore.distributions import Distribution
from qcore.distributions.tails import gauss

# In standard deviations from the mean; a uniform law ends at √3.
_BENDS = np.array([-8, -4, -math.sqrt(3), 0, math.sqrt(3), 4, 8])


def first_departure(service: Distribution, servers: Floats) -> Floats:
    """μ·I(s) of (2.15): the mean of the least of s ≥ 2 residual service times.

    The integrand (1 − Bₑ(t))ˢ is positive, and falls on a scale between 1/s and that of the
    law's tail, so Gauss–Legendre panels double in width across that range. More edges sit where
    a narrow law bends it.
    """
    law = service.with_mean(1.0)
    doubling = 2.0 ** np.arange(-math.log2(servers.max()) - 20, 2 * math.log2(1 + law.scv) + 40)
    edges = np.unique(np.concatenate([[0], doubling, np.maximum(1 + _BENDS * law.scv**0.5, 0)]))
    # Past an edge t the integral is at most excess(t)·E[residual].
    matters = floats(law.excess(edges)) * (1 + law.scv) * servers.max() > 1e-15
    edges = edges[: np.count_nonzero(matters) + 1]
    times, weights = (part.ravel() for part in gauss(edges, 16))
    survival = np.minimum(law.excess(times), 1)
    return floats(survival ** servers[..., None] @ weights)
