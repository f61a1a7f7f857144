"""Finding stations that block one another for ever, and those that could."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qcore._util.text import listed
from qcore.errors import DeadlockError
from qcore.model.network import Network, quoted, routing_matrix


def require_moving(network: Network, stations: Any, customers: Any, origin: float) -> None:
    """Refuse a run in which every server of some stations waits for room at those same stations.

    A deadlock lasts, so it is enough to look whenever the loop pauses.
    """
    stuck = (stations["blocked"] == stations["servers"]) & (stations["blocked"] > 0)
    if stuck.sum() < 2:
        return
    held = []
    for who in stations["first_held"].tolist():
        while who >= 0:
            held.append(who)
            who = customers["behind"][who]
    at, to, since = (customers[key][held] for key in ("at", "to", "since"))
    while (can_move := stuck[at] & ~stuck[to]).any():
        stuck[at[can_move]] = False
    # Leave out the stations that are only held up behind the deadlock.
    while (behind := stuck & (np.bincount(to[stuck[at]], minlength=stuck.size) == 0)).any():
        stuck[behind] = False
    if stuck.any():
        names = [name for name, caught in zip(network.stations, stuck, strict=False) if caught]
        raise DeadlockError(
            f"The network is in deadlock from time {origin + since[stuck[at]].max():.4g}: "
            f"{named(names)} are full, and each of their servers holds a customer who waits for "
            "room at another of them. Give one of them unlimited room"
            f"{', lower the population,' if network.is_closed else ','} or change the routing.",
            tuple(names),
        )


def smallest_trap(network: Network, among: NDArray[np.bool_]) -> list[str]:
    """Find the cycle of stations, ``among`` those marked, that the fewest customers can deadlock.

    It is empty if the network has too few customers to fill any such cycle.
    """
    if among.sum() < 2:
        return []
    from scipy.sparse.csgraph import shortest_path

    names = [name for name, marked in zip(network.stations, among, strict=True) if marked]
    room = np.array([float(network.stations[name].capacity or 0) for name in names])
    steps = (routing_matrix(network)[among][:, among] > 0) * room
    np.fill_diagonal(steps, 0)
    distances, before = shortest_path(steps, "D", return_predecessors=True)
    rounds = np.where(steps.T > 0, distances + steps.T, math.inf)
    start, end = np.unravel_index(rounds.argmin(), rounds.shape)
    if rounds[start, end] == math.inf or rounds[start, end] > (network.population or math.inf):
        return []
    path = [end]
    while path[-1] != start:
        path.append(before[start, path[-1]])
    return [names[at] for at in sorted(path)]


def named(names: Sequence[str]) -> str:
    """List stations' names for a sentence, up to twelve of them."""
    more = [f"{len(names) - 12} more"] if len(names) > 12 else []
    return listed([*map(quoted, names[:12]), *more])
