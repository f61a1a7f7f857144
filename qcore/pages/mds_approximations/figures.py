"""Figures of the M/D/s study."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from qcore._util.arrays import Floats
from qcore.approx.formulas.formula import KEY
from qcore.charts.chart import Axis, Chart
from qcore.charts.formatting import NEGLIGIBLE, chance, count, listed, num, percent, size
from qcore.charts.style import Style, series
from qcore.pages.mds_approximations.study import METHODS
from qcore.pages.shared import simulated_markers
from qcore.pages.shared.grids import whole_numbers
from qcore.pages.shared.many_servers_figures import LOG_SERVERS, PERCENTS, SERVERS
from qcore.pages.shared.own_formula import error_colours
from qcore.pages.shared.simulated_waits import SimulatedWaits

LOAD = Axis("Utilisation ρ")
MEASURES = {
    "wait": (
        "Mean wait: the formulas against the exact answer",
        Axis("Wait W<sub>q</sub> (service times)", log=True, switch=True),
    ),
    "ratio": ("Wait with constant service ÷ wait with exponential", Axis("Wait ÷ M/M/s wait")),
    "count": (
        "Number in system: the formulas against the exact answer",
        Axis("Number in system L", zero=True, switch=True),
    ),
}
# Past these limits one curve would flatten all the others.
FLOOR, HIGHEST_RATIO, HIGHEST_ERROR = 1e-15, 1.5, 0.5
_INVALID = "your formula is negative, infinite or undefined"


def against_servers(frame: pd.DataFrame, measure: str, servers: int) -> Chart:
    subtitle = f"M/D/s, utilisation ρ = {frame['rho'].iloc[0]:g}"
    x = SERVERS if measure == "count" else LOG_SERVERS
    return _curves(frame, "servers", servers, x, measure, subtitle)


def against_load(frame: pd.DataFrame, measure: str, rho: float) -> Chart:
    subtitle = f"M/D/s, s = {count(frame['servers'].iloc[0], 'server')}"
    return _curves(frame, "rho", rho, replace(LOAD, range=(0, 1)), measure, subtitle)


def error_map(frame: pd.DataFrame, here: pd.DataFrame) -> Chart:
    """Draw a map of each formula's error, and mark the queue of ``here`` on it."""
    s, rho = here["servers"].iloc[0], here["rho"].iloc[0]
    chart = Chart(
        "Where each formula for the mean wait holds",
        "M/D/s, relative error against the exact wait",
        side_by_side=True,
    )
    loads, counts = frame["rho"].unique(), frame["servers"].unique()
    x = replace(LOAD, range=(loads[0] - 0.01, 1))
    y = replace(LOG_SERVERS, range=(0.8, 1.1 * counts[-1]), switch=False)
    worst = []
    maps = frame["wait_error"].to_numpy().reshape(-1, counts.size, loads.size)
    for key, errors in zip(here["method"][1:], maps[1:], strict=True):
        panel = chart.panel(x, y, title=_name(key))
        error_colours(panel, loads, counts, errors, key)
        name = f"s = {num(s)}, ρ = {rho:g}"
        panel.markers(
            [rho], [s], name, Style("paper", symbol="diamond"), key="current:halo", size=16
        )
        panel.markers([rho], [s], name, Style("ink", symbol="diamond"), key="current", size=11)
        misses = np.nan_to_num(abs(errors), nan=-1)
        worst.append(f"{_name(key)} {_judged(errors.flat[misses.argmax()], 0)}")
    if np.isnan(maps).any():
        chart.notes.append(f"Blank: {_INVALID}.")
    chart.point = f"{_verdict(here, 'wait')} At worst the map shows {listed(worst)}."
    return chart


