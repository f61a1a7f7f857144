"""A tail of the form f(t) = v·exp(At)·h, evaluated at many times for the price of one.

A is non-negative off its diagonal, v ≥ 0, and h ≥ 0 with Ah ≤ 0, so f falls. Time is counted
in steps of uniformisation, whose matrix is J = I + A/rate. Only non-negative numbers are added.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy
from scipy.linalg import expm

from qcore._util.arrays import Floats, floats
from qcore.exact.markov.erlang import log_poisson

_BLOCK = 64  # steps between two looks at whether the series has settled


@dataclass(frozen=True, eq=False)
class MatrixTail:
    """The function f(t) = v·exp(At)·h.

    ``start`` is v, ``generator`` is A, ``weights`` is h, and ``areas`` is (−A)⁻¹h.
    """

    start: Floats
    generator: Floats
    weights: Floats
    areas: Floats

    def __call__(self, t: Floats) -> Floats:
        """f at a flat array of times t ≥ 0."""
        steps = np.minimum(t * self._rate, 1e300)
        if self._series is None:
            return self._by_squaring(steps)
        return floats([poisson_mixture(*self._series, mean) for mean in steps.tolist()])

    @cached_property
    def _rate(self) -> float:
        return float(-self.generator.diagonal().min())

    def _jump(self) -> Floats:
        return np.eye(self.start.size) + self.generator / self._rate

    @cached_property
    def _series(self) -> tuple[Floats, float] | None:
        """The terms cₙ = v·Jⁿ·h, and the share by which each later term is below the one before.

        Once v·Jⁿ keeps its direction the terms are geometric, and ``areas`` gives their sum and
        so their ratio. With many phases J is sparse, and this is far quicker than squaring. It is
        None for a small matrix, or if rates of very different sizes make it the slower way.
        """
        size, entries = self.start.size, int(np.count_nonzero(self.generator))
        # Five evaluations by squaring, over the cost of one step; both in about nanoseconds.
        blocks = int(5 * size**3 / (6000 + min(3 * entries, size**2 / 3))) // _BLOCK
        if blocks < 16:
            return None
        dense = self._jump().T
        jump = scipy.sparse.csr_array(dense) if 9 * entries < size**2 else dense
        rows, terms, row = np.empty((_BLOCK, size)), [], self.start
        for _ in range(blocks):
            for n in range(_BLOCK):
                rows[n], row = row, np.asarray(jump @ row)
            terms.append(rows @ self.weights)
            if terms[-1][-1] <= 1e-40 * terms[0][0]:
                return np.concatenate(terms), 1.0
            last = rows[-1]
            if np.abs(row - last * (row.sum() / last.sum())).sum() <= 2e-15 * row.sum():
                fall = terms[-1][-1] / (self._rate * (last @ self.areas))
                return np.concatenate(terms), min(float(fall), 1.0)
            row[row < 1e-150] = 0  # subnormal numbers are very slow
        return None

    def _by_squaring(self, times: Floats) -> Floats:
        """Evaluate f by a short series for the fraction of a step, and squaring for whole steps."""
        jump, terms = self._jump(), [self.start]
        for n in range(1, 20):
            terms.append(terms[-1] @ jump / n)
        steps, fraction = np.divmod(times, 1)
        series = np.vander(fraction, len(terms), increasing=True) * np.exp(-fraction)[:, None]
        rows = series @ np.array(terms)
        step = self._one_step
        while steps.any():
            step = np.where(step < 1e-150, 0, step)
            if not step.any():
                rows[steps > 0] = 0
                break
            steps, odd = np.divmod(steps, 2)
            rows[odd == 1] = rows[odd == 1] @ step
            step = step @ step
        return floats(rows @ self.weights)

    @cached_property
    def _one_step(self) -> Floats:
        return floats(expm(self.generator / self._rate))


def poisson_mixture(terms: Floats, fall: float, mean: float) -> float:
    """Σₙ P(Poisson(mean) = n)·cₙ, where past ``terms`` each cₙ is 1 − ``fall`` times the last."""
    if mean == 0:
        return float(terms[0])
    last, reach = terms.size - 1, 10 * math.sqrt(mean) + 30
    log_ratio = math.log1p(-fall) if fall < 1 else -1e4
    if mean - reach > last:  # all the terms that count are geometric
        return float(terms[-1] * math.exp(-last * log_ratio - mean * fall)) if fall < 1 else 0.0
    n = np.arange(max(math.floor(mean - reach), 0), math.ceil(mean + reach))
    logs = log_poisson(n, mean) + np.maximum(n - last, 0) * log_ratio
    return float(np.exp(logs) @ terms[np.minimum(n, last)])
