"""The description of a queue. It computes nothing but its load."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

from qcore._util import checks
from qcore._util.text import counted
from qcore.distributions import Distribution
from qcore.errors import InvalidInputError, OverloadedError, Remedy, arg
from qcore.model import kendall
from qcore.model.batches import BatchSizes
from qcore.model.features import BLIND_ORDERS, INFINITE_SERVERS, LIMITS, features
from qcore.model.kendall_arguments import queue_fields

_ROUNDING = 1e-14  # a load this near to 1 is 1: 0.3 / 0.1 gives 2.9999999999999996
_ONE_BY_ONE = BatchSizes(1)
_SUSPECT_LOAD = 10  # hours mixed with minutes multiply the load by 60, and days with hours by 24
MIXED_UNITS = (
    "So great an overload often comes from mixed units, such as arrivals an hour with service in "
    "minutes"
)


@dataclass(frozen=True)
class Queue:
    """Identical servers fed from one line: what ``solve``, ``approximate`` and ``simulate`` take.

    Customers arrive at the rate λ, and each needs one of s servers for a time of mean 1/μ. The load
    is ρ = λ/(sμ). All times are in one unit of your choice, and results come in that unit.

    Parameters
    ----------
    interarrival
        The distribution of the time between arrivals. With a ``population``, it is the time that
        one idle member takes to return.
    service
        The distribution of the service time.
    servers
        A whole number, or ``math.inf``.
    capacity
        The most customers present, those in service included. An arrival who finds it full is lost.
    population
        The number of members who can ever be customers, such as the machines in a workshop.
    patience
        The distribution of how long a customer will wait before leaving unserved.
    discipline
        The order of service: "FIFO", "LIFO", "SIRO" (random), "PRI" (priorities that do not depend
        on the service time) or "GD" (any of these). These never interrupt a service. The others
        share the server or look at the length of a job: "PS" (processor sharing), "PLCFS"
        (preemptive last come, first served), "SJF" (shortest job first), "PSJF" (its preemptive
        form), "SRPT" (shortest remaining time first) and "LAS" (least attained service first).
        The wait is then the time in system less the customer's own service.
    batch
        The size of the groups in which customers arrive: a whole number, or each size with its
        probability, as in ``{1: 0.5, 2: 0.3, 5: 0.2}``. ``interarrival`` is then the time between
        batches, and measures are over customers. With a ``capacity``, those who fit are admitted.

    Examples
    --------
    >>> import qcore
    >>> queue = qcore.Queue(qcore.Exponential(mean=0.5), qcore.Deterministic(mean=1.2), servers=3)
    >>> queue.kendall, queue.offered_load, round(queue.load, 3)
    ('M/D/3', 2.4, 0.8)
    """

    interarrival: Distribution
    service: Distribution
    servers: float = 1
    capacity: int | None = None
    population: int | None = None
    patience: Distribution | None = None
    discipline: str = "FIFO"
    batch: int | Mapping[int, float] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "discipline", kendall.discipline(self.discipline))
        if self.discipline == "PR":
            raise InvalidInputError(
                f"{arg('discipline')} is PR, which needs classes of customer.",
                Remedy("Use qcore.MulticlassQueue", "classes"),
            )
        require_law("interarrival", self.interarrival)
        require_law("service", self.service)
        if self.patience is not None:
            require_law("patience", self.patience)
        if self.servers != math.inf:
            object.__setattr__(self, "servers", checks.whole("servers", self.servers))
        for name in ("capacity", "population"):
            size = getattr(self, name)
            unlimited = size is None or size == math.inf
            object.__setattr__(self, name, None if unlimited else checks.whole(name, size))
        require_room(self.capacity, self.servers)
        if self.batch is not None:
            sizes = BatchSizes(self.batch)
            batch = sizes if len(sizes) > 1 else None if sizes.mean == 1 else int(sizes.mean)
            object.__setattr__(self, "batch", batch)
        if self.batch is not None and self.population is not None:
            raise InvalidInputError(
                f"{arg('batch')} is given, but the members of a population arrive one by one. "
                "Leave one out."
            )

    @classmethod
    def from_kendall(
        cls,
        notation: str,
        *,
        arrival_rate: float | None = None,
        mean_interarrival: float | None = None,
        mean_service: float | None = None,
        service_rate: float | None = None,
        servers: float | None = None,
        capacity: float | None = None,
        population: float | None = None,
        mean_patience: float | None = None,
        abandon_rate: float | None = None,
        interarrival_scv: float | None = None,
        service_scv: float | None = None,
        patience_scv: float | None = None,
        discipline: str | None = None,
        batch: int | Mapping[int, float] | None = None,
        **letters: float | None,
    ) -> Self:
        """The queue that a notation such as ``M/D/10``, ``M/M/c/K`` or ``M/M/5+M`` describes.

        Give each time as a mean or as a rate. An argument that contradicts the notation is refused.

        Parameters
        ----------
        notation
            Arrivals/service/servers, then any of /capacity/population/discipline, and +patience.
        arrival_rate, mean_interarrival
            One of the two. With a population, it is that of one idle member.
        mean_service, service_rate
            One of the two, for one server.
        servers, capacity, population
            Needed where the notation has a letter in place of the number.
        mean_patience, abandon_rate
            One of the two, for one waiting customer, if customers abandon.
        interarrival_scv, service_scv, patience_scv
            The squared coefficient of variation, variance / mean², of a law such as G or H2.
        discipline
            The order of service, if the notation does not give it.
        batch
            The sizes of the batches in ``M^X/M/1``. The arrival rate is then that of batches.
        **letters
            A letter of the notation by its own name, such as ``c=3``.

        Returns
        -------
        Queue

        Examples
        --------
        >>> import qcore
        >>> queue = qcore.Queue.from_kendall("M/M/c/K", arrival_rate=2, mean_service=1, c=3, K=10)
        >>> queue.servers, queue.capacity
        (3, 10)
        """
        return cls(**queue_fields(notation, locals(), letters))

    def __str__(self) -> str:
        return self.kendall

    @property
    def kendall(self) -> str:
        """The queue's shortest Kendall notation, which ``from_kendall`` reads back."""
        laws = self.interarrival.symbol, self.service.symbol
        sizes = self.servers, self.capacity or math.inf, self.population or math.inf
        patience = None if self.patience is None else self.patience.symbol
        batch = "X" if isinstance(self.batch, Mapping) else self.batch
        return str(kendall.Notation(*laws, *sizes, self.discipline, patience, batch=batch))

    @property
    def arrival_rate(self) -> float:
        """λ, the customers who arrive in a unit of time; with a population, for each idle one."""
        return batch_sizes(self).mean / self.interarrival.mean

    @property
    def offered_load(self) -> float:
        """a = λ/μ, the work offered in erlangs; with a population, by each idle member."""
        load = batch_sizes(self).mean * self.service.mean / self.interarrival.mean
        return float(self.servers) if abs(load / self.servers - 1) <= _ROUNDING else load

    @property
    def load(self) -> float:
        """ρ = a/s, the offered load per server. It is the utilisation only if nobody is lost."""
        return self.offered_load / self.servers

    @property
    def is_plain(self) -> bool:
        """Whether this is GI/G/s: finitely many servers, and everybody stays until served."""
        return BLIND_ORDERS.issuperset(features(self))

    @property
    def is_stable(self) -> bool:
        """Whether the line stays bounded in the long run.

        It does if ρ < 1, or with a capacity, a population, patience or infinitely many servers.
        At ρ = 1 it does only if both times are constant. A load within rounding of 1 counts as 1.
        """
        if self.load < 1 or not LIMITS.isdisjoint(features(self)):
            return True
        return self.load == 1 and has_constant_times(self)

    def require_stable(self) -> None:
        """Raise ``OverloadedError``, which says how many servers are needed, if not stable.

        Examples
        --------
        >>> import qcore
        >>> qcore.Queue.from_kendall("M/M/3", arrival_rate=2, mean_service=1).require_stable()
        >>> qcore.Queue.from_kendall("M/M/3", arrival_rate=3, mean_service=1).is_stable
        False
        """
        if not self.is_stable:
            raise overloaded(self.offered_load, self.servers, fewest_stable_servers(self))


