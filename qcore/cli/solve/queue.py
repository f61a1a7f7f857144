"""The queue that the flags of ``queuescope solve`` describe, and the units that they use."""

import argparse
import re
from typing import Any, NamedTuple

from qcore._util import checks, typed
from qcore._util.units import Quantity
from qcore.cli import typed_units
from qcore.cli.console import flag
from qcore.cli.typed_units import Units
from qcore.errors import InvalidInputError, QueueError, arg
from qcore.model import kendall
from qcore.model.multiclass import MulticlassQueue
from qcore.model.queue import Queue
from qcore.model.stated import INPUTS, LAWS, RATES as RATES, StatedQueue, customer_class
from qcore.model.stated_laws import StatedLaw

_SCV = "squared coefficient of variation of the {} times, for laws such as G and H2"
ARGUMENTS = {
    "arrival_rate": "arrivals a unit of time, as 26/h; with a population, for each idle member",
    "mean_interarrival": "or the mean time between arrivals",
    "mean_service": "mean service time, as 90s",
    "service_rate": "or the services a unit of time of one busy server",
    "mean_patience": "mean time that a customer will wait, for a notation with +M, +D, +G, ...",
    "abandon_rate": "or the rate at which one waiting customer leaves",
    "servers": "number of servers, or inf",
    "capacity": "most customers present, counting those in service",
    "population": "number of members who can arrive",
    "interarrival_scv": _SCV.format("interarrival"),
    "service_scv": _SCV.format("service"),
    "patience_scv": _SCV.format("patience"),
}
TIMES = ("mean_interarrival", "mean_service", "mean_patience")
LETTERS = "csKNk"
_CLASS_FORM = (
    "Give a name and an arrival rate, then if you wish a mean service time and an scv, as in "
    "--class urgent 2/h 10min. Put a name with spaces in quotes."
)


class TypedClass(NamedTuple):
    """One ``--class``. What it leaves out comes from the flags for the whole queue."""

    name: str
    rate: Quantity
    service: Quantity | None = None
    scv: float | None = None


def letter(text: str) -> tuple[str, float]:
    if not re.match("[A-Za-z]=", text):
        raise InvalidInputError(f"{checks.shown(text)} is not of the form m=3.")
    return text[0], typed.number(text[2:], whole=True)


def typed_classes(given: list[list[str]]) -> list[TypedClass]:
    classes: dict[str, TypedClass] = {}
    for name, *values in given:
        start = f"--class {checks.shown(name)}"
        if not 1 <= len(values) <= 3:
            raise InvalidInputError(f"{start} has {len(values)} values after it. {_CLASS_FORM}")
        if name in classes:
            raise InvalidInputError(f"{start} comes twice. Give each class its own name.")
        readers: list[Any] = [typed_units.rate, typed_units.time, typed.number]
        try:
            read = [reader(x) for reader, x in zip(readers, values, strict=False)]
        except QueueError as error:
            raise InvalidInputError(f"{start}: {error.message.cause} {_CLASS_FORM}") from None
        classes[name] = TypedClass(name, *read)
    return list(classes.values())


def _laws(options: argparse.Namespace) -> dict[str, StatedLaw]:
    return {role: law for role in LAWS if (law := getattr(options, f"{role}_law"))}


def units_of(options: argparse.Namespace, classes: list[TypedClass]) -> Units:
    """Check the typed units. Results take times in that of the service, rates of the arrivals."""
    given = [(flag(name), x) for name in (*RATES, *TIMES) if (x := getattr(options, name))]
    means = {role: law.mean() for role, law in _laws(options).items()}
    given += [(flag(f"{role}_law"), mean) for role, mean in means.items()]
    own = [
        (f"--class {checks.shown(each.name)}", x)
        for each in classes
        for x in (each.rate, each.service)
        if x
    ]
    asked = [(flag(n), t) for n in ("within", "leave_within", "size") for t in getattr(options, n)]
    _require_all_or_none(given + own + asked)
    # Before conversion, so that a refusal quotes what was typed.
    for name, x in given:
        if x.time_unit:
            checks.positive(name, x.value)
    for name, x in own:
        checks.positive(f"The {'rate' if x.is_rate else 'time'} of {name}", x.value)
    for name, x in asked:
        checks.non_negative(name, x.value)
    services = [options.mean_service, options.service_rate, *(each.service for each in classes)]
    arrivals = [options.arrival_rate, options.mean_interarrival, *(each.rate for each in classes)]
    services, arrivals = [*services, means.get("service")], [*arrivals, means.get("interarrival")]
    units = (next((x.time_unit for x in xs if x), "") or None for xs in (services, arrivals))
    return Units(*units)


def _require_all_or_none(values: list[tuple[str, Quantity]]) -> None:
    """Refuse a bare number among values with units. Each value comes with its flag."""
    with_unit = [name for name, x in values if x.time_unit]
    for name, x in values:
        if with_unit and not x.time_unit and x.value != 0:
            raise InvalidInputError(
                f"{with_unit[0]} has a unit, but {name} {x.value:g} has none. Give every time and "
                f"rate a unit, as in {x.value:g}{'/h' if x.is_rate else 'min'}, or give them all "
                "as bare numbers in one unit."
            )


def described(
    text: str, options: argparse.Namespace, classes: list[TypedClass], units: Units
) -> Queue | MulticlassQueue:
    """Build the queue that the notation ``text`` and the flags describe."""
    letters = {name: getattr(options, name) for name in LETTERS}
    for name, value in options.let:
        if letters.get(name) not in (None, value):
            raise InvalidInputError(f"The letter {name} has two values. Give only one.")
        letters[name] = value
    stated = StatedQueue(text, vars(options), units.time or "", letters)
    for role, law in _laws(options).items():
        for name in (*INPUTS[LAWS[role]], f"{role}_scv"):
            if getattr(options, name) is not None:
                raise InvalidInputError(
                    f"{arg(name)} is given, but {arg(f'{role}_law')} says that too. Leave one out."
                )
        stated = stated.with_law(role, law)
    return _with_classes(stated, classes) if classes else stated.queue


def _with_classes(shared: StatedQueue, classes: list[TypedClass]) -> MulticlassQueue:
    """Read each class as the shared queue with the numbers that are its own."""
    for name in INPUTS["arrival"]:
        if shared.given[name] is not None:
            raise InvalidInputError(
                f"{arg(name)} is given, but each --class has its own arrival rate. Leave it out."
            )
    built = {}
    for each in classes:
        stated = shared
        for name, value in (("arrival", each.rate), ("service", each.service), ("cs2", each.scv)):
            stated = stated if value is None else stated.changed(name, value)
        try:
            built[each.name] = customer_class(stated)
        except QueueError as error:
            message = error.message
            if each.scv is not None and error.argument == "service_scv":
                message = message.worded(lambda name: "its scv", {})
            raise error.saying(message.after(f"--class {each.name!r}: ")) from None
    chosen = shared.value("discipline") or "discipline" in kendall.parse(shared.model).written
    discipline = stated.fields["discipline"] if chosen else "PRI"
    return MulticlassQueue(built, stated.fields["servers"], discipline)
