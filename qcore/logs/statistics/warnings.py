"""Plain sentences that say when a steady-state model would mislead, and why."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from qcore._util.text import counted
from qcore.errors import Message
from qcore.logs.log import Log
from qcore.logs.statistics.arrivals import Arrivals
from qcore.logs.statistics.states import share_short_staffed

FEW_CUSTOMERS = 200
NEARLY_FULL = 0.95


def warnings_for(found: Mapping[str, Any], log: Log, arrivals: Arrivals | None) -> Iterator[str]:
    """``found`` holds the fields of the description. The gravest come first."""
    yield from log.warnings
    if arrivals is not None:
        yield from _about_arrivals(found)
        yield from _about_service(found, log)
        yield from _about_the_clock(found, arrivals)
    if (number := found["customers"]) < FEW_CUSTOMERS:
        few = f"The log has only {counted(number, 'customer')}."
        yield f"{few} Its averages could be far from the long-run ones, and waits most of all."


def _about_arrivals(found: Mapping[str, Any]) -> Iterator[str]:
    if (check := found["steady"]).passed is False:
        yield (
            f"Arrivals are not steady. {check.finding} A steady-state model at the average rate "
            "understates the waits at the peak: model the busy period alone, or plan by interval."
        )
    if (check := found["poisson"]).passed is False:
        effect = "overstate" if Message(check.finding).kind == "regular" else "understate"
        yield (
            "Arrivals are not Poisson: the variability of their gaps (variance ÷ mean²) is "
            f"{found['interarrival_scv']:.3g}, where Poisson gives 1. {check.finding} "
            f"Erlang’s formulas would {effect} the waits."
        )
    if (check := found["independent"]).passed is False:
        yield (
            f"The gaps between arrivals are not independent. {check.finding} A model fitted to "
            "their mean and variance misses this, so trust a replay of the log more."
        )


def _about_service(found: Mapping[str, Any], log: Log) -> Iterator[str]:
    servers, gap, service = found.get("servers"), found["mean_interarrival"], found["mean_service"]
    seen = "the one server seen" if servers == 1 else f"the {servers} servers seen"
    if abandoned := found.get("abandon_probability"):
        digits = 6 if abandoned > 0.999 else 3
        share = np.format_float_positional(100 * abandoned, digits, False, False, "-")
        yield (
            f"{share}% of customers gave up. A model without abandonment, such as Erlang C, "
            "overstates the waits of such a queue: use one with patience, such as Erlang A."
        )
    elif servers and gap and service and (load := service / gap / servers) >= NEARLY_FULL:
        near = "So near to full, a small error in a mean changes the steady-state wait greatly."
        outcome = "There is no steady state: the line would grow for ever." if load >= 1 else near
        percent = math.floor(100 * load + 1e-9)
        yield f"Work arrives at {percent:,}% of what {seen} can do. {outcome}"
    if log.departures is None or log.arrivals is None:
        return
    if log.starts is None:
        yield (
            "The log has no service starts, so each whole stay is taken as service. Any waiting, "
            "and anybody who found no room and left, cannot be seen."
        )
    elif servers:
        long = max(2 * log.resolution, 0.1 * (service or 0))
        idle = share_short_staffed(servers, (log.arrivals, log.starts, log.departures), long)
        if idle > 0.25:
            who = f"{seen} was not" if servers == 1 else f"fewer than {seen} were"
            yield (
                f"In {idle:.0%} of the longer waits, {who} serving. Staffing varies, or servers "
                f"have other work, so a model with {servers} always on duty understates the waits."
            )


def _about_the_clock(found: Mapping[str, Any], arrivals: Arrivals) -> Iterator[str]:
    if number := found["closures"]:
        nights = arrivals.all_gaps[arrivals.closed ^ arrivals.between_runs]
        longest = _duration(float(nights.max()), arrivals.in_seconds)
        one = f"One gap, of {longest}, is taken as a night or a closure"
        many = f"{number:,} gaps, the longest of {longest}, are taken as nights or closures"
        yield (
            f"{one if number == 1 else many}, and left out of the interarrival times and the idle "
            "time. A queue that reopens empty needs time to reach a steady state."
        )
    gap, scv = found["mean_interarrival"], found["interarrival_scv"]
    if gap == 0:
        yield "All arrivals have the same time, so the log gives no arrival rate."
    elif scv and arrivals.resolution > 0.75 * gap:
        yield (
            f"Times are rounded to {_duration(arrivals.resolution, arrivals.in_seconds)}, coarse "
            "beside the gaps between arrivals. That inflates their variance and hides short bursts."
        )


def _duration(length: float, in_seconds: bool) -> str:
    if not in_seconds:
        return f"{length:,.6g} time units"
    for name, size in (("days", 86_400), ("hours", 3600), ("minutes", 60)):
        if length >= 2 * size:
            return f"{length / size:,.0f} {name}"
    return f"{length:.3g} second{'s' * (length != 1)}"
