"""Figures that set the GI/G/s approximations against the exact queue length."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from qcore.approx.formulas.formula import KEY
from qcore.charts.blocks import Table
from qcore.charts.chart import Axis, Chart, Panel
from qcore.charts.formatting import NEGLIGIBLE, num, size, span
from qcore.charts.style import Style, style_of
from qcore.pages.gigs_interpolation.study.exact import Point
from qcore.pages.gigs_interpolation.study.interpolations import EXACT, Row
from qcore.pages.gigs_interpolation.study.simulated import NOT_RUN
from qcore.pages.shared import simulated_markers
from qcore.pages.shared.own_formula import ROUNDING, error_text
from qcore.pages.shared.simulated_waits import FEWEST_WAITS, SimulatedWaits, run_length

LENGTH = "Mean number waiting L<sub>q</sub>"
SYMBOLS = {"servers": "s", "rho": "ρ", "ca2": "cₐ²", "cs2": "cₛ²"}
TITLES = {
    "cs2": "Service variability cₛ²",
    "ca2": "Arrival variability cₐ²",
    "rho": "Utilisation ρ",
    "servers": "Servers s",
}
# A figure divides its simulated customers among at most about this many runs.
_MOST_RUNS = 12


def sweep(
    rows: list[Row], here: list[Row], point: Point, against: str, runs: SimulatedWaits | None
) -> Chart:
    chart = Chart("GI/G/s formulas against exact", _subtitle(point, against), side_by_side=True)
    chart.point = verdict(here, point)
    x = Axis(TITLES[against])
    if against == "servers":
        ticks = {float(s): str(s) for s in (1, 2, 5, 10, 20, 50, 100)}
        x = Axis(x.title, log=True, ticks=ticks, switch=True)
    for panel in _curves(chart, rows, against, x):
        panel.vline(getattr(point, against))
    if point.ca2 == 1 and against != "ca2" and any(row["key"] == "page" for row in rows):
        chart.notes = [" ".join([*chart.notes, "With Poisson arrivals several curves coincide."])]
    if runs:
        simulated_markers.note(chart, runs)
    return chart


def verdict(here: list[Row], point: Point) -> str:
    """Say which formulas are closest and furthest at the sliders' values."""
    exact, *methods = here
    advised = next(row for row in methods if row["key"] == "recommended")
    valid = [row for row in methods if row["valid"] and row is not advised and row["key"] != KEY]
    simulated, solved = _simulated(exact), not math.isnan(exact["error"])
    if not solved and not simulated:
        lengths = [row["queue_length"] for row in valid]
        between = span(min(lengths), max(lengths)) if max(lengths) >= NEGLIGIBLE else size(0)
        return (
            f"At {_values(point)} the exact answer is out of reach: it takes too long to compute. "
            f"By the approximations the number waiting is {between}. "
            f"{_own_verdict(methods)}{_offer(exact, lengths, point)}"
        )
    if solved:
        truth = f"the exact mean number waiting is {size(exact['queue_length'])}"
        truth += f", and simulation gives {simulated}. " if simulated else ". "
    else:
        truth = (
            "the exact answer is out of reach; the simulated mean number waiting "
            f"is {simulated}. Against that, "
        )
    best, worst = valid[0], valid[-1]
    ties = sum(abs(row["error"]) < ROUNDING for row in valid)
    closest = f"{best['method']} is closest ({error_text(best['log_ratio'])})"
    if ties > 1:
        closest = f"Here {ties} formulas are exact"
    elif ties:
        closest = f"{best['method']} is exact"
    if ties < len(valid) and worst is not best:
        closest += f" and {worst['method']} is furthest ({error_text(worst['log_ratio'])})"
    if not solved:
        _, low, high = exact["simulated"]
        if (inside := sum(low <= row["queue_length"] <= high for row in valid)) > 1:
            closest += f", but {inside} formulas lie inside the interval"
    if not advised["valid"]:
        own = "turns negative"
    elif abs(advised["error"]) < ROUNDING:
        own = "is exact"
    else:
        own = f"gives {size(advised['queue_length'])} ({error_text(advised['log_ratio'])})"
    advice = f"Kimura (1992) recommends New-I or New-II, depending on cₐ²; his choice here {own}."
    if yours := _own_verdict(methods):
        closest = f"{closest} among the published formulas" if ties <= 1 else closest
    return f"At {_values(point)} {truth}{closest}. {yours or advice}".strip()


