"""``queuescope describe``: what a log of a real queue shows, as a table or as JSON."""

import argparse
import json
import math
import re
import shlex
import sys
from typing import Any

from qcore._util import checks
from qcore.cli.console import flag, legible
from qcore.errors import InvalidInputError, QueueError
from qcore.logs.errors import flattened
from qcore.logs.log import Log

_COLUMNS = {
    "arrival": "times of arrival",
    "start": "times at which service starts",
    "departure": "times of departure",
    "service": "service times",
    "wait": "waits",
    "stay": "whole times in the system",
    "gap": "times between arrivals",
    "date": "dates, if apart from the times",
    "outcome": "outcomes that mark who gave up",
    "series": "in long form, the name of each row's series",
    "value": "in long form, the values; with --event, the times",
    "event": "with a row for each event, what happened; --arrival and the like then name events",
    "customer": "who each row is about, where a customer has several",
    "run": "the run of each row, where runs have a clock each",
}
_READING = {
    "unit": ("UNIT", "of numbers whose column states none: ms, s, min, h, day, mm:ss or hh:mm"),
    "duration_unit": ("UNIT", "of services, waits and gaps, whatever their columns state"),
    "date_order": ("ORDER", "dmy, mdy or ymd"),
    "days": ("DAYS", "one or several, for times without dates that go back to the beginning"),
    "decimal": ("MARK", "the decimal mark: . or ,"),
    "encoding": ("NAME", "such as cp1250 or utf-16"),
    "sheet": ("SHEET", "the name of a sheet of a workbook, or its number from 1"),
}
_PAIRS = {
    "labels": (
        "LABEL=MEANING",
        "served, gave_up, cut_short, open or ignore; of an event, also arrival, start or departure",
    ),
    "units": ("COLUMN=UNIT", "the unit of one column"),
}
_MEASURES = {
    "customers": "Customers",
    "mean_interarrival": "Mean time between arrivals",
    "interarrival_scv": "  its squared coefficient of variation",
    "mean_service": "Mean service time",
    "service_scv": "  its squared coefficient of variation",
    "mean_wait": "Mean wait",
}
_MOST_LISTED = 20


def configure(parser: argparse.ArgumentParser) -> None:
    parser.description = (
        "What a log of a real queue shows. Columns and units are guessed and stated; the options "
        "correct them. Example: queuescope describe calls.csv --hours 09:00 17:00"
    )
    parser.add_argument("log", metavar="LOG", help="CSV, TSV or a workbook; - is standard input")
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")
    columns = parser.add_argument_group("columns (a name, or none to switch a guess off)")
    for name, meaning in _COLUMNS.items():
        columns.add_argument(flag(name), dest=f"{name}_column", metavar="COLUMN", help=meaning)
    reading = parser.add_argument_group("how cells are read")
    reading.add_argument(
        "--gave-up", action="append", metavar="VALUE", help="an outcome of giving up; may repeat"
    )
    for name, (metavar, meaning) in _READING.items():
        reading.add_argument(flag(name), metavar=metavar, help=meaning)
    for name, (metavar, meaning) in _PAIRS.items():
        reading.add_argument(
            flag(name), type=_pair, action="append", metavar=metavar, help=f"{meaning}; may repeat"
        )
    reading.add_argument(
        "--accept", action="append", metavar="DOUBT", help="answer in spite of a doubt; may repeat"
    )
    rows = parser.add_argument_group("rows to keep")
    rows.add_argument(
        "--dates", nargs=2, metavar=("FIRST", "LAST"), help="as 2024-03-01 2024-03-31"
    )
    rows.add_argument("--hours", nargs=2, metavar=("FROM", "UNTIL"), help="as 09:00 17:00")
    rows.add_argument(
        "--where", type=_condition, action="append", metavar="COLUMN=VALUE", help="may repeat"
    )
    parser.set_defaults(run=_run)


