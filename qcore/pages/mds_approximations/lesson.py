"""Approximations for the mean wait in M/D/s."""

from collections.abc import Collection, Sequence
from functools import lru_cache

from qcore._util.progress import Progress
from qcore.approx.formulas.published import CONSTANT_SERVICE
from qcore.charts.blocks import Block
from qcore.charts.chart import Chart
from qcore.errors import InvalidInputError
from qcore.lessons.controls import Choice, Several, Slider, Steps, Values, round_numbers
from qcore.lessons.lesson import Lesson, Preset, Prompt, View, text_of
from qcore.pages.mds_approximations import figures, study, text
from qcore.pages.shared.glossary import UTILISATION_HELP
from qcore.pages.shared.lee2024 import ASSUMED_ALPHA
from qcore.pages.shared.own_formula import formula_field, own_methods, report, with_formula
from qcore.pages.shared.simulation_controls import SEED, SIMULATE

Keys = tuple[str, ...]
# The utilisations beside which Crommelin's series is shown at the chosen one.
SERIES_LOADS = (0.9, 0.97, 0.99)


def against_servers(
    s: int,
    rho: float,
    measure: str,
    methods: Keys,
    formula: str,
    assumed: bool,
    alpha: float,
    simulate: bool,
    seed: int,
    progress: Progress,
) -> list[Block]:
    frame = study.by_servers(s, rho, _chosen(methods, formula), alpha if assumed else None)
    if assumed:
        chart, measure = figures.assumed(frame, s, alpha), "assumed"
    else:
        chart = figures.against_servers(frame, measure, s)
    if simulate:
        runs = study.simulate(frame, "servers", s, chart.panels[0].x.log, seed, progress)
        figures.add_simulation(chart, runs, "servers", s, measure)
    return with_formula(formula, chart, *_report(formula))


def against_load(
    s: int,
    rho: float,
    measure: str,
    methods: Keys,
    formula: str,
    simulate: bool,
    seed: int,
    progress: Progress,
) -> list[Block]:
    frame = study.by_load(s, rho, _chosen(methods, formula))
    chart = figures.against_load(frame, measure, rho)
    if simulate:
        runs = study.simulate(frame, "rho", rho, False, seed, progress)
        figures.add_simulation(chart, runs, "rho", rho, measure)
    return with_formula(formula, chart, *_report(formula))


def error_map(s: int, rho: float, methods: Keys, formula: str) -> list[Block]:
    chosen = tuple(_chosen(methods, formula))
    chart = figures.error_map(study.error_map(chosen), study.compare(s, rho, chosen))
    return with_formula(formula, chart, *_report(formula))


def crommelin(s: int, rho: float) -> Chart:
    shares = {load: study.series_shares(s, load) for load in (*SERIES_LOADS, rho)}
    return figures.crommelin(shares, s, rho)


def _chosen(methods: Keys, formula: str) -> study.Methods:
    chosen: study.Methods = (*methods, *own_methods(formula))
    if chosen:
        return chosen
    raise InvalidInputError(
        "No approximation is chosen.", "Pick at least one under “Approximations”", "type a formula"
    )


@lru_cache(maxsize=32)
def _report(formula: str) -> Sequence[Block]:
    """Judge the visitor's formula on the queues of the error map."""
    if not (own := own_methods(formula)):
        return ()
    frame = study.error_map(own)
    queues = frame[frame["method"] == "exact"][["servers", "rho"]].rename(columns={"servers": "s"})
    log_exact, log_own = frame["log_wait"].to_numpy().reshape(2, -1)
    return report(formula, queues, log_exact, log_own, "M/D/s")


def _paper(label: str, s: int, rho: float, *methods: str) -> Preset:
    settings = {"s": s, "rho": rho, "methods": methods, "assumed": True}
    return Preset(f"Lee (2024), {label}", "servers", settings)


def _upgrade(values: Values, given: Collection[str]) -> Values:
    """Translate links to the retired tabs "assumed" and "scrub" into settings of "servers".

    "assumed" fixed the chance of waiting. "scrub" drew the ratio, with a frame for each load.
    """
    renamed = {"hide": values["hide"].replace("kimura-m-d-s", "kimura_mds")}  # by its old label
    if values["view"] == "assumed":
        return renamed | {"view": "servers", "assumed": True}
    if values["view"] != "scrub":
        return renamed
    loads = [*(n / 20 for n in range(1, 20)), 0.97, 0.99]
    rho = dict(enumerate(loads)).get(values["frame"], 0.55)
    drawn = {"view": "servers", "s": 5000, "rho": rho, "measure": "ratio", "simulate": False}
    return renamed | drawn


LESSON = Lesson(
    address="mds_approximations",
    question="Does a constant service time halve the wait?",
    controls=(
        Steps.over("s", "Servers s", 5, round_numbers(1, study.MOST_SERVERS)),
        Slider("rho", "Utilisation ρ", 0.2, 0.05, 0.99, 0.01, help=UTILISATION_HELP),
        Choice(
            "measure",
            "Show",
            "ratio",
            {"wait": "Mean wait", "ratio": "Wait ÷ M/M/s wait", "count": "Number in system"},
            when=lambda values: not (values["assumed"] and values["view"] == "servers"),
        ),
        formula_field(CONSTANT_SERVICE),
        SIMULATE,
        SEED,
        Several(
            "methods",
            "Approximations",
            tuple(study.METHODS),
            {key: method.label for key, method in study.METHODS.items()},
            folded=True,
        ),
        *ASSUMED_ALPHA,
    ),
    views=(
        View("load", "Busier servers", against_load),
        View("servers", "More servers", against_servers),
        View("map", "Error map", error_map),
        View("series", "Crommelin’s series", crommelin),
    ),
    default_view="servers",
    opening={"view": "load", "s": 10, "rho": 0.7},
    retired=("scrub", "assumed"),
    upgrade=_upgrade,
    presets=(
        _paper("Fig. 4-1: heavy traffic", 500, 0.9, "cosmetatos"),
        _paper("Fig. 4-2: light traffic", 500, 0.3, "cosmetatos"),
        _paper("Fig. 4-3: both formulas", 500, 0.9, "cosmetatos", "kimura_mds"),
        _paper("Fig. 4-4: large s", 5000, 0.9, "kimura_mds"),
    ),
    prompts=(
        Prompt(
            "With 100 servers at 50% utilisation, constant service saves little of the wait. "
            "What does it save when they are 99% busy?",
            "servers",
            {"s": 100, "rho": 0.99, "measure": "ratio"},
            "With a long line the servers hardly ever rest, so together they act like one fast "
            "server, and for one server the wait is halved.",
        ),
        Prompt(
            "Lee (2024) says that Cosmetatos’ formula is too high with many servers. "
            "Is it high or low with 500 servers at 90% utilisation?",
            "load",
            {"s": 500, "rho": 0.9, "measure": "ratio"},
            "It is too high only in lighter traffic. Here it is too low, and modified Cosmetatos "
            "is almost the same.",
        ),
        Prompt(
            "With 20 servers at 30% utilisation, Cosmetatos’ wait is 23% too high. How far off "
            "is its number in system?",
            "servers",
            {"s": 20, "rho": 0.3, "measure": "count"},
            "Nearly everyone present is in service, so the number in system is a poor test of a "
            "formula for the wait.",
        ),
    ),
    **text_of(text),
)
