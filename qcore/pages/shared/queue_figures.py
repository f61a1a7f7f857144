"""The axes and the table of measures that any page about one queue uses."""

import math

import pandas as pd

from qcore.charts.blocks import Table
from qcore.charts.chart import Axis
from qcore.charts.formatting import fraction, subscripted, with_unit
from qcore.measures import MEASURES
from qcore.pages.shared.answers import Answer
from qcore.pages.shared.queue_labels import amount, describe, relevant
from qcore.pages.shared.simulated_markers import has_width
from qcore.queue import Queue
from qcore.simulation import Simulation

COUNT = Axis("Number in system n (customers)", whole=True)
SHARE_OF_TIME = Axis("Share of time pₙ", zero=True, switch=True)
WITHIN = Axis("Share who wait at most t", range=(0, 1.02), format=".0%")


def measures(
    queue: Queue, answer: Answer | None, simulation: Simulation | None, unit: str, stated: str = ""
) -> Table:
    """``stated`` describes the queue, if it was not typed in ``unit`` throughout."""
    keys = relevant(queue)
    columns = {
        "Measure": [MEASURES[key].words for key in keys],
        "Symbol": [subscripted(MEASURES[key].symbol) for key in keys],
    }
    facts = [stated or describe(queue, unit)]
    if queue.population is None:
        name = "utilisation" if queue.is_plain else "load per server"
        share = f", {name} ρ = {fraction(queue.load, 6)}" if queue.servers < math.inf else ""
        facts.append(f"Offered load a = {with_unit(queue.offered_load, 'erlangs', 6)}{share}")
    if answer:
        columns[answer.basis.capitalize()] = [amount(k, answer.get(k), unit, 6) for k in keys]
        facts.append(f"Method: {answer.method}")
    if simulation:
        estimates = {key: getattr(simulation, key) for key in keys}
        columns["Simulated"] = [amount(key, e.value, unit) for key, e in estimates.items()]
        columns["95% interval"] = [
            f"{amount(key, e.low, unit)} to {amount(key, e.high, unit)}"
            if has_width(e.low, e.high)
            else "–"
            for key, e in estimates.items()
        ]
    return Table("Every measure", ". ".join(facts) + ".", pd.DataFrame(columns))
