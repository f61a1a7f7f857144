"""The library's refusals, reworded for the flags of ``queuescope solve``."""

import re
from collections.abc import Sequence

from qcore.cli.solve.queue import ARGUMENTS, LETTERS, RATES, TIMES, flag
from qcore.cli.typed_units import GIVE_UNITS, Units

_REWORDED = {
    r"Use qcore\.approximate.*": "Write G in place of such a law, with its scv above 0, or add "
    "--simulate.",
    r"qcore\.two_moment\(mean, scv\) with scv": "G with an scv",
    r"(qcore\.)?two_moment(\(mean, scv\))?": "G",
    r"qcore\.simulate(\([^()]*\))?": "--simulate",
    r"\bsimulate the queue": "add --simulate",
    r"Use qcore\.MulticlassQueue": "Give each with --class, as in --class urgent 2/h 10min",
    r"qcore\.\w+(\([^()]*\))?": "the dashboard",
    r"^(servers|capacity|population|discipline)(?= is given)": r"--\1",
    r"^(batch|customers|seed|size)(?= (is|has|asks))": r"--\1",
    r"Give batch\b": "Give --batch",
    r"\{1: 0\.5, 2: 0\.5\}": "1:0.5,2:0.5",
    r"Ask about a class above it.*": "Only the classes above it have distributions.",
    r"\bup_to\b": "--states",
}


def for_the_command(message: str, units: Units, names: Sequence[str] = ()) -> str:
    """``names`` are the user's own, and stay as they are wherever the message quotes one."""
    quoted = "|".join(re.escape(repr(name)) for name in names)
    parts = re.split(f"({quoted})", message) if names else [message]
    parts[::2] = [_with_units(with_flags(part), units) for part in parts[::2]]
    return "".join(parts)


def with_flags(message: str) -> str:
    for pattern, words in _REWORDED.items():
        message = re.sub(pattern, words, message)
    message = re.sub(r"\b(servers|capacity|population|[A-Za-z])=…", _assignment, message)
    names = "|".join(name for name in ARGUMENTS if "_" in name)
    return re.sub(rf"\b({names})\b", lambda found: flag(found[1]), message)


def _with_units(message: str, units: Units) -> str:
    """Bare numbers may be in mixed units; with units, a refusal quotes converted values."""
    if units.time is None:
        return re.sub(r"(?<=mixed units)([^.]*)\.", rf"\1, or {GIVE_UNITS}.", message)
    message = re.sub(r" [^.]*mixed units[^.]*\.", "", message)
    if re.match(rf"({'|'.join(map(flag, RATES + TIMES))}) is", message):
        return f"{message} Values here are in {units.time} and per {units.time}."
    return message


def _assignment(match: re.Match[str]) -> str:
    name = match[1]
    if len(name) > 1:
        return flag(name)
    return f"-{name}" if name in LETTERS else f"--let {name}=…"
