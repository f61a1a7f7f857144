"""The visitor's own formula: its field, its typeset form, and the report on how well it does."""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from qcore._util.arrays import Floats, floats
from qcore.approx.formulas import facts
from qcore.approx.formulas.formula import Formula, as_method
from qcore.approx.formulas.parser import LONGEST, parse
from qcore.approx.registry import REGISTRY, Method
from qcore.charts.blocks import Block, Button, Remark, Table
from qcore.charts.chart import Chart, Panel
from qcore.charts.formatting import listed, literal, num, percent, power
from qcore.lessons.controls import Text

# An error below this is the solvers' rounding: the formula is exact there.
ROUNDING = 1e-7
NOTICEABLE = 0.01  # the shortest wait that matters, in mean service times
SYMBOLS = {"s": "s", "rho": "ρ", "ca2": "cₐ²", "cs2": "cₛ²"}
_HELP = """The mean wait, in mean service times. Press Enter to draw it.

| Write | For |
|---|---|
| `s`, `rho`, `a` | servers, utilisation and offered load |
| `ca2`, `cs2` | the variability of arrivals and of service |
| `C` | the chance of waiting in M/M/s (Erlang C) |
| `mms`, `mds`, `dms` | the exact wait in M/M/s, M/D/s and D/M/s |
| `gims`, `gids` | the same in GI/M/s and GI/D/s |
| `+ - * / ^` | arithmetic |
| `sqrt`, `exp`, `log`, `min`, `max`, `Phi`, … | functions |
| `mms if rho > 0.5 else mds` | a condition |
| `k = 2; mms / k` | a name of your own |
"""


def formula_field(published: Mapping[str, str], **options: Any) -> Text:
    """Make the control. ``published`` has the texts to start from, by their methods' keys."""
    starters = {REGISTRY[key].label: text for key, text in published.items()}
    return Text(
        "formula",
        "Your formula",
        "",
        longest=LONGEST,
        hint=f"Type a mean wait to test, such as {next(iter(published.values()))}",
        starters=starters,
        help=_HELP,
        wide=True,
        **options,
    )


def own_methods(text: str) -> tuple[Method, ...]:
    """The typed formula as a method, or nothing if the field is empty."""
    return (as_method(Formula(text)),) if text.strip() else ()


def with_formula(text: str, chart: Chart | None, *blocks: Block) -> list[Block]:
    """Put the typeset formula above a view's blocks, and its text into ``chart``, for exports."""
    typeset = [Remark(rf"$\displaystyle {method.formula}$") for method in own_methods(text)]
    if chart and typeset:
        words = " ".join(text.split())
        chart.notes.insert(0, f"Your formula: {literal(words[:240])}{'…' * (len(words) > 240)}")
    return [*typeset, *([chart] if chart else []), *blocks]


def factor_text(log_ratio: float) -> str:
    """Write the factor by which a value is too high or low, from 1,000 on as a power of ten."""
    decades = abs(log_ratio) / math.log(10)
    if decades == math.inf:
        return "∞"
    return num(10**decades, 2) if decades < 3 else power(round(decades))


def error_text(log_ratio: float) -> str:
    """Write an error as a signed percentage, or as a factor if that is over ten."""
    if log_ratio == -math.inf:
        return "−100%"
    if abs(log_ratio) > math.log(10):
        return f"{factor_text(log_ratio)} times too {'high' if log_ratio > 0 else 'low'}"
    return "0%" if abs(log_ratio) < ROUNDING else percent(math.expm1(log_ratio), 2, signed=True)


def error_colours(panel: Panel, x: ArrayLike, y: ArrayLike, errors: Floats, key: str) -> None:
    """Draw a map of relative errors, on a scale that is linear within 1% and logarithmic beyond."""

    def shade(error: Floats) -> Floats:
        return np.arcsinh(np.clip(error, -1, 1) / 0.01)

    marks = (-1, -0.1, -0.01, 0, 0.01, 0.1, 1)
    ticks = {float(shade(floats(mark))): percent(mark, signed=True)[:-1] for mark in marks}
    top = max(ticks)
    ticks[top] = "≥ " + ticks[top]
    hover = 100 * np.minimum(errors, 1e300)
    panel.heatmap(
        x, y, shade(errors), "Error (%)", key=key, range=(-top, top), ticks=ticks, hover=hover
    )


