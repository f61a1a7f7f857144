"""Our marking as a list of intervals, for Moodle, which takes the first that holds the answer.

The targets are the right answer and the slips. A verdict changes only at the end of a target's
tolerance, midway between two targets, or at a rounded target, so we mark at and between those.
"""

from collections.abc import Iterator
from itertools import combinations, groupby, pairwise
from typing import NamedTuple

from qcore.pages.exercises.marking import Verdict, agrees, allowance, judge, roundings
from qcore.pages.exercises.problem import Problem


class Band(NamedTuple):
    """An interval of answers that all get one verdict."""

    centre: float
    radius: float
    verdict: Verdict

    def gap(self, value: float) -> float:
        """Return how far ``value`` lies outside the band, which is negative inside it."""
        return abs(value - self.centre) - self.radius


def bands(problem: Problem, named: list[tuple[str, float]]) -> list[Band]:
    """Return the bands in the order in which Moodle must try them.

    The right answer comes first, then the other bands within its tolerance. ``named`` are the
    slips. A value in no band is wrong for no known reason.
    """
    answer = problem.answer
    targets = sorted({answer, *(wrong for _, wrong in named if wrong)})
    if problem.unit == "whole":
        singles, stretches = targets, []
    else:  # a rounded target may get a verdict of its own
        singles = sorted({v for target in targets for n in (2, 3) for v in roundings(target, n)})
        stretches = list(_stretches(problem, targets, named))
    points = [
        Band(value, 0, verdict)
        for value in singles
        if (verdict := judge(problem, [value], named)).outcome != "wrong"
        and not any(s.verdict == verdict and s.gap(value) < -1e-6 * abs(value) for s in stretches)
    ]
    right = judge(problem, [answer], named)
    refused = [band.gap(answer) for band in points + stretches if band.verdict != right]
    radius = allowance(problem, answer)
    if min(refused, default=radius) < radius * (1 + 1e-6):
        radius = max(min(refused), 0) / 2
    first = Band(answer, radius, right)
    rest = [b for b in points + stretches if first.gap(b.centre) + b.radius > 1e-12 * answer]
    return [first, *sorted(rest, key=lambda band: not agrees(problem, band.centre, answer))]


def _stretches(
    problem: Problem, targets: list[float], named: list[tuple[str, float]]
) -> Iterator[Band]:
    """Yield the longest intervals that have one verdict, apart from single values."""
    reach = {target: allowance(problem, target) for target in targets}
    edges = {target + side * reach[target] for target in targets for side in (-1, 1)}
    for low, high in combinations(targets, 2):
        if high - low < reach[low] + reach[high]:  # nearer by difference, or by ratio
            edges |= {(low + high) / 2, 2 * low * high / (low + high)}
    cells = [(low, high) for low, high in pairwise(sorted(edges)) if high - low > 1e-9 * abs(high)]

    def verdict_in(cell: tuple[float, float]) -> Verdict:
        low, high = cell
        return judge(problem, [low + (high - low) / 3**0.5], named)  # never at a round number

    for verdict, group in groupby(cells, verdict_in):
        run = list(group)
        low, high = run[0][0], run[-1][1]
        if verdict.outcome != "wrong":
            yield Band((low + high) / 2, (high - low) / 2, verdict)
