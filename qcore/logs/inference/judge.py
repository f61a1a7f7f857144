"""Try each reading of a table on its rows, and take the one that fits.

A reading fits if its times come in order, few rows are lost, the durations that the log states
agree with the differences of its times, and the scales are plausible beside each other. Where
none fits, or two that give different times fit equally well, the user is asked.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import combinations

import numpy as np

from qcore._util.arrays import Floats
from qcore._util.checks import shown
from qcore.errors import Message, arg
from qcore.logs.errors import AmbiguousLogError
from qcore.logs.inference import customers, series, timeline
from qcore.logs.inference.names import MOMENTS, SPANS
from qcore.logs.inference.outcomes import Outcomes
from qcore.logs.inference.roles import Reading, Survey
from qcore.logs.inference.timeline import Formats, Timeline
from qcore.logs.ledger import Ledger, listed, losses, unfit
from qcore.logs.values.cells import Column, Flags, Whole
from qcore.logs.values.durations import SECONDS, durations

SAMPLE = 1000
FEWEST = 8  # rows from which a pattern counts as evidence
FEWEST_REFUSED = 10  # a shorter log is returned with its rejected rows, and describe refuses it
CLOSE = 0.25  # readings whose scores differ by less are equally good
_AFTER_ARRIVAL = ("start", "wait", "departure", "stay", "service")
_AS_MOMENT = f"If it says when, name it with {arg('start', '…')} or {arg('departure', '…')}"
_DIFFERENCES = {"wait": ("arrival", "start"), "service": ("start", "departure")}


@dataclass(repr=False)
class Trial:
    """A reading as it fared. ``objection`` is the refusal that it earns, if it does not fit."""

    roles: dict[str, Column]
    how: Formats
    score: float
    objection: AmbiguousLogError | None = None
    times: dict[str, Floats] = field(default_factory=dict)
    proven: set[str] = field(default_factory=set)
    """The roles that a stated duration bears out."""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def names(self) -> dict[str, str]:
        return {role: column.name for role, column in self.roles.items()}


class Judge:
    """Holds a sample of the rows, so that a trial takes milliseconds whatever the file's size."""

    def __init__(self, survey: Survey, said: Outcomes, wanted: Flags, guess: bool) -> None:
        self.survey, self.guess, self.quitters = survey, guess, bool(said.left.any())
        rows: Whole = np.flatnonzero(wanted)
        if "gap" in survey.chosen or survey.named("gap") or not rows.size:
            rows = np.arange(min(wanted.size, SAMPLE))  # gaps add up only from the top
        rows = rows[np.linspace(0, rows.size - 1, min(rows.size, SAMPLE)).astype(np.int64)]
        self.table, self.said = survey.table.take(rows), said.take(rows)
        self.sample = dict(zip(survey.table.columns, self.table.columns, strict=True))
        self._stated: dict[tuple[Column, bool], dict[str | None, Floats]] = {}

    def choose(self, how: Formats) -> Trial:
        trials = [self._try(reading, how) for reading in self.survey.readings()]
        trials = [trial for trial in trials if trial.score > -np.inf]
        fits = sorted((t for t in trials if not t.objection), key=lambda t: -t.score)
        if not fits:
            raise next((t.objection for t in trials if t.objection), self.survey.no_guess())
        best = fits[0]
        close = [trial for trial in fits if best.score - trial.score < CLOSE]
        best = max(close, key=lambda trial: len(trial.times))
        if rivals := [trial for trial in close if not _same(trial, best)]:
            raise _tie(best, rivals)
        best.notes += self._notes(best.roles)
        return best

    def _try(self, reading: Reading, how: Formats, depth: int = 0) -> Trial:
        """Where a format is in doubt each choice is tried, and the doubt stays unless proven."""
        trial = Trial(dict(reading.roles), how, reading.merit)
        try:
            trial.roles |= self.survey.beside(reading.roles)
            trial.roles |= {"outcome": self.survey.outcome} if self.survey.outcome else {}
            self._run(trial, reading)
        except AmbiguousLogError as doubt:
            trial.objection = doubt
            if depth < 3 and doubt.choices and getattr(how, doubt.option, "") is None:
                ways = [replace(how, **{doubt.option: x}) for x in doubt.choices]  # type: ignore[arg-type]
                tried = [self._try(reading, way, depth + 1) for way in ways]
                best, second, *_ = sorted(tried, key=lambda t: (bool(t.objection), -t.score))
                alone = second.objection or best.score > second.score + 1
                if doubt.option.endswith("unit") and best.proven and alone and not best.objection:
                    return best
                trial = replace(best, how=replace(how, wait_unit=best.how.wait_unit))
                trial.objection = best.objection and doubt
        if reading.unproven - trial.proven:
            trial.score = -np.inf
        return trial

    def _run(self, trial: Trial, reading: Reading) -> None:
        roles = {role: self.sample[column] for role, column in trial.roles.items()}
        line, ledger = timeline.build(roles, trial.how), Ledger(self.table)
        if series.side_by_side(trial.roles):
            trial.times = line.values
            return
        found = customers.complete(line, roles, self.said, ledger, self.guess)
        served = ledger.sound & ~found.gave_up
        trial.times = {role: np.where(served, x, np.nan) for role, x in found.times.items()}
        self._compare(trial, line)
        lost, size = ~ledger.sound, len(self.table)
        if "wait" in trial.roles and "wait" not in roles:  # it tells who left the queue, and when
            roles["wait"] = self.sample[trial.roles["wait"]]
            ledger = Ledger(self.table)
            again = timeline.build(roles, trial.how)
            found = customers.complete(again, roles, self.said, ledger, self.guess)
            lost = ~ledger.sound
        if {"arrival", "start"} <= set(trial.times) and not {"arrival", "start"} <= set(roles):
            self._weigh_derived(trial)
        trial.score -= 6 * lost.mean() + 2 * found.unfinished.mean()
        disorder = ledger.rejected_as("order").sum() > max(1, size / 10)
        trial.score -= 3 * (disorder and bool(reading.vague))
        unnamed = set(MOMENTS) & set(roles) == reading.vague
        if (lost.mean() > 0.5 and (size >= FEWEST_REFUSED or lost.all() or reading.vague)) or (
            disorder and unnamed and reading.vague
        ):
            sampled = " in a sample from all along the file" * (size < len(self.survey.table))
            trial.objection = unfit(losses(ledger.rejected(), size) + sampled, trial.names)
        for role, fault, remedy in self._out_of_scale(trial, line):
            if role in self.survey.chosen and Message(fault).kind != "impossible":
                trial.warnings.append(f"The column that was named as {role} {fault}.")
            elif not trial.objection:
                name = shown(trial.roles[role].name)
                text = f"Column {name} {fault}. {remedy}, or give {arg(role, 'none')}."
                trial.objection = AmbiguousLogError(text, role)

    def _weigh_derived(self, trial: Trial) -> None:
        """Where a column called "start" may be the arrival, the order of service shows which."""
        arrival, start = trial.times["arrival"], trial.times["start"]
        first = trial.roles.get("arrival", trial.roles.get("start"))
        if first is None or "gap" in trial.roles or self.survey.names.get(first) != "start":
            return
        if "wait" in trial.roles:
            overtaken = _overtaken(arrival, start)
            trial.score -= overtaken.size > 0 and overtaken.mean() > 0.02
        elif (
            "service" in trial.roles.keys() - self.survey.chosen
            and not (start - arrival > 1e-6).any()
        ):
            del trial.roles["service"], trial.times["start"]  # it shows no waits, not waits of 0

    def _compare(self, trial: Trial, line: Timeline) -> None:
        """Hold the durations that the reading leaves over against its waits, services and stays."""
        times, survey = trial.times, self.survey
        tick = customers.grain(*(times.get(r) for r in MOMENTS), in_seconds=line.in_seconds)
        spare = [c for c in survey.names if c not in trial.roles.values()]
        spare = [c for c in spare if survey.kinds[c] in ("number", "clock")]
        for role, ends in (*_DIFFERENCES.items(), ("stay", ("arrival", "departure"))):
            if not set(ends) <= set(times) or role in trial.roles or role in survey.off:
                continue
            seen = times[ends[1]] - times[ends[0]]
            own = [c for c in spare if survey.names[c] == role]
            others = [c for c in spare if survey.names[c] == "duration" and role != "wait"]
            untimed = self.quitters or np.isnan(line.values.get("start", 0)).any()
            if role == "wait" and untimed and not own:
                others = [c for c in spare if survey.names[c] in ("", "time", "duration")][:20]
            misses = [
                (*miss, column, unit)
                for column in own + others
                for unit, stated in self._durations(column, trial.how, line.in_seconds).items()
                if (miss := _miss(seen, stated, tick))
            ]
            if not misses:
                continue
            disagree, error, column, unit = min(misses, key=lambda miss: miss[:2])
            if not disagree and error < 0.35 and (own or role != "wait"):
                trial.score += 2 if column in own and role != "stay" else 1
                trial.proven |= set(ends)
            if role == "wait" and untimed and not disagree and (own or error < 0.35):
                trial.roles["wait"], trial.how = column, replace(trial.how, wait_unit=unit)
            if disagree and own and role != "stay":
                error = min(x[1] for x in misses if x[2] in own)
                self._disagree(
                    trial, role, own[0], 0 if self._misnamed(own[0], trial, line, tick) else error
                )

    def _misnamed(self, column: Column, trial: Trial, line: Timeline, tick: float) -> bool:
        """Whether a column holds another difference than its name says, such as the whole stay."""
        pairs = combinations((trial.times[r] for r in MOMENTS if r in trial.times), 2)
        units = self._durations(column, trial.how, line.in_seconds).values()
        misses = [_miss(late - early, stated, tick) for early, late in pairs for stated in units]
        clocks = set(MOMENTS) <= set(trial.roles)
        return clocks and any(miss and not miss[0] and miss[1] < 0.35 for miss in misses)

    def _disagree(self, trial: Trial, role: str, column: Column, error: float) -> None:
        first, last = _DIFFERENCES[role]
        if error < 0.25 or last in self.survey.chosen:
            trial.warnings.append(
                f"The stated {role} times differ from the time between {first} and {last}, which "
                f"was used. To use them instead, choose their column as the {role} column."
            )
            return
        trial.objection = AmbiguousLogError(
            f"Column {shown(column.name)} does not agree with the time from {first} to {last}, "
            f"read with {listed(trial.names)}. Give {arg(role, column.name)} to trust that column, "
            f"or {arg(role, 'none')} to trust the times.",
            role,
            choices=[column.name, "none"],
        )

    def _durations(self, column: Column, how: Formats, clocked: bool) -> dict[str | None, Floats]:
        """A spare column as durations, in each unit that it may have."""
        if (column, clocked) not in self._stated:
            found: dict[str | None, Floats] = {}
            try:
                read = durations(self.sample[column], None, how.decimal, likely=how.likely_decimal)
                if read.in_seconds or not clocked:
                    found[None] = read.values
                else:
                    found = {u: read.values * SECONDS[u] for u in ("s", "min", "h", "ms", "day")}
                if read.form == "minutes:seconds":
                    found["hh:mm"] = 60 * read.values
            except AmbiguousLogError:
                pass
            self._stated[column, clocked] = found
        return self._stated[column, clocked]

    def _out_of_scale(self, trial: Trial, line: Timeline) -> Iterator[tuple[str, str, str]]:
        """A role, what is implausible in it, and a remedy."""
        times, roles, survey = trial.times, trial.roles, self.survey
        if "arrival" not in times:
            return
        arrival = times["arrival"]
        clock = arrival if line.local is None else line.local % 86400
        for role in (role for role in _AFTER_ARRIVAL if role in line.values.keys() & roles):
            span = times[role] - arrival if role in MOMENTS else line.values[role]
            if not (rows := ~np.isnan(span + arrival)).any():
                continue
            span, at, usual = span[rows], clock[rows], float(np.median(span[rows]))
            if line.in_seconds and usual > 10 * customers.YEAR:
                fault = f"makes a usual stay {usual / customers.YEAR:,.0f} years long"
                yield role, Message(fault, kind="impossible"), _AS_MOMENT
            few = span.size < (FEWEST if line.local is None else 3)
            if few or not at.var() or "arrival" not in roles:
                continue
            slope = float(np.cov(at, span)[0, 1] / at.var(ddof=1))
            steady = np.std(span - slope * at) < 0.4 * np.std(at)
            if role not in MOMENTS:
                level = abs(np.median(span - at)) < 0.3 * np.median(at)
                level &= role != "wait" or line.local is not None  # an overloaded queue's may be
                level |= survey.names.get(roles[role]) in MOMENTS
                if steady and level and 0.7 < slope < 1.3:
                    fault = "rises with the arrivals, so it holds moments, not durations"
                    yield role, fault, _AS_MOMENT
            elif line.local is not None and survey.short(roles[role]):
                adrift = usual > 6 * 3600 or (steady and slope < -0.8 and span.size >= FEWEST)
                if adrift and not survey.short(roles["arrival"]):
                    fault = "does not follow the arrivals, so it holds durations, not moments"
                    yield role, fault, f"Name it with {arg('wait', '…')} or {arg('service', '…')}"
            if usual > 100 * np.ptp(arrival[rows]) and np.std(span) < 0.01 * usual:
                fault = "is on another scale than the arrivals"
                yield role, fault, "Make both count from one origin, in one unit"
        if "wait" in line.values and roles.get("arrival") in survey.named("", "time"):
            yield from _stamped_later(arrival, line.values, roles["arrival"].name)
        known = arrival[~np.isnan(arrival)]
        if line.local is None and known.size >= 12 and set(MOMENTS) & set(roles) == {"arrival"}:
            crowded = np.nansum(times.get("service", 0)) > known.size * np.ptp(known) / 10
            if crowded and 0.25 < np.mean(np.diff(known) < 0) < 0.7:
                fault = "is in no order, and its range is short beside the service times"
                yield (
                    "arrival",
                    fault,
                    f"If it holds gaps, name it with {arg('gap', '…')}; if arrivals, sort by it",
                )

    def _notes(self, roles: Mapping[str, Column]) -> Iterator[str]:
        """Say so where a column plays another role than its name suggests."""
        for role, column in roles.items():
            name = self.survey.names.get(column, role)
            if role in (*MOMENTS, *SPANS, "stay") and name != role:
                if (role, name) == ("arrival", "start"):
                    yield f"No column is named as arrivals, so {shown(column.name)} stands in."
                elif len(roles) > 1:
                    yield f"{shown(column.name)} was taken as the {role} time."
        if not {"start", "wait"} & set(roles) or not {"departure", "stay", "service"} & set(roles):
            for column in self.survey.named("", "time", "duration"):
                spare = column not in roles.values() and self.survey.kinds[column] == "clock"
                if spare and self.survey.short(column):
                    yield f"{shown(column.name)} was not used. It may hold waits or service times."


