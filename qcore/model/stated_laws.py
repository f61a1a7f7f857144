"""The law of a time as people know it: by a spread, two percentiles, a table or a name.

Examples are "mean 8 min, sd 3 min", "lognormal, median 20 ms, 99% 400 ms" and "1 s: 99%, 50 s: 1%".
"""

import math
import re
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

from qcore._util import typed
from qcore._util.checks import shown
from qcore._util.units import SECONDS, Quantity
from qcore.distributions import (
    Deterministic,
    Discrete,
    Distribution,
    Erlang,
    Exponential,
    Gamma,
    Lognormal,
    Pareto,
    Uniform,
    Weibull,
    two_moment,
)
from qcore.distributions.base import GivenByMoments, checked_quantiles
from qcore.distributions.normal import CutNormal
from qcore.errors import InvalidInputError, QueueError

LONGEST, MOST_VALUES = 1000, 60
_BY_MOMENTS: dict[str, type[GivenByMoments]] = {
    "lognormal": Lognormal,
    "gamma": Gamma,
    "weibull": Weibull,
    "normal": CutNormal,
}
_FAMILY = re.compile(
    r"(?:(?:bounded|truncated) )?(log-?normal|gamma|weibull|normal|uniform|pareto|exponential|"
    r"constant|deterministic|erlang|hyperexponential)(?: cut off at (?:0|zero))?\b[:,; ]*"
)
_WORDS = {
    "mean": r"mean|average",
    "sd": r"sd|std|stdev|standard deviation|σ",
    "variance": r"variance|var",
    "scv": r"scv|c\^?2",
    "cv": r"cv",
    "shape": r"shape|alpha|α",
    "stages": r"stages|k",
    "low": r"from|between|low|minimum|min(?=[ =:]+[\d.]+ ?[a-zµ]*(?:[,;]| max|$))",
    "high": r"up to|to|and|high|maximum|max",
    "median": r"median",
    "percentile": r"p[\d.]+|[\d.]+ ?(?:%|(?:st|nd|rd|th) percentile)(?: within| under| below)?",
}
_KEY = re.compile(
    "|".join(rf"(?<![\w.,])(?P<{key}>{words})(?![a-z])" for key, words in _WORDS.items())
)
_FORMS = (
    "Write, for example, “mean 8 min, sd 3 min”, “median 20 ms, 99% 400 ms”, “uniform from 2 to "
    "6 min” or “1 min: 90%, 20 min: 10%”"
)


class StatedLaw(NamedTuple):
    """A law with the ``unit`` of its times, which is "" if none was typed.

    ``assumed`` says that no family was named, so that it is our choice.
    """

    law: Distribution
    unit: str
    assumed: bool = False

    def mean(self, unit: str = "") -> Quantity:
        """Return the mean, in its own unit or else in ``unit``."""
        return Quantity(self.law.mean, self.unit or unit)


@lru_cache(maxsize=64)
def read_law(text: str) -> StatedLaw:
    """Read a typed law."""
    words = typed.plain(text[: LONGEST + 1].replace("\n", ";"))
    words = re.sub(r",? and (?=median|mean|sd|standard|var|p\d|[\d.]+ ?(%|\w\w perc))", ", ", words)
    if len(words) > LONGEST:
        raise InvalidInputError(f"The law has more than {LONGEST:,} characters.", "Shorten it")
    if named := _FAMILY.match(words):
        return _described(named[1].replace("-", ""), words[named.end() :])
    if re.match(r"[\d.][^:%]*:", words):
        return _table(words)
    return _described("", words)


def _table(words: str) -> StatedLaw:
    between = ";" if ";" in words else r",(?=\s|[^,:]*:)"
    rows = [row.rpartition(":") for row in re.split(between, words) if row.strip()]
    if len(rows) > MOST_VALUES or not all(time for time, _, _ in rows):
        raise InvalidInputError(
            f"A table takes up to {MOST_VALUES} times, each with its chance.", _FORMS
        )
    unit, times = _in_one_unit([_time(time) for time, _, _ in rows])
    chances = [typed.number(chance) for _, _, chance in rows]
    if not abs((total := math.fsum(chances)) - 1) <= 1e-9 or min(chances) < 0:
        raise InvalidInputError(
            f"The chances in the table add up to {100 * total:.10g}%.",
            "Give chances of 0 or more that add up to 100%",
        )
    return StatedLaw(_built(lambda: Discrete(values=times, probabilities=chances)), unit)


