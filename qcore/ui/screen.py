"""The visitor's screen size and theme, which the server cannot see by itself."""

from dataclasses import replace
from pathlib import Path

import streamlit as st

from qcore.figures.canvas import SCREENS, Canvas

_SCRIPT = (Path(__file__).parent / "assets" / "screen.js").read_text(encoding="utf-8")


def screen_canvas() -> Canvas:
    """The canvas for this visitor. The browser answers only when our guess is wrong."""
    guess = st.session_state.get("_screen_seen") or {
        "size": "phone" if "Mobi" in st.context.headers.get("User-Agent", "") else "laptop",
        "dark": st.context.theme.type == "dark",
    }
    report = (st.session_state.get("screen") or {}).get("seen")
    if isinstance(report, dict) and str(report.get("size")) in SCREENS:
        guess = {"size": report["size"], "dark": bool(report.get("dark"))}
    st.session_state["_screen_seen"] = guess
    watcher = st.components.v2.component("queuescope_screen", js=_SCRIPT)
    watcher(key="screen", data=guess, on_seen_change=lambda: None)
    return replace(SCREENS[str(guess["size"])], dark=bool(guess["dark"]))
