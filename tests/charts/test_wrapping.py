import pytest

from qcore.charts.axes import wrap


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        ("one two three", ["one two three"]),
        ("one two three four five", ["one two three", "four five"]),
        ("one two three four five six", ["one two three four", "five six"]),
        ("one two three four phase-type-service", ["one two three four", "phase-type-service"]),
    ],
)
def test_a_last_word_gets_company_where_there_is_room(text, lines):
    assert wrap(text, font=10, pixels=100) == lines
