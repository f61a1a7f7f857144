"""Approximations for the mean wait in M/D/s."""

from collections.abc import Collection

from qcore.charts.chart import Chart
from qcore.errors import InvalidInputError
from qcore.lessons.controls import Choice, Several, Slider, Steps, Values, round_numbers
from qcore.lessons.lesson import Lesson, Preset, Prompt, View
from qcore.pages.mds_approximations import figures, study
from qcore.pages.shared.lee2024 import LEE_2024
from qcore.pages.shared.simulation_controls import SEED, SIMULATE
from qcore.progress import Progress

Keys = tuple[str, ...]


def against_servers(
    s: int, rho: float, measure: str, methods: Keys, simulate: bool, seed: int, progress: Progress
) -> Chart:
    frame = study.by_servers(s, rho, _chosen(methods))
    chart = figures.against_servers(frame, measure, s)
    if simulate:
        runs = study.simulate(frame, "servers", s, measure != "count", seed, progress)
        figures.add_simulation(chart, runs, "servers", s, measure)
    return chart


def against_load(
    s: int, rho: float, measure: str, methods: Keys, simulate: bool, seed: int, progress: Progress
) -> Chart:
    frame = study.by_load(s, rho, _chosen(methods))
    chart = figures.against_load(frame, measure, rho)
    if simulate:
        runs = study.simulate(frame, "rho", rho, False, seed, progress)
        figures.add_simulation(chart, runs, "rho", rho, measure)
    return chart


def error_map(s: int, rho: float, methods: Keys) -> Chart:
    return figures.error_map(study.error_map(_chosen(methods)), study.compare(s, rho, methods))


def assumed(
    s: int, rho: float, alpha: float, methods: Keys, simulate: bool, seed: int, progress: Progress
) -> Chart:
    frame = study.by_servers(s, rho, _chosen(methods), alpha)
    chart = figures.assumed(frame, s, alpha)
    if simulate:
        runs = study.simulate(frame, "servers", s, False, seed, progress)
        figures.add_simulation(chart, runs, "servers", s, "assumed")
    return chart


def _chosen(methods: Keys) -> Keys:
    if not methods:
        raise InvalidInputError(
            "No approximation is chosen. Pick at least one under “Approximations”."
        )
    return methods


def _paper(label: str, s: int, rho: float, *methods: str) -> Preset:
    return Preset(label, "assumed", {"s": s, "rho": rho, "methods": methods})


def _upgrade(values: Values, given: Collection[str]) -> Values:
    """The released tab "scrub" drew the ratio against s, with a frame for each load."""
    if values["view"] != "scrub":
        return {}
    loads = [*(n / 20 for n in range(1, 20)), 0.97, 0.99]
    rho = dict(enumerate(loads)).get(values["frame"], 0.55)
    return {"view": "servers", "s": 5000, "rho": rho, "measure": "ratio", "simulate": False}


LESSON = Lesson(
    address="mds_approximations",
    question="Does a constant service time halve the wait?",
    controls=(
        Steps.over("s", "Servers s", 5, round_numbers(1, study.MOST_SERVERS)),
        Slider("rho", "Utilisation ρ", 0.2, 0.05, 0.99, 0.01),
        Choice(
            "measure",
            "Show",
            "ratio",
            {"wait": "Mean wait", "ratio": "Wait ÷ M/M/s wait", "count": "Number in system"},
        ),
        Slider(
            "alpha",
            "Assumed α",
            0.1,
            0.01,
            0.6,
            0.01,
            help="Lee (2024) picks the delay probability α freely. It follows from s and ρ.",
        ),
        SIMULATE,
        SEED,
        Several(
            "methods",
            "Approximations",
            tuple(study.METHODS),
            {key: method.label for key, method in study.METHODS.items()},
            folded=True,
        ),
    ),
    views=(
        View("servers", "Against s", against_servers),
        View("load", "Against ρ", against_load),
        View("map", "Error map", error_map),
        View("assumed", "The paper’s assumed α", assumed),
    ),
    retired=("scrub",),
    upgrade=_upgrade,
    presets=(
        _paper("Fig. 4-1: heavy traffic", 500, 0.9, "cosmetatos"),
        _paper("Fig. 4-2: light traffic", 500, 0.3, "cosmetatos"),
        _paper("Fig. 4-3: both formulas", 500, 0.9, "cosmetatos", "kimura_mds"),
        _paper("Fig. 4-4: large s", 5000, 0.9, "kimura_mds"),
    ),
    prompts=(
        Prompt(
            "With one server, constant service exactly halves the wait. With 100 servers at 50% "
            "utilisation, does it save more than half, or less?",
            "servers",
            {"s": 100, "rho": 0.5, "measure": "ratio"},
            "A rare wait ends when the first of many servers comes free, which takes about 1/s "
            "of a service time whatever the law of service.",
        ),
        Prompt(
            "Cosmetatos’ formula is said to overestimate when servers are many. Is it high or "
            "low with 500 servers at 90% utilisation?",
            "load",
            {"s": 500, "rho": 0.9, "measure": "ratio"},
            "It is low in a band of heavy traffic, where Kimura’s correction does almost nothing. "
            "It overestimates in lighter traffic.",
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
    formulas={
        "Each formula scales the M/M/s wait, in which α is Erlang’s C formula:": (
            r"W_q^{M/M/s} = \frac{\alpha}{s\mu(1-\rho)}"
        ),
        **{f"**{m.label}.** {m.source}:": m.formula for m in study.METHODS.values()},
        "**Exact.** Pollaczek’s integral, along its path of steepest descent:": (
            r"W_q = \frac{1}{\pi\mu}\int_0^\pi \left|\frac{u-1}{u-\rho}\right|^2"
            r"\frac{\varphi}{1-\varphi}\,d\theta, \qquad u = \theta\cot\theta + i\theta, \quad "
            r"\varphi = \left(\frac{\rho\,e^{u-\rho}}{u}\right)^s"
        ),
        "Little’s law gives the numbers waiting and in system:": (
            r"L_q = \lambda W_q, \qquad L = L_q + s\rho"
        ),
    },
    corrections=(
        "The paper never computes the true M/D/s value. Against it, Cosmetatos is 23% high at "
        "s = 20, ρ = 0.3, where Kimura’s correction leaves it 1.6% low. But at s = 500, ρ = 0.9 "
        "both are 5.8% *low*.",
        "The paper treats the delay probability α as a free input, though s and ρ fix it. Only "
        "the last tab does the same. Its text gives no values for Figs. 4-1 to 4-4, so the "
        "presets use α = 0.1 and our own choice of s and ρ.",
        "Its formula (1), Crommelin’s series, is garbled, and the first formula of its section "
        "4.3 omits the correction h. We follow (3.11) to (3.18) of Kimura (1992). At s = 1, h is "
        "undefined and the ratio to M/M/1 is exactly ½.",
    ),
    source=f"{LEE_2024} Section 4, with the formulas as in section 3 of Kimura (1992).",
)
