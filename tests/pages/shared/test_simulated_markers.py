"""“Check by simulation” on the M/D/s, GI/G/s and overshoot pages."""

import itertools
import subprocess
import sys

import numpy as np
import pytest

from qcore.pages.gigs_interpolation.lesson import LESSON as GIGS
from qcore.pages.mds_approximations.lesson import LESSON as MDS
from qcore.pages.overshoot.lesson import LESSON as OVERSHOOT
from qcore.pages.shared.simulated_markers import SIMULATED

OUT_OF_REACH = {"s": 50, "rho": 0.9, "ca2": 2, "cs2": 0.1}


def named(panel, name):
    return [series for series in panel.series if series.name.startswith(name)]


@pytest.mark.parametrize(
    ("lesson", "settings"),
    [
        *((MDS, {"measure": measure}) for measure in ("wait", "ratio", "count")),
        (MDS, {"view": "load"}),
        (MDS, {"view": "assumed"}),
        (GIGS, {}),
        (GIGS, {"view": "blocks"}),
        (OVERSHOOT, {}),
        (OVERSHOOT, {"rho": 0.1, "k": 7}),
        (OVERSHOOT, {"view": "moments"}),
    ],
)
def test_markers_sit_on_the_exact_curve_in_both_panels(lesson, settings):
    (chart,) = lesson.run(simulate=True, seed=7, **settings)
    assert "seed 7" in chart.notes[-1]
    for panel in chart.panels:
        (markers,), exact = named(panel, SIMULATED), named(panel, "Exact")
        truth = np.interp(markers.x, exact[0].x, exact[0].y) if exact else 0
        assert markers.x.size >= 4
        assert (abs(markers.y - truth) < markers.high - markers.low).all()


def test_the_default_queue_shows_the_drift_and_can_be_checked():
    (chart,) = MDS.run(simulate=True)
    assert named(chart.panels[1], "Cosmetatos")[0].y.max() > 20
    assert "Simulation gives" in chart.point


def test_each_arrival_shape_is_simulated():
    panel = GIGS.run(view="shapes", simulate=True)[0].panels[0]
    (markers,) = named(panel, SIMULATED)
    exact = [series.y[0] for series in panel.series if series.kind == "bars"]
    assert (abs(markers.y - exact) < markers.high - markers.low).all()


def test_rare_waits_get_a_note_and_no_marker():
    (chart,) = MDS.run(s=200, rho=0.5, simulate=True)
    (markers,) = named(chart.panels[0], SIMULATED)
    assert markers.x.max() < 30 and markers.low.min() > 0
    assert "too rare" in chart.notes[-1] and "too rare" in chart.point
    _, table = GIGS.run(view="ranking", s=100, rho=0.3, cs2=1, simulate=True)
    assert "simulated" not in set(table.frame["Kind"]) and "too rare" in table.subtitle


def test_simulation_is_offered_and_stands_in_where_exact_is_out_of_reach():
    assert "Check by simulation" in GIGS.run(view="ranking", **OUT_OF_REACH)[0].point
    (table,) = GIGS.run(view="ranking", simulate=True, **OUT_OF_REACH)
    waits, errors = table.frame["Wait (service times)"], table.frame["Against simulation"]
    stated = float(errors[2].replace("−", "-").rstrip("%")) / 100
    assert stated == pytest.approx(waits[2] / waits[1] - 1, rel=0.06)


@pytest.mark.parametrize("view", ["law", "moments"])
def test_overshoot_corners_have_markers(view):
    for n, rho, k in itertools.product((1, 20), (0.05, 0.95), (0, 10)):
        (chart,) = OVERSHOOT.run(
            view=view, n=n, rho=rho, k=k if view == "law" else 1, simulate=True
        )
        assert np.isfinite(named(chart.panels[0], SIMULATED)[0].y).all()


def test_numba_stays_unloaded_while_the_check_is_off():
    script = (
        "import sys; from qcore.pages.catalogue import lesson_at; "
        "[lesson_at(page).run() for page in ('gigs_interpolation', 'mds_approximations', "
        "'overshoot')]; print('numba' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "False"
