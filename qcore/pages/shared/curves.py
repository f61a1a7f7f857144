"""One measure against one parameter: computing a curve, drawing it, and saying what it does."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from qcore._util.arrays import Floats
from qcore._util.progress import Progress
from qcore._util.units import NAMES
from qcore.analysis.sweeps.grid import tabulate
from qcore.charts.chart import Axis, Chart
from qcore.charts.formatting import NOTHING, apart, chance, listed, subscripted, with_unit
from qcore.charts.style import Style, style_of
from qcore.errors import InvalidInputError, NotAvailableError, OverloadedError, QueueError
from qcore.pages.shared.answers import SWEEP_BUDGET
from qcore.pages.shared.queue_labels import TIMES
from qcore.results.measures import MEASURES

# The measures that take a number: their words, their kind, and the call that ``sweep`` makes.
WITH_ARGUMENT = {
    "wait_quantile": ("{} percentile of the wait", "time", "wait_quantile"),
    "time_in_system_quantile": (
        "{} percentile of the time in system",
        "time",
        "time_in_system_quantile",
    ),
    "wait_tail": ("Chance of waiting over {}", "share", "wait_cdf"),
    "wait_cdf": ("Chance of waiting at most {}", "share", "wait_cdf"),
    "time_in_system_cdf": ("Chance of leaving within {}", "share", "time_in_system_cdf"),
}
_GAPS: dict[type, str] = {
    OverloadedError: "the queue is overloaded",
    InvalidInputError: "the model is not possible",
}
NO_MODEL = tuple(_GAPS.values())


@dataclass(frozen=True)
class Parameter:
    """What is varied: its ``name`` in a sentence, and its ``title`` and ``unit`` on an axis."""

    name: str
    title: str
    unit: str = ""
    whole: bool = False

    def axis(self, ends: tuple[float, float] | None = None) -> Axis:
        title = f"{self.title} ({self.unit})" if self.unit else self.title
        return Axis(title, whole=self.whole, range=ends)

    def said(self, value: float) -> str:
        return with_unit(value, self.unit, 4)


@dataclass(frozen=True)
class Asked:
    """A measure with times in ``unit``. ``at`` is its percentile or its time, if it takes one."""

    key: str
    unit: str
    at: float = 0.0

    @property
    def kind(self) -> str:
        return WITH_ARGUMENT[self.key][1] if self.key in WITH_ARGUMENT else MEASURES[self.key].kind

    @property
    def words(self) -> str:
        if self.key not in WITH_ARGUMENT:
            return MEASURES[self.key].words.replace("Idle", "Number of idle")
        if self.kind == "share":
            return WITH_ARGUMENT[self.key][0].format(with_unit(self.at, TIMES[self.unit], 4))
        rank = f"{self.at:g}"
        ending = {"1": "st", "2": "nd", "3": "rd"}.get(rank[-1], "th")
        return WITH_ARGUMENT[self.key][0].format(rank + ("th" if 10 < self.at < 14 else ending))

    @property
    def name(self) -> str:
        """The words as they stand inside a sentence."""
        return self.words[0].lower() + self.words[1:]

    @property
    def label(self) -> str:
        symbol = MEASURES[self.key].symbol if self.key in MEASURES else ""
        return f"{self.words} {subscripted(symbol)}".strip()

    @property
    def request(self) -> str:
        """The measure as ``sweep`` takes it. For "wait_tail" that gives the complement."""
        if self.key not in WITH_ARGUMENT:
            return self.key
        return f"{WITH_ARGUMENT[self.key][2]}({self.at / (100 if self.kind == 'time' else 1):.12g})"

    @property
    def units(self) -> str:
        time = TIMES[self.unit]
        return {"time": time, "time²": f"{time}²", "rate": f"per {NAMES[self.unit]}"}.get(
            self.kind, ""
        )

    def said(self, value: float) -> str:
        if self.kind == "share":
            return chance(value)
        if value == math.inf:
            return "infinite"
        return NOTHING if 0 < value < 1e-9 else with_unit(value, self.units)

    def axis(self, frames: Sequence[pd.DataFrame]) -> Axis:
        """Make the y axis. Its title holds no slider's value, so that a drag can keep it still."""
        title = self.label
        if self.key in WITH_ARGUMENT:
            title = WITH_ARGUMENT[self.key][0].format("t" if self.kind == "share" else "").strip()
        title = title[0].upper() + title[1:] + f" ({self.units})" * bool(self.units)
        positive = any((frame["value"].between(1e-300, 1e300)).any() for frame in frames)
        return Axis(
            title, zero=True, format=".4~p" if self.kind == "share" else None, switch=positive
        )


@dataclass(frozen=True)
class Curve:
    """A named curve, whose ``frame`` is from ``along``."""

    key: str
    name: str
    style: Style
    frame: pd.DataFrame


