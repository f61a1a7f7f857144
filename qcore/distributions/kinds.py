"""What kind of law this is, whatever its class."""

import numpy as np

from qcore._util.arrays import Floats
from qcore.distributions.base import Distribution
from qcore.distributions.empirical import Empirical
from qcore.distributions.general import Weibull
from qcore.distributions.mixtures import Hyperexponential
from qcore.distributions.phase_type import PhaseType


def is_exponential(law: Distribution) -> bool:
    """Whether ``law`` is memoryless, under whatever name."""
    if isinstance(law, Weibull):
        return law.scv == 1
    if isinstance(law, Hyperexponential | PhaseType):
        finishing = -law.phase_type()[1].sum(axis=1)
        return bool(np.ptp(finishing) <= 1e-14 * finishing.max())
    return law.phases == 1


def atoms(law: Distribution) -> tuple[Floats, Floats] | None:
    """The values of a constant time or a sample, with their probabilities; None for a density."""
    if isinstance(law, Empirical):
        values, counts = np.unique(law.values, return_counts=True)
        return values, counts / law.values.size
    return (np.array([law.mean]), np.ones(1)) if law.scv == 0 else None