def _run(options: argparse.Namespace) -> None:
    from qcore.logs.ledger import many_rejected
    from qcore.logs.read import read_log
    from qcore.logs.statistics.describe import describe

    if options.log == "-" and (sys.stdin is None or sys.stdin.isatty()):
        raise InvalidInputError("LOG is -, but nothing is piped in. Give the path of a file.")
    given = {name: getattr(options, f"{name}_column") for name in _COLUMNS}
    given |= {name: getattr(options, name) for name in _READING}
    given |= {name: dict(getattr(options, name) or ()) for name in _PAIRS}
    where: dict[str, list[str]] = {}
    for column, value in options.where or []:
        where.setdefault(column, []).append(value)
    try:
        log = read_log(
            sys.stdin.buffer if options.log == "-" else options.log,
            **given,
            gave_up=options.gave_up,
            accept=options.accept,
            dates=options.dates,
            hours=options.hours,
            where=where,
        )
        report = _report(log, describe(log))
    except QueueError as error:
        own = {"source": "give the path of a file, or - for standard input"}
        raise error.saying(_printable(error.message.worded(_as_flag, own))) from None
    first = int(many_rejected(log))
    print(json.dumps(report, allow_nan=False) if options.json else _table(report, first))


def _report(log: Log, described: Any) -> dict[str, Any]:
    report = {name: getattr(described, name) for name in _MEASURES}
    report = {name: x if x is not None and math.isfinite(x) else None for name, x in report.items()}
    states = described.state_probabilities
    lines, reasons = log.rejected["line"].tolist(), log.rejected["reason"].tolist()
    return report | {
        "state_probabilities": None if states is None else [float(p) for p in states],
        "unit": log.unit,
        "columns": dict(log.roles),
        "unused": list(log.unused),
        "options": [word for parts in flattened(log.options) for word in _arguments(*parts)],
        "notes": list(log.notes),
        "warnings": [str(warning) for warning in described.warnings],
        "rows": log.rows,
        "filtered_out": log.filtered_out,
        "rejected": [{"line": n, "reason": why} for n, why in zip(lines, reasons, strict=True)],
    }


def _table(report: dict[str, Any], first: int) -> str:
    """Lay the report out as text, with the ``first`` warnings above the measures."""
    warnings = [f"Warning: {warning}" for warning in report["warnings"]]
    rows = []
    for name, label in _MEASURES.items():
        value = report[name]
        unit = " s" if name.startswith("mean") and report["unit"] else ""
        text = (
            "not known" if value is None else f"{value:,.{10 if name == 'customers' else 6}g}{unit}"
        )
        rows.append(f"{label:42}{text}")
    states = [
        f"{f'Share of time with {n} present':42}{share:.6g}"
        for n, share in enumerate(report["state_probabilities"] or [])
    ]
    rejected = [f"  line {row['line']}: {row['reason']}" for row in report["rejected"]]
    used = ", ".join(f"{role} is {name!r}" for role, name in report["columns"].items())
    unused = [f"Not used: {', '.join(map(repr, report['unused']))}."] if report["unused"] else []
    account = (
        f"Rows: {report['rows']:,} read, {report['filtered_out']:,} filtered out, "
        f"{len(rejected):,} rejected."
    )
    blocks = [
        warnings[:first],
        ["Observed in the log", *rows],
        _first(states),
        warnings[first:],
        [f"Columns: {used}.", *unused, *report["notes"], account, *_first(rejected)],
        ["To read another file in the same way:", f"  {shlex.join(report['options'])}"],
    ]
    text = "\n\n".join("\n".join(map(_printable, block)) for block in blocks if block)
    return legible(text, sys.stdout)


def _first(lines: list[str]) -> list[str]:
    more = len(lines) - _MOST_LISTED
    return lines if more <= 0 else [*lines[:_MOST_LISTED], f"  and {more:,} more; --json lists all"]


def _printable(text: str) -> str:
    """Blank out control characters, so that text from a file cannot steer the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def _arguments(name: str, *values: str) -> list[str]:
    """An option of ``read_log`` as arguments. A value such as -1 must not stand alone."""
    value = "=".join(values)
    return [f"{flag(name)}={value}"] if value.startswith("-") else [flag(name), value]


def _as_flag(name: str, *values: str) -> str:
    """Spell an argument of ``read_log`` as its flag, with any value ready for a shell."""
    if values in ((), ("…",)):
        return flag(name)
    return (
        f"{flag(name)} {values[0]!r}"
        if values in ((".",), (",",))
        else shlex.join(_arguments(name, *values))
    )


def _pair(text: str) -> tuple[str, str]:
    """A label or a name, which may hold an equals sign itself, and what is said of it."""
    name, mark, value = text.rpartition("=")
    if not mark:
        raise argparse.ArgumentTypeError(f"{checks.shown(text)} is not of the form NAME=VALUE")
    return name, value


def _condition(text: str) -> tuple[str, str]:
    column, mark, value = text.partition("=")
    if not mark:
        raise argparse.ArgumentTypeError(f"{checks.shown(text)} is not of the form desk=A")
    return column, value
