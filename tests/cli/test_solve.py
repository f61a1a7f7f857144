"""``queuescope solve``."""

import io
import json
import sys

import pytest

from qcore import Queue, solve
from qcore.cli import main

RATES = "--arrival-rate 9 --mean-service 1"


@pytest.fixture
def run(capsys):
    def command(line):
        try:
            status = main(["solve", *line.split()])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return command


def test_json_has_the_values_of_solve(run):
    status, out, _ = run(f"M/D/10 {RATES} --within 0.5 --json")
    report = json.loads(out)
    result = solve(Queue.from_kendall("M/D/10", arrival_rate=9, mean_service=1))
    assert (status, report.pop("queue"), report.pop("unavailable")) == (0, "M/D/10", {})
    assert report.pop("wait_cdf") == {"0.5": result.wait_cdf(0.5)}
    assert report.pop("wait_quantile")["0.9"] == result.wait_quantile(0.9)
    assert report.pop("state_probabilities") == result.state_probabilities().tolist()
    assert len(report) == 13
    assert report == {name: getattr(result, name) for name in report}


def test_json_is_strict(run):
    report = json.loads(run(f"D/M/inf {RATES} --json")[1], parse_constant=pytest.fail)
    assert report["idle_servers"] is report["variance_in_system"] is None
    assert set(report["unavailable"]) == {"variance_in_system", "state_probabilities"}


def test_the_table_shows_load_beside_utilisation(run):
    lines = run("M/M/c/m -c 1 --let m=3 --arrival-rate 3/2 --service-rate 1 --states 3")[1]
    rows = {" ".join(line.split()) for line in lines.splitlines()}
    assert lines.startswith("M/M/1/3: exact (")
    assert rows >= {
        "Load per server ρ 1.5",
        "Utilisation (share of servers busy) U 0.876923",
        "Waiting places 2",
        "Blocking probability (of all arrivals) P_b 0.415385",
        "Share of time with 3 present P(3) 0.415385",
    }


def test_a_general_law_is_named(run):
    assert "M/G/10 was solved as M/H2/10" in run(f"M/G/10 {RATES} --service-scv 2")[1]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (f"M/M/9 {RATES}", "at least 10 servers"),
        (f"M/M/c {RATES}", "give --servers or -c"),
        (f"M/M/10 {RATES} --servers 3", "--servers is given as 3"),
        (f"M/G/10 {RATES}", "Give --service-scv"),
        (f"M/LN/10 {RATES} --service-scv 2", "Write G in place"),
        (f"M/M/10/4 {RATES}", "below the 10 servers"),
        (f"M/M/10 {RATES} --quantile 95", "--quantile is 95"),
        (f"M/M/10 {RATES} --states 1e12", "--states is"),
        (f"nonsense {RATES} --json", "M/M/3"),
        ("M/M/1 --mean-service 1", "--mean-interarrival or --arrival-rate"),
        ("M/M/1 --mean-service 1 --arrival-rate nan", "--arrival-rate is NaN"),
        ("M/M/1 --mean-service fast", "'fast' is not a number"),
    ],
)
def test_a_refusal_is_one_line_about_flags(run, line, words):
    status, out, err = run(line)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert words in err
    assert "qcore" not in err


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "ascii"])
def test_a_console_without_greek(monkeypatch, encoding):
    console = io.TextIOWrapper(io.BytesIO(), encoding=encoding)
    monkeypatch.setattr(sys, "stdout", console)
    monkeypatch.setattr(sys, "stderr", console)
    assert [main(["solve", text, *RATES.split()]) for text in ("M/M/∞", "M/待/1")] == [0, 2]
    console.seek(0)
    text = console.read()
    assert text.startswith("M/M/inf: exact")
    assert "lambda" in text
