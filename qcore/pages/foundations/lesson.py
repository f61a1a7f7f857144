"""A first lecture: why queues form."""

from collections.abc import Callable
from dataclasses import replace

from qcore.charts.blocks import Block, Remark
from qcore.lessons.controls import Choice, Slider, Steps, Values
from qcore.lessons.lesson import Lesson, Preset, Prompt, View, text_of
from qcore.pages.foundations import figures, figures_runs, text
from qcore.pages.shared import poisson_figures
from qcore.pages.shared.glossary import SCV_HELP, UTILISATION_HELP
from qcore.pages.shared.simulation_controls import SEED

# Below 0.5 a service time has three or more stages, and ten such servers are slow to solve.
_SERVICE_VARIABILITIES = (0, *(quarters / 4 for quarters in range(2, 17)))
# What "Random arrivals" can show: its label, its figure, and the controls that the figure takes.
_POISSON = {
    "gaps": ("Gaps between arrivals", View("", "", poisson_figures.gaps)),
    "poisson": ("Counts over time", View("", "", poisson_figures.poisson)),
    "slots": ("From Δt to Poisson", View("", "", poisson_figures.slotted)),
}
_POISSON_KEYS = ("show", *(control.key for control in poisson_figures.CONTROLS), "seed")


def _random_arrivals(values: Values) -> list[Block]:
    reading = Remark(f"**How to read it.** {poisson_figures.READINGS[values['show']]}", "reading")
    return [*_POISSON[values["show"]][1].run(values), reading]


def _in_use(key: str) -> Callable[[Values], bool]:
    return lambda values: (
        values["view"] != "poisson" or key in _POISSON[values["show"]][1].parameters
    )


LESSON = Lesson(
    address="foundations",
    question="Why do queues form?",
    controls=(
        Choice(
            "waiting_for", "Waiting for", "bus", {"bus": "A bus", "service": "A service to end"}
        ),
        Slider(
            "rho",
            "Utilisation ρ",
            0.8,
            0.1,
            0.99,
            0.01,
            help=UTILISATION_HELP,
            when=lambda values: values["view"] != "bus" or values["waiting_for"] == "service",
        ),
        Slider("ca2", "Arrival variability cₐ²", 1.0, 0.25, 4.0, 0.25, help=SCV_HELP),
        Steps.over("cs2", "Service variability cₛ²", 1.0, _SERVICE_VARIABILITIES, help=SCV_HELP),
        Slider("s", "Servers s", 1, 1, 10, help="They share one line. Arrivals grow to keep ρ."),
        Choice(
            "random",
            "What is random",
            "both",
            {key: name for key, (name, _, _) in figures_runs.RANDOM.items()},
        ),
        Slider("customers", "Customers", 12, 2, 40),
        Slider("c2", "Variability c²", 1.0, 0.0, 4.0, 0.05, help=SCV_HELP),
        Slider("mean", "Mean gap or service (min)", 10, 2, 30, 2),
        Slider("smooth", "Smooth arrivals’ cₐ²", 0.0, 0.0, 0.95, 0.05, help=SCV_HELP),
        Slider("bursty", "Bursty arrivals’ cₐ²", 4.0, 1.25, 10.0, 0.25, help=SCV_HELP),
        Choice("show", "Show", "gaps", {key: label for key, (label, _) in _POISSON.items()}),
        *(replace(control, when=_in_use(control.key)) for control in poisson_figures.CONTROLS),
        replace(SEED, default=8, when=_in_use("seed")),
    ),
    views=(
        View("wait", "The wait", figures.wait),
        View("chance", "Even or random", figures_runs.even_and_random),
        View("poisson", "Random arrivals", _random_arrivals, _POISSON_KEYS),
        View("little", "Little’s law", figures_runs.little),
        View("busy", "Busy periods", figures_runs.busy_periods),
        View("bus", "Waiting for a bus", figures_runs.inspection),
        View("arrivals", "What arrivals see", figures.sights),
    ),
    presets=(
        Preset("Pure chance at 90%", "wait", {"rho": 0.9}),
        Preset("Appointments and a machine", "wait", {"rho": 0.9, "ca2": 0.25, "cs2": 0}),
        Preset("Bursts and uneven jobs", "wait", {"ca2": 4, "cs2": 4}),
        Preset("Ten servers, one line", "wait", {"rho": 0.9, "s": 10}),
        Preset("No break in sight", "busy", {"rho": 0.95}),
        Preset("Buses on time", "bus", {"c2": 0}),
        Preset("Buses in bunches", "bus", {"c2": 3}),
        Preset("Behind Pollaczek–Khinchine", "bus", {"waiting_for": "service"}),
        Preset("Šeda et al., Fig. 1: Poisson counts", "poisson", {"show": "poisson"}),
        Preset("From Δt to Poisson", "poisson", {"show": "slots"}),
    ),
    prompts=(
        Prompt(
            "One server is busy 90% of the time, with random arrivals and service. Demand grows "
            "by about 6%. By how much does the wait grow?",
            "wait",
            {"rho": 0.9},
            "It more than doubles. What clears a backlog is the idle time, and that has halved.",
        ),
        Prompt(
            "Buses come purely at random, one every 10 minutes on average. You reach the stop "
            "without looking at a clock. Is your mean wait 5 minutes?",
            "bus",
            {"c2": 1, "mean": 10},
            "A gap twice as long catches twice as many passengers. With exponential gaps that "
            "exactly cancels the gain from arriving part of the way through.",
        ),
        Prompt(
            "A doctor is busy half the time, and patients come at evenly spaced appointments. Do "
            "half of them find the doctor busy?",
            "arrivals",
            {"rho": 0.5, "smooth": 0},
            "An evenly spaced patient always comes a full gap after the last one, when the doctor "
            "has had the longest time to finish. Poisson arrivals pick their moments blindly.",
        ),
    ),
    **text_of(text),
)
