"""The errors of the GI/G/s approximations at one point, as bars."""

import textwrap

import numpy as np

from qcore.approx.formulas.formula import KEY
from qcore.approx.registry import METHODS
from qcore.charts.chart import Axis, Chart
from qcore.charts.formatting import size
from qcore.pages.gigs_interpolation.figures.comparisons import verdict
from qcore.pages.gigs_interpolation.study.exact import Point
from qcore.pages.gigs_interpolation.study.interpolations import EXACT, Row
from qcore.pages.shared.own_formula import error_text

_WIDEST = 0.5
_BREAKABLE = {"kraemer_langenbach_belz": "Krämer– Langenbach-Belz"}  # a tick wraps at spaces


def error_bars(ranked: list[Row], point: Point) -> Chart:
    """Draw each formula's error as a bar, in a fixed order, so that a drag moves only the bars."""
    rows = {row["key"]: row for row in ranked}
    methods = [rows[key] for key in (*METHODS, KEY) if key in rows and key != "recommended"]
    chart = Chart(
        "Each formula’s error",
        f"{point.kendall}, cₐ² = {point.ca2:g}, cₛ² = {point.cs2:g}, ρ = {point.rho:g}; the exact "
        f"number waiting is {size(rows[EXACT]['queue_length'])}",
        verdict(ranked, point),
    )
    if any(abs(method["error"]) > _WIDEST for method in methods):
        chart.notes.append("Bars stop at ±50%.")
    names = {
        float(i): "<br>".join(textwrap.wrap(_BREAKABLE.get(row["key"]) or row["method"], 15))
        for i, row in enumerate(methods)
    }
    panel = chart.panel(
        Axis(
            "Error against exact",
            range=(-0.75, 0.75),
            ticks={0: "0", -0.5: "−50%", -0.25: "−25%", 0.25: "+25%", 0.5: "+50%"},
        ),
        Axis(range=(len(names) - 0.4, -0.6), ticks=names),
    )
    panel.vline(0, style="exact")
    for row, method in enumerate(methods):
        length = np.clip(method["error"], -_WIDEST, _WIDEST) if method["valid"] else 0
        text = error_text(method["log_ratio"]) if method["valid"] else "invalid"
        panel.spans(row, 0, length, method["method"], method["key"], text=[text], legend=False)
    return chart
