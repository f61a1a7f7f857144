"""Columns set apart by spaces."""

# ruff: noqa: E501

import pandas as pd
import pytest
from hypothesis import given, strategies as st

from qcore import QueueError, read_log
from qcore.logs.formats.table import read_table


def cells(text):
    table = read_table(text.encode())
    rows = zip(*(column.texts() for column in table.columns), strict=True)
    return ["|".join(row) for row in [table.header, *rows]]


def test_standard_workload_format():
    comments = "; Version: 2.2\n;\n; Note: invented; see below, or not\n" * 90
    rows = [(k + 1, 97 * k**2, k % 7, 30 + k, -1, -1) for k in range(1500)]
    text = comments + "".join("{:5} {:6} {:6} {:6} {:4} {:2}\n".format(*row) for row in rows)
    assert cells(text)[1:] == ["|".join(map(str, row)) for row in rows]
    log = read_log(text.encode(), arrival="column 2", wait="column 3", service="column 4")
    assert log.services.tolist() == [row[3] for row in rows]


def test_sacct():
    text = """\
       JobID    JobName  Partition              Submit    Elapsed          State  NodeList
------------ ---------- ---------- ------------------- ---------- -------------- ---------
700          my big fit      short 2024-05-14T09:11:25   00:49:53      COMPLETED    n[1,2]
700.batch         batch            2024-05-14T09:17:40   00:49:53      COMPLETED    n[1,2]
701                 fit       long 2024-05-14T09:23:46 1-00:28:52 CANCELLED by 5    n[3,4]
702                 fit       long             Unknown   00:00:00        PENDING
"""
    assert cells(text) == [
        "JobID|JobName|Partition|Submit|Elapsed|State|NodeList",
        "700|my big fit|short|2024-05-14T09:11:25|00:49:53|COMPLETED|n[1,2]",
        "700.batch|batch||2024-05-14T09:17:40|00:49:53|COMPLETED|n[1,2]",
        "701|fit|long|2024-05-14T09:23:46|1-00:28:52|CANCELLED by 5|n[3,4]",
        "702|fit|long|Unknown|00:00:00|PENDING|",
    ]
    assert read_table(text.encode()).lines.tolist() == [3, 4, 5, 6]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a b\n1 -2\n30 4e1", "a|b / 1|-2 / 30|4e1"),
        ("n gap\n1 117\n2 208\n3 334", "n|gap / 1|117 / 2|208 / 3|334"),
        ("# came took\n1.5 2\n3 4", "came|took / 1.5|2 / 3|4"),
        ("% came took\n1.5 2\n3 4", "came|took / 1.5|2 / 3|4"),
        ("came took\n1,5 2,25\n3,5 4,5", "came|took / 1,5|2,25 / 3,5|4,5"),
        ("  1,5   2,25\n 13,5   4,5", "column 1|column 2 / 1,5|2,25 / 13,5|4,5"),
        ('"in at" "who"\n"1" 5 "A B"\n"2" 7 "C"\n"3" 9 "D"', "column 1|in at|who / 1|5|A B / 2|7|C / 3|9|D"),
        ("came wait (s)\n2024-05-14 09:00 5\n2024-05-14 09:07 15", "came|wait (s) / 2024-05-14 09:00|5 / 2024-05-14 09:07|15"),
        ("date time wait\n2024-05-14 09:00 5\n2024-05-14 09:07 15", "date|time|wait / 2024-05-14|09:00|5 / 2024-05-14|09:07|15"),
        ("Start time End time\n9:00 AM 9:05 AM\n1:00 PM 1:30 PM", "Start time|End time / 9:00 AM|9:05 AM / 1:00 PM|1:30 PM"),
        ("Start time End time\n5/14/24 9:00 5/14/24 9:05\n5/14/24 9:10 5/14/24 9:30", "Start time|End time / 5/14/24 9:00|5/14/24 9:05 / 5/14/24 9:10|5/14/24 9:30"),
        ("came took\n14 May 2024 09:00 5 min 3 s\n14 May 2024 09:30 40 s", "came|took / 14 May 2024 09:00|5 min 3 s / 14 May 2024 09:30|40 s"),
        ("came  took\nMay 14, 2024 09:00  5\nMay 14, 2024 09:30  40", "came|took / May 14, 2024 09:00|5 / May 14, 2024 09:30|40"),
        ("came took note\n1 2 ok\n3 14 came back later\n15 6 ok", "came|took|note / 1|2|ok / 3|14|came back later / 15|6|ok"),
        ("came took\n   1   117\n  12     8", "came|took / 1|117 / 12|8"),
        ("who  came at  took\nAnn Lee  1  2\nBo  13  4", "who|came at|took / Ann Lee|1|2 / Bo|13|4"),
        ("came    took\n   1   1 170\n  12     800", "came|took / 1|1 170 / 12|800"),
        ("Report of 14 May 2024\n\nCame   Left   Took\n09:00  09:05     5\n09:10            7\n(2 rows affected)", "Came|Left|Took / 09:00|09:05|5 / 09:10||7"),
        ("Came   Took\n       (min)\n09:00     5\n09:10     7", "Came|Took (min) / 09:00|5 / 09:10|7"),
        ("+---+---+\n| a | b |\n+---+---+\n| 1 | 2 |\n| 3 | 4 |\n+---+---+", "a|b / 1|2 / 3|4"),
    ],
)  # fmt: skip
def test_forms(text, expected):
    assert " / ".join(cells(text)) == expected


