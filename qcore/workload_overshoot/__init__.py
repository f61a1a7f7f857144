"""How far the M/G/1 workload jumps past a threshold the first time that it exceeds it."""

from qcore.crossing.methods import METHODS, overshoot
from qcore.crossing.result import Overshoot

__all__ = ["METHODS", "Overshoot", "overshoot"]
