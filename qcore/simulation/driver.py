"""``simulate``: checks the question, then feeds customers to the engine chunk by chunk."""

from __future__ import annotations

import math
import warnings
from dataclasses import replace
from typing import TypedDict, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike

from qcore._util import checks
from qcore._util.progress import Progress
from qcore.distributions.base import checked_mean
from qcore.errors import InvalidInputError, NotAvailableError, OverloadedError
from qcore.model.features import SCHEDULED_ORDERS
from qcore.model.multiclass import MulticlassQueue
from qcore.model.network import Network
from qcore.model.queue import Queue
from qcore.simulation import inputs
from qcore.simulation.inputs import (
    DEFAULT_CUSTOMERS,
    Schedule,
    Trace,
    require_at_most,
    require_kind,
)
from qcore.simulation.network.driver import run_network
from qcore.simulation.network.result import NetworkSimulation
from qcore.simulation.policies import multiclass
from qcore.simulation.policies.multiclass import MulticlassSimulation
from qcore.simulation.result import Simulation
from qcore.simulation.station.customers import Clock, Seed, Streams, drawn, replayed
from qcore.simulation.statistics.waits import KEPT, Waits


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
    result = run(
        queue,
        customers,
        seed=seed,
        horizon=horizon,
        warmup=warmup,
        priorities=priorities,
        schedule=schedule,
        trace=trace,
        record=record,
        progress=progress,
    )
    for sentence in result.warnings:
        warnings.warn(sentence, SimulationWarning, stacklevel=2)
    return result


