"""The textbook closed forms for M/M/s/K, term by term, for working by hand."""

import decimal
import math
from dataclasses import dataclass

import numpy as np

from qcore._util.arrays import Floats
from qcore.exact.markov.birth_death import log_total
from qcore.exact.markov.family import is_markov
from qcore.model.queue import Queue
from qcore.pages.calculator.study.chain import log_weights

# Near ρ = 1 the formulas lose most of their digits, and above it ρ to a power can overflow.
_WIDE = decimal.Context(prec=60, Emax=decimal.MAX_EMAX, Emin=decimal.MIN_EMIN)


@dataclass(frozen=True)
class ClosedForm:
    """With m = K − s waiting places. Values are logarithms, since aˢ/s! can overflow."""

    places: int
    full_load: bool  # ρ = 1, where the usual formulas are 0/0
    log_terms: Floats  # of 1/p₀: aⁿ/n! for n < s, then all the states with every server busy
    log_empty: float  # p₀
    log_all_busy: float  # pₛ
    log_full: float  # the probability of state K
    log_queue_length: float


def applies(queue: Queue) -> bool:
    """Return whether this is M/M/s/K with at least one waiting place."""
    simple = is_markov(queue) and queue.patience is None and queue.population is None
    return simple and queue.capacity is not None and queue.capacity > queue.servers


def closed_form(queue: Queue) -> ClosedForm:
    assert queue.capacity is not None
    m, full_load = int(queue.capacity - queue.servers), abs(queue.load - 1) < 1e-12
    with decimal.localcontext(_WIDE):
        rho = decimal.Decimal(queue.load)
        if full_load:
            log_states, log_line = math.log(m + 1), math.log(m * (m + 1) / 2)
        else:
            log_states = float(((1 - rho ** (m + 1)) / (1 - rho)).ln())
            log_line = float((rho * (1 - (m * (1 - rho) + 1) * rho**m) / (1 - rho) ** 2).ln())
    weights = log_weights(queue, int(queue.servers))
    terms = np.append(weights[:-1], weights[-1] + log_states)
    log_empty = -log_total(terms)
    log_all_busy = float(weights[-1]) + log_empty
    log_full = log_all_busy + m * math.log(queue.load)
    return ClosedForm(
        m, full_load, terms, log_empty, log_all_busy, log_full, log_all_busy + log_line
    )
