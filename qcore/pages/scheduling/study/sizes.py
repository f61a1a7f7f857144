"""The policies of M/G/1, overall and by the size of the job."""

from functools import lru_cache

import numpy as np

from qcore._util.arrays import Floats
from qcore.distributions import Distribution
from qcore.exact.scheduling.policies import mean_times_by_size, mean_times_in_system

LOADS = (*np.arange(0, 70, 2.5) / 100, *(1 - np.geomspace(0.3, 0.002, 40)))


@lru_cache(maxsize=512)
def mean_times(law: Distribution, loads: tuple[float, ...]) -> dict[str, Floats]:
    """Return each policy's mean time in system at these loads."""
    return {key.lower(): times for key, times in mean_times_in_system(law, loads).items()}


def slowdowns(law: Distribution, policy: str, rho: float, sizes: Floats) -> Floats:
    """Return the mean time in system of jobs of each size, divided by that size."""
    return mean_times_by_size(law, policy.upper(), rho, sizes) / sizes


def worse_under_srpt(law: Distribution, rival: str, rho: float) -> tuple[float, float]:
    """Return the share of jobs whose size does better under ``rival``, and the least such size.

    The rarest sizes, a billionth of the jobs at each end, are left out.
    """
    sizes = np.geomspace(law.quantile(1e-9), law.quantile(1 - 1e-9), 1200)
    loss = np.log(slowdowns(law, "srpt", rho, sizes) / slowdowns(law, rival, rho, sizes))
    i = np.flatnonzero(np.diff(loss > 0))  # the smallest jobs never lose, so losses start first
    if not i.size:
        return 0.0, np.inf
    crossings = sizes[i] + (sizes[i + 1] - sizes[i]) * loss[i] / (loss[i] - loss[i + 1])
    beyond = law.sf(crossings)
    return float(beyond[::2].sum() - beyond[1::2].sum()), float(crossings[0])
