"""The figures of long-run results: the wait against utilisation, and what arrivals see."""

import numpy as np

from qcore.charts.chart import Axis, Chart
from qcore.charts.formatting import apart, count, num, percent, size, who
from qcore.charts.style import Style, series
from qcore.pages.foundations import study
from qcore.pages.foundations.study import Sight, System

_LOADS = np.r_[np.arange(2, 86, 2) / 100, 1 - np.geomspace(0.15, 0.002, 40)]
_TICKS = {share / 100: f"{share}%" for share in range(0, 101, 20)}
_MOST_FOUND = 8


def wait(rho: float, ca2: float, cs2: float, s: int) -> Chart:
    system = System(s, ca2, cs2)
    exact, formula = study.exact_wait(system, rho), float(study.kingman_wait(system, rho))
    chart = Chart(
        "The wait shoots up as utilisation nears 100%",
        f"{count(s, 'server')}, mean service 1 min, "
        f"variability of arrivals cₐ² = {num(ca2)} and of service cₛ² = {num(cs2)}",
        _wait_point(system, rho, exact, formula),
        names_at_ends=False,
    )
    # A fixed frame lets the curve be seen to move. It grows only to keep the dots in view.
    top = max(20, 1.15 * exact, 1.15 * formula)
    panel = chart.panel(
        Axis("Utilisation ρ", range=(0, 1.01), ticks=_TICKS),
        Axis("Mean wait W<sub>q</sub> (min)", range=(0, top), switch=(1e-3, 1e3)),
    )
    loads = np.union1d(_LOADS, [rho])
    curve = np.where(loads == rho, exact, study.exact_curve(system, loads))
    panel.line(loads, curve, "Exact")
    panel.line(loads, study.kingman_wait(system, loads), "Kingman’s formula", "kingman")
    panel.vline(rho)
    panel.markers(rho, formula, "Kingman’s formula", "kingman", key="kingman:current", size=9)
    panel.markers(rho, exact, "Exact", "exact", key="exact:current", size=12)
    if exact > 1e-3:
        side = "above left" if rho > 0.3 else "above right"
        panel.label(rho, exact, f"Exact: {num(exact)} min", side, boxed=True)
    return chart


def _wait_point(system: System, rho: float, exact: float, formula: float) -> str:
    point = f"At {percent(rho)} utilisation the mean wait is **{size(exact, 'min')}**."
    if rho <= 0.98:
        busier = (1 + rho) / 2
        point += (
            f" Just {percent(busier / rho - 1)} more customers" if rho >= 0.7 else " More customers"
        )
        point += (
            f" would halve the idle time (ρ = {percent(busier)}) and raise the mean wait to "
            f"{size(study.exact_wait(system, busier), 'min')}."
        )
    if system.is_mg1:
        return (
            f"{point} Kingman’s formula, a quick estimate, is exact for one server with purely "
            "random arrivals, so the two curves coincide."
        )
    ratio = formula / exact
    if ratio > 100:
        miss = "over 100 times too long"
    elif ratio > 2:
        miss = f"{num(ratio, 2)} times the exact wait"
    else:
        miss = f"{percent(abs(ratio - 1), 2)} too {'long' if ratio > 1 else 'short'}"
    estimate = f"Kingman’s formula, a quick estimate, gives {num(formula)} min"
    return f"{point} At {percent(rho)} {estimate}, {miss}."


def sights(rho: float, smooth: float, bursty: float) -> Chart:
    variabilities = {"Smooth": smooth, "Poisson": 1, "Bursty": bursty}
    cases = {name: Sight.of(rho, ca2) for name, ca2 in variabilities.items()}
    calm, _, rough = cases.values()
    chart = Chart(
        "Poisson arrivals see the time average; others need not",
        f"One server, exponential service, ρ = {percent(rho)}; exact",
        f"In all three the server is busy {percent(rho)} of the time, and {percent(rho)} of "
        f"Poisson arrivals find it busy. If arrivals are smooth, "
        f"{who(calm.found_busy, 'them', 'do', 'does')}; if bursty, "
        f"{who(rough.found_busy, 'them', 'do', 'does')}. {_means('Smooth', calm)} "
        f"{_means('Bursty', rough)}",
        side_by_side=True,
    )
    n = np.arange(_MOST_FOUND + 1)
    top = 1.1 * max(1 - rho, *(1 - sight.found_busy for sight in cases.values()))
    for name, sight in cases.items():
        panel = chart.panel(
            Axis("Number in system n", whole=True),
            Axis("Share", range=(0, top), format=".0%" if top > 0.06 else ".1%"),
            title=f"{name}, cₐ² = {num(sight.ca2)}",
        )
        panel.bars(n, sight.over_time(_MOST_FOUND), "Share of time", Style("grey"), key="over_time")
        panel.bars(
            n, sight.found(_MOST_FOUND), "Share of arrivals who find n", series(0), key="on_arrival"
        )
    return chart


def _means(name: str, sight: Sight) -> str:
    found, average = apart(sight.mean_found, sight.mean_over_time)
    if sight.mean_found < 1e-4:
        return f"{name} arrivals find practically nobody, though the time average is {average}."
    return (
        f"The mean number that {name.lower()} arrivals find is {found}; over time it is {average}."
    )
