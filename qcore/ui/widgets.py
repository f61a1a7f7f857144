"""Controls as Streamlit widgets."""

from typing import Any

import streamlit as st

from qcore.lessons.controls import Choice, Control, Several, Slider, Steps, Toggle
from qcore.ui.state import PageState


def show_controls(state: PageState) -> None:
    """The controls of the open view, with the rare ones folded away."""
    controls = state.lesson.shown(state.values)
    for control in controls:
        if not control.folded:
            show_control(control, state)
    if rare := [control for control in controls if control.folded]:
        with st.expander("More"):
            for control in rare:
                show_control(control, state)


def show_control(control: Control, state: PageState) -> None:
    """One widget that mirrors the state and reports changes back to it."""
    key, value = state.widget_key(control.key), state.values[control.key]
    st.session_state[key] = list(value) if isinstance(control, Several) else value

    def changed() -> None:
        state.set(control.key, control.parse(control.spell(st.session_state[key])))

    common: dict[str, Any] = {"key": key, "help": control.help, "on_change": changed}
    label = control.label
    match control:
        case Slider():
            kind = int if control.whole else float
            st.session_state[key] = kind(value)
            low, high, step = kind(control.low), kind(control.high), kind(control.step)
            st.slider(label, low, high, step=step, format="%g", **common)
        case Steps():
            marks = sorted({*control.marks, value})
            st.select_slider(label, marks, format_func="{:,.12g}".format, **common)
        case Choice() if len(control.options) <= 3:
            names = control.options
            st.radio(label, names, format_func=names.__getitem__, horizontal=True, **common)
        case Choice():
            st.selectbox(label, control.options, format_func=control.options.__getitem__, **common)
        case Several():
            names = control.options
            st.multiselect(label, names, format_func=names.__getitem__, wrap=True, **common)
        case Toggle():
            st.toggle(label, **common)
