"""``simulate``, which feeds customers to an engine chunk by chunk and summarises the run."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable
from functools import wraps
from typing import TYPE_CHECKING, Any, TypedDict, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike

from qcore._util import checks
from qcore._util.progress import Progress
from qcore.model.multiclass import MulticlassQueue
from qcore.model.network import Network
from qcore.model.queue import Queue
from qcore.model.schedule import Schedule
from qcore.simulation import inputs
from qcore.simulation.inputs import Trace
from qcore.simulation.network.driver import run_network
from qcore.simulation.network.result import NetworkSimulation
from qcore.simulation.plan import RunPlan
from qcore.simulation.policies import multiclass
from qcore.simulation.policies.multiclass import MulticlassSimulation
from qcore.simulation.result import Simulation
from qcore.simulation.station.customers import Seed, Streams, drawn, replayed
from qcore.simulation.statistics.waits import MOST_EXACT, TimeSample

if TYPE_CHECKING:
    from qcore.simulation.policies.engine import PolicyEngine
    from qcore.simulation.station.engine import Engine


class SimulationWarning(UserWarning):
    """A run is too short, or saw too few waits or losses, for its intervals to be trusted.

    The message says what to do, and stays in the result's ``warnings``.

    Examples
    --------
    >>> import warnings
    >>> import qcore
    >>> busy = qcore.Queue.from_kendall("M/M/1", arrival_rate=0.99, mean_service=1)
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", qcore.SimulationWarning)
    ...     result = qcore.simulate(busy, 1000, seed=1)
    >>> result.warnings[0].split(":")[0]
    'The run is too short to trust'
    """


class _Options(TypedDict, total=False):
    seed: Seed
    horizon: float | None
    warmup: int | None
    priorities: ArrayLike | None
    schedule: Schedule | None
    trace: Trace | None
    record: bool
    progress: Progress | None


def _issuing_warnings(function: Callable[..., Any]) -> Callable[..., Any]:
    """Make ``function`` issue each of its result's ``warnings``."""

    @wraps(function)
    def wrapper(*arguments: Any, **options: Any) -> Any:
        result = function(*arguments, **options)
        for sentence in result.warnings:
            warnings.warn(sentence, SimulationWarning, stacklevel=2)
        return result

    return wrapper


@overload
def simulate(
    queue: Queue, customers: int | None = None, **options: Unpack[_Options]
) -> Simulation: ...
@overload
def simulate(
    queue: MulticlassQueue, customers: int | None = None, **options: Unpack[_Options]
) -> MulticlassSimulation: ...
@overload
def simulate(
    queue: Network, customers: int | None = None, **options: Unpack[_Options]
) -> NetworkSimulation: ...
@_issuing_warnings
def simulate(
    queue: Queue | MulticlassQueue | Network,
    customers: int | None = None,
    *,
    seed: Seed = None,
    horizon: float | None = None,
    warmup: int | None = None,
    priorities: ArrayLike | None = None,
    schedule: Schedule | None = None,
    trace: Trace | None = None,
    record: bool = False,
    progress: Progress | None = None,
) -> Simulation | NetworkSimulation:
    """Simulate any queue or network event by event.

    By default it estimates the steady state: the run is cut into 16 nearly independent batches, and
    the spread of their means gives each measure a 95% interval. Four times the customers about
    halve an interval. A ``horizon``, a ``schedule`` or a ``trace`` instead describes one run, even
    of an overloaded queue.

    Parameters
    ----------
    queue
        The ``Queue``, ``MulticlassQueue`` or ``Network`` to simulate. A network takes no
        ``priorities``, ``schedule``, ``trace`` or ``record``.
    customers
        The number of arrivals, 100,000 by default. In a closed network it is the number of
        services at the first station.
    seed
        A whole number or a NumPy generator. One seed gives the same customers in any order of
        service and with any number of servers.
    horizon
        Run until this time, in place of a number of customers.
    warmup
        The number of early arrivals to leave out. By default it is found from the run.
    priorities
        Each class's share of the arrivals, such as [0.3, 0.7], or its arrival rate, highest class
        first. Customers are then served by class, whatever the queue's discipline, and no service
        is interrupted. For classes with their own service times, use a ``MulticlassQueue``.
    schedule
        A ``Schedule`` of arrival rates or servers that change over time.
    trace
        A ``Trace`` of given customers, to replay in place of random ones.
    record
        Whether to keep a row for each customer, in the result's ``customers``.
    progress
        A function to call with the share done, from 0 to 1.

    Returns
    -------
    Simulation
        The measures of ``solve``, each with a ``value`` and the ``low`` and ``high`` ends of its
        interval. A ``SimulationWarning`` is issued if the intervals may be too narrow. For a
        ``MulticlassQueue`` it also has ``classes``, with the same measures for each. A ``Network``
        gives a ``NetworkSimulation`` with ``stations``, or a ``DeadlockError`` if it jams.

    Examples
    --------
    >>> import qcore
    >>> queue = qcore.Queue.from_kendall("M/M/3", arrival_rate=2, mean_service=1)
    >>> wait = qcore.simulate(queue, customers=200_000, seed=1).mean_wait
    >>> wait.low < qcore.solve(queue).mean_wait < wait.high
    True
    """
    inputs.require_callable(progress)
    result: Simulation | NetworkSimulation
    if isinstance(queue, Network):
        given = {"priorities": priorities, "schedule": schedule, "trace": trace}
        reason = "it is for a single queue, not a Network"
        inputs.refuse_given(reason, **given, record=record or None)
        result = run_network(queue, customers, seed, horizon, warmup, progress)
    else:
        plan = RunPlan(queue, customers, horizon, priorities, schedule, trace)
        if record:
            limit, remedies = inputs.MAX_RECORDED, inputs.RECORD_REMEDIES
            checks.at_most("record would keep", plan.arrivals, "rows", limit, *remedies)
        warmup = inputs.checked_warmup(warmup, plan.arrivals)
        streams = Streams(seed)
        engine = _engine(plan, streams, warmup, bool(record))
        _feed(engine, plan, streams, progress)
        result = _result(engine, plan, warmup)
    if progress is not None:
        progress(1.0)
    return result


