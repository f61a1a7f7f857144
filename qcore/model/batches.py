"""The sizes of the batches in which customers arrive."""

import math
import re
from collections.abc import Mapping
from functools import cached_property

import numpy as np

from qcore._util import checks, typed
from qcore._util.arrays import Floats, floats
from qcore._util.frozen import FrozenMapping
from qcore.errors import InvalidInputError, Remedy, arg

LARGEST = 100_000


class BatchSizes(FrozenMapping[int, float]):
    """A frozen mapping from each size to its probability."""

    def __init__(self, given: object) -> None:
        if not isinstance(given, Mapping):
            given = {checks.whole("batch", given): 1}
        chances = {
            checks.whole("A size in batch", size): checks.non_negative(f"batch[{size}]", chance)
            for size, chance in given.items()
        }
        if abs((total := math.fsum(chances.values())) - 1) > 1e-9:
            raise InvalidInputError(
                f"{arg('batch')} has probabilities that add up to {total:.10g}.",
                Remedy(
                    "Make them add up to 1, as in {1: 0.5, 2: 0.5}, or give one whole number",
                    "batch",
                ),
            )
        super().__init__({size: chances[size] for size in sorted(chances) if chances[size]})
        checks.at_most(f"{arg('batch')} has a size of", max(self), "", LARGEST, "Give smaller ones")
        self.sizes = np.array(list(self))
        self.chances = np.array(list(self.values())) / total
        self.sizes.flags.writeable = self.chances.flags.writeable = False
        self.mean = float(self.chances @ self.sizes)

    @cached_property
    def ahead(self) -> Floats:
        """The shares of customers who have 0, 1, 2, … ahead of them in their own batch."""
        larger = np.cumsum(np.bincount(self.sizes, self.chances)[:0:-1])[::-1]
        return floats(larger / self.mean)


def read_batch(text: str) -> float | dict[float, float]:
    """Read one size, or sizes with their chances, as in "1: 0.5, 2: 30%, 5: 1/5"."""
    head, *parts = re.split(r"(?<![^\s,;:=%])([^\s,;:=%]+)\s*[:=]", text.strip("{} "))
    try:
        if head.strip(" ,;") or not parts:
            return typed.number(text.strip("{} "), whole=True)
        chances: dict[float, float] = {}
        for size, chance in zip(map(typed.number, parts[::2]), parts[1::2], strict=True):
            chances[size] = chances.get(size, 0) + typed.number(chance.strip(" ,;"))
        return chances
    except InvalidInputError:
        raise InvalidInputError(
            f"{arg('batch')} is {checks.shown(text)}, which is not a list of sizes. Give one whole "
            "number, or each size with its chance, as in 1:0.5,2:0.3,5:0.2."
        ) from None
