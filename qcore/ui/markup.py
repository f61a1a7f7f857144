"""Tables and tiles as HTML. Their text stays text, except for subscripts."""

import re
from collections.abc import Iterable, Mapping, Sequence
from html import escape


def text_html(text: str) -> str:
    return re.sub(r"&lt;sub&gt;(\w+)&lt;/sub&gt;", r"<sub>\1</sub>", escape(text))


def tiles_html(figures: Mapping[str, str]) -> str:
    cells = (
        f"<div><dt>{text_html(k)}</dt><dd>{text_html(v)}</dd></div>" for k, v in figures.items()
    )
    return f'<dl class="qs-tiles">{"".join(cells)}</dl>'


def table_html(
    headers: Sequence[str], rows: Iterable[Sequence[str]], numeric: Sequence[bool]
) -> str:
    aligns = [' class="number"' if right else "" for right in numeric]

    def row(tag: str, cells: Sequence[str]) -> str:
        pairs = zip(cells, aligns, strict=True)
        return "".join(["<tr>", *(f"<{tag}{a}>{text_html(c)}</{tag}>" for c, a in pairs), "</tr>"])

    body = "".join(row("td", cells) for cells in rows)
    return (
        f'<table class="qs-table"><thead>{row("th", headers)}</thead><tbody>{body}</tbody></table>'
    )