def _overtaken(arrival: Floats, start: Floats) -> Flags:
    return np.diff(start[np.lexsort((start, arrival))]) < 0


def _stamped_later(
    stamp: Floats, values: Mapping[str, Floats], name: str
) -> Iterator[tuple[str, str, str]]:
    """A vague time is no arrival if customers are served in turn only when it is a later one."""
    wait, service = values["wait"], np.nan_to_num(values.get("service", 0))
    out_of_turn = _overtaken(stamp, stamp + wait).sum()
    for role, start in (("start", stamp), ("departure", stamp - service)):
        if out_of_turn >= 5 + 20 * _overtaken(start - wait, start).sum():
            fault = f"has customers served out of turn, but in turn if it holds their {role}s"
            yield "arrival", fault, f"Choose with {arg(role, name)} or {arg('arrival', name)}"


def _miss(seen: Floats, stated: Floats, tick: float) -> tuple[bool, float] | None:
    """Whether stated durations disagree beyond rounding, and their mean error as a share."""
    rows = ~np.isnan(seen) & (stated >= 0)
    if not rows.any() or not (stated > 0).any() or not np.ptp(stated[stated >= 0]):
        return None
    errors, mean = np.abs(seen - stated)[rows], float(seen[rows].mean())
    step = customers.grain(stated, in_seconds=True)
    slack = tick + min(step, max(2 * seen[rows].max(), 60)) + 1e-6 + 1e-3 * seen[rows]
    error = float(errors.mean()) / mean if mean > 0 else np.inf
    return bool(np.mean(errors <= slack) < 0.8), error


