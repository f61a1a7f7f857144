"""Why the intervals from a network's run may cover the truth less often than they claim."""

import math

import numpy as np

from qcore._util.arrays import Floats
from qcore.distributions import Distribution
from qcore.errors import Message
from qcore.model.network import Network, Station, flows, quoted
from qcore.results.estimates import BATCHES
from qcore.simulation.network.deadlock import named, smallest_trap
from qcore.simulation.network.loop import Records
from qcore.simulation.statistics import heavy_tails
from qcore.simulation.statistics.summary import (
    FEWEST_CUSTOMERS,
    MOST_CORRELATION,
    RELAXATIONS,
    correlation,
    too_few,
    too_short,
)

FEWEST_CYCLES = 20  # for each customer of a closed network


def _bounded(law: Distribution) -> bool:
    return bool(law.quantile(1) < math.inf)


def may_wait(network: Network, name: str) -> bool:
    """Whether customers at this station certainly have a positive chance of waiting."""
    station = network.stations[name]
    most = min(station.capacity or math.inf, network.population or math.inf)
    return most > station.servers and not _bounded(station.service)


def may_lose(network: Network, name: str) -> bool:
    """Whether arrivals from outside at this station certainly have a positive chance of loss."""
    station, gaps = network.stations[name], (network.arrivals or {}).get(name)
    bounded = gaps is None or (_bounded(gaps) and _bounded(station.service))
    return station.capacity is not None and not bounded


def doubts(
    network: Network, cells: Records, states: list[Floats], steady: bool, run: int
) -> list[str]:
    """Warn of possible deadlock, overload, too short a run and rare events.

    ``cells`` and ``states`` leave out the warm-up, and ``run`` counts all the customers.
    """
    if not steady:
        if cells["left"][:, -1].any():
            return []
        return ["Nobody finished while the run was measured, so times are given as 0. Lengthen it."]
    stations = list(network.stations.values())
    count = int(cells["left"][:, 0].sum() if network.is_closed else cells["offered"].sum())
    most_seen = np.array([each.shape[1] - 1 for each in states])
    notes = heavy_tails.doubts([s.service for s in stations], (network.arrivals or {}).values())
    if trap := smallest_trap(network, most_seen >= [s.capacity or math.inf for s in stations]):
        notes.append(
            f"{named(trap)} can fill up and block one another for ever. This run met no "
            "deadlock, so it describes the time before one. Give one of them unlimited room."
        )
    if not network.is_closed and count >= FEWEST_CUSTOMERS:
        for (name, station), times in zip(network.stations.items(), states, strict=True):
            if _grows(station, times):
                cause = (
                    f"The station {quoted(name)} seems to be overloaded: its line kept growing, so "
                    "the measures describe this run and no steady state."
                )
                remedy = "Lower the arrivals, or add servers there or room after it"
                return [*notes, Message(cause, remedy, kind="overloaded")]
    wanted = max(FEWEST_CUSTOMERS, FEWEST_CYCLES * (network.population or 0))
    if not network.is_closed:
        for at, (station, times) in enumerate(zip(stations, states, strict=True)):
            wanted = max(wanted, math.ceil(count * _needed_over_seen(station, cells[:, at], times)))
    linked = (correlation(each @ np.arange(each.shape[1]), each.sum(axis=1)) for each in states)
    if count < wanted or max(linked) > MOST_CORRELATION:
        return [*notes, too_short(count, "network", 1.1 * wanted if count < wanted else 10 * run)]
    return notes + _rare_events(network, cells)


def _rare_events(network: Network, cells: Records) -> list[str]:
    """Warn of the stations at which too few cells saw a service, a wait or a loss."""
    rare: dict[str, list[str]] = {"were served at": [], "waited at": [], "were lost at": []}
    for at in np.flatnonzero(flows(network)).tolist():
        name, own = list(network.stations)[at], cells[:, at]
        left, delayed, lost = (np.count_nonzero(own[key]) for key in ("left", "delayed", "lost"))
        if left < BATCHES:
            rare["were served at"].append(name)
        elif delayed < BATCHES and (delayed or may_wait(network, name)):
            rare["waited at"].append(name)
        if lost < BATCHES and (lost or may_lose(network, name)):
            rare["were lost at"].append(name)
    return [
        too_few(f"{verb} {named(places)}", "station_event")
        for verb, places in rare.items()
        if places
    ]


def _grows(station: Station, states: Floats) -> bool:
    """Whether an unlimited line never cleared in the last three quarters, and rose through them."""
    if station.capacity is not None or station.servers >= states.shape[1] or len(states) < 4:
        return False
    quarters = np.array([part.sum(axis=0) for part in np.array_split(states, 4)])
    if quarters[1:, : int(station.servers) + 1].any() or not quarters.any(axis=1).all():
        return False
    return bool((np.diff(quarters @ np.arange(states.shape[1]) / quarters.sum(axis=1)) > 0).all())


def _needed_over_seen(station: Station, cells: Records, states: Floats) -> float:
    """Return the visits that a station needs to forget its past, over the visits that it had.

    The need is taken from the relaxation time in heavy traffic.
    """
    visits, gaps = cells["entered"].sum(), cells["gaps_in"].sum()
    if station.capacity is not None or station.servers >= states.shape[1] or not gaps:
        return 0.0
    taken = np.minimum(np.arange(states.shape[1]) / station.servers, 1)
    load = min(float(states.sum(axis=0) @ taken / states.sum()), 0.999)
    variability = cells["squared_gaps_in"].sum() / gaps / gaps * visits - 1 + station.service.scv
    if variability == math.inf:  # which has its own warning
        return 0.0
    return float(RELAXATIONS * variability * (load / (1 - load)) ** 2 / visits)
