"""The table that ``queuescope solve`` prints, and the units of its numbers."""

import math
import sys
from functools import partial
from typing import Any, NamedTuple

from qcore import kendall
from qcore.cli import typed_units
from qcore.cli.console import legible
from qcore.cli.typed_units import converted
from qcore.measures import MEASURES
from qcore.queue import Queue

_SUSPECT_LOAD = 10  # a queue with a capacity or patience has an answer even at such a load
GIVE_UNITS = f"write the units out, as in {typed_units.EXAMPLE}"
_GLOSSES = {
    "wait_probability": " (of those admitted)",
    "utilization": " (share of servers busy)",
    "blocking_probability": " (of all arrivals)",
    "abandon_probability": " (of all arrivals)",
    "throughput": " (completed services)",
}
_Row = tuple[str, str, str]


class Units(NamedTuple):
    """The units of the results, or None for bare numbers. The queue is solved in ``time``."""

    time: str | None
    rate: str | None

    def typed_rate(self, rate: float) -> float:
        return (
            converted(rate, self.time, self.rate, is_rate=True) if self.time and self.rate else rate
        )

    def shown(self, value: float | None, kind: str = "count") -> str:
        if value is None:
            return "not available"
        digits = f"{value:,}" if isinstance(value, int) else f"{value:,.6g}".replace("inf", "∞")
        unit = {"time": f" {self.time}", "rate": f" per {self.rate}"}.get(kind, "")
        return digits + (unit if self.time else "")


def _inputs(queue: Queue, units: Units) -> list[_Row]:
    shown, each = units.shown, "" if queue.population is None else " of one idle member"
    rows = [
        (f"Arrival rate{each}", "λ", shown(units.typed_rate(queue.arrival_rate), "rate")),
        (
            "Service rate of one server",
            "μ",
            shown(units.typed_rate(1 / queue.service.mean), "rate"),
        ),
        ("Servers", "s", shown(queue.servers)),
        (f"Offered load{each}, in erlangs", "a", shown(queue.offered_load)),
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


def table(queue: Queue, typed: kendall.Notation, report: dict[str, Any], units: Units) -> str:
    inputs, shown = _inputs(queue, units), units.shown
    measures = [
        (m.words + _GLOSSES.get(key, ""), m.symbol, shown(report[key], m.kind))
        for key, m in MEASURES.items()
    ]
    waits = [
        (f"Share who wait at most {t} {units.time or ''}".rstrip(), "", shown(share))
        for t, share in (report["wait_cdf"] or {}).items()
    ]
    for p, wait in (report["wait_quantile"] or {}).items():
        waits.append((f"{100 * float(p):.12g}% wait at most", "", shown(wait, "time")))
    states = [
        (f"Share of time with {n} present", f"P({n})", shown(share))
        for n, share in enumerate(report.get("state_probabilities") or [])
    ]
    spell = partial(legible, stream=sys.stdout)
    groups = [group for group in (inputs, measures, waits, states) if group]
    width = max(len(words) for group in groups for words, _, _ in group)
    blocks = [
        "\n".join(f"{words:{width}}  {spell(sign):7} {x}" for words, sign, x in group)
        for group in groups
    ]
    notes = [] if units.time else ["Times and rates are in the unit that you gave."]
    if not units.time and queue.load >= _SUSPECT_LOAD:
        notes.append(f"So great a load often comes from mixed units. If so, {GIVE_UNITS}.")
    fitted = typed.arrival_needs_scv or typed.service_needs_scv
    if fitted and (typed.arrival, typed.service) != (
        queue.interarrival.symbol,
        queue.service.symbol,
    ):
        notes.append(
            f"{typed} was solved as {queue}, with the same means and variances. "
            "Other laws that share them may give other values."
        )
    notes += dict.fromkeys(report["unavailable"].values())
    parts = [f"{queue}: exact ({report['method']})", *blocks, "\n".join(notes)]
    return spell("\n\n".join(filter(None, parts)))
