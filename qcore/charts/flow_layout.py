"""Where the boxes and arrows of a flow diagram go, on a lattice whose y runs downwards.

Boxes stand in layers along the flow, as in Sugiyama, Tagawa and Toda (1981). Each arrow then takes
the cheapest path round what is already drawn. Only the shape of the graph counts, never its
numbers, so a diagram holds still while a slider moves.
"""

import heapq
import math
import random
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise, product

Point = tuple[int, int]
Link = tuple[int | None, int | None]  # from one box to another; None is the outside

HALF_HEIGHT = 3
_SWAPS = 3000  # tried in placing the boxes
_EFFORT = 250_000  # steps of search, shared between the arrows
_WAYS = ((1, 0), (0, 1), (-1, 0), (0, -1))
# The costs of a path, in steps.
_BEND, _CROSSING, _CROWDING, _OUTSIDE, _OVERLAP = 4, 7, 2, 2, 60


@dataclass(frozen=True)
class Route:
    """An arrow's corners from tail to head, and the centre of its label if that found room.

    A label is on its line, or else on the left (``side`` −1) or right (1) of a vertical segment.
    """

    corners: tuple[Point, ...]
    label: Point | None
    side: int = 0


@dataclass(frozen=True)
class FlowLayout:
    """The centres of the boxes, the routes of the arrows, and their left, top, right and bottom."""

    centres: tuple[Point, ...]
    routes: tuple[Route, ...]
    bounds: tuple[int, int, int, int]


@lru_cache(maxsize=64)
def lay_out(
    count: int, links: tuple[Link, ...], half_width: int, width: int, height: int
) -> FlowLayout:
    """Lay out ``count`` boxes in ``width`` by ``height`` steps, or more if they cannot fit.

    The flow runs to the right. If ``height`` is 0 it runs down, as far as it needs to.
    """
    inner = [(a, b) for a, b in links if a is not None and b is not None and a != b]
    entries = [b for a, b in links if a is None and b is not None]
    layers = _layers(count, inner, entries)
    if height:
        centres, room = _across(layers, links, half_width, width, height)
    else:
        centres, room = _down(layers, links, half_width, width)
    board = _Board([centres[box] for box in range(count)], half_width, room, inner, bool(height))

    def turn(link: Link) -> tuple[int, float]:
        """Arrows with few places to go are drawn first, and then the short before the long."""
        a, b = link
        if a is None or b is None:
            return int(b is None), 0
        return 2, math.dist(centres[a], centres[b])

    routes = {link: board.draw(link) for link in sorted(links, key=turn)}
    xs, ys = zip(*board.solid, *board.lines, *board.reserved, strict=True)
    bounds = min(xs), min(ys), max(xs), max(ys)
    return FlowLayout(tuple(board.centres), tuple(routes[link] for link in links), bounds)


def _layers(count: int, links: Sequence[Point], entries: Sequence[int]) -> list[list[int]]:
    """Group the boxes into layers, each after all that feed it, ignoring links that loop back."""
    finished: list[int] = []
    seen = set()

    def visit(box: int) -> None:
        if box not in seen:
            seen.add(box)
            for target in sorted(b for a, b in links if a == box):
                visit(target)
            finished.append(box)

    for box in (*entries, *range(count)):
        visit(box)
    depth: dict[int, int] = {}
    for box in reversed(finished):
        depth[box] = max((depth[a] + 1 for a, b in links if b == box and a in depth), default=0)
    layers: list[list[int]] = []
    place: dict[int, float] = {}

    def beside_feeders(box: int) -> float:
        feeders = [place[a] for a, b in links if b == box and a in place]
        return sum(feeders) / len(feeders) if feeders else 0

    for level in range(max(depth.values()) + 1):
        layers.append(sorted((b for b in range(count) if depth[b] == level), key=beside_feeders))
        place |= {box: i - (len(layers[-1]) - 1) / 2 for i, box in enumerate(layers[-1])}
    return layers


