"""Simulated estimates against exact values."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from qcore.charts.blocks import Table
from qcore.charts.chart import Axis, Chart
from qcore.charts.formatting import num
from qcore.charts.style import Style, series
from qcore.errors import NotAvailableError
from qcore.kendall import DISCIPLINES
from qcore.pages.shared.answers import Answer
from qcore.pages.shared.queue_figures import COUNT, SHARE_OF_TIME, WITHIN
from qcore.pages.shared.queue_labels import axis_title, label
from qcore.pages.shared.simulated_markers import SIMULATED, draw_estimates
from qcore.simulation import Estimate, Simulation

WAIT = axis_title("mean_wait", "min")


def _interval(estimate: Estimate) -> str:
    return f"{num(estimate.value)} min (95% interval {num(estimate.low)} to {num(estimate.high)})"


def _against(estimate: Estimate, answer: Answer | None) -> str:
    if answer is None:
        return "No formula here covers this queue, so simulation is the answer."
    truth = answer.get("mean_wait")
    place = "inside" if estimate.low <= truth <= estimate.high else "outside"
    return f"The {answer.basis} value, {num(truth)} min, lies {place} it."


def _rule_style(answer: Answer) -> str:
    return "recommended" if answer.why_not_exact else "exact"


def distributions(
    simulated: tuple[pd.DataFrame, pd.DataFrame],
    exact: tuple[pd.DataFrame | None, pd.DataFrame | None],
    wait: Estimate,
    answer: Answer | None,
    subtitle: str,
) -> Chart:
    """Each pair is the states and the waits."""
    chart = Chart("Simulated against exact", subtitle, side_by_side=True)
    states = chart.panel(COUNT, SHARE_OF_TIME, title="Number in system")
    waits = chart.panel(Axis("Wait t (min)"), WITHIN, title="Wait")
    if exact[0] is not None:
        states.line(exact[0]["n"], exact[0]["probability"], "Exact")
    if exact[1] is not None:
        waits.line(exact[1]["t"], exact[1]["cdf"], "Exact")
    draw_estimates(states, simulated[0], "n")
    draw_estimates(waits, simulated[1], "t")
    chart.point = f"The simulated mean wait is {_interval(wait)}. {_against(wait, answer)}"
    return chart


def convergence(frame: pd.DataFrame, answer: Answer | None, subtitle: str) -> Chart:
    chart = Chart("The estimate settles as the run grows", subtitle)
    last, n = frame.iloc[-1], frame["customers"]
    top = 1.15 * max(frame["value"].max(), frame["high"].median(), 1.5 * last["value"], 1e-9)
    panel = chart.panel(Axis("Customers simulated", log=True), Axis(WAIT, range=(0, top)))
    trusted = frame["trusted"]
    low, high = (frame[end].where(trusted) for end in ("low", "high"))
    panel.band(n, low, high, "95% band", "simulated", legend=False)
    if answer is not None:
        truth = np.full(len(n), answer.get("mean_wait"))
        panel.line(n, truth, answer.basis.capitalize(), _rule_style(answer))
    draw_estimates(panel, frame[trusted], "customers")
    if not trusted.all():
        early, look = frame[~trusted], Style("rose", symbol="circle-open")
        panel.markers(early["customers"], early["value"], "Simulated, too short to trust", look)
    final = Estimate(last["value"], last["low"], last["high"])
    chart.point = (
        f"After {num(last['customers'])} customers the estimate is {_interval(final)}. "
        f"{_against(final, answer)} Halving the band takes four times the customers."
    )
    return chart


def short_runs(
    frame: pd.DataFrame, printed: pd.DataFrame | None, answer: Answer | None, subtitle: str
) -> list[Chart | Table]:
    chart = Chart("Short runs scatter widely", subtitle)
    runs = dict(list(frame.groupby("customers")))
    ticks = {float(row): str(size) for row, size in enumerate(runs)}
    panel = chart.panel(
        Axis(f"{WAIT} in one run", zero=True),
        Axis("Customers in a run", range=(2.6, -0.6), ticks=ticks),
    )
    ranges = []
    for row, rows in enumerate(runs.values()):
        spread = (np.arange(len(rows)) * 0.618034 % 1 - 0.5) * 0.6
        panel.markers(
            rows["mean_wait"],
            row + spread,
            "One simulated run",
            Style("rose", opacity=0.55),
            size=5,
        )
        low, high = rows["mean_wait"].quantile([0.025, 0.975])
        panel.line(
            [low, high],
            [row + 0.38] * 2,
            "95% of the runs",
            Style("rose", symbol="line-ns-open"),
            dots=True,
        )
        ranges.append(f"{num(low, 2)} to {num(high, 2)} min")
    if answer is not None:
        truth = answer.get("mean_wait")
        panel.line([truth] * 2, [-0.6, 2.6], f"Steady state, {answer.basis}", _rule_style(answer))
    if printed is not None:
        panel.markers(
            printed["mean_wait"],
            list(ticks),
            "Printed in Šeda et al.",
            Style("blue", symbol="diamond"),
            size=14,
        )
    chart.point = (
        f"With 50 customers, 95% of runs give {ranges[0]}; with 500, {ranges[-1]}. Each run "
        "starts empty, which also pulls short runs below the steady state."
    )
    rows_ = []
    for key in frame.columns[1:]:
        for size, rows in runs.items():
            low, high = rows[key].quantile([0.025, 0.975])
            cells = {"Measure": axis_title(key, "min"), "Customers": size}
            if answer is not None:
                cells[f"Steady state, {answer.basis}"] = answer.get(key)
            if printed is not None:
                cells["Printed run"] = printed[key][size]
            simulated = {
                "Simulated mean": rows[key].mean(),
                "95% of runs": f"{num(low)} to {num(high)}",
            }
            rows_.append(cells | simulated)
    title = "The runs in figures" if printed is None else "Table 1 of Šeda et al., and its scatter"
    return [chart, Table(title, subtitle, pd.DataFrame(rows_))]


def disciplines(
    results: Mapping[str, Simulation], exact: pd.DataFrame | None, subtitle: str
) -> list[Chart | Table]:
    chart = Chart("The order of service shapes the tail of the wait", subtitle)
    far = {order: run.wait_quantile(0.99).value for order, run in results.items()}
    if not max(far.values()):
        raise NotAvailableError(
            "Fewer than 1 customer in 100 waits, so the order of service hardly matters. "
            "Raise the arrivals, or take servers away."
        )
    t = np.linspace(0, max(far.values()), 21)
    panel = chart.panel(
        Axis("Wait t (min)"),
        Axis("Share who wait longer than t", log=True, range=(7e-4, 1.2), format="~%"),
    )
    if exact is not None:
        panel.line(exact["t"], 1 - exact["cdf"], "First come, first served, exact")
    rows = []
    for index, (order, run) in enumerate(results.items()):
        name, cdf = DISCIPLINES[order].capitalize(), run.wait_cdf(t)
        tail = np.where(1 - cdf.value > 1e-3, 1 - cdf.value, np.nan)
        panel.line(t, tail, name, series(index, "dot", 1.2), legend=False)
        panel.markers(
            t, tail, name, series(index), low=np.maximum(1 - cdf.high, 1e-4), high=1 - cdf.low
        )
        median = run.wait_quantile(0.5).value
        rows.append((name, _interval(run.mean_wait), median, far[order]))
    means = [run.mean_wait.value for run in results.values()]
    urgent, ordinary = (num(wait.value) for wait in results["PRI"].mean_wait_by_class)
    chart.notes.append("Simulated, with 95% intervals. By priority, 30% of customers are urgent.")
    chart.point = (
        f"The mean wait is {num(min(means))} to {num(max(means))} min across the four orders. But 1"
        f" in 100 waits over {num(far['FIFO'])} min in turn, and over {num(far['LIFO'])} min when"
        f" the last comes first. By priority, the urgent wait {urgent} min and the rest {ordinary}."
    )
    columns = ["Order", label("mean_wait"), "Median (min)", "99% point (min)"]
    return [
        chart,
        Table("Simulated waits by order of service", subtitle, pd.DataFrame(rows, columns=columns)),
    ]


def rush_hour(frame: pd.DataFrame, capacity: float, average: Answer | None, subtitle: str) -> Chart:
    chart = Chart("A rush hour, against the steady-state formula", subtitle)
    hour = Axis("Hours since opening", range=(0, 10))
    top = chart.panel(
        hour, Axis("λ per hour", range=(0, 1.15 * max(frame["rate"].max(), capacity)))
    )
    top.line(frame["hour"], frame["rate"], "Arrival rate", Style("blue"), legend=False)
    top.hline(capacity, "What the servers can do")
    ceiling = 1.3 * max(frame["mean_wait_high"].max(), frame["formula"].min(), 1e-3)
    panel = chart.panel(hour, Axis(WAIT, range=(0, ceiling)), weight=2.2)
    panel.line(frame["hour"], frame["formula"], "Steady state at that moment’s rate", "limit")
    claim = "has no answer"
    if average is not None:
        flat = np.full(len(frame), average.get("mean_wait"))
        panel.line(
            frame["hour"], flat, "Steady state at the day’s mean rate", Style("green", "dash")
        )
        claim = f"claims {'about ' if average.why_not_exact else ''}{num(flat[0])} min"
    low, high = frame["mean_wait_low"], frame["mean_wait_high"]
    panel.markers(frame["hour"], frame["mean_wait"], SIMULATED, low=low, high=high, size=6)
    if frame["formula"].isna().any():
        chart.notes.append(
            "The dotted line has a gap where the formula has no answer, as in overload."
        )
    worst = frame.iloc[int(np.nanargmax(frame["mean_wait"].fillna(0)))]
    overall = (frame["mean_wait"] * frame["arrivals"]).sum() / frame["arrivals"].sum()
    chart.point = (
        f"The simulated wait peaks at {num(worst['mean_wait'])} min, {num(worst['hour'], 2)} hours "
        f"in; arrivals peak at 3.5. Over the day it averages {num(overall)} min, where the formula "
        f"at the mean rate {claim}."
    )
    return chart
