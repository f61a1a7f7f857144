"""A queue as a person states it, on a form or a command line: a notation and values with units."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, Self

from qcore._util.units import Quantity
from qcore.distributions import Distribution
from qcore.distributions.kinds import is_exponential
from qcore.errors import InvalidInputError, NotAvailableError, arg
from qcore.model import kendall
from qcore.model.kendall_arguments import queue_fields
from qcore.model.multiclass import CustomerClass
from qcore.model.queue import Queue
from qcore.model.stated_laws import StatedLaw

# Each input of a queue, with the arguments of ``Queue.from_kendall`` that can give it.
INPUTS = {
    "arrival": ("mean_interarrival", "arrival_rate"),
    "service": ("mean_service", "service_rate"),
    "patience": ("mean_patience", "abandon_rate"),
    "ca2": ("interarrival_scv",),
    "cs2": ("service_scv",),
    "cp2": ("patience_scv",),
    **{name: (name,) for name in (*kendall.SIZES, "discipline", "batch")},
}
LAWS = {
    "interarrival": "arrival",
    "service": "service",
    "patience": "patience",
}  # with their inputs
RATES = ("arrival_rate", "service_rate", "abandon_rate")


@dataclass(frozen=True)
class StatedQueue:
    """A notation with what it leaves open: ``given`` arguments, and the values of ``letters``.

    A time or a rate is given as a ``Quantity``, and the argument for a mean time takes either.
    ``unit`` is the unit of time of the queue and of its results, or "" if the numbers have none.
    ``shapes`` holds, by a field of ``Queue``, a law that replaces the notation's, at the same mean.
    """

    model: str
    given: Mapping[str, Any]
    unit: str = ""
    letters: Mapping[str, Any] = field(default_factory=dict)
    shapes: Mapping[str, Distribution] = field(default_factory=dict)
    demand: float = 1.0  # the factor by which the arrivals differ from those that were typed

    @cached_property
    def fields(self) -> dict[str, Any]:
        """The arguments of ``Queue``."""
        given = {name: self.given.get(name) for names in INPUTS.values() for name in names}
        for name, value in given.items():
            if isinstance(value, Quantity):
                given[name] = (value.in_unit if name in RATES else value.mean_time)(self.unit)
        found = queue_fields(
            self.model, given | {f"{role}_scv": 1 for role in self.shapes}, self.letters
        )
        return found | {role: law.with_mean(found[role].mean) for role, law in self.shapes.items()}

    @cached_property
    def queue(self) -> Queue:
        return Queue(**self.fields)

    def value(self, name: str) -> Any:
        """Return one of the ``INPUTS`` as it was given, or None."""
        return next((x for key in INPUTS[name] if (x := self.given.get(key)) is not None), None)

    def changed(self, name: str, value: Any) -> Self:
        """Return a copy with another value for one of the ``INPUTS``; a number keeps its unit."""
        if isinstance(old := self.value(name), Quantity) and not isinstance(value, Quantity):
            value = Quantity(value, old.unit)
        given = {**self.given, **dict.fromkeys(INPUTS[name]), INPUTS[name][0]: value}
        shapes = {role: x for role, x in self.shapes.items() if INPUTS[name][0] != f"{role}_scv"}
        return replace(self, given=given, shapes=shapes)

    def with_law(self, role: str, stated: StatedLaw, unit: str = "") -> Self:
        """Return a copy with a typed law for one of ``LAWS``. Its bare times are in ``unit``."""
        if getattr(kendall.parse(self.model), LAWS[role]) not in ("G", "GI"):
            raise InvalidInputError(
                f"{arg(f'{role}_law')} is given, but {self.model} has no G for the {role} times.",
                "Write G there",
            )
        return replace(
            self.changed(LAWS[role], stated.mean(unit)), shapes={**self.shapes, role: stated.law}
        )

    def opened(self, name: str) -> Self:
        """Return the same queue with the input ``name`` free to vary, if the notation fixed it."""
        notation, queue, stated = kendall.parse(self.model), self.queue, self
        changes: dict[str, Any] = {}
        if name in kendall.SIZES and (size := getattr(queue, name)) not in (None, math.inf):
            changes = {each: getattr(queue, each) or math.inf for each in kendall.SIZES}
            changes[name] = "z"
            if name == "servers" and queue.capacity == size:
                changes["capacity"] = "z"  # a loss system stays one
            stated = replace(self, given={**self.given, **dict.fromkeys(kendall.SIZES), name: size})
        elif name in ("ca2", "cs2"):
            role = "arrival" if name == "ca2" else "service"
            changes = {} if kendall.needs_scv(getattr(notation, role)) else {role: "G"}
            stated = self.changed(
                name, (queue.interarrival if name == "ca2" else queue.service).scv
            )
        elif name in kendall.SIZES or (name == "patience" and queue.patience is None):
            raise InvalidInputError(
                f"{queue.kendall} has no limit on its {name} to vary. Vary something else, or "
                "choose a model that has one."
            )
        notation = replace(notation, **changes)
        letters = {letter: x for letter, x in self.letters.items() if letter in notation.letters}
        return replace(stated, model=str(notation), letters=letters)


def customer_class(stated: StatedQueue) -> CustomerClass:
    """Make one priority class from the queue that its customers would form alone."""
    fields = stated.fields
    limited = min(fields["capacity"], fields["population"]) < math.inf or "patience" in fields
    if limited or fields["batch"] not in (None, 1) or not is_exponential(fields["interarrival"]):
        raise NotAvailableError(
            "Priority classes need Poisson arrivals (M), one at a time, and no capacity, "
            "population or patience. Use a model such as M/M/s/PRI or M/G/1/PR."
        )
    arrival = stated.value("arrival")
    rate = arrival.in_unit(stated.unit) if arrival.is_rate else 1 / fields["interarrival"].mean
    return CustomerClass(rate, fields["service"])


def stage_letters(notation: kendall.Notation) -> list[str]:
    """List the letters that stand for a number of phases, as k does in M/Ek/1."""
    laws = notation.arrival, notation.service, notation.patience or ""
    return [letter for law in laws if (letter := kendall.phase_letter(law))]


@lru_cache(maxsize=256)  # every field of a form asks, on every rerun
def open_inputs(model: str) -> tuple[str, ...]:
    """List the ``INPUTS`` that a notation leaves open, and "stages" if it has ``stage_letters``."""
    notation = kendall.parse(model)
    capacity, servers = notation.capacity, notation.servers
    needed = {
        "arrival": True,
        "service": True,
        "patience": notation.patience is not None,
        "servers": isinstance(servers, str),
        "capacity": isinstance(capacity, str) and capacity != servers,
        "population": isinstance(notation.population, str)
        and notation.population not in (servers, capacity),
        "stages": bool(stage_letters(notation)),
        "ca2": kendall.needs_scv(notation.arrival),
        "cs2": kendall.needs_scv(notation.service),
        "cp2": notation.patience is not None and kendall.needs_scv(notation.patience),
        "batch": notation.batch == "X",
    }
    return tuple(name for name, is_open in needed.items() if is_open)
