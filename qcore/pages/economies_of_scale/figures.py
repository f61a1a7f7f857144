"""Figures of the economies-of-scale study."""

import math
from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from qcore.charts.blocks import Table
from qcore.charts.chart import Axis, Chart
from qcore.charts.formatting import (
    NEGLIGIBLE,
    chance,
    count,
    from_log,
    how_often,
    listed,
    num,
    size,
    who,
)
from qcore.charts.style import Style, series
from qcore.pages.shared.many_servers_figures import (
    CHANCE,
    LOG_SERVERS,
    PERCENTS,
    SERVERS,
    WAIT,
    band_chart,
    basis,
    fixed_name,
)

# Below this nobody would call it waiting, and a log axis would flatten everything above.
FLOOR = 1e-15


def band(true: pd.DataFrame, assumed: pd.DataFrame | None) -> Chart:
    last = true.iloc[-1]
    chart = band_chart("Number in system as the pool grows", _subtitle(true), true, assumed)
    verdict = (
        "Even the top of the band leaves servers idle"
        if last["high"] < last["s"]
        else "The band still reaches the number of servers"
    )
    chart.point = (
        f"With {count(last['s'], 'server')} the system holds {num(last['mean'], 4)} customers on "
        f"average, and seldom more than {num(last['high'], 4)}. {verdict}, and "
        f"{who(last['alpha'], 'arrivals', 'wait', 'waits')}."
    )
    return chart


def count_law(law: pd.DataFrame, servers: int, rho: float) -> Chart:
    busy = math.exp(law["log_alpha"].iloc[0])
    everyone = "The one server is" if servers == 1 else f"All {num(servers)} servers are"
    often = how_often(busy)
    chart = Chart(
        "In a larger pool, the number of customers per server varies less",
        f"M/M/s, ρ = {rho:g}, s = {num(servers)}: {who(busy, 'arrivals', 'wait', 'waits')}, exact",
        f"{everyone} busy {often}."
        if busy >= NEGLIGIBLE
        else f"The {num(servers)} servers are {often} all busy.",
    )
    panel = chart.panel(
        Axis("Customers in system per server, n/s", range=(0, 2)),
        Axis("Probability pₙ ÷ its peak", range=(0, 1.1)),
    )
    full = law[law["x"] >= 1]
    look = Style("orange")
    panel.band(full["x"], 0 * full["x"], full["height"], "Every server busy", look, key="all_busy")
    panel.line(law["x"], law["height"], "Exact", dots=servers <= 20)
    panel.vline(1, "n = s")
    return chart


def slack(true: pd.DataFrame, assumed: pd.DataFrame | None) -> Chart:
    last = true.iloc[-1]
    chart = Chart("The slack, servers less customers, grows with the pool", _subtitle(true))
    panel = chart.panel(SERVERS, Axis("Slack (servers)"))
    panel.zero_line()
    panel.line(true["s"], true["slack"], "Slack s − L", key="slack")
    panel.line(true["s"], true["idle"], "Idle servers", "limit", key="idle")
    if assumed is not None:
        panel.line(assumed["s"], assumed["slack"], fixed_name(assumed), "assumed")
    chart.point = (
        f"With {count(last['s'], 'server')} the mean number idle is {num(last['idle'])} and the "
        f"slack is {num(last['slack'])}. The two differ by the mean number waiting, which is "
        f"{size(last['wait'] * last['s'] * last['rho'], scale=1000)}."
    )
    return chart


def waiting(true: pd.DataFrame, assumed: pd.DataFrame | None) -> Chart:
    first, last = true.iloc[0], true.iloc[-1]
    chart = Chart("Waiting falls away as the pool grows", _subtitle(true), side_by_side=True)
    chart.names_at_ends = False
    drawn = true if assumed is None else pd.concat([true, assumed])
    axes = {
        "alpha": Axis(CHANCE, range=(0, 1.1), ticks=PERCENTS, switch=_log_range(drawn["alpha"])),
        "wait": Axis(WAIT, zero=True, switch=_log_range(drawn["wait"])),
    }
    for column, axis in axes.items():
        panel = chart.panel(LOG_SERVERS, axis)
        panel.line(true["s"], true[column], "Exact")
        if assumed is not None:
            panel.line(assumed["s"], assumed[column], fixed_name(assumed), "assumed")
    chart.panels[0].line(true["s"], true["rho"], "Utilisation ρ", "reference", key="utilization")
    chart.point = (
        f"From 1 server to {num(last['s'])}, each as busy as before, the chance of waiting falls "
        f"from {chance(first['alpha'])} to {chance(last['alpha'])}, and the mean wait from "
        f"{size(first['wait'], 'service times')} to {size(last['wait'])}."
    )
    return chart


