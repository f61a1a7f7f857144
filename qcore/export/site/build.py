"""The files of a site, from the names of its pages."""

import difflib
import json
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from qcore._util import checks
from qcore.errors import InvalidInputError
from qcore.export.lecture import STYLES
from qcore.export.offline import typeset
from qcore.export.site import folder
from qcore.export.site.exercises import exercises_body
from qcore.export.site.frame import Frame
from qcore.export.site.home import home_body
from qcore.export.site.lectures import lecture_html, lectures, lectures_body, slide_scenes
from qcore.export.site.lesson import lesson_body
from qcore.export.site.scenes import scenes_of
from qcore.export.site.workers import SECONDS, Report, compute_all
from qcore.pages.catalogue import LECTURES, MENU, Entry
from qcore.pages.search import index
from qcore.web import bundle


class Outcome(NamedTuple):
    lessons: int
    size: int  # in bytes
    removed: list[str]  # pages of an earlier site in the same folder


def write_site(
    place: Path, names: Sequence[str] | None, report: Report, seconds: float = SECONDS
) -> Outcome:
    """Write the site into ``place``, which is checked first and changed only at the end."""
    entries = _entries(names)
    lessons = [entry for entry in entries if entry is not LECTURES]
    scenes = {e: list(scenes_of(e.lesson())) for e in lessons if e.address != "exercises"}
    every = [scene for own in scenes.values() for scene in own]
    course = lectures() if LECTURES in entries else {}
    slides = [scene for page, each in course.items() for _, scene in slide_scenes(page, each)]
    files = _shared_files() | {"assets/search.js": _search_index(lessons)}
    pages = ["index.html", *(f"{entry.address}.html" for entry in entries), *course]
    folder.check(place, [*pages, *files, *(scene.file for scene in every)])
    report(0, entries[0].address)
    computed = compute_all([*every, *slides], report, seconds)
    for scene in every:  # as scripts, since a page in a file cannot fetch data
        packed = json.dumps(computed[scene.file].packed)
        files[scene.file] = f"document.currentScript.packed = {packed};\n".encode()
    frame = Frame(entries, dict(files))
    for entry in entries:
        if entry in scenes:
            body = lesson_body(entry.lesson(), scenes[entry], computed, frame)
        elif entry is LECTURES:
            body = lectures_body(course)
        else:
            body = exercises_body(entry.lesson())
        files[f"{entry.address}.html"] = frame.page(entry, body, figures=entry in scenes)
    files |= {page: lecture_html(page, each, computed, frame) for page, each in course.items()}
    files["index.html"] = frame.page(None, home_body(entries), figures=False)
    removed = [name for name in folder.write(place, files) if name.endswith(".html")]
    return Outcome(len(entries), sum(map(len, files.values())), removed)


def _entries(names: Sequence[str] | None) -> list[Entry]:
    """Return the named pages, or all of them, in the menu's order."""
    known = [entry.address for entry in MENU]
    for name in names or ():
        if name not in known:
            near = difflib.get_close_matches(name.lower(), known, 1)
            raise InvalidInputError(
                f"There is no page {checks.shown(name)}. "
                + (f"Did you mean {near[0]}? " if near else "")
                + f"--pages takes any of {', '.join(known)}, with spaces between them."
            )
    return [entry for entry in MENU if not names or entry.address in names]


def _search_index(entries: Sequence[Entry]) -> bytes:
    lessons = [(entry, entry.lesson()) for entry in entries]
    found = index(lessons, lambda _, place: f"{place.page}.html#{place.anchor}".removesuffix("#"))
    return f"document.currentScript.index = {json.dumps(found)};\n".encode()


def _shared_files() -> dict[str, bytes]:
    own_style = bundle.text("stage.css", "offline.css", "search/search.css", "site/site.css")
    texts = {
        "site.css": f"{typeset.typeface_style()}\n{own_style}",
        "site.js": bundle.script("site/site.js"),
        "lesson.js": bundle.script("site/lesson.js"),
        "lecture.css": typeset.typeface_style() + bundle.text(*STYLES),
        "lecture.js": bundle.script("lecture/file.js"),
        "formulas.css": typeset.style(),
        "formulas.js": typeset.script(),
    }
    files = {f"assets/{name}": text.encode() for name, text in texts.items()}
    return files | {"assets/plotly.js": bundle.plotly()}
