"""The trade-off between servers and service, the most load, and the cheapest number."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import astuple
from itertools import compress

import numpy as np
import pandas as pd

from qcore._util.units import NAMES, SECONDS
from qcore.analysis.staffing import square_root
from qcore.analysis.staffing.performance import Model
from qcore.analysis.staffing.result import LoadLimit, Performance, Staffing
from qcore.analysis.staffing.targets import MEASURES, Costs, Targets
from qcore.charts.blocks import Table
from qcore.charts.chart import Axis, Chart, Panel
from qcore.charts.formatting import apart, count, listed, num, percent, size, with_unit
from qcore.charts.style import Style, series
from qcore.exact.markov.family import is_markov
from qcore.pages.shared.simulated_markers import mark
from qcore.pages.staffing import labels as say, study

ANSWER, TARGET = Style("green", symbol="diamond"), Style("grey", "dash", 1.6)
SERVERS = Axis("Number of servers s", whole=True)


def measure_axis(measure: str, unit: str) -> Axis:
    """Return a measure's axis. Waits and losses fall steeply, so they offer a log scale."""
    falls = measure not in ("service_level", "mean_time_in_system", "utilization")
    return Axis(f"{say.NAMES[measure]} ({unit})", switch=falls)


def _column(found: Sequence[Performance], name: str) -> np.ndarray:
    return np.array([getattr(one, name) for one in found])


def _intervals(found: Iterable[Performance], measure: str) -> np.ndarray:
    return np.transpose([astuple(one.intervals[measure]) for one in found])


def _line(panel: Panel, x: np.ndarray, y: np.ndarray, basis: str, name: str) -> None:
    style = "exact" if basis == "exact" else "recommended"
    panel.line(x, y, name, style, key=basis, dots=panel.x.whole and basis == "exact")


def _curve(
    panel: Panel, x: np.ndarray, found: Sequence[Performance], measure: str, scale: float
) -> None:
    """Draw a measure: exact and approximate values as lines, and simulated ones as markers."""
    y, bases = scale * _column(found, measure), np.array([one.bases[measure] for one in found])
    for basis in dict.fromkeys(bases.tolist()):
        own = bases == basis
        if basis == "simulated":
            mark(panel, x[own], scale * _intervals(compress(found, own), measure))
        else:
            _line(panel, x[own], y[own], basis, basis.capitalize())


def _settled(panel: Panel, near: Sequence[Performance], measure: str, scale: float) -> None:
    """Draw the exact or simulated values near the answer, beside an approximate curve."""
    if own := [one for one in near if one.bases[measure] == "exact"]:
        x, y = _column(own, "servers"), scale * _column(own, measure)
        panel.line(x, y, "Exact, near the answer", "exact", key="exact_near_answer", dots=True)
    if own := [one for one in near if one.bases[measure] == "simulated"]:
        x, y = _column(own, "servers"), scale * _intervals(own, measure)
        mark(panel, x, y, key="simulated:near_answer", legend=True)


def _target(panel: Panel, x: np.ndarray, targets: Targets, name: str, scale: float) -> None:
    level, caption = scale * targets.given[name], f"Target: {say.goal(targets, name)}"
    panel.line([x.min(), x.max()], [level] * 2, caption, TARGET, key="target")


def _leading_target(targets: Targets, binding: tuple[str, ...]) -> str:
    """Choose the target to draw: the binding one, or else the first."""
    return next(name for name in (*binding, *targets.given) if name in MEASURES)


def measure_tiles(found: Performance, targets: Targets) -> dict[str, str]:
    """Choose four measures for a row of tiles, or more if more have targets."""
    names = [name for name in say.relevant(found.queue, targets) if name != "wait_probability"]
    aimed_at = {MEASURES[name] for name in targets.given}
    for spare in ("mean_wait", "mean_time_in_system", "utilization"):
        if len(names) > 4 and spare in names and (spare == "mean_wait" or spare not in aimed_at):
            names.remove(spare)
    return {say.label(n, targets): say.cell(found, n, targets) for n in names}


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
    model: Model, plan: Staffing, near: Sequence[Performance], targets: Targets, stated: str
) -> Chart:
    """Draw the leading target's measure by servers. ``near`` holds the answer's neighbours."""
    name, curve = _leading_target(targets, plan.binding), study.servers_curve(model, plan)
    measure, x = MEASURES[name], _column(curve, "servers")
    y, quick = _column(curve, measure), model.at(plan.servers)
    scale, unit = say.scale(measure, np.nanmax(y))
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
        reached,
        notes=say.caveats(quick, plan, measure, targets),
    )
    top = chart.panel(SERVERS, measure_axis(measure, unit))
    _curve(top, x, curve, measure, scale)
    if quick.bases[measure] == "approximate":
        _settled(top, near, measure, scale)
    if not targets.to_finish:  # the rule of thumb says nothing of when service ends
        chart.point += f" {_rule_of_thumb(plan, square_root.servers_needed(model, targets))}"
        rule, caption = study.by_square_root(model, x, measure), "Square-root staffing"
        top.line(x, scale * rule, caption, "limit", key="square_root")
        word = "Error" if all(one.bases[measure] == "exact" for one in curve) else "Gap"
        gap = chart.panel(SERVERS, Axis(f"{word} ({'pts' if unit == '%' else unit})"), weight=0.36)
        errors = scale * (rule - y)
        gap.line(x, np.where(abs(errors) <= 1e-9, 0, errors), caption, "limit", key="square_root")
        gap.zero_line()
    _target(top, x, targets, name, scale)
    height = scale * getattr(plan, measure)
    top.markers(plan.servers, height, f"Fewest: {plan.servers:,}", ANSWER, key="answer", size=15)
    return chart


