"""Priority classes: who gains and who loses, and which class should go first."""

import math
from dataclasses import replace

import numpy as np

from qcore._util.progress import Progress
from qcore.charts.chart import Axis, Chart
from qcore.charts.formatting import apart, num, percent
from qcore.charts.style import Style, style_of
from qcore.pages.scheduling.study import simulated
from qcore.pages.scheduling.study.classes import CLASSES, WAITS, TwoClasses, by_share, waits
from qcore.pages.shared.marker_runs import estimates
from qcore.pages.shared.simulated_markers import mark

_ORDERS = {"fifo": "FIFO", "pri": "Priority", "pr": "Preemptive priority"}
_SHARES = (0.002, *(k / 100 for k in (*range(5, 80, 5), *range(80, 100, 2))), 0.998)
_TICKS = {share / 100: f"{share}%" for share in range(10, 100, 20)}
_CHECKED = (0.15, 0.45, 0.75)
# From the best for the urgent to the worst: the order, the class on top, and its name.
_CHOICES = (
    ("pr", "urgent", "Urgent preempts"),
    ("pri", "urgent", "Urgent first"),
    ("fifo", "urgent", "FIFO"),
    ("pri", "routine", "Routine first"),
    ("pr", "routine", "Routine preempts"),
)


def _setting(classes: TwoClasses) -> str:
    return (
        f"One server, ρ = {percent(classes.rho)}; exponential service, mean "
        f"{num(classes.mean)} min if urgent and 1 min if routine"
    )


def priorities(
    rho: float, share: float, mean: float, simulate: bool, seed: int, progress: Progress
) -> Chart:
    classes = TwoClasses(rho, share, mean)
    plain, polite, cutting = (waits(classes, order) for order in _ORDERS)
    weighted = share * plain[0] + (1 - share) * plain[1]
    chart = Chart(
        "What the urgent gain, the rest lose",
        f"{_setting(classes)}; exact",
        f"Under FIFO both classes wait {num(plain[0])} min on average. With {percent(share)} of "
        f"the work urgent, priority cuts the urgent wait to **{num(polite[0])} min** and raises "
        f"the routine wait to **{apart(polite[1], plain[1])[0]} min**. Preemption makes these "
        f"{num(cutting[0])} and {num(cutting[1])} min. Weighted by each class’s work, the mean "
        f"wait is {num(weighted)} min in all three.",
        side_by_side=True,
        names_at_ends=False,
    )
    shares, rows = np.unique([*_SHARES, share], return_index=True)
    curves = {
        order: np.vstack([by_share(rho, mean, order, _SHARES), waits(classes, order)])[rows]
        for order in _ORDERS
    }
    top = max(3 * plain[0], 1.15 * cutting[1])
    across = Axis("Urgent share of the work", range=(0, 1), ticks=_TICKS)
    up = Axis("Mean wait W<sub>q</sub> (min)", range=(0, top), switch=(top / 1000, 10 * top))
    for index, name in enumerate(CLASSES):
        panel = chart.panel(across, up, title=f"{name.capitalize()} jobs")
        panel.vline(share)
        for order, label in _ORDERS.items():
            panel.line(shares, curves[order][:, index], label, order)
            panel.markers(
                share, waits(classes, order)[index], label, order, key=f"{order}:current", size=9
            )
    if simulate:
        queues = [replace(classes, share=x).queue(order) for order in _ORDERS for x in _CHECKED]
        runs = estimates(queues, WAITS, simulated.CUSTOMERS, seed, progress)
        for panel, found in zip(chart.panels, runs, strict=True):
            mark(panel, _CHECKED * len(_ORDERS), found, top=top, size=6)
        chart.notes.append(simulated.note(seed))
    return chart


def c_mu(cost: float, mean: float, share: float, rho: float) -> Chart:
    classes = TwoClasses(rho, share, mean)
    points = [waits(classes, order, first) for order, first, _ in _CHOICES]
    costs = [classes.cost(point, cost) for point in points]
    chart = Chart(
        "The cμ rule says which class should go first",
        f"{_setting(classes)}; {percent(share)} of the work is urgent. A minute’s wait costs "
        f"c = {num(cost)} for an urgent job and 1 for a routine one; exact",
        _c_mu_point(cost / mean, costs),
        side_by_side=True,
        names_at_ends=False,
    )
    names = {float(row): name for row, (_, _, name) in enumerate(_CHOICES)}
    bill = chart.panel(
        Axis("Total cost of waiting per minute", range=(0, 1.25 * max(costs))),
        Axis(range=(len(_CHOICES) - 0.4, -0.6), ticks=names),
    )
    urgent, routine = np.transpose(points)
    trade = chart.panel(
        Axis("Mean urgent wait (min)", range=(0, 1.12 * urgent.max())),
        Axis("Mean routine wait (min)", range=(0, 1.12 * routine.max())),
    )
    trade.line(urgent, routine, "Conservation law", Style("grey", width=2), key="conservation")
    for row, (order, first, name) in enumerate(_CHOICES):
        look = replace(style_of(order), dash="solid")
        key = order if order == "fifo" else f"{order}_{first}"
        hollow = replace(look, symbol=f"{look.symbol}-open")
        trade.markers(*points[row], name, look if first == "urgent" else hollow, key=key, size=11)
        shade = look if first == "urgent" else replace(look, dash="dash")
        bill.spans(
            float(row), 0.0, costs[row], name, shade, key=key, text=[num(costs[row])], legend=False
        )
    return chart


def _c_mu_point(index: float, costs: list[float]) -> str:
    if math.isclose(index, 1):
        return (
            "Both classes have cμ = 1, so the order makes no difference: waiting costs "
            f"**{num(costs[2])}** per minute under all five."
        )
    first, (best, polite) = ("urgent", costs[:2]) if index > 1 else ("routine", costs[:2:-1])
    cheap, plain = apart(polite, costs[2])
    return (
        f"The cost c divided by the mean service time, cμ, is {apart(index, 1)[0]} for urgent "
        f"jobs and 1 for routine ones, so **{first} jobs should go first**. That cuts the cost of "
        f"waiting from {plain} per minute under FIFO to {cheap}, or to {num(best)} with preemption."
    )
