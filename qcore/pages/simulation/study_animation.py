"""One short run, customer by customer: for the animation and the Gantt charts."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from qcore.arrays import Floats
from qcore.queue import Queue
from qcore.simulation import Trace, run

# The floor plan, in units of one place in the line: the line's head is at x = 0.
PLACES, DESK, ENTRY, EXIT = 8, 2.0, -11.5, 5.0
_WALK = 0.05  # the share of the run that a customer is seen walking in or out


@dataclass(frozen=True)
class Moment:
    """Who is where at time ``t``. Each group has customer numbers, x and y."""

    t: float
    groups: dict[str, tuple[np.ndarray, Floats, Floats]]
    waiting: int
    in_system: int


def customers(queue: Queue, count: int, seed: int) -> pd.DataFrame:
    """``count`` customers from an empty start until the last has left, even in overload."""
    arrivals, services, patiences = np.random.default_rng(seed).spawn(3)
    trace = Trace(
        arrivals=np.cumsum(queue.interarrival.sample(arrivals, count)),
        services=queue.service.sample(services, count),
        patiences=queue.patience.sample(patiences, count) if queue.patience else None,
    )
    rows = run(queue, trace=trace, seed=seed, record=True, warmup=0).customers
    return rows.assign(left=rows["departure"].fillna(rows["arrival"] + rows["wait"].fillna(0)))


def count_path(rows: pd.DataFrame) -> pd.DataFrame:
    """The number in system after each change."""
    stayed = rows[rows["outcome"] != "blocked"]
    times = np.unique(np.r_[0, stayed["arrival"], stayed["left"]])
    come, gone = (np.searchsorted(np.sort(stayed[c]), times, "right") for c in ("arrival", "left"))
    return pd.DataFrame({"t": times, "n": come - gone})


def moments(rows: pd.DataFrame, servers: int, steps: int = 64) -> list[Moment]:
    """The floor at evenly spaced times. Servers stand at y = 1 … s, and the line in the middle."""
    number, arrival, start, left, server = (
        rows[name].to_numpy(float, na_value=np.nan)
        for name in ("customer", "arrival", "service_start", "left", "server")
    )
    number, served = number.astype(int), ~np.isnan(start)
    end, middle = left.max(), (servers + 1) / 2
    t = np.linspace(0, end, steps + 1)[:, None]  # a row a moment, a column a customer
    inside, waiting = (arrival <= t) & (t < left), (arrival <= t) & (t < left) & ~(start <= t)
    before, since = (arrival - t) / (_WALK * end), (t - left) / (_WALK * end)
    leaving, place = (since >= 0) & (since < 1), np.cumsum(waiting, axis=1) - 1.0
    queued, level = waiting.sum(axis=1), np.full(len(rows), middle)
    door = -np.minimum(queued, PLACES)[:, None] - 0.5
    spots = {
        "arriving": ((before > 0) & (before < 1), door + (ENTRY - door) * before, level),
        "waiting": (waiting & (place < PLACES), -place, level),
        "serving": (inside & ~waiting, np.full(inside.shape, DESK), server),
        "done": (leaving & served, DESK + 1 + (EXIT - DESK - 1) * since, server),
        "lost": (leaving & ~served, -3 - 6 * since, level + 0.3 * servers),
    }
    spots = {name: (who, x.round(2), y) for name, (who, x, y) in spots.items()}
    return [
        Moment(
            time,
            {
                name: (number[who[i]], x[i][who[i]], y[who[i]])
                for name, (who, x, y) in spots.items()
            },
            waits,
            present,
        )
        for i, (time, waits, present) in enumerate(
            zip(t.ravel().tolist(), queued.tolist(), inside.sum(axis=1).tolist(), strict=True)
        )
    ]
