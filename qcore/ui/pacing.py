"""Sharing one process fairly: long computations take turns, and each has a budget.

A view reports its progress as it goes. That is where it is shown, made to wait or stopped.
The watchdog stops one that does not.
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from qcore._util.progress import Progress
from qcore.errors import Message, TooLargeError
from qcore.ui.watchdog import MOST_MEMORY, Overrun, watched

# Seconds of CPU time: work up to QUICK never waits, and work past BUDGET is stopped.
QUICK, BUDGET = 0.15, 30.0
LONGEST_WAIT = 120.0

_lane = threading.Lock()


@contextmanager
def paced(
    report: Callable[[float, str], object], seconds: float | None = None
) -> Iterator[Progress]:
    """Return a progress callback that lets only one long computation run at a time.

    ``report`` gets the share done and a caption. It may raise, to abandon the work. The work is
    refused after ``seconds`` of CPU time, by default ``BUDGET``.
    """
    start, next_report, in_lane = time.thread_time(), 0.0, False
    budget = BUDGET if seconds is None else seconds
    too_long = TooLargeError(
        Message(
            f"This takes more than {budget:g} seconds or {MOST_MEMORY / 1e9:g} GB, which is the "
            "limit for one view.",
            "Choose a smaller case, or use the qcore library, which has no such limit",
            kind="overrun",
        )
    )

    def progress(share: float) -> None:
        nonlocal next_report, in_lane
        spent, share = time.thread_time() - start, min(max(float(share), 0.0), 1.0)
        if spent < QUICK or share == 1:
            return
        if spent > budget:
            raise too_long
        give_up = time.monotonic() + LONGEST_WAIT
        with watch.paused():
            while not in_lane and not (in_lane := _lane.acquire(timeout=0.25)):
                if time.monotonic() > give_up:
                    raise TooLargeError(
                        "The server is busy with long computations. Try again shortly."
                    )
                report(share, "Waiting for another visitor’s computation…")
            if time.monotonic() > next_report:
                next_report = time.monotonic() + 0.1
                report(share, "Computing…")

    try:
        with watched(budget) as watch:
            yield progress
    except Overrun:
        raise too_long from None
    finally:
        if in_lane:
            _lane.release()
