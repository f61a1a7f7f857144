"""The M/D/s approximations beside the exact answer (Lee, 2024). The service time is 1."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from qcore._util.arrays import Floats
from qcore._util.progress import Progress
from qcore.approx.base_queues import Blocks
from qcore.approx.registry import MDS, REGISTRY, Method
from qcore.distributions import Deterministic, Exponential
from qcore.exact.constant import crommelin
from qcore.pages.shared.grids import whole_numbers
from qcore.pages.shared.simulated_waits import (
    FEWEST_WAITS,
    SimulatedWaits,
    queue_of,
    run_length,
    simulate_waits,
)

MOST_SERVERS = 5000
MARKERS = 6
MOST_TERMS = 1000
LOADS = np.arange(5, 100) / 100
_LAWS = Exponential(mean=1), Deterministic(mean=1)
METHODS = {key: method for key, method in REGISTRY.items() if method.scope is MDS}
Methods = Sequence[str | Method]  # published formulas by their keys, and a visitor's own


def compare(
    servers: ArrayLike, rho: ArrayLike, methods: Methods, assumed_alpha: float | None = None
) -> pd.DataFrame:
    """Evaluate "exact" and then each method, a row for each pair of ``servers`` and ``rho``.

    ``ratio`` is the wait over that of M/M/s. Relative errors come from these ratios, so they
    survive where the waits underflow. With ``assumed_alpha`` the approximations rest on
    α/(s(1 − ρ)) in place of the true M/M/s wait, as in Lee (2024); the exact rows never do.
    """
    blocks = Blocks.of(*_LAWS, np.atleast_1d(servers), rho)
    s, load, log_mms = blocks.servers.ravel(), blocks.rho.ravel(), blocks.log_mms.ravel()
    offered, log_exact = s * load, blocks.mds().log.ravel()
    log_alpha = log_mms + np.log(s - offered)
    shift = 0 if assumed_alpha is None else np.log(assumed_alpha) - log_alpha
    blocks = blocks.assuming(log_mms + shift) if assumed_alpha else blocks
    entries = [METHODS[method] if isinstance(method, str) else method for method in methods]
    log_ratio = np.array([log_exact] * (1 + len(methods)))
    for row, method in enumerate(entries, start=1):
        ratio = method.ratio(blocks)
        valid = ratio.valid & (ratio.log + blocks.log_mms < 600)
        logs = np.broadcast_to(np.where(valid, ratio.log, np.nan), blocks.rho.shape)
        log_ratio[row] = logs.ravel() + shift
    log_wait = log_ratio + log_mms
    wait = np.exp(log_wait)
    with np.errstate(over="ignore"):  # an assumed α can be e¹⁰⁰⁰ times the true one
        columns = {
            "servers": s,
            "rho": load,
            "log_alpha": log_alpha,
            "log_wait": log_wait,
            "wait": wait,
            "wait_error": np.expm1(log_ratio - log_exact),
            "ratio": np.exp(log_ratio),
            "waiting": offered * wait,
            "count": offered * (1 + wait),
            "count_error": (wait - wait[0]) / (1 + wait[0]),
        }
    flat = {name: np.broadcast_to(values, wait.shape).ravel() for name, values in columns.items()}
    keys = ["exact", *(method.key for method in entries)]
    return pd.DataFrame({"method": np.repeat(keys, s.size), **flat})


def by_servers(
    servers: int, rho: float, methods: Methods, assumed_alpha: float | None = None
) -> pd.DataFrame:
    """Compare the methods from 1 server to ``servers``, or to 10 so that there is a curve."""
    counts = np.union1d(whole_numbers(1, max(servers, 10)), [servers])
    return compare(counts, rho, methods, assumed_alpha)


def by_load(servers: int, rho: float, methods: Methods) -> pd.DataFrame:
    """Compare the methods from light to heavy traffic, including ``rho``."""
    return compare(servers, np.union1d(LOADS, [rho]), methods)


@lru_cache(maxsize=8)
def error_map(methods: tuple[str | Method, ...]) -> pd.DataFrame:
    """Compare the methods on a grid, ρ varying fastest. The frame is cached: do not change it."""
    counts = np.unique(np.round(np.geomspace(1, MOST_SERVERS, 40)))
    return compare(counts[:, None], LOADS[::2], methods)


def series_shares(servers: int, rho: float) -> Floats:
    """Return the partial sums of Crommelin's series, divided by the exact wait."""
    # The terms fall by a factor e^(−decay) each, or faster; past e⁻⁴⁰ they change no digit.
    decay = servers * (rho - 1 - np.log(rho))
    logs = crommelin.log_terms(servers, rho, min(int(40 / decay) + 1, MOST_TERMS))
    shares = np.exp(logs - compare(servers, rho, ())["log_wait"].iloc[0]).cumsum()
    return np.pad(shares, (0, MOST_TERMS - shares.size), mode="edge")


def simulate(
    frame: pd.DataFrame, column: str, at: float, log: bool, seed: int, progress: Progress
) -> SimulatedWaits:
    """Simulate a few points along ``column`` of the exact curve, one of them at ``at``.

    They are spread, evenly or on a ``log`` scale, over the part where Erlang's C formula promises
    enough waits. ``exact`` and ``mms`` are the exact waits in M/D/s and M/M/s.
    """
    exact = frame[frame["method"] == "exact"]
    along = exact[column].to_numpy()
    likely = np.exp(exact["log_alpha"].to_numpy()) * run_length(MARKERS + 1) > 1.5 * FEWEST_WAITS
    chosen = along == at
    if likely.any():
        scale = np.log(along) if log else along
        # A run near saturation is too erratic to be worth a marker, unless it is asked for.
        spread = scale[likely & (along <= 0.95)] if column == "rho" else scale[likely]
        targets = np.linspace(spread.min(), spread.max(), MARKERS) if spread.size else spread
        targets = targets[abs(targets - scale[chosen]) > np.ptp(scale) / 30]
        chosen[abs(scale - targets[:, None]).argmin(axis=1)] = True
    chosen[[0, -1]] |= ~likely[[0, -1]]  # these rows record that part of the curve has no marker
    rows = exact[chosen]
    queues = [
        queue_of(*_LAWS, int(s), rho) if tried else None
        for s, rho, tried in zip(rows["servers"], rows["rho"], likely[chosen], strict=True)
    ]
    places = rows[["servers", "rho"]].assign(exact=rows["wait"], mms=rows["wait"] / rows["ratio"])
    return simulate_waits(places, queues, seed, progress)