@pytest.mark.parametrize(
    "rows",
    [
        ["2024-05-14 09:00", "2024-05-14 09:07"],
        ["Tue 14 May 2024 09:00", "Tue 14 May 2024 09:07"],
        ["20240514 090000", "20240514 090700"],
        ["9:00 AM", "1:07 PM"],
        ["5 min 30 s", "2 min 10 s"],
        ["5 minut", "12 minut"],
        ["1 234", "12 500.5"],
    ],
)
def test_one_column_with_spaces_inside(rows):
    assert cells("\n".join(["Doba obsluhy", *rows])) == ["Doba obsluhy", *rows]


def test_a_row_with_a_field_missing_is_rejected_and_never_shifted():
    rows = [f"{7 * k} {k} {k + 20}" for k in range(12)]
    rows[5] = "35 25"
    log = read_log("\n".join(["arrival wait service", *rows]).encode())
    assert log.services.size == 11 and log.rejected.iloc[:, 0].tolist() == [7]


def test_a_header_that_cannot_be_divided_is_refused():
    with pytest.raises(QueueError, match="two spaces between the names"):
        cells("call came in call ended\n1 20\n13 24\n115 130")


@given(
    rows=st.lists(
        st.tuples(
            st.integers(0, 10**6), st.integers(0, 999), st.sampled_from(["Ann Lee", "Bo", "Desk 3"])
        ),
        min_size=3,
        max_size=12,
    ),
    order=st.permutations(range(4)),
    style=st.sampled_from(["pandas", "left", "right", "ruled"]),
)
def test_a_printed_table_is_read_back(rows, order, style):
    start = pd.Timestamp("2024-05-14 09:00:01")
    table = [["Arrival time", "Wait (s)", "Served by", "n"]]
    table += [[str(start + pd.Timedelta(seconds=t)), str(w), who, str(t)] for t, w, who in rows]
    table = [[row[j] for j in order] for row in table]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    pad, gap = str.ljust if style == "left" else str.rjust, " " if style == "ruled" else "  "
    lines = [gap.join(map(pad, row, widths)) for row in table]
    if style == "ruled":
        lines.insert(1, " ".join("-" * width for width in widths))
    if style == "pandas":
        lines = pd.DataFrame(table[1:], columns=table[0]).to_string(index=False).splitlines()
    assert cells("\n".join(lines)) == ["|".join(row) for row in table]
