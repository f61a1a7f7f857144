"""The home page as HTML, for the dashboard and the static site: the gallery and the glossary."""

from collections.abc import Mapping, Sequence
from html import escape
from itertools import groupby

from qcore.lessons.markup import table_html
from qcore.pages.catalogue import START, STUDIES, Entry
from qcore.pages.shared.glossary import GLOSSARY
from qcore.web import bundle

_HEADINGS = {STUDIES: "The five studies", "Course": "A first course"}


def gallery_html(entries: Sequence[Entry], href: str, blurbs: Mapping[str, str]) -> str:
    """Write a card for each page. ``href`` has {} for the address, and ``blurbs`` replace its own.

    The style comes with the cards, so they are never seen without it.
    """

    def card(entry: Entry) -> str:
        picture = bundle.picture(f"gallery/{entry.address}.svg")
        return (
            f'<a class="qs-card" data-page href="{href.format(entry.address)}">'
            f'<img alt="" src="{picture}"><strong>{escape(entry.title)}</strong>'
            f"<span>{escape(blurbs.get(entry.address, entry.blurb))}</span></a>"
        )

    groups = ""
    for section, own in groupby(entries, lambda entry: entry.section):
        cards = list(map(card, own))
        heading = _HEADINGS.get(section, section)
        heading = section if section == STUDIES and len(cards) < 5 else heading
        groups += f'<h2>{escape(heading)}</h2><div class="qs-cards">{"".join(cards)}</div>'
    first = next((entry for entry in entries if entry.address == START), entries[0])
    return (
        f'<div id="gallery"><style>{bundle.text("home.css")}</style>'
        "<header><div><h1>Queuescope</h1>"
        "<p>Queueing theory with every approximation beside the exact answer. "
        "Move a slider and see where a formula holds and where it breaks.</p></div>"
        f'<a class="qs-start" data-page href="{href.format(first.address)}">'
        f"Start here: {escape(first.title)}</a></header>{groups}</div>"
    )


def glossary_html() -> str:
    return table_html(["Symbol", "Name", "Meaning"], GLOSSARY, [False] * 3)
