"""The GI/G/s study: its numbers, its budget, and the sentences under its figures."""

import itertools

import numpy as np
import pandas as pd
import pytest

import qcore
from qcore.analysis.solve import solve
from qcore.approx import approximate
from qcore.approx.registry import METHODS
from qcore.errors import InvalidInputError
from qcore.pages.gigs_interpolation.lesson import LESSON
from qcore.pages.gigs_interpolation.study import interpolations as gigs, tables
from qcore.pages.gigs_interpolation.study.exact import Point, affordable, work


def queue(point):
    arrival = qcore.two_moment(1 / (point.servers * point.rho), point.ca2)
    return qcore.Queue(arrival, qcore.two_moment(1, point.cs2), point.servers)


def test_the_tables_match_the_reference(reference):
    want = pd.read_csv(reference / "kimura1992_mean_queue_length.csv", dtype={"printed": str})
    got = pd.concat(map(tables.paper_table, tables.TABLES))
    np.testing.assert_allclose(got["computed"], want["recomputed"], rtol=1e-5, atol=1e-9)
    assert got["printed"].tolist() == want["printed"].tolist()
    assert got["agrees"].tolist() == want["agrees"].tolist()
    with pytest.raises(InvalidInputError):
        LESSON.run(view="tables", table="5")


def test_a_shown_table_puts_each_cell_in_its_place():
    (table,) = LESSON.run(view="tables", table="4")
    row = table.frame.set_index(["ρ", "Method"]).loc["0.3", "New-II"]
    assert row["cₐ² = 1.5, s = 2"] == "0.188 (≠ 0.20)"
    assert row["cₐ² = 2, s = 5"] == "0.029 (0.03)"
    assert row["cₐ² = 2, s = 10"] == ""


@pytest.mark.parametrize("point", [Point(3, 0.8, 0.65, 1.7), Point(6, 0.55, 1, 0)])
def test_the_ranking_is_the_librarys_own_answer(point):
    exact, *methods = pd.DataFrame(gigs.ranked(gigs.compare(point))).itertuples()
    assert exact.queue_length == pytest.approx(solve(queue(point)).mean_queue_length)
    for row in methods:
        value = approximate(queue(point), row.key).mean_queue_length
        assert row.error == pytest.approx(value / exact.queue_length - 1, abs=1e-8)
    assert (np.diff([abs(row.error) for row in methods]) > -1e-8).all()


@pytest.mark.parametrize("against", gigs.GRIDS)
def test_a_sweep_passes_through_the_sliders_point(against):
    point = Point(4, 0.63, 1.35, 2.2)
    frame = pd.DataFrame(gigs.sweep_rows(point, against))
    here = frame[frame["point"] == point].set_index("key")["queue_length"]
    want = pd.DataFrame(gigs.compare(point)).set_index("key")["queue_length"].drop("recommended")
    pd.testing.assert_series_equal(here.sort_index(), want.sort_index())


def test_out_of_reach_still_draws_the_approximations():
    (chart,) = LESSON.run(s=100, ca2=0.1, cs2=0.05, against="rho")
    curves = {series.name: series.y for series in chart.panels[0].series}
    assert np.isnan(curves["Exact"]).all()
    assert np.isfinite(curves["New-I"]).all()
    assert "out of reach" in chart.point
    assert "New-I" in chart.panels[1].title


def test_the_budget_is_kept():
    points = [Point(s, 0.7, 0.25, 0.35) for s in range(1, 101)]
    chosen = affordable(points, 0.5)
    assert points[0] in chosen
    assert sum(map(work, chosen)) <= 0.5


