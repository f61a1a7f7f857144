"""The table that ``queuescope solve`` prints."""

import math
import sys
from functools import partial
from typing import Any

from qcore.cli.console import legible
from qcore.cli.solve.report import Report
from qcore.cli.typed_units import GIVE_UNITS, Units
from qcore.model import kendall
from qcore.model.features import SCHEDULED_ORDERS
from qcore.model.multiclass import MulticlassQueue
from qcore.model.queue import Queue, batch_sizes
from qcore.results.measures import MEASURES

_SUSPECT_LOAD = 10  # a queue with a capacity or patience has an answer even at such a load
_GLOSSES = {
    "wait_probability": " (of those admitted)",
    "utilization": " (share of servers busy)",
    "blocking_probability": " (of all arrivals)",
    "abandon_probability": " (of all arrivals)",
    "throughput": " (completed services)",
}

_Row = tuple[str, str, str]  # words, symbol and value; a heading has only the words


def table(
    queue: Queue | MulticlassQueue, typed: kendall.Notation, report: Report, units: Units
) -> str:
    if isinstance(queue, Queue):
        groups = [_inputs(queue, units), *_results(report, units)]
    else:
        groups = _by_class(queue, report, units)
    spell = partial(legible, stream=sys.stdout)
    width = max(len(words) for group in groups for words, _, value in group if value)
    blocks = [
        "\n".join(f"{words:{width}}  {spell(sign):7} {x}".rstrip() for words, sign, x in group)
        for group in groups
    ]
    method = f"{report['customers']:,} customers" if "customers" in report else report["method"]
    title = f"{report['queue']}: {report['basis']} ({method})"
    notes = "\n".join(_notes(queue, typed, report, units))
    return spell("\n\n".join(filter(None, [title, *blocks, notes])))


def _inputs(queue: Queue, units: Units) -> list[_Row]:
    shown, each = units.shown, "" if queue.population is None else " of one idle member"
    rows = [
        (f"Arrival rate{each}", "λ", units.shown_rate(queue.arrival_rate)),
        ("Service rate of one server", "μ", units.shown_rate(1 / queue.service.mean)),
        ("Servers", "s", shown(queue.servers)),
        (f"Offered load{each}, in erlangs", "a", shown(queue.offered_load)),
    ]
    if queue.batch is not None:
        rows[:1] = [
            ("Arrival rate of batches", "", units.shown_rate(1 / queue.interarrival.mean)),
            ("Mean size of a batch", "", shown(batch_sizes(queue).mean)),
            ("Arrival rate of customers", *rows[0][1:]),
        ]
    if queue.population is None and queue.servers < math.inf:
        rows.append(("Load per server", "ρ", shown(queue.load)))
    if queue.capacity is not None:
        rows.append(("Capacity, with those in service", "K", shown(queue.capacity)))
        rows.append(("Waiting places", "", shown(queue.capacity - queue.servers)))
    if queue.population is not None:
        rows.append(("Population", "N", shown(queue.population)))
    if queue.patience is not None:
        rows.append(("Mean patience", "", shown(queue.patience.mean, "time")))
    return rows


def _by_class(queue: MulticlassQueue, report: Report, units: Units) -> list[list[_Row]]:
    def block(heading: str, inputs: list[_Row], found: Report) -> list[_Row]:
        rows = [row for group in (inputs, *_results(found, units)) for row in group]
        return [(heading, "", ""), *((f"  {words}", sign, x) for words, sign, x in rows)]

    def arrivals(rate: float) -> _Row:
        return "Arrival rate", "λ", units.shown_rate(rate)

    groups = []
    for rank, (name, each) in enumerate(queue.classes.items(), 1):
        service = "Mean service time", "", units.shown(each.service.mean, "time")
        heading = f"Class {rank}: {name if name.isprintable() else repr(name)}"
        groups.append(
            block(heading, [arrivals(each.arrival_rate), service], report["classes"][name])
        )
    whole = [
        arrivals(queue.arrival_rate),
        ("Servers", "s", units.shown(queue.servers)),
        ("Offered load, in erlangs", "a", units.shown(queue.offered_load)),
        ("Load per server", "ρ", units.shown(queue.load)),
    ]
    return [*groups, block("Everybody", whole, report)]


