"""The limits hold for a computation that never reports its progress."""

import sys
import time
from dataclasses import replace

import numpy as np
import pytest

import qcore
from qcore.lessons.lesson import View
from qcore.pages.catalogue import lesson_at
from qcore.ui import pacing, watchdog
from qcore.ui.live import view_route


def ignore(share, caption):
    pass


def forgetful():
    for _ in range(10**9):
        try:
            np.ones(1000).sum()
        except Exception:
            continue
    return []


def test_it_is_stopped_and_the_next_one_runs():
    with pytest.raises(qcore.TooLargeError, match="limit for one view"), pacing.paced(ignore, 0.05):
        forgetful()
    with pacing.paced(ignore) as progress:
        time.sleep(0.25)
        progress(0.5)
    assert not watchdog._watches and not pacing._lane.locked()


def test_the_route_gives_it_up(monkeypatch):
    monkeypatch.setattr(view_route, "LONGEST", 0.05)
    lesson = replace(lesson_at("foundations"), views=[View("wait", "Wait", forgetful)])
    assert view_route.answer(lesson, {"view": "wait"})[0] == 202


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells the memory")
def test_memory_is_limited(monkeypatch):
    monkeypatch.setattr(watchdog, "MOST_MEMORY", 3e7)
    kept = []
    with pytest.raises(qcore.TooLargeError), pacing.paced(ignore):
        for _ in range(600):
            kept.append(np.ones(100_000))
            time.sleep(0.005)
    assert len(kept) < 600


def test_shutting_down_stops_it(monkeypatch):
    monkeypatch.setattr(watchdog, "_closing", type(watchdog._closing)())
    with pytest.raises(watchdog.Overrun), watchdog.watched(1e9):
        with watchdog.serving():
            pass
        forgetful()
