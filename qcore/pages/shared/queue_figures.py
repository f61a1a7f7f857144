"""The axes and the table of measures that any page about one queue uses."""

import math
from collections.abc import Mapping

import pandas as pd

from qcore.analysis.evaluate import Evaluation
from qcore.charts.blocks import Table, Tiles
from qcore.charts.chart import Axis
from qcore.charts.formatting import fraction, num, subscripted, with_unit
from qcore.errors import NotAvailableError
from qcore.model.queue import Queue
from qcore.pages.shared.queue_labels import amount, describe, loses_nobody, relevant
from qcore.pages.shared.simulated_markers import has_width
from qcore.results.measures import MEASURES, QUICK_MEASURES
from qcore.simulation import Estimate, Simulation

COUNT = Axis("Number in system n (customers)", whole=True)
SHARE_OF_TIME = Axis("Share of time pₙ", zero=True, switch=True)
WITHIN = Axis("Share who wait at most t", range=(0, 1.02), format=".0%")
_GLOSSES = {"mean_busy_period": " (until empty again)"}


def measures(
    queue: Queue,
    answer: Evaluation | None,
    simulation: Simulation | None,
    unit: str,
    stated: str = "",
) -> Table:
    """Tabulate every measure. ``stated`` describes a queue that was typed in other units."""
    keys = relevant(queue, among=MEASURES)
    columns = {
        "Measure": [MEASURES[key].words + _GLOSSES.get(key, "") for key in keys],
        "Symbol": [subscripted(MEASURES[key].symbol) for key in keys],
    }
    facts = [stated or describe(queue, unit)]
    if queue.population is None:
        name = "utilisation" if loses_nobody(queue) else "load per server"
        share = f", {name} ρ = {fraction(queue.load, 6)}" if queue.servers < math.inf else ""
        load = with_unit(queue.offered_load, "erlangs", 6)
        facts.append(f"Offered load a = {load} (the servers that the work would keep busy){share}")
    if answer:
        known = MEASURES if answer.with_distributions() else QUICK_MEASURES
        columns[answer.basis.capitalize()] = [
            amount(key, answer.get(key) if key in known else math.nan, unit, 6) for key in keys
        ]
        facts.append(f"Method: {answer.method}")
    if simulation:
        columns |= with_interval([(key, _estimate(simulation, key)) for key in keys], unit)
    return Table("Every measure", ". ".join(facts) + ".", pd.DataFrame(columns))


def with_interval(estimates: list[tuple[str, Estimate]], unit: str) -> dict[str, list[str]]:
    """Format estimates as two columns of a table: their values and their intervals."""
    return {
        "Simulated": [amount(key, e.value, unit) for key, e in estimates],
        "95% interval": [
            f"{amount(key, e.low, unit)} to {amount(key, e.high, unit)}"
            if has_width(e.low, e.high)
            else "–"
            for key, e in estimates
        ],
    }


def _estimate(simulation: Simulation, measure: str) -> Estimate:
    try:
        estimate: Estimate = getattr(simulation, measure)
    except NotAvailableError:  # as when the system hardly ever empties
        return Estimate(math.nan, math.nan, math.nan)
    return estimate


def measure_tiles(values: Mapping[str, float]) -> Tiles:
    """Show measures, given by their keys, for a model that has no unit of time."""
    known = ((MEASURES[key], values[key]) for key in MEASURES if key in values)
    return Tiles({f"{m.words} {subscripted(m.symbol)}": num(x, 4) for m, x in known})
