"""The law of an overshoot, as the caller sees it."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from qcore._util import checks
from qcore._util.arrays import Floats, on_times, plain
from qcore.errors import NotAvailableError
from qcore.results.tables import Row, Tabular


@dataclass(frozen=True)
class Law:
    """An overshoot in units of the mean service time. The functions take flat arrays, y ≥ 0."""

    mean: float
    second_moment: float
    cdf: Callable[[Floats], Floats]
    pdf: Callable[[Floats], Floats]

    @property
    def cv(self) -> float | None:
        """None if a signed mixture has no positive mean or a negative variance."""
        if self.mean <= 0:
            return None
        scv = self.second_moment / self.mean / self.mean - 1
        if scv < -1e-6:
            return None
        return math.sqrt(scv) if scv > 1e-14 else 0.0  # the root would magnify mere rounding


@dataclass(frozen=True)
class Overshoot(Tabular):
    """What ``overshoot`` returns: the law of the workload's first excess over a threshold.

    Attributes
    ----------
    mean
        The mean excess, in the queue's unit of time.
    threshold, method
        As they were asked for.
    kind
        "exact", "numerical" or "approximate".
    accuracy
        An estimate of the largest error of the computation: absolute in the cdf and the cv,
        relative in the mean. None for an approximation, whose error is its distance from the
        exact law.
    warnings
        Sentences that say where a published formula has left its range.
    weight
        The (a, b) of the weight exp(−aK − bK²), with K in mean service times. None for a method
        that has no such weight.

    Examples
    --------
    >>> import qcore
    >>> queue = qcore.Queue(qcore.Exponential(mean=2), qcore.Erlang(mean=1, stages=3))
    >>> result = qcore.overshoot(queue, threshold=3)
    >>> round(result.mean, 3), round(result.cv, 3), result.warnings
    (0.523, 0.918, ())
    """

    mean: float
    threshold: float
    method: str
    kind: str
    accuracy: float | None
    warnings: tuple[str, ...]
    _law: Law = field(repr=False, compare=False)
    _unit: float = field(repr=False)
    weight: tuple[float, float] | None = None

    _own_measures = ("mean", "cv")

    @property
    def cv(self) -> float:
        """The coefficient of variation, standard deviation / mean."""
        if (cv := self._law.cv) is None:
            raise NotAvailableError(
                f"The {self.method} formula is not a distribution at threshold {self.threshold:g}"
                ", so it has no cv. Use method='repaired' or method='exact'."
            )
        return cv

    def cdf(self, y: ArrayLike) -> Any:
        """The distribution function, P(overshoot ≤ y).

        Parameters
        ----------
        y
            An excess over the threshold, or an array of them.

        Returns
        -------
        float or array
            The chance that the workload passes the threshold by at most ``y``.

        Examples
        --------
        >>> import qcore
        >>> queue = qcore.Queue(qcore.Exponential(mean=2), qcore.Exponential(mean=1))
        >>> round(qcore.overshoot(queue, threshold=3).cdf(1), 3)  # no memory, so 1 − 1/e
        0.632
        """
        return plain(self._evaluate(self._law.cdf, y, at_infinity=1.0))

    def pdf(self, y: ArrayLike) -> Any:
        """The probability density of the overshoot.

        Parameters
        ----------
        y
            An excess over the threshold, or an array of them.

        Returns
        -------
        float or array
            The slope of ``cdf`` at ``y``.

        Raises
        ------
        NotAvailableError
            For constant service above the threshold, where the overshoot has one value.

        Examples
        --------
        >>> import qcore
        >>> queue = qcore.Queue(qcore.Exponential(mean=2), qcore.Exponential(mean=1))
        >>> qcore.overshoot(queue, threshold=3).pdf([0, 1]).round(3).tolist()
        [1.0, 0.368]
        """
        return plain(self._evaluate(self._law.pdf, y, at_infinity=0.0) / self._unit)

    def _evaluate(
        self, function: Callable[[Floats], Floats], y: ArrayLike, at_infinity: float
    ) -> Floats:
        with np.errstate(over="ignore"):
            scaled = checks.numbers("y", y) / self._unit
        return on_times(function, scaled, 0.0, at_infinity, end=1e200)

    def _row(self, name: str, value: Any) -> Row:
        basis = "approximate" if self.kind == "approximate" else "exact"
        return name, value, math.nan, math.nan, basis
