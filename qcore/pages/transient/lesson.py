"""Transient behaviour: the Poisson process, and the way to a steady state."""

from collections.abc import Collection

from qcore.charts.chart import Chart
from qcore.lessons.controls import Choice, Slider, Steps, Values, round_numbers
from qcore.lessons.lesson import Lesson, Preset, Prompt, View
from qcore.pages.transient import figures, study
from qcore.progress import Progress
from qcore.queue import Queue

# Closer together early on, when the distribution moves fastest.
ELAPSED = (
    *(k / 10 for k in range(20)),
    *(k / 2 for k in range(4, 40)),
    *range(20, 50),
    *range(50, 101, 2),
)


def distribution(
    rho: float,
    servers: int,
    start: int,
    horizon: int,
    line: str,
    places: int,
    patience: float,
    elapsed: float,
    progress: Progress,
) -> Chart:
    queue = _queue(rho, servers, line, places, patience)
    start = min(start, queue.capacity or start)
    run = study.evolution(queue, start, horizon, progress)
    return figures.distribution(run, run.at(horizon * elapsed / 100), start)


def mean(
    rho: float,
    servers: int,
    start: int,
    horizon: int,
    line: str,
    places: int,
    patience: float,
    progress: Progress,
) -> Chart:
    queue = _queue(rho, servers, line, places, patience)
    start = min(start, queue.capacity or start)
    path = study.mean_path(
        queue, start, horizon, lambda share: progress(share / (2 if start else 1))
    )
    empty = study.mean_path(queue, 0, horizon, lambda share: progress((1 + share) / 2))
    return figures.mean(path, empty, queue, start, study.steady_mean(queue))


def settling(within: int) -> Chart:
    return figures.settling(study.settling(within / 100), within / 100)


def overload(margin: float, until: int) -> Chart:
    return figures.overload(*(study.growth(1 + side * margin, until) for side in (-1, 0, 1)))


def poisson(rate: float, largest: int, minutes: int) -> Chart:
    return figures.poisson(study.poisson_counts(rate, largest, minutes), rate)


def gaps(rate: float, arrivals: int, seed: int) -> Chart:
    times = study.poisson_arrivals(rate, arrivals, seed)
    bins = study.gap_histogram(times, rate)
    return figures.gaps(times, bins, study.gap_density(rate), rate, seed)


def _queue(rho: float, servers: int, line: str, places: int, patience: float) -> Queue:
    return study.system(
        rho,
        servers,
        places if line == "limited" else None,
        patience if line == "impatient" else None,
    )


