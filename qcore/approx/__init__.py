"""Published approximations to the mean wait, in one registry."""

from qcore.approx.evaluate import Approximation, approximate

__all__ = ["Approximation", "approximate"]
