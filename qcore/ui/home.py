"""The home page: a gallery in course order, and the glossary."""

from contextlib import suppress

import streamlit as st

from qcore.lessons.markup import table_html
from qcore.pages.catalogue import CATALOGUE, Entry
from qcore.pages.shared.glossary import GLOSSARY
from qcore.ui.location import page_script
from qcore.web import bundle


def show_home() -> None:
    st.title("Queuescope", anchor=False)
    st.markdown(
        "Queueing theory with every approximation beside the exact answer.  \n"
        "Move a slider and see where a formula holds and where it breaks."
    )
    first = CATALOGUE[0]
    with st.container(key="start", width="content"):
        label = f"**Start here: {first.title}**"
        st.page_link(page_script(first.address), label=label, icon=":material/school:")
    with st.container(key="gallery"):
        for number, entry in enumerate(CATALOGUE, 1):
            _show_card(number, entry)
    st.subheader("Glossary", anchor="glossary")
    st.html(table_html(["Symbol", "Name", "Meaning"], GLOSSARY, [False] * 3))


def _show_card(number: int, entry: Entry) -> None:
    with st.container(border=True, height="stretch", gap="xsmall"):
        with suppress(FileNotFoundError):  # a new page has no thumbnail yet
            picture = bundle.picture(f"gallery/{entry.address}.svg")
            st.html(f'<img alt="" width="100%" src="{picture}">')
        label, icon = f"**{number}. {entry.title}**", f":material/{entry.icon}:"
        st.page_link(page_script(entry.address), label=label, icon=icon)
        st.caption(entry.blurb)
