"""What sets a queue apart from GI/G/s in order of arrival, and which methods can handle it.

A feature is an optional field of ``Queue`` that is in use, an order of service other than FIFO,
or infinitely many servers. Features are read from the dataclass itself, so a new field or
discipline is refused by every method until that method lists it in its ``Accepts``.
"""

import math
from dataclasses import MISSING, dataclass, fields
from functools import cache
from typing import Any, Protocol

from qcore._util import checks
from qcore.errors import NotAvailableError, arg

INFINITE_SERVERS = "infinite servers"
# These orders neither interrupt a service nor look at its length, so they share FIFO's means.
BLIND_ORDERS = frozenset({"LIFO", "SIRO", "PRI", "GD"})
# These share the server, interrupt a service or look at its length.
SCHEDULED_ORDERS = frozenset({"PS", "PLCFS", "SJF", "PSJF", "SRPT", "LAS"})
# Each of these keeps the line from growing without bound, whatever the load.
LIMITS = frozenset({"capacity", "population", "patience", INFINITE_SERVERS})

_BASIC_FIELDS = ("interarrival", "service", "servers", "discipline")


class _Queue(Protocol):
    """What is read here of a ``Queue``, whose own module imports this one."""

    @property
    def servers(self) -> float: ...

    @property
    def discipline(self) -> str: ...


@cache
def _defaults(kind: Any) -> dict[str, object]:
    """The optional fields of a class of queue, each with its value when not in use."""
    return {
        field.name: field.default if field.default_factory is MISSING else field.default_factory()
        for field in fields(kind)
        if field.name not in _BASIC_FIELDS
    }


def features(queue: _Queue) -> list[str]:
    """The names of the features that ``queue`` has: none for GI/G/s in order of arrival."""
    defaults = _defaults(queue.__class__)
    found = [name for name, default in defaults.items() if getattr(queue, name) != default]
    if queue.servers == math.inf:
        found.append(INFINITE_SERVERS)
    if queue.discipline != "FIFO":
        found.append(queue.discipline)
    return found


@dataclass(frozen=True)
class Accepts:
    """The features that one method handles. ``method`` names it in a refusal."""

    method: str
    features: frozenset[str]

    def covers(self, queue: _Queue) -> bool:
        """Whether the method handles every feature of ``queue``."""
        return self.features.issuperset(features(queue))

    def require(self, queue: _Queue) -> None:
        """Refuse a queue with a feature that the method would otherwise ignore."""
        for feature in features(queue):
            if feature in self.features:
                continue
            if feature == INFINITE_SERVERS:
                cause, remedy = f"{arg('queue')} has infinitely many servers", "Give a whole number"
            elif feature == queue.discipline:
                cause, remedy = f"{arg('discipline')} is {feature}", "Use FIFO"
            else:
                value = checks.shown(getattr(queue, feature))
                cause, remedy = f"{arg(feature)} is {value}", "Leave it out"
            raise NotAvailableError(f"{cause}, which {self.method} does not cover.", remedy)
