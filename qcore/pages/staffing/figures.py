"""The trade-off between servers and service, the most load, and the cheapest number."""

import math
from collections.abc import Sequence
from dataclasses import astuple

import numpy as np
import pandas as pd

from qcore._util.units import NAMES, SECONDS
from qcore.analysis.staffing.result import LoadLimit, Performance, Staffing
from qcore.analysis.staffing.targets import MEASURES, Targets
from qcore.charts.blocks import Table, Tiles
from qcore.charts.chart import Axis, Chart, Panel
from qcore.charts.formatting import apart, count, num, percent, size, with_unit
from qcore.charts.style import Style, series
from qcore.exact.markov.family import is_markov
from qcore.pages.shared.simulated_markers import mark
from qcore.pages.staffing import labels as say
from qcore.pages.staffing.study import Columns, cost_basis, leading_target

ANSWER, TARGET = Style("green", symbol="diamond"), Style("grey", "dash", 1.6)
SERVERS = Axis("Number of servers s", whole=True)


def measure_axis(measure: str, unit: str) -> Axis:
    """Return a measure's axis. Waits and losses fall steeply, so they offer a log scale."""
    falls = measure not in ("service_level", "mean_time_in_system", "utilization")
    return Axis(f"{say.NAMES[measure]} ({unit})", switch=falls)


def _curve(panel: Panel, x: np.ndarray, frame: Columns, measure: str, scale: float) -> None:
    """Draw a measure: exact and approximate values as lines, and simulated ones as markers."""
    bases = frame[f"{measure}_basis"]
    for basis in dict.fromkeys(bases.tolist()):
        own, name = bases == basis, basis.capitalize()
        y = scale * frame[measure][own]
        if basis == "simulated" and measure == "total":
            panel.markers(x[own], y, "Total, simulated")
        elif basis == "simulated":
            ends = [scale * frame[f"{measure}_{end}"][own] for end in ("low", "high")]
            mark(panel, x[own], [y, *ends])
        else:
            style = "exact" if basis == "exact" else "recommended"
            name = f"Total, {basis}" if measure == "total" else name
            panel.line(x[own], y, name, style, key=basis, dots=panel.x.whole and basis == "exact")


def _settled(panel: Panel, near: Sequence[Performance], measure: str, scale: float) -> None:
    """Draw the exact or simulated values near the answer, beside an approximate curve."""
    for basis in ("exact", "simulated"):
        if own := [one for one in near if one.bases[measure] == basis]:
            x, y = [one.servers for one in own], [scale * getattr(one, measure) for one in own]
            if basis == "exact":
                panel.line(
                    x, y, "Exact, near the answer", "exact", key="exact_near_answer", dots=True
                )
            else:
                found = scale * np.transpose([astuple(one.intervals[measure]) for one in own])
                mark(panel, x, found, key="simulated:near_answer", legend=True)


def _target(panel: Panel, x: np.ndarray, targets: Targets, name: str, scale: float) -> None:
    level = scale * targets.given[name]
    panel.line(
        [x.min(), x.max()], [level] * 2, f"Target: {say.goal(targets, name)}", TARGET, key="target"
    )


def measure_tiles(found: Performance, targets: Targets) -> dict[str, str]:
    """Choose four measures for a row of tiles, or more if more have targets."""
    names = [name for name in say.relevant(found.queue, targets) if name != "wait_probability"]
    aimed_at = {MEASURES[name] for name in targets.given}
    for spare in ("mean_wait", "mean_time_in_system", "utilization"):
        if len(names) > 4 and spare in names and (spare == "mean_wait" or spare not in aimed_at):
            names.remove(spare)
    return {say.label(n, targets): say.cell(found, n, targets) for n in names}


def answer_tiles(plan: Staffing, targets: Targets) -> Tiles:
    head = {f"Servers, {targets.basis(plan)}": f"{plan.servers:,}"}
    return Tiles(
        head | {"To schedule, with breaks": f"{plan.scheduled:,}"} | measure_tiles(plan, targets)
    )


