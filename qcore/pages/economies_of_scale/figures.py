"""Figures of the economies-of-scale study."""

import math
from collections.abc import Mapping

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
    DELAY,
    LOG_SERVERS,
    SERVERS,
    WAIT,
    band_chart,
)

# Below this nobody would call it waiting, and a log axis would flatten everything above.
FLOOR = 1e-15


def band(true: pd.DataFrame, assumed: pd.DataFrame | None) -> Chart:
    last = true.iloc[-1]
    chart = band_chart("Number in system as the pool grows", _subtitle(true), true, assumed)
    verdict = (
        "The whole band lies below the line n"
        if last["high"] < last["n"]
        else "The band still reaches the line n"
    )
    chart.point = (
        f"With {count(last['n'], 'server')} the system holds {num(last['mean'], 4)} ± "
        f"{num(3 * last['sigma'])} customers. {verdict}: "
        f"{who(last['alpha'], 'arrivals', 'wait', 'waits')}."
    )
    return chart


def count_law(law: pd.DataFrame, servers: int, rho: float) -> Chart:
    busy = math.exp(law["log_alpha"].iloc[0])
    everyone = "The one server is" if servers == 1 else f"All {num(servers)} servers are"
    often = how_often(busy)
    chart = Chart(
        "The count narrows, and draws away from the point where a queue starts",
        f"M/M/n, ρ = {rho:g}, n = {num(servers)}: {who(busy, 'arrivals', 'wait', 'waits')}, exact",
        f"{everyone} busy {often}."
        if busy >= NEGLIGIBLE
        else f"The {num(servers)} servers are {often} all busy.",
    )
    panel = chart.panel(
        Axis("Customers per server Q/n", range=(0, 2)), Axis("P(Q) ÷ its peak", range=(0, 1.1))
    )
    full = law[law["x"] >= 1]
    panel.band(full["x"], 0 * full["x"], full["height"], "Every server busy", Style("orange"))
    panel.line(law["x"], law["height"], "Exact", dots=servers <= 20)
    panel.vline(1, "Q = n")
    return chart


def slack(true: pd.DataFrame, assumed: pd.DataFrame | None) -> Chart:
    last = true.iloc[-1]
    chart = Chart("The slack n − E[Q] grows without bound", _subtitle(true))
    panel = chart.panel(SERVERS, Axis("Slack (servers)"))
    panel.zero_line()
    panel.line(true["n"], true["slack"], "Slack n − E[Q], exact")
    panel.line(true["n"], true["idle"], "Idle servers n(1 − ρ), exact", "limit")
    if assumed is not None:
        name = f"Assumed α = {assumed['alpha'].iloc[0]:.3g}, as in Lee (2024)"
        panel.line(assumed["n"], assumed["slack"], name, "assumed")
    chart.point = (
        f"At n = {num(last['n'])} the slack is {num(last['slack'])}, and on average "
        f"the number of idle servers is {num(last['idle'])}. The two differ by the number waiting, "
        f"which is {size(last['wait'] * last['n'] * last['rho'])}."
    )
    return chart


def waiting(true: pd.DataFrame, assumed: pd.DataFrame | None) -> Chart:
    first, last = true.iloc[0], true.iloc[-1]
    chart = Chart("Waiting falls away as the pool grows", _subtitle(true), side_by_side=True)
    for column, title in (("alpha", DELAY), ("wait", WAIT)):
        panel = chart.panel(LOG_SERVERS, Axis(title, log=True))
        panel.line(true["n"], _above_floor(true[column], chart), "Exact")
        if assumed is not None:
            name = f"Assumed α = {assumed['alpha'].iloc[0]:.3g}, as in Lee (2024)"
            panel.line(assumed["n"], assumed[column], name, "assumed")
    chart.point = (
        f"From 1 server to {num(last['n'])}, each as busy as before, the chance of waiting falls "
        f"from {chance(first['alpha'])} to {chance(last['alpha'])}, and the mean wait from "
        f"{size(first['wait'], 'service times')} to {size(last['wait'])}."
    )
    return chart


