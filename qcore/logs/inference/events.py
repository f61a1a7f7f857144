"""Turn a log with one row for each event into one with a row for each customer.

Each kind of event becomes a column of times, to which roles are given as in any other table.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from qcore._util.arrays import Floats
from qcore._util.checks import shown
from qcore.errors import arg
from qcore.logs.errors import AmbiguousLogError
from qcore.logs.formats.table import RawTable
from qcore.logs.inference import timeline
from qcore.logs.inference.event_columns import (
    MOST_KINDS,
    SHORT,
    SPELLED,
    event_columns,
    kinds_of,
    named_steps,
    role_of,
    roles_of,
    spelled_out,
    ticked,
)
from qcore.logs.inference.names import MOMENTS, says
from qcore.logs.inference.outcomes import LEFT
from qcore.logs.inference.roles import Survey
from qcore.logs.values.cells import Cells, Column, Flags, Whole, plain
from qcore.logs.values.durations import unit_in


@dataclass(frozen=True)
class Gathered:
    """The customers' table, the columns that it came from, and which of its rows are wanted."""

    table: RawTable
    roles: dict[str, Column]
    how: timeline.Formats
    wanted: Flags
    guesses: dict[str, str]
    """Options for the new table, where the events settle them."""
    warnings: list[str]

    def survey(self, given: Mapping[str, str | None]) -> Survey:
        own = {"none", *map(plain, self.table.header)}
        said = {role: given[role] for role in (*MOMENTS, "outcome") if given[role] is not None}
        if plain(str(said.get("arrival"))) == plain(self.roles["value"].name) not in own:
            del said["arrival"]  # the column of times, not an event
        guesses = {role: name for role, name in self.guesses.items() if name not in said.values()}
        return Survey(self.table, guesses | said | dict.fromkeys(("series", "customer"), "none"))


