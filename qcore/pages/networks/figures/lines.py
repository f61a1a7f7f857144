"""Throughput against buffer size, and variability on its way through a network."""

import math
from functools import partial

import numpy as np
import pandas as pd

from qcore.analysis.evaluate import Evaluation
from qcore.charts.chart import Axis, Chart
from qcore.charts.formatting import count, listed, literal, num, percent, size
from qcore.charts.style import Style
from qcore.pages.networks.answers import response
from qcore.pages.networks.form import Stated
from qcore.pages.networks.study_lines import is_jackson
from qcore.pages.networks.wording import PER, RATE, called, subtitle, worded
from qcore.pages.shared.simulated_markers import mark
from qcore.simulation import Estimate

DECOMPOSITION = Style("indigo", "dash", symbol="square-open")


def buffers(stated: Stated, frame: pd.DataFrame, chosen: int, ceiling: float, length: int) -> Chart:
    per, exact, runs = PER[stated.unit], frame["exact"].dropna(), frame.dropna(subset="value")
    bases = listed(["exact"] * (not exact.empty) + ["simulated"] * (not runs.empty))
    given = [f"A line of {length} stations whose first never lacks work", stated.change]
    chart = Chart(
        "Buffers win back the throughput that blocking loses",
        literal(f"{', '.join(filter(None, given))}; {bases}"),
        names_at_ends=False,
    )
    panel = chart.panel(
        Axis("Waiting places between each station and the next", range=(-0.5, 20.5), whole=True),
        Axis(f"Throughput ({RATE[stated.unit]})", range=(0, 1.15 * ceiling)),
    )
    panel.line([-0.5, 20.5], [ceiling] * 2, "Slowest station’s own rate", "limit")
    if not exact.empty:
        panel.line(exact.index, exact, "Exact", dots=True)
        if len(exact) < len(frame):
            chart.notes.append("Larger buffers are simulated, since their exact answer is slow.")
    mark(panel, runs.index, runs[["value", "low", "high"]])
    panel.vline(chosen, count(chosen, "place"))
    rates = frame["exact"].fillna(frame["value"]).clip(upper=ceiling)
    if math.isnan(frame["exact"][chosen]):
        rate = worded(Estimate(*frame.loc[chosen][["value", "low", "high"]]), per) + ", simulated"
    else:
        rate = f"{num(rates[chosen])} {per}"
    room = count(chosen, "waiting place") if chosen else "no waiting place"
    chart.point = (
        f"With {room} between stations the throughput is {rate}. That is "
        f"{percent(round(rates[chosen] / ceiling, 9))} of the slowest station’s own rate."
    )
    if chosen:
        chart.point += f" With none it is {percent(round(rates[0] / ceiling, 9))}."
    return chart


def variability(
    stated: Stated, scvs: pd.DataFrame, waits: pd.DataFrame, run: Evaluation, had_capacities: bool
) -> Chart:
    chart = Chart(
        "How variability travels, and what it does to the waits",
        subtitle(stated, "decomposition (approximate) and simulation"),
        names_at_ends=False,
    )
    if had_capacities:
        chart.notes.append("The capacities are left out: the decomposition needs unlimited room.")
    if any(row.get(name) for name, row in stated.network.routing.items()):
        chart.notes.append("The decomposition’s c² leaves out those who rejoin a station at once.")
    is_line = len(scvs) > len(waits)
    names = [*(literal(name) for name in waits.index), *["(exit)"] * is_line]
    across = Axis("Station", ticks=dict(enumerate(names)), range=(-0.4, len(names) - 0.6))
    titles = ("c² of arrivals", f"Mean wait ({stated.unit})")
    for frame, title in zip((scvs, waits), titles, strict=True):
        top = max(frame["high"].max(), frame["approximate"].max()) or 1
        panel = chart.panel(across, Axis(title, range=(-0.04 * top, 1.15 * top)))
        places = np.arange(len(frame))
        draw = partial(panel.line, dots=True) if is_line else partial(panel.markers, size=12)
        draw(places, frame["approximate"], "Decomposition", DECOMPOSITION, key="decomposition")
        mark(panel, places, frame)
    if is_jackson(stated.network):
        chart.point = (
            "Arrivals are Poisson and services exponential, so here the decomposition’s waits are "
            "exact, and the simulated ones differ by chance alone. Change cₐ² to test it."
        )
    else:
        chart.point = _verdict(waits, stated.unit, response(run).value)
    return chart


def _verdict(waits: pd.DataFrame, unit: str, scale: float) -> str:
    """Describe the station whose approximate wait is furthest outside its simulated interval."""
    rough = waits["approximate"]
    misses = (rough - rough.clip(waits["low"], waits["high"])).abs()
    if misses.max() <= 1e-4 * scale:
        return "At every station the decomposition’s wait agrees with the simulated interval."
    name = str(misses.idxmax())
    row = waits.iloc[int(misses.argmax())]
    value, approximate = float(row["value"]), float(row["approximate"])
    if value < 1e-6 * scale:
        found = "practically nobody waits in the simulation"
    else:
        run = worded(Estimate(value, row["low"], row["high"]), unit)
        found = (
            f"the simulation gives {run}: an error of {percent(approximate / value - 1, 2, True)}"
        )
    return (
        f"The decomposition is furthest off at {called(name)}. Its mean wait there is "
        f"{size(approximate, unit, scale)}, and {found}."
    )