# ``run`` is ``simulate`` with the warnings left on the result, and not issued.
if TYPE_CHECKING:
    run = simulate
else:
    run = simulate.__wrapped__


def _engine(
    plan: RunPlan, streams: Streams, warmup: int | None, record: bool
) -> Engine | PolicyEngine:
    """Set up the engine that suits the plan. Importing the engines loads Numba."""
    from qcore.simulation.policies.engine import PolicyEngine
    from qcore.simulation.station import fifo_engine
    from qcore.simulation.station.engine import TIE, Engine

    model, queue, trace = plan.model, plan.queue, plan.trace
    start, scale, latest, most_exact = 0.0, queue.service.mean, plan.horizon or 0.0, MOST_EXACT
    if trace is not None:
        start = float(trace.arrivals.min()) if plan.horizon is None else 0.0
        scale, latest = float(np.median(trace.services)), float(np.abs(trace.arrivals).max())
        most_exact = trace.arrivals.size
    edges = inputs.cell_edges(int(plan.arrivals) if plan.steady else None, warmup)
    common: dict[str, Any] = {
        "edges": edges,
        "tie": TIE * scale + 2 * math.ulp(latest),
        "start": start,
        "until": plan.horizon or math.inf,
        "record": record,
    }
    scale = scale or 1.0
    if plan.policy:
        places = multiclass.places(model, plan.stable) if isinstance(model, MulticlassQueue) else []
        return PolicyEngine(
            queue, plan.policy, scale=scale, most_exact=most_exact, places=places, **common
        )
    in_order = plan.steady and fifo_engine.suits(queue, plan.arrivals)
    return (fifo_engine.FifoEngine if in_order else Engine)(
        queue,
        streams,
        schedule=plan.schedule,
        classes=plan.shares.size,
        impatient=trace is not None and trace.patiences is not None,
        waits=TimeSample(len(edges) + 1, scale, most_exact),
        stays=TimeSample(len(edges) + 1, scale, most_exact),
        **common,
    )


def _feed(
    engine: Engine | PolicyEngine, plan: RunPlan, streams: Streams, progress: Progress | None
) -> None:
    """Feed the engine customers until the run is over."""
    if plan.trace is not None:
        source = replayed(plan.queue, streams, plan.shares, plan.trace)
    else:
        classes = plan.model.classes.values() if isinstance(plan.model, MulticlassQueue) else ()
        laws = [each.service for each in classes]
        source = drawn(plan.queue, streams, plan.shares, plan.clock, laws=laws)
    count, horizon = None if plan.clock else int(plan.arrivals), plan.horizon
    for chunk in source:
        going = engine.feed(chunk if count is None else chunk.part(0, count - engine.seen))
        if not going or engine.seen == count:
            break
        if progress is not None:
            progress(min(engine.now / horizon if horizon else engine.seen / plan.arrivals, 1.0))
    engine.finish()


def _result(engine: Engine | PolicyEngine, plan: RunPlan, warmup: int | None) -> Simulation:
    """Summarise a finished run, over everybody and for each class."""
    from qcore.simulation.station.engine import Engine
    from qcore.simulation.statistics.summary import summarise

    model, steady, horizon, table = plan.model, plan.steady, plan.horizon, None
    method = f"simulated, {engine.seen:,} customers" + (" of a trace" if plan.trace else "")
    method += ", batch means" if steady else f", to time {horizon:g}" if horizon else ""
    if engine.record:
        from qcore.simulation.statistics.record import customer_table

        table = customer_table(engine)
    everybody = engine if isinstance(engine, Engine) else engine.tallies[0]
    overall = summarise(plan.queue, everybody, method, steady, warmup, table)
    if isinstance(engine, Engine) or not isinstance(model, MulticlassQueue):
        return overall
    parts = []
    for rank, (tallies, share) in enumerate(zip(engine.tallies[1:], plan.shares, strict=True), 1):
        # A class's waits are as slow to settle as the queue of those who can go ahead of it.
        ahead = plan.queue if plan.policy == "FIFO" else multiclass.pooled(model, rank)
        rows = None if table is None else table[table["priority"] == rank]
        parts.append(summarise(ahead, tallies, method, steady, warmup, rows, share))
    return multiclass.combined(model, plan.stable, overall, parts)
