"""Arrival laws that share two moments, and the different queues that they make."""

import pandas as pd

from qcore.charts.chart import Axis, Chart
from qcore.charts.formatting import count, num, size
from qcore.charts.style import Style, series
from qcore.pages.gigs_interpolation.figures.comparisons import LENGTH, TITLES
from qcore.pages.shared import simulated_markers
from qcore.pages.shared.simulated_waits import SimulatedWaits

# No orange or green, which are those of simulation and of Page's formula.
STYLES = (series(0), series(3, "dash"), series(4, "dashdot"), series(5, "longdash"), series(7))


def shapes(
    frame: pd.DataFrame, servers: int, rho: float, ca2: float, runs: SimulatedWaits | None
) -> Chart:
    """Draw each arrival law's queue length at ``rho``, and its ratio to Page's at every load."""
    chart = Chart(
        "The same mean and variance, different queues",
        f"GI/M/s with {count(servers, 'server')}, exponential service and cₐ² = {ca2:g}",
        side_by_side=True,
    )
    here = frame[frame["rho"] == rho].reset_index(drop=True)
    names = {key: key.capitalize() for key in here["key"]}
    smooth = "Mixed Erlang" if "gamma" in names else "Erlang"
    names["two_moment"] = "Hyperexponential" if ca2 > 1 else smooth if ca2 < 1 else "Exponential"
    short = names | ({"two_moment": "Hyperexp."} if ca2 > 1 else {})
    lengths = here["queue_length"].tolist()
    ticks = {float(i): f"{name}<br>{num(lengths[i])}" for i, name in enumerate(short.values())}
    ends, page = (-0.6, len(here) - 0.4), here["page"].iloc[0]
    bars = chart.panel(
        Axis("Distribution of the times between arrivals", ticks=ticks, range=ends),
        Axis(LENGTH, zero=True),
        title=f"Exact queue length at ρ = {rho:g}",
    )
    wide = bool(frame["page_ratio"].min() < 0.1)
    ratios = chart.panel(
        Axis(TITLES["rho"]),
        Axis("Exact ÷ Page’s value", log=wide, zero=not wide, switch=True),
        title="Against Page’s formula, at every ρ",
    )
    for place, (key, label) in enumerate(names.items()):
        style, rows = STYLES[place], frame[frame["key"] == key]
        look = Style(style.colour, opacity=0.7)
        bars.bars([place], [lengths[place]], label, look, key=key, width=0.6, legend=False)
        ratios.line(
            rows["rho"], 1 / rows["page_ratio"].clip(lower=1e-300), label, style, key=key, dots=True
        )
    bars.line(ends, [page] * 2, "Page, for every shape", "page")
    ratios.line([frame["rho"].min(), frame["rho"].max()], [1, 1], "Page, for every shape", "page")
    ratios.vline(rho)
    if runs:
        simulated_markers.mark(
            bars, runs.found.index, servers * rho * runs.found[["wait", "low", "high"]]
        )
        simulated_markers.note(chart, runs)
    ordered = here.sort_values("queue_length")
    low, high = ordered.iloc[0], ordered.iloc[-1]
    least, most = size(low["queue_length"]), size(high["queue_length"])
    spread = (
        f"is {most} for every shape"
        if least == most
        else f"runs from {least} ({names[low['key']]}) to {most} ({names[high['key']]})"
    )
    chart.point = (
        f"At ρ = {rho:g} the exact number waiting {spread}. Page’s formula knows only the mean "
        f"and variance, and says {size(page)} for all of them. New-I and New-II use the whole "
        "distribution, and with exponential service they are exact."
    )
    return chart
