"""Figures of the Halfin–Whitt study."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from qcore.charts.chart import Axis, Chart
from qcore.charts.formatting import chance, count, fraction, listed, num, percent, who, with_unit
from qcore.charts.style import Style, series, style_of
from qcore.pages.heavy_traffic.study_patience import BETAS
from qcore.pages.shared.many_servers_figures import (
    CHANCE,
    LOG_SERVERS,
    PERCENTS,
    SERVERS,
    SURPLUS,
    WAIT,
    band_chart,
    basis,
    draw_band,
)

REGIME = "M/M/s with ρ = 1 − β/√s"
PATIENCES = ("0.1", "1", "10", "0.25", "0.5", "2", "4")  # in the order of their colours


def utilisation(frame: pd.DataFrame) -> Chart:
    last = frame.iloc[-1]
    chart = Chart(
        "Utilisation nears 100%, yet the chance of waiting levels off",
        f"M/M/s with β√s spare servers, β = {last['beta']:g}, exact",
    )
    panel = chart.panel(
        LOG_SERVERS, Axis("Share of time, or of arrivals", range=(0, 1.02), ticks=PERCENTS)
    )
    dots = len(frame) < 10
    panel.line(
        frame["s"], frame["rho"], "Utilisation ρ", series(1, "dash"), key="utilization", dots=dots
    )
    panel.line(frame["s"], frame["alpha"], CHANCE, dots=dots)
    panel.line(frame["s"], frame["limit"], "Limit of α", "limit")
    chart.point = (
        f"With {count(last['s'], 'server')}, of which {num(last['idle'])} idle on average, the "
        f"utilisation is {percent(last['rho'])} and "
        f"{who(last['alpha'], 'arrivals', 'wait', 'waits')}. As the system grows, the utilisation "
        f"tends to 100% and the chance of waiting to {chance(last['limit'])}."
    )
    return chart


def band(true: pd.DataFrame, assumed: pd.DataFrame | None) -> Chart:
    first, last = true.iloc[0], true.iloc[-1]
    subtitle = f"{REGIME}, β = {last['beta']:g}, exact"
    chart = band_chart("Spare servers that keep pace with the swings", subtitle, true, assumed)
    if first["s"] > 2:
        chart.notes.append(
            f"The curves start at s = {num(first['s'])}, the first s with ρ above 0."
        )
    reach = "reaches" if last["high"] >= last["s"] else "stays below"
    chart.point = (
        f"With {count(last['s'], 'server')} the utilisation is {percent(last['rho'])}, and "
        f"{who(last['alpha'], 'arrivals', 'wait', 'waits')}. The band {reach} the number of "
        "servers. Its width and the spare servers both grow like √s."
    )
    return chart


def several_bands(
    frames: Mapping[float, pd.DataFrame], wanted: Sequence[float], alpha: float | None
) -> Chart:
    title = "More spare servers move the band away from a queue"
    chart = Chart(title, f"{REGIME}, {basis(alpha)}", side_by_side=True)
    lowest = min((frame["low"] - frame["s"]).min() for frame in frames.values())
    highest = max((frame["high"] - frame["s"]).max() for frame in frames.values())
    margin = 0.05 * (highest - lowest)
    axis = Axis(SURPLUS.title, range=(lowest - margin, max(highest, 0) + margin))
    for beta, frame in frames.items():
        panel = chart.panel(SERVERS, axis, title=f"β = {beta:g}")
        draw_band(panel, frame, less_servers=True)
    ends = [frame.iloc[-1] for frame in frames.values()]
    inside = [f"{end['beta']:g}" for end in ends if end["high"] >= end["s"]]
    which = f"β = {listed(inside)}" if inside else "none of these β"
    chart.point = (
        f"With {count(ends[0]['s'], 'server')} the band reaches the number of servers for {which}"
        f"{'' if alpha is None else f', if α is fixed at {alpha:g}'}. Any β above 0 keeps the "
        "queue stable; a larger β makes waiting rarer."
    )
    chart.notes = _left_out(frames, wanted)
    return chart


def convergence(frames: Mapping[float, pd.DataFrame], wanted: Sequence[float]) -> Chart:
    chart = Chart(
        "The chance of waiting settles to a limit for every β",
        f"{REGIME}, exact; the dotted lines are the limits",
    )
    lowest = min(frame["limit"].iloc[0] for frame in frames.values())
    view = (lowest / 30, 1.5) if lowest < 0.01 else None
    axis = Axis(CHANCE, log=bool(view), range=view, zero=True, switch=True)
    top = chart.panel(LOG_SERVERS, axis, weight=2)
    gap = chart.panel(LOG_SERVERS, Axis("Exact ÷ limit − 1", format=".0%"))
    gap.zero_line()
    for index, (beta, frame) in enumerate(frames.items()):
        s, name = frame["s"], f"β = {beta:g}"
        top.line(s, frame["alpha"], name, series(index), key=f"beta={beta:g}")
        top.line(s, frame["limit"], "Limit", Style("grey", "dot", 2), key=f"beta={beta:g}:limit")
        gap.line(s, frame["alpha"] / frame["limit"] - 1, name, series(index), key=f"beta={beta:g}")
    ends = [frame.iloc[-1] for frame in frames.values()]
    pairs = [_against_limit(end["alpha"], end["limit"], end["beta"]) for end in ends]
    chart.point = f"With {count(ends[0]['s'], 'server')} the chance of waiting is {listed(pairs)}."
    chart.notes = _left_out(frames, wanted)
    return chart


def _against_limit(exact: float, limit: float, beta: float) -> str:
    beside = "the same as its limit" if chance(exact) == chance(limit) else f"limit {chance(limit)}"
    return f"{chance(exact)} for β = {beta:g} ({beside})"


def regimes(frame: pd.DataFrame, beta: float) -> Chart:
    start = frame.iloc[0]
    chart = Chart(
        "Three rules for spare servers as a system grows",
        f"M/M/s, exact, all starting from s = {num(start['s'])} and ρ = {fraction(start['rho'])}",
        side_by_side=True,
    )
    delay = chart.panel(LOG_SERVERS, Axis(CHANCE, range=(0, 1.02), ticks=PERCENTS, switch=True))
    wait = chart.panel(LOG_SERVERS, Axis(WAIT, zero=True, switch=True))
    looks = {
        "fixed_rho": (f"QD: fixed ρ = {fraction(start['rho'])}", series(2, "dash")),
        "square_root": (f"QED: β√s spare, β = {beta:g}", style_of("exact")),
        "fixed_slack": (f"ED: always {num(start['idle'])} spare", series(1, "dashdot")),
    }
    ends = []
    for regime, (name, style) in looks.items():
        rows = frame[frame["regime"] == regime]
        delay.line(rows["s"], rows["alpha"], name, style, key=regime)
        wait.line(rows["s"], rows["wait"], name, style, key=regime)
        ends.append(chance(rows["alpha"].iloc[-1]))
    chart.point = (
        f"With {count(frame['s'].max(), 'server')} the chance of waiting is {ends[0]} at a fixed "
        f"utilisation (quality-driven, QD), {ends[1]} with β√s spare servers (quality and "
        f"efficiency driven, QED) and {ends[2]} with a fixed number spare (efficiency-driven, ED). "
        "As the system grows, the first tends to 0 and the last to 100%. Only square-root "
        "staffing settles in between."
    )
    return chart


def scaled_law(exact: pd.DataFrame, limit: pd.DataFrame, s: int, beta: float) -> Chart:
    chart = Chart(
        "The number in system: a bell curve with an exponential tail",
        f"{REGIME}, β = {beta:g}, s = {num(s)}",
    )
    axis = Axis(
        "Customers less servers, scaled: (n − s)/√s", range=(limit["x"].min(), limit["x"].max())
    )
    panel = chart.panel(axis, Axis("Density", range=(0, 1.4 * limit["density"].max())), weight=2.4)
    panel.line(exact["x"], exact["density"], "Exact", dots=len(exact) < 50)
    for side, key, name, style in (
        (limit["x"] <= 0, "normal_limit", "Limit: normal", style_of("limit")),
        (limit["x"] >= 0, "exponential_limit", "Limit: exponential", Style("orange", "dash")),
    ):
        panel.line(limit["x"][side], limit["density"][side], name, style, key=key)
    panel.vline(0, "A queue starts")
    chart.names_at_ends = False
    error = chart.panel(axis, Axis("Error in cdf"))
    error.zero_line()
    error.line(exact["x"], exact["cdf_gap"], "Gap", Style("blue"), key="error", legend=False)
    gap = exact["cdf_gap"].abs().max()
    chart.point = (
        f"With {count(s, 'server')} the limit gives the probability of n or fewer customers to "
        f"within {num(gap, 2)}, for each n drawn. In a large system, four times the servers "
        "halves this error."
    )
    return chart


def staffing(frame: pd.DataFrame, target: float) -> Chart:
    last, short = frame.iloc[-1], frame["rule"] - frame["exact"]
    chart = Chart(
        "The square-root rule, an approximation, against exact staffing",
        f"Fewest servers for a chance of waiting of at most {percent(target)}; "
        f"β = {num(last['beta'])}",
    )
    load = Axis("Offered load a (erlangs)", log=True, switch=True)
    spare = chart.panel(load, Axis("Spare servers s − a", zero=True, switch=True), weight=2.2)
    spare.line(frame["load"], frame["exact"] - frame["load"], "Exact, Erlang C")
    name = "Rule a + β√a"
    spare.line(
        frame["load"], frame["rule"] - frame["load"], name, Style("blue", "dash"), key="square_root"
    )
    limits = (min(short.min(), -1) - 0.5, max(short.max(), 0) + 0.5)
    error = chart.panel(load, Axis("Rule − exact (servers)", range=limits, whole=True))
    error.zero_line()
    error.markers(
        frame["load"], short, name, Style("blue"), key="square_root", size=5, legend=False
    )
    needed = "agrees" if short.iloc[-1] == 0 else f"asks for {num(last['exact'])}"
    worst = short.abs().max()
    record = f"never off by more than {count(worst, 'server')}" if worst else "always right"
    chart.point = (
        f"For a load of {with_unit(last['load'], 'erlangs')} the rule gives "
        f"{count(last['rule'], 'server')}, and then "
        f"{who(last['alpha'], 'arrivals', 'wait', 'waits')}; the exact calculation {needed}. "
        f"At the loads drawn the rule is {record}."
    )
    return chart


def patience(frames: Mapping[float, pd.DataFrame], servers: int) -> Chart:
    """Draw Erlang A and its limit against β for each mean patience, which may be infinite."""
    chart = Chart(
        "When customers give up: Erlang A beside its limit",
        f"M/M/s+M with s = a + β√a = {num(servers)}, for an offered load a. Solid curves are "
        "exact; dotted ones are approximate, from the limit of Garnett, Mandelbaum and Reiman "
        "(2002).",
        side_by_side=True,
        names_at_ends=False,
    )
    slack = Axis("Slack factor β", range=(BETAS[0], BETAS[-1]))
    panels = {
        "waits": chart.panel(slack, Axis(CHANCE, range=(0, 1.02), ticks=PERCENTS)),
        "leaves": chart.panel(slack, Axis("Chance of abandoning", zero=True, format=".3~p")),
    }
    for mean, frame in frames.items():
        endless = mean == math.inf
        name = "Endless (Erlang C)" if endless else f"Patience {mean:g} × service"
        look = style_of("exact") if endless else series(PATIENCES.index(f"{mean:g}"))
        for column, panel in list(panels.items())[: 1 if endless else 2]:
            key, dotted = f"patience={mean:g}", replace(look, dash="dot", width=2)
            panel.line(frame.index, frame[column], name, look, key=key)
            panel.line(frame.index, frame[f"{column}_limit"], "Limit", dotted, key=f"{key}:limit")
    shortest = min(frames)
    level = frames[shortest].loc[[0.0]].iloc[0]
    gap = max((frame["waits"] - frame["waits_limit"]).abs().max() for frame in frames.values())
    chart.point = (
        "At β = 0 no server is spare, and Erlang C has no steady state. With "
        f"{count(servers, 'server')} and a mean patience of "
        f"{with_unit(shortest, 'service times')}, {percent(level['waits'])} of arrivals then wait "
        f"and {percent(level['leaves'])} give up. The limits miss the chance of waiting by at most "
        f"{count(round(100 * gap, 2), 'percentage point')}."
    )
    return chart


def _left_out(frames: Mapping[float, pd.DataFrame], wanted: Sequence[float]) -> list[str]:
    missing = ", ".join(f"{beta:g}" for beta in wanted if beta not in frames)
    return [f"Not drawn: β = {missing}, which needs more than β² servers."] if missing else []
