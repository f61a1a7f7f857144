"""M/M/s for many sizes and loads at once. The mean service time is 1."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from qcore._util.arrays import floats
from qcore.exact.markov.erlang import log_erlang_c


def mms(servers: ArrayLike, rho: ArrayLike, assumed_alpha: float | None = None) -> pd.DataFrame:
    """Solve M/M/s for the number in system and the wait, at each ``servers`` and ``rho``.

    The chance of waiting α is Erlang's C unless one is assumed, as in Lee (2024). The mean and
    variance of the number in system follow from α by that paper's formulas (5) and (6).
    """
    s, rho = np.broadcast_arrays(np.atleast_1d(floats(servers)), floats(rho))
    log_alpha = log_erlang_c(s, s * rho)
    if assumed_alpha is not None:
        log_alpha = np.full_like(s, np.log(assumed_alpha))
    alpha = np.exp(log_alpha)
    mean = s * rho + alpha * rho / (1 - rho)
    variance = s * rho * (1 + alpha) + alpha * rho * (1 + (1 - alpha) * rho) / (1 - rho) ** 2
    sigma, log_wait = np.sqrt(variance), log_alpha - np.log(s * (1 - rho))
    return pd.DataFrame(
        {
            "s": s,
            "rho": rho,
            "alpha": alpha,
            "log_alpha": log_alpha,
            "wait": np.exp(log_wait),
            "log_wait": log_wait,
            "mean": mean,
            "sigma": sigma,
            "low": np.maximum(mean - 3 * sigma, 0),
            "high": mean + 3 * sigma,
            "slack": s - mean,
            "idle": s * (1 - rho),
        }
    )
