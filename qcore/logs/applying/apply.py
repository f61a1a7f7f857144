"""Apply a reading to a table. Every log is made here, whatever the shape of its rows."""

from dataclasses import replace
from typing import Any

import numpy as np

from qcore.errors import InvalidInputError
from qcore.logs import filters
from qcore.logs.applying import arrays, customers, events, repeats, series, timeline
from qcore.logs.applying.fates import Fates
from qcore.logs.errors import Options
from qcore.logs.formats.table import RawTable
from qcore.logs.ledger import FEWEST_REFUSED, Ledger, losses, many_rejected, unfit
from qcore.logs.log import Log
from qcore.logs.reading import Reading
from qcore.logs.values.cells import Column, Flags, Whole
from qcore.logs.values.durations import grain

_HINTS = (*repeats.IDS, "status", "activity", "case")  # roles that a log does not state
_OF_THE_FILE = ("sheet", "encoding", "where")  # options that a reading does not hold


class Applied:
    """A reading at work on a table. ``times`` has a row for each of ``ledger``'s, as in the file.

    Where arrivals and service times are not paired, ``apart`` has the rows of each series.
    """

    def __init__(self, table: RawTable, how: Reading, wanted: Flags) -> None:
        self.table, self.how, self.wanted, self.log = table, how, wanted, Log()
        self.roles, self.ledger = how.roles(table), Ledger(table, wanted.copy())
        self.fates: Fates | None = None
        columns, self.apart = series.split(self.roles, how)
        if how.shape == "event":
            columns, self.line, self.ledger = events.gather(table, how, wanted)
            self.roles |= columns
        else:
            self.line = timeline.build(columns, how)
        if self.apart:
            self.times = series.times(self.apart, self.line, columns, self.ledger)
        else:
            self.times, self.fates = customers.complete(self.line, columns, how, self.ledger)

    @property
    def spare(self) -> list[Column]:
        """The columns that have no role."""
        used = [c.name for role, c in self.roles.items() if role not in _HINTS or role == "status"]
        return [column for column in self.table.columns if column.name not in used]


def apply(table: RawTable, how: Reading, wanted: Flags, options: Options) -> Applied:
    """The log that a reading gives, of the rows that are ``wanted`` and pass the other filters."""
    found = Applied(table, how, wanted)
    line, ledger = found.line, found.ledger
    mergeable = how.shape != "event" and "arrival" in found.times and "customer" not in how.off
    if found.fates and mergeable:
        repeats.merge(found.roles, found.times, found.fates, line, ledger)
    if "dates" in options:
        ledger.wanted &= filters.by_date(line.local, line.first_day, options["dates"])
    if "hours" in options:
        ledger.wanted &= filters.by_hour(line.local, options["hours"])
    if "service" in found.apart and options.keys() & {"dates", "hours"}:
        line.notes.append("The service times have no dates or times of day, so all were kept.")
    found.log = _accounted(found, {x: options[x] for x in _OF_THE_FILE if options.get(x)})
    return found


def _accounted(found: Applied, options: Options) -> Log:
    """The log with the account of how it was read, unless too little of the table is in it."""
    table, how, line, ledger = found.table, found.how, found.line, found.ledger
    names = {role: c.name for role, c in found.roles.items() if role not in _HINTS}
    rejected, used = ledger.rejected(), int(ledger.used.sum())
    lost = losses(rejected, size := len(rejected) + used) if len(rejected) else ""
    if lost and (not used or (size >= FEWEST_REFUSED and used < size / 2)):
        raise unfit(lost, names)
    if not used:
        raise InvalidInputError("The filters leave no rows. Widen them, or leave them out.")
    units = {name: x for name, x in (line.units | dict(how.units)).items() if name in table.header}
    kinds = found.roles["event"].labels[0][:40] if "event" in names else []
    log = Log(
        **_arrays(found),
        unit="s" if line.in_seconds else None,
        columns=(*table.header, *kinds),
        unused=tuple(column.name for column in found.spare),
        options=replace(how, units=units, date_order=line.date_order).options | dict(options),
        roles=names,
        sheets=table.sheets,
        notes=tuple(dict.fromkeys([*table.notes, *how.notes, *line.notes])),
        warnings=(*how.warnings, *line.warnings, *ledger.warnings()),
        rejected=rejected,
        filtered_out=int((~ledger.wanted).sum()) + table.left_out,
        rows=len(ledger.table) + len(ledger.table.broken) + table.left_out,
    )
    first = [f"{lost}. Every measure is from the other rows."] if many_rejected(log) else []
    return replace(log, warnings=(*first, *log.warnings))


def _arrays(found: Applied) -> dict[str, Any]:
    line, times, fates, used = found.line, found.times, found.fates, found.ledger.used
    rows = np.flatnonzero(used & found.apart.get("arrival", found.apart.get("gap", True)))
    paired = not found.apart and times.keys() >= {"arrival", "service"}
    fields: dict[str, Any] = {"paired": paired}
    if "service" in times and not paired:
        services = np.round(times["service"][used & ~np.isnan(times["service"])], 9)
        fields["services"] = services if services.size else None
    if "arrival" not in times or not rows.size:
        return fields | {"resolution": grain(fields.get("services"), in_seconds=line.in_seconds)}
    runs, own, lines = np.zeros(used.size, np.int64), _runs(found, rows), found.ledger.table.lines
    if own is not None:
        runs[rows], times = own, arrays.end_to_end(times, line, rows, own)
    rows = arrays.in_order(times, rows)
    fields = arrays.moments(times, line, rows) | fields
    alone = not paired and not found.roles.keys() & {"outcome", "wait", "start", "departure"}
    if alone and "gap" in line.values and used[0] and fields["arrivals"][0]:
        line.notes.append("The first gap was counted from an arrival at time 0.")
        return fields | {"arrivals": np.append(0.0, fields["arrivals"])}
    if fates and fates.present.any():
        fields["still_present"] = (fates.present & (runs == runs.max()))[rows]
    if fates and ("outcome" in found.roles or fates.gave_up.any()):
        fields["gave_up"] = fates.gave_up[rows]
    return fields | {"lines": lines[rows], "runs": None if own is None else runs[rows]}


def _runs(found: Applied, rows: Whole) -> Whole | None:
    if "run" in found.roles:
        return found.roles["run"].take(rows).codes()
    if found.how.days == "several" and found.line.local is None:
        falls = arrays.restarts(found.times["arrival"][rows])
        return np.searchsorted(falls, np.arange(rows.size), "right")
    return None
