"""General phase-type times: the time until a finite Markov chain is absorbed."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from qcore._util import checks
from qcore._util.arrays import Floats, floats, reachable
from qcore.distributions.base import MomentsFromParameters, checked_mean
from qcore.errors import InvalidInputError, arg

MAX_PHASES = 500


@dataclass(frozen=True, kw_only=True)
class PhaseType(MomentsFromParameters):
    """The time that a Markov chain takes to leave a set of phases, Ph in Kendall notation.

    Erlang, hyperexponential and Coxian laws are special cases. Phases that cannot be reached are
    dropped.

    Parameters
    ----------
    initial
        The probability of starting in each phase. They sum to 1, over at most 500 phases.
    generator
        A square matrix of rates, not of times. Entry [i][j] is the rate of moving from phase
        i to phase j, and [i][i] is minus the whole rate of leaving phase i. What a row's sum
        lacks of zero is the rate of finishing from that phase.

    Examples
    --------
    >>> import qcore
    >>> # A check with mean 1, after which a quarter of the jobs need a repair with mean 2.
    >>> job = qcore.PhaseType(initial=[1, 0], generator=[[-1, 0.25], [0, -0.5]])
    >>> job.mean, job.phases
    (1.5, 2)
    """

    initial: Sequence[float]
    generator: Sequence[Sequence[float]]

    def __post_init__(self) -> None:
        initial = checked_weights("initial", self.initial)
        generator = _checked_generator(self.generator, initial.size)
        used = reachable(generator, initial > 0)
        initial, generator = initial[used], generator[np.ix_(used, used)]
        finishing = generator.sum(axis=1) < 1e-12 * np.diag(generator)
        if not reachable(generator.T, finishing).all():
            raise InvalidInputError(
                "generator has phases from which the time never ends. "
                "Give each a path to a row whose sum is below zero."
            )
        self._store(
            initial=tuple(initial.tolist()), generator=tuple(map(tuple, generator.tolist()))
        )
        checked_mean(self.mean)

    @property
    def phases(self) -> int:
        return len(self.initial)

    @property
    def symbol(self) -> str:
        return "M" if self.phases == 1 else "Ph"

    def phase_type(self) -> tuple[Floats, Floats]:
        return np.array(self.initial), np.array(self.generator)

    def with_mean(self, mean: float) -> Self:
        generator = np.array(self.generator) * (self.mean / checked_mean(mean))
        return type(self)(initial=self.initial, generator=generator.tolist())

    def moment(self, order: int) -> float:
        initial, generator = self.phase_type()
        vector: Floats = np.ones(self.phases)
        for _ in range(order):
            vector = floats(np.linalg.solve(-generator, vector))
        return math.factorial(order) * float(initial @ vector)

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        initial, generator = self.phase_type()
        rates = -np.diag(generator)
        jumps = np.cumsum(generator / rates[:, None] + np.eye(self.phases), axis=1)
        times, running = np.zeros(size), np.arange(size)
        phase = rng.choice(self.phases, size, p=initial)
        while running.size:
            times[running] += rng.standard_exponential(running.size) / rates[phase]
            phase = (jumps[phase] <= rng.random(running.size)[:, None]).sum(axis=1)
            unfinished = phase < self.phases
            running, phase = running[unfinished], phase[unfinished]
        return times

    @cached_property
    def _memoryless(self) -> bool:
        finishing = -np.sum(self.generator, axis=1)
        return bool(np.ptp(finishing) <= 1e-14 * finishing.max())

    def _occupancy(self, t: Floats) -> Floats:
        """initial · exp(generator · t) for every t at once.

        A uniformisation series covers the fraction of a step, and repeated squaring the whole
        steps. Only non-negative numbers are added, so the far tail keeps its relative accuracy.
        """
        initial, generator = self.phase_type()
        rate = -generator.diagonal().min()
        jump = np.eye(self.phases) + generator / rate
        powers = [np.eye(self.phases)]
        for n in range(1, 20):
            powers.append(powers[-1] @ jump / n)
        steps, fraction = np.divmod(np.minimum(rate * t.ravel(), 1e300), 1)
        series = np.vander(fraction, len(powers), increasing=True) * np.exp(-fraction)[:, None]
        rows: Floats = series @ (initial @ np.array(powers))
        step = np.sum(powers, axis=0) / math.e
        while steps.any():
            steps, odd = np.divmod(steps, 2)
            rows[odd == 1] = rows[odd == 1] @ step
            step = step @ step
        return rows.reshape(*t.shape, self.phases)

    def _sf(self, t: Floats) -> ArrayLike:
        return floats(np.minimum(self._occupancy(t).sum(axis=-1), 1))

    def _pdf(self, t: Floats) -> ArrayLike:
        return floats(self._occupancy(t) @ np.maximum(-np.sum(self.generator, axis=1), 0))

    def _excess(self, t: Floats) -> ArrayLike:
        return self._occupancy(t) @ np.linalg.solve(-np.array(self.generator), np.ones(self.phases))


def checked_weights(name: str, values: object) -> Floats:
    """A list of probabilities that sum to 1."""
    weights = checks.probabilities(name, values)
    if weights.ndim != 1 or not 1 <= weights.size <= MAX_PHASES:
        raise InvalidInputError(
            f"{arg(name)} is {checks.shown(values)}. Give a list of 1 to {MAX_PHASES} "
            "probabilities."
        )
    total = float(weights.sum())
    if not math.isclose(total, 1, rel_tol=1e-9):
        raise InvalidInputError(f"{arg(name)} sums to {total:.10g}. Make it sum to 1.")
    return weights if abs(total - 1) < 1e-15 else weights / total


def _checked_generator(values: object, size: int) -> Floats:
    generator = checks.numbers("generator", values)
    if generator.shape != (size, size) or not np.isfinite(generator).all():
        raise InvalidInputError(
            f"generator is {checks.shown(values)}. Give {size} rows of {size} finite rates."
        )
    diagonal = np.diag(generator)
    moves = generator - np.diag(diagonal)
    if (diagonal >= 0).any() or (moves < 0).any() or (generator.sum(1) > -1e-9 * diagonal).any():
        raise InvalidInputError(
            f"generator is {checks.shown(values)}, which is not a sub-generator. Make its diagonal "
            "negative, its other entries 0 or more, and each row's sum 0 or less."
        )
    return generator
