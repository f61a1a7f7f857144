"""Kimura's (1992) tables and recommendations, beside what the exact solvers say."""

import math

import numpy as np
import pandas as pd

from qcore.approx.formulas.formula import KEY
from qcore.approx.registry import METHODS
from qcore.charts.blocks import Table
from qcore.charts.chart import Axis, Chart
from qcore.charts.formatting import count, percent
from qcore.pages.gigs_interpolation.figures.comparisons import SYMBOLS, TITLES
from qcore.pages.gigs_interpolation.study.interpolations import MAP_CA2, MAP_CS2
from qcore.pages.gigs_interpolation.study.tables import TABLES
from qcore.pages.shared.own_formula import error_colours, error_text, factor_text

# Names that fit a cell.
_SHORT = {
    "new_i": "N-I",
    "new_ii": "N-II",
    "kimura86": "K86",
    "kimura91": "K91",
    "allen_cunneen": "A–C",
    "kraemer_langenbach_belz": "KLB",
    "light_traffic_linear": "LTL",
    "light_traffic_harmonic": "LTH",
    KEY: "Yours",
}
# Past this logarithm of a ratio, a cell shows a factor and not a percentage.
_FACTOR = math.log(2)
# The parameters that each table lays across its columns.
_ACROSS = {2: ["cs2"], 3: ["cs2"], 4: ["ca2", "servers"], 6: ["ca2"], 7: ["ca2"]}
_CAUSES = {
    3: " Those at cₐ² = 1 match if Cosmetatos’ value stands in for the exact M/D/10 wait.",
    6: " The “Exact” ones at cₐ² = 0.8 come from a distribution that he does not name; ours is "
    "the mixed Erlang.",
}


