"""Laws of interarrival, service and patience times. Parameters are times, never rates."""

from qcore.distributions.base import Distribution
from qcore.distributions.discrete import Discrete
from qcore.distributions.empirical import Empirical
from qcore.distributions.gamma import Erlang, Exponential, Gamma
from qcore.distributions.general import Deterministic, Lognormal, Uniform, Weibull
from qcore.distributions.mixtures import Hyperexponential, MixedErlang, two_moment
from qcore.distributions.pareto import Pareto
from qcore.distributions.phase_type import PhaseType

__all__ = [
    "Deterministic",
    "Discrete",
    "Distribution",
    "Empirical",
    "Erlang",
    "Exponential",
    "Gamma",
    "Hyperexponential",
    "Lognormal",
    "MixedErlang",
    "Pareto",
    "PhaseType",
    "Uniform",
    "Weibull",
    "two_moment",
]
