"""Figures and tables on how well the approximations to the overshoot fit."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from qcore.charts.blocks import Table
from qcore.charts.chart import Axis, Chart
from qcore.charts.formatting import num, percent
from qcore.charts.style import style_of
from qcore.pages.overshoot.figures import MEMORYLESS, NAMES, THRESHOLD, gap_text, subtitle
from qcore.pages.overshoot.study.fit import A_RANGE, B_RANGE, Fit
from qcore.workload_overshoot.approximations import Constants
from qcore.workload_overshoot.fitting import LARGEST_THRESHOLD

GAP = "Largest error in P(overshoot ≤ y)"
_MARKS = (1, 2, 5, 10, 30)
_WORST_SHOWN = _MARKS[-1]
# On the map: the name, the symbol, and the side of the name.
_POINTS = {
    "lee_bae": ("Published", "square", "below right"),
    "best_fit": ("Best fit", "diamond", "above left"),
    "yours": ("Yours", "star", "above right"),
}
TABLE_TITLES = {
    "3.1": "coefficient of variation",
    "4.1": "δ, a and b",
    "4.2": "p and d",
    "4.3": "errors of Lee and Bae",
    "4.4": "errors of Bae et al.",
}


def by_hand(fit: Fit, errors: pd.DataFrame, stages: int, load: float, beside: str) -> list[Chart]:
    """Draw the gap from the exact law with the map or the weight ``beside`` it, then the other."""
    a, b = fit.pairs["yours"]
    values = f"{subtitle(stages, load)}. Your weight has a = {num(a)} and b = {num(b)}."
    first = Chart(
        "Fitting the weight w = exp(−aK − bK²) to the exact law", values, side_by_side=True
    )
    if beside == "map":
        _gaps(first, fit)
        _error_map(first, fit, errors)
        other = Chart("The weight given to a whole job, published and refitted", values)
        _weights(other, fit)
    else:
        _weights(first, fit)
        _gaps(first, fit)
        other = Chart("The error for every a and b", values)
        _error_map(other, fit, errors)
    if fit.pairs["lee_bae"][1] < 0:
        first.notes.append("Lee and Bae (2015) runs off the scale and never returns.")
    first.point, other.point = _your_verdict(fit), _published_verdict(fit)
    return [first, other]


def _threshold_axis(fit: Fit) -> Axis:
    return replace(THRESHOLD, range=(0, 6 if fit.pairs["lee_bae"][1] < 0 else 3))


def _weights(chart: Chart, fit: Fit) -> None:
    broken = fit.pairs["lee_bae"][1] < 0
    panel = chart.panel(
        _threshold_axis(fit), Axis("Weight w", range=(-0.2, 1.5 if broken else 1.05))
    )
    panel.zero_line()
    panel.line(fit.weights.index, fit.weights["exact"], "Best weight at each K")
    for key in map(str, fit.gaps.columns):
        panel.line(
            fit.weights.index, fit.weights[key].where(fit.weights[key] < 10), NAMES[key], key
        )
    if broken:
        panel.hline(1, "Most that a weight can be")


def _gaps(chart: Chart, fit: Fit) -> None:
    sound = fit.gaps.loc[:, fit.weights[fit.gaps.columns].max() <= 1]
    axis = Axis(GAP, range=(0, 1.3 * sound.max().max()), switch=(1e-4, 1))
    panel = chart.panel(_threshold_axis(fit), axis)
    for key in map(str, fit.gaps.columns):
        panel.line(fit.gaps.index, fit.gaps[key].where(fit.weights[key] < 10), NAMES[key], key)


def _error_map(chart: Chart, fit: Fit, errors: pd.DataFrame) -> None:
    across, up = Axis("a, the coefficient of K", range=A_RANGE), Axis("b, of K²", range=B_RANGE)
    panel, excess = chart.panel(across, up), errors.to_numpy()
    shades = np.log10(np.clip(excess, 1, _WORST_SHOWN))
    panel.heatmap(
        errors.columns,
        errors.index,
        shades.round(3),
        "Typical error ÷ the best fit’s",
        key="error",
        range=(0, math.log10(_WORST_SHOWN)),
        ticks={math.log10(mark): f"{mark}" + "+" * (mark == _WORST_SHOWN) for mark in _MARKS},
        hover=np.minimum(excess, 1e9).round(2),
    )
    for key, (name, symbol, side) in _POINTS.items():
        a, b = fit.pairs[key]
        look = replace(style_of(key), symbol=symbol)
        panel.markers(a, b, NAMES[key], look, key=f"{key}:point", size=12)
        if key != "yours" or all(math.dist((a, b), fit.pairs[k]) > 0.5 for k in list(_POINTS)[:2]):
            panel.label(a, b, name, side, key, boxed=True)


def _your_verdict(fit: Fit) -> str:
    (a, b), worst, excess = fit.pairs["yours"], fit.gaps.max(), fit.excess["yours"]
    others = f"{gap_text(worst['best_fit'])} with the best fit"
    if fit.pairs["lee_bae"][1] >= 0:
        others = f"{gap_text(worst['lee_bae'])} with Lee and Bae’s values and {others}"
    if b < 0 and a < -b * LARGEST_THRESHOLD:
        return (
            f"With b negative, your weight passes 1 at K = {num(-a / b)}, and beyond that the "
            f"formula is no distribution. Up to K = 10 the largest error is {others}."
        )
    typical = "the same as" if num(excess) == "1" else f"{num(excess)} times"
    return (
        f"Up to K = 10, **your** largest error in P(overshoot ≤ y) is {gap_text(worst['yours'])}. "
        f"It is {others}. Your typical (root-mean-square) error is {typical} the best fit’s."
    )


def _published_verdict(fit: Fit) -> str:
    (a, b), (best_a, best_b), worst = fit.pairs["lee_bae"], fit.pairs["best_fit"], fit.gaps.max()
    refit = f"a = {num(best_a)} and b = {num(round(best_b, 3))}"
    if b < 0:
        return (
            f"With two stages b is negative, so Lee and Bae’s weight passes 1 at "
            f"K = {num(-a / b)} and their formula breaks down. Up to K = 10, the "
            f"error is at most {gap_text(worst['repaired'])} with our repair, and "
            f"{gap_text(worst['best_fit'])} with the best fit in which b is not negative ({refit})."
        )
    return (
        f"Lee and Bae’s formulas give a = {num(a)} and b = {num(b)}. Fitting them to the exact "
        f"answer, up to K = 10, gives {refit} and cuts the typical (root-mean-square) error by "
        f"{percent(1 - 1 / fit.excess['lee_bae'], 2)}."
    )


def constants_table(fitted: Constants, fit: Fit, load: float) -> Table:
    a, b = fit.pairs["best_fit"]
    rows = [
        ("δ", "Decay rate of the workload’s tail, exact", fitted.delta, None),
        ("c", "Mean overshoot as K → ∞, exact", fitted.c, None),
        ("a", "Coefficient of K in the weight", fitted.a, round(a, 4)),
        ("b", "Coefficient of K² in the weight", fitted.b, round(b, 4)),
        ("p", "Assumed probability that the last stage crosses", fitted.p, None),
        ("d", "Its change for each earlier stage", fitted.d, None),
    ]
    frame = pd.DataFrame(rows, columns=["Constant", "Meaning", "Lee and Bae (2015)", "Best fit"])
    return Table(
        "The fitted constants", f"k = {fitted.stages} stages, ρ = {load:g}", frame, digits=5
    )


def gaps_by_load(
    gaps: pd.DataFrame, printed: dict[str, pd.Series], stages: int, threshold: float
) -> Chart:
    chart = Chart("Accuracy against utilisation", subtitle(stages, threshold=threshold))
    drawn = gaps.where(gaps <= 1).round(12)
    flat = (0, 0.01) if stages == 1 else None
    panel = chart.panel(
        Axis("Utilisation ρ", range=(0, 1)),
        Axis(GAP, zero=True, range=flat, switch=stages > 1 and threshold > 0),
    )
    for key in map(str, gaps.columns):
        if drawn[key].notna().any():
            panel.line(gaps.index, drawn[key], NAMES[key], key)
    for key, cells in printed.items():
        name = f"Lee and Bae’s Table {'4.3' if key == 'lee_bae' else '4.4'} (simulated)"
        symbol = "diamond-open" if key == "lee_bae" else "square-open"
        look = replace(style_of(key), symbol=symbol)
        panel.markers(cells.index, cells, name, look, key=f"printed_{key}", size=9)
    if drawn["lee_bae"].isna().any():
        chart.notes.append("Lee and Bae (2015) is left out where its error is above 1.")
    wins = int((gaps["lee_bae"] < gaps["bae"] - 1e-10).sum())
    if stages == 1:
        chart.point = MEMORYLESS
    elif threshold == 0:
        chart.point = "At K = 0 the overshoot is a whole job. Only Lee and Ahn (1998) miss that."
    else:
        chart.point = (
            f"Lee and Bae (2015) is more accurate than Bae et al. (2011) at {wins} of these "
            f"{len(gaps)} utilisations. Its error runs from {gap_text(gaps['lee_bae'].min())} to "
            f"{gap_text(gaps['lee_bae'].max())}."
        )
    return chart


def paper_table(cells: pd.DataFrame, number: str, stages: int) -> Table:
    """Tabulate the paper's values for one number of stages, each followed by ours."""
    cells = cells[cells["n"] == stages]
    by_threshold = number not in ("4.1", "4.2")
    columns = {"ρ": [f"{rho:g}" for rho in cells["rho"].unique()]}
    sources = {"printed": "printed", "computed": "exact" if by_threshold else "recomputed"}
    broken = number == "4.3" and stages == 2
    if broken:
        sources["zero_weight"] = "at weight 0"
    for key, group in cells.groupby("K" if by_threshold else "quantity", sort=False):
        head = f"K = {group['K'].iloc[0]:g}" if by_threshold else str(key).replace("delta", "δ")
        for source, label in sources.items():
            columns[f"{head} {label}"] = [_four_places(value) for value in group[source]]
    misses = (cells["printed"] - cells["zero_weight" if broken else "computed"]).abs()
    worst = cells.iloc[int(misses.argmax())]
    where = f"ρ = {worst['rho']:g}" + (f", K = {worst['K']:g}" if by_threshold else "")
    miss = f"by up to {misses.max():.4f} (at {where})"
    if broken:
        point = (
            "The published weight does not give the printed errors. Weight 0 comes near them: the "
            f"two differ {miss}."
        )
    elif by_threshold:
        point = f"Lee and Bae simulated these figures. They differ from the exact ones {miss}."
    else:
        point = f"Printed and recomputed values differ {miss}: Lee and Bae round δ first."
    return Table(
        f"Table {number} of Lee and Bae (2015): {TABLE_TITLES[number]}",
        f"Erlang service with k = {stages} stages and mean 1",
        pd.DataFrame(columns),
        point,
    )


def _four_places(value: float) -> str:
    return f"{value:.4f}".replace("-", "−") if value < 10 else num(value, 2)
