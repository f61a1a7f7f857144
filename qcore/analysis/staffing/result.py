"""What the staffing questions return."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import ClassVar

from qcore.analysis.evaluate import Basis
from qcore.model.queue import Queue
from qcore.results.estimates import Estimate
from qcore.results.tables import Row, Tabular


def least_certain(bases: Iterable[Basis]) -> Basis:
    """The label for a result that rests on all of these."""
    return min(bases, key=["approximate", "simulated", "exact"].index, default="exact")


@dataclass(frozen=True, kw_only=True)
class Performance(Tabular):
    """What some servers achieve in the long run, as ``qcore.achieved`` returns it.

    Times are in the queue's own unit, and shares run from 0 to 1.

    Attributes
    ----------
    queue, servers
        The queue with the servers in question, and their number.
    service_level
        The share of all arrivals whose service starts ``within`` the given time, so whoever
        abandons or is turned away counts against it. With ``finish_within``, it is the share whose
        service ends in that time. None if no time was given.
    mean_wait, wait_probability
        The mean wait, and the share who wait at all, among admitted customers.
    mean_time_in_system
        The wait plus any service, among admitted customers.
    blocking_probability, abandon_probability
        The shares of all arrivals who are turned away, and who give up waiting.
    utilization, mean_queue_length
        The share of time that a server is busy, and the mean number waiting.
    arrival_rate, offered_load
        Arrivals a unit of time, and the work that they bring, in erlangs.
    bases
        "exact", "approximate" or "simulated", for each measure by name.
    basis, method
        "exact" only if every measure is, and the methods in words.
    intervals
        The 95% interval of each simulated measure, by name.
    warnings
        Sentences on how far an approximate or simulated result can be trusted.

    Examples
    --------
    >>> import qcore
    >>> bursts = qcore.Queue(qcore.two_moment(1 / 3, 4), qcore.Deterministic(mean=1), servers=8)
    >>> found = qcore.achieved(bursts, within=0.1)
    >>> round(found.wait_probability, 4), found.bases["wait_probability"]
    (0.0885, 'exact')
    >>> found.bases["service_level"], found.basis
    ('approximate', 'approximate')
    """

    queue: Queue = field(repr=False)
    servers: int
    basis: Basis
    method: str
    arrival_rate: float
    offered_load: float
    service_level: float | None
    mean_wait: float
    mean_time_in_system: float
    wait_probability: float
    blocking_probability: float
    abandon_probability: float
    utilization: float
    mean_queue_length: float
    intervals: Mapping[str, Estimate] = field(default_factory=dict, repr=False, compare=False)
    warnings: tuple[str, ...] = field(default=(), repr=False)
    bases: Mapping[str, Basis] = field(default_factory=dict, repr=False, compare=False)

    _own_measures: ClassVar[Sequence[str]] = ("service_level",)

    def _row(self, name: str, value: float) -> Row:
        *_, low, high, _ = super()._row(name, self.intervals.get(name, value))
        return name, float(value), low, high, self.bases.get(name, self.basis)


@dataclass(frozen=True, kw_only=True)
class Staffing(Performance):
    """The answer of ``qcore.staff``. It also holds every measure of a ``Performance``.

    Attributes
    ----------
    servers, scheduled
        The number at work, and the number to schedule so that shrinkage leaves that many.
    binding
        The targets that one server fewer would miss, the worst first. It is ("cost",) if fewer
        would meet them but cost more, ("stability",) if fewer would be overloaded, and empty if a
        single server will do.
    cost
        The total for a unit of time, or None if no costs were given.

    Examples
    --------
    >>> import qcore
    >>> bank = qcore.Queue.from_kendall("M/M/1", arrival_rate=20 / 60, mean_service=8)
    >>> plan = qcore.staff(bank, mean_wait=3, shrinkage=0.2)
    >>> plan.servers, plan.scheduled, plan.binding, round(plan.mean_wait, 2)
    (4, 5, ('mean_wait',), 2.27)
    """

    scheduled: int
    binding: tuple[str, ...]
    cost: float | None

    _own_measures = ("servers", "scheduled", "cost", "service_level")


@dataclass(frozen=True, kw_only=True)
class LoadLimit(Performance):
    """The answer of ``qcore.max_load``: a ``Performance`` at the highest load allowed.

    Attributes
    ----------
    arrival_rate, offered_load
        The most arrivals a unit of time, and the same in erlangs.
    binding
        The target that more load would miss, or ("stability",) if it would overload the servers.

    Examples
    --------
    >>> import qcore
    >>> lines = qcore.Queue.from_kendall("M/M/18/18", arrival_rate=1, mean_service=1)
    >>> most = qcore.max_load(lines, blocking_probability=0.01)
    >>> round(most.offered_load, 2), most.binding
    (10.44, ('blocking_probability',))
    """

    binding: tuple[str, ...]

    _own_measures = ("arrival_rate", "offered_load", "service_level")
