"""The overshoot of the workload in M/Eₖ/1, and the formulas fitted to it."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from qcore._util.progress import Progress
from qcore.charts.blocks import Block, Button, Remark, Table
from qcore.charts.chart import Chart
from qcore.lessons.controls import Choice, Slider, Steps, Toggle, Values
from qcore.lessons.lesson import Lesson, Preset, Prompt, View, text_of
from qcore.pages.overshoot import figures, figures_fit, text
from qcore.pages.overshoot.study import fit as fitting, laws, paper, simulated
from qcore.pages.overshoot.study.path import crossing_path
from qcore.pages.shared.glossary import UTILISATION_HELP
from qcore.pages.shared.simulation_controls import SEED, SIMULATE
from qcore.workload_overshoot import overshoot
from qcore.workload_overshoot.approximations import constants
from qcore.workload_overshoot.fitting import LARGEST_THRESHOLD

SERVICES = {key: key for key in laws.SERVICE_LAWS} | {"weibull": "Weibull"}
_TWO_STAGES = constants(2, 0.1)
SCVS = (0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.75, 1, 1.5, 2, 3, 4, 6, 8, 10)


def law(
    n: int, rho: float, k: float, curve: str, simulate: bool, seed: int, progress: Progress
) -> Chart:
    compared = laws.compare(n, rho, k)
    chart = figures.law(compared, constants(n, rho), rho, curve == "density")
    if simulate and curve == "cdf":
        check = simulated.cdf(laws.erlang_queue(n, rho), compared, seed, progress)
        figures.add_simulation(chart, check, compared.exact.kind)
    return chart


def path(n: int, rho: float, k: float, seed: int) -> Chart:
    sample = crossing_path(n, rho, k, np.random.default_rng(seed))
    return figures.path(sample, n, rho, k, overshoot(laws.erlang_queue(n, rho), k).mean)


def moments(
    n: int, rho: float, theorems: bool, simulate: bool, seed: int, progress: Progress
) -> Chart:
    chart = figures.moments(*laws.moments(n, rho), constants(n, rho), rho)
    if theorems:
        figures.add_theorems(chart, laws.mean_from_theorems(n), constants(n, rho))
    if simulate:
        queue, highest = laws.erlang_queue(n, rho), figures.highest_threshold(n)
        figures.add_simulation(chart, simulated.moments(queue, highest, seed, progress))
    return chart


def stages(n: int, rho: float, k: float) -> Chart:
    return figures.stage_bars(laws.stage_probabilities(n, rho, k), rho, k)


def fit(n: int, rho: float, a: float, b: float, beside: str) -> list[Block]:
    fitted = constants(n, rho)
    if n == 1:
        advice = "There is no weight to fit: choose two stages or more."
        return [figures.moments(*laws.moments(n, rho), fitted, rho), Remark(advice, "note")]
    found = fitting.compare(n, rho, a, b)
    first, other = figures_fit.by_hand(found, fitting.error_map(n, rho), n, rho, beside)
    buttons = [
        Button(label, dict(zip("ab", np.round(found.pairs[key], 4).tolist(), strict=True)), key=key)
        for key, label in (
            ("lee_bae", "Use the published values"),
            ("best_fit", "Use the best fit"),
        )
    ]
    return [*buttons, first, other, figures_fit.constants_table(fitted, found, rho)]


def accuracy(errors: str, n: int, k: float, table: str, table_n: str) -> Chart | Table:
    if errors == "tables":
        return figures_fit.paper_table(paper.table(table), table, int(table_n))
    return figures_fit.gaps_by_load(laws.gaps_by_load(n, k), paper.printed_gaps(n, k), n, k)


def other_service(
    service: str, cs2: float, rho: float, k: float, simulate: bool, seed: int, progress: Progress
) -> Chart:
    times = laws.SERVICE_LAWS[service](cs2)
    name = "mixed Erlang" if service == "hyperexponential" and cs2 < 1 else SERVICES[service]
    name = "exponential" if times.phases == 1 else name
    compared = laws.compare_service(times, rho, k)
    chart = figures.other_service(compared, name, times.scv, rho)
    if simulate:
        check = simulated.cdf(laws.mg1(times, rho), compared, seed, progress)
        figures.add_simulation(chart, check, compared.exact.kind)
    return chart


def _shows_tables(values: Values) -> bool:
    return bool(values["view"] == "accuracy" and values["errors"] == "tables")


def _shows_figure(values: Values) -> bool:
    return not _shows_tables(values)


def _can_simulate(values: Values) -> bool:
    """Return whether the open figure can be simulated. A sample's density would be biased."""
    return bool(values["view"] != "law" or values["curve"] == "cdf")


def _is_random(values: Values) -> bool:
    return bool(values["view"] == "path" or (values["simulate"] and _can_simulate(values)))


def _upgrade(values: Values, given: Collection[str]) -> Values:
    """Translate links to the retired tabs "tables" and "scrub", whose ``frame`` is a threshold."""
    if values["view"] == "tables":
        return {"view": "accuracy", "errors": "tables"}
    if values["view"] != "scrub":
        return {}
    thresholds = (*(k / 10 for k in range(16)), 1.75, 2.0, 2.5, 3.0, 4.0, 5.0, 7.0)
    k = dict(enumerate(thresholds)).get(values["frame"], 0.5)
    return {"view": "law", "curve": "density", "k": k}


