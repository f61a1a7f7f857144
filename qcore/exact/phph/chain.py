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

from qcore._util.arrays import Floats, floats
from qcore.errors import NotAvailableError, Remedy, lost_to_rounding
from qcore.exact.phph.servers import Servers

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
    descent, age, duration, delayed, waited = _all_busy(initial, generator, servers)
    log_times, log_entries = sweep(initial, generator, servers, descent, np.eye(len(age)))
    log_periods = float(np.logaddexp.reduce(log_entries))
    if log_periods == -math.inf or (entry := np.exp(log_entries - log_periods)) @ waited < 1e-290:
        raise too_light()
    log_cycle = np.logaddexp.reduce([*log_times, log_periods + math.log(entry @ duration)])
    below = np.exp(log_times - log_cycle)
    return Stationary(below, float(log_periods - log_cycle), entry, age, duration, delayed, waited)


def log_mean_waiting(initial: Floats, generator: Floats, servers: Servers) -> float:
    """The logarithm of the mean number waiting, for less work than the whole law."""
    descent, _, duration, _, waited = _all_busy(initial, generator, servers)
    rewards = np.array([np.ones(len(waited)), duration, waited]).T
    log_times, (periods, busy, waits) = sweep(initial, generator, servers, descent, rewards)
    if periods == -math.inf or waits - periods < math.log(1e-290):
        raise too_light()
    return float(waits - np.logaddexp.reduce([*log_times, busy]))


def _all_busy(initial: Floats, generator: Floats, servers: Servers) -> tuple[Floats, ...]:
    """How an all-busy period ends, then ``age``, ``duration``, ``delayed`` and ``waited``."""
    s = servers.count
    finishing = np.maximum(-generator.sum(axis=1), 0)
    identity = np.eye(servers.size(s))
    start, finish = servers.start(s - 1, identity), servers.finish(s, identity)
    moves = servers.moves(s)
    _diagonal(moves)[:] = -moves.sum(axis=1) - finish.sum(axis=1)

    step = first_step(initial, generator, moves, start, finish, -moves.diagonal().min())
    descent = _doubled(step, len(moves), initial.size)
    restarts = finishing @ descent.reshape(len(moves), initial.size, -1) @ start
    age = moves + restarts
    duration, delayed = solve_rows(-age, np.array([np.ones(len(age)), restarts.sum(axis=1)]).T).T
    if not (duration.min() > 0 and duration.max() * -moves.min() < _MAX_STEPS):
        raise _too_heavy()
    waited = solve_rows(-age, delayed[:, None])[:, 0]
    return descent, age, duration, delayed, waited


def _factorised(matrix: Floats) -> tuple[Floats, Floats]:
    """Return the LU factors of the transpose, and refuse a matrix that is singular to rounding."""
    factors, pivots, singular = lapack.dgetrf(matrix.T, overwrite_a=True)
    if singular:
        raise lost_to_rounding()
    return factors, pivots


def solve_rows(matrix: Floats, right: Floats, *, from_left: bool = False) -> Floats:
    """matrix⁻¹·right, or right·matrix⁻¹. ``matrix`` is overwritten.

    The transpose is factorised. If the rows are diagonally dominant, elimination then swaps none,
    and subtracts only on the diagonal.
    """
    factors, pivots = _factorised(matrix)
    if from_left:
        return np.asarray(lapack.dgetrs(factors, pivots, right.T)[0].T)
    return np.asarray(lapack.dgetrs(factors, pivots, right, trans=1)[0])


def first_step(
    initial: Floats, generator: Floats, moves: Floats, start: Floats, finish: Floats, rising: float
) -> Floats:
    """The stochastic matrix [[E, X], [Y, F]] from which doubling starts.

    The age rises while the servers work, and at a departure falls by one interarrival time. Let
    it fall at unit speed through the arrival phases, and it is a Markov fluid. The period ends
    when the fluid returns to 0. This is its Cayley transform, with one parameter for each
    direction (Wang, Wang and Li, 2012), and the Kronecker blocks eliminated by hand.
    ``rising`` is the highest rate at which the servers leave a configuration.
    """
    falling = -generator.diagonal().min()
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
    step[:size, size:] = kron(leaving[None], down)
    step[size:, :size] = kron(returning[:, None], up)
    step[size:, size:] = kron(np.outer(returning, leaving), start @ down)
    step[size:, size:] += kron(stay, np.eye(fewer))
    step[size:, size:] *= rising / falling
    return step


