"""Remake the simulated logs that come with the package: ``python -m scripts.example_logs``."""

import numpy as np
import pandas as pd

from qcore.distributions import Erlang, Exponential, Lognormal
from qcore.model.queue import Queue
from qcore.pages.your_data.examples import EXAMPLES
from qcore.simulation import Schedule, run

CALLS_PER_HOUR = (30, 42, 62, 88, 108, 112, 98, 76, 56, 46, 44, 52, 64, 72, 70, 60, 48, 38, 30, 24)


def call_centre(seed: int = 1) -> pd.DataFrame:
    """The log of the example "calls"."""
    queue = Queue(
        Exponential(mean=60), Lognormal(mean=240, scv=0.8), 6, patience=Exponential(mean=300)
    )
    day = np.pad(np.array(CALLS_PER_HOUR) / 3600, (16, 12))
    schedule = Schedule(interval=1800, arrival_rates=np.tile(day, 5))
    rows = run(queue, schedule=schedule, seed=seed, record=True).customers
    return _stamped(rows).assign(outcome=rows["outcome"])


def steady_desk(seed: int = 1) -> pd.DataFrame:
    """The log of the example "steady"."""
    queue = Queue(Exponential(mean=90), Erlang(mean=200, stages=2), 3)
    rows = run(queue, horizon=3 * 86_400, seed=seed, record=True).customers
    return _stamped(rows[rows["outcome"] == "served"])


def _stamped(rows: pd.DataFrame) -> pd.DataFrame:
    """To the second, from a Monday."""
    seconds = rows[["arrival", "service_start", "departure"]] // 1
    seconds = seconds.astype("Int64")  # pandas 3.0.0 warns when it converts a float NaN
    monday = pd.Timestamp("2025-03-03")
    return pd.DataFrame({name: monday + pd.to_timedelta(seconds[name], "s") for name in seconds})


if __name__ == "__main__":
    call_centre().to_csv(EXAMPLES["calls"].path, index=False)
    steady_desk().to_csv(EXAMPLES["steady"].path, index=False)
