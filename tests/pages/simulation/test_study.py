import numpy as np
import pytest

from qcore.pages.simulation import study, study_animation
from qcore.pages.simulation.lesson import LESSON


@pytest.mark.parametrize(
    "queue",
    [study.shop(45, 18, 3), study.shop(120, 10, 2), study.shop(90, 18, 2, places=3, patience=2)],
)
def test_the_animation_accounts_for_every_customer(queue):
    rows = study_animation.customers(queue, 60, seed=3)
    path = study_animation.count_path(rows)
    assert len(rows) == 60 and path["n"].iloc[-1] == 0
    for moment in study_animation.moments(rows, queue.servers):
        assert moment.in_system == path["n"][path["t"] <= moment.t].iloc[-1]
        _, _, desks = moment.groups["serving"]
        assert len(set(desks)) == len(desks) == min(moment.in_system, queue.servers)


def test_short_runs_scatter_around_the_printed_ones():
    table = LESSON.run(view="short")[1].frame
    assert table["Steady state, exact"].iloc[0] == pytest.approx(4.68165, abs=1e-5)
    low, high = table["95% of runs"].str.split(" to ", expand=True).astype(float).T.to_numpy()
    assert ((low < table["Printed run"]) & (table["Printed run"] < high)).all()


def test_disciplines_share_a_mean_and_differ_in_the_tail():
    runs = study.disciplines(study.shop(45, 18, 3), 300_000, 1, lambda share: None)
    means = [run.mean_wait.value for run in runs.values()]
    assert np.ptp(means) < 0.05 * means[0]
    tails = [runs[order].wait_quantile(0.99).value for order in ("FIFO", "SIRO", "LIFO")]
    assert tails == sorted(tails) and tails[-1] > 2 * tails[0]


def test_the_wait_peaks_after_the_rush():
    rates = study.rush_rates(30, 66, 90)
    frame = study.rush_hour(study.shop(30, 18, 3), rates, 200, 1, lambda share: None)
    assert frame["mean_wait"].idxmax() > rates.argmax() + 1
    assert frame["formula"].isna().tolist() == (rates >= 54 / 60).tolist()
