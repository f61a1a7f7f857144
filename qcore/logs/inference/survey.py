"""What each column of a table holds and is called, and what the user has said of it."""

import re
from functools import cached_property

import numpy as np

from qcore.logs.formats.table import RawTable
from qcore.logs.inference.outcomes import is_outcome
from qcore.logs.names import DURATION, LABELS, MOMENTS, PLACES, role_named, says, words
from qcore.logs.reading import ROLES, Reading
from qcore.logs.values.cells import Column, Floats, looks_like_data
from qcore.logs.values.durations import unit_in
from qcore.logs.values.times import written

CLOCKS = ("stamp", "clock")
_QUEUED = "queued?|cola|fila"
_RINGING = r"ring(?:ing|time|duration)?|klingel\w*|sonnerie"


class Survey:
    """``names`` has the role that the name suggests, for each free column that may hold times."""

    def __init__(self, table: RawTable, given: Reading) -> None:
        self.table, self.given, self.off = table, given, given.off
        self.chosen = {role: c for role, c in given.roles(table).items() if role in ROLES}
        self.kinds = kinds = {column: kind_of(column) for column in table.columns}
        self.free = [c for c in table.columns if c not in self.chosen.values() and kinds[c]]
        outcomes = [c for c in self.free if kinds[c] in ("text", "number") and is_outcome(c)]
        guess = outcomes[0] if outcomes and "outcome" not in self.off else None
        self.outcome = self.chosen.get("outcome", guess)
        timed = [c for c in self.of_kind("number", *CLOCKS) if c not in outcomes]
        self.names = {column: self._name(column) for column in timed}
        for column in self.named("") if self.named("departure") else []:
            if kinds[column] in CLOCKS and says(column.name, "served|attended"):
                self.names[column] = "start"
        self._name_waits(_QUEUED)  # and ringing is the wait only if nothing else tells it
        self._name_waits(_RINGING, bool(self.named("arrival") and self.named("start")))
        self.names |= dict.fromkeys(filter(self._counts, self.named("arrival")), "")
        self._name_dates()

    def of_kind(self, *kinds: str) -> list[Column]:
        return [column for column in self.free if self.kinds[column] in kinds]

    def named(self, *names: str) -> list[Column]:
        return [column for column, name in self.names.items() if name in names]

    def _name(self, column: Column) -> str:
        name = role_named(column.name)
        if not name and self.kinds[column] in CLOCKS:  # "Arrival at desk"
            return role_named(re.sub(PLACES, " ", words(column.name)))
        return name

    def _name_waits(self, pattern: str, needless: bool = False) -> None:
        """Names such as "Time queued" may say when or how long, so the values decide."""
        needless = needless or bool(self.named("wait")) or "wait" in self.chosen
        for column in self.named("", "time", "duration", "arrival"):
            name, clock = column.name, self._clocks.get(column)
            if says(name, pattern) and not says(name, LABELS) and self.short(column):
                length = says(name, f"time|{DURATION}") or unit_in(name) or clock is not None
                doubt = not self.timed and self.names[column] == "arrival"
                if length and not doubt and (clock is None or not in_order(clock)):
                    self.names[column] = "" if needless else "wait"

    def _counts(self, column: Column) -> bool:
        """Whether a column such as "queue on arrival" counts, while others tell the time."""
        values, plain = figures(column), " " not in words(column.name) or says(column.name, "time")
        if plain or values.size < 8 or column.share(r"\d{1,4}(?:\.0)?") < 1:
            return False
        others = [c for c in self.named(*MOMENTS, "time") if c is not column]
        later = any(c in self._clocks or np.median([0, *figures(c)]) > values.max() for c in others)
        repeats = np.unique(values).size <= values.size / 3
        return later and (repeats or not in_order(values) or values.max() - len(column) in (-1, 0))

    def _name_dates(self) -> None:
        """Whole dates are the moments if nothing else is. Without names it takes two or three."""
        if self.named(*MOMENTS, "time") or self.of_kind("clock") or self.chosen.keys() & MOMENTS:
            return
        dates = {c: role_named(c.name) for c in self.of_kind("date")}
        named = {c: name for c, name in dates.items() if name in (*MOMENTS, "time")}
        others = {c: name for c, name in dates.items() if name != "other"}
        self.names |= named or ({} if self.of_kind("stamp") else dict.fromkeys(others, ""))

    @cached_property
    def _clocks(self) -> dict[Column, Floats]:
        """A sample of the seconds after midnight in each column that has them."""
        return {c: written(c.sample).seconds for c, kind in self.kinds.items() if kind in CLOCKS}

    @cached_property
    def timed(self) -> bool:
        """Whether some column holds times of day."""
        return not all(map(self.short, self._clocks))

    def short(self, column: Column) -> bool:
        """Whether a column looks like lengths of time: small, and in no order."""
        if self.kinds[column] != "clock":
            return self.kinds[column] == "number" and not rises(column)
        own, clocks = self._clocks[column], self._clocks.values()
        if np.nanquantile(own, 0.8) < 3 * 3600:
            return not in_order(own) or any(np.nanquantile(x, 0.2) > 3 * 3600 for x in clocks)
        if in_order(own) or role_named(column.name) in MOMENTS or column.share(r"\d+:\d\d") < 1:
            return False
        # 4:30 is minutes and seconds, if such times begin at zero beside a clock that runs on
        beside = any(in_order(x) and np.nanmin(x) > 3 * 3600 for x in clocks)
        return bool(beside and np.nanquantile(own, 0.2) < 3 * 3600)

    @cached_property
    def vague(self) -> list[Column]:
        """Columns of moments whose names do not say which."""
        found = [c for c in self.named("time", "") if self.kinds[c] in (*CLOCKS, "date")]
        found = [c for c in found if not (self.timed and self.short(c))]
        numbers = self.named("time", "") if len(self.kinds) == 1 else self.named("time")
        found = found or [c for c in numbers if self.kinds[c] == "number" and rises(c)]
        if not found and not self.named(*MOMENTS):
            return [c for c in self.named("other") if self.kinds[c] in CLOCKS]
        return found


