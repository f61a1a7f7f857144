"""A queue and its measures in words, with units."""

import math

from qcore.charts.formatting import (
    NEGLIGIBLE,
    NOTHING,
    count,
    num,
    percent,
    subscripted,
    with_unit,
)
from qcore.measures import MEASURES
from qcore.pages.shared.stated_queue import waiting_places
from qcore.queue import Queue
from qcore.units import NAMES

TIMES = {"s": "s", "min": "min", "h": "h", "day": "days"}


def describe(queue: Queue, unit: str) -> str:
    """Everything that defines the queue, for a subtitle."""
    each = " per idle member" if queue.population else ""
    parts = [
        f"λ = {num(queue.arrival_rate, 4)} per {NAMES[unit]}{each}",
        f"mean service {with_unit(queue.service.mean, TIMES[unit], 4)}",
    ]
    for symbol, law in (("cₐ²", queue.interarrival), ("cₛ²", queue.service)):
        if law.symbol not in ("M", "D"):
            parts.append(f"{symbol} = {num(law.scv)}")
    if queue.capacity is not None:
        parts.append(count(waiting_places(queue), "waiting place"))
    if queue.patience is not None:
        parts.append(f"mean patience {with_unit(queue.patience.mean, TIMES[unit], 4)}")
    return f"{queue.kendall}: {', '.join(parts)}"


def label(measure: str) -> str:
    """Words and symbol."""
    return f"{MEASURES[measure].words} {subscripted(MEASURES[measure].symbol)}"


def unit_of(measure: str, unit: str) -> str:
    counted = {"idle_servers": "servers", "variance_in_system": "customers²"}
    return {
        "time": TIMES[unit],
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


def relevant(*queues: Queue) -> list[str]:
    """The measures that can differ from the trivial for any of these queues."""
    finite = any(queue.servers < math.inf for queue in queues)
    applies = {
        "blocking_probability": any(queue.capacity for queue in queues),
        "abandon_probability": any(queue.patience for queue in queues),
        "utilization": finite,
        "idle_servers": finite,
    }
    return [measure for measure in MEASURES if applies.get(measure, True)]
