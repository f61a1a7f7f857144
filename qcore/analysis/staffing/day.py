"""Servers for each interval of a day, and a check of that plan by simulation."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from qcore._util.arrays import Floats
from qcore._util.progress import Progress
from qcore.analysis.staffing.performance import Model
from qcore.analysis.staffing.questions import decide
from qcore.analysis.staffing.targets import MEASURES, Targets
from qcore.analysis.sweeps.series import for_each
from qcore.errors import TooLargeError
from qcore.model.queue import Queue
from qcore.results.estimates import ratios, shares
from qcore.simulation import Schedule, Trace, run
from qcore.simulation.station.customers import Clock

MOST_DAYS, FEWEST_DAYS, CUSTOMERS = 100, 10, 1_000_000
MOST_SIMULATED = 5_000_000  # customers, over one run of every different interval
MOST_SETTLING = 40_000_000  # likewise, over the longest run that may settle each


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
    queue, intervals = model.queue, list(zip(rates.tolist(), services.tolist(), strict=True))
    different = [(rate, service) for rate, service in dict.fromkeys(intervals) if rate]
    columns = ["offered_load", "servers", "scheduled", *MEASURES.values()]
    columns += ["basis", "method", "warnings"]
    model = replace(model, longest=min(model.longest, MOST_SETTLING // max(len(different), 1)))

    def staffed(interval: tuple[float, float], _: Progress) -> dict[str, object]:
        rate, service = interval
        gaps, work = queue.interarrival.with_mean(1 / rate), queue.service.with_mean(service)
        steady = replace(model, queue=replace(queue, interarrival=gaps, service=work))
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
    progress: Progress = lambda share: None,
) -> tuple[pd.DataFrame, int]:
    """Simulate a plan. Return each interval's measures with 95% limits, and the days simulated.

    Days start empty and are independent. A customer belongs to the interval of arrival, and has
    its mean service time. Through an interval without servers, and after the last, the previous
    servers stay to finish the line. Intervals in which nobody arrived are NaN. With ``to_finish``,
    the service level counts those who have left within ``within``, not those who have started.
    """
    size, expected = rates.size, float(rates.sum() * interval)
    days = min(int(CUSTOMERS / max(expected, 1)), MOST_DAYS)
    if days < FEWEST_DAYS:
        raise TooLargeError(
            f"The plan has {expected:,.0f} arrivals, and the limit for the check by simulation is "
            f"{CUSTOMERS // FEWEST_DAYS:,}. Check a part of it."
        )
    staffed = np.maximum.accumulate(np.where(servers > 0, np.arange(size), 0))
    clock = Clock(queue, Schedule(interval=interval, arrival_rates=rates))
    gaps, rng = queue.interarrival.with_mean(1.0), np.random.default_rng(seed)
    sums = np.zeros((6, days, size))
    for day in range(days):
        counts = gaps.sample(rng, math.ceil(expected) + 16).cumsum() - (gaps.scv == 0) / 2
        while counts[-1] < expected:
            counts = np.append(counts, counts[-1] + gaps.sample(rng, 1024).cumsum())
        if (counts := counts[counts < expected]).size:
            arrivals = clock.times(counts)
            homes = np.minimum(arrivals // interval, size - 1).astype(np.intp)
            work = queue.service.sample(rng, homes.size) * services[homes] / queue.service.mean
            trace = Trace(arrivals=arrivals, services=work)
            # More servers than the day has customers would change nothing but the running time.
            schedule = Schedule(interval=interval, servers=np.clip(servers[staffed], 1, work.size))
            rows = run(queue, trace=trace, schedule=schedule, seed=rng, record=True).customers
            waits, served = rows["wait"].to_numpy(), rows["service_start"].notna().to_numpy()
            stays = waits + served * work
            in_time = served & ((stays if to_finish else waits) <= within)
            tallies = None, in_time, waits, stays, waits > 0, ~served
            sums[:, day] = [np.bincount(homes, tally, size) for tally in tallies]
        progress((day + 1) / days)
    arrived, prompt, waited, stayed, delayed, left = sums
    estimates = {
        "service_level": shares(prompt, arrived),
        "mean_wait": ratios(waited, arrived),
        "mean_time_in_system": ratios(stayed, arrived),
        "wait_probability": shares(delayed, arrived),
        "abandon_probability": shares(left, arrived),
    }
    table: dict[str, Floats] = {}
    for name, bounds in estimates.items():
        seen = np.where(arrived.any(axis=0), bounds, np.nan)
        table |= dict(zip((name, f"{name}_low", f"{name}_high"), seen, strict=True))
    return pd.DataFrame(table), days
