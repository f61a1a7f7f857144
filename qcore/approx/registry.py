"""Every approximation, with its formula, source and range. To add one, add an entry here."""

from collections.abc import Callable
from dataclasses import dataclass

from qcore.approx import formulas, light_traffic
from qcore.approx.base_queues import Blocks
from qcore.approx.ratio import Ratio
from qcore.distributions import Distribution
from qcore.model.features import BLIND_ORDERS


@dataclass(frozen=True)
class Scope:
    """The queues that a formula is for: in words, and as a test of (arrival, service) laws."""

    text: str
    holds: Callable[[Distribution, Distribution], bool]


@dataclass(frozen=True)
class Method:
    """One approximation. ``formula`` is LaTeX; ``closed_form`` means it needs only Erlang C.

    ``features`` are those of a queue that it accepts; see ``qcore.model.features``.
    """

    key: str
    label: str
    formula: str
    source: str
    scope: Scope
    ratio: Callable[[Blocks], Ratio]
    closed_form: bool = False
    features: frozenset[str] = BLIND_ORDERS

    def wait(self, blocks: Blocks) -> Ratio:
        """The mean wait in mean service times, in the shape of the sweep."""
        return self.ratio(blocks) * Ratio.from_log(blocks.log_mms)


def _smooth(arrival: Distribution) -> bool:
    return 0 < arrival.scv <= 1 + 1e-12


_ANY = Scope("GI/G/s", lambda a, s: True)
_RANDOM = Scope("GI/G/s with cₐ² > 0", lambda a, s: a.scv > 0)
_SMOOTH = Scope("GI/G/s with 0 < cₐ² ≤ 1", lambda a, s: _smooth(a))
_MGS = Scope("M/G/s", lambda a, s: a.symbol == "M")
_MDS = Scope("M/D/s", lambda a, s: a.symbol == "M" and s.scv == 0)
_DMS = Scope("D/M/s", lambda a, s: a.scv == 0 and s.symbol == "M")
_GIMS = Scope("GI/M/s", lambda a, s: s.symbol == "M")
_GIDS = Scope("GI/D/s with 0 < cₐ² ≤ 1", lambda a, s: _smooth(a) and s.scv == 0)

_MM, _MD, _DM = r"W_q^{M/M/s}", r"W_q^{M/D/s}", r"W_q^{D/M/s}"
_GM, _GD = r"W_q^{GI/M/s}", r"W_q^{GI/D/s}"
_F_AND_G = r"f = \frac{(s-1)(\sqrt{4+5s}-2)}{16s},\quad g = \frac{1-\rho}{\rho}"
_K = r"\exp\left(-\frac{2(1-\rho)(1-c_a^2)^2}{3\rho(c_a^2+c_s^2)}\right)"
_K01 = r"k_{01} = e^{-2(1-\rho)/(3\rho)}"
_RESIDUAL = r"I = \int_0^\infty P(\text{residual service time} > t)^s\,dt"


def _lines(*lines: str) -> str:
    return r"\begin{gathered}" + r" \\[4pt] ".join(lines) + r"\end{gathered}"


def _over(numerator: str, denominator: str) -> str:
    return r"\dfrac{" + numerator + "}{" + denominator + "}"


def _kimura_sum(last: str) -> str:
    terms = _over("2(c_a^2+c_s^2-1)", _MM), _over("1-c_s^2", _MD), _over(last, _DM)
    return r"\left(" + " + ".join(terms) + r"\right)^{-1}"


