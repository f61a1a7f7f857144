"""The Halfin–Whitt regime. In links, n is the number of servers and k the slack factor β."""

import math
from collections.abc import Collection

from qcore.charts.chart import Chart
from qcore.lessons.controls import Several, Slider, Steps, Toggle, Values, round_numbers
from qcore.lessons.lesson import Lesson, Preset, Prompt, View, text_of
from qcore.pages.heavy_traffic import figures, study, text
from qcore.pages.heavy_traffic.study_patience import against_slack
from qcore.pages.shared.lee2024 import ASSUMED_ALPHA

# Older links hide a curve by the words of the label that it had.
_OLD_LABELS = {"fixed-ρ": "fixed_rho", "β-s-spare-β": "square_root", "always-spare": "fixed_slack"}


def utilisation(k: float, n: int) -> Chart:
    return figures.utilisation(study.growth(n, k))


def band(
    k: float, ks: tuple[str, ...], n: int, several: bool, assumed: bool, alpha: float
) -> Chart:
    if several:
        wanted, used = [float(k) for k in ks], alpha if assumed else None
        return figures.several_bands(study.by_slack(n, wanted, used), wanted, used)
    return figures.band(study.growth(n, k), study.growth(n, k, alpha) if assumed else None)


def patience(size: int, patiences: tuple[str, ...]) -> Chart:
    means = (*map(float, patiences), math.inf)
    return figures.patience({mean: against_slack(size, mean) for mean in means}, size)


def convergence(ks: tuple[str, ...], n: int) -> Chart:
    betas = [float(k) for k in ks]
    return figures.convergence(study.by_slack(n, betas, None), betas)


def regimes(k: float, n: int, start: int) -> Chart:
    return figures.regimes(study.regimes(n, k, start), k)


def scaled_law(k: float, n: int) -> Chart:
    return figures.scaled_law(study.scaled_count(n, k), study.scaled_limit(k), n, k)


def staffing(target: float, load: int) -> Chart:
    return figures.staffing(study.staffing(load, target), target)


def _upgrade(values: Values, given: Collection[str]) -> Values:
    """Translate an older link to the tab "bands", or that gives the servers as a ``frame``."""
    if values["view"] == "bands":
        return {"view": "band", "several": True}
    if values["view"] == "regimes":
        return {"hide": ",".join(_OLD_LABELS.get(key, key) for key in values["hide"].split(","))}
    fewest = study.fewest_servers(values["k"])
    if values["view"] != "law" or values["frame"] is None or values["n"] < fewest:
        return {}
    ladder = {int(float(f"{round(1.4**i):.2g}")) for i in range(28)}
    sizes = sorted({size for size in ladder if size >= 2 * fewest} | {10_000, values["n"]})
    return {"n": dict(enumerate(sizes)).get(values["frame"], values["n"])}


LESSON = Lesson(
    address="heavy_traffic",
    question="How close to 100% busy can a large system run?",
    controls=(
        Slider(
            "k",
            "Slack factor β",
            1.0,
            0.1,
            5,
            0.1,
            help="Of s servers, β√s are idle on average.",
            when=lambda values: not (values["view"] == "band" and values["several"]),
        ),
        Several(
            "ks",
            "Slack factors β",
            ("0.5", "1", "2"),
            {k: k for k in ("0.25", "0.5", "1", "1.5", "2", "3", "4", "5")},
            "β",
            when=lambda values: values["view"] != "band" or values["several"],
        ),
        Steps.over("size", "Servers s", 5, round_numbers(1, 10_000)),
        Several(
            "patiences",
            "Mean patience (service times)",
            ("0.1", "1", "10"),
            {mean: mean for mean in sorted(figures.PATIENCES, key=float)},
            "patience",
        ),
        Steps.over("n", "Servers s", 1000, round_numbers(2, 100_000)),
        Steps.over("start", "Servers at the start", 30, round_numbers(1, 500)),
        Toggle("several", "Compare several β", False),
        *ASSUMED_ALPHA,
        Slider("target", "Target chance of waiting α", 0.2, 0.01, 0.9, 0.01),
        Steps.over("load", "Largest offered load a", 1000, round_numbers(10, 100_000)),
    ),
    views=(
        View("utilisation", "How busy", utilisation),
        View("regimes", "QD, QED and ED", regimes),
        View("delay", "Chance of waiting", convergence),
        View("staffing", "Square-root staffing", staffing),
        View("patience", "Customers who give up", patience),
        View("law", "Distribution", scaled_law),
        View("band", "Number in system", band),
    ),
    default_view="band",
    opening={"view": "utilisation", "n": 10_000},
    retired=("bands",),
    upgrade=_upgrade,
    presets=(
        Preset("Lee (2024), Fig. 3-4: β = 1", "band", {"n": 5000, "assumed": True}),
        Preset(
            "Lee (2024), Fig. 3-5: β = 1 to 5",
            "band",
            {"several": True, "n": 5000, "assumed": True, "ks": "1,2,3,4,5"},
        ),
    ),
    prompts=(
        Prompt(
            "100 servers at 90% utilisation make 22% of arrivals wait. Do more wait, or fewer, "
            "with 40,000 servers at 99%?",
            "utilisation",
            {"k": 2, "n": 40_000},
            "The small system has 10 spare servers, one standard deviation of its demand. The "
            "large one has 400, which is two.",
        ),
        Prompt(
            "A centre of 100 servers keeps 10 spare as it grows a hundredfold. What becomes of "
            "the chance of waiting?",
            "regimes",
            {"k": 1, "n": 10_000, "start": 100},
            "The swings in demand grow like the square root of the centre’s size, and swamp any "
            "fixed reserve.",
        ),
        Prompt(
            "Keeping β√s servers spare is a rule for huge systems. By how many does it miss "
            "in a small one?",
            "staffing",
            {"target": 0.2, "load": 20},
            "The error in servers stays bounded as the load grows, and it is small from the start.",
        ),
    ),
    **text_of(text),
)