def _doubled(step: Floats, size: int, phases: int) -> Floats:
    """The state in which an all-busy period ends, by the configuration in which it starts.

    Structure-preserving doubling: each pass censors every other level, so E vanishes
    quadratically and X tends to the answer. What X still lacks is a mixture of the rows of F, so
    it is enough that those agree, which in heavy traffic comes far sooner. The only inverse is of
    the size of the configurations. Rows are scaled back to sum 1, so that rounding does not leak.
    """
    ones = np.ones((len(step), 1))
    paths, doubled = np.empty_like(step), np.empty_like(step)
    for _ in range(_MAX_DOUBLINGS):
        _flush(step, size)
        step *= 1 / (step @ ones)
        unfinished = step[:size, :size] @ ones[:size]
        # The first and last rows of F mostly show that it is too soon, at little cost.
        worst, falls = unfinished.max(), step[size:, size:]
        if (
            worst * _disagreement(falls[:: max(len(falls) - 1, 1)]) < 1e-15
            and (doubt := worst * _disagreement(falls)) < 1e-15
        ):
            ending = falls[0] / max(falls[0].sum(), 1e-300)
            descent: Floats = step[:size, size:] + unfinished * ending
            # In light traffic the waits hang on the rarest arrival phase.
            if doubt <= 1e-15 * descent.reshape(size, phases, -1).max(axis=(0, 2)).min():
                return descent
        np.matmul(step[:, size:], step[size:], out=paths)  # [[XY, XF], [FY, FF]]
        loops = -paths[:size, :size]
        paths[:size, :size] = step[:size, :size]
        _flush(paths, size)
        diagonal = _diagonal(loops)
        diagonal[:] = 0
        diagonal[:] = (paths[:size] @ ones - loops @ ones[:size])[:, 0]
        onward = _flush(_inverse(loops), size) @ paths[:size]
        np.matmul(paths[:, :size], _flush(onward, size), out=doubled)
        doubled[:size, size:] += step[:size, size:]
        doubled[size:, :size] += step[size:, :size]
        doubled[size:, size:] += paths[size:, size:]
        step, doubled = doubled, step
    raise _too_heavy()


def _disagreement(rows: Floats) -> float:
    """How far the rows are from the first, each scaled to sum 1."""
    shares = rows / np.maximum(rows.sum(axis=1, keepdims=True), 1e-300)
    return float(np.abs(shares - shares[0]).max())


def sweep(
    initial: Floats, generator: Floats, servers: Servers, descent: Floats, rewards: Floats
) -> tuple[Floats, Floats]:
    """Logarithms of the mean times at levels 0, …, s − 1, and of the mean ``rewards`` earned.

    Both are per busy cycle. An entry to level s earns the row of its configuration. The levels
    are censored from the top, where ``descent`` says how an excursion above the current level
    ends. Each column of ``totals`` carries one of the answers down, on a scale of its own, so
    nothing underflows and no level is kept.
    """
    s, totals = servers.count, rewards
    scales = np.ones((s, s + rewards.shape[1]))
    finishing = np.maximum(-generator.sum(axis=1), 0)
    for n in range(s - 1, 0, -1):
        times, rises = visit(initial, generator, finishing, servers, n, servers.start(n, descent))
        size = len(times)
        descent = servers.finish(n, times).reshape(size, -1)
        above = rises @ servers.start(n, totals)
        totals = np.concatenate([times.sum(axis=(1, 2))[:, None], above], axis=1)
        totals /= np.maximum(totals.max(axis=0), 1e-300, out=scales[n, n:])
        _flush(totals, size)
    empty = servers.start(0, descent) @ solve_rows(-generator, np.ones((initial.size, 1)))
    with np.errstate(divide="ignore"):  # no period starts in some configurations
        logs = np.log(np.append(empty, servers.start(0, totals))) + np.log(scales).sum(axis=0)
    return logs[:s], logs[s:]


