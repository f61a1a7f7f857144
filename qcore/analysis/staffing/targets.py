"""What a staffing plan must achieve, and what it costs."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from qcore._util import checks
from qcore._util.text import listed
from qcore.analysis.evaluate import Basis
from qcore.analysis.staffing.result import Performance, least_certain
from qcore.distributions.kinds import is_exponential
from qcore.errors import InvalidInputError, NotAvailableError, arg
from qcore.model.queue import Queue, has_constant_times

# Each target, and the measure that it bounds.
MEASURES = {
    "service_level": "service_level",
    "mean_wait": "mean_wait",
    "mean_time_in_system": "mean_time_in_system",
    "wait_probability": "wait_probability",
    "blocking_probability": "blocking_probability",
    "abandon_probability": "abandon_probability",
    "max_occupancy": "utilization",
}
ROUNDING = 1e-12  # a measure this close to its target, relatively, meets it


@dataclass(frozen=True, kw_only=True)
class Targets:
    """The targets of a plan: a floor on the service level, and ceilings on the rest, or None."""

    service_level: float | None = None
    within: float | None = None
    to_finish: bool = False  # whether service must end ``within`` that time, and not only start
    mean_wait: float | None = None
    mean_time_in_system: float | None = None
    wait_probability: float | None = None
    blocking_probability: float | None = None
    abandon_probability: float | None = None
    max_occupancy: float | None = None

    def __post_init__(self) -> None:
        for name, value in self.given.items():
            object.__setattr__(self, name, _checked_target(name, value))
        if self.within is None and self.service_level is not None:
            raise InvalidInputError(
                f"{arg('service_level')} is {self.service_level:g}, but {arg('within')} is "
                "missing. Give the time in which service must start, in the queue's unit, such as "
                "within=20."
            )

    @classmethod
    def from_arguments(cls, arguments: Mapping[str, Any]) -> "Targets":
        """Pick the targets out of the arguments of ``staff`` or ``max_load``."""
        within, to_finish = checked_deadline(arguments["within"], arguments["finish_within"])
        return cls(within=within, to_finish=to_finish, **{n: arguments[n] for n in MEASURES})

    @property
    def given(self) -> dict[str, float]:
        return {name: value for name in MEASURES if (value := getattr(self, name)) is not None}

    @property
    def only_about_waiting(self) -> bool:
        """Whether there are targets, and a queue in which nobody can wait meets them all."""
        waiting = {"mean_wait", "mean_time_in_system", "wait_probability", "abandon_probability"}
        return bool(self.given) and set(self.given) <= waiting

    def ideal(self, name: str, queue: Queue) -> float:
        """What the measure of this target tends to as servers are added."""
        if name == "service_level":
            return float(queue.service.cdf(self.within or 0)) if self.to_finish else 1.0
        return queue.service.mean if name == "mean_time_in_system" else 0.0

    def margins(self, measures: Mapping[str, float]) -> dict[str, float]:
        """Return the relative margin by which each target is met, which is negative if missed."""
        return {
            name: ROUNDING
            + (1 if name == "service_level" else -1) * (measures[MEASURES[name]] - goal) / goal
            for name, goal in self.given.items()
        }

    def missed(self, found: Performance) -> tuple[str, ...]:
        """The targets that are not met, the worst first."""
        margins = self.margins(vars(found))
        return tuple(sorted((n for n in margins if margins[n] < 0), key=margins.__getitem__))

    def basis(self, found: Performance) -> Basis:
        """How the measures that the targets bound were found."""
        return least_certain(found.bases[MEASURES[name]] for name in self.given)

    def missed_exactly(self, found: Performance) -> bool:
        """Whether an exact measure misses its target, so that no estimate can matter."""
        return any(found.bases[MEASURES[name]] == "exact" for name in self.missed(found))

    def in_doubt(self, found: Performance) -> tuple[str, ...]:
        """The targets inside their simulated intervals, unless another is surely missed."""
        doubtful = [
            name
            for name, goal in self.given.items()
            if (interval := found.intervals.get(MEASURES[name]))
            and interval.low < goal < interval.high
        ]
        return tuple(doubtful) if set(self.missed(found)) <= set(doubtful) else ()

    def require_some(self, otherwise: str = "") -> None:
        if not self.given:
            first, *others = map(arg, MEASURES)
            choices = listed([f"{first} with within", *others], "or")
            raise InvalidInputError(f"No target is given. Give {choices}{otherwise}.")

    def require_relevant(self, queue: Queue) -> None:
        """Refuse a target that this queue could never miss: the wrong model was likely given."""
        if self.blocking_probability is not None and queue.capacity is None:
            raise InvalidInputError(
                f"{arg('blocking_probability')} is {self.blocking_probability:g}, but the queue "
                "has no capacity, so nobody is turned away. Give it one: M/M/1/1 is Erlang's loss "
                "model."
            )
        if self.abandon_probability is not None and queue.patience is None:
            raise InvalidInputError(
                f"{arg('abandon_probability')} is {self.abandon_probability:g}, but the queue has "
                "no patience, so nobody abandons. Give it one: M/M/1+M is Erlang A."
            )
        if queue.capacity == queue.servers and self.only_about_waiting:
            name, value = next(iter(self.given.items()))
            raise InvalidInputError(
                f"{arg(name)} is {value:g}, but the queue has no waiting places, so nobody waits. "
                f"Give {arg('blocking_probability')}, or a capacity above the servers."
            )
        self._require_time_for_service(queue)

    def _require_time_for_service(self, queue: Queue) -> None:
        """Refuse a target on the time in system that the service time alone would miss."""
        if (level := self.service_level) and level >= (most := self.ideal("service_level", queue)):
            raise InvalidInputError(
                f"{arg('service_level')} is {level:g}, but even with no wait the share who finish "
                f"in time is only {most:.4g}. Ask for less, allow more time or shorten the "
                "service."
            )
        if (goal := self.mean_time_in_system) is None:
            return
        if goal < queue.service.mean or (
            goal == queue.service.mean and not has_constant_times(queue)
        ):
            raise InvalidInputError(
                f"{arg('mean_time_in_system')} is no longer than the mean service time, which "
                "servers cannot shorten. Allow time for a wait as well, or shorten the service."
            )
        if queue.patience is not None and not is_exponential(queue.patience):
            raise NotAvailableError(
                f"{arg('mean_time_in_system')} is no guide with this patience: those who give up "
                "skip their service, so adding servers can raise it and then lower it. Set a "
                "target on the mean wait or a service level, or make the patience exponential (an "
                "SCV of 1)."
            )


class Costs(NamedTuple):
    """The cost of a server and of a waiting customer for a unit of time, and of a lost customer."""

    server_cost: float
    waiting_cost: float
    lost_cost: float

    def of_waiting(self, found: Performance) -> float:
        return self.waiting_cost * found.mean_queue_length

    def of_losses(self, found: Performance) -> float:
        share = found.blocking_probability + found.abandon_probability
        return self.lost_cost * share * found.arrival_rate

    def of_customers(self, found: Performance) -> float:
        """The cost of waiting and of losses, for a unit of time."""
        return self.of_waiting(found) + self.of_losses(found)

    def total(self, found: Performance) -> float:
        return self.server_cost * found.servers + self.of_customers(found)


def checked_costs(server: float | None, waiting: float | None, lost: float | None) -> Costs | None:
    if server is not None:
        return Costs(
            checks.positive("server_cost", server),
            0.0 if waiting is None else checks.non_negative("waiting_cost", waiting),
            0.0 if lost is None else checks.non_negative("lost_cost", lost),
        )
    for name, value in (("waiting_cost", waiting), ("lost_cost", lost)):
        if value is not None:
            raise InvalidInputError(
                f"{arg(name)} is {checks.shown(value)}, but {arg('server_cost')} is missing. Give "
                "the cost of one server for a unit of time."
            )
    return None


def checked_deadline(
    within: float | None, finish_within: float | None
) -> tuple[float | None, bool]:
    """The time of the service level, and whether service must end by then."""
    if finish_within is None:
        return None if within is None else checks.non_negative("within", within), False
    if within is not None:
        raise InvalidInputError(
            f"within and {arg('finish_within')} are both given, but there is one service level. "
            f"Keep within for the start of service, or {arg('finish_within')} for its end."
        )
    return checks.positive("finish_within", finish_within), True


def checked_shrinkage(shrinkage: object) -> float:
    share = _share("shrinkage", shrinkage)
    if share == 1:
        raise InvalidInputError(
            f"{arg('shrinkage')} is 1, which leaves nobody at work. Give a share below 1, such as "
            "0.3."
        )
    return share


def scheduled(servers: int, shrinkage: float) -> int:
    """Return ⌈servers / (1 − shrinkage)⌉, ignoring rounding error in the quotient."""
    return math.ceil(servers / (1 - shrinkage) * (1 - ROUNDING))


def _share(name: str, value: object) -> float:
    share = checks.non_negative(name, value)
    if share > 1:
        example = f"{share / 100:g} for {share:g}%" if share < 100 else "0.8 for 80%"
        raise InvalidInputError(
            f"{arg(name)} is {share:g}, but is a share from 0 to 1. Give {example}."
        )
    return share


def _checked_target(name: str, value: object) -> float:
    if name == "mean_time_in_system":
        return checks.positive(name, value)
    goal = checks.non_negative(name, value) if name == "mean_wait" else _share(name, value)
    floor = name == "service_level"
    if goal == (1 if floor else 0):
        raise InvalidInputError(
            f"{arg(name)} is {goal:g}, which no number of servers can promise when times are "
            f"random. Give a value {'below 1, such as 0.99' if floor else 'above 0'}."
        )
    if goal == 0:
        raise InvalidInputError(
            f"{arg(name)} is 0, which asks for nothing. Give more, or leave it out."
        )
    return goal
