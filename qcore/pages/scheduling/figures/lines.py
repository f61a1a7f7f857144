"""Time in system against load, for five ways to choose a line."""

from dataclasses import replace

import numpy as np

from qcore._util.progress import Progress
from qcore.analysis.evaluate import own_seed
from qcore.charts.chart import Axis, Chart
from qcore.charts.formatting import num, percent
from qcore.charts.style import style_of
from qcore.pages.scheduling.figures.policies import TIME_IN_SYSTEM, UTILISATION
from qcore.pages.scheduling.study import lines
from qcore.pages.shared.simulated_markers import interval, mark
from qcore.simulation.station.lines import Rule

_EXACT: dict[Rule, str] = {"random": "At random", "turn": "In turn", "shared": "One shared line"}
_SIMULATED: dict[Rule, str] = {"two": "Shorter of two", "shortest": "Shortest"}
_LOADS = np.r_[np.arange(2, 70, 4), np.arange(70, 90, 2), np.arange(90, 100)] / 100
_MARKED = (0.3, 0.5, 0.7, 0.8, 0.9)
_CHECKED = (0.4, 0.6, 0.75)  # lines chosen blindly settle too slowly at higher loads


def by_load(s: int, rho: float, simulate: bool, seed: int, progress: Progress) -> Chart:
    chart = Chart(
        "Comparing just two lines gives much of the gain of comparing all"
        if s > 2
        else "Looking at the lines beats choosing blindly",
        f"{s} servers, Poisson arrivals, exponential service with mean 1 min",
        notes=[f"Simulated: {lines.CUSTOMERS:,} customers a run, seed {seed}, 95% intervals."],
        names_at_ends=False,
    )
    exact = {rule: lines.exact_times(rule, s, (rho,))[0] for rule in _EXACT}
    top = max(8, 1.1 * exact["random"])
    panel = chart.panel(UTILISATION, Axis(TIME_IN_SYSTEM, range=(0, top), switch=(0.9, 100)))
    panel.vline(rho)
    loads, order = np.unique([*_LOADS, rho], return_index=True)
    for rule, name in _EXACT.items():
        times = np.append(lines.exact_times(rule, s, tuple(_LOADS.tolist())), exact[rule])[order]
        panel.line(loads, times, f"{name}, exact", f"line_{rule}", key=rule)
    limit = lines.two_choices_limit(loads)
    panel.line(loads, limit, "Shorter of two, limit for many servers", "line_two", key="two_limit")
    found = {}
    for done, (rule, name) in enumerate(_SIMULATED.items()):
        progress(done / 3)
        runs = [lines.simulated_times(rule, s, at, seed) for at in (_MARKED, (rho,))]
        rows = np.hstack(runs)
        look = replace(style_of(f"line_{rule}"), dash="solid")
        mark(panel, [*_MARKED, rho], rows, f"{name}, simulated", look, key=rule)
        found[rule] = interval(rows[0, -1], rows[1, -1], rows[2, -1], "min")
    for done, rule in enumerate(_EXACT if simulate else ()):
        progress((6 + done) / 9)
        runs = [lines.simulated_times(rule, s, (x,), own_seed((rule, x), seed)) for x in _CHECKED]
        mark(panel, _CHECKED, np.hstack(runs), key=f"simulated:{rule}", size=6, legend=True)
    chart.point = (
        f"At {percent(rho)} utilisation the exact mean time in system is "
        f"**{num(exact['random'])} min** at random, {num(exact['turn'])} min in turn and "
        f"**{num(exact['shared'])} min** with one shared line. Simulation gives {found['two']} "
        f"for the shorter of two, and {found['shortest']} for the shortest."
    )
    if s == 2:
        chart.point += " With two servers these are the same rule."
    return chart
