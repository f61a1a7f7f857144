"""The description of a queue with several classes of customer."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

from qcore._util import checks
from qcore._util.frozen import Named
from qcore.distributions import Distribution
from qcore.errors import InvalidInputError, arg
from qcore.model import kendall
from qcore.model.queue import require_law

MOST_CLASSES = 100
ORDERS = ("FIFO", "PRI", "PR")


@dataclass(frozen=True)
class CustomerClass:
    """One class of a ``MulticlassQueue``. Its customers arrive as a Poisson process.

    Parameters
    ----------
    arrival_rate
        λ, this class's arrivals a unit of time.
    service
        The distribution of its service time.

    Examples
    --------
    >>> import qcore
    >>> qcore.CustomerClass(arrival_rate=0.2, service=qcore.Exponential(mean=2)).offered_load
    0.4
    """

    arrival_rate: float
    service: Distribution

    def __post_init__(self) -> None:
        object.__setattr__(self, "arrival_rate", checks.positive("arrival_rate", self.arrival_rate))
        require_law("service", self.service)

    @property
    def offered_load(self) -> float:
        """a = λ/μ, the work that this class offers, in erlangs."""
        return self.arrival_rate * self.service.mean


@dataclass(frozen=True)
class MulticlassQueue:
    """Identical servers shared by several classes of customer, for ``solve`` and ``simulate``.

    Within a class, customers are served in order of arrival. The room is unlimited.

    Parameters
    ----------
    classes
        Each class's name and its ``CustomerClass``, the highest priority first.
    servers
        A whole number.
    discipline
        "PRI": a free server takes the highest class, and no service is interrupted. "PR"
        (preemptive resume): a higher class also interrupts a lower one, which later carries on
        where it stopped. "FIFO": classes make no difference to the order.

    Examples
    --------
    >>> import qcore
    >>> law = qcore.Exponential(mean=1)
    >>> clinic = qcore.MulticlassQueue(
    ...     {"urgent": qcore.CustomerClass(0.2, law), "routine": qcore.CustomerClass(0.6, law)}
    ... )
    >>> clinic.discipline, round(clinic.load, 3)
    ('PRI', 0.8)
    """

    classes: Mapping[str, CustomerClass]
    servers: int = 1
    discipline: str = "PRI"

    def __post_init__(self) -> None:
        classes = Named.of("classes", self.classes, CustomerClass)
        checks.at_most(f"{arg('classes')} has", len(classes), "", MOST_CLASSES, "Merge some")
        object.__setattr__(self, "classes", classes)
        object.__setattr__(self, "servers", checks.whole("servers", self.servers))
        order = kendall.discipline(self.discipline)
        if order not in ORDERS:
            raise InvalidInputError(
                f"{arg('discipline')} is {checks.shown(self.discipline)}, which is not an order of "
                "classes. Use PRI, PR (preemptive) or FIFO."
            )
        object.__setattr__(self, "discipline", order)

    @property
    def arrival_rate(self) -> float:
        """λ, the arrivals of all classes a unit of time."""
        return math.fsum(each.arrival_rate for each in self.classes.values())

    @property
    def offered_load(self) -> float:
        """a, the work of all classes, in erlangs."""
        return math.fsum(each.offered_load for each in self.classes.values())

    @property
    def load(self) -> float:
        """ρ = a/s, the offered load per server."""
        return self.offered_load / self.servers
