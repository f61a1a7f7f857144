"""Economies of scale in M/M/s. In links, n is the number of servers."""

from collections.abc import Collection

from qcore.charts.blocks import Table
from qcore.charts.chart import Chart
from qcore.lessons.controls import Choice, Several, Slider, Steps, Toggle, Values, round_numbers
from qcore.lessons.lesson import Lesson, Preset, Prompt, View, text_of
from qcore.pages.economies_of_scale import figures, study, text
from qcore.pages.shared.glossary import UTILISATION_HELP
from qcore.pages.shared.lee2024 import ASSUMED_ALPHA

SIZES = (*range(1, 30), *range(30, 100, 5), *range(100, 500, 20), *range(500, 2001, 100))


def band(
    rho: float, loads: tuple[str, ...], n: int, several: bool, assumed: bool, alpha: float
) -> Chart:
    if several:
        used = alpha if assumed else None
        return figures.loads(
            {each: study.growth(n, each, used) for each in map(float, loads)}, used
        )
    return figures.band(study.growth(n, rho), study.growth(n, rho, alpha) if assumed else None)


def count_law(rho: float, size: int) -> Chart:
    return figures.count_law(study.count_law(size, rho), size, rho)


def slack(rho: float, n: int, assumed: bool, alpha: float) -> Chart:
    return figures.slack(study.growth(n, rho), study.growth(n, rho, alpha) if assumed else None)


def waiting(rho: float, n: int, assumed: bool, alpha: float) -> Chart:
    return figures.waiting(study.growth(n, rho), study.growth(n, rho, alpha) if assumed else None)


def pooling(rho: float, teams: int, team_size: int) -> Chart:
    waits = study.pooling_gain(teams, team_size, rho)
    return figures.pooling(study.pooling(teams, team_size), teams, team_size, rho, waits)


def tables(table: str) -> Table:
    return figures.paper_table(study.paper_table(table), table)


def _upgrade(values: Values, given: Collection[str]) -> Values:
    """Translate an older link: the tab "loads", waiting on log axes, the servers as a ``frame``."""
    if values["view"] == "loads":
        return {"view": "band", "several": True}
    if values["view"] == "waiting" and "yscale" not in given:
        return {"yscale": "log"}
    sizes = (1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 70, 100, 150, 200, 300, 500, 1000, 2000)
    size = dict(enumerate(sizes)).get(values["frame"])
    return {"size": size} if size and values["view"] == "law" else {}


LESSON = Lesson(
    address="economies_of_scale",
    question="Why does a bigger system wait less, when its servers are just as busy?",
    controls=(
        Slider(
            "rho",
            "Utilisation ρ",
            0.9,
            0.3,
            0.99,
            0.01,
            help=UTILISATION_HELP,
            when=lambda values: not (values["view"] == "band" and values["several"]),
        ),
        Several(
            "loads",
            "Utilisations ρ",
            ("0.8", "0.9", "0.95"),
            {rho: rho for rho in ("0.5", "0.75", "0.8", "0.85", "0.9", "0.95", "0.99")},
            "utilisation",
            when=lambda values: values["several"],
        ),
        Steps.over("n", "Largest pool (servers)", 2000, round_numbers(5, 100_000)),
        Steps.over("size", "Servers s", 50, SIZES),
        Toggle("several", "Compare several utilisations", False),
        *ASSUMED_ALPHA,
        Slider("teams", "Teams", 5, 2, 50),
        Slider("team_size", "Servers in a team", 2, 1, 50),
        Choice("table", "Table", "3-2", {"3-2": "3-2: α varies", "3-3": "3-3: ρ varies"}),
    ),
    views=(
        View("waiting", "Waiting", waiting),
        View("pooling", "Shared or separate lines", pooling),
        View("law", "Distribution", count_law),
        View("band", "Number in system", band),
        View("tables", "Tables of Lee (2024)", tables),
    ),
    default_view="band",
    opening={"view": "waiting", "n": 500, "yscale": "auto"},
    unlisted=(View("slack", "Slack", slack),),
    retired=("loads",),
    upgrade=_upgrade,
    presets=(
        Preset("Lee (2024), Fig. 3-1: ρ = 0.9", "band", {"n": 5000, "assumed": True}),
        Preset(
            "Lee (2024), Fig. 3-2: α = 0.05", "band", {"n": 5000, "assumed": True, "alpha": 0.05}
        ),
        Preset("Lee (2024), Fig. 3-2: α = 0.4", "band", {"n": 5000, "assumed": True, "alpha": 0.4}),
        Preset(
            "Lee (2024), Fig. 3-3: ρ = 0.9, 0.95",
            "band",
            {"several": True, "n": 5000, "assumed": True, "loads": ("0.9", "0.95")},
        ),
        Preset("Lee (2024), Table 3-2", "tables", {"table": "3-2"}),
        Preset("Lee (2024), Table 3-3", "tables", {"table": "3-3"}),
    ),
    prompts=(
        Prompt(
            "One server that is busy 90% of the time makes 9 arrivals in 10 wait. What share "
            "waits with 100 servers, each just as busy?",
            "waiting",
            {"rho": 0.9, "n": 100, "yscale": "auto"},
            "With s servers, the spare ones grow like s, but the swings in demand only like √s.",
        ),
        Prompt(
            "Ten tills have a line each, at 80% utilisation. If they share one line, is the wait "
            "cut by less than ten times, or by more?",
            "pooling",
            {"rho": 0.8, "teams": 10, "team_size": 1},
            "A shared line moves ten times as fast, and nobody waits while a till stands idle.",
        ),
        Prompt(
            "At 99% utilisation, are 5,000 servers enough to make waiting rare?",
            "band",
            {"rho": 0.99, "n": 5000},
            "Only 50 servers are spare, and demand swings by about √5,000 ≈ 71. To cover three "
            "times the swing, s(1 − ρ) must reach 3√s, which takes about 90,000 servers.",
        ),
    ),
    **text_of(text),
)