_ENTRIES = (
    Method(
        "recommended",
        "Kimura’s formula (1.1)",
        r"W_q \approx \begin{cases} \text{New-II} & 1 \le c_a^2 < 2 \\"
        r" \text{New-I} & \text{otherwise} \end{cases}",
        "Kimura (1992), (1.1)",
        _ANY,
        formulas.recommended,
    ),
    Method(
        "new_i",
        "New-I",
        rf"W_q \approx c_s^2\,{_GM} + (1-c_s^2)\,{_GD}",
        "Kimura (1992), (2.11); also Tijms (1986)",
        _ANY,
        formulas.new_i,
    ),
    Method(
        "new_ii",
        "New-II",
        rf"W_q \approx (c_a^2+c_s^2)\left({_over('(c_a^2+1)c_s^2', _GM)}"
        rf" + {_over('c_a^2(1-c_s^2)', _GD)}\right)^{{-1}}",
        "Kimura (1992), (2.12)",
        _RANDOM,
        formulas.new_ii,
    ),
    Method(
        "sim_i",
        "Sim-I",
        r"W_q \approx c_s^2\,W_q^{\text{Sim-Page}} + (1-c_s^2)\,W_q^{\text{Kimura GI/D/s}}",
        "Kimura (1992), section 3.3",
        _SMOOTH,
        formulas.sim_i,
        closed_form=True,
    ),
    Method(
        "page",
        "Page",
        rf"W_q \approx c_a^2 c_s^2\,{_MM} + c_a^2(1-c_s^2)\,{_MD} + (1-c_a^2)c_s^2\,{_DM}",
        "Page (1972), as (2.17) of Kimura (1992)",
        _ANY,
        formulas.page,
    ),
    Method(
        "kimura86",
        "Kimura86",
        rf"W_q \approx (c_a^2+c_s^2){_kimura_sum('1-c_a^2')}",
        "Kimura (1986), as (2.18) of Kimura (1992)",
        _ANY,
        formulas.kimura86,
    ),
    Method(
        "kimura91",
        "Kimura91",
        _lines(
            r"W_q \approx \begin{cases}"
            rf"k\,(c_a^2+c_s^2){_kimura_sum('k_{01}(1-c_a^2)')} & c_a^2 \le 1 \\[10pt]"
            rf"(c_a^2+c_s^2-1)\,{_MM} + (1-c_s^2)\,{_MD} + {_over('1-c_a^2', 'k_{01}')}\,{_DM}"
            r" & c_a^2 > 1 \end{cases}",
            rf"k = {_K},\quad {_K01}",
        ),
        "Kimura (1991), as (2.19) of Kimura (1992)",
        _ANY,
        formulas.kimura91,
    ),
    Method(
        "allen_cunneen",
        "Allen–Cunneen",
        rf"W_q \approx \frac{{c_a^2+c_s^2}}{{2}}\,{_MM}",
        "Allen and Cunneen; for one server, (2.10) of Kimura (1992)",
        _ANY,
        formulas.allen_cunneen,
        closed_form=True,
    ),
    Method(
        "kraemer_langenbach_belz",
        "Krämer–Langenbach-Belz",
        rf"W_q \approx \frac{{c_a^2+c_s^2}}{{2}}\,{_MM} \times \begin{{cases}} {_K} & c_a^2 \le 1"
        r" \\[4pt] \exp\left(-\frac{(1-\rho)(c_a^2-1)}{c_a^2+4c_s^2}\right) & c_a^2 > 1"
        r" \end{cases}",
        "Krämer and Langenbach-Belz (1976) for one server; the same factor is used for more",
        _ANY,
        formulas.kraemer_langenbach_belz,
        closed_form=True,
    ),
    Method(
        "light_traffic_linear",
        "Light-traffic linear",
        _lines(
            rf"W_q \approx \frac{{1+c_s^2}}{{2}}\left(\omega\,{_MM} + 2(1-\omega)\,{_MD}\right)",
            r"\omega = \frac{2s}{s-1}\left(1-\frac{(s+1)\mu I}{1+c_s^2}\right),\quad " + _RESIDUAL,
        ),
        "Kimura (1992), (2.1) with (2.13)",
        _MGS,
        light_traffic.light_traffic_linear,
    ),
    Method(
        "light_traffic_harmonic",
        "Light-traffic harmonic",
        _lines(
            r"W_q \approx \frac{1+c_s^2}{2}\left("
            + " + ".join((_over(r"\nu", _MM), _over(r"1-\nu", "2" + _MD)))
            + r"\right)^{-1}",
            r"\nu = \frac{s+1}{s-1}\left(\frac{1+c_s^2}{(s+1)\mu I}-1\right),\quad " + _RESIDUAL,
        ),
        "Kimura (1992), (2.2) with (2.14)",
        _MGS,
        light_traffic.light_traffic_harmonic,
    ),
    Method(
        "sim_page",
        "Sim-Page",
        rf"W_q \approx c_a^2\,{_MM} + (1-c_a^2)\,W_q^{{\text{{Kimura D/M/s}}}}",
        "Kimura (1992), (3.6)",
        _GIMS,
        formulas.sim_page,
        closed_form=True,
    ),
    Method(
        "kimura_dms",
        "Kimura D/M/s",
        _lines(
            r"W_q \approx \frac{k_{01}}{2}\left(1-\min\{4fg,\ 1-10^{-6}\}\right)" + _MM,
            rf"{_F_AND_G},\quad {_K01}",
        ),
        "Kimura (1992), (3.2)",
        _DMS,
        formulas.kimura_dms,
        closed_form=True,
    ),
    Method(
        "kimura_gids",
        "Kimura GI/D/s",
        _lines(
            r"W_q \approx q\,W_q^{M/D/ms} + (1-q)\,W_q^{M/D/(m+1)s}"
            r"\quad\text{(each by Kimura M/D/s)}",
            r"m = \lfloor 1/c_a^2 \rfloor,\quad q = m\left((m+1)c_a^2-1\right)",
        ),
        "Kimura (1992), (3.19)",
        _GIDS,
        formulas.kimura_gids,
        closed_form=True,
    ),
    Method(
        "cosmetatos",
        "Cosmetatos",
        rf"W_q \approx \tfrac12(1+fg)\,{_MM},\quad {_F_AND_G}",
        "Cosmetatos (1975), as in section 3.2 of Kimura (1992)",
        _MDS,
        formulas.cosmetatos,
        closed_form=True,
    ),
    Method(
        "kimura_mds",
        "Kimura M/D/s",
        _lines(
            rf"W_q \approx \tfrac12(1+fgh)\,{_MM},\quad {_F_AND_G}",
            r"h = \xi\!\left(\frac{25.6}{(g\,\eta(\beta))^2}\right)"
            r"\eta\!\left(\frac{s-1}{(s+1)f\,\xi(2.2)}\right),\quad \beta = \sqrt{25.6/2.2}",
            r"\xi(x) = \sqrt{1-e^{-2x/(s-1)}},\quad \eta(y) = 1-e^{-y/g}",
        ),
        "Kimura (1991), as (3.11) to (3.18) of Kimura (1992)",
        _MDS,
        formulas.kimura_mds,
        closed_form=True,
    ),
    Method(
        "half_mms",
        "Half of M/M/s",
        rf"W_q \approx \tfrac12\,{_MM}",
        "The Pollaczek–Khinchine ratio for one server, used for any number",
        _MDS,
        formulas.half_mms,
        closed_form=True,
    ),
)

KINGMAN = Method(
    "kingman",
    "Kingman",
    r"W_q \approx \frac{c_a^2+c_s^2}{2}\cdot\frac{\rho}{1-\rho}\cdot\frac{1}{s\mu}",
    "Kingman (1961) for one server; Köllerström (1974) proved the heavy-traffic limit for more",
    _ANY,
    formulas.kingman,
    closed_form=True,
)

# The methods that pages compare. Kingman's formula is not among them: for one server it is
# Allen–Cunneen, and for more it is meant only for heavy traffic.
METHODS = {method.key: method for method in _ENTRIES}
# Every method that ``approximate`` takes.
REGISTRY = METHODS | {KINGMAN.key: KINGMAN}


def applicable(arrival: Distribution, service: Distribution) -> list[Method]:
    """The compared methods whose range holds these laws, the most general first."""
    return [method for method in METHODS.values() if method.scope.holds(arrival, service)]
