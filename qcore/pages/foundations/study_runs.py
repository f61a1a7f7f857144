"""Short runs of one server, drawn so that moving a slider keeps the same random numbers."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy import special

from qcore._util.arrays import Floats, floats


@lru_cache(maxsize=64)
def times(number: int, scv: float, seed: int, stream: int) -> Floats:
    """Gamma times of mean 1 and variability ``scv``. More of them begin with the same ones."""
    if scv < 1e-6:
        return np.ones(number)
    chances = np.random.default_rng([seed, stream]).random(number)
    return floats(special.gammaincinv(1 / scv, chances) * scv)


@dataclass(frozen=True, eq=False)
class Run:
    """Customers served in order of arrival, from an empty system at time 0."""

    arrivals: Floats
    services: Floats

    @cached_property
    def starts(self) -> Floats:
        """Lindley's recursion: the work done before each customer, plus the idle time so far."""
        before = np.cumsum(self.services) - self.services
        return floats(before + np.maximum.accumulate(self.arrivals - before))

    @property
    def departures(self) -> Floats:
        return self.starts + self.services

    @property
    def waits(self) -> Floats:
        waits = self.starts - self.arrivals
        return np.where(waits > 1e-9, waits, 0)

    @property
    def end(self) -> float:
        return float(self.departures[-1])

    @property
    def total_stay(self) -> float:
        return float((self.departures - self.arrivals).sum())

    def counts(self) -> tuple[Floats, Floats, Floats, Floats]:
        """Return the times, and the numbers arrived, started and departed, as step curves."""
        events = [np.round(e, 9) for e in (self.arrivals, self.starts, self.departures)]
        moments = np.unique(np.concatenate([[0], *events]))
        arrived, started, gone = (
            floats(np.column_stack([e.searchsorted(moments), e.searchsorted(moments, "right")]))
            for e in events
        )
        return moments.repeat(2), arrived.ravel(), started.ravel(), gone.ravel()

    def busy_periods(self) -> tuple[Floats, Floats]:
        """When each begins and ends. The end of the run may cut the last one short."""
        first = np.append(True, self.arrivals[1:] > self.departures[:-1])
        return self.arrivals[first], self.departures[np.roll(first, -1)]

    def remaining(self) -> tuple[Floats, Floats]:
        """Return the times and the residual service times at the corners of the sawtooth."""
        zeros = np.zeros_like(self.services)
        moments = np.column_stack([self.starts, self.starts, self.departures])
        return moments.ravel(), np.column_stack([zeros, self.services, zeros]).ravel()


def matched_run(customers: int, rho: float, ca2: float, cs2: float, seed: int) -> Run:
    """Simulate a run, scaled so that its mean service is exactly 1 and its mean gap 1/ρ."""
    gaps, services = times(customers, ca2, seed, 0), times(customers, cs2, seed, 1)
    gaps = gaps / gaps.mean() / rho
    return Run(np.cumsum(gaps) - gaps, services / services.mean())


def poisson_run(customers: int, rho: float, mean: float, cs2: float, seed: int) -> Run:
    """Simulate the first customers of an M/G/1 queue with this mean service time."""
    gaps = times(customers, 1.0, seed, 0) * mean / rho
    return Run(np.cumsum(gaps) - gaps[0], times(customers, cs2, seed, 1) * mean)


def bus_run(buses: int, mean: float, scv: float, seed: int) -> Run:
    """Simulate the gaps between buses, as back-to-back services."""
    return Run(np.zeros(buses), times(buses, scv, seed, 1) * mean)
