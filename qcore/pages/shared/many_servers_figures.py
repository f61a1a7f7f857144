"""The axes and the band that the two pages on many servers share."""

import pandas as pd

from qcore.charts.chart import Axis, Chart, Panel
from qcore.charts.style import Style

SERVERS = Axis("Servers s", whole=True, switch=True)
LOG_SERVERS = Axis("Servers s", log=True, switch=True)
CUSTOMERS = Axis("Number in system n", zero=True)
SURPLUS = Axis("n − s (customers)")
CHANCE = "Chance of waiting α"
WAIT = "Mean wait W<sub>q</sub> (service times)"
BAND_READING = (
    "The number in system n has mean L and standard deviation σ, and is nearly always "
    "inside the band. Customers queue when n is above the number of servers s. "
    "The axis n − s makes that easier to see: above zero there is a queue."
)
# Ticks, and not a format, because a log scale would then round its small values to 0%.
PERCENTS = {share / 100: f"{share}%" for share in range(0, 101, 25)}


def basis(alpha: float | None) -> str:
    """Say, for a subtitle, whether the curves are exact or rest on a fixed ``alpha``."""
    return "exact" if alpha is None else f"approximate: α fixed at {alpha:g}, as in Lee (2024)"


def fixed_name(assumed: pd.DataFrame) -> str:
    """Return the name of a curve that rests on a fixed chance of waiting."""
    return f"α fixed at {assumed['alpha'].iloc[0]:.3g} (Lee)"


def draw_band(panel: Panel, frame: pd.DataFrame, less_servers: bool) -> None:
    """Draw L, the band L ± 3σ and the line s. ``less_servers`` subtracts s from all three."""
    s = frame["s"]
    shift = s if less_servers else 0
    name, look = "Usual range, L ± 3σ", Style("blue")
    panel.band(s, frame["low"] - shift, frame["high"] - shift, name, look, key="band")
    panel.line(s, s - shift, "Servers s", "reference", key="servers")
    panel.line(s, frame["mean"] - shift, "Mean number L", key="mean")


def band_chart(
    title: str, subtitle: str, true: pd.DataFrame, assumed: pd.DataFrame | None
) -> Chart:
    """Draw the band as Lee (2024) does, above the same with s subtracted."""
    chart = Chart(title, subtitle)
    for axis, relative in ((CUSTOMERS, False), (SURPLUS, True)):
        panel = chart.panel(SERVERS, axis, weight=1 if relative else 1.4)
        draw_band(panel, true, relative)
        if assumed is not None:
            name = fixed_name(assumed)
            shift = assumed["s"] if relative else 0
            panel.line(assumed["s"], assumed["mean"] - shift, name, "assumed")
            for edge in ("low", "high"):
                look = Style("orange", "dash", 1.2)
                panel.line(assumed["s"], assumed[edge] - shift, name, look, key=f"assumed:{edge}")
    return chart
