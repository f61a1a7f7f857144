"""The formulas, each as a ratio to the M/M/s wait. Numbers refer to Kimura (1992)."""

import math

import numpy as np

from qcore._util.arrays import Floats
from qcore.approx import mds
from qcore.approx.base_queues import Blocks
from qcore.approx.ratio import Ratio, harmonic, linear
from qcore.exact.markov.erlang import log_mms_wait


def half_mms(q: Blocks) -> Ratio:
    """The single-server ratio, used for any number of servers."""
    return Ratio.of(0.5)


def cosmetatos(q: Blocks) -> Ratio:
    """(3.12) with h = 1."""
    return Ratio.of(mds.cosmetatos_ratio(q.servers, q.rho))


def kimura_mds(q: Blocks) -> Ratio:
    """(3.11)."""
    return Ratio.of(mds.kimura_ratio(q.servers, q.rho))


def allen_cunneen(q: Blocks) -> Ratio:
    """The heavy-traffic ratio, used at any load."""
    return Ratio.of((q.ca2 + q.cs2) / 2)


def kingman(q: Blocks) -> Ratio:
    """Kingman's heavy-traffic wait for one server that is s times as fast."""
    one_fast = np.log(q.rho / (q.servers * (1 - q.rho)))
    return allen_cunneen(q) * Ratio.from_log(one_fast - q.log_mms)


def kraemer_langenbach_belz(q: Blocks) -> Ratio:
    """The heavy-traffic ratio, damped by a factor that is 1 for Poisson arrivals."""
    if q.ca2 <= 1:
        return allen_cunneen(q) * _k(q.rho, q.ca2, q.cs2)
    return allen_cunneen(q) * Ratio.from_log(-(1 - q.rho) * (q.ca2 - 1) / (q.ca2 + 4 * q.cs2))


def page(q: Blocks) -> Ratio:
    """(2.17): bilinear between M/M/s, M/D/s, D/M/s and D/D/s, in which nobody waits."""
    a, s = q.ca2, q.cs2
    return linear((a * s, q.mms), (a * (1 - s), q.mds), ((1 - a) * s, q.dms))


def kimura86(q: Blocks) -> Ratio:
    """(2.18)."""
    a, s = q.ca2, q.cs2
    return harmonic(a + s, (2 * (a + s - 1), q.mms), (1 - s, q.mds), (1 - a, q.dms))


def kimura91(q: Blocks) -> Ratio:
    """(2.19): harmonic up to cₐ² = 1 and linear above."""
    a, s = q.ca2, q.cs2

    def dms() -> Ratio:
        return q.dms() * _k(q.rho, 0, 1).inverse()

    if a > 1:
        return linear((a + s - 1, q.mms), (1 - s, q.mds), (1 - a, dms))
    return _k(q.rho, a, s) * harmonic(a + s, (2 * (a + s - 1), q.mms), (1 - s, q.mds), (1 - a, dms))


def new_i(q: Blocks) -> Ratio:
    """(2.11): the straight line in cₛ² through GI/D/s and GI/M/s."""
    return linear((q.cs2, q.gims), (1 - q.cs2, q.gids))


def new_ii(q: Blocks) -> Ratio:
    """(2.12): a weighted harmonic mean of the same two queues."""
    a, s = q.ca2, q.cs2
    return harmonic(a + s, ((a + 1) * s, q.gims), (a * (1 - s), q.gids))


def recommended(q: Blocks) -> Ratio:
    """(1.1). A law fitted to cₐ² = 2 may report 2 less a rounding error, and counts as 2."""
    return new_ii(q) if 1 <= round(q.ca2, 12) < 2 else new_i(q)


def kimura_dms(q: Blocks) -> Ratio:
    """(3.2). The cap that keeps it positive is part of the published formula (3.3)."""
    phi = 1 - 4 * np.minimum(mds.cosmetatos_term(q.servers, q.rho), 0.25 * (1 - 1e-6))
    return _k(q.rho, 0, 1) * Ratio.of(phi / 2)


def sim_page(q: Blocks) -> Ratio:
    """(3.6): Page's formula for GI/M/s, with (3.2) for D/M/s."""
    return linear((q.ca2, q.mms), (1 - q.ca2, lambda: kimura_dms(q)))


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


def sim_i(q: Blocks) -> Ratio:
    """New-I with (3.6) and (3.19) in place of its two exact blocks."""
    return linear((q.cs2, lambda: sim_page(q)), (1 - q.cs2, lambda: kimura_gids(q)))


def _k(rho: Floats, ca2: float, cs2: float) -> Ratio:
    """Krämer and Langenbach-Belz's factor (2.20) for cₐ² ≤ 1."""
    if ca2 + cs2 == 0:
        return Ratio.of(0.0)
    return Ratio.from_log(-2 * (1 - rho) * (1 - ca2) ** 2 / (3 * rho * (ca2 + cs2)))
