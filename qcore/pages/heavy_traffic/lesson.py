"""The Halfin–Whitt regime."""

from collections.abc import Collection

from qcore.charts.chart import Chart
from qcore.errors import InvalidInputError
from qcore.lessons.controls import Several, Slider, Steps, Values, round_numbers
from qcore.lessons.lesson import Lesson, Preset, Prompt, View
from qcore.pages.heavy_traffic import figures, study
from qcore.pages.shared.lee2024 import ASSUMED_ALPHA, LEE_2024


def band(k: float, n: int, assumed: bool, alpha: float) -> Chart:
    return figures.band(study.growth(n, k), study.growth(n, k, alpha) if assumed else None)


def several_bands(ks: tuple[str, ...], n: int, assumed: bool, alpha: float) -> Chart:
    wanted, used = _chosen(ks), alpha if assumed else None
    return figures.several_bands(study.by_slack(n, wanted, used), wanted, used)


def convergence(ks: tuple[str, ...], n: int) -> Chart:
    return figures.convergence(study.by_slack(n, _chosen(ks), None), _chosen(ks))


def regimes(k: float, n: int, start: int) -> Chart:
    return figures.regimes(study.regimes(n, k, start), k)


def scaled_law(k: float, n: int) -> Chart:
    return figures.scaled_law(study.scaled_count(n, k), study.scaled_limit(k), n, k)


def staffing(target: float, load: int) -> Chart:
    return figures.staffing(study.staffing(load, target), target)


def _chosen(ks: tuple[str, ...]) -> list[float]:
    if not ks:
        raise InvalidInputError("No k is chosen. Pick at least one under “Slack factors k”.")
    return [float(k) for k in ks]


def _upgrade(values: Values, given: Collection[str]) -> Values:
    """A released link may give the number of servers as a frame."""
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
        Slider("k", "Slack factor k", 1.0, 0.1, 5, 0.1, help="There are k√n spare servers."),
        Several(
            "ks",
            "Slack factors k",
            ("0.5", "1", "2"),
            {k: k for k in ("0.25", "0.5", "1", "1.5", "2", "3", "4", "5")},
        ),
        Steps.over("n", "Servers n", 1000, round_numbers(2, 100_000)),
        Steps.over("start", "Servers at the start", 30, round_numbers(1, 500)),
        *ASSUMED_ALPHA,
        Slider("target", "Target delay probability α", 0.2, 0.01, 0.9, 0.01),
        Steps.over("load", "Largest offered load a", 1000, round_numbers(10, 100_000)),
    ),
    views=(
        View("band", "Number in system", band),
        View("bands", "Several k", several_bands),
        View("delay", "Delay probability", convergence),
        View("regimes", "Three regimes", regimes),
        View("law", "Limit law", scaled_law),
        View("staffing", "Square-root staffing", staffing),
    ),
    upgrade=_upgrade,
    presets=(
        Preset("Fig. 3-4: k = 1", "band", {"n": 5000, "assumed": True}),
        Preset("Fig. 3-5: k = 1 to 5", "bands", {"n": 5000, "assumed": True, "ks": "1,2,3,4,5"}),
    ),
    prompts=(
        Prompt(
            "10,000 servers run at 99% utilisation. Does nearly everybody wait?",
            "band",
            {"k": 1, "n": 10_000},
            "One per cent of 10,000 is 100 spare servers, a full standard deviation of the demand.",
        ),
        Prompt(
            "A centre of 100 servers keeps 10 spare as it grows a hundredfold. What becomes of "
            "the chance of waiting?",
            "regimes",
            {"k": 1, "n": 10_000, "start": 100},
            "The swings in demand grow like √n and swamp any fixed reserve.",
        ),
        Prompt(
            "The square-root rule is a limit for huge systems. By how many servers does it miss "
            "in a small one?",
            "staffing",
            {"target": 0.2, "load": 20},
            "The error in servers stays bounded as the load grows, and it is small from the start.",
        ),
    ),
    formulas={
        "Keep k√n servers spare, which needs n > k²:": r"\rho_n = 1 - \frac{k}{\sqrt{n}}",
        "The delay probability then has a limit; Φ and φ are the normal cdf and density:": (
            r"\alpha_n \to \alpha = \left(1 + \frac{k\,\Phi(k)}{\varphi(k)}\right)^{-1}"
        ),
        "And X = (Q − n)/√n has the limiting density:": (
            r"f(x) = \begin{cases} (1-\alpha)\,\varphi(x+k)/\Phi(k) & x \le 0 \\"
            r"\alpha k\,e^{-kx} & x > 0 \end{cases}"
        ),
        "Square-root staffing for offered load a, with k chosen to give the target α:": (
            r"n = \lceil a + k\sqrt{a} \rceil"
        ),
    },
    corrections=(
        "The paper concludes that this scaling suits only k = 1. The limit holds for every k "
        "above 0. With a larger k the band leaves the line n, which means only that waiting "
        "is rare.",
        "The paper assumes α = 0.1 for every k. The figures use the true α; a switch adds the "
        "paper’s.",
    ),
    source=f"{LEE_2024} The limit theorem is that of Halfin and Whitt (1981).",
)
