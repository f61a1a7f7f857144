import itertools

import numpy as np
import pandas as pd
import pytest

from qcore import InvalidInputError
from qcore.charts.blocks import Button
from qcore.pages.overshoot.lesson import LESSON
from qcore.pages.overshoot.study import laws as study, paper
from qcore.pages.overshoot.study.fit import compare, error_map
from qcore.pages.overshoot.study.path import crossing_path
from qcore.workload_overshoot import fitting, overshoot


def test_simulated_tables_stand_beside_the_reference_values(reference):
    expected = pd.read_csv(reference / "lee_bae2015_overshoot.csv")
    for number, ours, theirs, tolerance in (
        ("3.1", "printed", "printed_cv", 0),
        ("3.1", "computed", "exact_cv", 1e-6),
        ("4.3", "printed", "printed_gap_lee_bae", 0),
        ("4.3", "computed", "gap_lee_bae", 1e-4),
        ("4.3", "zero_weight", "gap_lee_bae_zero_weight", 1e-4),
        ("4.4", "printed", "printed_gap_bae", 0),
        ("4.4", "computed", "gap_bae", 1e-4),
    ):
        both = paper.table(number).merge(expected.astype({"K": float}), on=["n", "rho", "K"])
        assert len(both) == (36 if number == "3.1" else 108)
        close = pytest.approx(both[theirs].to_numpy(), rel=tolerance, abs=tolerance)
        assert both[ours].to_numpy() == close


def test_tables_of_constants(reference):
    expected = pd.read_csv(reference / "lee_bae2015_constants.csv")
    ours = pd.concat([paper.table("4.1"), paper.table("4.2")])
    both = ours.rename(columns={"quantity": "constant"}).merge(
        expected, on=["n", "rho", "constant", "printed"]
    )
    assert len(both) == 135
    assert both["computed"].to_numpy() == pytest.approx(both["recomputed"].to_numpy(), abs=1e-6)


@pytest.mark.parametrize("stages", [2, 7])
def test_sweeps_agree_with_the_public_function(stages):
    means, cvs = study.moments(stages, 0.35)
    threshold = study.THRESHOLDS[30]
    for method in means:
        one = overshoot(study.erlang_queue(stages, 0.35), threshold, method)
        swept = means[method].iloc[30], cvs[method].iloc[30]
        assert swept == pytest.approx((one.mean, one.cv))
    gaps = study.gaps_by_load(stages, threshold).loc[0.35].to_dict()
    assert gaps == pytest.approx(study.compare(stages, 0.35, threshold).gaps)


@pytest.mark.parametrize(("stages", "load"), [(2, 0.1), (3, 0.5), (5, 0.9), (20, 0.05)])
def test_best_fit_matches_a_general_optimiser(stages, load):
    from scipy.optimize import least_squares

    fit, k = compare(stages, load, 1, 1), study.THRESHOLDS
    ideal = fit.weights["exact"].to_numpy()

    def residuals(x):
        return (np.exp(-x[0] * k - x[1] * k**2) - ideal) * np.sqrt(np.gradient(k))

    best = least_squares(residuals, [1, 1], bounds=(0, np.inf), ftol=1e-14, gtol=1e-14).x
    assert fit.pairs["best_fit"] == pytest.approx(best, abs=1e-3)
    assert fit.excess["lee_bae"] > 1 == fit.excess["best_fit"]
    assert error_map(stages, load).to_numpy()[20:].min() >= 1 - 1e-9  # wherever b ≥ 0
    fitted = overshoot(study.erlang_queue(stages, load), 1, "lee_bae", weight="fit")
    assert fitted.weight == fit.pairs["best_fit"]


