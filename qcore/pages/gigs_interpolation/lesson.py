"""Interpolation approximations for GI/G/s."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import pandas as pd

from qcore._util.progress import Progress
from qcore.approx.formulas.published import GENERAL
from qcore.approx.registry import METHODS
from qcore.charts.blocks import Block, Table
from qcore.charts.chart import Chart
from qcore.lessons.controls import Choice, Slider, Steps, Toggle, Values, round_numbers
from qcore.lessons.lesson import Lesson, Preset, Prompt, View, text_of
from qcore.pages.gigs_interpolation import text
from qcore.pages.gigs_interpolation.figures import accuracy, comparisons, errors, paper, shapes
from qcore.pages.gigs_interpolation.study import claims, interpolations, simulated, tables
from qcore.pages.gigs_interpolation.study.exact import Point
from qcore.pages.shared.glossary import SCV_HELP, UTILISATION_HELP
from qcore.pages.shared.own_formula import SYMBOLS, formula_field, own_methods, report, with_formula
from qcore.pages.shared.simulation_controls import SEED, SIMULATE


def sweep(
    s: int,
    rho: float,
    ca2: float,
    cs2: float,
    against: str,
    formulas: str,
    formula: str,
    simulate: bool,
    seed: int,
    progress: Progress,
) -> list[Block]:
    point, own = Point(s, rho, ca2, cs2), own_methods(formula)
    along = "servers" if against == "s" else against
    keys = interpolations.MAIN_METHODS if formulas == "main" else METHODS
    rows = interpolations.sweep_rows(point, along, keys, own)
    runs = simulated.simulate(rows, seed, progress) if simulate else None
    here = interpolations.ranked(simulated.checked(interpolations.compare(point, keys, own), runs))
    chart = comparisons.sweep(simulated.checked(rows, runs), here, point, along, runs)
    return with_formula(formula, chart, *_report(formula, progress))


def ranking(
    s: int,
    rho: float,
    ca2: float,
    cs2: float,
    formula: str,
    simulate: bool,
    seed: int,
    progress: Progress,
) -> list[Block]:
    point = Point(s, rho, ca2, cs2)
    rows = interpolations.compare(point, own=own_methods(formula))
    runs = simulated.simulate(rows, seed, progress) if simulate else None
    here = interpolations.ranked(simulated.checked(rows, runs))
    table = comparisons.ranking(here, point, runs)
    if not interpolations.in_reach(point):
        return with_formula(formula, None, table)
    return with_formula(formula, errors.error_bars(here, point), replace(table, point=""))


def combination(
    s: int, rho: float, ca2: float, cs2: float, simulate: bool, seed: int, progress: Progress
) -> Chart:
    point = Point(s, rho, ca2, cs2)
    rows = interpolations.combination(point)
    runs = simulated.simulate(rows, seed, progress) if simulate else None
    return comparisons.combination(simulated.checked(rows, runs), point, runs)


def best_map(s: int, rho: float, paper_only: bool, formula: str, progress: Progress) -> list[Block]:
    own = own_methods(formula)
    frame = interpolations.best_map(s, rho, paper_only, progress, own)
    best = paper.best_map(frame, paper_only)
    return with_formula(formula, paper.own_map(frame), best) if own else [best]


def arrival_shapes(
    s: int, rho: float, ca2: float, simulate: bool, seed: int, progress: Progress
) -> Chart:
    runs = simulated.shapes(s, rho, ca2, seed, progress) if simulate else None
    return shapes.shapes(interpolations.shapes(s, rho, ca2), s, rho, ca2, runs)


def claimed_accuracy(judged: str, progress: Progress) -> list[Block]:
    frame = claims.measured(progress)
    summary = claims.summary(frame)
    return [accuracy.errors(frame, summary, judged), accuracy.table(summary)]


def paper_table(table: str) -> Table:
    return paper.paper_table(tables.paper_table(int(table)), int(table))


def _report(formula: str, progress: Progress) -> Sequence[Block]:
    if not (own := own_methods(formula)):
        return ()
    queues = pd.DataFrame(interpolations.TRIALS, columns=list(SYMBOLS))
    return report(formula, queues, *interpolations.trials(own[0], progress), "GI/G/s")


def upgrade(values: Values, given: Collection[str]) -> Values:
    """Translate a link to the retired tab "scrub": the ranking, at the load given by ``frame``."""
    if values["view"] != "scrub":
        return {}
    loads = dict(enumerate([*(n / 20 for n in range(6, 20)), 0.97, 0.99]))
    return {"view": "ranking", "rho": loads.get(values["frame"], 0.7), "simulate": False}


LESSON = Lesson(
    address="gigs_interpolation",
    question="How well can simpler queues predict the wait in a general one?",
    opening={"formulas": "main"},
    controls=(
        Steps.over("s", "Servers s", 10, round_numbers(1, 100)),
        Slider("rho", "Utilisation ρ", 0.7, 0.3, 0.99, 0.01, help=UTILISATION_HELP),
        Slider("ca2", "Arrival variability cₐ²", 2.0, 0.1, 4.0, 0.05, help=SCV_HELP),
        Slider("cs2", "Service variability cₛ²", 2.5, 0.0, 4.0, 0.05, help=SCV_HELP),
        Choice(
            "against", "Plot against", "cs2", {"cs2": "cₛ²", "ca2": "cₐ²", "rho": "ρ", "s": "s"}
        ),
        Choice(
            "formulas",
            "Formulas drawn",
            "all",
            {"main": "Main three", "all": "All"},
            help="The main three are Kimura’s New-I and New-II, and the textbook Allen–Cunneen.",
        ),
        Toggle(
            "paper_only",
            "Only the five that Kimura compares",
            False,
            help="New-I, New-II, Page, Kimura86 and Kimura91, among which his Table 5 chooses.",
        ),
        Choice("table", "Table of Kimura (1992)", "2", {str(n): str(n) for n in tables.TABLES}),
        Choice("judged", "Formula to check", "recommended", claims.FORMULAS),
        formula_field(GENERAL),
        SIMULATE,
        SEED,
    ),
    views=(
        View("methods", "Against exact", sweep),
        View("ranking", "Ranking", ranking),
        View("blocks", "Building blocks", combination),
        View("map", "Best formula", best_map),
        View("shapes", "Arrival shapes", arrival_shapes),
        View("accuracy", "Claimed accuracy", claimed_accuracy),
        View("tables", "Kimura’s tables", paper_table),
    ),
    presets=(
        Preset("Smooth arrivals (Kimura’s Table 2)", "methods", {"ca2": 0.5}),
        Preset("Bursty arrivals (his Table 3)", "methods", {"ca2": 4}),
        Preset(
            "More and more servers (his Table 4)", "methods", {"ca2": 1.5, "cs2": 4, "against": "s"}
        ),
        Preset("The best formula (his Table 5)", "map", {"paper_only": True}),
        Preset(
            "Exponential service (his Table 6)", "methods", {"ca2": 0.5, "cs2": 1, "against": "ca2"}
        ),
        Preset(
            "Constant service (his Table 7)", "methods", {"ca2": 0.5, "cs2": 0, "against": "ca2"}
        ),
        *(Preset(f"Table {n} in numbers", "tables", {"table": str(n)}) for n in tables.TABLES),
    ),
    prompts=(
        Prompt(
            "Ten servers are busy half the time, with bursty arrivals (cₐ² = 4). Allen–Cunneen "
            "says that going from constant service to cₛ² = 4 doubles the queue. Does it?",
            "methods",
            {"rho": 0.5, "ca2": 4, "cs2": 4, "formulas": "main"},
            "The exact line is almost flat. Here a queue forms when a burst fills the servers, "
            "and that depends mostly on the mean service time.",
        ),
        Prompt(
            "Kimura’s New-II combines the waits of two easier queues, both positive. With nearly "
            "regular arrivals and cₛ² = 2, can it give a negative wait?",
            "blocks",
            {"rho": 0.9, "ca2": 0.1, "cs2": 2},
            "Past cₛ² = 1 the queue with constant service gets a negative weight. If its wait is "
            "tiny, 1 ÷ that wait is huge, and takes the formula’s denominator below zero.",
        ),
        Prompt(
            "Two arrival streams have the same mean and variance. Can one queue be twice as long "
            "as the other?",
            "shapes",
            {"rho": 0.5, "ca2": 4},
            "When the servers have time to spare, a queue forms only after several very short gaps "
            "in a row. The mean and variance do not say how common such gaps are.",
        ),
    ),
    retired=("scrub",),
    upgrade=upgrade,
    **text_of(text),
)
