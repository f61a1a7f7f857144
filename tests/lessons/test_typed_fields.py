"""Every field takes a number as it was meant, or says why not."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest

import qcore
from qcore._util import typed
from qcore.pages.catalogue import lesson_at
from qcore.pages.networks.form import STATIONS
from qcore.ui.state import PageState

CALCULATOR = lesson_at("calculator")


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("2,5", "min", 2.5),
        ("1/3", "min", 1 / 3),
        ("2:30", "min", 2.5),
        ("90 s", "min", 1.5),
        ("2:30", "s", 150),
        ("2:30", "h", 2.5),
    ],
)
def test_a_field_and_a_link_read_in_the_chosen_unit(text, unit, value):
    state = PageState(CALCULATOR)
    state.update({"service_unit": unit, "service": text})
    linked, notices = CALCULATOR.read({"service": text, "service_unit": unit})
    assert state.values["service"] == linked["service"] == value
    assert not notices and not state.rejected


@pytest.mark.parametrize(
    ("key", "text", "words"),
    [
        ("service", "1,500", "could be 1500 or 1.5"),
        ("service", "2 x", "takes a number"),
        ("lower_arrivals", "1,5", "one number or two"),
    ],
)
def test_what_is_unclear_stays_in_its_field_with_a_question(key, text, words):
    state = PageState(CALCULATOR)
    state.set(key, text)
    assert state.rejected[key][0] == text and words in state.rejected[key][1]


def test_a_decimal_comma_in_a_line_of_plain_text():
    rows = STATIONS.rows(STATIONS.pasted('Pharmacy, 1, 4,5\nLab,2,3,4\n"A, 1,2 B", 1, 2'))
    assert [list(row.values())[:3] for row in rows] == [
        ["Pharmacy", 1, 4.5],
        ["Lab", 2, 3],
        ["A, 1,2 B", 1, 2],
    ]


@pytest.mark.parametrize("heading", ["Name,Servers", ",Servers,Time"])
def test_a_pasted_heading_is_skipped(heading):
    assert STATIONS.rows(f"{heading};a,1,2") == STATIONS.rows("a,1,2")
    with pytest.raises(qcore.InvalidInputError, match="row 1"):
        STATIONS.rows("a,Servers,2")


@pytest.mark.skipif(not shutil.which("node"), reason="Node is not installed")
def test_a_sliders_box_reads_as_the_server_does():
    texts = ["2,5", "0.5", ".5", "1/3", "1 1/2", "-1 1/2", "−2", "1,500", "1 500", "1,500.5", "1e3"]
    texts += ["30%", "30 %", "2:30", "90 s", "2 min", "1,000,000", "", "x", "1/0", "1..2", "2 5"]
    cases = [[text, unit] for text in texts for unit in ("", "%", "min", "s")]
    module = (Path(qcore.__file__).parent / "web/stage/typed.js").as_uri()
    script = f"""import {{ readings }} from "{module}";
        console.log(JSON.stringify({json.dumps(cases)}.map((each) => readings(...each))))"""
    printed = subprocess.check_output(["node", "--input-type=module", "-e", script])
    for (text, unit), found in zip(cases, json.loads(printed), strict=True):
        meant = [x for each in typed.readings(text, unit) if (x := each.to(unit)) is not None]
        assert found == pytest.approx(meant), (text, unit)
