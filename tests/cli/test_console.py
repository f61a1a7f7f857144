"""Every command prints on a console that has no Greek."""

import io
import sys

import pytest

import qcore
from qcore.cli import main
from qcore.cli.console import legible


def console(encoding):
    return io.TextIOWrapper(io.BytesIO(), encoding=encoding)


@pytest.mark.parametrize(
    ("text", "encoding", "printed"),
    [
        ("σ² ≥ 3×10⁻¹², cₐ² ≈ θ·Σ", "cp1252", "sigma^2 >= 3x10^-12, ca^2 ~ theta*Sigma"),
        ("Takács, Příchod", "cp1252", "Takács, Príchod"),
        ("Takács, 待", "ascii", "Takacs, \\u5f85"),
        ("σ², 待", "utf-8", "σ², 待"),
    ],
)
def test_symbols_are_spelled_out(text, encoding, printed):
    assert legible(text, console(encoding)) == printed


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("--help", "--host"),
        ("--version", f"queuescope {qcore.__version__}"),
        ("solve --help", "--arrival-rate"),
        ("describe --help", "--hours"),
        ("describe two_channel_log.csv", "Mean service time"),
        ("solve M/D/2 --arrival-rate 1 --mean-service 1", "sigma^2"),
        ("solve M/G/2 --arrival-rate 1 --mean-service 1", "mean^2"),
    ],
)
def test_no_command_loses_a_symbol(monkeypatch, reference, encoding, line, words):
    monkeypatch.chdir(reference)
    monkeypatch.setattr(sys, "stdout", console(encoding))
    monkeypatch.setattr(sys, "stderr", sys.stdout)
    try:
        main(line.split())
    except SystemExit as stop:
        assert stop.code == 0
    sys.stdout.seek(0)
    text = sys.stdout.read()
    assert words in text
    assert "?" not in text and "\\u" not in text
