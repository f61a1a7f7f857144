"""From a slide's link to the view that it names, and back."""

import difflib
from collections.abc import Callable
from dataclasses import dataclass
from urllib.parse import parse_qsl, urlencode

from qcore._util import checks
from qcore.errors import InvalidInputError
from qcore.lessons.controls import Values
from qcore.lessons.lesson import LOOK, Lesson
from qcore.pages.catalogue import ENTRIES, lesson_at

Loader = Callable[[str], Lesson]

_OF_THE_FRAME = ("embed", "embed_options", "present")


@dataclass(frozen=True)
class Figure:
    """A view of a page, with all of its values."""

    lesson: Lesson
    values: Values

    def __post_init__(self) -> None:
        if secret := [
            control.label for control in self.lesson.shown(self.values) if control.secret
        ]:
            raise InvalidInputError(f"A lecture would give “{secret[0]}” away to its readers.")

    @property
    def name(self) -> str:
        return f"{ENTRIES[self.lesson.address].title} · {self.lesson.view(self.values).label}"

    def link(self) -> str:
        """Write a link short enough to edit by hand: what bears on the view and is no default."""
        lesson, values = self.lesson, self.values
        shown = lesson.shown(values)
        if any(control.private and values[control.key] != control.default for control in shown):
            raise InvalidInputError(
                "This view rests on your own data, and a lecture holds only links, which never "
                "carry data.",
                "Use Share for a picture of it",
            )
        keys = {"view", "only", "pin", *LOOK, *lesson.view(values).parameters}
        whole = {key: text for key, text in lesson.spell(values).items() if key in keys}
        plain = lesson.spell(lesson.settle())
        short = {k: text for k, text in whole.items() if k == "view" or text != plain.get(k)}
        # A link that leaves a value out may be taken for a released one, and upgraded.
        same = lesson.read(short)[0] == lesson.read(whole)[0]
        return f"{lesson.address}?{urlencode(short if same else whole, safe=',/;')}"


def names_a_view(address: str) -> bool:
    """Return whether an address is meant for a view, rather than for a page elsewhere."""
    page, query = _split(address)
    return page in ENTRIES or (page.isidentifier() and query.startswith("view="))


def figure_at(address: str, load: Loader = lesson_at) -> Figure:
    """Read a link. Only its page and parameters count, whichever host it names."""
    page, query = _split(address)
    if page not in ENTRIES:
        near = difflib.get_close_matches(page.lower()[:50], ENTRIES, 1)
        remedy = f"Did you mean {near[0]}?" if near else f"The pages are {', '.join(ENTRIES)}."
        raise InvalidInputError(f"There is no page {checks.shown(page)}. {remedy}")
    lesson, given = load(page), parse_qsl(query, keep_blank_values=True)
    if private := [c.key for c in lesson.controls if c.private and c.key in dict(given)]:
        raise InvalidInputError(f"A link cannot hold {private[0]}.", "Leave it out")
    values, notices = lesson.read({key: text for key, text in given if key not in _OF_THE_FRAME})
    if notices:  # a default in its place would show the class another figure than was meant
        raise InvalidInputError(" ".join(notice.cause for notice in notices))
    return Figure(lesson, values)


def _split(address: str) -> tuple[str, str]:
    path, _, query = address.partition("#")[0].partition("?")
    return path.rstrip("/").rpartition("/")[2], query
