"""Computing the scenes on several cores, within a fixed time."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool

from threadpoolctl import threadpool_limits

from qcore._util import machine
from qcore.errors import TooLargeError
from qcore.export.site.interrupts import uninterrupted
from qcore.export.site.scenes import Computed, Scene, compute

SECONDS = 140.0  # that each core spends on grids, at most
SECONDS_A_WEIGHT = 1.0  # past this a grid gains little, so a small site is done sooner
MOST_WORKERS = 6  # each holds SciPy, Numba and its cache of results

Report = Callable[[float, str], None]  # takes the share done and the address of a page


def compute_all(scenes: Sequence[Scene], report: Report, seconds: float) -> dict[str, Computed]:
    """Compute every scene in parallel, by file name. More time for each gives finer grids."""
    if not scenes:
        return {}
    workers, total = min(machine.cores(), MOST_WORKERS), sum(scene.weight for scene in scenes)
    rate = min(seconds * workers / total, SECONDS_A_WEIGHT)
    results, done = {}, 0.0
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _prepare)
    try:
        with uninterrupted():
            jobs = {pool.submit(compute, scene, rate * scene.weight): scene for scene in scenes}
        for job in as_completed(jobs):
            scene = jobs[job]
            results[scene.file] = job.result()
            done += scene.weight
            report(done / total, scene.page)
    except BrokenProcessPool:
        raise TooLargeError(
            "Nothing was written, because a computation was stopped, perhaps for lack of memory. "
            "Close other programs and try again, or name fewer pages with --pages."
        ) from None
    finally:
        with uninterrupted():
            if len(results) < len(scenes):
                for worker in multiprocessing.active_children():
                    worker.terminate()
            pool.shutdown(cancel_futures=True)
    return results


def _prepare() -> None:
    """Set a worker up to ignore Ctrl-C, use one core and end when the command does."""

    def leave_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threadpool_limits(1)
    threading.Thread(target=leave_with_parent, daemon=True).start()
