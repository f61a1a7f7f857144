"""The steady state of a network, as ``solve`` and ``approximate`` return it."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from qcore._util.arrays import Floats
from qcore._util.frozen import Named
from qcore.distributions import Exponential
from qcore.errors import NotAvailableError
from qcore.model.network import Network, bottleneck, flows, outside_rates
from qcore.model.queue import Queue
from qcore.results.bounds import throughput_bounds
from qcore.results.measures import MEASURES
from qcore.results.solution import Details, NobodyWaits, Solution
from qcore.results.tables import Tabular, frame

if TYPE_CHECKING:
    import pandas as pd

COLUMNS = (
    *("visits", "throughput", "utilization", "mean_wait", "mean_time_in_system"),
    *("mean_queue_length", "mean_in_system", "mean_blocked", "blocking_probability"),
)


@dataclass(frozen=True, kw_only=True)
class StationSolution(Solution):
    """One station of a network: the measures of a ``Solution``, for one visit.

    ``method`` says whether they are exact or approximate, and ``queue`` is the station alone, fed
    at its throughput. ``utilization`` counts servers that are working, not those that are blocked.
    ``mean_time_in_system`` is the wait, the service and any time blocked.

    Attributes
    ----------
    visits
        The mean number of visits from entry to exit, or in one cycle of a closed network.
    mean_blocked
        The mean number who have been served, and keep their server until the next station has room.
    blocking_probability
        The share of this station's arrivals from outside who find it full, and are lost.

    Examples
    --------
    >>> import qcore
    >>> desk = qcore.Station(qcore.Exponential(mean=1))
    >>> network = qcore.Network(
    ...     {"desk": desk}, {"desk": {"desk": 0.5}}, arrivals={"desk": qcore.Exponential(mean=4)}
    ... )
    >>> station = qcore.solve(network).stations["desk"]
    >>> round(station.visits, 6), round(station.utilization, 6), round(station.mean_wait, 6)
    (2.0, 0.5, 1.0)
    """

    visits: float
    mean_blocked: float
    _rejoining: float = field(repr=False)
    _basis: str = field(repr=False)

    _own_measures = ("visits", "mean_blocked")

    @cached_property
    def mean_busy_period(self) -> float:
        """The mean time from an arrival at the empty station until it is empty again."""
        return super().mean_busy_period / (1 - self._rejoining)

    def _time_in_system_sf(self, t: Floats) -> Floats:
        """Refused with blocking, since a ``Solution`` adds only the service to the wait."""
        if self.mean_blocked:
            raise NotAvailableError(
                "Customers can be blocked at this station, and no exact method here gives its "
                "distribution of the time in system. Use mean_time_in_system."
            )
        return super()._time_in_system_sf(t)


@dataclass(frozen=True, kw_only=True)
class NetworkSolution(Tabular):
    """What ``solve`` and ``approximate`` return for a ``Network``: each station, and the whole.

    Attributes
    ----------
    network, method
        What was solved, and by what. The name of an approximation ends in "(approximate)".
    stations
        Each station's name and its ``StationSolution``.
    throughput
        Customers who leave an open network a unit of time, or who finish a service at the first
        station of a closed one.
    mean_time_in_system
        The mean time from entry to exit, over admitted customers. In a closed network it is the
        cycle time: from one visit to the first station until the next.
    mean_wait
        The part of that time that is spent waiting for a server.
    mean_in_system, mean_queue_length
        The mean number at all stations together, and the mean number waiting.
    blocking_probability
        The share of arrivals from outside who are lost.
    bottleneck
        The name of the station whose servers have the most work each. It is None if every station
        has infinitely many.

    Examples
    --------
    >>> import qcore
    >>> network = qcore.Network(
    ...     stations={
    ...         "a": qcore.Station(qcore.Exponential(mean=1.0)),
    ...         "b": qcore.Station(qcore.Exponential(mean=1.5)),
    ...     },
    ...     routing={"a": {"b": 1}},
    ...     arrivals={"a": qcore.Exponential(mean=2)},
    ... )
    >>> result = qcore.solve(network)
    >>> result.bottleneck, round(result.mean_time_in_system, 6)
    ('b', 8.0)
    """

    network: Network = field(repr=False)
    method: str
    throughput: float
    mean_time_in_system: float
    mean_wait: float
    mean_in_system: float
    mean_queue_length: float
    blocking_probability: float
    bottleneck: str | None
    stations: Mapping[str, StationSolution] = field(repr=False)
    _basis: str = field(repr=False)
    _throughputs: Callable[[], Floats] | None = field(default=None, repr=False, compare=False)

    _parts = "stations", "station", COLUMNS

    def by_population(self) -> pd.DataFrame:
        """A closed network with 1, 2, … customers, up to its own population.

        Returns
        -------
        DataFrame
            A row for each population, with ``throughput`` and ``mean_time_in_system`` by this
            result's method. ``lower_bound`` and ``upper_bound`` are the asymptotic bounds on the
            throughput, which hold for any service laws.

        Examples
        --------
        >>> import qcore
        >>> machine = qcore.Station(qcore.Exponential(mean=1))
        >>> loop = qcore.Network(
        ...     {"a": machine, "b": machine}, {"a": {"b": 1}, "b": {"a": 1}}, population=3
        ... )
        >>> qcore.solve(loop).by_population()["throughput"].round(3).to_dict()
        {1: 0.5, 2: 0.667, 3: 0.75}
        """
        if self._throughputs is None:
            raise NotAvailableError(
                "The network is open, so it has no population to vary. Give it a population in "
                "place of its arrivals."
            )
        rates = self._throughputs()
        counts = np.arange(1, rates.size + 1)
        lower, upper = throughput_bounds(self.network, counts)
        columns = {"throughput": rates, "mean_time_in_system": counts / rates}
        columns |= {"lower_bound": lower, "upper_bound": upper}
        return frame(columns, index=counts).rename_axis("population")


@dataclass(frozen=True)
class StationMeans:
    """What a method finds for one station. The other means follow by Little's law."""

    throughput: float
    waiting: float
    details: Details
    blocked: float = 0.0
    lost: float = 0.0  # the share of its arrivals from outside
    log_wait: float | None = None  # where the method knows it better than ``waiting`` does
    rejoining: float = 0.0  # the chance of coming straight back, if ``details`` ignore it


