import numpy as np
import pytest
from scipy import stats

import qcore
from qcore.pages.heavy_traffic import study


@pytest.mark.parametrize("beta", [0.1, 1, 3])
def test_exact_values_converge_to_the_halfin_whitt_limit(beta):
    limit = 1 / (1 + beta * stats.norm.cdf(beta) / stats.norm.pdf(beta))
    assert study.limiting_delay(beta) == pytest.approx(limit)
    assert study.growth(10**8, beta)["alpha"].iloc[-1] == pytest.approx(limit, rel=2e-3)
    exact, law = study.scaled_count(10**8, beta), study.scaled_limit(beta)
    assert exact["cdf_gap"].abs().max() < 1e-4
    drawn = np.interp(exact["x"], law["x"], law["density"])
    assert drawn == pytest.approx(exact["density"], abs=2e-3)


def test_too_few_servers_for_k_are_refused():
    assert study.growth(100, 5)["s"].iloc[0] == 26
    with pytest.raises(qcore.QueueError, match="at least 26 servers"):
        study.growth(25, 5)


@pytest.mark.parametrize("target", [0.01, 0.2, 0.9])
def test_exact_staffing_is_the_fewest_that_meet_the_target(target):
    frame = study.staffing(10_000, target)
    assert (qcore.erlang_c(frame["exact"], frame["load"]) <= target).all()
    spare = frame[frame["exact"] - 1 > frame["load"]]
    assert (qcore.erlang_c(spare["exact"] - 1, spare["load"]) > target).all()


def test_the_numbers_quoted_on_the_page():
    assert study.limiting_delay([0.5, 1, 2]) == pytest.approx([0.50, 0.22, 0.027], rel=0.02)
    small, large = (study.growth(servers, 1).iloc[-1] for servers in (100, 10_000))
    assert round(small["alpha"], 2) == round(large["alpha"], 2) == 0.22
    assert round(large["wait"] / small["wait"], 2) == 0.1
