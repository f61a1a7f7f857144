"""Transient behaviour: the way to a steady state."""

from collections.abc import Collection
from dataclasses import replace

from qcore.lessons.controls import Choice, Slider, Steps, Values, round_numbers
from qcore.lessons.lesson import Lesson, Preset, Prompt, View, text_of
from qcore.pages.shared import poisson_figures
from qcore.pages.transient import figures, figures_demand, lesson_demand, study, text

# Closer together early on, when the distribution moves fastest.
ELAPSED = (
    *(k / 10 for k in range(20)),
    *(k / 2 for k in range(4, 40)),
    *range(20, 50),
    *range(50, 101, 2),
)
BUILD_UP = ("source", "rush", "length", "usual", "capacity", "rates", "backlog", "size")
SYSTEM = ("rho", "servers", "start", "line", "places", "patience")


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
        Choice("source", "Rates from", "sliders", {"sliders": "Sliders", "table": "A table"}),
        *(
            replace(slider, when=lambda values: values["source"] == "sliders")
            for slider in (
                Slider("rush", "Arrivals per hour in the rush", 90, 0, 200, 2),
                Slider("length", "Length of the rush (hours)", 2.0, 0.25, 6, 0.25),
                Slider("usual", "Arrivals per hour otherwise", 36, 0, 200, 2),
                Slider("capacity", "Capacity per hour", 60, 2, 200, 2),
            )
        ),
        lesson_demand.RATES,
        Steps("backlog", "Backlog at the start", 0, 0, 10**9, [0, *round_numbers(1, 10_000)]),
        Steps.over(
            "size",
            "Size of the system (×)",
            1,
            round_numbers(1, 100),
            help="Multiplies every rate, and the backlog at the start.",
        ),
        Steps.over(
            "service",
            "Mean service (min)",
            60.0,
            (2, 3, 4, 6, 8, 10, 15, 20, 30, 40, 50, 60, 75, 90, 120),
        ),
        Slider("swing", "Swing of the arrivals (%)", 20, 5, 80, 5, unit="%"),
        Slider("target", "Target chance of waiting (%)", 50, 5, 80, 5, unit="%"),
        *poisson_figures.CONTROLS,
        Slider("seed", "Random seed", 1, 1, 100, help="Another seed gives another sample."),
    ),
    views=(
        View("distribution", "Settling down", figures.distribution, SYSTEM),
        View("mean", "The mean", figures.mean, SYSTEM),
        View("settling", "Settling time", figures.settling),
        View("overload", "Overload", figures.overload),
        View("build_up", "Build-up diagram", lesson_demand.build_up, BUILD_UP),
        View("lag", "The lag", figures_demand.lag),
    ),
    unlisted=(  # now one tab of the foundations page
        View("slots", "From Δt to Poisson", poisson_figures.slotted),
        View("poisson", "Poisson counts", poisson_figures.poisson),
        View("gaps", "Exponential gaps", poisson_figures.gaps),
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
        Preset("A rush in a large system", "build_up", {"size": 30}),
        Preset("Working off a backlog of 5,000", "build_up", {"backlog": 5000, "rush": 36}),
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
