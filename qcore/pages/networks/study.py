"""A network at other loads, with other populations, and with each station improved in turn."""

import math
import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from cachetools import LRUCache, cached

from qcore._util.progress import Progress
from qcore.analysis.evaluate import BUDGET, Basis, Evaluation, approximately, exact_seconds, exactly
from qcore.analysis.solve import solve
from qcore.analysis.sweeps.axes import with_load
from qcore.analysis.sweeps.series import for_each
from qcore.errors import DeadlockError, NotAvailableError, OverloadedError, QueueError
from qcore.model.network import Network, Station, flows, limited_stations, outside_rates
from qcore.networks.lines import line_order, saturated_throughput
from qcore.networks.solve import MOST_CUSTOMERS, approximate_network
from qcore.pages.networks.answers import response, simulated, think_time, time_at
from qcore.pages.shared.marker_runs import WIDEST
from qcore.results.bounds import knee, most_throughput
from qcore.results.estimates import Estimate

MARKERS = 8
# Shares of the most that a network can take, closer together where the time climbs steeply.
_SHARES = np.r_[0.001, 0.08, 1 - np.geomspace(0.84, 0.02, 22)]


@dataclass(frozen=True)
class Sweep:
    """Mean times against the arrival rate or the population, which is the index of each frame.

    ``stations`` has a column for each visited station, and ``whole`` has the response time as
    ``value``, ``low`` and ``high``. ``limit`` is the arrival rate that overloads it, if known.
    """

    basis: Basis
    stations: pd.DataFrame
    whole: pd.DataFrame
    limit: float | None


def visited(network: Network) -> list[str]:
    return [name for name, rate in zip(network.stations, flows(network), strict=True) if rate]


def can_lose(network: Network) -> bool:
    """Return whether an arrival from outside may find its station full."""
    return any(network.stations[name].capacity for name in network.arrivals or ())


def most_arrivals(network: Network) -> float:
    """The arrival rate at which the bottleneck is never idle, if nobody is lost or blocked."""
    return float(outside_rates(network).sum()) * most_throughput(network)


def last_population(network: Network) -> int:
    """Choose the end of a population axis, which shows the knee and seldom moves in a drag."""
    bend = knee(network)
    end = max(10, 5 * math.ceil(0.5 * bend)) if bend < MOST_CUSTOMERS else 10
    while end < (network.population or 1):
        end *= 2
    room = sum(network.stations[name].capacity or math.inf for name in visited(network))
    # Stations that are all full would be in deadlock.
    return int(min(end, MOST_CUSTOMERS, max(room - 1, network.population or 1)))


def populations(last: int, count: int) -> list[int]:
    return sorted({round(n) for n in np.linspace(1, last, count)})


@cached(LRUCache(64), key=lambda *given: given[:-1], lock=threading.Lock())
def sweep(network: Network, last: int, simulate: bool, seed: int, progress: Progress) -> Sweep:
    """Mean times against the arrival rate, or against the population up to ``last`` if closed."""
    rate, limit = float(outside_rates(network).sum()), None
    curve: Sequence[float]
    marks: Sequence[float]
    if network.is_closed:
        curve, marks = populations(last, 21), populations(last, MARKERS)
    elif can_lose(network) or math.isinf(most_arrivals(network)):
        top = 2 * (rate if math.isinf(most_arrivals(network)) else most_arrivals(network))
        curve = (top * np.linspace(0.001, 1, 21)).tolist()
        marks = (top * np.linspace(1 / MARKERS, 1, MARKERS)).tolist()
    else:
        limit = overload_rate(network)
        top = limit or most_arrivals(network)
        curve, marks = (top * _SHARES).tolist(), (top * np.linspace(0.2, 0.9, MARKERS)).tolist()

    def at(places: Sequence[float]) -> list[Network]:
        if network.is_closed:
            return [replace(network, population=int(n)) for n in places]
        return [with_load(network, each / rate) for each in places]

    # The last is the likeliest to have no exact answer, so it is tried first.
    places, found = curve, [] if simulate else _calculated(at(curve)[::-1], progress)[::-1]
    if not found:
        places, found = marks, _simulated(at(marks), seed, progress)
    kept = {x: a for x, a in zip(places, found, strict=True) if a and is_settled(a)}
    if not kept:
        raise NotAvailableError(
            "No simulated run of this network settles: each ends in a deadlock, or is too short. "
            "Give its stations more room, or less variable times."
        )
    times = {name: [time_at(a, name) for a in kept.values()] for name in visited(network)}
    whole = pd.DataFrame([vars(response(a)) for a in kept.values()], list(kept))
    return Sweep(next(iter(kept.values())).basis, pd.DataFrame(times, list(kept)), whole, limit)


