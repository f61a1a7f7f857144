import numpy as np
import pandas as pd
import pytest
from scipy import stats

from qcore.pages.economies_of_scale import study
from qcore.pages.economies_of_scale.lesson import LESSON


def test_tables_of_lee_2024(reference):
    expected = pd.read_csv(reference / "lee2024_mean_in_system.csv")
    ours = pd.concat(study.paper_table(table) for table in ("3-2", "3-3"))
    columns = {"assumed_mean": "recomputed", "alpha": "true_alpha", "mean": "true_mean"}
    for column, theirs in columns.items():
        np.testing.assert_allclose(ours[column], expected[theirs], rtol=1e-7)


@pytest.mark.parametrize(("s", "rho"), [(1, 0.5), (7, 0.9), (300, 0.97)])
def test_mean_and_sigma_match_the_state_distribution(s, rho):
    n = np.arange(s + 3000)
    p = stats.poisson.pmf(np.minimum(n, s), s * rho) * rho ** np.maximum(n - s, 0)
    p /= p.sum()
    row = study.mms(s, rho).iloc[0]
    assert row["mean"] == pytest.approx(p @ n)
    assert row["sigma"] ** 2 == pytest.approx(p @ n**2 - (p @ n) ** 2)


def test_the_chances_of_waiting_quoted_on_the_page():
    assert list(study.mms([10, 100], 0.9)["alpha"].round(2)) == [0.67, 0.22]
    assert study.mms(500, 0.9)["alpha"].iloc[0].round(3) == 0.012


def test_only_a_released_link_to_waiting_asks_for_log_axes():
    assert LESSON.read({})[0]["yscale"] == "auto"
    assert LESSON.read({"view": "waiting"})[0]["yscale"] == "log"