def loads(frames: Mapping[float, pd.DataFrame], alpha: float | None) -> Chart:
    """Compare several utilisations. ``alpha`` is the fixed chance of waiting, if one is used."""
    title = "Busier servers need a larger pool before waiting fades"
    chart = Chart(title, f"M/M/s, {basis(alpha)}", side_by_side=True)
    left = chart.panel(replace(SERVERS, switch=False), Axis("L − s ± 3σ (customers)"))
    left.zero_line()
    chances = Axis(CHANCE, range=(0, 1), ticks=PERCENTS, switch=True)
    waits = Axis(WAIT, log=True, switch=True)
    right = chart.panel(LOG_SERVERS, chances if alpha is None else waits)
    dashes = ("solid", "dash", "dashdot", "dot", "longdash", "longdashdot")
    for index, (rho, frame) in enumerate(frames.items()):
        s, name, style = frame["s"], f"ρ = {rho:g}", series(index, dashes[index % len(dashes)])
        left.band(s, frame["low"] - s, frame["high"] - s, name, style, key=f"rho={rho:g}:band")
        left.line(s, -frame["slack"], name, style, key=f"rho={rho:g}")
        right.line(s, frame["alpha" if alpha is None else "wait"], name, style, key=f"rho={rho:g}")
    ends = [frame.iloc[-1] for frame in frames.values()]
    servers = count(ends[0]["s"], "server")
    if alpha is None:
        each = listed([f"{chance(end['alpha'])} at ρ = {end['rho']:g}" for end in ends])
        chart.point = f"With {servers} the chance of waiting is {each}."
    else:
        each = listed([f"{num(end['slack'])} at ρ = {end['rho']:g}" for end in ends])
        chart.point = f"With {servers} and α fixed at {alpha:g}, the slack s − L is {each}."
    return chart


def pooling(
    frame: pd.DataFrame, teams: int, team_size: int, rho: float, mean_waits: tuple[float, float]
) -> Chart:
    chart = Chart(
        "One shared line against separate lines",
        f"{teams} teams of {count(team_size, 'server')}, the same total demand; M/M/s, exact",
    )
    panel = chart.panel(Axis("Utilisation ρ"), Axis(WAIT, log=True, switch=True))
    name, look = f"{teams} separate lines", series(1, "dash")
    drawn = frame.where(frame >= FLOOR)
    if (frame < FLOOR).any(axis=None):
        chart.notes = [f"Values below {num(FLOOR)} are not drawn."]
    panel.line(frame["rho"], drawn["separate"], name, look, key="separate")
    panel.line(frame["rho"], drawn["pooled"], "One shared line", key="pooled")
    panel.vline(rho, f"ρ = {rho:g}")
    alone, shared = mean_waits
    if alone < NEGLIGIBLE:
        waits = "practically nobody waits, in separate lines or in one shared line"
    else:
        waits = (
            f"the mean wait is {size(alone, 'service times')} in separate lines and {size(shared)} "
            "in one shared line"
        ) + (f", shorter by a factor of {num(alone / shared)}" if shared >= NEGLIGIBLE else "")
    chart.point = f"At ρ = {rho:g} {waits}. Either way each server is busy {how_often(rho)}."
    return chart


def paper_table(frame: pd.DataFrame, table: str) -> Table:
    varies, symbol = ("assumed_alpha", "α") if table == "3-2" else ("rho", "ρ")
    columns: dict[str, list[str]] = {"Servers s": [num(s) for s in frame["s"].unique()]}
    for value, rows in frame.groupby(varies):
        columns[f"Lee {symbol}\N{NBSP}=\N{NBSP}{value}"] = [
            f"{mean:,.2f}" for mean in rows["assumed_mean"]
        ]
        if table == "3-3":
            columns[f"Exact ρ\N{NBSP}=\N{NBSP}{value}"] = [f"{mean:,.2f}" for mean in rows["mean"]]
    if table == "3-2":
        columns["Exact"] = [f"{mean:,.2f}" for mean in rows["mean"]]
        columns["Exact α"] = [from_log(value) for value in rows["log_alpha"]]
    fixed = "ρ = 0.9" if table == "3-2" else "α fixed at 0.1"
    shift = (frame["assumed_mean"] - frame["mean"]).abs().max()
    return Table(
        f"Table {table} of Lee (2024): mean number in system L",
        f"M/M/s with {fixed}. “Lee” is recomputed with that paper’s fixed chance of waiting α.",
        pd.DataFrame(columns),
        f"Fixing α moves L by at most {num(shift)} "
        "customers, because nearly everyone is in service. But it hides how rare waiting is: the "
        f"true chance of waiting falls to {chance(math.exp(frame['log_alpha'].min()))}.",
    )


def _subtitle(frame: pd.DataFrame) -> str:
    return f"M/M/s, utilisation ρ = {frame['rho'].iloc[0]:g}, exact"


def _log_range(values: pd.Series) -> tuple[float, float]:
    return max(values.min() / 2, FLOOR), 2 * values.max()