def scheduling(plan: Staffing, shrinkage: float) -> str:
    """Explain how shrinkage raises the number to schedule, or return "" if there is none."""
    if not shrinkage:
        return ""
    quotient, present = plan.servers / (1 - shrinkage), num(1 - shrinkage, 6)
    rounded = apart(quotient, plan.scheduled, 4)[0]
    up = "" if rounded == f"{plan.scheduled:,}" else f", rounded up to {plan.scheduled:,}"
    return (
        f" With {percent(shrinkage)} away at any moment (the shrinkage), schedule "
        f"{plan.servers:,} ÷ {present} = {rounded}{up}."
    )


def _rule_of_thumb(plan: Staffing, servers: int) -> str:
    rule = "Square-root staffing, the rule of thumb s = a + β√a"
    rule += "," if is_markov(plan.queue) else " that takes all times to be exponential,"
    number = "the same number" if servers == plan.servers else f"{servers:,}"
    slack = num((servers - plan.offered_load) / math.sqrt(plan.offered_load), 2)
    return f"{rule} asks for {number} (slack factor β = {slack})."


def trade_off(
    frame: Columns,
    plan: Staffing,
    quick: Performance,
    near: Sequence[Performance],
    targets: Targets,
    by_root: int | None,
    stated: str,
) -> Chart:
    """Draw the leading target's measure against the number of servers.

    ``quick`` is the curve's point at the answer, which may be approximate where ``plan`` is not.
    ``near`` holds the answer's neighbours, and ``by_root`` is the square-root rule's number.
    """
    name = leading_target(targets, plan.binding)
    measure, x = MEASURES[name], frame["servers"]
    scale, unit = say.scale(measure, np.nanmax(frame[measure]))
    reached = f"**{count(plan.servers, 'server')}** {say.give(plan, measure, targets)}"
    if plan.binding == ("stability",):
        reached += f"; fewer could not keep up with {say.erlangs(plan.offered_load)}."
    elif plan.binding:
        before = say.about(near[0], measure, targets)
        reached += f"; {plan.servers - 1:,} would give {before} and miss the target."
    else:
        reached += f", and meets {say.the_targets(targets)}."
    chart = Chart(
        f"{say.NAMES[measure]} by number of servers",
        stated,
        reached if by_root is None else f"{reached} {_rule_of_thumb(plan, by_root)}",
        notes=say.caveats(quick, plan, measure, targets),
    )
    top = chart.panel(SERVERS, measure_axis(measure, unit))
    _curve(top, x, frame, measure, scale)
    if quick.bases[measure] == "approximate":
        _settled(top, near, measure, scale)
    if by_root is not None:
        top.line(
            x, scale * frame[f"root_{measure}"], "Square-root staffing", "limit", key="square_root"
        )
    _target(top, x, targets, name, scale)
    caption = f"Fewest: {plan.servers:,}"
    top.markers(
        plan.servers, scale * getattr(plan, measure), caption, ANSWER, key="answer", size=15
    )
    if by_root is None:
        return chart
    word = "Error" if (frame[f"{measure}_basis"] == "exact").all() else "Gap"
    gap = chart.panel(SERVERS, Axis(f"{word} ({'pts' if unit == '%' else unit})"), weight=0.36)
    errors = scale * (frame[f"root_{measure}"] - frame[measure])
    caption = "Square-root staffing"
    gap.line(x, np.where(np.abs(errors) <= 1e-9, 0, errors), caption, "limit", key="square_root")
    gap.zero_line()
    return chart


def neighbours(found: Sequence[Performance], targets: Targets, stated: str) -> Table:
    rows = [
        {"Servers": f"{one.servers:,}"}
        | {say.label(n, targets): say.cell(one, n, targets, 5) for n in measures}
        | {"Targets missed": say.names(targets.missed(one)) or "none", "Basis": say.basis(one)}
        for one in found
        for measures in [say.relevant(one.queue, targets)]
    ]
    methods = "; ".join(dict.fromkeys(one.method for one in found))
    return Table(
        "What one server more or fewer does", stated, pd.DataFrame(rows), f"Method: {methods}."
    )


