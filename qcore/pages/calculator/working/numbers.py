"""Numbers and numbered steps as the working shows them, in Markdown with LaTeX."""

from collections.abc import Iterable, Iterator

import numpy as np

from qcore.charts.blocks import Remark
from qcore.charts.formatting import fraction, from_log, latex
from qcore.pages.shared.queue_labels import TIMES

Steps = Iterator[tuple[str, str]]  # a sentence, and its formula


def numbered(head: str, steps: Iterable[tuple[str, str]]) -> Remark:
    lines = [
        f"**{number}.** {words}\n\n$$\n{formula}\n$$"
        for number, (words, formula) in enumerate(steps, 1)
    ]
    head += " Numbers are shown rounded, but each step uses the unrounded values."
    return Remark("\n\n".join([head, *lines]))


def tex(value: float) -> str:
    return latex(fraction(value, 5))


def tex_log(log_value: float) -> str:
    return latex(from_log(log_value, 5))


def tex_time(value: float, unit: str) -> str:
    return rf"{tex(value)}\text{{ {TIMES[unit]}}}"


def terms(logs: np.ndarray) -> str:
    """Write out a sum from the logarithms of its terms, without its middle if it is long."""
    if len(logs) <= 6:
        return " + ".join(map(tex_log, logs))
    return " + ".join([*map(tex_log, logs[:3]), r"\dots", tex_log(logs[-1])])


def aligned(*lines: str) -> str:
    """Stack lines of LaTeX, aligned at the & in each."""
    return r"\begin{aligned} " + r" \\[4pt] ".join(lines) + r" \end{aligned}"
