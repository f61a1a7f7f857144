"""``Formula``: an approximation that somebody has typed."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache, partial

from qcore._util import checks
from qcore.approx.formulas import values
from qcore.approx.formulas.latex import latex, symbol
from qcore.approx.formulas.parser import parse
from qcore.approx.formulas.vocabulary import SOLVED
from qcore.approx.registry import ANY, Method
from qcore.errors import InvalidInputError, arg

KEY = "formula"  # of every typed formula, as a method and as a curve


@dataclass(frozen=True)
class Formula:
    """Your own formula for the mean wait in a GI/G/s queue, for ``approximate`` and ``sweep``.

    The text is parsed and never run as Python, so it may come from anybody. A mistake in it is
    refused at once, with its place. Where its value is negative, infinite or undefined, the
    approximation is not ``valid``.

    Parameters
    ----------
    formula
        The mean wait in mean service times, in at most 1,000 characters. It may use:

        - ``s`` (servers), ``rho`` (utilisation), ``a`` (offered load), ``ca2`` and ``cs2`` (the
          squared coefficients of variation), ``C`` (Erlang's C formula), ``pi`` and ``e``;
        - the exact waits at the same s and ρ: ``mms``, ``mds`` and ``dms``, and with the queue's
          own arrivals ``gims`` and ``gids``;
        - ``+ - * /``, powers by ``^`` or ``**``, and ``x if rho < 0.5 else y``;
        - ``sqrt``, ``exp``, ``log``, ``abs``, ``min``, ``max``, ``floor``, ``ceil`` and other usual
          functions, and the standard normal ``Phi`` and ``phi``;
        - names of its own, as in ``"v = (ca2 + cs2) / 2; v * mms"``.
    name
        What results and tables call it.

    Examples
    --------
    >>> import qcore
    >>> mine = qcore.Formula("(ca2 + cs2) / 2 * mms", name="Mine")
    >>> queue = qcore.Queue.from_kendall("M/D/3", arrival_rate=2, mean_service=1)
    >>> result = qcore.approximate(queue, mine)
    >>> result.method, round(result.mean_wait, 4)
    ('Mine (approximate)', 0.2222)
    """

    formula: str
    name: str = "Your formula"

    def __post_init__(self) -> None:
        for field in ("formula", "name"):
            if not isinstance(given := getattr(self, field), str):
                raise InvalidInputError(
                    f"{arg(field)} is {checks.shown(given)}, which is not text.", "Give a string"
                )
        if not self.name.strip():
            raise InvalidInputError(f"{arg('name')} is empty.", "Give a name, or leave it out")
        as_method(self)

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {as_method(self).formula}$"


@lru_cache(maxsize=128)
def as_method(formula: Formula) -> Method:
    """The formula in the form of a published one, so that whatever takes those takes it."""
    parsed = parse(formula.formula)
    lines = [rf"W_q \approx {latex(parsed.value)}"]
    lines += [f"{symbol(name)} = {latex(node)}" for name, node in parsed.definitions.items()]
    closed = SOLVED.isdisjoint(parsed.variables)
    typeset = r",\allowbreak\quad ".join(lines)
    return Method(KEY, formula.name, typeset, "", ANY, partial(values.ratio, parsed), closed)