def _described(family: str, words: str) -> StatedLaw:
    keys = list(_KEY.finditer(words))
    if lead := words[: keys[0].start() if keys else None].strip(",; "):
        if not family or not typed.readings(lead):
            raise InvalidInputError(f"{shown(lead)} is not understood.", _FORMS)
        return _described(family, f"{'from' if keys and keys[0]['high'] else 'mean'} {words}")
    texts: dict[Any, str] = {}
    for key, end in zip(keys, [*(key.start() for key in keys[1:]), None], strict=False):
        name: Any = 0.5 if key["median"] else key.lastgroup
        if key["percentile"]:
            name = typed.number(re.sub(r"[^\d.]", "", key[0])) / 100
        if name in texts:
            raise InvalidInputError(f"{shown(key[0])} comes twice.", "Keep one")
        texts[name] = words[key.end() : end].strip("=:,; ")
    plain = {k: typed.number(texts.pop(k)) for k in ("scv", "cv", "shape", "stages") if k in texts}
    if "variance" in texts:
        texts["variance"] = re.sub(r"(?<=[a-z])\^?2$", "", texts["variance"])  # a squared unit
    amounts = {key: _time(text) for key, text in texts.items()}
    if variance := amounts.pop("variance", None):
        amounts["sd" if "sd" not in amounts else "variance"] = variance._replace(
            value=math.sqrt(variance.value)
        )
    unit, times = _in_one_unit(list(amounts.values()))
    given = plain | dict(zip(amounts, times, strict=True))
    return StatedLaw(_built(lambda: _law(family, given)), unit, not family)


def _law(family: str, given: dict[Any, float]) -> Distribution:
    keys = set(given)
    if len(keys) == 2 and all(isinstance(key, float) for key in keys):
        return _from_percentiles(family or "lognormal", given)
    if family == "pareto" and keys - {"high"} == {"shape", "low"}:
        return Pareto(**given)
    if family == "pareto" and keys == {"shape", "mean"}:
        return Pareto(shape=given["shape"], low=1).with_mean(given["mean"])
    if family in ("uniform", "") and keys == {"low", "high"}:
        return Uniform(**given)
    if family == "erlang" and keys == {"mean", "stages"}:
        return Erlang(mean=given["mean"], stages=given["stages"])  # type: ignore[arg-type]
    if keys == {"mean"} and family in ("exponential", "constant", "deterministic"):
        return (Exponential if family == "exponential" else Deterministic)(mean=given["mean"])
    if len(keys) == 2 and (mean := given.get("mean")) and keys & {"sd", "cv", "scv"}:
        ratio = given.get("cv", given.get("sd", 0) / mean)
        if (law := _from_moments(family, mean, given.get("scv", ratio * ratio))) is not None:
            return law
    needs = {
        "pareto": "a shape and a shortest time, as in “shape 1.5, from 1 s”, and perhaps “to 1 h”",
        "uniform": "its two ends, as in “from 2 to 6 min”",
        "erlang": "a mean and its stages, as in “mean 8 min, stages 3”",
        "hyperexponential": "a mean, and a standard deviation of at least that",
        **dict.fromkeys(("exponential", "constant", "deterministic"), "a mean alone"),
    }
    wanted = needs.get(
        family, "a mean with a standard deviation, a variance or c², or two percentiles"
    )
    raise InvalidInputError(f"{f'The {family} law' if family else 'A law'} needs {wanted}.")


def _from_moments(family: str, mean: float, scv: float) -> Distribution | None:
    if not family or (family == "hyperexponential" and scv >= 1):
        return two_moment(mean, scv)
    if family in _BY_MOMENTS:
        return _BY_MOMENTS[family](mean=mean, scv=scv) if scv else Deterministic(mean=mean)
    if family == "uniform" and 0 < scv <= 1 / 3:
        return Uniform(low=mean * (1 - math.sqrt(3 * scv)), high=mean * (1 + math.sqrt(3 * scv)))
    if family == "pareto" and scv > 0:
        return Pareto(shape=1 + math.sqrt(1 + 1 / scv), low=1).with_mean(mean)
    return None


def _from_percentiles(family: str, quantiles: dict[float, float]) -> Distribution:
    if family in _BY_MOMENTS:
        return _BY_MOMENTS[family].from_quantiles(quantiles)
    (p, short), (q, long) = checked_quantiles(quantiles)
    if family == "pareto":
        shape = math.log((1 - p) / (1 - q)) / math.log(long / short)
        return Pareto(shape=shape, low=short * (1 - p) ** (1 / shape))
    if family == "uniform":
        width = (long - short) / (q - p)
        return Uniform(low=short - p * width, high=short + (1 - p) * width)
    raise InvalidInputError(
        f"The {family} law cannot be fitted to two percentiles.",
        "Choose lognormal, gamma or Weibull",
    )


def _built(build: Callable[[], Distribution]) -> Distribution:
    """Keep the laws' own words for their arguments, which are not those of any form or flag."""
    try:
        return build()
    except QueueError as error:
        raise InvalidInputError(str(error)) from None


def _time(text: str) -> Quantity:
    found = typed.quantity(text.strip())
    if (found.unit and found.unit not in SECONDS) or not 0 <= found.value <= 1e15:
        raise InvalidInputError(f"{shown(text.strip())} is not a time of 0 or more.", _FORMS)
    return found


def _in_one_unit(times: list[Quantity]) -> tuple[str, list[float]]:
    """Convert to the first unit. A bare number takes the next unit typed, or else the last."""
    filled, unit = [], next((time.unit for time in reversed(times) if time.unit), "")
    for time in reversed(times):
        unit = time.unit or unit
        filled.append(Quantity(time.value, unit))
    return unit, [time.in_unit(unit) for time in reversed(filled)]
