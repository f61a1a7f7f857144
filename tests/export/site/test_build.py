"""The pages, with a stand-in for the grids. tests/browser/test_site.py computes real ones."""

import html
import re

import pytest

from qcore.cli import main
from qcore.export.offline.typeset import formula_html, rich_html
from qcore.export.site import build
from qcore.export.site.scenes import Computed, compute, scenes_of
from qcore.lectures.course import course
from qcore.pages.catalogue import CATALOGUE, MENU, lesson_at
from qcore.pages.exercises.topics.registry import KINDS


def no_grids(scenes, report, seconds):
    report(1.0, "last")
    return {scene.file: Computed("", "The point.") for scene in scenes}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    place = tmp_path_factory.mktemp("site")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(build, "compute_all", no_grids)
        assert main(["site", str(place)]) == 0
    return place


def test_every_address_leads_into_the_folder(site):
    pages = {path.stem: path.read_text("utf-8") for path in site.glob("*.html")}
    lectures = {f"lecture-{name}" for name in course()}
    assert set(pages) == {"index", *(entry.address for entry in MENU), *lectures}
    for name, text in pages.items():
        assert name in lectures or "What only the full dashboard can do" in text
        for address in re.findall(r'(?:href|src|data-file)="(?!data:)([^"]*)"', text):
            if address.startswith("#"):
                assert f'id="{address[1:]}"' in text
            else:
                assert address[0] != "/" and (site / address.partition("?")[0]).is_file()
    for sheet in site.glob("assets/*.css"):
        assert not re.search(r"@import|url\((?![\"']?data:)", sheet.read_text("utf-8"))


@pytest.mark.parametrize("entry", CATALOGUE[:-1], ids=lambda entry: entry.address)
def test_a_page_holds_its_whole_lesson(site, entry):
    lesson, page = entry.lesson(), (site / f"{entry.address}.html").read_text("utf-8")
    plain = [lesson.question, *(each.label for each in (*lesson.views, *lesson.presets))]
    rich = [lesson.summary, lesson.source, *lesson.idea.values(), *lesson.corrections]
    rich += [text for prompt in lesson.prompts for text in (prompt.question, prompt.why)]
    wanted = [*map(html.escape, plain), *map(formula_html, lesson.formulas.values())]
    wanted += [rich_html(text).strip()[3:-4] for text in rich]
    assert [text for text in wanted if text not in page] == []
    scenes = re.findall(r'data-scene="([^"]+)"', page)
    assert len(scenes) == len(set(scenes))
    assert not set(scenes) & set(re.findall(r' id="([^"]+)"', page))


def test_every_kind_of_problem_comes_with_its_answer(site):
    page = (site / "exercises.html").read_text("utf-8")
    cards = page.split('<div class="card" id="problem-')[1:]
    for kind, card in zip(KINDS.values(), cards, strict=True):
        answers = re.findall(r"Answer: (.*?)</strong>", card)
        seeds = map(int, re.findall(r"· seed (\d+)", card))
        assert answers == [kind.problem(seed).key for seed in seeds] and len(set(answers)) > 1


def test_a_preset_that_names_another_network_has_every_tab():
    lesson = lesson_at("networks")
    scenes = {scene.key: scene for scene in scenes_of(lesson)}
    terminals = {**lesson.presets[3].settings, "view": "population"}
    assert scenes["preset-4-population"].settings == terminals
    # The opening network is open, so that tab takes the closed one that the dashboard offers.
    assert compute(scenes["population"], 0.01).point == lesson.run(**terminals)[0].point


def test_the_command_shows_progress_and_says_what_it_removed(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(build, "compute_all", no_grids)
    assert main(["site", str(tmp_path), "--pages", "overshoot", "transient"]) == 0
    assert main(["site", str(tmp_path), "--pages", "transient", "transient"]) == 0
    out, err = capsys.readouterr()
    assert "100%" in err and "earlier site: overshoot.html.\nWrote 1 lesson " in out
    assert not list(tmp_path.rglob("overshoot*"))
    assert "overshoot.html" not in (tmp_path / "index.html").read_text("utf-8")


def test_refusals_come_before_the_work_and_ctrl_c_leaves_nothing(tmp_path, monkeypatch, capsys):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(build, "compute_all", interrupted)
    with pytest.raises(SystemExit, match="130"):
        main(["site", str(tmp_path / "new")])
    assert main(["site", str(tmp_path / "new"), "--pages", "stafing"]) == 2
    assert main(["site", ""]) == 2
    (tmp_path / "staffing.html").write_text("mine")
    assert main(["site", str(tmp_path)]) == 2
    err = capsys.readouterr().err
    assert all(words in err for words in ("Stopped.", "Did you mean staffing?", "staffing.html ("))
    assert [path.name for path in tmp_path.iterdir()] == ["staffing.html"]
