"""Who gave up, and who has no end yet: from the labels, and from the times that are absent."""

import re
from collections import Counter
from collections.abc import Callable, Mapping

import numpy as np

from qcore.logs.applying.timeline import Timeline
from qcore.logs.ledger import MANY, Ledger
from qcore.logs.names import MOMENTS, OPEN, role_named
from qcore.logs.reading import Reading, key_of
from qcore.logs.values.cells import ByRole, Column, Flags, Floats, Roles
from qcore.logs.values.durations import grain

ENDS = ("departure", "stay", "service")
_DUMMY = f"(?i){OPEN}|.*9999.*|000[01]-0[01]-0[01].*"


def meaning(column: Column, labels: Mapping[str, str]) -> Callable[..., Flags]:
    """A test of which cells have one of some meanings. "" is that of an unknown label."""
    texts, codes = column.labels
    meant = [labels.get(key_of(text), "") for text in texts]
    return lambda *meanings: np.asarray(np.isin(meant, meanings)[codes])


class Fates:
    """Marks those who ``gave_up``, the ``unfinished``, and which of those are still ``present``.

    A stray empty cell is none of these, but a fault.
    """

    def __init__(self, line: Timeline, roles: Roles, how: Reading, ledger: Ledger, times: ByRole):
        self._line, self._roles, self._ledger, size = line, roles, ledger, len(ledger.table)
        self._nobody, self._unknown = np.broadcast_to(False, size), np.broadcast_to(np.nan, size)
        self._of_events, self._blank = how.shape == "event", _blanks(line, roles)
        self.gave_up, self.unfinished, self.present = np.zeros((3, size), bool)
        said = self._said(how.labels)
        self.gave_up |= said["gave_up"] | said["cut_short"]
        self.gave_up |= self._get("gave_up_at" if "gave_up_at" in roles else "gave_up_after") > 0
        guess = not how.gave_up and "outcome" not in how.off  # the times may overrule the labels
        if guess and "outcome" not in roles and "start" in times and "service" in roles:
            self._blank["service"] |= self._no_service()
        marked = [self.gave_up, said["open"], *self._blank.values()]
        if "arrival" in times and any(map(np.any, marked)):
            self._settle(times, said, guess)
        ledger.wanted = ledger.wanted & ~said["ignore"]
        if said[""].any():
            blank = roles["outcome"].missing() & said[""] & ~self.unfinished & ~self.gave_up
            ledger.reject(blank, "missing", "outcome is missing")

    def _get(self, role: str) -> Floats:
        return self._line.values.get(role, self._unknown)

    def _said(self, labels: Mapping[str, str]) -> dict[str, Flags]:
        """The rows with each meaning. A mark in place of a time overrules the outcome."""
        said = dict.fromkeys(("gave_up", "cut_short", "open", "ignore", ""), self._nobody)
        if "outcome" in self._roles:
            means = meaning(self._roles["outcome"], labels)
            said = {name: means(name) for name in said}
            own = set(map(key_of, self._roles["outcome"].sample.texts()))
            labels = {label: x for label, x in labels.items() if label and label not in own}
        if "status" in self._roles:
            said["open"] = said["open"] | meaning(self._roles["status"], labels)("open")
        for role in self._line.values.keys() & self._roles.keys() if labels else ():
            if (absent := ~(self._get(role) >= 0)).any():
                means = meaning(self._roles[role], labels)
                marked = absent & means("gave_up", "open", "ignore") & ~said["ignore"]
                said = {name: np.where(marked, means(name), rows) for name, rows in said.items()}
                self._blank.get(role, marked)[marked] = True
        return said | {"open": said["open"] & ~said["gave_up"] & ~said["cut_short"]}

    def _settle(self, times: ByRole, said: Mapping[str, Flags], guess: bool) -> None:
        roles, arrival, still = self._roles, times["arrival"], said["open"]
        begun, service = times.get("start", arrival), self._get("service")
        starts = "arrival" in roles and role_named(roles["arrival"].name) == "start"
        if "departure" in times and ("start" in times or (starts and "service" not in roles)):
            service = times["departure"] - begun
        ran = self.gave_up & ~said["gave_up"] & (service > 0) & (guess or "start" in times)
        if ran.any():
            self._line.notes.append("Those cut short after their service began count as served.")
        self.gave_up &= ~ran
        ends = [self._blank[role] for role in ENDS if role in roles]
        endless = np.logical_and.reduce(ends or [self._blank.get("start", self._nobody)])
        departure = times.get("departure", begun + np.nan_to_num(service) * bool(ends))
        if "departure" not in roles and ends and 0 < still.sum() < still.size:
            now = np.nan_to_num(departure[~still]).max()
            if endless[still].any() or (departure[still] >= now).all():
                endless |= still  # the time so far is no service time
        done = ~endless & ~self.gave_up & self._ledger.sound & (departure >= arrival)
        recent = self._nobody
        if done.any() and ("start" in times or "departure" in roles):
            since = departure[done].max() - 1.5 * (departure - arrival)[done].max()
            recent = arrival >= min(since, arrival[done].max())
        if guess and ("gave_up_at" if self._of_events else "outcome") not in roles:
            self._find_unserved(endless, recent, service > 0, still)
        self._find_unfinished(endless & ~self.gave_up, recent, still)

    def _find_unserved(self, endless: Flags, recent: Flags, served: Flags, still: Flags) -> None:
        """With no outcomes to go by, those with an end or a wait but no service gave up."""
        ends, no_service = self._roles.keys() & ENDS, self._blank.get("service", self._nobody)
        ended = (self._get("wait") > 0) | (~endless & (ends != {"service"}))
        zero = no_service & (self._get("service") == 0)
        unserved = (self._blank.get("start", no_service) & ~served & ended) | zero
        unserved &= ~self.gave_up & ~still
        if not (unserved & ~(recent & endless)).any() or not self._regular(unserved):
            unserved &= zero | (endless & self._blank.get("start", self._nobody))
        self._ledger.warn(unserved, "left with no service on record: they count as giving up.")
        self.gave_up |= unserved

    def _find_unfinished(self, endless: Flags, recent: Flags, still: Flags) -> None:
        habit = endless.copy()
        if "departure" in self._roles:  # 0:00:00 after a real start is a slip
            habit[endless] = ~self._roles["departure"].take(endless).matches("0?0:00(?::00)?")
            habit |= endless & self._blank.get("start", self._nobody)
        self.present = (endless & still) | (habit & recent)
        self.unfinished = self.present | (habit & self._regular(habit))
        ends = bool(self._roles.keys() & ENDS)
        what = f"They count as arrivals, but not in the {'service times' if ends else 'waits'}"
        self._ledger.warn(
            self.present,
            f"had not {'left' if ends else 'started'} when the log ends. {what}, whose mean may "
            "be too low: the longest are the likeliest to be unfinished.",
        )
        lacking = f"had no {'end' if ends else 'start'} on record. {what} or the number present."
        self._ledger.warn(self.unfinished & ~self.present, lacking)

    def _regular(self, rows: Flags) -> bool:
        """Whether such rows are a habit of the log. They cannot be the rule in it."""
        usual = max(3, MANY * rows.size) <= rows.sum() <= rows.size / 2
        return bool(self._of_events or usual or self._labelled(rows))

    def _no_service(self) -> Flags:
        """Service times of 0 that stand for none, being far too many to be short ones rounded."""
        service = self._get("service")
        if not 2 <= (zero := service == 0).sum() < (service >= 0).sum():
            return self._nobody
        short = ((service > 0) & (service <= 2 * grain(service, in_seconds=True))).sum()
        many = zero.sum() >= max(3 + 5 * short, MANY * zero.size)
        return np.asarray(zero & (many or self._labelled(zero)))

    def _labelled(self, rows: Flags) -> bool:
        """Whether some column gives exactly these rows labels of their own, in any language."""
        for column in self._ledger.table.columns if 2 <= rows.sum() <= rows.size - 2 else ():
            own, others = (set(map(key_of, column.take(x).sample.texts())) for x in (rows, ~rows))
            worded = own and all(label[0].isalpha() for label in own)
            if worded and len(own) <= rows.sum() / 2 and 0 < len(others) <= 6 and not own & others:
                return True
        return False

    def leaving(self, times: ByRole) -> Floats:
        """When each row's customer left if they gave up, from the best column that tells."""
        arrival, departure = times["arrival"], times.get("departure", self._unknown)
        waited = arrival + self._get("wait")
        if self._line.local is not None:  # 0:00:00 is likelier a placeholder
            midnight = (departure - arrival + self._line.local) % 86400 == 0
            departure = np.where(midnight & (waited > arrival), np.nan, departure)
        stated = np.fmax(self._get("gave_up_at"), arrival + self._get("gave_up_after"))
        result = np.where(stated > arrival, stated, departure)
        for other in (self._get("queue_exit"), waited, self._get("start"), stated):
            result = np.where(np.isnan(result) & (other >= arrival), other, result)
        return result


def _blanks(line: Timeline, roles: Roles) -> dict[str, Flags]:
    """The cells that say that there is no such time: empty, a dummy, or a mark that recurs."""
    absent = {role: np.isnan(line.values[role]) for role in ("start", *ENDS) if role in roles}
    cells = {role: roles[role].take(rows) for role, rows in absent.items() if rows.any()}
    counts = [Counter(cells[role].sample.texts()) for role in cells if role in MOMENTS]
    marks = {x for own in counts for x, n in own.items() if n > 1 and re.fullmatch(r"\D{1,40}", x)}
    for role, column in cells.items():
        dummy = column.matches("|".join([_DUMMY, *map(re.escape, marks), *"0" * (role in MOMENTS)]))
        dummy |= line.placeholders[role][absent[role]] if role in line.placeholders else False
        absent[role][absent[role]] = column.missing() | dummy
    return absent
