"""Printable sheets and their key, as HTML that needs nothing else."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from html import escape
from typing import NamedTuple

from qcore.pages.exercises.problem import LAST_SEED, Kind, Problem, digest
from qcore.pages.exercises.topics.registry import TOPICS, kinds_of_edition

PER_PAGE = 5
ADVICE = "Unless a problem says otherwise, queues are in their steady state."
_STYLE = """
@page { margin: 14mm 16mm }
body { font: 10.5pt/1.35 Georgia, "Times New Roman", serif; color: #000; background: #fff;
  max-width: 178mm; margin: 0 auto }
section + section { break-before: page }
@media screen { section { padding: 10mm 4mm; border-bottom: 1px dashed #888 } }
header { display: flex; justify-content: space-between; align-items: baseline; gap: 8mm }
h1 { font-size: 14pt; margin: 0 }
p { margin: 0 0 1mm }
sub, sup { line-height: 0 }
.note { font-size: 9pt; margin: 1.5mm 0 2mm }
article { break-inside: avoid; box-sizing: border-box; display: flex; flex-direction: column;
  border-top: 0.5pt solid #888; padding: 2mm 0 }
.answer { margin-top: auto; padding-top: 6mm; text-align: right }
.blank { display: inline-block; width: 32mm; border-bottom: 0.5pt solid #000 }
header .blank { width: 55mm }
ol { margin: 0 0 1mm; padding-left: 7mm; font-size: 9.5pt }
li span { display: inline-block; margin-left: 2mm }
table { border-collapse: collapse; width: 100%; font-size: 9pt }
th, td { border: 0.5pt solid #888; padding: 1mm; text-align: left }
a { color: inherit; font-size: 9pt }
@media print { a { display: none } }
"""


class Item(NamedTuple):
    kind: Kind
    seed: int
    problem: Problem


@dataclass(frozen=True)
class Sheets:
    """Variants with the same kinds in the same order, and different numbers.

    Asking for more variants leaves the earlier ones as they were.
    """

    topics: Sequence[str]
    problems: int
    variants: int
    seed: int
    edition: int = 1

    @cached_property
    def kinds(self) -> list[Kind]:
        """Choose the sheet's kinds, a topic at a time, so that none repeats before all are used."""
        pool = sorted(
            kinds_of_edition(self.topics, self.edition),
            key=lambda kind: digest(self.seed, kind.key),
        )
        turns = {k.key: [o for o in pool if o.topic == k.topic].index(k) for k in pool}
        pool.sort(key=lambda kind: turns[kind.key])
        chosen = [pool[i % len(pool)] for i in range(self.problems)]
        return sorted(chosen, key=lambda kind: list(TOPICS).index(kind.topic))

    @cached_property
    def items(self) -> list[list[Item]]:
        """Draw the problems of each variant, avoiding repeated answers where a kind has enough."""
        used: dict[tuple[str, str], int] = {}
        sheets = []
        for variant in range(self.variants):
            sheet: list[Item] = []
            for place, kind in enumerate(self.kinds):
                tried: list[tuple[bool, int, Item]] = []
                for attempt in range(12):
                    seed = digest(self.seed, variant, place, attempt) % (LAST_SEED + 1)
                    item = Item(kind, seed, kind.problem(seed))
                    twice = any(item.problem.story == other.problem.story for other in sheet)
                    tried.append((twice, used.get((kind.key, item.problem.key), 0), item))
                    if not any(tried[-1][:2]):
                        break
                _, uses, item = min(tried, key=lambda entry: entry[:2])
                used[kind.key, item.problem.key] = uses + 1
                sheet.append(item)
            sheets.append(sheet)
        return sheets

    @cached_property
    def mark(self) -> str:
        """A mark for both the sheets and their key. It comes from the problems, not the seed."""
        stories = [item.problem.story for item in self.items[0]]
        return f"{digest(*stories) % 16**4:04X}"

    def questions(self, title: str) -> str:
        """Return the students' sheets, a variant to a page, with no answer, link or seed."""
        pages = -(-self.problems // PER_PAGE)
        height = 225 // -(-self.problems // pages)
        blank = '<span class="blank"></span>'
        sections = []
        for variant, sheet in enumerate(self.items, 1):
            articles = "".join(
                f'<article style="min-height: {height}mm"><p><b>{n}.</b> {as_html(problem.story)} '
                f"<b>{as_html(problem.question)}</b></p>"
                f'<p class="answer">Answer, {problem.wanted}: {blank}</p></article>'
                for n, (_, _, problem) in enumerate(sheet, 1)
            )
            sections.append(
                f"<header><h1>{escape(title)}: variant {variant}</h1><span>Name&nbsp;{blank}</span>"
                f'</header><p class="note">{ADVICE} Show your working, and give three significant '
                f"digits. Set {self.mark}.</p>{articles}"
            )
        return _document(title, sections)

    def key(self, title: str, link: Callable[[Item], str]) -> str:
        """Return the answer key: a table, then the working. ``link`` gives an address."""
        topics = ", ".join(TOPICS[topic] for topic in self.topics) or "all"
        head = "".join(f"<th>Problem {n + 1}</th>" for n in range(self.problems))
        rows = "".join(
            f"<tr><th>{variant}</th>{''.join(f'<td>{i.problem.key}</td>' for i in sheet)}</tr>"
            for variant, sheet in enumerate(self.items, 1)
        )
        grid = (
            f'<h1>Key to {escape(title)}</h1><p class="note">Set {self.mark}. '
            f"Sheet seed {self.seed}; "
            f"edition {self.edition}; topics: "
            f"{topics}. Allow 2% for rounding.</p><table><thead><tr><th>Variant</th>{head}</tr>"
            f"</thead><tbody>{rows}</tbody></table>"
        )
        sections = [grid]
        for variant, sheet in enumerate(self.items, 1):
            articles = "".join(_solution(n, item, link(item)) for n, item in enumerate(sheet, 1))
            sections.append(f"<h1>Working for variant {variant}</h1>{articles}")
        return _document(f"Key to {title}", sections)


def as_html(text: str) -> str:
    """Convert a problem's plain text to HTML, with W_q as a subscript and ^2 as a power."""
    lowered = re.sub(r"_(\w)", r"<sub>\1</sub>", escape(text))
    return re.sub(r"\^(\d+)", r"<sup>\1</sup>", lowered)


def _solution(number: int, item: Item, address: str) -> str:
    problem = item.problem
    steps = "".join(
        f"<li>{as_html(words)} <span>{as_html(sums)}</span></li>" for words, sums in problem.steps
    )
    return (
        f"<article><p><b>Problem {number}: {problem.key}</b> ({problem.basis}). "
        f"<i>{as_html(problem.question)}</i></p><ol>{steps}</ol>"
        f'<a href="{escape(address)}">Open this problem</a></article>'
    )


def _document(title: str, sections: Sequence[str]) -> str:
    body = "\n".join(f"<section>{section}</section>" for section in sections)
    return (
        '<!doctype html>\n<html lang="en-GB"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(title)}</title><style>{_STYLE}</style></head><body>\n{body}\n</body></html>"
    )
