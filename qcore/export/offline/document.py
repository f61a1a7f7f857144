"""One HTML file in which a view keeps its sliders, with no server and no network."""

import base64
import gzip
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from html import escape

from qcore._util.progress import Progress
from qcore.errors import TooLargeError
from qcore.export.offline import typeset
from qcore.export.offline.frames import precompute
from qcore.lessons.controls import Values
from qcore.lessons.lesson import Lesson
from qcore.web import bundle

LARGEST = 9_900_000  # bytes: mail and learning platforms often stop at 10 MB
SECONDS = 10.0

# The policy forbids every request, so the file is the same with the network and without it.
POLICY = """<meta http-equiv="Content-Security-Policy" content="default-src 'none'; \
script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:; font-src data:">"""
_PAGE = """<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
{policy}
<title>{title}</title>
<style>{style}</style>
{formulas}
</head>
<body>
<main class="qs-copy">
<header><h1>{question}</h1>{summary}</header>
<div id="view">Loading… If this stays, save the file and open it in a recent browser.</div>
<footer>{source}<p>Made with Queuescope, from the tab “{tab}”.</p></footer>
</main>
<script type="text/plain" id="packed-plotly">{plotly}</script>
<script type="text/plain" id="packed-frames">{frames}</script>
<script>{script}</script>
</body>
</html>
"""


@dataclass(frozen=True)
class Document:
    """The file, and the values that each of its sliders can take."""

    content: bytes
    stops: dict[str, list[float]]


def document(
    lesson: Lesson,
    values: Values,
    keys: Sequence[str] | None = None,
    seconds: float = SECONDS,
    progress: Progress = lambda share: None,
) -> Document:
    """Export the open view with the sliders ``keys``, or its main ones, in under 10 MB."""
    tab = escape(lesson.view(values).label)
    parts = {
        "title": f"{escape(lesson.question)} {tab}",
        "question": escape(lesson.question),
        "summary": typeset.rich_html(lesson.summary),
        "source": typeset.rich_html(lesson.source),
        "tab": tab,
        "policy": POLICY,
        "style": typeset.typeface_style() + bundle.text("stage.css", "offline.css"),
        "script": bundle.script("offline/document.js"),
        "plotly": packed_plotly(),
    }
    formulas = f"<style>{typeset.style()}</style><script>{typeset.script()}</script>"
    room = LARGEST - len(_PAGE.format(**parts, formulas=formulas, frames="").encode())
    frames = precompute(lesson, values, keys, seconds, room, progress)
    if len(frames.packed) > room:
        raise TooLargeError(
            "This view does not fit in 10 MB, even with no slider. Choose a smaller case, or save "
            "its figure as a picture."
        )
    if not frames.has_formulas and typeset.TAG not in parts["summary"] + parts["source"]:
        formulas = ""
    page = _PAGE.format(**parts, formulas=formulas, frames=frames.packed)
    return Document(page.encode(), frames.stops)


@cache
def packed_plotly() -> str:
    """Return Plotly's browser library, gzipped and in base64."""
    return base64.b64encode(gzip.compress(bundle.plotly(), 6, mtime=0)).decode()
