"""Worker processes for figures: when they run, what they answer, and how they end."""

import gzip
import json
import subprocess
import sys
import time

import pytest

from qcore import cli
from qcore._util import machine
from qcore.pages.catalogue import lesson_at
from qcore.ui.live import view_route, workers

QUESTION = "economies_of_scale", {"view": "slack", "rho": "0.8"}
# Stands in for a worker, and starts at once. It dies of a question about the page "fatal".
QUICK = """import pickle, sys
answer = None
while True:
    sys.stdout.buffer.write(pickle.dumps(answer)); sys.stdout.flush()
    if not sys.stdin.buffer.peek(1) or (page := pickle.load(sys.stdin.buffer)[0]) == "fatal": break
    answer = 200, page.encode()
"""


def until(condition):
    give_up = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < give_up
        time.sleep(0.01)


def class_arrives(pool):
    for visitor in range(workers.A_CLASS):
        pool.notice(str(visitor))


@pytest.fixture
def started(monkeypatch):
    """The processes that were started. Closing their input, as a dying server does, ends them."""
    processes, start = [], subprocess.Popen

    def recorded(*arguments, **options):
        processes.append(start(*arguments, **options))
        return processes[-1]

    monkeypatch.setattr(subprocess, "Popen", recorded)
    yield processes
    for process in processes:
        process.stdin.close()
        assert process.wait(60) == 0


@pytest.fixture
def quick(monkeypatch):
    monkeypatch.setattr(workers, "COMMAND", [sys.executable, "-c", QUICK])


def test_a_worker_answers_as_the_server_does_and_survives_a_fault(started, tmp_path, monkeypatch):
    (tmp_path / "qcore.py").write_text("raise SystemExit('another qcore')")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [folder for folder in sys.path if folder])
    pool = workers.Workers(1)
    class_arrives(pool)
    until(lambda: pool.ready)
    assert pool.ask(("no such page", {})).result() is None
    status, body = pool.ask(QUESTION).result()
    page, address = QUESTION
    assert (status, gzip.decompress(body)) == view_route.answer(lesson_at(page), dict(address))
    status, body = pool.ask(("your_data", {"log": "README.md"})).result()
    assert status == 400 and "uploads stay" in json.loads(gzip.decompress(body))["message"]


def test_workers_start_for_a_class_and_end_when_it_has_gone(started, quick, monkeypatch):
    monkeypatch.setattr(workers, "LINGER", 0.5)
    pool = workers.Workers(2)
    for visitor in [*range(workers.A_CLASS - 1)] * 3:
        pool.notice(str(visitor))
    assert pool.ask(QUESTION).result() is None and not pool.running
    until(lambda: class_arrives(pool) or pool.ready == 2)
    until(lambda: not pool.running)
    assert {process.returncode for process in started} == {0}
    assert pool.ask(QUESTION).result() is None


def test_no_question_is_lost_with_a_worker_and_another_takes_over(
    started, quick, monkeypatch, caplog
):
    monkeypatch.setattr(workers, "AGAIN_AFTER", 0)
    pool = workers.Workers(1)
    class_arrives(pool)
    until(lambda: pool.ready)
    answers = [pool.ask((page, {})) for page in ("a", "fatal", "b", "c")]
    assert [answer.result(60) for answer in answers] == [(200, b"a"), None, None, None]
    until(lambda: class_arrives(pool) or (len(started) == 2 and pool.ready))
    assert pool.ask(("d", {})).result(60) == (200, b"d")
    assert "A worker stopped" in caplog.text


@pytest.mark.parametrize(
    ("text", "cores", "gigabytes", "count"),
    [("", 8, 16, 2), ("", 1, 16, 0), ("", 8, 1, 0), ("0", 8, 16, 0), (" 3 ", 1, 1, 3)],
)
def test_a_small_machine_gets_none_unless_asked(monkeypatch, text, cores, gigabytes, count):
    monkeypatch.setenv(workers.VARIABLE, text)
    monkeypatch.setattr(machine, "cores", lambda: cores)
    monkeypatch.setattr(machine, "memory", lambda: gigabytes * 1e9)
    assert workers.wanted() == count


def test_a_containers_limit_counts_as_its_memory(monkeypatch, tmp_path):
    monkeypatch.setattr(machine, "_LIMITS", [tmp_path / "limit", tmp_path / "absent"])
    (tmp_path / "limit").write_text("max\n")
    assert machine.memory() > 1e8
    (tmp_path / "limit").write_text("4096\n")
    assert machine.memory() == 4096


@pytest.mark.parametrize("text", ["two", "-1", "1.5", "1000"])
def test_a_bad_number_of_workers_is_refused_in_one_line(monkeypatch, capsys, text):
    monkeypatch.setenv(workers.VARIABLE, text)
    assert cli.main(["--host", "127.0.0.1"]) == 2
    assert f"QUEUESCOPE_WORKERS is '{text}'. Set it to a whole number" in capsys.readouterr().err
