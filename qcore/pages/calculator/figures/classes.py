"""The calculator's results for priority classes."""

import math

import numpy as np
import pandas as pd

from qcore.charts.blocks import Table
from qcore.charts.chart import Axis, Chart
from qcore.charts.formatting import count, listed, num, percent
from qcore.charts.style import Style
from qcore.model.multiclass import MulticlassQueue
from qcore.model.stated import StatedQueue
from qcore.pages.calculator.study.answers import wait_without_priorities
from qcore.pages.shared.queue_labels import TIMES, amount, axis_title, in_words, said
from qcore.pages.shared.simulated_markers import mark
from qcore.results.multiclass import MulticlassSolution
from qcore.simulation.policies.multiclass import MulticlassSimulation


def subtitle(queue: MulticlassQueue, stated: list[StatedQueue]) -> str:
    kind = "interrupt (preemptive resume)" if queue.discipline == "PR" else "do not interrupt"
    each = [
        f"{name}: {', '.join(in_words(one.queue, one.value))}"
        for name, one in zip(queue.classes, stated, strict=True)
    ]
    head = f"{count(queue.servers, 'server')}, load ρ = {percent(queue.load)}; priorities {kind}"
    return ". ".join([head, *each])


def waits(
    queue: MulticlassQueue,
    exact: MulticlassSolution | None,
    simulation: MulticlassSimulation | None,
    stated: list[StatedQueue],
    heading: str,
) -> Chart:
    chart = Chart("How long each class waits", heading, names_at_ends=False)
    names, unit = list(queue.classes), stated[0].unit
    places = np.arange(float(len(names)))
    runs = [each.mean_wait for each in simulation.classes.values()] if simulation else []
    means = np.array(
        [each.mean_wait for each in exact.classes.values()] if exact else [e.value for e in runs]
    )
    stable = np.isfinite(means)
    fifo = wait_without_priorities(queue) if exact else None
    heights = [*means, *(run.high for run in runs), fifo or 0]
    top = 1.18 * max(filter(math.isfinite, heights)) or stated[0].queue.service.mean
    ticks = {float(k): name if len(names) < 5 else f"{k + 1}" for k, name in enumerate(names)}
    panel = chart.panel(
        Axis("Class, highest priority first", range=(-0.6, len(names) - 0.4), ticks=ticks),
        Axis(axis_title("mean_wait", unit), range=(0, top)),
    )
    if exact:
        text = None if runs else [num(mean, 4) for mean in means[stable]]
        panel.bars(
            places[stable], means[stable], "Exact", Style("blue"), key="exact", text=text, width=0.5
        )
    if fifo is not None:
        level = Style("orange", "dash")
        panel.line(
            [-0.6, len(names) - 0.4], [fifo, fifo], "Without priorities, exact", level, key="fifo"
        )
    if runs:
        mark(panel, places[stable], np.array([[e.value, e.low, e.high] for e in runs])[stable].T)
    for place in places[~stable]:
        panel.label(place, 0, "Overloaded", "above")

    def words(wait: float) -> str:
        return said("mean_wait", wait, stated[0].queue, unit)

    each = [f"{words(wait)} for class {k}" for k, wait in enumerate(means[stable], 1)]
    chart.point = f"The mean wait is {listed(each)}."
    if not stable.all():
        chart.point += (
            f" From class {stable.sum() + 1} down the servers cannot keep up, and the line grows "
            "without end."
        )
    if fifo is not None:
        chart.point += f" In order of arrival it would be {words(fifo)} for every class."
    chart.point += f" **Exact** ({exact.method})." if exact else " **Simulated**."
    if queue.discipline == "PR":
        chart.notes.append("The wait includes the time that a service stands interrupted.")
    return chart


def table(result: MulticlassSolution | MulticlassSimulation, unit: str, heading: str) -> Table:
    exact = isinstance(result, MulticlassSolution)
    rows = {**result.classes, "Everybody": result}

    def cell(part: object, measure: str) -> str:
        value = getattr(part, measure)
        number = value if exact else value.value
        share = measure in ("wait_probability", "utilization")
        return amount(measure, number, unit) if share else num(number, 6 if exact else 4)

    time = f"({TIMES[unit]})"
    headers = {
        "mean_wait": f"W<sub>q</sub> {time}",
        "mean_time_in_system": f"W {time}",
        "mean_queue_length": "L<sub>q</sub>",
        "mean_in_system": "L",
        "wait_probability": "Must wait",
        "utilization": "Server time",
    }
    columns = {name: [cell(part, key) for part in rows.values()] for key, name in headers.items()}
    return Table(
        f"Every class, {'exact' if exact else 'simulated'}",
        heading,
        pd.DataFrame({"Class": list(rows)} | columns),
        "“Server time” is the share of the servers’ time that the class takes.",
    )
