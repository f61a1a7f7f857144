"""A control that shows a percentage reads 25% as 25, and not as 0.25."""

import pytest

from qcore.lessons.controls import Numeric
from qcore.pages.catalogue import CATALOGUE


@pytest.mark.parametrize("entry", CATALOGUE, ids=lambda entry: entry.address)
def test_a_label_with_a_percent_sign_takes_percentages(entry):
    for control in entry.lesson().controls:
        if isinstance(control, Numeric) and "%" in control.label:
            assert control.parse("25%") == 25, control.key
