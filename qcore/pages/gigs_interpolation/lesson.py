"""Interpolation approximations for GI/G/s."""

from collections.abc import Collection
from dataclasses import replace

from qcore.approx.registry import METHODS
from qcore.charts.blocks import Block, Table
from qcore.charts.chart import Chart
from qcore.lessons.controls import Choice, Slider, Steps, Toggle, Values, round_numbers
from qcore.lessons.lesson import Lesson, Preset, Prompt, View
from qcore.pages.gigs_interpolation import (
    figures,
    figures_errors,
    figures_paper,
    figures_shapes,
    study,
    study_paper,
)
from qcore.pages.gigs_interpolation import study_simulated as simulated
from qcore.pages.gigs_interpolation.study_exact import Point
from qcore.pages.shared import simulated_markers
from qcore.pages.shared.glossary import SCV_HELP
from qcore.pages.shared.simulation_controls import SEED, SIMULATE
from qcore.progress import Progress


def sweep(
    s: int,
    rho: float,
    ca2: float,
    cs2: float,
    against: str,
    simulate: bool,
    seed: int,
    progress: Progress,
) -> Chart:
    point = Point(s, rho, ca2, cs2)
    along = "servers" if against == "s" else against
    if not simulate:
        return figures.sweep(
            study.sweep_rows(point, along), study.compare_rows(point), point, along
        )
    frame = study.sweep(point, along)
    runs = simulated.simulate(frame, seed, progress)
    rows = simulated.checked(frame, runs).to_dict("records")
    here = simulated.compare(study.compare(point), runs).to_dict("records")
    chart = figures.sweep(rows, here, point, along)
    simulated_markers.note(chart, runs)
    return chart


def ranking(
    s: int, rho: float, ca2: float, cs2: float, simulate: bool, seed: int, progress: Progress
) -> list[Block]:
    point = Point(s, rho, ca2, cs2)
    here, run_text = study.compare(point), ""
    if simulate:
        runs = simulated.simulate(here, seed, progress)
        here, run_text = simulated.compare(here, runs), simulated_markers.run_text(runs)
    table = figures.ranking(here, point, run_text)
    if not study.in_reach(point):
        return [table]
    return [figures_errors.error_bars(here, point), replace(table, point="")]


def combination(
    s: int, rho: float, ca2: float, cs2: float, simulate: bool, seed: int, progress: Progress
) -> Chart:
    point = Point(s, rho, ca2, cs2)
    frame = study.combination(point)
    if not simulate:
        return figures.combination(frame, point)
    runs = simulated.simulate(frame, seed, progress)
    chart = figures.combination(simulated.checked(frame, runs), point)
    simulated_markers.note(chart, runs)
    return chart


def best_map(s: int, rho: float, paper_only: bool, progress: Progress) -> Chart:
    return figures_paper.best_map(study.best_map(s, rho, paper_only, progress), paper_only)


def shapes(s: int, rho: float, ca2: float, simulate: bool, seed: int, progress: Progress) -> Chart:
    runs = simulated.shapes(s, rho, ca2, seed, progress) if simulate else None
    return figures_shapes.shapes(study.shapes(s, rho, ca2), s, rho, ca2, runs)


def tables(table: str) -> Table:
    return figures_paper.paper_table(study_paper.paper_table(int(table)), int(table))


def upgrade(values: Values, given: Collection[str]) -> Values:
    """The retired tab drew the ranking's bars, unsimulated, at the load that ``frame`` named."""
    if values["view"] != "scrub":
        return {}
    loads = dict(enumerate([*(n / 20 for n in range(6, 20)), 0.97, 0.99]))
    return {"view": "ranking", "rho": loads.get(values["frame"], 0.7), "simulate": False}


