"""The build-up diagram, and the lag of the offered load."""

import math

import numpy as np
import pandas as pd

from qcore._util.progress import Progress
from qcore.charts.chart import Axis, Chart
from qcore.charts.formatting import num, percent, with_unit
from qcore.charts.style import Style, series
from qcore.pages.transient import study_demand as study
from qcore.pages.transient.study_demand import Stretch


def duration(time: float) -> str:
    return with_unit(60 * time, "min") if time < 1.5 else with_unit(time, "h")


def build_up(stretches: list[Stretch], start: int, words: str, progress: Progress) -> Chart:
    """Draw arrivals and departures so far, and the backlog. ``words`` describe the stretches."""
    fluid = study.fluid(stretches, start)
    until, backlog = float(fluid.times[-1]), fluid.backlog
    exact = study.exact_backlog(stretches, start, until, progress)
    chart = Chart(
        "The build-up of a backlog, and how it clears",
        words
        + f"; {num(start, 9)} at the start" * bool(start)
        + ". The fluid model is approximate.",
    )
    time = Axis("Time (hours)", range=(0, until))
    totals = chart.panel(time, Axis("Customers so far", zero=True), weight=1.7)
    line = chart.panel(time, Axis("Backlog", zero=True))
    totals.band(
        fluid.times, fluid.departed, fluid.arrived, "Backlog", Style("orange"), key="fluid:backlog"
    )
    totals.line(fluid.times, fluid.arrived, "Arrivals", series(0), key="arrivals")
    totals.line(fluid.times, fluid.departed, "Departures, fluid", series(1, "dash"), key="fluid")
    line.line(fluid.times, backlog, "Backlog, fluid", series(1, "dash"), key="fluid_backlog")
    if exact is None:
        chart.notes.append(
            "The exact mean is not drawn: this system is too large to solve quickly."
        )
    else:
        left = np.interp(exact.index, fluid.times, fluid.arrived) - exact
        totals.line(exact.index, left, "Departures, exact mean", Style("ink", width=2), key="exact")
        line.line(exact.index, exact, "Backlog, exact mean", key="exact_backlog")
        chart.subtitle += (
            " The exact means are for one server, with Poisson arrivals and exponential service."
        )
    chart.point = _fluid_verdict(chart, fluid)
    if exact is not None:
        chart.point += f" With randomness, the mean backlog peaks at {num(exact.max())}."
    return chart


def _fluid_verdict(chart: Chart, fluid: study.Fluid) -> str:
    """Mark the largest backlog and the longest wait, and say what they are."""
    peak, totals, look = int(fluid.backlog.argmax()), chart.panels[0], Style("purple", width=2.6)
    most, when = float(fluid.backlog[peak]), float(fluid.times[peak])
    if not most:
        return "In the fluid model no backlog forms, since arrivals never exceed the capacity."
    if fluid.cleared == math.inf:
        return (
            f"In the fluid model the backlog never clears: it is {num(fluid.backlog[-1])} after "
            f"{duration(fluid.times[-1])}, and there is no spare capacity to work it off."
        )
    came, level, wait = fluid.longest_wait()
    totals.line(
        [when, when],
        [fluid.departed[peak], fluid.arrived[peak]],
        "Largest backlog",
        look,
        key="fluid:largest",
    )
    totals.line([came, came + wait], [level, level], "Longest wait", look, key="fluid:longest")
    totals.label(when, fluid.departed[peak], f"Backlog {num(most)}", "below right", look)
    totals.label(
        came,
        level,
        f"Wait {duration(wait)}",
        "above left" if came > 0.15 * fluid.times[-1] else "above right",
        look,
    )
    chart.panels[1].vline(fluid.cleared, "Cleared")
    return (
        f"In the fluid model the backlog peaks at **{num(most)}**, the longest wait is "
        f"**{duration(wait)}**, and it has cleared after **{duration(fluid.cleared)}**."
    )


def _steps(frame: pd.DataFrame, column: str) -> tuple[np.ndarray, np.ndarray]:
    edges = frame.index.to_numpy()[:, None] + np.array([-0.5, 0.5]) * study.INTERVAL
    return edges.ravel(), frame[column].to_numpy().repeat(2)


def lag(service: float, swing: int, target: int, progress: Progress) -> Chart:
    frame = study.lag(service / 60, swing / 100, target / 100, progress)
    chart = Chart(
        "The work in hand lags behind the arrivals",
        f"λ = {study.MEAN_RATE} + {num(study.MEAN_RATE * swing / 100)} sin t an hour, exponential "
        f"service of {num(service)} min, half-hour intervals; at most {target}% should wait. "
        "Exact.",
    )
    time = Axis("Time t (hours)", range=(0, study.SHOWN * study.INTERVAL))
    loads = chart.panel(time, Axis("Servers"), weight=1.3)
    waits = chart.panel(time, Axis("Chance of waiting", range=(0, 1.03), format=".0%"))
    plans = {
        "each_interval": ("steady_load", "Arrival rate × service", "Plan for the arrival rate", 1),
        "offered_load": ("offered_load", "Offered load", "Plan for the offered load", 0),
    }
    for key, (load, followed, name, colour) in plans.items():
        loads.line(frame.index, frame[load], followed, series(colour, "dot", 2), key=f"{key}_curve")
        loads.line(*_steps(frame, f"{key}_servers"), name, series(colour), key=key)
        waits.line(*_steps(frame, f"{key}_waits"), name, series(colour), key=key)
    waits.line(time.range or (), [target / 100] * 2, "Target", "reference", key="target")
    late, height = study.lag_and_height(service / 60)
    ranges = [
        " to ".join(
            dict.fromkeys(percent(round(x, 2)) for x in frame[f"{key}_waits"].agg(["min", "max"]))
        )
        for key in plans
    ]
    chart.point = (
        f"The offered load peaks {duration(late)} after the arrivals, with {percent(height, 2)} of "
        "their swing. Staffed for the arrival rate, the chance of waiting in an interval is "
        f"{ranges[0]}. Staffed for the offered load, it is {ranges[1]}."
    )
    return chart
