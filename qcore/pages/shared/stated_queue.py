"""A queue as a person states it: a notation, and quantities that each have a unit."""

import math
import re
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

from qcore._util import checks
from qcore._util.units import Quantity
from qcore.errors import InvalidInputError, arg
from qcore.model import kendall
from qcore.model.queue import Queue


@dataclass(frozen=True)
class StatedQueue:
    """Sizes and variabilities count only where ``model`` leaves them open.

    ``unit`` is the unit of time of the queue and of its results. ``demand`` multiplies the
    arrival rate.
    """

    model: str
    arrival: Quantity
    service: Quantity
    patience: Quantity
    servers: int
    capacity: int
    population: int
    stages: int
    ca2: float
    cs2: float
    unit: str
    demand: float = 1.0
    cp2: float = 1.0
    batch: str = "1"

    @cached_property
    def queue(self) -> Queue:
        given: dict[str, Any] = {
            "servers": self.servers,
            "capacity": self.capacity,
            "population": self.population,
            "mean_patience": self.patience.mean_time(self.unit),
            "interarrival_scv": self.ca2,
            "service_scv": self.cs2,
            "patience_scv": self.cp2,
        }
        stated = {name: given[name] for name in open_arguments(self.model) if name in given}
        stated |= dict.fromkeys(_stage_letters(kendall.parse(self.model)), self.stages)
        if "batch" in open_arguments(self.model):
            stated["batch"] = read_batch(self.batch)
        return Queue.from_kendall(
            self.model,
            mean_interarrival=self.arrival.mean_time(self.unit) / self.demand,
            mean_service=self.service.mean_time(self.unit),
            **stated,
        )

    def opened(self, field: str) -> "StatedQueue":
        """The same problem, with ``field`` free to vary even if the notation spelled it out."""
        notation, queue = kendall.parse(self.model), self.queue
        changes: dict[str, Any]
        if field in kendall.SIZES and (size := getattr(queue, field)) not in (None, math.inf):
            changes = {field: "z"}
            if field == "servers" and queue.capacity == size:
                changes["capacity"] = "z"  # a loss system stays one
            sizes: dict[str, Any] = {
                name: getattr(queue, name) or math.inf for name in kendall.SIZES
            }
            letters = replace(notation, **(sizes | changes))
            return replace(self, model=str(letters), **{field: size})
        if field in ("ca2", "cs2"):
            role, law = (
                ("arrival", queue.interarrival) if field == "ca2" else ("service", queue.service)
            )
            changes = {} if kendall.needs_scv(getattr(notation, role)) else {role: "G"}
            scv: dict[str, Any] = {field: law.scv}
            return replace(self, model=str(replace(notation, **changes)), **scv)
        if field in kendall.SIZES or (field == "patience" and queue.patience is None):
            raise InvalidInputError(
                f"{queue.kendall} has no limit on its {field} to vary. Vary something else, or "
                "choose a model that has one."
            )
        return self


def read_batch(text: str) -> int | dict[int, float]:
    """One size, or sizes with their chances, as in "1: 0.5, 2: 30%, 5: 1/5"."""
    pair = r"([0-9]{1,9})\s*[:=]\s*([0-9]{0,17}\.?[0-9]{1,17}(?:/[1-9][0-9]{0,9})?)\s*(%?)"
    if re.fullmatch(r"\s*[0-9]{1,9}\s*", text):
        return int(text)
    pairs = re.findall(pair, text)
    if not pairs or re.sub(pair, "", text).strip(" ,;{}"):
        raise InvalidInputError(
            f"{arg('batch')} is {checks.shown(text)}, which is not a list of sizes. Give one whole "
            "number, or each size with its chance, as in 1: 0.5, 2: 0.3, 5: 0.2."
        )
    chances: dict[int, float] = {}
    for size, chance, hundredths in pairs:
        top, _, bottom = chance.partition("/")
        share = float(top) / float(bottom or 1) / (100 if hundredths else 1)
        chances[int(size)] = chances.get(int(size), 0) + share
    return chances


def _stage_letters(notation: kendall.Notation) -> list[str]:
    laws = notation.arrival, notation.service, notation.patience or ""
    return [letter for law in laws if (letter := kendall.phase_letter(law))]


@lru_cache(maxsize=256)  # every field of a form asks, on every rerun
def open_arguments(model: str) -> tuple[str, ...]:
    """What a notation needs besides the two means: arguments of ``from_kendall``, or "stages"."""
    notation = kendall.parse(model)
    capacity, servers = notation.capacity, notation.servers
    needed = {
        "servers": isinstance(servers, str),
        "capacity": isinstance(capacity, str) and capacity != servers,
        "population": isinstance(notation.population, str)
        and notation.population not in (servers, capacity),
        "mean_patience": notation.patience is not None,
        "stages": bool(_stage_letters(notation)),
        "interarrival_scv": notation.arrival_needs_scv,
        "service_scv": notation.service_needs_scv,
        "patience_scv": notation.patience is not None and kendall.needs_scv(notation.patience),
        "batch": notation.batch == "X",
    }
    return tuple(name for name, is_open in needed.items() if is_open)


def waiting_places(queue: Queue) -> float:
    return math.inf if queue.capacity is None else queue.capacity - queue.servers
