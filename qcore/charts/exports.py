"""Charts and tables as files."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from html import unescape
from typing import Any

import numpy as np
import pandas as pd

from qcore.charts.blocks import Table
from qcore.charts.canvas import FIGURE_SIZES
from qcore.charts.chart import Arrow, Box, Chart, Panel, Series
from qcore.charts.formatting import plain_text
from qcore.charts.hiding import without_hidden
from qcore.charts.render import specification

_GREEK = ("alpha", "beta", "gamma", "delta", "theta", "lambda", "mu", "rho", "sigma")
_LATEX = (
    {mark: "\\" + mark for mark in "&%$#_{}"}
    | {letter: f"$\\{name}$" for letter, name in zip("αβγδθλμρσ", _GREEK, strict=True)}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": "$<$", ">": "$>$", "|": "$|$", "−": "$-$", "×": r"$\times$", "÷": r"$\div$"}
    | {"≈": r"$\approx$", "≤": r"$\le$", "≥": r"$\ge$", "±": r"$\pm$", "∞": r"$\infty$"}
    | {"→": r"$\to$", "√": r"$\surd$", "·": r"$\cdot$", "\N{NO-BREAK SPACE}": "~"}
    | {"\n": " ", "\r": " "}
)
_RAISED, _LOWERED = "⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "₀₁₂₃₄₅₆₇₈₉ₐₑₖₙₛ"
_FORMATTED_NUMBER = re.compile(rf"[+−]?\d{{1,3}}(,\d{{3}})*(\.\d+)?(×10)?[{_RAISED}]*%?")
_LOOKS_LIKE_FORMULA = re.compile(r"\s*(?:[=@]|[+-](?![\d.,]*(?:e[+-]?\d+)?%?$))|[\t\r]")


def picture(chart: Chart, name: str, dark: bool = False, size: str = "slide") -> dict[str, Any]:
    """Return the figure and the file name with which the browser copies or saves a picture."""
    canvas = replace(FIGURE_SIZES[size], dark=dark)
    figure = specification(without_hidden(chart), canvas)
    return {"figure": figure, "name": name, "paper": canvas.paper}


def caption(chart: Chart) -> str:
    """Return the title, subtitle and notes as plain sentences, to stand under a printed figure."""
    lines = [unescape(plain_text(line)).strip() for line in chart.heading]
    return " ".join(
        line if line.endswith((".", "?", "…")) else f"{line}." for line in lines if line
    )


def table_data(table: Table) -> pd.DataFrame:
    """Return a table without markup, and with numbers where a column holds only those."""
    if table.data is not None:
        return table.data.copy()
    columns: list[pd.Series] = []
    for position, (header, verbatim) in enumerate(zip(table.headers, table.verbatim, strict=True)):
        column = table.frame.iloc[:, position].rename(header if verbatim else plain_text(header))
        columns += [column] if verbatim or column.dtype.kind != "O" else _as_numbers(column)
    return pd.concat(columns, axis="columns").reset_index(drop=True)


def _as_numbers(column: pd.Series) -> list[pd.Series]:
    """Split cells such as "2.3 min" into numbers and a column of units, if all are of that form."""
    texts = column.fillna("").map(lambda cell: plain_text(str(cell)))
    parts = texts.str.extract(r"^(\S*?[^%\s]) ?(%|(?<= )[^\d]+)?$")
    numbers = pd.to_numeric(
        parts[0].fillna("").replace("∞", "inf").map(_unformatted), errors="coerce"
    )
    blank = texts.isin(["", "–", "not available", "invalid"])
    if blank.all() or not (numbers.notna() | blank).all():
        return [texts]
    units = parts[1].where(numbers.notna()).fillna("").rename(f"{column.name}: unit")
    return [numbers.rename(str(column.name)), *[units] * bool((units != "").any())]


def chart_data(chart: Chart, keys: bool = False) -> pd.DataFrame:
    """Return a row for each point that a chart draws. ``keys`` adds the key of its series."""
    if flow := chart.as_flow:
        return _flow_data(*flow)
    frames = [
        _series_data(panel, series).assign(key=series.key if keys else "")
        for panel in chart.panels
        for series in panel.series
    ]
    if not (frames := [frame for frame in frames if len(frame)]):
        return pd.DataFrame(columns=["series", "x", "y"])
    data = pd.concat(frames, ignore_index=True)
    return data.loc[:, (data.notna() & (data != "")).any()]


def _flow_data(boxes: Sequence[Box], arrows: Sequence[Arrow]) -> pd.DataFrame:
    names = {None: ""} | {place: box.name for place, box in enumerate(boxes)}
    rows = [("utilisation", box.name, "", box.share) for box in boxes]
    rows += [(a.words or "flow", names[a.source], names[a.target], a.rate) for a in arrows]
    return pd.DataFrame(rows, columns=["series", "station", "to", "value"])


def _series_data(panel: Panel, series: Series) -> pd.DataFrame:
    columns: dict[str, Any] = {"x": series.x, "y": series.y}
    if series.z is not None:
        x, y = np.meshgrid(series.x, series.y)
        hover = series.extra.get("hover")
        cells = np.ravel(series.z if hover is None else hover)
        if kinds := series.extra.get("kinds"):
            cells = np.array([kinds[int(i)][1] if np.isfinite(i) else "" for i in cells])
        columns = {"x": x.ravel(), "y": y.ravel(), "value": cells}
    elif series.low is not None:
        columns |= {"low": np.broadcast_to(series.low, series.x.shape), "high": series.high}
    names = {
        "panel": panel.title,
        "series": series.name,
        "x_axis": panel.x.title,
        "y_axis": panel.y.title,
    }
    for which, axis in (("x", panel.x), ("y", panel.y)):
        if axis.ticks and not axis.log:  # positions that stand for something else
            labels = {at: _words(label) for at, label in axis.ticks.items()}
            columns[f"{which}_label"] = [labels.get(at, "") for at in np.ravel(columns[which])]
        elif np.asarray(columns[which]).dtype.kind in "UO":
            columns[which] = [_words(at) if isinstance(at, str) else at for at in columns[which]]
    return pd.DataFrame({key: _words(text) for key, text in names.items()} | columns)


def _words(text: str) -> str:
    return unescape(plain_text(text).replace("<br>", " "))


def description(block: Chart | Table) -> str:
    """Return the title and subtitle without markup, for a screen reader."""
    words = plain_text(f"{block.title}. {block.subtitle}")
    return unescape(words) if isinstance(block, Chart) else words


def csv(source: Table | pd.DataFrame) -> bytes:
    """Write a table as CSV in UTF-8, with the byte order mark that spreadsheets need.

    Formatted numbers, such as 1,200 or 2×10⁻³, become plain ones. Other text stays as it is,
    except that an apostrophe goes before what a spreadsheet would run as a formula.
    """
    frame = source.frame if isinstance(source, Table) else source
    verbatim = source.verbatim if isinstance(source, Table) else [True] * frame.shape[1]
    cells = frame.set_axis(list(map(_csv_cell, frame.columns, verbatim)), axis="columns")
    for position, kind in enumerate(frame.dtypes):
        if kind.kind == "O":
            convert = partial(_csv_cell, verbatim=verbatim[position])
            cells.isetitem(position, frame.iloc[:, position].map(convert).to_numpy())
    return cells.to_csv(index=False).encode("utf-8-sig")


def _csv_cell(value: Any, verbatim: bool) -> Any:
    if not isinstance(value, str):
        return value
    text = value if verbatim else _unformatted(value)
    return "'" + text if _LOOKS_LIKE_FORMULA.match(text) else text


def _unformatted(cell: str) -> str:
    """Drop a cell's markup, and write a number such as 1,200 or 2×10⁻³ as programs read it."""
    text = plain_text(cell)
    if _FORMATTED_NUMBER.fullmatch(text):
        text = re.sub(rf"^10(?=[{_RAISED}])", "1e", text).replace("×10", "e").replace(",", "")
        text = unicodedata.normalize("NFKC", text).replace("−", "-")
    return text


