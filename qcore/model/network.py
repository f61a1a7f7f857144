"""The description of a network of queues."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Real

import numpy as np

from qcore._util import checks
from qcore._util.arrays import Floats, reachable
from qcore._util.frozen import Named
from qcore._util.text import counted
from qcore.distributions import Distribution
from qcore.errors import InvalidInputError, OverloadedError, arg
from qcore.model.queue import require_law, require_room

_ROUNDING = 1e-9  # a row of routing this near to 1 is 1: nobody leaves from it
_MOST_VISITS = 1e50


@dataclass(frozen=True)
class Station:
    """One place in a ``Network``: identical servers fed from one line, in order of arrival.

    Parameters
    ----------
    service
        The distribution of the service time.
    servers
        A whole number, or ``math.inf`` where nobody ever waits, as while a user thinks.
    capacity
        The most customers present, with those in service and those blocked. A customer whose next
        station is full keeps the server until there is room. An arrival from outside is lost.

    Examples
    --------
    >>> import qcore
    >>> qcore.Station(qcore.Exponential(mean=2.0), servers=3).servers
    3
    """

    service: Distribution
    servers: float = 1
    capacity: int | None = None

    def __post_init__(self) -> None:
        require_law("service", self.service)
        if not _is_infinite(self.servers):
            object.__setattr__(self, "servers", checks.whole("servers", self.servers))
        unlimited = self.capacity is None or _is_infinite(self.capacity)
        capacity = None if unlimited else checks.whole("capacity", self.capacity)
        if capacity is not None and self.servers == math.inf:
            raise InvalidInputError(
                f"{arg('capacity')} is {capacity:,}, but the servers are unlimited. Leave the "
                f"capacity out, or give {capacity:,} servers."
            )
        require_room(capacity, self.servers)
        object.__setattr__(self, "capacity", capacity)


@dataclass(frozen=True)
class Network:
    """Stations between which customers move, for ``solve``, ``approximate`` and ``simulate``.

    An open network has ``arrivals`` from outside, and everybody leaves in the end. A closed one has
    a fixed ``population`` that goes round for ever.

    Parameters
    ----------
    stations
        Each station's name and its ``Station``. A closed network's throughput and cycle time are
        taken at the first.
    routing
        For each station, the chance of going next to each station. Whatever is left of a row
        leaves the network, as does everybody from a station that has no row.
    arrivals
        For an open network: the distribution of the time between arrivals from outside, for each
        station that has any.
    population
        For a closed network: the number of customers.

    Examples
    --------
    >>> import qcore
    >>> network = qcore.Network(
    ...     stations={
    ...         "cpu": qcore.Station(qcore.Exponential(mean=0.4)),
    ...         "disk": qcore.Station(qcore.Exponential(mean=1.0)),
    ...     },
    ...     routing={"cpu": {"disk": 0.6}, "disk": {"cpu": 1.0}},
    ...     arrivals={"cpu": qcore.Exponential(mean=2.0)},
    ... )
    >>> network.is_closed
    False
    """

    stations: Mapping[str, Station]
    routing: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    arrivals: Mapping[str, Distribution] | None = None
    population: int | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "stations", Named.of("stations", self.stations, Station))
        object.__setattr__(self, "routing", self._checked_routing())
        arrivals = (
            None if isinstance(self.arrivals, Mapping) and not self.arrivals else self.arrivals
        )
        if arrivals is not None:
            arrivals = Named.of("arrivals", arrivals, Distribution)  # type: ignore[type-abstract]
            for name in arrivals:
                self._require_known(name, "arrivals names")
        object.__setattr__(self, "arrivals", arrivals)
        if arrivals is not None and self.population is not None:
            raise InvalidInputError(
                f"The network has both arrivals, at {quoted(next(iter(arrivals)))}, and a "
                "population. Give arrivals for an open network, or a population for a closed one."
            )
        if self.population is not None:
            object.__setattr__(self, "population", checks.whole("population", self.population))
            self._require_closed()
        elif arrivals is not None:
            self._require_open()
        else:
            raise InvalidInputError(
                "The network has no customers. Give arrivals for an open network, or a population "
                "for a closed one."
            )

    @property
    def is_closed(self) -> bool:
        """Whether a fixed population goes round, with nobody coming or leaving."""
        return self.population is not None

    @cached_property
    def _flows(self) -> Floats:
        matrix, leaving, sources = routing_matrix(self), leaving_chances(self), outside_rates(self)
        if self.is_closed:  # treat a return to the first station as leaving
            leaving = matrix[:, 0].copy()
            sources[0], matrix[:, 0] = 1, 0
        rates = _traffic(matrix, leaving, sources)
        for name, rate in zip(self.stations, rates, strict=True):
            if not rate <= _MOST_VISITS * sources.sum():
                raise InvalidInputError(
                    f"Customers who reach {quoted(name)} practically never get away: they come "
                    f"back over {_MOST_VISITS:.0e} times. Raise the chances of moving on."
                )
        return rates

    def _checked_routing(self) -> Named[Named[float]]:
        form = "Give a dict from each station to a dict of chances, as in {'a': {'b': 0.6}}."
        if not isinstance(self.routing, Mapping):
            raise InvalidInputError(f"routing is {checks.shown(self.routing)}. {form}")
        rows = {}
        for name, row in self.routing.items():
            self._require_known(name, "routing has a row for")
            if not isinstance(row, Mapping):
                raise InvalidInputError(
                    f"The routing from {quoted(name)} is {checks.shown(row)}. {form}"
                )
            chances = {}
            for target, chance in row.items():
                self._require_known(target, f"The routing from {quoted(name)} leads to")
                words = f"The chance of going from {quoted(name)} to {quoted(target)}"
                chances[target] = checks.non_negative(words, chance)
            if (total := sum(chances.values())) > 1 + _ROUNDING:
                raise InvalidInputError(
                    f"The chances of where to go from {quoted(name)} add up to {total:.10g}. Make "
                    "them add up to 1 at most; whatever is left is the chance of leaving."
                )
            rows[name] = Named(chances)
        return Named(rows)

    def _require_known(self, name: object, where: str) -> None:
        if name not in self.stations:
            known = ", ".join(map(quoted, list(self.stations)[:12]))
            raise InvalidInputError(
                f"{where} {quoted(name)}, which is not a station. Use one of {known}"
                f"{', …' if len(self.stations) > 12 else ''}, or add it to the stations."
            )

    def _require_open(self) -> None:
        names, matrix = list(self.stations), routing_matrix(self)
        reached = reachable(matrix, outside_rates(self) > 0)
        can_leave = reachable(matrix.T, leaving_chances(self) > 0)
        if (trapped := np.flatnonzero(reached & ~can_leave)).size:
            raise InvalidInputError(
                f"Customers who reach {quoted(names[trapped[0]])} can never leave the network. "
                "Let the chances from it, or from a station after it, add up to less than 1."
            )

    def _require_closed(self) -> None:
        names, matrix = list(self.stations), routing_matrix(self)
        for name, chance in zip(names, leaving_chances(self), strict=True):
            if chance:
                raise InvalidInputError(
                    f"The chances of where to go from {quoted(name)} add up to {1 - chance:.10g}, "
                    "but nobody leaves a closed network. Make them add up to 1."
                )
        first = np.arange(len(names)) == 0
        if (stuck := np.flatnonzero(~reachable(matrix.T, first))).size:
            raise InvalidInputError(
                f"Customers at {quoted(names[stuck[0]])} can never return to the first station, "
                f"{quoted(names[0])}. Add a route back, or leave out what is not on the round."
            )
        visited = zip(self.stations.values(), reachable(matrix, first), strict=True)
        room = sum(station.capacity or math.inf for station, used in visited if used)
        if self.population is not None and self.population > room:
            raise InvalidInputError(
                f"{arg('population')} is {self.population:,}, but the stations hold only {room:,} "
                "in all. Lower it, or raise a capacity."
            )


def quoted(name: object) -> str:
    """A station's name in a message, as it was given."""
    if not isinstance(name, str):
        return checks.shown(name)
    return f"“{name if len(name) <= 60 else name[:59] + '…'}”"


