"""M/M/s as the number of servers s grows (Lee, 2024). The mean service time is 1."""

import numpy as np
import pandas as pd

from qcore.exact.markov.erlang import log_poisson
from qcore.pages.shared.grids import whole_numbers
from qcore.pages.shared.many_servers import mms

TABLE_SERVERS = np.arange(500, 5001, 500)


def growth(largest: int, rho: float, assumed_alpha: float | None = None) -> pd.DataFrame:
    """Solve M/M/s at one utilisation for each number of servers up to ``largest``."""
    return mms(whole_numbers(1, largest), rho, assumed_alpha)


def pooling(teams: int, team_size: int) -> pd.DataFrame:
    """Return the wait against ρ when the teams have a line each, and when they share one."""
    rho = np.arange(30, 100) / 100
    apart, pooled = mms(team_size, rho), mms(teams * team_size, rho)
    return pd.DataFrame({"rho": rho, "separate": apart["wait"], "pooled": pooled["wait"]})


def pooling_gain(teams: int, team_size: int, rho: float) -> tuple[float, float]:
    """Return the separate and the pooled wait at one ρ."""
    separate, pooled = mms([team_size, teams * team_size], rho)["wait"]
    return separate, pooled


def paper_table(table: str) -> pd.DataFrame:
    """Recompute Table 3-2 (α varies) or 3-3 (ρ varies), with the assumed and the true α."""
    cases = (
        [(0.9, alpha / 100) for alpha in range(5, 41, 5)]
        if table == "3-2"
        else [(rho / 100, 0.1) for rho in range(75, 96, 5)]
    )
    frames = []
    for rho, alpha in cases:
        true = mms(TABLE_SERVERS, rho)
        assumed = mms(TABLE_SERVERS, rho, alpha)["mean"]
        frames.append(true.assign(assumed_alpha=alpha, assumed_mean=assumed))
    return pd.concat(frames, ignore_index=True)


def count_law(size: int, rho: float) -> pd.DataFrame:
    """Tabulate the distribution of n/s with ``size`` servers, scaled to a peak of 1."""
    row = mms(size, rho).iloc[0]
    near = np.linspace(row["low"] - row["sigma"], row["high"] + 2 * row["sigma"], 80)
    n = np.unique(np.round(np.clip(np.r_[np.linspace(0, 2 * size, 41), near], 0, 2 * size)))
    logs = log_poisson(np.minimum(n, size), size * rho) + np.maximum(n - size, 0) * np.log(rho)
    height = np.exp(logs - logs.max())
    return pd.DataFrame({"x": n / size, "height": height, "log_alpha": row["log_alpha"]})
