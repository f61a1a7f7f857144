"""Every kind of problem, by topic, in course order."""

from collections.abc import Sequence

from qcore.pages.exercises.problem import Kind
from qcore.pages.exercises.topics import (
    basics,
    closed_networks,
    foundations,
    general_times,
    loss_and_patience,
    mms,
    open_networks,
    planning,
    scheduling,
)

TOPICS = {
    "little": "Little’s law",
    "foundations": "Why queues form",
    "poisson": "Poisson process",
    "logs": "Logs and hand simulation",
    "single": "One server",
    "several": "Several servers",
    "waits": "Wait distributions",
    "room": "Limited and unlimited room",
    "population": "Finite population",
    "abandonment": "Abandonment",
    "general": "General times",
    "scheduling": "Priorities and scheduling",
    "open_networks": "Open networks",
    "closed_networks": "Closed networks",
    "transient": "Transient behaviour",
    "scale": "Scale and heavy traffic",
    "staffing": "Staffing",
    "overshoot": "Overshoot",
}
_ALL = (
    *basics.KINDS,
    *foundations.KINDS,
    *mms.KINDS,
    *loss_and_patience.KINDS,
    *general_times.KINDS,
    *scheduling.KINDS,
    *open_networks.KINDS,
    *closed_networks.KINDS,
    *planning.KINDS,
)
KINDS = {kind.key: kind for topic in TOPICS for kind in _ALL if kind.topic == topic}
NEWEST = max(kind.edition for kind in KINDS.values())


def kinds_in(topics: Sequence[str]) -> list[Kind]:
    """No topics means all of them."""
    return [kind for kind in KINDS.values() if not topics or kind.topic in topics]


def kinds_of_edition(topics: Sequence[str], edition: int) -> list[Kind]:
    """The kinds that sheets of this edition draw on. A later topic, if chosen, gives its first."""
    kinds = kinds_in(topics)
    first = {t: min(kind.edition for kind in kinds if kind.topic == t) for t in topics}
    return [kind for kind in kinds if kind.edition <= max(edition, first.get(kind.topic, 1))]
