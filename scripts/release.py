"""Record what this checkout promises, for ``tests/released``.

python -m scripts.release tests/released/COMMIT
"""

import contextlib
import inspect
import io
import json
import os
import re
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import numpy as np

import qcore
from qcore import cli
from qcore.charts.chart import Chart
from qcore.lessons.controls import Choice, Control, Numeric, Several, Toggle, Values
from qcore.lessons.open_view import first_chart, link, show
from qcore.pages.catalogue import CATALOGUE, lesson_at
from qcore.pages.exercises.sheets import Sheets
from qcore.pages.exercises.topics.registry import KINDS

LOG = Path(__file__).parents[1] / "tests" / "reference" / "two_channel_log.csv"


@cache
def results() -> dict[str, object]:
    """Return one result of each verb, since some measures exist only on an instance."""
    queue = qcore.Queue(qcore.Exponential(mean=2), qcore.Exponential(mean=1))
    log = qcore.read_log(LOG)
    return {
        "solve()": qcore.solve(queue),
        "approximate()": qcore.approximate(queue, "allen_cunneen"),
        "simulate()": qcore.simulate(queue, customers=20_000, seed=1),
        "staff()": qcore.staff(queue, mean_wait=1),
        "achieved()": qcore.achieved(queue),
        "read_log()": log,
        "describe()": qcore.describe(log),
    }


def flags(command: str) -> list[str]:
    """Return the flags in the help of a command such as "queuescope solve"."""
    printed = io.StringIO()
    with contextlib.redirect_stdout(printed), contextlib.suppress(SystemExit):
        cli.main([*command.split()[1:], "--help"])
    return sorted(set(re.findall(r"--[a-z][\w-]+", printed.getvalue())))


def exercise(values: Values) -> list[Any]:
    """Return the numbers and the answers of the problem or the sheets that a link opens."""
    if values["view"] == "sheets":
        keys = ("topics", "problems", "variants", "sheet_seed", "edition")
        sheets = Sheets(*(values[key] for key in keys)).items
        return [[item.kind.key, item.seed, item.problem.key] for sheet in sheets for item in sheet]
    problem = KINDS[values["kind"]].problem(values["seed"])
    return [re.findall(r"\d+(?:[.,]\d+)*", problem.story), problem.key]


def _parameters_of(function: Any) -> list[list[str]] | None:
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    return [[p.name, p.kind.name, _default(p)] for p in parameters if p.name != "self"]


def _default(parameter: inspect.Parameter) -> str:
    if parameter.default is parameter.empty:
        return "required"
    plain = isinstance(parameter.default, str | float | int | tuple | None)
    return repr(parameter.default) if plain else "optional"


def _signatures() -> Iterator[tuple[str, object]]:
    for name, owner in ({name: getattr(qcore, name) for name in qcore.__all__} | results()).items():
        fields = getattr(owner, "__dataclass_fields__", {})
        if not name.endswith("()"):
            found = _parameters_of(owner)
            built_by_the_library = any(p[0].startswith("_") for p in found or ())
            yield name, None if built_by_the_library else found
        inherited = dir(Exception) if inspect.isclass(owner) else ()
        for member in sorted({*dir(owner), *fields} - {*inherited}):
            if not member.startswith("_"):
                found = getattr(owner if inspect.isclass(owner) else type(owner), member, None)
                is_method = inspect.isfunction(found) or inspect.ismethod(found)
                yield f"{name}.{member}", _parameters_of(found) if is_method else None
    for command in ("queuescope", *(f"queuescope {name}" for name in cli._COMMANDS)):
        yield command, flags(command)


def _takes(control: Control) -> list[str]:
    match control:
        case Numeric():
            return [control.spell(control.low), control.spell(control.high)]
        case Choice() | Several():
            return list(control.options)
        case Toggle():
            return ["0", "1"]
    return []


def _parameters() -> Iterator[tuple[str, object]]:
    for lesson in (entry.lesson() for entry in CATALOGUE):
        for key, text in lesson.spell(lesson.settle()).items():
            takes = _takes(lesson.parameters[key])
            yield f"{lesson.address}.{key}", {"default": text, "takes": takes}


def _points(chart: Chart | None) -> list[list[float]]:
    """Return up to three points of each of the first three curves."""
    points = []
    for series in chart.panels[0].series[:3] if chart and chart.panels else ():
        numeric = series.x.dtype.kind in "fi" and series.y.dtype.kind in "fi"
        if numeric and series.z is None and not series.hidden_by:
            finite = np.flatnonzero(np.isfinite(series.x + series.y))
            for i in finite[len(finite) // 5 :: max(1, len(finite) // 3)][:3]:
                points.append([float(f"{axis[i]:.9g}") for axis in (series.x, series.y)])
    return points


def _links() -> Iterator[tuple[str, object]]:
    for lesson in (entry.lesson() for entry in CATALOGUE):
        cases = [{"view": view.key} for view in lesson.views]
        cases += [{"view": preset.view, **preset.settings} for preset in lesson.presets]
        for values in (lesson.settle(**case) for case in cases):
            yield link("", lesson, values), _points(first_chart(show(lesson, values)))


def _exercises() -> Iterator[tuple[str, object]]:
    lesson = lesson_at("exercises")
    for key in KINDS:
        for seed in (23, 4096):
            query = {"kind": key, "seed": seed}
            yield urlencode(query), exercise(lesson.settle(**query))
    topics = _takes(lesson.parameters["topics"])
    for place, chosen in enumerate(["", ",".join(topics[::2]), *topics]):
        sheets = {"view": "sheets", "topics": chosen, "problems": 3 if place > 1 else 10}
        sheets |= {"variants": 2, "sheet_seed": 31 + 1000 * place}
        values = lesson.settle(**{**lesson.opening, **sheets})
        yield urlencode(lesson.spell(values), safe=","), exercise(values)


def main(folder: Path) -> None:
    os.environ["COLUMNS"] = "400"  # so that no flag is broken across lines
    folder.mkdir()
    for record in (_signatures, _parameters, _links, _exercises):
        lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in dict(record()).items())
        text = "{\n" + ",\n".join(lines) + "\n}\n"
        (folder / f"{record.__name__[1:]}.json").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
