"""Every approximation: its formula, source and range, and its ratio to the M/M/s wait.

To add one, add a function with ``@_method``. Numbers in brackets refer to Kimura (1992).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from qcore._util.arrays import Floats
from qcore.approx import mds
from qcore.approx.base_queues import Blocks
from qcore.approx.light_traffic import first_departure
from qcore.approx.ratio import Ratio, harmonic, linear
from qcore.distributions import Distribution
from qcore.exact.markov.erlang import log_mms_wait
from qcore.model.features import BLIND_ORDERS

FEATURES = BLIND_ORDERS  # those of a queue that every formula accepts
ToMMs = Callable[[Blocks], Ratio]  # a formula, as its ratio to the M/M/s wait


@dataclass(frozen=True)
class Scope:
    """The queues that a formula is for: in words, and as a test of (arrival, service) laws."""

    text: str
    holds: Callable[[Distribution, Distribution], bool]


@dataclass(frozen=True)
class Method:
    """One approximation. ``formula`` is LaTeX; ``closed_form`` means it needs only Erlang C."""

    key: str
    label: str
    formula: str
    source: str
    scope: Scope
    ratio: ToMMs
    closed_form: bool

    def wait(self, blocks: Blocks) -> Ratio:
        """The mean wait in mean service times, in the shape of the sweep."""
        return self.ratio(blocks) * Ratio.from_log(blocks.log_mms)


REGISTRY: dict[str, Method] = {}  # every method that ``approximate`` takes, in the order below


def _method(
    label: str, formula: str, source: str, scope: Scope, closed_form: bool = False
) -> Callable[[ToMMs], ToMMs]:
    """Register a formula. The function's name is the key that users give to ``approximate``."""

    def register(ratio: ToMMs) -> ToMMs:
        key = ratio.__name__
        REGISTRY[key] = Method(key, label, formula, source, scope, ratio, closed_form)
        return ratio

    return register


def _smooth(arrival: Distribution) -> bool:
    return 0 < arrival.scv <= 1 + 1e-12


ANY = Scope("GI/G/s", lambda a, s: True)
RANDOM = Scope("GI/G/s with cₐ² > 0", lambda a, s: a.scv > 0)
SMOOTH = Scope("GI/G/s with 0 < cₐ² ≤ 1", lambda a, s: _smooth(a))
MGS = Scope("M/G/s", lambda a, s: a.symbol == "M")
MDS = Scope("M/D/s", lambda a, s: a.symbol == "M" and s.scv == 0)
DMS = Scope("D/M/s", lambda a, s: a.scv == 0 and s.symbol == "M")
GIMS = Scope("GI/M/s", lambda a, s: s.symbol == "M")
GIDS = Scope("GI/D/s with 0 < cₐ² ≤ 1", lambda a, s: _smooth(a) and s.scv == 0)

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


@_method(
    "Kimura’s formula (1.1)",
    r"W_q \approx \begin{cases} \text{New-II} & 1 \le c_a^2 < 2 \\"
    r" \text{New-I} & \text{otherwise} \end{cases}",
    "Kimura (1992), (1.1)",
    ANY,
)
def recommended(q: Blocks) -> Ratio:
    """(1.1). A law fitted to cₐ² = 2 may report 2 less a rounding error, and counts as 2."""
    return new_ii(q) if 1 <= round(q.ca2, 12) < 2 else new_i(q)


@_method(
    "New-I",
    rf"W_q \approx c_s^2\,{_GM} + (1-c_s^2)\,{_GD}",
    "Kimura (1992), (2.11); also Tijms (1986)",
    ANY,
)
def new_i(q: Blocks) -> Ratio:
    """(2.11): the straight line in cₛ² through GI/D/s and GI/M/s."""
    return linear((q.cs2, q.gims), (1 - q.cs2, q.gids))


@_method(
    "New-II",
    rf"W_q \approx (c_a^2+c_s^2)\left({_over('(c_a^2+1)c_s^2', _GM)}"
    rf" + {_over('c_a^2(1-c_s^2)', _GD)}\right)^{{-1}}",
    "Kimura (1992), (2.12)",
    RANDOM,
)
def new_ii(q: Blocks) -> Ratio:
    """(2.12): a weighted harmonic mean of the same two queues."""
    a, s = q.ca2, q.cs2
    return harmonic(a + s, ((a + 1) * s, q.gims), (a * (1 - s), q.gids))


