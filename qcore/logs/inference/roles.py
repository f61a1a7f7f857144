"""The ways to give roles to a table's columns that their names allow."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from qcore._util.checks import shown
from qcore.logs.errors import AmbiguousLogError, ask
from qcore.logs.inference.survey import CLOCKS, Survey
from qcore.logs.ledger import NAME_THEM
from qcore.logs.names import MOMENTS, SPANS, essence, role_named, says, words
from qcore.logs.values.cells import Column, Roles

MOST_CANDIDATES = 48
# How strongly a name speaks for a role: its own, a neighbouring one, or any.
_OWN, _NEIGHBOUR = 3.0, 1.5
_ANY = {"arrival": 1.0, "start": 0.4, "departure": 0.8}
_CAME, _BEGAN, _ENDED = {"arrival", "gap"}, {"start", "wait"}, {"departure", "stay"}
_SLOTS = (("arrival", "gap"), ("start",), ("departure", "stay"), ("wait",), ("service",))
Offer = tuple[str, Column, float]


class Candidate(NamedTuple):
    """Columns for the roles, none of which follows from the others.

    ``merit`` is how well their names fit. ``vague`` are the roles whose names say nothing, and
    ``unproven`` those of them that count only if a stated duration bears them out.
    """

    roles: Roles
    merit: float
    vague: set[str]
    unproven: set[str]


def candidates(survey: Survey) -> list[Candidate]:
    """Every way to fill the roles that leaves no well-named column out, likeliest first."""
    anonymous = not survey.named(*MOMENTS) and not survey.chosen.keys() & MOMENTS
    found = []
    for picks in product(*_slots(survey)) if not anonymous or len(survey.vague) <= 3 else ():
        roles = {role: column for role, column, _ in filter(None, picks)}
        whole = all(test(survey, roles) for test in (_suffice, _none_spare, _uses_names))
        if whole and (not anonymous or _uses_all(survey, roles)):
            vague = {role for role, column in roles.items() if column in survey.vague}
            unproven = set() if anonymous else _unproven(survey, roles, vague)
            found.append(Candidate(roles, sum(pick[2] for pick in picks if pick), vague, unproven))
    return sorted(found, key=lambda candidate: -candidate.merit)[:MOST_CANDIDATES]


def _slots(survey: Survey) -> Iterator[list[Offer | None]]:
    vague = [(column, 0.3 * (survey.names[column] == "time")) for column in survey.vague[:4]]
    offers = [(role, c, merit + more) for c, more in vague for role, merit in _ANY.items()]
    offers += [(role, c, merit) for c in survey.names for role, merit in _merits(survey, c).items()]
    offers.sort(key=lambda offer: -offer[2])
    for slot in _SLOTS:
        taken = [(role, survey.chosen[role], 0.0) for role in slot if role in survey.chosen]
        free = [x for x in offers if x[0] in slot and x[0] not in survey.off]
        yield [*taken[:1]] or [*free[:5], None]


def _merits(survey: Survey, column: Column) -> dict[str, float]:
    """The roles that a named column may play."""
    name, kind, short = survey.names[column], survey.kinds[column], survey.short(column)
    exact = 0.6 * (essence(column.name) in (name, f"service {name}"))
    exact += 0.3 * says(column.name, "time")
    found = {"start": _NEIGHBOUR} if name == "queue end" else {}
    if name in MOMENTS:
        found[name] = _OWN + exact + (kind in CLOCKS)
    elif name in SPANS and kind != "stamp":
        found[name] = _OWN + exact - 0.5
    elif name in ("stay", "duration") and kind != "stamp" and "service" not in survey.off:
        found["service"] = _NEIGHBOUR + exact
        found |= {"stay": _NEIGHBOUR + exact + 0.5} if name == "stay" else {}
    if name == "start" and (bonus := _start_as_arrival(survey, column)) is not None:
        found["arrival"] = 2.3 + exact + (kind in CLOCKS) + bonus
    if short:  # "Answered in", "Closed in"
        found |= {"start": {"wait": 1.0}, "departure": {"stay": 1.0, "service": 0.5}}.get(name, {})
    elif kind in CLOCKS or (name == "wait" and column.share(r"1\d{9}") == 1):  # "Service" at 9:05
        found |= {"service": {"start": _NEIGHBOUR}, "wait": {"arrival": _NEIGHBOUR}}.get(name, {})
    return found


def _start_as_arrival(survey: Survey, column: Column) -> float | None:
    if survey.named("arrival") or survey.short(column) > all(map(survey.short, survey.vague)):
        return None
    if says(column.name, r"serv\w*|ser|answer\w*|talk|seen|called|connect\w*"):
        return -0.5
    if says(column.name, "call|ring|ticket|session"):
        return 1.2
    return 0.4 + 0.25 * bool(survey.named("departure")) if survey.named("wait") else 0


def _suffice(survey: Survey, roles: Roles) -> bool:
    """Whether these roles give arrivals or service times."""
    if (has := set(roles)) & _CAME:
        return "stay" not in has or bool(has & _BEGAN)
    if has & _BEGAN == {"start"} and "start" not in survey.chosen and "arrival" not in survey.off:
        return False  # the starts would stand in for the arrivals
    served = "stay" not in has and ("service" in has or {"start", "departure"} <= has)
    return served or has >= _BEGAN


def _none_spare(survey: Survey, roles: Roles) -> bool:
    """Whether no guessed role follows from the rest, or shares its column."""
    has, guessed = set(roles), [c for role, c in roles.items() if role not in survey.chosen]
    pairs = [_BEGAN] if has & _CAME else []
    if has & _BEGAN and (has & _CAME or "start" in has):  # else all is counted back from the end
        pairs += [{"service", end} for end in _ENDED]
    weak = "service" in has and survey.names.get(roles["service"], "service") != "service"
    twice = len(set(guessed)) < len(guessed) or (weak and has & _ENDED)
    return not twice and not any(pair <= has and not pair <= survey.chosen.keys() for pair in pairs)


def _uses_names(survey: Survey, roles: Roles) -> bool:
    """Whether no role that is needed has a column of its own name left over."""
    has, chosen = set(roles), survey.chosen
    needless = {
        "arrival": "gap" in chosen,
        "gap": has & _CAME,
        "start": has & _CAME and "wait" in chosen,
        "departure": chosen.keys() & {"service", "stay"},
        "wait": has & _CAME and "start" in has,
        "service": has & _BEGAN and has & _ENDED,
    }
    for role in (role for role in needless.keys() - chosen - survey.off if not needless[role]):
        own = {c for c in survey.named(role) if role in MOMENTS or survey.kinds[c] != "stamp"}
        if own and own.isdisjoint(roles.values()):
            return False
    return True


def _uses_all(survey: Survey, roles: Roles) -> bool:
    """Where no name says anything, order alone decides, and no column may be left out."""
    used = [column for column in survey.vague if column in roles.values()]
    if not used or "arrival" not in roles:
        return not used and (not survey.vague or "gap" in roles or "arrival" in survey.off)
    return len(used) == len(survey.vague) or bool(survey.off & set(MOMENTS))


def _unproven(survey: Survey, roles: Roles, vague: set[str]) -> set[str]:
    """An unnamed time may end a service whose start is named and whose length is not."""
    first = roles.get("start", roles.get("arrival"))
    ends = first in survey.named("start") or "start" in survey.chosen
    ends &= not survey.named("service", "duration") and "service" not in roles
    return vague - {"arrival", "departure" if ends and len(survey.vague) == len(vague) else ""}


def beside(survey: Survey, roles: Roles) -> Roles:
    """The roles that go with these: the columns of dates, and of the time of giving up."""
    found, kinds = {}, survey.kinds
    for column in survey.named("quit")[:1] if "arrival" in roles else []:
        if kinds[column] in CLOCKS and not survey.short(column):
            found["gave_up_at"] = column
        elif kinds[roles["arrival"]] in CLOCKS:
            found["gave_up_after"] = column
    for column in survey.named("queue end")[:1] if survey.outcome and "start" in roles else []:
        if column not in roles.values() and kinds[column] == kinds[roles["start"]]:
            found["queue_exit"] = column
    moments = {role: roles[role] for role in MOMENTS if role in roles}
    if "date" in survey.off or all(kinds[c] in ("stamp", "date") for c in moments.values()):
        return found
    return found | _dates(survey, moments)


def _dates(survey: Survey, moments: Roles) -> Roles:
    found, general = {}, []
    for column in (c for c in survey.of_kind("date") if c not in moments.values()):
        name = role_named(column.name)
        own = [role for role, c in moments.items() if role_named(c.name) == name]
        if own and name in ("start", "departure"):
            found["date" if own[-1] == "arrival" else f"{own[-1]}_date"] = column
        elif not says(column.name, "birth|dob"):
            general.append(column)
    if "date" in survey.chosen or "date" in found or not general:
        return found | {role: c for role, c in survey.chosen.items() if role == "date"}
    likely = [c for c in general if role_named(c.name) == "arrival" or words(c.name) == "date"]
    first, *others = likely or general
    if any(not column.cells.equals(first.cells) for column in others):
        cause = f"Both {shown(first.name)} and {shown(others[0].name)} hold dates."
        raise ask(cause, date=[*(column.name for column in general), "none"])
    return found | {"date": first}


def no_guess(survey: Survey) -> AmbiguousLogError:
    times = [c for c in survey.of_kind("date", "number", *CLOCKS) if not survey.short(c)]
    names = [c.name for c in times if c.share(r"\d{1,4}") < 1 and "arrival" not in survey.chosen]
    cause = f"Cannot tell which columns hold the times, among {survey.table.listed()}."
    return ask(cause, arrival=names, otherwise=NAME_THEM)
