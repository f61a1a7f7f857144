"""A first lecture: why queues form."""

from dataclasses import replace

from qcore.lessons.controls import Choice, Slider, Steps
from qcore.lessons.lesson import Lesson, Preset, Prompt, View, text_of
from qcore.pages.foundations import figures, figures_runs, text
from qcore.pages.shared.glossary import SCV_HELP, UTILISATION_HELP
from qcore.pages.shared.simulation_controls import SEED

# Below 0.5 a service time has three or more stages, and ten such servers are slow to solve.
_SERVICE_VARIABILITIES = (0, *(quarters / 4 for quarters in range(2, 17)))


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
        replace(SEED, default=8, when=None),
    ),
    views=(
        View("wait", "The wait", figures.wait),
        View("chance", "Even or random", figures_runs.even_and_random),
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
