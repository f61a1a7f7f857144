"""Logs that come with the package. ``python -m qcore.logs.examples`` remakes the simulated ones."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from qcore.distributions import Erlang, Exponential, Lognormal
from qcore.model.queue import Queue
from qcore.simulation import Schedule, run

FOLDER = Path(__file__).with_name("examples_data")


@dataclass(frozen=True)
class Example:
    label: str
    file: str
    about: str

    @property
    def path(self) -> Path:
        return FOLDER / self.file


EXAMPLES = {
    "calls": Example(
        "Call centre (simulated)",
        "simulated_call_centre.csv",
        "Made by our simulator: five days from 08:00 to 18:00 with a morning rush, 6 agents, "
        "lognormal calls of mean 4 min and standard deviation 3.6 min, and exponential patience "
        "of mean 5 min.",
    ),
    "steady": Example(
        "Steady desk (simulated)",
        "simulated_steady_desk.csv",
        "Made by our simulator: M/E2/3, open day and night, with 40 arrivals an hour and a mean "
        "service of 200 s.",
    ),
    "two_channel": Example(
        "Two channels (Šeda et al.)",
        "two_channel_log.csv",
        "Thirteen customers, rebuilt from the state intervals in section 4 of Šeda et al.",
    ),
}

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
