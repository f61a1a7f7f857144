"""Problems to practise on, sheets to print, and a question bank for Moodle.

Only buttons change the problem, and each of them clears the answer and closes the solution.
"""

import re
from collections.abc import Sequence
from typing import Any

from qcore.charts.blocks import Block, Button, Download, Field, Link, Remark
from qcore.charts.formatting import as_text, count
from qcore.lessons.controls import Choice, Number, Several, Slider, Text, Toggle
from qcore.lessons.lesson import Lesson, Preset, View, text_of
from qcore.lessons.open_view import link
from qcore.pages.exercises import text
from qcore.pages.exercises.marking import mark
from qcore.pages.exercises.moodle import question_bank
from qcore.pages.exercises.problem import LAST_SEED, Problem
from qcore.pages.exercises.sheets import PER_PAGE, Item, Sheets
from qcore.pages.exercises.topics.registry import KINDS, NEWEST, TOPICS, kinds_in, kinds_of_edition

TITLE = "Queueing exercises"


def _markdown(plain: str) -> str:
    lowered = re.sub(r"(\w)_(\w)", r"$\1_\2$", plain)
    return re.sub(r"\^(\d)", lambda power: "⁰¹²³⁴⁵⁶⁷⁸⁹"[int(power[1])], lowered)


def _open(kind: str, seed: int) -> dict[str, Any]:
    fresh = {"view": "practice", "answer": "", "solution": False}
    return fresh | {"kind": kind, "seed": seed % (LAST_SEED + 1)}


def _feedback(problem: Problem, answer: str) -> Remark:
    outcome, message = mark(problem, answer)
    if outcome == "right":
        return Remark(message, "success")
    if outcome == "unreadable":
        return Remark(f"You typed “{as_text(answer[:80])}”. {message}", "note")
    return Remark(f"Not yet. {_markdown(message)}", "warning")


def _solution(problem: Problem) -> list[Block]:
    steps = "\n".join(
        f"{number}. {_markdown(words)}  \n   {_markdown(sums)}"
        for number, (words, sums) in enumerate(problem.steps, 1)
    )
    worked = f"**Worked solution**\n\n{steps}\n\n**Answer: {problem.key}** ({problem.basis})"
    return [Remark(worked), Link(problem.case.label, problem.case.page, problem.case.settings)]


def practice(
    topics: Sequence[str], kind: str, seed: int, answer: str, solution: bool
) -> list[Block]:
    keys = [each.key for each in kinds_in(topics)]
    if kind not in keys:
        return [Remark("Choose a problem from your topics."), *choose(topics, seed)]
    this, place = KINDS[kind], keys.index(kind)
    problem, following = this.problem(seed), (place + 1) % len(keys)
    others = (
        other
        for other in range(seed + 1, seed + 50)
        if this.problem(other % (LAST_SEED + 1)).key != problem.key
    )
    return [
        Remark(
            f"#### {this.title}\n\n{TOPICS[this.topic]} · problem {place + 1} of {len(keys)} · "
            f"seed {seed}\n\n{_markdown(problem.story)}\n\n**{_markdown(problem.question)}** "
            f"Answer {problem.wanted}."
        ),
        Field("answer"),
        Button("Check", {}, primary=True),
        Button("Hide solution" if solution else "Show solution", {"solution": not solution}),
        Button("New numbers", _open(kind, next(others, seed + 1)), key="new_numbers"),
        Button("Next problem", _open(keys[following], seed + (following == 0))),
        *([_feedback(problem, answer)] if answer.strip() else []),
        *(_solution(problem) if solution else []),
    ]


def choose(topics: Sequence[str], seed: int) -> list[Block]:
    blocks: list[Block] = []
    for topic in topics or TOPICS:
        blocks.append(Remark(f"**{TOPICS[topic]}**"))
        blocks += [Button(kind.title, _open(kind.key, seed)) for kind in kinds_in([topic])]
    return blocks


