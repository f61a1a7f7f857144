"""Several rows for one customer, such as the steps of a job or the updates of a ticket."""

from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from qcore.checks import shown
from qcore.logs.cells import Column, Flags, flags
from qcore.logs.customers import Customers
from qcore.logs.ledger import Ledger
from qcore.logs.names import PLACES, words
from qcore.logs.roles import Survey

_ONCE = {"ticket", "case", "call", "job", "incident", "visit", "order", "request", "issue"}
_ONCE |= {"session", "encounter", "task", "trace", "jobid", "callid", "caseid", "vorgang", "fall"}
_ANYONE = {"customer", "patient", "client", "id", "number", "no", "nr", "key", "ref", "kunde"}
_FILLERS = _ANYONE | {"concept", "name", "raw", "reference", "unique", "num"}


def identifies(column: Column) -> int:
    """2 if the name is of something that comes once, like a ticket; 1 if of a person; else 0."""
    own = set(words(column.name).split())
    if not own or not own <= _ONCE | _FILLERS:
        return 0
    return 2 if own & _ONCE else int(bool(own & _ANYONE))


def steps_of_jobs(survey: Survey) -> Flags | None:
    """The rows such as 700.batch whose job, 700, has a row of its own."""
    for column in survey.table.columns if "customer" not in survey.off else ():
        if identifies(column) or column is survey.chosen.get("customer", survey.table.columns[0]):
            step = r"[\w+]+\.\w+" if identifies(column) else r"[\d_+]+\.[a-z]+"
            if column.sample(1000).matches(step).any():
                jobs = pc.replace_substring_regex(column.cells, r"\.\w+$", "")
                dotted = column.matches(r"[\w+]+\.\w+")
                found = dotted & flags(pc.is_in(jobs, column.cells.filter(~dotted)))
                if found.sum() > dotted.sum() / 2:
                    return found
    return None


def merge(survey: Survey, roles: dict[str, Column], found: Customers, ledger: Ledger) -> list[str]:
    """Make one customer of rows that share an id and an arrival, or overlap. Returns warnings.

    The customer arrives and starts with the first of them, and ends as the last does.
    """
    times, chosen = found.times, survey.chosen.get("customer")
    if "customer" in survey.off or "arrival" not in times:
        return []
    free = [c for c in survey.free if c not in roles.values()]
    free = [c for c in free if survey.kinds[c] in ("number", "text")]
    named = sorted(filter(identifies, free), key=identifies, reverse=True)
    first = [c for c in survey.table.columns[:1] if c in free and words(c.name) not in PLACES]
    column = chosen or next(iter(named + first), None)
    if column is None or _counts_up(column):
        return []
    codes = column.cells.dictionary_encode().indices.to_numpy()
    rows = np.flatnonzero(ledger.used & ~column.missing())
    rows = rows[np.bincount(codes)[codes[rows]] > 1]
    rows = rows[np.lexsort((times["arrival"][rows], codes[rows]))]
    again = np.append(False, np.diff(codes[rows]) == 0)[: rows.size]
    if not again.any() or (not chosen and codes.max() < min(len(column) / 30, 50) - 1):
        return []
    arrival = times["arrival"][rows]
    end = np.fmax(times.get("departure", times.get("start", times["arrival"]))[rows], arrival)
    same = again & (arrival == np.roll(arrival, 1))
    if chosen:
        same = again
    elif identifies(column) == 2:
        shift = (np.cumsum(~again) - 1) * (end.max() - arrival.min() + 1)
        same |= again & (arrival + shift <= np.roll(np.maximum.accumulate(end + shift), 1))
    elif not identifies(column):  # it may name a group or a desk, so only copies count
        for other in times.values():
            same &= ~(np.abs(other[rows] - np.roll(other[rows], 1)) > 0)
        same &= len(times) > 1
    warnings = []
    if same.sum() < again.sum() / 2:  # the id is used again and again, as a desk's would be
        same &= identifies(column) > 0 and same.sum() > 0 and codes.max() > len(column) / 4
        same &= (arrival == np.roll(arrival, 1)) & (end == np.roll(end, 1))
    if (apart := int((again & ~same).sum())) and identifies(column) == 2:
        warnings.append(
            f"{apart:,} of the rows repeat the id of an earlier one at a later time. Each counts "
            "as a new arrival. To count each id once, choose its column as the customer column."
        )
    if not same.any():
        return warnings
    heads = np.flatnonzero(~same)
    group = np.cumsum(~same) - 1
    lasts = rows[np.lexsort((end, group))][np.append(heads[1:], rows.size) - 1]
    for role in {"arrival", "start"} & set(times):
        times[role][rows[heads]] = np.fmin.reduceat(times[role][rows], heads)
    if "service" in times and "departure" not in times:
        times["service"][rows[heads]] = np.fmax.reduceat(times["service"][rows], heads)
    for values in (found.gave_up, found.present, found.unfinished):
        values[rows[heads]] = values[lasts]
    if "departure" in times:
        times["departure"][rows[heads]] = times["departure"][lasts]
        several = rows[heads[np.diff(np.append(heads, rows.size)) > 1]]
        for role in {"start"} & set(times):
            times[role][several[found.gave_up[several]]] = np.nan
        if "service" in times:
            span = times["departure"] - times.get("start", times["arrival"])
            times["service"][several] = np.where(found.gave_up, np.nan, span)[several]
    ledger.wanted[rows[same]] = False
    roles["customer"] = column
    ledger.notes.append(f"Rows with the same {shown(column.name)} were taken as one customer.")
    count = f"{int(same.sum()):,} of the rows"
    return [f"{count} repeat a customer of another row, and were merged with it.", *warnings]


def _counts_up(column: Column) -> bool:
    """Whether ids are rising numbers, which is far quicker to see than that none repeats."""
    with suppress(pa.ArrowInvalid):
        column.cells[:50].cast(pa.int64())
        numbers = column.cells.cast(pa.int64()).to_numpy()
        return bool((numbers[1:] > numbers[:-1]).all())
    return False