def routing_matrix(network: Network) -> Floats:
    """The chance of going from each station (row) to each station (column), in their order."""
    place = {name: index for index, name in enumerate(network.stations)}
    matrix = np.zeros((len(place), len(place)))
    for name, row in network.routing.items():
        for target, chance in row.items():
            matrix[place[name], place[target]] = chance
    totals = matrix.sum(axis=1)
    whole = np.abs(totals - 1) <= _ROUNDING
    matrix[whole] /= totals[whole, None]
    return matrix


def leaving_chances(network: Network) -> Floats:
    """The chance of leaving the network after each station."""
    left = 1 - routing_matrix(network).sum(axis=1)
    return np.where(left > _ROUNDING, left, 0.0)


def outside_rates(network: Network) -> Floats:
    """The rate of arrivals from outside at each station."""
    arrivals = network.arrivals or {}
    return np.array([1 / arrivals[n].mean if n in arrivals else 0.0 for n in network.stations])


def flows(network: Network) -> Floats:
    """The solution of the traffic equations, which is 0 at a station that nobody reaches.

    For an open network it is each station's arrival rate if nobody is lost. For a closed one it is
    the mean number of visits to each station for one visit to the first.
    """
    return network._flows.copy()


def servers(network: Network) -> Floats:
    """The number of servers at each station."""
    return np.array([float(station.servers) for station in network.stations.values()])


