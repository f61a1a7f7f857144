"""The inputs of a run besides its model (such as traces), their checks and limits."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from qcore._util import checks
from qcore._util.arrays import Floats
from qcore.distributions.base import checked_mean
from qcore.errors import InvalidInputError, OverloadedError, Remedy
from qcore.model.features import BLIND_ORDERS, INFINITE_SERVERS, LIMITS, SCHEDULED_ORDERS, Accepts
from qcore.model.schedule import checked_list

# Declared apart from the engine, so that a refusal need not wait for the compiled loops to load.
EVENT_LOOP_ACCEPTS = Accepts("the simulator", BLIND_ORDERS | LIMITS | {"batch"})
POLICY_ACCEPTS = Accepts(
    "the simulator of scheduling policies",
    SCHEDULED_ORDERS | {"batch", "capacity", INFINITE_SERVERS},
)

DEFAULT_CUSTOMERS = 100_000
CELLS = 65  # one for the shortest warm-up, and four for each of the 16 batches
MAX_CUSTOMERS = 10**9
MAX_RECORDED = 5_000_000
MAX_PRESENT = 4_000_000  # in the system at once
MAX_PRESENT_STEADY = 250_000  # the same, where every batch keeps its own state probabilities
MAX_CLASSES = 100
RECORD_REMEDIES = "Shorten the run", Remedy("leave record out")


@dataclass(frozen=True, kw_only=True, eq=False)
class Trace:
    """Given customers, for ``simulate`` to replay through a queue's servers.

    Customers may be listed in any order, and those who arrive together keep theirs.

    Parameters
    ----------
    arrivals
        The time at which each arrives.
    services
        The service time that each needs.
    patiences
        How long each would wait before leaving, which may be infinite. If left out, the queue's own
        patience holds.

    Examples
    --------
    >>> import qcore
    >>> trace = qcore.Trace(arrivals=[0, 1, 2], services=[3, 3, 1])
    >>> desk = qcore.Queue.from_kendall("M/M/1", arrival_rate=1, mean_service=1)
    >>> qcore.simulate(desk, trace=trace, record=True).customers["wait"].tolist()
    [0.0, 2.0, 4.0]
    """

    arrivals: Floats
    services: Floats
    patiences: Floats | None = None

    if TYPE_CHECKING:

        def __init__(
            self, *, arrivals: ArrayLike, services: ArrayLike, patiences: ArrayLike | None = None
        ) -> None: ...

    def __post_init__(self) -> None:
        for name in ("arrivals", "services", "patiences"):
            if name == "patiences" and self.patiences is None:
                continue
            values = checked_list(name, getattr(self, name)).copy()
            values.flags.writeable = False
            object.__setattr__(self, name, values)
            if values.size != self.arrivals.size:
                raise InvalidInputError(
                    f"{name} has {values.size:,} values and arrivals has {self.arrivals.size:,}. "
                    "Give one of each for every customer."
                )


def require_callable(progress: object) -> None:
    if progress is not None and not callable(progress):
        raise InvalidInputError(
            f"progress is {checks.shown(progress)}. Give a function that takes the share done."
        )


def refuse_given(reason: str, **arguments: object) -> None:
    """Refuse the first of these arguments that is not None, since only a ``Queue`` takes it."""
    for name, value in arguments.items():
        if value is not None:
            raise InvalidInputError(
                f"{name} is given, but {reason}. Leave {name} out, or give a qcore.Queue."
            )


@contextmanager
def offering_a_horizon() -> Iterator[None]:
    """Add to a refusal for overload that a run to a horizon needs no steady state."""
    try:
        yield
    except OverloadedError as error:
        raise OverloadedError(error.message, Remedy("To watch it grow, give a horizon")) from None


def checked_length(
    customers: int | None, horizon: float | None, trace: Trace | None = None
) -> tuple[int, float | None]:
    """Return the number of customers (0 if something else ends the run) and the horizon."""
    if horizon is None and trace is None:
        count = DEFAULT_CUSTOMERS if customers is None else customers
        return checks.whole("customers", count), None
    if customers is not None:
        raise InvalidInputError(
            f"customers is {checks.shown(customers)}, but a horizon, a schedule or a trace "
            "already sets the length of the run. Leave customers out."
        )
    return 0, None if horizon is None else checked_mean(horizon, "horizon")


def checked_warmup(warmup: int | None, size: float) -> int | None:
    if warmup is not None and (warmup := checks.whole("warmup", warmup, 0)) >= max(size, 1):
        raise InvalidInputError(
            f"warmup is {warmup:,} customers, and the run has only {size:,.0f}. Make it smaller."
        )
    return warmup


def cell_edges(size: int | None, warmup: int | None) -> list[int]:
    """Return the number of arrivals at which each cell ends.

    A cell is a stretch of the run with tallies of its own. The first cells are later dropped as the
    warm-up, and the rest joined into batches. With no ``size``, only a given warm-up is a cell
    apart.
    """
    edges = [warmup] if warmup else []
    if size is not None:
        dropped, rest = warmup or 0, size - (warmup or 0)
        cells = min(CELLS - (warmup is not None), rest)
        edges += [dropped + rest * cell // cells for cell in range(1, cells + 1)]
    return edges


def checked_shares(priorities: ArrayLike | None, arrival_rate: float) -> Floats:
    """Each class's share of the arrivals, from shares or rates; one class if none are given."""
    if priorities is None:
        return np.ones(1)
    given = checked_list("priorities", priorities)
    checks.at_most("priorities has", given.size, "classes", MAX_CLASSES, "Merge some")
    total = float(given.sum())
    if given.min() > 0 and abs(total - 1) <= 1e-9:
        return given
    if given.min() > 0 and abs(total / arrival_rate - 1) <= 1e-6:
        return given / total
    raise InvalidInputError(
        f"priorities is {checks.shown(priorities)}. Give a number above 0 for each class, highest "
        "class first: shares that sum to 1, such as [0.3, 0.7], or rates that sum to the queue's "
        f"arrival rate, {arrival_rate:.7g}."
    )
