"""Simulating a ``Network``: checks the question, and runs the engine cell by cell."""

import math

import numpy as np
from numpy.typing import NDArray

from qcore._util import checks
from qcore._util.progress import Progress
from qcore.errors import arg
from qcore.model.network import (
    Network,
    demands,
    flows,
    mean_services,
    outside_rates,
    require_stable,
    servers as servers_of,
)
from qcore.simulation import inputs
from qcore.simulation.network.result import NetworkSimulation
from qcore.simulation.station.customers import Seed, Streams

MOST_STATIONS = 1000
MOST_SERVICES = 10**10


def run_network(
    network: Network,
    customers: int | None,
    seed: Seed,
    horizon: float | None,
    warmup: int | None,
    progress: Progress | None,
) -> NetworkSimulation:
    """Check the length of a network's run, simulate it, and summarise it."""
    checks.at_most("network has", len(network.stations), "stations", MOST_STATIONS, "Merge some")
    count, horizon = inputs.checked_length(customers, horizon)
    steady, size = horizon is None, count if horizon is None else horizon * _pace(network)
    if steady:
        from qcore.networks.lines import require_stable_line  # slow to load

        with inputs.offering_a_horizon():
            require_stable_line(network)
            require_stable(network)
    cause = f"{arg('customers')} asks for" if steady else "horizon means about"
    checks.at_most(cause, size, "customers", inputs.MAX_CUSTOMERS, "Shorten the run")
    visits = flows(network) / (1 if network.is_closed else outside_rates(network).sum())
    services = size * visits
    if horizon is not None:
        services = np.minimum(services, horizon * servers_of(network) / mean_services(network))
    remedy = "Shorten the run, or send fewer customers back"
    checks.at_most("The run would take about", services.sum(), "services", MOST_SERVICES, remedy)
    most = inputs.MAX_PRESENT_STEADY if steady else inputs.MAX_PRESENT
    checks.at_most(f"{arg('population')} has", network.population or 0, "members", most, "Lower it")
    warmup = inputs.checked_warmup(warmup, size)
    streams = Streams(seed)

    from qcore.simulation.network.engine import NEVER, NetworkEngine
    from qcore.simulation.network.summary import summarise

    edges = inputs.cell_edges(int(size) if steady else None, warmup) + [NEVER] * (not steady)
    engine = NetworkEngine(
        network,
        streams,
        _start(network, steady),
        cells=len(edges),
        horizon=horizon or math.inf,
        services=float(services.sum()),
        most_present=most,
    )

    def report() -> None:
        if progress is not None:
            progress(min(engine.now / horizon if horizon else int(engine.run["count"]) / size, 1.0))

    for cell, edge in enumerate(edges):
        engine.run_cell(cell, edge, report)
    if steady and not network.is_closed:
        engine.drain(len(edges) - 1 if warmup == 0 else None, report)
    method = f"simulated, {int(engine.run['count']):,} customers, "
    method += f"to time {horizon:g}" if horizon else "batch means"
    return summarise(engine, method, steady, warmup, len(edges))


def _pace(network: Network) -> float:
    """Return an open network's arrival rate, or the upper bound on a closed one's throughput."""
    if network.population is None:
        return float(outside_rates(network).sum())
    work = demands(network)
    return 1 / float(max(work.sum() / network.population, (work / servers_of(network)).max()))


def _start(network: Network, steady: bool) -> NDArray[np.int64]:
    """Choose how many customers start at each station.

    A long line takes long to move from one station to another, so a steady run of a closed network
    starts near the mean counts, by Sakasegawa's (1977) formula. Otherwise, and for any who are left
    over, the stations fill in their order.
    """
    counts = np.zeros(len(network.stations), np.int64)
    if (population := network.population) is None:
        return counts
    work, servers = demands(network), servers_of(network)
    room = [min(each.capacity or population, population) for each in network.stations.values()]
    places = np.where(work > 0, room, 0)
    if steady:
        low, high = 0.0, _pace(network)
        for _ in range(45):
            rate = (low + high) / 2
            load = rate * work / servers
            means = np.minimum(rate * work + load ** np.sqrt(2 * servers + 2) / (1 - load), places)
            if means.sum() > population:
                high = rate
            else:
                low, counts = rate, means.astype(np.int64)
    spare = np.minimum((places - counts).cumsum(), population - counts.sum())
    counts += np.diff(spare, prepend=0)
    return counts
