"""A few given jobs on one server, scheduled in exact fractions so that ties are true ties."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from qcore._util import typed
from qcore.errors import InvalidInputError

MOST_JOBS = 12


class Job(NamedTuple):
    arrival: Fraction
    size: Fraction


class Spell(NamedTuple):
    """A time during which the same jobs share the server equally."""

    start: Fraction
    end: Fraction
    jobs: tuple[int, ...]


@dataclass(frozen=True)
class Plan:
    """What one policy does with the jobs."""

    jobs: tuple[Job, ...]
    spells: tuple[Spell, ...]
    departures: tuple[Fraction, ...]

    @property
    def stays(self) -> list[float]:
        pairs = zip(self.jobs, self.departures, strict=True)
        return [float(departure - job.arrival) for job, departure in pairs]

    @property
    def mean_stay(self) -> float:
        total = sum(self.departures) - sum(job.arrival for job in self.jobs)
        return float(total / len(self.jobs))

    def service(self, job: int, until: float) -> list[tuple[float, float, float]]:
        """The start, end and share of the server of each stretch of a job's service so far."""
        pieces: list[tuple[float, float, float]] = []
        for spell in self.spells:
            start, share = float(spell.start), 1 / len(spell.jobs)
            if job in spell.jobs and start < until:
                if pieces and pieces[-1][1:] == (start, share):
                    start = pieces.pop()[0]
                pieces.append((start, min(float(spell.end), until), share))
        return pieces

    def work_left(self, job: int, now: float) -> float:
        done = sum((end - start) * share for start, end, share in self.service(job, now))
        return float(self.jobs[job].size) - done

    def present(self, now: float) -> list[int]:
        stays = enumerate(zip(self.jobs, self.departures, strict=True))
        return [i for i, (job, left) in stays if float(job.arrival) <= now < float(left)]


def read_jobs(arrivals: str, sizes: str) -> tuple[Job, ...]:
    """Read the typed jobs, in order of arrival."""
    times, works = _minutes(arrivals, "arrival times"), _minutes(sizes, "job sizes")
    if len(times) != len(works):
        raise InvalidInputError(
            f"The arrival times number {len(times)} and the job sizes {len(works)}. "
            "Give one of each for every job."
        )
    if not all(works):
        raise InvalidInputError("One of the job sizes is 0. Give every job some work to do.")
    return tuple(sorted(map(Job, times, works), key=lambda job: job.arrival))


def _minutes(text: str, what: str) -> list[Fraction]:
    minutes = typed.numbers(what.capitalize(), text, "min")
    for value in minutes:
        if not 0 <= value < 10_000:
            raise InvalidInputError(
                f"The {what} include {value:g}. Give minutes from 0 to 9999, such as 1, 2.5, 4."
            )
    if not 1 <= len(minutes) <= MOST_JOBS:
        raise InvalidInputError(
            f"The {what} number {len(minutes)}. Give from 1 to {MOST_JOBS}, such as 1, 2.5, 4."
        )
    return [Fraction(value).limit_denominator(10**6) for value in minutes]


@lru_cache(maxsize=64)
def plan(jobs: tuple[Job, ...], policy: str) -> Plan:
    """Schedule the jobs, which are in order of arrival. The earlier arrival wins a tie."""
    done, departures = [Fraction(0)] * len(jobs), dict[int, Fraction]()
    now, spells = Fraction(0), []
    while len(departures) < len(jobs):
        present = [i for i, job in enumerate(jobs) if job.arrival <= now and i not in departures]
        steps = [job.arrival - now for job in jobs if job.arrival > now]
        if not present:
            now += min(steps)
            continue
        served = _served(policy, jobs, done, present)
        steps += [(jobs[i].size - done[i]) * len(served) for i in served]
        if policy == "las":  # those in service may catch up with another job
            steps += [(done[i] - done[served[0]]) * len(served) for i in {*present} - {*served}]
        end = now + min(steps)
        spells.append(Spell(now, end, served))
        for i in served:
            done[i] += (end - now) / len(served)
            if done[i] == jobs[i].size:
                departures[i] = end
        now = end
    return Plan(jobs, tuple(spells), tuple(departures[i] for i in range(len(jobs))))


def _served(
    policy: str, jobs: Sequence[Job], done: Sequence[Fraction], present: list[int]
) -> tuple[int, ...]:
    if policy == "ps":
        return tuple(present)
    if policy == "las":
        least = min(done[i] for i in present)
        return tuple(i for i in present if done[i] == least)

    def rank(i: int) -> tuple[bool, Fraction | int]:
        size = jobs[i].size
        ranks: dict[str, Fraction | int] = {"fifo": i, "plcfs": -i, "srpt": size - done[i]}
        return policy == "sjf" and not done[i], ranks.get(policy, size)  # SJF never interrupts

    return (min(present, key=rank),)
