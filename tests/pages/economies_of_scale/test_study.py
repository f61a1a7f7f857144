import numpy as np
import pandas as pd
import pytest
from scipy import stats

from qcore.pages.economies_of_scale import study


def test_tables_of_lee_2024(reference):
    expected = pd.read_csv(reference / "lee2024_mean_in_system.csv")
    ours = pd.concat(study.paper_table(table) for table in ("3-2", "3-3"))
    columns = {"assumed_mean": "recomputed", "alpha": "true_alpha", "mean": "true_mean"}
    for column, theirs in columns.items():
        np.testing.assert_allclose(ours[column], expected[theirs], rtol=1e-7)


@pytest.mark.parametrize(("n", "rho"), [(1, 0.5), (7, 0.9), (300, 0.97)])
def test_mean_and_sigma_match_the_state_distribution(n, rho):
    q = np.arange(n + 3000)
    p = stats.poisson.pmf(np.minimum(q, n), n * rho) * rho ** np.maximum(q - n, 0)
    p /= p.sum()
    row = study.mms(n, rho).iloc[0]
    assert row["mean"] == pytest.approx(p @ q)
    assert row["sigma"] ** 2 == pytest.approx(p @ q**2 - (p @ q) ** 2)
