"""How far the M/G/1 workload jumps past a threshold the first time that it exceeds it."""

from qcore.workload_overshoot.result import Overshoot
from qcore.workload_overshoot.solve import METHODS, overshoot

__all__ = ["METHODS", "Overshoot", "overshoot"]
