"""The common page: a question, controls beside a figure, then prompts, formulas and the source."""

from collections.abc import Sequence

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from qcore.charts.blocks import Block
from qcore.charts.canvas import canvas_named
from qcore.charts.formatting import as_text
from qcore.charts.pinning import can_pin
from qcore.errors import QueueError
from qcore.lessons.content import on_stage
from qcore.lessons.lesson import Lesson
from qcore.lessons.open_view import first_chart, link, show
from qcore.pages.catalogue import ENTRIES
from qcore.ui.adding import show_adding
from qcore.ui.blocks import show_blocks
from qcore.ui.navigation import base_address
from qcore.ui.pacing import paced
from qcore.ui.prompts import show_prompts, show_question
from qcore.ui.screen import visitors_screen
from qcore.ui.scripts import add_style
from qcore.ui.sharing import show_sharing
from qcore.ui.stage import show_stage_state
from qcore.ui.state import PageState
from qcore.ui.widgets import show_controls, show_wide_controls


def show_lesson(lesson: Lesson) -> None:
    """Draw a whole page, under the menu."""
    state = PageState.of(lesson)
    state.read_address()
    presenting = state.values["present"]
    _show_stage(state, presenting)
    if not presenting and not state.values["only"]:
        _show_idea(lesson)
        show_prompts(state)
        _show_background(lesson)


@st.fragment
def _show_stage(state: PageState, presenting: bool) -> None:
    """Draw the controls and the figure, which rerun without the rest of the page."""
    if state.values["present"] != presenting:
        st.rerun()
    state.editors = []
    if state.values["only"]:  # a frame's addresses would fill the history of the page around it
        _embed(state, visitors_screen(state))
    else:
        state.write_address()
        (_present if presenting else _explore)(state, visitors_screen(state))


def _explore(state: PageState, screen: str) -> None:
    """Draw the usual layout: controls beside the tabs, under the title and its tools."""
    header = st.container(horizontal=True, gap="xsmall", key="header")
    with header.container(gap=None, key="heading"):
        st.title(state.lesson.question, anchor=False)
        st.markdown(ENTRIES[state.lesson.address].lead + state.lesson.summary)
    controls, figure = _columns(state)
    with controls:
        show_controls(state)
        _show_presets(state)
    with figure:
        with (tab := _open_tab(state)):
            show_wide_controls(state)
        blocks = _show_view(state, screen, tab)
    with header.container(horizontal=True, gap="xsmall", width="content", key="tools"):
        _show_tools(state, blocks, canvas_named(screen).dark)


def _present(state: PageState, screen: str) -> None:
    """Draw the layout for a projector: one large figure and its sliders."""
    add_style("presenting.css")
    controls, figure = _columns(state)
    with controls:
        show_controls(state, rare=False)
    with figure:
        blocks = _show_view(state, screen, st.container())
    with controls, st.container(horizontal=True, gap="xsmall"):
        _show_pin(state, blocks)
        st.button(
            "Leave", "leave", icon=":material/close:", on_click=state.set, args=("present", False)
        )


def _embed(state: PageState, screen: str) -> None:
    """Draw one figure with its sentence and controls, for an iframe on another site."""
    add_style("embedded.css")
    controls, figure = _columns(state)
    with controls:
        show_controls(state, rare=False)
        whole = link(base_address(), state.lesson, state.values | {"only": None})
        st.link_button("Open in Queuescope", whole, type="tertiary", icon=":material/open_in_new:")
    with figure:
        _show_view(state, screen, st.container())


def _columns(state: PageState) -> tuple[DeltaGenerator, DeltaGenerator]:
    with st.container(key="stage"):
        notices = st.container(key="notices")
        if state.notices:
            notices.warning("\n\n".join(map(as_text, state.notices)))
        left, right = st.columns([1, 4], gap="medium")
    return left.container(key="controls"), right.container(key="figure")


def _show_view(state: PageState, screen: str, place: DeltaGenerator) -> list[Block]:
    """Compute and draw the open view. Its sliders are sent first, so they work meanwhile."""
    progress, presenting = st.container(key="progress"), state.values["present"]
    show_stage_state(state, screen)
    blocks, refusal = _compute(state, progress)
    state.refused = not blocks
    alone = state.values["only"] or state.rejected
    if refusal and not alone and (instead := state.lesson.instead(state.values)):
        with place:
            show_blocks(instead, screen, state, points=False)
        return []
    with place:
        with st.container(key="asked"):
            if state.prompt is not None:
                show_question(state, blocks)
        points = state.prompt is None and not presenting
        show_blocks(on_stage(blocks, state.lesson, state.values), screen, state, points)
    for each in (place, *state.editors) if refusal else ():
        each.warning(as_text(refusal))
    return blocks


def _open_tab(state: PageState) -> DeltaGenerator:
    key, current = state.widget_key("view"), state.lesson.view(state.values)
    views = {view.label: view for view in (*state.lesson.views, current)}  # it may be unlisted
    st.session_state[key] = current.label
    tabs = st.tabs(
        list(views), key=key, on_change=lambda: state.set("view", views[st.session_state[key]].key)
    )
    return tabs[list(views).index(current.label)]


def _compute(state: PageState, place: DeltaGenerator) -> tuple[list[Block], str]:
    """Return the open view's blocks or its refusal, with a progress bar if that takes long."""
    slot = None

    def report(share: float, caption: str) -> None:
        nonlocal slot
        slot = slot or place.empty()
        slot.progress(share, text=caption)

    try:
        state.require_valid()
        with paced(report) as progress:
            return show(state.lesson, state.values, progress), ""
    except QueueError as error:
        return [], str(error)
    finally:
        if slot is not None:
            slot.empty()


def _show_tools(state: PageState, blocks: Sequence[Block], dark: bool) -> None:
    _show_pin(state, blocks)
    st.button(
        "Present",
        "present",
        icon=":material/co_present:",
        on_click=state.set,
        args=("present", True),
    )
    show_adding(state)
    panel = st.popover("Share", icon=":material/share:", key="share", on_change="rerun")
    if panel.open:
        with panel, st.container(key="sharing"):
            show_sharing(state, blocks, dark)


def _show_pin(state: PageState, blocks: Sequence[Block]) -> None:
    chart, pinned = first_chart(blocks), bool(state.values["pin"])

    def pressed() -> None:
        state.set("pin", "" if pinned or state.refused else state.lesson.pin_text(state.values))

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


def _show_idea(lesson: Lesson) -> None:
    st.subheader("The idea", anchor="idea")
    with st.container(key="idea"):
        for heading, paragraph in lesson.idea.items():
            st.markdown(f"**{heading}** {paragraph}")


@st.fragment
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
