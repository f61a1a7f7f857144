"""The visitor's screen size and theme, which the server cannot see by itself."""

from dataclasses import replace

import streamlit as st

from qcore.figures.canvas import PRESENTING, SCREENS, Canvas
from qcore.ui.scripts import run_script


def screen_canvas(presenting: bool, jumps: int) -> Canvas:
    """The canvas for this visitor. The browser answers only when our guess is wrong.

    The page scrolls to its top whenever ``jumps`` grows.
    """
    seen = st.session_state.get("_screen_seen") or {
        "size": "phone" if "Mobi" in st.context.headers.get("User-Agent", "") else "laptop",
        "dark": st.context.theme.type == "dark",
        "height": 750,
    }
    report = (st.session_state.get("screen") or {}).get("seen")
    if isinstance(report, dict) and str(report.get("size")) in SCREENS:
        height = report.get("height")
        height = min(max(height, 400), 2400) if isinstance(height, int) else 750
        seen = {"size": report["size"], "dark": bool(report.get("dark")), "height": height}
    st.session_state["_screen_seen"] = seen
    data = {**seen, "presenting": presenting, "jumps": jumps}
    run_script("screen", key="screen", data=data, on_seen_change=lambda: None)
    size, dark = str(seen["size"]), bool(seen["dark"])
    if presenting and size in PRESENTING:
        return replace(PRESENTING[size], dark=dark, height=int(seen["height"]) - 40)
    return replace(SCREENS[size], dark=dark)