def gather(survey: Survey, how: timeline.Formats, wanted: Flags) -> Gathered | None:
    """None if the rows are not events."""
    if "event" not in survey.off and (spelled := spelled_out(survey)):
        survey, wanted = Survey(spelled[0], SPELLED), wanted[spelled[1]]
    elif "event" not in survey.off and not survey.chosen and (marked := ticked(survey)):
        survey = Survey(marked, {"event": "event"})
    if (roles := event_columns(survey)) is None:
        return None
    event, time, case = roles["event"], roles["value"], roles.get("customer")
    dated = {"arrival": time} | survey.beside({"arrival": time})
    line = timeline.build({r: c for r, c in dated.items() if r in ("arrival", "date")}, how)
    at = line.values["arrival"]
    labels, kinds = kinds_of(event)
    nameless = event.missing() & ~event.matches("-") | (case.missing() if case else False)
    if not case and (steps := named_steps(labels, kinds)) is not None:
        kinds, nameless = np.where(steps < 0, kinds, steps), steps < 0
    broken = [(int(n), "time cannot be read") for n in time.lines[np.isnan(at)]]
    broken += [
        (int(n), "event or customer is not known") for n in time.lines[nameless & ~np.isnan(at)]
    ]
    rows = np.flatnonzero(~np.isnan(at) & ~nameless & (wanted | bool(case)))
    if len(labels) > MOST_KINDS or not rows.size:
        raise AmbiguousLogError(
            f"Column {shown(event.name)} has {len(labels):,} kinds of event, on {rows.size:,} rows "
            f"with a time. Name the right columns with {arg('event', '…')} and "
            f"{arg('value', '…')}, or give {arg('event', 'none')}.",
            "event",
        )
    ranks = _ranks(labels, kinds[rows], at[rows], _codes(case)[rows] if case else None)
    warnings = []
    if case:
        keys = _one_activity(survey, roles, kinds, wanted)
        rows = rows[np.lexsort((ranks[kinds[rows]], at[rows], keys[rows]))]
        who = _visits(keys[rows], kinds[rows], ranks)
    else:
        rows = rows[np.lexsort((ranks[kinds[rows]], at[rows]))]
        who = _in_turn(kinds[rows], ranks, labels, event)
        broken += [(int(n), "nobody is present to leave") for n in time.lines[rows[who < 0]]]
        rows, who = rows[who >= 0], who[who >= 0]
        warnings.append(
            "The events name no customers, so those who came first were taken to leave first. The "
            "means and the number present do not depend on that, but the spread of the times does."
        )
    size = int(who.max()) + 1
    cells = _as_text(line) if "date" in dated else time.cells
    firsts = rows[np.unique(who, return_index=True)[1]]
    order = np.argsort(at[firsts], kind="stable")
    lines = time.lines[firsts][order]
    columns, guesses = [], {}
    for group in _alternatives(labels, kinds[rows], who, ranks):
        own = np.isin(kinds[rows], group)
        places = np.full(size, -1)
        step = 1 if role_of(labels[group[0]]) == "departure" else -1  # the last one written stays
        places[who[own][::step]] = rows[own][::step]
        picked = pa.array(places[order], mask=places[order] < 0)
        name = " or ".join(labels[k] for k in group)
        columns.append(Column(name, pc.fill_null(cells.take(picked), ""), lines, time.separator))
        if len(group) > 1:
            guesses["departure"] = name
        if len(group) > 1 and any(_gives_up(labels[k]) for k in group):
            ends = np.where([_gives_up(x) for x in labels], "gave up", "served")
            cut = [says(x, LEFT) and _gives_up(x) for x in labels]
            texts = pa.array(np.where(cut, labels, ends)).take(pa.array(kinds).take(picked))
            columns.append(Column("last event", pc.fill_null(texts, ""), lines))
            guesses["outcome"] = "last event"
    guesses = _by_order([c for c in columns if c.name != "last event"]) | guesses
    note = f"The {rows.size:,} rows are events, and were gathered into {size:,} customers."
    notes = (*survey.table.notes, note, *(line.notes if "date" in dated else []))
    broken = sorted([*survey.table.broken, *broken])
    table = replace(survey.table, columns=tuple(columns), lines=lines, broken=tuple(broken))
    how = replace(how, unit=how.unit or unit_in(time.name), of_events=True)
    kept = np.bincount(who, wanted[rows], size)[order] > 0
    return Gathered(replace(table, notes=notes), roles, how, kept, guesses, warnings)


def _by_order(columns: list[Column]) -> dict[str, str]:
    """The roles of two or three events, from their order, unless a name says otherwise."""
    names = roles_of([column.name for column in columns])
    roles = {2: ("arrival", "departure"), 3: MOMENTS}.get(len(columns), ())
    if len(columns) == 2 and names[0] == "start":
        names[0] = "arrival"
    rare = any(column.missing().mean() > 0.5 for column in columns[:-1])
    if rare or any(n in (*MOMENTS, "quit") and n != r for n, r in zip(names, roles, strict=False)):
        return {SHORT[plain(c.name)]: c.name for c in columns if plain(c.name) in SHORT}
    return {role: column.name for role, column in zip(roles, columns, strict=False)}


def _gives_up(label: str) -> bool:
    """ "Left" and "hang-up" end every visit in some logs, so they say nothing by themselves."""
    return says(label, LEFT) and not re.fullmatch(r"left|hang.?up", plain(label))


def _codes(column: Column) -> Whole:
    return np.asarray(column.cells.dictionary_encode().indices.to_numpy(), np.int64)


def _ranks(labels: list[str], kinds: Whole, at: Floats, cases: Whole | None) -> Floats:
    """The usual place of each kind of event in a visit, from its name or else from its times."""
    if cases is not None:
        first = np.full(cases.max() + 1, np.inf)
        np.minimum.at(first, cases, at)
        at = (at > first[cases]) + 1e-3 * np.log1p(at - first[cases])
    counts = np.bincount(kinds, minlength=len(labels))
    means = np.where(counts, np.bincount(kinds, at, len(labels)) / counts.clip(1), np.inf)
    ranks = means.argsort(kind="stable").argsort().astype(float)
    named = [
        k for role in MOMENTS for k, x in enumerate(labels) if role_of(x) == role and counts[k]
    ]
    ranks[named] = np.sort(ranks[named])
    return ranks


