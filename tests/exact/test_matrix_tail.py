"""The distribution of the wait with many phases, against independent methods."""

import numpy as np
import pytest
from scipy import signal, stats

import qcore
from qcore.exact.phph import matrix_tail
from qcore.exact.phph.solver import phph_details


def model(notation, rate, **extras):
    return qcore.Queue.from_kendall(notation, arrival_rate=rate, mean_service=1, **extras)


def tail_by_stages(stages, rho, t):
    """In M/Eₖ/1 an arrival waits for N stages, and P(N > n) obeys a renewal equation."""
    n = np.arange(int(1.1 * stages * t) + 500)
    forcing = rho * np.maximum(1 - n / stages, 0)
    more = signal.lfilter([1], np.append(1, np.full(stages, -rho / stages)), forcing)
    return stats.poisson.pmf(n, stages * t) @ more


@pytest.mark.parametrize(("stages", "rho"), [(1000, 0.9), (300, 0.99), (300, 0.02), (20, 0.9)])
def test_erlang_service_agrees_with_counting_stages(stages, rho, monkeypatch):
    if stages >= 300:  # a dense exponential and its powers are what made this slow
        monkeypatch.delattr(matrix_tail, "expm")
    result = qcore.solve(model(f"M/E{stages}/1", rho))
    assert tail_by_stages(stages, rho, result.wait_quantile(0.99)) == pytest.approx(0.01, rel=1e-8)
    times = [0, 1e-4, 0.5, 1, 1.7, 6, 15, 40]
    tails = [tail_by_stages(stages, rho, t) for t in times]
    assert 1 - result.wait_cdf(times) == pytest.approx(tails, rel=1e-8, abs=1e-15)
    assert result.wait_cdf(1e300) == 1


@pytest.mark.parametrize(
    "queue",
    [
        model("M/E300/1", 0.9999),
        model("E3/E250/1", 0.3),
        model("M/E25/2", 1.8),
        model("H2/E4/10", 8, interarrival_scv=5),
        model("E2/E4/10", 0.5),
    ],
    ids=str,
)
def test_the_series_agrees_with_squaring(queue):
    tail = phph_details(queue)._tail
    assert tail._series is not None
    mean = (tail.start @ tail.areas) / (tail.start @ tail.weights)
    t = mean * np.array([0, 1e-4, 0.1, 1, 3, 10, 20])
    expected = tail._by_squaring(t * tail._rate)
    assert tail(t) == pytest.approx(expected, rel=1e-7, abs=1e-18 * expected[0])
