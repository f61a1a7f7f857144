"""The open view on the page: places for the browser code, between the native blocks."""

import re
from collections.abc import Sequence
from contextlib import nullcontext
from functools import partial
from itertools import groupby
from typing import Literal

import streamlit as st

from qcore.charts.blocks import Action, Block, Button, Download, Field, Form, Link, Menu, Remark
from qcore.charts.canvas import canvas_named
from qcore.charts.chart import Chart
from qcore.charts.exports import picture
from qcore.charts.formatting import as_text
from qcore.lessons.content import encode, parts, runs
from qcore.lessons.open_view import file_name, link
from qcore.ui.loading import load
from qcore.ui.navigation import base_address
from qcore.ui.scripts import run_script
from qcore.ui.stage import stamp
from qcore.ui.state import PageState
from qcore.ui.widgets import show_control


def show_blocks(blocks: Sequence[Block], screen: str, state: PageState, points: bool) -> None:
    """Draw a view's blocks. ``points`` adds the sentence under each figure and table."""
    name, canvas = f"{state.lesson.address} {state.values['view']}", canvas_named(screen)
    view = stamp(state, screen) | {"name": name, "parts": parts(blocks, canvas, points)}
    if state.wants_pictures:
        charts = enumerate(block for block in blocks if isinstance(block, Chart))
        pictures = [picture(chart, file_name(state.lesson, state.values, i)) for i, chart in charts]
        view |= {"heard": state.heard, "pictures": pictures}
    for part, (_, native) in enumerate(runs(blocks)):
        # The first place carries the items of all, so that they change together.
        data = {"part": part, "view": None if part else encode(view).decode()}
        run_script("place", key=f"part{part}", data=data)
        for in_row, group in groupby(native, lambda block: isinstance(block, Action)):
            with st.container(horizontal=True, gap="xsmall") if in_row else nullcontext():
                for block in group:
                    _show_native(block, state)


def _show_native(block: Block, state: PageState) -> None:
    match block:
        case Remark(kind="plain" | "reading"):
            st.markdown(block.text)
        case Remark():
            {"note": st.info, "warning": st.warning, "success": st.success}[block.kind](block.text)
        case Field():
            show_control(state.lesson.parameters[block.key], state)
            if block.key in state.rejected:
                st.warning(as_text(state.rejected[block.key][1]))
        case Form():
            _show_form(block, state)
        case Button():
            act = partial(state.update, block.settings)
            kind: Literal["primary", "secondary"] = "primary" if block.primary else "secondary"
            st.button(block.label, key=f"button.{block.label}", type=kind, on_click=act)
        case Link():
            lesson = load(block.page)
            st.link_button(
                block.label, link(base_address(), lesson, lesson.settle(**block.settings))
            )
        case Download():
            make, key = partial(block.make, base_address()), f"download.{block.label}"
            st.download_button(
                block.label, make, block.name, block.mime, key=key, on_click="ignore"
            )


def _show_form(form: Form, state: PageState) -> None:
    """Draw a row of widgets for each row. Their labels are hidden, since the headers say them."""
    key = "form-" + re.sub(r"\W", "", form.title)
    with (
        st.expander(form.title) if form.folded else nullcontext(),
        st.container(gap="xsmall", key=key),
    ):
        if not form.folded:
            st.markdown(f"**{form.title}**")
        for at, row in enumerate([form.headers, *form.rows]):
            places = st.columns(
                [3, 5, 4][: len(row)], gap="small", vertical_alignment="center", wrap=False
            )
            for place, cell in zip(places, row, strict=True):
                with place:
                    if isinstance(cell, Field):
                        show_control(state.lesson.parameters[cell.key], state, labelled=False)
                    elif isinstance(cell, Menu):
                        _show_menu(cell, state)
                    else:
                        (st.markdown if at else st.caption)(as_text(cell))


def _show_menu(menu: Menu, state: PageState) -> None:
    key = state.widget_key(f"_menu.{menu.label}")
    st.session_state[key] = menu.value
    st.selectbox(
        as_text(menu.label),
        menu.options,
        format_func=menu.options.__getitem__,
        key=key,
        on_change=lambda: state.update(menu.settings(st.session_state[key])),
        label_visibility="collapsed",
    )
