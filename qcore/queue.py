"""The description of a queue. It computes nothing but its load."""

import math
from dataclasses import dataclass

from qcore import checks
from qcore.distributions import Distribution
from qcore.errors import InvalidInputError, OverloadedError


@dataclass(frozen=True)
class Queue:
    """Identical servers fed from one line. All times are in one unit of your choice.

    ``servers`` is a whole number or ``math.inf``. ``capacity`` counts those in service as well
    as those waiting. With a ``population``, ``interarrival`` is the time that one idle member
    takes to return. ``patience`` is how long a customer will wait before leaving unserved.
    """

    interarrival: Distribution
    service: Distribution
    servers: float = 1
    capacity: int | None = None
    population: int | None = None
    patience: Distribution | None = None

    def __post_init__(self) -> None:
        for name in ("interarrival", "service", "patience"):
            law = getattr(self, name)
            if not isinstance(law, Distribution) and (law is not None or name != "patience"):
                raise InvalidInputError(
                    f"{name} is {checks.shown(law)}, but must be a distribution of times, "
                    "such as qcore.Exponential(mean=2.0)."
                )
        if self.servers != math.inf:
            object.__setattr__(self, "servers", checks.whole("servers", self.servers))
        for name in ("capacity", "population"):
            size = getattr(self, name)
            unlimited = size is None or size == math.inf
            object.__setattr__(self, name, None if unlimited else checks.whole(name, size))
        if self.capacity is not None and self.capacity < self.servers:
            raise InvalidInputError(
                f"capacity is {self.capacity}, below the {self.servers:g} servers. Capacity counts "
                "those in service too: give the servers plus the waiting places."
            )

    @property
    def arrival_rate(self) -> float:
        """Arrivals a unit of time; with a population, for each idle member."""
        return 1 / self.interarrival.mean

    @property
    def offered_load(self) -> float:
        """Work offered, in erlangs; with a population, by each idle member."""
        return self.service.mean / self.interarrival.mean

    @property
    def load(self) -> float:
        """Offered load per server, ρ. It is the utilisation only if nobody is lost."""
        return self.offered_load / self.servers

    @property
    def is_plain(self) -> bool:
        """Whether this is GI/G/s: finitely many servers, and everybody stays until served."""
        limits = (self.capacity, self.population, self.patience)
        return self.servers < math.inf and all(limit is None for limit in limits)

    @property
    def is_stable(self) -> bool:
        """Whether a steady state exists. A load within rounding of 1 counts as 1."""
        return not self.is_plain or self.load < 1 - 1e-14

    def require_stable(self) -> None:
        """Refuse a queue that grows without bound."""
        if not self.is_stable:
            needed = math.floor(self.offered_load * (1 + 1e-13)) + 1
            load = self.offered_load
            erlangs = f"{load:.3g}" if load < 100 else f"{load:,.1f}"
            raise OverloadedError(
                f"The queue is overloaded: {erlangs} erlangs need at least {needed:,} servers, "
                f"and servers is {self.servers:,}. Add servers, lower the arrival rate or shorten "
                "the service."
            )
