"""Every tab of every page through Streamlit itself, without a browser."""

import gc
import sys
from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

from qcore.pages.catalogue import CATALOGUE

PAGES = Path(__file__).parents[2] / "pages"
each_page = pytest.mark.parametrize("entry", CATALOGUE, ids=lambda entry: entry.address)


@pytest.fixture(scope="module", autouse=True)
def process_as_found():
    interval, thresholds = sys.getswitchinterval(), gc.get_threshold()
    yield
    sys.setswitchinterval(interval)
    gc.set_threshold(*thresholds)


def opened(entry, **address):
    app = AppTest.from_file(str(PAGES / f"{entry.address}.py"), default_timeout=120)
    app.query_params.update(address)
    return app.run()


@each_page
def test_every_tab_draws(entry):
    for view in entry.lesson().every_view:
        app = opened(entry, view=view.key)
        assert not app.exception and app.title, view.key
        assert not [warning for warning in app.warning if "In this link" in warning.value]
