"""Whole results for a series of models, for a figure that needs more of each than a number."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from qcore._util.progress import Progress
from qcore.errors import QueueError

M = TypeVar("M")
R = TypeVar("R")


def for_each(
    models: Sequence[M],
    work: Callable[[M, Progress], R],
    progress: Progress,
    gaps: tuple[type[QueueError], ...] = (),
) -> list[R | None]:
    """Do ``work`` on each model, with one progress for all. A refusal among ``gaps`` gives None."""
    found: list[R | None] = []

    def part(share: float) -> None:
        progress((len(found) + share) / len(models))

    for model in models:
        part(0)
        try:
            found.append(work(model, part))
        except gaps:
            found.append(None)
    return found
