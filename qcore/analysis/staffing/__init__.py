"""How many servers a queue needs, what a given number achieve, and how much load they take."""

from qcore.analysis.staffing.performance import achieved
from qcore.analysis.staffing.questions import max_load, staff

__all__ = ["achieved", "max_load", "staff"]