def along(
    model: Any,
    axis: str,
    points: Sequence[float],
    measure: Asked | str,
    progress: Progress,
    method: Any = "best",
    held: Mapping[str, float] | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Sweep along one axis, with others ``held``. ``gap`` says why a point has no value."""
    request = measure if isinstance(measure, str) else measure.request
    options.setdefault("budget", SWEEP_BUDGET)
    axes = {axis: points, **{name: [value] for name, value in (held or {}).items()}}
    cells = tabulate(model, axes, [request], [method], progress=progress, **options)
    value, low, high = cells.value.ravel(), cells.low.ravel(), cells.high.ravel()
    if isinstance(measure, Asked) and measure.key == "wait_tail":
        value, low, high = complement(value), complement(high), complement(low)
    gaps = [cause(why, method) for why in cells.refusal.flat]
    columns = {"x": points, "value": value, "low": low, "high": high, "gap": gaps}
    return pd.DataFrame(columns | {"basis": cells.basis.ravel(), "method": cells.formula.ravel()})


def cause(refusal: QueueError | None, method: Any = "best") -> str:
    """Say in a clause why a point has no value."""
    beyond = "no quick method here gives it" if method == "best" else "a method gives no value"
    return _GAPS.get(type(refusal), beyond) if refusal else ""


def complement(shares: Floats) -> Floats:
    """Return 1 less each share. What is left below the rounding error counts as 0."""
    return np.where(1 - shares < 1e-13, 0, 1 - shares)


def draw(chart: Chart, curves: Sequence[Curve], across: Parameter, asked: Asked) -> None:
    """Draw the curves on the first panel, with notes on their gaps and a sentence."""
    panel, fallen_back = chart.panels[0], []
    known = [curve for curve in curves if curve.frame["value"].notna().any()]
    gaps = list(dict.fromkeys(gap for curve in curves for gap in curve.frame["gap"] if gap))
    if not known:
        raise NotAvailableError(
            f"The {asked.name} has no value in this range: {listed(gaps, 'or')}.",
            "Change the range, the measure or the model",
        )
    for curve in known:
        x, value, method = (curve.frame[name].to_numpy() for name in ("x", "value", "method"))
        rough, dots = method != "", across.whole and len(x) <= 30
        if (~rough & ~np.isnan(value)).any():
            panel.line(
                x, np.where(rough, np.nan, value), curve.name, curve.style, key=curve.key, dots=dots
            )
        if rough.any():
            plain = curve.key == "exact"
            name = "Approximate" if plain else f"{curve.name}, approximate"
            look = style_of("recommended") if plain else replace(curve.style, dash="longdashdot")
            key = "approximate" if plain else f"{curve.key}~approximate"
            panel.line(x, np.where(rough, value, np.nan), name, look, key=key, dots=dots)
            fallen_back += method[rough].tolist()
    if fallen_back:
        formulas = listed(list(dict.fromkeys(fallen_back)))
        chart.notes.append(f"Where no exact method is quick enough, the curve is by {formulas}.")
    if gaps:
        chart.notes.append(f"Nothing is drawn where {listed(gaps, 'or')}.")
    if endless := [c.name for c in known if np.isinf(c.frame["value"]).any()]:
        chart.notes.append(f"Infinite, and so not drawn: {listed(endless)}.")
    chart.point = (
        _course(known[0].frame, across, asked) if len(known) == 1 else _spread(known, across, asked)
    )


def _course(frame: pd.DataFrame, across: Parameter, asked: Asked) -> str:
    known = frame[frame["value"].notna()]
    x, value = known["x"].to_numpy(), known["value"].to_numpy()
    first, last, least, most = map(asked.said, (value[0], value[-1], value.min(), value.max()))
    if len(known) == 1:
        where = f"the {across.name} is {across.said(x[0])}"
        return f"There is a value only where {where}: the {asked.name} is {first}."
    if least == most:
        course = "stays at " + ("0%" if asked.kind == "share" and not value.any() else first)
    elif {first, last} == {least, most}:
        course = f"{'rises' if value[-1] > value[0] else 'falls'} from {first} to {last}"
    else:
        course = f"starts at {first}, ranges between {least} and {most}, and ends at {last}"
    start, end = apart(x[0], x[-1])
    end = f"{end} {across.unit}".strip()
    return f"As the {across.name} goes from {start} to {end}, the {asked.name} {course}."


def _spread(curves: Sequence[Curve], across: Parameter, asked: Asked) -> str:
    """Compare the curves at one place, well along the axis, where most have a value."""
    table = pd.concat(
        {c.name: c.frame.set_index("x")["value"] for c in curves}, axis=1
    ).sort_index()
    counts = table.notna().sum(axis=1)
    places = counts.index[counts == counts.max()].to_numpy()
    at = places[np.abs(places - places[0] - 0.8 * (places[-1] - places[0])).argmin()]
    row = table.loc[[at]].iloc[0].dropna()
    where = f"Where the {across.name} is {across.said(at)}, the {asked.name} is"
    least, most = asked.said(row.min()), asked.said(row.max())
    if len(row) == 1:
        return f"{where} {most} for {row.index[0]}."
    if least == most:
        return f"{where} {most} on each curve that has a value."
    return (
        f"{where} highest for {row.idxmax()}, at {most}, and lowest for {row.idxmin()}, at {least}."
    )
