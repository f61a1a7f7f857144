"""The Poisson process in three figures, with their controls and how to read them."""

import math

import numpy as np

from qcore.charts.chart import Axis, Chart
from qcore.charts.formatting import count, fraction, num, percent
from qcore.charts.style import DASHES, Style, series
from qcore.lessons.controls import Slider, Steps, round_numbers
from qcore.pages.shared import poisson as numbers
from qcore.pages.shared.simulated_markers import mark

CONTROLS = (
    Slider("rate", "Arrival rate λ (a minute)", 2.0, 0.2, 6, 0.1),
    Slider("largest", "Largest count n", 5, 1, 8),
    Slider("minutes", "Period (minutes)", 5, 1, 20),
    Steps.over("slots", "Slots in a minute", 6, round_numbers(6, 1000)),
    Steps.over("arrivals", "Arrivals simulated", 1000, round_numbers(50, 100_000)),
)
READINGS = {
    "slots": (
        "Cut a minute into slots of length Δt. Give every slot the same chance of an arrival "
        "(stationary), allow at most one (regular), and let no slot affect another (independent). "
        "The bars count the arrivals; add slots, and they close in on the Poisson dots."
    ),
    "poisson": (
        "Start a clock, with arrivals at random at rate λ. Each curve is pₙ(t), the chance that "
        "exactly n have come by time t. It is low at first because too few have come, and low "
        "later because too many have."
    ),
    "gaps": (
        "Each tick in the strip is an arrival, dropped at random on the time line. Below, the "
        "markers show how common each length of gap was, and the line is the exponential density. "
        "The shortest gaps are the most common."
    ),
}


def poisson(rate: float, largest: int, minutes: int) -> Chart:
    counts = numbers.poisson_counts(rate, largest, minutes)
    times = counts.index.to_numpy()
    chart = Chart(
        "The chance of exactly n arrivals by time t",
        f"Poisson process, λ = {rate:g} a minute, n = 0 to {largest}; exact",
    )
    panel = chart.panel(
        Axis("Time t (minutes)", range=(0, times[-1])),
        Axis("Probability p<sub>n</sub>(t)", range=(0, 1.02), switch=(1e-4, 1.2)),
    )
    for n, curve in enumerate(counts.to_numpy().T):
        panel.line(times, curve, f"n = {n}", series(n, list(DASHES)[n % len(DASHES)]), key=f"n={n}")
    last = min(largest, math.floor(rate * minutes + 1e-9))  # the last curve to peak on the axis
    peak = f": for n = {last} that is after {count(last / rate, 'minute')}" if last else ""
    later = f" From n = {last + 1} on, the peaks lie beyond the period shown." * (last < largest)
    chart.point = (
        f"Each curve peaks at t = n/λ, when n arrivals are expected{peak}.{later} The curve for "
        "n = 0 is also the chance that a gap between arrivals lasts longer than t."
    )
    return chart


def slotted(rate: float, slots: int) -> Chart:
    counts = numbers.slotted_counts(rate, slots)
    chart = Chart(
        "As the slots shrink, the count becomes Poisson",
        f"λ = {rate:g} a minute; one minute in {num(slots)} slots of Δt = {num(60 / slots)} s",
        names_at_ends=False,
    )
    n, error = counts.index, counts["slotted"] - counts["poisson"]
    across = Axis("Number of arrivals n in one minute", range=(-0.5, n[-1] + 0.5), whole=True)
    top = chart.panel(across, Axis("Probability", zero=True, switch=(1e-5, 1)), weight=2)
    top.bars(n, counts["slotted"], "In slots, approximate", Style("blue"), key="slotted")
    top.line(n, counts["poisson"], "Poisson, exact", dots=True)
    errors = chart.panel(across, Axis("Slots − Poisson"))
    errors.zero_line()
    errors.bars(n, error, "In slots, approximate", Style("blue"), key="slotted")
    chart.point = (
        f"Each slot holds an arrival with probability λΔt = {fraction(rate / slots)}. The "
        f"probabilities differ from Poisson’s by at most {num(error.abs().max(), 2)}. Once λΔt is "
        "small, halving Δt about halves that error."
    )
    return chart


def gaps(rate: float, arrivals: int, seed: int) -> Chart:
    times = numbers.poisson_arrivals(rate, arrivals, seed)
    bins, lengths = numbers.gap_histogram(times, rate), np.linspace(0, 5 / rate, 101)
    chart = Chart(
        "Arrivals scattered at random leave exponential gaps",
        f"λ = {rate:g} a minute; {num(times.size)} simulated arrivals, seed {seed}",
    )
    first = times[:40]
    strip = chart.panel(
        Axis(f"Times of the first {first.size} arrivals (minutes)", zero=True),
        Axis(range=(-1, 1), hidden=True),
    )
    tick = Style("orange", symbol="line-ns-open")
    strip.markers(
        first, np.zeros(first.size), "Arrival", tick, key="arrivals", size=18, legend=False
    )
    panel = chart.panel(
        Axis("Gap between arrivals t (minutes)", range=(0, lengths[-1])),
        Axis("Density (per minute)", zero=True, switch=(rate / 5000, 1.5 * rate)),
        weight=6,
    )
    panel.line(lengths, numbers.gap_density(rate, lengths), "Exact, λe<sup>−λt</sup>")
    mark(panel, bins["t"], [bins[name] for name in ("density", "low", "high")])
    short = float(np.mean(np.diff(times, prepend=0) < 1 / rate))
    chart.point = (
        f"The mean gap is 1/λ = {count(1 / rate, 'minute')}, yet {percent(1 - 1 / math.e)} of gaps "
        f"are shorter than that ({percent(short)} in this sample). So random arrivals look bunched."
    )
    return chart
