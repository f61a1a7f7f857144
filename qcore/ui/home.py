"""The home page: the gallery and the glossary."""

import streamlit as st

from qcore.pages.catalogue import MENU
from qcore.pages.home import gallery_html, glossary_html


def show_home() -> None:
    st.html(gallery_html(MENU, "./{}", {}))
    st.subheader("Glossary", anchor="glossary")
    st.html(glossary_html())
