"""Turn a log with one row for each event into one with a row for each customer."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from qcore._util.checks import shown
from qcore.logs.applying import timeline
from qcore.logs.applying.fates import meaning
from qcore.logs.applying.timeline import Timeline
from qcore.logs.errors import ask
from qcore.logs.formats.table import RawTable
from qcore.logs.ledger import Ledger
from qcore.logs.reading import Reading
from qcore.logs.values.cells import Column, Flags, Roles, Whole

Rows = dict[str, Flags]
# The steps of a visit in their order, each with the meanings of its events.
_STEPS = {
    "arrival": ("arrival",),
    "start": ("start",),
    "gave_up_at": ("gave_up", "cut_short"),
    "departure": ("departure", "served", "cut_short"),
}


def clock(roles: Roles, how: Reading) -> Timeline:
    """The time of each event, as the role "arrival"."""
    dated = {"date": roles["date"]} if "date" in roles else {}
    return timeline.build({"arrival": roles["value"]} | dated, how)


def gather(table: RawTable, how: Reading, wanted: Flags) -> tuple[Roles, Timeline, Ledger]:
    """A column for each step of a visit. A customer is wanted if any of their events is."""
    roles = how.roles(table)
    line, event, means = clock(roles, how), roles["event"], meaning(roles["event"], how.labels)
    steps = {role: own for role, meanings in _STEPS.items() if (own := means(*meanings)).any()}
    rows, who, faults = _visits(roles, line, steps, wanted)
    heads, at, columns = rows[np.unique(who, return_index=True)[1]], line.values.pop("arrival"), {}
    heads, who, line.placeholders = np.sort(heads), heads.argsort().argsort()[who], {}
    for role, own in steps.items():
        places = np.full(heads.size, -1)
        step = 1 if role == "departure" else -1  # the last one written stays
        places[who[own[rows]][::step]] = rows[own[rows]][::step]
        cells = pc.fill_null(roles["value"].cells.take(pa.array(places, mask=places < 0)), "")
        columns[role] = Column(" or ".join(event.take(own).labels[0]), cells, table.lines[heads])
        line.values[role] = np.where(places < 0, np.nan, at[places])
    line.firsts = np.where(next(iter(steps.values())), at, np.nan)
    line.local = None if line.local is None else line.local[heads]
    line.notes.append(f"{rows.size:,} events were gathered into {heads.size:,} customers.")
    if others := event.take(means("ignore", "") & ~event.missing()).labels[0]:
        line.notes.append(f"Other events were left out: {shown(others)}.")
    broken = [(n, fault) for fault, bad in faults.items() for n in table.lines[bad].tolist()]
    table = replace(table.take(heads), broken=tuple(sorted([*table.broken, *broken])))
    columns |= {"run": roles["run"].take(heads)} if "run" in roles else {}
    return columns, line, Ledger(table, np.bincount(who, wanted[rows]) > 0)


def _visits(roles: Roles, line: Timeline, steps: Rows, wanted: Flags) -> tuple[Whole, Whole, Rows]:
    """The rows in use, in order; the customer of each; and the rows with each fault."""
    at, case, keys = line.values["arrival"], roles.get("customer"), np.zeros(wanted.size, np.int64)
    rank = np.select(list(steps.values()), list(range(len(steps))), -1)
    unknown = roles["event"].matches("") | ((rank >= 0) & (case.missing() if case else False))
    untimed = (rank >= 0) & np.isnan(at) & ~unknown
    faults = {"event or customer is not known": unknown, "time cannot be read": untimed}
    if not (rows := np.flatnonzero((rank >= 0) & ~untimed & ~unknown & (wanted | bool(case)))).size:
        raise ask("No event has both a time and a customer.", event=["none"])
    for column in (roles[role] for role in ("run", "customer") if role in roles):
        keys = keys * at.size + column.codes()
    rows = rows[np.lexsort((rank[rows], at[rows], keys[rows]))]
    new = np.append(True, np.diff(keys[rows]) != 0)
    if case:  # an id that comes again, after its last event, makes a new visit
        last = rank[rows] >= min(len(steps) - 1, len(steps.keys() & {"arrival", "start"}))
        return rows, np.cumsum(new | ((rank[rows] == 0) & np.roll(last, 1))) - 1, faults
    who = _in_turn(rank[rows], new)
    faults["nobody is present to leave"] = np.isin(np.arange(at.size), rows[who < 0])
    line.warnings.append(
        "The events name no customers, so those who came first were taken to leave first. The "
        "means and the number present do not depend on that, but the spread of the times does."
    )
    return rows[who >= 0], who[who >= 0], faults


def _in_turn(ranks: Whole, new: Flags) -> Whole:
    """In each run, the k-th event of each step is the k-th customer's; −1 if nobody is there."""
    who, before, run = np.full(ranks.size, -1), np.ones(ranks.size, bool), np.cumsum(new) - 1

    def within(counts: Whole) -> Whole:
        return np.asarray(np.cumsum(counts) - (np.cumsum(counts) - counts)[new][run])

    earlier = np.append(0, np.cumsum(ranks == 0))[:-1][new][run]
    for rank in range(ranks.max() + 1):
        waiting = within(before.astype(int) - (ranks == rank))
        lowest = np.minimum.accumulate(np.minimum(waiting, 0) - run * ranks.size) + run * ranks.size
        before = (ranks == rank) & (lowest == np.where(new, 0, np.roll(lowest, 1)))
        who[before] = (earlier + within(before.astype(int)) - 1)[before]
    return who
