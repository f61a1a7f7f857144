"""Readings that are right stay as they are: the same roles, and no new question or warning.

Other tests hold these logs' measures against their true values.
"""

import json
from pathlib import Path

import pytest

import qcore
from qcore.pages.your_data.examples import EXAMPLES
from tests.logs.forms import FORMS, written

HERE = Path(__file__).parent
REAL = HERE.parents[2] / "shared" / "data"
RECORDED = json.loads((HERE / "recorded.json").read_text("utf-8"))


def source_of(name):
    if name in FORMS:
        data, _, options = written(name)
        return data, options
    if name in EXAMPLES:
        return EXAMPLES[name].path, {}
    for folder in (HERE / "cases", REAL):
        if (folder / name).exists():
            return folder / name, {}
    return pytest.skip("The real logs are not here.")


def summary(log):
    counts = {"rejected": len(log.rejected), "warnings": len(log.warnings)}
    return {"roles": dict(log.roles), "rows": log.rows, "filtered_out": log.filtered_out} | counts


@pytest.mark.parametrize("name", RECORDED)
def test_a_recorded_reading_is_unchanged(name):
    source, options = source_of(name)
    assert summary(qcore.read_log(source, **options)) == RECORDED[name]
