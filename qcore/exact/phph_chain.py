"""The stationary law of the Ph/Ph/s chain, with interarrival times (α, T) and t = −T·1.

A level is a number of customers. Its states are (arrival phase, configuration of the servers).
Every arrival restarts the arrival phase from α, so a level is entered from below in a
configuration alone, and the matrices that are carried have one row a configuration.

Apart from diagonals, which are rebuilt from row sums, only non-negative numbers are added. Small
probabilities therefore keep their relative accuracy.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from qcore.arrays import Floats
from qcore.errors import NotAvailableError
from qcore.exact.phph_servers import Servers

_MAX_DOUBLINGS = 150
_MAX_STEPS = 1e12  # changes of phase in one all-busy period; each costs a rounding error


@dataclass(frozen=True)
class Stationary:
    """While all servers are busy, the age is the time since the last to start service arrived.

    The density of age y, by configuration, is exp(``log_entry_rate``)·``entry``·exp(``age``·y).
    """

    below: Floats  # P(0), …, P(s − 1)
    log_entry_rate: float  # of the periods in which all servers are busy
    entry: Floats  # the configuration in which such a period starts
    age: Floats
    duration: Floats  # of the period, by the configuration it starts in
    delayed: Floats  # the mean number of customers who wait in it
    waited: Floats  # the mean of their total wait


def stationary(initial: Floats, generator: Floats, servers: Servers) -> Stationary:
    """Solve for the periods in which all servers are busy, then for the levels below them."""
    s = servers.count
    finishing = np.maximum(-generator.sum(axis=1), 0)
    identity = np.eye(servers.size(s))
    start, finish = servers.start(s - 1, identity), servers.finish(s, identity)
    moves = servers.moves(s)
    _diagonal(moves)[:] = -moves.sum(axis=1) - finish.sum(axis=1)

    step = _first_step(initial, generator, moves, start, finish)
    descent = _doubled(step, len(moves), initial.size)
    restarts = finishing @ descent.reshape(len(moves), initial.size, -1) @ start
    age = moves + restarts
    duration, delayed = solve_rows(-age, np.array([np.ones(len(age)), restarts.sum(axis=1)]).T).T
    if not (duration.min() > 0 and duration.max() * -moves.min() < _MAX_STEPS):
        raise _too_heavy()
    waited = solve_rows(-age, delayed[:, None])[:, 0]

    logs = _sweep(initial, generator, servers, descent)
    log_times, log_entries = logs[:s], logs[s:]
    log_periods = float(np.logaddexp.reduce(log_entries))
    if log_periods == -math.inf or (entry := np.exp(log_entries - log_periods)) @ waited < 1e-290:
        raise _too_light()
    log_cycle = np.logaddexp.reduce([*log_times, log_periods + math.log(entry @ duration)])
    below = np.exp(log_times - log_cycle)
    return Stationary(below, float(log_periods - log_cycle), entry, age, duration, delayed, waited)


def solve_rows(matrix: Floats, right: Floats, *, from_left: bool = False) -> Floats:
    """matrix⁻¹·right, or right·matrix⁻¹. ``matrix`` is overwritten.

    The transpose is factorised. If the rows are diagonally dominant, elimination then swaps none,
    and subtracts only on the diagonal.
    """
    factors, pivots, _ = lapack.dgetrf(matrix.T, overwrite_a=True)
    if from_left:
        return np.asarray(lapack.dgetrs(factors, pivots, right.T)[0].T)
    return np.asarray(lapack.dgetrs(factors, pivots, right, trans=1)[0])


def _first_step(
    initial: Floats, generator: Floats, moves: Floats, start: Floats, finish: Floats
) -> Floats:
    """The stochastic matrix [[E, X], [Y, F]] from which doubling starts.

    The age rises while the servers work, and at a departure falls by one interarrival time. Let
    it fall at unit speed through the arrival phases, and it is a Markov fluid. The period ends
    when the fluid returns to 0. This is its Cayley transform, with one parameter for each
    direction (Wang, Wang and Li, 2012), and the Kronecker blocks eliminated by hand.
    """
    rising, falling = -moves.diagonal().min(), -generator.diagonal().min()
    phases, (size, fewer) = np.eye(initial.size), finish.shape
    resolvent = solve_rows(rising * phases - generator, phases)
    leaving, returning = initial @ resolvent, resolvent @ np.maximum(-generator.sum(axis=1), 0)
    within = moves + (initial @ returning) * (finish @ start)
    identity = np.eye(size)
    inverse = solve_rows(falling * identity - within, identity)
    both = rising + falling
    down, up = both * inverse @ finish, both * start @ inverse
    stay = resolvent @ (falling * phases + generator)
    step = np.empty((size + initial.size * fewer,) * 2)
    step[:size, :size] = falling / rising * inverse @ (rising * identity + within)
    step[:size, size:] = np.kron(leaving, down)
    step[size:, :size] = np.kron(returning[:, None], up)
    step[size:, size:] = np.kron(np.outer(returning, leaving), start @ down)
    step[size:, size:] += np.kron(stay, np.eye(fewer))
    step[size:, size:] *= rising / falling
    return step


def _doubled(step: Floats, size: int, phases: int) -> Floats:
    """The state in which an all-busy period ends, by the configuration in which it starts.

    Structure-preserving doubling: each pass censors every other level, so E vanishes
    quadratically and X tends to the answer. What X still lacks is a mixture of the rows of F, so
    it is enough that those agree, which in heavy traffic comes far sooner. The only inverse is of
    the size of the configurations. Rows are scaled back to sum 1, so that rounding does not leak.
    """
    for _ in range(_MAX_DOUBLINGS):
        _flush(step, size)
        step /= step.sum(axis=1, keepdims=True)
        unfinished = step[:size, :size].sum(axis=1, keepdims=True)
        falls = step[size:, size:]
        endings = falls / np.maximum(falls.sum(axis=1, keepdims=True), 1e-300)
        if (doubt := unfinished.max() * np.abs(endings - endings[0]).max()) < 1e-15:
            descent: Floats = step[:size, size:] + unfinished * endings[0]
            # In light traffic the waits hang on the rarest arrival phase.
            if doubt <= 1e-15 * descent.reshape(size, phases, -1).max(axis=(0, 2)).min():
                return descent
        paths = step[:, size:] @ step[size:]  # [[XY, XF], [FY, FF]]
        loops = -paths[:size, :size]
        paths[:size, :size] = step[:size, :size]
        _flush(paths, size)
        _diagonal(loops)[:] = 0
        _diagonal(loops)[:] = paths[:size].sum(axis=1) - loops.sum(axis=1)
        doubled = paths[:, :size] @ _flush(solve_rows(loops, paths[:size]), size)
        doubled[:size, size:] += step[:size, size:]
        doubled[size:, :size] += step[size:, :size]
        doubled[size:, size:] += paths[size:, size:]
        step = doubled
    raise _too_heavy()


def _sweep(initial: Floats, generator: Floats, servers: Servers, descent: Floats) -> Floats:
    """Logarithms of the mean times at levels 0, …, s − 1, and of the entries to level s.

    Both are per busy cycle, and the entries are by configuration. The levels are censored from
    the top, where ``descent`` says how an excursion above the current level ends. Each column of
    ``totals`` carries one of the answers down, on a scale of its own, so nothing underflows and
    no level is kept.
    """
    s, phases = servers.count, initial.size
    finishing = np.maximum(-generator.sum(axis=1), 0)
    totals = identity = np.eye(servers.size(s))
    log_scales = np.zeros(s + len(totals))
    for n in range(s - 1, 0, -1):
        size = servers.size(n)
        level = np.multiply.outer(-finishing, servers.start(n, descent))
        blocks = level.reshape(phases, size, phases, size)
        np.einsum("icjc->cij", blocks)[:] -= generator
        if servers.changes_phase:
            np.einsum("icid->icd", blocks)[:] -= servers.moves(n)
        level = level.reshape(phases * size, -1)
        diagonal = _diagonal(level)
        diagonal[:] = 0
        diagonal[:] = (servers.finish_rates(n) - level.sum(axis=1).reshape(phases, size)).ravel()
        entering = (identity[:size, None, :size] * initial[:, None]).reshape(size, -1)
        times = _flush(solve_rows(level, entering, from_left=True), size).reshape(size, phases, -1)
        descent = servers.finish(n, times).reshape(size, -1)
        above = finishing @ times @ servers.start(n, totals)
        totals = np.concatenate([times.sum(axis=(1, 2))[:, None], above], axis=1)
        scales = np.maximum(totals.max(axis=0), 1e-300)
        totals = _flush(totals / scales, size)
        log_scales[n:] += np.log(scales)
    empty = servers.start(0, descent) @ solve_rows(-generator, np.ones((phases, 1)))
    with np.errstate(divide="ignore"):  # no period starts in some configurations
        return np.asarray(np.log(np.append(empty, servers.start(0, totals))) + log_scales)


def _diagonal(matrix: Floats) -> Floats:
    """A view of the diagonal that can be written to."""
    return np.asarray(np.einsum("ii->i", matrix))


def _flush(matrix: Floats, configurations: int) -> Floats:
    """Zero the entries of a large matrix whose products would be subnormal, and so very slow."""
    if configurations > 60:
        matrix[matrix < 1e-150] = 0
    return matrix


def _too_heavy() -> NotAvailableError:
    return NotAvailableError(
        "The load is so near to 1, or the times so variable, that rounding would spoil the exact "
        'Ph/Ph/s solution. Lower either, or use qcore.approximate(queue, "recommended").'
    )


def _too_light() -> NotAvailableError:
    return NotAvailableError(
        "The load is so light that the exact Ph/Ph/s solver underflows: in effect nobody waits. "
        "Raise the arrival rate, or use an interarrival law with fewer phases."
    )
