"""Tell what each kind of event means, from its name and from its place in a visit."""

import re
from dataclasses import replace

import numpy as np

from qcore._util.checks import shown
from qcore.errors import arg
from qcore.logs.applying.events import clock
from qcore.logs.errors import ask
from qcore.logs.inference.outcomes import LEFT, QUITTING, leaving
from qcore.logs.inference.roles import beside
from qcore.logs.inference.survey import Survey
from qcore.logs.names import ACTIVITY, MOMENTS, essence, role_named, says
from qcore.logs.reading import Reading, key_of
from qcore.logs.values.cells import Column, Floats, Roles, Whole, plain

MOST_KINDS = 40
SHORT = {"a": "arrival", "s": "start", "b": "start", "d": "departure"}
SHORT |= {"1": "arrival", "+1": "arrival", "-1": "departure", "+": "arrival", "-": "departure"}
_NEIGHBOURS = {"wait": "arrival", "service": "start", "queue end": "start"}
_TOP = 50_000


def roles_of(labels: list[str]) -> list[str]:
    """A letter counts only among others like it: beside E, an S may be "salida"."""
    lettered = set(map(plain, labels)) - {""} <= set(SHORT)
    return [SHORT.get(plain(x), "") if lettered else role_named(x) for x in labels[:MOST_KINDS]]


def kinds_of(column: Column) -> tuple[list[str], Whole]:
    """The kinds of event, whatever their letter case, and the kind on each row."""
    texts, codes = column.labels
    first: dict[str, int] = {}
    same = np.array([first.setdefault(plain(text), k) for k, text in enumerate(texts)])
    kept, kinds = np.unique(same, return_inverse=True)
    return [texts[k] for k in kept], kinds[codes]


def named_steps(labels: list[str], kinds: Whole) -> Whole | None:
    """Each row's kind, with one kind a role and −1 for stray rows, if names tell nearly all."""
    roles = roles_of(labels)
    if len(labels) > MOST_KINDS or "departure" not in roles or not {*MOMENTS[:2]} & set(roles):
        return None
    steps = np.array([roles.index(role) if role in MOMENTS else -1 for role in roles])[kinds]
    return steps if (steps < 0).mean() < 0.15 else None


def with_events(survey: Survey, roles: Roles, user: Reading) -> Reading:
    """The reading with a meaning for each kind of event. Those that the user gave stay."""
    how, (labels, kinds) = survey.given, kinds_of(roles["event"])
    dated = {r: c for r, c in beside(survey, {"arrival": roles["value"]}).items() if r == "date"}
    columns = {role: name for role, name in how.columns.items() if role not in MOMENTS}
    how, keys = replace(how, columns=columns).adding(roles | dated), list(map(key_of, labels))
    given = _given(how, user, labels)
    live = [k for k, key in enumerate(keys) if key and given.get(key) != "ignore"]
    taken, found = how.off | {given[key] for key in given.keys() & keys} & {*MOMENTS}, {}
    if 0 < len(live) <= MOST_KINDS:
        top = survey.table.take(np.flatnonzero(np.isin(kinds, live))[:_TOP])
        found = {x: y for x, y in _guessed(how.roles(top), how, taken).items() if y not in taken}
        found |= {keys[k]: leaving(labels[k]) for k in live if _gives_up(labels[k])}
    found = dict.fromkeys(filter(None, keys[:200]), "ignore") | found | given
    if "arrival" not in {*found.values(), *how.off}:
        found |= {key: "arrival" for key in found if found[key] == "start"}
    _require_visits(how, labels, {found.get(key) for key in keys})
    return replace(how, labels=found)


def _given(how: Reading, user: Reading, labels: list[str]) -> dict[str, str]:
    """The meanings that the options state: ``arrival`` and the like may name an event."""
    named, keys = dict.fromkeys(map(key_of, user.gave_up), "gave_up"), set(map(key_of, labels))
    for role, name in ((r, key_of(x)) for r, x in user.columns.items() if r in MOMENTS):
        if (own := {name} & keys or set(name.split(" or "))) <= keys:
            named |= dict.fromkeys(own, role)
        elif name != plain(how.columns["value"]):
            cause = f"{arg(role)} is {shown(user.columns[role])}, but no event has that name."
            raise ask(cause, *({role: label} for label in labels))
    replaced = {*named.values(), *how.off} & {*MOMENTS}
    return {x: "ignore" if y in replaced else y for x, y in how.labels.items()} | named


