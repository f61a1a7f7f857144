"""The law of a Markov queue at given times of a ``Schedule``."""

import math

import numpy as np

from qcore._util.arrays import Floats, floats
from qcore._util.progress import Progress
from qcore.exact.time_dependent.march import require_cells
from qcore.exact.time_dependent.shifts import ENDLESS, Law, Shift, Solver
from qcore.model.queue import Queue
from qcore.model.schedule import Schedule, require_outside_arrivals


def solver_for(queue: Queue) -> Solver:
    impatience = 0.0 if queue.patience is None else 1 / queue.patience.mean
    return Solver(impatience, queue.capacity or math.inf, population=queue.population)


def shifts_of(queue: Queue, schedule: Schedule) -> list[Shift]:
    """Return each interval's shift, with the queue's own values where the schedule has none."""
    if schedule.arrival_rates is not None:
        require_outside_arrivals(queue)
    rates = queue.arrival_rate if schedule.arrival_rates is None else schedule.arrival_rates
    servers = queue.servers if schedule.servers is None else schedule.servers
    return [
        Shift(float(rate), 1 / queue.service.mean, int(min(number, ENDLESS)))
        for rate, number in np.broadcast(floats(rates), floats(servers))
    ]


def follow(
    queue: Queue,
    schedule: Schedule,
    first: int,
    start: Floats,
    times: Floats,
    progress: Progress | None,
) -> tuple[list[tuple[int, Floats]], Floats, Floats, float]:
    """Follow a queue whose count has the law ``start``, from ``first`` on, to increasing ``times``.

    Return each time's law in that form, its mean number waiting and its chance of waiting, and
    then a bound on the error. The last shift lasts for ever. At a change, or within rounding of
    one, the new shift's servers are on duty.
    """
    solver, shifts = solver_for(queue), shifts_of(queue, schedule)
    laws: list[tuple[int, Floats]] = []
    solver.tick = lambda: progress and progress(len(laws) / times.size)
    law, now, at = Law(shifts[0].servers, first, start[None]), 0.0, 0
    waiting, delayed = np.zeros((2, times.size))
    for row, time in enumerate(times.tolist()):
        while at + 1 < len(shifts) and (change := (at + 1) * schedule.interval) <= time * (
            1 + 1e-14
        ):
            law, now, at = solver.advance(law, shifts[at], change - now)[0], change, at + 1
        law, now = solver.advance(law, shifts[at], time - now)[0], max(time, now)
        places = (law.present - law.first).astype(np.intp)
        laws.append((law.first, floats(np.bincount(places.ravel(), law.cells.ravel())) / law.mass))
        require_cells(law.first + int(places.max()), times.size)
        joining = law.times(solver.admitted(law))
        waiting[row] = law.waiting / law.mass
        delayed[row] = joining.total(law.line >= 0) / joining.mass if joining.mass else 1
    error = 2 * abs(1 - law.mass) + solver.skipped + 1e-15 * (8 + solver.jumps)
    return laws, waiting, delayed, error
