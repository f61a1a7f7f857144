"""The one module that Streamlit's scripts import."""

from qcore.ui.loading import load, load_lectures
from qcore.ui.navigation import run_app

__all__ = ["run_app", "show_lectures", "show_page"]


def show_page(address: str) -> None:
    """Draw the page of this address."""
    lesson = load(address)
    from qcore.ui.page import show_lesson

    show_lesson(lesson)


def show_lectures() -> None:
    """Draw the page of lectures."""
    load_lectures()
    from qcore.ui import lectures

    lectures.show_lectures()
