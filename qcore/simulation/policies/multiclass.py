"""Simulating a ``MulticlassQueue``: pooling its classes, overloaded classes, and the result."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, field, replace
from typing import Any

from qcore._util.arrays import floats
from qcore._util.frozen import Named
from qcore.distributions import Deterministic, Exponential, Gamma
from qcore.errors import Message
from qcore.model.multiclass import MulticlassQueue
from qcore.model.queue import Queue
from qcore.results.estimates import Estimate, certain
from qcore.results.multiclass import CLASS_COLUMNS
from qcore.simulation.result import Simulation
from qcore.simulation.statistics.heavy_tails import ENDLESS, doubts, with_infinities

BACKLOG = 10_000  # waiting customers kept of an overloaded class: enough to keep servers busy


@dataclass(frozen=True, kw_only=True)
class MulticlassSimulation(Simulation):
    """What ``simulate`` returns for a ``MulticlassQueue``: a ``Simulation`` of everybody.

    Attributes
    ----------
    classes
        Each class's name and its own ``Simulation``. Its utilisation is the share of the servers
        that are busy with it. If the class is overloaded, its waits and numbers are infinite, and
        so are those over everybody.

    Examples
    --------
    >>> import qcore
    >>> law = qcore.Exponential(mean=1)
    >>> classes = {"urgent": qcore.CustomerClass(0.5, law), "rest": qcore.CustomerClass(0.9, law)}
    >>> result = qcore.simulate(qcore.MulticlassQueue(classes, discipline="PR"), seed=1)
    >>> [round(each.mean_wait.value, 0) for each in result.classes.values()]
    [1.0, inf]
    """

    queue: MulticlassQueue = field(repr=False)  # type: ignore[assignment]
    classes: Mapping[str, Simulation] = field(repr=False)

    _parts = "classes", "class", CLASS_COLUMNS


def pooled(model: MulticlassQueue, count: int | None = None) -> Queue:
    """Merge the first ``count`` classes into a queue with their load and about their variability.

    It serves to check the size and length of a run. Its service times are never drawn.
    """
    members = list(model.classes.values())[:count]
    rate = math.fsum(each.arrival_rate for each in members)
    mean = math.fsum(each.offered_load for each in members) / rate
    square = sum(
        each.arrival_rate / rate * (1 + each.service.scv) * (each.service.mean / mean) ** 2
        for each in members
    )
    scv = min(square - 1, 1000)
    service = Gamma(mean=mean, scv=scv) if scv > 0.01 else Deterministic(mean=mean)
    return Queue(Exponential(mean=1 / rate), service, model.servers)


def stable_classes(model: MulticlassQueue) -> int:
    """How many classes, from the highest, have a steady state."""
    count = len(model.classes)
    return next((k for k in range(count) if not pooled(model, k + 1).is_stable), count)


def places(model: MulticlassQueue, stable: int) -> list[float]:
    """The most customers of each class that a run keeps.

    In the long run the first overloaded class always has somebody waiting, and those below it are
    never served. So a backlog of the first, and none of the rest, treats the others the same.
    """
    count = len(model.classes)
    return [*[math.inf] * stable, model.servers + BACKLOG, *[0] * count][:count]


def combined(
    model: MulticlassQueue, stable: int, overall: Simulation, parts: Sequence[Simulation]
) -> MulticlassSimulation:
    """Join the results for everybody and for each class, and mark the overloaded classes."""
    classes, notes = {}, list(overall.warnings if stable == len(parts) else ())
    laws = [each.service for each in model.classes.values()]
    for rank, ((name, each), part) in enumerate(zip(model.classes.items(), parts, strict=True)):
        alone = Queue(Exponential(mean=1 / each.arrival_rate), each.service, model.servers)
        part = replace(part, queue=alone, idle_servers=overall.idle_servers)
        part = with_infinities(part, _wait_index(model, rank))
        classes[name] = part if rank < stable else _overloaded(part)
        if not (overall.warnings and stable == len(parts)):
            notes += [Message(note).after(f"Class {name!r}: ") for note in classes[name].warnings]
    notes = doubts(laws) + notes
    overall = with_infinities(overall, _wait_index(model, len(parts)))
    if stable < len(parts):
        delayed = sum(
            each.arrival_rate / model.arrival_rate * floats(astuple(classes[name].wait_probability))
            for name, each in model.classes.items()
        )
        overall = replace(
            _overloaded(overall), wait_probability=Estimate(*floats(delayed).tolist())
        )
    fields: dict[str, Any] = vars(overall) | {
        "queue": model,
        "classes": Named(classes),
        "mean_wait_by_class": tuple(part.mean_wait for part in classes.values()),
        "warnings": tuple(notes),
    }
    return MulticlassSimulation(**fields)


def _wait_index(model: MulticlassQueue, rank: int) -> float:
    """The order from which the moments of a class's wait are known to be infinite."""
    ahead = list(model.classes.values())[: rank + 1 if model.discipline == "PR" else None]
    return min(each.service._tail_index for each in ahead) - 1 if model.servers == 1 else math.inf


def _overloaded(result: Simulation) -> Simulation:
    """Make the waits and numbers of a result infinite, as they are with an overloaded class.

    Customers whom the run dropped to bound its memory count as still waiting, not as lost.
    """
    return replace(
        result,
        mean_wait=ENDLESS,
        mean_time_in_system=ENDLESS,
        mean_queue_length=ENDLESS,
        mean_in_system=ENDLESS,
        variance_in_system=ENDLESS,
        variance_wait=ENDLESS,
        mean_wait_by_class=(ENDLESS,),
        wait_probability=certain(1.0),
        blocking_probability=certain(0.0),
        blocked=0,
        remaining=result.remaining + result.blocked,
        warnings=(),
        _busy_period=ENDLESS,
    )
