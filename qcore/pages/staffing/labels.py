"""Staffing measures and targets in words. Times come in seconds."""

from functools import partial

from qcore.analysis.staffing.result import Performance
from qcore.analysis.staffing.targets import MEASURES, Targets
from qcore.charts.formatting import NEGLIGIBLE, num, percent, size, with_unit
from qcore.lessons.controls import Values
from qcore.model.queue import Queue, has_constant_times
from qcore.pages.shared.queue_labels import TIMES, in_words
from qcore.pages.staffing import form

NAMES = {
    "service_level": "Service level",
    "mean_wait": "Mean wait",
    "mean_time_in_system": "Mean time in system",
    "wait_probability": "Chance of waiting",
    "blocking_probability": "Blocking",
    "abandon_probability": "Abandonment",
    "utilization": "Utilisation",
}
IN_SECONDS = ("mean_wait", "mean_time_in_system")
DEFINITION = "Customers who give up or are turned away count as late."


def scale(measure: str, largest: float) -> tuple[float, str]:
    """Choose the factor and the unit in which values up to ``largest`` read best."""
    if measure not in IN_SECONDS:
        return 100.0, "%"
    units = ((86400, "days"), (3600, "h"), (60, "min"))
    return next(((1 / size, unit) for size, unit in units if largest >= 2 * size), (1.0, "s"))


def value(measure: str, amount: float, digits: int = 3) -> str:
    if measure not in IN_SECONDS:
        return percent(amount, digits)
    factor, unit = scale(measure, amount)
    return with_unit(factor * amount, unit, digits)


def reading(found: Performance, measure: str, targets: Targets, digits: int = 3) -> str:
    """Format a measure with digits enough to show on which side of its target it lies."""
    amount, wait = getattr(found, measure), measure in IN_SECONDS
    goal = next((goal for name, goal in targets.given.items() if MEASURES[name] == measure), None)
    if found.bases[measure] != "simulated" and not has_constant_times(found.queue):
        amount = max(amount, 1e-300)  # with random times, only rounding gives 0 or 100%
        amount = amount if wait else min(amount, 1 - 1e-15)
    if wait and 0 < amount < NEGLIGIBLE * (goal or found.queue.service.mean):
        return size(0)
    if found.bases[measure] != "exact":
        digits = 3
    if goal and abs(amount - goal) > NEGLIGIBLE * goal:
        while digits < 7 and value(measure, amount, digits) == value(measure, goal, digits):
            digits += 1
    return value(measure, amount, digits)


def cell(found: Performance, measure: str, targets: Targets, digits: int = 3) -> str:
    """Format a measure for a tile or a table, marked if it is not exact."""
    text = reading(found, measure, targets, digits)
    if text == size(0):
        return "≈ 0"
    return (
        text if found.bases[measure] == "exact" or text[0] in "<>" else f"≈\N{NO-BREAK SPACE}{text}"
    )


def time(seconds: float) -> str:
    return value("mean_wait", seconds, 4)


def erlangs(load: float) -> str:
    return with_unit(load, "erlangs", 4)


def _in_time(targets: Targets, word: str = "in") -> str:
    return f"{word} {time(targets.within)}" if targets.within else "at once"


def label(measure: str, targets: Targets) -> str:
    if measure == "service_level":
        return f"{'Finished' if targets.to_finish else 'Served'} {_in_time(targets, 'within')}"
    return NAMES[measure]


def goal(targets: Targets, name: str) -> str:
    amount = value(MEASURES[name], targets.given[name], 6)
    if name == "service_level":
        return f"{amount}{' finished' * targets.to_finish} {_in_time(targets)}"
    return f"{NAMES[MEASURES[name]].lower()} ≤ {amount}".replace(" ", "\N{NO-BREAK SPACE}")


