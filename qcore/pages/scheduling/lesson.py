"""A lecture on the order of service."""

from dataclasses import replace
from functools import partial

from qcore.lessons.controls import Choice, Several, Slider, Steps, Text
from qcore.lessons.lesson import Lesson, Preset, Prompt, View, text_of
from qcore.pages.scheduling import text
from qcore.pages.scheduling.figures import classes, jobs, lines, policies
from qcore.pages.scheduling.policies import IN_FULL, NAMES
from qcore.pages.shared.glossary import SCV_HELP, UTILISATION_HELP
from qcore.pages.shared.law_input import is_blank, law_field
from qcore.pages.shared.simulation_controls import SEED, SIMULATE

_VARIABILITIES = (0, 0.1, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10, 12, 16, 20, 25)
_MEANS = (0.2, 0.25, 0.4, 0.5, 0.75, 1, 1.5, 2, 2.5, 3, 4, 5)
_COSTS = (0.25, 0.5, 0.75, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10)
_EQUAL_JOBS = {"arrivals": "0, 1, 2, 3", "sizes": "4, 4, 4, 4"}

LESSON = Lesson(
    address="scheduling",
    question="Who goes first?",
    controls=(
        Slider(
            "time", "Time (% of the run)", 100.0, 0, 100, 0.1, seconds=20, speeds=True, unit="%"
        ),
        Choice("first", "First policy", "fifo", IN_FULL),
        Choice("second", "Second policy", "srpt", IN_FULL),
        Text(
            "arrivals",
            "Arrival times (min)",
            "0, 1, 2, 4, 7, 10",
            longest=200,
            numbers=True,
            folded=True,
        ),
        Text(
            "sizes", "Job sizes (min)", "8, 3, 1, 2, 4, 1", longest=200, numbers=True, folded=True
        ),
        Steps.over(
            "cs2",
            "Variability of job sizes cₛ²",
            8.0,
            _VARIABILITIES,
            help=SCV_HELP,
            when=partial(is_blank, "service"),
        ),
        Steps.over(
            "spread",
            "Variability of job sizes cₛ²",
            8.0,
            _VARIABILITIES[1:],
            help=SCV_HELP,
            when=partial(is_blank, "service"),
        ),
        law_field("service", shape_only=True, folded=True, label="Or describe the job sizes"),
        Steps.over(
            "cost",
            "Cost c of urgent waiting",
            3.0,
            _COSTS,
            help="What a minute of its waiting costs, if a routine job’s minute costs 1.",
        ),
        Slider("share", "Urgent share of the work", 0.3, 0.05, 0.95, 0.01),
        Steps.over(
            "mean", "Mean urgent service (min)", 1.0, _MEANS, help="A routine job takes 1 min."
        ),
        Slider("rho", "Utilisation ρ", 0.8, 0.1, 0.95, 0.01, help=UTILISATION_HELP),
        Slider("s", "Servers s", 10, 2, 20, help="Arrivals grow with the servers, to keep ρ."),
        Several("policies", "Policies", tuple(NAMES), NAMES, "policy", folded=True),
        Several(
            "compared",
            "Policies",
            ("fifo", "ps", "las", "sjf", "srpt"),
            NAMES,
            "policy",
            folded=True,
        ),
        SIMULATE,
        replace(
            SEED, folded=True, when=lambda values: values["simulate"] or values["view"] == "lines"
        ),
    ),
    views=(
        View("load", "Seven policies", policies.by_load),
        View("jobs", "Job by job", jobs.gantt),
        View("slowdown", "Who pays?", policies.by_size),
        View("priorities", "Priorities", classes.priorities),
        View("cost", "The cμ rule", classes.c_mu),
        View("lines", "Which line?", lines.by_load),
    ),
    presets=(
        Preset("Equal jobs", "load", {"cs2": 0}),
        Preset("Very uneven jobs", "load", {"cs2": 25}),
        Preset("Exponential jobs", "load", {"cs2": 1}),
        Preset("Two ways to share", "jobs", {"first": "ps", "second": "las"}),
        Preset("When sharing hurts", "jobs", {"second": "ps"} | _EQUAL_JOBS),
        Preset("Large jobs at 95%", "slowdown", {"rho": 0.95, "spread": 1}),
        Preset("Nearly all is urgent", "priorities", {"share": 0.9}),
        Preset("Twenty busy servers", "lines", {"s": 20, "rho": 0.95}),
    ),
    prompts=(
        Prompt(
            "Job sizes are exponential, and the server is busy 80% of the time. Does sharing it "
            "among all jobs present shorten the mean time in system?",
            "load",
            {"cs2": 1, "rho": 0.8},
            "No. Whichever job is served, it is just as likely to finish in the next second. Now "
            "raise the variability, and watch which curves stay still.",
        ),
        Prompt(
            "SRPT always favours small jobs. With the server busy half the time, do the largest "
            "jobs do worse than under PS, which treats all alike?",
            "slowdown",
            {"rho": 0.5},
            "Up to ρ = 50%, every size does at least as well under SRPT as under PS, whatever the "
            "distribution. A large job’s priority rises as it nears its end.",
        ),
        Prompt(
            "An urgent job’s waiting costs three times as much as a routine one’s, but it takes "
            "five times as long to serve. Which class should go first?",
            "cost",
            {"cost": 3, "mean": 5},
            "In the time of one urgent job the server could clear five routine ones, whose waiting "
            "costs 5 a minute against 3.",
        ),
    ),
    **text_of(text),
)