def neighbours(found: Sequence[Performance], targets: Targets, stated: str) -> Table:
    rows = []
    for one in found:
        shown = say.relevant(one.queue, targets)
        missed = listed([say.NAMES[MEASURES[name]].lower() for name in targets.missed(one)])
        basis = "exact" if one.basis == "exact" else f"≈\N{NO-BREAK SPACE}{one.basis}"
        rows.append(
            {"Servers": f"{one.servers:,}"}
            | {say.label(name, targets): say.cell(one, name, targets, 5) for name in shown}
            | {"Targets missed": missed or "none", "Basis": basis}
        )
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
    model: Model, most: LoadLimit, quick: Performance, targets: Targets, per: str, stated: str
) -> Chart:
    """Draw the leading target's measure by arrival rate. ``quick`` is its point at the limit."""
    name, curve = _leading_target(targets, most.binding), study.load_curve(model, most)
    measure, x = MEASURES[name], _column(curve, "arrival_rate") * SECONDS[per]
    scale, unit = say.scale(measure, np.nanmax(_column(curve, measure)))
    volume, now = most.arrival_rate * SECONDS[per], model.queue.arrival_rate * SECONDS[per]
    about = "" if targets.basis(most) == "exact" else "about "
    arrivals = with_unit(volume, "arrivals", 3 if about else 4)
    point = (
        f"{count(most.servers, 'server')} can take up to {about}**{arrivals} per "
        f"{NAMES[per]}** ({say.erlangs(most.offered_load)}) and meet {say.the_targets(targets)}. "
        f"That is {_against(volume, now, exact=not about)}."
    )
    if most.binding == ("stability",):
        point += " With constant times nobody waits, until the servers are overloaded."
    title = f"How much load {count(most.servers, 'server')} can take"
    chart = Chart(title, stated, point, notes=say.caveats(quick, most, measure, targets))
    panel = chart.panel(Axis(f"Arrival rate λ (per {NAMES[per]})"), measure_axis(measure, unit))
    _curve(panel, x, curve, measure, scale)
    _target(panel, x, targets, name, scale)
    height, caption = scale * getattr(most, measure), f"Most: {num(volume, 3 if about else 4)}"
    panel.markers(volume, height, caption, ANSWER, key="answer", size=15)
    if x.min() <= now <= x.max():
        panel.vline(now, "Now", Style("blue", "dot", 1.6))
    return chart


def costs(model: Model, prices: Costs, free: Staffing, bound: Staffing, stated: str) -> Chart:
    """Draw hourly costs by servers. ``free`` is the cheapest plan; ``bound`` meets the targets."""
    curve, quick = study.servers_curve(model, free, bound.servers), model.at(free.servers)
    x, (least, paid) = _column(curve, "servers"), (3600 * prices.total(p) for p in (free, bound))
    staff = 3600 * prices.server_cost * x
    customers = 3600 * np.array([prices.of_customers(one) for one in curve])
    total, bases = staff + customers, np.array([study.cost_basis(one) for one in curve])
    about = "" if study.cost_basis(free) == "exact" else "about "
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
    if study.cost_basis(quick) != "exact":
        chart.notes += say.methods(quick, free)
    top = max(1.6 * least, 1.15 * paid, 1.1 * float(staff.max()))
    panel = chart.panel(SERVERS, Axis("Cost per hour", range=(0, top), switch=True))
    for basis in dict.fromkeys(bases.tolist()):
        own = bases == basis
        if basis == "simulated":
            panel.markers(x[own], total[own], "Total, simulated")
        else:
            _line(panel, x[own], total[own], basis, f"Total, {basis}")
    panel.line(x, staff, "Servers", series(0, "dash"), key="server_cost")
    name = "Waiting" if free.queue.is_plain else "Waiting and losses"
    panel.line(x, customers, name, series(1, "dashdot"), key="waiting_cost")
    panel.markers(free.servers, least, f"Cheapest: {free.servers:,}", ANSWER, key="answer", size=15)
    if bound.servers != free.servers:
        on_target = Style("purple", symbol="square")
        caption = f"On target: {bound.servers:,}"
        panel.markers(bound.servers, paid, caption, on_target, key="on_target", size=13)
    if np.any(total > top):
        chart.notes.append("On the linear scale, the highest totals are above the frame.")
    return chart
