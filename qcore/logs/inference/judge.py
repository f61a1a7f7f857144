"""Try each way to give roles to the columns on a sample of the rows, and take the one that fits.

It fits if its times come in order, few rows are lost, the durations that the log states agree
with the differences of its times, and the scales are plausible beside each other. Where none
fits, or two that give different times fit equally well, the user is asked.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import combinations

import numpy as np

from qcore._util.checks import shown
from qcore.logs.applying.apply import Applied
from qcore.logs.errors import AmbiguousLogError, ask
from qcore.logs.inference import scales
from qcore.logs.inference.roles import Candidate, beside, candidates, no_guess
from qcore.logs.inference.survey import Survey
from qcore.logs.ledger import FEWEST_REFUSED, Ledger, listed, losses, unfit
from qcore.logs.names import MOMENTS, TIMES
from qcore.logs.reading import Reading
from qcore.logs.values.cells import ByRole, Column, Flags, Floats, spread
from qcore.logs.values.durations import SECONDS, UNITS, durations, grain

SAMPLE = 1000
CLOSE = 0.25  # readings whose scores differ by less are equally good
_DIFFERENCES = {"wait": ("arrival", "start"), "service": ("start", "departure")}
Ends = tuple[str, str]
Miss = tuple[bool, float, Column, str | None]


@dataclass(repr=False)
class Trial:
    """A reading as it fared. ``objection`` is the refusal that it earns, if it does not fit."""

    how: Reading
    score: float
    objection: AmbiguousLogError | None = None
    times: ByRole = field(default_factory=dict)
    proven: set[str] = field(default_factory=set)  # the roles that a stated duration bears out

    def warn(self, warning: str) -> None:
        self.how = replace(self.how, warnings=(*self.how.warnings, warning))


class Judge:
    """Holds a sample of the rows, so that a trial takes milliseconds whatever the file's size."""

    def __init__(self, survey: Survey, wanted: Flags) -> None:
        rows = np.flatnonzero(wanted)
        if "gap" in survey.chosen or survey.named("gap") or not rows.size:
            rows = np.arange(min(wanted.size, SAMPLE))  # gaps add up only from the top
        self.survey, self.table = survey, survey.table.take(rows[spread(rows.size, SAMPLE)])
        self.all = np.ones(len(self.table), bool)
        self._stated: dict[tuple[Column, bool], dict[str | None, Floats]] = {}

    def choose(self, how: Reading) -> Reading:
        tried = ((each.unproven, self._try(each, how)) for each in candidates(self.survey))
        trials = [trial for unproven, trial in tried if unproven <= trial.proven]
        fits = sorted((t for t in trials if not t.objection), key=lambda t: -t.score)
        if not fits:
            raise next((t.objection for t in trials if t.objection), no_guess(self.survey))
        close = [trial for trial in fits if fits[0].score - trial.score < CLOSE]
        best = max(close, key=lambda trial: len(trial.times))
        if rivals := [trial.how for trial in close if not _same(trial, best)]:
            raise _tie(best.how, rivals)
        return best.how.adding({}, *self._notes(best.how))

    def _try(self, candidate: Candidate, how: Reading, depth: int = 0) -> Trial:
        """Where a format is in doubt each choice is tried, and the doubt stays unless proven."""
        trial = Trial(how.adding(candidate.roles), candidate.merit)
        try:
            trial.how = trial.how.adding(beside(self.survey, candidate.roles))
            self._run(trial, candidate)
        except AmbiguousLogError as doubt:
            trial.objection = doubt
            if depth < 3 and doubt.choices and getattr(how, doubt.option, "") is None:
                tried = [self._try(candidate, replace(how, **x), depth + 1) for x in doubt.ways]
                trial, second, *_ = sorted(tried, key=lambda t: (bool(t.objection), -t.score))
                alone = trial.proven and (second.objection or trial.score > second.score + 1)
                if trial.objection or not (doubt.option.endswith("unit") and alone):
                    trial.how = replace(trial.how, **{doubt.option: None})  # type: ignore[arg-type]
                    trial.objection = trial.objection and doubt
        return trial

    def _run(self, trial: Trial, candidate: Candidate) -> None:
        found = last = Applied(self.table, trial.how, self.all)
        if not found.fates:
            trial.times = found.line.values
            return
        served = found.ledger.sound & ~found.fates.gave_up
        trial.times = {role: np.where(served, x, np.nan) for role, x in found.times.items()}
        for role, ends in (*_DIFFERENCES.items(), ("stay", ("arrival", "departure"))):
            if set(ends) <= set(trial.times) and role not in found.roles.keys() | self.survey.off:
                self._compare(trial, found, role, ends)
        if "wait" in trial.how.columns.keys() - found.roles:  # it tells who left, and when
            last = Applied(self.table, trial.how, self.all)
        if set(trial.times) >= {"arrival", "start"} > found.roles.keys() & {"arrival", "start"}:
            self._weigh_derived(trial, candidate)
        trial.score -= 2 * (last.fates or found.fates).unfinished.mean()
        self._weigh_losses(trial, candidate, last.ledger)
        for role, fault, ways in scales.faults(self.survey, trial.times, found):
            if role in self.survey.chosen:
                trial.warn(f"The column that was named as {role} {fault}.")
            elif not trial.objection:
                cause = f"Column {shown(found.roles[role].name)} {fault}."
                trial.objection = ask(cause, *ways, {role: "none"})

    def _weigh_losses(self, trial: Trial, candidate: Candidate, ledger: Ledger) -> None:
        lost, size, vague = (~ledger.sound).mean(), len(self.table), candidate.vague
        disorder = bool(vague) and ledger.rejected_as("order").sum() > max(1, size / 10)
        trial.score -= 6 * lost + 3 * disorder
        most = lost > 0.5 and (size >= FEWEST_REFUSED or lost == 1 or vague)
        if most or (disorder and candidate.roles.keys() & MOMENTS == vague):
            sampled = " in a sample from all along the file" * (size < len(self.survey.table))
            trial.objection = unfit(losses(ledger.rejected(), size) + sampled, trial.how.columns)

    def _weigh_derived(self, trial: Trial, candidate: Candidate) -> None:
        """Where a column called "start" may be the arrival, the order of service shows which."""
        arrival, start, names = trial.times["arrival"], trial.times["start"], trial.how.columns
        first = candidate.roles.get("arrival", candidate.roles.get("start"))
        if "gap" in names or first not in self.survey.named("start"):
            return
        if "wait" in names:
            trial.score -= scales.overtaken(arrival, start) > 0.02 * (arrival.size - 1)
        elif "service" in names.keys() - self.survey.chosen and not (start - arrival > 1e-6).any():
            trial.how = replace(trial.how, columns={r: names[r] for r in names if r != "service"})
            del trial.times["start"]  # it shows no waits, not waits of 0

    def _compare(self, trial: Trial, found: Applied, role: str, ends: Ends) -> None:
        """Hold the durations that the reading leaves over against its waits, services or stays."""
        own = self._spare(trial, role)
        quitters = found.fates and found.fates.gave_up.any()
        untimed = role == "wait" and (quitters or np.isnan(found.line.values.get("start", 0)).any())
        others = self._spare(trial, "duration") if role != "wait" else []
        others += self._spare(trial, "", "time", "duration")[:20] if untimed and not own else []
        if not (misses := self._misses(trial, found, ends, own + others)):
            return
        disagree, error, column, unit = min(misses, key=lambda miss: miss[:2])
        if disagree:
            if role != "stay" and (misses := [miss for miss in misses if miss[2] in own]):
                self._disagree(trial, found, role, misses)
            return
        if error < 0.35 and (own or role != "wait"):
            trial.score += 1 + (column in own and role != "stay")
            trial.proven |= set(ends)
        if untimed and (own or error < 0.35):
            units = ({column.name: unit} if unit else {}) | dict(trial.how.units)
            trial.how = replace(trial.how.adding({"wait": column}), units=units)

    def _spare(self, trial: Trial, *names: str) -> list[Column]:
        spare = [c for c in self.survey.named(*names) if c.name not in trial.how.columns.values()]
        return [c for c in spare if self.survey.kinds[c] in ("number", "clock")]

    def _misses(self, trial: Trial, found: Applied, ends: Ends, spare: list[Column]) -> list[Miss]:
        """For each column and unit: whether it is off beyond rounding, and by what share."""
        clocked, seen = found.line.in_seconds, trial.times[ends[1]] - trial.times[ends[0]]
        tick, misses = grain(*map(trial.times.get, MOMENTS), in_seconds=clocked), []
        for column in spare:
            for unit, stated in self._durations(column, trial.how, clocked).items():
                rows = ~np.isnan(seen) & (stated >= 0)
                if rows.any() and np.ptp(stated[stated >= 0]):
                    errors, mean = np.abs(seen - stated)[rows], float(seen[rows].mean())
                    step = min(grain(stated, in_seconds=True), max(2 * seen[rows].max(), 60))
                    off = bool(np.mean(errors <= tick + step + 1e-6 + 1e-3 * seen[rows]) < 0.8)
                    misses.append((off, errors.mean() / mean if mean > 0 else np.inf, column, unit))
        return misses

    def _disagree(self, trial: Trial, found: Applied, role: str, misses: list[Miss]) -> None:
        (first, last), column = _DIFFERENCES[role], misses[0][2]
        pairs = combinations(MOMENTS, 2) if found.roles.keys() >= set(MOMENTS) else ()
        others = [miss for ends in pairs for miss in self._misses(trial, found, ends, [column])]
        misnamed = any(not miss[0] and miss[1] < 0.35 for miss in others)  # the whole stay, say
        if misnamed or min(miss[1] for miss in misses) < 0.25 or last in self.survey.chosen:
            trial.warn(
                f"The stated {role} times differ from the time between {first} and {last}, which "
                f"was used. To use them instead, choose their column as the {role} column."
            )
            return
        cause = f"Column {shown(column.name)} does not agree with the time from {first} to {last}"
        cause += f", read with {listed(trial.how.columns)}."
        trial.objection = ask(cause, {role: column.name}, {role: "none"})

    def _durations(self, column: Column, how: Reading, clocked: bool) -> dict[str | None, Floats]:
        """A spare column as durations, in each unit that it may have."""
        if (column, clocked) not in self._stated:
            found = self._stated[column, clocked] = {}
            with suppress(AmbiguousLogError):
                read = durations(self.table.column(column.name), None, how.decimal)
                for unit in (None,) if read.in_seconds or not clocked else UNITS:
                    found[unit] = read.values * SECONDS[unit or "s"]
                found |= {"hh:mm": 60 * read.values} if read.form == "minutes:seconds" else {}
        return self._stated[column, clocked]

    def _notes(self, how: Reading) -> Iterator[str]:
        """Say so where a column plays another role than its name suggests."""
        for role, column in how.roles(self.survey.table).items():
            name = self.survey.names.get(column, role)
            if (role, name) == ("arrival", "start"):
                yield f"No column is named as arrivals, so {shown(column.name)} stands in."
            elif role in TIMES and name != role and len(self.table.columns) > 1:
                yield f"{shown(column.name)} was taken as the {role} time."


def _same(one: Trial, other: Trial) -> bool:
    """Whether two readings give the same times, though one may give more of them."""
    fewer, more = sorted((one.times, other.times), key=len)
    close = partial(np.allclose, rtol=0, atol=1e-6, equal_nan=True)
    return all(role in more and close(x, more[role]) for role, x in fewer.items())


def _tie(best: Reading, rivals: list[Reading]) -> AmbiguousLogError:
    one, other = best.columns, rivals[0].columns
    for role in (role for role in TIMES if role in one and other.get(role, one[role]) != one[role]):
        names = dict.fromkeys(x.columns[role] for x in (best, *rivals) if role in x.columns)
        cause = f"Both {shown(one[role])} and {shown(other[role])} could be the {role} column."
        return ask(cause, *({role: name} for name in (*names, "none")))
    role = next((role for role in TIMES if (role in one) != (role in other)), "arrival")
    cause = f"The log can be read with {listed(one)}, or with {listed(other)}."
    return ask(cause, *({role: x.get(role, "none")} for x in (one, other)))
