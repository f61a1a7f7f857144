"""``overshoot``: checks the question and picks the method."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from qcore._util import checks
from qcore._util.arrays import Floats, floats
from qcore.distributions import Distribution
from qcore.distributions.gamma import GammaFamily
from qcore.distributions.phase_type import MAX_PHASES
from qcore.errors import InvalidInputError, NotAvailableError, Remedy, TooLargeError, arg
from qcore.model.features import BLIND_ORDERS, Accepts
from qcore.model.queue import Queue
from qcore.workload_overshoot.approximations import Constants, constants, equilibrium_law
from qcore.workload_overshoot.fitting import least_squares
from qcore.workload_overshoot.phases import phase_law
from qcore.workload_overshoot.renewal import renewal_law
from qcore.workload_overshoot.result import Law, Overshoot

METHODS = {
    "exact": "Exact",
    "lee_ahn": "Lee and Ahn (1998)",
    "bae": "Bae et al. (2011)",
    "lee_bae": "Lee and Bae (2015)",
    "repaired": "Our repair",
}
LARGEST_LOG_WEIGHT = 300
NEGLIGIBLE = 1e-200  # below this many mean service times, a threshold counts as 0
# The order of service does not change the workload.
_ACCEPTS = Accepts("the overshoot of M/G/1", BLIND_ORDERS)


def overshoot(
    queue: Queue,
    threshold: float,
    method: str = "exact",
    weight: tuple[float, float] | str | None = None,
) -> Overshoot:
    """How far the workload of an M/G/1 queue jumps past a threshold when it first exceeds it.

    The workload starts at 0, jumps by a service time at each arrival, and drains at rate 1.

    Parameters
    ----------
    queue
        Poisson arrivals, one server, a load below 1, and no capacity, population or patience.
    threshold
        An amount of work, 0 or more, in the queue's unit of time.
    method
        "exact" evaluates the formula of Kim, Bae and Lee (2006): exactly for phase-type
        service or where the first customer must cross, and otherwise numerically. "lee_ahn"
        (Lee and Ahn, 1998) approximates for any service. "bae" (Bae et al., 2011), "lee_bae"
        (Lee and Bae, 2015) and "repaired" (ours, which differs from "lee_bae" only at two
        stages) approximate for Erlang service.
    weight
        For "lee_bae", the (a, b) of its weight exp(−aK − bK²), with K in mean service times. "fit"
        chooses a, b ≥ 0 by least squares against the exact cdf, over K from 0 to 10. By default
        they are the published values.

    Returns
    -------
    Overshoot
        The law of the excess: ``mean``, ``cv``, ``cdf`` and ``pdf``. Its ``kind`` says
        whether it is exact, numerical or approximate.

    Raises
    ------
    OverloadedError
        If the load is 1 or more.
    NotAvailableError
        If the queue is not M/G/1, or the method does not cover its service.

    Examples
    --------
    >>> import qcore
    >>> queue = qcore.Queue(qcore.Exponential(mean=2), qcore.Erlang(mean=1, stages=3))
    >>> exact = qcore.overshoot(queue, threshold=3)
    >>> round(exact.mean, 3), exact.kind
    (0.523, 'exact')
    >>> round(qcore.overshoot(queue, threshold=3, method="lee_ahn").mean, 3)
    0.667
    >>> fitted = qcore.overshoot(queue, threshold=3, method="lee_bae", weight="fit")
    >>> [round(each, 2) for each in fitted.weight]
    [2.2, 0.5]
    """
    require_mg1(queue)
    threshold = checks.non_negative("threshold", threshold)
    if not isinstance(method, str) or method not in METHODS:
        raise InvalidInputError(
            f"method is {checks.shown(method)}. Choose one of {', '.join(METHODS)}."
        )
    if weight is not None and method != "lee_bae":
        raise InvalidInputError(
            f"{arg('weight')} is {checks.shown(weight)}, but method {method!r} takes none.",
            Remedy("Use method='lee_bae'"),
            "leave the weight out",
        )
    if queue.service._tail_index <= 3:
        raise NotAvailableError(
            f"{arg('service')} is {queue.service!r}, whose tail is too heavy: the methods for the "
            "overshoot need a finite third moment. Give a lighter tail, or a longest time."
        )
    unit, pair = queue.service.mean, None
    service, level = queue.service.with_mean(1.0), min(threshold / unit, 1e300)
    kind, accuracy = "approximate", None
    warnings: tuple[str, ...] = ()
    if method == "lee_ahn":
        law = equilibrium_law(service)
    elif method != "exact":
        fitted = _constants(service, queue.load, method, weight)
        law, warnings = _erlang_formula(fitted, level, method)
        if method != "repaired" or fitted.b >= 0:
            pair = fitted.a, 0.0 if method == "bae" else fitted.b
    elif service.phases is not None and service.phases <= MAX_PHASES:
        kind, (law, accuracy) = "exact", phase_law(service, queue.load, level)
    elif service.scv == 0 and level < 1:
        kind, law, accuracy = "exact", _constant_law(1 - level), max(1e-13, 2e-16 / (1 - level))
    elif level < NEGLIGIBLE:  # the overshoot is the whole of the first service time
        kind, law, accuracy = "exact", Law(1.0, service.moment(2), service.cdf, service.pdf), 1e-13
    elif service._atoms is not None and service.scv > 0:
        raise NotAvailableError(
            f"{arg('service')} is {queue.service!r}, which has no density and so no exact "
            "overshoot.",
            Remedy("Use method='lee_ahn', or two_moment(mean, scv) in its place"),
        )
    else:
        kind, (law, accuracy) = "numerical", renewal_law(service, queue.load, level)
    return Overshoot(law.mean * unit, threshold, method, kind, accuracy, warnings, law, unit, pair)


def require_mg1(queue: Queue) -> None:
    """Refuse anything but a stable M/G/1 queue."""
    checks.instance("queue", queue, Queue)
    scope = "but the overshoot is known only for M/G/1"
    if queue.servers != 1:
        raise NotAvailableError(
            f"{arg('servers')} is {queue.servers:g}, {scope}.", Remedy("Use servers=1")
        )
    if queue.interarrival.phases != 1:
        raise NotAvailableError(
            f"{arg('interarrival')} is {queue.interarrival!r}, {scope}.",
            Remedy("Use Exponential interarrival times"),
        )
    _ACCEPTS.require(queue)
    queue.require_stable()


def _constant_law(excess: float) -> Law:
    """Constant service above the threshold: the first customer crosses it, always by ``excess``."""

    def pdf(y: Floats) -> Floats:
        raise NotAvailableError(
            "With constant service and a threshold below it, the overshoot has an atom "
            "and so no density. Use cdf instead."
        )

    # An atom at y counts whichever way the subtraction that gave ``excess`` was rounded.
    return Law(excess, excess**2, lambda y: floats((y > 0) & (y >= excess - 2e-16)), pdf)


def _constants(service: Distribution, load: float, method: str, weight: Any) -> Constants:
    """The constants for Erlang service, with the a and b that ``weight`` asks for."""
    stages = service.phases
    if stages is None or not (stages == 1 or isinstance(service, GammaFamily)):
        raise NotAvailableError(
            f"{arg('service')} is {type(service).__name__}, but method {method!r} is for Erlang "
            "service.",
            Remedy("Use method='exact' or method='lee_ahn'"),
        )
    if stages > MAX_PHASES:
        raise TooLargeError(
            f"{arg('service')} has {stages:,} stages, but method {method!r} takes at most "
            f"{MAX_PHASES}.",
            "Use fewer",
            Remedy("method='exact'"),
        )
    published = constants(stages, load)
    if weight is None:
        return published
    if isinstance(weight, str) and weight == "fit":  # with one stage, every weight is exact
        a, b = least_squares(stages, load).best if stages > 1 else (0.0, 0.0)
        return replace(published, a=a, b=b)
    try:
        a, b = checks.numbers("weight", weight).tolist()
        sound = abs(a) < 1e100 and abs(b) < 1e100
    except (TypeError, ValueError):
        sound = False
    if not sound:
        raise InvalidInputError(
            f"{arg('weight')} is {checks.shown(weight)}.",
            "Give two finite numbers (a, b), or 'fit'",
        )
    return replace(published, a=a, b=b)


def _erlang_formula(fitted: Constants, level: float, method: str) -> tuple[Law, tuple[str, ...]]:
    log_weight = float(fitted.log_weight(method, level))
    if log_weight > LARGEST_LOG_WEIGHT:
        raise NotAvailableError(
            f"{arg('threshold')} is {level:g} mean service times, where the weight of Lee and Bae "
            "(2015), which should be at most 1, is over 1e130.",
            Remedy("Use method='repaired' or method='exact'"),
        )
    weight, warnings = math.exp(log_weight), []
    if log_weight > 0:
        warnings.append(
            f"The weight exp(−aK − bK²) is {weight:.4g}, above 1, so this is not a mixture. "
            "method='repaired' and weight='fit' keep it from 0 to 1."
        )
    if method != "bae" and (lowest := fitted.linear.min()) < -1e-12:
        warnings.append(
            f"The linear stage probabilities fall to {lowest:.3g}, below 0, so F is not a mixture."
        )
    return fitted.law(method, weight), tuple(warnings)
