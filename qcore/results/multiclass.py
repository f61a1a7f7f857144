"""The exact steady state of a queue with several classes, as ``solve`` returns it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import TYPE_CHECKING, NoReturn

from qcore.errors import NotAvailableError, Remedy
from qcore.model.multiclass import MulticlassQueue
from qcore.results.solution import Solution
from qcore.results.tables import Tabular


class _NotForClasses(NotAvailableError, AttributeError):
    """A refusal that is an ``AttributeError`` too, so that ``hasattr`` gives False."""


@dataclass(frozen=True, kw_only=True)
class ClassSolution(Tabular):
    """The exact long-run measures of one class of a ``MulticlassQueue``.

    If the servers cannot keep up with this class and those above it, its times and numbers are
    ``math.inf``, and its throughput is what the higher classes leave room for.

    Attributes
    ----------
    mean_wait, mean_time_in_system
        W_q and W. The wait is the time in system less the customer's own service, so it includes
        any interruptions.
    mean_queue_length, mean_in_system
        L_q, the number of this class who are not being served, and L, which includes the others.
    wait_probability
        The share who wait at all, before their service or during it.
    utilization
        The share of the servers that are busy with this class.
    throughput
        Its completed services a unit of time.

    Examples
    --------
    >>> import qcore
    >>> law = qcore.Exponential(mean=1)
    >>> clinic = qcore.MulticlassQueue(
    ...     {"urgent": qcore.CustomerClass(0.2, law), "routine": qcore.CustomerClass(0.9, law)}
    ... )
    >>> classes = qcore.solve(clinic).classes
    >>> round(classes["urgent"].mean_wait, 4), classes["routine"].mean_wait
    (1.25, inf)
    """

    mean_wait: float
    mean_time_in_system: float
    mean_queue_length: float
    mean_in_system: float
    wait_probability: float
    utilization: float
    throughput: float
    _variance: float | Solution = field(repr=False, compare=False)

    @cached_property
    def variance_wait(self) -> float:
        """The variance of the wait. Those who do not wait count."""
        known = self._variance
        return known.variance_wait if isinstance(known, Solution) else known

    @property
    def blocking_probability(self) -> float:
        """0, since the room is unlimited."""
        return 0.0

    @property
    def abandon_probability(self) -> float:
        """0, since everybody stays until served."""
        return 0.0

    if not TYPE_CHECKING:  # where it would hide misspelt names

        def __getattr__(self, name: str) -> NoReturn:
            if name[0] == "_" or not hasattr(Solution, name):
                raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
            if name == "mean_busy_period":
                raise _NotForClasses("mean_busy_period belongs to the whole queue. Ask its result.")
            raise _NotForClasses(
                f"No exact method here gives {name} with classes, only the means, the chance of "
                "waiting and the variance of the wait.",
                Remedy("Use qcore.simulate", "simulate"),
            )


CLASS_COLUMNS = tuple(each.name for each in fields(ClassSolution) if each.repr)


@dataclass(frozen=True, kw_only=True)
class MulticlassSolution(ClassSolution):
    """What ``solve`` returns for a ``MulticlassQueue``: each class, and everybody together.

    It has the measures of a ``ClassSolution``, over all customers.

    Attributes
    ----------
    queue, method
        What was solved, and the name of the method.
    classes
        Each class's name and its ``ClassSolution``, the highest priority first.
    idle_servers
        The mean number of servers that are not busy.

    Examples
    --------
    >>> import qcore
    >>> law = qcore.Exponential(mean=1)
    >>> clinic = qcore.MulticlassQueue(
    ...     {"urgent": qcore.CustomerClass(0.2, law), "routine": qcore.CustomerClass(0.6, law)}
    ... )
    >>> result = qcore.solve(clinic)
    >>> [round(each.mean_wait, 4) for each in result.classes.values()], round(result.mean_wait, 4)
    ([1.0, 5.0], 4.0)
    """

    queue: MulticlassQueue = field(repr=False)
    method: str
    classes: Mapping[str, ClassSolution]
    idle_servers: float
    _busy_period: float | Solution = field(repr=False, compare=False)

    @cached_property
    def mean_busy_period(self) -> float:
        """The mean time from an arrival to an empty system until the system is empty again."""
        known = self._busy_period
        return known.mean_busy_period if isinstance(known, Solution) else known

    _parts = "classes", "class", CLASS_COLUMNS
