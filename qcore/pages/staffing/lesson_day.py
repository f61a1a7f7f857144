"""The staffing page's day plan: volumes in, servers per interval out."""

from dataclasses import replace

import numpy as np
import pandas as pd

from qcore._util.arrays import Floats
from qcore._util.progress import Progress
from qcore.analysis.staffing.day import Day, check_day, plan_day
from qcore.analysis.staffing.schedule import plan_schedule
from qcore.analysis.staffing.search import for_occupancy
from qcore.analysis.staffing.targets import Targets
from qcore.charts import exports
from qcore.charts.blocks import Block, Download, Remark
from qcore.charts.formatting import as_text, count, num
from qcore.errors import InvalidInputError, QueueError, TooLargeError
from qcore.lessons.controls import Choice, Number, Values
from qcore.lessons.uploads import File, Pick, Upload
from qcore.logs.errors import AmbiguousLogError
from qcore.logs.formats.table import RawTable
from qcore.logs.volumes.columns import ALL_COLUMNS
from qcore.logs.volumes.read import (
    AS_DAYS,
    NO_COLUMN,
    Volumes,
    queue_names,
    read_volumes,
    volume_table,
)
from qcore.pages.staffing import figures_day as figures, figures_holding, form, labels as say
from qcore.pages.staffing.example import example_day

WORK = 6e9  # updates of a state, up to which a plan is followed exactly
MOST_SERVERS = 5_000_000  # summed over the different loads of a day; a few seconds of work


def _table(file: File) -> RawTable:
    return file.remember("table", lambda: volume_table(file.content))


def _uploaded(values: Values) -> bool:
    return values["volumes"] is not None


def _columns(values: Values) -> dict[str, str]:
    try:
        names = _table(values["volumes"]).header if _uploaded(values) else ()
    except QueueError:
        names = ()
    return {"": "Guess"} | {name: name for name in names}


def _volume_columns(values: Values) -> dict[str, str]:
    return _columns(values) | {ALL_COLUMNS: "All that hold counts, added up"}


def _queues(values: Values) -> dict[str, str]:
    try:
        names = queue_names(_table(values["volumes"])) if _uploaded(values) else []
    except QueueError:
        names = []
    apart = {name: name for name in names} | {AS_DAYS: "These are days, one after another"}
    return {"": "All, added up"} | (apart if names else {})


def _handling_columns(values: Values) -> dict[str, str]:
    return _columns(values) | {NO_COLUMN: "None: use “Service”"}


UPLOAD = Upload(
    "volumes",
    "Volumes: arrivals per interval",
    None,
    "time,calls,aht_s\n08:00,40,180\n08:30,65,190",
    private=True,
    help="CSV, text or a workbook: a list of counts, or columns of times, counts and perhaps "
    "handling (service) times. It stays in your own session.",
)
_MARKS = {  # the label, the decimal mark and the order of a date
    "ask": ("Ask me", None, None),
    "point_day": ("Decimal point, day first", ".", "dmy"),
    "point_month": ("Decimal point, month first", ".", "mdy"),
    "comma_day": ("Decimal comma, day first", ",", "dmy"),
}
_MARK_CHOICES = {key: label for key, (label, _, _) in _MARKS.items()}
_UNITS = {
    "s": "seconds, unless they look like minutes",
    "min": "minutes",
    "always_s": "seconds, however short",
}
READING = tuple(
    replace(control, folded=True, when=_uploaded)
    for control in (
        Number("interval", "Minutes per row, if there are no times", 30.0, 1, 1440),
        Pick("volume_column", "Column of volumes", "", _volume_columns, private=True),
        Pick("handling_column", "Column of handling times", "", _handling_columns, private=True),
        Choice("handling_unit", "Handling times without a unit are", "s", _UNITS),
        Choice("marks", "If the file leaves it in doubt", "ask", _MARK_CHOICES),
    )
)
QUEUE = Pick(
    "queue",
    "Queue to plan",
    "",
    _queues,
    private=True,
    when=lambda values: len(_queues(values)) > 1,
)
PLAN = Choice(
    "plan",
    "Plan",
    "each_interval",
    {"holding": "One that holds", "each_interval": "Textbook"},
    help="The textbook staffs each interval as if its arrival rate lasted for ever. The plan that "
    "holds counts the customers who are carried over from one interval to the next.",
)
KEYS = (*form.EACH_INTERVAL, *(control.key for control in (*READING, QUEUE, PLAN)))


def _read(file: File, values: Values) -> Volumes:
    table = _table(file)
    volume, handling = (
        values[key] if values[key] in (*table.header, NO_COLUMN, ALL_COLUMNS) else ""
        for key in ("volume_column", "handling_column")
    )
    interval, unit = (
        60.0 * values["interval"],
        {"s": "", "always_s": "s"}.get(values["handling_unit"], "min"),
    )
    queue = values["queue"] if values["queue"] in _queues({"volumes": file}) else ""
    try:
        return read_volumes(
            table, interval, volume, handling, unit, *_MARKS[values["marks"]][1:], queue
        )
    except AmbiguousLogError as doubt:
        raise InvalidInputError(
            doubt.message.cause, "Say which under More, at “If the file leaves it in doubt”"
        ) from None


