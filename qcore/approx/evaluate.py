"""One approximation applied to one queue."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from numbers import Real
from typing import overload

import numpy as np

from qcore._util import checks
from qcore._util.arrays import Floats
from qcore.approx.base_queues import Blocks
from qcore.approx.formulas.formula import KEY, Formula, as_method
from qcore.approx.ratio import Ratio
from qcore.approx.registry import ANY, FEATURES, REGISTRY, Method
from qcore.errors import InvalidInputError, NotAvailableError, arg
from qcore.model.features import INFINITE_SERVERS, LIMITS, SCHEDULED_ORDERS, Accepts, features
from qcore.model.multiclass import MulticlassQueue
from qcore.model.multiclass_network import MulticlassNetwork
from qcore.model.network import Network
from qcore.model.queue import Queue
from qcore.results.multiclass_network import MulticlassNetworkSolution
from qcore.results.network import NetworkSolution
from qcore.results.tables import Row, Tabular


@dataclass(frozen=True, kw_only=True)
class Approximation(Tabular):
    """The approximate long-run means that ``approximate`` returns, in the queue's unit of time.

    Attributes
    ----------
    queue, key, method
        The queue, the key of the formula and its name.
    mean_wait, mean_time_in_system, mean_queue_length, mean_in_system, utilization
        W_q, W, L_q, L and ρ, as in ``Solution``.
    valid, note
        Where the formula is negative, undefined or past a pole, ``valid`` is False, ``note``
        says which, and the measures keep the formula's raw values.
    log_mean_wait
        The natural logarithm of ``mean_wait``, which keeps its digits where that underflows. It is
        None if the value is not valid.

    Examples
    --------
    >>> import qcore
    >>> queue = qcore.Queue.from_kendall("M/D/3", arrival_rate=2, mean_service=1)
    >>> result = qcore.approximate(queue, "cosmetatos")
    >>> result.method, result.valid
    ('Cosmetatos (approximate)', True)
    """

    queue: Queue = field(repr=False)
    key: str = field(repr=False)
    method: str
    mean_wait: float
    mean_time_in_system: float
    mean_queue_length: float
    mean_in_system: float
    utilization: float
    valid: bool
    note: str
    log_mean_wait: float | None = field(repr=False)

    _basis = "approximate"

    def _row(self, name: str, value: float) -> Row:
        return super()._row(name, value if self.valid or name == "utilization" else math.nan)


@overload
def approximate(
    queue: Queue, method: str | Formula | Callable[[Queue], float] = ...
) -> Approximation: ...
@overload
def approximate(queue: Network, method: str = ...) -> NetworkSolution: ...
@overload
def approximate(queue: MulticlassNetwork, method: str = ...) -> MulticlassNetworkSolution: ...
def approximate(
    queue: Queue | Network | MulticlassNetwork,
    method: str | Formula | Callable[[Queue], float] = "recommended",
) -> Approximation | NetworkSolution | MulticlassNetworkSolution:
    """The mean measures of a GI/G/s queue, or of a network, by a published formula or your own.

    The formula gives the mean wait, and Little's law the rest. That of Allen and Cunneen is
    W_q ≈ (cₐ² + cₛ²)/2 × the wait in M/M/s, where cₐ² and cₛ² are the squared coefficients of
    variation of the interarrival and service times. Kimura (1992) compares most of the others.

    Parameters
    ----------
    queue
        A stable ``Queue`` with finitely many servers, and no capacity, population or patience.
        Or a ``Network`` with unlimited room, or a ``MulticlassNetwork``.
    method
        The key of the formula. These suit any such queue: "recommended" (Kimura's formula 1.1),
        "new_i", "page", "kimura86", "kimura91", "allen_cunneen", "kraemer_langenbach_belz",
        "sakasegawa" and "kingman". An unknown key is refused with a list of all that suit this
        queue. Or a ``Formula``, or a function from the queue to its mean wait in its own unit of
        time. An open network takes "qna" (Whitt 1983), and one that is closed or has classes
        "schweitzer" (Schweitzer 1979).

    Returns
    -------
    Approximation
        The means. Check ``valid``, since some formulas break down for some queues. A network gives
        the same kind of result as from ``solve``.

    Examples
    --------
    >>> import qcore
    >>> queue = qcore.Queue.from_kendall("M/D/3", arrival_rate=2, mean_service=1)
    >>> round(qcore.approximate(queue, "allen_cunneen").mean_wait, 4)
    0.2222
    >>> round(qcore.solve(queue).mean_wait, 4)
    0.2343
    """
    if isinstance(queue, MulticlassNetwork):
        from qcore.networks.classes.solve import approximate_classes  # slow to load

        return approximate_classes(queue, method)
    if isinstance(queue, Network):
        from qcore.networks.solve import approximate_network  # slow to load

        if isinstance(method, Formula) or callable(method):
            raise NotAvailableError(
                f"{arg('method')} is your own formula, which is for one queue, not a network.",
                "Leave it out for the published method",
            )
        return approximate_network(queue, method)
    entry = _checked_method(queue, method)
    blocks = Blocks.of(queue.interarrival, queue.service, queue.servers, queue.load)
    try:
        # Only D/D/s is stable at a load of 1. There a formula is 0/0, and below it 0.
        result = Ratio.of(0.0) if queue.load == 1 else entry.wait(blocks)
    except NotAvailableError as refusal:
        closed = (m for m in _fitting(queue) if m.closed_form)
        raise type(refusal)(
            f"method is {method_label(method)!r}, which is built on exact solutions of simpler "
            f"queues, and one is out of reach here. These need none: {_keys(closed)}. "
            f"The cause: {refusal}"
        ) from None
    log_wait = float(result.log) + math.log(queue.service.mean)
    with np.errstate(over="ignore", invalid="ignore"):
        wait = float(result.sign * np.exp(log_wait))
        waiting = float(result.sign * np.exp(log_wait + math.log(queue.arrival_rate)))
    valid = bool(result.valid)
    fault = "has passed through a pole" if result.pole else "is negative"
    if entry.key == KEY and not math.isfinite(wait):
        valid, fault = False, "is undefined" if math.isnan(wait) else "is infinite"
    return Approximation(
        queue=queue,
        key=entry.key,
        method=f"{entry.label} (approximate)",
        mean_wait=wait,
        mean_time_in_system=wait + queue.service.mean,
        mean_queue_length=waiting,
        mean_in_system=waiting + queue.offered_load,
        utilization=queue.load,
        valid=valid,
        note="" if valid else f"{entry.label} {fault} for this queue, so its value is not a wait.",
        log_mean_wait=log_wait if valid else None,
    )


def method_label(method: object, others: tuple[str, ...] = ()) -> str:
    """Name a ``method`` of ``approximate``, or one of the caller's ``others``, for a table."""
    keys = (*others, *REGISTRY, "qna", "schweitzer")
    label = getattr(method, "name", None) or getattr(method, "__name__", None)
    if label is None and callable(method):
        return "function"
    if label is None and method not in keys:
        raise InvalidInputError(
            f"The method {checks.shown(method)} is not known. Use one of: {', '.join(keys)}."
        )
    return str(label or method)


def log_waits(queue: Queue, method: object, servers: Floats, rho: Floats) -> Floats:
    """The logarithm of the mean wait, in mean service times, at arrays of servers and loads.

    ``queue`` gives the laws. The result is NaN wherever ``approximate`` has no valid value.
    """
    entry = REGISTRY.get(method) if isinstance(method, str) else None
    entry = as_method(method) if isinstance(method, Formula) else entry
    laws = queue.interarrival, queue.service
    if entry and entry.scope.holds(*laws) and FEATURES.issuperset(features(queue)):
        with suppress(NotAvailableError):
            wait = entry.wait(Blocks.of(*laws, servers, rho))
            return np.where(wait.valid & (wait.log < 600), wait.log, np.nan)
    return np.full_like(rho, np.nan)


def _checked_method(queue: Queue, key: object) -> Method:
    if isinstance(queue, MulticlassQueue):
        raise NotAvailableError(
            "queue has classes of customer, but the approximations are for one class. Use "
            "qcore.solve(queue), which is exact for one server, or for several with one "
            "exponential law; qcore.simulate(queue) takes any classes."
        )
    checks.instance("queue", queue, Queue)
    if limits := [feature for feature in features(queue) if feature in LIMITS]:
        cause = "infinitely many servers" if limits[0] == INFINITE_SERVERS else f"a {limits[0]}"
        raise NotAvailableError(
            f"queue has {cause}, but the approximations are for GI/G/s queues, with finitely "
            "many servers and everybody staying until served. Use qcore.solve(queue)."
        )
    queue.require_stable()
    if queue.batch is not None or queue.discipline in SCHEDULED_ORDERS:
        cause = "queue has batches" if queue.batch else f"discipline is {queue.discipline}"
        raise NotAvailableError(
            f"{cause}, which the approximations do not cover. Use qcore.solve(queue), which is "
            "exact for one server with Poisson arrivals, or qcore.simulate(queue)."
        )
    for name, law in (("interarrival", queue.interarrival), ("service", queue.service)):
        if law.scv == math.inf:
            raise NotAvailableError(
                f"The {name} times have an infinite variance, and the approximations need a "
                "finite one. Give them a lighter tail, or a longest time."
            )
    if isinstance(key, Formula) or callable(key):
        Accepts("your own formula", FEATURES).require(queue)
        return as_method(key) if isinstance(key, Formula) else _called(key, queue)
    fitting = _fitting(queue)
    if not isinstance(key, str) or key not in REGISTRY:
        raise InvalidInputError(
            f"method is {checks.shown(key)}, which is not a known approximation. "
            f"For this queue use one of: {_keys(fitting)}. For your own, give a qcore.Formula."
        )
    entry = REGISTRY[key]
    Accepts(f"the approximation {key!r}", FEATURES).require(queue)
    if entry not in fitting:
        arrival, service = queue.interarrival, queue.service
        raise NotAvailableError(
            f"method is {key!r}, which is for {entry.scope.text}, but the queue is "
            f"{arrival.symbol}/{service.symbol}/{queue.servers} with cₐ² = {arrival.scv:g}. "
            f"Use one of: {_keys(fitting)}."
        )
    return entry


def _called(function: Callable[..., object], queue: Queue) -> Method:
    """A user's function as a method for this queue alone. A division by zero makes it undefined."""
    try:
        wait = function(queue)
    except ArithmeticError:
        wait = math.nan
    wait = wait.item() if isinstance(wait, np.ndarray) and not wait.ndim else wait
    if isinstance(wait, complex):  # as Python gives for the root of a negative number
        wait = math.nan
    if isinstance(wait, bool) or not isinstance(wait, Real):
        raise InvalidInputError(
            f"{arg('method')} is a function that returned {checks.shown(wait)}, which is not a "
            "number.",
            "Make it return the mean wait",
        )
    value = Ratio.of(float(wait) / queue.service.mean)
    return Method(
        KEY, method_label(function), "", "", ANY, lambda q: value * Ratio.from_log(-q.log_mms), True
    )


def _fitting(queue: Queue) -> list[Method]:
    if queue.interarrival.scv + queue.service.scv == math.inf:
        return []
    return [m for m in REGISTRY.values() if m.scope.holds(queue.interarrival, queue.service)]


def _keys(methods: Iterable[Method]) -> str:
    return ", ".join(method.key for method in methods)
