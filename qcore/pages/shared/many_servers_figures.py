"""The axes and the band that the two pages on many servers share."""

import pandas as pd

from qcore.charts.chart import Axis, Chart, Panel
from qcore.charts.style import Style

SERVERS = Axis("Servers n", whole=True)
LOG_SERVERS = Axis("Servers n", log=True)
CUSTOMERS = Axis("Customers in system", zero=True)
SURPLUS = Axis("Q − n (customers)")
DELAY = "Delay probability α"
WAIT = "Mean wait W<sub>q</sub> (service times)"


def draw_band(panel: Panel, frame: pd.DataFrame, less_servers: bool, basis: str = "exact") -> None:
    """E[Q] ± 3σ and the line n, or all three less n, where the gap is easier to see."""
    n = frame["n"]
    shift = n if less_servers else 0
    panel.band(n, frame["low"] - shift, frame["high"] - shift, f"E[Q] ± 3σ, {basis}", Style("blue"))
    panel.line(n, n - shift, "All servers busy, Q = n", "reference")
    panel.line(n, frame["mean"] - shift, f"E[Q], {basis}")


def band_chart(
    title: str, subtitle: str, true: pd.DataFrame, assumed: pd.DataFrame | None
) -> Chart:
    """The band as the paper draws it, above the same with n taken off."""
    chart = Chart(title, subtitle)
    for axis, relative in ((CUSTOMERS, False), (SURPLUS, True)):
        panel = chart.panel(SERVERS, axis, weight=1 if relative else 1.4)
        draw_band(panel, true, relative)
        if assumed is not None:
            name = f"Assumed α = {assumed['alpha'].iloc[0]:.3g}, as in Lee (2024)"
            shift = assumed["n"] if relative else 0
            panel.line(assumed["n"], assumed["mean"] - shift, name, "assumed")
            for edge in ("low", "high"):
                panel.line(assumed["n"], assumed[edge] - shift, name, Style("orange", "dash", 1.2))
    return chart
