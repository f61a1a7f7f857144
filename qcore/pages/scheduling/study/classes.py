"""Two classes at one server, with exponential service. A routine job takes 1 on average."""

from dataclasses import dataclass
from functools import lru_cache

from qcore._util.arrays import Floats
from qcore.analysis.solve import solve
from qcore.analysis.sweeps.grid import tabulate
from qcore.distributions import Exponential
from qcore.model.multiclass import CustomerClass, MulticlassQueue

CLASSES = ("urgent", "routine")
WAITS = [f"{name}.mean_wait" for name in CLASSES]


@dataclass(frozen=True)
class TwoClasses:
    """``share`` is the urgent class's share of the work, and ``mean`` its mean service time."""

    rho: float
    share: float
    mean: float

    @property
    def loads(self) -> tuple[float, float]:
        return self.rho * self.share, self.rho * (1 - self.share)

    @property
    def rates(self) -> tuple[float, float]:
        return self.loads[0] / self.mean, self.loads[1]

    def queue(self, order: str, first: str = "urgent") -> MulticlassQueue:
        classes = {
            name: CustomerClass(rate, Exponential(mean=mean))
            for name, rate, mean in zip(CLASSES, self.rates, (self.mean, 1), strict=True)
        }
        return MulticlassQueue({first: classes[first]} | classes, discipline=order.upper())

    def cost(self, waits: tuple[float, float], urgent_cost: float) -> float:
        """Return the cost a minute of all who wait, if a routine job's minute costs 1."""
        return urgent_cost * self.rates[0] * waits[0] + self.rates[1] * waits[1]


@lru_cache(maxsize=4096)
def waits(mix: TwoClasses, order: str, first: str = "urgent") -> tuple[float, float]:
    """Return the mean waits of the urgent and the routine class."""
    classes = solve(mix.queue(order, first)).classes
    return classes["urgent"].mean_wait, classes["routine"].mean_wait


@lru_cache(maxsize=512)
def by_share(rho: float, mean: float, order: str, shares: tuple[float, ...]) -> Floats:
    """Return the same waits in a row for each of the urgent class's ``shares`` of the work."""
    cells = tabulate(
        lambda share: TwoClasses(rho, share, mean).queue(order), {"share": shares}, WAITS, ["exact"]
    )
    return cells.complete()[:, :, 0]
