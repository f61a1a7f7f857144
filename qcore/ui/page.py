"""The common page: a question, controls beside a figure, then prompts, formulas and the source."""

from collections.abc import Sequence

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from qcore.charts.blocks import Block, Table
from qcore.charts.canvas import Canvas
from qcore.charts.formatting import as_text
from qcore.charts.pinning import can_pin
from qcore.errors import QueueError
from qcore.lessons.lesson import Lesson
from qcore.lessons.open_view import first_chart, pin_text, show
from qcore.ui.blocks import show_blocks
from qcore.ui.pacing import paced
from qcore.ui.prompts import show_prompts, show_question
from qcore.ui.redrawing import FIGURE, SHARE, STAGE, keep_up, rerun_page, staging
from qcore.ui.screen import screen_canvas
from qcore.ui.scripts import ASSETS
from qcore.ui.sharing import show_sharing
from qcore.ui.state import PageState
from qcore.ui.widgets import show_controls


def show_lesson(lesson: Lesson) -> None:
    """Draw a whole page, under the menu."""
    state = PageState.of(lesson)
    presenting = state.values["present"]
    _show_stage(lesson, screen_canvas(state), presenting)
    if not presenting:
        show_prompts(state)
        _show_background(lesson)


@st.fragment(key=STAGE)
def _show_stage(lesson: Lesson, canvas: Canvas, presenting: bool) -> None:
    state = PageState.of(lesson)
    if state.values["present"] != presenting:
        rerun_page(state)
    with staging(state):
        (_present if presenting else _explore)(state, canvas)


def _explore(state: PageState, canvas: Canvas) -> None:
    """The controls beside the tabs, under the title and its tools."""
    lesson = state.lesson
    header = st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall", key="header")
    header.title(lesson.question, anchor=False, width="stretch")
    with st.container(key="stage"):
        _show_notices(state)
        left, right = st.columns([1, 4], gap="medium")
        with left.container(key="controls"):
            show_controls(state)
            _show_presets(state)
        with right.container(key="figure"), _open_tab(state):
            blocks = _show_figure(lesson, canvas, presenting=False)
    with header:
        _show_tools(state, blocks, canvas)


def _present(state: PageState, canvas: Canvas) -> None:
    """One large figure and its sliders."""
    st.html(ASSETS / "presenting.css")
    with st.container(key="stage"):
        _show_notices(state)
        left, right = st.columns([1, 4], gap="medium")
        with right.container(key="figure"):
            blocks = _show_figure(state.lesson, canvas, presenting=True)
        with left.container(key="controls"):
            show_controls(state, rare=False)
            with st.container(horizontal=True, gap="xsmall"):
                _show_pin(state, blocks)
                st.button(
                    "Leave", icon=":material/close:", on_click=state.set, args=("present", False)
                )


@st.fragment(key=FIGURE)
def _show_figure(lesson: Lesson, canvas: Canvas, presenting: bool) -> list[Block]:
    state = PageState.of(lesson)
    keep_up(state)
    blocks = _compute(state)
    state.refused = not blocks
    if presenting:
        main = first_chart(blocks) or next((b for b in blocks if isinstance(b, Table)), None)
        show_blocks([main] if main else blocks, canvas, state, points=False)
    else:
        if state.prompt is not None:
            show_question(state, blocks)
        show_blocks(blocks, canvas, state, points=state.prompt is None)
    return blocks


def _show_notices(state: PageState) -> None:
    if state.notices:
        st.warning("\n\n".join(map(as_text, state.notices)))


def _open_tab(state: PageState) -> DeltaGenerator:
    views = {view.label: view for view in state.lesson.views}
    key, current = state.widget_key("view"), state.lesson.view(state.values)
    st.session_state[key] = current.label
    tabs = st.tabs(
        list(views), key=key, on_change=lambda: state.set("view", views[st.session_state[key]].key)
    )
    return tabs[list(views).index(current.label)]


def _compute(state: PageState) -> list[Block]:
    """The open view's blocks, with a progress bar if they take a while; or its refusal."""
    slot = None

    def report(share: float, caption: str) -> None:
        nonlocal slot
        slot = slot or st.empty()
        slot.progress(share, text=caption)

    blocks: list[Block] = []
    try:
        state.require_valid()
        with paced(report) as progress:
            blocks = show(state.lesson, state.values, progress)
    except QueueError as error:
        st.warning(as_text(str(error)))
    if slot is not None:
        slot.empty()
    return blocks


def _show_tools(state: PageState, blocks: Sequence[Block], canvas: Canvas) -> None:
    _show_pin(state, blocks)
    st.button("Present", icon=":material/co_present:", on_click=state.set, args=("present", True))
    panel = st.popover("Share", icon=":material/share:", key=SHARE, on_change="rerun")
    if panel.open:
        with panel, st.container(key="sharing"):
            show_sharing(state, blocks, canvas.dark)


def _show_pin(state: PageState, blocks: Sequence[Block]) -> None:
    chart, pinned = first_chart(blocks), bool(state.values["pin"])

    def pressed() -> None:
        state.set("pin", "" if pinned or state.refused else pin_text(state.lesson, state.values))

    st.button(
        "Unpin" if pinned else "Pin",
        key="pin",
        icon=":material/keep:",
        disabled=not pinned and not (chart and can_pin(chart)),
        on_click=pressed,
    )


def _show_presets(state: PageState) -> None:
    presets = {preset.label: preset for preset in state.lesson.presets}
    # Each preset has its own widget, so that a late message from it is not taken for a choice.
    current = match.label if (match := state.preset) else None
    key = state.widget_key(f"_preset.{current}")

    def chosen() -> None:
        if (preset := presets.get(st.session_state[key])) and preset.label != current:
            state.reset(preset.view, preset.settings)

    if presets:
        st.session_state[key] = current
        st.selectbox("Presets", presets, None, key=key, on_change=chosen, placeholder="Choose…")


def _show_background(lesson: Lesson) -> None:
    if lesson.formulas:
        formulas = st.expander("Formulas", key="formulas", on_change="rerun")
        for caption, latex in lesson.formulas.items() if formulas.open else ():
            formulas.markdown(caption)
            formulas.latex(latex)
    if lesson.corrections:
        points = "\n".join(f"- {text}" for text in lesson.corrections)
        st.markdown(f"**Where we differ from the source**\n\n{points}")
    st.caption(lesson.source)
