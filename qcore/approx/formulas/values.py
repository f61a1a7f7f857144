"""The value of a parsed formula, for one queue or a sweep of them."""

from collections.abc import Callable

import numpy as np

from qcore._util.arrays import Floats
from qcore.approx.base_queues import Blocks
from qcore.approx.formulas import wide
from qcore.approx.formulas.parser import Node, Parsed
from qcore.approx.formulas.vocabulary import FUNCTIONS, VARIABLES
from qcore.approx.formulas.wide import Wide
from qcore.approx.ratio import Ratio


def _comparison(test: np.ufunc) -> Callable[[Wide, Wide], Wide]:
    def truth(x: Wide, y: Wide) -> Wide:
        gap = wide.gap(x, y)
        return wide.of(np.where(np.isnan(gap), np.nan, test(gap, 0)))

    return truth


# A truth is 1 or 0, or NaN if it rests on a value that is undefined.
_OPERATORS: dict[str, Callable[..., Wide]] = {
    "+": wide.add,
    "-": lambda x, y=None: wide.negative(x) if y is None else wide.subtract(x, y),
    "*": wide.multiply,
    "/": wide.divide,
    "^": wide.power,
    "<": _comparison(np.less),
    "<=": _comparison(np.less_equal),
    ">": _comparison(np.greater),
    ">=": _comparison(np.greater_equal),
    "==": _comparison(np.equal),
    "!=": _comparison(np.not_equal),
    "not": lambda x: wide.of(1 - x.double),
    "and": lambda x, y: wide.choose(x.mantissa > 0, y, x),
    "or": lambda x, y: wide.choose(x.mantissa == 0, y, x),
    **{name: function.value for name, function in FUNCTIONS.items()},
}


def ratio(formula: Parsed, blocks: Blocks) -> Ratio:
    """The formula's wait over that of M/M/s. An infinite or undefined one counts as a pole."""
    names: dict[str, Wide] = {}
    # Each part is worked out once, though "a < b < c" holds b twice.
    found: dict[int, Wide] = {}

    def value(node: Node) -> Wide:
        if id(node) in found:
            return found[id(node)]
        if node.kind == "number":
            result = wide.of(float(node.text))
        elif node.kind == "name":
            if node.text not in names:
                own = formula.definitions.get(node.text)
                names[node.text] = value(own) if own else VARIABLES[node.text].value(blocks)
            result = names[node.text]
        elif node.kind == "if":
            result = branch(value(node.parts[0]).mantissa, *node.parts[1:])
        else:
            result = _OPERATORS[node.kind](*map(value, node.parts))
        found[id(node)] = result
        return result

    def branch(truth: Floats, then: Node, otherwise: Node) -> Wide:
        """A branch that no queue takes is not worked out, since it may need an exact solution."""
        result = wide.of(np.nan)
        for taken, node in ((truth > 0, then), (truth == 0, otherwise)):
            result = wide.choose(taken, value(node), result) if taken.any() else result
        return result

    with np.errstate(all="ignore"):
        wait = value(formula.value)
        log = wait.log - blocks.log_mms
        sign = np.sign(wait.mantissa) + np.zeros_like(log)
        return Ratio(log, sign, ~(log < np.inf))
