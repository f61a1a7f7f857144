"""Several rows for one customer, such as the updates of a ticket."""

from contextlib import suppress

import numpy as np
import pyarrow as pa

from qcore._util.checks import shown
from qcore.logs.applying.fates import Fates
from qcore.logs.applying.timeline import Timeline
from qcore.logs.ledger import Ledger
from qcore.logs.names import MOMENTS, identifies
from qcore.logs.values.cells import ByRole, Column, Flags, Floats, Roles, Whole

IDS = ("id", "other id")  # the roles of columns that are guessed to name customers


def merge(roles: Roles, times: ByRole, fates: Fates, line: Timeline, ledger: Ledger) -> None:
    """Make one customer of the rows that are one, and warn of those that may be."""
    chosen, ids = roles.get("customer"), [roles[role] for role in IDS if role in roles]
    for column in (c for c in ([chosen] if chosen else ids) if not _counts_up(c)):
        rows, again = _repeats(column, roles.get("run"), times["arrival"], ledger.used)
        if not rows.size or (not chosen and len(column) - again.sum() < min(len(column) / 30, 50)):
            continue  # so few values are no ids
        same, doubtful = (again, 0) if chosen else _same(column, times, rows, again)
        if same.any():
            _join(times, fates, rows, same)
            ledger.wanted[rows[same]], roles["customer"] = False, column
            line.notes.append(f"Rows with the same {shown(column.name)} are one customer.")
            line.warnings.append(f"{same.sum():,} of the rows repeat a customer, and were merged.")
        line.warnings += [
            f"{doubtful:,} of the rows repeat the id of another, with other times. Each counts "
            "as a customer. To count each id once, choose its column as the customer column."
        ] * bool(doubtful)
        if same.any() or doubtful:
            return
    if not any(identifies(column.name) for column in ids):
        line.warnings += _copies(times, ledger.used[:2000])


def _copies(times: ByRole, used: Flags) -> list[str]:
    top = np.nan_to_num([x[: used.size][used] for x in (times["arrival"], *times.values())]).T
    copies = len(top) - len(np.unique(top, axis=0))
    fine = len(times) > 1 and len(np.unique(top[:, 0] % 60)) > 5
    if fine and copies > max(2, len(top) / 10) and np.diff(np.unique(top[:, 0])).mean() > 10:
        return [
            f"About {copies / len(top):.0%} of the rows repeat all the times of another. Each "
            "counts as a customer, which is right only if they came and left together."
        ]
    return []


def _repeats(ids: Column, runs: Column | None, arrival: Floats, used: Flags) -> tuple[Whole, Flags]:
    """The rows whose id recurs in a run, by id and arrival, and which have the id before them."""
    codes, rows = ids.codes(), np.flatnonzero(used & ~ids.missing())
    if runs:
        codes = np.unique(codes + len(ids) * runs.codes(), return_inverse=True)[1]
    rows = rows[np.bincount(codes[rows], minlength=codes.max() + 1)[codes[rows]] > 1]
    rows = rows[np.lexsort((arrival[rows], codes[rows]))]
    return rows, np.diff(codes[rows], prepend=-1) == 0


def _ends(times: ByRole, rows: Whole) -> Floats:
    return np.asarray(np.fmax.reduce([times[role][rows] for role in MOMENTS if role in times]))


def _same(column: Column, times: ByRole, rows: Whole, again: Flags) -> tuple[Flags, int]:
    """Which rows are the customer of the row before, and how many more might be.

    One ticket cannot overlap itself, nor one person arrive twice at once. An id that may be a
    group's counts only where all the times are copies.
    """
    arrival, end, sure = times["arrival"][rows], _ends(times, rows), identifies(column.name)
    together = again & (arrival == np.roll(arrival, 1))
    copies = together & (len(times) > 1)
    for values in times.values():
        copies &= ~(np.abs(values[rows] - np.roll(values[rows], 1)) > 0)
    numbered, ids = column.share(r".*\d.*") > 0.9, len(column) - again.sum()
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


def _join(times: ByRole, fates: Fates, rows: Whole, same: Flags) -> None:
    """The first row of each customer gets the earliest start of them all, and the latest end."""
    heads = np.flatnonzero(~same)
    tails = np.append(heads[1:], rows.size)
    lasts = rows[np.lexsort((_ends(times, rows), np.cumsum(~same)))][tails - 1]
    firsts, several = rows[heads], rows[heads[tails - heads > 1]]
    for marks in (fates.gave_up, fates.present, fates.unfinished):
        marks[firsts] = marks[lasts]
    if "start" in times:
        starts = np.fmin.reduceat(times["start"][rows], heads)
        times["start"][firsts] = np.where(fates.gave_up[firsts], np.nan, starts)
    if "departure" in times:
        times["departure"][firsts] = times["departure"][lasts]
    if "departure" in times and "service" in times:
        span = times["departure"] - times.get("start", times["arrival"])
        times["service"][several] = np.where(fates.gave_up, np.nan, span)[several]
    elif "service" in times:
        times["service"][firsts] = np.fmax.reduceat(times["service"][rows], heads)


def _counts_up(column: Column) -> bool:
    """Whether ids are rising numbers, which is far quicker to see than that none repeats."""
    with suppress(pa.ArrowInvalid):
        column.cells[:50].cast(pa.int64())
        numbers = column.cells.cast(pa.int64()).to_numpy()
        return bool((numbers[1:] > numbers[:-1]).all())
    return False
