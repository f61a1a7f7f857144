import math

import pytest
from hypothesis import given, strategies as st

from qcore import InvalidInputError
from qcore.lessons.grids import Column, TableInput

GRID = TableInput(
    "stations",
    "Stations",
    "",
    (
        Column("name", "Name"),
        Column("servers", "Servers", "whole", low=1, high=50, infinite=True, blank=1),
        Column("mean", "Mean time", "number", high=2000, blank=None),
        Column("law", "Law", options=("M", "D"), blank="M"),
    ),
    most=3,
)


def test_rows_hold_values_and_empty_rows_are_left_out():
    assert GRID.rows('cpu, 2, 0.4, d;;"a, b",∞') == [
        {"name": "cpu", "servers": 2, "mean": 0.4, "law": "D"},
        {"name": "a, b", "servers": math.inf, "mean": None, "law": "M"},
    ]
    assert GRID.rows("") == []


@pytest.mark.parametrize("cell", ["0.25", "1/4", "25%", '"0,25"', '"0,250"', "2.5e-1"])
def test_ways_to_write_a_number(cell):
    assert GRID.rows(f"a,1,{cell}")[0]["mean"] == 0.25


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a;;b,two", "row 3 of “Stations”, “Servers” is “two”. Give a whole number from 1 to 50"),
        ("a,1.5", "“Servers” is “1.5”"),
        (",1", "“Name” is empty"),
        ("a,1,nan", "“Mean time” is “nan”"),
        ("a,1,inf", "“Mean time” is “inf”"),
        ("a,1,1/0", "“Mean time” is “1/0”"),
        ('a,1,"1,500"', "“Mean time” is “1,500”. '1,500' could be 1500 or 1.5"),
        ("a,1,1,G", "Choose M or D"),
        ("a,1,1,M,x", "Row 1 of “Stations” has 5 cells"),
        ("a;b;c;d", "has 4 rows, but takes at most 3"),
    ],
)
def test_a_bad_cell_is_kept_and_named(text, words):
    assert GRID.accept(text) == text
    with pytest.raises(InvalidInputError, match=words):
        GRID.rows(text)


@pytest.mark.parametrize(
    "lines",
    [
        "Name\tServers\tMean time\r\nX-ray, east\t2\t0,5\r\nlab\t\t3\r\n",
        "X-ray, east;2;0,5\n\nlab;;3",
        'name,servers,mean,law\n"X-ray, east", 2, 0.5,\nlab,,3',
    ],
)
def test_pasting_from_spreadsheets_and_files(lines):
    rows = [list(row.values()) for row in GRID.rows(GRID.pasted(lines))]
    assert rows == [["X-ray, east", 2, 0.5, "M"], ["lab", 1, 3, "M"]]


CELLS = st.text('a1,;" <é', max_size=5).map(lambda cell: " ".join(cell.split()))


@given(st.lists(st.lists(CELLS, min_size=4, max_size=4).filter(any), max_size=4))
def test_any_cells_survive_the_link_and_plain_text(cells):
    text = GRID.text(cells)
    assert GRID.cells(text) == cells
    assert GRID.pasted(GRID.lines(text)) == text
