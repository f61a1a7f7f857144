"""Whether arrivals look steady, Poisson and independent.

A check fails only if the departure is both unlikely by chance and large enough to matter. Each
allows for what the others look for, so a rush is not also reported as burstiness.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from qcore._util.arrays import Floats
from qcore.errors import Message
from qcore.logs.statistics.arrivals import Arrivals

LEVEL = 0.01
FEWEST_GAPS = 30
BLOCK = 15  # consecutive gaps over which the rate is taken to be constant
MOST_BLOCKS = 4000  # spread evenly over the log; more would add no power that matters
# The least departures that matter.
RATE_SPREAD, GINI_SHIFT, EXTRA_TIES, CORRELATION = 0.1, 0.035, 0.03, 0.1


@dataclass(frozen=True)
class Check:
    r"""One check of a log's arrivals: ``steady``, ``poisson`` or ``independent``.

    Attributes
    ----------
    passed
        False only if p < 0.01 and the effect is large enough to matter. None where there are too
        few arrivals to tell.
    p_value
        The chance of so large an effect if the arrivals were as the textbook assumes.
    finding
        The evidence, in a sentence.

    Examples
    --------
    >>> import qcore
    >>> qcore.describe(b"gap\n" + b"5.25\n" * 200).poisson.passed
    False
    """

    passed: bool | None
    p_value: float | None
    finding: str


TOO_FEW = Check(None, None, f"It takes {FEWEST_GAPS} gaps between arrivals to tell.")


def check_arrivals(arrivals: Arrivals) -> tuple[Check, Check, Check]:
    """The checks for a steady rate, for Poisson gaps and for independent gaps."""
    if arrivals.gaps.size < FEWEST_GAPS or not arrivals.gaps.any():
        return TOO_FEW, TOO_FEW, TOO_FEW
    smooth = arrivals.unrounded
    # Where a block lasts for hours, the rate is not constant within it.
    sparse = arrivals.several_days and BLOCK * float(smooth.gaps.mean()) > 7200
    blocks = _blocks(smooth.evened_gaps() if sparse else smooth.gaps)
    tick, used = arrivals.resolution, blocks.any(axis=1)
    if not used.any():
        return _steady(smooth), Check(False, 0.0, "Nearly all arrive together."), TOO_FEW
    recorded, blocks = _blocks(arrivals.gaps)[used], blocks[used]
    return _steady(smooth), _poisson(blocks, recorded, tick), _independent(blocks, tick)


def _blocks(gaps: Floats) -> Floats:
    rows = gaps[: gaps.size // BLOCK * BLOCK].reshape(-1, BLOCK)
    return rows[:: math.ceil(len(rows) / MOST_BLOCKS)]


def _steady(arrivals: Arrivals) -> Check:
    """A dispersion test of counts in open time at several scales, and by hour of the day.

    Counts of a steady renewal process have about SCV times the Poisson variance. The SCV comes
    from successive differences, with Satterthwaite's degrees of freedom, so Pearson's statistic
    is referred to an F law. Bonferroni's rule joins the scales.
    """
    gaps = arrivals.gaps
    steps = np.diff(gaps)
    steps /= math.sqrt(2) * gaps.mean()
    steps *= steps
    noise = max(float(steps.mean()), 1.0)
    freedom = max(float(steps.sum()) ** 2 / max(float(steps @ steps), 1e-300), 4.0)
    elapsed, tables = np.cumsum(gaps), []
    for cells in (3 * 4**power for power in range(8)):
        if cells == 3 or gaps.size >= 25 * cells:
            edges = np.searchsorted(elapsed[:-1], np.linspace(0, elapsed[-1], cells + 1))
            tables.append((np.diff(edges).astype(float), np.ones(cells)))
    if arrivals.several_days:
        daily = arrivals.tally(3600.0 if gaps.size >= 240 else 14_400.0, by_time_of_day=True)
        enough = daily.exposure * gaps.size >= 5 * elapsed[-1]
        if enough.sum() > 1 and daily.counts[enough].any():
            tables.append((daily.counts[enough], daily.exposure[enough]))
    found = []
    for counts, exposure in tables:
        expected, cells = counts.sum() * exposure / exposure.sum(), counts.size - 1
        ratio = float(((counts - expected) ** 2 / expected).sum()) / cells / noise
        p = min(float(special.fdtrc(cells, freedom, ratio)) * len(tables), 1.0)
        spread = math.sqrt(max(ratio - 1, 0) * noise * cells / counts.sum())
        found.append((p < LEVEL and spread > RATE_SPREAD and ratio > 1.3, spread, p))
    failed, spread, p = max(found)
    if failed:
        finding = f"The rate changes beyond chance, typically by {spread:.0%} of its mean."
        return Check(False, p, finding)
    p = min(p for _, _, p in found)
    if noise > 5:
        return Check(None, p, "The bursts are too strong to tell whether the rate changes.")
    return Check(True, p, "The rate varies too little to matter, or no more than by chance.")


def _poisson(blocks: Floats, recorded: Floats, tick: float) -> Check:
    """Gail and Gastwirth's (1978) Gini test within blocks, and a count of tied times.

    For m exponential gaps of any one mean, Gini's index has mean ½ and variance 1/12(m − 1), and
    is nearly normal. With x arrivals a tick, rounding ties a share 1 − (1 − e⁻ˣ)/x of the gaps.
    """
    weights = (2 * np.arange(BLOCK) - (BLOCK - 1)) / (BLOCK - 1)
    totals = blocks.sum(axis=1)
    gini = float((np.sort(blocks, axis=1) @ weights / totals).mean())
    p = min(2 * _two_sided((gini - 0.5) * math.sqrt(12 * (BLOCK - 1) * len(blocks))), 1.0)
    if p < LEVEL and abs(gini - 0.5) > GINI_SHIFT:
        how = "come in bursts" if gini > 0.5 else "are more regular than chance"
        finding = f"They {how}: the gaps’ Gini index is {gini:.2f}, not 0.5."
        return Check(False, p, Message(finding, kind="bursty" if gini > 0.5 else "regular"))
    ties = np.count_nonzero(recorded == 0)
    expected = BLOCK * float((1 - special.exprel(-tick * BLOCK / totals)).sum())
    p_ties = min(2 * float(special.pdtrc(ties - 1, expected)), 1.0) if ties else 1.0
    if p_ties < LEVEL and ties - expected > EXTRA_TIES * blocks.size:
        tied = f"Some arrive in groups: {ties / blocks.size:.1%} share a time with the one before,"
        return Check(False, p_ties, f"{tied} and rounding explains {expected / blocks.size:.1%}.")
    finding = "Over short stretches the gaps are as uneven as chance makes them: their Gini index"
    finding += f" is {gini:.2f}, and chance gives 0.5."
    return Check(True, min(p, p_ties), finding)


def _independent(blocks: Floats, tick: float) -> Check:
    """Serial correlation of the gaps' ranks within blocks (Wald and Wolfowitz, 1943).

    Independent gaps make every order equally likely, whatever their law, which gives the mean
    −1/m and the variance below. Rounding alone makes neighbouring gaps negatively correlated.
    """
    spread = float(blocks.var(axis=1).mean())
    if spread <= 1e-12 * float(blocks.mean()) ** 2:
        return Check(True, 1.0, "The gaps are all alike.")
    m, shuffled = BLOCK, np.random.default_rng(0).random(blocks.shape)
    ranks = np.lexsort((shuffled, blocks), axis=1).argsort(axis=1) - (m - 1) / 2
    serial = (ranks[:, 1:] * ranks[:, :-1]).sum(axis=1) / (m * (m * m - 1) / 12)
    r = float(serial.mean()) + 1 / m
    variance = (m - 2) * (5 * m * m - 2 * m - 9) / (5 * m * m * (m - 1) * (m + 1))
    p = _two_sided(r * math.sqrt(len(blocks) / variance))
    if p < LEVEL and not -CORRELATION - tick**2 / (6 * spread) <= r <= CORRELATION:
        how = "Short gaps follow short ones" if r > 0 else "Short and long gaps alternate"
        return Check(False, p, f"{how}: the rank correlation of neighbours is {_signed(r)}.")
    return Check(True, p, f"One gap says little about the next: rank correlation {_signed(r)}.")


def _two_sided(z: float) -> float:
    return math.erfc(abs(z) / math.sqrt(2))


def _signed(r: float) -> str:
    return f"{r:z.2f}".replace("-", "−")
