import threading

import pytest

import qcore
from qcore.ui import pacing


@pytest.fixture
def everything_is_long(monkeypatch):
    monkeypatch.setattr(pacing, "QUICK", 0)


def ignore(share, caption):
    pass


def test_quick_work_never_waits(monkeypatch):
    monkeypatch.setattr(pacing, "QUICK", 1e9)
    captions = []
    with pacing._lane, pacing.paced(lambda share, caption: captions.append(caption)) as progress:
        progress(0.5)
    assert captions == []


def test_long_work_takes_turns(everything_is_long):
    events, waiting = [], threading.Event()

    def second():
        with pacing.paced(lambda share, caption: waiting.set()) as progress:
            progress(0.1)
            events.append("second")

    with pacing.paced(ignore) as progress:
        progress(0.1)
        thread = threading.Thread(target=second)
        thread.start()
        waiting.wait()
        events.append("first")
    thread.join()
    assert events == ["first", "second"]


def test_work_past_the_budget_is_stopped_and_frees_the_lane(everything_is_long, monkeypatch):
    monkeypatch.setattr(pacing, "BUDGET", 0.02)
    with pytest.raises(qcore.QueueError, match="smaller case"), pacing.paced(ignore) as progress:
        for _ in range(10**8):
            progress(0.1)
    assert not pacing._lane.locked()
