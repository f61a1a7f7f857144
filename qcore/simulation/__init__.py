"""Discrete-event simulation of any queue or network. The compiled loops load on first use."""

from qcore.model.schedule import Schedule
from qcore.results.estimates import Estimate
from qcore.simulation.driver import SimulationWarning, run, simulate
from qcore.simulation.inputs import Trace
from qcore.simulation.network.result import NetworkSimulation, StationSimulation
from qcore.simulation.policies.multiclass import MulticlassSimulation
from qcore.simulation.result import Simulation

__all__ = [
    "Estimate",
    "MulticlassSimulation",
    "NetworkSimulation",
    "Schedule",
    "Simulation",
    "SimulationWarning",
    "StationSimulation",
    "Trace",
    "run",
    "simulate",
]
