"""The staffing page's day plan: volumes in, servers per interval out."""

from dataclasses import replace

import numpy as np

from qcore._util.arrays import Floats
from qcore._util.progress import Progress
from qcore.analysis.staffing.day import check_day, plan_day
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
from qcore.logs.volumes.read import NO_COLUMN, Volumes, example_day, read_volumes, volume_table
from qcore.pages.staffing import figures_day as figures, form, labels as say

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
_UNITS = {"s": "seconds", "min": "minutes"}
READING = tuple(
    replace(control, folded=True, when=_uploaded)
    for control in (
        Number("interval", "Minutes per row, if there are no times", 30.0, 1, 1440),
        Pick("volume_column", "Column of volumes", "", _columns, private=True),
        Pick("handling_column", "Column of handling times", "", _handling_columns, private=True),
        Choice("handling_unit", "Handling times without a unit are", "s", _UNITS),
        Choice("marks", "If the file leaves it in doubt", "ask", _MARK_CHOICES),
    )
)
KEYS = (*form.EACH_INTERVAL, *(control.key for control in READING))


def _read(file: File, values: Values) -> Volumes:
    table = _table(file)
    volume, handling = (
        values[key] if values[key] in (*table.header, NO_COLUMN) else ""
        for key in ("volume_column", "handling_column")
    )
    interval, unit = 60.0 * values["interval"], values["handling_unit"]
    try:
        return read_volumes(table, interval, volume, handling, unit, *_MARKS[values["marks"]][1:])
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
    day = example_day() if volumes is None else _read(volumes, values)
    targets = form.read_targets(values)
    model = form.read_model(values, targets, lambda share: None)
    rates = np.nan_to_num(day.counts) / day.interval
    services = np.full(rates.size, model.queue.service.mean)
    if day.handling is not None:
        services = np.where(day.handling > 0, day.handling, services)
    if model.queue.patience:
        _require_few_enough(rates * services, targets)
    part = 0.3 if simulate else 1.0
    plan = plan_day(
        model, targets, shrinkage / 100, rates, services, lambda share: progress(part * share)
    )
    more = [f"shrinkage {num(shrinkage)}%" if shrinkage else ""]
    more.append("a made-up example day" if volumes is None else "")
    warnings: list[Block] = []
    if doubtful := sum(bool(sentences) for sentences in plan["warnings"].dropna()):
        doubt = (
            f"In {count(doubtful, 'interval')} the answer rests on an approximation or on a "
            "close call in a simulation, so it may be a little too high or too low."
        )
        warnings.append(Remark(doubt, "note"))
    check = None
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
            warnings.append(Remark(as_text(str(refusal)), "warning"))
    own = "" if day.handling is None else "handling times by interval"
    stated = say.stated(model.queue, values, targets, *more, service=own)
    chart = figures.day(day, plan, check, targets, stated)
    if targets.service_level and model.queue.patience:
        chart.notes.append(say.DEFINITION)
    table = figures.plan_table(day, services, plan, check, model.queue, targets, stated)
    listed: list[Block] = []
    if day.unusable:
        rows = count(len(day.unusable), "row")
        warnings.append(Remark(f"{rows} could not be used: see the list below.", "warning"))
        listed.append(figures.unusable(day))
    if volumes is not None:
        spacing = f"Intervals are {say.time(day.interval)} long"
        spacing += ", as set under More." if day.first is None else "."
        if day.handling is not None:
            spacing += " “Service” counts only where the file gives no handling time."
        listed.insert(0, Remark(as_text(" ".join([*day.notes, spacing])), "note"))
    download = Download(
        "Download the plan", "staffing-plan.csv", "text/csv", lambda _: exports.csv(table)
    )
    return [*warnings, figures.tiles(day, plan), chart, download, *listed, table]
