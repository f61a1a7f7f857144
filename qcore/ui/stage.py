"""What Streamlit and the browser code tell each other about the sliders."""

from typing import Any
from urllib.parse import urlencode

import streamlit as st

from qcore.lessons.content import described
from qcore.lessons.controls import Sliding
from qcore.lessons.lesson import LOOK
from qcore.ui.live.turns import new_ticket
from qcore.ui.live.workers import pool
from qcore.ui.scripts import VIEW_ROUTE, run_script, send_plotly
from qcore.ui.state import PageState


def stamp(state: PageState, screen: str) -> dict[str, Any]:
    """Split the address into the ``values`` that the browser may change, and a fixed ``base``."""
    values = {key: state.values[key] for key in (*(s.key for s in _sliders(state)), *LOOK)}
    rest = {k: text for k, text in state.lesson.spell(state.values).items() if k not in values}
    return {"base": urlencode(rest | {"screen": screen}), "values": values}


def show_stage_state(state: PageState, screen: str) -> None:
    """Describe the sliders, and listen for their moves. On a phone, one of them stands here."""
    key = f"moves-{state.lesson.address}"
    lacks_plotly = bool((st.session_state.get(key) or {}).get("plotly"))
    told = stamp(state, screen) | {
        "page": state.lesson.address,
        "sliders": [described(slider) for slider in _sliders(state)],
        "heard": state.heard,
        "follow": _how_to_follow(state),
        "route": f"{VIEW_ROUTE}/{state.lesson.address}",
        "ticket": ticket(),
        "plotlySent": lacks_plotly,
    }
    run_script(
        "place",
        key=key,
        data={"state": told},
        on_moves_change=lambda: _take_moves(state, st.session_state[key].get("moves")),
        on_plotly_change=lambda: None,
    )
    if lacks_plotly:
        send_plotly()


def ticket() -> str:
    """Return this visitor's name on the route for figures."""
    if "_ticket" not in st.session_state:
        st.session_state["_ticket"] = new_ticket()
        pool.notice(st.session_state["_ticket"])
    return str(st.session_state["_ticket"])


def _sliders(state: PageState) -> list[Sliding]:
    return [c for c in state.lesson.shown(state.values) if isinstance(c, Sliding)]


def _how_to_follow(state: PageState) -> str:
    """Choose how the figure follows a drag: by the "route", by "rerun" or on "release".

    The route knows only what a link can hold, and only Streamlit can typeset LaTeX.
    """
    shown = state.lesson.shown(state.values)
    if any(c.key in state.rejected for c in shown) or any(
        c.private and state.values[c.key] != c.default for c in state.lesson.controls
    ):
        return "release"
    return "rerun" if state.lesson.view(state.values).typeset else "route"


def _take_moves(state: PageState, message: Any) -> None:
    """Apply each move that is newer than the last message. A message may come twice."""
    try:
        serial = int(message["serial"])
        moves = {k: m["value"] for k, m in message["moves"].items() if m["serial"] > state.heard}
    except (TypeError, KeyError, ValueError, AttributeError):
        return
    sliders = {control.key for control in state.lesson.controls if isinstance(control, Sliding)}
    state.update({key: value for key, value in moves.items() if key in {*sliders, *LOOK}})
    state.heard = max(serial, state.heard)
    state.wants_pictures = bool(message.get("pictures"))
    state.moved(passing=bool(message.get("passing")))
