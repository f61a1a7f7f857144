"""A queue and its measures in words, with units."""

import math
from collections.abc import Callable, Iterable

from qcore._util.units import NAMES, Quantity
from qcore.charts.formatting import (
    NEGLIGIBLE,
    NOTHING,
    count,
    num,
    percent,
    subscripted,
    with_unit,
)
from qcore.model.features import LIMITS, SCHEDULED_ORDERS, features
from qcore.model.kendall import DISCIPLINES
from qcore.model.queue import Queue, batch_sizes
from qcore.model.stated import StatedQueue
from qcore.results.measures import MEASURES, QUICK_MEASURES

TIMES = {unit: unit for unit in NAMES} | {"day": "days", "week": "weeks"}
# The phrases for each input of a queue: as a rate, and as a time.
_PHRASES = {
    "arrival": ("λ = {}", "mean time between arrivals {}"),
    "batches": ("at {}", "every {} on average"),
    "service": ("μ = {}", "mean service {}"),
    "patience": ("abandon rate θ = {}", "mean patience {}"),
}


def describe(queue: Queue, unit: str) -> str:
    """Describe a queue whose times are all in ``unit``, for a subtitle."""
    typed: dict[str, Quantity | None] = {
        "arrival": Quantity(1 / queue.interarrival.mean, f"per_{unit}"),
        "service": Quantity(queue.service.mean, unit),
        "patience": Quantity(queue.patience.mean, unit) if queue.patience else None,
    }
    return f"{queue.kendall}: {', '.join(in_words(queue, typed.get))}"


def as_typed(problem: StatedQueue) -> str:
    """Describe a stated queue, with each time and rate in the unit in which it was typed."""
    words = f"{problem.queue.kendall}: {', '.join(in_words(problem.queue, problem.value))}"
    if change := round(100 * (problem.demand - 1)):
        words += f"; {abs(change)}% {'more' if change > 0 else 'less'} demand than typed"
    return words


def in_words(queue: Queue, typed: Callable[[str], Quantity | None]) -> list[str]:
    """List the phrases that define a queue.

    ``typed`` gives "arrival", "service" and "patience" with their units, or None to leave one out.
    """
    parts = []
    if (arrival := typed("arrival")) and queue.batch:
        sizes = batch_sizes(queue)
        batches = f"batches of {'mean size ' * (len(sizes) > 1)}{num(sizes.mean, 4)}"
        parts.append(f"{batches} {_phrase('batches', arrival)}")
    elif arrival:
        parts.append(_phrase("arrival", arrival) + " per idle member" * bool(queue.population))
    if service := typed("service"):
        parts.append(_phrase("service", service))
    for symbol, law in (("cₐ²", queue.interarrival), ("cₛ²", queue.service)):
        if law.symbol not in ("M", "D"):
            parts.append(f"{symbol} = {num(law.scv)}")
    if queue.capacity is not None:
        parts.append(count(queue.capacity - queue.servers, "waiting place"))
    if queue.patience and (patience := typed("patience")):
        parts.append(_phrase("patience", patience))
        if queue.patience.symbol not in ("M", "D"):
            parts[-1] += f" with variability {num(queue.patience.scv)}"
    if queue.discipline in SCHEDULED_ORDERS:
        parts.append(DISCIPLINES[queue.discipline])
    return parts


def _phrase(name: str, quantity: Quantity) -> str:
    as_rate, as_time = _PHRASES[name]
    if quantity.is_rate:
        return as_rate.format(f"{num(quantity.value, 4)} per {NAMES[quantity.time_unit]}")
    return as_time.format(with_unit(quantity.value, TIMES[quantity.unit], 4))


def loses_nobody(queue: Queue) -> bool:
    """Return whether finitely many servers serve everybody, so that ρ is the utilisation."""
    return LIMITS.isdisjoint(features(queue))


def label(measure: str) -> str:
    """Name a measure in words and by its symbol."""
    return f"{MEASURES[measure].words} {subscripted(MEASURES[measure].symbol)}".strip()


def unit_of(measure: str, unit: str) -> str:
    counted = {"idle_servers": "servers", "variance_in_system": "customers²"}
    return {
        "time": TIMES[unit],
        "time²": f"{TIMES[unit]}²",
        "rate": f"per {NAMES[unit]}",
        "count": counted.get(measure, "customers"),
        "share": "",
    }[MEASURES[measure].kind]


def axis_title(measure: str, unit: str) -> str:
    return label(measure) + (f" ({words})" if (words := unit_of(measure, unit)) else "")


def amount(measure: str, value: float, unit: str, digits: int = 4) -> str:
    """Format a value with its unit, for a table. A count or a tiny probability has none."""
    kind = MEASURES[measure].kind
    if math.isnan(value):
        return "not available"
    if kind == "share":
        return num(value, digits) if 0 < value < NEGLIGIBLE else percent(value, digits)
    return with_unit(value, "" if kind == "count" else unit_of(measure, unit), digits)


def said(measure: str, value: float, queue: Queue, unit: str, digits: int = 3) -> str:
    """Format a value for a sentence or a tile. One too small to matter is put in words."""
    scale = {"time": queue.service.mean, "rate": 0}.get(MEASURES[measure].kind, 1)
    if 0 < value < NEGLIGIBLE * scale:
        return NOTHING
    return amount(measure, value, unit, digits)


def relevant(*queues: Queue, among: Iterable[str] = QUICK_MEASURES) -> list[str]:
    """List the measures that are not trivial for at least one of these queues."""
    finite = any(queue.servers < math.inf for queue in queues)
    applies = {
        "blocking_probability": any(queue.capacity for queue in queues),
        "abandon_probability": any(queue.patience for queue in queues),
        "utilization": finite,
        "idle_servers": finite,
    }
    return [measure for measure in among if applies.get(measure, True)]
