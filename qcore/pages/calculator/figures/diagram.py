"""The state-transition diagram of a birth–death chain."""

import math
from collections.abc import Callable

import numpy as np
import pandas as pd

from qcore.charts.chart import Axis, Chart, Panel
from qcore.charts.formatting import num
from qcore.charts.style import Style
from qcore.model.queue import Queue

_UP, _DOWN = Style("blue", symbol="triangle-right"), Style("orange", symbol="triangle-left")


def rate_symbols(queue: Queue, n: int) -> tuple[str, str]:
    """Write the birth and death rates of state n in symbols, such as 2μ."""

    def times(factor: int, symbol: str) -> str:
        return {0: "", 1: symbol}.get(factor, f"{factor}{symbol}")

    busy, sources = int(min(n, queue.servers)), queue.population - n if queue.population else 1
    leaving = times(busy, "μ"), times(n - busy if queue.patience else 0, "θ")
    return times(sources, "λ"), "+".join(filter(None, leaving))


def indexed(n: int) -> tuple[str, str]:
    """Write the rates of state n as λₙ and μₙ, for a chain with arbitrary rates."""
    return f"λ<sub>{n}</sub>", f"μ<sub>{n}</sub>"


def diagram(
    frame: pd.DataFrame, symbols: Callable[[int], tuple[str, str]], subtitle: str, per: str
) -> Chart:
    """Draw the chain. ``frame`` has a row for each position, which is NaN for omitted states."""
    chart = Chart("The states and the rates between them", subtitle)
    slots = list(frame.to_dict("records"))
    names = {float(i): "…" if math.isnan(s["n"]) else num(s["n"]) for i, s in enumerate(slots)}
    steady = frame["p"].notna().any()
    x = Axis("Number in system n", range=(-0.5, len(slots) - 0.5), ticks=names, hidden=True)
    panel = chart.panel(x, Axis(range=(-1.25, 1.05), hidden=True))
    drawn = frame.dropna(subset="n")
    for index, slot in enumerate(slots):
        panel.label(index, 0, f"<b>{names[index]}</b>", "centre")
        if math.isnan(slot["n"]):
            continue
        n = int(slot["n"])
        up, down = symbols(n)
        if slot["up"] > 0 and index + 1 < len(slots):
            _arc(panel, index, 1, f"{up}<br>{num(slot['up'])}", per, n)
        if slot["down"] > 0 and index > 0:
            _arc(panel, index - 1, -1, f"{down}<br>{num(slot['down'])}", per, n)
        if steady:
            panel.label(index, -1.05, f"p<sub>{slot['n']:.0f}</sub><br>{num(slot['p'])}", "centre")
    size = max(38, 9 * max(map(len, names.values())))
    node = Style("ink", symbol="circle-open")
    panel.markers(
        drawn.index, np.zeros(len(drawn)), "State", node, key="states", size=size, legend=False
    )
    chart.point = (
        f"In the long run steps to the right and to the left are equally frequent: "
        f"p₀ × {num(slots[0]['up'])} = "
        f"p₁ × {num(slots[1]['down'])}, and so on along the chain. That fixes the exact shares of "
        "time in the bottom row."
        if steady and len(slots) > 1
        else "No long-run shares of time are shown, because the queue does not settle."
    )
    return chart


def _arc(panel: Panel, left: int, side: int, text: str, per: str, n: int) -> None:
    """Draw a transition out of state ``n``, between the positions ``left`` and ``left + 1``.

    ``side`` is 1 for an arrival, drawn above the states, and −1 for a departure, drawn below.
    """
    name = f"Arrivals {per}" if side > 0 else f"Departures {per}"
    key = f"arrivals:n={n}" if side > 0 else f"departures:n={n}"
    style, along = _UP if side > 0 else _DOWN, np.linspace(0, 1, 17)
    height = side * (0.16 + 0.22 * np.sin(np.pi * along))
    panel.line(left + 0.1 + 0.8 * along, height, name, style, key=key, legend=True)
    panel.markers(left + 0.5, side * 0.38, name, style, key=f"{key}:head", size=13)
    panel.label(left + 0.5, side * 0.44, text, "above" if side > 0 else "below", style)