def crommelin(shares: Mapping[float, Floats], servers: int, rho: float) -> Chart:
    """Draw the series' convergence. ``shares`` has partial sums ÷ exact wait, by utilisation."""
    chart = Chart(
        "Crommelin’s series reaches the exact wait, but slowly in heavy traffic",
        f"M/D/s, {count(servers, 'server')}",
        names_at_ends=False,
    )
    panel = chart.panel(
        Axis("Terms added", log=True, switch=True),
        Axis("Sum so far ÷ exact wait", range=(0, 1.08), ticks=PERCENTS),
    )
    here = shares[rho]
    terms = np.union1d(whole_numbers(1, here.size), np.arange(1, 11)).astype(int)
    panel.line(terms, np.ones(terms.size), "Exact")
    others = [load for load in shares if load != rho]
    for index, (load, dash) in enumerate(zip(others, ("dot", "dashdot", "longdash"), strict=False)):
        look = series(index + 2, dash, 1.6)
        panel.line(terms, shares[load][terms - 1], f"ρ = {load:g}", look, key=f"rho={load:g}")
    panel.line(
        terms, here[terms - 1], f"ρ = {rho:g} (your choice)", series(1, "dash", 3), key="current"
    )
    needed = int(np.searchsorted(here, 0.999)) + 1
    if needed == 1:
        outcome = "the first term alone is within 0.1% of the exact wait"
    else:
        first = percent(here[0], 4 if here[0] > 0.99 else 3)
        outcome = f"the first term gives {first} of the exact wait, and " + (
            f"it takes {num(needed, 4)} terms to come within 0.1%"
            if needed <= here.size
            else f"even {num(here.size)} terms give only {percent(here[-1], 4)}"
        )
    chart.point = f"With {count(servers, 'server')} at ρ = {rho:g} {outcome}."
    return chart


def assumed(frame: pd.DataFrame, servers: int, alpha: float) -> Chart:
    """Draw the number in system with a fixed α, as Lee (2024) does, above the number waiting."""
    chart = Chart(
        "Number in system and number waiting, with a fixed chance of waiting",
        f"M/D/s, utilisation ρ = {frame['rho'].iloc[0]:g}; the formulas fix α at {alpha:g}, "
        "as in Lee (2024)",
    )
    top = chart.panel(SERVERS, MEASURES["count"][1])
    bottom = chart.panel(SERVERS, Axis("Number waiting L<sub>q</sub>", zero=True, switch=True))
    for key in frame["method"].unique():
        name, rows = _name(key), frame[frame["method"] == key]
        top.line(rows["servers"], rows["count"], name, key)
        bottom.line(rows["servers"], rows["waiting"], name, key)
    here = _mark_slider(chart, frame, "servers", servers)
    exact, others = here.iloc[0], here.iloc[1:]
    values = [f"{num(row['waiting'])} by {_name(row['method'])}" for _, row in others.iterrows()]
    waiting = size(math.exp(exact["log_wait"]) * servers * exact["rho"])
    chart.point = (
        f"With {count(servers, 'server')} the fixed α puts the number waiting at "
        f"{listed(values)}; the exact number is {waiting}. The formulas are meant to use the "
        f"chance of waiting in M/M/s, which here is {chance(math.exp(exact['log_alpha']))}."
    )
    return chart


def add_simulation(
    chart: Chart, runs: SimulatedWaits, column: str, at: float, measure: str
) -> None:
    """Add simulated markers to both panels. ``measure`` is in ``MEASURES``, or is "assumed".

    Numbers of customers follow from the simulated wait by Little's law.
    """
    found = runs.found
    waits, offered = found[["wait", "low", "high"]], found["servers"] * found["rho"]
    counts, excess = (1 + waits).mul(offered, axis=0), 100 * waits.sub(found["exact"], axis=0)
    errors = excess.div(found["exact"], axis=0)
    tables = {
        "wait": (waits, errors),
        "ratio": (waits.div(found["mms"], axis=0), errors),
        "count": (counts, excess.div(1 + found["exact"], axis=0)),
        "assumed": (counts, waits.mul(offered, axis=0)),
    }[measure]
    for panel, table in zip(chart.panels, tables, strict=True):
        simulated_markers.mark(panel, found[column], table)
    if measure == "ratio" and len(found) and (limits := chart.panels[0].y.range):
        low, high = tables[0]["low"].min() - 0.02, tables[0]["high"].max() + 0.02
        y = chart.panels[0].y
        chart.panels[0].y = replace(y, range=(min(limits[0], low), max(limits[1], high)))
    if len(found) and chart.panels[1].y.range == (-1, 1):
        chart.panels[1].y = replace(chart.panels[1].y, range=None)
    simulated_markers.note(chart, runs)
    here = tables[measure == "assumed"][found[column] == at]
    lead = "puts the number waiting at" if measure == "assumed" else "gives"
    chart.point += (
        f" Simulation {lead} {simulated_markers.interval(*here.iloc[0])}."
        if len(here)
        else " Here waits are too rare or too erratic for a short simulation to measure."
    )


