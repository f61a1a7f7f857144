"""Open networks with a product form (Jackson 1957): each station is a queue of its own."""

import math

from qcore.exact.limited.insensitive import solve_infinite_servers
from qcore.exact.markov.mms import solve_mms
from qcore.model.network import Network, flows
from qcore.results.network import (
    NetworkSolution,
    StationMeans,
    Unvisited,
    network_solution,
    station_alone,
)


def solve_open(network: Network) -> NetworkSolution:
    """Solve a network with Poisson arrivals, unlimited room and exponential service.

    A station with infinitely many servers may have any service time.
    """
    means = [
        alone_at(network, *each) for each in zip(network.stations, flows(network), strict=True)
    ]
    return network_solution(network, "Jackson network: traffic equations, then M/M/s", means)


def alone_at(network: Network, name: str, rate: float) -> StationMeans:
    """Solve one station as a queue with Poisson arrivals at ``rate`` and no blocking."""
    if not rate:
        return StationMeans(0.0, 0.0, Unvisited())
    queue = station_alone(network, name, rate)
    alone = solve_mms(queue) if queue.servers < math.inf else solve_infinite_servers(queue)
    again = network.routing.get(name, {}).get(name, 0.0)
    waiting, log_wait = alone.mean_queue_length, alone.log_mean_wait
    return StationMeans(rate, waiting, alone._details, log_wait=log_wait, rejoining=again)
