"""Pick the method that suits a network."""

import math
from collections.abc import Callable
from dataclasses import replace

from qcore._util import checks
from qcore._util.frozen import Named
from qcore.distributions.kinds import is_exponential
from qcore.errors import InvalidInputError, NotAvailableError, Remedy, arg
from qcore.model.network import Network, flows, limited_stations, quoted, require_stable
from qcore.model.queue import Queue
from qcore.networks.convolution import solve_closed
from qcore.networks.decomposition import qna
from qcore.networks.jackson import alone_at, solve_open
from qcore.networks.lines import line_order, solve_line
from qcore.networks.mean_values import schweitzer
from qcore.results.network import NetworkSolution, StationMeans, network_solution
from qcore.results.solution import Solution

MOST_STATIONS = 100
MOST_CUSTOMERS = 10_000


def solve_network(network: Network, solve_queue: Callable[[Queue], Solution]) -> NetworkSolution:
    """Solve a network exactly, or refuse it and name the station that prevents that."""
    _require_small(network)
    queue = lone_queue(network)
    if queue is None and limited_stations(network):
        return solve_line(network)
    if queue is None or not queue.is_stable:
        require_stable(network)
    if queue is not None:
        return _as_network(network, solve_queue(queue))
    _require_product_form(network)
    return solve_closed(network, network.population) if network.population else solve_open(network)


def approximate_network(network: Network, method: str) -> NetworkSolution:
    """Approximate an open network by "qna", or a closed one by "schweitzer"."""
    fitting = "schweitzer" if network.is_closed else "qna"
    if method not in ("recommended", fitting):
        known = method in ("qna", "schweitzer")
        raise (NotAvailableError if known else InvalidInputError)(
            f"method is {checks.shown(method)}, which is not for "
            f"{'a closed' if network.is_closed else 'an open'} network. Use {fitting!r}."
        )
    _require_small(network)
    require_stable(network)
    if limited := limited_stations(network):
        raise NotAvailableError(
            f"The station {quoted(limited[0])} has a capacity, but the approximations for networks "
            "need unlimited room. Leave the capacity out, or simulate the network."
        )
    return schweitzer(network, network.population) if network.population else qna(network)


def lone_queue(network: Network) -> Queue | None:
    """The queue that an open network is, if all its customers make one visit to one station."""
    names = line_order(network)
    if names is None or len(names) > 1 or network.arrivals is None:
        return None
    station = network.stations[names[0]]
    return Queue(network.arrivals[names[0]], station.service, station.servers, station.capacity)


def _as_network(network: Network, alone: Solution) -> NetworkSolution:
    """Present the solution of a single queue as that of its network."""
    (entry,) = network.arrivals or {}
    found = StationMeans(
        alone.throughput,
        alone.mean_queue_length,
        alone._details,
        lost=alone.blocking_probability,
        log_wait=alone.log_mean_wait,
    )
    means = [found if name == entry else alone_at(network, name, 0) for name in network.stations]
    result = network_solution(network, alone.method, means)
    own = {entry: replace(result.stations[entry], queue=alone.queue)}
    return replace(result, stations=Named({**result.stations, **own}))


def _require_small(network: Network) -> None:
    simulate = "simulate the network"
    stations, customers = len(network.stations), network.population or 0
    checks.at_most("The network has", stations, "stations", MOST_STATIONS, "Merge some", simulate)
    checks.at_most(f"{arg('population')} is", customers, "", MOST_CUSTOMERS, "Lower it", simulate)


def _require_product_form(network: Network) -> None:
    method = "schweitzer" if network.is_closed else "qna"
    remedy = Remedy(
        f'Make it exponential, use qcore.approximate(network, "{method}"), or simulate it'
    )
    for name, law in (network.arrivals or {}).items():
        if not is_exponential(law):
            raise NotAvailableError(
                f"The time between arrivals at {quoted(name)} is {law!r}, but the exact method "
                f"needs Poisson arrivals.",
                remedy,
            )
    most = network.population or math.inf
    for (name, station), rate in zip(network.stations.items(), flows(network), strict=True):
        if rate and station.servers < most and not is_exponential(station.service):
            raise NotAvailableError(
                f"The service time at {quoted(name)} is {station.service!r}, but the exact method "
                f"needs exponential service wherever customers may wait.",
                remedy,
            )
