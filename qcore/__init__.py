"""Queueing theory with every approximation beside the exact answer."""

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
    "approximate",
    "draw",
    "erlang_b",
    "erlang_c",
    "overshoot",
    "simulate",
    "simulate_overshoot",
    "solve",
    "transient",
    "two_moment",
]
