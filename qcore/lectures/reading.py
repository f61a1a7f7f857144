"""Reads a lecture's Markdown. ``web/lecture/draft.js`` writes it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from markdown_it.common.utils import unescapeAll

from qcore.errors import InvalidInputError, TooLargeError
from qcore.lectures.links import Figure, Loader, figure_at, names_a_view
from qcore.pages.catalogue import lesson_at

VERSION = 1
MOST_SLIDES, LARGEST = 200, 500_000  # and characters
NO_SENTENCE = "no sentence"

_MARK = re.compile(r"<!--\s*queuescope lecture,? (?:version )?(\S+?)\s*-->", re.IGNORECASE)
_HEADING = re.compile(r"\s{0,3}(#+)(.*)")
_PAUSE = re.compile(r"\.\s?\.\s?\.|…")
_LINK = re.compile(r"!?\[([^\]]*)\] ?\((.*)\)")
_ADDRESS = re.compile(r"<?(https?://[^\s<>]+|\w+\?\w+=[^\s<>]*)>?")
_OPTION = re.compile(r"""\s["“']([^"“”']*)["”']$""")


@dataclass(frozen=True)
class Line:
    number: int
    text: str
    code: bool  # in a fenced block, where nothing starts a slide or names a view


@dataclass(frozen=True)
class Slide:
    """One slide. ``source`` is its part of the file, so that an edit leaves the others alone.

    A slide with a ``question``, even an empty one, shows the rest on the next click. Its figure
    waits too, unless it is ``early``. A ``link`` that cannot be used has no ``figure``.
    """

    source: str
    title: str
    question: str | None
    caption: str
    link: str
    figure: Figure | None
    early: bool
    sentence: bool
    faults: tuple[str, ...]


@dataclass(frozen=True)
class Lecture:
    """A title, the text before the first slide, and the slides. ``source`` ends at the first."""

    source: str
    title: str
    introduction: str
    slides: tuple[Slide, ...]


def read_file(path: Path) -> Lecture:
    """Read the lecture in a file as editors save it: UTF-8, UTF-16 or else Windows-1252."""
    try:
        with path.open("rb") as file:
            content = file.read(4 * LARGEST + 8)
        wide = content[:2] in (b"\xff\xfe", b"\xfe\xff")
        try:
            return read_lecture(content.decode("utf-16" if wide else "utf-8"))
        except UnicodeDecodeError:
            return read_lecture(content.decode("cp1252", errors="replace"))
    except OSError as error:
        raise InvalidInputError(f"{path} cannot be read: {error.strerror}.") from None


def read_lecture(text: str, load: Loader = lesson_at) -> Lecture:
    """Read a lecture. A bad link is a fault of its own slide, and refuses nothing."""
    if len(text) > LARGEST:
        raise TooLargeError(f"A lecture holds at most {LARGEST:,} characters. Split it in two.")
    if "\0" in text:
        raise InvalidInputError("This is not a text file. Save the lecture as Markdown, in UTF-8.")
    groups: list[list[Line]] = [[]]
    for line in _lines(text):
        if _heading(line)[0] == 2:
            groups.append([])
        groups[-1].append(line)
    head, *slides = groups
    if len(slides) > MOST_SLIDES:
        raise TooLargeError(
            f"This lecture has {len(slides):,} slides, and {MOST_SLIDES} is the most. Split it."
        )
    marks = [(line, found) for line in head if (found := _MARK.fullmatch(line.text.strip()))]
    for line, found in marks:
        if found[1] != str(VERSION):
            raise InvalidInputError(
                f"Line {line.number} marks this lecture as version {found[1][:20]}, but this "
                f"Queuescope reads version {VERSION}. Open it with a newer Queuescope."
            )
    title = next((line for line in head if _heading(line)[0] == 1), None)
    taken = {line.number for line, _ in marks} | {title.number if title else 0}
    return Lecture(
        _source(head),
        _heading(title)[1] if title else "",
        _joined([line for line in head if line.number not in taken]),
        tuple(_slide(lines, load) for lines in slides),
    )


def _lines(text: str) -> Iterator[Line]:
    """Number the lines. A fence that is never closed is text, so it swallows no slides."""
    rows = re.split(r"\r\n|\r|\n", text.removeprefix("\ufeff"))
    last = {row.strip()[:3]: n for n, row in enumerate(rows, 1) if not row.strip().strip("`~")}
    fence = ""
    for number, row in enumerate(rows, 1):
        yield Line(number, row, bool(fence))
        start, rest = row.strip()[:3], row.strip().lstrip("`~")
        if fence:
            fence = "" if start == fence and not rest else fence
        elif start in ("```", "~~~") and "`" not in rest and last.get(start, 0) > number:
            fence = start


def _heading(line: Line) -> tuple[int, str]:
    """Return a heading's level and words, or level 0 for any other line."""
    if line.code or not (found := _HEADING.fullmatch(line.text)):
        return 0, ""
    words = found[2].strip()
    bare = words.rstrip("#")
    return len(found[1]), bare.strip() if bare[-1:] in ("", " ") else words


def _source(lines: Sequence[Line]) -> str:
    return "".join(f"{line.text}\n" for line in lines)


def _joined(lines: Sequence[Line]) -> str:
    return _source(lines).strip("\n").rstrip()


def _slide(lines: Sequence[Line], load: Loader) -> Slide:
    question: str | None = None
    text: list[Line] = []
    link, option, figure, early, faults = "", "", None, False, []
    for line in lines[1:]:
        words = "" if line.code else line.text.strip()
        if question is None and _PAUSE.fullmatch(words):
            question, text, early = _joined(text), [], bool(link)
        elif (found := _link(words)) and not link:
            link, option = found
            try:
                figure = figure_at(link, load)
            except InvalidInputError as error:
                faults.append(f"Line {line.number}: {error}")
            if option not in ("", NO_SENTENCE):
                faults.append(f"Line {line.number}: a figure’s only option is “{NO_SENTENCE}”.")
        else:
            text.append(line)
            if found:
                faults.append(f"Line {line.number}: a slide has one figure. Start another with ##.")
            elif words.lower().startswith("[figure]"):
                faults.append(f"Line {line.number}: write [figure](LINK), alone on its line.")
    title, sentence = _heading(lines[0])[1], option != NO_SENTENCE
    caption, source = _joined(text), _source(lines)
    return Slide(source, title, question, caption, link, figure, early, sentence, tuple(faults[:5]))


def _link(words: str) -> tuple[str, str] | None:
    """Return the address and the option of a line that is a link to a view, and nothing else."""
    if found := _ADDRESS.fullmatch(words):
        label, target = "", found[1]
    elif found := _LINK.fullmatch(words):
        label, target = found[1], found[2].strip()
    else:
        return None
    depth = 0
    for bracket in re.findall(r"[()]", target):
        if (depth := depth + (1 if bracket == "(" else -1)) < 0:
            return None  # the link ended there, and text follows
    option = _OPTION.search(target)
    address = unescapeAll(target[: option.start() if option else None].strip().strip("<>"))
    if address and (label.strip().lower() == "figure" or names_a_view(address)):
        return address, option[1].strip().lower() if option else ""
    return None
