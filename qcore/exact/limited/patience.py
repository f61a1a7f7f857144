"""M/M/s+G: any law of patience, in order of arrival, with or without a capacity or a population.

The offered wait V is what a customer who never gave up would wait. Let H(x) = E[min(patience, x)],
r = sμ, and λₙ the arrival rate with n present. Then j are waiting and V is x with the density

    P(s)·λₛ⋯λₛ₊ⱼ₋₁·H(x)ʲ/j!·r·e^(−rx)

(Baccelli and Hebuterne, 1981; Movaghar, 1998; Brandt and Brandt, 1999). Summed over j, with
unlimited room, that is proportional to exp(λH(x) − rx). Its logarithm is concave in every case, so
it has one peak, and the quadrature is refined around that.
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import special

from qcore._util.arrays import Floats, floats
from qcore.distributions import Distribution
from qcore.distributions.tails import gauss
from qcore.errors import TooLargeError
from qcore.exact.limited.quadrature import UNDERFLOW, corners, log, log_choose, mixed, refined
from qcore.exact.limited.states import Flows, Listed, limited_solution
from qcore.exact.markov.birth_death import log_total
from qcore.exact.markov.erlang import log_erlang_b, log_poisson
from qcore.exact.markov.family import attempt_rates, last_state
from qcore.model.queue import Queue
from qcore.results.solution import Solution, require_listable, without_tail

METHOD = "M/M/s+G: Baccelli and Hebuterne's integrals"

MAX_SERVERS = 1_000_000
MAX_TERMS = 20_000  # waiting places, where both a capacity and a population limit them
_MAX_EXPONENT = 1e9  # the services in one offered wait; each costs a rounding error


def estimated_seconds(queue: Queue) -> float:
    """About how long the means take."""
    assert queue.patience is not None
    points = queue.patience._atoms
    nodes = 8000 + (0 if points is None else 10 * points[0].size)
    return 2e-7 * queue.servers + nodes * (1e-6 + 2e-8 * _terms(queue))


def _terms(queue: Queue) -> int:
    """The length of the sum over j where it has no closed form, and otherwise 0."""
    if queue.capacity is not None and queue.capacity < (queue.population or 0):
        return queue.capacity - int(queue.servers)
    return 0


def solve_patience(queue: Queue) -> Solution:
    """Every measure, for exponential arrivals and service where some can wait."""
    if queue.servers > MAX_SERVERS or _terms(queue) > MAX_TERMS:
        raise TooLargeError(
            f"{queue} is too large for the M/M/s+G solver, which takes {MAX_SERVERS:,} servers, "
            f"and {MAX_TERMS:,} waiting places if a population exceeds the capacity. Give fewer, "
            "or make the patience exponential (M)."
        )
    found = OfferedWait(queue)
    return limited_solution(queue, METHOD, found.log_free, found.log_line, found.flows, found)


class OfferedWait(Listed):
    """The law of the offered wait among admitted customers, and all that follows from it."""

    def __init__(self, queue: Queue) -> None:
        assert queue.patience is not None
        self.queue, self.patience, servers = queue, queue.patience, int(queue.servers)
        self.rate = servers / queue.service.mean
        self.room = None if (last := last_state(queue)) is None else last - servers
        self.idle = None if queue.population is None else queue.population - servers
        self._atoms = self.patience._atoms

        n = np.arange(servers + 1.0)
        births = attempt_rates(queue, n)
        # Each is relative to P(s) until all are scaled to add up to 1.
        below = -np.cumsum(np.log(births[:-1] * queue.service.mean / n[1:])[::-1])[::-1]
        self.edges, self._heights = self._around_peak(lambda x: self._log_density(x, True))
        x, weights = (part.ravel() for part in gauss(self.edges))
        joining = self._log_density(x, admitted=True) + log(weights)
        log_joining, log_full = log_total(joining), self._log_full()
        present = self._log_density(x, admitted=False) + log(weights)
        logs = np.append(below, np.logaddexp(log_total(present), log_full))
        self._log_scale = log_total(logs)
        self.log_free = logs - self._log_scale
        log_prompt = log_total(below + np.log(births[:-1]))
        self._log_admitted = float(np.logaddexp(log_prompt, log_joining))
        self.prompt = math.exp(log_prompt - self._log_admitted)
        self.log_line = log_total(joining + log(self._stay(x))) - self._log_scale
        turned_away = 0.0 if last is None else attempt_rates(queue, floats([last]))[0]
        self.flows = Flows(
            self._log_admitted - self._log_scale,
            log_full + math.log(turned_away) - self._log_scale if turned_away else -math.inf,
            log_total(joining + log(self.patience.cdf(x))) - self._log_scale,
        )
        pieces = np.exp(joining - self._log_admitted).reshape(self.edges.size - 1, -1).sum(axis=1)
        self._beyond = np.append(np.cumsum(pieces[::-1])[::-1], 0.0)

    def _stay(self, x: Floats) -> Floats:
        """H(x), the mean wait of a customer who is offered x."""
        if self._atoms is None:
            return _limited_mean(self.patience, x)
        values, chances = self._atoms
        areas = np.cumsum(np.diff(values, prepend=0) * np.cumsum(chances[::-1])[::-1])
        return floats(np.interp(x, np.append(0, values), np.append(0, areas)))

    def _log_terms(self, count: int) -> Floats:
        """log(λₛ⋯λₛ₊ⱼ₋₁/(λʲ·j!)) for the first ``count`` values of j."""
        j = np.arange(float(count))
        return -special.gammaln(j + 1) if self.idle is None else log_choose(self.idle, j)

    def _log_density(self, x: Floats, admitted: bool) -> Floats:
        """The sum over the j that leave room, each weighted by its arrival rate if ``admitted``."""
        y = self.queue.arrival_rate * self._stay(x)
        logs = math.log(self.rate) - self.rate * x
        if admitted:
            logs += math.log(self.queue.arrival_rate * (self.idle or 1))
        if self.room is None:
            return logs + y
        if self.idle is None:  # a Poisson cdf, which Erlang's loss formula keeps from underflow
            last, y = self.room - 1, np.maximum(y, 1e-300)
            if not last:
                return logs
            # Far above the room, y + log P(last) would lose its digits to y.
            top = last * np.log(y) - math.lgamma(last + 1)
            top = np.where(y > 2 * last, top, y + log_poisson(last, y))
            return floats(logs + top - log_erlang_b(last, y))
        members = self.idle - admitted
        if self.room > members:
            return floats(logs + members * np.log1p(y))
        return logs + _log_binomial_sum(members, self.room, y)

    def _around_peak(self, logs: Callable[[Floats], Floats]) -> tuple[Floats, Floats]:
        """Edges from 0 to where the function has underflowed, and its logarithm at each."""
        fastest = max(self.rate, self.queue.arrival_rate * (self.idle or 1))
        doublings = math.ceil(math.log2(fastest / self.rate * 16 * _MAX_EXPONENT))
        edges = np.append(0, 2.0 ** np.arange(-2, doublings) / fastest)
        values = logs(edges)
        last = int(np.flatnonzero(values > values.max() - UNDERFLOW)[-1]) + 1
        if last == edges.size:
            raise TooLargeError(
                f"In {self.queue} at this load, customers are so patient that over "
                f"{_MAX_EXPONENT:.0e} services pass in one wait, and rounding would spoil the "
                "answer. Shorten the patience, add servers or give a capacity."
            )
        return refined(
            np.union1d(edges[: last + 1], np.minimum(corners(self.patience), edges[last])), logs
        )

    def _log_full(self) -> float:
        """P(last state)/P(s), on a grid of its own, so that a rare loss keeps its digits."""
        room, rate = self.room, self.queue.arrival_rate
        if room is None:
            return -math.inf
        ways = -math.lgamma(room + 1) if self.idle is None else log_choose(self.idle, floats(room))
        if ways + room * math.log(rate * self.patience.mean) < -2 * UNDERFLOW:
            return -math.inf

        def logs(x: Floats) -> Floats:
            return floats(room * log(rate * self._stay(x)) - self.rate * x)

        x, weights = (part.ravel() for part in gauss(self._around_peak(logs)[0]))
        return log_total(logs(x) + log(weights)) + float(ways) + math.log(self.rate)

    def _density(self, x: Floats) -> Floats:
        logs = self._log_density(x.ravel(), admitted=True) - self._log_admitted
        return np.exp(logs).reshape(x.shape)

    @cached_property
    def _likely(self) -> Floats:
        """The edges between which all but a negligible share of the offered waits lie."""
        kept = np.flatnonzero(self._heights > self._heights.max() - 60)
        return self.edges[max(kept[0] - 1, 0) : kept[-1] + 2]

    def wait_probability(self) -> float:
        return float(self._beyond[0] * self.patience.sf(0))

    def wait_sf(self, t: Floats) -> Floats:
        """A customer still waits if both the offered wait and their patience are longer."""
        inside = np.minimum(t, self.edges[-1])
        following = np.searchsorted(self.edges, inside)
        x, weights = gauss(np.column_stack([inside, self.edges[following]]).ravel())
        part = (weights[::2] * self._density(x[::2])).sum(axis=1)
        return floats(self.patience.sf(t) * (part + self._beyond[following]))

    def _served(self, x: Floats) -> Floats:
        return floats(self._density(x) * self.patience.sf(x)) if x.size else x

    def time_in_system_sf(self, t: Floats) -> Floats:
        """Those still waiting, and those whose service has begun but not ended."""
        mean, serving = self.queue.service.mean, []
        for time in t.tolist():
            edges = np.append(self._likely, time - mean * np.arange(0, 60, 4))
            x, weights = gauss(np.unique(np.clip(edges, 0, min(time, self._likely[-1]))))
            serving.append(np.sum(weights * self._served(x) * np.exp((x - time) / mean)))
        return floats(self.wait_sf(t) + self.prompt * np.exp(-t / mean) + serving)

    def variance_wait(self) -> float:
        """2∫|t − m|·P(the wait is beyond t, as seen from its mean m) dt."""
        mean = math.exp(self.log_line - self.flows.admitted)
        edges = np.append(self.edges[self.edges <= self._likely[-1]], mean)
        t, weights = (part.ravel() for part in gauss(np.unique(edges)))
        tail = self.wait_sf(t)
        # Below the likely offered waits, 1 − tail would be all rounding error.
        shorter = np.where(t < self._likely[0], self.prompt + self.patience.cdf(t), 1 - tail)
        return float(2 * np.sum(weights * np.abs(t - mean) * np.where(t < mean, shorter, tail)))

    def mean_busy_period(self) -> float:
        first = self.queue.arrival_rate * (self.queue.population or 1)
        logs = log_total(self.log_free[1:]) - self.log_free[0] - math.log(first)
        return math.exp(logs) if logs < 700 else math.inf

    @cached_property
    def states(self) -> Floats:
        """Given the offered wait, the number waiting is Poisson or binomial, up to the room."""
        rate, edges = self.queue.arrival_rate, self.edges

        def peaks(x: Floats) -> Floats:
            y = rate * self._stay(x)
            return y if self.idle is None else self.idle * y / (1 + y)

        reach = peaks(self._likely[-1:])[0]
        count = min(math.ceil(reach + 10 * math.sqrt(reach) + 40), self.room or math.inf)
        require_listable(self.queue.servers + count)
        # In the square root of its mean, such a probability is a bell of nearly constant width.
        edges = edges[edges <= self._likely[-1]]
        bells = np.sqrt(np.minimum(peaks(edges), 4 * count + 100))
        if self.idle is not None:
            bells = math.sqrt(self.idle) * np.arctan(np.sqrt(rate * self._stay(edges)))
        parts = np.append(0, np.cumsum(np.floor(2 * np.abs(np.diff(bells))) + 1))
        edges = np.interp(np.arange(parts[-1] + 1), parts, edges)
        x, weights = (
            part.ravel() for part in gauss(edges[np.searchsorted(edges, self._likely[0]) :])
        )
        offsets = log(weights * self.rate) - self.rate * x - self._log_scale
        bases = np.log(np.maximum(rate * self._stay(x), 1e-300))
        line = mixed(self._log_terms(int(count) + 1), bases, offsets, peaks(x))
        line[0] = math.exp(-self._log_scale)
        if count == self.room:
            line[-1] = math.exp(self._log_full() - self._log_scale)
        states = np.append(np.exp(self.log_free[:-1]), line)
        states /= states.sum()
        if self.room is not None and self.room <= 1_000_000:
            return np.pad(states, (0, self.room - int(count)))
        return states

    def state_probabilities(self, up_to: int | None) -> Floats:
        if up_to is not None and up_to < self.queue.servers:
            return floats(np.exp(self.log_free[: up_to + 1]))
        if up_to is None and (self.room or math.inf) > 1_000_000:
            return without_tail(self.states)
        return self.states


def _limited_mean(law: Distribution, x: Floats) -> Floats:
    """E[min(X, x)]. Far below the mean, x less the area under the cdf keeps more digits."""
    means = floats(law.mean - law.excess(x))
    if (short := (x < 1e-3 * law.mean) & (x > 0)).any():
        short[short] = law.cdf(x[short]) < 1e-2
        u, weights = (part.ravel() for part in gauss(floats([0, 0.6, 1])))
        means[short] = x[short] * (1 - law.cdf(np.outer(x[short], u**4)) @ (4 * u**3 * weights))
    return np.clip(means, x * law.sf(x), x)


def _log_binomial_sum(members: int, terms: int, y: Floats) -> Floats:
    """log Σ C(members, j)·yʲ over j below ``terms``."""
    if terms == members:  # all but the last term
        return floats(
            members * np.log1p(y) + log(-np.expm1(-members * np.log1p(1 / np.maximum(y, 1e-300))))
        )
    j = np.arange(float(terms))
    ways, bases = log_choose(members, j), np.log(np.maximum(y, 1e-300))
    parts = np.array_split(bases, 1 + y.size * terms // 200_000)
    return np.concatenate([special.logsumexp(ways + np.outer(part, j), axis=1) for part in parts])
