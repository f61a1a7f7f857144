"""Discrete-event simulation of any queue. The compiled loops load on first use."""

from qcore.simulation.estimates import Estimate
from qcore.simulation.inputs import Schedule, Trace
from qcore.simulation.result import Simulation
from qcore.simulation.running import SimulationWarning, run, simulate

__all__ = ["Estimate", "Schedule", "Simulation", "SimulationWarning", "Trace", "run", "simulate"]
