"""A lecture as one HTML file, whose sliders work with no server and no network."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from html import escape
from typing import Any

from qcore._util.progress import Progress
from qcore.errors import InvalidInputError
from qcore.export.offline import typeset
from qcore.export.offline.document import POLICY, packed_plotly
from qcore.export.offline.frames import precompute
from qcore.export.qr import qr_code
from qcore.lectures.reading import Lecture
from qcore.lectures.slides import shown
from qcore.lessons.content import encode
from qcore.web import bundle

SECONDS, SECONDS_A_SLIDE = 26.0, 4.0  # of CPU time for the sliders' grids
GRIDS, LARGEST_GRID = 10_500_000, 1_500_000  # characters. Plotly and the fonts take 3 MB more.
STYLES = ("stage.css", "lecture/deck.css")

# Takes the function that hears how far one slide is, and gives that slide's ``Progress``.
Pace = Callable[[Progress], AbstractContextManager[Progress]]


def lecture_file(
    lecture: Lecture,
    progress: Progress = lambda share: None,
    dashboard: str = "",
    seconds: float = SECONDS,
    pace: Pace = nullcontext,
) -> str:
    """Export a lecture. Its QR codes and links lead to the ``dashboard``, if one is given."""
    if not lecture.slides:
        raise InvalidInputError("This lecture has no slides. Start each with a line like ## Title.")
    figures = {i: slide.figure for i, slide in enumerate(lecture.slides) if slide.figure}
    packs: dict[int, str] = {}
    formulas = False
    for done, (index, figure) in enumerate(figures.items()):
        room = (GRIDS - sum(map(len, packs.values()))) // (len(figures) - done)
        time, size = min(seconds / len(figures), SECONDS_A_SLIDE), min(room, LARGEST_GRID)
        with pace(partial(_overall, progress, done, len(figures))) as watch:
            frames = precompute(figure.lesson, figure.values, None, time, size, watch, slide=True)
        packs[index], formulas = frames.packed, formulas or frames.has_formulas
    links = {str(i): f"{dashboard}/{figures[i].link()}" for i in figures if dashboard}
    codes = {i: {"address": link, "picture": qr_code(link)} for i, link in links.items()}
    formulas |= typeset.TAG.encode() in encode(shown(lecture))
    head = [
        POLICY,
        f"<style>{typeset.typeface_style()}{bundle.text(*STYLES)}</style>",
        f"<style>{typeset.style()}</style><script>{typeset.script()}</script>" if formulas else "",
    ]
    scripts = [
        f'<script type="text/plain" id="packed-plotly">{packed_plotly()}</script>',
        f"<script>{bundle.script('lecture/file.js')}</script>",
    ]
    return lecture_page(lecture, packs, {"dashboard": dashboard, "codes": codes}, head, scripts)


def lecture_page(
    lecture: Lecture,
    packs: Mapping[int, str],
    facts: Mapping[str, Any],
    head: Sequence[str],
    scripts: Sequence[str] = (),
) -> str:
    """Write the page that ``web/lecture/file.js`` plays. ``packs`` has the frames by slide."""
    data = encode({**shown(lecture), **facts}).decode().replace("<", "\\u003c")
    lines = [
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(lecture.title or 'Lecture')}</title>",
        *head,
        "</head><body>",
        "<p>Loading… If this stays, save the file and open it in a recent browser.</p>",
        f'<script type="application/json" id="lecture">{data}</script>',
        *(f'<script type="text/plain" id="frames-{i}">{p}</script>' for i, p in packs.items()),
        *scripts,
        "</body></html>\n",
    ]
    return "\n".join(lines)


def _overall(progress: Progress, done: int, count: int, share: float) -> None:
    progress((done + share) / count)
