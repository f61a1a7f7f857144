"""The order in which a slider's values join a grid: its ends, then round values in the gaps."""

import heapq
import math
from collections.abc import Iterator
from itertools import pairwise

from qcore.lessons.controls import Slider, Sliding, Steps

_FINEST = 2000  # places on a track that are worth telling apart


def further_stops(slider: Sliding, current: float) -> Iterator[float]:
    """Yield a slider's values but ``current``, in an order that keeps every prefix well spread."""
    track = sorted({*_track(slider), current})
    taken = sorted({0, track.index(current), len(track) - 1})
    yield from (track[place] for place in taken if track[place] != current)
    gaps = [(left - right, -left, right) for left, right in pairwise(taken)]
    heapq.heapify(gaps)  # the widest first, and of equals the highest, where queues change fastest
    while gaps:
        _, left, right = heapq.heappop(gaps)
        left = -left
        if right - left > 1:
            margin, middle = math.ceil((right - left) / 4), (left + right) / 2
            inner = range(left + margin, right - margin + 1)
            _, _, place = min((_digits(track[i]), abs(i - middle), i) for i in inner)
            yield track[place]
            heapq.heappush(gaps, (left - place, -left, place))
            heapq.heappush(gaps, (place - right, -place, right))


def _track(slider: Sliding) -> list[float]:
    if isinstance(slider, Steps):
        return [slider.accept(mark) for mark in slider.marks]
    assert isinstance(slider, Slider)
    steps = math.floor((slider.high - slider.low) / slider.step + 1e-9)
    places = [*range(0, steps, steps // _FINEST + 1), steps]
    return [slider.accept(round(slider.low + place * slider.step, 10) + 0) for place in places]


def _digits(value: float) -> float:
    """Return a sort key that puts rounder values first: 200, then 250, then 240."""
    mantissa, exponent = f"{abs(value):.9e}".split("e")
    digits = mantissa.replace(".", "").rstrip("0")
    return len(digits) - int(exponent) - digits.endswith("5") / 2 if value else -math.inf
