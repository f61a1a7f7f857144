"""What buffers do for a line's throughput, and how variability travels through a network."""

import math
import threading
from dataclasses import replace

import pandas as pd
from cachetools import LRUCache, cached

from qcore._util.progress import Progress
from qcore.analysis.evaluate import Evaluation
from qcore.analysis.sweeps.series import for_each
from qcore.distributions import Exponential
from qcore.distributions.kinds import is_exponential
from qcore.model.network import Network, Station
from qcore.networks.decomposition import variability
from qcore.networks.lines import line_order, line_states, saturated_throughput
from qcore.networks.solve import approximate_network
from qcore.pages.networks.answers import simulated
from qcore.pages.networks.study import visited

BUFFERS = (0, 1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 20)
MOST_STATES = 3_000  # for each size of buffer


def line_of(network: Network) -> tuple[Station, ...]:
    """List a tandem line's stations in order, without capacities. Empty for other networks."""
    names = line_order(network) or []
    stations = tuple(replace(network.stations[name], capacity=None) for name in names)
    finite = all(station.servers < math.inf for station in stations)
    return stations if finite and len(stations) > 1 else ()


def ceiling(line: tuple[Station, ...]) -> float:
    """Return the rate of the slowest station, which unlimited buffers would reach."""
    return min(station.servers / station.service.mean for station in line)


def never_starved(line: tuple[Station, ...], places: int, closed: bool = False) -> Network:
    """Build a line with ``places`` between stations, whose first station always has work.

    If it can be solved quickly, it is flooded with arrivals. Otherwise it is ``closed``, with more
    customers than the other stations can hold.
    """
    stations = {str(i): replace(s, capacity=int(s.servers) + places) for i, s in enumerate(line)}
    routing = {str(i): {str(i + 1): 1.0} for i in range(len(line) - 1)}
    if not closed and all(is_exponential(station.service) for station in line):
        first = replace(line[0], capacity=int(line[0].servers))
        flood = Exponential(mean=1e-9 * first.service.mean)
        network = Network(stations | {"0": first}, routing, {"0": flood})
        if line_states(network) <= MOST_STATES:
            return network
    crowd = sum(int(station.servers) + places for station in line)
    back = {str(len(line) - 1): {"0": 1.0}}
    return Network(stations | {"0": line[0]}, routing | back, population=crowd)


@cached(LRUCache(512), key=lambda *given: given[:-1], lock=threading.Lock())
def buffered(
    line: tuple[Station, ...], places: int, simulate: bool, seed: int, progress: Progress
) -> dict[str, float]:
    """Find a line's throughput with ``places`` between stations, if the first is never starved.

    It is ``exact`` if that is quick. If not, or if asked, it is simulated as ``value``, ``low`` and
    ``high``.
    """
    row = dict.fromkeys(("exact", "value", "low", "high"), math.nan)
    if not (network := never_starved(line, places)).is_closed:
        row["exact"] = saturated_throughput(network)
    if simulate or network.is_closed:
        loop = never_starved(line, places, closed=True)
        row |= vars(simulated(loop, seed, progress, 1 / len(BUFFERS)).estimate("throughput"))
    return row


def by_buffer(
    line: tuple[Station, ...], chosen: int, simulate: bool, seed: int, progress: Progress
) -> pd.DataFrame:
    """Return the line's throughput for each size of buffer, as rows of ``buffered``."""
    sizes = sorted({*BUFFERS, chosen})
    rows = for_each(sizes, lambda size, part: buffered(line, size, simulate, seed, part), progress)
    return pd.DataFrame(rows, sizes)


def unlimited(network: Network) -> Network:
    """Remove every station's capacity."""
    stations = {name: replace(each, capacity=None) for name, each in network.stations.items()}
    return replace(network, stations=stations)


def is_jackson(network: Network) -> bool:
    """Return whether every time is exponential, which makes the decomposition's waits exact."""
    laws = [each.service for each in network.stations.values()]
    return all(map(is_exponential, [*laws, *(network.arrivals or {}).values()]))


def travel(
    network: Network, seed: int, progress: Progress
) -> tuple[pd.DataFrame, pd.DataFrame, Evaluation]:
    """Return the c² of arrivals, the waits and the run, for an open network with unlimited room.

    The frames have a row a station, and the columns ``approximate`` (the decomposition), ``value``,
    ``low`` and ``high``. A line's rows are in its order, and its c² end with that of departures.
    """
    rough, scv = approximate_network(network, "qna"), variability(network)
    # Bursts that are long enough to defeat the decomposition also need a long run.
    run = simulated(network, seed, progress, 6 if scv.arrivals.max() > 2 else 1)
    order = list(network.stations)
    line = line_order(network)
    names = line or visited(network)
    arrivals = [
        {"approximate": scv.arrivals[order.index(name)]} | vars(run.estimate("arrival_scv", name))
        for name in names
    ]
    if line:
        leaving = scv.departures[order.index(line[-1])]
        arrivals.append({"approximate": leaving} | vars(run.estimate("departure_scv", line[-1])))
    waits = [
        {"approximate": rough.stations[name].mean_wait} | vars(run.estimate("mean_wait", name))
        for name in names
    ]
    return pd.DataFrame(arrivals), pd.DataFrame(waits, names), run
