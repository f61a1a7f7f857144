"""The lecture file, which is a stored format, and the course."""

import re
from pathlib import Path
from urllib.parse import parse_qsl

import pytest

import qcore
from qcore.cli import main
from qcore.export.lecture import lecture_file
from qcore.lectures.course import course
from qcore.lectures.links import Figure, figure_at
from qcore.lectures.reading import LARGEST, MOST_SLIDES, read_file, read_lecture
from qcore.lectures.slides import shown, slide_items
from qcore.lessons.uploads import File, Upload
from qcore.pages.catalogue import CATALOGUE, lesson_at

VERSION_1 = Path(__file__).with_name("version_1.md")  # never to be changed
TEXT = VERSION_1.read_text(encoding="utf-8")


def test_version_1_opens_whole():
    lecture = read_file(VERSION_1)
    assert (lecture.title, lecture.introduction) == ("Many servers", "A first look at *scale*.")
    plain, words, first, beside = lecture.slides
    assert [slide.faults for slide in lecture.slides] == [()] * 4
    assert (plain.figure.values["n"], plain.question, plain.sentence) == (400, None, True)
    assert plain.caption == r"An optional caption, with $\rho$ in LaTeX."
    assert (words.title, words.figure) == ("A slide with no figure", None)
    assert (first.question, first.early, first.sentence) == ("Which formula is closest?", 0, 0)
    assert [first.figure.values[key] for key in ("s", "yscale", "present")] == [5, "log", False]
    assert (beside.question, beside.early) == ("Where is the gain largest?", True)
    assert beside.caption.startswith("Look at the left.") and "## Not a slide" in beside.caption
    assert lecture.source + "".join(slide.source for slide in lecture.slides) == f"{TEXT}\n"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_a_file_opens_as_editors_save_it(encoding, newline, tmp_path):
    text = TEXT.replace("Many", "Très many").partition("\n")[2]  # and with no version mark
    (tmp_path / "saved.md").write_bytes(text.replace("\n", newline).encode(encoding))
    assert read_file(tmp_path / "saved.md") == read_lecture(text)


def test_html_and_pictures_stay_text_and_prices_are_no_formula():
    plain, words, *_ = shown(read_lecture(TEXT))["slides"]
    assert "<qs-math>\\rho</qs-math>" in plain["caption"]
    assert "$5 or $10" in words["caption"] and "<img" not in words["caption"]
    hostile = shown(read_lecture("## <script>x</script>\n[a](javascript:alert(1)) b"))["slides"][0]
    assert "<script" not in hostile["title"] and "href" not in hostile["caption"]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("[figure](heavy_trafic?view=regimes)", "Did you mean heavy_traffic?"),
        ("[figure](heavy_traffic?view=regimes&n=-1)", "takes a whole number"),
        ("[figure](heavy_traffic?view=nowhere)", "takes one of"),
        ("[figure](heavy_traffic?view=regimes) and more", "alone on its line"),
        ("[figure](exercises?view=sheets&sheet_seed=77)", "“Sheet seed” away"),
    ],
)
def test_a_bad_link_spoils_only_its_slide_and_names_its_line(line, words):
    bad, good = read_lecture(f"# A\n\n## B\n{line}\n## C\n[figure](foundations)").slides
    assert bad.figure is None and bad.faults[0].startswith("Line 4: ") and words in bad.faults[0]
    assert good.figure and not good.faults


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("## a\n" * (MOST_SLIDES + 1), "200 is the most"),
        ("a" * (LARGEST + 1), "at most 500,000"),
        ("<!-- queuescope lecture 2 -->\n## a", "newer Queuescope"),
        ("PK\x03\x04\0\0", "not a text file"),
    ],
    ids=["slides", "size", "version", "binary"],
)
def test_refusals(text, words):
    with pytest.raises(qcore.QueueError, match=words):
        read_lecture(text)


@pytest.mark.parametrize("entry", CATALOGUE[:-1], ids=lambda entry: entry.address)
def test_a_slide_keeps_a_view_as_it_stands(entry):
    lesson = entry.lesson()
    for case in (*lesson.presets, *lesson.prompts):
        values = lesson.example(case.view, case.settings) | {"hide": "exact", "yscale": "log"}
        values["pin"] = lesson.pin_text(values)
        back = figure_at(Figure(lesson, values).link()).values
        keys = {"view", "hide", "yscale", "pin", *lesson.view(values).parameters} - {"progress"}
        assert {key: back[key] for key in keys} == {key: values[key] for key in keys}


def test_a_view_of_an_upload_is_refused_with_the_reason():
    lesson = lesson_at("your_data")
    key = next(control.key for control in lesson.controls if isinstance(control, Upload))
    with pytest.raises(qcore.QueueError, match="your own data"):
        Figure(lesson, lesson.settle() | {key: File("log.csv", b"arrival\n1\n2\n")}).link()


@pytest.mark.parametrize("name", course())
def test_every_slide_of_the_course_draws(name):
    lecture = read_lecture(course()[name])
    assert [slide.faults for slide in lecture.slides if slide.faults] == []
    figures = [slide.figure for slide in lecture.slides if slide.figure]
    assert len(figures) >= 4
    for figure in figures:
        items = slide_items(figure.lesson, figure.values, lambda share: None)
        assert "figure" in items[0] and items[1]["kind"] == "point"
    homework = re.search(r"\(exercises\?(.*)\)", lecture.slides[-1].caption)[1]
    assert not lesson_at("exercises").read(dict(parse_qsl(homework)))[1]


def test_the_file_has_plotly_once_and_frames_for_each_figure():
    page = lecture_file(read_lecture(TEXT), seconds=0.1)
    assert page.count('id="packed-plotly"') == 1 and "default-src 'none'" in page
    assert re.findall(r'id="frames-(\d)"', page) == ["0", "2", "3"]


def test_the_command_writes_the_file_and_reports_bad_links(tmp_path, capsys):
    source, out = tmp_path / "a.md", tmp_path / "a.html"
    source.write_text("# A\n## B\n[figure](nowhere?view=x)\n## C\nText")
    assert main(["lecture", str(source), str(out)]) == 0
    printed = capsys.readouterr()
    assert "Wrote 2 slides" in printed.out and "Line 3: There is no page" in printed.err
    assert "<title>A</title>" in out.read_text(encoding="utf-8")
    for wrong in ([source, source], [tmp_path / "none.md", out], [source, tmp_path / "x/a.html"]):
        assert main(["lecture", *map(str, wrong)]) == 2
