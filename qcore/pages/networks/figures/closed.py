"""A closed network's throughput and response time against its population."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from qcore._util.progress import Progress
from qcore.charts.blocks import Block
from qcore.charts.chart import Axis, Chart
from qcore.charts.formatting import NEGLIGIBLE, capital, count, num, percent
from qcore.charts.style import Style
from qcore.model.network import limited_stations
from qcore.pages.networks import study
from qcore.pages.networks.answers import answer, response, think_time
from qcore.pages.networks.form import Stated
from qcore.pages.networks.wording import PER, RATE, bottlenecks, named, subtitle, time_name, worded
from qcore.pages.shared.simulated_markers import mark
from qcore.results.bounds import knee, most_throughput, throughput_bounds

SCHWEITZER = Style("orange", "dash")


def population(stated: Stated, simulate: bool, seed: int, progress: Progress) -> list[Block]:
    """Draw throughput and response time against the population, and then Schweitzer's error."""
    network, unit, now = stated.network, stated.unit, stated.network.population or 1
    found, last = answer(network, seed, progress), study.last_population(network)
    exact, rough = study.by_population(network, last)
    think, bend, time = think_time(network), knee(network), time_name(network)
    basis = "exact" if exact is not None else "simulated" if rough is None else "approximate"
    chart = Chart(
        "Past the knee, more customers mostly add waiting"
        if bend < math.inf
        else "Where nobody waits, throughput grows with the population",
        subtitle(stated, basis, load=False),
        side_by_side=True,
        names_at_ends=False,
    )
    across = Axis("Population N", range=(0, 1.02 * last), whole=True)
    rates = chart.panel(across, Axis(f"Throughput X ({RATE[unit]})", zero=True))
    times = chart.panel(across, Axis(f"{capital(time)} ({unit})", zero=True))
    corners = np.array([1, *[bend] * (1 < bend < last), last])
    upper = throughput_bounds(network, corners)[1]
    rates.line(corners, upper, "Best case", "limit", key="best_case")
    times.line(corners, corners / upper - think, "Best case", "limit", key="best_case")
    shown = _thinned(last)
    if not limited_stations(replace(network, population=last)):
        lower = throughput_bounds(network, shown + 1)[0]
        rates.line(shown + 1, lower, "Worst case", Style("green", "dashdot", 1.8), key="worst_case")
    for frame, key, name, style in (
        (exact, "exact", "Exact", "exact"),
        (rough, "schweitzer", "Schweitzer (approximate)", SCHWEITZER),
    ):
        if frame is not None:
            rows = frame.iloc[shown]
            rates.line(rows.index, rows["throughput"], name, style, key=key)
            times.line(rows.index, rows["mean_time_in_system"] - think, name, style, key=key)
    if simulate or rough is None:
        runs = study.simulated_populations(replace(network, population=1), last, seed, progress)
        for panel, values in zip((rates, times), runs, strict=True):
            mark(panel, values.index, values)
    rates.vline(now)
    times.vline(now, f"N = {num(now)}")
    if bend <= last:
        look, most = Style("blue", symbol="diamond"), most_throughput(network)
        rates.markers(bend, most, "Knee", look, key="knee", legend=False)
        rates.label(bend, most, f"knee N* = {num(bend)}", "above right", "limit", boxed=True)
        rates.y = replace(rates.y, range=(0, 1.14 * most))
    chart.point = (
        f"With {count(now, 'customer')} the {found.basis} throughput is "
        f"{worded(found.estimate('throughput'), PER[unit])}, and the {time} "
        f"{worded(response(found), unit)}."
    )
    if bend < math.inf:
        chart.point += (
            f" The throughput cannot pass {num(most_throughput(network))} {PER[unit]}, the limit "
            f"of {named(bottlenecks(network))}, and the knee is at N* = {num(bend)}."
        )
    if basis == "approximate":
        chart.notes.append("Not all services are exponential; Schweitzer’s method ignores that.")
    return [chart] if exact is None or rough is None else [chart, _error(stated, exact, rough)]


def _error(stated: Stated, exact: pd.DataFrame, rough: pd.DataFrame) -> Chart:
    chart = Chart(
        "The error of Schweitzer’s approximation", subtitle(stated, "against exact", load=False)
    )
    think, now = think_time(stated.network), stated.network.population or 1
    errors = (rough["throughput"] / exact["throughput"] - 1).round(9)
    slower = (rough["mean_time_in_system"] - think) / (exact["mean_time_in_system"] - think) - 1
    shown, time = _thinned(len(exact)), time_name(stated.network)
    panel = chart.panel(
        Axis("Population N", range=(0, 1.02 * len(exact)), whole=True),
        Axis("Error, as a share of the exact value", format=".3~%"),
    )
    panel.zero_line()
    panel.line(shown + 1, errors.iloc[shown], "Throughput", SCHWEITZER, key="throughput")
    look = Style("purple", "dashdot")
    panel.line(shown + 1, slower.round(9).iloc[shown], capital(time), look, key="response_time")
    panel.vline(now, f"N = {num(now)}")
    if errors.abs().max() < NEGLIGIBLE:
        chart.point = "For this network Schweitzer’s approximation has practically no error."
    else:
        chart.point = (
            f"The throughput is off by at most {percent(errors.abs().max(), 2)} here, at "
            f"N = {num(int(errors.abs().argmax()) + 1)}, and the {time} by at most "
            f"{percent(slower.abs().max(), 2)}."
        )
    return chart


def _thinned(size: int) -> np.ndarray:
    """Return at most 200 evenly spaced row numbers out of ``size``."""
    return np.unique(np.linspace(0, size - 1, 200).round().astype(int))
