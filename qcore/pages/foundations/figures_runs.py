"""The figures drawn from one short run: even against random, Little's law, and the bus."""

from itertools import pairwise

import numpy as np

from qcore.charts.chart import Axis, Chart, Panel
from qcore.charts.formatting import num, percent, size
from qcore.charts.style import Style
from qcore.distributions import Distribution
from qcore.pages.foundations import study, study_runs
from qcore.pages.foundations.study_runs import Run

CUSTOMERS = 40
# What is random: its name, and the variabilities of arrivals and of service.
RANDOM = {
    "both": ("Both", 1.0, 1.0),
    "arrivals": ("Arrivals", 1.0, 0.0),
    "service": ("Service times", 0.0, 1.0),
}
_TIME = "Time (min)"
_SERVED, _WAITING = Style("blue"), Style("orange")
_OUTLINE = Style("ink", width=1.4)
_INTERVALS_SHOWN = 15
_BUSY_CUSTOMERS = 60
_NUMBERS_SERVED = [1, 2, 4, 11, 31, 101]  # where each class of busy periods begins


def even_and_random(rho: float, random: str, seed: int) -> Chart:
    name, ca2, cs2 = RANDOM[random]
    even = study_runs.matched_run(CUSTOMERS, rho, 0, 0, seed)
    run = study_runs.matched_run(CUSTOMERS, rho, ca2, cs2, seed)
    long_run = study.exact_wait(study.System(1, ca2, cs2), rho)
    chart = Chart(
        "The same load, with and without chance",
        f"One server, {CUSTOMERS} customers, mean service 1 min, ρ = {percent(rho)}; "
        f"simulated, seed {seed}",
        f"Both servers get the same work at the same average rate. When all is even, nobody waits. "
        f"With randomness, **{np.count_nonzero(run.waits)} of the {CUSTOMERS}** must wait, and the "
        f"mean wait in this run is {size(float(run.waits.mean()), 'min')}. In the long run it is "
        f"{size(long_run, 'min')} (exact).",
        side_by_side=True,
        names_at_ends=False,
    )
    _, arrived, _, gone = run.counts()
    top = max(6, float((arrived - gone).max()) + 0.5)
    x = Axis(_TIME, range=(-0.01 * even.end, 1.01 * max(even.end, run.end)))
    y = Axis("Number in system n", range=(-0.09 * top, top), whole=True)
    random_title = "Random arrivals and service" if random == "both" else f"Random {name.lower()}"
    for title, each in (("Evenly spaced, equal services", even), (random_title, run)):
        panel = chart.panel(x, y, title=title)
        _number_present(panel, each)
        ticks = np.full(CUSTOMERS, -0.045 * top)
        look = Style("ink", symbol="triangle-up")
        panel.markers(each.arrivals, ticks, "An arrival", look, key="arrivals", size=6)
    return chart


def _number_present(panel: Panel, run: Run) -> None:
    t, arrived, started, gone = run.counts()
    panel.band(t, np.zeros_like(t), started - gone, "In service", _SERVED, key="in_service")
    panel.band(t, started - gone, arrived - gone, "Waiting", _WAITING, key="waiting")
    panel.line(t, arrived - gone, "Number in system", _OUTLINE, key="in_system", legend=False)


