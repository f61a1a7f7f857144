"""Transient behaviour: the Poisson process, and the way to a steady state."""

from collections.abc import Collection

from qcore._util.progress import Progress
from qcore.charts.chart import Chart
from qcore.lessons.controls import Choice, Slider, Steps, Values, round_numbers
from qcore.lessons.lesson import Lesson, Preset, Prompt, View, text_of
from qcore.model.queue import Queue
from qcore.pages.transient import figures, study, text

# Closer together early on, when the distribution moves fastest.
ELAPSED = (
    *(k / 10 for k in range(20)),
    *(k / 2 for k in range(4, 40)),
    *range(20, 50),
    *range(50, 101, 2),
)
SYSTEM = ("rho", "servers", "start", "line", "places", "patience")


def distribution(values: Values, horizon: int, elapsed: float, progress: Progress) -> Chart:
    queue, start = _queue_and_start(values)
    run = study.evolution(queue, start, horizon, progress)
    return figures.distribution(run, run.at(horizon * elapsed / 100), start)


def mean(values: Values, horizon: int, progress: Progress) -> Chart:
    queue, start = _queue_and_start(values)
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


def slotted(rate: float, slots: int) -> Chart:
    return figures.slots(study.slotted_counts(rate, slots), rate, slots)


def gaps(rate: float, arrivals: int, seed: int) -> Chart:
    times = study.poisson_arrivals(rate, arrivals, seed)
    bins = study.gap_histogram(times, rate)
    return figures.gaps(times, bins, study.gap_density(rate), rate, seed)


def _queue_and_start(values: Values) -> tuple[Queue, int]:
    """Return the queue, and the number present at the start, cut to its capacity."""
    places = values["places"] if values["line"] == "limited" else None
    patience = values["patience"] if values["line"] == "impatient" else None
    queue = study.system(values["rho"], values["servers"], places, patience)
    return queue, min(values["start"], queue.capacity or values["start"])


def _upgrade(values: Values, given: Collection[str]) -> Values:
    """Give an older link its time: that of its ``frame``, or else two fifths of the period."""
    if values["view"] != "distribution" or ("elapsed" in given and values["frame"] is None):
        return {}
    times = study.round_times(values["horizon"]).tolist()
    time = dict(enumerate(times)).get(values["frame"], times[2 * len(times) // 5])
    return {"elapsed": float(f"{100 * time / values['horizon']:.12g}")}


LESSON = Lesson(
    address="transient",
    question="How long does a queue take to settle?",
    controls=(
        Steps.over("elapsed", "Period elapsed (%)", 10.5, ELAPSED, unit="%"),
        Slider(
            "rho",
            "Load per server ρ",
            0.7,
            0.05,
            1.5,
            0.01,
            help="The work that arrives, over the most that the servers can do. It may exceed 1.",
        ),
        Steps.over("servers", "Servers s", 1, round_numbers(1, 50)),
        Steps.over(
            "start",
            "Customers at the start",
            15,
            [0, *round_numbers(1, 100)],
            help="With limited waiting places, a larger number starts the system full.",
        ),
        Steps.over("horizon", "Period (service times)", 200, round_numbers(1, 1000)),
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
        Slider(
            "within",
            "Settled when within (%)",
            5,
            1,
            50,
            unit="%",
            help="How near the mean number in the system must come to its steady value.",
        ),
        Slider("margin", "Distance of ρ from 1", 0.1, 0.01, 0.5, 0.01),
        Steps.over("until", "Period (service times)", 2000, round_numbers(10, 20_000)),
        Slider("rate", "Arrival rate λ (a minute)", 2.0, 0.2, 6, 0.1),
        Slider("largest", "Largest count n", 5, 1, 8),
        Slider("minutes", "Period (minutes)", 5, 1, 20),
        Steps.over("slots", "Slots in a minute", 6, round_numbers(6, 1000)),
        Steps.over("arrivals", "Arrivals simulated", 1000, round_numbers(50, 100_000)),
        Slider("seed", "Random seed", 1, 1, 100, help="Another seed gives another sample."),
    ),
    views=(
        View("distribution", "Settling down", distribution, SYSTEM),
        View("mean", "The mean", mean, SYSTEM),
        View("settling", "Settling time", settling),
        View("overload", "Overload", overload),
        View("slots", "From Δt to Poisson", slotted),
        View("poisson", "Poisson counts", poisson),
        View("gaps", "Exponential gaps", gaps),
    ),
    upgrade=_upgrade,
    presets=(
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
        Preset("Šeda et al., Fig. 1: Poisson counts", "poisson", {"rate": 2, "largest": 5}),
    ),
    prompts=(
        Prompt(
            "A desk opens empty at ρ = 0.95, and a day lasts 100 service times. The steady-state "
            "formula gives a mean of L = 19 customers. What is the mean at closing time?",
            "mean",
            {"rho": 0.95, "start": 0, "horizon": 100},
            "This queue needs over 1,000 service times to settle, so the day ends long "
            "before the formula applies.",
        ),
        Prompt(
            "M/M/1 at ρ = 0.8 starts with 4 customers, exactly its steady-state mean. Does the "
            "mean stay at 4?",
            "mean",
            {"rho": 0.8, "start": 4, "horizon": 200},
            "It dips first. At the start the server is certain to be busy, not just 80% likely, "
            "so customers leave faster than they arrive.",
        ),
        Prompt(
            "Customers arrive exactly as fast as they can be served. Does the queue stay level?",
            "overload",
            {"margin": 0.1, "until": 10_000},
            "Time that the server spends idle is lost for ever, but a backlog is carried forward.",
        ),
    ),
    **text_of(text),
)
