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
