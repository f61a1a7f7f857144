"""The course on the site: a list of its lectures, and a page that presents each."""

from collections.abc import Iterator, Mapping
from html import escape

from qcore.export.lecture import lecture_page
from qcore.export.offline.typeset import rich_html
from qcore.export.site.frame import Frame, limits_html
from qcore.export.site.scenes import Computed, Scene
from qcore.lectures.course import course
from qcore.lectures.reading import Lecture, read_lecture
from qcore.pages.catalogue import LECTURES


def lectures() -> dict[str, Lecture]:
    """Read the course, by the names of its pages."""
    return {f"lecture-{name}.html": read_lecture(text) for name, text in course().items()}


def slide_scenes(page: str, lecture: Lecture) -> Iterator[tuple[int, Scene]]:
    for index, slide in enumerate(lecture.slides):
        if figure := slide.figure:
            key = f"{page.removesuffix('.html')}-{index}"
            yield index, Scene(figure.lesson.address, key, "slide", figure.values, 0.8)


def lecture_html(
    page: str, lecture: Lecture, computed: Mapping[str, Computed], frame: Frame
) -> bytes:
    packs = {index: computed[scene.file].packed for index, scene in slide_scenes(page, lecture)}
    styles, scripts = ("lecture", "formulas"), ("formulas", "plotly", "lecture")
    facts = {"site": [entry.address for entry in frame.entries], "back": f"{LECTURES.address}.html"}
    return lecture_page(lecture, packs, facts, frame.assets(styles, scripts)).encode()


def lectures_body(pages: Mapping[str, Lecture]) -> str:
    """Write the list of the lectures."""
    items = "".join(
        f'<h2><a href="{page}">{escape(lecture.title)}</a></h2>{rich_html(lecture.introduction)}'
        for page, lecture in pages.items()
    )
    limits = limits_html(
        "Here the sliders stop at values that were computed ahead.",
        ["change these lectures, and build your own from any view."],
    )
    return (
        "<h1>A course in lectures</h1><p>Open one, and step through it with the arrow keys.</p>"
        f"{items}{limits}"
    )