@overload
def run(queue: Queue, customers: int | None = None, **options: Unpack[_Options]) -> Simulation: ...
@overload
def run(
    queue: MulticlassQueue, customers: int | None = None, **options: Unpack[_Options]
) -> MulticlassSimulation: ...
@overload
def run(
    queue: Network, customers: int | None = None, **options: Unpack[_Options]
) -> NetworkSimulation: ...
def run(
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
    """``simulate``, with the warnings left on the result and not issued."""
    if isinstance(queue, Network):
        _refuse_with_network(
            priorities=priorities, schedule=schedule, trace=trace, record=record or None
        )
        require_callable(progress)
        return run_network(queue, customers, seed, horizon, warmup, progress)
    desk, stable = None, 0
    if isinstance(queue, MulticlassQueue):
        _refuse_with_classes(priorities=priorities, trace=trace)
        desk, queue = queue, multiclass.pooled(queue)
        shares = np.array([each.arrival_rate for each in desk.classes.values()]) / desk.arrival_rate
    else:
        require_kind("queue", queue, Queue)
        shares = inputs.checked_shares(priorities, queue.arrival_rate)
    scheduled = desk is not None or (queue.discipline in SCHEDULED_ORDERS and priorities is None)
    if priorities is not None:
        if queue.discipline not in SCHEDULED_ORDERS:  # an unknown order is refused, not replaced
            inputs.EVENT_LOOP_ACCEPTS.require(queue)
        queue = replace(queue, discipline="PRI")
    if trace is not None:  # it gives the arrivals
        queue = replace(queue, population=None)
    (inputs.POLICY_ACCEPTS if scheduled else inputs.EVENT_LOOP_ACCEPTS).require(queue)
    require_callable(progress)
    if horizon is not None:
        horizon = checked_mean(horizon, "horizon")
    if schedule is not None:
        require_kind("schedule", schedule, Schedule)
        if horizon is None and trace is None:
            horizon = schedule.duration
    steady = horizon is None and trace is None
    if customers is not None and not steady:
        raise InvalidInputError(
            f"customers is {checks.shown(customers)}, but a horizon, a schedule or a trace "
            "already sets the length of the run. Leave customers out."
        )
    clock, start, scale, reach = None, 0.0, queue.service.mean, horizon or 0.0
    if trace is not None:
        _check_trace(trace, schedule, horizon)
        count = trace.arrivals.size
        start = float(trace.arrivals.min()) if horizon is None else 0.0
        scale, reach = float(np.median(trace.services)), float(np.abs(trace.arrivals).max())
        size = float(count)
    elif horizon is not None:
        clock, count = Clock(queue, schedule), None
        size = expected_arrivals(queue, clock, schedule, horizon)
    else:
        size = count = checks.whole(
            "customers", DEFAULT_CUSTOMERS if customers is None else customers
        )
        stable = 0 if desk is None else multiclass.stable_classes(desk)
        if desk is None or desk.discipline == "FIFO":
            _check_steady(queue, count)
        else:
            _check_steady(multiclass.pooled(desk, max(stable, 1)), count)
    if desk is not None and not steady:
        stable = len(desk.classes)
    if scheduled:
        _check_scheduled((desk or queue).discipline, schedule, trace)
    cause = "customers asks for" if steady else "horizon means about" if clock else "trace has"
    require_at_most(cause, size, "arrivals", inputs.MAX_CUSTOMERS, "Shorten the run.")
    if record:
        remedy = "Shorten the run, or leave record out."
        require_at_most("record would keep", size, "rows", inputs.MAX_RECORDED, remedy)
    warmup = inputs.checked_warmup(warmup, size)
    streams = Streams(seed)

    from qcore.simulation.policies.engine import PolicyEngine
    from qcore.simulation.station import fifo_engine
    from qcore.simulation.station.engine import TIE, Engine
    from qcore.simulation.statistics.summary import summarise

    edges = inputs.cell_edges(int(size) if steady else None, warmup)
    tie, kept = TIE * scale + 2 * math.ulp(reach), KEPT if trace is None else math.inf
    engine: Engine | PolicyEngine
    if scheduled:
        engine = PolicyEngine(
            queue,
            (desk or queue).discipline,
            edges=edges,
            tie=tie,
            scale=scale or 1.0,
            kept=kept,
            places=() if desk is None else multiclass.places(desk, stable),
            start=start,
            until=horizon or math.inf,
            record=bool(record),
        )
    else:
        engine = (fifo_engine.InOrder if steady and fifo_engine.suits(queue, size) else Engine)(
            queue,
            streams,
            edges=edges,
            tie=tie,
            schedule=schedule,
            classes=shares.size,
            impatient=trace is not None and trace.patiences is not None,
            start=start,
            until=horizon or math.inf,
            waits=Waits(len(edges) + 1, scale or 1.0, kept),
            stays=Waits(len(edges) + 1, scale or 1.0, kept),
            record=bool(record),
        )
    laws = [] if desk is None else [each.service for each in desk.classes.values()]
    source = (
        drawn(queue, streams, shares, clock, laws=laws)
        if trace is None
        else replayed(queue, streams, shares, trace)
    )
    for chunk in source:
        going = engine.feed(chunk if count is None else chunk.part(0, count - engine.seen))
        if not going or engine.seen == count:
            break
        if progress is not None:
            progress(min(engine.now / horizon if horizon else engine.seen / size, 1.0))
    engine.finish()
    method = f"simulated, {engine.seen:,} customers" + (" of a trace" if trace else "")
    method += ", batch means" if steady else f", to time {horizon:g}" if horizon else ""
    table = None
    if record:
        from qcore.simulation.statistics.record import customer_table, policy_table

        table = customer_table(engine) if isinstance(engine, Engine) else policy_table(engine)
    everybody = engine if isinstance(engine, Engine) else engine.ledgers[0]
    result = summarise(queue, everybody, method, steady, warmup, table)
    if desk is not None and isinstance(engine, PolicyEngine):
        parts = []
        for rank, ledger in enumerate(engine.ledgers[1:], 1):
            # A class's waits are as slow to settle as the queue of those who can go ahead of it.
            ahead = queue if desk.discipline == "FIFO" else multiclass.pooled(desk, rank)
            rows = None if table is None else table[table["priority"] == rank]
            parts.append(summarise(ahead, ledger, method, steady, warmup, rows, shares[rank - 1]))
        result = multiclass.combined(desk, stable, result, parts)
    if progress is not None:
        progress(1.0)
    return result


def require_callable(progress: object) -> None:
    if progress is not None and not callable(progress):
        raise InvalidInputError(
            f"progress is {checks.shown(progress)}. Give a function that takes the share done."
        )


def expected_arrivals(
    queue: Queue, clock: Clock, schedule: Schedule | None, horizon: float
) -> float:
    """About how many come by the horizon. Refuses a run in which too many would pile up."""
    arrivals, servers = clock.expected(horizon), queue.servers
    if schedule is not None and schedule.servers is not None:
        servers = float(np.max(schedule.servers))
    services = servers * horizon / queue.service.mean
    if queue.population:
        limit = inputs.MAX_PRESENT
        require_at_most("population has", queue.population, "members", limit, "Lower it.")
        arrivals *= queue.population
        if queue.capacity is None and queue.patience is None:
            cycles = queue.population * horizon / (queue.interarrival.mean + queue.service.mean)
            return min(arrivals, queue.population + min(services, cycles))
        return arrivals
    present = max(arrivals - services, arrivals * min(queue.service.mean / horizon, 1))
    if queue.patience is not None:
        stay = max(queue.patience.mean, queue.service.mean)
        present = min(present, arrivals * stay / horizon)
    present = min(present, queue.capacity or math.inf)
    remedy = "Shorten it, or add servers or a capacity."
    what = "customers in the system"
    require_at_most("horizon would leave about", present, what, inputs.MAX_PRESENT, remedy)
    return arrivals


def _check_steady(queue: Queue, count: int) -> None:
    if not queue.is_stable:
        try:
            queue.require_stable()
        except OverloadedError as error:
            raise OverloadedError(f"{error} To watch it grow, give a horizon.") from None
    limit = inputs.MAX_PRESENT_STEADY
    require_at_most("population has", queue.population or 0, "members", limit, "Lower it.")
    present = min(queue.offered_load, queue.servers)
    if queue.load > 1:
        surplus = 1 - 1 / queue.load
        stay = math.inf if queue.patience is None else queue.patience.mean
        present += surplus * min(count, queue.arrival_rate * stay)
    present = min(present, count, queue.capacity or queue.population or math.inf)
    remedy = "Scale the queue down, or give a horizon."
    require_at_most("queue would hold about", present, "customers at once", limit, remedy)


def _refuse_with_classes(**arguments: object) -> None:
    for name, value in arguments.items():
        if value is not None:
            raise InvalidInputError(
                f"{name} is given, but a MulticlassQueue draws its own customers and their "
                f"classes. Leave {name} out, or give a qcore.Queue."
            )


def _refuse_with_network(**arguments: object) -> None:
    for name, value in arguments.items():
        if value is not None:
            raise InvalidInputError(
                f"{name} is given, but it is for a single queue, not a Network. Leave {name} out, "
                "or give a qcore.Queue."
            )


def _check_scheduled(discipline: str, schedule: Schedule | None, trace: Trace | None) -> None:
    method = f"the simulator of classes and scheduling policies ({discipline} here)"
    if schedule is not None and schedule.servers is not None:
        raise NotAvailableError(
            f"schedule changes the servers, which {method} does not cover. Give arrival_rates "
            "alone, or use a qcore.Queue in order of arrival."
        )
    if trace is not None and trace.patiences is not None:
        raise NotAvailableError(
            f"trace has patiences, which {method} does not cover. Leave them out, or use FIFO."
        )


def _check_trace(trace: Trace, schedule: Schedule | None, horizon: float | None) -> None:
    require_kind("trace", trace, Trace)
    if schedule is not None and schedule.arrival_rates is not None:
        raise InvalidInputError(
            "schedule has arrival_rates, but trace already gives the arrivals. Leave one out."
        )
    if (schedule is not None or horizon is not None) and trace.arrivals.min() < 0:
        raise InvalidInputError(
            f"arrivals holds {trace.arrivals.min():g}, but a horizon or a schedule starts at "
            "time 0. Count the arrivals from there."
        )
