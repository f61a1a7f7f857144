from pathlib import Path

import pytest
from threadpoolctl import threadpool_limits


@pytest.fixture(scope="session")
def reference():
    """The folder of values computed by solvers independent of qcore."""
    return Path(__file__).parent / "reference"


@pytest.fixture(scope="session", autouse=True)
def one_blas_thread():
    """Test workers fill the cores already."""
    with threadpool_limits(1):
        yield
