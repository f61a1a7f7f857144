"""A network with classes, as the mix of two of its classes changes."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import combinations
from typing import Literal

import numpy as np
import pandas as pd

from qcore.analysis.evaluate import BUDGET, approximately, evaluate, exact_seconds
from qcore.errors import OverloadedError
from qcore.model.multiclass_network import MulticlassNetwork, Workload

POINTS = 21


@dataclass(frozen=True)
class Mix:
    """What is varied: the field's amount of ``first``, from 0 to ``total``.

    ``second`` takes the rest of the total. Without two classes of a kind there is no second, and
    the first alone grows.
    """

    network: MulticlassNetwork
    field: Literal["population", "arrival_rates"]
    first: str
    second: str | None
    total: float

    @classmethod
    def of(cls, network: MulticlassNetwork) -> "Mix":
        rates, population = network.arrival_rates or {}, network.population or {}
        for first, second in combinations(network.demands, 2):
            if (first in rates) == (second in rates):
                own = rates if first in rates else population
                if total := own[first] + own[second]:
                    return cls(
                        network,
                        "arrival_rates" if first in rates else "population",
                        first,
                        second,
                        total,
                    )
        if first := next((name for name in rates if rates[name]), ""):
            work = Workload.of(network)
            load = float((work.offered / work.servers).max())
            return cls(
                network, "arrival_rates", first, None, rates[first] * max(0.98 / (load or 0.49), 1)
            )
        first = max(population, key=population.__getitem__)
        return cls(network, "population", first, None, min(max(2 * population[first], 10), 20_000))

    @property
    def amounts(self) -> Mapping[str, float]:
        given: Mapping[str, float] = getattr(self.network, self.field)
        return given

    def shifted(self, share: float) -> float:
        """Return the first class's amount, moved this share of the way to either end."""
        now = self.amounts[self.first]
        return self._possible(now + share * (self.total - now if share > 0 else now))

    def at(self, amount: float) -> MulticlassNetwork:
        rest = {self.second: max(self.total - amount, 0)} if self.second else {}
        amounts = {**self.amounts, self.first: amount, **rest}
        return replace(self.network, **{self.field: amounts})  # type: ignore[arg-type]

    @property
    def places(self) -> list[float]:
        return sorted(set(map(self._possible, np.linspace(0, self.total, POINTS).tolist())))

    def _possible(self, amount: float) -> float:
        if self.field == "population":
            return max(round(amount), 0 if self.second else 1)
        return amount if self.second else max(amount, 1e-3 * self.total)


def budget(mix: Mix) -> float:
    """Return what each point may cost: 0 if any is too large, so that a curve has one method."""
    share = BUDGET / 10
    return share if max(exact_seconds(mix.at(x)) for x in mix.places) <= share else 0.0


@lru_cache(maxsize=32)
def along(mix: Mix) -> pd.DataFrame:
    """Tabulate utilisations and throughputs by the first class's amount. An overload is NaN."""
    rows: dict[float, dict[tuple[str, str], float]] = {}
    allowed = budget(mix)
    for amount in mix.places:
        row = rows[amount] = {}
        with suppress(OverloadedError):
            network = mix.at(amount)
            rough = approximately(network).result
            best = evaluate(network, allowed).result if allowed else rough
            row |= {("busy", name): part.utilization for name, part in best.stations.items()}
            for kind, found in ("best", best), ("schweitzer", rough):
                row |= {(kind, name): part.throughput for name, part in found.classes.items()}
    return pd.DataFrame.from_dict(rows, orient="index").reindex(mix.places)
