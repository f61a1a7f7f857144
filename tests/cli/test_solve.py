"""``queuescope solve``."""

import io
import json
import math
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
    assert report.pop("time_in_system_quantile")["0.9"] == result.time_in_system_quantile(0.9)
    assert report.pop("time_in_system_cdf") == report.pop("mean_time_in_system_given") == {}
    assert report.pop("basis") == "exact"
    assert len(report) == 15
    assert report == {name: getattr(result, name) for name in report}


def test_json_is_strict(run):
    report = json.loads(run(f"D/M/inf {RATES} --json")[1], parse_constant=pytest.fail)
    assert report["idle_servers"] is report["variance_in_system"] is None
    assert set(report["unavailable"]) == {
        "variance_in_system",
        "mean_busy_period",
        "state_probabilities",
    }


def test_the_table_shows_load_beside_utilisation(run):
    lines = run("M/M/c/m -c 1 --let m=3 --arrival-rate 3/2 --service-rate 1 --states 3")[1]
    rows = {" ".join(line.split()) for line in lines.splitlines()}
    assert lines.startswith("M/M/1/3: exact (")
    assert rows >= {
        "Load per server ρ 1.5",
        "Utilisation (share of servers busy) 0.876923",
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
        ("M/M/1 --arrival-rate 26/h --mean-service 90", "--mean-service 90 has none"),
        (f"M/M/10 {RATES} --within 20s", "--arrival-rate 9 has none"),
        ("M/M/1 --arrival-rate 3min --mean-service 90s", "'3min' is a time"),
        ("M/M/1 --arrival-rate 26/h --mean-service 40/h", "'40/h' is a rate"),
        ("M/M/1 --arrival-rate 26/moon --mean-service 90s", "unknown unit"),
        ("M/M/1 --arrival-rate 26/0h --mean-service 90s", "'26/0h' is not a number"),
        ("M/M/1 --arrival-rate=-26/h --mean-service 90s", "--arrival-rate is -26"),
        ("M/M/1 --arrival-rate 1/h --mean-service 9s --service-rate 1/min", "are in s and per s"),
        (f"M/M/10/SRPT {RATES}", "Add --simulate"),
        (f"M/M/10/SRPT+M {RATES} --mean-patience 1", "or leave the patience out.\n"),
        (f"M/M/10/PR {RATES}", "Give each with --class"),
        (f"M/M/10/RR {RATES}", "Use PS"),
        (f"M/M/10 {RATES} --seed 2", "Add --simulate"),
        (f"M^X/M/30 {RATES}", "Give --batch"),
        (f"M^X/M/30 {RATES} --batch 1:0.5,2:0.4", "add up to 0.9"),
        (f"M^X/M/30 {RATES} --batch 1:0.5,2", "not a list of sizes"),
        (f"M/M/10 {RATES} --class a 1", "each --class has its own arrival rate"),
        ("M/M/1 --class a", "has 0 values"),
        ("M/M/1 --class a 0.1 1 --class a 0.1 1", "comes twice"),
        ("M/M/1 --class a 2/h 10", "has none"),
        ("M/M/1 --class a 0.1 1 4", "Its scv is 4"),
        ("M/M/1/5 --class a 0.1 1", "no capacity"),
        ("M/M/2 --class a 0.1 1 --class b 0.1 2", "Add --simulate"),
        ("M/M/1 --class mean_service 2 1 --class b 1 1", "highest class, 'mean_service'"),
        ("M/M/1 --arrival-rate 26/h", "--mean-service or --service-rate"),
        ("M/M/14 --arrival-rate 44.34/30min --mean-service 646s", "15.9 erlangs need at least 16"),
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


@pytest.mark.parametrize(
    ("arrivals", "service", "seconds", "hours"),
    [
        ("--arrival-rate=26/h", "--mean-service=90s", 1, 1),
        ("--arrival-rate=13/30min", "--mean-service=1.5Minutes", 60, 1 / 60),
        ("--arrival-rate=624per day", "--mean-service=1/40 h", 3600, 24),
        ("--mean-interarrival=1/26hr", "--service-rate=2/3/min", 60, 1),
        ("--arrival-rate=4368/week", "--mean-service=9e4ms", 0.001, 168),
    ],
)
def test_units_are_read_and_carried(capsys, arrivals, service, seconds, hours):
    assert main(["solve", "M/M/1", arrivals, service, "--within=3min", "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert report["utilization"] == pytest.approx(0.65)
    assert report["mean_wait"] * seconds == pytest.approx(90 * 0.65 / 0.35)
    assert report["throughput"] / hours == pytest.approx(26)
    assert report["wait_cdf"] == {f"{180 / seconds:g}": pytest.approx(1 - 0.65 * math.exp(-0.7))}
    assert report["units"]["time"] == {1: "s", 60: "min", 3600: "h", 0.001: "ms"}[seconds]
    assert report["units"]["rate"] == {1: "1/h", 1 / 60: "1/min", 24: "1/day", 168: "1/week"}[hours]


@pytest.mark.parametrize(
    ("line", "row"),
    [
        ("M/M/1 --arrival-rate 26/h --mean-service 90s", "Mean wait W_q 167.143 s"),
        ("M/M/1 --arrival-rate 26/h --mean-service 90s", "Service rate of one server μ 40 per h"),
        ("M/M/4 --arrival-rate 20/h --mean-service 8min --within 0", "Mean wait W_q 2.27051 min"),
        (
            "M/M/14 --arrival-rate 100/30min --mean-service 180s --within 20s",
            "Share who wait at most 20 s 0.88835",
        ),
        ("M/M/1+M --arrival-rate 1/h --mean-service 9s --abandon-rate 30/h", "Mean patience 120 s"),
        ("M/M/1+M --arrival-rate 1/h --mean-service 9s --mean-patience 2m", "Mean patience 120 s"),
        (
            "M/M/1 --arrival-rate 7/h --mean-service 5min --leave-within 10min",
            "Share in the system for more than 10 min 0.434598",
        ),
        ("M/M/1/SRPT --arrival-rate 0.9 --mean-service 1", "Mean time in system W 3.55213"),
        (
            "M/M/1/PS --arrival-rate 30/h --mean-service 1min --size 30s",
            "Mean time in system for a job of 0.5 min 1 min",
        ),
        (
            "M[X]/M/1 --arrival-rate 1/h --mean-service 25min --batch 1:1/3,2:1/3,3:1/3",
            "Mean number in system L 8.33333",
        ),
        ("M/M/1 --class a 12/h --class b 36/h --mean-service 1min", "Mean wait W_q 5 min"),
        ("D/D/50 --arrival-rate 5000/s --mean-service 10ms", "Mean wait W_q 0 ms"),
    ],
)
def test_the_table_carries_units(run, line, row):
    assert row in {" ".join(line.split()) for line in run(line)[1].splitlines()}


def test_only_a_wild_load_in_bare_numbers_hints_at_mixed_units(run):
    hint = "--arrival-rate 26/h --mean-service 90s"
    assert hint in run("M/M/1 --arrival-rate 26 --mean-service 90")[2]
    assert hint in run("M/M/1/5 --arrival-rate 26 --mean-service 90")[1]
    for line in ("--arrival-rate 2 --mean-service 1", "--arrival-rate 26/s --mean-service 90s"):
        refusal = run(f"M/M/1 {line}")[2]
        assert "overloaded" in refusal and "unit" not in refusal


def test_classes_have_their_own_laws_and_an_overloaded_one_hides_nothing(run):
    line = "M/G/1/PR --class urgent 12/h 150s 0 --class rest 1/min 1min --service-scv 2"
    report = json.loads(run(f"{line} --within 1s --json")[1], parse_constant=pytest.fail)
    urgent, rest = report["classes"].values()
    assert (urgent["mean_wait"], rest["throughput"]) == pytest.approx((75, 30))
    assert rest["mean_wait"] is urgent["wait_cdf"] is None
    assert "--simulate" in report["unavailable"]["wait_cdf"]
    assert "cannot keep up with 'rest'" in run(line)[1]


@pytest.mark.parametrize(
    "queue", ["M/M/1/PS --arrival-rate 30/h", "M/M/1/PR --class a 10/h --class b 20/h"]
)
def test_simulated_values_are_labelled_and_have_intervals(run, queue):
    line = f"{queue} --mean-service 1min --simulate --customers 5e4 --leave-within 2min --states 1"
    report = json.loads(run(f"{line} --json")[1])
    assert report["basis"] == "simulated"
    for name, exact in {"mean_wait": 1, "throughput": 30}.items():
        low, high = report["intervals"][name]
        assert low < report[name] < high and report[name] == pytest.approx(exact, abs=high - low)
    table = run(line)[1]
    assert ": simulated (" in table and "95% confidence intervals" in table


def test_what_a_run_cannot_give_hides_nothing_else(run):
    short = "--simulate --customers 5e4 --json"
    line = f"M/M/1/PS --arrival-rate 0.5 --mean-service 1 --size 1 --size 1000 {short}"
    report = json.loads(run(line)[1])
    assert report["mean_time_in_system_given"] == {"1": pytest.approx(2, rel=0.1)}
    assert "--size is 1000" in report["unavailable"]["mean_time_in_system_given"]
    line = f"M/M/1/PR --class a 0.5 1 --class b 1 1 --within 0 --states 1 {short}"
    top, low = json.loads(run(line)[1])["classes"].values()
    assert (top["wait_cdf"], low["wait_cdf"]) == ({"0": pytest.approx(0.5, rel=0.1)}, None)
