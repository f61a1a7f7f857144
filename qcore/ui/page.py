"""The common page: a question, controls beside a figure, then prompts, formulas and the source."""

import time

import streamlit as st

from qcore.errors import QueueError
from qcore.figures.canvas import Canvas
from qcore.lessons.lesson import Lesson
from qcore.ui.blocks import as_text, show_blocks
from qcore.ui.navigation import open_page
from qcore.ui.screen import screen_canvas
from qcore.ui.state import PageState
from qcore.ui.widgets import show_controls


def show_lesson(lesson: Lesson) -> None:
    """Draw a whole page."""
    open_page()
    state = PageState.of(lesson)
    canvas = screen_canvas()
    st.title(lesson.question, anchor=False)
    with st.container(key="stage"):
        for notice in state.notices:
            st.warning(as_text(notice))
        left, right = st.columns([1, 4], gap="medium")
        with left.container(key="controls"):
            show_controls(state)
            _show_presets(state)
        with right.container(key="figure"):
            _show_tabs(state, canvas)
    _show_prompts(state)
    _show_background(lesson)


def _show_tabs(state: PageState, canvas: Canvas) -> None:
    views = {view.label: view for view in state.lesson.views}
    key, current = state.widget_key("view"), state.lesson.view(state.values)
    st.session_state[key] = current.label
    tabs = st.tabs(
        list(views), key=key, on_change=lambda: state.set("view", views[st.session_state[key]].key)
    )
    with tabs[list(views).index(current.label)]:
        _show_view(state, canvas)


def _show_view(state: PageState, canvas: Canvas) -> None:
    view = state.lesson.view(state.values)
    slot = st.empty() if "progress" in view.parameters else None
    next_report = time.monotonic() + 0.15

    def progress(share: float) -> None:
        nonlocal next_report
        if slot is not None and time.monotonic() > next_report:
            slot.progress(min(max(share, 0.0), 1.0), text="Computing…")
            next_report = time.monotonic() + 0.1

    try:
        state.require_valid()
        blocks = view.run(state.values, progress)
    except QueueError as error:
        blocks = ()
        st.warning(as_text(str(error)))
    if slot is not None:
        slot.empty()
    show_blocks(blocks, canvas)


def _show_presets(state: PageState) -> None:
    presets = {preset.label: preset for preset in state.lesson.presets}
    key = state.widget_key("_preset")

    def chosen() -> None:
        if preset := presets.get(st.session_state[key]):
            state.reset(preset.view, preset.settings)

    current = (
        label
        for label, preset in presets.items()
        if state.values == state.lesson.settle(view=preset.view, **preset.settings)
    )
    if presets:
        st.session_state[key] = next(current, None)
        st.selectbox("Presets", presets, None, key=key, on_change=chosen, placeholder="Choose…")


def _show_prompts(state: PageState) -> None:
    st.subheader("Try this", anchor=False)
    prompts = state.lesson.prompts
    for index, (column, prompt) in enumerate(zip(st.columns(len(prompts)), prompts, strict=True)):
        with column.container(border=True, height="stretch"):
            st.markdown(prompt.question)
            st.button(
                "Set the sliders",
                key=f"prompt{index}",
                on_click=state.reset,
                args=(prompt.view, prompt.settings),
            )


def _show_background(lesson: Lesson) -> None:
    formulas = st.expander("Formulas", key="formulas", on_change="rerun")
    if formulas.open:
        for caption, latex in lesson.formulas.items():
            formulas.markdown(caption)
            formulas.latex(latex)
    if lesson.corrections:
        st.subheader("Where we differ from the source", anchor=False)
        st.markdown("\n".join(f"- {text}" for text in lesson.corrections))
    st.caption(lesson.source)
