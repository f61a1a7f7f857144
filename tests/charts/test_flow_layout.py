from itertools import combinations, pairwise, permutations

import numpy as np
import pytest

from qcore.charts.flow_layout import HALF_HEIGHT, lay_out

HALF_WIDTH = 4
ROOMS = {"laptop": (67, 30), "phone": (30, 0)}


def line(count):
    return count, ((None, 0), *pairwise(range(count)), (count - 1, None))


def scattered(count, seed):
    """A tree from the entrance, with a few more links and exits."""
    rng = np.random.default_rng(seed)
    links = [(int(rng.integers(max(box - 3, 0), box)), box) for box in range(1, count)]
    links += map(tuple, rng.integers(count, size=(4, 2)).tolist())
    return count, tuple(dict.fromkeys([(None, 0), *links, (count - 1, None), (count // 2, None)]))


GRAPHS = {
    "one": (1, ((None, 0), (0, 0), (0, None))),
    "line": line(12),
    "ring": (8, tuple((box, (box + 1) % 8) for box in range(8))),
    "central server": (5, tuple(link for box in range(1, 5) for link in ((0, box), (box, 0)))),
    **{f"scattered {count}": scattered(count, count) for count in (5, 8, 12)},
}


def points(route):
    """Every half step along an arrow."""
    return [
        tuple(point)
        for a, b in pairwise(route.corners)
        for point in np.linspace(a, b, 2 * np.abs(np.subtract(a, b)).sum() + 1).tolist()
    ]


def depth(point, centre):
    """Positive inside a box, and 0 on its edge."""
    return min(HALF_WIDTH - abs(point[0] - centre[0]), HALF_HEIGHT - abs(point[1] - centre[1]))


@pytest.mark.parametrize("room", ROOMS)
@pytest.mark.parametrize("graph", GRAPHS)
def test_arrows_join_their_boxes_and_nothing_overlaps(graph, room):
    count, links = GRAPHS[graph]
    laid = lay_out(count, links, HALF_WIDTH, *ROOMS[room])
    for (x, y), (u, v) in combinations(laid.centres, 2):
        assert abs(x - u) > 2 * HALF_WIDTH or abs(y - v) > 2 * HALF_HEIGHT
    for link, route in zip(links, laid.routes, strict=True):
        for box, end in zip(link, (route.corners[0], route.corners[-1]), strict=True):
            assert box is None or depth(end, laid.centres[box]) == 0
        assert all(depth(p, centre) < 0 for p in points(route)[1:-1] for centre in laid.centres)
        assert all(depth(route.label, centre) < -1 for centre in laid.centres)
    for one, other in permutations(laid.routes, 2):
        shared = set(points(one)) & set(points(other))
        assert all(x % 1 == y % 1 == 0 for x, y in shared)  # they may cross, but not run together
        assert one.label not in points(other)
        assert abs(one.label[0] - other.label[0]) > 3 or abs(one.label[1] - other.label[1]) > 1


def test_a_line_runs_to_the_right_or_down():
    for room, along in (("laptop", 0), ("phone", 1)):
        centres = np.array(lay_out(*line(4), HALF_WIDTH, *ROOMS[room]).centres)
        assert (np.diff(centres[:, along]) > 0).all() and np.ptp(centres[:, 1 - along]) == 0


def test_a_long_line_folds_to_stay_readable():
    left, top, right, bottom = lay_out(*line(12), HALF_WIDTH, 67, 30).bounds
    assert right - left <= 1.15 * 67 and bottom - top <= 1.15 * 30


def test_every_arrow_is_drawn_however_crowded():
    links = tuple(permutations(range(7), 2))
    laid = lay_out(7, links, HALF_WIDTH, *ROOMS["laptop"])
    for (_, target), route in zip(links, laid.routes, strict=True):
        assert depth(route.corners[-1], laid.centres[target]) == 0
