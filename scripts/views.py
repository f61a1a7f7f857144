"""Show which numbers and sentences of the pages a change has altered.

python -m scripts.views record FILE [ADDRESS ...]     before the change
python -m scripts.views compare FILE [ADDRESS ...]    after it

It covers every tab, preset and prompt, and each tab with each of its switches flipped.
"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from qcore.charts.blocks import Block, Table
from qcore.charts.chart import Chart
from qcore.errors import QueueError
from qcore.lessons.controls import Toggle
from qcore.lessons.lesson import Lesson
from qcore.lessons.open_view import show
from qcore.pages.catalogue import CATALOGUE

Facts = dict[str, Any]


def _cases(lesson: Lesson) -> Iterator[dict[str, Any]]:
    cases = [{"view": view.key} for view in lesson.every_view]
    cases += [{"view": preset.view, **preset.settings} for preset in lesson.presets]
    cases += [{"view": prompt.view, **prompt.settings} for prompt in lesson.prompts]
    for place, case in enumerate(cases):
        yield case
        for control in (
            lesson.shown(lesson.settle(**case)) if place < len(lesson.every_view) else ()
        ):
            if isinstance(control, Toggle):
                yield case | {control.key: not control.default}


def _facts(block: Block) -> Iterator[tuple[str, Any]]:
    for name in ("title", "subtitle", "point", "notes", "text", "figures", "label"):
        if hasattr(block, name):
            yield name, str(getattr(block, name))
    if isinstance(block, Table):
        yield "cells", str([block.headers, *block.cells])
    for p, panel in enumerate(block.panels if isinstance(block, Chart) else ()):
        marks = [mark.text for mark in panel.rules] + [mark.text for mark in panel.labels]
        yield f"panel {p}", str([panel.title, panel.x.title, panel.y.title, *marks])
        for s, series in enumerate(panel.series):
            for axis in ("x", "y", "z", "low", "high"):
                if (values := getattr(series, axis)) is not None:
                    numbers = values.ravel().tolist() if values.dtype.kind in "fi" else str(values)
                    yield f"panel {p}, series {s} ({series.name}), {axis}", numbers


def snapshot(addresses: list[str]) -> dict[str, Facts]:
    """Return the numbers and the sentences of each case, by its page and settings."""
    found: dict[str, Facts] = {}
    for entry in CATALOGUE:
        for case in _cases(entry.lesson()) if entry.address in addresses or not addresses else ():
            try:
                blocks = show(entry.lesson(), entry.lesson().settle(**case))
                facts = {f"{b}: {k}": v for b, block in enumerate(blocks) for k, v in _facts(block)}
            except QueueError as refusal:
                facts = {"refusal": str(refusal)}
            found[f"{entry.address} {case}"] = facts
    return found


def _same(before: Any, after: Any) -> bool:
    if isinstance(before, list) and isinstance(after, list) and len(before) == len(after):
        return np.allclose(before, after, rtol=1e-9, atol=1e-13, equal_nan=True)
    return bool(before == after)


def main(action: str, file: str, *addresses: str) -> int:
    now = snapshot(list(addresses))
    if action == "record":
        Path(file).write_text(json.dumps(now), encoding="utf-8")
        return 0
    recorded = json.loads(Path(file).read_text(encoding="utf-8"))
    changes = 0
    for case in sorted(now.keys() & recorded.keys()):
        for key in sorted(now[case].keys() | recorded[case].keys()):
            before, after = recorded[case].get(key), now[case].get(key)
            if not _same(before, after):
                changes += 1
                print(f"{case}\n  {key}\n  - {before!s:.400}\n  + {after!s:.400}")
    print(f"{changes} changes in {len(now.keys() & recorded.keys())} views")
    return int(changes > 0)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