@_method(
    "Sim-I",
    r"W_q \approx c_s^2\,W_q^{\text{Sim-Page}} + (1-c_s^2)\,W_q^{\text{Kimura GI/D/s}}",
    "Kimura (1992), section 3.3",
    SMOOTH,
    closed_form=True,
)
def sim_i(q: Blocks) -> Ratio:
    """New-I with (3.6) and (3.19) in place of its two exact blocks."""
    return linear((q.cs2, lambda: sim_page(q)), (1 - q.cs2, lambda: kimura_gids(q)))


@_method(
    "Page",
    rf"W_q \approx c_a^2 c_s^2\,{_MM} + c_a^2(1-c_s^2)\,{_MD} + (1-c_a^2)c_s^2\,{_DM}",
    "Page (1972), as (2.17) of Kimura (1992)",
    ANY,
)
def page(q: Blocks) -> Ratio:
    """(2.17): bilinear between M/M/s, M/D/s, D/M/s and D/D/s, in which nobody waits."""
    a, s = q.ca2, q.cs2
    return linear((a * s, q.mms), (a * (1 - s), q.mds), ((1 - a) * s, q.dms))


@_method(
    "Kimura86",
    rf"W_q \approx (c_a^2+c_s^2){_kimura_sum('1-c_a^2')}",
    "Kimura (1986), as (2.18) of Kimura (1992)",
    ANY,
)
def kimura86(q: Blocks) -> Ratio:
    a, s = q.ca2, q.cs2
    return harmonic(a + s, (2 * (a + s - 1), q.mms), (1 - s, q.mds), (1 - a, q.dms))


@_method(
    "Kimura91",
    _lines(
        r"W_q \approx \begin{cases}"
        rf"k\,(c_a^2+c_s^2){_kimura_sum('k_{01}(1-c_a^2)')} & c_a^2 \le 1 \\[10pt]"
        rf"(c_a^2+c_s^2-1)\,{_MM} + (1-c_s^2)\,{_MD} + {_over('1-c_a^2', 'k_{01}')}\,{_DM}"
        r" & c_a^2 > 1 \end{cases}",
        rf"k = {_K},\quad {_K01}",
    ),
    "Kimura (1991), as (2.19) of Kimura (1992)",
    ANY,
)
def kimura91(q: Blocks) -> Ratio:
    """(2.19): harmonic up to cₐ² = 1 and linear above."""
    a, s = q.ca2, q.cs2

    def dms() -> Ratio:
        return q.dms() * _k(q.rho, 0, 1).inverse()

    if a > 1:
        return linear((a + s - 1, q.mms), (1 - s, q.mds), (1 - a, dms))
    return _k(q.rho, a, s) * harmonic(a + s, (2 * (a + s - 1), q.mms), (1 - s, q.mds), (1 - a, dms))


@_method(
    "Allen–Cunneen",
    rf"W_q \approx \frac{{c_a^2+c_s^2}}{{2}}\,{_MM}",
    "Allen and Cunneen; for one server, (2.10) of Kimura (1992)",
    ANY,
    closed_form=True,
)
def allen_cunneen(q: Blocks) -> Ratio:
    """The heavy-traffic ratio, used at any load."""
    return Ratio.of((q.ca2 + q.cs2) / 2)


@_method(
    "Krämer–Langenbach-Belz",
    rf"W_q \approx \frac{{c_a^2+c_s^2}}{{2}}\,{_MM} \times \begin{{cases}} {_K} & c_a^2 \le 1"
    r" \\[4pt] \exp\left(-\frac{(1-\rho)(c_a^2-1)}{c_a^2+4c_s^2}\right) & c_a^2 > 1"
    r" \end{cases}",
    "Krämer and Langenbach-Belz (1976) for one server; the same factor is used for more",
    ANY,
    closed_form=True,
)
def kraemer_langenbach_belz(q: Blocks) -> Ratio:
    """The heavy-traffic ratio, damped by a factor that is 1 for Poisson arrivals."""
    if q.ca2 <= 1:
        return allen_cunneen(q) * _k(q.rho, q.ca2, q.cs2)
    return allen_cunneen(q) * Ratio.from_log(-(1 - q.rho) * (q.ca2 - 1) / (q.ca2 + 4 * q.cs2))


