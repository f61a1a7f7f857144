"""The way from the calculator's queue to the page "explore"."""

from qcore._util.units import OFFERED, Quantity
from qcore.charts.blocks import Link
from qcore.lessons.controls import Values
from qcore.model.kendall import parse
from qcore.model.stated import INPUTS, StatedQueue


def link_to_explore(problem: StatedQueue, values: Values) -> list[Link]:
    """Return the button that opens this queue on the page "explore", against its arrival rate."""
    queue, notation = problem.queue, parse(problem.model)
    unit = problem.unit if problem.unit in OFFERED else "min"
    scale = Quantity(1, problem.unit).in_unit(unit)
    settings = {
        "model": problem.model,
        "x": "arrival_rate",
        "by": "none",
        "unit": unit,
        "arrival_rate": queue.arrival_rate / scale,
        "mean_service": queue.service.mean * scale,
        **{key: values[key] for key in ("servers", "capacity", "population", "stages", "batch")},
        **{INPUTS[key][0]: values[key] for key in ("ca2", "cs2", "cp2")},
        **{f"{role}_law": values[f"{role}_law"] for role in problem.shapes},
    }
    if queue.patience and notation.patience:
        settings["mean_patience"] = queue.patience.mean * scale
    means = [settings.get(key, 1) for key in ("arrival_rate", "mean_service", "mean_patience")]
    return [Link("Explore this queue", "explore", settings)] * all(1e-9 <= x <= 1e12 for x in means)
