"""The description of a network with classes of customer, by its table of demands."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from qcore._util import checks
from qcore._util.arrays import Floats, floats
from qcore._util.frozen import Named
from qcore._util.text import listed
from qcore.errors import InvalidInputError, OverloadedError, arg
from qcore.model.network import quoted

MOST_CLASSES = MOST_STATIONS = 100
MOST_CUSTOMERS = MOST_SERVERS = 1_000_000


@dataclass(frozen=True)
class MulticlassNetwork:
    """Stations shared by open and closed classes of customer, for ``solve`` and ``approximate``.

    A class is described by its demands, as in Lazowska and others (1984), so no routing is needed.
    The answers hold for any service laws where a station shares its servers equally (processor
    sharing). They hold for FIFO only if a visit takes the same exponential time in every class.

    Parameters
    ----------
    demands
        For each class, a dict from stations to the total service that one job needs there, over
        all its visits. A station that is left out has a demand of 0.
    arrival_rates
        The rate of Poisson arrivals of each open class.
    population
        The number of customers in each closed class. Every class is either open or closed.
    think_times
        The mean time that a closed class's customer spends outside between jobs. The default is 0.
    servers
        A whole number, or ``math.inf``, for each station that has more than one.

    Examples
    --------
    >>> import qcore
    >>> network = qcore.MulticlassNetwork(
    ...     demands={"A": {"cpu": 1, "disk": 3}, "B": {"cpu": 2, "disk": 4}},
    ...     population={"A": 1, "B": 1},
    ... )
    >>> round(qcore.solve(network).classes["A"].throughput, 4)
    0.1579
    """

    demands: Mapping[str, Mapping[str, float]]
    arrival_rates: Mapping[str, float] | None = None
    population: Mapping[str, int] | None = None
    think_times: Mapping[str, float] | None = None
    servers: Mapping[str, float] | None = None

    def __post_init__(self) -> None:
        def row(name: str, given: object) -> Named[float]:
            return _by_name(name, given, _amount)

        object.__setattr__(self, "demands", _by_name(arg("demands"), self.demands, row))
        if not self.demands:
            raise InvalidInputError(f"{arg('demands')} is empty.", "Give at least one class")
        stations, has = station_names(self), f"{arg('demands')} has"
        checks.at_most(has, len(self.demands), "classes", MOST_CLASSES, "Merge some")
        checks.at_most(has, len(stations), "stations", MOST_STATIONS, "Merge some")
        for name, check, known in (
            ("arrival_rates", _amount, self.demands),
            ("population", _customers, self.demands),
            ("think_times", _amount, self.demands),
            ("servers", _servers, stations),
        ):
            given = getattr(self, name)
            checked = None if given is None else _by_name(arg(name), given, check, known)
            object.__setattr__(self, name, checked or None)
        for name in self.demands:
            self._require_one_kind(name)
        if not any([*(self.arrival_rates or {}).values(), *(self.population or {}).values()]):
            raise InvalidInputError(
                "The network has no customers.", "Give a class arrivals or a population above 0"
            )

    def _require_one_kind(self, name: str) -> None:
        is_open, subject = name in (self.arrival_rates or {}), f"The class {quoted(name)} has"
        if is_open == (name in (self.population or {})):
            kinds = "both an arrival rate and" if is_open else "neither an arrival rate nor"
            raise InvalidInputError(
                f"{subject} {kinds} a population.",
                "Give an open class an arrival rate, and a closed one a population",
            )
        if is_open and (self.think_times or {}).get(name):
            raise InvalidInputError(
                f"{subject} a think time, but it is open, so its customers never come back.",
                "Leave that out",
                "make it a demand at a station with infinitely many servers",
            )
        if not any(self.demands[name].values()):
            raise InvalidInputError(f"{subject} no demand at any station.", "Give it one above 0")


@dataclass(frozen=True)
class Workload:
    """A network as arrays, with a row for each class and a column for each station."""

    demands: Floats
    rates: Floats
    population: Floats
    think: Floats
    servers: Floats

    @classmethod
    def of(cls, network: MulticlassNetwork) -> Workload:
        def along(given: Mapping[str, float] | None, names: Collection[str], blank: int) -> Floats:
            return floats([(given or {}).get(name, blank) for name in names])

        stations, rows = station_names(network), network.demands
        return cls(
            np.array([along(row, stations, 0) for row in rows.values()]),
            along(network.arrival_rates, rows, 0),
            along(network.population, rows, 0),
            along(network.think_times, rows, 0),
            along(network.servers, stations, 1),
        )

    @property
    def offered(self) -> Floats:
        """The work that the open classes bring to each station, in erlangs."""
        return self.rates @ self.demands

    @property
    def queueing(self) -> np.ndarray:
        """Marks the stations at which a customer may find no server free."""
        most = np.where(self.offered > 0, math.inf, self.population @ (self.demands > 0))
        return np.asarray(self.servers < most)


def station_names(network: MulticlassNetwork) -> list[str]:
    """The stations, in the order in which the demands first name them."""
    return list(dict.fromkeys(name for row in network.demands.values() for name in row))


def require_stable(network: MulticlassNetwork, work: Workload) -> None:
    """Refuse a network in which the open classes alone fill a station."""
    loads = work.offered / work.servers
    if (load := float(loads.max())) >= 1 - 1e-14:
        name = quoted(station_names(network)[int(loads.argmax())])
        raise OverloadedError(
            f"The network is overloaded: the open classes bring {name} {100 * load:.4g}% of the "
            "work that it can do.",
            "Lower their arrival rates or demands, or add servers there",
        )


def _by_name(
    name: str, given: object, check: Callable[[str, Any], Any], known: Collection[str] | None = None
) -> Named[Any]:
    """A frozen dict from names, which are among ``known``, to checked values."""
    if not isinstance(given, Mapping):
        raise InvalidInputError(f"{name} is {checks.shown(given)}.", "Give a dict by name")
    for key in given:
        if not isinstance(key, str) or not key.strip():
            raise InvalidInputError(f"{name} has the name {quoted(key)}.", "Give a name in words")
        if known is not None and key not in known:
            raise InvalidInputError(
                f"{name} names {quoted(key)}, which is not in {arg('demands')}.",
                f"Use {listed(map(quoted, known), 'or')}",
            )
    label = name.strip(arg(""))
    return Named({key: check(f"{label}[{checks.shown(key)}]", x) for key, x in given.items()})


def _amount(name: str, value: object) -> float:
    if (amount := checks.non_negative(name, value)) and not 1e-50 <= amount <= 1e50:
        raise InvalidInputError(
            f"{name} is {amount:g}, outside 1e-50 to 1e+50.", "Choose another unit of time"
        )
    return amount


def _customers(name: str, value: object) -> int:
    checks.at_most(
        f"{name} is", count := checks.whole(name, value, 0), "", MOST_CUSTOMERS, "Lower it"
    )
    return count


def _servers(name: str, value: object) -> float:
    if value == math.inf:
        return math.inf
    checks.at_most(f"{name} is", count := checks.whole(name, value), "", MOST_SERVERS, "Lower it")
    return count
