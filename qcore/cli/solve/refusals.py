"""The library's refusals and warnings, worded for the flags of ``queuescope solve``."""

from collections.abc import Mapping

from qcore.cli.console import flag
from qcore.cli.solve.queue import ARGUMENTS, LETTERS, RATES, TIMES
from qcore.cli.typed_units import GIVE_UNITS, Units
from qcore.errors import Message

_FLAGS = {name: flag(name) for name in (*ARGUMENTS, "discipline", "batch", "customers", "seed")}
_FLAGS |= {"size": "--size", "up_to": "--states"}
# The notation can state these, so they are called by their flags only where a flag gave them.
_IN_NOTATION = ("servers", "capacity", "population", "discipline")
_REMEDIES = {
    "simulate": "add --simulate",
    "phase_type": "write G in place of such a law, with its scv above 0",
    "classes": "give each with --class, as in --class urgent 2/h 10min",
    "batch": "make them add up to 1, as in 1:0.5,2:0.5, or give one whole number",
    "higher_class": "only the classes above it have distributions",
    "letter": "{}",
    "lengthen": "{}",
}


def with_flags(
    message: str, options: Mapping[str, object] = {}, units: Units | None = None
) -> Message:
    """Word a message for somebody who typed these ``options``, in these ``units``."""

    def name(argument: str, *values: str) -> str:
        if values and len(argument) == 1:
            return f"-{argument}" if argument in LETTERS else f"--let {argument}=…"
        if argument in _IN_NOTATION and not values and options.get(argument) is None:
            return argument
        return _FLAGS.get(argument, argument)

    message, own = Message(message), dict(_REMEDIES)
    if units is None or units.time is None:
        own["one_unit"] = f"{{}}, or {GIVE_UNITS}"
    elif message.argument in (*RATES, *TIMES):  # whose value was converted
        message = Message(message, f"Values here are in {units.time} and per {units.time}")
    return message.worded(name, own)