def kind_of(column: Column) -> str:
    """What most cells are: "date", "stamp" (date and time), "clock", "number", "text" or none."""
    if not len(some := column.sample):
        return ""
    times, name = written(some), words(column.name)
    dated = ~np.isnan(times.days)
    if times.loose is not None:
        dated |= ~np.isnan(times.loose[0]) & ~some.matches(r"\d+")
    if dated.mean() > 0.5 or re.fullmatch("date?|datum|dato|data|fecha|tanggal", name):
        if (times.seconds > 0).any():
            return "stamp"
        if dated.any() or some.share(r"\d{5,8}") > 0.5:
            return "date"
    if (times.seconds >= 0).mean() > 0.5 and some.share(r"\d+") < 0.5:
        return "clock"
    if "date" in name.split() and some.share(r"[34]\d{4}") == 1:
        return "date"
    return "number" if np.mean([looks_like_data(x) for x in some.texts()]) >= 0.5 else "text"


def in_order(values: Floats) -> bool:
    """Whether values rise or fall, strictly as arrivals do or roughly as departures do."""
    steps = np.diff(values := values[~np.isnan(values)])
    if not steps.size or max((steps >= 0).mean(), (steps <= 0).mean()) > 0.9:
        return True
    return bool(values.size >= 8 and abs(np.corrcoef(values, np.arange(values.size))[0, 1]) > 0.9)


def figures(column: Column) -> Floats:
    """The plain numbers in a sample of a column."""
    texts = [x.replace(",", ".") for x in column.sample.texts()]
    return np.array([float(x) for x in texts if re.fullmatch(r"[0-9]{1,20}(\.[0-9]+)?", x)])


def rises(column: Column) -> bool:
    """Whether numbers run like moments rather than durations: in order, or far from zero."""
    far = (values := figures(column)).size > 0 and np.median(values) > 25_000
    return bool(far or (values.size > 1 and in_order(values)))
