"""The widgets that take a visitor's own data."""

import streamlit as st

from qcore.charts.formatting import as_text
from qcore.lessons.uploads import File, Upload
from qcore.ui.internals import keep_uploads_in_memory, release
from qcore.ui.state import PageState

keep_uploads_in_memory()


def show_upload(control: Upload, state: PageState) -> None:
    """Draw a file picker and a box to paste into, or the name of the file in use."""
    key = state.widget_key(control.key)
    held: File | None = state.values[control.key]

    def uploaded() -> None:
        if (file := st.session_state[f"{key}.file"]) is not None:
            state.set(control.key, File(file.name, file.getvalue()))
            release(file)

    def pasted() -> None:
        text = st.session_state[f"{key}.text"]
        content = text.encode(errors="replace")
        state.set(control.key, File("pasted.csv", content, pasted=True) if text.strip() else None)

    def button(label: str, file: File | None, icon: str | None = None) -> None:
        st.button(label, icon=icon, on_click=state.set, args=(control.key, file), wrap=True)

    if aside := state.aside.get(control.key):
        button(f"Back to {_name(aside)}", aside)
    if held is None:
        st.file_uploader(control.label, key=f"{key}.file", help=control.help, on_change=uploaded)
    else:
        button(f"Remove {_name(held)}", None, ":material/close:")
    if held is None or held.pasted:
        st.session_state[f"{key}.text"] = held.content.decode() if held else ""
        st.expander("Or paste it", expanded=held is not None).text_area(
            "Paste here, then click outside the box",
            key=f"{key}.text",
            placeholder=control.example,
            on_change=pasted,
        )


def _name(file: File) -> str:
    return "pasted text" if file.pasted else as_text(file.name[:60])
