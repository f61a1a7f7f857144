"""Tell whether a table's rows are events, and which columns say what, when and to whom."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from qcore._util.checks import shown
from qcore.errors import arg
from qcore.logs.errors import AmbiguousLogError
from qcore.logs.formats.table import RawTable
from qcore.logs.inference.names import MOMENTS, SPANS, role_named, says
from qcore.logs.inference.repeats import STAFF, identifies
from qcore.logs.inference.roles import CLOCKS, Survey, rises
from qcore.logs.values.cells import Column, Whole, plain

MOST_KINDS = 40
_EVENT = r"events?|action|activity|transition|lifecycle|direction|ereignis|aktion|richtung|evento?"
_EVENT += r"|accion|evenement"
SHORT = {"a": "arrival", "s": "start", "b": "start", "d": "departure"}
SHORT |= {"+1": "arrival", "-1": "departure", "+": "arrival", "-": "departure"}
SPELLED = {"event": "event", "customer": "customer"}
_BOTH_WAYS = (slice(None), slice(None, None, -1))  # a file may begin with its newest row
_TOP = 3000


def role_of(label: str) -> str:
    return SHORT.get(plain(label)) or role_named(label)


def roles_of(labels: list[str]) -> list[str]:
    """A letter counts only among others like it: beside E, an S may be "salida"."""
    lettered = set(map(plain, labels)) <= set(SHORT)
    return [(role_of if lettered else role_named)(label) for label in labels[:MOST_KINDS]]


def kinds_of(column: Column) -> tuple[list[str], Whole]:
    """The kinds of event, whatever their letter case, and the kind on each row."""
    texts, codes = column.labels()
    texts = ["+1" if text == "1" else text for text in texts] if "-1" in texts else texts
    first: dict[str, int] = {}
    same = np.array([first.setdefault(plain(text), k) for k, text in enumerate(texts)])
    kept, kinds = np.unique(same, return_inverse=True)
    return [texts[k] for k in kept], kinds[codes]


def spelled_out(survey: Survey) -> tuple[RawTable, Whole] | None:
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
    columns = [Column(name, parts.field(name), lines) for name in SPELLED]
    if len({role_of(label) for label in columns[0].labels()[0][:9]} & set(MOMENTS)) < 2:
        return None
    return replace(table, columns=(table.columns[0].take(rows), *columns), lines=lines), rows


def ticked(survey: Survey) -> RawTable | None:
    """Events marked by a 1 under "in" or under "out", with a column of their names instead."""
    marks = [c for c in survey.named(*MOMENTS) if c.sample().matches("[01]").all()]
    if len(marks) < 2 or "event" in map(plain, survey.table.header):
        return None
    ones = np.array([column.matches("1") for column in marks])
    if (ones.sum(axis=0) != 1).any():
        return None
    names = pa.array([column.name for column in marks]).take(ones.argmax(axis=0))
    others = [column for column in survey.table.columns if column not in marks]
    return replace(survey.table, columns=(*others, Column("event", names, survey.table.lines)))


def event_columns(survey: Survey) -> dict[str, Column] | None:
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
        raise AmbiguousLogError(
            f"Name the column of the events' times with {arg('value', '…')}.", "value"
        )
    return next(filter(None, (_beside(survey, time) for time in times)), None)


def _beside(survey: Survey, time: Column) -> dict[str, Column] | None:
    """The columns of event and customer that fit best, if the rows are events at these times."""
    chosen, kinds = survey.chosen, survey.kinds
    top = np.arange(min(len(survey.table), _TOP))
    free = [c for c in survey.free if c is not time and kinds[c] in ("text", "number")][:40]
    tops = {c: kinds_of(c.take(top)) for c in [*free, time, *chosen.values()]}
    events = [c for c in free if 1 < len(tops[c][0]) <= MOST_KINDS]
    coded = [c for c in events if set(tops[c][0]) == {"+1", "-1"} or says(c.name, _EVENT)]
    sure = [c for c in events if kinds[c] == "text" or c in coded]
    events = sure + [c for c in events if c not in sure and len(tops[c][0]) <= 4]
    events = [c for c in events if c in coded or not says(c.name, STAFF) or kinds[c] == "text"]
    cases = [c for c in free if len(tops[c][0]) <= 0.75 * top.size and "customer" not in survey.off]
    cases = [c for c in cases if identifies(c) or not _head_count(c.take(top))]
    # A column of arrivals or of durations speaks for a row being a customer.
    doubted = role_named(time.name) in MOMENTS or bool(survey.named(*SPANS, "duration"))
    found: list[tuple[tuple[float, ...], dict[str, Column]]] = []
    for event in [chosen["event"]] if "event" in chosen else events:
        labels, codes = tops[event]
        lettered = set(map(plain, labels)) <= set(SHORT)
        named = set(roles_of(labels))
        spoken, told = len(named & set(MOMENTS)) > 1, says(event.name, _EVENT)
        series = kinds[time] == "number" and named & set(SPANS) and "departure" not in named
        numbered = event not in sure and "event" not in chosen  # 1, 2, 3 may be anything
        if numbered and (found or doubted or "arrival" in chosen or top.size < 12):
            continue
        if "event" not in chosen and (series or (doubted and (lettered or not spoken))):
            continue
        for case in [chosen["customer"]] if "customer" in chosen else cases:
            fit = _fit(tops[case][1], codes, tops[time][1]) if case is not event else 0
            enough = 0.5 if (spoken and not lettered) or (told and identifies(case)) else 0.8
            if fit >= enough or {"event", "customer"} <= set(chosen):
                if numbered:
                    raise _ask(event, labels, f"follow one another for each {shown(case.name)}")
                rank = (1, spoken, says(event.name, "lifecycle"), identifies(case) > 0)
                found.append(((*rank, len(tops[case][0]), fit), {"event": event, "customer": case}))
        ends = (steps := named_steps(labels, codes)) is not None
        if steps is not None:
            codes = np.unique(steps[steps >= 0], return_inverse=True)[1]
        bare = not doubted and codes.max() < 3
        counts, nested = np.bincount(codes), _nested(codes)
        even = told or (counts.min() >= 0.7 * counts.max() - 1 and (nested or not lettered))
        pairs = nested and len(labels) == 2 and np.ptp(counts) <= 2 and top.size >= 12
        if "event" in chosen or (bare and ((ends and even) or (told and nested))):
            found.append(((0, spoken, False, False, 0, 0.0), {"event": event}))
        elif bare and pairs and len(kinds) <= 3 and not found and "arrival" not in chosen:
            raise _ask(event, labels, "come and go like entries and exits")
    return max(found, key=lambda pair: pair[0])[1] | {"value": time} if found else None


def _ask(event: Column, labels: list[str], sign: str) -> AmbiguousLogError:
    return AmbiguousLogError(
        f"Column {shown(event.name)} holds {shown(labels)}, which {sign}. If each row is such an "
        f"event, give {arg('event', event.name)}; if each is a customer, give "
        f"{arg('event', 'none')}.",
        "event",
        choices=[event.name, "none"],
    )


def _head_count(column: Column) -> bool:
    """Whether a column counts those present, going up and down by one, rather than names them."""
    whole = column.matches(r"-?\d{1,9}").all()
    steps = np.diff(np.array(column.texts(), int)) if whole else np.zeros(1)
    walks = np.mean(np.abs(steps) == 1) > 0.95 and np.ptp(steps)
    return bool(walks) or says(column.name, "count|length|occupancy|inside|present|waiting")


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


def named_steps(labels: list[str], kinds: Whole) -> Whole | None:
    """Each row's kind, with one kind a role and −1 for stray rows, if names tell nearly all."""
    roles = roles_of(labels)
    if len(labels) > MOST_KINDS or "departure" not in roles or not {*MOMENTS[:2]} & set(roles):
        return None
    steps = np.array([roles.index(role) if role in MOMENTS else -1 for role in roles])[kinds]
    return steps if (steps < 0).mean() < 0.15 else None


def _nested(kinds: Whole) -> bool:
    """Whether labels run like entries and exits: never more of the last so far, and about even."""
    inside = np.cumsum((kinds == 0).astype(int) - (kinds == kinds.max()))
    return bool(inside.min() >= 0 and inside[-1] <= kinds.size / 5)
