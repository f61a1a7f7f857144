"""How a check by simulation is drawn and worded."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from qcore._util.arrays import floats
from qcore.charts.blocks import Remark
from qcore.charts.chart import Chart, Panel
from qcore.charts.formatting import apart, num, with_unit
from qcore.charts.style import Style
from qcore.errors import Message
from qcore.pages.shared.simulated_waits import SimulatedWaits
from qcore.results.estimates import Estimate

if TYPE_CHECKING:  # the simulator is slow to load
    from qcore.simulation import Simulation

SIMULATED = "Simulated, 95% interval"


def mark(
    panel: Panel,
    x: ArrayLike,
    found: pd.DataFrame | Estimate | ArrayLike,
    name: str = SIMULATED,
    style: str | Style = "simulated",
    top: float = np.inf,
    **look: Any,
) -> None:
    """Draw simulated values with their intervals, leaving out any value above ``top``.

    ``found`` holds value, low and high: as a frame's columns, an ``Estimate``, or three rows.
    """
    if isinstance(found, pd.DataFrame):
        found = (found[["value", "low", "high"]] if "value" in found else found).to_numpy().T
    rows = floats([found.value, found.low, found.high] if isinstance(found, Estimate) else found)
    if rows.size:
        value, low, high = np.where(rows[0] > top, np.nan, rows)
        panel.markers(x, value, name, style, low=low, high=high, **look)


def has_width(low: float, high: float) -> bool:
    """Return whether an interval says anything. One from a run in which nothing varied does not."""
    return high - low > 1e-9 * abs(high)


def interval(value: float, low: float, high: float, unit: str = "") -> str:
    """Return an estimate and its interval, with digits enough to tell the ends apart."""
    estimate = with_unit(value, unit)
    if not has_width(low, high):
        return f"{estimate} (no interval: the run shows no variation)"
    return f"{estimate} (95% interval {' to '.join(apart(low, high))})"


def wait_verdict(wait: Estimate, unit: str) -> str:
    """Return what a run says of the mean wait."""
    if wait.value == 0:
        return "Nobody waited in the **simulated** run, so it gives no interval for the mean wait."
    return f"The **simulated** mean wait is {interval(wait.value, wait.low, wait.high, unit)}."


def cautions(simulation: "Simulation", can_lengthen: bool) -> list[Remark]:
    """A run's warnings. The advice to simulate more is kept only where the page allows that."""
    own = {"lengthen": "{}"} if can_lengthen else {}
    return [Remark(Message(text).worded(str, own), "warning") for text in simulation.warnings]


def run_text(waits: SimulatedWaits) -> str:
    """Return the run length and seed, and why any marker is missing."""
    runs = f"{num(waits.customers / 1e6)} million customers a run, seed {waits.seed}"
    if waits.found.empty:
        return f"No simulated value: waits are too rare or too erratic for {runs}."
    missing = len(waits.found) < len(waits.frame)
    return f"Simulated: {runs}." + " No marker where waits are too rare or too erratic." * missing


def note(chart: Chart, waits: SimulatedWaits) -> None:
    chart.notes.append(run_text(waits))