def _require_visits(how: Reading, labels: list[str], meant: set[str | None]) -> None:
    name = how.columns["event"]
    events = f"The events in {shown(name)} are {shown(labels)}, and"
    if "customer" not in how.columns and (meant & {*QUITTING} or len(meant & {*MOMENTS}) < 2):
        cause = f"{events} cannot be matched up without the column that names the customer."
        raise ask(cause, event=["none"], otherwise=f"Name it, if any, with {arg('customer', '…')}")
    if not meant & {"arrival", "start"}:
        cause = f"{events} it is not clear which of them begin and end a visit."
        one = {"where": {name: labels[0]}} if says(name, ACTIVITY) else {"arrival": labels[0]}
        both = {"arrival": labels[0], "departure": labels[-1]}
        raise ask(cause, dict(one), both, otherwise="Other events can be named in the same way")


def _gives_up(label: str) -> bool:
    """ "Left" and "hang-up" end every visit in some logs, so they say nothing by themselves."""
    return says(label, LEFT) and not re.fullmatch(r"(\w+ )?left|hang.?up", plain(label))


def _guessed(roles: Roles, how: Reading, taken: frozenset[str]) -> dict[str, str]:
    """The meanings that names or places tell, of the events that are not of giving up."""
    (labels, kinds), case = kinds_of(roles["event"]), roles.get("customer")
    names, at = roles_of(labels), clock(roles, how).values["arrival"]
    found = {k: name for k, name in enumerate(names) if name in MOMENTS}
    rows = ~np.isnan(at) & ~(case or roles["event"]).matches("")
    if rows.any() and (case or named_steps(labels, kinds) is None):
        who = case.take(rows).codes() if case else None
        groups = _groups(names, kinds[rows], at[rows], who)
        groups = [own for x in groups if (own := [k for k in x if not _gives_up(labels[k])])]
        shares = [np.isin(kinds, x).sum() / (1 if who is None else who.max() + 1) for x in groups]
        usual = [x for x, share in zip(groups, shares, strict=True) if share > 0.1 or names[x[0]]]
        rare = any(share < 0.5 and x in usual[:-1] for x, share in zip(groups, shares, strict=True))
        found = ({} if rare else _by_order(names, usual)) or _by_name(labels, usual, taken)
    return {key_of(labels[k]): meaning for k, meaning in found.items()}


def _groups(names: list[str], kinds: Whole, at: Floats, who: Whole | None) -> list[list[int]]:
    """The kinds in their usual order. Those that end a visit in place of one another are one."""
    late, ends = at, []
    if who is not None:
        np.minimum.at(first := np.full(who.max() + 1, np.inf), who, at)
        late = (at > first[who]) + 1e-3 * np.log1p(at - first[who])
    order = sorted(np.unique(kinds).tolist(), key=lambda k: late[kinds == k].mean())
    named = iter([k for role in MOMENTS for k in order if names[k] == role])
    order = [next(named) if names[k] in MOMENTS else k for k in order]
    if who is not None:
        rows, last = np.lexsort((np.vectorize(order.index)(kinds), at)), np.zeros(first.size)
        last[who[rows]] = kinds[rows]
        ends = [k for k in order[1:] if (last == k).sum() >= 0.9 * np.unique(who[kinds == k]).size]
    exits = [k for k in ends if names[k] == "departure"]
    ends = exits + [k for k in ends if exits and names[k] not in MOMENTS]
    return [[k] for k in order if k not in ends] + ([ends] if ends else [])


def _by_order(names: list[str], groups: list[list[int]]) -> dict[int, str]:
    """The meanings of two or three events, from their order, unless a name says otherwise."""
    roles = {2: ("arrival", "departure"), 3: MOMENTS}.get(len(groups), ())
    pairs = list(zip(roles, groups, strict=False))
    wrong = {(role, names[x[0]]) for role, x in pairs if names[x[0]] in {*MOMENTS} - {role}}
    fits = not wrong or (len(pairs) == 2 and wrong == {("arrival", "start")})
    return {k: role for role, group in pairs for k in group if fits}


def _by_name(labels: list[str], groups: list[list[int]], taken: frozenset[str]) -> dict[int, str]:
    """Each role goes to the one event that is named for it. An event before a start arrives."""
    found, names = dict[int, str](), roles_of(labels)
    for role in (role for role in MOMENTS if role not in taken):
        own = [x for x in groups if names[x[0]] == role]
        own = [x for x in own if essence(labels[x[0]]) in (role, f"service {role}")] or own
        own = own or [x for x in groups if _NEIGHBOURS.get(names[x[0]]) == role][:1]
        if len(rivals := [labels[x[0]] for x in own]) > 1:
            cause = f"Both {shown(rivals[0])} and {shown(rivals[1])} could be the {role}."
            raise ask(cause, *({role: name} for name in (*rivals, "none")))
        found |= {k: role for group in own for k in group}
    first = {groups[0][0]: "arrival"} if {*found.values()} - {"departure"} == {"start"} else {}
    return first | found
