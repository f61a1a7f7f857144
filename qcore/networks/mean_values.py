"""Mean value analysis of a closed network (Reiser and Lavenberg 1980), and Schweitzer's method."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from qcore._util.arrays import Floats, floats
from qcore.errors import NotAvailableError
from qcore.model.network import Network, demands, flows, mean_services, quoted, servers
from qcore.results.network import NetworkSolution, OnlyMeans, StationMeans, network_solution

SCHWEITZER = "Schweitzer (approximate)"


@dataclass(frozen=True)
class Step:
    """Mean value analysis at one population. Times are for one visit."""

    population: int
    times: Floats
    throughput: float
    counts: Floats


def mean_value_steps(network: Network, population: int) -> Iterator[Step]:
    """Yield the textbook recursion for 1, 2, … customers.

    Stations with several servers are refused, since their recursion is numerically unstable.
    """
    count, visits, service = servers(network), flows(network), mean_services(network)
    for name, each in zip(network.stations, count, strict=True):
        if 1 < each < population:
            raise NotAvailableError(
                f"The station {quoted(name)} has {each:,.0f} servers, and the table of mean value "
                "analysis is for stations with one server, or one for every customer."
            )
    counts = np.zeros(count.size)
    for n in range(1, population + 1):
        times = service * (1 + counts * (count == 1))
        throughput = n / float(visits @ times)
        counts = throughput * visits * times
        yield Step(n, times, throughput, counts)


def schweitzer(network: Network, population: int) -> NetworkSolution:
    """Approximate a closed network: an arrival finds (N − 1)/N of each station's mean number.

    A station with s servers stands as one server that is s times as fast, and a delay for the rest
    of the service (Seidmann, Schweitzer and Shalev-Oren 1987). Only mean service times count.
    """
    work, count = demands(network), servers(network)
    rates, waiting = _fixed_point(work, count, floats([population]))
    means = [
        StationMeans(rates[0] * visits, each, OnlyMeans(SCHWEITZER))
        for visits, each in zip(flows(network), waiting[0], strict=True)
    ]
    curve = partial(_throughputs, work, count, population)
    return network_solution(network, SCHWEITZER, means, curve, "approximate")


def _throughputs(work: Floats, count: Floats, population: int) -> Floats:
    return _fixed_point(work, count, np.arange(1.0, population + 1))[0]


def _fixed_point(work: Floats, count: Floats, n: Floats) -> tuple[Floats, Floats]:
    """For each population, the throughput and the number waiting at each station.

    The number present is convex in the throughput, so Newton's method comes down on the fixed
    point from above. Plain iteration would need of the order of N steps.
    """
    loads = np.where(count < n[:, None], work / count, 0.0)
    seen = ((n - 1) / n)[:, None]
    rates = 1 / np.maximum(loads.max(axis=1), work.sum() / n)
    for _ in range(200):
        busy = rates[:, None] * loads
        free = 1 - seen * busy
        waiting = seen * busy**2 / free
        slope = work.sum() + (loads * (free**-2 - 1)).sum(axis=1)
        step = (rates * work.sum() + waiting.sum(axis=1) - n) / slope
        if np.all(step <= 1e-15 * rates):
            break
        rates = rates - step
    return rates, waiting
