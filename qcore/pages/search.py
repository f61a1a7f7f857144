"""The search index, built from the lessons' own data. ``web/search/`` ranks and shows it."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from qcore.lessons.lesson import Lesson
from qcore.pages.catalogue import Entry

# A query with one word of a group also finds the others.
SYNONYMS = (
    ("abandon", "abandonment", "renege", "reneging", "impatient", "patience"),
    ("wait", "waiting", "delay"),
    ("utilisation", "utilization", "occupancy"),
    ("centre", "center"),
    ("batch", "batches", "bulk"),
    ("constant", "deterministic"),
    ("fifo", "fcfs"),
    ("lifo", "lcfs"),
    ("server", "servers", "agents"),
    ("exercise", "exercises", "problem", "homework"),
)


class Place(NamedTuple):
    """Where a hit leads: by ``settings`` in the dashboard, and by ``anchor`` in the static site.

    The anchor "formulas" means that section of the page, in both.
    """

    page: str
    settings: Mapping[str, Any] | None
    anchor: str


def index(
    lessons: Iterable[tuple[Entry, Lesson]], href: Callable[[Lesson, Place], str]
) -> dict[str, Any]:
    """List all that can be found. A match counts most in ``terms``, and least in ``text``."""
    entries = [
        {"title": title, "kind": kind, "page": entry.title, "terms": terms, "text": text}
        | {"href": href(lesson, place)}
        for entry, lesson in lessons
        for kind, title, terms, text, place in _findable(entry, lesson)
    ]
    return {"entries": entries, "synonyms": SYNONYMS}


def _findable(entry: Entry, lesson: Lesson) -> Iterator[tuple[str, str, str, str, Place]]:
    page, practice = entry.address, entry.address == "exercises"
    about = " ".join([entry.blurb, lesson.question, lesson.source, *lesson.idea.values()])
    yield "Page", entry.title, "", _words(about), Place(page, None, "")
    for view in lesson.views:
        terms, reading = lesson.terms.get(view.key, ""), lesson.readings.get(view.key, "")
        place = Place(page, {**lesson.opening, "view": view.key}, view.key)
        yield "Tab", view.label, terms, _words(reading), place
    for name, kind, cases in (
        ("preset", "Preset", lesson.presets),
        ("example", "Exercise" if practice else "Model", lesson.examples),
    ):
        for number, case in enumerate(cases, 1):
            anchor = f"problem-{case.settings['kind']}" if practice else f"{name}-{number}"
            place = Place(page, {**case.settings, "view": case.view}, anchor)
            yield kind, case.label, case.terms, "", place
    for caption in lesson.formulas:
        plain = re.sub(r"[*$\\]", "", caption).rstrip(":")
        title = plain if len(plain) <= 90 else plain[:88].rpartition(" ")[0] + " …"
        yield "Formula", title, "", _words(plain), Place(page, None, "formulas")


def _words(text: str) -> str:
    """Keep each word once, to make the index small."""
    return " ".join(dict.fromkeys(text.lower().split()))
