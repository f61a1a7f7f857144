"""Controls as Streamlit widgets."""

from contextlib import suppress
from typing import Any

import streamlit as st

from qcore.errors import InvalidInputError
from qcore.lessons.controls import Choice, Control, Number, Several, Sliding, Text, Toggle
from qcore.lessons.grids import TableInput
from qcore.lessons.uploads import Pick, Upload
from qcore.ui.grid_editor import show_grid
from qcore.ui.scripts import run_script
from qcore.ui.state import PageState
from qcore.ui.uploading import show_upload


def show_controls(state: PageState, rare: bool = True) -> None:
    """Draw the open view's controls. Folded ones go under "More", or nowhere unless ``rare``."""
    controls = [c for c in state.lesson.shown(state.values) if not c.inline and not c.wide]
    _show_rows([control for control in controls if not control.folded], state)
    if rare and (folded := [control for control in controls if control.folded]):
        with st.expander("More"):
            _show_rows(folded, state)


def show_wide_controls(state: PageState) -> None:
    """Draw the controls that stand above the figure, each in a row with its label."""
    for control in (c for c in state.lesson.shown(state.values) if c.wide):
        with st.container(horizontal=True, gap="xsmall", key=f"wide-{control.key}"):
            show_control(control, state)


def _show_rows(controls: list[Control], state: PageState) -> None:
    rows: list[list[Control]] = []
    for control in controls:
        if control.beside and rows and len(rows[-1]) == 1:
            rows[-1].append(control)
        else:
            rows.append([control])
    for first, *rest in rows:
        if not rest:
            show_control(first, state)
            continue
        widths = [2, 3] if isinstance(rest[0], Choice) else [1, 1]
        columns = st.columns(widths, gap="xsmall", vertical_alignment="bottom", wrap=False)
        for column, control in zip(columns, (first, *rest), strict=True):
            with column:
                show_control(control, state)


def show_control(control: Control, state: PageState, labelled: bool = True) -> None:
    """Draw one widget, which mirrors the state and reports changes back to it."""
    if isinstance(control, Upload):
        show_upload(control, state)
    elif isinstance(control, TableInput):
        show_grid(control, state)
    elif isinstance(control, Sliding):
        run_script("place", key=f"slider-{control.key}", data={"slider": control.key})
    else:
        _show_field(control, state, labelled)


def _as_typed(control: Number, state: PageState, text: str | None) -> str:
    """Return what stands in the field, such as 1/3, for as long as that is the value."""
    value = state.values[control.key]
    with suppress(InvalidInputError):
        if text is not None and state.lesson.reader(control.key, state.values).parse(text) == value:
            return text
    return control.spell(value)


def _show_field(control: Control, state: PageState, labelled: bool) -> None:
    key, value = state.widget_key(control.key), state.values[control.key]
    if control.key in state.rejected:
        value = state.rejected[control.key][0]
    elif isinstance(control, Number):
        value = _as_typed(control, state, st.session_state.get(key))
    if isinstance(control, Several):
        value = list(value)
    # Echoing a value back to its widget could undo the visitor's next change, in the widget alone.
    if st.session_state.get(key, ...) != value:
        st.session_state[key] = value

    def changed() -> None:
        state.set(control.key, st.session_state[key])

    common: dict[str, Any] = {"key": key, "help": control.help, "on_change": changed}
    common["label_visibility"] = "visible" if labelled else "collapsed"
    label = control.label
    match control:
        case Number():
            st.text_input(label, placeholder=control.blank, autocomplete="off", **common)
        case Text(suggestions=None):
            (st.text_area if control.multiline else st.text_input)(
                label, placeholder=control.hint, **common
            )
            if control.preview and value.strip():
                st.html(control.preview(value))
            if starters := control.starters:
                menu = state.widget_key(f"_start.{control.key}")
                st.menu_button(
                    "Start from",
                    list(starters),
                    key=menu,
                    type="secondary" if control.wide else "tertiary",
                    on_click=lambda: state.set(control.key, starters[st.session_state[menu]]),
                )
        case Text():
            known = {value: value, **(control.suggestions or {})}
            common["accept_new_options"] = True
            st.selectbox(label, known, format_func=lambda text: known.get(text, text), **common)
        case Choice() if len(control.options) <= 3 and not control.beside:
            names = control.options
            st.radio(label, names, format_func=names.__getitem__, horizontal=True, **common)
        case Choice():
            st.selectbox(label, control.options, format_func=control.options.__getitem__, **common)
        case Pick():
            names = control.options(state.values)
            if value not in names:
                st.session_state[key] = value = state.values[control.key] = control.default
            # The browser keeps a choice's old words, unless it is sent the choice again.
            if st.session_state.get(f"{key}.words") != names[value]:
                st.session_state[key], st.session_state[f"{key}.words"] = value, names[value]
            st.selectbox(label, names, format_func=names.__getitem__, **common)
        case Several():
            names = control.options
            st.multiselect(label, names, format_func=names.__getitem__, wrap=True, **common)
        case Toggle():
            st.toggle(label, **common)
