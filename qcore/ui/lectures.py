"""The page of lectures. The browser keeps the lecture and draws it, and calls on this for the rest.

A call comes as the state of a component, and its answer goes back as that component's data. So the
page needs no route, and the server keeps nothing once the browser has its answer.
"""

import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any
from urllib.parse import urlencode

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from qcore._util.progress import Progress
from qcore.errors import QueueError, TooLargeError
from qcore.export.lecture import lecture_file
from qcore.export.offline import typeset
from qcore.export.qr import qr_code, reach_note
from qcore.lectures.course import course
from qcore.lectures.links import Figure, figure_at
from qcore.lectures.reading import read_lecture
from qcore.lectures.slides import shown, slide_items
from qcore.lessons.content import Item, described, encode
from qcore.lessons.controls import Sliding
from qcore.lessons.lesson import LOOK
from qcore.pages.catalogue import LECTURES
from qcore.ui.adding import CHANGED, CHANGING, LIMITS
from qcore.ui.loading import load
from qcore.ui.location import page_script
from qcore.ui.navigation import base_address
from qcore.ui.pacing import paced
from qcore.ui.scripts import VIEW_ROUTE, add_style, run_script, send_plotly
from qcore.ui.stage import ticket

LONGEST_EXPORT = 180.0  # seconds of CPU time
_BY_COMMAND = "Save it, and run “queuescope lecture FILE OUT.html”, which has no such limit"


def show_lectures() -> None:
    """Draw the whole page, under the menu."""
    st.title("Lectures", anchor=False)
    st.markdown("Put your own views in order, present them with live sliders, and hand them out.")
    add_style("lecture/deck.css", "lecture/editor.css")
    st.session_state.pop(CHANGING, None)
    _serve(st.session_state.pop(CHANGED, None))


@st.fragment
def _serve(changed: dict[str, Any] | None) -> None:
    progress = st.container(key="exporting")
    call = (st.session_state.get("lectures") or {}).get("call")
    answer = st.session_state.pop("_answer", None)
    if not isinstance(call, dict):
        answer = None
    elif not answer or answer["id"] != call.get("id"):  # any rerun brings the call again
        answer = {"id": call.get("id"), **_answered(call, progress)}
    st.session_state["_answer"] = answer
    data = {
        "answer": encode(answer).decode(),
        "changed": changed,
        "course": {name: text.partition("\n")[0].lstrip("# ") for name, text in course().items()},
        "limits": LIMITS,
        "dashboard": base_address(),
        "reach": reach_note(base_address()).replace("`", ""),
        "route": VIEW_ROUTE,
        "ticket": ticket(),
    }
    run_script("lecture/page", key="lectures", data=data, on_call_change=lambda: None)
    if isinstance(call, dict):
        st.session_state["_lacks_plotly"] = call.get("name") == "plotly"
    if st.session_state.get("_lacks_plotly"):
        send_plotly()


def _answered(call: dict[str, Any], place: DeltaGenerator) -> dict[str, Any]:
    calls: dict[str, Callable[..., Any]] = {
        "read": _read,
        "course": course().get,
        "view": _view,
        "code": _code,
        "formulas": typeset.script,
        "plotly": lambda: None,
        "export": lambda text: _export(text, place.empty()),
        "change": _change,
    }
    try:
        return {"result": calls[call["name"]](*map(str, call["given"]))}
    except QueueError as refusal:
        return {"refusal": str(refusal)}


def _read(text: str) -> dict[str, Any]:
    """Return a lecture as written, for the editor, as shown, and with what its sliders need."""
    lecture = read_lecture(text, load)
    names = ("source", "title", "question", "caption", "link", "early", "sentence")
    written = [{name: getattr(slide, name) for name in names} for slide in lecture.slides]
    head = {name: getattr(lecture, name) for name in ("source", "title", "introduction")}
    return {
        "written": head | {"slides": written},
        "shown": shown(lecture),
        "live": [slide.figure and _live(slide.figure) for slide in lecture.slides],
    }


def _live(figure: Figure) -> dict[str, Any]:
    lesson, values = figure.lesson, figure.values
    sliders = [c for c in lesson.shown(values) if isinstance(c, Sliding) and not c.folded]
    moving = {key: values[key] for key in (*(slider.key for slider in sliders), *LOOK)}
    return {
        "page": lesson.address,
        "base": urlencode({k: text for k, text in lesson.spell(values).items() if k not in moving}),
        "values": moving,
        "sliders": [described(slider) for slider in sliders],
    }


def _view(link: str) -> list[Item]:
    """Compute a slide's view that is too slow for the route, or on a host that has no route."""
    figure = figure_at(link, load)
    with paced(lambda share, caption: None) as progress:
        return slide_items(figure.lesson, figure.values, progress)


def _code(link: str) -> dict[str, str | None]:
    """Return the QR code of a view or of a lecture, by its address on this server."""
    short = link if link.startswith(LECTURES.address) else figure_at(link, load).link()
    address = f"{base_address()}/{short}"
    return {"address": address, "picture": qr_code(address)}


def _export(text: str, slot: DeltaGenerator) -> str:
    give_up = time.thread_time() + LONGEST_EXPORT

    def pace(report: Progress) -> AbstractContextManager[Progress]:
        """Take a turn for each slide, so that other visitors wait for one slide at most."""
        if time.thread_time() > give_up:
            raise TooLargeError(
                f"This lecture takes more than {LONGEST_EXPORT:g} seconds to export.", _BY_COMMAND
            )
        report(0)
        return paced(lambda share, caption: report(share))

    def progress(share: float) -> None:
        slot.progress(share, text=f"Computing the sliders’ figures: {share:.0%}")

    try:
        page = lecture_file(read_lecture(text, load), progress, base_address(), pace=pace)
    finally:
        slot.empty()
    if len(page) > 0.9e6 * st.get_option("server.maxMessageSize"):
        raise TooLargeError("This lecture is too large to export here.", _BY_COMMAND)
    return page


def _change(number: str, link: str) -> None:
    """Open a slide's view on its own page, which then offers to update the slide."""
    figure = figure_at(link, load)
    page = figure.lesson.address
    st.session_state[CHANGING] = {"number": int(number), "link": link, "page": page}
    st.session_state.pop(f"_page.{page}", None)
    address = figure.lesson.spell({**figure.values, "only": None})
    st.switch_page(page_script(page), query_params=address)
