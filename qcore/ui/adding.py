"""The buttons that put the open view into the lecture, which the browser keeps."""

import uuid

import streamlit as st

from qcore.errors import InvalidInputError
from qcore.lectures.links import Figure, figure_at
from qcore.lectures.reading import LARGEST, MOST_SLIDES
from qcore.pages.catalogue import LECTURES
from qcore.ui.loading import load
from qcore.ui.location import page_script
from qcore.ui.navigation import base_address
from qcore.ui.scripts import run_script
from qcore.ui.state import PageState

# In the session state: the slide whose view is being changed, and then its old and new link.
CHANGING, CHANGED = "_changing", "_changed"
LIMITS = {"slides": MOST_SLIDES, "characters": LARGEST}


def show_adding(state: PageState) -> None:
    """Draw "Add to lecture", and "Update slide" for a visitor who came from a slide."""
    changing = st.session_state.get(CHANGING, {})
    updates = changing.get("page") == state.lesson.address
    updates = updates and st.button(f"Update slide {changing['number']}", type="primary")
    adds = st.button("Add to lecture", key="add", icon=":material/playlist_add:")
    if not updates and not adds:
        return
    data: dict[str, object] = {"id": uuid.uuid4().hex}
    try:
        if state.refused:
            raise InvalidInputError("This view has no figure yet. Put its values right first.")
        figure = Figure(state.lesson, state.values)
        if updates:
            before = figure_at(changing["link"], load).values
            only = before["only"] if before["view"] == state.values["view"] else None
            link = Figure(state.lesson, state.values | {"only": only}).link()
            st.session_state[CHANGED] = changing | data | {"to": link}
            st.switch_page(page_script(LECTURES.address))
        slide: dict[str, object] = {
            "title": figure.name,
            "link": figure.link(),
            "sentence": True,
            "early": False,
        }
        prompt = state.prompt
        slide |= {"question": prompt and prompt.question, "caption": prompt.why if prompt else ""}
        data |= {"slide": slide, "address": f"{base_address()}/{LECTURES.address}"}
        data["limits"] = LIMITS
    except InvalidInputError as refusal:
        data["refusal"] = str(refusal)
    run_script("lecture/add", key="adding", data=data)
