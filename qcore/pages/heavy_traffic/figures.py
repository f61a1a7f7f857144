"""Figures of the Halfin–Whitt study."""

from collections.abc import Mapping, Sequence

import pandas as pd

from qcore.charts.chart import Axis, Chart
from qcore.charts.formatting import (
    chance,
    count,
    fraction,
    listed,
    num,
    percent,
    who,
    with_unit,
)
from qcore.charts.style import Style, series, style_of
from qcore.pages.shared.many_servers_figures import (
    DELAY,
    LOG_SERVERS,
    SERVERS,
    SURPLUS,
    WAIT,
    band_chart,
    draw_band,
)

REGIME = "M/M/n with ρ = 1 − k/√n"


def band(true: pd.DataFrame, assumed: pd.DataFrame | None) -> Chart:
    first, last = true.iloc[0], true.iloc[-1]
    subtitle = f"{REGIME}, k = {last['k']:g}, n = {num(first['n'])} to {num(last['n'])}"
    chart = band_chart("Spare servers that keep pace with the swings", subtitle, true, assumed)
    if first["n"] > 2:
        chart.notes.append(f"The curves start at n = {num(first['n'])}: n ≤ k² leaves no arrivals.")
    place = "inside the band" if last["high"] >= last["n"] else "above the band"
    chart.point = (
        f"With {count(last['n'], 'server')} the utilisation is {percent(last['rho'])}, and "
        f"{who(last['alpha'], 'arrivals', 'wait', 'waits')}; the limit is {chance(last['limit'])}. "
        f"The line n lies {place}, and both the band and the spare servers grow like √n."
    )
    return chart


def several_bands(
    frames: Mapping[float, pd.DataFrame], wanted: Sequence[float], alpha: float | None
) -> Chart:
    basis = "exact" if alpha is None else f"with assumed α = {alpha:g}, as in Lee (2024)"
    subtitle = f"{REGIME}, {basis}"
    chart = Chart("A larger k moves the band below the line n", subtitle, side_by_side=True)
    lowest = min((frame["low"] - frame["n"]).min() for frame in frames.values())
    highest = max((frame["high"] - frame["n"]).max() for frame in frames.values())
    margin = 0.05 * (highest - lowest)
    axis = Axis(SURPLUS.title, range=(lowest - margin, max(highest, 0) + margin))
    for k, frame in frames.items():
        panel = chart.panel(SERVERS, axis, title=f"k = {k:g}")
        draw_band(panel, frame, less_servers=True, basis="exact" if alpha is None else "assumed α")
    ends = [frame.iloc[-1] for frame in frames.values()]
    inside = [f"{end['k']:g}" for end in ends if end["high"] >= end["n"]]
    which = f"k = {listed(inside)}" if inside else "none of these k"
    chart.point = (
        f"At n = {num(ends[0]['n'])} the band reaches the line n for {which}"
        f"{'' if alpha is None else ', if α is as assumed'}. The delay probability has a limit for "
        "every k above 0; a larger k only makes waiting rarer."
    )
    return _note_impossible(chart, frames, wanted)


def convergence(frames: Mapping[float, pd.DataFrame], wanted: Sequence[float]) -> Chart:
    chart = Chart("The delay probability settles to a limit for every k", REGIME)
    lowest = min(frame["limit"].iloc[0] for frame in frames.values())
    view = (lowest / 30, 1.5) if lowest < 0.01 else None
    top = chart.panel(LOG_SERVERS, Axis(DELAY, log=bool(view), range=view, zero=True), weight=2)
    gap = chart.panel(LOG_SERVERS, Axis("Exact ÷ limit − 1", format=".0%"))
    gap.zero_line()
    for index, (k, frame) in enumerate(frames.items()):
        n, name = frame["n"], f"k = {k:g}, exact"
        top.line(n, frame["alpha"], name, series(index))
        top.line(n, frame["limit"], "Limit", Style("grey", "dot", 2))
        gap.line(n, frame["alpha"] / frame["limit"] - 1, name, series(index))
    ends = [frame.iloc[-1] for frame in frames.values()]
    pairs = [_against_limit(end["alpha"], end["limit"], end["k"]) for end in ends]
    chart.point = f"At n = {num(ends[0]['n'])} the exact delay probability is {listed(pairs)}."
    return _note_impossible(chart, frames, wanted)


def _against_limit(exact: float, limit: float, k: float) -> str:
    beside = "like its limit" if chance(exact) == chance(limit) else f"limit {chance(limit)}"
    return f"{chance(exact)} for k = {k:g} ({beside})"


