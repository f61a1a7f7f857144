"""The site's home page: the gallery and the glossary."""

from collections.abc import Sequence

from qcore.export.site.frame import limits_html
from qcore.pages.catalogue import Entry
from qcore.pages.home import gallery_html, glossary_html

# Where the catalogue promises what needs a server.
_BLURBS = {
    "calculator": "The waits and lengths of some typical queues, with a diagram and the working.",
    "your_data": "Follow an example log of a queue to a fitted model, and try out changes.",
    "lectures": "Twelve lectures for a term, with working sliders.",
    "exercises": "Problems on every topic, with worked solutions and new numbers to try.",
}
_ONLY_THERE = (
    "use any value, and describe your own queue or network;",
    "upload your own log or call volumes, and run your own simulations;",
    "have your answers marked, and make exercise sheets for a class;",
    "pin a curve to compare with, present a figure, and download its data.",
)


def home_body(entries: Sequence[Entry]) -> str:
    here = "This site needs no server: its figures were computed in advance, for a grid of values."
    return (
        f"{gallery_html(entries, '{}.html', _BLURBS)}{limits_html(here, _ONLY_THERE)}"
        f'<h2 id="glossary">Glossary</h2><div class="wide">{glossary_html()}</div>'
    )
