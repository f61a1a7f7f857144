"""The visitor's screen size and theme, which the server cannot see by itself."""

import streamlit as st

from qcore.charts.canvas import SCREENS
from qcore.ui.scripts import run_script
from qcore.ui.state import PageState


def visitors_screen(state: PageState) -> str:
    """Guess the name of the visitor's canvas, and mount the script that corrects a wrong guess.

    The same script scrolls to the top whenever ``state.jumps`` grows, and completes a bare address.
    """
    presenting = state.values["present"]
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
    data = {**seen, "presenting": presenting, "jumps": state.jumps}
    data |= {"page": state.lesson.address, "query": state.unwritten}
    run_script("screen", key="screen", data=data, on_seen_change=lambda: None)
    name = f"{seen['size']}-{'dark' if seen['dark'] else 'light'}"
    return f"{name}-{seen['height']}" if presenting else name
