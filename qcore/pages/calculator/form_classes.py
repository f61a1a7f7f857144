"""Priority classes on the calculator. The stated queue is the highest, and the rest are listed."""

from dataclasses import replace
from functools import partial

from qcore._util import typed
from qcore.errors import InvalidInputError, QueueError
from qcore.lessons.controls import Text, Values
from qcore.model.kendall import parse
from qcore.model.multiclass import MulticlassQueue
from qcore.model.stated import StatedQueue, customer_class, open_inputs
from qcore.pages.shared.queue_form import read_problem

MOST_LOWER = 7


def _has_priorities(values: Values) -> bool:
    try:
        return parse(values["model"]).discipline in ("PRI", "PR")
    except QueueError:
        return False


_listing = partial(
    Text, default="", longest=200, hint="as class 1", numbers=True, when=_has_priorities
)
ARRIVALS = _listing(
    "lower_arrivals",
    "Arrivals of classes 2, 3, …",
    hint="such as 5, 3",
    help="“Arrivals” and “Service” above describe class 1, which goes first. List the lower "
    "classes here, in order and in the same unit.",
)
SERVICES = _listing(
    "lower_services",
    "Service of classes 2, 3, …",
    help="One number for each lower class, in the unit of “Service”.",
)
VARIABILITIES = _listing(
    "lower_cs2",
    "Variability cₛ² of classes 2, 3, …",
    when=lambda values: _has_priorities(values) and "cs2" in open_inputs(values["model"]),
)
CONTROLS = (ARRIVALS, SERVICES, VARIABILITIES)


def are_stated(values: Values) -> bool:
    """Whether the form asks for classes, as it does once lower ones are listed."""
    return _has_priorities(values) and bool(values[ARRIVALS.key].strip())


def classes(values: Values) -> tuple[list[StatedQueue], MulticlassQueue]:
    """Read each class as a queue of its own, the highest first, and the queue that they share."""
    notation = parse(values["model"])
    top = {**values, "model": str(replace(notation, discipline="FIFO"))}
    stated = [read_problem(top)]
    members = {"Class 1": customer_class(stated[0])}
    arrivals = _numbers(ARRIVALS, values, 1e-9, 1e12, values["arrival_unit"])
    if not 1 <= len(arrivals) <= MOST_LOWER:
        raise InvalidInputError(
            f"“{ARRIVALS.label}” needs from 1 to {MOST_LOWER} numbers, such as 5, 3. “Arrivals” "
            "and “Service” describe class 1, which goes first."
        )
    services = _numbers(SERVICES, values, 1e-9, 1e12, values["service_unit"])
    services = services or [values["service"]] * len(arrivals)
    scvs = _numbers(VARIABILITIES, values, 0, 1000) or [values["cs2"]] * len(arrivals)
    for control, numbers in ((SERVICES, services), (VARIABILITIES, scvs)):
        if len(numbers) != len(arrivals):
            raise InvalidInputError(
                f"“{control.label}” lists {len(numbers)}, but “{ARRIVALS.label}” lists "
                f"{len(arrivals)}. Give one number for each class, or leave it empty."
            )
    for arrival, service, scv in zip(arrivals, services, scvs, strict=True):
        stated.append(read_problem(top | {"arrival": arrival, "service": service, "cs2": scv}))
        members[f"Class {len(stated)}"] = customer_class(stated[-1])
    return stated, MulticlassQueue(members, stated[0].fields["servers"], notation.discipline)


def _numbers(control: Text, values: Values, low: float, high: float, unit: str = "") -> list[float]:
    text = values[control.key] if control.is_shown(values) else ""
    numbers = typed.numbers(control.label, text, unit)
    if not all(low <= number <= high for number in numbers):
        raise InvalidInputError(
            f"“{control.label}” has a number out of range. Give numbers from {low:g} to {high:g}."
        )
    return numbers
