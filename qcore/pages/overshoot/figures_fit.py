"""Figures and tables on how well the approximations to the overshoot fit."""

from dataclasses import replace

import pandas as pd

from qcore.charts.blocks import Table
from qcore.charts.chart import Axis, Chart
from qcore.charts.formatting import num, percent
from qcore.charts.style import style_of
from qcore.pages.overshoot.figures import MEMORYLESS, NAMES, THRESHOLD, gap_text, subtitle
from qcore.pages.overshoot.study.laws import Fit
from qcore.workload_overshoot.approximations import Constants

GAP = "Largest error in P(overshoot ≤ y)"
TABLE_TITLES = {
    "3.1": "coefficient of variation",
    "4.1": "δ, a and b",
    "4.2": "p and d",
    "4.3": "errors of Lee and Bae",
    "4.4": "errors of Bae et al.",
}


def weights(fit: Fit, fitted: Constants, load: float) -> Chart:
    chart = Chart(
        "The weight given to a whole job, published and refitted",
        subtitle(fitted.stages, load),
        side_by_side=True,
    )
    broken = fitted.b < 0
    across = replace(THRESHOLD, range=(0, 6 if broken else 3))
    top = chart.panel(across, Axis("Weight w", range=(-0.2, 1.5 if broken else 1.05)))
    worst = fit.gaps.max()
    ceiling = 1.3 * (worst.drop("lee_bae") if broken else worst).max()
    errors = chart.panel(across, Axis(GAP, range=(0, ceiling), switch=(1e-4, 1)))
    top.zero_line()
    index = fit.weights.index
    top.line(index, fit.weights["exact"], "Best weight at each K")
    for key in map(str, fit.gaps.columns):
        shown = fit.weights[key] < 10
        top.line(index, fit.weights[key].where(shown), NAMES[key], key)
        errors.line(index, fit.gaps[key].where(shown), NAMES[key], key)
    refit = f"a = {num(fit.a)} and b = {num(round(fit.b, 3))}"
    if broken:
        top.hline(1, "Most that a weight can be")
        chart.notes.append("Lee and Bae (2015) leaves both panels and never returns.")
        chart.point = (
            f"With two stages b is negative, so Lee and Bae’s weight passes 1 at "
            f"K = {num(-fitted.a / fitted.b)} and their formula breaks down. Up to K = 10, the "
            f"error is at most {gap_text(worst['repaired'])} with our repair, and "
            f"{gap_text(worst['best_fit'])} with the best fit in which b is not negative ({refit})."
        )
    else:
        chart.point = (
            f"Lee and Bae’s formulas give a = {num(fitted.a)} and b = {num(fitted.b)}. Fitting "
            f"them to the exact answer, up to K = 10, gives {refit} and cuts the typical "
            f"(root-mean-square) error by {percent(fit.gain, 2)}. The largest error is "
            f"{gap_text(worst['lee_bae'])} before and {gap_text(worst['best_fit'])} after."
        )
    return chart


def constants_table(fitted: Constants, fit: Fit, load: float) -> Table:
    rows = [
        ("δ", "Decay rate of the workload’s tail, exact", fitted.delta, None),
        ("c", "Mean overshoot as K → ∞, exact", fitted.c, None),
        ("a", "Coefficient of K in the weight", fitted.a, round(fit.a, 4)),
        ("b", "Coefficient of K² in the weight", fitted.b, round(fit.b, 4)),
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
