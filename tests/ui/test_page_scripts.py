"""Every tab of every page through Streamlit itself, without a browser."""

import gc
import sys
from pathlib import Path

import numpy as np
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
    gc.unfreeze()


def opened(entry, **address):
    app = AppTest.from_file(str(PAGES / f"{entry.address}.py"), default_timeout=120)
    app.query_params.update(address)
    return app.run()


@each_page
def test_every_tab_draws(entry):
    for view in entry.lesson().views:
        app = opened(entry, view=view.key)
        assert not app.exception and app.title, view.key
        assert not [warning for warning in app.warning if "In this link" in warning.value]


@each_page
def test_sliders_go_anywhere(entry):
    app, rng = opened(entry), np.random.default_rng(4)
    for _ in range(3 if app.slider else 0):
        slider = app.slider[rng.integers(len(app.slider))]
        value = type(slider.value)(rng.choice([slider.min, slider.max]))
        slider.set_value(value).run()
        assert not app.exception and app.slider(slider.key).value == value
        assert app.get("plotly_chart") or app.warning
