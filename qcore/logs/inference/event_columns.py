"""Tell whether a table's rows are events, and which columns say what, when and to whom."""

from collections.abc import Iterator

import numpy as np

from qcore._util.checks import shown
from qcore.logs.errors import AmbiguousLogError, ask
from qcore.logs.inference.event_labels import MOST_KINDS, SHORT, kinds_of, named_steps, roles_of
from qcore.logs.inference.survey import CLOCKS, Survey, figures, rises
from qcore.logs.names import MOMENTS, SPANS, STAFF, identifies, role_named, says
from qcore.logs.values.cells import Column, Roles, Whole, plain

_EVENT = r"events?|action|activity|transition|lifecycle|direction|ereignis|aktion|richtung|evento?"
_EVENT += r"|accion|evenement"
_BOTH_WAYS = (slice(None), slice(None, None, -1))  # a file may begin with its newest row
_TOP = 3000
Found = tuple[tuple[float, ...], Roles]  # a rank, and the roles


def event_columns(survey: Survey) -> Roles | None:
    """The columns of the event, its time and its customer, if the table has such."""
    for time in () if "event" in survey.off or "series" in survey.chosen else _times(survey):
        if found := _Search(survey, time).found:
            return max(found, key=lambda pair: pair[0])[1] | {"value": time}
    return None


def _times(survey: Survey) -> list[Column]:
    chosen, kinds = survey.chosen, survey.kinds
    clocks = [c for c in kinds if kinds[c] in CLOCKS and not survey.short(c)]
    times = [c for c in clocks if role_named(c.name) != "other"]
    times = times or [c for c in survey.named("time", *MOMENTS) if kinds[c] == "number"]
    times += [c for role, c in chosen.items() if role == "arrival" and c not in times]
    if "event" not in chosen and (len(times) > 1 or chosen.keys() & {*SPANS, *MOMENTS[1:]}):
        return []
    times += [c for c in clocks if says(c.name, "updated|modified")]
    if not (times or survey.vague[1:] or survey.named(*MOMENTS)):
        times = [c for c in survey.named("") if not identifies(c.name) and rises(c)]
        times = [c for c in times if np.diff(figures(c.top(300)), 2).any()][:1]  # no row numbers
    if "value" not in chosen and "event" in chosen and len(times) != 1:
        names = [column.name for column in times or survey.names]
        raise ask("It is not clear which column has the times of the events.", value=names)
    return [chosen["value"]] if "value" in chosen else times


class _Search:
    """Finds the columns of event and customer that fit, if the rows are events at these times."""

    def __init__(self, survey: Survey, time: Column) -> None:
        self.survey, self.time, self.size = survey, time, min(len(survey.table), _TOP)
        self.free = [c for c in survey.of_kind("text", "number") if c is not time][:40]
        self.tops = {c: kinds_of(c.top(_TOP)) for c in [*self.free, time, *survey.chosen.values()]}
        self.told, self.open = "event" in survey.chosen, "arrival" not in survey.chosen
        # A column of arrivals or of durations speaks for a row being a customer.
        self.doubted = role_named(time.name) in MOMENTS or bool(survey.named(*SPANS, "duration"))
        self.found: list[Found] = []
        cases = self._cases()
        for event, numbered in self._events():
            self.found += self._with_ids(event, cases, numbered)
            if self.told or self._without_ids(event):
                self.found.append(((0, self._spoken(event)), {"event": event}))

    def _cases(self) -> list[Column]:
        if "customer" in self.survey.chosen or "customer" in self.survey.off:
            return [c for role, c in self.survey.chosen.items() if role == "customer"]
        cases = [c for c in self.free if len(self.tops[c][0]) <= 0.75 * self.size]
        return [c for c in cases if identifies(c.name) or not _head_count(c.top(_TOP))]

    def _events(self) -> Iterator[tuple[Column, bool]]:
        """Columns that may hold events, and whether they are mere numbers, as 1, 2, 3 may be."""
        if self.told:
            yield self.survey.chosen["event"], False
            return
        few = [c for c in self.free if 1 < len(self.tops[c][0]) <= MOST_KINDS and self._may_be(c)]
        sure = [c for c in few if self.survey.kinds[c] == "text" or says(c.name, _EVENT)]
        sure += [c for c in few if c not in sure and self._lettered(c)]
        yield from ((column, False) for column in sure)
        if self.open and not self.found and not self.doubted and self.size >= 12:
            rest = [c for c in few if c not in sure and len(self.tops[c][0]) <= 4]
            yield from ((column, True) for column in rest if not says(column.name, STAFF))

    def _may_be(self, event: Column) -> bool:
        named = set(roles_of(self.tops[event][0]))
        series = self.survey.kinds[self.time] == "number" and named & set(SPANS)
        worded = self._spoken(event) and not self._lettered(event)
        return not (series and "departure" not in named) and (worded or not self.doubted)

    def _spoken(self, event: Column) -> bool:
        return len(set(roles_of(self.tops[event][0])) & set(MOMENTS)) > 1

    def _lettered(self, event: Column) -> bool:
        return set(map(plain, self.tops[event][0])) <= set(SHORT)

    def _with_ids(self, event: Column, cases: list[Column], numbered: bool) -> Iterator[Found]:
        spoken, (labels, codes) = self._spoken(event), self.tops[event]
        for case in (case for case in cases if case is not event):
            (ids, who), named = self.tops[case], identifies(case.name) > 0
            fit = _fit(who, codes, self.tops[self.time][1])
            likely = (spoken and not self._lettered(event)) or (named and says(event.name, _EVENT))
            if fit >= (0.5 if likely else 0.8) or (self.told and "customer" in self.survey.chosen):
                if numbered:
                    raise _ask(event, labels, f"follow one another for each {shown(case.name)}")
                rank = (1, spoken, says(event.name, "lifecycle"), named, len(ids), fit)
                yield rank, {"event": event, "customer": case}

    def _without_ids(self, event: Column) -> bool:
        (labels, codes), named = self.tops[event], says(event.name, _EVENT)
        if (steps := named_steps(labels, codes)) is not None:
            codes = np.unique(steps[steps >= 0], return_inverse=True)[1]
        if self.doubted or codes.max() >= 3:
            return False
        counts, inside = np.bincount(codes), np.cumsum((codes == 0) * 1 - (codes == codes.max()))
        nested = inside.min() >= 0 and inside[-1] <= codes.size / 5  # like entries and exits
        even = counts.min() >= 0.7 * counts.max() - 1 and (nested or not self._lettered(event))
        if (steps is not None and (named or even)) or (named and nested):
            return True
        pairs = nested and len(labels) == 2 and np.ptp(counts) <= 2 and self.size >= 12
        if pairs and len(self.survey.kinds) <= 3 and self.open and not self.found:
            raise _ask(event, labels, "come and go like entries and exits")
        return False


def _ask(event: Column, labels: list[str], sign: str) -> AmbiguousLogError:
    cause = f"Column {shown(event.name)} holds {shown(labels)}, which {sign}."
    return ask(cause, event=[event.name, "none"])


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