@_method(
    "Light-traffic linear",
    _lines(
        rf"W_q \approx \frac{{1+c_s^2}}{{2}}\left(\omega\,{_MM} + 2(1-\omega)\,{_MD}\right)",
        r"\omega = \frac{2s}{s-1}\left(1-\frac{(s+1)\mu I}{1+c_s^2}\right),\quad " + _RESIDUAL,
    ),
    "Kimura (1992), (2.1) with (2.13)",
    MGS,
)
def light_traffic_linear(q: Blocks) -> Ratio:
    s = np.maximum(q.servers, 2)
    omega = 2 * s / (s - 1) * (1 - (s + 1) * first_departure(q.service, s) / (1 + q.cs2))
    return Ratio.of((1 + q.cs2) / 2) * linear((omega, q.mms), (2 * (1 - omega), q.mds))


@_method(
    "Light-traffic harmonic",
    _lines(
        r"W_q \approx \frac{1+c_s^2}{2}\left("
        + " + ".join((_over(r"\nu", _MM), _over(r"1-\nu", "2" + _MD)))
        + r"\right)^{-1}",
        r"\nu = \frac{s+1}{s-1}\left(\frac{1+c_s^2}{(s+1)\mu I}-1\right),\quad " + _RESIDUAL,
    ),
    "Kimura (1992), (2.2) with (2.14)",
    MGS,
)
def light_traffic_harmonic(q: Blocks) -> Ratio:
    s = np.maximum(q.servers, 2)
    nu = ((1 + q.cs2) / first_departure(q.service, s) - (s + 1)) / (s - 1)
    return harmonic((1 + q.cs2) / 2, (nu, q.mms), ((1 - nu) / 2, q.mds))


@_method(
    "Sim-Page",
    rf"W_q \approx c_a^2\,{_MM} + (1-c_a^2)\,W_q^{{\text{{Kimura D/M/s}}}}",
    "Kimura (1992), (3.6)",
    GIMS,
    closed_form=True,
)
def sim_page(q: Blocks) -> Ratio:
    """(3.6): Page's formula for GI/M/s, with (3.2) for D/M/s."""
    return linear((q.ca2, q.mms), (1 - q.ca2, lambda: kimura_dms(q)))


@_method(
    "Kimura D/M/s",
    _lines(
        r"W_q \approx \frac{k_{01}}{2}\left(1-\min\{4fg,\ 1-10^{-6}\}\right)" + _MM,
        rf"{_F_AND_G},\quad {_K01}",
    ),
    "Kimura (1992), (3.2)",
    DMS,
    closed_form=True,
)
def kimura_dms(q: Blocks) -> Ratio:
    """(3.2). The cap that keeps it positive is part of the published formula (3.3)."""
    phi = 1 - 4 * np.minimum(mds.cosmetatos_term(q.servers, q.rho), 0.25 * (1 - 1e-6))
    return _k(q.rho, 0, 1) * Ratio.of(phi / 2)


@_method(
    "Kimura GI/D/s",
    _lines(
        r"W_q \approx q\,W_q^{M/D/ms} + (1-q)\,W_q^{M/D/(m+1)s}"
        r"\quad\text{(each by modified Cosmetatos)}",
        r"m = \lfloor 1/c_a^2 \rfloor,\quad q = m\left((m+1)c_a^2-1\right)",
    ),
    "Kimura (1992), (3.19)",
    GIDS,
    closed_form=True,
)
def kimura_gids(q: Blocks) -> Ratio:
    """(3.19): a line between the two nearest Erlang laws, using Eₘ/D/s = M/D/ms."""
    m = math.floor(1 / q.ca2 * (1 + 1e-12))
    weight = min(m * ((m + 1) * q.ca2 - 1), 1.0)

    def erlang_arrivals(stages: int) -> Ratio:
        servers = stages * q.servers
        mms = Ratio.from_log(log_mms_wait(servers, q.rho) - q.log_mms)
        return Ratio.of(mds.kimura_ratio(servers, q.rho)) * mms

    return linear(
        (weight, lambda: erlang_arrivals(m)), (1 - weight, lambda: erlang_arrivals(m + 1))
    )


