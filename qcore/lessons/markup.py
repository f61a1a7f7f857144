"""Sentences, tables and tiles as HTML. All markup but ``<sub>`` is escaped."""

import re
from collections.abc import Iterable, Mapping, Sequence
from html import escape

from markdown_it import MarkdownIt

_MARKDOWN = MarkdownIt("commonmark", {"html": False}).disable("image")


def markdown_html(text: str) -> str:
    html: str = _MARKDOWN.render(text)
    return html


def text_html(text: str) -> str:
    return re.sub(r"&lt;sub&gt;(\w+)&lt;/sub&gt;", r"<sub>\1</sub>", escape(text))


def tiles_html(figures: Mapping[str, str]) -> str:
    cells = (
        f"<div><dt>{text_html(k)}</dt><dd>{text_html(v)}</dd></div>" for k, v in figures.items()
    )
    return f'<dl class="qs-tiles">{"".join(cells)}</dl>'


def table_html(
    headers: Sequence[str],
    rows: Iterable[Sequence[str]],
    numeric: Sequence[bool],
    verbatim: Sequence[bool] = (),
    folded_after: int | None = None,
) -> str:
    aligns = [' class="number"' if right else "" for right in numeric]

    writers = [escape if as_it_is else text_html for as_it_is in verbatim or [False] * len(headers)]

    def row(tag: str, cells: Sequence[str]) -> str:
        columns = zip(cells, aligns, writers, strict=True)
        return f"<tr>{''.join(f'<{tag}{a}>{write(c)}</{tag}>' for c, a, write in columns)}</tr>"

    lines = [row("td", cells) for cells in rows]
    first = lines[:folded_after]
    body, switch = f"<tbody>{''.join(first)}</tbody>", ""
    if rest := lines[len(first) :]:
        body += f'<tbody class="qs-folded">{"".join(rest)}</tbody>'
        switch = f'<label class="qs-unfold"><input type="checkbox"> Show all {len(lines)}</label>'
    return f'<table class="qs-table"><thead>{row("th", headers)}</thead>{body}</table>{switch}'