def test_the_error_of_a_weight_is_that_of_the_library_with_the_same_weight():
    queue, y = study.erlang_queue(4, 0.6), study.GAP_GRID
    fit, squares = compare(4, 0.6, 1.2, 0.7), []
    for k in study.THRESHOLDS:
        mine = overshoot(queue, k, "lee_bae", weight=(1.2, 0.7))
        miss = mine.cdf(y) - overshoot(queue, k).cdf(y)
        assert np.abs(miss).max() == pytest.approx(fit.gaps.loc[k, "yours"], abs=1e-9)
        squares.append(miss**2 @ np.gradient(y))
    error = fitting.least_squares(4, 0.6).error(np.array([1.2, 0.7]))
    assert np.sqrt(squares @ np.gradient(study.THRESHOLDS)) == pytest.approx(error)
    assert mine.weight == (1.2, 0.7) and overshoot(queue, 1).weight is None


@pytest.mark.parametrize("weight", ["best", (1,), (1, 2, 3), (1, np.nan), (np.inf, 0), 2, "ab"])
def test_a_bad_weight_is_refused(weight):
    with pytest.raises(InvalidInputError, match="weight"):
        overshoot(study.erlang_queue(3, 0.5), 1, "lee_bae", weight=weight)


def test_the_buttons_move_the_sliders_to_their_points():
    buttons = {b.key: b.settings for b in LESSON.run(view="fit") if isinstance(b, Button)}
    assert "the same as the best fit" in LESSON.run(view="fit", **buttons["best_fit"])[2].point
    published = overshoot(study.erlang_queue(5, 0.5), 1, "lee_bae").weight
    assert tuple(buttons["lee_bae"].values()) == pytest.approx(published, abs=1e-4)


def test_paths_of_a_rare_crossing_follow_the_exact_stage_law():
    rng, size = np.random.default_rng(3), 1500
    paths = [crossing_path(3, 0.1, 8, rng) for _ in range(size)]
    shares = np.bincount([path.stage for path in paths], minlength=4)[1:] / size
    exact = study.stage_probabilities(3, 0.1, 8)["exact"].to_numpy()
    assert shares == pytest.approx(exact, abs=0.04)
    corners = paths[0].corners
    assert corners.loc[corners["time"] < paths[0].time, "workload"].between(0, 8).all()


def test_the_preset_for_figure_3_2_crosses_in_the_first_stage():
    preset = next(preset for preset in LESSON.presets if "3.2" in preset.label)
    assert "stage 1 of 5" in LESSON.run(view=preset.view, **preset.settings)[0].point


def test_a_broken_weight_is_named_and_not_drawn():
    (chart,) = LESSON.run(n=2, rho=0.1, k=7)
    assert "3.65×10³³" in chart.notes[0]
    assert all(np.abs(series.y).max() <= 1 for panel in chart.panels for series in panel.series)


@pytest.mark.parametrize("service", study.SERVICE_LAWS)
def test_every_service_law_at_the_ends_of_the_sliders(service):
    for cs2, rho, k in itertools.product((0.1, 10), (0.05, 0.95), (0, 10)):
        (chart,) = LESSON.run(view="service", service=service, cs2=cs2, rho=rho, k=k)
        cdf = chart.panels[0].series[0].y
        assert (np.diff(cdf) > -1e-8).all()
        assert 0.9 < cdf[-1] <= 1


def test_only_the_bare_address_opens_on_the_path():
    assert LESSON.read({})[0]["view"] == LESSON.views[0].key == "path"
    assert LESSON.read({"rho": "0.6"})[0]["view"] == "law"


def test_a_link_to_the_tables_still_shows_its_table():
    values, notices = LESSON.read({"view": "tables", "table": "4.2", "table_n": "3"})
    (table,) = LESSON.blocks(values)
    assert not notices and table.title.startswith("Table 4.2") and "3 stages" in table.subtitle


@pytest.mark.parametrize("stages", [1, 2, 5])
def test_the_drawn_theorems_touch_the_exact_mean(stages):
    start = study.mean_from_theorems(stages)
    exact = overshoot(study.erlang_queue(stages, 0.5), start.index[1]).mean
    assert start.iloc[1] == pytest.approx(exact, abs=2e-4)
