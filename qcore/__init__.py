"""Queueing theory with every approximation beside the exact answer."""

import threading
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

# Each name is loaded on first use, so that the dashboard can open its port before SciPy loads.
_NAMES = {
    "approx": "approximate",
    "workload_overshoot": "overshoot",
    "distributions": "Deterministic Empirical Erlang Exponential Gamma Hyperexponential Lognormal "
    "PhaseType Uniform Weibull two_moment",
    "errors": "QueueError",
    "exact.birth_death": "BirthDeath",
    "exact.erlang": "erlang_b erlang_c",
    "exact.solve": "solve",
    "exact.transient": "transient",
    "pages.draw": "draw",
    "logs.describe": "describe",
    "logs.fitting": "fit",
    "logs.read": "read_log",
    "queue": "Queue",
    "simulation": "Schedule SimulationWarning Trace simulate",
    "simulation.overshoot": "simulate_overshoot",
    "staffing": "achieved max_load staff",
}
_HOMES = {name: module for module, names in _NAMES.items() for name in names.split()}
_loading = threading.RLock()  # two threads that enter a package by different modules can deadlock

if TYPE_CHECKING:
    from qcore.approx import approximate
    from qcore.distributions import (
        Deterministic,
        Empirical,
        Erlang,
        Exponential,
        Gamma,
        Hyperexponential,
        Lognormal,
        PhaseType,
        Uniform,
        Weibull,
        two_moment,
    )
    from qcore.errors import QueueError
    from qcore.exact.birth_death import BirthDeath
    from qcore.exact.erlang import erlang_b, erlang_c
    from qcore.exact.solve import solve
    from qcore.exact.transient import transient
    from qcore.logs.describe import describe
    from qcore.logs.fitting import fit
    from qcore.logs.read import read_log
    from qcore.pages.draw import draw
    from qcore.queue import Queue
    from qcore.simulation import Schedule, SimulationWarning, Trace, simulate
    from qcore.simulation.overshoot import simulate_overshoot
    from qcore.staffing import achieved, max_load, staff
    from qcore.workload_overshoot import overshoot
else:

    def __getattr__(name: str) -> Any:
        if name in _HOMES:
            with _loading:
                globals()[name] = getattr(import_module(f"qcore.{_HOMES[name]}"), name)
            return globals()[name]
        if name.isidentifier() and name[0] != "_" and find_spec(f"qcore.{name}"):
            return import_module(f"qcore.{name}")
        raise AttributeError(f"module 'qcore' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


__all__ = [
    "BirthDeath",
    "Deterministic",
    "Empirical",
    "Erlang",
    "Exponential",
    "Gamma",
    "Hyperexponential",
    "Lognormal",
    "PhaseType",
    "Queue",
    "QueueError",
    "Schedule",
    "SimulationWarning",
    "Trace",
    "Uniform",
    "Weibull",
    "achieved",
    "approximate",
    "describe",
    "draw",
    "erlang_b",
    "erlang_c",
    "fit",
    "max_load",
    "overshoot",
    "read_log",
    "simulate",
    "simulate_overshoot",
    "solve",
    "staff",
    "transient",
    "two_moment",
]
