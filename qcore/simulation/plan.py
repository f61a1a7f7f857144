"""Check the arguments for a run of one station, and settle its engine and its length."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from qcore._util import checks
from qcore._util.arrays import Floats
from qcore.errors import InvalidInputError, NotAvailableError, Remedy, arg
from qcore.model.features import SCHEDULED_ORDERS
from qcore.model.multiclass import MulticlassQueue
from qcore.model.queue import Queue
from qcore.model.schedule import Schedule
from qcore.simulation import inputs
from qcore.simulation.inputs import Trace
from qcore.simulation.policies.multiclass import pooled, stable_classes
from qcore.simulation.station.customers import Clock


class RunPlan:
    """These arguments of ``simulate``, checked. A run that would be too large is refused."""

    def __init__(
        self,
        model: Queue | MulticlassQueue,
        customers: int | None,
        horizon: float | None,
        priorities: ArrayLike | None,
        schedule: Schedule | None,
        trace: Trace | None,
    ) -> None:
        self.queue, self.shares, self.policy = _station(model, priorities, trace)
        if schedule is not None:
            checks.instance("schedule", schedule, Schedule)
            if horizon is None and trace is None:
                horizon = schedule.duration
        count, horizon = inputs.checked_length(customers, horizon, trace)
        self.model, self.schedule, self.trace, self.horizon = model, schedule, trace, horizon
        self.steady = horizon is None and trace is None  # whether it estimates a steady state
        self.stable = self.shares.size  # how many classes, from the highest, are not overloaded
        self.clock: Clock | None = None
        if trace is not None:
            _check_trace(trace, schedule, horizon)
            cause, self.arrivals = "trace has", float(trace.arrivals.size)
        elif horizon is not None:
            cause, self.clock = "horizon means about", Clock(self.queue, schedule)
            self.arrivals = expected_arrivals(self.queue, self.clock, schedule, horizon)
        else:
            cause, self.arrivals, must_settle = f"{arg('customers')} asks for", count, self.queue
            if isinstance(model, MulticlassQueue) and self.policy != "FIFO":
                self.stable = stable_classes(model)
                must_settle = pooled(model, max(self.stable, 1))
            _check_steady(must_settle, count)
        if self.policy:
            _check_policy(self.policy, schedule, trace)
        checks.at_most(cause, self.arrivals, "arrivals", inputs.MAX_CUSTOMERS, "Shorten the run")


def _station(
    model: Queue | MulticlassQueue, priorities: ArrayLike | None, trace: Trace | None
) -> tuple[Queue, Floats, str | None]:
    """Return the pooled queue, its classes' shares, and any policy for ``PolicyEngine``."""
    if isinstance(model, MulticlassQueue):
        reason = "a MulticlassQueue draws its own customers and their classes"
        inputs.refuse_given(reason, priorities=priorities, trace=trace)
        rates = np.array([each.arrival_rate for each in model.classes.values()])
        return pooled(model), rates / model.arrival_rate, model.discipline
    checks.instance("queue", model, Queue)
    queue, shares = model, inputs.checked_shares(priorities, model.arrival_rate)
    if priorities is not None:
        if queue.discipline not in SCHEDULED_ORDERS:  # an unknown order is refused, not replaced
            inputs.EVENT_LOOP_ACCEPTS.require(queue)
        queue = replace(queue, discipline="PRI")
    if trace is not None:  # it gives the arrivals
        queue = replace(queue, population=None)
    policy = queue.discipline if queue.discipline in SCHEDULED_ORDERS else None
    (inputs.POLICY_ACCEPTS if policy else inputs.EVENT_LOOP_ACCEPTS).require(queue)
    return queue, shares, policy


def expected_arrivals(
    queue: Queue, clock: Clock, schedule: Schedule | None, horizon: float
) -> float:
    """Estimate the arrivals by the horizon, and refuse a run in which too many would pile up."""
    arrivals, servers = clock.expected(horizon), queue.servers
    if schedule is not None and schedule.servers is not None:
        servers = float(np.max(schedule.servers))
    services = servers * horizon / queue.service.mean
    if queue.population:
        limit = inputs.MAX_PRESENT
        checks.at_most(f"{arg('population')} has", queue.population, "members", limit, "Lower it")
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
    remedy = "Shorten it, or add servers or a capacity"
    what = "customers in the system"
    checks.at_most("horizon would leave about", present, what, inputs.MAX_PRESENT, remedy)
    return arrivals


def _check_steady(queue: Queue, count: int) -> None:
    """Refuse a steady-state run of a queue that is overloaded, or would hold too many at once."""
    with inputs.offering_a_horizon():
        queue.require_stable()
    limit = inputs.MAX_PRESENT_STEADY
    checks.at_most(f"{arg('population')} has", queue.population or 0, "members", limit, "Lower it")
    present = min(queue.offered_load, queue.servers)
    if queue.load > 1:
        surplus = 1 - 1 / queue.load
        stay = math.inf if queue.patience is None else queue.patience.mean
        present += surplus * min(count, queue.arrival_rate * stay)
    present = min(present, count, queue.capacity or queue.population or math.inf)
    remedies = "Scale the queue down", Remedy("give a horizon")
    checks.at_most(
        f"{arg('queue')} would hold about", present, "customers at once", limit, *remedies
    )


def _check_policy(discipline: str, schedule: Schedule | None, trace: Trace | None) -> None:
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
    checks.instance("trace", trace, Trace)
    if schedule is not None and schedule.arrival_rates is not None:
        raise InvalidInputError(
            "schedule has arrival_rates, but trace already gives the arrivals. Leave one out."
        )
    if (schedule is not None or horizon is not None) and trace.arrivals.min() < 0:
        raise InvalidInputError(
            f"arrivals holds {trace.arrivals.min():g}, but a horizon or a schedule starts at "
            "time 0. Count the arrivals from there."
        )
