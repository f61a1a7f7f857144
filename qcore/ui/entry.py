"""The one module that ``app.py`` and the pages import.

A class arrives at a fresh server all at once. Threads that import the same module take turns,
whereas threads that enter a package by different modules can deadlock or find it half loaded.
"""

import threading

from qcore.pages.catalogue import lesson_at
from qcore.ui.navigation import open_page, run_app
from qcore.ui.page import show_lesson

__all__ = ["run_app", "show_page"]

_loading = threading.Lock()


def show_page(address: str) -> None:
    """Draw the page of this address. The menu goes first, for the browser to be getting on with."""
    open_page()
    with _loading:
        lesson = lesson_at(address)
    show_lesson(lesson)
