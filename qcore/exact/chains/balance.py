"""Solve the balance equations of a finite chain in which every state leads to every other."""

from collections.abc import Callable
from typing import Literal

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph, linalg

from qcore._util.arrays import Floats, floats
from qcore.errors import NotAvailableError
from qcore.exact.chains.states import Places

_SHIFT = 1e-12  # keeps the matrix of inverse iteration from being singular
_UNBALANCED = 1e-13  # the share of all flow that an iterative answer may leave out of balance
_QUICK, _AFFORDABLE = 3e8, 2e10  # multiplications in an elimination without subtraction
_MOST_STORED = 25_000_000  # pairs of rates that it may hold
_STIFF = 1e5  # the ratio of rates beyond which a subtraction may cost digits that matter


def stationary(size: int, origins: Places, targets: Places, rates: Floats) -> Floats:
    """Return the stationary distribution of the chain with these moves, by the method that suits.

    Elimination without subtraction serves wherever it is quick, and for stiff rates wherever it is
    affordable. Sparse LU takes other chains of about two dimensions, and iteration the rest.
    """
    if size == 1:
        return np.ones(1)
    order = np.arange(size)
    reach, stored, work = _skyline(size, origins, targets)
    if work > _QUICK:
        matrix = sparse.csr_array((rates, (origins, targets)), shape=(size, size))
        banded = np.argsort(csgraph.reverse_cuthill_mckee(matrix)[::-1])
        if (other := _skyline(size, banded[origins], banded[targets]))[2] < work:
            order, (reach, stored, work) = banded, other
        careful = rates.max() > _STIFF * rates.min() or rates.size > stored / 4
        if work > (_AFFORDABLE if careful and stored < _MOST_STORED else _QUICK):
            return by_flows(matrix, eliminate=work <= max(8.0 * size**2, _AFFORDABLE / 4))
    from qcore.exact.chains.elimination import eliminate  # slow to load

    return floats(eliminate(order[origins], order[targets], rates, reach)[order])


def _skyline(size: int, origins: Places, targets: Places) -> tuple[Places, float, float]:
    """The last state linked to each, and the storage and work of eliminating in this order."""
    reach = np.arange(size)
    np.maximum.at(reach, np.minimum(origins, targets), np.maximum(origins, targets))
    front = floats(np.cumsum(1 - np.bincount(reach, minlength=size)))
    return reach, float(front.sum()), float(front @ front)


def by_flows(rates: sparse.csr_array, eliminate: bool) -> Floats:
    """Return the stationary distribution of a chain with these rates.

    The unknowns are the flows through the states, which stay well scaled however the rates differ.
    """
    out = rates.sum(axis=1)
    steps = sparse.csc_array((sparse.diags_array(1 / out) @ rates).T)
    shares = (_eliminated(steps) if eliminate else _iterated(steps)) * (out.min() / out)
    return floats(shares / shares.sum())


def _eliminated(steps: sparse.csc_array) -> Floats:
    """Find the stationary flows by inverse iteration on a sparse LU factorisation.

    The usual way, to fix one state's probability, overflows if that state is rare.
    """
    size = steps.shape[0]
    factors = _factors((1 + _SHIFT) * sparse.eye_array(size) - steps, "MMD_AT_PLUS_A")
    return _repeated(factors.solve, np.full(size, 1 / size), 100)


def _repeated(step: Callable[[Floats], Floats], flow: Floats, most: int) -> Floats:
    """Apply ``step`` until even the rarest state's flow has converged, at ``most`` times."""
    for _ in range(most):
        previous, flow = flow, step(flow)
        flow /= flow.sum()
        if np.all(np.abs(flow - previous) <= 1e-11 * flow + 1e-300):
            break
    return flow


def _iterated(steps: sparse.csc_array) -> Floats:
    """Find the stationary flows by Gauss–Seidel sweeps down the line, sped up by GMRES."""
    size = steps.shape[0]
    onward = _factors(sparse.eye_array(size) - sparse.triu(steps), "NATURAL")
    entries = sparse.csr_array(sparse.tril(steps))

    def sweep(flow: Floats) -> Floats:
        return floats(0.1 * flow + 0.9 * onward.solve(entries @ flow))  # damped, or it could cycle

    flow = np.full(size, 1 / size)
    change = linalg.LinearOperator(steps.shape, lambda x: x - sweep(x), dtype=float)
    for _ in range(60):
        flow = _repeated(sweep, flow, 10)
        if np.abs(steps @ flow - flow).sum() <= _UNBALANCED:
            # Sweeps subtract nothing, so they restore the relative accuracy of rare states.
            return _repeated(sweep, flow, 100)
        enough = 1e-15 * float(np.linalg.norm(flow))
        flow += linalg.lgmres(change, sweep(flow) - flow, rtol=0, atol=enough, maxiter=5)[0]
        flow = np.maximum(flow / flow.sum(), 0)
    raise NotAvailableError(
        "The balance equations did not settle.",
        "Give the model fewer states, as with shorter buffers",
        "simulate it",
    )


def _factors(matrix: sparse.sparray, order: Literal["NATURAL", "MMD_AT_PLUS_A"]) -> linalg.SuperLU:
    """Factorise with pivots on the diagonal, so that no probability comes out negative."""
    options = {"SymmetricMode": True}
    return linalg.splu(sparse.csc_array(matrix), order, diag_pivot_thresh=0, options=options)