def visit(
    initial: Floats, generator: Floats, finishing: Floats, servers: Servers, n: int, back: Floats
) -> tuple[Floats, Floats]:
    """From entering level n to falling below it: the time in each state, and the arrivals.

    ``back`` says in which state the chain is back at this level after an arrival.
    """
    if not servers.changes_phase:
        return _visit_in_fixed_phases(initial, generator, finishing, servers, n, back)
    return _visit(initial, generator, finishing, servers, n, back)


def _visit(
    initial: Floats, generator: Floats, finishing: Floats, servers: Servers, n: int, back: Floats
) -> tuple[Floats, Floats]:
    phases, size = initial.size, len(back)
    level = np.multiply.outer(-finishing, back)
    blocks = level.reshape(phases, size, phases, size)
    np.einsum("icjc->cij", blocks)[:] -= generator
    np.einsum("icid->icd", blocks)[:] -= servers.moves(n)
    level = level.reshape(phases * size, -1)
    diagonal = _diagonal(level)
    diagonal[:] = 0
    diagonal[:] = (servers.finish_rates(n) - level.sum(axis=1).reshape(phases, size)).ravel()
    times = initial @ _inverse(level).reshape(phases, -1)
    times = _flush(times, size).reshape(size, phases, -1)
    return times, np.einsum("i,bic->bc", finishing, times)


def _visit_in_fixed_phases(
    initial: Floats, generator: Floats, finishing: Floats, servers: Servers, n: int, back: Floats
) -> tuple[Floats, Floats]:
    """``visit`` for hyperexponential service, where only a start or a finish moves the servers.

    Until the next such event the arrival phase runs by itself, so the system to solve has one
    row a configuration, and not one a state.
    """
    phases, size, rates = initial.size, len(back), servers.finish_rates(n)
    back = back.reshape(size, phases, size)
    # The time in each state before the next event: on entering the level, and on coming back.
    if np.count_nonzero(generator) == phases:  # the arrival phase is fixed too
        stay = 1 / (rates + finishing[:, None])
        first, after = initial[:, None] * stay, back * stay
    else:
        stay = floats(np.linalg.inv(rates[:, None, None] * np.eye(phases) - generator.T).T.copy())
        first, after = np.einsum("i,ijc->jc", initial, stay), np.einsum("bic,ijc->bjc", back, stay)
    again = np.einsum("i,bic->bc", -finishing, after)
    diagonal = _diagonal(again)
    diagonal[:] = 0
    diagonal[:] = (after @ rates).sum(axis=1) - again.sum(axis=1)
    rises = _flush((finishing @ first)[:, None] * _inverse(again), size)
    times = (rises @ after.reshape(size, -1)).reshape(size, phases, size)
    np.einsum("cic->ic", times)[:] += first
    return _flush(times, size), rises


def _inverse(matrix: Floats) -> Floats:
    """Overwrite an M-matrix with its inverse. As in ``solve_rows``, only diagonals see subtraction.

    A large one is inverted by halves, since products run several times faster than elimination.
    """
    if (half := len(matrix) // 2) < 20:
        factors, pivots = _factorised(matrix)
        matrix[:] = lapack.dgetri(factors, pivots, overwrite_lu=True)[0].T
        return matrix
    a, b = matrix[:half, :half], matrix[:half, half:]
    c, d = matrix[half:, :half], matrix[half:, half:]
    right, left = _inverse(a) @ b, c @ a
    d -= c @ right
    np.negative(right @ _inverse(d), out=b)
    np.negative(d @ left, out=c)
    a -= b @ left
    return matrix


def kron(a: Floats, b: Floats) -> Floats:
    """``np.kron`` of two matrices, without its overhead."""
    return (a[:, None, :, None] * b[:, None]).reshape(len(a) * len(b), -1)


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
        "Ph/Ph/s solution.",
        "Lower either",
        Remedy('use qcore.approximate(queue, "recommended")'),
    )


def too_light() -> NotAvailableError:
    return NotAvailableError(
        "The load is so light that the exact Ph/Ph/s solver underflows: in effect nobody waits. "
        "Raise the arrival rate, or use an interarrival law with fewer phases."
    )
