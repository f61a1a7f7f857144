"""Crommelin's (1934) series for the mean wait in M/D/s. The service time is 1."""

import numpy as np
from scipy import special

from qcore._util.arrays import Floats, floats
from qcore.exact.markov.erlang import log_poisson


def log_terms(servers: int, rho: float, terms: int) -> Floats:
    """The logarithms of the first ``terms`` terms, which are all positive.

    Term j is E[(N − js)⁺]/(jsρ), where N counts the Poisson arrivals in j service times. As
    Crommelin writes it, it is a difference of two nearly equal tails. Here it is the equal
    P(N = js)·₁F₁(2; js + 2; jsρ)/(js + 1), which neither cancels nor underflows.
    """
    served = servers * np.arange(1.0, terms + 1)
    excess = special.hyp1f1(2, served + 2, served * rho) / (served + 1)
    return floats(log_poisson(served, served * rho) + np.log(excess))
