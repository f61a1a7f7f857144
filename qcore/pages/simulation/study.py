"""Simulated estimates beside exact values. Times are in minutes."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from qcore._util.arrays import Floats, floats
from qcore._util.progress import Progress
from qcore.analysis.evaluate import Evaluation, evaluate_if_possible
from qcore.distributions import Exponential
from qcore.errors import Message
from qcore.model.queue import Queue
from qcore.pages.shared.answers import SWEEP_BUDGET
from qcore.pages.shared.law_input import shaped, typed_law
from qcore.simulation import Schedule, Simulation, run
from qcore.simulation.day import simulate_day

LENGTHS = (1000, 3000, 10_000, 30_000, 100_000, 300_000, 1_000_000, 3_000_000)
SHORT_RUNS = (50, 200, 500)
SHORT_MEASURES = ("mean_wait", "mean_time_in_system", "mean_in_system", "mean_queue_length")
# The other two rows of Table 1 of Šeda et al., each the difference of two measures.
IN_SERVICE = {
    "time_in_service": ("mean_time_in_system", "mean_wait"),
    "number_in_service": ("mean_in_system", "mean_queue_length"),
}
ORDERS = ("FIFO", "LIFO", "SIRO", "PRI")
_RARE_LOSSES = ("rare_blocking_probability", "rare_abandon_probability")
DAY, INTERVAL, PEAK_AT = 600, 15, 210


def shop(
    arrivals: float,
    services: float,
    servers: int,
    ca2: float = 1,
    cs2: float = 1,
    places: int | None = None,
    patience: float | None = None,
    **laws: str,
) -> Queue:
    """Build a queue from rates per hour, a mean patience in minutes, and any typed ``laws``."""
    typed = typed_law(laws, "service")
    mean = typed.mean().in_unit("min") if typed else 60 / services
    return Queue(
        interarrival=shaped(laws, "interarrival", 60 / arrivals, ca2),
        service=shaped(laws, "service", mean, cs2),
        servers=servers,
        capacity=None if places is None else servers + places,
        patience=None if patience is None else Exponential(mean=patience),
    )


def convergence(queue: Queue, customers: int, seed: int, progress: Progress) -> pd.DataFrame:
    """Estimate the mean wait from ever longer stretches of one run."""
    sizes = np.unique(np.geomspace(200, customers, 18).round().astype(int))
    rows = []
    for size, done in zip(sizes, np.cumsum(sizes) / sizes.sum(), strict=True):
        simulation = run(queue, int(size), seed=seed)
        wait = simulation.mean_wait
        # That few were blocked or abandoned does not bear on the mean wait.
        trusted = all(Message(text).kind in _RARE_LOSSES for text in simulation.warnings)
        rows.append((size, wait.value, wait.low, wait.high, trusted))
        progress(done)
    return pd.DataFrame(rows, columns=["customers", "value", "low", "high", "trusted"])


def short_runs(queue: Queue, runs: int, seed: int, progress: Progress) -> pd.DataFrame:
    """Simulate many short runs that start empty and have no warm-up, a row for each."""
    rng, rows = np.random.default_rng(seed), []
    for index in range(runs):
        for size in SHORT_RUNS:
            simulation = run(queue, size, seed=rng, warmup=0)
            rows.append([size, *(getattr(simulation, key).value for key in SHORT_MEASURES)])
        progress(index / runs)
    frame = pd.DataFrame(rows, columns=["customers", *SHORT_MEASURES])
    return frame.assign(**{key: frame[a] - frame[b] for key, (a, b) in IN_SERVICE.items()})


def steady_value(answer: Evaluation, key: str) -> float:
    """Return the steady-state value of a column of ``short_runs``."""
    if key not in IN_SERVICE:
        return answer.get(key)
    whole, waiting = IN_SERVICE[key]
    return answer.get(whole) - answer.get(waiting)


def printed_runs(queue: Queue) -> pd.DataFrame | None:
    """Return the three runs in Table 1 of Šeda et al., if this is their queue."""
    if queue != shop(45, 18, 3):
        return None
    return pd.read_csv(Path(__file__).parent / "seda_table1.csv", index_col="customers")


def disciplines(
    queue: Queue, customers: int, seed: int, progress: Progress
) -> dict[str, Simulation]:
    """Simulate the same customers in each order of service. With priorities, 30% are urgent."""
    results = {}
    for order in ORDERS:
        shares = (0.3, 0.7) if order == "PRI" else None
        results[order] = run(
            replace(queue, discipline=order), customers, seed=seed, priorities=shares
        )
        progress(len(results) / len(ORDERS))
    return results


def rush_rates(base: float, peak: float, length: float) -> Floats:
    """Return arrivals a minute by interval: a hump ``length`` minutes wide at half height."""
    middle = np.arange(INTERVAL / 2, DAY, INTERVAL)
    hump = np.cos(np.pi / 2 * np.clip((middle - PEAK_AT) / length, -1, 1)) ** 2
    return floats((base + (peak - base) * hump) / 60)


def rush_hour(
    queue: Queue, rates: Floats, days: int, seed: int, progress: Progress
) -> pd.DataFrame:
    """Simulate the day, beside the steady-state wait at each interval's own arrival rate."""
    schedule = Schedule(interval=INTERVAL, arrival_rates=rates.tolist())
    frame = simulate_day(queue, schedule, days=days, seed=seed, within=0, progress=progress)
    claims = {rate: steady_claim(queue, rate) for rate in set(rates)}
    formula = [claim.get("mean_wait") if (claim := claims[rate]) else math.nan for rate in rates]
    return frame.assign(hour=(frame["start"] + INTERVAL / 2) / 60, rate=60 * rates, formula=formula)


def steady_claim(queue: Queue, rate: float) -> Evaluation | None:
    """Evaluate the steady state at a constant arrival ``rate``, or return None."""
    held = replace(queue, interarrival=queue.interarrival.with_mean(1 / rate))
    return evaluate_if_possible(held, SWEEP_BUDGET) if held.is_stable else None
