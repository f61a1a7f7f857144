"""Servers for each interval of a schedule, by the plan that holds or by the two usual methods."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Literal

import numpy as np

from qcore._util import checks
from qcore._util.arrays import Floats, floats
from qcore._util.progress import Progress
from qcore._util.text import counted, listed
from qcore.analysis.evaluate import Basis
from qcore.analysis.staffing.day import Day, check_day, plan_day
from qcore.analysis.staffing.holding import Follower, can_follow
from qcore.analysis.staffing.performance import Model
from qcore.analysis.staffing.targets import MEASURES, Targets, checked_shrinkage, scheduled
from qcore.errors import InvalidInputError, TooLargeError, arg
from qcore.model.queue import Queue
from qcore.model.schedule import Schedule, require_outside_arrivals
from qcore.results.tables import Tabular, frame

if TYPE_CHECKING:
    import pandas as pd

Method = Literal["holding", "each_interval", "offered_load"]
METHODS = {
    "holding": "the fewest servers that meet the targets, counting the queue carried over",
    "each_interval": "each interval alone, as if its arrival rate lasted for ever",
    "offered_load": "each interval as if its offered load lasted for ever",
}
MOST_INTERVALS = 10_000
WORK = 3e10  # the estimated updates of a state up to which the plan is exact
_ROUNDS, _DAYS = 10, 400  # of simulation, and the most days in each
_UNCHECKED = (
    "This plan could be neither solved exactly nor simulated. Its measures are those of a steady "
    "state at each interval's offered load, which ignores the queue carried over."
)


@dataclass(frozen=True, kw_only=True, eq=False)
class ScheduleStaffing(Tabular):
    """The answer of ``qcore.staff_schedule``.

    Attributes
    ----------
    schedule
        The arrival rates with the servers at work, ready for ``simulate`` or ``transient``.
    scheduled
        For each interval, the number to schedule so that shrinkage leaves that many.
    server_time
        The servers at work, summed over time.
    offered_load
        For each interval, the mean number who would be in service with a server for everybody.
    measures
        By name, as in a ``Performance``, what those who arrive in each interval get. It is NaN
        where nobody arrives. Simulated ones have limits too, such as ``"mean_wait_low"``.
    missed
        The intervals that miss a target, counted from 0.
    basis, method
        Whether the measures are "exact", "simulated" or "approximate", and the methods in words.
    warnings
        Sentences on how far the plan can be trusted.

    Examples
    --------
    >>> import qcore
    >>> queue = qcore.Queue.from_kendall("M/M/1", arrival_rate=1, mean_service=1)
    >>> day = qcore.Schedule(interval=1, arrival_rates=[10, 30, 10])
    >>> plan = qcore.staff_schedule(queue, day, wait_probability=0.2, method="each_interval")
    >>> plan.schedule.servers, plan.missed
    ((14, 37, 14), (2,))
    >>> plan.to_frame()["wait_probability"].round(2).tolist()
    [0.0, 0.0, 0.81]
    """

    schedule: Schedule = field(repr=False)
    server_time: float
    missed: tuple[int, ...]
    basis: Basis
    method: str
    warnings: tuple[str, ...]
    scheduled: tuple[int, ...] = field(repr=False)
    offered_load: Floats = field(repr=False)
    measures: Mapping[str, Floats] = field(repr=False)

    def _measure_names(self) -> list[str]:
        return []

    def _own_frame(self) -> pd.DataFrame:
        places = np.arange(len(self.schedule))
        columns = {
            "start": self.schedule.interval * places,
            "arrival_rate": self.schedule.arrival_rates,
            "offered_load": self.offered_load,
            "servers": self.schedule.servers,
            "scheduled": self.scheduled,
            **self.measures,
            "met": ~np.isin(places, self.missed),
            "basis": self.basis,
        }
        return frame(columns).rename_axis("interval")


def staff_schedule(
    queue: Queue,
    schedule: Schedule,
    *,
    service_level: float | None = None,
    within: float | None = None,
    finish_within: float | None = None,
    mean_wait: float | None = None,
    mean_time_in_system: float | None = None,
    wait_probability: float | None = None,
    blocking_probability: float | None = None,
    abandon_probability: float | None = None,
    max_occupancy: float | None = None,
    shrinkage: float = 0.0,
    method: Method = "holding",
    seed: int = 1,
    progress: Progress | None = None,
) -> ScheduleStaffing:
    """Choose servers for each interval, so that those who arrive in it meet every target given.

    The day starts empty, and the queue is carried from one interval to the next. With exponential
    times and service in order of arrival the answer is exact, unless the day is too large.
    Otherwise the plan starts from the offered load, and is checked and mended by simulation.

    Parameters
    ----------
    queue
        It gives the service, the patience and the shape of arrivals. As in ``staff``, its servers
        are ignored, and its waiting places, capacity − servers, are kept.
    schedule
        The arrival rates. Its servers, if any, are ignored.
    service_level, within, finish_within
        At least this share must start service ``within`` that time, or finish it.
    mean_wait, mean_time_in_system, wait_probability, blocking_probability, abandon_probability
        Ceilings, as in ``staff``, on the measures of those who arrive in each interval.
    max_occupancy
        A ceiling on the share of each interval that a server is busy.
    shrinkage
        The share of scheduled servers who are not at work.
    method
        "holding" meets the targets. The two usual methods may not: "each_interval" staffs for the
        steady state at the arrival rate, and "offered_load" for that at the offered load.
    seed
        Fixes the random numbers, if simulation is needed.
    progress
        Called now and then with the share done.

    Returns
    -------
    ScheduleStaffing
        The ``schedule`` with its servers, what each interval really gets, and those ``missed``.
        Where arrivals stop, the last servers stay for as long as anybody may be waiting.

    Examples
    --------
    Services take an hour, so the servers for a rush are needed after it too:

    >>> import qcore
    >>> queue = qcore.Queue.from_kendall("M/M/1", arrival_rate=1, mean_service=1)
    >>> day = qcore.Schedule(interval=1, arrival_rates=[10, 30, 10])
    >>> plan = qcore.staff_schedule(queue, day, wait_probability=0.2)
    >>> plan.schedule.servers, plan.missed, plan.basis
    ((7, 21, 23), (), 'exact')
    """
    targets = Targets.from_arguments(locals())
    checks.instance("queue", queue, Queue)
    checks.instance("schedule", schedule, Schedule)
    if schedule.arrival_rates is None:
        raise InvalidInputError(
            f"{arg('schedule')} has no arrival_rates. Give the rate of arrivals in each interval."
        )
    if not isinstance(method, str) or method not in METHODS:
        choices = listed([repr(name) for name in METHODS], "or")
        raise InvalidInputError(f"{arg('method')} is {checks.shown(method)}. Give {choices}.")
    if progress is not None and not callable(progress):
        raise InvalidInputError(
            f"progress is {checks.shown(progress)}. Give a function that takes the share done."
        )
    require_outside_arrivals(queue)
    checks.at_most("schedule has", len(schedule), "intervals", MOST_INTERVALS, "Merge some")
    rates = floats(schedule.arrival_rates)
    busiest = queue.interarrival.with_mean(1 / (rates.max() or 1 / queue.service.mean))
    model = Model(
        replace(queue, interarrival=busiest), targets.within, seed, to_finish=targets.to_finish
    )
    day = Day(model, targets, schedule.interval, rates, np.full(rates.size, queue.service.mean))
    return plan_schedule(day, method, shrinkage, progress or (lambda share: None))


def plan_schedule(
    day: Day, method: Method, shrinkage: float, progress: Progress, work: float = WORK
) -> ScheduleStaffing:
    """Do the work of ``staff_schedule``, for a day whose mean service time may vary too."""
    shrinkage = checked_shrinkage(shrinkage)
    day.targets.require_some()
    day.targets.require_relevant(day.model.queue)
    reached = 0.0

    def part(begin: float, end: float) -> Progress:
        def report(share: float) -> None:
            nonlocal reached
            progress(reached := max(reached, begin + (end - begin) * share))

        return report

    exact, found, warnings = can_follow(day, work), None, list[str]()
    servers = [] if exact and method == "holding" else usual_servers(day, method, part(0, 0.3))
    basis: Basis = "exact"
    if exact:
        with suppress(TooLargeError):
            follower = Follower(day, work, part(reached, 1))
            servers = servers or follower.plan()
            found, how = follower.measures(servers), f"{METHODS[method]}; solved exactly"
    if found is None:
        servers = servers or usual_servers(day, method, part(reached, 1))
        how = METHODS["offered_load" if method == "holding" else method]
        try:
            servers, found, days = _simulated(day, servers, method == "holding", part(reached, 1))
            mended = "mended and " * (method == "holding")
            basis, how = "simulated", f"{how}; {mended}checked by simulating {days} days"
            warnings.append("The check is a simulation, so a close call may go either way.")
        except TooLargeError:
            basis, found = "approximate", _steady(day, servers, part(reached, 1))
            warnings.append(_UNCHECKED)
    missed = tuple(np.flatnonzero(_misses(day, found)).tolist()) if day.rates.any() else ()
    if missed and method == "holding":
        warnings.append(f"A target is still missed in {counted(len(missed), 'interval')}.")
    needed = (day.rates > 0) | (found.pop("carried").to_numpy() > 1e-9)
    servers = (np.array(servers) * needed).tolist()
    progress(1.0)
    names = [name + end for end in ("", "_low", "_high") for name in MEASURES.values()]
    return ScheduleStaffing(
        schedule=Schedule(interval=day.interval, arrival_rates=day.rates, servers=servers),
        server_time=day.interval * sum(servers),
        missed=missed,
        basis=basis,
        method=how,
        warnings=tuple(warnings),
        scheduled=tuple(scheduled(number, shrinkage) for number in servers),
        offered_load=day.loads,
        measures={name: found[name].to_numpy(float) for name in names if name in found},
    )


def usual_servers(day: Day, method: Method, progress: Progress) -> list[int]:
    """Staff for steady states. Through an interval without arrivals, the last servers stay."""
    rates = day.rates if method == "each_interval" else day.loads / day.services * (day.rates > 0)
    steady = plan_day(day.model, day.targets, 0.0, rates, day.services, progress)
    return list(map(int, steady["servers"].to_numpy()[day.latest_open]))


def _misses(day: Day, found: pd.DataFrame) -> np.ndarray:
    margins = day.targets.margins({name: found[name] for name in found})  # type: ignore[misc]
    return np.asarray(np.any([np.less(margin, 0) for margin in margins.values()], axis=0))


def _simulated(
    day: Day, first: list[int], mend: bool, progress: Progress
) -> tuple[list[int], pd.DataFrame, int]:
    """Simulate a plan. To ``mend`` it, add servers where it misses and run the same days again."""
    queue, targets, servers = day.model.queue, day.targets, np.array(first)
    if queue.capacity is not None:
        raise TooLargeError("The simulator keeps the capacity, and not the waiting places.")
    step = 1 + (np.sqrt(day.loads) / 8).astype(int)
    for turn in range(_ROUNDS):
        found, days = check_day(
            queue,
            day.interval,
            day.rates,
            day.services,
            servers,
            within=targets.within or 0.0,
            seed=day.model.seed,
            to_finish=targets.to_finish,
            most_days=_DAYS,
            progress=lambda share, turn=turn: progress(1 - 0.7**turn * (1 - 0.3 * share)),  # type: ignore[misc]
        )
        if not mend or turn == _ROUNDS - 1 or not (misses := _misses(day, found)).any():
            break
        servers = (servers + step * misses * 2 ** max(turn - 4, 0))[day.latest_open]
    unused = [name for name in found if targets.within is None and "service_level" in str(name)]
    return servers.tolist(), found.drop(columns=unused), days


def _steady(day: Day, servers: list[int], progress: Progress) -> pd.DataFrame:
    """Approximate each interval by the steady state at its offered load."""
    overloaded = {"service_level": 0.0, "wait_probability": 1.0, "utilization": 1.0}
    overloaded |= {"mean_wait": np.inf, "mean_time_in_system": np.inf}
    names = [n for n in MEASURES.values() if n != "service_level" or day.targets.within is not None]
    rows = []
    for at, number in enumerate(servers):
        progress(at / len(servers))
        row = {}
        if day.rates[at]:
            model = day.model.with_means(day.loads[at] / day.services[at], day.services[at])
            found = vars(model.at(number)) if number >= model.fewest else overloaded
            row = {name: found.get(name, 0.0) for name in names}
        rows.append(row | {"carried": float(at > 0 and day.rates[at - 1] > 0)})
    return frame(rows)
