"""The probabilities of a chain's states over time, by uniformisation (Jensen 1953).

With Λ at least every state's total rate, p(t) = Σₙ Poisson(n; Λt)·p(0)Pⁿ, where P = I + Q/Λ. No
term is negative. A small chain reaches late times by squaring, so stiff rates cost it little.
"""

import math
from collections.abc import Mapping

import numpy as np
from scipy import sparse

from qcore._util.arrays import Floats, floats
from qcore._util.progress import Progress
from qcore.errors import TooLargeError, arg
from qcore.exact.chains.states import MOST_STATES, Moves, Space, State
from qcore.exact.markov.erlang import log_poisson

MOST_CELLS = 20_000_000
MOST_SECONDS = 20.0  # estimated from the size of the problem
_LEAK = 1e-12
_DENSE = 2500  # the most states for which a full matrix is held
_BLOCK = 64


def evolve(
    moves: Moves,
    start: Mapping[State, float],
    times: Floats,
    progress: Progress | None = None,
    seconds: float = MOST_SECONDS,
) -> tuple[list[State], Floats, float]:
    """The states, their probabilities at each of the flat ``times``, and a bound on the error.

    What leaves the explored states is gathered in one more, and the search goes on until that
    holds next to nothing.
    """
    space, size = Space(start, moves), max(128, len(start))
    while True:
        space.grow(size)
        size = space.size
        if size * times.size > MOST_CELLS:
            raise _too_large(times, f"more than {MOST_CELLS:,} probabilities")
        origins, targets, rates = space.arrows()
        out = np.bincount(origins, rates, size + 1)
        pace = float(out.max()) or 1.0
        step = sparse.csr_array(
            (rates / pace, (np.minimum(targets, size), origins)), shape=(size + 1, size + 1)
        ) + sparse.diags_array(1 - out / pace)
        first = np.zeros(size + 1)
        first[: len(start)] = list(start.values())
        if (most := pace * float(times.max())) > 1e300:
            raise _too_large(times, "too many steps")
        by_steps = (most + 9 * math.sqrt(most) + 20) * (
            8e-6 + 2e-9 * step.nnz + 2e-10 * size * times.size
        )
        by_squares = (math.log2(most + 1) + 4) * 1e-10 * size**2 * (size + times.size)
        squaring = size <= _DENSE and by_squares < by_steps
        if (seconds := seconds - (by_squares if squaring else by_steps)) < 0:
            raise _too_large(times, f"too many steps on {size:,} states")
        if squaring:
            table, error = _by_squaring(step, first, pace * times), 1e-13
        else:
            table, error = _by_steps(step, first, pace * times, progress), 1e-15 * (most + 100)
        if (leak := float(table[:, -1].max())) <= _LEAK:
            if progress:
                progress(1.0)
            return space.states[:size], table[:, :-1], error + 2 * leak
        if space.blocked or size >= MOST_STATES:
            raise _too_large(times, f"more than {size:,} states")
        size = min(3 * size, MOST_STATES)


def _by_steps(
    step: sparse.csr_array, law: Floats, jumps: Floats, progress: Progress | None = None
) -> Floats:
    """The law after a Poisson number of steps, for each mean number in ``jumps``."""
    spread = 9 * np.sqrt(jumps) + 20
    terms = math.ceil((jumps + spread).max())
    table, walk = np.zeros((jumps.size, law.size)), np.empty((min(_BLOCK, terms), law.size))
    for done in range(0, terms, len(walk)):
        for row in walk:
            row[:], law = law, step @ law
        near = (jumps > 0) & (jumps + spread >= done) & (jumps - spread <= done + len(walk))
        counts = done + np.arange(len(walk), dtype=float)
        table[near] += np.exp(log_poisson(counts, jumps[near, None])) @ walk
        if not done:
            table[jumps == 0] = walk[0]
        if progress:
            progress(done / terms)
    return floats(table / table.sum(axis=1, keepdims=True))


def _by_squaring(step: sparse.csr_array, law: Floats, jumps: Floats) -> Floats:
    """The same, from the matrices that span 1, 2, 4, … mean steps: one for each binary digit."""
    whole, table = np.floor(jumps), _by_steps(step, law, jumps % 1)
    leap = term = np.eye(law.size)
    for count in range(1, 20):
        term = step @ term / count
        leap = leap + term
    while whole.any():
        leap[leap < 1e-150] = 0  # their products would be subnormal, which is slow
        leap /= leap.sum(axis=0)
        odd = whole % 2 == 1
        table[odd] = table[odd] @ leap.T
        whole, leap = whole // 2, leap @ leap
    return table


def _too_large(times: Floats, need: str) -> TooLargeError:
    return TooLargeError(
        f"{arg('times')} runs to {times.max():g}, and following the chain that far takes {need}.",
        "Ask for fewer or earlier times",
    )
