"""Puts the scripts and style sheets of ``qcore/web`` on a Streamlit page."""

from importlib.metadata import version
from typing import Any

import streamlit as st

from qcore.web import bundle

VIEW_ROUTE = "live/view"
PLOTLY_ROUTE = f"live/plotly-{version('plotly')}.js"


def add_style(*names: str) -> None:
    st.html(f"<style>{bundle.text(*names)}</style>")


def run_script(name: str, **options: Any) -> None:
    """Mount ``web/NAME.js``. Whatever it is given as ``data`` arrives as data, never as code."""
    _mount(name.rpartition("/")[2], bundle.component(f"{name}.js"), **options)


def send_plotly() -> None:
    """Send Plotly through Streamlit, for a host that does not forward our routes."""
    announce = ';export default () => void dispatchEvent(new Event("plotly-loaded"));'
    _mount("plotly", f"{bundle.plotly().decode()}\n{announce}", key="plotly_script")


def _mount(name: str, source: str, **options: Any) -> None:
    # Registering is cheap, and each test server has a registry of its own.
    st.components.v2.component(f"queuescope_{name}", js=source, isolate_styles=False)(**options)
