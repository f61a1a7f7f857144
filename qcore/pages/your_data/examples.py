"""The page's example logs. ``scripts/example_logs.py`` remakes the simulated ones."""

from dataclasses import dataclass
from pathlib import Path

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