def loads(frames: Mapping[float, pd.DataFrame], alpha: float | None) -> Chart:
    """``alpha`` is the assumed delay probability, if the frames use one."""
    basis = "exact" if alpha is None else f"with assumed α = {alpha:g}, as in Lee (2024)"
    chart = Chart("The same growth at several utilisations", f"M/M/n, {basis}", side_by_side=True)
    left = chart.panel(SERVERS, Axis("E[Q] − n ± 3σ (customers)"))
    left.zero_line()
    delay = Axis(DELAY, range=(0, 1))
    right = chart.panel(LOG_SERVERS, delay if alpha is None else Axis(WAIT, log=True))
    dashes = ("solid", "dash", "dashdot", "dot", "longdash", "longdashdot")
    for index, (rho, frame) in enumerate(frames.items()):
        n, name, style = frame["n"], f"ρ = {rho:g}", series(index, dashes[index % len(dashes)])
        left.band(n, frame["low"] - n, frame["high"] - n, name, style, legend=False)
        left.line(n, -frame["slack"], name, style)
        right.line(n, frame["alpha" if alpha is None else "wait"], name, style)
    ends = [frame.iloc[-1] for frame in frames.values()]
    slacks = listed([f"{num(end['slack'])} at ρ = {end['rho']:g}" for end in ends])
    given = "" if alpha is None else " and the assumed α,"
    chart.point = f"With {count(ends[0]['n'], 'server')}{given} the slack n − E[Q] is {slacks}."
    return chart


def pooling(
    frame: pd.DataFrame, teams: int, team_size: int, rho: float, log_waits: tuple[float, float]
) -> Chart:
    separate, pooled = log_waits
    total = teams * team_size
    chart = Chart(
        "One shared line against separate lines",
        f"{teams} teams of {count(team_size, 'server')}, the same total demand, exact",
    )
    panel = chart.panel(Axis("Utilisation ρ"), Axis(WAIT, log=True))
    name = f"{teams} separate M/M/{team_size} queues"
    panel.line(frame["rho"], _above_floor(frame["separate"], chart), name, series(1, "dash"))
    panel.line(frame["rho"], _above_floor(frame["pooled"], chart), f"One pooled M/M/{total} queue")
    panel.vline(rho, f"ρ = {rho:g}")
    alone, shared = math.exp(separate), math.exp(pooled)
    if alone < NEGLIGIBLE:
        waits = "practically nobody waits, in separate lines or in one shared line"
    else:
        waits = (
            f"the mean wait is {size(alone, 'service times')} in separate lines and {size(shared)} "
            "in one shared line"
        ) + (f", {num(alone / shared)} times less" if shared >= NEGLIGIBLE else "")
    chart.point = f"At ρ = {rho:g} {waits}. Either way each server is busy {how_often(rho)}."
    return chart


def paper_table(frame: pd.DataFrame, table: str) -> Table:
    varies, symbol = ("assumed_alpha", "α") if table == "3-2" else ("rho", "ρ")
    columns: dict[str, list[str]] = {"Servers n": [num(n) for n in frame["n"].unique()]}
    for value, rows in frame.groupby(varies):
        columns[f"Paper {symbol}\N{NBSP}=\N{NBSP}{value}"] = [
            f"{mean:,.2f}" for mean in rows["assumed_mean"]
        ]
        if table == "3-3":
            columns[f"Exact ρ\N{NBSP}=\N{NBSP}{value}"] = [f"{mean:,.2f}" for mean in rows["mean"]]
    if table == "3-2":
        columns["Exact"] = [f"{mean:,.2f}" for mean in rows["mean"]]
        columns["Exact α"] = [from_log(value) for value in rows["log_alpha"]]
    fixed = "ρ = 0.9" if table == "3-2" else "α = 0.1"
    shift = (frame["assumed_mean"] - frame["mean"]).abs().max()
    return Table(
        f"Table {table} of Lee (2024): mean number in system E[Q]",
        f"M/M/n. “Paper” is recomputed with its assumed α; it fixes {fixed}.",
        pd.DataFrame(columns),
        f"Assuming α moves E[Q] by at most {num(shift)} "
        "customers, because nearly everyone is in service. It hides how rare waiting is: the exact "
        f"α falls to {chance(math.exp(frame['log_alpha'].min()))}.",
    )


def _subtitle(frame: pd.DataFrame) -> str:
    return f"M/M/n, utilisation ρ = {frame['rho'].iloc[0]:g}, n = 1 to {num(frame['n'].iloc[-1])}"


def _above_floor(values: pd.Series, chart: Chart) -> pd.Series:
    if (values < FLOOR).any():
        chart.notes = [f"Values below {num(FLOOR)} are not drawn."]
    return values.where(values >= FLOOR)
