"""How a check by simulation is drawn and worded."""

import pandas as pd
from numpy.typing import ArrayLike

from qcore.charts.chart import Chart, Panel
from qcore.charts.formatting import num
from qcore.pages.shared.simulated_waits import SimulatedWaits

SIMULATED = "Simulated, 95% interval"


def mark(panel: Panel, x: ArrayLike, values: pd.DataFrame) -> None:
    """Markers from three columns: the estimate, and the low and high ends of its interval."""
    if len(values):
        value, low, high = values.to_numpy(dtype=float).T
        panel.markers(x, value, SIMULATED, "simulated", low=low, high=high)


def draw_estimates(panel: Panel, frame: pd.DataFrame, x: str) -> None:
    """``mark`` for a frame with the columns ``x``, value, low and high."""
    mark(panel, frame[x], frame[["value", "low", "high"]])


def interval(value: float, low: float, high: float) -> str:
    return f"{num(value)} (95% interval {num(low)} to {num(high)})"


def run_text(waits: SimulatedWaits) -> str:
    """The run length and seed, and why any marker is missing."""
    runs = f"{num(waits.customers / 1e6)} million customers a run, seed {waits.seed}"
    if waits.found.empty:
        return f"No simulated value: waits are too rare or too erratic for {runs}."
    missing = len(waits.found) < len(waits.frame)
    return f"Simulated: {runs}." + " No marker where waits are too rare or too erratic." * missing


def note(chart: Chart, waits: SimulatedWaits) -> None:
    chart.notes.append(run_text(waits))
