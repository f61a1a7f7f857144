"""A process that answers the route for figures: ``python -m qcore.ui.live.worker``.

It reads a page and its parameters from its standard input, and writes the answer to its standard
output. It ends when that input closes, so it never outlives the server.
"""

import gc
import os
import pickle
import signal
import sys
from contextlib import suppress

from threadpoolctl import threadpool_limits

from qcore.pages.catalogue import CATALOGUE, lesson_at
from qcore.ui.live import view_route
from qcore.ui.live.replies import compressed


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # a stray print must not pass for an answer
    for entry in CATALOGUE:
        lesson = entry.lesson()
        threadpool_limits(1)
        lesson.run(**lesson.opening)
    gc.set_threshold(20_000)
    gc.freeze()
    answer = None  # says that it is ready
    with suppress(EOFError, BrokenPipeError):
        while True:
            pickle.dump(answer, answers)
            answers.flush()
            page, address = pickle.load(sys.stdin.buffer)
            try:
                answer = compressed(view_route.answer(lesson_at(page), address))
            except Exception:  # the server then meets the same fault itself, and reports it
                answer = None


if __name__ == "__main__":
    main()
