"""Units of time, so that a rate is never taken for a mean."""

from typing import NamedTuple

SECONDS = {"s": 1.0, "min": 60.0, "h": 3600.0, "day": 86400.0}
NAMES = {"s": "second", "min": "minute", "h": "hour", "day": "day"}


class Quantity(NamedTuple):
    """A mean time, with a unit such as "min", or a rate, with a unit such as "per_h"."""

    value: float
    unit: str

    @property
    def is_rate(self) -> bool:
        return self.unit.startswith("per_")

    @property
    def time_unit(self) -> str:
        return self.unit.removeprefix("per_")

    def mean_time(self, unit: str) -> float:
        """The mean time, in ``unit``, that this stands for."""
        scale = SECONDS[self.time_unit] / SECONDS[unit]
        return scale / self.value if self.is_rate else scale * self.value
