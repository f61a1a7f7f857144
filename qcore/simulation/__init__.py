"""Discrete-event simulation of any queue. The compiled loops load on first use."""

from qcore.simulation.driver import SimulationWarning, run, simulate
from qcore.simulation.estimates import Estimate
from qcore.simulation.inputs import Schedule, Trace
from qcore.simulation.multiclass import MulticlassSimulation
from qcore.simulation.result import Simulation

__all__ = [
    "Estimate",
    "MulticlassSimulation",
    "Schedule",
    "Simulation",
    "SimulationWarning",
    "Trace",
    "run",
    "simulate",
]
