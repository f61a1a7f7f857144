"""Queueing theory with every approximation beside the exact answer.

Describe a ``Queue``, then ``solve``, ``approximate`` or ``simulate`` it. ``transient`` follows it
in time, ``staff`` finds the servers that it needs, ``read_log``, ``describe`` and ``fit`` start
from real data, and ``draw`` returns any figure of the dashboard. Each has its own ``help()``.

Examples
--------
>>> import qcore
>>> bank = qcore.Queue.from_kendall("M/M/4", mean_interarrival=3, mean_service=8)
>>> round(qcore.solve(bank).mean_wait, 2)
2.27
"""

import threading
from importlib import import_module
from importlib.util import find_spec
from typing import Any

import lazy_loader

__version__ = "0.1.0"

# Each name is loaded on first use, so that the dashboard can open its port before SciPy loads.
_load, _, __all__ = lazy_loader.attach_stub(__name__, __file__)
_loading = threading.RLock()  # two threads that enter a package by different modules can deadlock


def __getattr__(name: str) -> Any:
    if name in __all__:
        with _loading:
            globals()[name] = _load(name)
        return globals()[name]
    if name.isidentifier() and name[0] != "_" and find_spec(f"qcore.{name}"):
        return import_module(f"qcore.{name}")
    raise AttributeError(f"module 'qcore' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
