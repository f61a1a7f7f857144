"""The gallery: each rule with its words, solved along the load beside the plain M/M/s."""

import inspect
import math
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from qcore._util.arrays import Floats, floats
from qcore.errors import QueueError
from qcore.exact.chains.chain import MarkovChain, solve_chain
from qcore.exact.chains.results import MarkovSolution
from qcore.pages.markov_chains import rules
from qcore.pages.shared.many_servers import mms

LOADS = np.r_[0.01, 0.1:0.65:0.1, 0.68, 0.74, 0.79, 0.83, 0.86, 0.88, 0.9]
# These rules keep their ways far from the start, so a small cut is safe to try first.
_CUTS = tuple((states, 1e-9) for states in (150, 700, 3000, 12_000, 60_000))


class Rule(NamedTuple):
    """``words`` has a field for each argument. ``states`` says what a state's parts mean."""

    label: str
    build: Callable[..., MarkovChain]
    words: str
    states: str
    terms: str = ""

    @property
    def keys(self) -> list[str]:
        return list(inspect.signature(self.build).parameters)[1:]


RULES = {
    rule.build.__name__: rule
    for rule in (
        Rule(
            "Unequal servers",
            rules.unequal,
            "Two servers with speeds in the ratio {ratio:g} to 1. The second starts when the line "
            "reaches {threshold}",
            "the number waiting or at the fast server, and the number at the slow one",
            "heterogeneous servers, slow server problem",
        ),
        Rule(
            "Batch service",
            rules.batches,
            "One server finishes up to {size} customers at a time",
            "the number in system",
            "bulk service, shuttle",
        ),
        Rule(
            "Set-up times",
            rules.setup,
            "One server switches off when idle, and has a mean set-up time of {setup_time:g}",
            "the number in system, and whether the server is on",
            "setup, warm start, vacation",
        ),
        Rule(
            "Breakdowns",
            rules.breakdowns,
            "One server is down {down:.0%} of the time, and faster otherwise. The mean repair time "
            "is {repair:g}",
            "the number in system, and whether the server is up",
            "failures, unreliable server, outages",
        ),
        Rule(
            "Balking",
            rules.balking,
            "s = {servers}. Whoever would be k-th in line joins with chance 1/(1 + "
            "{reluctance:g}k)",
            "the number in system",
            "discouraged arrivals",
        ),
        Rule(
            "Retrials",
            rules.retrials,
            "One server and no line. The mean time between a customer’s tries is {pause:g}",
            "the number in service or yet to try again, and whether the server is busy",
            "orbit, redials, repeated attempts",
        ),
        Rule(
            "Bursty arrivals",
            rules.bursts,
            "s = {servers}. Arrivals switch between {swing:.0%} above and below their mean rate, "
            "in spells of mean length {spell:g}",
            "the number in system, and the arrival rate",
            "Markov-modulated Poisson process, MMPP",
        ),
    )
}


def plain_servers(key: str, given: Mapping[str, Any]) -> int:
    """Return the s of the M/M/s that can do as much work."""
    return int(given.get("servers") or given.get("size") or (2 if key == "unequal" else 1))


def plain_time(servers: int, load: Floats | float) -> Floats:
    """Return the mean time in M/M/s."""
    return floats(mms(servers, load)["wait"].to_numpy() + 1)


def fast_alone(ratio: float, load: Floats | float) -> Floats:
    """Return the mean time with the fast server of the two alone, or NaN where it is overloaded."""
    spare = 2 * ratio / (ratio + 1) - 2 * floats(load)
    return floats(1 / np.where(spare > 1e-9, spare, np.nan))


def solved(key: str, load: float, given: Mapping[str, Any]) -> MarkovSolution:
    """Solve a rule. The first cut is the narrowest that the plain queue's tail would allow."""
    levels = 1.5 * math.log(1e-9) / math.log(load)
    cuts = [cut for cut in _CUTS if cut[0] > levels * (key != "balking")]
    return solve_chain(RULES[key].build(load, **given), cuts)


@lru_cache(maxsize=256)
def times(key: str, given: tuple[tuple[str, Any], ...]) -> Floats:
    """Return the mean time in system at each of ``LOADS``, or NaN where the chain is too large."""
    found = np.full(LOADS.size, np.nan)
    for place, load in enumerate(LOADS.tolist()):
        try:
            found[place] = solved(key, load, dict(given)).mean_time_in_system
        except QueueError:
            break
    return found


def program(key: str, load: float, given: Mapping[str, Any]) -> str:
    """Write a rule as a program to change."""
    arguments = ", ".join(f"{name}={value!r}" for name, value in {"load": load, **given}.items())
    return (
        f"from qcore import MarkovChain, solve\n\n\n{inspect.getsource(RULES[key].build)}\n\n"
        f"result = solve({key}({arguments}))\n"
        "print(result.mean_in_system, result.throughput, result.mean_time_in_system)\n"
    )
