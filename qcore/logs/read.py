"""Read a log of a real queue, however it was saved."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from qcore._util.arrays import Floats
from qcore._util.checks import shown
from qcore.errors import InvalidInputError, arg
from qcore.logs import filters
from qcore.logs.errors import AmbiguousLogError
from qcore.logs.formats.table import RawTable, read_table
from qcore.logs.inference import customers, events, repeats, series, timeline
from qcore.logs.inference.counts import refuse_counts
from qcore.logs.inference.judge import FEWEST_REFUSED, Judge
from qcore.logs.inference.names import MOMENTS
from qcore.logs.inference.outcomes import read_outcomes
from qcore.logs.inference.roles import Survey
from qcore.logs.ledger import Ledger, check_most_used, losses, many_rejected, unfit
from qcore.logs.log import Log
from qcore.logs.values.cells import Column, Flags, Whole, plain
from qcore.logs.values.durations import unit_named
from qcore.logs.values.numbers import decimal_mark
from qcore.logs.values.times import DAY, order_named

__all__ = ["AmbiguousLogError", "Log", "read_log"]


def read_log(
    source: object,
    *,
    arrival: str | None = None,
    start: str | None = None,
    departure: str | None = None,
    service: str | None = None,
    wait: str | None = None,
    gap: str | None = None,
    date: str | None = None,
    outcome: str | None = None,
    gave_up: str | Iterable[object] | None = None,
    series: str | None = None,
    value: str | None = None,
    event: str | None = None,
    customer: str | None = None,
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

    Columns, units and formats are worked out from the file, and each guess is stated in
    ``Log.roles`` and ``Log.notes``. Every option corrects one guess, so start with none.

    Parameters
    ----------
    source
        A path, bytes, an open file or a DataFrame. A file may be CSV, TSV or a workbook.
    arrival, start, departure
        The columns that say when a customer came, began service and left. For these and every
        other column, "none" says that the log has no such column.
    service, wait, gap
        The columns of service times, waits, and times between arrivals.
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
    unit
        "ms", "s", "min", "h", "day", "mm:ss" or "hh:mm", for numbers whose column states no unit.
        If every column states one, this overrules them.
    duration_unit
        The same, for services, waits and gaps, whatever their columns state.
    date_order
        "dmy", "mdy" or "ymd", for dates such as 01/02/2024.
    days
        "one" or "several", for clock times without dates.
    decimal
        The decimal mark: "." or ",".
    encoding
        The encoding of a text file, such as "cp1250".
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
        If no reading fits the data, or several do. It names the option that settles the matter.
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
    given = {"arrival": arrival, "start": start, "departure": departure, "service": service}
    given |= {"wait": wait, "gap": gap, "date": date, "outcome": outcome}
    given |= {"series": series, "value": value, "event": event, "customer": customer}
    if days not in (None, "one", "several"):
        raise InvalidInputError(f"{arg('days')} is {shown(days)}. Give 'one' or 'several'.")
    if decimal not in (None, ".", ","):
        raise InvalidInputError(f"{arg('decimal')} is {shown(decimal)}. Give '.' or ','.")
    unit = None if unit is None else unit_named(unit)
    duration_unit = None if duration_unit is None else unit_named(duration_unit, "duration_unit")
    date_order = None if date_order is None else order_named(date_order)
    table = (
        source
        if isinstance(source, RawTable)
        else read_table(source, sheet=sheet, encoding=encoding)
    )
    likely = decimal_mark(table.columns)
    how = timeline.Formats(unit, duration_unit, date_order, decimal, likely, days)
    names = table.header
    try:
        if not len(table):
            raise _nothing_left(Ledger(table))
        wanted = filters.by_value(table, where) if where else np.ones(len(table), bool)
        survey = Survey(table, _of_columns(table, given))
        if not (found := events.gather(survey, how, wanted)):
            if _of_columns(table, given) != given:
                survey = Survey(table, given)  # which refuses the name that no column has
            return _read(survey, how, wanted, gave_up, dates, hours)
        names = (*found.table.header, *names)
        log = _read(found.survey(given), found.how, found.wanted, gave_up, dates, hours)
        roles = {role: column.name for role, column in found.roles.items()} | dict(log.roles)
        return replace(log, columns=names, roles=roles, warnings=(*log.warnings, *found.warnings))
    except AmbiguousLogError as error:
        error.columns, error.sheets = names, table.sheets
        raise


def _of_columns(table: RawTable, given: Mapping[str, str | None]) -> dict[str, str | None]:
    """The options without those that name no column, and so may name an event."""
    names = {"none", *map(plain, table.header)}
    return {
        role: None if role in (*MOMENTS, "outcome") and plain(str(name)) not in names else name
        for role, name in given.items()
    }


def _read(
    survey: Survey, how: timeline.Formats, wanted: Flags, gave_up: object, dates: Any, hours: Any
) -> Log:
    table, ledger = survey.table, Ledger(survey.table)
    ledger.wanted, notes, warnings = wanted, ledger.notes, []
    left = present = None
    if roles := series.long_form(survey):
        columns, apart, found = series.split(roles["series"], roles["value"])
        ledger.wanted &= np.logical_or.reduce(list(apart.values()))
        notes += found
    else:
        refuse_counts(survey)
        if survey.standard_workload:
            how = replace(how, unit=how.unit or "s")
            notes.append("The columns are those of the Standard Workload Format.")
        if (steps := repeats.steps_of_jobs(survey)) is not None:
            ledger.wanted &= ~steps
            warnings.append(f"{steps.sum():,} of the rows are steps of a job, and were left out.")
        said = read_outcomes(table, survey.outcome, gave_up)
        guess = gave_up is None and "outcome" not in survey.off
        best = Judge(survey, said, ledger.wanted, guess).choose(how)
        roles = columns = best.roles
        how, apart = best.how, series.side_by_side(roles)
        notes += [*best.notes, *filter(None, [said.note])]
        notes += ["The two columns differ in length, so they were not paired."] if apart else []
        warnings += best.warnings
    line = timeline.build(columns, how)
    if apart:
        for role, rows in apart.items():
            customers.require(role, rows, line, columns, ledger)
        times = dict(line.values)
        if "gap" in times:
            gaps = times.pop("gap")
            times["arrival"] = np.cumsum(np.where(gaps > 0, gaps, 0))
    else:
        people = customers.complete(line, columns, said, ledger, guess)
        warnings += repeats.merge(survey, roles, people, ledger)
        times, present = people.times, people.present if people.present.any() else None
        left = people.gave_up if "outcome" in roles or people.gave_up.any() else None
    if dates is not None:
        ledger.wanted &= filters.by_date(line.local, line.first_day, dates)
    if hours is not None:
        ledger.wanted &= filters.by_hour(line.local, hours)
    if apart and "service" in apart and (dates is not None or hours is not None):
        notes.append("The service times have no dates or times of day, so all were kept.")
    used = ledger.used
    if not used.any():
        raise _nothing_left(ledger, roles)
    fields = _fields(times, line, used, apart, {"gave_up": left, "still_present": present})
    if "gap" in columns and not fields["paired"] and set(times) <= {"arrival", "service"}:
        arrivals = fields["arrivals"]
        if arrivals is not None and arrivals[0] > 0 and used[0] and left is present is None:
            fields["arrivals"] = np.append(0.0, arrivals)
            notes.append("The first gap was counted from an arrival at time 0.")
    log = Log(
        **fields,
        unit="s" if line.in_seconds else None,
        columns=table.header,
        roles={role: column.name for role, column in roles.items()},
        sheets=table.sheets,
        notes=tuple(dict.fromkeys([*table.notes, *notes, *line.notes])),
        warnings=(*warnings, *line.warnings, *ledger.warnings()),
        rejected=ledger.rejected(),
        filtered_out=int((~ledger.wanted).sum()),
        rows=len(table) + len(table.broken),
    )
    if not many_rejected(log):
        return log
    if (size := log.rows - log.filtered_out) >= FEWEST_REFUSED:
        check_most_used(log)
    first = f"{losses(log.rejected, size)}. Every measure is from the other rows."
    return replace(log, warnings=(first, *log.warnings))


def _fields(
    times: Mapping[str, Floats],
    line: timeline.Timeline,
    used: Flags,
    apart: Mapping[str, Flags],
    marks: Mapping[str, Flags | None],
) -> dict[str, Any]:
    """The arrays of a ``Log``: the rows in use, in order of arrival."""
    rows = np.flatnonzero(used & apart.get("arrival", apart.get("gap", True)))
    services = times.get("service")
    paired = services is not None and not apart and "arrival" in times
    if services is not None and not paired:
        services = services[used & ~np.isnan(services)]
        services = np.round(services, 9) if services.size else None
    if "arrival" not in times or not rows.size:
        grain = customers.grain(services, in_seconds=line.in_seconds)
        return {"arrivals": None, "services": services, "paired": False, "resolution": grain}
    rows = _in_order(times, rows)
    zero = 0.0 if line.local is None else times["arrival"][rows[0]]
    digits = 9 if line.local is None else 7  # enough to undo the rounding of sums

    def tidy(values: Floats | None, since: float = 0.0) -> Floats | None:
        if values is None:
            return None
        result = values[rows]
        result -= since
        return np.round(result, digits, out=result) if line.in_seconds else result

    fields: dict[str, Any] = {
        f"{role}s": tidy(times.get(role), zero) for role in ("arrival", "start", "departure")
    }
    fields["resolution"] = customers.grain(*fields.values(), in_seconds=line.in_seconds)
    fields |= {"services": tidy(services) if paired else services, "paired": paired}
    fields |= {name: None if x is None else x[rows] for name, x in marks.items()}
    if line.local is not None:
        local = line.local[rows]
        clock = local / DAY
        np.floor(clock, out=clock)
        clock *= -DAY
        clock += local
        fields["time_of_day"] = np.round(clock, digits, out=clock)
        if line.first_day is not None:
            fields["origin"] = datetime(1970, 1, 1) + timedelta(line.first_day, local[0])
    return fields


def _in_order(times: Mapping[str, Floats], rows: Whole) -> Whole:
    """By arrival, and ties by their other times, so that the order in the file does not matter."""
    rows = rows[np.argsort(times["arrival"][rows], kind="stable")]
    same = np.diff(times["arrival"][rows]) == 0
    keys = [times[role] for role in ("departure", "start", "arrival") if role in times]
    if same.any() and len(keys) > 1:
        tied = np.append(same, False) | np.append(False, same)
        rows[tied] = rows[tied][np.lexsort([key[rows[tied]] for key in keys])]
    return rows


def _nothing_left(ledger: Ledger, roles: Mapping[str, Column] | None = None) -> InvalidInputError:
    if len(rejected := ledger.rejected()):
        return unfit(losses(rejected, len(rejected)), {r: c.name for r, c in (roles or {}).items()})
    if ledger.wanted.size:
        return InvalidInputError("The filters leave no rows. Widen them, or leave them out.")
    return InvalidInputError("The file has no rows of data. Give one with a row for each customer.")
