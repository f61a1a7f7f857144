import pytest

from qcore._util import machine

resource = pytest.importorskip("resource")


@pytest.mark.parametrize(
    ("limits", "raised"),
    [
        ((256, resource.RLIM_INFINITY), [(10_000, resource.RLIM_INFINITY)]),
        ((1024, 4096), [(4096, 4096)]),
        ((65_536, 65_536), []),
        ((resource.RLIM_INFINITY, resource.RLIM_INFINITY), []),
    ],
)
def test_the_limit_on_open_files_is_raised_and_never_lowered(monkeypatch, limits, raised):
    calls = []
    monkeypatch.setattr(resource, "getrlimit", lambda _: limits)
    monkeypatch.setattr(resource, "setrlimit", lambda _, new: calls.append(new))
    machine.allow_open_files(10_000)
    assert calls == raised