def _same(one: Trial, other: Trial) -> bool:
    """Whether two readings give the same times, though one may give more of them."""
    fewer, more = sorted((one.times, other.times), key=len)
    return set(fewer) <= set(more) and all(
        np.allclose(x, more[role], rtol=0, atol=1e-6, equal_nan=True) for role, x in fewer.items()
    )


def _tie(best: Trial, rivals: list[Trial]) -> AmbiguousLogError:
    one, other = best.roles, rivals[0].roles
    for role in one:
        if other.get(role, one[role]) is not one[role]:
            names = [t.roles[role].name for t in (best, *rivals) if role in t.roles]
            option = "service" if role == "stay" else role
            return AmbiguousLogError(
                f"Both {shown(one[role].name)} and {shown(other[role].name)} could be the {option} "
                f"column. Choose with {arg(option, '…')}, or give {arg(option, 'none')}.",
                option,
                choices=dict.fromkeys(names),
            )
    role = next(role for role in (*MOMENTS, *SPANS) if (role in one) != (role in other))
    return AmbiguousLogError(
        f"The log can be read with {listed(best.names)}, or with {listed(rivals[0].names)}. Choose "
        f"with {arg(role, '…')}, or give {arg(role, 'none')}.",
        role,
        choices=[(one | other)[role].name, "none"],
    )