def batch_sizes(queue: Queue) -> BatchSizes:
    """The law of the number who arrive together, which is always 1 without batches."""
    if queue.batch is None:
        return _ONE_BY_ONE
    return queue.batch if isinstance(queue.batch, BatchSizes) else BatchSizes(queue.batch)


def has_constant_times(queue: Queue) -> bool:
    """Whether customers come one by one, and neither their gaps nor their service times vary."""
    return queue.interarrival.scv == 0 and queue.service.scv == 0 and queue.batch is None


def fewest_stable_servers(queue: Queue) -> int:
    """The least number of servers with which this queue would be stable."""
    servers = 1
    if LIMITS.isdisjoint(set(features(queue)) - {INFINITE_SERVERS}):
        servers = max(round(queue.offered_load), 1)
        servers += not replace(queue, servers=servers).is_stable
    return servers


def require_law(name: str, law: object) -> None:
    """Refuse anything but a distribution."""
    if not isinstance(law, Distribution):
        raise InvalidInputError(
            f"{arg(name)} is {checks.shown(law)}, but must be a distribution of times, "
            "such as qcore.Exponential(mean=2.0)."
        )


def require_room(capacity: int | None, servers: float) -> None:
    """Refuse a capacity that could not hold those in service."""
    if capacity is not None and capacity < servers:
        raise InvalidInputError(
            f"{arg('capacity')} is {capacity}, below the {servers:g} servers. "
            "Capacity counts those in service too: give the servers plus the waiting places."
        )


def overloaded(offered_load: float, servers: float, needed: int) -> OverloadedError:
    """Make the error for a load that needs ``needed`` servers and has too few."""
    if offered_load < 1e15:
        # As many decimals as keep 2.9996 from reading "3 erlangs need at least 3 servers".
        decimals = 2 if offered_load < 10 else 1
        while decimals < 9 and round(offered_load, decimals) in (needed, needed - 1):
            decimals += 1
        erlangs = f"{offered_load:,.{decimals}f}".rstrip("0").rstrip(".")
        enough = counted(needed, "server")
    else:
        erlangs, enough = f"{offered_load:.3g}", f"{offered_load:.3g} servers"
    work = "1 erlang needs" if erlangs == "1" else f"{erlangs} erlangs need"
    mixed = offered_load >= _SUSPECT_LOAD * max(servers, 1)
    return OverloadedError(
        f"The queue is overloaded: {work} at least {enough}, and "
        f"{arg('servers')} is {servers:,.0f}.",
        "Add servers, lower the arrival rate or shorten the service",
        Remedy(f"{MIXED_UNITS}: give both in one unit of time", "one_unit") if mixed else "",
    )
