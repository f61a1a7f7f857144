"""Simulated estimates against exact values."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from qcore._util.progress import Progress
from qcore.analysis.evaluate import Evaluation, evaluate_if_possible
from qcore.charts.blocks import Block, Table
from qcore.charts.chart import Axis, Chart
from qcore.charts.formatting import apart, count, num, size, span, with_unit
from qcore.charts.style import Style, series
from qcore.model.kendall import DISCIPLINES
from qcore.model.queue import Queue
from qcore.pages.shared import answers
from qcore.pages.shared.law_input import family
from qcore.pages.shared.queue_figures import COUNT, SHARE_OF_TIME, WITHIN, measures
from qcore.pages.shared.queue_labels import axis_title, label
from qcore.pages.shared.simulated_markers import cautions, has_width, interval, mark, wait_verdict
from qcore.pages.simulation import study
from qcore.simulation import Estimate, run

WAIT = axis_title("mean_wait", "min")
_IN_SERVICE = {
    "time_in_service": "Mean time in service W − W<sub>q</sub> (min)",
    "number_in_service": "Mean number in service L − L<sub>q</sub> (customers)",
}
_RAREST = 1e-5  # the least share that the logarithmic axis of a tail shows


def stated(queue: Queue, run_details: str, rate: str = "") -> str:
    """Write a subtitle. ``rate`` replaces the words for a constant arrival rate."""
    parts = [
        rate or f"λ = {num(60 * queue.arrival_rate)} per hour",
        f"μ = {num(60 / queue.service.mean)} per hour",
    ]
    if queue.interarrival.scv != 1 or queue.service.scv != 1:
        laws = {"gaps with cₐ²": queue.interarrival, "service with cₛ²": queue.service}
        parts += [f"{family(law)} {words} = {num(law.scv)}" for words, law in laws.items()]
    if queue.patience:
        parts.append(f"mean patience {num(queue.patience.mean)} min")
    return f"{queue.kendall}: {', '.join(parts)}; {run_details}"


def _interval(estimate: Estimate) -> str:
    return interval(estimate.value, estimate.low, estimate.high, "min")


def _minutes(wait: float) -> str:
    return size(wait, "min") if wait else "0 min"


def _against(estimate: Estimate, answer: Evaluation | None) -> str:
    """Say what the formula gives, and whether that lies in the simulated interval."""
    if answer is None:
        return "No formula here covers this queue."
    truth = answer.get("mean_wait")
    if not has_width(estimate.low, estimate.high):
        return f"The {answer.basis} value is {_minutes(truth)}."
    if estimate.low <= truth <= estimate.high:
        return f"The {answer.basis} value, {_minutes(truth)}, lies inside the interval."
    end = estimate.low if truth < estimate.low else estimate.high
    side = ("just " if num(truth) == num(end) else "") + ("below" if truth < end else "above")
    return f"The {answer.basis} value, {_minutes(truth)}, lies {side} the interval."


def _rule_style(answer: Evaluation) -> str:
    return "recommended" if answer.why_not_exact else "exact"


def against_exact(
    values: Mapping[str, Any], customers: int, seed: int, progress: Progress
) -> list[Block]:
    queue = study.shop(**values)
    simulation = run(queue, customers, seed=seed, progress=progress)
    answer, wait = evaluate_if_possible(queue), simulation.mean_wait
    subtitle = stated(queue, f"{count(customers, 'customer')}, seed {seed}")
    point = f"{wait_verdict(wait, 'min')} {_against(wait, answer)}"
    chart = Chart("Simulated against exact", subtitle, point, side_by_side=True)
    left = chart.panel(COUNT, SHARE_OF_TIME, title="Number in system")
    right = chart.panel(Axis("Wait t (min)"), WITHIN, title="Wait")
    states, waits = answers.exact_states(answer), answers.exact_times(answer)
    for panel, x, y, exact, simulated in (
        (left, "n", "probability", states, answers.state_estimates(simulation, states)),
        (right, "t", "cdf", waits, answers.time_estimates(simulation, "wait", waits)),
    ):
        if exact is not None:
            panel.line(exact[x], exact[y], "Exact")
        mark(panel, simulated[x], simulated)
    unseen = answer is not None and answer.get("wait_probability") * study.LENGTHS[-1] < 1
    warnings = cautions(simulation, can_lengthen=customers < study.LENGTHS[-1] and not unseen)
    return [chart, *warnings, measures(queue, answer, simulation, "min")]


def convergence(values: Mapping[str, Any], customers: int, seed: int, progress: Progress) -> Chart:
    queue = study.shop(**values)
    frame, answer = study.convergence(queue, customers, seed, progress), evaluate_if_possible(queue)
    chart = Chart("The estimate settles as the run grows", stated(queue, f"seed {seed}"))
    last, n = frame.iloc[-1], frame["customers"]
    panel = chart.panel(
        Axis("Customers simulated", log=True, switch=True), Axis(WAIT, zero=True, switch=True)
    )
    trusted = frame["trusted"]
    low, high = (frame[end].where(trusted) for end in ("low", "high"))
    panel.band(n, low, high, "95% band", "simulated", key="simulated:band")
    if answer is not None:
        truth = np.full(len(n), answer.get("mean_wait"))
        panel.line(n, truth, answer.basis.capitalize(), _rule_style(answer), key=answer.basis)
    mark(panel, frame[trusted]["customers"], frame[trusted])
    if not trusted.all():
        early, look = frame[~trusted], Style("rose", symbol="circle-open")
        name = "Simulated, too short to trust"
        panel.markers(early["customers"], early["value"], name, look, key="too_short")
    final = Estimate(last["value"], last["low"], last["high"])
    advice = ""
    if has_width(final.low, final.high):
        halving = "Halving the band’s width takes about four times as many customers."
        advice = halving if last["trusted"] else "The run is still too short to trust."
    if final.value == 0:
        found = f"None of {num(last['customers'])} customers waited, so the run gives no interval."
    else:
        found = f"After {num(last['customers'])} customers the estimate is {_interval(final)}."
    chart.point = f"{found} {_against(final, answer)} {advice}".strip()
    return chart


def short_runs(values: Mapping[str, Any], runs: int, seed: int, progress: Progress) -> list[Block]:
    queue = study.shop(**values)
    frame, answer = study.short_runs(queue, runs, seed, progress), evaluate_if_possible(queue)
    printed = study.printed_runs(queue)
    subtitle = stated(queue, f"{runs:,} runs of each length, seed {seed}")
    chart = Chart("Short runs scatter widely", subtitle)
    by_length = dict(list(frame.groupby("customers")))
    ticks = {float(row): str(length) for row, length in enumerate(by_length)}
    panel = chart.panel(
        Axis(f"{WAIT} in one run", zero=True),
        Axis("Customers in a run", range=(2.6, -0.6), ticks=ticks),
    )
    ranges = []
    for row, (length, rows) in enumerate(by_length.items()):
        spread = (np.arange(len(rows)) * 0.618034 % 1 - 0.5) * 0.6
        name, look = "One simulated run", Style("rose", opacity=0.55)
        key = f"runs:customers={length!s}"
        panel.markers(rows["mean_wait"], row + spread, name, look, key=key, size=5, legend=True)
        low, high = rows["mean_wait"].quantile([0.025, 0.975])
        name, look = "95% of the runs", Style("rose", symbol="line-ns-open")
        key = f"range:customers={length!s}"
        panel.line([low, high], [row + 0.38] * 2, name, look, key=key, dots=True, legend=True)
        ranges.append(span(low, high, "min", 2) if high else "no wait at all")
    if answer is not None:
        truth = answer.get("mean_wait")
        name = f"Steady state, {answer.basis}"
        panel.line([truth] * 2, [-0.6, 2.6], name, _rule_style(answer), key=answer.basis)
    if printed is not None:
        name, look = "Printed in Šeda et al.", Style("blue", symbol="diamond")
        panel.markers(printed["mean_wait"], list(ticks), name, look, key="printed", size=14)
    sizes = list(ticks.values())
    chart.point = (
        f"With {sizes[0]} customers, 95% of runs give {ranges[0]} as the mean wait; with "
        f"{sizes[-1]} customers, {ranges[-1]}. Each run starts empty, so short runs also tend to "
        "fall below the long-run value."
        if frame["mean_wait"].any()
        else "Nobody waits in any of these runs, so there is no scatter to see."
    )
    table = []
    for key in frame.columns[1:]:
        for length, rows in by_length.items():
            low, high = rows[key].quantile([0.025, 0.975])
            cells = {"Measure": _IN_SERVICE.get(key) or axis_title(key, "min"), "Customers": length}
            if answer is not None:
                cells[f"Steady state, {answer.basis}"] = study.steady_value(answer, key)
            if printed is not None:
                cells["Printed run"] = printed[key][length]
            cells |= {"Simulated mean": rows[key].mean(), "95% of runs": span(low, high)}
            table.append(cells)
    title = "The runs in numbers"
    if printed is not None:
        title = "Table 1 of Šeda et al., beside many such runs"
    return [chart, Table(title, subtitle, pd.DataFrame(table))]


def disciplines(
    values: Mapping[str, Any], customers: int, seed: int, progress: Progress
) -> list[Block]:
    queue = study.shop(**values)
    results = study.disciplines(queue, customers, seed, progress)
    subtitle = stated(queue, f"the same {customers:,} customers, seed {seed}")
    chart = Chart("The order of service decides the longest waits", subtitle)
    far = {order: each.wait_quantile(0.99).value for order, each in results.items()}
    columns = {
        "Order": [DISCIPLINES[order].capitalize() for order in results],
        label("mean_wait"): [_interval(each.mean_wait) for each in results.values()],
        "Median (min)": [each.wait_quantile(0.5).value for each in results.values()],
        "1 in 100 waits over (min)": list(far.values()),
    }
    table = Table("Simulated waits by order of service", subtitle, pd.DataFrame(columns))
    if not min(far.values()):
        point = (
            "Fewer than 1 customer in 100 waits, so there is little to draw and the order of "
            "service hardly matters. Raise the arrivals, take servers away, or allow more waiting "
            "places."
        )
        return [replace(table, point=point)]
    t = np.linspace(0, max(far.values()), 21)
    panel = chart.panel(
        Axis("Wait t (min)"),
        Axis("Share who wait longer than t", log=True, format="~%", switch=True),
    )
    if (exact := answers.exact_times(evaluate_if_possible(queue))) is not None:
        panel.line(exact["t"], 1 - exact["cdf"], "First come, first served, exact")
    for index, (order, each) in enumerate(results.items()):
        name, cdf = DISCIPLINES[order].capitalize(), each.wait_cdf(t)
        tail = np.where(1 - cdf.value > 1e-3, 1 - cdf.value, np.nan)
        panel.line(t, tail, name, series(index, "dot", 1.2), key=f"{order.lower()}:line")
        found = np.array([tail, 1 - cdf.high, 1 - cdf.low])
        kept = np.isfinite(tail) & (1 - cdf.high >= _RAREST)
        mark(panel, t[kept], found[:, kept], name, series(index), key=order.lower())
    means = [each.mean_wait.value for each in results.values()]
    urgent, ordinary = (num(wait.value) for wait in results["PRI"].mean_wait_by_class)
    chart.notes.append("Simulated, with 95% intervals. By priority, 30% of customers are urgent.")
    in_turn, reverse = apart(far["FIFO"], far["LIFO"])
    tails = (
        f"1 in 100 waits over {in_turn} min, whether the first or the last to come is served first"
        if in_turn == reverse
        else f"1 in 100 waits over {in_turn} min if the first to come is served first, and over "
        f"{reverse} min if the last is"
    )
    chart.point = (
        f"Across the four orders the mean wait is {span(min(means), max(means), 'min')}; {tails}. "
        f"By priority, the urgent wait {urgent} min on average and the rest {ordinary} min."
    )
    return [chart, table]


def rush_hour(
    values: Mapping[str, Any], base: float, peak: float, length: int, seed: int, progress: Progress
) -> Chart:
    queue, rates, days = study.shop(base, **values), study.rush_rates(base, peak, length), 300
    frame = study.rush_hour(queue, rates, days, seed, progress)
    average = study.steady_claim(queue, rates.mean())
    capacity = values["servers"] * values["services"]
    spell, extreme = ("rush", "the peak") if peak >= base else ("lull", "its lowest")
    rate = f"λ = {base:g} per hour, {peak:g} at {extreme}"
    shape = f"a {spell} of {2 * length} min in all; " * (peak != base)
    subtitle = stated(queue, f"{shape}{days} days, seed {seed}", rate=rate)
    chart = Chart("A rush hour, against the steady-state formula", subtitle)
    hour = Axis("Hours since opening", range=(0, 10))
    top = chart.panel(
        hour, Axis("λ per hour", range=(0, 1.15 * max(frame["rate"].max(), capacity)))
    )
    look = Style("blue")
    top.line(frame["hour"], frame["rate"], "Arrival rate", look, key="arrival_rate", legend=False)
    top.hline(capacity, "The most the servers can handle")
    ceiling = 1.3 * max(frame["mean_wait_high"].max(), frame["formula"].min(), 1e-3)
    ceiling = max(ceiling, 1.1 * average.get("mean_wait")) if average else ceiling
    panel = chart.panel(hour, Axis(WAIT, range=(0, ceiling), switch=True), weight=2.2)
    name = "Steady state at that moment’s rate"
    panel.line(frame["hour"], frame["formula"], name, "limit", key="steady_state")
    claim = "has no answer"
    if average is not None:
        flat = np.full(len(frame), average.get("mean_wait"))
        name, look = "Steady state at the day’s mean rate", Style("green", "dash")
        panel.line(frame["hour"], flat, name, look, key="steady_state_at_mean_rate")
        claim = f"gives {_minutes(flat[0])}{' (approximate)' * (average.basis != 'exact')}"
    mark(panel, frame["hour"], frame[["mean_wait", "mean_wait_low", "mean_wait_high"]], size=6)
    if frame["formula"].isna().any():
        chart.notes.append("The dotted line breaks where it has no finite value, as in overload.")
    elif frame["formula"].max() > ceiling:
        chart.notes.append(f"The dotted line goes on up to {_minutes(frame['formula'].max())}.")
    worst = frame.iloc[int(np.nanargmax(frame["mean_wait"].fillna(0)))]
    overall = (frame["mean_wait"] * frame["arrivals"]).sum() / frame["arrivals"].sum()
    waits = (
        f"The simulated wait peaks at {num(worst['mean_wait'])} min, "
        f"{with_unit(worst['hour'], 'hours', 2)} after opening. Over the day it averages "
        f"{num(overall)} min"
        if overall > 0
        else "Nobody waits on any simulated day"
    )
    chart.point = f"{_rush(frame)} {waits}; the formula at the day’s mean rate {claim}."
    return chart


def _rush(frame: pd.DataFrame) -> str:
    """Say when the arrival rate peaks, or dips."""
    change = frame["rate"] - frame["rate"].iloc[-1]
    if not change.any():
        return "Arrivals are steady all day."
    hour = np.average(frame["hour"], weights=change.abs())
    turn = "peak" if change.sum() > 0 else "dip to their lowest"
    return f"Arrivals {turn} {with_unit(hour, 'hours', 2)} after opening."
