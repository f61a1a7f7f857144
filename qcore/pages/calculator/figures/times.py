"""The distribution of the wait, or of the time in system."""

import math
from dataclasses import replace

import pandas as pd

from qcore.charts.blocks import Table
from qcore.charts.chart import Axis, Chart
from qcore.charts.formatting import NEGLIGIBLE, capital, listed, num, percent, who, with_unit
from qcore.charts.style import Style
from qcore.exact.methods import choose
from qcore.pages.calculator.figures.results import group, time_axis
from qcore.pages.shared.queue_figures import WITHIN, with_interval
from qcore.pages.shared.queue_labels import TIMES, amount, said
from qcore.pages.shared.simulated_markers import mark
from qcore.results.solution import Solution
from qcore.simulation import Estimate, Simulation

# The keys begin the names of a result's methods, such as ``wait_cdf``.
NAMES = {"wait": "Wait", "time_in_system": "Time in system"}
_VERBS = {"wait": "wait", "time_in_system": "stay"}
_MARKED = {0.5: "half {}", 0.9: "1 in 10 {}s", 0.99: "1 in 100 {}s"}


def distribution(
    of: str, exact: pd.DataFrame | None, simulated: pd.DataFrame | None, subtitle: str, unit: str
) -> Chart:
    verb = _VERBS[of]
    chart = Chart(f"How long customers {verb}", subtitle)
    drawn = next(frame for frame in (exact, simulated) if frame is not None)
    share: Axis = replace(WITHIN, title=f"Share who {verb} at most t", range=(0, 1.09))
    panel = chart.panel(time_axis(drawn, unit, NAMES[of]), share)
    if exact is not None:
        panel.line(exact["t"], exact["cdf"], "Exact")
    if simulated is not None:
        mark(panel, simulated["t"], simulated)
    return chart


def mark_quantiles(chart: Chart, of: str, solution: Solution, unit: str) -> None:
    """Label the exact 50%, 90% and 99% points, and say them in words."""
    panel, queue, cdf = chart.panels[0], solution.queue, getattr(solution, f"{of}_cdf")
    times = getattr(solution, f"{of}_quantile")(list(_MARKED)).tolist()
    quantiles = dict(zip(_MARKED, times, strict=True))
    end, at_once = panel.series[0].x.max(), cdf(0)
    for level, t in quantiles.items():
        if 0 < t <= end:
            panel.markers(
                t, level, "Quantiles", Style("blue"), key=f"quantile={level}", legend=False
            )
            if level - at_once > 0.04:
                words = f"{percent(level)} within {with_unit(t, TIMES[unit])}"
                # The curve rises, so it leaves these two corners free.
                side = "below right" if t < 0.5 * end else "above left"
                panel.label(t, level, words, side, "limit")
    if 1 - at_once < NEGLIGIBLE and of == "wait":
        nobody = "Nobody" if solution.log_mean_wait == -math.inf else "Practically nobody"
        chart.point = f"{nobody}{' who is admitted' * bool(queue.capacity)} waits. **Exact**."
        return
    # Where many take exactly the same time, fewer than the named share take longer.
    tails = [
        f"{_MARKED[level].format(_VERBS[of])} over {with_unit(t, TIMES[unit])}"
        for level, t in quantiles.items()
        if t > 0 and cdf(t * (1 + 1e-8)) - level < 1e-3
    ]
    mean = said(f"mean_{of}", getattr(solution, f"mean_{of}"), queue, unit)
    opening = (
        f"{capital(who(1 - at_once, group(queue), 'must wait'))}. Including those who do not, "
        f"the mean wait is {mean}"
        if of == "wait"
        else f"The mean time in system, waiting and in service, is {mean}"
    )
    # These methods are named after their formula for the mean, which gives no distribution.
    means_only = choose(queue).key in ("mg1", "gids")
    credit = f"for {queue.kendall}" if means_only else f"({solution.method})"
    chart.point = f"{opening}{'; ' * bool(tails)}{listed(tails)}. **Exact** {credit}."


def mark_time(chart: Chart, of: str, solution: Solution, t: float, unit: str) -> None:
    """Mark the time ``t``, and open the chart's sentence with the share who take longer."""
    panel, verb, limit = chart.panels[0], _VERBS[of], with_unit(t, TIMES[unit], 6)
    if t <= panel.series[0].x.max():
        panel.vline(t)
    longer = 1 - getattr(solution, f"{of}_cdf")(t)
    share = who(longer, group(solution.queue), f"{verb} over {limit}", f"{verb}s over {limit}")
    if t:  # the share who wait at all is said already
        chart.point = f"**{capital(share)}.** {chart.point}"


def lookup(
    of: str,
    solution: Solution | None,
    simulation: Simulation | None,
    t: float | None,
    percentile: float,
    unit: str,
    subtitle: str,
) -> Table:
    """Tabulate the mean, some percentiles, and the shares on either side of ``t``."""
    levels = sorted({50, 90, 99, percentile})
    names = ["Mean", *(f"{num(level, 6)}% {_VERBS[of]} at most" for level in levels)]
    kinds = ["mean_wait"] * len(names)  # these measures only choose the format
    if t is not None:
        limit = with_unit(t, TIMES[unit], 6)
        names += [f"Share who {_VERBS[of]} {side} {limit}" for side in ("at most", "over")]
        kinds += ["wait_probability"] * 2
    columns = {"Measure": names}
    if solution:
        values = [getattr(solution, f"mean_{of}")]
        values += getattr(solution, f"{of}_quantile")([level / 100 for level in levels]).tolist()
        if t is not None:
            within = getattr(solution, f"{of}_cdf")(t)
            values += [within, 1 - within]
        columns["Exact"] = [amount(k, v, unit, 6) for k, v in zip(kinds, values, strict=True)]
    if simulation:
        found = [getattr(simulation, f"mean_{of}")]
        found += [getattr(simulation, f"{of}_quantile")(level / 100) for level in levels]
        if t is not None:
            share = getattr(simulation, f"{of}_cdf")(t)
            found += [share, Estimate(1 - share.value, 1 - share.high, 1 - share.low)]
        columns |= with_interval(list(zip(kinds, found, strict=True)), unit)
    return Table(f"{NAMES[of]} in numbers", subtitle, pd.DataFrame(columns))