def _typed_goal(targets: Targets, name: str, values: Values) -> str:
    """Word a target with its time in the unit in which it was typed."""
    if name == "service_level" and targets.within:
        share = percent(targets.given[name], 6) + " finished" * targets.to_finish
        return f"{share} in {with_unit(values['within'], TIMES[values['within_unit']], 4)}"
    if name in IN_SECONDS:
        ceiling = f"{NAMES[name].lower()} ≤ {num(targets.given[name], 6)} s"
        return ceiling.replace(" ", "\N{NO-BREAK SPACE}")
    return goal(targets, name)


def the_targets(targets: Targets) -> str:
    return "the target" + "s" * (len(targets.given) > 1)


def about(found: Performance, measure: str, targets: Targets) -> str:
    """Format a measure for a sentence, with "about" if it is not exact."""
    text = reading(found, measure, targets)
    return f"about {text}" if found.bases[measure] != "exact" and text[0].isdigit() else text


def give(found: Performance, measure: str, targets: Targets) -> str:
    """Finish a sentence whose subject is the servers: "answer 84% within 20 s"."""
    amount, one = about(found, measure, targets), found.servers == 1
    if measure == "service_level":
        verb = "finish" + "es" * one if targets.to_finish else "answer" + "s" * one
        return f"{verb} {amount} {_in_time(targets, 'within')}"
    return f"keep{'s' * one} the {NAMES[measure].lower()} to {amount}"


def relevant(queue: Queue, targets: Targets) -> list[str]:
    """Return the measures that can vary for this queue."""
    waits = queue.capacity != queue.servers
    shown = {
        "service_level": targets.within is not None,
        "mean_wait": waits,
        "mean_time_in_system": targets.to_finish or targets.mean_time_in_system is not None,
        "wait_probability": waits,
        "blocking_probability": queue.capacity is not None,
        "abandon_probability": waits and queue.patience is not None,
    }
    return [name for name in NAMES if shown.get(name, True)]


def model(queue: Queue) -> str:
    """Return the model's name, without its number of servers."""
    laws = queue.interarrival.symbol, queue.service.symbol
    if queue.capacity == queue.servers and laws[0] == "M":
        return "Erlang B (no room to wait)"
    if laws == ("M", "M") and queue.capacity is None:
        return "Erlang A (some give up)" if queue.patience else "Erlang C (nobody gives up)"
    name = f"{laws[0]}/{laws[1]}/s{'/K' * (queue.capacity is not None)}"
    return name + ("+M" if queue.patience else "")


def stated(queue: Queue, values: Values, targets: Targets, *more: str, service: str = "") -> str:
    """Write a subtitle in the units that were typed. ``service`` replaces the typed service."""
    shown = {**values, "service": None, "service_law": ""} if service else values
    parts = [service] * bool(service) + in_words(queue, partial(form.quantity, shown))
    if "arrival" in values:
        parts.append(f"load a = {erlangs(queue.offered_load)}")
    goals = ", ".join(_typed_goal(targets, name, values) for name in targets.given)
    rest = filter(None, (goals and f"target {goals}", *more))
    words = "; ".join([f"{model(queue)}: {', '.join(parts)}", *rest])
    return ". ".join([words, *(x.removesuffix(".") for x in form.assumptions(queue, values))])


def methods(quick: Performance, found: Performance) -> list[str]:
    """Write a note on the method of a curve, and on that of its answer if it differs."""
    if quick.basis == "exact":
        return []
    checked = quick.basis == "approximate" and found.basis != "approximate"
    return [
        f"{quick.basis.capitalize()}: {quick.method}."
        + f" The answer itself is {found.basis}." * checked
    ]


def caveats(quick: Performance, found: Performance, measure: str, targets: Targets) -> list[str]:
    """List the notes that a figure needs on its methods and its service level."""
    notes = [] if quick.bases[measure] == "exact" else methods(quick, found)
    if targets.service_level is not None and not found.queue.is_plain:
        notes.append(DEFINITION)
    return notes
