"""The small scripts that run in the visitor's browser."""

from functools import cache
from pathlib import Path
from typing import Any

import streamlit as st

ASSETS = Path(__file__).parent / "assets"


@cache
def asset(name: str) -> str:
    return (ASSETS / name).read_text(encoding="utf-8")


def run_script(name: str, **options: Any) -> None:
    """Mount ``assets/NAME.js``. Whatever it is given as ``data`` arrives as data, never as code."""
    component = st.components.v2.component(
        f"queuescope_{name}", js=asset(f"{name}.js"), isolate_styles=False
    )
    component(**options)


def prepare_browser() -> None:
    """Mount the scripts that speed up figures. The sooner in a run, the sooner Plotly loads."""
    run_script("charts", key="charts", data={"plotly": _plotly_file()})
    run_script("batching", key="batching")


@cache
def _plotly_file() -> str | None:
    """The name of Streamlit's script that holds Plotly, which differs between its versions."""
    folder = Path(st.__file__).parent / "static" / "static" / "js"
    return next((path.name for path in folder.glob("PlotlyChart.*.js")), None)
