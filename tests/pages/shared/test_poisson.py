"""The Poisson process: its numbers, and its figures on both of their pages."""

import numpy as np
import pytest

import qcore
from qcore.pages.catalogue import lesson_at
from qcore.pages.shared import poisson


def test_scattered_arrivals_have_exponential_gaps():
    bins = poisson.gap_histogram(poisson.poisson_arrivals(2, 100_000, seed=1), 2)
    exact = (np.exp(-2 * (bins["t"] - 1 / 16)) - np.exp(-2 * (bins["t"] + 1 / 16))) * 8
    assert exact.between(bins["low"], bins["high"]).mean() >= 0.8


@pytest.mark.parametrize(("rate", "slots"), [(0.2, 6), (6, 6), (2, 50)])
def test_slotted_counts_are_what_the_postulates_give_step_by_step(rate, slots):
    counts = poisson.slotted_counts(rate, slots)["slotted"].to_numpy()
    law = np.eye(counts.size)[0]
    for _ in range(slots):
        law = np.r_[0, law[:-1]] * rate / slots + law * (1 - rate / slots)
    assert counts == pytest.approx(law, abs=1e-14)


@pytest.mark.parametrize("rate", [0.2, 2, 6])
def test_halving_the_slots_halves_the_distance_from_poisson(rate):
    coarse, fine = (poisson.slotted_counts(rate, slots) for slots in (200, 400))
    errors = [(frame["slotted"] - frame["poisson"]).abs().max() for frame in (coarse, fine)]
    assert errors[0] / errors[1] == pytest.approx(2, rel=0.02)


@pytest.mark.parametrize("view", ["slots", "poisson", "gaps"])
def test_a_moved_view_is_no_tab_but_draws_what_its_new_place_does(view):
    assert view not in [tab.key for tab in lesson_at("transient").views]
    old = qcore.draw("transient", view=view, rate=3)
    assert old == qcore.draw("foundations", view="poisson", show=view, rate=3, seed=1)
