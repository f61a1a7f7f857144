"""The field for the law of a time, its small picture, and what to say of a law that we chose."""

import base64
import math
from dataclasses import replace
from html import escape
from typing import Any

import numpy as np

from qcore.charts.formatting import capital, num, with_unit
from qcore.distributions import Distribution, Hyperexponential, two_moment
from qcore.errors import QueueError
from qcore.lessons.controls import Text, Values
from qcore.model.queue import Queue
from qcore.model.stated_laws import LONGEST, StatedLaw, read_law
from qcore.pages.shared.queue_labels import TIMES

UNIT = "min"  # of times that are typed without one
_STARTERS = {
    "A mean and a standard deviation": "mean 8 min, sd 4 min",
    "A mean and a variance": "mean 8 min, variance 16",
    "A mean and c²": "mean 8 min, c² 0.25",
    "Two percentiles": "median 6 min, 95% 20 min",
    "A table of values and chances": "5 min: 80%, 20 min: 20%",
    "Uniform": "uniform from 4 to 12 min",
    "Lognormal": "lognormal, mean 8 min, sd 6 min",
    "Normal, cut off at zero": "normal, mean 8 min, sd 2 min",
    "Pareto": "pareto, shape 2.5, from 4 min",
    "Pareto, bounded": "pareto, shape 1.5, from 3 min to 5 h",
    "Gamma": "gamma, mean 8 min, sd 6 min",
    "Weibull": "weibull, mean 8 min, sd 6 min",
}
_FAMILIES = {
    "Deterministic": "constant",
    "MixedErlang": "mixed Erlang",
    "CutNormal": "normal, cut off at zero",
    "Discrete": "as in the table",
    **{name: name for name in ("Erlang", "Weibull", "Pareto")},
}


def law_field(role: str, prefix: str = "", shape_only: bool = False, **options: Any) -> Text:
    """Make the field for a law of ``Queue``. With ``shape_only``, the page sets the mean."""
    use = "Only its shape is used here." if shape_only else "It replaces the mean and c²."
    return Text(
        f"{prefix}{role}_law",
        options.pop("label", f"Or describe the {'gaps' if role == 'interarrival' else role}"),
        "",
        longest=LONGEST,
        hint="mean 8 min, sd 4 min",
        help="Give a mean with a standard deviation, a variance or c²; two percentiles; a table; "
        f"or a named law. Times without a unit are minutes. {use}",
        starters=_STARTERS,
        preview=preview,
        **options,
    )


def typed_law(values: Values, role: str, prefix: str = "") -> StatedLaw | None:
    """Read the field, if the view has it and it is not empty."""
    if not (text := values.get(f"{prefix}{role}_law", "")).strip():
        return None
    try:
        stated = read_law(text)
    except QueueError as error:
        raise error.saying(error.message.after(f"In the law of the {role} times: ")) from None
    return stated._replace(unit=stated.unit or UNIT)


def shaped(values: Values, role: str, mean: float, scv: float) -> Distribution:
    """Return a law with this mean: of the typed shape, or else with this variability."""
    stated = typed_law(values, role)
    return stated.law.with_mean(mean) if stated else two_moment(mean, scv)


def is_blank(role: str, values: Values, prefix: str = "") -> bool:
    return not values.get(f"{prefix}{role}_law", "").strip()


def family(law: Distribution) -> str:
    """Name a law's family, as in a sentence."""
    name = type(law).__name__
    return "exponential" if law.phases == 1 else _FAMILIES.get(name, name.lower())


def assumption(role: str, law: Distribution, stated: StatedLaw | None) -> list[str]:
    """Say so, if we chose the law's family: from c², or from what was typed."""
    if law.scv == 0 or (law.phases == 1 if stated is None else not stated.assumed):
        return []
    return [f"We assumed {family(law)} {role} times."]


def with_other_tails(queue: Queue, roles: list[str]) -> Queue | None:
    """Give each of these laws that varies more than an exponential the skew of a lognormal.

    The mean and the variability stay, and so does the hyperexponential family, which is quick to
    solve. None means that there is no such law.
    """
    laws = {role: getattr(queue, role) for role in roles}
    changed: dict[str, Any] = {
        r: _skewed(x) for r, x in laws.items() if x.phases == 2 and 1.05 < x.scv < 1e3
    }
    return replace(queue, **changed) if changed else None


def _skewed(law: Distribution) -> Distribution:
    second, third = (1 + law.scv) / 2, (1 + law.scv) ** 3 / 6  # the moments of a branch's mean
    total = (third - second) / (second - 1)
    gap = math.sqrt(total**2 - 4 * (total - second))
    long, short = (total + gap) / 2, 2 * (total - second) / (total + gap)
    rare = (1 - short) / gap
    means = [short * law.mean, long * law.mean]
    return Hyperexponential(probabilities=[1 - rare, rare], means=means)


def preview(text: str) -> str:
    """Return HTML with a picture of a typed law and its figures, or nothing if it is faulty."""
    try:
        law, unit, assumed = read_law(text)
        picture = base64.b64encode(_picture(law).encode()).decode()
    except QueueError:  # the view says what is wrong
        return ""
    mean, spread, most = (
        with_unit(x, TIMES[unit or UNIT])
        for x in (law.mean, law.mean * law.scv**0.5, law.quantile(0.99))
    )
    words = (
        f"{capital(family(law))}{' (assumed)' * assumed}: mean {mean}, sd {spread}, "
        f"c² = {num(law.scv)}, 99% within {most}."
    )
    image = f'<img alt="" src="data:image/svg+xml;base64,{picture}">'
    return f'<div class="qs-law">{image}{escape(words)}</div>'


def _picture(law: Distribution) -> str:
    """Draw a histogram from 0 to a little past most of the times."""
    end = 1.15 * float(law.quantile(1 if law._atoms is not None else 0.97))
    shares = np.diff(law.cdf(np.linspace(0, end, 45)[1:]), prepend=0)
    steps = "".join(f"V{34 - 33 * share / shares.max():.1f}h2" for share in shares)
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 88 35">'
        f'<path d="M0 35{steps}V35z" fill="#3d9bd4"/></svg>'
    )
