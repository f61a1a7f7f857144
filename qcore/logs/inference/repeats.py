"""Several rows for one customer, such as the steps of a job or the updates of a ticket."""

import re
from collections.abc import Mapping
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from qcore._util.arrays import Floats
from qcore._util.checks import shown
from qcore.logs.inference.customers import Customers
from qcore.logs.inference.names import MOMENTS, PLACES, says, words
from qcore.logs.inference.roles import Survey
from qcore.logs.ledger import Ledger
from qcore.logs.values.cells import Column, Flags, Whole, flags

_ONCE = {"ticket", "case", "call", "job", "incident", "visit", "order", "request", "issue"}
_ONCE |= {"encounter", "task", "trace", "jobid", "callid", "caseid", "vorgang", "fall"}
_ANYONE = {"customer", "patient", "client", "id", "number", "no", "nr", "key", "ref", "kunde"}
STAFF = f"{PLACES}|agent|server|teller|doctor|operator|resource|user|queue"
_FILLERS = _ANYONE | {"raw", "reference", "unique", "num", "nummer", "numero", "de", "del", "du"}


def identifies(column: Column) -> int:
    """2 if the name is of something that comes once, like a ticket; 1 if of a person; else 0."""
    name = words(column.name).removesuffix(" concept name")
    own = set(re.sub(r"(?<=\w{4})s?(nummer|number|nr|id)\b", r" \1", name).split())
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
    """Make one customer of the rows that are one, and warn of those that may be."""
    if "customer" in survey.off or "arrival" not in found.times:
        return []
    free = [c for c in survey.free if c not in roles.values()]
    free = [c for c in free if survey.kinds[c] in ("number", "text") and not says(c.name, STAFF)]
    ids = [c for c in free if identifies(c) or says(c.name, "id") or c is survey.table.columns[0]]
    ids += [c for c in free if c not in ids and _coded(c)]
    ids = sorted(ids, key=identifies, reverse=True)[:2]
    chosen = survey.chosen.get("customer")
    for column in [chosen] if chosen else ids:
        if _counts_up(column):
            continue
        rows, again = _repeats(column, found.times["arrival"], ledger.used)
        if not rows.size or (not chosen and len(column) - again.sum() < min(len(column) / 30, 50)):
            continue  # so few values are no ids
        same, doubtful = (again, 0) if chosen else _same(column, found.times, rows, again)
        warnings = []
        if same.any():
            _join(found, rows, same)
            ledger.wanted[rows[same]] = False
            roles["customer"] = column
            ledger.notes.append(f"Rows with the same {shown(column.name)} are one customer.")
            warnings.append(f"{same.sum():,} of the rows repeat a customer, and were merged.")
        if doubtful:
            warnings.append(
                f"{doubtful:,} of the rows repeat the id of another, with other times. Each counts "
                "as a customer. To count each id once, choose its column as the customer column."
            )
        if warnings:
            return warnings
    if any(map(identifies, ids)):
        return []
    top = np.transpose([np.nan_to_num(x[:2000][ledger.used[:2000]]) for x in found.times.values()])
    copies = len(top) - len(np.unique(top, axis=0))
    fine = len(found.times) > 1 and len(np.unique(top[:, 0] % 60)) > 5
    if fine and copies > max(2, len(top) / 10) and np.diff(np.unique(top[:, 0])).mean() > 10:
        return [
            f"About {copies / len(top):.0%} of the rows repeat all the times of another. Each "
            "counts as a customer, which is right only if they came and left together."
        ]
    return []


def _coded(column: Column) -> bool:
    """Whether cells look like ids, such as INC-1041, whatever the column is called."""
    top = column.take(np.arange(min(len(column), 2000)))
    coded = top.matches(r"[\pL#]{1,8}[-_ ]?\d[\w-]*|\d{5,}").mean() > 0.9
    return bool(coded and len(top) / 5 < len(top.labels()[0]) < len(top))


def _repeats(column: Column, arrival: Floats, used: Flags) -> tuple[Whole, Flags]:
    """The rows whose id recurs, by id and arrival, and which have the id of the one before."""
    codes = column.cells.dictionary_encode().indices.to_numpy()
    rows = np.flatnonzero(used & ~column.missing())
    rows = rows[np.bincount(codes[rows], minlength=codes.max() + 1)[codes[rows]] > 1]
    rows = rows[np.lexsort((arrival[rows], codes[rows]))]
    return rows, np.diff(codes[rows], prepend=-1) == 0


def _ends(times: Mapping[str, Floats], rows: Whole) -> Floats:
    return np.asarray(np.fmax.reduce([times[role][rows] for role in MOMENTS if role in times]))


def _same(
    column: Column, times: Mapping[str, Floats], rows: Whole, again: Flags
) -> tuple[Flags, int]:
    """Which rows are the customer of the row before, and how many more might be.

    One ticket cannot overlap itself, nor one person arrive twice at once. An id that may be a
    group's counts only where all the times are copies.
    """
    arrival, end, sure = times["arrival"][rows], _ends(times, rows), identifies(column)
    together = again & (arrival == np.roll(arrival, 1))
    copies = together & (len(times) > 1)
    for values in times.values():
        copies &= ~(np.abs(values[rows] - np.roll(values[rows], 1)) > 0)
    numbered = column.sample().matches(r".*\d.*").mean() > 0.9
    ids = len(column) - again.sum()
    once = sure == 2 and numbered and ids >= 5
    if sure == 2 and (not numbered or len(column) > 5 * ids):
        sure = 1 if numbered else 0  # it may be a kind of job, or the number of a shift
    if sure == 2:
        shift = np.cumsum(~again) * (end.max() - arrival.min() + 1)
        together |= again & (arrival + shift <= np.roll(np.maximum.accumulate(end + shift), 1))
    usual = together.sum() >= again.sum() / 2  # if not, ids are used again and again
    same = (together if usual else copies) if sure else copies & usual
    doubtful = again if sure == 2 or once else together & (usual and len(times) > 1)
    return same, int((doubtful & ~same).sum())


def _join(found: Customers, rows: Whole, same: Flags) -> None:
    """The first row of each customer gets the earliest start of them all, and the latest end."""
    times, heads = found.times, np.flatnonzero(~same)
    tails = np.append(heads[1:], rows.size)
    lasts = rows[np.lexsort((_ends(times, rows), np.cumsum(~same)))][tails - 1]
    firsts, several = rows[heads], rows[heads[tails - heads > 1]]
    for marks in (found.gave_up, found.present, found.unfinished):
        marks[firsts] = marks[lasts]
    if "start" in times:
        starts = np.fmin.reduceat(times["start"][rows], heads)
        times["start"][firsts] = np.where(found.gave_up[firsts], np.nan, starts)
    if "departure" in times:
        times["departure"][firsts] = times["departure"][lasts]
    if "departure" in times and "service" in times:
        span = times["departure"] - times.get("start", times["arrival"])
        times["service"][several] = np.where(found.gave_up, np.nan, span)[several]
    elif "service" in times:
        times["service"][firsts] = np.fmax.reduceat(times["service"][rows], heads)


def _counts_up(column: Column) -> bool:
    """Whether ids are rising numbers, which is far quicker to see than that none repeats."""
    with suppress(pa.ArrowInvalid):
        column.cells[:50].cast(pa.int64())
        numbers = column.cells.cast(pa.int64()).to_numpy()
        return bool((numbers[1:] > numbers[:-1]).all())
    return False
