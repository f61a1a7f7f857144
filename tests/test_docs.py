"""The manual's examples and commands run and print what it says, and its links lead somewhere."""

import doctest
import re
import shlex
from pathlib import Path
from urllib.parse import parse_qsl

import pytest

import qcore
from qcore.cli import main
from qcore.lectures.course import course
from qcore.pages.catalogue import CATALOGUE, lesson_at

ROOT = Path(__file__).parents[1]
PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
}
LINK_OR_QUOTE = re.compile(r"\]\(http://localhost:8501/(\w+)\??([^)]*)\)|^ *> (.+)", re.MULTILINE)
COMMAND = re.compile(
    r"^(?:\$ )?(?:queuescope|python run\.py) ((?:solve|describe) .+)\n((?:\.\.\.|[A-Z])[^`]*)?",
    re.MULTILINE,
)


def pages_with(pattern):
    return [name for name, text in PAGES.items() if re.search(pattern, text)]


def anchors(path):
    headings = re.findall(r"^#+ (.+)", path.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("name", pages_with(">>>"))
def test_examples(name):
    examples = doctest.DocTestParser().get_doctest(
        PAGES[name].replace("```", ""), {}, name, name, 0
    )
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert outcome.attempted and not outcome.failed


@pytest.mark.parametrize("name", pages_with(COMMAND))
def test_commands(name, tmp_path, monkeypatch, capsys):
    log = re.search(r"```csv\n([^`]+)", PAGES["docs/how-to/log.md"])[1]
    (tmp_path / "calls.csv").write_text(log)
    monkeypatch.chdir(tmp_path)
    for command, shown in COMMAND.findall(PAGES[name]):
        assert not main(shlex.split(command)), command
        printed = capsys.readouterr().out
        assert doctest.OutputChecker().check_output(shown or "...", printed, doctest.ELLIPSIS)


@pytest.mark.parametrize("name", pages_with(r"\]\(http://localhost:8501/\w"))
def test_links_to_the_dashboard_draw_and_say_what_is_quoted_after_them(name):
    said = ""
    for page, query, quote in LINK_OR_QUOTE.findall(PAGES[name]):
        if quote:
            assert quote in said
            continue
        if page == "lectures":
            assert not query or query.removeprefix("course=") in course()
            continue
        lesson = lesson_at(page)
        values, notices = lesson.read(dict(parse_qsl(query)))
        blocks = lesson.blocks(values)
        assert blocks and not notices, (page, query)
        said = " ".join(getattr(block, "point", "") for block in blocks).replace("**", "")


@pytest.mark.parametrize("name", PAGES)
def test_links_between_pages_lead_somewhere(name):
    prose = re.sub(r"```.*?```", "", PAGES[name], flags=re.DOTALL)
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        target = (ROOT / name).parent / file if file else ROOT / name
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), (file, anchor)


def test_the_source_files_that_the_manual_names_exist():
    """A path may leave out its first folders. ADDRESS stands for any page."""
    folders = ("qcore", "tests", "pages", "scripts", "benchmarks")
    paths = [*ROOT.iterdir(), *(path for folder in folders for path in (ROOT / folder).rglob("*"))]
    known = "".join(f"{path.as_posix()}{'/' * path.is_dir()}\n" for path in paths)
    pattern = r"`([\w./]+\.(?:py|js|css)|(?:qcore|tests)/[\w./]*|\w+/)`"
    named = {path for text in PAGES.values() for path in re.findall(pattern, text)}
    assert len(named) > 30
    assert [path for path in named if "ADDRESS" not in path and f"/{path}\n" not in known] == []


def test_the_readme_lists_every_page_of_the_manual():
    assert [name for name in PAGES if f"]({name})" not in PAGES["README.md"]] == ["README.md"]


def test_the_reference_lists_every_page_and_tab_of_the_dashboard():
    for entry in CATALOGUE:
        tabs = ", ".join(f"`{view.key}`" for view in entry.lesson().views)
        assert f"| `{entry.address}` | {tabs} |" in PAGES["docs/reference/dashboard.md"]


def test_the_manual_names_all_that_is_public_and_imports_nothing_else():
    manual = "".join(PAGES.values())
    assert [name for name in qcore.__all__ if not re.search(rf"[`.]{name}\b", manual)] == []
    assert all(getattr(qcore, name) for name in qcore.__all__)
    assert re.findall(r">>> from qcore\.\S+", manual) == []


def test_the_plan_for_a_term_lists_the_course():
    for name, text in course().items():
        title = text.partition("\n")[0].removeprefix("# ")
        assert (
            f"[{title}](http://localhost:8501/lectures?course={name})" in PAGES["docs/teaching.md"]
        )
