"""The queue that the flags of ``queuescope solve`` describe, and the units that they use."""

import argparse
import re
from typing import Any, NamedTuple

from qcore._util import checks
from qcore.cli import typed_units
from qcore.cli.typed_units import Amount, Units, number
from qcore.errors import InvalidInputError, NotAvailableError, QueueError, arg
from qcore.model import kendall
from qcore.model.kendall_arguments import queue_fields
from qcore.model.multiclass import CustomerClass, MulticlassQueue
from qcore.model.queue import Queue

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
RATES = ("arrival_rate", "service_rate", "abandon_rate")
TIMES = ("mean_interarrival", "mean_service", "mean_patience")
LETTERS = "csKNk"
_CLASS_FORM = (
    "Give a name and an arrival rate, then if you wish a mean service time and an scv, as in "
    "--class urgent 2/h 10min. Put a name with spaces in quotes."
)


class TypedClass(NamedTuple):
    """One ``--class``. What it leaves out comes from the flags for the whole queue."""

    name: str
    rate: Amount
    service: Amount | None = None
    scv: float | None = None


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def letter(text: str) -> tuple[str, float]:
    if not re.match("[A-Za-z]=", text):
        raise argparse.ArgumentTypeError(f"{checks.shown(text)} is not of the form m=3")
    return text[0], number(text[2:])


def batch(text: str) -> float | dict[float, float]:
    """3, or 1:0.5,2:0.3,5:0.2. The braces of a Python dict may stay."""
    pairs = [re.split("[:=]", part) for part in text.strip("{} ").split(",")]
    if len(pairs) == len(pairs[0]) == 1:
        return number(pairs[0][0])
    if any(len(pair) != 2 for pair in pairs):
        raise argparse.ArgumentTypeError(
            f"{checks.shown(text)} is neither one size nor sizes with probabilities, such as "
            "1:0.5,2:0.5"
        )
    chances = {number(size): number(chance) for size, chance in pairs}
    if len(chances) < len(pairs):
        raise argparse.ArgumentTypeError(f"{checks.shown(text)} has a size twice. Give each once")
    return chances


def typed_classes(given: list[list[str]]) -> list[TypedClass]:
    classes: dict[str, TypedClass] = {}
    for name, *values in given:
        start = f"--class {checks.shown(name)}"
        if not 1 <= len(values) <= 3:
            raise InvalidInputError(f"{start} has {len(values)} values after it. {_CLASS_FORM}")
        if name in classes:
            raise InvalidInputError(f"{start} comes twice. Give each class its own name.")
        readers = typed_units.rate, typed_units.time, number
        try:
            read: list[Any] = [reader(x) for reader, x in zip(readers, values, strict=False)]
        except argparse.ArgumentTypeError as error:
            cause = str(error).split(". Give")[0]
            raise InvalidInputError(f"{start}: {cause}. {_CLASS_FORM}") from None
        classes[name] = TypedClass(name, *read)
    return list(classes.values())


def units_of(options: argparse.Namespace, classes: list[TypedClass]) -> Units:
    """Times follow the service as it was typed, and rates the arrivals."""
    given = [(flag(name), x) for name in (*RATES, *TIMES) if (x := getattr(options, name))]
    own = [
        (f"--class {checks.shown(each.name)}", x)
        for each in classes
        for x in (each.rate, each.service)
        if x
    ]
    asked = [(flag(n), t) for n in ("within", "leave_within", "size") for t in getattr(options, n)]
    typed_units.require_all_or_none({f"{name} {x.text}": x for name, x in given + own + asked})
    # Before conversion, so that a refusal quotes what was typed.
    for name, x in given:
        if x.unit:
            checks.positive(name, x.value)
    for name, x in own:
        checks.positive(f"The {'rate' if x.is_rate else 'time'} of {name}", x.value)
    for name, x in asked:
        checks.non_negative(name, x.value)
    services = [options.mean_service, options.service_rate, *(each.service for each in classes)]
    arrivals = [options.arrival_rate, options.mean_interarrival, *(each.rate for each in classes)]
    return Units(*(next((x.unit for x in typed if x), None) for typed in (services, arrivals)))


def described(
    text: str, options: argparse.Namespace, classes: list[TypedClass], units: Units
) -> Queue | MulticlassQueue:
    given = {name: getattr(options, name) for name in (*ARGUMENTS, "discipline", "batch")}
    given |= {name: x.in_unit(units.time) for name, x in given.items() if isinstance(x, Amount)}
    letters = {name: getattr(options, name) for name in LETTERS}
    for name, value in options.let:
        if letters.get(name) not in (None, value):
            raise InvalidInputError(f"The letter {name} has two values. Give only one.")
        letters[name] = value
    if classes:
        return _with_classes(text, given, letters, classes, units)
    return Queue(**queue_fields(text, given, letters))


def _with_classes(
    text: str,
    given: dict[str, Any],
    letters: dict[str, Any],
    classes: list[TypedClass],
    units: Units,
) -> MulticlassQueue:
    """Each class is read as the notation's queue with its own numbers."""
    notation = kendall.parse(text)
    for name in ("arrival_rate", "mean_interarrival"):
        if given[name] is not None:
            raise InvalidInputError(
                f"{arg(name)} is given, but each --class has its own arrival rate. Leave it out."
            )
    if notation.arrival != "M" or notation.batch or notation.patience or given["batch"] is not None:
        raise _not_for_classes()
    built = {}
    for each in classes:
        own: dict[str, Any] = {"arrival_rate": each.rate.in_unit(units.time)}
        if each.service:
            own |= {"mean_service": each.service.in_unit(units.time), "service_rate": None}
        if each.scv is not None:
            own["service_scv"] = each.scv
        try:
            fields = queue_fields(text, given | own, letters)
        except QueueError as error:
            message = error.message
            if each.scv is not None and error.argument == "service_scv":
                message = message.worded(lambda name: "its scv", {})
            raise error.saying(message.after(f"--class {each.name!r}: ")) from None
        built[each.name] = CustomerClass(own["arrival_rate"], fields["service"])
    if min(fields["capacity"], fields["population"]) < float("inf"):
        raise _not_for_classes()
    chosen = given["discipline"] is not None or "discipline" in notation.written
    return MulticlassQueue(built, fields["servers"], fields["discipline"] if chosen else "PRI")


def _not_for_classes() -> NotAvailableError:
    return NotAvailableError(
        "With --class, customers arrive one at a time as Poisson processes and all stay until "
        "served. Write a notation such as M/G/2, with no capacity, population, patience or batch."
    )