def little(rho: float, customers: int, seed: int) -> Chart:
    run = study_runs.poisson_run(customers, rho, 1.0, 1.0, seed)
    area, end = run.total_stay, run.end
    chart = Chart(
        "Little’s law: one area, measured two ways",
        f"One server, random arrivals and service, mean service 1 min, ρ = {percent(rho)}; "
        f"simulated, seed {seed}",
        f"The shaded area is {num(area)} customer-minutes. Shared among {customers} customers, it "
        f"is a mean stay of W = {num(area / customers)} min. Spread over {num(end)} min, it is a "
        f"mean of L = {num(area / end)} in the system. In this run λ = {customers}/{num(end)} = "
        f"{num(customers / end)} a minute, so **λW = {num(area / end)} = L**.",
        names_at_ends=False,
    )
    x = Axis(_TIME, range=(-0.01 * end, 1.01 * end))
    t, arrived, started, gone = run.counts()
    above = chart.panel(x, Axis("Customers so far", zero=True, whole=True), weight=1.8)
    above.band(t, gone, started, "In service", _SERVED, key="in_service")
    above.band(t, started, arrived, "Waiting", _WAITING, key="waiting")
    rows, gaps = np.arange(1.0, customers + 1), np.full(customers, np.nan)
    name, look = "One customer’s stay", Style("grey", width=0.8)
    stays = np.c_[run.arrivals, run.departures, gaps].ravel(), np.c_[rows, rows, gaps].ravel()
    above.line(*stays, name, look, key="stays", legend=False)
    above.line(t, arrived, "Arrived", Style("ink", width=2.2), key="arrived")
    above.line(t, gone, "Departed", Style("blue", width=2.2), key="departed")
    below = chart.panel(x, Axis("In system", zero=True, whole=True))
    _number_present(below, run)
    _level(below, area / end, "Mean number L", Style("ink", "dash", 1.6), "mean")
    return chart


def busy_periods(rho: float, c2: float, seed: int) -> Chart:
    mean = study.mean_busy_period(rho)
    periods, people = study.shares_by_number_served(rho, c2, _NUMBERS_SERVED)
    chart = Chart(
        "How long until the server gets a break?",
        f"One server, random arrivals, ρ = {percent(rho)}, mean service 1 min, variability of "
        f"service c² = {num(c2)}; gamma law, seed {seed}",
        f"A busy period lasts 1/(1 − ρ) = **{num(mean)} min** on average, whatever the "
        f"variability. {percent(periods[0])} of busy periods serve just one customer. Those that "
        f"serve more than ten are {percent(periods[3:].sum())} of all, and hold "
        f"{percent(people[3:].sum())} of the customers. All of these are exact.",
        names_at_ends=False,
    )
    run = study_runs.poisson_run(_BUSY_CUSTOMERS, rho, 1.0, c2, seed)
    end = float(run.arrivals[-1])  # after it, the run would drain for want of customers
    _, arrived, _, gone = run.counts()
    top = max(6, float((arrived - gone).max()) + 0.5)
    above = chart.panel(
        Axis("Time in one simulated run (min)", range=(-0.01 * end, end)),
        Axis("In system", range=(-0.16 * top, top), whole=True),
        weight=1.2,
    )
    _number_present(above, run)
    begins, ends = run.busy_periods()
    strokes = np.column_stack([begins, ends, np.full_like(ends, np.nan)]).ravel()
    level = np.where(np.isnan(strokes), np.nan, -0.08 * top)
    above.line(strokes, level, "One busy period", Style("purple", width=6), key="busy_periods")
    names = [
        f"{low}" + f"–{high - 1}" * (high > low + 1) for low, high in pairwise(_NUMBERS_SERVED)
    ]
    names.append(f">{_NUMBERS_SERVED[-1] - 1}")
    below = chart.panel(
        Axis("Customers served in the busy period", ticks=dict(enumerate(names))),
        Axis("Exact share", format=".0%", zero=True),
    )
    places = range(len(names))
    below.bars(places, periods, "Share of busy periods", Style("grey"), key="period_shares")
    below.bars(places, people, "Share of customers", Style("green"), key="customer_shares")
    return chart


def inspection(waiting_for: str, mean: int, c2: float, rho: float, seed: int) -> Chart:
    return _bus(mean, c2, seed) if waiting_for == "bus" else _residual_service(mean, c2, rho, seed)


