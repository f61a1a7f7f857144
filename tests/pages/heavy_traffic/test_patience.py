import math

import numpy as np
import pytest
from scipy import special, stats

from qcore.pages.heavy_traffic.study import limiting_delay
from qcore.pages.heavy_traffic.study_patience import BETAS, against_slack, garnett


def test_patience_as_long_as_a_service_makes_the_count_poisson():
    frame = against_slack(20, 1.0)
    load = ((np.sqrt(BETAS**2 + 80) - BETAS) / 2) ** 2
    assert load + BETAS * np.sqrt(load) == pytest.approx(20)
    assert frame["waits"].to_numpy() == pytest.approx(stats.poisson.sf(19, load))
    assert frame["waits_limit"].to_numpy() == pytest.approx(special.ndtr(-BETAS))


@pytest.mark.parametrize("patience", [0.1, 1, 10, math.inf])
def test_the_exact_curves_meet_their_limits_like_one_over_the_root_of_s(patience):
    small, large = against_slack(100, patience), against_slack(10_000, patience)
    gaps = [(frame["waits"] - frame["waits_limit"]).abs().max() for frame in (small, large)]
    assert gaps[1] == pytest.approx(gaps[0] / 10, rel=0.15)
    assert large["leaves"].to_numpy() == pytest.approx(large["leaves_limit"], rel=0.15)


def test_endless_patience_gives_the_halfin_whitt_function():
    beta = np.array([0.5, 1, 2])
    assert garnett(beta, 1e8)[0] == pytest.approx(limiting_delay(beta), rel=1e-6)