def latex_table(table: Table) -> str:
    """Write a table as a LaTeX ``table`` environment that needs only booktabs."""
    head, *rows = (
        " & ".join(map(_latex, row, table.verbatim)) + r" \\"
        for row in [table.headers, *table.cells]
    )
    return "\n".join(
        [
            r"% Needs \usepackage{booktabs}.",
            r"\begin{table}",
            r"\centering",
            rf"\caption{{{_latex(table.title)}. {_latex(table.subtitle)}}}",
            rf"\begin{{tabular}}{{{''.join('r' if right else 'l' for right in table.numeric)}}}",
            r"\toprule",
            head,
            r"\midrule",
            *("{}" + row if row[0] in "[*" else row for row in rows),
            r"\bottomrule",
            r"\end{tabular}",
            r"\end{table}",
            "",
        ]
    )


def _latex(text: str, verbatim: bool = False) -> str:
    pieces = []
    for piece in re.split(rf"(<sub>\w+</sub>|[{_RAISED}]+|[{_LOWERED}]+)", text):
        level = unicodedata.normalize("NFKC", piece).replace("−", "-")
        if not verbatim and (below := re.fullmatch(r"<sub>(\w+)</sub>", piece)):
            pieces.append(f"$_{{{below[1]}}}$")
        elif piece and piece[0] in _RAISED + _LOWERED:
            pieces.append(f"${'^' if piece[0] in _RAISED else '_'}{{{level}}}$")
        else:
            pieces.append("".join(_LATEX.get(letter, letter) for letter in piece))
    # TeX would join these pairs into one mark, such as a dash for two hyphens.
    return re.sub(r"([-`',])(?=\1)|([!?])(?=`)", r"\g<0>{}", "".join(pieces))
