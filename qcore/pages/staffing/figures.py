"""The trade-off between servers and service, the most load, and the cheapest number."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from qcore.charts.blocks import Table, Tiles
from qcore.charts.chart import Axis, Chart, Panel
from qcore.charts.formatting import count, num, percent
from qcore.charts.style import Style, series
from qcore.pages.staffing import labels as say
from qcore.pages.staffing.study import Period, leading_target
from qcore.staffing.result import LoadLimit, Performance, Staffing
from qcore.staffing.targets import MEASURES, Targets

ANSWER, TARGET = Style("green", symbol="diamond"), Style("grey", "dash", 1.6)
SERVERS = Axis("Servers at work s", whole=True)


def _curve(panel: Panel, x: pd.Series, frame: pd.DataFrame, measure: str, scale: float) -> None:
    """Each point in the style of its own basis."""
    for basis in frame["basis"].unique():
        own, name = frame["basis"] == basis, basis.capitalize()
        y = scale * frame[measure][own]
        if basis == "simulated":
            low, high = (scale * frame[f"{measure}_{end}"][own] for end in ("low", "high"))
            panel.markers(x[own], y, "Simulated, 95% interval", low=low, high=high)
        else:
            style = "exact" if basis == "exact" else "recommended"
            panel.line(x[own], y, name, style, dots=x.name == "servers")


def _target(panel: Panel, x: pd.Series, targets: Targets, name: str, scale: float) -> None:
    level = scale * targets.given[name]
    panel.line([x.min(), x.max()], [level] * 2, f"Target: {say.goal(targets, name)}", TARGET)


def measure_tiles(found: Performance, targets: Targets) -> dict[str, str]:
    """At most four measures, so that the tiles keep to one row."""
    names = [name for name in say.relevant(found.queue, targets) if name != "wait_probability"]
    if len(names) > 4:
        names.remove("mean_wait")
    return {say.label(n, targets): say.value(n, getattr(found, n)) for n in names}


def answer_tiles(plan: Staffing, targets: Targets) -> Tiles:
    head = {f"Servers, {plan.basis}": f"{plan.servers:,}", "To schedule": f"{plan.scheduled:,}"}
    return Tiles(head | measure_tiles(plan, targets))


def trade_off(
    frame: pd.DataFrame, plan: Staffing, targets: Targets, by_root: int, stated: str
) -> Chart:
    name = leading_target(targets, plan.binding)
    measure, x = MEASURES[name], frame["servers"]
    scale, unit = say.scale(measure, frame[measure].max())
    reached = f"**{count(plan.servers, 'server')}** {say.give(plan, measure, targets)}"
    if plan.binding == ("stability",):
        reached += f"; fewer could not keep up with {say.erlangs(plan.offered_load)}."
    elif plan.binding:
        before = frame[measure][x == plan.servers - 1].iloc[0]
        reached += f"; {plan.servers - 1:,} would give {say.value(measure, before)} and miss."
    else:
        reached += ", which meets the target."
    root = "the same number" if by_root == plan.servers else f"{by_root:,}"
    chart = Chart(
        f"{say.NAMES[measure]} by number of servers",
        stated,
        f"{reached} Square-root staffing asks for {root}.",
        notes=say.caveats(plan, targets),
    )
    top = chart.panel(SERVERS, Axis(f"{say.NAMES[measure]} ({unit})"))
    _curve(top, x, frame, measure, scale)
    top.line(x, scale * frame[f"root_{measure}"], "Square-root staffing", "limit")
    _target(top, x, targets, name, scale)
    top.markers(
        plan.servers, scale * getattr(plan, measure), f"Fewest: {plan.servers:,}", ANSWER, size=15
    )
    word = "Error" if plan.basis == "exact" else "Gap"
    gap = chart.panel(SERVERS, Axis(f"{word} ({'pts' if unit == '%' else unit})"), weight=0.36)
    errors = scale * (frame[f"root_{measure}"] - frame[measure])
    gap.line(x, errors.where(errors.abs() > 1e-9, 0), "Square-root staffing", "limit")
    gap.zero_line()
    return chart


def neighbours(found: Sequence[Performance], targets: Targets, stated: str) -> Table:
    rows = [
        {"Servers": f"{one.servers:,}"}
        | {say.label(n, targets): say.value(n, getattr(one, n), 5) for n in measures}
        | {"Targets missed": say.listed(targets.missed(one)) or "none", "Basis": one.basis}
        for one in found
        for measures in [say.relevant(one.queue, targets)]
    ]
    methods = "; ".join(dict.fromkeys(one.method for one in found))
    return Table(
        "What one server more or less does", stated, pd.DataFrame(rows), f"Method: {methods}."
    )


def most_load(
    frame: pd.DataFrame, most: LoadLimit, targets: Targets, rate: float, per: Period, stated: str
) -> Chart:
    name = most.binding[0]
    measure, x = MEASURES[name], frame["arrival_rate"] * per.seconds
    scale, unit = say.scale(measure, frame[measure].max())
    volume, now = most.arrival_rate * per.seconds, rate * per.seconds
    change = volume / now - 1
    compared = f"{percent(abs(change))} {'more' if change > 0 else 'less'} than"
    chart = Chart(
        f"How much load {count(most.servers, 'server')} can take",
        stated,
        f"With {count(most.servers, 'server')} the targets hold up to **{num(volume, 4)} arrivals "
        f"per {per.name}** ({say.erlangs(most.offered_load)}), "
        f"{compared if abs(change) > 1e-6 else 'the same as'} the present {num(now, 4)}.",
        notes=say.caveats(most, targets),
    )
    panel = chart.panel(Axis(f"Arrivals per {per.name} λ"), Axis(f"{say.NAMES[measure]} ({unit})"))
    _curve(panel, x, frame, measure, scale)
    _target(panel, x, targets, name, scale)
    height = scale * getattr(most, measure)
    panel.markers(volume, height, f"Most: {num(volume, 4)}", ANSWER, size=15)
    if x.min() <= now <= x.max():
        panel.vline(now, "now", Style("blue", "dot", 1.6))
    return chart


def costs(frame: pd.DataFrame, free: Staffing, bound: Staffing, stated: str) -> Chart:
    x, total = frame["servers"], frame.set_index("servers")["total"]
    least, paid = float(total[free.servers]), float(total[bound.servers])
    point = f"The total is least with **{count(free.servers, 'server')}**: {num(least, 4)} an hour."
    if bound.servers != free.servers:
        point += (
            f" That misses the targets; the cheapest number that meets them is {bound.servers:,},"
            f" for {num(paid - least)} an hour more."
        )
    chart = Chart("What each number of servers costs", stated, point)
    if free.basis != "exact":
        chart.notes.append(f"{free.basis.capitalize()}: {free.method}.")
    top = max(1.6 * least, 1.15 * paid, 1.1 * float(frame["staff"].max()))
    panel = chart.panel(SERVERS, Axis("Cost per hour", range=(0, top)))
    if free.basis == "simulated":
        panel.markers(x, frame["total"], "Total, simulated")
    else:
        style = "exact" if free.basis == "exact" else "recommended"
        panel.line(x, frame["total"], f"Total, {free.basis}", style, dots=True)
    panel.line(x, frame["staff"], "Servers", series(0, "dash"))
    name = "Waiting" if free.queue.is_plain else "Waiting and losses"
    panel.line(x, frame["customers"], name, series(1, "dashdot"))
    panel.markers(free.servers, least, f"Cheapest: {free.servers:,}", ANSWER, size=15)
    if bound.servers != free.servers:
        on_target = Style("purple", symbol="square")
        panel.markers(bound.servers, paid, f"On target: {bound.servers:,}", on_target, size=13)
    if np.any(frame["total"] > top):
        chart.notes.append("With the fewest servers the cost runs off the top.")
    return chart
