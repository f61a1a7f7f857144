from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from threadpoolctl import threadpool_limits

# The same examples at every run. For a deeper search, pass --hypothesis-profile=thorough.
_UNTIMED = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", derandomize=True, max_examples=25, **_UNTIMED)
settings.register_profile("thorough", derandomize=False, max_examples=1000, **_UNTIMED)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def reference():
    """The folder of values computed by solvers independent of qcore."""
    return Path(__file__).parent / "reference"


@pytest.fixture(scope="session", autouse=True)
def one_blas_thread():
    """Test workers fill the cores already."""
    with threadpool_limits(1):
        yield
