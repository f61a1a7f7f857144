"""Stops a computation that overruns its time or memory, whether or not it reports its progress.

A thread looks at each one ten times a second, and raises an exception in it through Python's C API.
That takes effect as soon as the NumPy or SciPy call under way returns.
"""

import ctypes
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from types import FrameType

MOST_MEMORY = 2e9  # bytes that the process may gain during one computation, where Linux tells
_INTERVAL = 0.1  # seconds
# Stopped halfway, these would leave a module or a compiled loop broken for every visitor.
_NEVER_IN = ("importlib", "numba", "llvmlite")


class Overrun(BaseException):
    """Raised in a watched thread. It is no ``Exception``, so that no method catches it."""


@dataclass
class Watch:
    """A computation, which is stopped once ``clock`` passes ``deadline``."""

    clock: Callable[[], float]
    deadline: float
    most_memory: float | None = None
    stopped: bool = False

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Neither count the time in this block, nor stop it."""
        with _lock:
            left, self.deadline = self.deadline - self.clock(), float("inf")
        try:
            yield
        finally:
            self.deadline = self.clock() + left


_lock = threading.Lock()
_watches: dict[int, Watch] = {}
_wanted, _closing = threading.Event(), threading.Event()


@contextmanager
def watched(seconds: float) -> Iterator[Watch]:
    """Raise ``Overrun`` in this block after so much CPU time, or else wall time."""
    thread, clock = threading.get_ident(), time.monotonic
    if hasattr(time, "pthread_getcpuclockid"):
        clock = partial(time.clock_gettime, time.pthread_getcpuclockid(thread))
    watch = Watch(clock, clock() + seconds)
    try:
        with _lock:
            _start()
            _watches[thread] = watch
            _wanted.set()
        yield watch
    finally:
        with _lock:
            _watches.pop(thread, None)
            if watch.stopped:
                _raise_in(thread, None)  # if it has not arrived yet, it is too late for it


@contextmanager
def serving() -> Iterator[None]:
    """Stop every computation when this block ends, as the server shuts down."""
    _closing.clear()
    try:
        yield
    finally:
        _closing.set()
        threading.Timer(5 * _INTERVAL, _closing.clear).start()


@cache
def _start() -> None:
    threading.Thread(target=_patrol, name="watchdog", daemon=True).start()


def _patrol() -> None:
    while _wanted.wait():
        time.sleep(_INTERVAL)
        memory = _memory()
        with _lock:
            if not _watches:
                _wanted.clear()
            for thread, watch in list(_watches.items()):
                watch.most_memory = watch.most_memory or memory + MOST_MEMORY
                paused = watch.deadline == float("inf")
                if paused or watch.stopped:
                    continue
                over = _closing.is_set() or memory > watch.most_memory
                if not over and watch.clock() < watch.deadline:
                    continue
                if _may_stop(sys._current_frames().get(thread)):
                    watch.stopped = True
                    _raise_in(thread, Overrun)


def _may_stop(frame: FrameType | None) -> bool:
    if frame and frame.f_globals.get("__name__") in (__name__, "contextlib", "threading"):
        return False
    while frame:
        if str(frame.f_globals.get("__name__")).startswith(_NEVER_IN):
            return False
        frame = frame.f_back
    return True


def _raise_in(thread: int, kind: type[BaseException] | None) -> None:
    error = ctypes.py_object(kind) if kind else None
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), error)


def _memory() -> int:
    with suppress(OSError):
        return int(Path("/proc/self/statm").read_bytes().split()[1]) * os.sysconf("SC_PAGE_SIZE")
    return 0
