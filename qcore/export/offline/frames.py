"""A view over a grid of slider values, refined for as long as the time and the space last."""

import math
import time
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from qcore._util.progress import Progress
from qcore.charts.formatting import listed
from qcore.charts.style import dark_twins
from qcore.errors import InvalidInputError, QueueError
from qcore.export.offline.fixed import fixed_values
from qcore.export.offline.packing import Pack
from qcore.export.offline.snapshot import CANVASES, snapshot
from qcore.export.offline.stops import further_stops
from qcore.export.offline.typeset import TAG
from qcore.lessons.content import described, encode
from qcore.lessons.controls import Sliding, Values
from qcore.lessons.lesson import Lesson

MAIN = 3  # sliders, unless others are asked for: each one more makes all of them coarser
MOST_FRAMES, MOST_STOPS = 2500, 401
_INDEX_ENTRY = 16  # characters that a frame takes in the index, at most

Point = tuple[float, ...]


@dataclass(frozen=True)
class Frames:
    """A computed grid, ``packed`` in base64. ``stops`` omits a slider that got only one value."""

    packed: str
    stops: dict[str, list[float]]
    has_formulas: bool


def sliders_of(lesson: Lesson, values: Values) -> dict[str, Sliding]:
    return {c.key: c for c in lesson.shown(values) if isinstance(c, Sliding)}


def main_sliders(lesson: Lesson, values: Values) -> list[str]:
    """The keys of the first few sliders that are not folded away, animated ones preferred."""
    main = [slider for slider in sliders_of(lesson, values).values() if not slider.folded]
    chosen = sorted(main, key=lambda slider: not slider.speeds)[:MAIN]
    return [slider.key for slider in main if slider in chosen]


def precompute(
    lesson: Lesson,
    values: Values,
    keys: Sequence[str] | None = None,
    seconds: float = 8.0,
    size: int = 7_000_000,
    progress: Progress = lambda share: None,
    slide: bool = False,
    note: str = "",
) -> Frames:
    """Compute the open view at ``values``, and at as many stops of the sliders ``keys`` as fit.

    ``seconds`` is this thread's CPU time, and ``size`` the length of ``packed``. The view at
    ``values`` is kept whatever it costs. ``slide`` is as for ``snapshot``. A ``note`` stands
    above the view.
    """
    offered = sliders_of(lesson, values)
    keys = main_sliders(lesson, values) if keys is None else keys
    if unknown := [key for key in keys if key not in offered]:
        has = f"Choose from {listed(list(offered))}" if offered else "It has none"
        raise InvalidInputError(f"This view has no slider {unknown[0]!r}. {has}.")
    sliders = [slider for key, slider in offered.items() if key in keys]
    grid = _FrameGrid(lesson, values, sliders, seconds, size, progress, slide)
    try:
        grid.refine()
    except _AbandonedError as stop:
        raise stop.args[0] from None
    progress(1.0)
    return grid.frames(note)


class _NoRoomError(Exception):
    """One more value of a slider would take too long, or too much space."""


class _AbandonedError(Exception):
    """Wraps an error from ``progress``, so that it is not stored as the view's own refusal."""


@dataclass
class _FrameGrid:
    """A full grid of frames: each new value of a slider is computed with all of the others'."""

    lesson: Lesson
    values: Values
    sliders: Sequence[Sliding]
    seconds: float
    size: int
    progress: Progress
    slide: bool

    def __post_init__(self) -> None:
        self.stops: dict[str, list[float]] = {s.key: [self.values[s.key]] for s in self.sliders}
        self.pack, self.start, self.done = Pack(), time.thread_time(), 0.0
        self.index: dict[Point, Any] = {}
        self.has_formulas = False
        self.heading = 2 * len(encode(self._heading(self.sliders, ())))

    def refine(self) -> None:
        here = tuple(self.values[key] for key in self.stops)
        self.index[here] = self._add(here, math.inf)
        self.start = time.thread_time()  # the first may have had to load or compile a model
        further = {s.key: further_stops(s, self.values[s.key]) for s in self.sliders}
        weights = {s.key: 16 if s.speeds else 1 if i else 1.5 for i, s in enumerate(self.sliders)}
        while further and self._spent() < self.seconds:
            # Every slider gets its ends before any gets more.
            counts = {key: len(self.stops[key]) for key in further}
            key = min(further, key=lambda key: (min(counts[key], 3), counts[key] / weights[key]))
            stop = next(further[key], None)
            if stop is None or counts[key] == MOST_STOPS or not self._has_room(1 / counts[key]):
                del further[key]
                continue
            try:
                self._extend(key, stop)
            except _NoRoomError:
                continue  # such as the far end of a slider, where the model is at its largest

    def frames(self, note: str) -> Frames:
        stops = {key: sorted(own) for key, own in self.stops.items() if len(own) > 1}
        heading = self._heading([slider for slider in self.sliders if slider.key in stops], stops)
        # The last slider runs fastest.
        frames = [self.index[point] for point in product(*map(sorted, self.stops.values()))]
        heading |= {"frames": frames, "note": note}
        return Frames(self.pack.finish(heading), stops, self.has_formulas)

    def _heading(self, kept: Sequence[Sliding], moving: Collection[str]) -> dict[str, Any]:
        return {
            "sliders": [described(s) | {"marks": sorted(self.stops[s.key])} for s in kept],
            "values": {key: self.values[key] for key in (*(s.key for s in kept), "hide")},
            "fixed": fixed_values(self.lesson, self.values, moving),
            "widths": {"projector": 0} if self.slide else {n: c.width for n, c in CANVASES.items()},
            "dark": None if self.slide else dark_twins(),
        }

    def _has_room(self, growth: float) -> bool:
        """Return whether the grid can grow by this share, if new frames are like those so far."""
        if len(self.index) < 4:  # too few to tell, since the first holds all that they share
            return True
        return (1 + growth) * self._used() <= 1

    def _used(self) -> float:
        space = self._space(len(self.index))
        return max(self._spent() / self.seconds, space / self.size, len(self.index) / MOST_FRAMES)

    def _space(self, frames: int) -> int:
        return self.pack.size() + self.heading + _INDEX_ENTRY * frames

    def _spent(self) -> float:
        return time.thread_time() - self.start

    def _extend(self, key: str, stop: float) -> None:
        added = {}
        with self.pack.all_or_nothing():
            for point in product(*(self.stops | {key: [stop]}).values()):
                added[point] = self._add(point, min(self._spent() + self.seconds / 3, self.seconds))
            if self._space(len(self.index) + len(added)) > self.size:
                raise _NoRoomError
        self.stops[key].append(stop)
        self.index |= added
        self.done = self._used()

    def _add(self, point: Point, deadline: float) -> Any:
        def watch(share: float) -> None:
            if self._spent() > deadline:
                raise _NoRoomError
            timed = self._spent() / self.seconds if self.index and self.seconds else 0
            try:
                self.progress(min(max(self.done, timed), 0.99))
            except QueueError as refusal:
                raise _AbandonedError(refusal) from None

        watch(0)
        values = {**self.values, **dict(zip(self.stops, point, strict=True))}
        frame = snapshot(self.lesson, values, watch, self.slide)
        self.has_formulas |= any(TAG in item.get("html", "") for item in frame.get("items", ()))
        return self.pack.add(frame)
