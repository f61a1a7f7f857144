"""Erlang A with s = a + β√a, beside the limits of Garnett, Mandelbaum and Reiman (2002).

The mean service time is 1.
"""

import math

import numpy as np
import pandas as pd
from scipy import special

from qcore._util.arrays import Floats, floats
from qcore.analysis.sweeps.sweep import sweep
from qcore.distributions import Exponential
from qcore.model.queue import Queue
from qcore.pages.heavy_traffic.study import limiting_delay

BETAS = np.r_[np.linspace(-2, 0, 21), 1e-3, np.linspace(0, 2.5, 26)[1:]]
MEASURES = ("wait_probability", "abandon_probability")


def against_slack(servers: int, patience: float) -> pd.DataFrame:
    """Tabulate each measure and its limit by β. An infinite mean ``patience`` gives Erlang C."""
    beta = BETAS if patience < math.inf else BETAS[BETAS > 0]
    load = ((np.sqrt(beta**2 + 4 * servers) - beta) / 2) ** 2
    law = Exponential(mean=patience) if patience < math.inf else None
    queue = Queue(Exponential(mean=1), Exponential(mean=1), servers, patience=law)
    solved = sweep(queue, arrival_rate=load, measures=MEASURES, methods="exact", progress=False)
    waits, leaves = solved["value"].to_numpy().reshape(-1, 2).T
    limit, scaled = garnett(beta, patience) if law else (limiting_delay(beta), 0 * beta)
    columns = {"waits": waits, "waits_limit": limit}
    columns |= {"leaves": leaves, "leaves_limit": scaled / np.sqrt(load)}
    return pd.DataFrame(columns, pd.Index(beta, name="beta"))


def garnett(beta: Floats, patience: float) -> tuple[Floats, Floats]:
    """Return the limits of the chance of waiting, and of √a times the chance of abandoning."""
    root = math.sqrt(patience)
    waits = 1 / (1 + _hazard(beta * root) / (root * _hazard(-beta)))
    return waits, waits * (_hazard(beta * root) / root - beta)


def _hazard(x: Floats) -> Floats:
    """Return the standard normal hazard rate, φ(x)/(1 − Φ(x))."""
    return floats(math.sqrt(2 / math.pi) / special.erfcx(x / math.sqrt(2)))
