"""What a log shows by itself: its arrivals, its measures and how it was read."""

import math
from collections.abc import Callable, Mapping
from datetime import timedelta
from functools import partial
from typing import Any

import pandas as pd

from qcore._util.text import counted
from qcore.charts.blocks import Table
from qcore.charts.chart import Axis, Chart
from qcore.charts.formatting import count, literal, num, percent, with_unit
from qcore.charts.style import Style
from qcore.logs.values.times import DAY
from qcore.pages.your_data.study import Case

OBSERVED = Style("blue")
FILLED = Style("blue", opacity=0.55)
MOST_LISTED = 15


def stated(case: Case, *more: str, chart: bool = True) -> str:
    """Write a subtitle that names the log. A table escapes the name itself."""
    name = case.name if len(case.name) <= 70 else case.name[:69] + "…"
    parts = ", ".join([count(case.seen.customers, "customer"), *more])
    return f"{literal(name) if chart else name}: {parts}"


def timed(case: Case, time: float) -> str:
    """Format a length of time with its unit."""
    unit, size = case.unit_for(time)
    return with_unit(time / size, "days" if unit == "day" else unit)


def rate_chart(case: Case, frame: pd.DataFrame, by_time_of_day: bool) -> Chart:
    seen, (period, size) = case.seen, case.rate_unit
    assert seen.mean_interarrival and case.arrivals
    mean, width = size / seen.mean_interarrival, float(frame["width"].iloc[0])
    daily = by_time_of_day or (case.arrivals.clock and not case.arrivals.several_days)
    axis, scale, zero = _time_axis(case, frame, daily)
    more = [f"intervals of {timed(case, width)}"]
    if seen.closures:
        more.append(f"{counted(seen.closures, 'closed period')} left out")
    chart = Chart(
        "Arrival rate through the day" if daily else "Arrival rate along the log",
        stated(case, *more),
    )
    panel = chart.panel(axis, Axis(f"Arrivals per {period} λ", zero=True))
    x, rates = (frame["start"] + width / 2 - zero) / scale, frame["rate"] * size
    panel.bars(x, rates, "Observed", FILLED, key="observed", width=0.92 * width / scale)
    if len(frame) <= 60:
        low, high = frame["low"] * size, frame["high"] * size
        style = Style("ink", width=1.2)
        panel.markers(
            x, rates, "95% interval, if Poisson", style, key="interval", low=low, high=high, size=4
        )
    ends = [x.iloc[0] - width / scale / 2, x.iloc[-1] + width / scale / 2]
    panel.line(ends, [mean, mean], f"Average, {num(mean)} per {period}", "assumed", key="average")
    least, peak = float(rates.min()), float(rates.max())
    chart.point = f"The rate averages **{num(mean)} per {period}**"
    if seen.steady.passed is None:
        chart.point += ". There are too few arrivals to tell whether it is steady."
    elif not least < mean < peak and seen.steady.passed:
        chart.point += ", and looks steady."
    else:
        verdict = (
            "That is no more than chance, or too little to matter: the rate looks steady."
            if seen.steady.passed
            else "It varies by more than chance: a model at the average rate misses the peak."
        )
        chart.point += f", and runs from {num(least)} to **{num(peak)}**. {verdict}"
    return chart


def _time_axis(case: Case, frame: pd.DataFrame, daily: bool) -> tuple[Axis, float, float]:
    """Build the time axis. Also return the length of its unit, and the time at its zero."""
    first = float(frame["start"].iloc[0])
    last = float(frame["start"].iloc[-1] + frame["width"].iloc[0])
    assert case.arrivals
    if daily and last - first >= 240:
        steps = (1, 2, 5, 10, 15, 30, 60, 120, 180, 240)
        step = next((s for s in steps if last - first <= 60 * s * 6), 360)
        marks = range(math.ceil(first / 60 / step) * step, int(last / 60) + 1, step)
        ticks = {m / 60: f"{m // 60 % 24:02}:{m % 60:02}" for m in marks}
        return Axis("Time of day", ticks=ticks), 3600.0, 0.0
    if (origin := case.log.origin) and DAY < last - first < 1e10:
        step = math.ceil((last - first) / DAY / 7)
        days = range(math.ceil(first / DAY), int(last / DAY) + 1, step)
        dates = {float(day): (origin + timedelta(days=min(day, 10**5))) for day in days}
        return Axis("Date", ticks={at: f"{d.day} {d:%b %Y}" for at, d in dates.items()}), DAY, 0.0
    unit, size = case.unit_for((last - first) / 2)
    if case.arrivals.clock:
        return Axis(f"Time from the start ({unit})"), size, first
    return Axis(f"Time ({unit})"), size, 0.0


def checks_table(case: Case) -> Table:
    seen = case.seen
    checks = {"Steady?": seen.steady, "Poisson?": seen.poisson, "Independent?": seen.independent}
    rows = [
        {
            "Arrivals": question,
            "Verdict": {True: "Looks so", False: "No", None: "Cannot tell"}[check.passed],
            "p-value": "–"
            if (p := check.p_value) is None
            else "<0.001"
            if p < 0.001
            else num(p, 2),
            "Evidence": check.finding,
        }
        for question, check in checks.items()
    ]
    return Table(
        "Do the arrivals fit the textbook?",
        "The p-value is how often chance alone would stray this far from the textbook. “No” "
        "needs both p < 0.01 and a difference large enough to matter.",
        pd.DataFrame(rows),
    )


def measures_table(case: Case) -> Table:
    seen = case.seen

    time = partial(timed, case)
    rows: list[tuple[str, Any, Callable[[Any], str]]] = [
        ("Mean time between arrivals 1/λ", seen.mean_interarrival, time),
        ("Arrival variability cₐ²", seen.interarrival_scv, num),
        ("Mean service time 1/μ", seen.mean_service, time),
        ("Service variability cₛ²", seen.service_scv, num),
        ("Servers s, the most seen busy", seen.servers, str),
        ("Utilisation", seen.utilization, percent),
        ("Chance of waiting α", seen.wait_probability, percent),
        ("Mean wait W<sub>q</sub>", seen.mean_wait, time),
        ("Mean time in system W", seen.mean_time_in_system, time),
        ("Mean number waiting L<sub>q</sub>", seen.mean_queue_length, num),
        ("Mean number in system L", seen.mean_in_system, num),
        ("Share who gave up", seen.abandon_probability, percent),
        ("Mean patience, estimated", seen.mean_patience, time),
        ("Customers", seen.customers, "{:,}".format),
    ]
    cells = [(name, write(value)) for name, value, write in rows if value is not None]
    frame = pd.DataFrame(cells, columns=["Measure", "Observed"])
    return Table("What the log shows", stated(case, chart=False), frame)


def roles_table(case: Case, labels: Mapping[str, str]) -> Table:
    log = case.log
    rows = [(label, log.roles[role]) for role, label in labels.items() if role in log.roles]
    unit = "times in seconds" if log.unit else "times in the file’s own unit"
    frame = pd.DataFrame(rows, columns=["Role", "Column"])
    return Table("Columns in use", unit.capitalize(), frame, quoted=["Column"])


def rejected_table(case: Case) -> Table:
    rejected = case.log.rejected
    shown = rejected.head(MOST_LISTED)
    frame = pd.DataFrame({"Line": shown["line"].astype(str), "Reason": shown["reason"]})
    return Table(
        "Rows that could not be used",
        f"{len(shown)} of {len(rejected):,}",
        frame,
        quoted=["Reason"],
    )
