"""Priority classes on the calculator. The stated queue is the highest, and the rest are listed."""

from dataclasses import replace

from qcore._util.units import Quantity
from qcore.distributions.kinds import is_exponential
from qcore.errors import InvalidInputError, NotAvailableError, QueueError
from qcore.lessons.controls import Text, Values
from qcore.model.features import features
from qcore.model.kendall import parse
from qcore.model.multiclass import CustomerClass, MulticlassQueue
from qcore.pages.calculator.study.chain import read_rates
from qcore.pages.shared.stated_queue import StatedQueue, open_arguments

MOST_LOWER = 7


def _has_priorities(values: Values) -> bool:
    try:
        return parse(values["model"]).discipline in ("PRI", "PR")
    except QueueError:
        return False


ARRIVALS = Text(
    "lower_arrivals",
    "Arrivals of classes 2, 3, …",
    "",
    longest=200,
    hint="such as 5, 3",
    when=_has_priorities,
    help="“Arrivals” and “Service” above describe class 1, which goes first. List the lower "
    "classes here, in order and in the same unit.",
)
SERVICES = Text(
    "lower_services",
    "Service of classes 2, 3, …",
    "",
    longest=200,
    hint="as class 1",
    when=_has_priorities,
    help="One number for each lower class, in the unit of “Service”.",
)
VARIABILITIES = Text(
    "lower_cs2",
    "Variability cₛ² of classes 2, 3, …",
    "",
    longest=200,
    hint="as class 1",
    when=lambda values: (
        _has_priorities(values) and "service_scv" in open_arguments(values["model"])
    ),
)
CONTROLS = (ARRIVALS, SERVICES, VARIABILITIES)


def are_stated(values: Values) -> bool:
    """Without lower classes, PRI is one queue served in some order, but PR means nothing."""
    if not _has_priorities(values):
        return False
    return bool(values[ARRIVALS.key].strip()) or parse(values["model"]).discipline == "PR"


def classes(problem: StatedQueue, values: Values) -> list[StatedQueue]:
    """Each class as a queue of its own, the highest first."""
    top = replace(problem, model=str(replace(parse(problem.model), discipline="FIFO")))
    if features(top.queue) or not is_exponential(top.queue.interarrival):
        raise NotAvailableError(
            "Priority classes need Poisson arrivals (M), one at a time, a whole number of servers "
            "and no capacity, population or patience. Use a model such as M/M/s/PRI or M/G/1/PR."
        )
    arrivals = _numbers(ARRIVALS, values, 1e-9, 1e12)
    if not 1 <= len(arrivals) <= MOST_LOWER:
        raise InvalidInputError(
            f"“{ARRIVALS.label}” needs from 1 to {MOST_LOWER} numbers, such as 5, 3. “Arrivals” "
            "and “Service” describe class 1, which goes first."
        )
    services = _numbers(SERVICES, values, 1e-9, 1e12) or [top.service.value] * len(arrivals)
    scvs = _numbers(VARIABILITIES, values, 0, 1000) or [top.cs2] * len(arrivals)
    for control, numbers in ((SERVICES, services), (VARIABILITIES, scvs)):
        if len(numbers) != len(arrivals):
            raise InvalidInputError(
                f"“{control.label}” lists {len(numbers)}, but “{ARRIVALS.label}” lists "
                f"{len(arrivals)}. Give one number for each class, or leave it empty."
            )
    lower = [
        replace(
            top,
            arrival=Quantity(arrival, top.arrival.unit),
            service=Quantity(service, top.service.unit),
            cs2=scv,
        )
        for arrival, service, scv in zip(arrivals, services, scvs, strict=True)
    ]
    return [top, *lower]


def _numbers(control: Text, values: Values, low: float, high: float) -> list[float]:
    numbers = read_rates(control.label, values[control.key]) if control.is_shown(values) else []
    if not all(low <= number <= high for number in numbers):
        raise InvalidInputError(
            f"“{control.label}” has a number out of range. Give numbers from {low:g} to {high:g}."
        )
    return numbers


def desk(stated: list[StatedQueue], discipline: str) -> MulticlassQueue:
    members = {
        f"Class {rank}": CustomerClass(each.queue.arrival_rate, each.queue.service)
        for rank, each in enumerate(stated, 1)
    }
    return MulticlassQueue(members, int(stated[0].queue.servers), discipline)
