"""The wait and the time in system of M/G/1 and M^X/G/1, for any service law.

Let S be the Laplace transform of a service and R that of the rest of one under way. Let J be that
of the services ahead in the customer's own batch. By Pollaczek and Khinchine the wait has the
transform (1 − ρ)·J/(1 − ρRJ). It is inverted as a damped Fourier series (Abate and Whitt, 1992),
one FFT for all the times between two powers of two. The terms with jumps and corners, which such a
series follows badly, are taken out first and added back exactly.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Literal

import numpy as np
import scipy
from numpy.typing import NDArray
from scipy import special

from qcore._util.arrays import Floats, floats
from qcore.distributions import Distribution
from qcore.distributions.tails import against, smooth_pieces
from qcore.errors import SIMULATE, NotAvailableError
from qcore.exact.mg1.states import state_probabilities
from qcore.model.queue import Queue, batch_sizes
from qcore.results.solution import Details

Complexes = NDArray[np.complex128]
Atoms = tuple[Floats, Floats]  # values, and their probabilities
Part = Literal["batch", "wait", "stay"]  # until the batch starts, the customer starts, or leaves

_DAMPING = 25.0  # over one period, which is four times the longest time asked for
_TERMS = (512, 2048, 8192, 32768)
_SETTLED, _WORST = 1e-9, 1e-5  # changes on doubling the terms
_FEW_VALUES, _MOST_SUMS = 20_000, 5_000_000


class AnyService(Details):
    """The distributions of M/G/1, with or without batches, for any service law.

    ``root_mean_square`` is that of the time in system. It bounds both tails, unless it is
    infinite.
    """

    def __init__(self, queue: Queue, delay: float, root_mean_square: float) -> None:
        self.queue, self.delay, self.root_mean_square = queue, delay, root_mean_square
        self.sizes = batch_sizes(queue)
        self._octaves: dict[tuple[int, Part], Callable[[Floats], Floats]] = {}

    def state_probabilities(self, up_to: int | None) -> Floats:
        return state_probabilities(self.queue, up_to)

    def wait_sf(self, t: Floats) -> Floats:
        few = self._wait_steps
        return self._inverted(t, "wait") if few is None else self._shifted(t, *few)

    def time_in_system_sf(self, t: Floats) -> Floats:
        few = self._stay_steps
        return self._inverted(t, "stay") if few is None else self._shifted(t, *few)

    @cached_property
    def _wait_steps(self) -> Atoms | None:
        return _few_sums(self.queue.service._atoms, self.sizes.ahead)

    @cached_property
    def _stay_steps(self) -> Atoms | None:
        return _few_sums(self.queue.service._atoms, np.append(0, self.sizes.ahead))

    def _shifted(self, t: Floats, shifts: Floats, chances: Floats) -> Floats:
        """The batch's own wait, which alone is inverted, and then one of a few fixed times."""
        tails = []
        for some in np.array_split(t, 1 + t.size * shifts.size // 500_000):
            left = some[:, None] - shifts
            left[np.abs(left) < 1e-14 * shifts] = 0  # 3 × 0.1 is a little above 0.3
            tail = np.ones_like(left)
            tail[left >= 0] = self._inverted(left[left >= 0], "batch")
            tails.append(tail @ chances)
        return np.concatenate(tails)

    def _inverted(self, t: Floats, part: Part) -> Floats:
        from_zero = self.queue.load if part == "batch" else self.delay
        if part == "stay":
            from_zero += (1 - from_zero) * self.queue.service.sf(0)
        tail = np.where(t < self.queue.service.mean, from_zero, 0.0)
        live = np.flatnonzero(
            (t > 1e-100 * self.queue.service.mean) & (t < min(1e8 * self.root_mean_square, 1e300))
        )
        times = t[live]
        powers = np.frexp(times)[1]
        for power in np.unique(powers).tolist():
            if (power, part) not in self._octaves:
                self._octaves[power, part] = self._octave(2.0**power, part)
            tail[live[powers == power]] = self._octaves[power, part](
                times[powers == power] / 2.0**power
            )
        law, rho = self.queue.service, self.queue.load
        rough = law.sf(times) if part == "stay" else rho * law.excess(times) / law.mean
        tail[live] += (1 - rho) / self.sizes.mean * rough
        tail[live] = np.minimum(tail[live], (self.root_mean_square / times) ** 2)
        return np.clip(tail, 0, from_zero)

    def _octave(self, top: float, part: Part) -> Callable[[Floats], Floats]:
        """The smooth part of the tail from ``top``/2 to ``top``, as a function of t/``top``."""
        from scipy.interpolate import CubicSpline

        for terms in _TERMS:
            size = max(4 * terms, 8192)
            steps = np.arange(size // 8 - 8, size // 4 + 9)
            series, k = self._transform(4 * top, terms, part), np.arange(terms)
            coarse, fine = (
                size
                * np.exp(_DAMPING * steps / size)
                * scipy.fft.irfft(series * special.erfc(11 * (k / used - 0.5)) / 2, size)[steps]
                for used in (terms // 2, terms)
            )
            change = np.abs(fine - coarse).max()
            if change < _SETTLED * self.delay + 1e-12 / (1 - self.queue.load):
                break
        if change > _WORST:
            raise NotAvailableError(
                f"The distribution of the wait in {self.queue} has too many steps to compute for "
                f"the service law {self.queue.service!r}. The means and variances are exact.",
                "Use constant service or a smoother law",
                SIMULATE,
            )
        spline = CubicSpline(4 * steps / size, fine)
        return lambda share: floats(spline(share))

    def _transform(self, period: float, terms: int, part: Part) -> Complexes:
        """The Fourier coefficients of the damped tail, without its rough first term."""
        law, rho, sizes = self.queue.service, self.queue.load, self.sizes
        z = _DAMPING + 2j * np.pi * np.arange(terms)  # in units of 1/period
        lost = _one_minus_transform(law, period, terms)
        rest, ahead = lost / z * (period / law.mean), np.ones_like(z)
        if self.queue.batch is not None:
            logs = special.log1p(-lost * (1 - 1e-16))
            together = sum(-share * special.expm1(size * logs) for size, share in sizes.items())
            ahead = together / (lost * sizes.mean)
        waited = rho * (1 - rest * ahead) / (1 - rho * rest * ahead)  # 1 − the batch's transform
        if part != "batch":
            waited = waited + (1 - waited) * (1 - ahead)
        first = (1 - rho) / sizes.mean
        smooth = (
            waited + (1 - waited - first) * lost
            if part == "stay"
            else waited - first * rho * (1 - rest)
        )
        coefficients: Complexes = smooth / z
        return coefficients


def _one_minus_transform(law: Distribution, period: float, terms: int) -> Complexes:
    """1 − E[e^(−zS)] at the frequencies of the series, by FFTs of a Taylor series in each cell.

    Services longer than half a period count as endless. That changes no tail before then.
    """
    if (points := law._atoms) is None:
        edges = np.append(np.linspace(0, 0.5, terms // 4 + 1), 0.5 ** np.arange(1, 60)) * period
        edges = np.union1d(edges, np.minimum(smooth_pieces(law), period / 2))
        times, weights = (part.ravel() for part in against(law, edges))
    else:
        times, weights = (part[points[0] <= period / 2] for part in points)
    cells = 4 * terms
    place = times / period * cells
    cell = np.rint(place).astype(np.intp)
    step = -(_DAMPING + 2j * np.pi * np.arange(terms)) / cells
    # The first cell's own mass cancels exactly, which keeps the digits of a short service.
    lost = np.full(terms, weights[cell > 0].sum() + law.sf(period / 2), dtype=np.complex128)
    weights, factor = weights * np.exp(-_DAMPING * cell / cells), np.ones_like(step)
    for order in range(13):
        moments = np.bincount(cell, weights, cells)
        moments[0] *= order > 0
        lost -= factor * scipy.fft.rfft(moments)[:terms]
        weights, factor = weights * (place - cell), factor * step / (order + 1)
    return lost


def _few_sums(points: Atoms | None, counts: Floats) -> Atoms | None:
    """The law of a sum of j services, j having the chances ``counts``, if it takes few values."""
    if points is None:
        return None
    if points[0].size == 1:
        return np.arange(counts.size) * points[0], counts
    values, chances, work = np.zeros(1), counts[-1:], 0
    for chance in counts[-2::-1]:
        if (work := work + values.size * points[0].size) > _MOST_SUMS:
            return None
        sums = np.append(0, values[:, None] + points[0])
        order = np.argsort(sums)
        first = np.flatnonzero(np.diff(sums[order], prepend=-np.inf) > 1e-14 * sums[order])
        values = sums[order][first]
        chances = np.add.reduceat(np.append(chance, np.outer(chances, points[1]))[order], first)
        if values.size > _FEW_VALUES:
            return None
    return values, chances
