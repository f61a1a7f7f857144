"""The rates of the build-up diagram, from sliders or a table."""

from qcore._util.progress import Progress
from qcore.charts.chart import Chart
from qcore.charts.formatting import count, num
from qcore.errors import InvalidInputError
from qcore.lessons.controls import Values
from qcore.lessons.grids import Column, TableInput
from qcore.pages.transient import figures_demand as figures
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


def build_up(values: Values, progress: Progress) -> Chart:
    stretches, words = _stretches(values)
    return figures.build_up(stretches, values["backlog"] * values["size"], words, progress)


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
            f"{figures.duration(length)}; capacity {num(size * capacity, 6)} an hour"
        )
    return [Stretch(hours, size * a, size * c) for hours, a, c in rows], words