def best_map(frame: pd.DataFrame, paper_only: bool) -> Chart:
    servers, rho = frame["servers"].iloc[0], frame["rho"].iloc[0]
    among = "the five formulas that he compares" if paper_only else "all but Sakasegawa’s"
    among += ", and yours" * ("own" in frame)
    chart = Chart(
        "The best formula, and the one that Kimura (1992) advises",
        f"{count(servers, 'server')}, ρ = {rho:g}, among {among}. "
        "Cells give the error against exact.",
        side_by_side=True,
    )
    x, y = _grid_axis("cs2", MAP_CS2), _grid_axis("ca2", MAP_CA2)
    columns, rows = np.arange(len(MAP_CS2)), np.arange(len(MAP_CA2))
    names = {key: method.label for key, method in METHODS.items()} | {KEY: "Your formula"}
    names |= {key: f"{names[key]} ({short})" for key, short in _SHORT.items() if key != KEY}
    for column, title in (
        ("best", "Least error"),
        ("table5", "His Table 5 (the better, if it names two)"),
    ):
        panel = chart.panel(x, y, title=title)
        codes = frame[column].map({key: code for code, key in enumerate(names)})
        panel.regions(
            columns, rows, codes.to_numpy(float).reshape(rows.size, -1), names, key=column
        )
        cells = frame[[column, f"{column}_log_ratio", "best"]].to_numpy()
        for cell, (key, log_ratio, best) in enumerate(cells):
            text = _SHORT.get(key, names[key]) if key else "–"
            text += " " + _brief(log_ratio) if best else ""
            panel.label(cell % columns.size, cell // columns.size, text, "centre", small=True)
    solved = frame[frame["best"] != ""]
    remarks = []
    if len(solved) < len(frame):
        remarks.append("A dash: exact is out of reach.")
    log_ratios = solved[["best_log_ratio", "table5_log_ratio"]].to_numpy()
    if (np.abs(log_ratios) > _FACTOR).any():
        remarks.append("× and ÷: too high or too low by that factor.")
    if np.isnan(log_ratios).any():
        remarks.append("“neg.”: the formula turns negative.")
    chart.notes = [" ".join(remarks)] if remarks else []
    hits = (solved["best"] == solved["table5"]).sum()
    chart.point = (
        f"Kimura’s Table 5 names the best formula in {hits} of "
        f"{count(len(solved), 'cell')}. Its choice is within 5% of exact in "
        f"{(solved['table5_error'].abs() <= 0.05).sum()} of them, and the best formula in "
        f"{(solved['best_error'].abs() <= 0.05).sum()}."
    )
    return chart


def own_map(frame: pd.DataFrame) -> Chart:
    """Draw the error of the visitor's formula in each cell of the map of the best formulas."""
    servers, rho = frame["servers"].iloc[0], frame["rho"].iloc[0]
    chart = Chart(
        "Where your formula holds",
        f"{count(servers, 'server')}, ρ = {rho:g}. Cells give the error against exact.",
    )
    panel = chart.panel(_grid_axis("cs2", MAP_CS2), _grid_axis("ca2", MAP_CA2))
    columns, rows = np.arange(len(MAP_CS2)), np.arange(len(MAP_CA2))
    error_colours(panel, columns, rows, frame["own_error"].to_numpy().reshape(rows.size, -1), KEY)
    for cell, (best, log_ratio) in enumerate(frame[["best", "own_log_ratio"]].to_numpy()):
        text = "–" if not best else "invalid" if math.isnan(log_ratio) else _brief(log_ratio)
        row, column = divmod(cell, columns.size)
        panel.label(column, row, text, "centre", small=True, boxed=True)
    solved, misses = frame["best"] != "", frame["own_log_ratio"].abs()
    if not solved.all():
        chart.notes.append("A dash: exact is out of reach.")
    chart.point = (
        f"Your formula is within 5% of exact in {(frame['own_error'].abs() <= 0.05).sum()} of "
        f"{count(solved.sum(), 'cell')}, and beats the published formulas of the next map in "
        f"{(frame['best'] == KEY).sum()}."
    )
    if misses.notna().any():
        worst = frame.iloc[int(misses.argmax())]
        chart.point += (
            f" Here it is worst at cₐ² = {worst['ca2']:g}, cₛ² = {worst['cs2']:g} "
            f"({error_text(worst['own_log_ratio'])})."
        )
    return chart


def paper_table(frame: pd.DataFrame, number: int) -> Table:
    across = _ACROSS[number]
    varied = [name for name in ("servers", "ca2", "rho") if frame[name].nunique() > 1]
    down = [name for name in varied if name not in across]
    cells: dict[tuple[object, ...], dict[str, str]] = {}
    headings: dict[str, None] = {}
    for cell in frame.sort_values(across, kind="stable").to_dict("records"):
        names = {SYMBOLS[name]: f"{cell[name]:g}" for name in down} | {"Method": cell["method"]}
        heading = ", ".join(f"{SYMBOLS[name]} = {cell[name]:g}" for name in across)
        headings[heading] = None
        places = len(cell["printed"].split(".")[1]) + 1
        mark = "" if cell["agrees"] else "≠ "
        text = f"{cell['computed']:.{places}f} ({mark}{cell['printed']})"
        cells.setdefault(tuple(cell[name] for name in (*down, "method")), names)[heading] = text
    order = frame[[*down, "method"]].drop_duplicates().itertuples(index=False, name=None)
    table = pd.DataFrame([cells[row] for row in order]).fillna("")
    table = table[[*(SYMBOLS[name] for name in down), "Method", *headings]]
    differ = int((~frame["agrees"]).sum())
    point = f"All {len(frame)} printed cells agree with ours to their last digit."
    if differ:
        point = (
            f"{len(frame) - differ} of {len(frame)} printed cells agree with ours to their last "
            f"digit; ≠ marks the rest.{_CAUSES.get(number, '')}"
        )
    return Table(
        f"Table {number} of Kimura (1992): mean number waiting in {TABLES[number]}",
        "Computed here, with the printed value in brackets. Every row but “Exact” is approximate.",
        table,
        point,
        data=frame.astype({"printed": float}).reset_index(drop=True),
    )


def _brief(log_ratio: float) -> str:
    """Return an error in at most six characters."""
    if math.isnan(log_ratio):
        return "neg."
    if abs(log_ratio) > _FACTOR:
        return ("×" if log_ratio > 0 else "÷") + factor_text(log_ratio)
    error = math.expm1(log_ratio)
    return percent(round(error, 3), 2, signed=True) if abs(error) >= 5e-4 else "0.0%"


def _grid_axis(name: str, values: tuple[float, ...]) -> Axis:
    ticks = {float(index): f"{value:g}" for index, value in enumerate(values)}
    return Axis(TITLES[name], ticks=ticks, range=(-0.5, len(values) - 0.5))