@_method(
    "Cosmetatos",
    rf"W_q \approx \tfrac12(1+fg)\,{_MM},\quad {_F_AND_G}",
    "Cosmetatos (1975), as in section 3.2 of Kimura (1992)",
    MDS,
    closed_form=True,
)
def cosmetatos(q: Blocks) -> Ratio:
    """(3.12) with h = 1."""
    return Ratio.of(mds.cosmetatos_ratio(q.servers, q.rho))


@_method(
    "Modified Cosmetatos",
    _lines(
        rf"W_q \approx \tfrac12(1+fgh)\,{_MM},\quad {_F_AND_G}",
        r"h = \xi\!\left(\frac{25.6}{(g\,\eta(\beta))^2}\right)"
        r"\eta\!\left(\frac{s-1}{(s+1)f\,\xi(2.2)}\right),\quad \beta = \sqrt{25.6/2.2}",
        r"\xi(x) = \sqrt{1-e^{-2x/(s-1)}},\quad \eta(y) = 1-e^{-y/g}",
    ),
    "Kimura (1991), as (3.11) to (3.18) of Kimura (1992); the name is that of Lee (2024)",
    MDS,
    closed_form=True,
)
def kimura_mds(q: Blocks) -> Ratio:
    return Ratio.of(mds.kimura_ratio(q.servers, q.rho))


@_method(
    "Half of M/M/s",
    rf"W_q \approx \tfrac12\,{_MM}",
    "The Pollaczek–Khinchine ratio for one server, used for any number",
    MDS,
    closed_form=True,
)
def half_mms(q: Blocks) -> Ratio:
    return Ratio.of(0.5)


@_method(
    "Sakasegawa",
    r"W_q \approx \frac{c_a^2+c_s^2}{2}\cdot\frac{\rho^{\sqrt{2(s+1)}-1}}{s\mu(1-\rho)}",
    "Sakasegawa (1977), the formula of most operations management textbooks",
    ANY,
    closed_form=True,
)
def sakasegawa(q: Blocks) -> Ratio:
    """Allen–Cunneen, with a power of ρ in place of Erlang's C formula."""
    log_delay = (np.sqrt(2 * (q.servers + 1)) - 1) * np.log(q.rho)
    log_wait = log_delay - np.log(q.servers * (1 - q.rho))
    return allen_cunneen(q) * Ratio.from_log(log_wait - q.log_mms)


@_method(
    "Kingman",
    r"W_q \approx \frac{c_a^2+c_s^2}{2}\cdot\frac{\rho}{1-\rho}\cdot\frac{1}{s\mu}",
    "Kingman (1961) for one server; Köllerström (1974) proved the heavy-traffic limit for more",
    ANY,
    closed_form=True,
)
def kingman(q: Blocks) -> Ratio:
    """Kingman's heavy-traffic wait for one server that is s times as fast."""
    one_fast = np.log(q.rho / (q.servers * (1 - q.rho)))
    return allen_cunneen(q) * Ratio.from_log(one_fast - q.log_mms)


def _k(rho: Floats, ca2: float, cs2: float) -> Ratio:
    """Krämer and Langenbach-Belz's factor (2.20) for cₐ² ≤ 1."""
    if ca2 + cs2 == 0:
        return Ratio.of(0.0)
    return Ratio.from_log(-2 * (1 - rho) * (1 - ca2) ** 2 / (3 * rho * (ca2 + cs2)))


KINGMAN = REGISTRY["kingman"]
# The methods that pages compare. Kingman's formula is not among them: for one server it is
# Allen–Cunneen, and for more it is meant only for heavy traffic.
METHODS = {key: method for key, method in REGISTRY.items() if method is not KINGMAN}


def applicable(arrival: Distribution, service: Distribution) -> list[Method]:
    """The compared methods whose range holds these laws, the most general first."""
    return [
        method
        for method in METHODS.values()
        if method.scope.holds(arrival, service) and arrival.scv + service.scv < math.inf
    ]
