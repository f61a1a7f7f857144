"""The overshoot where the first customer is sure to cross the threshold. Service has mean 1."""

from qcore._util.arrays import Floats, floats
from qcore.distributions import Distribution
from qcore.errors import NotAvailableError
from qcore.workload_overshoot.result import Law

# Below this many mean service times, a threshold counts as 0.
NEGLIGIBLE = 1e-200


def closed_form(service: Distribution, threshold: float) -> tuple[Law, float] | None:
    """The exact overshoot and its rounding error, or None if neither closed form holds."""
    if service.scv == 0 and threshold < 1:
        return _constant_law(1 - threshold), max(1e-13, 2e-16 / (1 - threshold))
    if threshold < NEGLIGIBLE:  # the overshoot is the whole of the first service time
        return Law(1.0, service.moment(2), service.cdf, service.pdf), 1e-13
    return None


def _constant_law(excess: float) -> Law:
    """Constant service above the threshold: the first customer crosses it, always by ``excess``."""

    def pdf(y: Floats) -> Floats:
        raise NotAvailableError(
            "With constant service and a threshold below it, the overshoot has an atom "
            "and so no density. Use cdf instead."
        )

    # An atom at y counts whichever way the subtraction that gave ``excess`` was rounded.
    return Law(excess, excess**2, lambda y: floats((y > 0) & (y >= excess - 2e-16)), pdf)
