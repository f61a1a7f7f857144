"""The file is marked here by Moodle's rules for a numerical question, and beside it by `mark`."""

import re
from dataclasses import replace
from xml.etree import ElementTree

import pytest

from qcore.charts.blocks import Download
from qcore.pages.exercises.lesson import LESSON
from qcore.pages.exercises.marking import CHECK_THE_MODEL, mark, slips
from qcore.pages.exercises.moodle import question_bank, variants
from qcore.pages.exercises.sheets import as_html
from qcore.pages.exercises.topics.registry import KINDS, NEWEST, TOPICS

NUMBER = r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?"  # all that Moodle reads as one


def imported(xml):
    """The questions of each category, by its path."""
    bank = {}
    for question in ElementTree.fromstring(xml.encode()):
        if question.get("type") == "category":
            names = re.split("(?<!/)/(?!/)", question.findtext("category/text").strip())
            path = tuple(name.replace("//", "/").strip() for name in names)
            assert path not in bank
            bank[path] = []
        else:
            assert question.get("type") == "numerical"
            bank[path].append(question)
    return bank


def units_of(question):
    units = question.findall("units/unit")
    return {unit.findtext("unit_name"): float(unit.findtext("multiplier")) for unit in units}


def graded(question, typed, unit=None):
    """The mark and the feedback: the first answer that fits, converted or as typed."""
    value, size = float(typed), units_of(question).get(unit)
    for answer in question.findall("answer"):
        centre, tolerance = answer.findtext("text"), float(answer.findtext("tolerance"))
        converted, as_typed = (
            centre == "*" or abs(each - float(centre)) <= tolerance
            for each in (value / (size or 1), value)
        )
        if converted or as_typed:
            share = float(answer.get("fraction")) / 100
            if question.findtext("unitgradingtype") == "1" and not (converted and size):
                share *= 1 - float(question.findtext("unitpenalty"))
            return share, answer.findtext("feedback/text")
    raise AssertionError("no answer catches the rest")


def question_for(problem):
    kind = replace(KINDS["mm1_wait"], build=lambda _: problem)
    [[question]] = imported(question_bank("Quiz", [kind], 1, 1)).values()
    return question


def assert_marked_alike(question, problem):
    targets = [problem.answer, *(wrong for _, wrong in slips(problem) if wrong)]
    values = [problem.answer * (1 + step / 500) for step in range(-15, 16)]
    values += [target * factor for target in targets for factor in (0.985, 1, 1.012, 1.03)]
    units = units_of(question) or {None: 1}
    own = next(iter(units))
    on_slips = {f"{target:.{digits}g}" for target in targets for digits in (3, 5)}
    for unit, size in units.items():
        tried = values if unit == own else [*values[10:21], problem.answer / size, *targets]
        for typed in {f"{value * size:.{digits}g}" for value in tried for digits in (2, 3, 5)}:
            verdict = mark(problem, typed if unit in (None, "as a decimal") else f"{typed} {unit}")
            share, feedback = graded(question, typed, unit)
            assert share == (verdict.outcome == "right"), (typed, unit)
            if unit == own and verdict.outcome == "slip" and typed in on_slips:
                assert feedback == as_html(verdict.message), typed


@pytest.mark.parametrize("key", KINDS)
def test_moodle_marks_as_the_page_does(key):
    [questions] = imported(question_bank("Quiz", [KINDS[key]], 2, 1)).values()
    for question in questions:
        problem = KINDS[key].problem(int(question.findtext("idnumber").removeprefix(f"{key}-")))
        assert_marked_alike(question, problem)
        assert as_html(problem.story) in question.findtext("questiontext/text")
        working = question.findtext("generalfeedback/text")
        assert working.count("<li>") == len(problem.steps) and problem.basis in working
        first, *others, last = question.findall("answer")
        assert first.get("fraction") == "100" and last.findtext("text") == "*"
        assert float(first.findtext("text")) == pytest.approx(problem.answer, rel=1e-9)
        for answer in (first, *others):
            assert all(re.fullmatch(NUMBER, answer.findtext(tag)) for tag in ("text", "tolerance"))
        assert next(iter(units_of(question).values()), 1) == 1


def asking(answer, unit, **named):
    return replace(KINDS["little_number"].problem(1), answer=answer, unit=unit, slips=named)


@pytest.mark.parametrize(
    "problem",
    [
        asking(0.503, "share"),
        asking(0.5, "share"),
        asking(1.004, "min"),
        asking(10 / 3, "h"),
        asking(1.25, "per_s", near=1.26),
        asking(12.34, "number", above=12.41, below=12.2, same=12.34, beyond=12.7),
        asking(2.0004, "number", hair=2.0005),
        asking(3.2e-5, "share"),
        asking(7, "whole", fewer=6),
    ],
)
def test_slips_close_to_the_answer_never_swallow_it(problem):
    question = question_for(problem)
    assert_marked_alike(question, problem)
    for digits in (3, 9):
        typed = f"{problem.answer:.{digits}g}"
        assert graded(question, typed, next(iter(units_of(question)), None))[0] == 1


def test_units_are_converted_and_a_wrong_one_loses_the_mark():
    time, share = question_for(asking(12, "min")), question_for(asking(0.25, "share"))
    assert [graded(time, *each)[0] for each in (("720", "seconds"), ("0.2", "hours"))] == [1, 1]
    assert graded(time, "12", "hours")[0] == graded(share, "0.25", "%")[0] == 0
    assert graded(share, "25", "%")[0] == 1
    assert "percentage" in graded(share, "25", "as a decimal")[1]
    assert graded(time, "5", "minutes") == (0, CHECK_THE_MODEL)


def test_variants_differ_and_depend_on_the_seed():
    for kind in KINDS.values():
        problems = [item.problem for item in variants(kind, 8, 1)]
        assert len({(p.story, p.question) for p in problems}) == len(problems) == 8, kind.key
    waits = variants(KINDS["mm1_wait"], 60, 1)
    assert len({(i.problem.given["rate"], i.problem.given["mean"]) for i in waits}) == len(waits)
    assert variants(KINDS["mm1_wait"], 5, 1) == waits[:5] != variants(KINDS["mm1_wait"], 5, 2)


def downloaded(**settings):
    blocks = LESSON.run(view="sheets", **settings)
    [file] = [b for b in blocks if isinstance(b, Download) and b.name.endswith(".xml")]
    return imported(file.make(""))


def test_each_kind_has_a_category_under_its_topic():
    bank = downloaded(edition=NEWEST, moodle_variants=1)
    assert list(bank) == [
        ("$course$", "top", "Queueing exercises", TOPICS[kind.topic], kind.title)
        for kind in KINDS.values()
    ]
    assert [len(each) for each in downloaded(topics="little").values()] == [20, 20]


@pytest.mark.parametrize(
    ("heading", "name"),
    [
        ("M/M/1 & more", "M/M/1 & more"),
        ("/2026/", "/2026/"),
        ("<b>ρ</b> ]]>", "‹b›ρ‹/b› ]]›"),
        ("a\x00\x0b\ufffeb", "a   b"),
        ("\x01", "Exercises"),
    ],
)
def test_a_heading_stays_one_category(heading, name):
    [path] = imported(question_bank(heading, [KINDS["mm1_wait"]], 1, 1))
    assert path[2:4] == (name, "One server")
