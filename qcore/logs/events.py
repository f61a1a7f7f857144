"""Turn a log with one row for each event into one with a row for each customer.

Each kind of event becomes a column of times, to which roles are given as in any other table.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from qcore.arrays import Floats
from qcore.checks import shown
from qcore.logs import timeline
from qcore.logs.cells import Cells, Column, Flags, Whole, plain
from qcore.logs.durations import unit_in
from qcore.logs.errors import AmbiguousLogError
from qcore.logs.names import MOMENTS, SPANS, role_named, says
from qcore.logs.outcomes import LEFT
from qcore.logs.repeats import identifies
from qcore.logs.roles import CLOCKS, Survey, rises
from qcore.logs.table import Table

MOST_KINDS = 40
_EVENT = r"events?|action|activity|transition|lifecycle|direction|ereignis|aktion|richtung|evento?"
_EVENT += r"|accion|evenement"
_SHORT = {"a": "arrival", "s": "start", "b": "start", "d": "departure", "schedule": "arrival"}
_SHORT |= {"+1": "arrival", "1": "arrival", "-1": "departure", "+": "arrival", "-": "departure"}
_SPELLED = {"event": "event", "customer": "customer"}
_BOTH_WAYS = (slice(None), slice(None, None, -1))  # a file may begin with its newest row
_TOP = 3000


@dataclass(frozen=True)
class Gathered:
    """The customers' table, the columns that it came from, and which of its rows are wanted."""

    table: Table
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
    if "event" not in survey.off and (spelled := _spelled_out(survey)):
        survey, wanted = Survey(spelled[0], _SPELLED), wanted[spelled[1]]
    if (roles := _columns(survey)) is None:
        return None
    event, time, case = roles["event"], roles["value"], roles.get("customer")
    dated = {"arrival": time} | survey.beside({"arrival": time})
    line = timeline.build({r: c for r, c in dated.items() if r in ("arrival", "date")}, how)
    at = line.values["arrival"]
    labels, kinds = _labels(event)
    nameless = event.missing() & ~event.matches("-") | (case.missing() if case else False)
    broken = [(int(n), "time cannot be read") for n in time.lines[np.isnan(at)]]
    broken += [
        (int(n), "event or customer is missing") for n in time.lines[nameless & ~np.isnan(at)]
    ]
    rows = np.flatnonzero(~np.isnan(at) & ~nameless & (wanted | bool(case)))
    if len(labels) > MOST_KINDS or not rows.size:
        raise AmbiguousLogError(
            f"Column {shown(event.name)} has {len(labels):,} kinds of event, on {rows.size:,} rows "
            "with a time. Name the right columns with event=… and value=…, or give event='none'.",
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
    names = [role_of(column.name) for column in columns]
    roles = {2: ("arrival", "departure"), 3: MOMENTS}.get(len(columns), ())
    if len(columns) == 2 and names[0] == "start":
        names[0] = "arrival"
    rare = any(column.missing().mean() > 0.5 for column in columns[:-1])
    if rare or any(n in (*MOMENTS, "quit") and n != r for n, r in zip(names, roles, strict=False)):
        return {_SHORT[plain(c.name)]: c.name for c in columns if plain(c.name) in _SHORT}
    return {role: column.name for role, column in zip(roles, columns, strict=False)}


def role_of(label: str) -> str:
    return _SHORT.get(plain(label)) or role_named(label)


def _gives_up(label: str) -> bool:
    """ "Left" and "hang-up" end every visit in some logs, so they say nothing by themselves."""
    return says(label, LEFT) and not re.fullmatch(r"left|hang.?up", plain(label))


def _codes(column: Column) -> Whole:
    return np.asarray(column.cells.dictionary_encode().indices.to_numpy(), np.int64)


def _labels(column: Column) -> tuple[list[str], Whole]:
    """The kinds of event, whatever their letter case, and the kind on each row."""
    texts, codes = column.labels()
    first: dict[str, int] = {}
    same = np.array([first.setdefault(plain(text), k) for k, text in enumerate(texts)])
    kept, kinds = np.unique(same, return_inverse=True)
    return [texts[k] for k in kept], kinds[codes]


def _spelled_out(survey: Survey) -> tuple[Table, Whole] | None:
    """Events written with their customer, as in "d1 s2", with a row each; and their old rows."""
    table, token = survey.table, r"[A-Za-z]{1,12}[-_:]?\d+"
    texts = [c for c in table.columns[1:] if survey.kinds[c] == "text"]
    if not texts or len(texts) < len(table.columns) - 1:
        return None
    if texts[0].sample().matches(rf"{token}(?:[ ,;]+{token})*").mean() < 0.7:
        return None
    lists = pc.split_pattern_regex(
        pc.binary_join_element_wise(*(c.cells for c in texts), " "), "[ ,;]+"
    )
    parts = pc.extract_regex(lists.flatten(), r"^(?P<event>[A-Za-z]+)[-_:]?(?P<customer>\d+)$")
    rows = pc.list_parent_indices(lists).filter(parts.is_valid()).to_numpy()
    parts, lines = parts.drop_null(), table.lines[rows]
    columns = [Column(name, parts.field(name), lines) for name in _SPELLED]
    if len({role_of(label) for label in columns[0].labels()[0][:9]} & set(MOMENTS)) < 2:
        return None
    return replace(table, columns=(table.columns[0].take(rows), *columns), lines=lines), rows


def _columns(survey: Survey) -> dict[str, Column] | None:
    """The columns of the event, its time and its customer, if the table has such."""
    chosen, kinds = survey.chosen, survey.kinds
    if "event" in survey.off or "series" in chosen:
        return None
    clocks = [c for c in kinds if kinds[c] in CLOCKS and not survey.short(c)]
    times = [c for c in clocks if role_named(c.name) != "other"]
    times = times or [c for c in survey.named("time", *MOMENTS) if kinds[c] == "number"]
    times += [c for c in chosen.values() if c not in times and c is chosen.get("arrival")]
    if "event" not in chosen and (len(times) > 1 or set(SPANS + MOMENTS[1:]) & set(chosen)):
        return None
    times += [c for c in clocks if says(c.name, "updated|modified")]
    times = times or [c for c in survey.named("") if not identifies(c) and rises(c)][:1]
    times = [chosen["value"]] if "value" in chosen else times
    if "event" in chosen and len(times) != 1:
        raise AmbiguousLogError("Name the column of the events' times with value=….", "value")
    return next(filter(None, (_beside(survey, time) for time in times)), None)


def _beside(survey: Survey, time: Column) -> dict[str, Column] | None:
    """The columns of event and customer that fit best, if the rows are events at these times."""
    chosen, kinds = survey.chosen, survey.kinds
    top = np.arange(min(len(survey.table), _TOP))
    free = [c for c in survey.free if c is not time and kinds[c] in ("text", "number")][:40]
    tops = {c: _labels(c.take(top)) for c in [*free, time, *chosen.values()]}
    events = [c for c in free if 1 < len(tops[c][0]) <= MOST_KINDS]
    events = [c for c in events if kinds[c] == "text" or {"-1"} < set(tops[c][0]) <= set(_SHORT)]
    cases = [c for c in free if len(tops[c][0]) <= 0.75 * top.size and "customer" not in survey.off]
    # A column of arrivals or of durations speaks for a row being a customer.
    doubted = role_named(time.name) in MOMENTS or bool(survey.named(*SPANS, "duration"))
    found = []
    for event in [chosen["event"]] if "event" in chosen else events:
        labels, codes = tops[event]
        lettered = set(map(plain, labels)) <= set(_SHORT)
        named = {(role_of if lettered else role_named)(x) for x in labels[:MOST_KINDS]}
        spoken, told = len(named & set(MOMENTS)) > 1, says(event.name, _EVENT)
        series = kinds[time] == "number" and named & set(SPANS) and "departure" not in named
        if "event" not in chosen and (series or (doubted and (lettered or not spoken))):
            continue
        for case in [chosen["customer"]] if "customer" in chosen else cases:
            fit = _fit(tops[case][1], codes, tops[time][1]) if case is not event else 0
            enough = 0.5 if (spoken and not lettered) or (told and identifies(case)) else 0.8
            if fit >= enough or {"event", "customer"} <= set(chosen):
                rank = (1, spoken, says(event.name, "lifecycle"), identifies(case) > 0)
                found.append(((*rank, len(tops[case][0]), fit), {"event": event, "customer": case}))
        bare = not doubted and len(labels) <= 3
        ends = spoken and "departure" in named and named <= set(MOMENTS)
        counts, nested = np.bincount(codes), _nested(codes)
        even = told or (counts.min() >= 0.7 * counts.max() - 1 and (nested or not lettered))
        pairs = nested and len(labels) == 2 and np.ptp(counts) <= 2 and top.size >= 12
        if "event" in chosen or (bare and ((ends and even) or (told and nested))):
            found.append(((0, spoken, False, False, 0, 0.0), {"event": event}))
        elif bare and pairs and len(kinds) <= 3 and not found and "arrival" not in chosen:
            raise AmbiguousLogError(
                f"Column {shown(event.name)} holds {shown(labels)}, which come and go like entries "
                f"and exits. If each row is such an event, give event={event.name!r}; if each is a "
                "customer, give event='none'.",
                "event",
                choices=[event.name, "none"],
            )
    return max(found, key=lambda pair: pair[0])[1] | {"value": time} if found else None


def _fit(cases: Whole, kinds: Whole, times: Whole) -> float:
    """How far the rows of each id look like a visit: several events, in much the same order.

    The id of a desk or of a regular customer has any mix of labels, so it scores low.
    """
    counts = np.zeros((cases.max() + 1, MOST_KINDS + 1), int)
    np.add.at(counts, (cases, kinds.clip(0, MOST_KINDS)), 1)
    several = (counts > 0).sum(axis=1) > 1
    moments = np.unique(cases * (times.max() + 1) + times).size
    if several.sum() < 2 or moments < 1.2 * len(counts) or len(counts) < min(8, cases.size / 12):
        return 0.0
    orders = [kinds[rows][np.unique(cases[rows], return_index=True)[1]] for rows in _BOTH_WAYS]
    alike = max(np.bincount(ends[several]).max() / several.sum() for ends in orders)
    return float(min(1.3 * several.mean(), (counts > 0).mean(axis=0).max(), 2 * alike - 1))


def _nested(kinds: Whole) -> bool:
    """Whether labels run like entries and exits: never more of the last so far, and about even."""
    inside = np.cumsum((kinds == 0).astype(int) - (kinds == kinds.max()))
    return bool(inside.min() >= 0 and inside[-1] <= kinds.size / 5)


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
                    f"The events are of several activities, each a queue of its own. Keep one, as "
                    f"with where={{{column.name!r}: {labels[0]!r}}}; they are {shown(labels)}.",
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
            "without the column that names the customer. Give customer=…, or event='none'.",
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
