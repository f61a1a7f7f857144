"""The Share panel: every figure and table as files, and the view as a link."""

import base64
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import streamlit as st

from qcore.charts import exports
from qcore.charts.blocks import Block, Table
from qcore.charts.chart import Chart
from qcore.charts.formatting import as_text, plain_text
from qcore.charts.hiding import without_hidden
from qcore.errors import QueueError
from qcore.export.pdf import pdf_of
from qcore.export.qr import qr_code, reach_note
from qcore.lessons.content import encode
from qcore.lessons.open_view import embed_code, file_name, link, snippet
from qcore.lessons.uploads import File
from qcore.ui.exporting import show_export
from qcore.ui.loading import load
from qcore.ui.navigation import base_address
from qcore.ui.scripts import run_script
from qcore.ui.state import PageState

_SIZES = {"slide": "Slide", "one_column": "One column", "two_columns": "Two columns"}


def show_sharing(state: PageState, blocks: Sequence[Block], dark: bool) -> None:
    """Draw the Share panel: one narrow column, which the style sheet keeps off the figure."""
    _link(state)
    charts = [without_hidden(block) for block in blocks if isinstance(block, Chart)]
    size = "slide"
    if charts:
        size = st.radio(
            "Figure size",
            _SIZES,
            format_func=_SIZES.__getitem__,
            horizontal=True,
            key="figure_size",
            persist_state="session",
        )
        dark = dark and size == "slide" and not st.toggle("White background", True, key="white")
    for index, chart in enumerate(charts):
        with st.container(key=f"shared-figure{index}"):
            _chart_files(state, chart, index, dark, size)
    if blocks:
        with st.container(key="shared-view"):
            show_export(state, blocks)
    for index, table in enumerate(block for block in blocks if isinstance(block, Table)):
        with st.container(key=f"shared-table{index}"):
            name = file_name(state.lesson, state.values, index, table=True)
            _table_files(table, name, f"table{index}")
    _model(state)


def _heading(block: Chart | Table) -> None:
    st.markdown(f"**{as_text(plain_text(block.title))}**")


def _file(label: str, name: str, make: Callable[[], str | bytes], owner: str) -> None:
    mime = "text/csv" if name.endswith(".csv") else "text/plain"
    st.download_button(label, make, name, mime, key=f"{owner}.{label}", on_click="ignore")


def _chart_files(state: PageState, chart: Chart, index: int, dark: bool, size: str) -> None:
    _heading(chart)
    name, owner = file_name(state.lesson, state.values, index), f"figure{index}"
    code = snippet(state.lesson, state.values, index, size)
    _pictures(exports.picture(chart, name, dark, size), owner, index)
    if size != "slide":
        caption = exports.caption(chart)
        st.caption(as_text(caption))
        run_script("copy", key=f"caption{index}", data={"label": "Copy caption", "text": caption})
    with st.container(horizontal=True, gap="xsmall"):
        _file("CSV", f"{name}.csv", lambda: exports.csv(exports.chart_data(chart)), owner)
        _file("Python", f"{name}.py", lambda: code, owner)
    st.expander("The Python that redraws it", type="compact").code(code)
    # A frame would show other data than the visitor's own, and cannot take an upload.
    if not any(control.private for control in state.lesson.shown(state.values)):
        frame = embed_code(base_address(), state.lesson, state.values, chart, index)
        with st.expander("Embed it in your own page", type="compact"):
            run_script("copy", key=f"embed{index}", data={"label": "Copy the HTML", "text": frame})
            st.code(frame, language=None)
            st.caption("The figure and its sliders work there for as long as this server runs.")


def _pictures(picture: dict[str, Any], key: str, index: int) -> None:
    """Draw the buttons for a picture. For a PDF the browser sends its SVG, and saves the answer."""

    def convert() -> None:
        asked = st.session_state[key].get("svg")
        if isinstance(asked, dict):
            try:
                made = {"content": base64.b64encode(pdf_of(str(asked.get("text")))).decode()}
            except QueueError as refusal:
                made = {"refusal": str(refusal)}
            st.session_state[f"_pdf.{key}"] = made | {"serial": asked.get("serial")}

    data = {"picture": encode(picture).decode(), "index": index}
    data["pdf"] = st.session_state.pop(f"_pdf.{key}", None)
    run_script("pictures", key=key, data=data, on_svg_change=convert)


def _table_files(table: Table, name: str, owner: str) -> None:
    _heading(table)
    with st.container(horizontal=True, gap="xsmall"):
        _file("CSV", f"{name}.csv", partial(exports.csv, table), owner)
        _file("LaTeX", f"{name}.tex", partial(exports.latex_table, table), owner)


def _model(state: PageState) -> None:
    try:
        code = state.lesson.python(state.values) if state.lesson.python else ""
    except QueueError:  # the page already says what is wrong
        return
    if code:
        with st.container(key="shared-model"):
            st.markdown("**The model in Python**")
            _file("Python", f"{state.lesson.address}_model.py", lambda: code, "model")
            st.expander("The Python that builds it", type="compact").code(code)


def _link(state: PageState) -> None:
    lesson, values = state.lesson, state.values
    has_data = any(isinstance(values[control.key], File) for control in lesson.shown(values))
    if other := lesson.link_for_data(values) if has_data else None:
        lesson = load(other.page)
        values = lesson.settle(**other.settings)
    address = link(base_address(), lesson, values)
    picture = qr_code(address)
    with st.container(horizontal=True, gap="xsmall", key="link"):
        with st.container():
            run_script("copy", key="copy", data={"label": "Copy link", "text": address})
            st.code(address, language=None)
        if picture:
            run_script("qr", key="qr", data={"source": picture}, width=96)
    if not picture:
        st.caption("This link is too long for a QR code.")
    if has_data:
        st.caption(
            "The link carries settings and fitted parameters, never your data."
            if other
            else "The link carries your settings, but not your file or what came of it. It opens "
            "on the example."
        )
    if note := reach_note(address):
        st.caption(note)