def _bus(mean: float, scv: float, seed: int) -> Chart:
    law = study.interval_law(mean, scv)
    wait = study.mean_residual(law)
    why = (
        f"More passengers land in long gaps, so the gap that a passenger meets averages "
        f"{num(2 * wait)} min, and the wait is half of that."
        if scv
        else "Only with equal gaps is the wait half the mean gap."
    )
    chart = Chart(
        "You are more likely to arrive in a long gap" if scv else "Buses at equal gaps",
        f"Mean gap {num(mean)} min, variability c² = {num(scv)}; gamma law, seed {seed}",
        f"Buses come every {num(mean)} min on average. A passenger who turns up at random waits "
        f"**{num(wait)} min** on average (exact). {why}",
        names_at_ends=False,
    )
    run = study_runs.bus_run(20 * _INTERVALS_SHOWN, mean, scv, seed)
    panel = _sawtooth(chart, run, _INTERVALS_SHOWN * mean, "Next bus in (min)")
    _level(panel, wait, "Mean wait, exact", Style("ink"), "exact")
    _level(panel, mean / 2, "Half the mean gap", Style("orange", "dash"), "half_gap")
    _lengths(chart, law, "Length of the gap (min)", "Gaps", "Passengers")
    return chart


def _residual_service(mean: float, scv: float, rho: float, seed: int) -> Chart:
    law = study.interval_law(mean, scv)
    left = study.mean_residual(law)
    wait = mean * study.exact_wait(study.System(1, 1, scv if scv > 1e-6 else 0), rho)
    chart = Chart(
        "You are more likely to arrive during a long service" if scv else "Equal services",
        f"One server, random arrivals, ρ = {percent(rho)}, mean service {num(mean)} min, "
        f"variability c² = {num(scv)}; gamma law, seed {seed}",
        f"A service in progress has **{num(left)} min** left on average. The server is busy "
        f"{percent(rho)} of the time, so an arrival finds R = {num(rho * left)} min left on "
        f"average. Those already waiting stretch that to a mean wait of R/(1 − ρ) = {num(wait)} "
        "min: the Pollaczek–Khinchine formula. All three are exact.",
        names_at_ends=False,
    )
    run = study_runs.poisson_run(20 * _INTERVALS_SHOWN, rho, mean, scv, seed)
    panel = _sawtooth(chart, run, _INTERVALS_SHOWN * mean / rho, "Service left (min)")
    _level(panel, rho * left, "Mean R, exact", Style("ink"), "exact")
    _lengths(chart, law, "Length of the service (min)", "Services", "Arrivals during service")
    return chart


def _sawtooth(chart: Chart, run: Run, horizon: float, title: str) -> Panel:
    """Add a panel of the time left in each interval, up to the first that ends past ``horizon``."""
    teeth = int(run.departures.searchsorted(horizon * (1 - 1e-9))) + 1
    t, left = (corners[: 3 * teeth] for corners in run.remaining())
    panel = chart.panel(Axis(_TIME, range=(0, float(t[-1]))), Axis(title, zero=True))
    panel.band(t, np.zeros_like(t), left, "One simulated run", _SERVED, key="run:area")
    panel.line(t, left, "One simulated run", Style("blue", width=1.6), key="run")
    return panel


def _level(panel: Panel, height: float, name: str, style: Style, key: str) -> None:
    """Draw a named horizontal line across the panel's first series."""
    panel.line(panel.series[0].x[[0, -1]], [height, height], name, style, key=key)


def _lengths(chart: Chart, law: Distribution, title: str, intervals: str, people: str) -> None:
    """Add a panel of the shares of intervals, and of arrivals, by the length of the interval."""
    edges = np.linspace(0, 3 * law.mean, 7, dtype=np.float64)
    names = [f"{num(low)}–{num(high)}" for low, high in pairwise(edges)] + [f">{num(edges[-1])}"]
    counted, met = study.shares_by_length(law, edges)
    panel = chart.panel(Axis(title), Axis("Exact share", format=".0%", zero=True))
    panel.bars(names, counted, intervals, Style("grey"), key="interval_shares")
    panel.bars(names, met, people, Style("green"), key="arrival_shares")
