"""The overshoot of the workload in M/Eₙ/1, and the formulas fitted to it."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from qcore.charts.blocks import Block, Remark, Table
from qcore.charts.chart import Chart
from qcore.lessons.controls import Choice, Slider, Steps, Values
from qcore.lessons.lesson import Lesson, Preset, Prompt, View
from qcore.pages.overshoot import figures, study
from qcore.pages.overshoot import figures_fit as fits
from qcore.pages.overshoot import study_paper as paper
from qcore.pages.overshoot import study_simulated as simulated
from qcore.pages.overshoot.study_path import crossing_path
from qcore.pages.shared.simulation_controls import SEED, SIMULATE
from qcore.progress import Progress
from qcore.workload_overshoot import overshoot
from qcore.workload_overshoot.approximations import constants

SERVICES = {
    "weibull": "Weibull",
    "lognormal": "lognormal",
    "gamma": "gamma",
    "hyperexponential": "hyperexponential",
    "uniform": "uniform",
    "constant": "constant",
}
SCVS = (0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.75, 1, 1.5, 2, 3, 4, 6, 8, 10)


def law(
    n: int, rho: float, k: float, curve: str, simulate: bool, seed: int, progress: Progress
) -> Chart:
    compared = study.compare(n, rho, k)
    chart = figures.law(compared, constants(n, rho), rho, curve == "density")
    if simulate and curve == "cdf":
        figures.add_simulation(
            chart, simulated.cdf(study.erlang_queue(n, rho), compared, seed, progress)
        )
    return chart


def path(n: int, rho: float, k: float, seed: int) -> Chart:
    sample = crossing_path(n, rho, k, np.random.default_rng(seed))
    return figures.path(sample, n, rho, k, overshoot(study.erlang_queue(n, rho), k).mean)


def moments(n: int, rho: float, simulate: bool, seed: int, progress: Progress) -> Chart:
    chart = _moments(n, rho)
    if simulate:
        queue, highest = study.erlang_queue(n, rho), figures.highest_threshold(n)
        figures.add_simulation(chart, simulated.moments(queue, highest, seed, progress))
    return chart


def _moments(n: int, rho: float) -> Chart:
    return figures.moments(*study.moments(n, rho), constants(n, rho), rho)


def stages(n: int, rho: float, k: float) -> Chart:
    return figures.stage_bars(study.stage_probabilities(n, rho, k), rho, k)


def fit(n: int, rho: float) -> list[Block]:
    if n == 1:
        advice = "There is no weight to fit: choose two stages or more."
        return [_moments(n, rho), Remark(advice, "note")]
    best, fitted = study.best_fit(n, rho), constants(n, rho)
    return [fits.weights(best, fitted, rho), fits.constants_table(fitted, best, rho)]


def accuracy(n: int, k: float) -> Chart:
    return fits.gaps_by_load(study.gaps_by_load(n, k), paper.printed_gaps(n, k), n, k)


def other_service(
    service: str, cs2: float, rho: float, k: float, simulate: bool, seed: int, progress: Progress
) -> Chart:
    times = study.SERVICE_LAWS[service](cs2)
    name = "mixed Erlang" if service == "hyperexponential" and cs2 < 1 else SERVICES[service]
    name = "exponential" if times.phases == 1 else name
    compared = study.compare_service(times, rho, k)
    chart = figures.other_service(compared, name, times.scv, rho)
    if simulate:
        figures.add_simulation(
            chart, simulated.cdf(study.mg1(times, rho), compared, seed, progress)
        )
    return chart


def tables(table: str, table_n: str) -> Table:
    return fits.paper_table(paper.table(table), table, int(table_n))


def _can_simulate(values: Values) -> bool:
    """A sample estimates the cdf without bias, but not the density."""
    return bool(values["view"] != "law" or values["curve"] == "cdf")


def _is_random(values: Values) -> bool:
    return bool(values["view"] == "path" or (values["simulate"] and _can_simulate(values)))


def _upgrade(values: Values, given: Collection[str]) -> Values:
    """The released tab "scrub" drew the density, with a frame for each threshold."""
    if values["view"] != "scrub":
        return {}
    thresholds = (*(k / 10 for k in range(16)), 1.75, 2.0, 2.5, 3.0, 4.0, 5.0, 7.0)
    k = dict(enumerate(thresholds)).get(values["frame"], 0.5)
    return {"view": "law", "curve": "density", "k": k}


LESSON = Lesson(
    address="overshoot",
    question="When the workload first passes a threshold, how far past does it land?",
    controls=(
        Slider("n", "Erlang stages n", 5, 1, 20, help="More stages make service more regular."),
        Choice(
            "service",
            "Service times",
            "weibull",
            {key: name.capitalize() for key, name in SERVICES.items()},
            help="No hyperexponential law has cₛ² below 1, so a mixed Erlang stands in there.",
        ),
        Steps.over(
            "cs2",
            "Service variability cₛ²",
            2.0,
            SCVS,
            help="The squared coefficient of variation of the service times.",
            when=lambda values: values["service"] not in ("uniform", "constant"),
        ),
        Slider("rho", "Utilisation ρ", 0.5, 0.05, 0.95, 0.01),
        Slider(
            "k", "Threshold K", 1.0, 0, study.LARGEST_THRESHOLD, 0.05, help="In mean service times."
        ),
        Choice("curve", "Curve", "cdf", {"cdf": "Cdf", "density": "Density"}),
        replace(SIMULATE, when=_can_simulate),
        replace(SEED, when=_is_random),
        Choice("table", "Table", "3.1", {k: f"{k}: {v}" for k, v in fits.TABLE_TITLES.items()}),
        Choice("table_n", "Erlang stages n", "5", {n: n for n in ("2", "3", "5")}),
    ),
    views=(
        View("law", "Distribution", law),
        View("path", "A path", path),
        View("moments", "Mean and CV", moments),
        View("stages", "Stages", stages),
        View("fit", "The fit", fit),
        View("accuracy", "Accuracy", accuracy),
        View("service", "Other service", other_service),
        View("tables", "The paper’s tables", tables),
    ),
    retired=("scrub",),
    upgrade=_upgrade,
    presets=(
        Preset("Fig. 1.1: a workload path", "path", {"rho": 0.8, "k": 4}),
        Preset("Fig. 1.2: an overshoot", "path", {"n": 2, "k": 3}),
        *(
            Preset(f"Fig. 3.1: n = {n}, ρ = {rho}", "moments", {"n": n, "rho": rho})
            for n in (3, 5)
            for rho in (0.2, 0.8)
        ),
        Preset("Fig. 3.2: stage 1 crosses", "path", {"k": 2, "seed": 34}),
        Preset("Fig. 3.3: ρ = 0.1", "stages", {"rho": 0.1, "k": 7}),
        Preset("Fig. 3.3: ρ = 0.9", "stages", {"rho": 0.9, "k": 7}),
        *(
            Preset(f"Fig. 4.1: n = {n}, ρ = {rho}, K = {k}", "law", {"n": n, "rho": rho, "k": k})
            for n in (2, 5)
            for rho in (0.1, 0.6)
            for k in (3, 7)
        ),
        Preset("Fig. 4.2: n = 5, K = 1", "accuracy", {"k": 1}),
        Preset("Fig. 4.2: n = 3, K = 5", "accuracy", {"n": 3, "k": 5}),
        *(Preset(f"Table {number}", "tables", {"table": number}) for number in paper.TABLES),
    ),
    prompts=(
        Prompt(
            "Jobs average one unit of work. If the threshold is far above that, is the mean "
            "overshoot nearer 0, ½ or 1?",
            "moments",
            {"n": 5, "rho": 0.8},
            "K falls somewhere inside the crossing job, so only part of that job lands beyond it.",
        ),
        Prompt(
            "The weight exp(−aK − bK²) should fade from 1 to 0 as K grows. Does it, with two "
            "stages?",
            "fit",
            {"n": 2, "rho": 0.1},
            "Matching the curvature at K = 0 says nothing about what happens far from 0.",
        ),
        Prompt(
            "Service is lognormal with mean 1, and the server is rarely busy. Is the mean "
            "overshoot of K = 10 below one service time, or above?",
            "service",
            {"service": "lognormal", "cs2": 4, "rho": 0.1, "k": 10},
            "With a heavy tail the crossing is mostly made by one huge job that lands far past K.",
        ),
    ),
    formulas={
        "The exact law, for service cdf G with mean 1 and equilibrium cdf Gₑ (Kim et al., 2006):": (
            r"\begin{gathered} P(\text{overshoot} > y) = \rho \int_{0-}^{K} \bigl(1 - G(K+y-u)"
            r"\bigr) \Bigl(\frac{H(K)}{H'(K)}\,dH(u) - H(u)\,du\Bigr) \\ "
            r"H = \sum_{j \ge 0} \rho^j G_e^{*j} \end{gathered}"
        ),
        "Lee and Ahn (1998) take the equilibrium law:": (
            r"G_e(y) = \int_0^y \bigl(1 - G(u)\bigr)\,du"
        ),
        "Bae et al. (2011) move from G to an exponential law with the right limiting mean c:": (
            r"\begin{gathered} e^{-aK} G(y) + (1 - e^{-aK})(1 - e^{-y/c}) \\ "
            r"\rho \int_0^\infty e^{\delta y}\,dG_e(y) = 1, \quad c = \frac1\delta - "
            r"\frac{\rho\,(1 + 1/n)}{2(1-\rho)}, \quad a = \frac{1}{1-c} \end{gathered}"
        ),
        "Lee and Bae (2015) change the weight, and mix the cdfs Eᵢ of i stages linearly:": (
            r"\begin{gathered} w\,G(y) + (1-w) \sum_{i=1}^n \bigl(p + (i-1)d\bigr) E_i(y), \quad "
            r"w = e^{-aK - bK^2} \\ b = \frac{a^2 - a\,G''(0)}{2}, \quad "
            r"p = \frac4n - \frac{6c}{n+1}, \quad "
            r"d = \frac{6}{n(n-1)} \Bigl(\frac{2nc}{n+1} - 1\Bigr) \end{gathered}"
        ),
        "Our repair for n = 2 has the same slope and curvature at K = 0, but falls to 0:": (
            r"w = \frac{1}{1 + \frac{a}{\gamma}(e^{\gamma K} - 1)}, \quad \gamma = a + \frac{2b}{a}"
        ),
    },
    corrections=(
        "The last integral of the exact cdf in section 2 needs a plus sign. As printed, the cdf "
        "is not 0 at y = 0.",
        "For n = 2, b is negative, so the weight passes 1 at K = a/|b| and then grows without "
        "bound. The n = 2 columns of Table 4.3 match weight 0 instead. We keep the published "
        "formula, and add a repair of our own.",
        "The linear stage probabilities go below 0 in light traffic (n = 5, ρ ≤ 0.2), so their "
        "sum of Erlang laws is then not a mixture.",
        "Tables 4.1 and 4.2 reproduce exactly only if δ is first rounded to four decimals.",
        "Tables 3.1, 4.3 and 4.4 were simulated, and are noisy where crossings are rare: the "
        "0.9933 of Table 3.1 is really 0.9399.",
    ),
    source=(
        "Source: S.-G. Lee and J. Bae (2015), “Approximation on the distribution of the overshoot "
        "by the property of Erlang distribution in the M/Eₙ/1 queue”. The earlier results are as "
        "that paper states them."
    ),
)
