"""The home page."""

import streamlit as st

from qcore.lessons.catalogue import CATALOGUE
from qcore.location import app_folder


def show_home() -> None:
    st.title("Queuescope", anchor=False)
    st.markdown(
        "Queueing theory with every approximation beside the exact answer.  \n"
        "Move a slider and see where a formula holds and where it breaks."
    )
    with st.container(horizontal=True):
        for entry in CATALOGUE:
            with st.container(border=True, width=380, height="stretch"):
                script = app_folder() / "pages" / f"{entry.address}.py"
                st.page_link(script, label=f"**{entry.title}**", icon=f":material/{entry.icon}:")
                st.markdown(entry.blurb)
