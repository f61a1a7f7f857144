"""Numbers in sentences stay true at the ends of their range."""

import pytest
from hypothesis import given, strategies as st

from qcore.charts import formatting as f


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f.percent(0.224), "22.4%"),
        (f.percent(0.9995), "99.95%"),
        (f.percent(1 - 1e-12), ">99.9999%"),
        (f.percent(1), "100%"),
        (f.percent(0), "0%"),
        (f.percent(3e-117), "<0.0001%"),
        (f.percent(0.05, signed=True), "+5%"),
        (f.fraction(0.9996), "0.9996"),
        (f.chance(1e-20), "practically zero"),
        (f.who(0.06, "arrivals", "wait", "waits"), "6% of arrivals wait"),
        (f.who(3e-117, "arrivals", "wait", "waits"), "practically nobody waits"),
        (f.how_often(0.364), "36.4% of the time"),
        (f.size(1e-9, "min"), "practically zero"),
        (f.size(1e-9, "days", scale=1e-8), "10⁻⁹ days"),
        (f.with_unit(1.0001, "days"), "1 day"),
        (f.with_unit(1, "s"), "1 s"),
        (f.count(1, "server"), "1 server"),
        (f.listed(["a", "b", "c"]), "a, b and c"),
        (f.apart(2.2701, 2.2704), ("2.2701", "2.2704")),
        (f.apart(0.1 + 0.2, 0.3), ("0.3", "0.3")),
    ],
)
def test_wording(text, expected):
    assert text == expected


@given(st.floats(0, 1, exclude_min=True, exclude_max=True), st.integers(2, 6))
def test_a_share_is_never_rounded_to_none_or_all(share, digits):
    text = f.percent(share, digits)
    assert text not in ("0%", "100%") and "⁻" not in text