LESSON = Lesson(
    address="overshoot",
    question="How far past a threshold does the workload jump?",
    controls=(
        Slider("a", "a, the coefficient of K", 1.0, *fitting.A_RANGE, 0.02),
        Slider("b", "b, the coefficient of K²", 0.5, *fitting.B_RANGE, 0.02),
        Choice(
            "errors",
            "Show",
            "figure",
            {"figure": "Errors against ρ", "tables": "Lee and Bae’s tables"},
        ),
        Slider(
            "k",
            "Threshold K",
            1.0,
            0,
            LARGEST_THRESHOLD,
            0.05,
            help="The limit on the workload, in mean service times.",
            when=_shows_figure,
        ),
        Slider(
            "n",
            "Erlang stages k",
            5,
            1,
            20,
            help="A job is k exponential stages in a row. More stages make jobs more alike.",
            when=_shows_figure,
        ),
        Choice(
            "service",
            "Service times",
            "weibull",
            {key: name.capitalize() for key, name in SERVICES.items()},
            help="A hyperexponential time cannot have cₛ² below 1. There a mixed Erlang is used.",
        ),
        Steps.over(
            "cs2",
            "Service variability cₛ²",
            2.0,
            SCVS,
            help="Variance over squared mean: 0 for constant times, 1 for exponential ones.",
            when=lambda values: values["service"] not in ("uniform", "constant"),
        ),
        Slider("rho", "Utilisation ρ", 0.5, 0.05, 0.95, 0.01, help=UTILISATION_HELP),
        Choice("beside", "Beside the error", "weight", {"map": "Map", "weight": "The weight"}),
        Choice("curve", "Curve", "cdf", {"cdf": "Cumulative", "density": "Density"}),
        Toggle(
            "theorems",
            "Show what is proved",
            False,
            help="The slope and the curvature of the mean at K = 0, and its limit for large K.",
        ),
        replace(SIMULATE, when=_can_simulate),
        replace(SEED, when=_is_random),
        Choice(
            "table",
            "Table",
            "3.1",
            {k: f"{k}: {v}" for k, v in figures_fit.TABLE_TITLES.items()},
            when=_shows_tables,
        ),
        Choice(
            "table_n", "Erlang stages k", "5", {n: n for n in ("2", "3", "5")}, when=_shows_tables
        ),
    ),
    views=(
        View("path", "What it is", path),
        View("fit", "Fit by hand", fit),
        View("law", "Distribution", law),
        View("moments", "Mean and spread", moments),
        View("stages", "Stages", stages),
        View("accuracy", "Accuracy", accuracy),
        View("service", "Other service", other_service),
    ),
    default_view="law",
    opening={"view": "path", "rho": 0.8, "k": 3, "seed": 6, "beside": "map"},
    retired=("scrub", "tables"),
    upgrade=_upgrade,
    presets=(
        Preset("Exponential jobs: no memory", "law", {"n": 1}),
        Preset("What is proved about the mean", "moments", {"theorems": True}),
        Preset("A formula breaks down", "fit", {"n": 2, "rho": 0.1}),
        Preset("Lee–Bae Fig. 1.1: a workload", "path", {"rho": 0.8, "k": 4}),
        Preset("Lee–Bae Fig. 1.2: an overshoot", "path", {"n": 2, "k": 3}),
        *(
            Preset(f"Lee–Bae Fig. 3.1: k = {n}, ρ = {rho}", "moments", {"n": n, "rho": rho})
            for n in (3, 5)
            for rho in (0.2, 0.8)
        ),
        Preset("Lee–Bae Fig. 3.2: stage 1 crosses", "path", {"k": 2, "seed": 34}),
        Preset("Lee–Bae Fig. 3.3: ρ = 0.1", "stages", {"rho": 0.1, "k": 7}),
        Preset("Lee–Bae Fig. 3.3: ρ = 0.9", "stages", {"rho": 0.9, "k": 7}),
        *(
            Preset(
                f"Lee–Bae Fig. 4.1: k = {n}, ρ = {rho}, K = {k}",
                "law",
                {"n": n, "rho": rho, "k": k},
            )
            for n in (2, 5)
            for rho in (0.1, 0.6)
            for k in (3, 7)
        ),
        Preset("Lee–Bae Fig. 4.2: k = 5, K = 1", "accuracy", {"k": 1}),
        Preset("Lee–Bae Fig. 4.2: k = 3, K = 5", "accuracy", {"n": 3, "k": 5}),
        *(
            Preset(f"Lee–Bae Table {number}", "accuracy", {"errors": "tables", "table": number})
            for number in paper.TABLES
        ),
    ),
    prompts=(
        Prompt(
            "Jobs are fairly alike, and take 1 minute on average. If the threshold is several "
            "minutes of work, is the mean overshoot nearer 0, ½ or 1 minute?",
            "moments",
            {"n": 5, "rho": 0.8},
            "K falls somewhere inside the crossing job, so only part of that job lands beyond it.",
        ),
        Prompt(
            "Lee and Bae treat the overshoot as a whole job with some probability, "
            "which should fade from 1 to 0 as K grows. Does it, when jobs have two stages?",
            "fit",
            {"n": 2, "rho": 0.1, "a": round(_TWO_STAGES.a, 4), "b": round(_TWO_STAGES.b, 4)},
            "They choose a and b to be right near K = 0, which says nothing about large K.",
        ),
        Prompt(
            "Most jobs are small but a few are huge (lognormal), and the server is rarely busy. "
            "With K = 10, is the mean overshoot less than one average job, or more?",
            "service",
            {"service": "lognormal", "cs2": 4, "rho": 0.1, "k": 10},
            "The crossing is mostly made by one huge job, which lands far past K.",
        ),
    ),
    **text_of(text),
)
