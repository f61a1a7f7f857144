"""Queueing theory with every approximation beside the exact answer."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from qcore.approx import approximate
from qcore.crossing import overshoot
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
from qcore.lessons.drawing import draw
from qcore.queue import Queue
from qcore.simulation import Schedule, SimulationWarning, Trace, simulate
from qcore.simulation.overshoot import simulate_overshoot
from qcore.staffing import achieved, max_load, staff

# These load pandas, so they wait until they are used.
_LAZY = {"read_log": "logs.read", "describe": "logs.describe", "fit": "logs.fitting"}
if TYPE_CHECKING:
    from qcore.logs.describe import describe
    from qcore.logs.fitting import fit
    from qcore.logs.read import read_log
else:

    def __getattr__(name: str) -> Any:
        if name not in _LAZY:
            raise AttributeError(f"module 'qcore' has no attribute {name!r}")
        return getattr(import_module(f"qcore.{_LAZY[name]}"), name)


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
