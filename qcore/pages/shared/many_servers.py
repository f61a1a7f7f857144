"""M/M/n for many sizes and loads at once. The mean service time is 1."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from qcore.arrays import floats
from qcore.exact.erlang import log_erlang_c


def mms(servers: ArrayLike, rho: ArrayLike, assumed_alpha: float | None = None) -> pd.DataFrame:
    """The count Q and the wait, a row for each pair of ``servers`` and ``rho``.

    The delay probability α is Erlang's C unless one is assumed, as the paper does. The mean and
    variance of Q follow from α by the paper's formulas (5) and (6).
    """
    n, rho = np.broadcast_arrays(np.atleast_1d(floats(servers)), floats(rho))
    log_alpha = log_erlang_c(n, n * rho)
    if assumed_alpha is not None:
        log_alpha = np.full_like(n, np.log(assumed_alpha))
    alpha = np.exp(log_alpha)
    mean = n * rho + alpha * rho / (1 - rho)
    variance = n * rho * (1 + alpha) + alpha * rho * (1 + (1 - alpha) * rho) / (1 - rho) ** 2
    sigma, log_wait = np.sqrt(variance), log_alpha - np.log(n * (1 - rho))
    return pd.DataFrame(
        {
            "n": n,
            "rho": rho,
            "alpha": alpha,
            "log_alpha": log_alpha,
            "wait": np.exp(log_wait),
            "log_wait": log_wait,
            "mean": mean,
            "sigma": sigma,
            "low": np.maximum(mean - 3 * sigma, 0),
            "high": mean + 3 * sigma,
            "slack": n - mean,
            "idle": n * (1 - rho),
        }
    )
