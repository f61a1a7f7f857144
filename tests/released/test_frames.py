"""Links to a slider that stood inside a figure show what they showed at commit f6577c3."""

from urllib.parse import urlencode

import pytest

import qcore
from qcore.pages.catalogue import lesson_at

# Each with the highest point of its first curve, as recorded from that commit.
CALLS = [
    ("transient", {"view": "distribution", "horizon": 7, "rho": 1.1, "servers": 3}, 0.1896517),
    (
        "transient",
        {"view": "distribution", "horizon": 300, "rho": 1.1, "servers": 3, "frame": 0},
        1.0,
    ),
    (
        "transient",
        {"view": "distribution", "horizon": 300, "rho": 1.1, "servers": 3, "frame": 30},
        0.04090377,
    ),
    (
        "transient",
        {"view": "distribution", "horizon": 50, "rho": 1.1, "servers": 3, "frame": 999},
        0.1380709,
    ),
    ("economies_of_scale", {"view": "law", "rho": 0.7, "frame": 0}, 0.7),
    ("economies_of_scale", {"view": "law", "rho": 0.7, "frame": 17}, 4.958222e-50),
    ("heavy_traffic", {"view": "law", "k": 2.0, "n": 333, "frame": 0}, 0.637503),
    ("heavy_traffic", {"view": "law", "k": 0.5, "n": 333, "frame": 14}, 0.2920089),
    ("heavy_traffic", {"view": "law", "k": 1.0, "n": 333, "frame": 20}, 0.3727263),
    ("mds_approximations", {"view": "scrub", "s": 3, "measure": "wait"}, 0.9979329),
    ("mds_approximations", {"view": "scrub", "s": 3, "measure": "wait", "frame": 20}, 0.5420065),
    ("overshoot", {"view": "scrub", "n": 3, "k": 4.0, "frame": 0}, 0.8119434),
    ("overshoot", {"view": "scrub", "n": 3, "k": 4.0, "frame": 16}, 1.663029),
    ("overshoot", {"view": "scrub", "n": 3, "k": 4.0, "frame": 22}, 1.680948),
]


@pytest.mark.parametrize(("page", "settings", "peak"), CALLS)
def test_a_call_draws_the_frame_that_it_drew(page, settings, peak):
    precision = 1e-4 if page == "overshoot" else 1e-6  # its curve now has more points
    assert max(qcore.draw(page, **settings).data[0].y) == pytest.approx(peak, rel=precision, abs=0)


@pytest.mark.parametrize(("page", "settings"), [call[:2] for call in CALLS])
def test_the_new_link_and_an_old_pin_keep_those_values(page, settings):
    lesson = lesson_at(page)
    values = lesson.settle(**settings)
    assert lesson.read(lesson.spell(values)) == (values, [])
    pin = urlencode({"frame": ""} | {k: v for k, v in settings.items() if k != "view"})
    assert lesson.settle(view=settings["view"], pin=pin)["pin"] == lesson.pin_text(values)
