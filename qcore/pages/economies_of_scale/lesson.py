"""Economies of scale in M/M/n."""

from collections.abc import Collection

from qcore.charts.blocks import Table
from qcore.charts.chart import Chart
from qcore.errors import InvalidInputError
from qcore.lessons.controls import Choice, Several, Slider, Steps, Values, round_numbers
from qcore.lessons.lesson import Lesson, Preset, Prompt, View
from qcore.pages.economies_of_scale import figures, study
from qcore.pages.shared.lee2024 import ASSUMED_ALPHA, LEE_2024

SIZES = (*range(1, 30), *range(30, 100, 5), *range(100, 500, 20), *range(500, 2001, 100))


def band(rho: float, n: int, assumed: bool, alpha: float) -> Chart:
    return figures.band(study.growth(n, rho), study.growth(n, rho, alpha) if assumed else None)


def count_law(rho: float, size: int) -> Chart:
    return figures.count_law(study.count_law(size, rho), size, rho)


def slack(rho: float, n: int, assumed: bool, alpha: float) -> Chart:
    return figures.slack(study.growth(n, rho), study.growth(n, rho, alpha) if assumed else None)


def waiting(rho: float, n: int, assumed: bool, alpha: float) -> Chart:
    return figures.waiting(study.growth(n, rho), study.growth(n, rho, alpha) if assumed else None)


def several_loads(loads: tuple[str, ...], n: int, assumed: bool, alpha: float) -> Chart:
    if not loads:
        raise InvalidInputError(
            "No utilisation is chosen. Pick at least one under “Utilisations ρ”."
        )
    used = alpha if assumed else None
    return figures.loads(study.by_load(n, [float(rho) for rho in loads], used), used)


def pooling(rho: float, teams: int, team_size: int) -> Chart:
    waits = study.pooling_gain(teams, team_size, rho)
    return figures.pooling(study.pooling(teams, team_size), teams, team_size, rho, waits)


def tables(table: str) -> Table:
    return figures.paper_table(study.paper_table(table), table)


def _upgrade(values: Values, given: Collection[str]) -> Values:
    """A released link gives the number of servers as a frame."""
    sizes = (1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 70, 100, 150, 200, 300, 500, 1000, 2000)
    size = dict(enumerate(sizes)).get(values["frame"])
    return {"size": size} if size and values["view"] == "law" else {}


LESSON = Lesson(
    address="economies_of_scale",
    question="Why does a bigger system wait less, when its servers are just as busy?",
    controls=(
        Slider("rho", "Utilisation ρ", 0.9, 0.3, 0.99, 0.01),
        Several(
            "loads",
            "Utilisations ρ",
            ("0.8", "0.9", "0.95"),
            {rho: rho for rho in ("0.5", "0.75", "0.8", "0.85", "0.9", "0.95", "0.99")},
        ),
        Steps.over("n", "Most servers n", 2000, round_numbers(5, 100_000)),
        Steps.over("size", "Servers n", 50, SIZES),
        *ASSUMED_ALPHA,
        Slider("teams", "Teams", 5, 2, 50),
        Slider("team_size", "Servers in a team", 2, 1, 50),
        Choice("table", "Table", "3-2", {"3-2": "3-2: α varies", "3-3": "3-3: ρ varies"}),
    ),
    views=(
        View("band", "Number in system", band),
        View("law", "Watch it narrow", count_law),
        View("slack", "Slack", slack),
        View("waiting", "Waiting", waiting),
        View("loads", "Several ρ", several_loads),
        View("pooling", "Pooled or separate", pooling),
        View("tables", "The paper’s tables", tables),
    ),
    upgrade=_upgrade,
    presets=(
        Preset("Fig. 3-1: ρ = 0.9", "band", {"n": 5000, "assumed": True}),
        Preset("Fig. 3-2: α = 0.05", "band", {"n": 5000, "assumed": True, "alpha": 0.05}),
        Preset("Fig. 3-2: α = 0.4", "band", {"n": 5000, "assumed": True, "alpha": 0.4}),
        Preset("Fig. 3-3: two ρ", "loads", {"n": 5000, "assumed": True, "loads": ("0.9", "0.95")}),
        Preset("Table 3-2", "tables", {"table": "3-2"}),
        Preset("Table 3-3", "tables", {"table": "3-3"}),
    ),
    prompts=(
        Prompt(
            "One server that is busy 90% of the time makes 9 arrivals in 10 wait. What share "
            "waits with 100 servers, each just as busy?",
            "waiting",
            {"rho": 0.9, "n": 100},
            "Spare servers grow like n, but the swings in demand only like √n.",
        ),
        Prompt(
            "Ten tills have a line each, at 80% utilisation. If they share one line, is the wait "
            "cut by less than ten times, or by more?",
            "pooling",
            {"rho": 0.8, "teams": 10, "team_size": 1},
            "A shared line moves ten times as fast, and nobody waits while a till stands idle.",
        ),
        Prompt(
            "At 99% utilisation, are 5,000 servers enough to bring the whole band below the "
            "line n?",
            "band",
            {"rho": 0.99, "n": 5000},
            "The spare servers n(1 − ρ) must outgrow about 3√n, which takes n near 9/(1 − ρ)².",
        ),
    ),
    formulas={
        "The delay probability is Erlang’s C formula, with offered load a = nρ:": (
            r"\alpha = \frac{\frac{a^n}{n!\,(1-\rho)}}"
            r"{\sum_{k=0}^{n-1} \frac{a^k}{k!} + \frac{a^n}{n!\,(1-\rho)}}"
        ),
        "It fixes the mean and variance of the number in system Q:": (
            r"E[Q] = n\rho + \frac{\alpha\rho}{1-\rho}, \qquad \sigma^2 = n\rho(1+\alpha) + "
            r"\frac{\alpha\rho + \alpha(1-\alpha)\rho^2}{(1-\rho)^2}"
        ),
        "And the mean wait:": r"W_q = \frac{\alpha}{n\mu(1-\rho)}",
    },
    corrections=(
        "The paper treats the delay probability α as a free input. In M/M/n it is fixed by n and "
        "ρ, and in a large system it is far below the 0.05 to 0.4 assumed there. The figures use "
        "the true α; a switch adds the paper’s.",
    ),
    source=LEE_2024,
)
