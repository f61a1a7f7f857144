"""Redraw the home page's thumbnails from the pages' own figures: ``python -m scripts.gallery``.

They are stored, so that the home page opens without loading any mathematics.
"""

from pathlib import Path

import numpy as np

from qcore.charts.chart import Panel, Series
from qcore.charts.style import DASHES, colour
from qcore.lessons.open_view import first_chart
from qcore.pages.catalogue import CATALOGUE

FOLDER = Path(__file__).parents[1] / "qcore" / "web" / "gallery"
WIDTH, HEIGHT = 300, 96
# The view and the panel to draw, where the first of each is not the most telling.
CHOICES = {
    "transient": ("overload", 0),
    "simulation": ("gantt", 0),
    "networks": ("time", 0),
    "scheduling": ("slowdown", 0),
    "economies_of_scale": ("band", 1),
    "heavy_traffic": ("regimes", 0),
    "staffing": ("day", 1),
    "markov_chains": ("time", 0),
}


def thumbnail(panel: Panel) -> str:
    """The panel's series without axes or words, in colours that suit both themes."""

    def scale(which: str, size: int) -> np.vectorize:
        axis = getattr(panel, which)
        parts = [getattr(series, which) for series in panel.series]
        for series in panel.series:
            if series.low is not None and which == ("x" if series.kind == "spans" else "y"):
                parts += [series.low, series.high]
        warp = np.log if axis.log else np.float64
        values = np.concatenate([*parts, [0.0] if axis.zero and not axis.log else []])
        low, high = map(warp, axis.range or (np.nanmin(values), np.nanmax(values)))
        start, length = (size - 4, 8 - size) if which == "y" else (10, size - 20)
        return np.vectorize(lambda v: start + length * (warp(v) - low) / (high - low))

    x, y = scale("x", WIDTH), scale("y", HEIGHT)
    shapes = "\n".join(_shape(series, x, y) for series in panel.series)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH}'
        f' {HEIGHT}">\n{shapes}\n</svg>\n'
    )


def _shape(series: Series, x: np.vectorize, y: np.vectorize) -> str:
    def path(xs: np.ndarray, ys: np.ndarray) -> str:
        known = np.isfinite(ys)
        return "M" + "L".join(
            f"{a:.1f} {b:.1f}" for a, b in zip(x(xs[known]), y(ys[known]), strict=True)
        )

    paint = colour("grey" if series.style.colour == "ink" else series.style.colour, dark=False)
    look = f'fill="none" stroke="{paint}" stroke-width='
    match series.kind, series.low, series.high:
        case "band", np.ndarray() as low, np.ndarray() as high:
            outline = path(np.r_[series.x, series.x[::-1]], np.r_[high, low[::-1]])
            return f'<path d="{outline}" fill="{paint}" opacity="0.25"/>'
        case "spans", np.ndarray() as low, np.ndarray() as high:
            rows = zip(x(low), x(high), y(series.y), strict=True)
            return (
                f'<path d="{"".join(f"M{a:.1f} {h:.1f}H{b:.1f}" for a, b, h in rows)}"'
                f' {look}"2.2"/>'
            )
        case "bars", _, _:
            width = 0.75 * abs(float(x(series.x[1]) - x(series.x[0])))
            bars = "".join(
                f"M{a:.1f} {HEIGHT}V{b:.1f}" for a, b in zip(x(series.x), y(series.y), strict=True)
            )
            return f'<path d="{bars}" {look}"{width:.1f}"/>'
        case "line", _, _ if np.isfinite(series.y).any():
            dash = " ".join(f"{2 * length:g}" for length in DASHES[series.style.dash]) or "none"
            return f'<path d="{path(series.x, series.y)}" {look}"2.2" stroke-dasharray="{dash}"/>'
    return ""


def main() -> None:
    for entry in CATALOGUE:
        lesson = entry.lesson()
        view, panel = CHOICES.get(entry.address, (lesson.views[0].key, 0))
        if chart := first_chart(lesson.run(view=view)):
            (FOLDER / f"{entry.address}.svg").write_text(thumbnail(chart.panels[panel]))


if __name__ == "__main__":
    main()
