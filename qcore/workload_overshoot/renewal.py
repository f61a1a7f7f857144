"""The overshoot for any service law with mean 1, from the renewal equation."""

import math
from collections.abc import Callable
from itertools import combinations_with_replacement

import numpy as np
from numpy.polynomial import legendre

from qcore._util.arrays import Floats, floats
from qcore.distributions import Distribution
from qcore.errors import Remedy, TooLargeError, arg
from qcore.workload_overshoot.result import Law

MAX_THRESHOLD = 1e6
MAX_ATTEMPTS = 900
SMALLEST_DENSITY = 1e-250
LEAST_ERROR = 1e-8


class Renewal:
    """Solves h(x) = ρḠ(x) + ρ∫₀ˣ Ḡ(x − u)h(u)du for h = H′, as far as ``top``.

    The method is Gauss collocation on panels that are halved until the last Legendre
    coefficients are small beside the *least* value on the panel. Every integral is split at the
    knots of both factors and sums positive terms, so h keeps its relative accuracy however rare
    the crossing. With a light tail the march stops early once the overshoot has settled, and
    ``drift`` is how much its mean was still moving.
    """

    def __init__(
        self, service: Distribution, load: float, top: float, order: int = 14, tol: float = 1e-7
    ) -> None:
        self.service, self.load, self.order, self.drift = service, load, order, 0.0
        self._knots = _tail_knots(service)
        self._nodes = legendre.leggauss(order)[0]
        self._gauss = legendre.leggauss(order - 2)
        self._basis = legendre.legvander(self._nodes, order - 1)
        self._edges = np.zeros(1)
        self._density = np.empty((order, 0))  # Legendre coefficients, one column a panel
        self._total = np.empty((order + 1, 0))  # the same for H
        self._march(top, tol)

    def law(self, threshold: float) -> Law:
        """The overshoot as a mixture over the level u from which the crossing jump starts.

        Kim, Bae and Lee (2006): P(overshoot > y) = ρ∫Ḡ(K + y − u)w(du), where
        w(du) = H(K)/h(K)·dH(u) − H(u)du, and H has a unit atom at 0.
        """
        service, load, level = self.service, self.load, min(threshold, self._edges[-1])
        _, t, weights = self._rule(np.array([level]), np.zeros(1))
        at_level = service.sf(level) + weights @ (service.sf(t) * self._at(level - t))
        atom = self._at(np.array([level]), total=True)[0] / at_level

        def occupation(u: Floats) -> Floats:
            return floats(atom * self._at(u) - load * self._at(u, total=True))

        def mixed(kernel: Callable[[Floats], Floats], y: Floats) -> Floats:
            values: Floats = atom * kernel(level + y)
            for start in range(0, y.size, 64):
                part = y[start : start + 64]
                row, t, weights = self._rule(level + part, part)
                terms = weights * kernel(t) * occupation(level + part[row] - t)
                values[start : start + 64] += np.bincount(row, terms, part.size)
            return values

        masses = weights * occupation(level - t)
        masses, t = np.append(masses, atom), np.append(t, level)
        mass = masses @ service.sf(t)

        def cdf(y: Floats) -> Floats:
            return np.where(y > 0, np.clip(1 - mixed(service.sf, y) / mass, 0, 1), 0.0)

        def pdf(y: Floats) -> Floats:
            if service.scv > 0:
                return floats(np.maximum(mixed(service.pdf, y) / mass, 0))
            inside = occupation(level + np.minimum(y, 1) - 1) / mass
            return np.where(y <= 1, np.maximum(inside, 0), 0.0)

        first, second = masses @ service.excess(t), masses @ service._squared_excess(t)
        return Law(float(first / mass), float(second / mass), cdf, pdf)

    def _march(self, top: float, tol: float) -> None:
        light = self.service._light_tail
        if top > MAX_THRESHOLD and not light:
            raise self._too_far(top, MAX_THRESHOLD)
        stops = np.append(_sharp_turns(self.service), top)
        project = np.linalg.inv(self._basis)
        near = min(top, 1.0)
        start, width, total, checkpoint = 0.0, 1e-4 * near, 1.0, 8.0
        for _ in range(MAX_ATTEMPTS):
            end = min(start + width, stops[stops > start * (1 + 1e-13)].min(initial=top))
            width = end - start
            coefficients = self._collocate(start, end)
            values = self._basis @ coefficients
            error = np.abs(project[-2:] @ values).sum()
            # A short panel near 0 carries little mass, and may be rough in proportion.
            allowed = tol * values.min() * max(1, 0.1 * near / end)
            if error > allowed and width > 1e-10 * max(near, start):
                width /= 2 if start else 16
                continue
            if values.min() < SMALLEST_DENSITY:
                break
            integral = legendre.legint(coefficients, lbnd=-1) * width / 2
            integral[0] += total
            total = integral.sum()
            self._edges = np.append(self._edges, end)
            self._density = np.column_stack([self._density, coefficients])
            self._total = np.column_stack([self._total, integral])
            if end >= top * (1 - 1e-13):
                return
            if light and end >= checkpoint:
                checkpoint = 1.5 * end
                if self._settled(tol / 10):
                    return
            start = end
            width *= 3 if error < 1e-3 * allowed else 2 if error < 0.1 * allowed else 1.2
        if not (light and start > 8 and self._settled(1e-4)):
            raise self._too_far(top, start)

    def _collocate(self, start: float, end: float) -> Floats:
        """The Legendre coefficients of h on a new panel."""
        x = start + (end - start) * (self._nodes + 1) / 2
        row, t, weights = self._rule(x, np.zeros_like(x))
        weights = self.load * weights * self.service.sf(t)
        new = t < (x - start)[row]
        known = self.load * self.service.sf(x)
        if start:
            old = ~new
            terms = weights[old] * self._at(x[row[old]] - t[old])
            known += np.bincount(row[old], terms, x.size)
        local = self._nodes[row[new]] - 2 * t[new] / (end - start)
        spread = (row[new] == np.arange(x.size)[:, None]) * weights[new]
        matrix = self._basis - spread @ legendre.legvander(local, self.order - 1)
        return floats(np.linalg.solve(matrix, known))

    def _rule(self, x: Floats, low: Floats) -> tuple[np.ndarray, Floats, Floats]:
        """Rows, nodes t and weights for the integrals of f(t)·h(x − t) from each low to each x."""
        knots = np.broadcast_to(self._knots, (x.size, self._knots.size))
        cuts = np.sort(np.column_stack([knots, x[:, None] - self._edges]), axis=1)
        cuts = np.clip(cuts, low[:, None], np.maximum(low, np.minimum(x, knots[0, -1]))[:, None])
        row, column = np.nonzero(np.diff(cuts, axis=1))
        left = cuts[row, column][:, None]
        half = (cuts[row, column + 1][:, None] - left) / 2
        nodes, weights = self._gauss
        return row.repeat(nodes.size), (left + half * (nodes + 1)).ravel(), (half * weights).ravel()

    def _at(self, u: Floats, total: bool = False) -> Floats:
        """h(u), or H(u) if ``total``."""
        edges = self._edges
        panel = np.clip(np.searchsorted(edges, u) - 1, 0, edges.size - 2)
        local = np.clip(2 * (u - edges[panel]) / np.diff(edges)[panel] - 1, -1, 1)
        coefficients = (self._total if total else self._density).take(panel, axis=1)
        return floats(legendre.legval(local, coefficients, tensor=False))

    def _settled(self, tol: float) -> bool:
        last, *earlier = (self.law(share * self._edges[-1]).mean for share in (1, 0.83, 0.7))
        drift = max(abs(mean / last - 1) for mean in earlier)
        if drift < tol:
            self.drift = drift
        return drift < tol

    def _too_far(self, top: float, reached: float) -> TooLargeError:
        return TooLargeError(
            f"{arg('threshold')} is {top:g} mean service times, but for this service and load the "
            f"numerical method reaches only {reached:.3g}.",
            "Lower it",
            Remedy("use phase-type service such as two_moment(mean, scv), which has no limit"),
        )


