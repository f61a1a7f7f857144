"""What every page of the site has: its head, the menu, and the way to the next lesson."""

import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from html import escape
from itertools import groupby

from qcore import __version__
from qcore.pages.catalogue import Entry
from qcore.web.bundle import picture


def limits_html(here: str, only_there: Sequence[str]) -> str:
    """Write the box on what this page does and only the dashboard does, from plain text."""
    points = "".join(f"<li>{escape(point)}</li>" for point in only_there)
    return (
        '<aside id="limits"><h2>What only the full dashboard can do</h2>'
        f"<p>{escape(here)} In the full dashboard you can also:</p><ul>{points}</ul>"
        "<p>Ask your lecturer for its address, or start it with the command "
        "<code>queuescope</code> where Queuescope is installed.</p></aside>"
    )


@dataclass(frozen=True)
class Frame:
    """The site's lessons, and the files that its pages load."""

    entries: Sequence[Entry]
    files: Mapping[str, bytes]

    def address(self, name: str) -> str:
        """A file's URL with its checksum, so that no browser mixes two versions of the site."""
        return f"{name}?v={zlib.crc32(self.files[name]):x}"

    def assets(self, styles: Sequence[str], scripts: Sequence[str]) -> list[str]:
        """Write the tags that load these style sheets and scripts."""
        return [
            *(f'<link rel="stylesheet" href="{self.address(f"assets/{n}.css")}">' for n in styles),
            *(f'<script defer src="{self.address(f"assets/{n}.js")}"></script>' for n in scripts),
        ]

    def page(self, entry: Entry | None, body: str, figures: bool) -> bytes:
        """Wrap ``body`` as a lesson's HTML page, or with no ``entry`` as the home page."""
        styles = ["site", *(["formulas"] if entry else [])]
        scripts = [*styles, *(["plotly", "lesson"] if figures else [])]
        head = [
            f"<title>{f'{escape(entry.title)} · ' if entry else ''}Queuescope</title>",
            f'<meta name="generator" content="Queuescope {__version__}">',
            f'<link rel="icon" href="{picture("icon.svg")}">',
            *self.assets(styles, scripts),
        ]
        lines = [
            '<!doctype html>\n<html lang="en-GB"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            *head,
            f"</head><body>{self._menu(entry)}<main>",
            body,
            f"{self._neighbours(entry) if entry else ''}</main></body></html>\n",
        ]
        return "\n".join(lines).encode()

    def _menu(self, current: Entry | None) -> str:
        def link(entry: Entry) -> str:
            here = ' aria-current="page"' if entry == current else ""
            return f'<a href="{entry.address}.html"{here}>{escape(entry.title)}</a>'

        sections = "".join(
            f"<details><summary>{section}</summary><div>{''.join(map(link, own))}</div></details>"
            for section, own in groupby(self.entries, lambda entry: entry.section)
        )
        home = '<a href="index.html">Queuescope</a>'
        search = self.address("assets/search.js")
        return f'<nav id="menu" aria-label="Lessons" data-index="{search}">{home}{sections}</nav>'

    def _neighbours(self, entry: Entry) -> str:
        place = self.entries.index(entry)
        links = "".join(
            f'<a rel="{rel}" href="{other.address}.html">{word}: {escape(other.title)}</a>'
            for rel, word, at in (("prev", "Previous", place - 1), ("next", "Next", place + 1))
            if 0 <= at < len(self.entries) and (other := self.entries[at])
        )
        return f"<footer>{links}</footer>"
