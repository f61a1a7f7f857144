"""The diagram of any chain: a circle for each state, and an arrow for each rate."""

import math
import textwrap
from collections.abc import Callable, Mapping
from itertools import groupby
from typing import Any

import numpy as np

from qcore.charts.chart import Axis, Chart
from qcore.charts.formatting import literal, num
from qcore.charts.style import Style

MOST_STATES, MOST_COLUMNS, MOST_ROWS = 12, 6, 3
_ALONG = np.linspace(0, 1, 25)[:, None]
_LOOKS = {"rising": Style("blue", width=1.8), "falling": Style("orange", width=1.8)}
_LOOKS["level"] = Style("muted", width=1.8)

Rates = Mapping[Any, Mapping[Any, float]]
Places = dict[Any, tuple[float, float]]


def in_columns(states: list[Any], count: Callable[[Any], float]) -> Places | None:
    """Place the states in a column for each count, unless that makes too many rows or columns."""
    columns = [list(own) for _, own in groupby(sorted(states, key=count), count)]
    if not 1 < len(columns) <= MOST_COLUMNS or max(map(len, columns)) > MOST_ROWS:
        return None
    return {
        state: (x, (len(column) - 1) / 2 - row)
        for x, column in enumerate(columns)
        for row, state in enumerate(column)
    }


def on_a_ring(states: list[Any]) -> Places:
    angles = math.pi * (1 - 2 * np.arange(len(states)) / len(states))
    radius = max(len(states) / 5, 0.6)
    return {
        s: (radius * math.cos(a), 0.6 * radius * math.sin(a))
        for s, a in zip(states, angles, strict=True)
    }


def draw(chart: Chart, rates: Rates, places: Places, shares: Mapping[Any, float] | None) -> None:
    """Draw the states that have a place, their ``shares`` of time, and the moves among them."""
    x, y = np.array(list(places.values())).T
    across = Axis(range=(x.min() - 0.45, x.max() + 0.45), hidden=True)
    room = max(0.45, 1 - np.ptp(y) / 2)
    panel = chart.panel(across, Axis(range=(y.min() - room, y.max() + room), hidden=True))
    paths: dict[str, list[np.ndarray]] = {kind: [] for kind in _LOOKS}
    for origin, start in places.items():
        for target, rate in rates[origin].items():
            if target in places and rate and target != origin:
                step = round(places[target][0] - start[0], 9)
                kind = "rising" if step > 0 else "falling" if step < 0 else "level"
                paths[kind].append(arc := _arc(start, places[target]))
                panel.label(arc[10, 0], arc[10, 1], num(rate), "centre", _LOOKS[kind], boxed=True)
    for kind, own in paths.items():
        if own:
            panel.arrows(own, 15, "Moves", _LOOKS[kind], key=kind)
    names = {
        state: textwrap.wrap(_name(state), 9, max_lines=2, placeholder="…") for state in places
    }
    size = 66 if max(map(len, names.values())) > 1 else 58
    for key, look in ("backing", Style("paper")), ("states", Style("ink", symbol="circle-open")):
        panel.markers(x, y, "State", look, key=key, size=size, legend=False)
    for state, lines in names.items():
        text = [f"<b>{literal(line)}</b>" for line in lines]
        panel.label(
            *places[state],
            "<br>".join(text + ([num(shares[state], 2)] if shares else [])),
            "centre",
        )


def _name(state: Any) -> str:
    return ", ".join(map(str, state)) if isinstance(state, tuple) else str(state)


def _arc(start: tuple[float, float], end: tuple[float, float]) -> np.ndarray:
    """Bend to the left, so that the way back runs on the other side."""
    first, step = np.array(start), np.array(end) - start
    bend = 0.3 if abs(step[0]) < 0.5 else 0.36 if not step[1] else 0.2
    left = bend * np.array([-step[1], step[0]]) / max(np.hypot(*step), 1) ** 0.3
    return np.asarray(first + _ALONG * step + 2 * _ALONG * (1 - _ALONG) * left)
