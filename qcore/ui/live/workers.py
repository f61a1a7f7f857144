"""Worker processes for the route for figures, which run while a class is connected.

In one process, the figures, Streamlit's reruns and the sockets all wait for one GIL. A worker costs
memory and takes seconds to start, so a few visitors do without.
"""

import logging
import os
import pickle
import subprocess
import sys
import threading
import time
from concurrent.futures import Future
from queue import Empty, SimpleQueue
from typing import IO

from cachetools import TTLCache

from qcore._util import machine
from qcore.errors import InvalidInputError
from qcore.ui.live.replies import Reply

VARIABLE, USUAL, MOST = "QUEUESCOPE_WORKERS", 2, 64
LEAST_MEMORY = 1.8e9  # bytes; the server and two workers take half of this
COMMAND = [sys.executable, "-P", "-m", "qcore.ui.live.worker"]
A_CLASS, WITHIN = 8, 300  # this many visitors, seen within this many seconds
LINGER = 1800.0  # seconds without a class, after which the workers end
AGAIN_AFTER = 60.0  # seconds before a worker that failed may be replaced
_LOG = logging.getLogger(__name__)

Question = tuple[str, dict[str, str]]  # a page and its parameters


def wanted() -> int:
    """Return the number of worker processes to start when many visitors are connected."""
    if not (text := os.environ.get(VARIABLE, "").strip()):
        return USUAL if machine.cores() > 1 and machine.memory() >= LEAST_MEMORY else 0
    if text not in map(str, range(MOST + 1)):
        raise InvalidInputError(
            f"{VARIABLE} is {text!r}. Set it to a whole number from 0 to {MOST}, or unset it."
        )
    return int(text)


class Workers:
    """Up to ``count`` processes, each served by a thread. Any thread may call the methods."""

    def __init__(self, count: int = 0) -> None:
        self.count = count
        self.running = 0
        self.ready = 0  # those of them that have loaded every page
        self._needed_until = 0.0
        self._visitors: TTLCache[str, None] = TTLCache(A_CLASS, WITHIN)
        self._questions = SimpleQueue[tuple[Question, Future[Reply | None]]]()
        self._lock = threading.Lock()

    def notice(self, visitor: str) -> None:
        """Count a visitor who has arrived or asked for a figure. A class starts the workers."""
        with self._lock:
            self._visitors[visitor] = None
            if len(self._visitors) < A_CLASS:
                return
            self._needed_until = time.monotonic() + LINGER
            missing, self.running = self.count - self.running, self.count
        for _ in range(missing):
            threading.Thread(target=self._run_one, daemon=True).start()

    def ask(self, question: Question) -> Future[Reply | None]:
        """Queue a question for a worker. The answer is None if none is ready, or it fails."""
        answer = Future[Reply | None]()
        answer.set_running_or_notify_cancel()
        with self._lock:
            if self.ready:
                self._questions.put((question, answer))
            else:
                answer.set_result(None)
        return answer

    def _run_one(self) -> None:
        try:
            with subprocess.Popen(
                COMMAND,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},  # for the same qcore
                start_new_session=True,  # Ctrl-C is for the server
            ) as process:
                assert process.stdin and process.stdout
                pickle.load(process.stdout)
                self._serve(process.stdin, process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError) as error:
            _LOG.warning("A worker stopped (%r). The server computes its figures.", error)
            time.sleep(AGAIN_AFTER)
        finally:
            with self._lock:
                self.running -= 1

    def _serve(self, questions: IO[bytes], answers: IO[bytes]) -> None:
        """Serve as a ready worker. The last one to stop answers all waiting questions None."""
        with self._lock:
            self.ready += 1
        try:
            self._relay(questions, answers)
        finally:
            with self._lock:
                self.ready -= 1
                while not self.ready and not self._questions.empty():
                    self._questions.get()[1].set_result(None)

    def _relay(self, questions: IO[bytes], answers: IO[bytes]) -> None:
        while (left := self._needed_until - time.monotonic()) > 0:
            try:
                question, answer = self._questions.get(timeout=left)
            except Empty:
                continue
            found = None
            try:
                pickle.dump(question, questions)
                questions.flush()
                found = pickle.load(answers)
            finally:
                answer.set_result(found)


pool = Workers()  # the server gives it a count when it starts
