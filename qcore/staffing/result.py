"""What the staffing questions return."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from qcore.queue import Queue
from qcore.simulation import Estimate

Basis = Literal["exact", "approximate", "simulated"]


@dataclass(frozen=True, kw_only=True)
class Performance:
    """What ``servers`` achieve in the long run, in the queue's own unit of time.

    ``service_level`` is the share of all arrivals whose service starts ``within`` the given time,
    so whoever abandons or is turned away counts against it; it is None if no time was given. The
    other measures are those of ``solve``. Simulated ones have their 95% ``intervals`` by name.
    """

    queue: Queue = field(repr=False)
    servers: int
    basis: Basis
    method: str
    arrival_rate: float
    offered_load: float
    service_level: float | None
    mean_wait: float
    wait_probability: float
    blocking_probability: float
    abandon_probability: float
    utilization: float
    mean_queue_length: float
    intervals: Mapping[str, Estimate] = field(default_factory=dict, repr=False, compare=False)
    warnings: tuple[str, ...] = field(default=(), repr=False)


@dataclass(frozen=True, kw_only=True)
class Staffing(Performance):
    """The answer of ``staff``: ``servers`` at work, out of ``scheduled`` before shrinkage.

    ``binding`` names the targets that one server fewer would miss. It is ("cost",) if fewer would
    meet them but cost more, ("stability",) if fewer would be overloaded, and empty if a single
    server will do. ``cost`` is for a unit of time, and None if no costs were given.
    """

    scheduled: int
    binding: tuple[str, ...]
    cost: float | None


@dataclass(frozen=True, kw_only=True)
class LoadLimit(Performance):
    """The answer of ``max_load``. ``binding`` names the target that more load would miss."""

    binding: tuple[str, ...]
