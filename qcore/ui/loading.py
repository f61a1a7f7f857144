"""Loading the mathematics, once, into a process that many visitors share."""

import gc
import sys
import threading
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING

from qcore.pages.catalogue import lesson_at

if TYPE_CHECKING:
    from qcore.lessons.lesson import Lesson

_lock = threading.Lock()


@cache
def load(address: str) -> "Lesson":
    """Import a page's lesson, and all that drawing it needs.

    A class arrives at a fresh server all at once. Threads that enter a package by different
    modules can deadlock or find it half loaded, so they take turns.
    """
    with _lock:
        gc.disable()  # imports leave next to nothing to collect
        try:
            _load_frame()
            return lesson_at(address)
        finally:
            # This puts all that was loaded in the oldest generation, without a collection. Left
            # frozen, a visitor who came meanwhile would never be freed, nor would their upload.
            gc.freeze()
            gc.unfreeze()
            gc.enable()


def load_lectures() -> None:
    """Import the page of lectures, in turn with the other pages."""
    with _lock:
        _load_frame()
        import_module("qcore.ui.lectures")


@cache
def _load_frame() -> None:
    from threadpoolctl import threadpool_limits

    for module in ("qcore.ui.page", "scipy.linalg"):
        import_module(module)
    # The matrices are small and visitors run side by side, so more threads only fight.
    threadpool_limits(1, user_api="blas")
    # A thread that gives up the GIL, as at every message, waits this long to get it back.
    sys.setswitchinterval(0.002)
    # A full collection stalls everyone, so make it rarer. It must still come, since nothing else
    # frees the visitors who have left.
    gc.set_threshold(2000, 2, 20)
