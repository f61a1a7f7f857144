"""Laws fitted to a log's times."""

import numpy as np
import pandas as pd

from qcore._util.arrays import Floats
from qcore.charts.blocks import Block, Remark, Table
from qcore.charts.chart import Axis, Chart
from qcore.charts.formatting import count, num, percent
from qcore.charts.style import Style
from qcore.errors import NotAvailableError
from qcore.logs.statistics.describe import quitters, waits_of
from qcore.logs.statistics.fitting import Fit
from qcore.logs.statistics.patience import fit_patience, still_willing
from qcore.pages.your_data import study
from qcore.pages.your_data.figures.observed import FILLED, OBSERVED, stated, timed
from qcore.pages.your_data.study import Case

_STYLES = {
    "exponential": Style("orange", "dash", symbol="x"),
    "gamma": Style("green", "dashdot", symbol="square"),
    "lognormal": Style("purple", "longdash", symbol="diamond"),
    "weibull": Style("gold", "dot", symbol="triangle-up"),
    "three_moment": Style("wine", "longdashdot", symbol="triangle-down"),
    "two_moment": Style("indigo", "solid", symbol="circle"),
}


def fits(case: Case, which: str) -> list[Block]:
    """Draw a histogram and a Q–Q plot of the best two fits and the exponential, and rank all."""
    sample, ranked = case.times(which), case.fits(which)
    mean, best = float(sample.mean()), ranked[0]
    if best.distribution.scv == 0:
        return [Remark(f"The {which} times are constant, at **{timed(case, mean)}**.", "note")]
    unit, size = case.unit_for(mean)
    drawn = [fit for rank, fit in enumerate(ranked) if rank < 2 or _key(fit) == "exponential"]
    scv = float(sample.var(ddof=1)) / mean**2
    chart = Chart(
        f"Which distribution fits the {which} times?",
        stated(
            case, f"{sample.size:,} times of mean {timed(case, mean)}", f"variability {num(scv)}"
        ),
        _point(ranked, sample),
        side_by_side=True,
    )
    edges, density = study.histogram(sample, case.tick(which))
    middles, widths = (edges[:-1] + edges[1:]) / 2, np.diff(edges)
    left = chart.panel(
        Axis(f"{which.capitalize()} time ({unit})", zero=True),
        Axis(f"Density (per {unit.removesuffix('s') if len(unit) > 3 else unit})", zero=True),
        title="Histogram, to the 99th percentile",
    )
    name = "Observed"
    left.bars(
        middles / size, density * size, name, FILLED, key="observed", width=0.94 * widths[-1] / size
    )
    levels, seen = study.quantiles(sample)
    wide = scv > 5 and bool((seen > 0).any())
    levels, seen = (levels[seen > 0], seen[seen > 0]) if wide else (levels, seen)
    right = chart.panel(
        Axis(f"Observed quantile ({unit})", log=wide, switch=True),
        Axis(f"Fitted quantile ({unit})", log=wide, switch=True),
        title="Q–Q plot",
    )
    ends = seen[[0, -1]] / size
    right.line(ends, ends, "Perfect fit", Style("grey", width=1.4), key="perfect_fit")
    for fit in drawn:
        law, key = fit.distribution, _key(fit)
        style = _STYLES[key]
        left.line(middles / size, np.diff(law.cdf(edges)) / widths * size, fit.name, style, key=key)
        fitted = np.maximum(law.quantile(levels), seen[0] / 100 if wide else 0)
        right.line(seen / size, fitted / size, fit.name, style, key=key)
    rows = [
        {
            "Distribution": fit.name,
            "Fitted by": fit.method,
            f"Mean ({unit})": fit.distribution.mean / size,
            "Variability": fit.distribution.scv,
            "AIC above the best": round(fit.aic - best.aic, 1),
            "Largest miss in probability": percent(fit.distance, 2),
        }
        for fit in ranked
    ]
    subtitle = stated(case, f"{which} times", chart=False)
    return [chart, Table("The distributions, best first", subtitle, pd.DataFrame(rows), digits=3)]


def _key(fit: Fit) -> str:
    """Return the key of a fit's curve: its family, or the number of moments that it matches."""
    if fit.method == "likelihood":
        return type(fit.distribution).__name__.lower()
    return "three_moment" if fit.method == "three moments" else "two_moment"


def _point(ranked: tuple[Fit, ...], sample: Floats) -> str:
    best, size = ranked[0], sample.size
    if (distinct := np.unique(sample[:10_000]).size) < 5:
        return (
            f"**{best.name}** ranks first, but the times take only {count(distinct, 'value')}: "
            "too few to tell one distribution from another."
        )
    exponential = next(fit for fit in ranked if _key(fit) == "exponential")
    text = (
        f"**{best.name}** fits best: its share of times below any given length is within "
        f"{percent(max(best.distance, 1e-4), 2)} of the log’s."
    )
    if best.distance > 0.1 and size > 200:
        return (
            f"None of these distributions fits well. **{best.name}** ranks first, but its share of "
            f"times below a given length misses the log’s by up to {percent(best.distance, 2)}."
        )
    if exponential is best:
        return text
    if exponential.aic - best.aic < 4:
        return f"{text} The exponential does about as well."
    return f"{text} The exponential misses by up to {percent(exponential.distance, 2)}."


def patience(case: Case) -> Chart:
    waits = waits_of(case.log)
    if waits is None or case.seen.mean_patience is None:
        raise NotAvailableError(
            "Patience needs customers who gave up, and the times at which they left. Choose the "
            "outcome column under “Columns”, if the log has one."
        )
    waits, gave_up = waits[~np.isnan(waits)], quitters(case.log)[~np.isnan(waits)]
    found = fit_patience(waits, gave_up)
    assert found is not None
    times, willing, at_risk = still_willing(waits, gave_up)
    last = max(int(np.count_nonzero(at_risk >= min(10, at_risk[0] / 2))), 1)
    kept = np.unique(np.linspace(0, last - 1, 300).astype(int))
    times, willing = np.append(0, times[kept]), np.append(1, willing[kept])
    naive, (unit, size) = float(waits[gave_up].mean()), case.unit_for(found.mean)
    chart = Chart(
        "How long will a customer wait?",
        stated(case, f"{found.gave_up:,} of whom gave up"),
        f"Mean patience is about **{timed(case, found.mean)}** (95% interval "
        f"{timed(case, found.low)} to {timed(case, found.high)}), if it is exponential. Those who "
        f"gave up had waited {timed(case, naive)} on average.",
    )
    panel = chart.panel(
        Axis(f"Time waited t ({unit})"),
        Axis("Share willing to wait longer than t", range=(0, 1.02), format=".2~%", switch=True),
    )
    panel.line(
        times / size, willing, "Observed (Kaplan–Meier)", OBSERVED, key="observed", steps=True
    )
    grid = np.linspace(0, times[-1] or found.mean, 80)
    caption = "Exponential, from all waits"
    panel.line(grid / size, np.exp(-grid / found.mean), caption, "assumed", key="exponential")
    if naive > 0:
        name = "From those who gave up only (biased)"
        panel.line(grid / size, np.exp(-grid / naive), name, Style("grey", "dot"), key="biased")
    return chart