def _own_verdict(methods: list[Row]) -> str:
    """Say what the visitor's formula gives, if there is one."""
    if (own := next((row for row in methods if row["key"] == KEY), None)) is None:
        return ""
    if not own["valid"]:
        return "**Your formula** is negative, infinite or undefined here. "
    if abs(own["error"]) < ROUNDING:
        return "**Your formula** is exact here. "
    error = "" if math.isnan(own["error"]) else f" ({error_text(own['log_ratio'])})"
    return f"**Your formula** gives {size(own['queue_length'])}{error}. "


def ranking(here: list[Row], point: Point, runs: SimulatedWaits | None) -> Table:
    exact, *methods = here
    solved, offered = not math.isnan(exact["error"]), point.servers * point.rho

    def line(row: Row, kind: str, error: str, needs: str) -> list[object]:
        length, gap = row["queue_length"], "out of reach" if row["valid"] else "invalid"
        shown = gap if math.isnan(length) else num(length, 4)
        return [row["method"], kind, shown, length / offered, error, needs]

    whole, versus = "the full distributions", "Error"
    lines = [line(exact, "exact", "", whole)]
    if simulated := _simulated(exact):
        length, versus = exact["simulated"][0], "Error" if solved else "Against simulation"
        error = error_text(math.log(length / exact["queue_length"])) if solved else ""
        lines.append(["Simulation", "simulated", simulated, length / offered, error, whole])
    for row in methods:
        needs = "Erlang C at most" if row["closed_form"] else "exact simpler queues"
        lines.append(line(row, "approximate", error_text(row["log_ratio"]), needs))
    columns = ["Method", "Kind", "Number waiting", "Wait (service times)", versus, "Needs"]
    subtitle = f"{point.kendall}, {_values(point, 'servers')}."
    if runs:
        subtitle += f" {simulated_markers.run_text(runs)}"
    if not all(row["valid"] for row in methods):
        subtitle += " “Invalid” means that the formula is negative, infinite or undefined."
    table = pd.DataFrame(lines, columns=columns)
    return Table("Every formula that applies", subtitle, table, verdict(here, point))


def combination(rows: list[Row], point: Point, runs: SimulatedWaits | None) -> Chart:
    title = "Two ways to combine two easier queues"
    chart = Chart(title, _subtitle(point, "cs2"), side_by_side=True)
    values, errors = _curves(chart, rows, "cs2", Axis(TITLES["cs2"]), log=False)
    at = {(row["key"], row["point"].cs2): row["queue_length"] for row in rows}
    constant, exponential = at[EXACT, 0], at[EXACT, 1]
    for cs2, name, symbol in ((0, "GI/D/s", "square-open"), (1, "GI/M/s", "diamond-open")):
        style = Style("ink", symbol=symbol)
        values.markers(cs2, at[EXACT, cs2], f"Exact {name}", style, key=f"cs2={cs2}", size=16)
    values.vline(point.cs2)
    errors.vline(point.cs2)
    linear, harmonic, exact = (at[key, point.cs2] for key in ("new_i", "new_ii", EXACT))
    if exponential < NEGLIGIBLE:
        inputs = "Practically nobody waits, with constant or with exponential service."
    else:
        inputs = (
            f"The mean number waiting is {size(constant)} with constant service and "
            f"{size(exponential)} with exponential service."
        )

    def gives(length: float) -> str:
        error = f" ({error_text(math.log(length / exact))})" if length > 0 and exact > 0 else ""
        return "turns negative" if np.isnan(length) else f"gives {size(length)}{error}"

    chart.point = (
        f"{inputs} New-I weights the two by {num(1 - point.cs2)} and {num(point.cs2)}, and "
        f"{gives(linear)}; New-II weights their reciprocals, and {gives(harmonic)}. "
        f"The exact value is {'out of reach' if np.isnan(exact) else size(exact)}."
    )
    row = next(row for row in rows if row["key"] == EXACT and row["point"] == point)
    if simulated := _simulated(row):
        chart.point += f" Simulation gives {simulated}."
    elif np.isnan(exact):
        chart.point += f" {_offer(row, [constant, exponential], point)}"
    if runs:
        simulated_markers.note(chart, runs)
    return chart


def _simulated(row: Row) -> str:
    """Return the simulated number waiting with its interval, or nothing if the row has none."""
    value, low, high = row.get("simulated", NOT_RUN)
    return "" if math.isnan(value) else simulated_markers.interval(value, low, high)


def _offer(row: Row, lengths: Sequence[float], point: Point) -> str:
    """Advise on simulation, for a queue with neither an exact value nor a simulated one.

    ``lengths`` are estimates of the number waiting, from which follows roughly how many wait.
    """
    if "simulated" in row:
        return "Waits here are too rare or too erratic for a short simulation to measure."
    if np.median(lengths) * (1 - point.rho) / point.rho < FEWEST_WAITS / run_length(_MOST_RUNS):
        return "Waits this rare would need a very long simulation."
    return "Turn on “Check by simulation” to judge the formulas against a simulated value."


