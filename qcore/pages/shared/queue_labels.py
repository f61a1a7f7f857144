"""A queue and its measures in words, with units."""

import math
from collections.abc import Iterable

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
from qcore.pages.shared.stated_queue import StatedQueue, waiting_places
from qcore.results.measures import MEASURES, QUICK_MEASURES

TIMES = {"s": "s", "min": "min", "h": "h", "day": "days"}


def describe(queue: Queue, unit: str) -> str:
    """Everything that defines a queue whose times are all in ``unit``, for a subtitle."""
    arrival, service = Quantity(1 / queue.interarrival.mean, f"per_{unit}"), queue.service.mean
    patience = Quantity(queue.patience.mean if queue.patience else math.inf, unit)
    return _describe(queue, arrival, Quantity(service, unit), patience)


def as_typed(problem: StatedQueue) -> str:
    """The same, with each quantity in the unit in which it was typed."""
    return _describe(problem.queue, _arrival(problem), problem.service, problem.patience)


def typed_times(problem: StatedQueue) -> str:
    """Only the arrivals and the service of ``as_typed``."""
    return ", ".join(_times(problem.queue, _arrival(problem), problem.service))


def loses_nobody(queue: Queue) -> bool:
    """Whether everybody is served, by finitely many servers, so that ρ is the utilisation."""
    return LIMITS.isdisjoint(features(queue))


def _arrival(problem: StatedQueue) -> Quantity:
    typed, demand = problem.arrival, problem.demand
    return Quantity(typed.value * demand if typed.is_rate else typed.value / demand, typed.unit)


def _quantity(quantity: Quantity, as_rate: str, as_time: str) -> str:
    """``as_rate`` and ``as_time`` are phrases with a place for the amount."""
    if quantity.is_rate:
        return as_rate.format(f"{num(quantity.value, 4)} per {NAMES[quantity.time_unit]}")
    return as_time.format(with_unit(quantity.value, TIMES[quantity.unit], 4))


def _times(queue: Queue, arrival: Quantity, service: Quantity) -> list[str]:
    each = " per idle member" if queue.population else ""
    arrivals = _quantity(arrival, "λ = {}", "mean time between arrivals {}") + each
    if queue.batch:
        sizes = batch_sizes(queue)
        batches = f"batches of {'mean size ' * (len(sizes) > 1)}{num(sizes.mean, 4)}"
        arrivals = f"{batches} {_quantity(arrival, 'at {}', 'every {} on average')}"
    parts = [arrivals, _quantity(service, "μ = {}", "mean service {}")]
    for symbol, law in (("cₐ²", queue.interarrival), ("cₛ²", queue.service)):
        if law.symbol not in ("M", "D"):
            parts.append(f"{symbol} = {num(law.scv)}")
    return parts


def _describe(queue: Queue, arrival: Quantity, service: Quantity, patience: Quantity) -> str:
    parts = _times(queue, arrival, service)
    if queue.capacity is not None:
        parts.append(count(waiting_places(queue), "waiting place"))
    if queue.patience is not None:
        parts.append(_quantity(patience, "abandon rate θ = {}", "mean patience {}"))
        if queue.patience.symbol not in ("M", "D"):
            parts[-1] += f" with variability {num(queue.patience.scv)}"
    if queue.discipline in SCHEDULED_ORDERS:
        parts.append(DISCIPLINES[queue.discipline])
    return f"{queue.kendall}: {', '.join(parts)}"


def label(measure: str) -> str:
    """Words and symbol."""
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
    """A value with its unit, for a table. Counts go bare, and so does a tiny probability."""
    kind = MEASURES[measure].kind
    if math.isnan(value):
        return "not available"
    if kind == "share":
        return num(value, digits) if 0 < value < NEGLIGIBLE else percent(value, digits)
    return with_unit(value, "" if kind == "count" else unit_of(measure, unit), digits)


def said(measure: str, value: float, queue: Queue, unit: str, digits: int = 3) -> str:
    """``amount`` for a sentence or a tile, where a value too small to matter is put in words."""
    scale = {"time": queue.service.mean, "rate": 0}.get(MEASURES[measure].kind, 1)
    if 0 < value < NEGLIGIBLE * scale:
        return NOTHING
    return amount(measure, value, unit, digits)


def relevant(*queues: Queue, among: Iterable[str] = QUICK_MEASURES) -> list[str]:
    """The measures that can differ from the trivial for any of these queues."""
    finite = any(queue.servers < math.inf for queue in queues)
    applies = {
        "blocking_probability": any(queue.capacity for queue in queues),
        "abandon_probability": any(queue.patience for queue in queues),
        "utilization": finite,
        "idle_servers": finite,
    }
    return [measure for measure in among if applies.get(measure, True)]
