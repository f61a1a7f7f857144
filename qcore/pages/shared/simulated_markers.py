"""How a check by simulation is drawn and worded."""

import pandas as pd
from numpy.typing import ArrayLike

from qcore.figures.chart import Chart, Panel
from qcore.figures.words import num
from qcore.studies.witness import Witness

NAME = "Simulated, 95% interval"


def mark(panel: Panel, x: ArrayLike, values: pd.DataFrame) -> None:
    """Markers from three columns: the estimate, and the low and high ends of its interval."""
    if len(values):
        value, low, high = values.to_numpy(dtype=float).T
        panel.markers(x, value, NAME, "simulated", low=low, high=high)


def interval(value: float, low: float, high: float) -> str:
    return f"{num(value)} (95% interval {num(low)} to {num(high)})"


def run_text(witness: Witness) -> str:
    """The run length and seed, and why any marker is missing."""
    runs = f"{num(witness.customers / 1e6)} million customers a run, seed {witness.seed}"
    if witness.found.empty:
        return f"No simulated value: waits are too rare or too erratic for {runs}."
    missing = len(witness.found) < len(witness.frame)
    return f"Simulated: {runs}." + " No marker where waits are too rare or too erratic." * missing


def note(chart: Chart, witness: Witness) -> None:
    chart.notes.append(run_text(witness))