class Unvisited(NobodyWaits):
    """The detailed measures of a station that nobody reaches."""

    def state_probabilities(self, up_to: int | None) -> Floats:
        return np.ones(1)

    def variance(self) -> float:
        return 0.0

    def mean_busy_period(self) -> float:
        raise NotAvailableError(
            "Nobody reaches this station, so it has no busy period. Route customers to it."
        )


class OnlyMeans(Details):
    """The details of a ``method`` that gives only means: each of them is refused."""

    def __init__(self, method: str) -> None:
        self.method = method

    def time_in_system_sf(self, t: Floats) -> Floats:
        raise self._refusal("distribution of the time in system")

    def mean_busy_period(self) -> float:
        raise self._refusal("mean busy period")

    def _refusal(self, measure: str) -> NotAvailableError:
        words = (MEASURES[measure].words if measure in MEASURES else measure).replace("_", " ")
        return NotAvailableError(
            f"The method, {self.method}, does not give a station's {words.lower()}. Use its "
            "means, or simulate the network."
        )


def network_solution(
    network: Network,
    method: str,
    means: Sequence[StationMeans],
    throughputs: Callable[[], Floats] | None = None,
    basis: str = "exact",
) -> NetworkSolution:
    """Complete the result from each station's means, given in the stations' order."""
    outside = outside_rates(network)
    lost = float(outside @ [each.lost for each in means])
    if network.is_closed:
        throughput = means[0].throughput
    elif np.count_nonzero(outside) == 1:  # keeps its digits where nearly everybody is lost
        entry = int(outside.argmax())
        throughput = means[entry].throughput * outside[entry] / flows(network)[entry]
    else:
        throughput = float(outside.sum()) - lost
    stations = {
        name: _station(network, name, method, basis, each, throughput)
        for name, each in zip(network.stations, means, strict=True)
    }
    waiting = math.fsum(each.mean_queue_length for each in stations.values())
    present = network.population or math.fsum(each.mean_in_system for each in stations.values())
    return NetworkSolution(
        network=network,
        method=method,
        _basis=basis,
        throughput=float(throughput),
        mean_time_in_system=float(present / throughput),
        mean_wait=float(waiting / throughput),
        mean_in_system=float(present),
        mean_queue_length=waiting,
        blocking_probability=lost / float(outside.sum()) if lost else 0.0,
        bottleneck=bottleneck(network),
        stations=Named(stations),
        _throughputs=throughputs,
    )


def station_alone(network: Network, name: str, rate: float) -> Queue:
    """The station as a queue with Poisson arrivals at ``rate``, which may be 0."""
    station = network.stations[name]
    gap = 1 / min(max(float(rate), 1e-100), 1e100)  # the range of a distribution's mean
    return Queue(Exponential(mean=gap), station.service, station.servers, station.capacity)


def _station(
    network: Network, name: str, method: str, basis: str, means: StationMeans, throughput: float
) -> StationSolution:
    station, rate = network.stations[name], float(means.throughput)
    waiting, blocked = float(means.waiting), float(means.blocked)
    working = min(rate * station.service.mean, station.servers)
    wait = waiting / rate if rate else 0.0
    log_wait = math.log(wait) if wait else -math.inf
    return StationSolution(
        queue=station_alone(network, name, rate),
        method=method,
        _basis=basis,
        mean_wait=wait,
        mean_time_in_system=wait + station.service.mean + (blocked / rate if rate else 0.0),
        mean_queue_length=waiting,
        mean_in_system=waiting + working + blocked,
        utilization=working / station.servers,
        throughput=rate,
        idle_servers=max(station.servers - working - blocked, 0.0),
        blocking_probability=float(means.lost),
        abandon_probability=0.0,
        log_mean_wait=log_wait if means.log_wait is None else means.log_wait,
        visits=float(rate / throughput),
        mean_blocked=blocked,
        _rejoining=means.rejoining,
        _details=means.details,
    )