def mean_services(network: Network) -> Floats:
    """The mean service time at each station."""
    return np.array([station.service.mean for station in network.stations.values()])


def demands(network: Network) -> Floats:
    """Each station's work in a unit of time if nobody is lost, or in a closed network's cycle."""
    return flows(network) * mean_services(network)


def bottleneck(network: Network) -> str | None:
    """The first of the stations whose servers have the most work each."""
    loads = demands(network) / servers(network)
    busiest = int(np.argmax(loads >= loads.max() * (1 - 1e-12)))
    return list(network.stations)[busiest] if loads[busiest] else None


def limited_stations(network: Network) -> list[str]:
    """The names of the stations that customers reach, and that can be too full to take one more."""
    most = network.population or math.inf
    reached = zip(network.stations.items(), flows(network), strict=True)
    return [name for (name, each), rate in reached if rate and (each.capacity or most) < most]


def require_stable(network: Network) -> None:
    """Refuse an open network in which arrivals that cannot be lost overload a station.

    Blocking can overload a network that passes this test. A load of exactly 1 is too much unless
    nothing is left to chance.
    """
    if network.is_closed:
        return
    never_lost = [station.capacity is None for station in network.stations.values()]
    sources = outside_rates(network) * never_lost
    rates, matrix = flows(network), routing_matrix(network)
    if not all(never_lost):
        rates = _traffic(matrix, leaving_chances(network), sources)
    work = rates * mean_services(network)
    loads = work / servers(network)
    laws = [each.service for each in network.stations.values()]
    laws += (network.arrivals or {}).values()
    clockwork = np.isin(matrix, (0, 1)).all() and not any(law.scv for law in laws)
    if loads[worst := int(loads.argmax())] < (1 + 1e-12 if clockwork else 1 - 1e-12):
        return
    name, count = list(network.stations)[worst], int(servers(network)[worst])
    arriving, needed = float(sources.sum()), math.floor(work[worst] * (1 + 1e-12)) + 1
    raise OverloadedError(
        f"The station {quoted(name)} is overloaded: it gets {work[worst]:.4g} erlangs of work, and "
        f"has {counted(count, 'server')}. The network can take less than "
        f"{arriving / loads[worst]:.4g} arrivals a unit of time, and gets {arriving:.4g}. Lower "
        f"the arrivals, speed that station up, or give it {needed:,} servers."
    )


def _is_infinite(value: object) -> bool:
    return isinstance(value, Real) and value == math.inf


def _traffic(matrix: Floats, leaving: Floats, sources: Floats) -> Floats:
    """Solve the traffic equations by eliminating one station after another.

    Nothing is subtracted (Grassmann, Taksar and Heyman 1985), so rare routes keep their digits.
    """
    used = reachable(matrix, sources > 0)
    size = int(used.sum())
    table = np.zeros((size + 1, size + 1))  # the outside comes first
    table[0, 1:], table[1:, 0], table[1:, 1:] = sources[used], leaving[used], matrix[used][:, used]
    through, rates = np.ones(size + 1), np.zeros(used.size)
    with np.errstate(all="ignore"):
        for k in range(size, 0, -1):
            table[:k, k] /= table[k, :k].sum()
            feeders = np.flatnonzero(table[:k, k])
            table[feeders, :k] += table[feeders, k, None] * table[k, :k]
        for k in range(1, size + 1):
            through[k] = through[:k] @ table[:k, k]
    rates[used] = through[1:]
    return rates
