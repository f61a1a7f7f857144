"""The policies of M/G/1 compared: by load, and by the size of the job."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qcore._util.progress import Progress
from qcore.analysis.sweeps.series import for_each
from qcore.charts.chart import Axis, Chart
from qcore.charts.formatting import NEGLIGIBLE, listed, num, percent
from qcore.charts.style import style_of
from qcore.distributions import Distribution
from qcore.errors import NotAvailableError
from qcore.pages.scheduling.policies import NAMES
from qcore.pages.scheduling.study import simulated, sizes
from qcore.pages.shared.law_input import assumption, family, shaped, typed_law
from qcore.pages.shared.simulated_markers import mark

UTILISATION = Axis("Utilisation ρ", range=(0, 1), ticks={k / 5: f"{20 * k}%" for k in range(6)})
TIME_IN_SYSTEM = "Mean time in system W (min)"
_CHECKED = np.array([0.3, 0.5, 0.7])


def _job_sizes(text: str, scv: float) -> tuple[Distribution, str]:
    """Return the law of the job sizes, with a mean of 1, and its words for a subtitle."""
    values = {"service_law": text}
    law = shaped(values, "service", 1, scv)
    chosen = " (assumed)" * bool(assumption("service", law, typed_law(values, "service")))
    return law, f"job sizes {family(law)}{chosen}, with mean 1 min and cₛ² = {num(law.scv)}"


def by_load(
    cs2: float,
    service_law: str,
    rho: float,
    policies: Sequence[str],
    simulate: bool,
    seed: int,
    progress: Progress,
) -> Chart:
    law, words = _job_sizes(service_law, cs2)
    curves = sizes.mean_times(law, sizes.LOADS)
    here = {key: float(times[0]) for key, times in sizes.mean_times(law, (rho,)).items()}
    chart = Chart(
        "Uneven jobs hurt FIFO, but not PS",
        f"One server (M/{law.symbol}/1), {words}; bars at ρ = {percent(rho)}; exact",
        _load_point(law, rho, here),
        side_by_side=True,
        names_at_ends=False,
    )
    # A fixed frame lets the curves be seen to move. It grows only to keep your values in view.
    top = max([30, *(1.1 * here[key] for key in policies if here[key] < math.inf)])
    up = Axis(TIME_IN_SYSTEM, range=(0, top), switch=(0.9, 500))
    panel = chart.panel(UTILISATION, up, weight=1.7)
    panel.vline(rho)
    for key in policies:
        panel.line(sizes.LOADS, curves[key], NAMES[key], key)
    _bars(chart, {key: here[key] for key in policies})
    if simulate:

        def check(key: str, part: Progress) -> None:
            at = _CHECKED + 0.02 * list(NAMES).index(key)  # apart, so that none hides another
            found = simulated.mean_times(law, key, at, seed, part)
            mark(panel, at, found, NAMES[key], key, top, key=f"{key}:simulated")

        for_each(policies, check, progress)
        chart.notes.append(simulated.note(seed))
    return chart


def _bars(chart: Chart, times: dict[str, float]) -> None:
    """Add a panel with a bar for each policy's mean time at the chosen load."""
    names = {float(row): key.upper() for row, key in enumerate(times)}
    longest = max([time for time in times.values() if time < math.inf], default=1)
    panel = chart.panel(
        Axis("W at the chosen ρ (min)", range=(0, 1.3 * longest)),
        Axis(range=(len(times) - 0.4, -0.6), ticks=names),
    )
    for row, (key, time) in enumerate(times.items()):
        look = replace(style_of(key), dash="solid")
        panel.spans(
            [float(row)],
            0.0,
            [min(time, 1.15 * longest)],
            NAMES[key],
            look,
            key=key,
            text=[num(time)],
            legend=False,
        )


def _load_point(law: Distribution, rho: float, here: dict[str, float]) -> str:
    cs2 = law.scv
    point = (
        f"At {percent(rho)} utilisation a job stays **{num(here['fifo'])} min** on average in "
        f"order of arrival (FIFO), **{num(here['ps'])} min** if all share the server (PS), and "
        f"**{num(here['srpt'])} min** if the job nearest its end goes first (SRPT), which no "
        "policy beats. "
    )
    if cs2 == 0:
        return f"{point}With equal jobs, interrupting one cannot help."
    if math.isclose(cs2, 1):
        tied = "all policies that cannot see the sizes" if law.phases == 1 else "FIFO and PS"
        return f"{point}With {'exponential sizes' if law.phases == 1 else 'cₛ² = 1'}, {tied} tie."
    if cs2 < 1:
        return f"{point}With sizes this even, it is better to finish a job than to share."
    return f"{point}FIFO suffers because many short jobs are stuck behind each long one."


def by_size(
    spread: float,
    service_law: str,
    rho: float,
    compared: Sequence[str],
    simulate: bool,
    seed: int,
    progress: Progress,
) -> Chart:
    law, words = _job_sizes(service_law, spread)
    if law._atoms is not None or law.scv == math.inf:
        raise NotAvailableError(
            "This figure needs job sizes with a density and a finite variance.",
            "Describe them otherwise, or open “Seven policies”",
        )
    small, median, large, largest = law.quantile([0.05, 0.5, 0.99, 0.999999])
    chart = Chart(
        "Who pays when short jobs go first?",
        f"M/{law.symbol}/1, ρ = {percent(rho)}, {words}; exact",
        _size_point(law, rho, median),
    )
    job_sizes = np.geomspace(small, largest, 120)
    curves = {key: sizes.slowdowns(law, key, rho, job_sizes) for key in compared}
    top = 1.5 * max(2, *(curve.max() for curve in curves.values()))
    panel = chart.panel(
        Axis("Job size x (min)", log=True, range=(small, largest), switch=(0, largest)),
        Axis("Mean slowdown", log=True, range=(0.9, top), switch=(0, 4 / (1 - rho))),
    )
    panel.vline(median, "Median job")
    panel.vline(large, "99% are smaller")
    for key, curve in curves.items():
        panel.line(job_sizes, curve, NAMES[key], key)
    if simulate:
        marks = tuple(np.geomspace(1.5 * small, large, 7))
        for done, key in enumerate(compared):
            progress(done / len(compared))
            found = simulated.slowdowns(law, key, rho, marks, seed)
            mark(panel, marks, found, NAMES[key], key, top, key=f"{key}:simulated")
        near = f"Each marker takes the jobs within {percent(simulated.NEAR)} of its size."
        chart.notes += [simulated.note(seed), near]
    return chart


def _size_point(law: Distribution, rho: float, median: float) -> str:
    typical = [
        f"{num(sizes.slowdowns(law, key, rho, np.array([median]))[0])} under {key.upper()}"
        for key in ("fifo", "ps", "srpt")
    ]
    point = f"A job of the median size has a mean slowdown of {listed(typical)}."
    for rival in ("fifo", "ps"):
        share, least = sizes.worse_under_srpt(law, rival, rho)
        point += f" Against {rival.upper()}, SRPT is worse on average for "
        if share < NEGLIGIBLE:
            point += "**practically no job**."
        else:
            point += f"**{percent(share, 2)} of jobs**, all longer than about {num(least, 2)} min."
    return point
