"""``tabulate``: the work of a sweep, into arrays. Pages call it, since it builds no data frame."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from typing import Any

import numpy as np

from qcore._util.arrays import Floats, floats
from qcore._util.progress import Progress
from qcore.analysis.evaluate import Evaluation, approximately, evaluate, exactly, simulated
from qcore.analysis.sweeps.axes import varied
from qcore.analysis.sweeps.kernels import NUMERIC, Queues, as_numbers
from qcore.analysis.sweeps.measures import MISTAKE, Request
from qcore.errors import (
    SIMULATE,
    InvalidInputError,
    NotAvailableError,
    OverloadedError,
    QueueError,
    TooLargeError,
)
from qcore.model.multiclass import MulticlassQueue
from qcore.model.queue import Queue
from qcore.results.estimates import Estimate

OWN_METHODS = ("best", "exact", "simulated")  # any other goes to ``approximate``
BEST_BUDGET = 5.0  # the most estimated seconds that "best" gives to one exact solution
_BLOCK, _FEWEST = 1000, 8  # the most and the fewest points that go to a kernel together
_OVERLOADED = OverloadedError(
    "The queue is overloaded: its load per server is 1 or more.",
    "Add servers, lower the arrival rate or shorten the service",
)


class Cells:
    """What a sweep found. Each array is indexed by point, measure and method.

    The points run through the axes' values with the last axis fastest. ``value``, ``low``,
    ``high``, ``basis`` and ``note`` are the columns of ``sweep``. ``formula`` names the
    approximation that "best" fell back on, and ``refusal`` is the error that left a gap.
    """

    def __init__(self, *shape: int) -> None:
        self.value, self.low, self.high = np.full((3, *shape), np.nan)
        self.basis, self.note, self.formula = np.full((3, *shape), "", dtype=object)
        self.refusal = np.full(shape, None)

    def complete(self) -> Floats:
        """Return the values, or raise the refusal that left the first gap."""
        for refusal in self.refusal.flat:
            if refusal is not None:
                raise copy(refusal)
        return floats(self.value)

    def refuse(self, where: Any, refusal: QueueError) -> None:
        self.note[where], self.refusal[where] = str(refusal), refusal

    def fill(self, where: Any, found: Evaluation, value: float | Estimate) -> None:
        self.value[where], self.basis[where] = float(value), found.basis
        if isinstance(value, Estimate):
            self.low[where], self.high[where] = value.low, value.high
            self.note[where] = " ".join(found.result.warnings)
        elif found.why_not_exact:
            self.formula[where] = found.method
            self.note[where] = f"There is no quick exact method, so this is by {found.method}."


def tabulate(
    model: Any,
    axes: Mapping[str, Sequence[Any]],
    measures: Sequence[Any] = ("mean_wait",),
    methods: Sequence[Any] = ("best",),
    *,
    budget: float = math.inf,
    customers: int | None = None,
    seed: int | None = None,
    progress: Progress | None = None,
) -> Cells:
    """Sweep one model, or a function from the axes to a model. The caller bounds the grid.

    ``budget`` is the most estimated seconds for one exact solution. Without a ``seed`` nothing is
    simulated, so "best" leaves a gap where only simulation can answer.
    """
    grid, requests = _Grid(model, axes), [Request.of(each) for each in measures]
    cells, done = Cells(grid.size, len(requests), len(methods)), 0
    report = progress or (lambda share: None)
    for points, queues, model_at in grid.blocks():
        if queues is not None:
            _fill_by_kernels(cells, points, queues, requests, methods)
        empty = np.isnan(cells.value[points]) & (cells.note[points] == "")
        left = np.flatnonzero(empty.any(axis=(1, 2)))
        done += len(points) - len(left)
        for index, wanted in zip(points[left].tolist(), empty[left].tolist(), strict=True):

            def part(share: float, done: int = done) -> None:
                report((done + share) / grid.size)

            point = _Point(model_at(index), budget, customers, seed, part)
            for row, request in enumerate(requests):
                for column, method in enumerate(methods):
                    if wanted[row][column]:
                        point.fill(cells, (index, row, column), request, method)
            done += 1
            report(done / grid.size)
        report(done / grid.size)
    return cells


def _fill_by_kernels(
    cells: Cells,
    points: np.ndarray,
    queues: Queues,
    requests: Sequence[Request],
    methods: Sequence[Any],
) -> None:
    cells.refuse(points[queues.overloaded()], _OVERLOADED)
    for column, method in enumerate(methods):
        if method != "simulated":
            exact = method in OWN_METHODS
            values = queues.values("exact" if exact else method, requests)
            rows, measures = np.nonzero(~np.isnan(values))
            cells.value[points, :, column] = values
            cells.basis[points[rows], measures, column] = "exact" if exact else "approximate"


class _Grid:
    """The points of a sweep, by number."""

    def __init__(self, model: Any, axes: Mapping[str, Sequence[Any]]) -> None:
        self.model, self.axes, self.size = model, axes, math.prod(map(len, axes.values()))
        self._strides, stride = {}, self.size
        for name, values in axes.items():
            self._strides[name] = stride = stride // max(len(values), 1)

    def blocks(self) -> Iterator[tuple[np.ndarray, Queues | None, Callable[[int], Any]]]:
        """Groups of points, each with its queues as arrays if it has any, and its models."""
        numeric = [name for name in self.axes if name in NUMERIC]
        alike = math.prod(len(self.axes[name]) for name in numeric)
        if isinstance(self.model, Queue) and alike >= _FEWEST:
            yield from self._by_form(numeric, alike)
            return
        for points in _split(np.arange(self.size)):
            if callable(self.model) and len(points) >= _FEWEST:
                models = {index: self.model_at(index) for index in points.tolist()}
                yield points, Queues.among(list(models.values())), models.__getitem__
            else:
                yield points, None, self.model_at

    def model_at(self, index: int, without: Sequence[str] = ()) -> Any:
        """The model at a point, or the refusal to build it."""
        values = {
            name: along[index // self._strides[name] % len(along)]
            for name, along in self.axes.items()
            if name not in without
        }
        try:
            return self.model(**values) if callable(self.model) else varied(self.model, values)
        except QueueError as refusal:
            return refusal.with_traceback(None)
        except ArithmeticError as error:  # such as 1 / rate, on an axis that starts at 0
            return InvalidInputError(f"The model cannot be built at this point: {error}.")

    def _by_form(
        self, numeric: list[str], alike: int
    ) -> Iterator[tuple[np.ndarray, Queues | None, Callable[[int], Any]]]:
        """Group a queue's points so that each group differs only along the ``numeric`` axes."""
        numbers = {name: as_numbers(name, self.axes[name]) for name in numeric}
        order = np.argsort([name in numeric for name in self.axes], kind="stable")
        grid = np.arange(self.size).reshape([len(values) for values in self.axes.values()])
        for group in grid.transpose(order).reshape(-1, alike):
            form = self.model_at(int(group[0]), without=numeric)
            for points in _split(group):
                axes = {n: x[points // self._strides[n] % len(x)] for n, x in numbers.items()}
                queues = Queues.along(form, axes, len(points)) if isinstance(form, Queue) else None
                yield points, queues, self.model_at


def _split(points: np.ndarray) -> list[np.ndarray]:
    return [points[start : start + _BLOCK] for start in range(0, len(points), _BLOCK)]


@dataclass
class _Point:
    """One model of a sweep, or the refusal to build it. Each method runs once for all measures."""

    model: Any
    budget: float
    customers: int | None
    seed: int | None
    progress: Progress

    def __post_init__(self) -> None:
        self._found: dict[object, Evaluation | QueueError] = {}

    def fill(self, cells: Cells, where: tuple[int, ...], request: Request, method: Any) -> None:
        """Write one measure by one method, or the reason for its gap."""
        found = self._read(request, method)
        if isinstance(found, NotAvailableError) and method == "best" and self.seed is not None:
            run = self._read(request, "simulated")
            found = found if isinstance(run, NotAvailableError | InvalidInputError) else run
        if isinstance(found, QueueError):
            cells.refuse(where, found)
        else:
            cells.fill(where, *found)

    def _read(
        self, request: Request, method: Any
    ) -> tuple[Evaluation, float | Estimate] | QueueError:
        budget = min(self.budget, BEST_BUDGET) if method == "best" else self.budget
        key = method if isinstance(method, str) else id(method)
        if key not in self._found:
            self._found[key] = self._evaluate(method, budget)
        if isinstance(found := self._found[key], QueueError):
            return found
        costly = request.needs_distribution and found.basis == "exact" and budget < math.inf
        if costly and isinstance(self.model, Queue) and not found.with_distributions(budget):
            return TooLargeError("The distributions take too long to find exactly.", SIMULATE)
        try:
            value = request.read(found.result)
        except QueueError as refusal:
            if refusal.kind == MISTAKE:
                raise
            return refusal.with_traceback(None)
        # An overloaded queue with classes is still solved, since its top classes may be stable.
        if value == math.inf and isinstance(self.model, MulticlassQueue) and self.model.load >= 1:
            return _OVERLOADED
        return found, value

    def _evaluate(self, method: Any, budget: float) -> Evaluation | QueueError:
        if isinstance(self.model, QueueError):
            return self.model
        try:
            if method == "best":
                return evaluate(self.model, budget)
            if method == "exact":
                return exactly(self.model, budget)
            if method == "simulated":
                return simulated(self.model, self.customers, self.seed or 0, self.progress)
            return approximately(self.model, method)
        except QueueError as refusal:
            return refusal.with_traceback(None)
