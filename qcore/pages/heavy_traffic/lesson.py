"""The Halfin–Whitt regime. In links, n is the number of servers and k the slack factor β."""

from collections.abc import Collection

from qcore.charts.chart import Chart
from qcore.errors import InvalidInputError
from qcore.lessons.controls import Several, Slider, Steps, Values, round_numbers
from qcore.lessons.lesson import Lesson, Preset, Prompt, View
from qcore.pages.heavy_traffic import figures, study
from qcore.pages.shared.lee2024 import ASSUMED_ALPHA, LEE_2024


def utilisation(k: float, n: int) -> Chart:
    return figures.utilisation(study.growth(n, k))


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
        raise InvalidInputError("No β is chosen. Pick at least one under “Slack factors β”.")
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
    summary="One line feeds many servers. As demand grows, the spare servers grow only like its "
    "square root.",
    idea={
        "What is modelled.": "Customers arrive at random (a Poisson process) and join one line "
        "for s servers with exponential service times: the M/M/s queue. On average β√s servers "
        "are kept spare, where the slack factor β is a number that you choose. So the "
        "utilisation, the share of time that a server is busy, is ρ = 1 − β/√s. It nears 100% "
        "as s grows, which is what “heavy traffic” means.",
        "Where it matters.": "A call centre pays for every idle agent, but wants most calls "
        "answered at once. With β = 1, a centre of 100 agents runs at 90% and one of 10,000 at "
        "99%. In both, about 22% of callers wait, and in the larger one the wait is a tenth as "
        "long.",
        "Why it holds.": "If every arrival got a server at once, the number present would "
        "be Poisson, with a standard deviation of about √s. So β√s spare servers are a margin of "
        "β standard deviations, whatever the size of the system, and a surge uses them up about "
        "equally often. Halfin and Whitt (1981) proved that the chance of waiting has a limit: "
        "50% for β = 0.5, 22% for β = 1 and 2.7% for β = 2.",
        "When not to trust it.": "The margin covers chance, not a wrong forecast. At 99% "
        "utilisation, just over 1% more demand makes the line grow without end. The model also "
        "assumes that nobody gives up waiting. And the limit is rough for a small system with a "
        "large β; the solid curves here are exact at every size.",
    },
    controls=(
        Slider(
            "k", "Slack factor β", 1.0, 0.1, 5, 0.1, help="Of s servers, β√s are idle on average."
        ),
        Several(
            "ks",
            "Slack factors β",
            ("0.5", "1", "2"),
            {k: k for k in ("0.25", "0.5", "1", "1.5", "2", "3", "4", "5")},
        ),
        Steps.over("n", "Servers s", 1000, round_numbers(2, 100_000)),
        Steps.over("start", "Servers at the start", 30, round_numbers(1, 500)),
        *ASSUMED_ALPHA,
        Slider("target", "Target chance of waiting α", 0.2, 0.01, 0.9, 0.01),
        Steps.over("load", "Largest offered load a", 1000, round_numbers(10, 100_000)),
    ),
    views=(
        View(
            "utilisation",
            "How busy",
            utilisation,
            reading="Moving right makes the system larger, always with β√s of its s servers "
            "spare. ρ is the share of time that a server is busy, and α the share of arrivals "
            "who must wait. Raise the slack factor β: fewer wait, and ρ climbs more slowly.",
        ),
        View(
            "regimes",
            "Three ways to grow",
            regimes,
            reading="One system grows under three rules: keep the utilisation ρ fixed, keep β√s "
            "of its s servers spare, or keep the same number spare. The first panel is the share "
            "α of arrivals who wait. The second is the mean wait, in mean service times.",
        ),
        View(
            "delay",
            "Chance of waiting",
            convergence,
            reading="Each colour is one slack factor β, with β√s of the s servers spare. The "
            "solid curve is the exact chance of waiting α and the dotted line its limit. The "
            "lower panel compares them: −50% means that α is half its limit.",
        ),
        View(
            "staffing",
            "Square-root staffing",
            staffing,
            reading="The offered load a is the number of servers that the work keeps busy on "
            "average. The rule adds β√a and rounds up, with β chosen to meet your target. A dot "
            "at −1 in the lower panel means that the rule is one server short.",
        ),
        View(
            "law",
            "Distribution",
            scaled_law,
            reading="n is the number in system and s the number of servers, so left of 0 some "
            "servers are idle and right of 0 there is a queue. Area under the curve is "
            "probability. The lower panel is the limit’s cdf, its probability of n or fewer, "
            "less the exact one.",
        ),
        View(
            "band",
            "Number in system",
            band,
            reading="The number in system n has mean L and standard deviation σ, and is nearly "
            "always inside the band. Customers queue when n is above the dashed line, the number "
            "of servers s. The lower panel subtracts s, so that the gap is easier to see.",
        ),
        View(
            "bands",
            "Several β",
            several_bands,
            reading="Each panel is one slack factor β, and shows the number in system n less the "
            "servers s: above zero there is a queue. The solid curve is the mean, and the band "
            "spans three standard deviations σ on either side.",
        ),
    ),
    default_view="band",
    opening={"view": "utilisation", "n": 10_000},
    upgrade=_upgrade,
    presets=(
        Preset("Lee (2024), Fig. 3-4: β = 1", "band", {"n": 5000, "assumed": True}),
        Preset(
            "Lee (2024), Fig. 3-5: β = 1 to 5",
            "bands",
            {"n": 5000, "assumed": True, "ks": "1,2,3,4,5"},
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
    formulas={
        "Of s servers, keep β√s spare, which needs s > β². The utilisation is then:": (
            r"\rho = 1 - \frac{\beta}{\sqrt{s}}"
        ),
        "As s grows, the chance of waiting tends to a limit α. Φ and φ are the cdf and the "
        "density of the standard normal distribution:": (
            r"\alpha = \left(1 + \frac{\beta\,\Phi(\beta)}{\varphi(\beta)}\right)^{-1}"
        ),
        "The mean wait shrinks like 1/√s, where 1/μ is the mean service time:": (
            r"W_q \approx \frac{\alpha}{\mu\beta\sqrt{s}}"
        ),
        "With n customers in the system, x = (n − s)/√s has the limiting density:": (
            r"f(x) = \begin{cases} (1-\alpha)\,\varphi(x+\beta)/\Phi(\beta) & x \le 0 \\"
            r"\alpha\beta\,e^{-\beta x} & x > 0 \end{cases}"
        ),
        "Square-root staffing: the offered load a is the arrival rate times the mean service "
        "time. Choose the β that gives your target α, and round up:": (
            r"s = \lceil a + \beta\sqrt{a} \rceil"
        ),
    },
    corrections=(
        "Lee (2024) concludes that this way of growing suits only β = 1. The limit holds for "
        "every β above 0. With a large β the usual range of the number present lies below the "
        "number of servers, which means only that waiting is rare.",
        "That paper fixes the chance of waiting α at 0.1 for every β. The figures use the true "
        "α; in the last two tabs, a switch under “More” shows the fixed one.",
    ),
    source=f"{LEE_2024} It writes k for β and Q for the number in system. The limit theorem is "
    "that of Halfin and Whitt (1981).",
)
