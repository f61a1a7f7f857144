"""Rerunning no more of a page than a change calls for.

A page holds a stage, which is the controls and the figure, and the stage holds the figure. Both are
Streamlit fragments. Resending the controls would cost more than most figures do.
"""

from typing import Any

import streamlit as st
from streamlit import config
from streamlit.runtime.scriptrunner import get_script_run_ctx

from qcore.lessons.controls import Control, Numeric, Values
from qcore.ui.state import PageState

STAGE, FIGURE, SHARE = "stage", "figure", "share"


def change(state: PageState, control: Control, value: Any) -> None:
    """The callback of a control. A number that alters no other control redraws the figure alone."""
    before = _outline(state)
    state.set(control.key, value)
    if control.inline:
        _rerun(STAGE)
    elif isinstance(control, Numeric) and _outline(state) == before and not _tools_follow(state):
        _rerun(FIGURE)


def press(state: PageState, settings: Values) -> None:
    """The callback of a button within the figure, whose settings may move the controls."""
    state.update(settings)
    _rerun(STAGE)


def _outline(state: PageState) -> object:
    """What the stage shows around the figure, other than the values in its widgets."""
    return state.notices, state.lesson.shown(state.values), state.preset


def _tools_follow(state: PageState) -> bool:
    """Whether the tools above the figure need redrawing with it: an open Share, a disabled Pin."""
    return state.refused or bool(st.session_state.get(SHARE))


def _rerun(fragment: str) -> None:
    """Run this fragment next, unless the whole page is about to run anyway.

    Unlike a browser, Streamlit's AppTest would then forget the widgets of the skipped fragment.
    """
    context = get_script_run_ctx()
    if context and context.fragment_ids_this_run and not config.get_option("global.appTest"):
        st.rerun(fragment)