def report(
    text: str, queues: pd.DataFrame, log_exact: Floats, log_own: Floats, kendall: str
) -> list[Block]:
    """Say which exact facts a formula honours, and where among ``queues`` it is worst.

    The columns of ``queues`` are keys of the page's sliders. ``log_own`` is NaN where the formula
    gives no wait.
    """
    misses, lines = log_own - log_exact, []
    noticeable = log_exact >= math.log(NOTICEABLE)

    def queue(row: int) -> dict[str, float]:
        return {str(key): float(value) for key, value in queues.iloc[row].items()}

    def worst(among: np.ndarray) -> int:
        return int(np.where(among & ~np.isnan(misses), np.abs(misses), -1).argmax())

    overall, felt = worst(np.ones_like(noticeable)), worst(noticeable)
    if (broken := np.isnan(misses)).any():
        first = int(broken.argmax())
        lines.append(
            f"It is negative, infinite or undefined in {broken.sum():,} of them, such as "
            f"{_place(queue(first))}."
        )
    if abs(misses[overall]) < ROUNDING:
        lines.append(f"It is exact in all {'the others' if lines else 'of them'}.")
    elif not broken.all():
        lines.append(f"It is **worst** at {_place(queue(overall))}: {_off(misses[overall])}.")
        if not noticeable[overall] and noticeable[felt] and abs(misses[felt]) >= ROUNDING:
            lines.append(
                f"But hardly anybody waits there. Where the wait is over {percent(NOTICEABLE)} of "
                f"a service, it is worst at {_place(queue(felt))}: {_off(misses[felt])}."
            )
    ranges = [f"{SYMBOLS[str(k)]} from {num(x.min())} to {num(x.max())}" for k, x in queues.items()]
    tried = f"We tried your formula on {len(queues):,} {kendall} queues, with {listed(ranges)}."
    table = Table(
        "Which exact facts your formula honours",
        "Each is checked on a grid of queues, whatever the sliders say.",
        _facts(text, constant="cs2" not in queues),
    )
    blocks: list[Block] = [Remark(" ".join([tried, *lines]))]
    if abs(misses[overall]) >= ROUNDING:
        blocks.append(Button("Move the sliders to its worst", queue(overall), key="worst"))
    return [*blocks, table]


@lru_cache(maxsize=64)
def _facts(text: str, constant: bool) -> pd.DataFrame:
    """On a page about ``constant`` service, a formula without cₛ² is judged as one for M/D/s."""
    (method,), uses = own_methods(text), parse(text).variables
    constant = constant and "cs2" not in uses
    arrivals: Sequence[float] = [1] if constant else facts.SCVS[1:]
    services: Sequence[float] = [0] if constant else facts.SCVS
    found = {
        "M/M/s: with exponential times, the wait is that of Erlang C": (
            None if constant else facts.exponential_times(method)
        ),
        f"M/G/1: with one server and {'constant service' if constant else 'Poisson arrivals'}, "
        "it is that of Pollaczek–Khinchine": facts.one_server(method, services),
        "Heavy traffic: as ρ nears 1, it tends to "
        f"{'half of' if constant else '(cₐ² + cₛ²)/2 times'} the M/M/s wait": facts.heavy_traffic(
            method, arrivals, services
        ),
    }
    rows = [(fact, *_verdict(result)) for fact, result in found.items()]
    return pd.DataFrame(rows, columns=["Exact fact", "Honoured?", "Largest miss"])


def _verdict(fact: facts.Fact | None) -> tuple[str, str]:
    if fact is None:
        return "Does not apply", "Without cs2, the formula is for constant service alone"
    if fact.holds:
        return "Yes", "none"
    where = _place({key: x for key, x in fact.queue.items() if x != facts.HEAVY})
    return (
        "No",
        f"{'no valid wait' if math.isnan(fact.log_ratio) else _off(fact.log_ratio)} at {where}",
    )


def _off(log_ratio: float) -> str:
    if log_ratio == -math.inf:
        return "a wait of zero"
    if abs(log_ratio) > math.log(10):
        return error_text(log_ratio)
    return f"{percent(abs(math.expm1(log_ratio)), 2)} too {'high' if log_ratio > 0 else 'low'}"


def _place(queue: Mapping[str, float]) -> str:
    return ", ".join(f"{SYMBOLS[key]} = {value:,g}" for key, value in queue.items())
