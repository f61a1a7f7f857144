"""Open networks with a product form (Jackson 1957): each station is a queue of its own."""

import math
from dataclasses import dataclass

from qcore._util.arrays import Floats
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
from qcore.results.solution import Details, Solution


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
    details = _OpenStation(alone, network.routing.get(name, {}).get(name, 0.0))
    return StationMeans(rate, alone.mean_queue_length, details, log_wait=alone.log_mean_wait)


@dataclass(frozen=True)
class _OpenStation(Details):
    """A station's detailed measures, which are those of the station ``alone``."""

    alone: Solution
    again: float  # the chance of rejoining this station at once

    def wait_probability(self) -> float:
        return self.alone.wait_probability

    def wait_sf(self, t: Floats) -> Floats:
        return self.alone._wait_sf(t)

    def time_in_system_sf(self, t: Floats) -> Floats:
        return self.alone._time_in_system_sf(t)

    def state_probabilities(self, up_to: int | None) -> Floats:
        return self.alone.state_probabilities(up_to)

    def variance(self) -> float:
        return self.alone.variance_in_system

    def variance_wait(self) -> float:
        return self.alone.variance_wait

    def mean_busy_period(self) -> float:
        return self.alone.mean_busy_period / (1 - self.again)