def _one_activity(
    survey: Survey, roles: Mapping[str, Column], kinds: Whole, wanted: Flags
) -> Whole:
    """A key for each case and activity. Several activities are several queues, so one is asked."""
    cases = _codes(roles["customer"])
    keys = cases * (kinds.max() + 1) + kinds
    for column in survey.free:
        if column not in roles.values() and says(column.name, "activity|concept name|step|stage"):
            labels, codes = column.labels()
            if len(set(codes[wanted][:100_000].tolist())) > 1 and np.unique(keys).size < keys.size:
                raise AmbiguousLogError(
                    "The events are of several activities, each a queue of its own. Keep one, as "
                    f"with {arg('where', column.name, labels[0])}; they are {shown(labels)}.",
                    "where",
                    choices=labels[:50],
                )
            if len(labels) > 1 and np.unique(keys).size < keys.size:
                return np.asarray(cases * len(labels) + codes)
    return cases


def _visits(keys: Whole, kinds: Whole, ranks: Floats) -> Whole:
    """The visit of each event. An id that comes again, after its last event, makes a new one."""
    new = np.append(True, keys[1:] != keys[:-1])
    ends = np.bincount(kinds[np.roll(new, -1)], minlength=ranks.size)
    final = (ends > 0.5 * np.bincount(kinds, minlength=ranks.size)) | (ranks == ranks.max())
    opening = kinds == np.bincount(kinds[new]).argmax()
    return np.asarray(np.cumsum(new | (opening & np.roll(final[kinds] & ~opening, 1))) - 1)


def _in_turn(kinds: Whole, ranks: Floats, labels: list[str], event: Column) -> Whole:
    """Without ids, the k-th event of each kind is the k-th customer's; −1 if nobody is there."""
    used = [k for k in np.argsort(ranks) if (kinds == k).any()]
    if not 2 <= len(used) <= 3 or any(_gives_up(labels[k]) for k in used):
        raise AmbiguousLogError(
            f"The events in {shown(event.name)} are {shown(labels)}, and cannot be matched up "
            f"without the column that names the customer. Give {arg('customer', '…')}, or "
            f"{arg('event', 'none')}.",
            "customer",
        )
    who, before = np.full(kinds.size, -1), np.ones(kinds.size, bool)
    for kind in used:
        own = kinds == kind
        waiting = np.cumsum(before.astype(int) - own)
        short = np.diff(np.minimum.accumulate(np.minimum(waiting, 0)), prepend=0) < 0
        before = own & ~short
        who[before] = np.arange(before.sum())
    return who


def _alternatives(labels: list[str], kinds: Whole, who: Whole, ranks: Floats) -> list[list[int]]:
    """The kinds in order. Those that end a visit in place of one another make one group."""
    order = [int(k) for k in np.argsort(ranks) if (kinds == k).any()]
    last = np.full(who.max() + 1, -1)
    last[who] = kinds
    ends = [k for k in order[1:] if role_of(labels[k]) not in ("arrival", "start")]
    ends = [k for k in ends if (last == k).sum() >= 0.9 * np.unique(who[kinds == k]).size]
    if len(ends) < 2 or not any(role_of(labels[k]) == "departure" for k in ends):
        return [[k] for k in order]
    ends.sort(key=lambda k: role_of(labels[k]) != "departure")
    return [*([k] for k in order if k not in ends), ends]


def _as_text(line: timeline.Timeline) -> Cells:
    """Times whose dates were in a column apart, each with its date."""
    seconds = np.nan_to_num(line.values["arrival"]) + 86400 * (line.first_day or 0)
    return pa.array(np.round(seconds * 1e6).astype("datetime64[us]")).cast(pa.string())