def _results(found: Report, units: Units) -> list[list[_Row]]:
    """Group the rows of results: means, wait, time in system, times by size and states."""
    unit = f" {units.time}" if units.time else ""

    def shown(kind: str, key: str, point: Any = None, *, rest: bool = False) -> str:
        value, ends = found[key], found.get("intervals", {}).get(key)
        if point is not None:
            value, ends = value[point], ends and ends[point]
        if rest:
            value, ends = 1 - value, ends and [1 - ends[1], 1 - ends[0]]
        text = units.shown(value, kind)
        return f"{text}  [{units.shown(ends[0])} to {units.shown(ends[1])}]" if ends else text

    def rows(key: str, words: str, kind: str, rest: bool = False) -> list[_Row]:
        def point(x: str) -> str:
            return f"{100 * float(x):.12g}%" if key.endswith("quantile") else x + unit

        points = found.get(key) or {}
        return [(words.format(point(x)), "", shown(kind, key, x, rest=rest)) for x in points]

    means = [
        (measure.words + _GLOSSES.get(key, ""), measure.symbol, shown(measure.kind, key))
        for key, measure in MEASURES.items()
        if key in found
    ]
    waits = rows("wait_cdf", "Share who wait at most {}", "share")
    waits += rows("wait_quantile", "{} wait at most", "time")
    stays = rows("time_in_system_cdf", "Share in the system for at most {}", "share")
    stays += rows("time_in_system_cdf", "Share in the system for more than {}", "share", rest=True)
    stays += rows("time_in_system_quantile", "{} are in the system for at most", "time")
    sizes = rows("mean_time_in_system_given", "Mean time in system for a job of {}", "time")
    states = [
        (f"Share of time with {n} present", f"P({n})", shown("share", "state_probabilities", n))
        for n in range(len(found.get("state_probabilities") or []))
    ]
    return [group for group in (means, waits, stays, sizes, states) if group]


def _notes(
    queue: Queue | MulticlassQueue, typed: kendall.Notation, report: Report, units: Units
) -> list[str]:
    notes = [] if units.time else ["Times and rates are in the unit that you gave."]
    if not units.time and queue.load >= _SUSPECT_LOAD:
        notes.append(f"So great a load often comes from mixed units. If so, {GIVE_UNITS}.")
    simulated = report["basis"] == "simulated"
    if simulated:
        notes.append(
            f"Simulated with {report['customers']:,} customers and seed {report['seed']}. "
            "Brackets hold 95% confidence intervals."
        )
        notes += report["warnings"]
    if queue.discipline in (SCHEDULED_ORDERS - {"SJF"}) | {"PR"}:
        notes.append("A wait is the time in system less the customer's own service.")
    if isinstance(queue, MulticlassQueue):
        notes += _class_notes(queue, typed, report)
    elif _was_fitted(queue, typed):
        notes.append(
            f"{typed} was {'simulated' if simulated else 'solved'} as {queue}, with the same means "
            "and variances. Other laws that share them may give other values."
        )
    by_order = (
        f"For the other variances and distributions under {queue.discipline}, add --simulate."
    )
    reasons = report["unavailable"].values()
    said = (by_order if reason.argument == "discipline" else reason for reason in reasons)
    return [*notes, *dict.fromkeys(said)]


def _was_fitted(queue: Queue, typed: kendall.Notation) -> bool:
    laws = queue.interarrival, queue.service, queue.patience
    return any(
        symbol and law and kendall.needs_scv(symbol) and symbol != law.symbol
        for symbol, law in zip((typed.arrival, typed.service, typed.patience), laws, strict=True)
    )


def _class_notes(queue: MulticlassQueue, typed: kendall.Notation, report: Report) -> list[str]:
    notes = []
    if typed.service in ("G", "GI", "Ph"):
        symbols = ", ".join(each.service.symbol for each in queue.classes.values())
        notes.append(
            f"{typed.service} was taken class by class as {symbols}, with the same means and "
            "variances."
        )
    late = [name for name, each in report["classes"].items() if each["mean_wait"] == math.inf]
    if late:
        notes.append(
            f"The servers cannot keep up with {', '.join(map(repr, late))}: those waits grow "
            "without bound. The classes above have a steady state."
        )
    return notes
