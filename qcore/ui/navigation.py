"""The menu, and the set-up that every page needs before it draws."""

import streamlit as st
from streamlit.navigation.page import StreamlitPage

from qcore.pages.catalogue import CATALOGUE
from qcore.ui.home import show_home
from qcore.ui.location import app_folder
from qcore.ui.process import tune_process
from qcore.ui.scripts import ASSETS, asset, prepare_browser
from qcore.ui.state import PageState

_ROUTED, _RESTARTED = "_routed", "_restarted"


def run_app() -> None:
    """Draw the menu and run the page that the address names."""
    page = _menu()
    PageState.leave_all_but(page.url_path)
    st.session_state[_ROUTED] = True
    page.run()


def open_page() -> None:
    """Hand over to ``app.py``, which Streamlit skips on a server's first visit to a page.

    Drawing the menu makes Streamlit use ``app.py`` from then on. Starting again at once gives
    widgets their lasting identity, so that the visitor's first click is not lost.
    """
    if not st.session_state.pop(_ROUTED, False):
        _menu()
        if not st.session_state.get(_RESTARTED):
            st.session_state[_RESTARTED] = True
            st.rerun()


def base_address() -> str:
    """The server's address as this visitor's browser knows it, without the page."""
    address = (st.context.url or "http://localhost:8501").rstrip("/")
    head, _, last = address.rpartition("/")
    return head if any(last == entry.address for entry in CATALOGUE) else address


def _menu() -> StreamlitPage:
    tune_process()
    # For a Material icon here, every visitor's browser would call on Google.
    st.set_page_config(page_icon=asset("icon.svg"), layout="wide")
    sections = {"": [st.Page(show_home, title="Queuescope", icon=":material/home:", default=True)]}
    for entry in CATALOGUE:
        script = app_folder() / "pages" / f"{entry.address}.py"
        page = st.Page(script, title=entry.title, icon=f":material/{entry.icon}:")
        sections.setdefault(entry.section, []).append(page)
    page = st.navigation(sections, position="top")
    st.html(ASSETS / "page.css")
    prepare_browser()
    return page
