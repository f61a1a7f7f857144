"""Every kind of problem, by topic, in course order."""

from collections.abc import Sequence

from qcore.pages.exercises.problem import Kind
from qcore.pages.exercises.topics import (
    basics,
    chains,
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
    "classes": "Networks with classes",
    "chains": "Markov chains",
    "transient": "Transient behaviour",
    "scale": "Scale and heavy traffic",
    "staffing": "Staffing",
    "overshoot": "Overshoot",
}
_MODULES = [basics, foundations, mms, loss_and_patience, general_times, scheduling]
_MODULES += [open_networks, closed_networks, chains, planning]
_ALL = [value for module in _MODULES for value in vars(module).values() if isinstance(value, Kind)]
KINDS = {kind.key: kind for topic in TOPICS for kind in _ALL if kind.topic == topic}
NEWEST = max(kind.edition for kind in KINDS.values())


def kinds_in(topics: Sequence[str]) -> list[Kind]:
    """Return the kinds in these topics, or every kind if no topic is given."""
    return [kind for kind in KINDS.values() if not topics or kind.topic in topics]


def kinds_of_edition(topics: Sequence[str], edition: int) -> list[Kind]:
    """Return the kinds of this edition. A chosen topic that is newer gives its earliest kinds."""
    kinds = kinds_in(topics)
    first = {t: min(kind.edition for kind in kinds if kind.topic == t) for t in topics}
    return [kind for kind in kinds if kind.edition <= max(edition, first.get(kind.topic, 1))]