def _require_few_enough(loads: Floats, targets: Targets) -> None:
    """Refuse at once a ceiling on utilisation that would take too long to plan for.

    Where customers give up, every solution takes time in proportion to its number of servers.
    """
    needed = [for_occupancy(load, targets.max_occupancy) or 0 for load in set(loads.tolist())]
    if sum(needed) > MOST_SERVERS:
        raise TooLargeError(
            f"“Utilisation at most (%)” asks for about {num(max(needed), 2)} servers at the peak, "
            "too many to plan or simulate a whole day with customers who give up. Raise it under "
            "More (85 means 85%), or clear “Patience”."
        )


def day_plan(
    values: Values,
    volumes: File | None,
    shrinkage: float,
    simulate: bool,
    seed: int,
    progress: Progress,
) -> list[Block]:
    volumes_read = example_day() if volumes is None else _read(volumes, values)
    targets = form.read_targets(values)
    model = form.read_model(values, targets, lambda share: None)
    rates = np.nan_to_num(volumes_read.counts) / volumes_read.interval
    services = np.full(rates.size, model.queue.service.mean)
    if volumes_read.handling is not None:
        services = np.where(volumes_read.handling > 0, volumes_read.handling, services)
    if model.queue.patience:
        _require_few_enough(rates * services, targets)
    day = Day(model, targets, volumes_read.interval, rates, services)
    more = [f"shrinkage {num(shrinkage)}%" if shrinkage else ""]
    more.append("a made-up example day" if volumes is None else "")
    part = 0.3 if simulate else 1.0
    plan, textbook, doubts = _plans(
        day, values["plan"], shrinkage / 100, lambda share: progress(part * share)
    )
    doubts, check = [*volumes_read.doubts, *doubts], None
    if simulate:
        try:
            check, days = check_day(
                model.queue,
                day.interval,
                rates,
                services,
                plan["servers"].to_numpy(),
                within=targets.within or 0.0,
                seed=seed,
                to_finish=targets.to_finish,
                progress=lambda share: progress(part + (1 - part) * share),
            )
            more.append(f"{days} days, seed {seed}")
        except TooLargeError as refusal:
            doubts.append(str(refusal))
    own = "" if volumes_read.handling is None else "handling times by interval"
    stated = say.stated(model.queue, values, targets, *more, service=own)
    table = figures.plan_table(volumes_read, services, plan, check, model.queue, targets, stated)
    if textbook is None:
        chart, tiles = (
            figures.day(volumes_read, plan, check, targets, stated),
            figures.tiles(volumes_read, plan),
        )
    else:
        chart = figures_holding.both_plans(volumes_read, plan, textbook, check, targets, stated)
        tiles = figures_holding.tiles(volumes_read, plan, textbook)
        table = figures_holding.with_textbook(table, textbook)
    if targets.service_level and model.queue.patience:
        chart.notes.append(say.DEFINITION)
    warnings, listed = _on_the_reading(volumes_read, volumes is not None)
    warnings += [Remark(as_text(doubt), "warning") for doubt in doubts]
    download = Download(
        "Download the plan", "staffing-plan.csv", "text/csv", lambda _: exports.csv(table)
    )
    return [*warnings, tiles, chart, download, *listed, table]


def _plans(
    day: Day, kind: str, shrinkage: float, progress: Progress
) -> tuple[pd.DataFrame, pd.DataFrame | None, list[str]]:
    """Return the chosen plan, the textbook's if that is another, and any doubts about them."""
    if kind == "each_interval":
        plan = plan_day(day.model, day.targets, shrinkage, day.rates, day.services, progress)
        doubtful = sum(bool(sentences) for sentences in plan["warnings"].dropna())
        doubt = (
            f"In {count(doubtful, 'interval')} the answer rests on an approximation or on a "
            "close call in a simulation, so it may be a little too high or too low."
        )
        return plan, None, [doubt] * bool(doubtful)
    holding = plan_schedule(day, "holding", shrinkage, lambda share: progress(0.7 * share), WORK)
    textbook = plan_schedule(
        day, "each_interval", shrinkage, lambda x: progress(0.7 + 0.3 * x), WORK
    )
    return holding.to_frame(), textbook.to_frame(), list(holding.warnings)


def _on_the_reading(volumes: Volumes, uploaded: bool) -> tuple[list[Block], list[Block]]:
    """Return what to say of a file above the answer, and what under it."""
    above: list[Block] = []
    below: list[Block] = []
    if uploaded:
        spacing = f"Intervals are {say.time(volumes.interval)} long"
        spacing += ", as set under More." if volumes.first is None else "."
        if volumes.handling is not None:
            spacing += " “Service” counts only where the file gives no handling time."
        below.append(Remark(as_text(" ".join([*volumes.notes, spacing])), "note"))
    if volumes.unusable:
        rows = count(len(volumes.unusable), "row")
        above.append(Remark(f"{rows} could not be used: see the list below.", "warning"))
        below.append(figures.unusable(volumes))
    return above, below