def _curves(
    chart: Chart, rows: list[Row], against: str, x: Axis, log: bool | None = None
) -> tuple[Panel, Panel]:
    """Add a panel of values and a panel of errors, with notes on whatever is not drawn."""
    keys, names, valid, length, error = (
        np.array([row[name] for row in rows])
        for name in ("key", "method", "valid", "queue_length", "error")
    )
    at = np.array([getattr(row["point"], against) for row in rows])
    exact = keys == EXACT
    solved = np.isfinite(error[exact])
    runs = np.array([row.get("simulated", NOT_RUN) for row in rows if row["key"] == EXACT])
    ran = ~np.isnan(runs[:, 0])
    standing_in = ran & ~solved
    judged = solved | standing_in
    sparse, remarks, title = bool(judged.any() and not judged.all()), [], "Error against exact"
    if not solved.any():
        remarks.append("Exact is out of reach: it would take too long to compute.")
    elif not solved.all():
        places = ", ".join(f"{value:g}" for value in at[exact][~solved])
        remarks.append(f"Exact is out of reach at {SYMBOLS[against]} = {places}.")
    if standing_in.any():
        title += ", or else simulation"
        title = title if solved.any() else "Difference from simulation"
    elif not solved.any():
        title = "Difference from New-I (not from exact)"
        error = length / length[keys == "new_i"][np.searchsorted(at[exact], at)] - 1
    runs, truth = runs[ran], length[exact][ran]
    misses = runs / np.where(np.isnan(truth), runs[:, 0], truth)[:, None] - 1
    trusted = np.r_[exact | (keys == "new_i"), np.ones(len(runs), bool)]
    y = _length_axis(np.r_[length, runs[:, 2]], trusted, log)
    error_axis = _error_axis(np.r_[error, misses.ravel()])
    values = chart.panel(x, replace(y, switch=True), title="Queue length")
    errors = chart.panel(x, error_axis, title=title)
    values.line(at[exact], length[exact], "Exact", dots=True, legend=bool(solved.any()))
    # Errors exist only where exact was tried; a pole between two such points is a gap too.
    compared = np.isin(at, at[exact]) | ~valid
    for key in dict.fromkeys(keys[valid & ~exact].tolist()):
        own = keys == key
        name, style, kept = str(names[own][0]), style_of(key), own & compared
        values.line(at[own], length[own], name, style, key=key)
        errors.line(
            at[kept], error[kept], name, replace(style, symbol="diamond-open"), key=key, dots=sparse
        )
    errors.zero_line()
    values.markers(at[exact], length[exact], "Exact", "exact", key="exact:points", size=7)
    simulated_markers.mark(values, at[exact][ran], runs.T)
    simulated_markers.mark(errors, at[exact][ran], misses.T)
    if broken := list(dict.fromkeys(names[~valid])):
        remarks.append(f"Not drawn where negative or undefined: {', '.join(broken)}.")
    if y.range or np.nanmax(error) > 1:
        remarks.append("Some curves run off the scale.")
    chart.notes = [" ".join(remarks)] if remarks else []
    return values, errors


def _length_axis(lengths: np.ndarray, trusted: np.ndarray, log: bool | None) -> Axis:
    """Scale the axis to the ``trusted`` values, so that a formula near its pole flattens none."""
    steady = lengths[trusted & (lengths > 0)]
    low, high = steady.min(), steady.max()
    top = np.nanmax(lengths)
    if log is None and high > 30 * low:
        wild = top > 1e3 * high or lengths[lengths > 0].min() < low / 1e3
        return Axis(LENGTH, log=True, range=(low / 1e3, min(top, 1e3 * high) * 2) if wild else None)
    return Axis(LENGTH, zero=True, range=(0, 2 * high) if top > 2 * high else None)


def _error_axis(errors: np.ndarray) -> Axis:
    """Return an axis for relative errors, cut off at +100%."""
    low, high = np.nanmin(errors, initial=0), np.nanmax(errors, initial=0)
    limits = (min(low, -0.1) - 0.05, 1.0) if high > 1 else None
    if high - low < ROUNDING:
        limits = (-0.01, 0.01)
    return Axis("Relative difference", format=".2~p", range=limits)


def _values(point: Point, without: str = "") -> str:
    named = point._asdict().items()
    return ", ".join(f"{SYMBOLS[name]} = {value:g}" for name, value in named if name != without)


def _subtitle(point: Point, against: str) -> str:
    return f"{_values(point, against)}; phase-type times"