def sheets(
    topics: Sequence[str],
    problems: int,
    variants: int,
    sheet_seed: int,
    edition: int,
    title: str,
    moodle_variants: int,
) -> list[Block]:
    made, heading = Sheets(topics, problems, variants, sheet_seed, edition), title.strip() or TITLE

    def key(base: str) -> str:
        def address(item: Item) -> str:
            values = LESSON.settle(kind=item.kind.key, seed=item.seed, solution=True)
            return link(base, LESSON, values)

        return made.key(heading, address)

    preview = "\n".join(
        f"{number}. {_markdown(item.problem.story)} **{_markdown(item.problem.question)}**\n"
        for number, item in enumerate(made.items[0], 1)
    )
    name = f"{count(variants, 'variant').replace(' ', '-')}-set-{made.mark}.html"
    kinds = kinds_of_edition(topics, edition)
    return [
        Remark(
            f"**On paper:** {count(variants, 'variant')} of {count(problems, 'problem')}, the same "
            "kinds in each, with numbers drawn afresh. Open a file in a browser to print it. The "
            "sheets hold no answers, but this page’s link gives the key, so keep it and the seed "
            f"to yourself. The sheets and their key are both marked “Set {made.mark}”."
        ),
        Download(
            "Download sheets",
            f"exercise-sheets-{name}",
            "text/html",
            lambda _: made.questions(heading),
        ),
        Download("Download key", f"exercise-key-{name}", "text/html", key),
        Remark(
            f"**For a quiz in Moodle:** {count(len(kinds), 'kind')} of problem, each in its own "
            f"category with up to {count(moodle_variants, 'variant')}, feedback on common slips and"
            " worked solutions. Import the file into a question bank as “Moodle XML format”, then"
            " add a random question from each category that you want."
        ),
        Download(
            "Download Moodle XML",
            f"exercises-moodle-set-{made.mark}.xml",
            "application/xml",
            lambda _: question_bank(heading, kinds, moodle_variants, sheet_seed),
        ),
        Remark(f"#### {as_text(heading)}: preview of variant 1\n\n{preview}"),
    ]


LESSON = Lesson(
    address="exercises",
    question="Can you work it out yourself?",
    controls=(
        Several("topics", "Topics (all, if none is chosen)", (), TOPICS),
        Choice(
            "kind", "Problem", "little_number", {k: v.title for k, v in KINDS.items()}, inline=True
        ),
        Number("seed", "Seed", 1, 0, LAST_SEED, inline=True),
        Text(
            "answer",
            "Your answer",
            "",
            inline=True,
            hint="Type a number here, then press Check",
            help="0.25, 0,25, 1/4 and 25% all count. You may add a unit, as in 90 s.",
        ),
        Toggle("solution", "Show the solution", False, inline=True),
        Slider(
            "problems",
            "Problems on a sheet",
            4,
            1,
            2 * PER_PAGE,
            help=f"Up to {PER_PAGE} fit on one page, and more take two.",
        ),
        Slider("variants", "Variants on paper", 4, 1, 60),
        Slider(
            "moodle_variants",
            "Variants for Moodle",
            20,
            1,
            60,
            help="Questions of each kind. A kind that runs out of new numbers gives fewer.",
        ),
        Number(
            "sheet_seed",
            "Sheet seed",
            1,
            0,
            10**9,
            help="Another seed gives other problems. For a test, choose one that nobody can guess.",
            secret=True,
        ),
        Number(
            "edition",
            "Edition",
            1,
            1,
            NEWEST,
            folded=True,
            when=lambda _: NEWEST > 1,
            help="Later editions add kinds of problem. An edition’s sheets never change.",
        ),
        Text("title", "Heading", TITLE, longest=60),
    ),
    views=(
        View("practice", "Practice", practice),
        View("choose", "All problems", choose),
        View("sheets", "Sheets and Moodle", sheets),
    ),
    examples=[
        Preset(kind.title, "practice", {"kind": key}, TOPICS[kind.topic])
        for key, kind in KINDS.items()
    ],
    opening={"edition": NEWEST},
    dashboard_only=[text.STUCK],
    **text_of(text),
)
