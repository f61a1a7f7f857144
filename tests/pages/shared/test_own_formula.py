"""A typed formula on the two studies' pages."""

import numpy as np
import pytest

import qcore
from qcore.approx.formulas.published import CONSTANT_SERVICE, GENERAL
from qcore.charts.blocks import Button, Remark, Table
from qcore.charts.canvas import SLIDE
from qcore.charts.chart import Chart
from qcore.charts.render import specification
from qcore.pages.catalogue import lesson_at

GIGS, MDS = lesson_at("gigs_interpolation"), lesson_at("mds_approximations")
TYPED = [(GIGS, "methods"), (GIGS, "ranking"), (GIGS, "map")]
TYPED += [(MDS, "servers"), (MDS, "load"), (MDS, "map")]


def first(kind, blocks):
    return next(block for block in blocks if isinstance(block, kind))


@pytest.mark.parametrize(
    ("lesson", "key", "settings"),
    [
        (GIGS, "new_i", {"view": "methods", "against": "rho"}),
        (MDS, "cosmetatos", {"view": "servers", "s": 5000, "rho": 0.05}),
        (MDS, "cosmetatos", {"view": "servers", "s": 50, "assumed": True}),
        (MDS, "kimura_mds", {"view": "map"}),
    ],
)
def test_a_typed_copy_lies_on_the_published_curve(lesson, key, settings):
    text = (GENERAL | CONSTANT_SERVICE)[key]
    chart = first(Chart, lesson.run(formula=text, **settings))
    own, published = (
        [s.y if s.z is None else s.z for p in chart.panels for s in p.series if s.key == name]
        for name in ("formula", key)
    )
    assert own and np.allclose(own, published, rtol=1e-6, atol=1e-7, equal_nan=True)
    assert chart.notes[0].startswith("Your formula: ")


@pytest.mark.slow
@pytest.mark.parametrize("text", ["0", "-1", "1/0", "1e300", "exp(-1e5)", "mms / (rho - 0.5)"])
def test_a_wild_formula_still_draws(text):
    for lesson, view in TYPED:
        blocks = lesson.run(view=view, formula=text, s=2)
        assert specification(first(Chart, blocks), SLIDE)["data"]
        words = " ".join(getattr(b, "point", "") + getattr(b, "text", "") for b in blocks[1:])
        assert "our formula" in words and not {"nan", "inf"} & set(words.split())


def test_the_worst_queue_is_where_the_library_finds_that_error():
    blocks = GIGS.run(formula=GENERAL["allen_cunneen"])
    at = GIGS.settle(**first(Button, blocks).settings)
    laws = qcore.two_moment(1 / (at["s"] * at["rho"]), at["ca2"]), qcore.two_moment(1, at["cs2"])
    queue = qcore.Queue(*laws, servers=at["s"])
    factor = qcore.approximate(queue, "allen_cunneen").mean_wait / qcore.solve(queue).mean_wait
    said = [block.text for block in blocks if isinstance(block, Remark)][-1]
    assert factor > 1000 and f"10{'⁰¹²³⁴⁵⁶⁷⁸⁹'[round(np.log10(factor))]} times too high" in said


@pytest.mark.parametrize(
    ("text", "honoured"),
    [("mms / 2", ["Does not apply", "Yes", "Yes"]), (GENERAL["sakasegawa"], ["No", "Yes", "Yes"])],
)
def test_facts_on_the_page_for_constant_service(text, honoured):
    assert list(first(Table, MDS.run(formula=text)).frame["Honoured?"]) == honoured


def test_a_mistake_names_the_field_and_the_place():
    with pytest.raises(qcore.InvalidInputError, match="“Your formula” has a mistake at char"):
        qcore.draw("mds_approximations", formula="mms / too")


def test_the_calculator_folds_all_but_the_closest_and_the_textbook_formulas():
    table = lesson_at("calculator").run(model="M/D/c")[-1]
    shown, sizes = table.frame["Formula"][: table.folded_after], table.frame.iloc[:, 1]
    exact = qcore.solve(qcore.Queue.from_kendall("M/D/4", mean_interarrival=3, mean_service=8))
    assert len(shown) == 5 < len(table.frame) and "Sakasegawa" in set(shown)
    assert sizes[0] == pytest.approx(exact.mean_wait)