def _upgrade(values: Values, given: Collection[str]) -> Values:
    """A released link gives the time as a frame, or shows the frame two fifths of the way along."""
    if values["view"] != "distribution" or ("elapsed" in given and values["frame"] is None):
        return {}
    times = study.round_times(values["horizon"]).tolist()
    time = dict(enumerate(times)).get(values["frame"], times[2 * len(times) // 5])
    return {"elapsed": float(f"{100 * time / values['horizon']:.12g}")}


LESSON = Lesson(
    address="transient",
    question="How long does a queue take to settle?",
    controls=(
        Steps.over("elapsed", "Time t (% of the last time)", 10.5, ELAPSED),
        Slider("rho", "Load ρ", 0.7, 0.05, 1.5, 0.01, help="ρ = λ/(sμ). It may exceed 1."),
        Steps.over("servers", "Servers s", 1, round_numbers(1, 50)),
        Steps.over(
            "start",
            "In the system at t = 0",
            15,
            [0, *round_numbers(1, 100)],
            help="With limited waiting places, a larger number starts the system full.",
        ),
        Steps.over("horizon", "Last time (service times)", 200, round_numbers(1, 1000)),
        Choice(
            "line",
            "Waiting line",
            "unlimited",
            {"unlimited": "Unlimited", "limited": "Limited places", "impatient": "Impatient"},
        ),
        Steps.over(
            "places",
            "Waiting places",
            20,
            [0, *round_numbers(1, 100)],
            when=lambda values: values["line"] == "limited",
        ),
        Steps.over(
            "patience",
            "Mean patience (service times)",
            10.0,
            (0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 50.0),
            when=lambda values: values["line"] == "impatient",
        ),
        Slider("within", "Settled when within (%)", 5, 1, 50),
        Slider("margin", "Distance of ρ from 1", 0.1, 0.01, 0.5, 0.01),
        Steps.over("until", "Last time (service times)", 2000, round_numbers(10, 20_000)),
        Slider("rate", "Arrival rate λ (a minute)", 2.0, 0.2, 6, 0.1),
        Slider("largest", "Largest count k", 5, 1, 8),
        Slider("minutes", "Last time (minutes)", 5, 1, 20),
        Steps.over("arrivals", "Arrivals simulated", 1000, round_numbers(50, 100_000)),
        Slider("seed", "Random seed", 1, 1, 100),
    ),
    views=(
        View("distribution", "State distribution", distribution),
        View("mean", "Mean against time", mean),
        View("settling", "Settling time", settling),
        View("overload", "Above ρ = 1", overload),
        View("poisson", "Poisson process", poisson),
        View("gaps", "Exponential gaps", gaps),
    ),
    upgrade=_upgrade,
    presets=(
        Preset("Fig. 1: Poisson, λ = 2", "poisson", {"rate": 2, "largest": 5}),
        Preset(
            "Ten servers open empty",
            "distribution",
            {"rho": 0.8, "servers": 10, "start": 0, "horizon": 20},
        ),
        Preset("Overloaded: ρ = 1.2", "distribution", {"rho": 1.2, "start": 0}),
        Preset(
            "Overloaded, limited places",
            "distribution",
            {"rho": 1.2, "start": 0, "line": "limited", "horizon": 300, "elapsed": 10.5},
        ),
    ),
    prompts=(
        Prompt(
            "A desk opens empty at ρ = 0.95, and a day lasts 100 service times. The steady-state "
            "formula gives L = 19. What is the mean at closing time?",
            "mean",
            {"rho": 0.95, "start": 0, "horizon": 100},
            "The relaxation time is over 1,500 service times, so the day ends long before the "
            "formula applies.",
        ),
        Prompt(
            "M/M/1 at ρ = 0.8 starts with 4 customers, exactly its steady-state mean. Does the "
            "mean stay at 4?",
            "mean",
            {"rho": 0.8, "start": 4, "horizon": 200},
            "It dips first. The server starts surely busy, so at first customers leave faster "
            "than they arrive.",
        ),
        Prompt(
            "Customers arrive exactly as fast as they can be served. Does the queue stay level?",
            "overload",
            {"margin": 0.1, "until": 10_000},
            "Idle time is lost for ever, while a backlog is carried forward.",
        ),
    ),
    formulas={
        "A Poisson process has k arrivals by time t with probability pₖ(t), so a gap T is "
        "exponential:": (
            r"p_k(t) = e^{-\lambda t}\frac{(\lambda t)^k}{k!}, \qquad "
            r"P(T > t) = p_0(t) = e^{-\lambda t}"
        ),
        "The forward equations of a queue; in M/M/s, λₖ = λ and μₖ = min(k, s)μ:": (
            r"p_k'(t) = \lambda_{k-1}p_{k-1}(t) - (\lambda_k + \mu_k)\,p_k(t) "
            r"+ \mu_{k+1}p_{k+1}(t)"
        ),
        "In the steady state the derivatives vanish, which leaves:": (
            r"\lambda_k p_k = \mu_{k+1} p_{k+1}"
        ),
        "In M/M/1 with ρ < 1, the distance from it dies away with the relaxation time:": (
            r"\tau = \frac{1}{\mu\,(1 - \sqrt{\rho})^2} \approx \frac{4}{\mu\,(1-\rho)^2}"
        ),
        "With ρ ≥ 1 there is no steady state, and for large t:": (
            r"L(t) \sim \begin{cases} \sqrt{4\mu t/\pi} & \rho = 1 \\"
            r"(\lambda - \mu)\,t & \rho > 1 \end{cases}"
        ),
    },
    corrections=(
        "The paper’s “M/M/1/1” and “M/M/n/n” have unlimited waiting room. Here they are called "
        "M/M/1 and M/M/s.",
    ),
    source=(
        "Šeda, Šedová and Hladký, “Theoretical Approaches to Queuing Systems and Their Simulation "
        "in Multichannel Environment”, sections 2 and 3. The relaxation time is that of Morse "
        "(1955)."
    ),
)
