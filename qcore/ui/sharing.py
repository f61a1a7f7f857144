"""The Share panel: every figure and table as files, and the view as a link."""

import io
import ipaddress
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from urllib.parse import urlsplit

import plotly.io
import streamlit as st

from qcore.charts import exports
from qcore.charts.blocks import Block, Table
from qcore.charts.canvas import SLIDE
from qcore.charts.chart import Chart
from qcore.charts.formatting import as_text, plain_text
from qcore.charts.hiding import without_hidden
from qcore.charts.render import specification
from qcore.errors import QueueError
from qcore.lessons.open_view import link, snippet
from qcore.lessons.uploads import File
from qcore.ui.loading import load
from qcore.ui.navigation import base_address
from qcore.ui.scripts import run_script
from qcore.ui.state import PageState


def show_sharing(state: PageState, blocks: Sequence[Block], dark: bool) -> None:
    files, address = st.columns([3, 2], gap="medium")
    with files:
        charts = [without_hidden(block) for block in blocks if isinstance(block, Chart)]
        if dark and charts:
            dark = not st.toggle("White background", value=True, key="white")
        for index, chart in enumerate(charts):
            _chart_files(state, chart, index, dark)
        for index, table in enumerate(block for block in blocks if isinstance(block, Table)):
            _heading(table)
            with st.container(horizontal=True, gap="xsmall"):
                name = exports.file_name(table)
                _file("CSV", f"{name}.csv", partial(exports.csv, table), f"table{index}")
                _file("LaTeX", f"{name}.tex", partial(exports.latex_table, table), f"table{index}")
        _model(state)
    with address:
        _link(state)


def _heading(block: Chart | Table) -> None:
    st.markdown(f"**{as_text(plain_text(block.title))}**")


def _file(label: str, name: str, make: Callable[[], str | bytes], owner: str) -> None:
    kinds = {"csv": "text/csv", "html": "text/html"}
    mime = kinds.get(name.rpartition(".")[2], "text/plain")
    st.download_button(label, make, name, mime, key=f"{owner}.{label}", on_click="ignore")


def _chart_files(state: PageState, chart: Chart, index: int, dark: bool) -> None:
    _heading(chart)
    name, owner = exports.file_name(chart), f"figure{index}"
    code = snippet(state.lesson, state.values, index)
    still = specification(chart, replace(SLIDE, dark=dark))
    data = {
        "figure": plotly.io.json.to_json_plotly(still),
        "name": name,
        "width": SLIDE.width,
        "height": SLIDE.height,
    }
    with st.container(horizontal=True, gap="xsmall"):
        run_script("pictures", key=owner, data=data, width="content")
        _file("HTML", f"{name}.html", partial(exports.html, chart, dark), owner)
        _file("CSV", f"{name}.csv", lambda: exports.csv(exports.chart_data(chart)), owner)
        _file("Python", f"{name}.py", lambda: code, owner)
    st.expander("The Python that redraws it", type="compact").code(code)


def _model(state: PageState) -> None:
    try:
        code = state.lesson.python(state.values) if state.lesson.python else ""
    except QueueError:  # the page already says what is wrong
        return
    if code:
        st.markdown("**The model in Python**")
        _file("Python", f"{state.lesson.address}_model.py", lambda: code, "model")
        st.expander("The Python that builds it", type="compact").code(code)


def _link(state: PageState) -> None:
    lesson, values = state.lesson, state.values
    has_data = any(isinstance(values[control.key], File) for control in lesson.shown(values))
    if has_data and (other := lesson.link_for_data(values)):
        lesson = load(other.page)
        values = lesson.settle(**other.settings)
    address = link(base_address(), lesson, values)
    run_script("copy", key="copy", data={"label": "Copy link", "text": address})
    st.code(address, language=None)
    if has_data:
        st.caption("The link carries settings and fitted parameters, never your data.")
    if _is_local(urlsplit(address).hostname or "localhost"):
        st.caption(
            "Others cannot reach this link, since it points at this computer alone. Start with "
            "`--host 0.0.0.0` and open the page by this computer’s network address."
        )
    if (picture := _qr_code(address)) is None:
        st.caption("This link is too long for a QR code.")
    else:
        st.image(picture, caption="Scan to open. Hover and use the corner button to enlarge.")


def _is_local(host: str) -> bool:
    try:
        number = ipaddress.ip_address(host)
    except ValueError:
        return host == "localhost" or host.endswith(".localhost")
    return number.is_loopback or number.is_unspecified


def _qr_code(address: str) -> bytes | None:
    import segno

    picture = io.BytesIO()
    try:
        code = segno.make_qr(address, error="L", mask=2)  # trying all masks is most of the cost
    except segno.DataOverflowError:
        return None
    code.save(picture, kind="png", scale=max(1000 // code.symbol_size()[0], 1))
    return picture.getvalue()
