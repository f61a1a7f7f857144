"""The exactly solved queues that the approximations combine."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from qcore._util.arrays import Floats, floats
from qcore.approx.ratio import Ratio
from qcore.distributions import Deterministic, Distribution
from qcore.exact.constant import gids
from qcore.exact.markov import erlang, gims

_CLOCKWORK = Deterministic(mean=1.0)


@lru_cache(maxsize=1024)
def solved(
    solver: Callable[[Distribution, int, float], float], arrival: Distribution, s: int, rho: float
) -> float:
    """The solver's answer, kept because a building block is often an exact value too."""
    return solver(arrival, s, rho)


@dataclass(frozen=True, eq=False)
class Blocks:
    """A GI/G/s queue, or a sweep of them, with mean service time 1.

    The laws give shapes only; their means are ignored. ``servers`` and ``rho`` broadcast. Each
    building block is a `Ratio` to the M/M/s wait, solved on first use and then kept.
    """

    arrival: Distribution
    service: Distribution
    servers: Floats
    rho: Floats
    _solved: dict[object, Floats] = field(default_factory=dict, repr=False)

    @classmethod
    def of(
        cls, arrival: Distribution, service: Distribution, servers: ArrayLike, rho: ArrayLike
    ) -> "Blocks":
        s, load = np.broadcast_arrays(floats(servers), floats(rho))
        return cls(arrival, service, s, load)

    def with_laws(self, arrival: Distribution, service: Distribution) -> "Blocks":
        """The same servers and loads under other laws, sharing every block solved so far."""
        return Blocks(arrival, service, self.servers, self.rho, self._solved)

    def assuming(self, log_mms: Floats) -> "Blocks":
        """The same queues, with the M/M/s wait taken to be this. The other blocks stay true."""
        return Blocks(self.arrival, self.service, self.servers, self.rho, {"M/M/s": log_mms})

    @property
    def ca2(self) -> float:
        return self.arrival.scv

    @property
    def cs2(self) -> float:
        return self.service.scv

    @property
    def log_mms(self) -> Floats:
        """The logarithm of the M/M/s wait itself."""
        return self._once("M/M/s", lambda: erlang.log_mms_wait(self.servers, self.rho))

    def mms(self) -> Ratio:
        return Ratio.from_log(np.zeros(self.rho.shape))

    def mds(self) -> Ratio:
        return self._relative(
            self._once("M/D/s", lambda: gids.log_mds_wait(self.servers, self.rho))
        )

    def dms(self) -> Ratio:
        return self._solve(gims.log_gims_wait, _CLOCKWORK)

    def gims(self) -> Ratio:
        if self.arrival.symbol == "M":
            return self.mms()
        return self.dms() if self.ca2 == 0 else self._solve(gims.log_gims_wait, self.arrival)

    def gids(self) -> Ratio:
        if self.arrival.symbol == "M":
            return self.mds()
        if self.ca2 == 0:
            return Ratio.of(np.zeros(self.rho.shape))
        return self._solve(gids.log_gids_wait, self.arrival)

    def _solve(
        self, solver: Callable[[Distribution, int, float], float], arrival: Distribution
    ) -> Ratio:
        def sweep() -> Floats:
            points = zip(self.servers.flat, self.rho.flat, strict=True)
            logs = [solved(solver, arrival, int(s), float(rho)) for s, rho in points]
            return floats(logs).reshape(self.rho.shape)

        return self._relative(self._once((solver, arrival), sweep))

    def _relative(self, log_wait: Floats) -> Ratio:
        return Ratio.from_log(log_wait - self.log_mms)

    def _once(self, key: object, compute: Callable[[], ArrayLike]) -> Floats:
        if key not in self._solved:
            self._solved[key] = floats(compute())
        return self._solved[key]