def _curves(
    frame: pd.DataFrame, column: str, slider: float, x: Axis, measure: str, subtitle: str
) -> Chart:
    """Draw a measure and its errors along ``column``, and describe them at the ``slider``."""
    title, y = MEASURES[measure]
    chart = Chart(title, subtitle)
    error = "count_error" if measure == "count" else "wait_error"
    methods, at, value, off = (
        frame[name].to_numpy() for name in ("method", column, measure, error)
    )
    error_axis, notes = Axis("Error (%)"), []
    if measure == "wait" and frame["wait"].min() < FLOOR:
        value = np.where(value >= FLOOR, value, np.nan)
        notes.append(f"Waits below {num(FLOOR)} are not drawn; their errors are.")
    if measure == "ratio":
        low, high = frame["ratio"].min(), max(1.05 * frame["ratio"].max(), 1.05)
        y = replace(y, range=(0.4 if low > 0.4 else 0, min(high, HIGHEST_RATIO)))
    if frame[error].isna().any():
        notes.append(f"A gap: {_INVALID}.")
    if (highest := frame[error].max()) > HIGHEST_ERROR:
        error_axis = replace(
            error_axis, range=(min(-58, 105 * frame[error].min()), 100 * HIGHEST_ERROR)
        )
        name = _name(frame["method"].iloc[int(frame[error].argmax())])
        notes.append(f"{name} runs off the scale: at worst it is {_judged(highest, 0)}.")
    elif frame[error].abs().max() < 1e-9:  # rounding is not an error of the formula
        error_axis = replace(error_axis, range=(-1, 1))
    chart.notes = [" ".join(notes)] if notes else []
    values, errors = chart.panel(x, y, weight=1.5), chart.panel(x, error_axis)
    errors.zero_line()
    for key in dict.fromkeys(methods):
        own = methods == key
        values.line(at[own], value[own], _name(key), key)
        if key != "exact":
            errors.line(at[own], 100 * off[own], _name(key), key)
    here = _mark_slider(chart, frame, column, slider)
    exact, name = here.iloc[0], "Exact, at the slider"
    if measure != "wait" or exact["wait"] >= FLOOR:
        values.markers([exact[column]], [exact[measure]], name, "exact", key="exact:current")
    chart.point = _verdict(here, measure)
    return chart


def _mark_slider(chart: Chart, frame: pd.DataFrame, column: str, at: float) -> pd.DataFrame:
    """Draw a vertical line at the slider's value, and return the rows there.

    The subtitle names the line, where no curve can cross the words.
    """
    if column == "rho" or at < frame[column].max():
        chart.subtitle += f"; the upright line marks {'ρ' if column == 'rho' else 's'} = {at:g}"
        for panel in chart.panels:
            panel.vline(at)
    return frame[frame[column] == at]


def _verdict(here: pd.DataFrame, measure: str) -> str:
    """Put in words the exact value for one queue, and each formula's error there."""
    exact = here.iloc[0]
    serving, ratio = 1 / (1 + exact["wait"]), num(exact["ratio"])
    value = {
        "wait": f"wait is {size(exact['wait'], 'service times')}",
        "ratio": f"wait is {'about' if ratio == '1' else f'{ratio} times'} that with "
        "exponential service",
        "count": f"number in system is {num(exact['count'], 5)}, of whom "
        f"{percent(serving) if serving < 1 - NEGLIGIBLE else 'practically all'} are in service",
    }[measure]
    errors = here["count_error" if measure == "count" else "wait_error"]
    alike: dict[str, list[str]] = {}
    for key, error in list(zip(here["method"], errors, strict=True))[1:]:
        alike.setdefault(_judged(error, exact["servers"]), []).append(_name(key))
    verdicts = [
        f"{listed(names)} {'is' if len(names) == 1 else 'are'} {verdict}"
        for verdict, names in alike.items()
    ]
    return (
        f"With {count(exact['servers'], 'server')} at ρ = {exact['rho']:g} the exact {value}. "
        f"{'; '.join(verdicts)}."
    )


def _judged(error: float, servers: float) -> str:
    """Put a relative error in words, such as "23% too high"."""
    if math.isnan(error):
        return "not valid"
    if abs(error) < 1e-5:
        return "exact" if servers == 1 and abs(error) < 1e-12 else "within 0.001%"
    if not -0.9 < error < 9:
        factor = 1 + error if error > 0 else 1 / max(1 + error, 1e-9)
        times = f"{num(factor, 2)} times" if factor < 1e6 else "over a million times"
        return f"{times} too {'high' if error > 0 else 'low'}"
    return f"{percent(abs(error), 2)} too {'high' if error > 0 else 'low'}"


def _name(key: str) -> str:
    return {"exact": "Exact", KEY: "Your formula"}.get(key) or METHODS[key].label
