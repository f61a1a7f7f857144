"""M/M/n with ρ = 1 − k/√n, the regime of Halfin and Whitt (1981). Mean service time is 1."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from qcore.arrays import Floats, floats
from qcore.errors import InvalidInputError
from qcore.exact.erlang import log_erlang_c, log_poisson
from qcore.pages.shared.grids import whole_numbers
from qcore.pages.shared.many_servers import mms


def limiting_delay(k: ArrayLike) -> Floats:
    """The limit of the delay probability, 1 / (1 + kΦ(k)/φ(k))."""
    k = floats(k)
    return floats(1 / (1 + k * math.sqrt(math.pi / 2) * special.erfcx(-k / math.sqrt(2))))


def fewest_servers(k: float) -> int:
    """The least n with n > k². Below it, ρ = 1 − k/√n leaves no arrivals."""
    return math.floor(k * k + 1e-9) + 1


def growth(largest: int, k: float, assumed_alpha: float | None = None) -> pd.DataFrame:
    """The systems from the smallest possible up to ``largest`` servers."""
    n = whole_numbers(fewest_servers(k), _possible(largest, k))
    return mms(n, 1 - k / np.sqrt(n), assumed_alpha).assign(k=k, limit=limiting_delay(k))


def by_slack(largest: int, ks: Sequence[float], alpha: float | None) -> dict[float, pd.DataFrame]:
    """``growth`` for each k that ``largest`` servers allow."""
    _possible(largest, min(ks))
    return {k: growth(largest, k, alpha) for k in ks if largest >= fewest_servers(k)}


def regimes(largest: int, k: float, start: int) -> pd.DataFrame:
    """Three ways to grow one system of ``start`` servers, which has k√start to spare."""
    if largest <= _possible(start, k):
        raise InvalidInputError(
            f"The system starts with n = {start:,} and grows to {largest:,}, so it does not "
            "grow. Raise n or lower the starting size."
        )
    n, spare = whole_numbers(start, largest), k * math.sqrt(start)
    rules: dict[str, Floats | float] = {
        "fixed_rho": spare * n / start,
        "square_root": k * np.sqrt(n),
        "fixed_slack": spare,
    }
    return pd.concat(mms(n, 1 - slack / n).assign(regime=name) for name, slack in rules.items())


def scaled_count(n: int, k: float) -> pd.DataFrame:
    """The law of X = (Q − n)/√n beside its limit: normal below zero, exponential above.

    ``density`` is √n·P(Q = q). Long supports are thinned for drawing, and ``cdf_gap`` is then
    still exact at each point that is kept.
    """
    root = math.sqrt(_possible(n, k))
    load, limit = n - k * root, float(limiting_delay(k))
    low, high = scaled_range(k)
    ends = max(math.floor(n + low * root), 0), math.ceil(n + high * root)
    q = np.unique(np.round(np.r_[np.linspace(*ends, 121), n]))
    x, queueing, rho = (q - n) / root, np.maximum(q - n, 0), load / n
    log_alpha = float(log_erlang_c(n, load))
    log_full = log_alpha + math.log1p(-rho)
    below = log_poisson(np.minimum(q, n), load) - log_poisson(n, load)
    cdf = np.where(
        q < n,
        -math.expm1(log_alpha) * special.pdtr(q, load) / special.pdtr(n - 1, load),
        1 - np.exp(log_alpha + (queueing + 1) * math.log(rho)),
    )
    limit_cdf = np.where(
        x < 0,
        (1 - limit) * special.ndtr(x + k) / special.ndtr(k),
        1 - limit * np.exp(-k * np.maximum(x, 0)),
    )
    density = root * np.exp(log_full + below + queueing * math.log(rho))
    return pd.DataFrame({"x": x, "density": density, "cdf_gap": limit_cdf - cdf})


def scaled_range(k: float) -> tuple[float, float]:
    """Where nearly all of the limit law lies."""
    return -k - 3.5, max(math.log(float(limiting_delay(k)) / 0.004) / k, 1.5)


def scaled_limit(k: float) -> pd.DataFrame:
    """The limiting density of X."""
    low, high = scaled_range(k)
    x = np.r_[np.linspace(low, 0, 90), np.linspace(0, high, 60)[1:]]
    shape = np.exp(-k * x - np.minimum(x, 0) ** 2 / 2)
    return pd.DataFrame({"x": x, "density": limiting_delay(k) * k * shape})


def staffing(largest_load: int, target: float) -> pd.DataFrame:
    """The fewest servers with delay probability at most ``target``: exactly, and by a + k√a."""
    low, high = 0.0, 10.0
    for _ in range(50):
        k = (low + high) / 2
        low, high = (k, high) if limiting_delay(k) > target else (low, k)
    load = np.unique(np.round(np.geomspace(1, largest_load, 90)))
    rule = np.ceil(load + k * np.sqrt(load))
    too_few, enough = np.floor(load), np.ceil(load + 10 * np.sqrt(load) + 10)
    while (enough - too_few > 1).any():
        middle = np.ceil((too_few + enough) / 2)
        met = log_erlang_c(middle, load) <= math.log(target)
        too_few, enough = np.where(met, too_few, middle), np.where(met, middle, enough)
    achieved = np.exp(log_erlang_c(rule, load))
    return pd.DataFrame({"load": load, "exact": enough, "rule": rule, "alpha": achieved, "k": k})


def _possible(n: int, k: float) -> int:
    if n < fewest_servers(k):
        raise InvalidInputError(
            f"With n = {n:,} and k = {k:g}, n ≤ k², so ρ = 1 − k/√n is not positive and nobody "
            f"arrives. Use at least {fewest_servers(k)} servers, or a k below {math.sqrt(n):.3g}."
        )
    return n
