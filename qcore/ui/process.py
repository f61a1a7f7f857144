"""Settings for a process that many visitors share."""

import gc
import sys
from functools import cache

from threadpoolctl import threadpool_limits


@cache
def tune_process() -> None:
    """Apply them, once."""
    import scipy.linalg  # noqa: F401  (the limit reaches only libraries that are loaded)

    # The matrices are small and visitors run side by side, so more threads only fight.
    threadpool_limits(1, user_api="blas")
    # A thread that gives up the GIL, as at every message, waits this long to get it back.
    sys.setswitchinterval(0.002)
    # A full collection stalls everyone for a fifth of a second. Make it rarer, and shorter.
    gc.set_threshold(20_000, 10, 10)
    gc.freeze()
