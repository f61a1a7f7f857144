"""Each kind of block on the page."""

import zlib
from collections.abc import Sequence
from contextlib import nullcontext
from functools import partial
from itertools import groupby
from typing import Any, Literal

import plotly.graph_objects as go
import streamlit as st
from plotly.io.json import to_json_plotly

from qcore.charts.blocks import Action, Block, Button, Download, Field, Link, Remark, Table, Tiles
from qcore.charts.canvas import Canvas
from qcore.charts.chart import Chart
from qcore.charts.exports import description
from qcore.charts.formatting import as_text
from qcore.charts.render import specification
from qcore.lessons.open_view import link
from qcore.pages.catalogue import lesson_at
from qcore.ui.markup import table_html, text_html, tiles_html
from qcore.ui.navigation import base_address
from qcore.ui.redrawing import press
from qcore.ui.state import PageState
from qcore.ui.widgets import show_control

# Share saves better pictures than Plotly's own button, and Plotly's tips would cover Share.
_TOOLBAR = {"displayModeBar": False, "showTips": False}


class _Ready(go.Figure):  # type: ignore[misc]
    """A finished specification in the guise of a figure, which is all that Streamlit asks for.

    A real figure would validate and copy it, at a third of the cost of the whole rerun. The tests
    validate every specification instead.
    """

    def __init__(self, parts: dict[str, Any]) -> None:
        # The revision tells the browser whether it has drawn this figure already.
        del parts["layout"]["template"]
        parts["layout"]["datarevision"] = zlib.crc32(to_json_plotly(parts).encode())
        self._parts = parts

    def to_dict(self) -> dict[str, Any]:
        return self._parts


def show_blocks(blocks: Sequence[Block], canvas: Canvas, state: PageState, points: bool) -> None:
    """``points`` adds the sentence under each figure and table."""
    for in_row, group in groupby(enumerate(blocks), lambda pair: isinstance(pair[1], Action)):
        with st.container(horizontal=True, gap="xsmall") if in_row else nullcontext():
            for index, block in group:
                _show_block(block, f"block{index}", canvas, state)
                if points and isinstance(block, Chart | Table) and block.point:
                    st.markdown(block.point)


def _show_block(block: Block, key: str, canvas: Canvas, state: PageState) -> None:
    match block:
        case Chart():
            words = description(block)
            figure = _Ready(specification(block, canvas))
            st.plotly_chart(figure, theme=None, key=key, config=_TOOLBAR, alt=words)
        case Table():
            st.html(_table(block))
        case Tiles():
            st.html(tiles_html(block.figures))
        case Remark(kind="plain"):
            st.markdown(block.text)
        case Remark():
            {"note": st.info, "warning": st.warning, "success": st.success}[block.kind](block.text)
        case Field():
            show_control(state.lesson.parameters[block.key], state)
            if block.key in state.rejected:
                st.warning(as_text(state.rejected[block.key][1]))
        case Button():
            act = partial(press, state, block.settings)
            kind: Literal["primary", "secondary"] = "primary" if block.primary else "secondary"
            st.button(block.label, key=f"button.{block.label}", type=kind, on_click=act)
        case Link():
            lesson = lesson_at(block.page)
            st.link_button(
                block.label, link(base_address(), lesson, lesson.settle(**block.settings))
            )
        case Download():
            make = partial(block.make, base_address())
            st.download_button(
                block.label, make, block.name, block.mime, key=key, on_click="ignore"
            )


def _table(table: Table) -> str:
    return (
        f'<p class="qs-heading">{text_html(table.title)}</p>'
        f'<p class="qs-subheading">{text_html(table.subtitle)}</p>'
        '<div class="qs-scroll" tabindex="0">'
        f"{table_html(table.headers, table.cells, table.numeric, table.verbatim)}</div>"
    )
