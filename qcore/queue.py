"""The description of a queue. It computes nothing but its load."""

import math
from dataclasses import dataclass
from typing import Self

from qcore import checks, kendall
from qcore.distributions import Distribution
from qcore.errors import InvalidInputError, OverloadedError
from qcore.kendall_arguments import queue_fields


@dataclass(frozen=True)
class Queue:
    """Identical servers fed from one line. All times are in one unit of your choice.

    ``servers`` is a whole number or ``math.inf``. ``capacity`` counts those in service as well
    as those waiting. With a ``population``, ``interarrival`` is the time that one idle member
    takes to return. ``patience`` is how long a customer will wait before leaving unserved.
    ``discipline`` is the order of service: FIFO, LIFO, SIRO (random), PRI (priorities that do
    not depend on the service time) or GD (any of these). A service is never interrupted.
    """

    interarrival: Distribution
    service: Distribution
    servers: float = 1
    capacity: int | None = None
    population: int | None = None
    patience: Distribution | None = None
    discipline: str = "FIFO"

    def __post_init__(self) -> None:
        object.__setattr__(self, "discipline", kendall.discipline(self.discipline))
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
        **letters: float | None,
    ) -> Self:
        """The queue that a notation such as ``M/D/10``, ``M/M/c/K`` or ``M/M/5+M`` describes.

        Give each time as a mean or as a rate: that of one server, of one waiting customer and,
        with a population, of one idle member. Give a letter by its own name (``c=3``) or by its
        meaning (``servers=3``). A law such as G or H2 needs its squared coefficient of
        variation. An argument that contradicts the notation is refused.
        """
        given = {
            "arrival_rate": arrival_rate,
            "mean_interarrival": mean_interarrival,
            "mean_service": mean_service,
            "service_rate": service_rate,
            "servers": servers,
            "capacity": capacity,
            "population": population,
            "mean_patience": mean_patience,
            "abandon_rate": abandon_rate,
            "interarrival_scv": interarrival_scv,
            "service_scv": service_scv,
            "patience_scv": patience_scv,
            "discipline": discipline,
        }
        return cls(**queue_fields(notation, given, letters))

    def __str__(self) -> str:
        return self.kendall

    @property
    def kendall(self) -> str:
        """The queue's shortest Kendall notation, which ``from_kendall`` reads back."""
        laws = self.interarrival.symbol, self.service.symbol
        sizes = self.servers, self.capacity or math.inf, self.population or math.inf
        patience = None if self.patience is None else self.patience.symbol
        return str(kendall.Notation(*laws, *sizes, self.discipline, patience))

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
