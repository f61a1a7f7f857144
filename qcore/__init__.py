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
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

# Each name is loaded on first use, so that the dashboard can open its port before SciPy loads.
_NAMES = {
    "approx": "Approximation approximate",
    "distributions": "Deterministic Distribution Empirical Erlang Exponential Gamma "
    "Hyperexponential Lognormal PhaseType Uniform Weibull two_moment",
    "errors": "DeadlockError InvalidInputError NotAvailableError OverloadedError QueueError "
    "TooLargeError",
    "exact.birth_death": "BirthDeath ChainSolution",
    "exact.erlang": "erlang_b erlang_c",
    "exact.multiclass_result": "ClassSolution MulticlassSolution",
    "exact.solve": "solve",
    "exact.transient": "Transient transient",
    "logs.describe": "Description describe",
    "logs.errors": "AmbiguousLogError",
    "logs.fitting": "Fit fit",
    "logs.log": "Log",
    "logs.read": "read_log",
    "multiclass": "CustomerClass MulticlassQueue",
    "network": "Network Station",
    "networks.result": "NetworkSolution StationSolution",
    "pages.draw": "draw",
    "queue": "Queue",
    "simulation": "Estimate Schedule Simulation SimulationWarning Trace simulate",
    "simulation.network_result": "NetworkSimulation StationSimulation",
    "simulation.overshoot": "simulate_overshoot",
    "simulation.overshoot_result": "SimulatedOvershoot",
    "solution": "Solution",
    "staffing": "achieved max_load staff",
    "staffing.result": "LoadLimit Performance Staffing",
    "workload_overshoot": "Overshoot overshoot",
}
_HOMES = {name: module for module, names in _NAMES.items() for name in names.split()}
_loading = threading.RLock()  # two threads that enter a package by different modules can deadlock

if TYPE_CHECKING:
    from qcore.approx import Approximation, approximate
    from qcore.distributions import (
        Deterministic,
        Distribution,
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
    from qcore.errors import (
        DeadlockError,
        InvalidInputError,
        NotAvailableError,
        OverloadedError,
        QueueError,
        TooLargeError,
    )
    from qcore.exact.birth_death import BirthDeath, ChainSolution
    from qcore.exact.erlang import erlang_b, erlang_c
    from qcore.exact.multiclass_result import ClassSolution, MulticlassSolution
    from qcore.exact.solve import solve
    from qcore.exact.transient import Transient, transient
    from qcore.logs.describe import Description, describe
    from qcore.logs.errors import AmbiguousLogError
    from qcore.logs.fitting import Fit, fit
    from qcore.logs.log import Log
    from qcore.logs.read import read_log
    from qcore.multiclass import CustomerClass, MulticlassQueue
    from qcore.network import Network, Station
    from qcore.networks.result import NetworkSolution, StationSolution
    from qcore.pages.draw import draw
    from qcore.queue import Queue
    from qcore.simulation import Estimate, Schedule, Simulation, SimulationWarning, Trace, simulate
    from qcore.simulation.network_result import NetworkSimulation, StationSimulation
    from qcore.simulation.overshoot import simulate_overshoot
    from qcore.simulation.overshoot_result import SimulatedOvershoot
    from qcore.solution import Solution
    from qcore.staffing import achieved, max_load, staff
    from qcore.staffing.result import LoadLimit, Performance, Staffing
    from qcore.workload_overshoot import Overshoot, overshoot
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
    "AmbiguousLogError",
    "Approximation",
    "BirthDeath",
    "ChainSolution",
    "ClassSolution",
    "CustomerClass",
    "DeadlockError",
    "Description",
    "Deterministic",
    "Distribution",
    "Empirical",
    "Erlang",
    "Estimate",
    "Exponential",
    "Fit",
    "Gamma",
    "Hyperexponential",
    "InvalidInputError",
    "LoadLimit",
    "Log",
    "Lognormal",
    "MulticlassQueue",
    "MulticlassSolution",
    "Network",
    "NetworkSimulation",
    "NetworkSolution",
    "NotAvailableError",
    "OverloadedError",
    "Overshoot",
    "Performance",
    "PhaseType",
    "Queue",
    "QueueError",
    "Schedule",
    "SimulatedOvershoot",
    "Simulation",
    "SimulationWarning",
    "Solution",
    "Staffing",
    "Station",
    "StationSimulation",
    "StationSolution",
    "TooLargeError",
    "Trace",
    "Transient",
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
