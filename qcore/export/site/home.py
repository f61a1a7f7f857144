"""The site's home page: the gallery in course order, and the glossary."""

from collections.abc import Sequence
from html import escape

from qcore.export.site.frame import limits_html
from qcore.lessons.markup import table_html
from qcore.pages.catalogue import Entry
from qcore.pages.shared.glossary import GLOSSARY
from qcore.web.bundle import picture

# Where the catalogue promises what needs a server.
_BLURBS = {
    "calculator": "The waits and lengths of some typical queues, with a diagram and the working.",
    "your_data": "Follow an example log of a queue to a fitted model, and try out changes.",
    "exercises": "Problems on every topic, with worked solutions and new numbers to try.",
}
_ONLY_THERE = (
    "use any value, and describe your own queue or network;",
    "upload your own log or call volumes, and run your own simulations;",
    "have your answers marked, and make exercise sheets for a class;",
    "pin a curve to compare with, present a figure, and download its data.",
)


def home_body(entries: Sequence[Entry]) -> str:
    cards = "".join(
        f'<a class="card" href="{entry.address}.html">'
        f'<img alt="" src="{picture(f"gallery/{entry.address}.svg")}">'
        f"<strong>{number}. {escape(entry.title)}</strong>"
        f"<span>{escape(_BLURBS.get(entry.address, entry.blurb))}</span></a>"
        for number, entry in enumerate(entries, 1)
    )
    first = entries[0]
    here = "This site needs no server: its figures were computed in advance, for a grid of values."
    return (
        "<h1>Queuescope</h1><p>Queueing theory with every approximation beside the exact answer."
        "<br>Move a slider and see where a formula holds and where it breaks.</p>"
        f'<p><a class="button primary" href="{first.address}.html">'
        f"Start here: {escape(first.title)}</a></p>"
        f'<div id="gallery">{cards}</div>{limits_html(here, _ONLY_THERE)}'
        '<h2 id="glossary">Glossary</h2><div class="wide">'
        f"{table_html(['Symbol', 'Name', 'Meaning'], GLOSSARY, [False] * 3)}</div>"
    )
