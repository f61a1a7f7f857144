"""The state probabilities of M/G/1 and M^X/G/1, for any service law.

With aₖ the chance of k arrivals in one service and āₖ that of more than k, balancing the crossings
of each level gives pₙ = (1 − ρ)·aₙ + Σₖ āₖ·pₙ₋ₖ, in which nothing is subtracted.
"""

import math

import numpy as np
from scipy import special

from qcore._util.arrays import Floats
from qcore.distributions.tails import against, smooth_pieces
from qcore.errors import TooLargeError, arg
from qcore.exact.mg1.renewal_series import TERM_BY_TERM, renewal_series
from qcore.model.queue import Queue, batch_sizes
from qcore.results.solution import NEGLIGIBLE_TAIL, without_tail

MAX_ARRIVALS = 500_000  # in one service
MAX_WORK = 2e9  # multiplications to turn batches into customers


def state_probabilities(queue: Queue, up_to: int | None) -> Floats:
    """P(0), …, P(up_to); for None, until a negligible share is left."""
    largest, mean = max(batch_sizes(queue)), _longest_service(queue) / queue.interarrival.mean
    most = math.ceil(mean + 10 * math.sqrt(mean) + 25)
    last = most * largest
    if up_to is not None and up_to < TERM_BY_TERM:
        most, last = min(most, up_to), min(last, up_to)
    if last > MAX_ARRIVALS or (largest > 1 and most * last * len(batch_sizes(queue)) > MAX_WORK):
        raise TooLargeError(
            f"One service of {queue} can see {last:,} arrivals or more, too many to list every "
            f"state. Give state_probabilities a smaller {arg('up_to')}, such as 1,000."
        )
    chances = _arrivals(queue, most)
    if largest > 1:
        chances = _customers(queue, chances, last)
    more = np.cumsum(chances[::-1])[::-1][1:]
    first = (1 - queue.load) * chances[:-1]
    if up_to is None:
        return without_tail(renewal_series(first, more))
    return renewal_series(first, more, up_to + 1)


def _longest_service(queue: Queue) -> float:
    """A time beyond which services make a negligible difference to any state."""
    law, longest = queue.service, queue.service.mean
    while law.excess(longest) > NEGLIGIBLE_TAIL * (1 - queue.load) * law.mean:
        if (longest := longest * 1.2) > 1e12 * queue.interarrival.mean:  # far too many to list
            break
    return longest


def _arrivals(queue: Queue, most: int) -> Floats:
    """The chances of 0 to ``most`` Poisson arrivals in one service, and last that of more."""
    law, gap = queue.service, queue.interarrival.mean
    if (points := law._atoms) is None:
        # A Poisson probability is a bell of constant width in the square root of its mean.
        bells = np.arange(0, math.sqrt(most) + 10) ** 2 * gap
        edges = np.union1d(bells, np.minimum(smooth_pieces(law), bells[-1]))
        times, weights = (part.ravel() for part in against(law, edges))
        rest = law.sf(edges[-1])
    else:
        (times, weights), rest = points, 0.0
    means = np.maximum(times / gap, 1e-300)
    roots, logs, chances = np.sqrt(means), np.log(means), np.zeros(most + 2)
    for start in range(0, most + 1, 64):
        k = np.arange(start, min(start + 64, most + 1))
        near = slice(*np.searchsorted(roots, [math.sqrt(start) - 7, math.sqrt(k[-1]) + 7]))
        exponents = np.outer(k, logs[near]) - means[near] - special.gammaln(k + 1)[:, None]
        chances[k] = np.exp(exponents) @ weights[near]
    chances[-1] = special.gammainc(most + 1, means) @ weights + rest
    return chances


def _customers(queue: Queue, batches: Floats, last: int) -> Floats:
    """From the law of the number of batches to that of the customers, by Horner's rule."""
    sizes, law = batch_sizes(queue), np.zeros(last + 2)
    law[-1] = batches[-1]
    for chance in batches[-2::-1]:
        before, law = law, np.zeros(last + 2)
        for size, share in zip(sizes.sizes, sizes.chances, strict=True):
            fitting = max(last + 1 - size, 0)
            law[size : size + fitting] += share * before[:fitting]
            law[-1] += share * before[fitting:].sum()
        law[0] += chance
    return law
