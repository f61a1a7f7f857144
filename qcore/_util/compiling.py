"""How the loops are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Loop = TypeVar("Loop", bound=Callable[..., Any])

# No loop allocates, so reference counts are turned off: they would cost more than the work.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False}
_INLINED: dict[str, Any] = {
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
    "forceinline": True,
}


def compiled(loop: Loop) -> Loop:
    """Compile on first call, and cache the code beside the package or in the user's folder."""
    try:
        return cast(Loop, numba.njit(cache=True, **_OPTIONS)(loop))
    except RuntimeError:  # neither can be written
        return cast(Loop, numba.njit(**_OPTIONS)(loop))


def helper(step: Loop) -> Loop:
    """Compile a step to be inlined in loops.

    Keep it in the file of the loops that call it: Numba renews its cache when that file changes.
    """
    return cast(Loop, numba.njit(**_OPTIONS, **_INLINED)(step))