def test_no_line_is_drawn_through_a_pole():
    (chart,) = LESSON.run(view="blocks", rho=0.9, ca2=0.1, cs2=2)
    constant, exponential = (solve(queue(Point(10, 0.9, 0.1, cs2))).mean_wait for cs2 in (0, 1))
    pole = 1 / (1 - 11 * constant / exponential)
    assert 1 < pole < 2
    for panel in chart.panels:
        curve = next(series for series in panel.series if series.name == "New-II")
        assert np.isfinite(curve.y[curve.x < pole]).all()
        assert np.isnan(curve.y[curve.x > pole]).all()
    assert "New-II" in chart.notes[0]


def test_the_map_names_the_least_error():
    shares = []
    frame = gigs.best_map(3, 0.8, paper_only=True, progress=shares.append)
    assert shares == [done / len(frame) for done in range(len(frame))]
    for cell in frame.iloc[::5].itertuples():
        q = queue(Point(3, 0.8, cell.ca2, cell.cs2))
        waits = [approximate(q, key).mean_wait for key in gigs.PAPER_METHODS]
        least = np.abs(np.array(waits) / solve(q).mean_wait - 1).min()
        assert abs(cell.best_error) == pytest.approx(least, abs=1e-8)
        assert cell.table5 in gigs.table5(cell.ca2, cell.cs2)


def test_table_5():
    assert gigs.table5(0.25, 2) == gigs.table5(2, 0.5) == ("new_i",)
    assert gigs.table5(0.5, 0.5) == ("new_i", "kimura91")
    assert gigs.table5(0.5, 1) == ("page",)
    assert gigs.table5(1, 0.5) == gigs.table5(1.5, 4) == ("new_ii",)


@pytest.mark.parametrize("ca2", [0.1, 0.3, 0.5, 1, 4])
def test_the_arrival_shapes_share_two_moments(ca2):
    laws = gigs.arrival_shapes(ca2).values()
    assert len(laws) >= 2
    for law in laws:
        assert (law.mean, law.scv) == pytest.approx((1, ca2))


def test_the_prompts_tell_the_truth():
    frame = pd.DataFrame(gigs.sweep_rows(Point(10, 0.5, 4, 4), "cs2"))
    exact = frame[frame["key"] == gigs.EXACT]["queue_length"]
    assert exact.max() < 1.05 * exact.min()
    lengths = gigs.shapes(10, 0.5, 4).query("rho == 0.5")["queue_length"]
    assert lengths.max() > 2 * lengths.min()


def test_sentences_have_no_holes_at_the_corners():
    corners = itertools.product((1, 100), (0.3, 0.99), (0.1, 4), (0, 4), ("ranking", "blocks"))
    for s, rho, ca2, cs2, view in corners:
        block, *_ = LESSON.run(view=view, s=s, rho=rho, ca2=ca2, cs2=cs2)
        assert " –" not in block.point, block.point


def test_every_formula_is_on_the_page():
    assert {method.formula for method in METHODS.values()} <= set(LESSON.formulas.values())


def test_only_the_bare_address_draws_fewer_formulas():
    def drawn(address):
        (chart,) = LESSON.blocks(LESSON.read(address)[0])
        return {series.name for series in chart.panels[0].series}

    assert drawn({}) == {"Exact", "New-I", "New-II", "Allen–Cunneen"}
    assert drawn({"s": "10"}) > drawn({}) | {"Page", "Kimura91"}


# The first and last bars, as drawn by commit f6577c3.
@pytest.mark.parametrize(
    ("frame", "bars"),
    [
        (None, [0.087055956, 0.0176040062]),
        (0, [0.0189811234, -0.1817717493]),
        (11, [0.0437282489, 0.0130307609]),
        (15, [0.0026659468, 0.0008563823]),
        (16, [0.087055956, 0.0176040062]),
    ],
)
def test_released_scrub_links_show_the_bars_that_they_showed(frame, bars):
    chart, _ = LESSON.run(view="scrub", rho=0.4, ca2=1.5, simulate=True, frame=frame)
    first, *_, last = (s for s in chart.panels[0].series if s.key != "sakasegawa")
    assert [first.high[0], last.high[0]] == pytest.approx(bars, abs=1e-9)