def renewal_law(service: Distribution, load: float, threshold: float) -> tuple[Law, float]:
    """The overshoot and its estimated error: the distance from a solution of lower order."""
    solution = Renewal(service, load, threshold)
    fine = solution.law(threshold)
    coarse = Renewal(service, load, threshold, order=11, tol=1e-6).law(threshold)
    y = fine.mean * np.array([0.001, 0.03, 0.2, 0.5, 0.9, 1.5, 3])
    errors = (
        abs(coarse.mean / fine.mean - 1),
        abs((coarse.cv or 0) - (fine.cv or 0)),
        float(np.abs(coarse.cdf(y) - fine.cdf(y)).max()),
        solution.drift,
    )
    return fine, max(LEAST_ERROR, 3 * max(errors))


def _tail_knots(law: Distribution) -> Floats:
    """Points between which the survival function is smooth and falls by a bounded factor.

    They close in geometrically on 0, where a shape below 1 puts a singularity. Past the last,
    the function is 0 in doubles or out of the method's range.
    """
    if law._linear_between_corners:
        return np.append(0, law._corners)
    near_mean = 1 + math.sqrt(law.scv) * np.linspace(-20, 40, 300)
    grid = np.union1d(np.geomspace(1e-9, 1e14, 1000), near_mean[near_mean > 0])
    hazard = -np.log(np.maximum(law.sf(grid), 1e-305))
    levels = np.r_[1e-10, 1e-7, 1e-5, 1e-3, 0.03, 0.3, 1, 2.5, np.arange(5, 701, 5)]
    falls = floats(np.interp(levels, hazard, grid))
    geometric = 5.0 ** np.arange(-11, 20)
    wanted = (geometric < falls[-1]) & (law.cdf(geometric) * geometric > 1e-13)
    return np.unique(np.minimum(np.r_[0, falls, geometric[wanted], law._corners], law.quantile(1)))


def _sharp_turns(law: Distribution) -> Floats:
    """Sums of service times at which the renewal density turns too sharply to be stepped over."""
    if law._corners.size:
        terms = combinations_with_replacement([0, *law._corners], 4 if law.scv else 12)
        return np.unique([math.fsum(each) for each in terms])
    if law.scv > 0.01:
        return np.empty(0)
    spread = math.sqrt(law.scv) * np.array([-12, -4, 0, 4])
    return np.unique([k + math.sqrt(k) * spread for k in range(1, 5)])
