import mpmath
import numpy as np
import pytest

import qcore
from qcore.exact.markov.erlang import log_erlang_b


@pytest.mark.parametrize("servers", [1, 7, 29, 30, 400, 20_000])
@pytest.mark.parametrize("rho", [1e-3, 0.4, 0.9, 1.0, 1.08, 3, 100])
def test_erlang_b_matches_the_recursion_in_high_precision(servers, rho):
    with mpmath.workdps(30):
        inverse, load = mpmath.mpf(1), mpmath.mpf(servers * rho)
        for k in range(1, servers + 1):
            inverse = 1 + inverse * k / load
        expected = -float(mpmath.log(inverse))
    assert log_erlang_b(servers, servers * rho) == pytest.approx(expected, rel=1e-11)


def test_formulas_broadcast():
    delay = qcore.erlang_c(np.array([[1], [2]]), [0.0, 0.5])
    assert delay == pytest.approx(np.array([[0, 0.5], [0, 0.1]]))
    assert qcore.erlang_b(0, 2.0) == pytest.approx(1)


def test_refusals():
    with pytest.raises(qcore.QueueError, match="at least 4 servers"):
        qcore.erlang_c(3, 3.0)
    with pytest.raises(qcore.QueueError, match="whole"):
        qcore.erlang_b([2, 2.5], 1.0)
