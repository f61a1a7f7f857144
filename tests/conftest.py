import gc
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from threadpoolctl import threadpool_limits

# The same examples at every run. For a deeper search, pass --hypothesis-profile=thorough.
_UNTIMED = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", derandomize=True, max_examples=25, **_UNTIMED)
settings.register_profile("thorough", derandomize=False, max_examples=1000, **_UNTIMED)
settings.load_profile("quick")
QUICK_STRIDE = 8


def pytest_addoption(parser):
    leaves_out = f"the browser, slow tests, and all but every {QUICK_STRIDE}th case of a test"
    parser.addoption("--quick", action="store_true", help=f"leave out {leaves_out}")


def pytest_collection_modifyitems(config, items):
    if not config.getoption("quick"):
        return
    seen, kept, dropped = Counter(), [], []
    for item in items:
        test = item.nodeid.partition("[")[0]
        slow = "browser" in item.fixturenames or item.get_closest_marker("slow")
        (dropped if slow or seen[test] % QUICK_STRIDE else kept).append(item)
        seen[test] += 1
    config.hook.pytest_deselected(items=dropped)
    items[:] = kept


def pytest_collection_finish():
    gc.freeze()  # or each full collection would walk every module and test again


@pytest.fixture(scope="session")
def reference():
    """The folder of values computed by solvers independent of qcore."""
    return Path(__file__).parent / "reference"


@pytest.fixture(scope="session", autouse=True)
def one_blas_thread():
    """Test workers fill the cores already."""
    with threadpool_limits(1):
        yield
