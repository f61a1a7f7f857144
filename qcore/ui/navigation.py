"""The menu, and the set-up that every page needs before it draws."""

import re

import streamlit as st
from streamlit.navigation.page import StreamlitPage

from qcore.pages.catalogue import MENU
from qcore.ui.home import show_home
from qcore.ui.location import page_script
from qcore.ui.scripts import PLOTLY_ROUTE, add_style, run_script
from qcore.ui.searching import show_search
from qcore.web import bundle

ARRIVING = "_arriving"  # in the session state, from a change of page until the page takes note


def run_app() -> None:
    """Draw the menu and run the page that the address names."""
    page = _menu()
    if st.session_state.get("_open_page") != page.url_path:
        st.session_state["_open_page"], st.session_state[ARRIVING] = page.url_path, True
    page.run()


def base_address() -> str:
    """Return the server's address as this visitor's browser knows it, without the page."""
    # In a frame on a page of the same origin, Streamlit takes that page's address for its own.
    told = (st.session_state.get("stage_script") or {}).get("address")
    own = told if isinstance(told, str) and re.fullmatch(r"https?://\S{1,2000}", told) else ""
    address = (own or st.context.url or "http://localhost:8501").rstrip("/")
    head, _, last = address.rpartition("/")
    return head if any(last == entry.address for entry in MENU) else address


def _menu() -> StreamlitPage:
    # For a Material icon here, every visitor's browser would call on Google.
    st.set_page_config(page_icon=bundle.text("icon.svg"), layout="wide")
    sections = {"": [st.Page(show_home, title="Queuescope", icon=":material/home:", default=True)]}
    for entry in MENU:
        page = st.Page(
            page_script(entry.address), title=entry.title, icon=f":material/{entry.icon}:"
        )
        sections.setdefault(entry.section, []).append(page)
    page = st.navigation(sections, position="top")
    # The sooner in a run the code for sliders and figures starts, the sooner Plotly loads.
    data = {"plotly": PLOTLY_ROUTE}
    run_script("stage/stage", key="stage_script", data=data, on_address_change=lambda: None)
    add_style("stage.css", "search/search.css", "page.css")
    show_search()
    return page
