"""Charts, tables and remarks on the page."""

import re
from collections.abc import Sequence
from html import escape
from numbers import Real

import pandas as pd
import streamlit as st

from qcore.figures.blocks import Block, Remark, Table, Tiles
from qcore.figures.canvas import Canvas
from qcore.figures.chart import Chart
from qcore.figures.render import render
from qcore.figures.words import num

_TOOLBAR = {"displayModeBar": False}


def as_text(text: str) -> str:
    """Markdown that shows ``text`` as it is, whoever wrote it.

    A word joiner follows each mark that Streamlit would still turn into a link or an emoji.
    """
    escaped = re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(text.split()))
    return re.sub(r"(\\[:@]|www)(?=\S)", "\\1\N{WORD JOINER}", escaped, flags=re.IGNORECASE)


def show_blocks(blocks: Sequence[Block], canvas: Canvas) -> None:
    for index, block in enumerate(blocks):
        match block:
            case Chart():
                figure = render(block, canvas)
                key = f"chart{index}"
                st.plotly_chart(figure, theme=None, key=key, config=_TOOLBAR, alt=block.title)
            case Table():
                st.html(_table(block))
            case Tiles():
                st.html(_tiles(block))
            case Remark(kind="warning"):
                st.warning(block.text)
            case Remark(kind="note"):
                st.info(block.text)
            case Remark():
                st.markdown(block.text)
        if isinstance(block, Chart | Table) and block.point:
            st.markdown(block.point)


def _html(text: str) -> str:
    return re.sub(r"&lt;sub&gt;(\w+)&lt;/sub&gt;", r"<sub>\1</sub>", escape(text))


def _tiles(tiles: Tiles) -> str:
    pairs = tiles.figures.items()
    cells = "".join(f"<div><dt>{_html(k)}</dt><dd>{_html(v)}</dd></div>" for k, v in pairs)
    return f'<dl class="qs-tiles">{cells}</dl>'


def _table(table: Table) -> str:
    frame = table.frame
    aligns = [' class="number"' if _is_numeric(frame[name]) else "" for name in frame.columns]
    head = "".join(
        f'<th scope="col"{align}>{_html(str(name))}</th>'
        for name, align in zip(frame.columns, aligns, strict=True)
    )
    rows = "".join(
        "<tr>"
        + "".join(
            f"<td{align}>{_html(_cell(value, table.digits))}</td>"
            for value, align in zip(row, aligns, strict=True)
        )
        + "</tr>"
        for row in frame.itertuples(index=False)
    )
    return (
        f'<p class="qs-heading">{_html(table.title)}</p>'
        f'<p class="qs-subheading">{_html(table.subtitle)}</p>'
        f'<div class="qs-scroll" tabindex="0"><table class="qs-table"><thead><tr>{head}</tr>'
        f"</thead><tbody>{rows}</tbody></table></div>"
    )


def _is_numeric(column: pd.Series) -> bool:
    """Numbers, or text that starts like them."""
    return bool(column.dropna().head(20).astype(str).str.match(r"[-+−–.<]?(\d|$)").all())


def _cell(value: object, digits: int) -> str:
    if isinstance(value, Real) and not isinstance(value, bool):
        return num(float(value), digits)
    return "–" if value is None else str(value)
