"""The mean number waiting in Ph/Ph/s with two service phases, in Krawtchouk polynomials.

The law of one server's phase is π + xδ, where π is the share of its time in each phase and
δ = (1, −1). Mode k of n busy servers has δ at k of them and π at the rest, so only mode 0 has any
mass. Starts, finishes and changes of phase take a mode to itself and its neighbours, and the
equations of ``phph_chain`` hold with modes in place of configurations. The servers' phases are
nearly independent, so some twenty modes give the mean to rounding error, however many servers.

Modes have signs, so small probabilities lose their relative accuracy. Where that could show,
there is no answer here, and ``phph_chain`` gives it.
"""

import math

import numpy as np

from qcore._util.arrays import Floats
from qcore.exact.phph.chain import first_step, kron, solve_rows

_LIGHTEST_LOAD = 0.2
_MAX_DOUBLINGS = 14  # each about doubles the rounding error
_ALL_MODES_BELOW = 24  # servers
_MODES = (14, 20, 28, 40)
_AGREEMENT = 1e-11

PhaseLaw = tuple[Floats, Floats]  # initial probabilities and sub-generator


def log_mean_waiting(
    arrivals: PhaseLaw, service: PhaseLaw, servers: int, rho: float
) -> float | None:
    """The logarithm of the mean number waiting, or None. The mean service time must be 1."""
    if service[0].size != 2 or rho < _LIGHTEST_LOAD:
        return None
    shares = solve_rows(-service[1], service[0][None], from_left=True)[0]
    # A service that starts far from π needs large modes that cancel. E₂ is on this bound.
    if not (service[0][0] - shares[0]) ** 2 < 1.001 * shares[0] * shares[1]:
        return None
    complete, previous = servers < _ALL_MODES_BELOW, math.nan
    for count in [servers + 1] if complete else sorted({min(k, servers + 1) for k in _MODES}):
        with np.errstate(all="ignore"):  # a failure shows as NaN
            value = _solve(*arrivals, _Modes(*service, shares, servers, count))
        if not math.isfinite(value):
            break
        if complete or abs(value - previous) < _AGREEMENT:
            return value
        previous = value
    return None


class _Modes:
    """The servers' moves among the first ``count`` modes, scaled to be orthonormal at level s.

    With n busy, they finish at ``finish`` + n·I, and otherwise move at ``moves`` − n·``start``.
    """

    def __init__(
        self, initial: Floats, generator: Floats, shares: Floats, servers: int, count: int
    ) -> None:
        k = np.arange(count, dtype=float)
        scales = np.sqrt(k[1:] / (servers + 1 - k[1:]) / (shares[0] * shares[1]))
        lowering = np.diag(k[1:] / scales * (generator[1] - generator[0]).sum(), -1)
        self.servers, self.fastest = servers, -servers * generator.diagonal().min()
        self.start = np.eye(count) + np.diag((initial[0] - shares[0]) * scales, 1)
        self.finish = lowering - np.diag(k)
        self.moves = np.diag(k * (1 + generator.trace())) + k[:, None] * self.start - lowering


def _solve(initial: Floats, generator: Floats, modes: _Modes) -> float:
    """Solve for the all-busy periods, then censor the levels below them from the top."""
    s, start, phases = modes.servers, modes.start, initial.size
    identity, finishing = np.eye(count := len(start)), -generator.sum(axis=1)
    moves, finish = modes.moves - s * start, modes.finish + s * identity
    descent = _doubled(first_step(initial, generator, moves, start, finish, modes.fastest), count)
    if descent is None:
        return math.nan
    restarts = finishing @ descent.reshape(count, phases, count) @ start
    times = solve_rows(-moves - restarts, identity)
    totals = np.array([times[:, 0], times @ times @ restarts[:, 0]]).T  # time, and total wait

    shape, each = (phases, count, phases, count), np.eye(phases)
    fixed = -(kron(generator, identity) + kron(each, modes.moves)).reshape(shape)
    per_server = kron(each, start).reshape(shape)
    entry = identity[:, None] * initial[:, None]
    scales, unit = np.ones((s, 2)), 1.0
    for n in range(s - 1, 0, -1):
        size = min(n + 1, count)
        up = start[:size, : len(descent)]
        back = (up @ descent).reshape(size, phases, -1)[:, :, :size]
        back[:, 0, 0] += identity[0, :size] - back[:, :, 0].sum(axis=1)  # mass lost to rounding
        level = (fixed + n * per_server)[:, :size, :, :size] - np.multiply.outer(finishing, back)
        entering = entry[:size, :, :size].reshape(size, -1)
        times = solve_rows(level.reshape(phases * size, -1), entering, from_left=True)
        times = times.reshape(size, phases, size)
        descent = (times @ (modes.finish + n * identity)[:size, :n]).reshape(size, -1)
        totals = finishing @ times @ (up @ totals)
        totals[:, 0] += unit * times[:, :, 0].sum(axis=1)
        totals /= np.abs(totals[0], out=scales[n])  # so that neither overflows
        unit /= scales[n, 0]
    empty = start[0, :2] @ descent[:2].reshape(2, phases, -1)[:, :, 0]
    time, waited = start[0, :2] @ totals[:2]
    time += unit * (empty @ solve_rows(-generator, np.ones((phases, 1))))[0]
    return float(np.log(waited / time) + np.log(scales[:, 1] / scales[:, 0]).sum())


def _doubled(step: Floats, size: int) -> Floats | None:
    """The limit of X when [[E, X], [Y, F]] is doubled; None if that is too slow to be accurate."""
    identity, mass = np.eye(size), np.zeros(len(step))
    mass[::size] = 1
    for _ in range(_MAX_DOUBLINGS):
        lost = mass - step @ mass  # to rounding, which heavy traffic would magnify
        step[:size, size] += lost[:size]
        step[size:, 0] += lost[size:]
        paths = step[:, size:] @ step[size:]  # [[XY, XF], [FY, FF]]
        loops = identity - paths[:size, :size]
        paths[:size, :size] = step[:size, :size]
        change = paths[:, :size] @ solve_rows(loops, paths[:size])
        step[:size, :size], step[size:, size:] = 0, paths[size:, size:]
        step += change
        if np.abs(step[:size, :size]).max() < 1e-16:
            return step[:size, size:]
    return None
