"""A day to staff, its plan from steady states, and the check of any plan by simulation."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from qcore._util.arrays import Floats, floats
from qcore._util.progress import Progress
from qcore.analysis.staffing.offered_load import offered_loads
from qcore.analysis.staffing.performance import Model
from qcore.analysis.staffing.questions import decide
from qcore.analysis.staffing.targets import MEASURES, Targets
from qcore.analysis.sweeps.series import for_each
from qcore.errors import TooLargeError
from qcore.model.queue import Queue, batch_sizes
from qcore.results.estimates import ratios, shares
from qcore.simulation import Schedule, Trace, run
from qcore.simulation.station.customers import Clock

MOST_DAYS, FEWEST_DAYS, CUSTOMERS = 100, 10, 1_000_000
MOST_SIMULATED = 5_000_000  # customers, over one run of every different interval
MOST_SETTLING = 40_000_000  # likewise, over the longest run that may settle each


@dataclass(frozen=True, eq=False)
class Day:
    """Each interval's arrival rate and mean service time. ``model`` gives the laws' shapes."""

    model: Model
    targets: Targets
    interval: float
    rates: Floats
    services: Floats

    @cached_property
    def loads(self) -> Floats:
        return offered_loads(self.model.queue.service, self.interval, self.rates, self.services)

    @cached_property
    def latest_open(self) -> list[int]:
        """For each interval, the latest up to it that has arrivals."""
        places = np.arange(self.rates.size) * (self.rates > 0)
        return list(map(int, np.maximum.accumulate(places)))


def plan_day(
    model: Model,
    targets: Targets,
    shrinkage: float,
    rates: Floats,
    services: Floats,
    progress: Progress,
) -> pd.DataFrame:
    """Staff each interval as if its arrival rate and mean service time lasted for ever.

    ``model`` gives the shapes of the laws. An interval without arrivals gets no servers.
    """
    intervals = list(zip(rates.tolist(), services.tolist(), strict=True))
    different = [(rate, service) for rate, service in dict.fromkeys(intervals) if rate]
    columns = ["offered_load", "servers", "scheduled", *MEASURES.values()]
    columns += ["basis", "method", "warnings"]
    model = replace(model, longest=min(model.longest, MOST_SETTLING // max(len(different), 1)))

    def staffed(interval: tuple[float, float], _: Progress) -> dict[str, object]:
        steady = model.with_means(*interval)
        plan = decide(steady, targets, shrinkage)
        only_simulated = steady.at(plan.servers).basis == "simulated"
        if only_simulated and len(different) * steady.run_length > MOST_SIMULATED:
            raise TooLargeError(
                f"This queue has no formula, and {len(different):,} intervals at this load are too "
                "many to staff by simulation. Plan fewer, or make its times exponential "
                "(an SCV of 1)."
            )
        return {name: getattr(plan, name) for name in columns}

    known = dict(zip(different, for_each(different, staffed, progress), strict=True))
    rows = [known.get(interval) or dict.fromkeys(columns[:3], 0) for interval in intervals]
    return pd.DataFrame(rows, columns=columns).astype({"service_level": float})


def check_day(
    queue: Queue,
    interval: float,
    rates: Floats,
    services: Floats,
    servers: Floats,
    *,
    within: float,
    seed: int,
    to_finish: bool = False,
    most_days: int = MOST_DAYS,
    progress: Progress = lambda share: None,
) -> tuple[pd.DataFrame, int]:
    """Simulate a plan. Return each interval's measures with 95% limits, and the days simulated.

    Days start empty and are independent. A customer belongs to the interval of arrival, and has
    its mean service time. Through an interval without servers, and after the last, the previous
    servers stay to finish the line. Intervals in which nobody arrived are NaN. With ``to_finish``,
    the service level counts those who have left within ``within``, not those who have started.
    The column "carried" is the mean number waiting as the interval starts.
    """
    size, expected = rates.size, float(rates.sum() * interval)
    days = min(int(CUSTOMERS / max(expected, 1)), most_days)
    if days < FEWEST_DAYS:
        raise TooLargeError(
            f"The plan has {expected:,.0f} arrivals, and the limit for the check by simulation is "
            f"{CUSTOMERS // FEWEST_DAYS:,}. Check a part of it."
        )
    staffed = np.maximum.accumulate(np.where(servers > 0, np.arange(size), 0))
    clock = Clock(queue, Schedule(interval=interval, arrival_rates=rates))
    gaps, rng = queue.interarrival.with_mean(1.0), np.random.default_rng(seed)
    batch, singly = batch_sizes(queue), replace(queue, batch=None)
    sums, groups = np.zeros((9, days, size)), expected / batch.mean
    for day in range(days):
        counts = gaps.sample(rng, math.ceil(groups) + 16).cumsum() - (gaps.scv == 0) / 2
        while counts[-1] < groups:
            counts = np.append(counts, counts[-1] + gaps.sample(rng, 1024).cumsum())
        if (counts := counts[counts < groups]).size:
            arrivals = clock.times(counts * batch.mean)
            if queue.batch is not None:
                arrivals = arrivals.repeat(rng.choice(batch.sizes, counts.size, p=batch.chances))
            homes = np.minimum(arrivals // interval, size - 1).astype(np.intp)
            work = queue.service.sample(rng, homes.size) * services[homes] / queue.service.mean
            trace = Trace(arrivals=arrivals, services=work)
            # More servers than the day has customers would change nothing but the running time.
            schedule = Schedule(interval=interval, servers=np.clip(servers[staffed], 1, work.size))
            rows = run(singly, trace=trace, schedule=schedule, seed=rng, record=True).customers
            waits, served = rows["wait"].to_numpy(), rows["service_start"].notna().to_numpy()
            stays = waits + served * work
            in_time = served & ((stays if to_finish else waits) <= within)
            tallies = None, in_time, waits, stays, waits > 0, ~served
            sums[:6, day] = [np.bincount(homes, tally, size) for tally in tallies]
            starts, edges = arrivals + waits, floats(interval * np.arange(size + 1))
            sums[6:8, day] = _time_at_work(starts[served], work[served], edges, servers[staffed])
            sums[8, day] = (arrivals.searchsorted(edges) - np.sort(starts).searchsorted(edges))[:-1]
        progress((day + 1) / days)
    arrived, prompt, waited, stayed, delayed, left, busy, on_duty, carried = sums
    estimates = {
        "service_level": shares(prompt, arrived),
        "mean_wait": ratios(waited, arrived),
        "mean_time_in_system": ratios(stayed, arrived),
        "wait_probability": shares(delayed, arrived),
        "abandon_probability": shares(left, arrived),
        "utilization": ratios(busy, on_duty + (on_duty == 0) * interval * servers[staffed], 1),
    }
    table = {"carried": carried.mean(axis=0)}
    for name, bounds in estimates.items():
        seen = np.where(arrived.any(axis=0), bounds, np.nan)
        table |= dict(zip((name, f"{name}_low", f"{name}_high"), seen, strict=True))
    return pd.DataFrame(table), days


def _time_at_work(
    starts: Floats, services: Floats, edges: Floats, servers: Floats
) -> tuple[Floats, Floats]:
    """Return each interval's server time busy, and on duty, which includes overtime."""
    times = np.concatenate([starts, starts + services, edges])
    order = times.argsort(kind="stable")
    busy = np.repeat([1, -1, 0], [starts.size, starts.size, edges.size])[order].cumsum()[:-1]
    homes, spans = (order >= 2 * starts.size).cumsum()[:-1], np.diff(times[order])
    on_duty = np.maximum(busy, np.pad(servers, 1)[homes])
    worked, paid = (np.bincount(homes, spans * n, edges.size + 1)[1:-1] for n in (busy, on_duty))
    return floats(worked), floats(paid)
