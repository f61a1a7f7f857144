"""The build-up diagram, and the lag of the offered load."""

import math

import numpy as np
import pandas as pd

from qcore._util.progress import Progress
from qcore.charts.chart import Axis, Chart
from qcore.charts.formatting import count, num, percent, with_unit
from qcore.charts.style import Style, series
from qcore.errors import InvalidInputError
from qcore.lessons.controls import Values
from qcore.lessons.grids import Column, TableInput
from qcore.pages.transient import study_demand as study
from qcore.pages.transient.study_demand import Stretch

RATES = TableInput(
    "rates",
    "Table of rates",
    "1,40,60;2,90,60;1,70,90;2,30,60",
    (
        Column("hours", "Hours", "number", low=0.001, high=10_000),
        Column("arrivals", "Arrivals per hour", "number", high=1e9),
        Column("capacity", "Capacity per hour", "number", high=1e9),
    ),
    most=48,
    help="One row for each stretch of time, in order. The last goes on until its backlog is gone.",
    when=lambda values: values["source"] == "table",
)


def _hours(time: float) -> str:
    return with_unit(60 * time, "min") if time < 1.5 else with_unit(time, "h")


def _stretches(values: Values) -> tuple[list[Stretch], str]:
    """Return the stretches at the chosen size, and their words for a subtitle."""
    size = values["size"]
    if values["source"] == "table":
        rows = [Stretch(**row) for row in RATES.rows(values["rates"])]
        if not rows:
            raise InvalidInputError("“Table of rates” is empty.", "Add a row, or use the sliders")
        words = f"Rates from a table of {count(len(rows), 'row')}" + f", times {size}" * (size > 1)
    else:
        usual, rush, length, capacity = (
            values[key] for key in ("usual", "rush", "length", "capacity")
        )
        rows = [
            Stretch(1, usual, capacity),
            Stretch(length, rush, capacity),
            Stretch(1, usual, capacity),
        ]
        words = (
            f"{num(size * usual, 6)} arrivals an hour, and {num(size * rush, 6)} in a rush of "
            f"{_hours(length)}; capacity {num(size * capacity, 6)} an hour"
        )
    return [Stretch(hours, size * a, size * c) for hours, a, c in rows], words


def build_up(values: Values, progress: Progress) -> Chart:
    stretches, words = _stretches(values)
    start = values["backlog"] * values["size"]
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
            f"{_hours(fluid.times[-1])}, and there is no spare capacity to work it off."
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
        f"Wait {_hours(wait)}",
        "above left" if came > 0.15 * fluid.times[-1] else "above right",
        look,
    )
    chart.panels[1].vline(fluid.cleared, "Cleared")
    return (
        f"In the fluid model the backlog peaks at **{num(most)}**, the longest wait is "
        f"**{_hours(wait)}**, and it has cleared after **{_hours(fluid.cleared)}**."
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
        f"The offered load peaks {_hours(late)} after the arrivals, with {percent(height, 2)} of "
        "their swing. Staffed for the arrival rate, the chance of waiting in an interval is "
        f"{ranges[0]}. Staffed for the offered load, it is {ranges[1]}."
    )
    return chart
