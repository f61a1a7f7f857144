"""The names that a formula may use: what each is worth, and how it is typeset."""

import math
from collections.abc import Callable
from functools import partial, reduce
from typing import NamedTuple

import numpy as np
from scipy import special

from qcore._util.arrays import Floats
from qcore.approx.base_queues import Blocks
from qcore.approx.formulas import wide
from qcore.approx.formulas.wide import Wide
from qcore.approx.ratio import Ratio


class Variable(NamedTuple):
    latex: str
    value: Callable[[Blocks], Wide]


class Function(NamedTuple):
    """``latex`` has an @ for its arguments. ``arguments`` is how many it takes; 0 for several."""

    latex: str
    value: Callable[..., Wide]
    arguments: int = 1


def _wait(kendall: str, block: Callable[[Blocks], Ratio]) -> Variable:
    return Variable(f"W_q^{{{kendall}}}", lambda q: wide.from_log(block(q).log + q.log_mms))


# A law fitted to cₐ² = 2 may report 2 less a rounding error, which "ca2 < 2" must not see.
VARIABLES = {
    "s": Variable("s", lambda q: wide.of(q.servers)),
    "rho": Variable(r"\rho", lambda q: wide.of(q.rho)),
    "a": Variable("a", lambda q: wide.of(q.servers * q.rho)),
    "ca2": Variable("c_a^2", lambda q: wide.of(float(f"{q.ca2:.13g}"))),
    "cs2": Variable("c_s^2", lambda q: wide.of(float(f"{q.cs2:.13g}"))),
    "C": Variable("C(s,a)", lambda q: wide.from_log(q.log_mms + np.log(q.servers * (1 - q.rho)))),
    "mms": _wait("M/M/s", Blocks.mms),
    "mds": _wait("M/D/s", Blocks.mds),
    "dms": _wait("D/M/s", Blocks.dms),
    "gims": _wait("GI/M/s", Blocks.gims),
    "gids": _wait("GI/D/s", Blocks.gids),
    "pi": Variable(r"\pi", lambda q: wide.of(math.pi)),
    "e": Variable("e", lambda q: wide.of(math.e)),
}
SOLVED = frozenset({"mds", "dms", "gims", "gids"})  # these need more than Erlang's C formula


def _named(latex: str, value: Callable[..., Wide], arguments: int = 1) -> Function:
    return Function(rf"\operatorname{{{latex}}}\left(@\right)", value, arguments)


def _of_doubles(function: Callable[[Floats], Floats]) -> Callable[[Wide], Wide]:
    return lambda x: wide.of(function(x.double))


def _extreme(sign: int, *values: Wide) -> Wide:
    def of_two(x: Wide, y: Wide) -> Wide:
        return wide.choose((sign * wide.gap(x, y) > 0) | np.isnan(x.mantissa), x, y)

    return reduce(of_two, values)


def _gamma(x: Wide) -> Wide:
    z = x.double
    return wide.choose(z > 170, wide.from_log(special.gammaln(z)), wide.of(special.gamma(z)))


def _density(x: Wide) -> Wide:
    return wide.from_log(-(x.double**2 + math.log(2 * math.pi)) / 2)


FUNCTIONS = {
    "sqrt": Function(r"\sqrt{@}", lambda x: wide.power(x, wide.of(0.5))),
    "exp": _named("exp", wide.exp),
    "log": _named("ln", wide.log),
    "ln": _named("ln", wide.log),
    "log2": _named("log_2", partial(wide.log, base=2)),
    "log10": _named("log_{10}", partial(wide.log, base=10)),
    "abs": Function(r"\left|@\right|", lambda x: Wide(np.abs(x.mantissa), x.exponent)),
    "min": _named("min", partial(_extreme, -1), 0),
    "max": _named("max", partial(_extreme, 1), 0),
    "pow": _named("pow", wide.power, 2),
    "floor": Function(r"\left\lfloor @\right\rfloor", _of_doubles(np.floor)),
    "ceil": Function(r"\left\lceil @\right\rceil", _of_doubles(np.ceil)),
    **{
        name: _named(name, _of_doubles(getattr(np, name)))
        for name in ("expm1", "log1p", "sin", "cos", "tan", "sinh", "cosh", "tanh")
    },
    "atan": _named("arctan", _of_doubles(np.arctan)),
    "erf": _named("erf", _of_doubles(special.erf)),
    "erfc": _named("erfc", _of_doubles(special.erfc)),
    "gamma": _named(r"\Gamma", _gamma),
    "Phi": _named(r"\Phi", lambda x: wide.from_log(special.log_ndtr(x.double))),
    "phi": _named(r"\varphi", _density),
}
