"""The offered load of demand that varies: the mean number busy, were there a server for all."""

import numpy as np
from scipy import special

from qcore._util.arrays import Floats
from qcore.distributions import Distribution

# Where a piece of an interval begins and ends: closer together early on, for short services.
_EDGES = np.append(0, 4.0 ** np.arange(-5, 1))


def offered_loads(service: Distribution, interval: float, rates: Floats, means: Floats) -> Floats:
    """Return the mean over each interval of m(t), the mean count of M_t/G/∞ from an empty start.

    Those who arrive in an interval have the shape of ``service``, and that interval's mean. At the
    time t after its start, they add rate × ∫ P(service > u) du over t − interval < u < t (Eick,
    Massey and Whitt, 1993).
    """
    nodes, weights = special.roots_sh_legendre(4)
    widths = np.diff(_EDGES)[:, None]
    nodes, weights = (_EDGES[:-1, None] + widths * nodes).ravel(), (widths * weights).ravel()
    loads = np.zeros(rates.size)
    for mean in np.unique(means[rates > 0]).tolist():
        law = service.with_mean(mean)
        lags = np.arange(rates.size)
        lags = lags[: int((law.excess(lags * interval) > 1e-12 * mean).sum()) + 1]
        remaining = law.excess((lags[:, None] + nodes) * interval) @ weights
        response = np.maximum(-np.diff(remaining, prepend=mean), 0)
        loads += np.convolve(rates * (means == mean), response)[: rates.size]
    return loads