def regimes(frame: pd.DataFrame, k: float) -> Chart:
    start = frame.iloc[0]
    chart = Chart(
        "Three ways to grow, three fates",
        f"M/M/n, exact, all starting from n = {num(start['n'])} and ρ = {fraction(start['rho'])}",
        side_by_side=True,
    )
    delay = chart.panel(LOG_SERVERS, Axis(DELAY, range=(0, 1.02)))
    wait = chart.panel(LOG_SERVERS, Axis(WAIT, zero=True))
    looks = {
        "fixed_rho": (f"Fixed ρ = {fraction(start['rho'])}", series(2, "dash")),
        "square_root": (f"Square-root slack, k = {k:g}", style_of("exact")),
        "fixed_slack": (f"Fixed slack of {num(start['idle'])}", series(1, "dashdot")),
    }
    ends = []
    for regime, (name, style) in looks.items():
        rows = frame[frame["regime"] == regime]
        delay.line(rows["n"], rows["alpha"], name, style)
        wait.line(rows["n"], rows["wait"], name, style)
        ends.append(chance(rows["alpha"].iloc[-1]))
    chart.point = (
        f"At n = {num(frame['n'].max())} the chance of waiting is {ends[0]} with fixed ρ, "
        f"{ends[1]} with square-root slack and {ends[2]} with fixed slack. As n grows the first "
        "tends to 0 and the last to 1; only square-root slack has a limit in between."
    )
    return chart


def scaled_law(exact: pd.DataFrame, limit: pd.DataFrame, n: int, k: float) -> Chart:
    chart = Chart(
        "The scaled count tends to a normal body and an exponential tail",
        f"{REGIME}, k = {k:g}, n = {num(n)}",
    )
    axis = Axis("Scaled count (Q − n)/√n", range=(limit["x"].min(), limit["x"].max()))
    panel = chart.panel(axis, Axis("Density", range=(0, 1.4 * limit["density"].max())), weight=2.4)
    panel.line(exact["x"], exact["density"], "Exact, √n·P(Q = q)", dots=len(exact) < 50)
    for side, name, style in (
        (limit["x"] <= 0, "Limit: normal, some servers idle", style_of("limit")),
        (limit["x"] >= 0, "Limit: exponential, a queue", Style("orange", "dash")),
    ):
        panel.line(limit["x"][side], limit["density"][side], name, style)
    panel.vline(0, "Q = n")
    error = chart.panel(axis, Axis("Error in cdf"))
    error.zero_line()
    error.line(exact["x"], exact["cdf_gap"], "Gap", Style("blue"), legend=False)
    gap = exact["cdf_gap"].abs().max()
    chart.point = (
        f"With {count(n, 'server')} the limit’s cdf is within {num(gap, 2)} of the exact one at the"
        " counts drawn. The gap shrinks like 1/√n."
    )
    return chart


def staffing(frame: pd.DataFrame, target: float) -> Chart:
    last, short = frame.iloc[-1], frame["rule"] - frame["exact"]
    chart = Chart(
        "Square-root staffing against exact Erlang C",
        f"Fewest servers with delay probability at most {target:g}; k = {num(last['k'])}",
    )
    load = Axis("Offered load a (erlangs)", log=True)
    spare = chart.panel(load, Axis("Spare servers n − a", zero=True), weight=2.2)
    spare.line(frame["load"], frame["exact"] - frame["load"], "Exact, Erlang C")
    name = "Square-root rule ⌈a + k√a⌉, approximate"
    spare.line(frame["load"], frame["rule"] - frame["load"], name, Style("blue", "dash"))
    limits = (min(short.min(), -1) - 0.5, max(short.max(), 0) + 0.5)
    error = chart.panel(load, Axis("Rule − exact (servers)", range=limits, whole=True))
    error.zero_line()
    error.markers(frame["load"], short, name, Style("blue"), size=5, legend=False)
    needed = "agrees" if short.iloc[-1] == 0 else f"asks for {num(last['exact'])}"
    worst = short.abs().max()
    record = f"never off by more than {count(worst, 'server')}" if worst else "always right"
    chart.point = (
        f"For {with_unit(last['load'], 'erlangs')} the rule gives {count(last['rule'], 'server')}, "
        f"with whom {who(last['alpha'], 'arrivals', 'wait', 'waits')}; exact Erlang C {needed}. "
        f"At the loads drawn the rule is {record}."
    )
    return chart


def _note_impossible(
    chart: Chart, frames: Mapping[float, pd.DataFrame], wanted: Sequence[float]
) -> Chart:
    if missing := [f"{k:g}" for k in wanted if k not in frames]:
        chart.notes.append(f"Not drawn: k = {', '.join(missing)}, since n ≤ k² leaves no arrivals.")
    return chart
