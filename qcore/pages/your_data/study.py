"""A log's arrival rate, and the laws that fit its times."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import special

from qcore._util.arrays import Floats
from qcore._util.units import SECONDS
from qcore.errors import NotAvailableError
from qcore.logs.log import Log
from qcore.logs.statistics.arrivals import Arrivals
from qcore.logs.statistics.describe import Description, arrivals_of, description_of, known, waits_of
from qcore.logs.statistics.fitting import Fit, fit
from qcore.logs.values.times import DAY

_MINUTES = (1, 2, 5, 10, 15, 20, 30, 60, 120, 180, 240, 360, 720)
_CLOCK_WIDTHS = (1, 2, 5, 10, 15, 30, *(60 * minutes for minutes in _MINUTES))


@dataclass(eq=False)
class Case:
    """A log and what has been learnt from it. ``name`` is the visitor's own text."""

    log: Log
    name: str
    _fits: dict[str, tuple[Fit, ...]] = field(default_factory=dict, repr=False)

    @cached_property
    def arrivals(self) -> Arrivals | None:
        return arrivals_of(self.log)

    @cached_property
    def seen(self) -> Description:
        return description_of(self.log, self.arrivals)

    @cached_property
    def waits(self) -> Floats | None:
        """The known waits, sorted."""
        waits = known(waits_of(self.log))
        return None if waits is None else np.sort(waits)

    def unit_for(self, time: float | None) -> tuple[str, float]:
        """Return the name and size of a unit in which such a time reads well."""
        if self.log.unit is None:
            return "time units", 1.0
        unit = next((u for u in ("day", "h", "min") if (time or 0) >= 1.5 * SECONDS[u]), "s")
        return unit, SECONDS[unit]

    @property
    def rate_unit(self) -> tuple[str, float]:
        """The name and length of the period in which arrivals are counted."""
        if self.log.unit is None:
            return "time unit", 1.0
        gap = self.seen.mean_interarrival or 60
        return ("second", 1.0) if gap < 1 else ("hour", 3600.0) if gap < DAY else ("day", DAY)

    def times(self, which: str) -> Floats:
        """Return the sample of "service" or "interarrival" times."""
        gaps = None if self.arrivals is None else self.arrivals.gaps
        sample = known(self.log.services) if which == "service" else gaps
        if sample is None or sample.size < 3 or not sample.any():
            raise NotAvailableError(
                f"The log has fewer than three {which} times above zero. Choose their column "
                "under “Columns”, or look at other times."
            )
        return sample

    def tick(self, which: str) -> float:
        """Return the step to which the sample is rounded, or 0."""
        sample = self.times(which)
        tick = self.arrivals.resolution if self.arrivals else self.log.resolution
        if which == "service":
            tick = self.log.resolution
        steps = sample[:2000] / tick if tick else np.array([0.5])
        return tick if np.allclose(steps, np.round(steps), rtol=0, atol=0.01) else 0.0

    def fits(self, which: str) -> tuple[Fit, ...]:
        if which not in self._fits:
            self._fits[which] = fit(self.times(which), resolution=self.tick(which) or None)
        return self._fits[which]


def rates(arrivals: Arrivals, intervals: int, by_time_of_day: bool) -> pd.DataFrame:
    """Estimate the arrival rate by interval, with Garwood's 95% limits for Poisson counts.

    An interval for which the log was hardly open is left out.
    """
    span = arrivals.span
    if by_time_of_day:
        span = 3600.0 * np.count_nonzero(arrivals.tally(3600.0, True).exposure)
    width = _round_width(span / intervals, arrivals, by_time_of_day)
    tally = arrivals.tally(width, by_time_of_day)
    kept = tally.exposure >= 0.2 * tally.exposure.max()
    counts, exposure = tally.counts[kept], tally.exposure[kept]
    return pd.DataFrame(
        {
            "start": tally.edges[:-1][kept],
            "width": width,
            "rate": counts / exposure,
            "low": np.where(counts > 0, special.gammaincinv(np.maximum(counts, 1), 0.025), 0)
            / exposure,
            "high": special.gammaincinv(counts + 1, 0.975) / exposure,
        }
    )


def _round_width(width: float, arrivals: Arrivals, by_time_of_day: bool) -> float:
    """Round an interval's width to a multiple of the log's resolution, so that counts compare."""
    tick, width = arrivals.resolution, max(width, arrivals.resolution)
    size = DAY if arrivals.in_seconds and width > DAY / 2 else 1.0
    decade = 10.0 ** math.floor(math.log10(max(width / size, 1 if size > 1 else 0)))
    widths = [size * decade * step for step in (1, 2, 5, 10)]
    if by_time_of_day or (arrivals.in_seconds and 1 <= width <= DAY / 2):
        widths = [*_CLOCK_WIDTHS, DAY]
    whole = [w for w in widths if not tick or math.isclose(w / tick, max(round(w / tick), 1))]
    return float(min(whole or widths, key=lambda w: abs(math.log(w / width))))


def peak_rate(arrivals: Arrivals) -> float:
    """Return the rate in the busiest of about a dozen intervals."""
    return float(rates(arrivals, 12, arrivals.several_days)["rate"].max())


def histogram(sample: Floats, tick: float) -> tuple[Floats, Floats]:
    """Return bin edges and densities up to the 99th percentile, in bins of whole ticks."""
    top = float(np.quantile(sample, 0.99)) or float(sample.max())
    width = top / min(max(round(1.5 * math.sqrt(sample.size)), 6), 40)
    if tick:
        width = tick * math.ceil(width / tick)
    edges = np.maximum(width * np.arange(math.ceil(top / width + 0.5) + 1) - tick / 2, 0)
    return edges, np.histogram(sample, edges)[0] / (sample.size * np.diff(edges))


def quantiles(sample: Floats) -> tuple[Floats, Floats]:
    """Pick at most 80 order statistics, denser in the upper tail, with plotting positions."""
    size = sample.size
    tail = 1 - np.geomspace(0.05, max(0.001, 0.5 / size), 20)
    levels = np.append(np.linspace(0.005, 0.95, 60), tail)
    ranks = np.unique(np.minimum(levels * size, size - 1).astype(int))
    return (ranks + 0.5) / size, np.sort(sample)[ranks]
