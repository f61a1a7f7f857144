"""The examples in the manual run, and print what they say."""

import doctest
import re
from pathlib import Path
from urllib.parse import parse_qsl

import pytest

import qcore
from qcore.pages.catalogue import lesson_at

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
WITH_EXAMPLES = [path for path in PAGES if ">>>" in path.read_text(encoding="utf-8")]


@pytest.mark.parametrize("path", WITH_EXAMPLES, ids=lambda path: path.name)
def test_examples(path):
    text = path.read_text(encoding="utf-8").replace("```", "")
    examples = doctest.DocTestParser().get_doctest(text, {}, path.name, str(path), 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert outcome.attempted and not outcome.failed


def test_links_to_the_dashboard_are_valid():
    links = re.findall(
        r"\(http://localhost:8501/(\w+)\??([^)]*)\)", (ROOT / "docs/teaching.md").read_text("utf-8")
    )
    assert len(links) > 15
    for page, query in links:
        lesson = lesson_at(page)
        values, notices = lesson.read(dict(parse_qsl(query)))
        assert not notices and lesson.view(values).run(values)


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_between_pages_lead_somewhere(path):
    targets = re.findall(r"\]\((?!http|#)([^)#]+)", path.read_text(encoding="utf-8"))
    assert [target for target in targets if not (path.parent / target).exists()] == []


def test_the_manual_names_all_that_is_public_and_imports_nothing_else():
    manual = "".join(path.read_text(encoding="utf-8") for path in PAGES)
    assert [name for name in qcore.__all__ if not re.search(rf"[`.]{name}\b", manual)] == []
    assert all(getattr(qcore, name) for name in qcore.__all__)
    assert re.findall(r">>> from qcore\.\S+", manual) == []
