"""The errors of the GI/G/s approximations, with a slider through the load."""

import textwrap
from collections.abc import Mapping

import numpy as np
import pandas as pd

from qcore.charts.chart import Axis, Chart
from qcore.charts.formatting import size
from qcore.charts.scrub import scrubbed
from qcore.pages.gigs_interpolation.figures import ROUNDING, error_text
from qcore.pages.gigs_interpolation.study_exact import Point

_WIDEST = 0.5


def errors_across_loads(frames: Mapping[float, pd.DataFrame], point: Point) -> Chart:
    steps = []
    for rho, frame in frames.items():
        exact, methods = frame.iloc[0], frame.iloc[1:]
        closest = methods.iloc[int(methods["log_ratio"].abs().fillna(np.inf).argmin())]
        best = f"{closest['method']} is closest ({error_text(closest['log_ratio'])})"
        if ties := int((methods["log_ratio"].abs() < ROUNDING).sum()):
            best = f"{ties} formulas are exact" if ties > 1 else f"{closest['method']} is exact"
        chart = Chart(
            "Each formula’s error as the traffic grows heavy",
            f"{point.kendall}, cₐ² = {point.ca2:g}, cₛ² = {point.cs2:g}, ρ = {rho:g}; the exact "
            f"number waiting is {size(exact['queue_length'])}",
            f"At ρ = {rho:g}, {best}. Drag the slider under the figure to take ρ towards 1.",
            notes=["Bars stop at ±50%."],
        )
        names = {
            i: "<br>".join(textwrap.wrap(name.replace("–L", "– L"), 15))
            for i, name in enumerate(methods["method"])
        }
        panel = chart.panel(
            Axis(
                "Error against exact",
                range=(-0.75, 0.75),
                ticks={0: "0", -0.5: "−50%", -0.25: "−25%", 0.25: "+25%", 0.5: "+50%"},
            ),
            Axis(
                range=(len(names) - 0.4, -0.6), ticks={float(i): name for i, name in names.items()}
            ),
        )
        panel.vline(0, style="exact")
        for row, method in enumerate(methods.to_dict("records")):
            length = np.clip(method["error"], -_WIDEST, _WIDEST) if method["valid"] else 0
            text = error_text(method["log_ratio"]) if method["valid"] else "invalid"
            panel.spans(row, 0, length, method["method"], method["key"], text=[text], legend=False)
        steps.append((f"{rho:g}", chart))
    return scrubbed("Utilisation ρ", steps, len(steps) // 2)
