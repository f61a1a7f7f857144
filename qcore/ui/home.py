"""The home page: a gallery in course order, and the glossary."""

import base64
from pathlib import Path

import streamlit as st

from qcore.lessons.markup import table_html
from qcore.pages.catalogue import CATALOGUE, Entry
from qcore.pages.shared.glossary import GLOSSARY
from qcore.ui.location import app_folder
from qcore.ui.scripts import ASSETS, asset


def show_home() -> None:
    st.title("Queuescope", anchor=False)
    st.markdown(
        "Queueing theory with every approximation beside the exact answer.  \n"
        "Move a slider and see where a formula holds and where it breaks."
    )
    first = CATALOGUE[0]
    with st.container(key="start", width="content"):
        st.page_link(
            _script(first), label=f"**Start here: {first.title}**", icon=":material/school:"
        )
    with st.container(key="gallery"):
        for number, entry in enumerate(CATALOGUE, 1):
            _show_card(number, entry)
    st.subheader("Glossary", anchor="glossary")
    st.html(table_html(["Symbol", "Name", "Meaning"], GLOSSARY, [False] * 3))


def _show_card(number: int, entry: Entry) -> None:
    with st.container(border=True, height="stretch", gap="xsmall"):
        name = f"gallery/{entry.address}.svg"
        if (ASSETS / name).exists():
            picture = base64.b64encode(asset(name).encode()).decode()
            st.html(f'<img alt="" width="100%" src="data:image/svg+xml;base64,{picture}">')
        st.page_link(
            _script(entry), label=f"**{number}. {entry.title}**", icon=f":material/{entry.icon}:"
        )
        st.caption(entry.blurb)


def _script(entry: Entry) -> Path:
    return app_folder() / "pages" / f"{entry.address}.py"
