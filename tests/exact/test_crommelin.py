import numpy as np
import pytest
from scipy import special, stats

import qcore
from qcore.exact.constant.crommelin import log_terms


def exact(servers, rho):
    arrivals = qcore.Exponential(mean=1 / (servers * rho))
    return qcore.solve(qcore.Queue(arrivals, qcore.Deterministic(mean=1), servers))


@pytest.mark.parametrize(("servers", "rho"), [(1, 0.5), (3, 0.2), (10, 0.8)])
def test_the_series_as_the_page_states_it_is_the_exact_wait(servers, rho):
    terms = []
    for j in range(1, 200):
        mean, n = j * servers * rho, j * servers + np.arange(1, 600)
        terms.append((stats.poisson.pmf(n - 1, mean) - stats.poisson.pmf(n, mean) / rho).sum())
    assert sum(terms) == pytest.approx(exact(servers, rho).mean_wait, rel=1e-10)
    np.testing.assert_allclose(np.exp(log_terms(servers, rho, 199)), terms, rtol=1e-8)


@pytest.mark.parametrize(
    ("servers", "rho", "terms"),
    [(1, 0.05, 30), (1, 0.9, 6000), (20, 0.3, 10), (500, 0.99, 1500), (5000, 0.05, 2)],
)
def test_the_sum_is_the_exact_wait_even_where_that_underflows(servers, rho, terms):
    total = special.logsumexp(log_terms(servers, rho, terms))
    assert total == pytest.approx(exact(servers, rho).log_mean_wait, abs=1e-10)
