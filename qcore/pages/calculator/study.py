"""Every approximation of the calculator's queue, beside its best answer."""

import math

import pandas as pd

from qcore.approx.registry import applicable
from qcore.pages.shared.answers import Answer, valid_estimate
from qcore.queue import Queue

CHECK_CUSTOMERS = 500_000


def approximations(queue: Queue, best: Answer) -> pd.DataFrame:
    """Every formula that applies, with its error where the exact wait is known."""
    rows = []
    for method in applicable(queue.interarrival, queue.service) if queue.is_plain else ():
        estimate = valid_estimate(queue, method.key)
        log_wait = math.nan if estimate is None else estimate.log_mean_wait
        log_exact = math.nan if best.why_not_exact else best.result.log_mean_wait
        assert log_wait is not None and log_exact is not None
        error = math.expm1(min(log_wait - log_exact, 700)) if log_exact > -math.inf else math.nan
        rows.append({"method": method.label, "mean_wait": math.exp(log_wait), "error": error})
    return pd.DataFrame(rows)
