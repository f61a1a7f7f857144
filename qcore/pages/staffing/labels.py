"""Staffing measures and targets in words. Times come in seconds."""

from collections.abc import Iterable

from qcore.charts.formatting import num, percent
from qcore.pages.staffing.study import Period
from qcore.queue import Queue
from qcore.staffing.result import Performance
from qcore.staffing.targets import MEASURES, Targets

NAMES = {
    "service_level": "Service level",
    "mean_wait": "Mean wait",
    "wait_probability": "Delay probability",
    "blocking_probability": "Blocking",
    "abandon_probability": "Abandonment",
    "utilization": "Occupancy",
}
DEFINITION = (
    "Service level is over all arrivals: whoever abandons or is turned away counts as late."
)


def scale(measure: str, largest: float) -> tuple[float, str]:
    """The factor and the unit in which values up to ``largest`` read best."""
    if measure != "mean_wait":
        return 100.0, "%"
    units = ((86400, "days"), (3600, "h"), (60, "min"))
    return next(((1 / size, unit) for size, unit in units if largest >= 2 * size), (1.0, "s"))


def value(measure: str, amount: float, digits: int = 3) -> str:
    if measure != "mean_wait":
        nearly_all = amount < 1 and percent(amount, digits) == "100%"
        return f">{percent(1 - 10**-digits, digits)}" if nearly_all else percent(amount, digits)
    factor, unit = scale(measure, amount)
    return f"{num(factor * amount, digits)} {unit}"


def time(seconds: float) -> str:
    return value("mean_wait", seconds, 4)


def erlangs(load: float) -> str:
    return f"{num(load, 4)} erlang{'' if num(load, 4) == '1' else 's'}"


def label(measure: str, targets: Targets) -> str:
    if measure == "service_level":
        return f"Served within {time(targets.within or 0)}"
    return NAMES[measure]


def goal(targets: Targets, name: str) -> str:
    amount = value(MEASURES[name], targets.given[name], 6)
    if name == "service_level":
        return f"{amount} in {time(targets.within or 0)}"
    return f"{NAMES[MEASURES[name]].lower()} ≤ {amount}".replace(" ", "\N{NO-BREAK SPACE}")


def goals(targets: Targets) -> str:
    return ", ".join(goal(targets, name) for name in targets.given)


def listed(names: Iterable[str]) -> str:
    return ", ".join(NAMES[MEASURES[name]].lower() for name in names)


def give(found: Performance, measure: str, targets: Targets) -> str:
    """What the servers do, as the rest of a sentence."""
    amount, one = value(measure, getattr(found, measure)), "s" * (found.servers == 1)
    if measure == "service_level":
        return f"reach{'e' * len(one)}{one} {amount} in {time(targets.within or 0)}"
    return f"keep{one} {NAMES[measure].lower()} to {amount}"


def relevant(queue: Queue, targets: Targets) -> list[str]:
    """The measures that can vary for this queue."""
    waits = queue.capacity != queue.servers
    shown = {
        "service_level": targets.within is not None,
        "mean_wait": waits,
        "wait_probability": waits,
        "blocking_probability": queue.capacity is not None,
        "abandon_probability": waits and queue.patience is not None,
    }
    return [name for name in NAMES if shown.get(name, True)]


def model(queue: Queue) -> str:
    """The model's name, without its number of servers."""
    laws = queue.interarrival.symbol, queue.service.symbol
    if queue.capacity == queue.servers and laws[0] == "M":
        return "Erlang B"
    if laws == ("M", "M") and queue.capacity is None:
        return "Erlang A" if queue.patience else "Erlang C"
    name = f"{laws[0]}/{laws[1]}/s{'/K' * (queue.capacity is not None)}"
    return name + ("+M" if queue.patience else "")


def stated(queue: Queue, per: Period | None, *more: str, service: str = "") -> str:
    """A subtitle. Without ``per`` it leaves the arrivals out."""
    parts = [service or f"{time(queue.service.mean)} each"]
    if per is not None:
        volume = num(queue.arrival_rate * per.seconds, 4)
        parts = [f"{volume} per {per.name}", *parts, f"a = {erlangs(queue.offered_load)}"]
    if queue.interarrival.scv != 1 or queue.service.scv != 1:
        parts.append(f"cₐ² = {num(queue.interarrival.scv)}, cₛ² = {num(queue.service.scv)}")
    if queue.patience:
        parts.append(f"mean patience {time(queue.patience.mean)}")
    if queue.capacity is not None and (places := int(queue.capacity - queue.servers)):
        parts.append(f"{places:,} waiting place{'s' * (places > 1)}")
    return "; ".join([f"{model(queue)}: {', '.join(parts)}", *filter(None, more)])


def caveats(found: Performance, targets: Targets) -> list[str]:
    """What a figure must say about its method and its service level."""
    notes = [] if found.basis == "exact" else [f"{found.basis.capitalize()}: {found.method}."]
    if targets.service_level is not None and not found.queue.is_plain:
        notes.append(DEFINITION)
    return notes
