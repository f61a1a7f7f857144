"""M/M/s with ρ = 1 − β/√s, the regime of Halfin and Whitt (1981). Mean service time is 1."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from qcore._util.arrays import Floats, floats
from qcore.errors import InvalidInputError
from qcore.exact.markov.erlang import log_erlang_c, log_poisson
from qcore.pages.shared.grids import whole_numbers
from qcore.pages.shared.many_servers import mms


def limiting_delay(beta: ArrayLike) -> Floats:
    """Return the limit of the chance of waiting, 1 / (1 + βΦ(β)/φ(β))."""
    beta = floats(beta)
    return floats(1 / (1 + beta * math.sqrt(math.pi / 2) * special.erfcx(-beta / math.sqrt(2))))


def fewest_servers(beta: float) -> int:
    """Return the least s with s > β². Below it, ρ = 1 − β/√s leaves no arrivals."""
    return math.floor(beta * beta + 1e-9) + 1


def growth(largest: int, beta: float, assumed_alpha: float | None = None) -> pd.DataFrame:
    """Solve M/M/s with ρ = 1 − β/√s, from the fewest servers possible up to ``largest``."""
    s = whole_numbers(fewest_servers(beta), _possible(largest, beta))
    return mms(s, 1 - beta / np.sqrt(s), assumed_alpha).assign(
        beta=beta, limit=limiting_delay(beta)
    )


def by_slack(
    largest: int, betas: Sequence[float], alpha: float | None
) -> dict[float, pd.DataFrame]:
    """Solve the growing M/M/s for each β that ``largest`` servers allow."""
    _possible(largest, min(betas))
    return {beta: growth(largest, beta, alpha) for beta in betas if largest >= fewest_servers(beta)}


def regimes(largest: int, beta: float, start: int) -> pd.DataFrame:
    """Solve M/M/s as it grows from ``start`` servers, under three rules for spare servers."""
    if largest <= _possible(start, beta, "Servers at the start"):
        raise InvalidInputError(
            f"The number of servers starts at {start:,} and ends at {largest:,}, so it "
            "does not grow. Raise “Servers s” or lower “Servers at the start”."
        )
    s, spare = whole_numbers(start, largest), beta * math.sqrt(start)
    rules: dict[str, Floats | float] = {
        "fixed_rho": spare * s / start,
        "square_root": beta * np.sqrt(s),
        "fixed_slack": spare,
    }
    return pd.concat(mms(s, 1 - slack / s).assign(regime=name) for name, slack in rules.items())


def scaled_count(s: int, beta: float) -> pd.DataFrame:
    """Tabulate the exact distribution of X = (n − s)/√s, and its distance from the limit.

    ``density`` is √s·pₙ. Long supports are thinned for drawing, and ``cdf_gap`` is then
    still exact at each point that is kept.
    """
    root = math.sqrt(_possible(s, beta))
    load, limit = s - beta * root, float(limiting_delay(beta))
    low, high = scaled_range(beta)
    ends = max(math.floor(s + low * root), 0), math.ceil(s + high * root)
    n = np.unique(np.round(np.r_[np.linspace(*ends, 121), s]))
    x, queueing, rho = (n - s) / root, np.maximum(n - s, 0), load / s
    log_alpha = float(log_erlang_c(s, load))
    log_full = log_alpha + math.log1p(-rho)
    below = log_poisson(np.minimum(n, s), load) - log_poisson(s, load)
    cdf = np.where(
        n < s,
        -math.expm1(log_alpha) * special.pdtr(n, load) / special.pdtr(s - 1, load),
        1 - np.exp(log_alpha + (queueing + 1) * math.log(rho)),
    )
    limit_cdf = np.where(
        x < 0,
        (1 - limit) * special.ndtr(x + beta) / special.ndtr(beta),
        1 - limit * np.exp(-beta * np.maximum(x, 0)),
    )
    density = root * np.exp(log_full + below + queueing * math.log(rho))
    return pd.DataFrame({"x": x, "density": density, "cdf_gap": limit_cdf - cdf})


def scaled_range(beta: float) -> tuple[float, float]:
    """Return the interval that holds nearly all of the limiting distribution."""
    return -beta - 3.5, max(math.log(float(limiting_delay(beta)) / 0.004) / beta, 1.5)


def scaled_limit(beta: float) -> pd.DataFrame:
    """Return the limiting density of X."""
    low, high = scaled_range(beta)
    x = np.r_[np.linspace(low, 0, 90), np.linspace(0, high, 60)[1:]]
    shape = np.exp(-beta * x - np.minimum(x, 0) ** 2 / 2)
    return pd.DataFrame({"x": x, "density": limiting_delay(beta) * beta * shape})


def staffing(largest_load: int, target: float) -> pd.DataFrame:
    """Find the fewest servers for a delay probability of ``target``: exactly, and by a + β√a."""
    low, high = 0.0, 10.0
    for _ in range(50):
        beta = (low + high) / 2
        low, high = (beta, high) if limiting_delay(beta) > target else (low, beta)
    load = np.unique(np.round(np.geomspace(1, largest_load, 90)))
    rule = np.ceil(load + beta * np.sqrt(load))
    too_few, enough = np.floor(load), np.ceil(load + 10 * np.sqrt(load) + 10)
    while (enough - too_few > 1).any():
        middle = np.ceil((too_few + enough) / 2)
        met = log_erlang_c(middle, load) <= math.log(target)
        too_few, enough = np.where(met, too_few, middle), np.where(met, middle, enough)
    achieved = np.exp(log_erlang_c(rule, load))
    return pd.DataFrame(
        {"load": load, "exact": enough, "rule": rule, "alpha": achieved, "beta": beta}
    )


def _possible(s: int, beta: float, slider: str = "Servers s") -> int:
    if s < fewest_servers(beta):
        raise InvalidInputError(
            f"With s = {s:,} and β = {beta:g}, keeping β√s servers spare leaves none to do the "
            f"work. Set “{slider}” to at least {fewest_servers(beta)} servers, or use a β below "
            f"{math.sqrt(s):.3g}."
        )
    return s
