"""Many queues at once, as arrays. What no kernel covers is left to ``solve``, point by point."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np

from qcore._util.arrays import Floats, floats
from qcore.analysis.sweeps import erlang
from qcore.analysis.sweeps.measures import Request
from qcore.approx.evaluate import log_waits
from qcore.distributions import Deterministic, Exponential
from qcore.distributions.kinds import is_exponential
from qcore.errors import NotAvailableError
from qcore.exact.constant.gids import log_mds_wait
from qcore.exact.markov.gims import log_gims_wait
from qcore.exact.scheduling.policies import waits_per_load
from qcore.model.features import BLIND_ORDERS, SCHEDULED_ORDERS, features
from qcore.model.queue import Queue
from qcore.results.measures import MEASURES, QUICK_MEASURES

# The axes that change a queue's numbers and leave its form.
NUMERIC = ("servers", "load", "arrival_rate", "mean_service", "capacity", "mean_patience")
_COVERED = BLIND_ORDERS | SCHEDULED_ORDERS | {"capacity", "patience"}
_LINE_SIZES = (16, 64, 256, 1024)
_MOST_GIMS_SERVERS = 1000  # with more, a block of points would take too long to show no progress
_POWERS = {"time": 1, "time²": 2, "rate": -1}  # of the unit of time, by kind of measure
_MMS = Queue(Exponential(mean=2), Exponential(mean=1))


@dataclass(frozen=True)
class Queues:
    """Queues with the laws and the order of service of ``form``, each with its own numbers.

    ``load`` is in erlangs, and ``service`` and ``patience`` are means. A capacity or a patience
    that is absent is infinite. A queue with NaN among its numbers is skipped.
    """

    form: Queue
    servers: Floats
    load: Floats
    service: Floats
    capacity: Floats
    patience: Floats

    @classmethod
    def along(cls, form: Queue, axes: Mapping[str, Floats], count: int) -> "Queues":
        """``form`` at ``count`` points of ``NUMERIC`` axes, as ``axes.varied`` would change it."""

        def axis(name: str, otherwise: float | Floats) -> Floats:
            return axes[name] if name in axes else np.full(count, otherwise, dtype=float)

        servers, service = axis("servers", form.servers), axis("mean_service", form.service.mean)
        capacity = servers if form.capacity == form.servers else form.capacity or math.inf
        with np.errstate(all="ignore"):
            load = axis("arrival_rate", form.arrival_rate) * service
            load = axes["load"] * servers if "load" in axes else load
        patience = axis("mean_patience", form.patience.mean if form.patience else math.inf)
        return cls(form, servers, load, service, axis("capacity", capacity), patience)

    @classmethod
    def among(cls, models: Sequence[object]) -> "Queues":
        """Those of the models that are Erlang's C, B or A model or M/M/s/K."""
        return cls(_MMS, *floats([_markov_numbers(model) for model in models]).T)

    def overloaded(self) -> np.ndarray:
        """Which have no steady state. At a load of 1, within rounding, that depends on the laws."""
        limit = 1 + 1e-12 * (self.form.interarrival.scv == 0)
        return np.asarray((self.load >= limit * self.servers) & self._usable() & self._unlimited())

    def values(self, method: object, requests: Sequence[Request]) -> Floats:
        """A row for each queue and a column for each measure, by "exact" or an approximation."""
        values = np.full((self.load.size, len(requests)), np.nan)
        for rows, result in self._results(method, requests):
            for column, request in enumerate(requests):
                values[rows, column] = self._read(result, request, self.service[rows])
        return values

    def _unlimited(self) -> np.ndarray:
        return np.asarray(np.isinf(self.capacity) & np.isinf(self.patience))

    def _usable(self) -> np.ndarray:
        """Which are valid queues of a covered form, far from the limits of floating point."""
        sizes = self.load, self.service, np.where(self.patience == np.inf, 1, self.patience)
        usable = np.all([(size > 1e-12) & (size < 1e12) for size in sizes], axis=0)
        usable &= (self.servers >= 1) & (self.servers <= 1e6) & (self.capacity >= self.servers)
        usable &= (self.servers == self.servers.round()) & (self.capacity == self.capacity.round())
        return np.asarray(usable & _COVERED.issuperset(features(self.form)))

    def _results(
        self, method: object, requests: Sequence[Request]
    ) -> Iterator[tuple[np.ndarray, object]]:
        """Each group of queues that a kernel covers, with a result whose measures are arrays."""
        form, usable, unlimited = self.form, self._usable(), self._unlimited()
        rows = np.flatnonzero(usable & unlimited & (self.load < (1 - 1e-6) * self.servers))
        s, load = self.servers[rows], self.load[rows]
        blind = form.discipline not in SCHEDULED_ORDERS
        if method != "exact":
            if rows.size:
                plain = replace(form, capacity=None, patience=None)
                yield rows, erlang.Means(s, load, log_waits(plain, method, s, load / s))
        elif not is_exponential(form.interarrival):
            # Any other measure needs the whole solution, which would then be found twice.
            means = all(each.name in QUICK_MEASURES for each in requests)
            if means and blind and is_exponential(form.service):
                few = s <= _MOST_GIMS_SERVERS
                with suppress(NotAvailableError):
                    points = zip(s[few].tolist(), (load / s)[few].tolist(), strict=True)
                    logs = [log_gims_wait(form.interarrival, int(n), rho) for n, rho in points]
                    yield rows[few], erlang.ExactMeans(s[few], load[few], floats(logs))
        elif blind and is_exponential(form.service):
            if rows.size:
                yield rows, erlang.ErlangC(s, load)
            if form.patience is None or is_exponential(form.patience):
                yield from self._limited(np.flatnonzero(usable & ~unlimited))
        else:
            if (one := s == 1).any():
                waits = waits_per_load(
                    form.service, "FIFO" if blind else form.discipline, load[one]
                )
                yield rows[one], erlang.ExactMeans(s[one], load[one], np.log(waits * load[one]))
            if blind and isinstance(form.service, Deterministic) and not one.all():
                s, load = s[~one], load[~one]
                yield rows[~one], erlang.ExactMeans(s, load, log_mds_wait(s, load / s))

    def _limited(self, rows: np.ndarray) -> Iterator[tuple[np.ndarray, object]]:
        """Group the queues with a capacity or patience by how long a line they need."""
        for size in _LINE_SIZES:
            if not rows.size:
                return
            s, impatience = self.servers[rows], self.service[rows] / self.patience[rows]
            load, room = self.load[rows], self.capacity[rows] - s
            if (held := erlang.holds_line(s, load, room, impatience, size)).any():
                numbers = s[held], load[held], room[held], impatience[held]
                yield rows[held], erlang.ErlangA(*numbers, size)
            rows = rows[~held]

    def _read(self, result: object, request: Request, unit: Floats) -> Any:
        """One measure of a kernel's result, whose times are in ``unit``; NaN if it has none."""
        found = None if request.part else getattr(result, request.name, None)
        if found is None or (request.needs_distribution and self.form.discipline != "FIFO"):
            return np.nan
        match request.arguments:
            case None if request.name in MEASURES:
                return found * unit ** _POWERS.get(MEASURES[request.name].kind, 0)
            case (t,) if request.name in ("wait_cdf", "time_in_system_cdf") and 0 <= t < 1e12:
                return found(t / unit)
            case (p,) if request.name in ("wait_quantile", "time_in_system_quantile") and 0 < p < 1:
                return found(p) * unit
        return np.nan


def as_numbers(axis: str, values: Sequence[object]) -> Floats:
    """The values of a numeric axis, with NaN for what is no number. None is an absent limit."""
    absent = math.inf if axis in ("capacity", "mean_patience") else math.nan
    return floats([x if type(x) is float else absent if x is None else _number(x) for x in values])


def _number(value: Any) -> float:
    real = isinstance(value, int | Real) and not isinstance(value, bool)
    return float(value) if real and (abs(value) < 1e15 or value == math.inf) else math.nan


def _markov_numbers(model: object) -> tuple[float, ...]:
    """The numbers that ``Queues`` holds of one model, or NaNs if it is not of their form."""
    if (
        type(model) is Queue
        and type(model.interarrival) is type(model.service) is Exponential
        and (model.patience is None or type(model.patience) is Exponential)
        and {"capacity", "patience"}.issuperset(features(model))
    ):
        capacity, patience = model.capacity or math.inf, model.patience
        sizes = model.servers, model.offered_load, model.service.mean, capacity
        return *sizes, patience.mean if patience else math.inf
    return (math.nan,) * 5