LESSON = Lesson(
    address="gigs_interpolation",
    question="How well can simpler queues predict the wait in a general one?",
    controls=(
        Steps.over("s", "Servers s", 10, round_numbers(1, 100)),
        Slider("rho", "Utilisation ρ", 0.7, 0.3, 0.99, 0.01),
        Slider("ca2", "Arrival variability cₐ²", 2.0, 0.1, 4.0, 0.05, help=SCV_HELP),
        Slider("cs2", "Service variability cₛ²", 2.5, 0.0, 4.0, 0.05, help=SCV_HELP),
        Choice(
            "against", "Plot against", "cs2", {"cs2": "cₛ²", "ca2": "cₐ²", "rho": "ρ", "s": "s"}
        ),
        Toggle(
            "paper_only",
            "Only the paper’s five",
            False,
            help="New-I, New-II, Page, Kimura86 and Kimura91, among which Table 5 chooses.",
        ),
        Choice("table", "Table", "2", {str(number): str(number) for number in study_paper.TABLES}),
        SIMULATE,
        SEED,
    ),
    views=(
        View("methods", "Against exact", sweep),
        View("ranking", "Ranking", ranking),
        View("blocks", "Building blocks", combination),
        View("map", "Best method", best_map),
        View("shapes", "Arrival shapes", shapes),
        View("tables", "The paper’s tables", tables),
    ),
    presets=(
        Preset("Table 2 drawn: smooth arrivals", "methods", {"ca2": 0.5}),
        Preset("Table 3 drawn: bursty arrivals", "methods", {"ca2": 4}),
        Preset("Table 4 drawn: against s", "methods", {"ca2": 1.5, "cs2": 4, "against": "s"}),
        Preset("Table 5: the best method", "map", {"paper_only": True}),
        Preset("Table 6 drawn: GI/M/s", "methods", {"ca2": 0.5, "cs2": 1, "against": "ca2"}),
        Preset("Table 7 drawn: GI/D/s", "methods", {"ca2": 0.5, "cs2": 0, "against": "ca2"}),
        *(Preset(f"Table {n}", "tables", {"table": str(n)}) for n in study_paper.TABLES),
    ),
    prompts=(
        Prompt(
            "Ten servers are busy half the time, with bursty arrivals (cₐ² = 4). Allen–Cunneen "
            "says that going from constant service to cₛ² = 4 doubles the queue. Does it?",
            "methods",
            {"rho": 0.5, "ca2": 4, "cs2": 4},
            "The exact line is almost flat. Here a queue forms when a burst fills the servers, "
            "and that depends mostly on the mean service time.",
        ),
        Prompt(
            "New-II averages the reciprocals of two positive waits. With smooth arrivals and "
            "cₛ² = 2, can the result be negative?",
            "blocks",
            {"rho": 0.9, "ca2": 0.1, "cs2": 2},
            "Past cₛ² = 1 the weight on GI/D/s is negative. When that queue hardly waits, its "
            "reciprocal is large enough to take the denominator through zero.",
        ),
        Prompt(
            "Two arrival streams have the same mean and variance. Can one queue be twice as long "
            "as the other?",
            "shapes",
            {"rho": 0.5, "ca2": 4},
            "Below heavy traffic, a queue comes from runs of very short gaps, and two moments do "
            "not say how common those are.",
        ),
    ),
    formulas={
        f"**{m.label}**, for {m.scope.text}. {m.source}:": m.formula for m in METHODS.values()
    },
    retired=("scrub",),
    upgrade=upgrade,
    corrections=(
        "New-II and Kimura86 can pass through a pole and turn negative, and so can New-I, without "
        "a pole, with bursty arrivals in light traffic. Such values are left as gaps, with a note.",
        "Formula (1.1) and Table 5 are two different recommendations: (1.1) never uses Page’s "
        "formula or Kimura91. The ranking shows the first and the map the second.",
        "The paper’s tables give the mean number waiting, not the wait; 505 of their 526 cells "
        "reproduce to the last digit. Seven “Exact” cells of Table 6 at cₐ² = 0.8 come from a law "
        "that the paper does not name. Eight cells of Table 3 at cₐ² = 1 match only with "
        "Cosmetatos’ value in place of the exact M/D/10 wait. Six more differ slightly, for no "
        "known reason.",
    ),
    source=(
        "Source: T. Kimura (1992), “Interpolation approximations for the mean waiting time in a "
        "multi-server queue”."
    ),
)
