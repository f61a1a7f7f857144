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
    """Compile on first call, and keep the code beside the package or in the user's cache."""
    try:
        return cast(Loop, numba.njit(cache=True, **_OPTIONS)(loop))
    except RuntimeError:  # neither can be written
        return cast(Loop, numba.njit(**_OPTIONS)(loop))


def helper(step: Loop) -> Loop:
    """A step that only compiled loops call. Keep it in their file, whose date guards the cache."""
    return cast(Loop, numba.njit(**_OPTIONS, **_INLINED)(step))
