"""The readings of a table that its names allow: which column could play which role."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from qcore._util.arrays import Floats
from qcore._util.checks import shown
from qcore.errors import InvalidInputError, arg
from qcore.logs.errors import AmbiguousLogError
from qcore.logs.formats.table import RawTable
from qcore.logs.inference.names import (
    DURATION,
    LABELS,
    MOMENTS,
    PLACES,
    SPANS,
    role_named,
    says,
    words,
)
from qcore.logs.inference.outcomes import is_outcome
from qcore.logs.values.cells import Column, looks_like_data, plain
from qcore.logs.values.durations import unit_in
from qcore.logs.values.times import written

CLOCKS = ("stamp", "clock")
MOST_READINGS = 48
# How strongly a name speaks for a role: its own, a neighbouring one, or any.
_OWN, _NEIGHBOUR = 3.0, 1.5
_ANY = {"arrival": 1.0, "start": 0.4, "departure": 0.8}
_QUEUED = "queued?|cola|fila"
_RINGING = r"ring(?:ing|time|duration)?|klingel\w*|sonnerie"

Offer = tuple[str, Column, float]


@dataclass(frozen=True)
class Reading:
    """Columns for the roles, none of which follows from the others.

    ``merit`` is how well their names fit. ``vague`` are the roles whose names say nothing, and
    ``unproven`` those of them that count only if a stated duration bears them out.
    """

    roles: dict[str, Column]
    merit: float
    vague: frozenset[str]
    unproven: frozenset[str]


class Survey:
    """What each column of a table holds and is called, and what the user has said of it."""

    def __init__(self, table: RawTable, given: Mapping[str, object]) -> None:
        self.table = table
        said = {role: name for role, name in given.items() if name is not None}
        self.off = {role for role, name in said.items() if plain(str(name)) == "none"}
        self.chosen = {r: table.column(name, r) for r, name in said.items() if r not in self.off}
        _check_distinct(self.chosen)
        self.kinds = {column: _kind(column) for column in table.columns}
        free = [c for c in table.columns if c not in self.chosen.values() and self.kinds[c]]
        outcomes = [c for c in free if self.kinds[c] in ("text", "number") and is_outcome(c)]
        guess = outcomes[0] if outcomes and "outcome" not in self.off else None
        self.outcome = self.chosen.get("outcome", guess)
        self.free = free
        timed = [c for c in free if self.kinds[c] not in ("text", "date") and c not in outcomes]
        self.names = {column: self._name(column) for column in timed}
        """The role that the name suggests, for each free column that could hold times."""
        for column in self.named("") if self.named("departure") else []:
            if self.kinds[column] in CLOCKS and says(column.name, "served|attended"):
                self.names[column] = "start"
        self._name_waits(_QUEUED)  # and ringing is the wait only if nothing else tells it
        self._name_waits(_RINGING, bool(self.named("arrival") and self.named("start")))
        if self.standard_workload:
            self.names |= dict(zip(table.columns[1:4], ("arrival", "wait", "service"), strict=True))
            self.names = {column: name for column, name in self.names.items() if column in free}
        clocked = any(
            self.names[c] in (*MOMENTS, "time") or self.kinds[c] == "clock" for c in timed
        )
        if not clocked and not set(MOMENTS) & set(self.chosen):
            dates = {c: role_named(c.name) for c in free if self.kinds[c] == "date"}
            self.names |= {c: name for c, name in dates.items() if name in (*MOMENTS, "time")}

    @cached_property
    def standard_workload(self) -> bool:
        """Whether this is the Standard Workload Format of clusters: 18 numbers, in seconds."""
        columns = self.table.columns
        numeric = len(columns) == 18 and all(self.kinds[c] == "number" for c in columns)
        return numeric and not self.table.has_header and rises(columns[0]) and rises(columns[1])

    def _name(self, column: Column) -> str:
        name = role_named(column.name)
        if not name and self.kinds[column] in CLOCKS:  # "Arrival at desk"
            return role_named(re.sub(PLACES, " ", words(column.name)))
        return name

    def _name_waits(self, pattern: str, needless: bool = False) -> None:
        """Names such as "Time queued" may say when or how long, so the values decide."""
        needless = needless or bool(self.named("wait")) or "wait" in self.chosen
        for column in self.named("", "time", "duration", "arrival"):
            name = column.name
            if says(name, pattern) and not says(name, LABELS) and self.short(column):
                clock = self._clocks.get(column)
                timed = not all(map(self.short, self._clocks))
                length = says(name, f"time|{DURATION}") or unit_in(name) or clock is not None
                doubt = not timed and self.names[column] == "arrival"
                if length and not doubt and (clock is None or not _in_order(clock)):
                    self.names[column] = "" if needless else "wait"

    def named(self, *names: str) -> list[Column]:
        return [column for column, name in self.names.items() if name in names]

    def short(self, column: Column) -> bool:
        """Whether a column looks like lengths of time: small, and in no order."""
        if self.kinds[column] == "number":
            return not rises(column)
        if self.kinds[column] != "clock":
            return False
        clocks = self._clocks
        daytime = any(np.nanquantile(x, 0.2) > 3 * 3600 for x in clocks.values())
        small = np.nanquantile(clocks[column], 0.8) < 3 * 3600
        if small or _in_order(clocks[column]) or role_named(column.name) in MOMENTS:
            return bool(small and (daytime or not _in_order(clocks[column])))
        # 4:30 is minutes and seconds, if such times begin at zero beside a clock that runs on
        beside = any(_in_order(x) and np.nanmin(x) > 3 * 3600 for x in clocks.values())
        low = np.nanquantile(clocks[column], 0.2) < 3 * 3600
        return bool(beside and low and _some(column).matches(r"\d+:\d\d").all())

    @cached_property
    def _clocks(self) -> dict[Column, Floats]:
        """A sample of the seconds after midnight in each column that has them."""
        found = {c: _some(c) for c, kind in self.kinds.items() if kind in CLOCKS}
        return {column: written(some).seconds for column, some in found.items()}

    def vague(self) -> list[Column]:
        """Columns of moments whose names do not say which."""
        found = [c for c in self.named("time", "") if self.kinds[c] in (*CLOCKS, "date")]
        if any(not self.short(c) for c, kind in self.kinds.items() if kind in CLOCKS):
            found = [c for c in found if not self.short(c)]
        numbers = self.named("time", "") if len(self.kinds) == 1 else self.named("time")
        found = found or [c for c in numbers if self.kinds[c] == "number" and rises(c)]
        if not found and not self.named(*MOMENTS):
            return [c for c in self.named("other") if self.kinds[c] in CLOCKS]
        return found

    def readings(self) -> list[Reading]:
        """Every way to fill the roles that leaves no well-named column out, likeliest first."""
        vague = self.vague()
        anonymous = not self.named(*MOMENTS) and not set(MOMENTS) & set(self.chosen)
        if anonymous and len(vague) > 3:
            raise self.no_guess()
        offers = sorted(self._offers(vague[:4]), key=lambda offer: -offer[2])
        slots: list[list[Offer | None]] = []
        for slot in (
            ("arrival", "gap"),
            ("start",),
            ("departure", "stay"),
            ("wait",),
            ("service",),
        ):
            taken = [(r, self.chosen[r], 0.0) for r in slot if r in self.chosen]
            free = [x for x in offers if x[0] in slot and x[0] not in self.off]
            slots.append([*taken[:1]] or [*free[:5], None])
        found = []
        for picks in product(*slots):
            roles = {role: column for role, column, _ in filter(None, picks)}
            unnamed = frozenset(role for role, column in roles.items() if column in vague)
            if self._whole(roles) and (not anonymous or self._uses_all(roles, vague)):
                merit = sum(pick[2] for pick in picks if pick)
                unproven = frozenset() if anonymous else self._unproven(roles, unnamed)
                found.append(Reading(roles, merit, unnamed, unproven))
        if not found:
            raise self.no_guess()
        return sorted(found, key=lambda reading: -reading.merit)[:MOST_READINGS]

    def _offers(self, vague: list[Column]) -> Iterator[Offer]:
        for column in vague:
            timely = 0.3 * (self.names[column] == "time")
            yield from ((role, column, merit + timely) for role, merit in _ANY.items())
        for column, name in self.names.items():
            kind = self.kinds[column]
            bare = re.sub(r" (times?|at|s|secs?|seconds|mins?|minutes)\b", "", words(column.name))
            exact = 0.6 * (bare in (name, f"service {name}")) + 0.3 * says(column.name, "time")
            if name in MOMENTS:
                yield name, column, _OWN + exact + (kind in CLOCKS)
            elif name in SPANS and kind != "stamp":
                yield name, column, _OWN + exact - 0.5
            elif name == "queue end":
                yield "start", column, _NEIGHBOUR
            elif name in ("stay", "duration") and kind != "stamp" and "service" not in self.off:
                yield "service", column, _NEIGHBOUR + exact
                if name == "stay":
                    yield "stay", column, _NEIGHBOUR + exact + 0.5
            timed = any(not self.short(c) for c in vague) and self.short(column)
            if name == "start" and not self.named("arrival") and not timed:
                late = says(column.name, r"serv\w*|ser|answer\w*|talk|seen|called|connect\w*")
                early = says(column.name, "call|ring|ticket|session") and not late
                doubt = 0.4 + 0.25 * bool(self.named("departure")) if self.named("wait") else 0
                bonus = 1.2 if early else -0.5 if late else doubt  # is the wait before or after it?
                yield "arrival", column, 2.3 + exact + (kind in CLOCKS) + bonus
            if name in ("start", "departure") and self.short(column):  # "Answered in", "Closed in"
                yield ("wait" if name == "start" else "stay"), column, 1.0
                if name == "departure":
                    yield "service", column, 0.5
            dated = kind in CLOCKS or (name == "wait" and _some(column).matches(r"1\d{9}").all())
            if name in ("service", "wait") and dated and not self.short(column):
                yield ("start" if name == "service" else "arrival"), column, _NEIGHBOUR

    def _whole(self, roles: Mapping[str, Column]) -> bool:
        """Whether the roles are enough, none follows from the rest, and none is passed over."""
        has, chosen = set(roles), set(self.chosen)
        guessed = [column for role, column in roles.items() if role not in chosen]
        came, began = has & {"arrival", "gap"}, has & {"start", "wait"}
        ended = has & {"departure", "stay"}
        needless = [{"start", "wait"} if came else set(), {"service"} | ended if began else set()]
        if not came and began == {"wait"} and "departure" in has:
            needless = []  # the start and the arrival are counted back from the departure
        if len(set(guessed)) < len(guessed) or any(
            len(pair) > 1 and pair <= has and not pair <= chosen for pair in needless
        ):
            return False
        if "stay" in has and (not began or not (came or len(began) == 2)):
            return False
        if not (came or "service" in has or len(began) == 2 or {"start", "departure"} <= has):
            return False
        if began == {"start"} and not came and "start" not in chosen and "arrival" not in self.off:
            return False  # the starts would stand in for the arrivals
        weak = "service" in has and self.names.get(roles["service"], "service") != "service"
        if weak and ended:
            return False
        needed = {
            "arrival": "gap" not in chosen,
            "gap": not came,
            "start": not (came and "wait" in chosen),
            "departure": not (began and "service" in chosen),
            "wait": not (came and "start" in has),
            "service": not (began and ended),
        }
        return not any(
            need and role not in chosen | self.off and own and not set(own) & set(guessed)
            for role, need in needed.items()
            for own in [
                [c for c in self.named(role) if role in MOMENTS or self.kinds[c] != "stamp"]
            ]
        )

    def _uses_all(self, roles: Mapping[str, Column], vague: list[Column]) -> bool:
        """Where no name says anything, order alone decides, and no column may be left out."""
        used = [column for column in vague if column in roles.values()]
        if not used or "arrival" not in roles:
            return not used and (not vague or "gap" in roles or "arrival" in self.off)
        return len(used) == len(vague) or bool(self.off & set(MOMENTS))

    def _unproven(self, roles: Mapping[str, Column], vague: frozenset[str]) -> frozenset[str]:
        """An unnamed time may end a service whose start is named and whose length is not."""
        first = roles.get("start", roles.get("arrival"))
        ends = self.names.get(first) == "start" if first else False
        ends = (ends or "start" in self.chosen) and not self.named("service", "duration")
        ends = ends and "service" not in roles and len(self.vague()) == len(vague)
        return vague - {"arrival"} - ({"departure"} if ends else set())

    def beside(self, roles: Mapping[str, Column]) -> dict[str, Column]:
        """The roles that go with these: the columns of dates, and of the time of giving up."""
        found = {role: column for role, column in self.chosen.items() if role == "date"}
        for column in self.named("quit")[:1] if "arrival" in roles else []:
            if self.kinds[column] in CLOCKS and not self.short(column):
                found["gave_up_at"] = column
            elif self.kinds[roles["arrival"]] in CLOCKS:
                found["gave_up_after"] = column
        for column in self.named("queue end")[:1] if self.outcome and "start" in roles else []:
            if column not in roles.values() and self.kinds[column] == self.kinds[roles["start"]]:
                found["queue_exit"] = column
        bare = any(r in roles and self.kinds[roles[r]] not in ("stamp", "date") for r in MOMENTS)
        if "date" in self.off or not bare:
            return found
        general = []
        for column in self.free:
            name = role_named(column.name)
            if self.kinds[column] != "date" or column in roles.values():
                continue
            if name in ("start", "departure"):
                taken = [r for r in MOMENTS if r in roles and role_named(roles[r].name) == name]
                if taken:
                    found["date" if taken[-1] == "arrival" else f"{taken[-1]}_date"] = column
                    continue
            if not says(column.name, "birth|dob"):
                general.append(column)
        if general and "date" not in found:
            own = [c for c in general if role_named(c.name) == "arrival" or words(c.name) == "date"]
            first, *others = own or general
            if any(not column.cells.equals(first.cells) for column in others):
                raise AmbiguousLogError(
                    f"Both {shown(first.name)} and {shown(others[0].name)} hold dates. Choose with "
                    f"{arg('date', '…')}, or give {arg('date', 'none')}.",
                    "date",
                    choices=[column.name for column in general],
                )
            found["date"] = first
        return found | ({"date": self.chosen["date"]} if "date" in self.chosen else {})

    def no_guess(self) -> AmbiguousLogError:
        return AmbiguousLogError(
            f"Cannot tell which columns hold the times, among {self.table.listed()}. Name them "
            f"with {arg('arrival', '…')}, {arg('start', '…')}, {arg('departure', '…')}, "
            f"{arg('wait', '…')}, {arg('service', '…')} or {arg('gap', '…')}. If each row is an "
            f"event, name its column with {arg('event', '…')}.",
            "arrival",
            choices=self.table.header,
        )


def _check_distinct(roles: Mapping[str, Column]) -> None:
    seen: dict[Column, str] = {}
    for role, column in roles.items():
        if {seen.setdefault(column, role), role} not in ({role}, {"arrival", "start"}):
            raise InvalidInputError(
                f"{arg(seen[column])} and {arg(role)} are both {shown(column.name)}.",
                "Give each its own",
            )


def _some(column: Column) -> Column:
    """A sample that is empty only if the column is."""
    return column.sample() or column.take(~column.missing()).sample()


def _kind(column: Column) -> str:
    """What most cells are: "date", "stamp" (date and time), "clock", "number", "text" or none."""
    if not len(some := _some(column)):
        return ""
    times = written(some)
    dated = ~np.isnan(times.days)
    if times.loose is not None:
        dated |= ~np.isnan(times.loose[0]) & ~some.matches(r"\d+")
    if dated.mean() > 0.5 or re.fullmatch(
        "date?|datum|dato|data|fecha|tanggal", words(column.name)
    ):
        if (times.seconds > 0).any():
            return "stamp"
        if dated.any() or some.matches(r"\d{5,8}").mean() > 0.5:
            return "date"
    if (times.seconds >= 0).mean() > 0.5 and some.matches(r"\d+").mean() < 0.5:
        return "clock"
    if "date" in words(column.name).split() and some.matches(r"[34]\d{4}").all():
        return "date"
    return "number" if np.mean([looks_like_data(x) for x in some.texts()]) >= 0.5 else "text"


def _in_order(values: Floats) -> bool:
    """Whether values rise or fall, strictly as arrivals do or roughly as departures do."""
    values = values[~np.isnan(values)]
    steps = np.diff(values)
    if not steps.size or max((steps >= 0).mean(), (steps <= 0).mean()) > 0.9:
        return True
    return bool(values.size >= 8 and abs(np.corrcoef(values, np.arange(values.size))[0, 1]) > 0.9)


def rises(column: Column) -> bool:
    """Whether numbers run like moments rather than durations: in order, or far from zero."""
    texts = [x.replace(",", ".") for x in column.sample().texts()]
    values = np.array([float(x) for x in texts if re.fullmatch(r"[0-9]{1,20}(\.[0-9]+)?", x)])
    far = values.size > 0 and np.median(values) > 25_000
    return bool(far or (values.size > 1 and _in_order(values)))