def _against(volume: float, now: float, exact: bool) -> str:
    ratio, present = volume / now, f"the present {apart(volume, now, 4)[1]}"
    if abs(ratio - 1) < 1e-6:
        return f"the same as {present}"
    if not exact and abs(ratio - 1) < 0.005:
        return f"about the same as {present}"
    if not 1e-3 < ratio < 1e3:
        return f"far {'more' if ratio > 1 else 'less'} than {present}"
    if ratio > 2:
        return f"{num(ratio)} times {present}"
    return f"{percent(abs(ratio - 1))} {'more' if ratio > 1 else 'less'} than {present}"


def most_load(
    frame: Columns,
    most: LoadLimit,
    quick: Performance,
    targets: Targets,
    rate: float,
    per: str,
    stated: str,
) -> Chart:
    """Draw the leading target's measure against the arrival rate, and mark the most allowed.

    ``quick`` is the curve's point at that limit, and ``rate`` the present arrival rate.
    """
    name = leading_target(targets, most.binding)
    measure, x = MEASURES[name], frame["arrival_rate"] * SECONDS[per]
    scale, unit = say.scale(measure, np.nanmax(frame[measure]))
    volume, now = most.arrival_rate * SECONDS[per], rate * SECONDS[per]
    about = "" if targets.basis(most) == "exact" else "about "
    arrivals = with_unit(volume, "arrivals", 3 if about else 4)
    point = (
        f"{count(most.servers, 'server')} can take up to {about}**{arrivals} per "
        f"{NAMES[per]}** ({say.erlangs(most.offered_load)}) and meet {say.the_targets(targets)}. "
        f"That is {_against(volume, now, exact=not about)}."
    )
    if most.binding == ("stability",):
        point += " With constant times nobody waits, until the servers are overloaded."
    chart = Chart(
        f"How much load {count(most.servers, 'server')} can take",
        stated,
        point,
        notes=say.caveats(quick, most, measure, targets),
    )
    panel = chart.panel(Axis(f"Arrival rate λ (per {NAMES[per]})"), measure_axis(measure, unit))
    _curve(panel, x, frame, measure, scale)
    _target(panel, x, targets, name, scale)
    height = scale * getattr(most, measure)
    panel.markers(
        volume, height, f"Most: {num(volume, 3 if about else 4)}", ANSWER, key="answer", size=15
    )
    if x.min() <= now <= x.max():
        panel.vline(now, "Now", Style("blue", "dot", 1.6))
    return chart


def costs(
    frame: Columns, free: Staffing, bound: Staffing, quick: Performance, stated: str
) -> Chart:
    """Draw the hourly costs against the number of servers.

    ``free`` is the cheapest plan, and ``bound`` the cheapest that meets the targets. ``quick`` is
    the curve's point at ``free``.
    """
    x, (least, paid) = frame["servers"], (3600 * (plan.cost or 0) for plan in (free, bound))
    about = "" if cost_basis(free) == "exact" else "about "
    point = (
        f"The total cost is lowest with **{count(free.servers, 'server')}**: "
        f"{about}{num(least, 4)} an hour."
    )
    if bound.servers != free.servers:
        extra = size(max(paid - least, 0), scale=least)
        price = "at practically the same cost" if extra == size(0) else f"for {extra} an hour more"
        point += (
            f" To meet every target as well, the cheapest number is {bound.servers:,}, {price}."
        )
    chart = Chart("What each number of servers costs", stated, point)
    if cost_basis(quick) != "exact":
        chart.notes += say.methods(quick, free)
    top = max(1.6 * least, 1.15 * paid, 1.1 * float(frame["staff"].max()))
    panel = chart.panel(SERVERS, Axis("Cost per hour", range=(0, top), switch=True))
    _curve(panel, x, frame, "total", 1)
    panel.line(x, frame["staff"], "Servers", series(0, "dash"), key="server_cost")
    name = "Waiting" if free.queue.is_plain else "Waiting and losses"
    panel.line(x, frame["customers"], name, series(1, "dashdot"), key="waiting_cost")
    panel.markers(free.servers, least, f"Cheapest: {free.servers:,}", ANSWER, key="answer", size=15)
    if bound.servers != free.servers:
        on_target = Style("purple", symbol="square")
        caption = f"On target: {bound.servers:,}"
        panel.markers(bound.servers, paid, caption, on_target, key="on_target", size=13)
    if np.any(frame["total"] > top):
        chart.notes.append("On the linear scale, the highest totals are above the frame.")
    return chart
