"""The code that runs in the visitor's browser."""

import re
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import streamlit as st

from qcore.export.offline.bundle import plotly_source

ASSETS = Path(__file__).parents[1] / "web"
VIEW_ROUTE = "live/view"
PLOTLY_ROUTE = f"live/plotly-{version('plotly')}.js"


@cache
def asset(name: str) -> str:
    return (ASSETS / name).read_text(encoding="utf-8")


def run_script(name: str, **options: Any) -> None:
    """Mount ``assets/NAME.js``. Whatever it is given as ``data`` arrives as data, never as code."""
    _mount(name, _source(name), **options)


def prepare_browser(base: str) -> None:
    """Start the code for sliders and figures. The sooner in a run, the sooner Plotly loads."""
    _mount("stage", _stage_source(), key="stage_script", data={"plotly": f"{base}/{PLOTLY_ROUTE}"})


def send_plotly() -> None:
    """Send Plotly through Streamlit, for a host that does not forward our routes."""
    announce = ';export default () => void dispatchEvent(new Event("plotly-loaded"));'
    _mount("plotly", f"{plotly_source().decode()}\n{announce}", key="plotly_script")


def _mount(name: str, source: str, **options: Any) -> None:
    # Registering is cheap, and each test server has a registry of its own.
    st.components.v2.component(f"queuescope_{name}", js=source, isolate_styles=False)(**options)


@cache
def _source(name: str) -> str:
    """A script with the modules of ``assets/stage`` that it imports written into it."""
    script = asset(f"{name}.js")
    modules = re.findall(r'^import .* from "\./(.*)";$', script, flags=re.MULTILINE)
    return _joined([*map(asset, modules), script])


@cache
def _stage_source() -> str:
    """The modules of ``assets/stage`` as one, since a component is a single script."""
    paths = sorted((ASSETS / "stage").glob("*.js"))
    return _joined([asset(f"stage/{path.name}") for path in paths])


def _joined(modules: list[str]) -> str:
    return re.sub(r"^import .*\n", "", "".join(modules), flags=re.MULTILINE)
