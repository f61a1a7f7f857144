"""Read a log of a real queue: propose a reading, apply it, and check the answer."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import chain
from typing import Any

from qcore.errors import InvalidInputError
from qcore.logs.advice import working
from qcore.logs.applying.apply import apply
from qcore.logs.checks.answer import doubts
from qcore.logs.checks.leftovers import leftovers, sentences
from qcore.logs.errors import AmbiguousLogError, Options
from qcore.logs.formats.table import RawTable, read_table
from qcore.logs.inference.propose import propose
from qcore.logs.ledger import require_most_used
from qcore.logs.log import Log
from qcore.logs.reading import Reading


def read_log(
    source: object,
    *,
    arrival: str | None = None,
    start: str | None = None,
    departure: str | None = None,
    service: str | None = None,
    wait: str | None = None,
    stay: str | None = None,
    gap: str | None = None,
    date: str | None = None,
    outcome: str | None = None,
    gave_up: str | Iterable[object] | None = None,
    series: str | None = None,
    value: str | None = None,
    event: str | None = None,
    customer: str | None = None,
    run: str | None = None,
    labels: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    accept: str | Iterable[str] | None = None,
    unit: str | None = None,
    duration_unit: str | None = None,
    date_order: str | None = None,
    days: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    dates: tuple[Any, Any] | None = None,
    hours: tuple[Any, Any] | None = None,
    where: Mapping[str, object] | None = None,
) -> Log:
    r"""Read the log of a real queue: who came when, how long they waited and were served.

    Columns, units and formats are worked out from the file, and ``Log.options`` states the
    result. Every option corrects one guess, so start with none.

    Parameters
    ----------
    source
        A path, bytes, an open file or a DataFrame. A file may be CSV, TSV or a workbook.
    arrival, start, departure
        The columns that say when a customer came, began service and left. For these and every
        other column, "none" says that the log has no such column.
    service, wait, stay, gap
        The columns of service times, waits, whole times in the system, and times between arrivals.
    date
        The column of dates, if they are apart from the times of day.
    outcome, gave_up
        The column that says what became of each customer, and its value, or list of values, for
        those who left unserved.
    series, value
        For a log in long form: the column that says "arrival", "gap" or "service", and the
        column of times beside it.
    event, customer
        For a log with a row for each event: the columns that say what happened, and to whom.
        ``value`` is then the column of times, and ``arrival``, ``start`` and ``departure`` name
        events. In any other log, rows with the same ``customer`` count as one.
    run
        The column that tells apart runs with a clock each, such as a simulation's replications.
    labels
        What outcomes, or marks in place of times, mean: "served", "gave_up", "cut_short", "open"
        or "ignore". An event may also mean "arrival", "start" or "departure".
    accept
        The ``kind`` of a doubt, or a list of them, to be warned of and not asked about.
    unit, duration_unit, units
        "ms", "s", "min", "h", "day", "mm:ss" or "hh:mm". ``unit`` is for numbers whose column
        states none, and overrules the columns if all do. ``duration_unit`` is for services, waits
        and gaps, whatever their columns state. ``units`` is for single ones: ``{"elapsed": "ms"}``.
    date_order
        "dmy", "mdy" or "ymd", for dates such as 01/02/2024.
    days
        "one" or "several", for times without dates that go back to the beginning.
    decimal, encoding
        The decimal mark, "." or ",", and the encoding of a text file, such as "cp1250".
    sheet
        The name of a workbook's sheet, or its number from 1.
    dates, hours, where
        Keep some customers only: ``dates=("2024-03-01", "2024-03-31")``,
        ``hours=("09:00", "17:00")``, ``where={"desk": "A"}``.

    Returns
    -------
    Log
        The customers' times as arrays, in order of arrival, and the rows that could not be used.
        Pass it to ``describe`` for its measures.

    Raises
    ------
    AmbiguousLogError
        If no reading accounts for the file, or several do. It names options that settle the matter.
    InvalidInputError
        If the file is no log, or an option makes no sense.

    Examples
    --------
    >>> import qcore
    >>> log = qcore.read_log(b"Arrived;Talk time (min)\n9:00;2,5\n9:04;4\n9:10;1")
    >>> log.roles
    {'arrival': 'Arrived', 'service': 'Talk time (min)'}
    >>> log.arrivals.tolist(), log.services.tolist(), log.unit
    ([0.0, 240.0, 600.0], [150.0, 240.0, 60.0], 's')
    """
    options = {name: x for name, x in locals().items() if name != "source" and x is not None}
    Reading.of(options)  # a bad option is refused before a long file is read
    if not isinstance(source, RawTable):
        source = read_table(source, sheet=sheet, encoding=encoding)
    try:
        return _answer(source, options)
    except AmbiguousLogError as doubt:
        doubt.columns, doubt.sheets = (*doubt.columns, *source.header), source.sheets
        given = {name: x for name, x in options.items() if name not in ("dates", "hours")}
        ways = working(doubt.ways, source, given, lambda *trial: require_most_used(_answer(*trial)))
        raise (doubt.offering(ways) if doubt.ways else doubt) from None


def _answer(table: RawTable, options: Options) -> Log:
    given = Reading.of(options)
    if not len(table) and not table.broken:
        raise InvalidInputError("The file has no rows. Give one with a row for each customer.")
    try:
        found = apply(*propose(table, given, options.get("where")), options)
    except AmbiguousLogError as doubt:
        raise next(sentences(table, given, Log()), doubt) from None
    log = found.log
    for each in chain(sentences(table, given, log), doubts(found, given), leftovers(found)):
        if each.kind not in given.accept:
            raise each
        log = replace(log, warnings=(*log.warnings, each.message.cause))
    return log