def _split(layers: list[list[int]], most: int) -> list[list[int]]:
    """Split each layer of more than ``most`` boxes into several of nearly equal size."""
    pieces = []
    for layer in layers:
        parts = math.ceil(len(layer) / most)
        cuts = (len(layer) * part // parts for part in range(parts + 1))
        pieces += [layer[start:end] for start, end in pairwise(cuts)]
    return pieces


def _across(
    layers: list[list[int]], links: Sequence[Link], half_width: int, width: int, height: int
) -> tuple[dict[int, Point], Point]:
    """Place the layers from left to right, winding back and forth if one row cannot hold them."""
    wide, tall = 2 * half_width, 2 * HALF_HEIGHT
    margin = 7 if any(None in link for link in links) else 2

    def options() -> Iterator[tuple[float, int, list[list[list[int]]], Point]]:
        for most in range(max(map(len, layers)), 0, -1):
            pieces = _split(layers, most)
            for columns in {math.ceil(len(pieces) / n) for n in range(1, len(pieces) + 1)}:
                bands = [pieces[i : i + columns] for i in range(0, len(pieces), columns)]
                rows = sum(max(map(len, band)) for band in bands)
                size = columns * (wide + 6) - 6 + 2 * margin, rows * (tall + 4) + 2
                zoom = min(width / size[0], height / size[1], 1)
                tidy = 0.85 ** (len(bands) > 1) * 0.68 ** (len(pieces) > len(layers))
                yield zoom * tidy, columns, bands, size

    _, columns, bands, size = max(options(), key=lambda option: option[:2])
    shrink = max(size[0] / width, size[1] / height, 1)
    room = round(width * shrink), round(height * shrink)
    rows = sum(max(map(len, band)) for band in bands)
    step_x = wide + 6 + min((room[0] - size[0]) // max(columns - 1, 1), 5)
    half_y = HALF_HEIGHT + 2 + min((room[1] - size[1]) // (2 * rows), 2)
    left, top = (room[0] - step_x * (columns - 1)) // 2, room[1] // 2 - half_y * rows
    slots = _slots(bands, columns, links, unsplit=bands == [layers])
    return {
        box: (left + step_x * along, top + round(half_y * (2 * aside + 1)))
        for box, (along, aside) in slots.items()
    }, room


def _down(
    layers: list[list[int]], links: Sequence[Link], half_width: int, width: int
) -> tuple[dict[int, Point], Point]:
    """Place the layers from top to bottom. Return the centres, and the size of the diagram."""
    fit = max(int(1.15 * width) // (2 * half_width + 4), 2)
    widest = max(map(len, layers))
    pieces = _split(layers, fit if widest <= fit else max(fit - 1, 2))
    most = max(map(len, pieces))
    width = max(width, most * (2 * half_width + 4))
    half_x = half_width + (3 if most * (2 * half_width + 6) + 2 <= width else 2)
    slots = _slots([pieces], len(pieces), links, unsplit=pieces == layers)
    sizes = Counter(along for along, _ in slots.values())
    centres, y = {}, 4 + HALF_HEIGHT
    for row in sorted(sizes):
        for box, (along, aside) in slots.items():
            if along == row:
                centres[box] = width // 2 + round(half_x * (2 * aside + 1 - most)), y
        y += 2 * HALF_HEIGHT + (6 if max(sizes[row], sizes[row + 1]) > 1 else 4)
    return centres, (width, y - HALF_HEIGHT)


def _slots(
    bands: list[list[list[int]]], columns: int, links: Sequence[Link], unsplit: bool
) -> dict[int, tuple[int, float]]:
    """Return each box's position along the flow and across it, counted in boxes."""
    slots, rows = {}, 0
    for number, band in enumerate(bands):
        deepest = max(map(len, band))
        for column, layer in enumerate(band):
            along = columns - 1 - column if number % 2 else column
            first = rows + (deepest - len(layer)) / 2
            for row, box in enumerate(layer):
                slots[box] = along, (first if unsplit else math.floor(first)) + row
        rows += deepest
    return slots if unsplit else _untangled(slots, columns, rows, links)


def _untangled(
    slots: dict[int, tuple[int, float]], columns: int, rows: int, links: Sequence[Link]
) -> dict[int, tuple[int, float]]:
    """Swap boxes to shorten the links that splitting the layers stretched (simulated annealing)."""
    own = {box: {link for link in links if box in link} for box in slots}

    def length(link: Link) -> float:
        a, b = link
        if a is not None and b is not None:
            along, aside = slots[b][0] - slots[a][0], slots[b][1] - slots[a][1]
            far = abs(along) + abs(aside)
            return far + 0.25 * far**2 + (far > 1 and along * aside == 0) + 0.1 * (along < 0)
        along, aside = slots[a or b or 0]
        enclosed = 0 < along < columns - 1 and 0 < aside < rows - 1
        return enclosed + (0.8 * along if a is None else 0)

    chance, holders = random.Random(0), {slot: box for box, slot in slots.items()}
    best, least, total = dict(slots), 0.0, 0.0
    for tried in range(_SWAPS):
        box, there = (
            chance.randrange(len(slots)),
            (chance.randrange(columns), chance.randrange(rows)),
        )
        here, other = slots[box], holders.get(there, box)
        touched = own[box] | own[other]
        before = math.fsum(map(length, touched))
        slots[other], slots[box] = here, there
        change = math.fsum(map(length, touched)) - before
        if change > 2 * (1 - tried / _SWAPS) * chance.expovariate(1):
            slots[other], slots[box] = there, here
            continue
        del holders[here]
        holders |= {slots[other]: other, there: box}
        if (total := total + change) < least - 0.5:
            best, least = dict(slots), total
    return best


def _patch(centre: Point, half_x: int, half_y: int) -> set[Point]:
    """Return the lattice points of the rectangle around ``centre``."""
    x, y = centre
    return set(product(range(x - half_x, x + half_x + 1), range(y - half_y, y + half_y + 1)))


def _steps(corners: Sequence[Point]) -> list[Point]:
    """Return every lattice point along a path."""
    points = [corners[0]]
    for x, y in corners[1:]:
        while (last := points[-1]) != (x, y):
            dx, dy = (x > last[0]) - (x < last[0]), (y > last[1]) - (y < last[1])
            points.append((last[0] + dx, last[1] + dy))
    return points


class _Board:
    """The lattice, with what has been drawn on it so far."""

    def __init__(
        self, centres: list[Point], half_width: int, room: Point, links: list[Point], across: bool
    ) -> None:
        self.centres, self.half, self.room = centres, (half_width, HALF_HEIGHT), room
        self.links, self.onward = links, 0 if across else 1
        self.solid = {point for centre in centres for point in _patch(centre, *self.half)}
        self.rim = {p for c in centres for p in _patch(c, half_width + 1, HALF_HEIGHT + 1)}
        self.lines = Counter[Point]()
        self.reserved: set[Point] = set()
        # The penalty for a step onto a point, sideways and up or down.
        self.costs: tuple[dict[Point, float], ...] = defaultdict(float), defaultdict(float)
        for costs in self.costs:
            costs.update(dict.fromkeys(self.rim, 3))

    def draw(self, link: Link) -> Route:
        a, b = link
        if a is None or b is None:
            route = self._stub(b if a is None else a, a is None)
            assert route.label is not None
            horizontal = route.corners[0][1] == route.corners[1][1]
            self._reserve(_patch(route.label, *((2, 1) if horizontal else (3, 1))))
        else:
            route = self._labelled(self._loop(a) if a == b else self._path(a, b))
            if route.label:
                self._reserve(_patch(route.label, 1, 0))
        points = _steps(route.corners)
        self.lines.update(points)
        for (x, y), after in pairwise(points):
            upright = x == after[0]
            self.costs[upright][x, y] += _OVERLAP
            self.costs[not upright][x, y] += _CROSSING
            for side in (-1, 1):
                self.costs[upright][(x + side, y) if upright else (x, y + side)] += _CROWDING / 2
        for point in (*route.corners, points[-2]):
            for costs in self.costs:
                costs[point] += _OVERLAP
        return route

    def _reserve(self, points: set[Point]) -> None:
        """Reserve these points for a label, so that later arrows avoid them."""
        self.reserved |= points
        for costs, point in product(self.costs, points):
            costs[point] += 2 * _OVERLAP

    def _port(self, box: int, way: int, offset: int, out: int = 0) -> Point:
        """Return the point ``out`` steps from a box's side ``way``, ``offset`` from its middle."""
        (x, y), (dx, dy) = self.centres[box], _WAYS[way]
        return (
            x + dx * (self.half[0] + out) + abs(dy) * offset,
            y + dy * (self.half[1] + out) + abs(dx) * offset,
        )

    def _offsets(self, way: int) -> range:
        reach = self.half[1 - way % 2] - 1
        return range(-reach, reach + 1)

    def _is_outside(self, point: Point) -> bool:
        return not (0 <= point[0] <= self.room[0] and 0 <= point[1] <= self.room[1])

    def _clashes(self, points: set[Point]) -> float:
        taken = sum(p in self.solid or p in self.lines or p in self.reserved for p in points)
        return _OVERLAP * taken + sum(map(self._is_outside, points))

    def _demand(self, box: int, way: int) -> float:
        """Score how far the box's neighbours lie in direction ``way``, and so need that side."""
        (x, y), (dx, dy) = self.centres[box], _WAYS[way]
        others = {self.centres[a + b - box] for a, b in self.links if box in (a, b)}
        cosines = (((u - x) * dx + (v - y) * dy) / math.hypot(u - x, v - y) for u, v in others)
        return sum(max(cosine, 0) ** 2 for cosine in cosines)

    def _stub(self, box: int | None, inward: bool) -> Route:
        """Route a short arrow from or to the outside, with its label at the far end."""
        assert box is not None
        options = []
        for way in range(4):
            horizontal = way % 2 == 0
            penalty = 20 * self._demand(box, way) + 2 * (way != self.onward + 2 * inward)
            penalty += 2 * (way % 2 != self.onward) + 0.5 * (way == (1 if inward else 3))
            for offset in self._offsets(way):
                ends = (
                    self._port(box, way, offset),
                    self._port(box, way, offset, 3 if horizontal else 2),
                )
                label = self._port(box, way, offset, 5 if horizontal else 3)
                points = _patch(label, 2 if horizontal else 3, 1) | set(_steps(ends)[1:])
                cost = penalty + abs(offset) + self._clashes(points) + len(points & self.rim) / 2
                options.append((cost, Route(ends[::-1] if inward else ends, label)))
        return min(options, key=lambda option: option[0])[1]

    def _loop(self, box: int) -> tuple[Point, ...]:
        """Route an arrow from a box to itself, round the corner that has the most room."""
        (x, y), (a, b) = self.centres[box], self.half
        shape = (a, b - 1), (a + 2, b - 1), (a + 2, b + 2), (a - 3, b + 2), (a - 3, b)
        options = []
        for sx, sy in product((1, -1), (-1, 1)):
            corners = tuple((x + sx * u, y + sy * v) for u, v in shape)
            points = set(_steps(corners)[1:-1]) | _patch((x + sx * a, y + sy * (b + 2)), 2, 1)
            wanted = self._demand(box, 1 - sx) + self._demand(box, 2 - sy)
            options.append((self._clashes(points) + wanted, corners))
        return min(options, key=lambda option: option[0])[1]

    def _ports(self, box: int, other: int, shift: int) -> Iterator[tuple[Point, int, float]]:
        """Yield each point at which an arrow may leave a box, its direction, and its cost.

        Arrows that run both ways between two boxes each ``shift`` to their own side of the middle.
        A box with one neighbour upstream meets it on the side that faces back along the flow.
        """
        along = [centre[self.onward] for centre in self.centres]
        neighbours = {a + b - box for a, b in self.links if box in (a, b)}
        later = {each for each in neighbours if along[each] < along[box]} == {other}
        for way in range(4):
            best, penalty = shift * (-1, 2, 1, -2)[way], 9 * (later and way != self.onward + 2)
            for offset in self._offsets(way):
                yield self._port(box, way, offset), way, penalty + 1.3 * abs(offset - best)

    def _path(self, a: int, b: int, greed: float = 1) -> tuple[Point, ...]:
        """Find the cheapest path of horizontal and vertical steps from box a to b, by A* search.

        In a crowded diagram that takes too long, so the search starts again with its heuristic
        weighted by ``greed``, which finds a worse path quickly.
        """
        shift = int((b, a) in self.links)
        goals = {point: penalty for point, _, penalty in self._ports(b, a, -shift)}
        (gx, gy), (half_x, half_y) = self.centres[b], self.half
        solid, costs, (width, height) = self.solid, self.costs, self.room
        heap: list[tuple[float, float, Point, int, tuple[Point, ...]]]

        def left(x: int, y: int) -> float:
            return greed * (max(abs(x - gx) - half_x, 0) + max(abs(y - gy) - half_y, 0))

        heap = [
            (penalty + left(*p), penalty, p, way, (p,))
            for p, way, penalty in self._ports(a, b, shift)
        ]
        heapq.heapify(heap)
        done = set()
        while True:
            _, cost, point, way, corners = heapq.heappop(heap)
            if point in goals:
                return (*corners, point)
            if (point, way) in done:
                continue
            done.add((point, way))
            if greed == 1 and len(done) * len(self.links) > _EFFORT:
                return self._path(a, b, greed=10 * _OVERLAP)
            # An arrow leaves a box, and meets one, with two straight steps.
            for turn in (way,) if point in self.rim else (way, (way + 1) % 4, (way - 1) % 4):
                x, y = step = point[0] + _WAYS[turn][0], point[1] + _WAYS[turn][1]
                if (step, turn) in done or (step in solid and step not in goals):
                    continue
                paid = cost + 1 + costs[turn % 2].get(step, 0) + goals.get(step, 0)
                if not (0 <= x <= width and 0 <= y <= height):
                    paid += _OUTSIDE
                if turn != way:
                    paid += _BEND + costs[turn % 2].get(point, 0)
                trail = corners if turn == way else (*corners, point)
                heapq.heappush(heap, (paid + left(x, y), paid, step, turn, trail))

    def _labelled(self, corners: tuple[Point, ...]) -> Route:
        """Place an arrow's label in a free spot, at best midway along a horizontal segment."""
        options, own = [(-math.inf, Route(corners, None))], set(_steps(corners))
        for start, end in pairwise(corners):
            points, horizontal = _steps((start, end)), start[1] == end[1]
            for (index, (x, y)), side in product(
                enumerate(points), (0,) if horizontal else (1, -1, 0)
            ):
                centre = x + 2 * side, y
                around, under = _patch(centre, 2, 1), _patch(centre, 2 if side else 1, 0)
                if around & self.solid or around & self.reserved or under & self.lines.keys():
                    continue
                if (side and len(under & own) > 1) or math.dist((x, y), corners[-1]) < 2:
                    continue
                clear = min(index, len(points) - 1 - index, 3)
                off_centre = abs(index - (len(points) - 1) / 2)
                outward = side * (x - self.room[0] / 2) > 0
                merit = (
                    clear + 1.5 * horizontal + 0.5 * abs(side) + 0.1 * outward - 0.05 * off_centre
                )
                options.append((merit - self._is_outside(centre), Route(corners, centre, side)))
        return max(options, key=lambda option: option[0])[1]
