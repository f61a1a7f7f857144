"""The steady state of a birth–death chain, and the chain with rates of the user's own."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from qcore._util import checks
from qcore._util.arrays import Floats
from qcore.errors import InvalidInputError, NotAvailableError, TooLargeError, arg
from qcore.exact.markov.wait import Line
from qcore.results.solution import Details, OnDemand, require_listable, without_tail

MAX_STATES = 5_000_000
_LISTED_IN_FULL = 1_000_000


@dataclass(frozen=True, kw_only=True)
class BirthDeath:
    """A chain on the states 0 to n with rates of your own, for ``solve`` and ``transient``.

    In the long run the flows between neighbouring states balance: pₖ·λₖ = pₖ₊₁·μₖ₊₁. The chain
    starts empty, so a birth rate of 0 cuts it short.

    Parameters
    ----------
    birth_rates
        λ₀, …, λₙ₋₁, where λₖ leads from k to k + 1.
    death_rates
        μ₁, …, μₙ, where μₖ leads from k to k − 1 and is the rate of all servers together.
    servers
        Customers beyond this number count as waiting.

    Examples
    --------
    >>> import qcore
    >>> chain = qcore.BirthDeath(birth_rates=[2, 1], death_rates=[2, 2])
    >>> qcore.solve(chain).state_probabilities().round(3).tolist()
    [0.4, 0.4, 0.2]
    """

    birth_rates: Sequence[float]
    death_rates: Sequence[float]
    servers: float = 1

    def __post_init__(self) -> None:
        for name in ("birth_rates", "death_rates"):
            object.__setattr__(self, name, _checked_rates(name, getattr(self, name)))
        if len(self.birth_rates) != len(self.death_rates):
            raise InvalidInputError(
                f"{arg('birth_rates')} has {len(self.birth_rates):,} rates and "
                f"{arg('death_rates')} {len(self.death_rates):,}. Give as many of each: births "
                "from state 0 on, and deaths from state 1 on."
            )
        if self.servers != math.inf:
            object.__setattr__(self, "servers", checks.whole("servers", self.servers))


@dataclass(frozen=True, eq=False)
class Chain:
    """The logarithms of the probabilities of the states ``first``, ``first + 1``, …"""

    first: int
    logs: Floats

    @classmethod
    def balanced(cls, first: int, births: Floats, deaths: Floats) -> Self:
        """Solve P(n)·λₙ = P(n + 1)·μₙ₊₁, for positive rates.

        The logarithms of the ratios are added outwards from the likeliest state. So nothing
        overflows, the sums are smallest where they matter most, and no load is a special case.
        """
        slopes = np.log(births / deaths)
        peak = int(np.append(0, np.cumsum(slopes)).argmax())
        below = -np.cumsum(slopes[:peak][::-1])[::-1]
        logs = np.concatenate([below, [0.0], np.cumsum(slopes[peak:])])
        return cls(first, logs - log_total(logs))

    def log_mean(self, values: Floats) -> float:
        """The logarithm of the time average of a quantity that is 0 or more in each state."""
        some = values > 0
        return log_total(self.logs[some] + np.log(values[some]))

    def mean(self, values: Floats) -> float:
        return math.exp(self.log_mean(values))

    def found(self, births: Floats) -> Floats:
        """The share of births that happen in each state."""
        some, shares = births > 0, np.zeros_like(births)
        shares[some] = np.exp(self.logs[some] + np.log(births[some]) - self.log_mean(births))
        return shares


@dataclass(frozen=True, eq=False)
class ChainDetails(Details):
    """The distributions of a birth–death chain, whose highest state, if any, is ``last``."""

    chain: Chain
    line: Line
    last: int | None

    def wait_probability(self) -> float:
        return self.line.wait_probability

    def wait_sf(self, t: Floats) -> Floats:
        return self.line.wait_sf(t)

    def variance_wait(self) -> float | None:
        return self.line.variance() if self.line.impatience else None

    def state_probabilities(self, up_to: int | None) -> Floats:
        first, shares = self.chain.first, np.exp(self.chain.logs)
        if up_to is None:
            needed = without_tail(shares).size
            short = self.last is not None and self.last <= _LISTED_IN_FULL
            up_to = (self.last or 0) if short else first + needed - 1
            require_listable(up_to)
        listed = np.zeros(up_to + 1)
        listed[first : first + shares.size] = shares[: max(up_to + 1 - first, 0)]
        return listed

    def variance(self) -> float:
        offsets = np.arange(self.chain.logs.size) - float(self.chain.logs.argmax())
        return self.chain.mean((offsets - np.exp(self.chain.logs) @ offsets) ** 2)


@dataclass(frozen=True, kw_only=True)
class ChainSolution(OnDemand):
    """The measures that ``solve`` returns for a ``BirthDeath`` chain, named as in ``Solution``.

    A birth is an admitted customer and a death a departure. Times follow by Little's law. A measure
    that the rates do not define raises ``NotAvailableError``.

    Attributes
    ----------
    queue, method
        The chain, and the name of the method.
    mean_queue_length, mean_in_system
        The mean number beyond the servers, and the mean state.
    utilization, idle_servers
        The share of the servers that are busy, and the mean number that are not.
    throughput
        Deaths a unit of time.

    Examples
    --------
    >>> import qcore
    >>> chain = qcore.BirthDeath(birth_rates=[2, 1], death_rates=[2, 2])
    >>> result = qcore.solve(chain)
    >>> round(result.mean_in_system, 3), round(result.throughput, 3)
    (0.8, 1.2)
    """

    queue: BirthDeath = field(repr=False)
    method: str
    mean_queue_length: float
    mean_in_system: float
    utilization: float
    throughput: float
    idle_servers: float
    _log_times: tuple[float, float] | None = field(repr=False)
    _details: Details = field(repr=False, compare=False)

    @property
    def log_mean_wait(self) -> float:
        """The natural logarithm of ``mean_wait``, which keeps its digits where that underflows."""
        return self._times()[0]

    @property
    def mean_wait(self) -> float:
        """W_q: the mean number waiting over the throughput."""
        return math.exp(self._times()[0])

    @property
    def mean_time_in_system(self) -> float:
        """W: the mean number in system over the throughput."""
        return math.exp(self._times()[1])

    @property
    def blocking_probability(self) -> float:
        """Always refused: birth rates do not say how many are turned away."""
        raise NotAvailableError(
            f"{arg('blocking_probability')} is not defined: birth rates do not say how many are "
            "turned away. state_probabilities()[-1] is the share of time that the system is full."
        )

    @property
    def abandon_probability(self) -> float:
        """Always refused: death rates do not say who leaves unserved."""
        raise NotAvailableError(
            f"{arg('abandon_probability')} is not defined: death rates do not say who leaves "
            "unserved. Use a Queue with a patience."
        )

    def _times(self) -> tuple[float, float]:
        if self._log_times is None:
            raise _stuck()
        return self._log_times


def solve_birth_death(model: BirthDeath) -> ChainSolution:
    """The steady state that the chain reaches from empty."""
    births, deaths = np.append(model.birth_rates, 0.0), np.append(0.0, model.death_rates)
    last = int(np.flatnonzero(births == 0)[0])
    first = int(np.flatnonzero(deaths[: last + 1] == 0)[-1])
    births, deaths = births[first : last + 1], deaths[first : last + 1]
    chain = Chain.balanced(first, births[:-1], deaths[1:])
    n, servers = np.arange(first, last + 1.0), float(model.servers)
    serving = np.minimum(n, servers)
    log_waiting, log_present, log_flow = (chain.log_mean(x) for x in (n - serving, n, births))
    moving = deaths[n > servers]
    line = Line(
        chain.found(births)[n >= servers],
        ahead=int(max(first - servers, 0)),
        service_rate=float(moving[0]) if moving.size else 1.0,
    )
    steady = not moving.size or np.ptp(moving) <= 1e-14 * moving.max()
    details = _Stuck if first == last else ChainDetails if steady else _UnevenLine
    return ChainSolution(
        queue=model,
        method="birth–death chain: balance equations",
        mean_queue_length=math.exp(log_waiting),
        mean_in_system=math.exp(log_present),
        utilization=min(chain.mean(serving) / servers, 1.0),
        throughput=math.exp(log_flow),
        idle_servers=chain.mean(servers - serving) if servers < math.inf else math.inf,
        _log_times=(log_waiting - log_flow, log_present - log_flow) if first < last else None,
        _details=details(chain, line, len(model.birth_rates)),
    )


def log_total(logs: Floats) -> float:
    """log Σ exp, and −inf for no terms."""
    top = float(logs.max(initial=-math.inf))
    return top + math.log(np.exp(logs - top).sum()) if top > -math.inf else top


class _UnevenLine(ChainDetails):
    def wait_sf(self, t: Floats) -> Floats:
        raise NotAvailableError(
            f"The distribution of the wait is not defined: {arg('death_rates')} vary while "
            "customers wait, and do not say who leaves. Keep them constant beyond the servers, or "
            f"use a Queue with a patience. {arg('mean_wait')} holds either way."
        )


class _Stuck(ChainDetails):
    def wait_probability(self) -> float:
        raise _stuck()

    def wait_sf(self, t: Floats) -> Floats:
        raise _stuck()


def _stuck() -> NotAvailableError:
    return NotAvailableError(
        "Waits and times in system are not defined: the chain ends in one state, and nobody "
        "arrives after that. Make the first birth rate and the death rates positive."
    )


def _checked_rates(name: str, values: object) -> tuple[float, ...]:
    size = values.size if isinstance(values, np.ndarray) else 0
    if (len(values) if isinstance(values, Sequence) else size) > MAX_STATES:
        raise TooLargeError(
            f"{arg(name)} has more than {MAX_STATES:,} rates. Give at most that many."
        )
    array = checks.listed(name, values, "rates, one for each step")
    for i in np.flatnonzero((array != 0) & ((array < 1e-100) | (array > 1e100))):
        if array[i] < 0:
            cause = f"{arg(name)}[{i}] is {array[i]:g}, but cannot be negative."
            raise InvalidInputError(cause, "Give 0 or more")
        raise InvalidInputError(
            f"{arg(name)}[{i}] is {array[i]:g}, outside 1e-100 to 1e+100. Give 0, or choose a unit "
            "of time that brings it nearer to 1."
        )
    return tuple(array.tolist())
