import io
import json
import shlex

import pytest

from qcore.cli import main


@pytest.fixture
def run(capsys, monkeypatch):
    def command(text, *flags):
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
        status = main(["describe", "-", *flags])
        return status, *capsys.readouterr()

    return command


def test_the_two_channel_log(reference, capsys):
    assert main(["describe", str(reference / "two_channel_log.csv"), "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert report["state_probabilities"] == pytest.approx([n / 70 for n in (6, 14, 27, 14, 8, 1)])
    assert (report["customers"], report["mean_interarrival"], report["unit"]) == (13, 285, "s")
    assert report["columns"]["start"] == "service_start"


def test_what_is_unknown_is_null_and_bad_rows_are_listed(run):
    report = json.loads(run("service\n2\nx\n4\n", "--json")[1])
    assert report["mean_service"] == 3
    assert report["mean_interarrival"] is report["state_probabilities"] is report["unit"] is None
    assert report["rejected"] == [{"line": 3, "reason": "service time cannot be read"}]
    table = run("service\n2\nx\n4\n")[1]
    assert table.startswith("Warning: 1 of the 3 rows") and "line 3: service time cannot" in table


def test_flags_correct_and_filter(run):
    text = "a,b,desk\n9:00,2,A\n9:10,4,B\n9:20,6,C\n18:00,8,A\n"
    flags = "--arrival a --service b --unit min --hours 9:00 17:00 --where desk=A --where desk=B"
    report = json.loads(run(text, *flags.split(), "--json")[1])
    assert (report["customers"], report["mean_service"], report["filtered_out"]) == (2, 180, 2)


def test_a_refusal_is_one_line_that_names_the_flag(run):
    status, out, error = run("arrival\n01/02/2024 9:00\n01/03/2024 9:00\n")
    assert (status, out, error.count("\n")) == (2, "", 1)
    assert "--date-order dmy or --date-order mdy" in error


def test_a_missing_file(tmp_path, capsys):
    assert main(["describe", str(tmp_path / "absent.csv")]) == 2
    assert "absent.csv" in capsys.readouterr().err


def test_the_reading_is_printed_as_options_that_a_shell_takes(tmp_path, capsys):
    (path := tmp_path / "log.csv").write_text(
        "in,out,way out,desk\n9:00,9:05,-1,A\n9:02,9:03,a=b,A\n"
    )
    given = ["--outcome", "way out", "--labels", "a=b=gave_up", "--labels=-1=served"]
    assert main(["describe", str(path), *given]) == 0
    first = capsys.readouterr().out
    assert "Not used: 'desk'." in first
    options = shlex.split(first.splitlines()[-1])
    assert options[:4] == ["--arrival", "in", "--departure", "out"]
    assert main(["describe", str(path), *options]) == 0
    assert capsys.readouterr().out.split("Columns:")[0] == first.split("Columns:")[0]
