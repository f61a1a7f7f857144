"""Economies of scale in M/M/s. In links, n is the number of servers."""

from collections.abc import Collection

from qcore.charts.blocks import Table
from qcore.charts.chart import Chart
from qcore.errors import InvalidInputError
from qcore.lessons.controls import Choice, Several, Slider, Steps, Values, round_numbers
from qcore.lessons.lesson import Lesson, Preset, Prompt, View
from qcore.pages.economies_of_scale import figures, study
from qcore.pages.shared.lee2024 import ASSUMED_ALPHA, LEE_2024

UTILISATION_HELP = "The share of time that each server is busy."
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
    """A released link shows waiting on log axes, and gives the number of servers as a frame."""
    if values["view"] == "waiting" and "yscale" not in given:
        return {"yscale": "log"}
    sizes = (1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 70, 100, 150, 200, 300, 500, 1000, 2000)
    size = dict(enumerate(sizes)).get(values["frame"])
    return {"size": size} if size and values["view"] == "law" else {}


LESSON = Lesson(
    address="economies_of_scale",
    question="Why does a bigger system wait less, when its servers are just as busy?",
    summary="A pool of servers shares one line. The pool grows, and the demand grows in step "
    "with it.",
    idea={
        "What is modelled.": "Customers arrive at random (a Poisson process) and join one line "
        "for s identical servers. Service times are exponential. This is the M/M/s queue. As s "
        "grows, arrivals grow in proportion, so the utilisation ρ, the share of time that a "
        "server is busy, stays the same. Waits are measured in mean service times.",
        "Where it matters.": "A firm merges its local help desks into one call centre. Nobody "
        "works harder, yet callers wait far less. At 90% utilisation, 67% of callers wait if "
        "there are 10 agents, and 22% if there are 100.",
        "Why it holds.": "A line forms only when a random surge uses up the spare servers. At "
        "90% utilisation, 100 servers have 10 to spare on average, and the number of "
        "customers swings by about 10 (one standard deviation). With 10,000 servers, 1,000 are "
        "spare but it swings by only about 100. The spare "
        "servers grow like s and the swings only like √s, because customers’ chance comings and "
        "goings partly cancel.",
        "When not to trust it.": "Every server must be able to serve every customer, just as "
        "fast as before. The arrival rate must be steady and known: extra demand from a "
        "rush or a bad forecast grows with the pool and does not cancel. And if quick jobs are "
        "pooled with very slow ones, the quick ones may wait longer than before.",
    },
    controls=(
        Slider("rho", "Utilisation ρ", 0.9, 0.3, 0.99, 0.01, help=UTILISATION_HELP),
        Several(
            "loads",
            "Utilisations ρ",
            ("0.8", "0.9", "0.95"),
            {rho: rho for rho in ("0.5", "0.75", "0.8", "0.85", "0.9", "0.95", "0.99")},
        ),
        Steps.over("n", "Largest pool (servers)", 2000, round_numbers(5, 100_000)),
        Steps.over("size", "Servers s", 50, SIZES),
        *ASSUMED_ALPHA,
        Slider("teams", "Teams", 5, 2, 50),
        Slider("team_size", "Servers in a team", 2, 1, 50),
        Choice("table", "Table", "3-2", {"3-2": "3-2: α varies", "3-3": "3-3: ρ varies"}),
    ),
    views=(
        View(
            "waiting",
            "Waiting",
            waiting,
            reading="Moving right adds servers, and customers in proportion, so the utilisation "
            "stays level. The first panel is the share α of arrivals who find every server busy. "
            "The second is the mean wait of all arrivals: 2 means twice an average service.",
        ),
        View(
            "pooling",
            "Shared or separate lines",
            pooling,
            reading="Both curves have the same servers and the same demand. Either each team has "
            "its own line, and nobody changes lines, or all teams share one. On the log scale, "
            "the same gap between the curves means the same ratio of waits.",
        ),
        View(
            "law",
            "Distribution",
            count_law,
            reading="pₙ is the probability of n customers in the system, waiting or in service. "
            "In the shaded part they fill all s servers, so an arrival must wait. Add servers: "
            "the hump narrows around ρ and the shaded part shrinks.",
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
            "slack",
            "Slack",
            slack,
            reading="The slack is the number of servers s less the mean number in system L. It "
            "is negative where customers outnumber servers on average. As the line empties it "
            "meets the mean number of idle servers, s(1 − ρ).",
        ),
        View(
            "loads",
            "Several utilisations",
            several_loads,
            reading="Each colour is one utilisation ρ. The first panel is the mean number in "
            "system L less the servers s, with three standard deviations σ on either side. Once "
            "a band is wholly below zero, waiting is rare, as the second panel shows.",
        ),
        View(
            "tables",
            "Tables of Lee (2024)",
            tables,
            reading="Each row is one size of pool. "
            "The “Lee” columns take the chance of waiting α as given, as that paper does. The "
            "“Exact” columns use the true α, which follows from the servers s and utilisation ρ.",
        ),
    ),
    default_view="band",
    opening={"view": "waiting", "n": 500, "yscale": "auto"},
    upgrade=_upgrade,
    presets=(
        Preset("Lee (2024), Fig. 3-1: ρ = 0.9", "band", {"n": 5000, "assumed": True}),
        Preset(
            "Lee (2024), Fig. 3-2: α = 0.05", "band", {"n": 5000, "assumed": True, "alpha": 0.05}
        ),
        Preset("Lee (2024), Fig. 3-2: α = 0.4", "band", {"n": 5000, "assumed": True, "alpha": 0.4}),
        Preset(
            "Lee (2024), Fig. 3-3: ρ = 0.9, 0.95",
            "loads",
            {"n": 5000, "assumed": True, "loads": ("0.9", "0.95")},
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
    formulas={
        "Customers arrive at rate λ, and each of s servers works at rate μ. The offered load a "
        "is the mean number of busy servers, and ρ is the utilisation:": (
            r"a = \frac{\lambda}{\mu}, \qquad \rho = \frac{a}{s}"
        ),
        "The chance of waiting α is Erlang’s C formula:": (
            r"\alpha = \frac{\frac{a^s}{s!\,(1-\rho)}}"
            r"{\sum_{n=0}^{s-1} \frac{a^n}{n!} + \frac{a^s}{s!\,(1-\rho)}}"
        ),
        "It gives the mean wait:": r"W_q = \frac{\alpha}{s\mu(1-\rho)}",
        "It also gives the mean L and the variance σ² of the number in system:": (
            r"L = a + \frac{\alpha\rho}{1-\rho}, \qquad \sigma^2 = a(1+\alpha) + "
            r"\frac{\alpha\rho + \alpha(1-\alpha)\rho^2}{(1-\rho)^2}"
        ),
    },
    corrections=(
        "Lee (2024) treats the chance of waiting α as an input to its formulas, and sets it from "
        "0.05 to 0.4. In M/M/s it follows "
        "from s and ρ, and in a large pool it is usually far lower: 0.012 with 500 servers at "
        "ρ = 0.9. The figures use the true α; a switch under “More” adds the fixed one.",
    ),
    source=f"{LEE_2024} It writes Q for the number in system.",
)
