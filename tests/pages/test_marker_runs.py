"""The runs behind the pages' simulated markers."""

import numpy as np

from qcore import Exponential, Queue
from qcore.pages.shared.marker_runs import estimates


def markers(loads, customers=20_000):
    queues = [load and Queue(Exponential(mean=1 / load), Exponential(mean=1)) for load in loads]
    return estimates(queues, ["mean_wait", "utilization"], customers, 1, lambda share: None)


def test_neighbouring_markers_err_independently():
    loads = np.linspace(0.5, 0.501, 20)
    (value, low, high), (busy, _, _) = markers(loads.tolist())
    exact = loads / (1 - loads)
    assert 4 <= (value > exact).sum() <= 16
    assert ((low < exact) & (exact < high)).sum() >= 16
    np.testing.assert_allclose(busy, loads, atol=0.03)


def test_a_run_that_cannot_be_trusted_has_no_marker():
    gaps = np.isnan(markers([0.5, 0.999, 1.2, None]))
    assert (gaps == [False, True, True, True]).all()
