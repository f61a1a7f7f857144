"""The search field. Its index needs every lesson, so it is sent only when the field is used."""

from functools import cache
from typing import TYPE_CHECKING
from urllib.parse import urlencode

import orjson
import streamlit as st

from qcore.pages.catalogue import CATALOGUE
from qcore.ui.loading import load
from qcore.ui.scripts import run_script

if TYPE_CHECKING:
    from qcore.lessons.lesson import Lesson
    from qcore.pages.search import Place


@st.fragment
def show_search() -> None:
    def wanted() -> None:
        st.session_state["_wants_index"] = True

    data = {"index": _index() if st.session_state.pop("_wants_index", False) else None}
    run_script("search/search", key="search", data=data, on_wanted_change=wanted)


@cache
def _index() -> str:
    lessons = [(entry, load(entry.address)) for entry in CATALOGUE]
    from qcore.pages.search import index

    return orjson.dumps(index(lessons, _href)).decode()


def _href(lesson: "Lesson", place: "Place") -> str:
    if place.settings is None:
        return f"./{place.page}#{place.anchor}".removesuffix("#")
    return f"./{place.page}?{urlencode(lesson.brief(lesson.settle(**place.settings)), safe=',/')}"
