"""The files of a site, from the names of its pages."""

import difflib
import json
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from qcore._util import checks
from qcore.errors import InvalidInputError
from qcore.export.offline import typeset
from qcore.export.site import folder
from qcore.export.site.exercises import exercises_body
from qcore.export.site.frame import Frame
from qcore.export.site.home import home_body
from qcore.export.site.lesson import lesson_body
from qcore.export.site.scenes import scenes_of
from qcore.export.site.workers import SECONDS, Report, compute_all
from qcore.pages.catalogue import CATALOGUE, Entry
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
    scenes = {e: list(scenes_of(e.lesson())) for e in entries if e.address != "exercises"}
    every = [scene for own in scenes.values() for scene in own]
    files = _shared_files() | {"assets/search.js": _search_index(entries)}
    pages = ["index.html", *(f"{entry.address}.html" for entry in entries)]
    folder.check(place, [*pages, *files, *(scene.file for scene in every)])
    report(0, entries[0].address)
    computed = compute_all(every, report, seconds)
    for name, result in computed.items():  # as scripts, since a page in a file cannot fetch data
        files[name] = f"document.currentScript.packed = {json.dumps(result.packed)};\n".encode()
    frame = Frame(entries, dict(files))
    for entry in entries:
        if entry in scenes:
            body = lesson_body(entry.lesson(), scenes[entry], computed, frame)
        else:
            body = exercises_body(entry.lesson())
        files[f"{entry.address}.html"] = frame.page(entry, body, figures=entry in scenes)
    files["index.html"] = frame.page(None, home_body(entries), figures=False)
    removed = [name for name in folder.write(place, files) if name.endswith(".html")]
    return Outcome(len(entries), sum(map(len, files.values())), removed)


def _entries(names: Sequence[str] | None) -> list[Entry]:
    """Return the named pages, or all of them, in the menu's order."""
    known = [entry.address for entry in CATALOGUE]
    for name in names or ():
        if name not in known:
            near = difflib.get_close_matches(name.lower(), known, 1)
            raise InvalidInputError(
                f"There is no page {checks.shown(name)}. "
                + (f"Did you mean {near[0]}? " if near else "")
                + f"--pages takes any of {', '.join(known)}, with spaces between them."
            )
    return [entry for entry in CATALOGUE if not names or entry.address in names]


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
        "formulas.css": typeset.style(),
        "formulas.js": typeset.script(),
    }
    files = {f"assets/{name}": text.encode() for name, text in texts.items()}
    return files | {"assets/plotly.js": bundle.plotly()}
