import numpy as np
import pandas as pd
import pytest
from scipy import stats

import qcore
from qcore.studies import economies, heavy_traffic


def test_tables_of_lee_2024(reference):
    expected = pd.read_csv(reference / "lee2024_mean_in_system.csv")
    ours = pd.concat(economies.paper_table(table) for table in ("3-2", "3-3"))
    columns = {"assumed_mean": "recomputed", "alpha": "true_alpha", "mean": "true_mean"}
    for column, theirs in columns.items():
        np.testing.assert_allclose(ours[column], expected[theirs], rtol=1e-7)


@pytest.mark.parametrize(("n", "rho"), [(1, 0.5), (7, 0.9), (300, 0.97)])
def test_mean_and_sigma_match_the_state_distribution(n, rho):
    q = np.arange(n + 3000)
    p = stats.poisson.pmf(np.minimum(q, n), n * rho) * rho ** np.maximum(q - n, 0)
    p /= p.sum()
    row = economies.mms(n, rho).iloc[0]
    assert row["mean"] == pytest.approx(p @ q)
    assert row["sigma"] ** 2 == pytest.approx(p @ q**2 - (p @ q) ** 2)


@pytest.mark.parametrize("k", [0.1, 1, 3])
def test_exact_values_converge_to_the_halfin_whitt_limit(k):
    limit = 1 / (1 + k * stats.norm.cdf(k) / stats.norm.pdf(k))
    assert heavy_traffic.limiting_delay(k) == pytest.approx(limit)
    assert heavy_traffic.growth(10**8, k)["alpha"].iloc[-1] == pytest.approx(limit, rel=2e-3)
    exact, law = heavy_traffic.scaled_count(10**8, k), heavy_traffic.scaled_limit(k)
    assert exact["cdf_gap"].abs().max() < 1e-4
    drawn = np.interp(exact["x"], law["x"], law["density"])
    assert drawn == pytest.approx(exact["density"], abs=2e-3)


def test_too_few_servers_for_k_are_refused():
    assert heavy_traffic.growth(100, 5)["n"].iloc[0] == 26
    with pytest.raises(qcore.QueueError, match="at least 26 servers"):
        heavy_traffic.growth(25, 5)


@pytest.mark.parametrize("target", [0.01, 0.2, 0.9])
def test_exact_staffing_is_the_fewest_that_meet_the_target(target):
    frame = heavy_traffic.staffing(10_000, target)
    assert (qcore.erlang_c(frame["exact"], frame["load"]) <= target).all()
    spare = frame[frame["exact"] - 1 > frame["load"]]
    assert (qcore.erlang_c(spare["exact"] - 1, spare["load"]) > target).all()
