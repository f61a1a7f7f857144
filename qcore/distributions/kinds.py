"""What kind of law this is, whatever its class."""

from qcore.distributions.base import Distribution


def is_exponential(law: Distribution) -> bool:
    """Whether ``law`` is memoryless, under whatever name."""
    return law._memoryless


def is_phase_type(law: Distribution) -> bool:
    """Whether ``law`` is the time that a finite Markov chain takes to leave its phases."""
    return law.phases is not None or law._memoryless
