"""The figure's numbers as a Python program that calls ``sweep``, for Share."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

from qcore.distributions import Distribution, MixedErlang
from qcore.distributions.normal import CutNormal
from qcore.model.queue import Queue, batch_sizes
from qcore.pages.explore.question import Question


def program(question: Question, axes: Mapping[str, Sequence[float]], methods: Sequence[str]) -> str:
    """Write the call. Each of ``methods`` is Python already."""
    lines = ["import qcore", "", "models = {"]
    lines += [f"    {name!r}: {_queue(queue)}," for name, queue in question.queues.items()]
    lines += ["}", "frame = qcore.sweep(", "    models,"]
    lines += [f"    {key}={list(values)!r}," for key, values in axes.items()]
    lines += [f"    {key}={value!r}," for key, value in question.fixed.items()]
    measure = repr(question.asked.request)
    if question.asked.key == "wait_tail":
        measure = f"lambda result: 1 - result.{question.asked.request}"
    lines += [f"    measures=[{measure}],", f"    methods=[{', '.join(methods)}],", ")"]
    text = "\n".join([*lines, "print(frame)", ""])
    return "import scipy.stats\n" * ("scipy." in text) + text


def _queue(queue: Queue) -> str:
    given: dict[str, Any] = {each.name: getattr(queue, each.name) for each in fields(queue)}
    given["batch"] = queue.batch and dict(batch_sizes(queue))
    parts = (f"{name}={_value(x)}" for name, x in given.items() if x not in (None, "FIFO"))
    return f"qcore.Queue({', '.join(parts)})"


def _value(value: object) -> str:
    if not isinstance(value, Distribution):
        return "float('inf')" if value == math.inf else repr(value)
    if isinstance(value, MixedErlang):
        return f"qcore.two_moment({value.mean!r}, scv={value.scv!r})"
    if not isinstance(value, CutNormal):
        return f"qcore.{value!r}"
    cut = value._cut
    normal = f"scipy.stats.truncnorm({cut!r}, float('inf'), {-cut!r})"
    return f"qcore.Distribution.from_scipy({normal}).with_mean({value.mean!r})"
