"""A queue and its measures in words, with units."""

import math

from qcore.charts.formatting import count, num, percent, subscripted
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
        f"mean service {num(queue.service.mean, 4)} {TIMES[unit]}",
    ]
    for symbol, law in (("cₐ²", queue.interarrival), ("cₛ²", queue.service)):
        if law.symbol not in ("M", "D"):
            parts.append(f"{symbol} = {num(law.scv)}")
    if queue.capacity is not None:
        parts.append(count(waiting_places(queue), "waiting place"))
    if queue.patience is not None:
        parts.append(f"mean patience {num(queue.patience.mean, 4)} {TIMES[unit]}")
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
    """A value with its unit; counts go bare."""
    kind = MEASURES[measure].kind
    if math.isnan(value):
        return "not available"
    if kind == "share":
        return percent(value, digits)
    return num(value, digits) + ("" if kind == "count" else " " + unit_of(measure, unit))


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
