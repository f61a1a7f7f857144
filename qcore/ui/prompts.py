"""Try this: predict, set the sliders, then reveal."""

from collections.abc import Sequence

import streamlit as st

from qcore.charts.blocks import Block
from qcore.ui.state import PageState


def show_prompts(state: PageState) -> None:
    if not (prompts := state.lesson.prompts):
        return
    st.subheader("Try this: predict first, then look", anchor=False)
    for index, (column, prompt) in enumerate(zip(st.columns(len(prompts)), prompts, strict=True)):
        with column.container(border=True, height="stretch"):
            st.markdown(prompt.question)
            st.button("Set the sliders", key=f"prompt{index}", on_click=state.ask, args=(prompt,))


def show_question(state: PageState, blocks: Sequence[Block]) -> None:
    """Draw the open prompt. Once revealed, its answer is the figure's own sentence."""
    assert state.prompt is not None
    with st.container(border=True, key="question"):
        row = st.container(horizontal=True, vertical_alignment="center")
        row.markdown(f"**{state.prompt.question}**", width="stretch")
        if state.revealed:
            points = (point for block in blocks if (point := getattr(block, "point", "")))
            st.markdown(f"{next(points, '')} {state.prompt.why}")
        else:
            row.button("Reveal", type="primary", on_click=state.reveal)
