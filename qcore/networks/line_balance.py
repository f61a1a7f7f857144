"""Solve the balance equations of a line's Markov chain."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from qcore._util.arrays import Floats, floats
from qcore.exact.chains.balance import by_flows
from qcore.networks.line_chain import LineChain

_NARROW = 200  # states for each count of the longest station, up to which elimination is quicker


def steady_state(chain: LineChain) -> Floats:
    """Return the stationary distribution, by elimination or iteration, whichever suits.

    Elimination fills in the matrix if there are many short buffers, and iteration converges slowly
    along long ones.
    """
    size = chain.present.shape[1]
    if size == 1:
        return np.ones(1)
    length = np.ptp(chain.present, axis=1).max() + 1
    return by_flows(chain.rates, eliminate=bool(size / length <= max(_NARROW, 12 * length)))


@dataclass(frozen=True)
class GeometricTail:
    """The matrix-geometric tail: the states with k more than the chain holds have first·ratioᵏ."""

    first: Floats
    ratio: Floats

    def moments(self) -> tuple[float, float]:
        """The means of k and of k², with k = 0 in every other state."""
        rest = np.eye(self.first.size) - self.ratio
        once = np.linalg.solve(rest, self.ratio @ np.linalg.solve(rest, np.ones(self.first.size)))
        twice = np.linalg.solve(rest, once + self.ratio @ once)
        return float(self.first @ once), float(self.first @ twice)

    def chances(self, most: int, negligible: float) -> Floats:
        """P(k = 0), P(k = 1), …: ``most`` of them, or fewer if the rest are negligible."""
        beyond = np.linalg.solve(np.eye(self.first.size) - self.ratio, np.ones(self.first.size))
        rows, leap = self.first[None], self.ratio
        while len(rows) < 256:
            rows, leap = np.vstack([rows, rows @ leap]), leap @ leap
        parts: list[Floats] = []
        while len(parts) * len(rows) < most and (kept := rows @ beyond > negligible).any():
            parts.append(rows.sum(axis=1)[kept])
            rows = rows @ leap
        return np.concatenate([*parts, np.zeros(0)])[:most]


def steady_state_with_tail(chain: LineChain, station: int) -> tuple[Floats, GeometricTail]:
    """Return the stationary distribution and its tail, where ``station`` has unlimited room.

    The chain holds that station up to one customer more than its servers. From there on it repeats
    itself, so the probabilities are matrix-geometric (Neuts 1981). That of a state at the top level
    includes all the states like it with a longer line.
    """
    level = chain.present[station]
    top, below = (np.flatnonzero(level == level.max() - step) for step in (0, 1))
    rows = chain.rates[below]
    up, down = rows[:, top].toarray(), chain.rates[top][:, below].toarray()
    stay = rows[:, below].toarray() - np.diag(rows.sum(axis=1))
    returns = up @ _first_passage(up, stay, down)
    ratio = np.maximum(np.linalg.solve(-(stay + returns).T, up.T).T, 0)

    at_top = stay + returns  # an excursion above the top is one move within it
    np.fill_diagonal(at_top, 0)
    moves, (origins, targets) = chain.rates.tocoo(), np.nonzero(at_top > 0)
    kept = (level[moves.row] < level.max()) | (level[moves.col] < level.max())
    rates = np.append(moves.data[kept], at_top[origins, targets])
    places = np.append(moves.row[kept], top[origins]), np.append(moves.col[kept], top[targets])
    shares = by_flows(sparse.csr_array((rates, places), shape=moves.shape), eliminate=True)
    first = shares[top]
    shares[top] = np.maximum(np.linalg.solve(np.eye(top.size) - ratio.T, first), first)
    return shares / shares.sum(), GeometricTail(first / shares.sum(), ratio)


def _first_passage(up: Floats, stay: Floats, down: Floats) -> Floats:
    """Compute G, the phase in which the line is first one shorter, by logarithmic reduction.

    That is the method of Latouche and Ramaswami (1993). The known eigenvalue 1 is moved to 0 first
    (He, Meini and Rhee 2001), which keeps the digits near full load.
    """
    size = len(up)
    shift = np.full((size, size), 1 / size)
    moves = np.linalg.solve(-(stay + up @ shift), np.hstack([up, down - down @ shift]))
    rise, fall = np.hsplit(moves, 2)
    passage, climb = fall + shift, rise
    for _ in range(60):
        stays = np.eye(size) - rise @ fall - fall @ rise
        rise, fall = np.hsplit(np.linalg.solve(stays, np.hstack([rise @ rise, fall @ fall])), 2)
        step = climb @ fall
        passage, climb = passage + step, climb @ rise
        if np.abs(step).max() < 1e-17:
            break
    return floats(np.maximum(passage, 0))
