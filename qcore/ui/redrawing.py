"""Rerunning no more of a page than a change calls for.

A page holds a stage, which is the controls and the figure, and the stage holds the figure. Both are
Streamlit fragments. Resending the controls would cost more than most figures do.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import streamlit as st
from streamlit import config

from qcore.lessons.controls import Control, Numeric, Values
from qcore.ui.state import PageState, fragment_run

STAGE, FIGURE, SHARE = "stage", "figure", "share"


def change(state: PageState, control: Control, value: Any) -> None:
    """The callback of a control. A number that alters nothing else redraws the figure alone."""
    state.set(control.key, value)
    if control.inline:
        _rerun(STAGE)
    elif _stage_holds(state) and not state.refused:  # a refusal may have disabled Pin
        _rerun(FIGURE)


def press(state: PageState, settings: Values) -> None:
    """The callback of a button within the figure, whose settings may move the controls."""
    state.update(settings)
    _rerun(STAGE)


def mirror(control: Control, key: str, value: Any) -> None:
    """Give a widget its value, unless it is a number that came from there.

    The echo could arrive after the visitor's next move, and undo it in the widget alone.
    """
    held = st.session_state.get(key, ...)
    if not (fragment_run() and _is_number(control) and held == value):
        st.session_state[key] = value


@contextmanager
def staging(state: PageState) -> Iterator[None]:
    """Draw the stage within this, so that what it shows is remembered."""
    state.drawing, state.drawn = True, None
    try:
        yield
        state.drawn = _outline(state)
    finally:
        state.drawing = False


def keep_up(state: PageState) -> None:
    """Rerun the page if a figure that runs alone has left the stage behind.

    That happens when Streamlit merges a quick second change into the rerun of the first.
    """
    if not state.drawing and not _stage_holds(state):
        rerun_page(state)


def rerun_page(state: PageState) -> None:
    state.rewrite()
    st.rerun()


def _stage_holds(state: PageState) -> bool:
    """Whether the stage is right as it stands. An open Share panel holds the figure too."""
    numbers = (c.key for c in state.lesson.shown(state.values) if _is_number(c))
    return (
        state.drawn == _outline(state)
        and not st.session_state.get(SHARE)
        and all(
            key in state.rejected
            or st.session_state.get(state.widget_key(key)) == state.values[key]
            for key in numbers
        )
    )


def _is_number(control: Control) -> bool:
    """Whether it is a slider or a number field that is always in sight."""
    return isinstance(control, Numeric) and not (control.inline or control.folded)


def _outline(state: PageState) -> object:
    """What the stage shows around the figure, other than the numbers in its widgets."""
    parameters = state.lesson.parameters
    others = [value for key, value in state.values.items() if not _is_number(parameters[key])]
    return state.notices, state.lesson.shown(state.values), state.preset, others


def _rerun(fragment: str) -> None:
    """Run this fragment next, unless the whole page is about to run anyway.

    Unlike a browser, Streamlit's AppTest would then forget the widgets of the skipped fragment.
    """
    if fragment_run() and not config.get_option("global.appTest"):
        st.rerun(fragment)