def _calculated(networks: Sequence[Network], progress: Progress) -> list[Evaluation | None]:
    """Evaluate networks all exactly or all approximately, or none. None marks an overload."""
    budget = BUDGET / len(networks)
    for method in (lambda each, _: exactly(each, budget), lambda each, _: approximately(each)):
        with suppress(NotAvailableError):
            return for_each(networks, method, progress, (OverloadedError,))
    return []


def _simulated(
    networks: Sequence[Network],
    seed: int,
    progress: Progress,
    gaps: tuple[type[QueueError], ...] = (OverloadedError, DeadlockError),
) -> list[Evaluation | None]:
    """Simulate each network, in twice the time of a run of one network in all."""
    share = 2 / len(networks)
    return for_each(networks, lambda each, part: simulated(each, seed, part, share), progress, gaps)


def is_settled(found: Evaluation) -> bool:
    time = found.estimate("mean_time_in_system")
    return bool(time.high - time.value <= WIDEST * time.value)


def changed(network: Network, name: str, speed: float = 1, extra: int = 0) -> Network:
    """Speed up one station or give it more servers, keeping its number of waiting places."""
    old = network.stations[name]
    new = Station(
        old.service.with_mean(old.service.mean / speed),
        old.servers + extra,
        old.capacity and old.capacity + extra,
    )
    return replace(network, stations={**network.stations, name: new})


def gains(
    network: Network, measure: str, speed: float, seed: int, progress: Progress
) -> tuple[Evaluation, pd.DataFrame] | None:
    """Evaluate a network, and the share of ``measure`` that improving each station would gain.

    The frame has the columns ``faster`` and ``server`` (one more). None stands for an overload.
    """
    names = visited(network)[bool(think_time(network)) :]  # users are not ours to speed up
    finite = [name for name in names if network.stations[name].servers < math.inf]
    tried = [changed(network, name, speed=speed) for name in names]
    tried += [changed(network, name, extra=1) for name in finite]
    networks = [network, *tried]
    before, *after = _calculated(networks, progress) or _simulated(
        networks, seed, progress, (OverloadedError,)
    )
    if before is None:
        return None
    old = before.estimate(measure)
    ratios = np.array([float(a.estimate(measure)) if a else math.nan for a in after]) / old.value
    gained = np.round(ratios - 1 if measure == "throughput" else 1 - ratios, 12)
    columns = {
        "faster": pd.Series(gained[: len(names)], names),
        "server": pd.Series(gained[len(names) :], finite, dtype=float),
    }
    return before, pd.DataFrame(columns, names)


def noise(found: Estimate) -> float:
    """Return about how far off a gain may be, as the ratio of two runs like this one."""
    return float(math.sqrt(2) * (found.high - found.low) / 2 / found.value)


def by_population(network: Network, last: int) -> tuple[pd.DataFrame | None, pd.DataFrame | None]:
    """Compute the exact and Schweitzer's curves up to ``last`` customers, or None for either."""
    largest = replace(network, population=last)
    if limited_stations(largest):
        return None, None
    rough = approximate_network(largest, "schweitzer").by_population()
    try:
        return solve(largest).by_population(), rough
    except NotAvailableError:
        return None, rough


@cached(LRUCache(64), key=lambda *given: given[:-1], lock=threading.Lock())
def simulated_populations(
    network: Network, last: int, seed: int, progress: Progress
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the throughput and the response time, each as ``value``, ``low`` and ``high``."""
    counts = populations(last, MARKERS)
    runs = _simulated([replace(network, population=n) for n in counts], seed, progress)
    kept = {n: found for n, found in zip(counts, runs, strict=True) if found}
    return (
        pd.DataFrame([vars(found.estimate("throughput")) for found in kept.values()], list(kept)),
        pd.DataFrame([vars(response(found)) for found in kept.values()], list(kept)),
    )


def overload_rate(network: Network) -> float | None:
    """The arrival rate that overloads a network in which nobody is lost, if that is known."""
    if not limited_stations(network):
        return most_arrivals(network)
    try:
        quick = line_order(network) and not can_lose(network) and exact_seconds(network) <= BUDGET
        return saturated_throughput(network) if quick else None
    except NotAvailableError:
        return None
