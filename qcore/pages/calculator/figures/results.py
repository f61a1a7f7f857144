"""Figures and tables of the calculator."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from qcore.analysis.evaluate import Evaluation
from qcore.charts.blocks import Table, Tiles
from qcore.charts.chart import Axis, Chart
from qcore.charts.formatting import (
    NEGLIGIBLE,
    NOTHING,
    fraction,
    how_often,
    num,
    percent,
    who,
)
from qcore.charts.style import Style, series, style_of
from qcore.distributions.kinds import is_exponential
from qcore.exact.markov.family import can_wait
from qcore.model.features import SCHEDULED_ORDERS
from qcore.model.queue import Queue
from qcore.model.stated import StatedQueue
from qcore.pages.calculator.study import answers as study
from qcore.pages.shared.queue_figures import COUNT, SHARE_OF_TIME, WITHIN
from qcore.pages.shared.queue_labels import (
    TIMES,
    amount,
    as_typed,
    axis_title,
    label,
    relevant,
    said,
)
from qcore.pages.shared.simulated_markers import mark
from qcore.results.measures import MEASURES
from qcore.simulation import Simulation

OFFER = "Turn on “Check by simulation” to estimate it."
_MEANS = {
    "mean_in_system": "In system L",
    "mean_queue_length": "In queue L<sub>q</sub>",
    "mean_time_in_system": "Time in system W",
    "mean_wait": "Mean wait W<sub>q</sub>",
}
_LOSSES = {"blocking_probability": "Turned away", "abandon_probability": "Give up"}


def tiles(
    queue: Queue, answer: Evaluation | None, simulation: Simulation | None, unit: str
) -> Tiles:
    """Return the headline measures, under labels short enough for one row."""

    def value(measure: str) -> float:
        return answer.get(measure) if answer else float(getattr(simulation, measure).value)

    def tile(measure: str, number: float, exact: bool) -> str:
        text = said(measure, number, queue, unit, 4)
        return "≈ 0" if text == NOTHING else text if exact else f"≈\N{NO-BREAK SPACE}{text}"

    exact = answer is not None and not answer.why_not_exact
    rows = [(name, measure, value(measure), exact) for measure, name in _MEANS.items()]
    # p₀ is not in MEASURES, so it borrows the format of another share.
    rows.append(("Empty p₀", "utilization", *study.share_empty(queue, answer, simulation)))
    if queue.servers < math.inf:
        rows.append(("Utilisation", "utilization", value("utilization"), exact))
    if losses := [measure for measure in _LOSSES if measure in relevant(queue)]:
        name = "Lost" if losses[1:] else _LOSSES[losses[0]]
        rows.append((name, losses[0], sum(map(value, losses)), exact))
    return Tiles({name: tile(m, x, known) for name, m, x, known in rows if not math.isnan(x)})


def hardly_waits(queue: Queue, answer: Evaluation) -> bool:
    """Return whether waits are too rare to speak of, or for a simulation to see."""
    if math.isnan(delayed := answer.get("wait_probability")):
        return answer.get("mean_wait") < NEGLIGIBLE * queue.service.mean / queue.servers
    return delayed < NEGLIGIBLE


def group(queue: Queue) -> str:
    return "those admitted" if queue.capacity else "arrivals"


def _against_the_bars(queue: Queue, answer: Evaluation) -> str:
    """Relate, in words, the chance of waiting to the bars of the state distribution."""
    solution = answer.with_distributions()
    if solution is None or queue.discipline in SCHEDULED_ORDERS:
        return ""
    if is_exponential(queue.interarrival) and not queue.population and not queue.batch:
        if queue.capacity:
            return " That is the blue part of the figure, as a share of the grey and blue together."
        return " They find every server busy, so the blue part of the figure adds up to that share."
    if queue.capacity:
        return ""
    busy = max(1 - float(solution.state_probabilities(int(queue.servers) - 1).sum()), 0)
    why = "arrivals are not purely random"
    if queue.batch:
        why = "customers also wait for others in their batch"
    elif queue.population:
        why = "fewer members are left to arrive when many are present"
    return f" Every server is busy {how_often(busy)} (blue). The two can differ because {why}."


def verdict(queue: Queue, answer: Evaluation, unit: str, with_states: bool = False) -> str:
    """Put the mean wait and the chance of waiting in words, and name the method."""
    wait, delayed = answer.get("mean_wait"), answer.get("wait_probability")
    # The logarithm tells a wait of 0 from one too small for a double.
    if not can_wait(queue) or (answer.basis == "exact" and answer.result.log_mean_wait == -np.inf):
        words = "Nobody waits."
    elif hardly_waits(queue, answer):
        words = "Practically nobody waits."
    else:
        words = f"The mean wait is {said('mean_wait', wait, queue, unit)}"
        words += "." if math.isnan(delayed) else f", and {who(delayed, group(queue), 'must wait')}."
        words += _against_the_bars(queue, answer) if with_states and not math.isnan(delayed) else ""
    if queue.capacity and not queue.population:
        lost = who(
            answer.get("blocking_probability"), "arrivals", "are turned away", "is turned away"
        )
        words += (
            f" The load per server ρ is {fraction(queue.load)}; {lost}, and each server is busy "
            f"{percent(answer.get('utilization'))} of the time."
        )
    return f"{words} {answer.why_not_exact} **{answer.basis.capitalize()}** ({answer.method})."


def states(
    queue: Queue,
    exact: pd.DataFrame | None,
    simulated: pd.DataFrame | None,
    mean: float,
    subtitle: str,
    point: str,
) -> Chart:
    chart = Chart("How many are in the system", subtitle, point)
    panel = chart.panel(COUNT, SHARE_OF_TIME)
    if exact is not None:
        counts, shares = exact["n"].to_numpy(), exact["probability"].to_numpy()
        full = counts == (queue.capacity or -1)
        busy = (counts >= queue.servers) & ~full
        parts = (
            (~busy & ~full, "server_free", "A server is free", Style("grey")),
            (busy, "all_busy", "Every server is busy", Style("blue")),
            (full, "full", "Full", Style("orange")),
        )
        for own, key, name, style in (part for part in parts if part[0].any()):
            n, p = counts[own], shares[own]
            if len(counts) <= 90 or len(n) == 1:
                panel.bars(n, p, f"{name}, exact", style, key=key, width=0.8)
            else:
                panel.band(n, 0 * n, p, name, style, key=f"{key}:area")
                panel.line(n, p, f"{name}, exact", style, key=key)
    if simulated is not None:
        mark(panel, simulated["n"], simulated)
    panel.vline(mean, f"Mean L = {num(mean)}", Style("ink", "dash", 1.4))
    return chart


def mean_counts(queue: Queue, answer: Evaluation, unit: str, subtitle: str) -> Chart:
    """Draw the mean numbers in service and waiting, where no method gives the distribution."""
    chart = Chart("Where the customers are", subtitle, verdict(queue, answer, unit))
    chart.notes.append(f"No formula here gives the whole distribution. {OFFER}")
    waiting, total = answer.get("mean_queue_length"), answer.get("mean_in_system")
    means = [total - waiting, waiting, total]
    panel = chart.panel(Axis(), Axis("Mean number (customers)", range=(0, 1.15 * total)))
    style = "recommended" if answer.why_not_exact else "exact"
    names, text = ["In service", "Waiting", "In system"], [num(mean, 4) for mean in means]
    panel.bars(
        names, means, answer.basis.capitalize(), style, key=answer.basis, text=text, width=0.5
    )
    return chart


def approximations(frame: pd.DataFrame, problem: StatedQueue) -> Table:
    columns = {
        "Formula": frame["method"],
        f"{axis_title('mean_wait', problem.unit)}, approximate": frame["mean_wait"],
    }
    if frame["error"].notna().any():
        columns["Error against exact"] = frame["error"].map(
            lambda e: percent(round(float(e), 8), 2, signed=True)
        )
    first = "The closest three" if "Error against exact" in columns else "Kimura’s choice"
    subtitle = f"{as_typed(problem)}. {first}, and the textbooks’ Allen–Cunneen and Sakasegawa."
    if frame["mean_wait"].isna().any():
        subtitle += " A dash marks a formula that breaks down here."
    title, main = "What the approximate formulas say", int(frame["main"].sum())
    return Table(title, subtitle, pd.DataFrame(columns), folded_after=main)


def time_axis(frame: pd.DataFrame, unit: str, name: str = "Wait") -> Axis:
    return Axis(f"{name} t ({TIMES[unit]})", range=(0, frame["t"].max()))


def comparison(
    problems: Mapping[str, StatedQueue],
    answers: Mapping[str, Evaluation],
    cdfs: Mapping[str, pd.DataFrame],
) -> list[Chart | Table]:
    """Compare queues A and B in a chart of times and waits, and a table of every measure."""
    queues, unit = {name: problem.queue for name, problem in problems.items()}, problems["A"].unit
    first, second = (f"{name} is {as_typed(problem)}" for name, problem in problems.items())
    chart = Chart("Two queues side by side", first, notes=[second], side_by_side=True)
    times = ("mean_wait", "mean_time_in_system")
    tallest = max(answer.get(times[1]) for answer in answers.values())
    means = chart.panel(Axis(), Axis(f"Mean time ({TIMES[unit]})", range=(0, 1.15 * tallest)))
    curves = chart.panel(time_axis(next(iter(cdfs.values())), unit), WITHIN) if cdfs else None
    keys = relevant(*queues.values())
    table = {"Measure": [label(key) for key in keys]}
    for (name, answer), style in zip(
        answers.items(), (style_of("exact"), series(0, "dash")), strict=True
    ):
        title = f"{name}: {queues[name].kendall}, {answer.basis}"
        values = [answer.get(key) for key in times]
        text = [num(value) for value in values]
        means.bars(["Wait", "Time in system"], values, title, style, key=f"queue={name}", text=text)
        if curves is not None and name in cdfs:
            curves.line(cdfs[name]["t"], cdfs[name]["cdf"], title, style, key=f"queue={name}")
        table[title] = [amount(key, answer.get(key), unit) for key in keys]
    quickest = min(queues.values(), key=lambda queue: queue.service.mean)
    chart.point = " ".join(_lead(key, answers, quickest, unit) for key in times)
    methods = "; ".join(f"{name} ({answer.method})" for name, answer in answers.items())
    return [chart, Table("Every measure of both", f"Solved by: {methods}.", pd.DataFrame(table))]


def _lead(measure: str, answers: Mapping[str, Evaluation], queue: Queue, unit: str) -> str:
    """Say which queue has the shorter time. Times negligible beside a service of ``queue`` tie."""
    (best, low), (_, high) = sorted(
        ((n, a.get(measure)) for n, a in answers.items()), key=lambda pair: pair[1]
    )
    words = MEASURES[measure].words.lower()
    shorter, longer = (said(measure, value, queue, unit) for value in (low, high))
    if shorter == longer or longer == NOTHING:
        about = "" if math.isclose(low, high) or longer == NOTHING else "about "
        return f"Both have a {words} of {about}{longer}."
    basis = "" if all(a.basis == "exact" for a in answers.values()) else ", by approximation"
    return f"{best} has the shorter {words}{basis}: {shorter} against {longer}."
