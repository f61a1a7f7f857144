import ast
import subprocess
import sys
from pathlib import Path

import pytest

import qcore

ROOT = Path(__file__).parents[1]
VOCABULARY = {"arrays", "checks", "distributions", "errors", "location", "queue", "results"}
VOCABULARY |= {"kendall", "kendall_arguments", "measures", "progress"}
UPPER = ["studies", "figures", "exercises", "lessons", "ui", "cli", "__main__"]
MODULES = sorted(set((ROOT / "qcore").rglob("*.py")) - {ROOT / "qcore" / "__init__.py"})


def rank(part):
    return 0 if part in VOCABULARY else 2 + UPPER.index(part) if part in UPPER else 1


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def test_imports_point_one_way():
    wrong = []
    for path in MODULES:
        part = path.relative_to(ROOT / "qcore").with_suffix("").parts[0]
        for name in imports(path):
            upward = name[0] == "qcore" and rank(name[1]) > rank(part)
            if upward or (name[0] == "streamlit" and part != "ui"):
                wrong.append((str(path), ".".join(name)))
    assert wrong == []


@pytest.mark.parametrize(
    "page", [ROOT / "app.py", *sorted((ROOT / "pages").glob("*.py"))], ids=lambda path: path.stem
)
def test_pages_import_the_entry_module_alone(page):
    assert [name[:3] for name in imports(page)] == [["qcore", "ui", "entry"]]


def printed(script):
    return subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).strip()


@pytest.mark.parametrize(
    ("statement", "absent"),
    [
        ("from qcore import *", {"streamlit", "plotly", "numba"}),
        ("import qcore.cli, qcore.ui.launch", {"scipy", "pandas"}),
    ],
)
def test_importing_is_light(statement, absent):
    assert printed(f"import sys; {statement}; print(*{absent} & set(sys.modules))") == ""


def test_names_and_modules_load_on_first_use_in_any_thread():
    script = """
import qcore
from concurrent.futures import ThreadPoolExecutor
assert set(qcore.__all__) <= set(dir(qcore)) and not hasattr(qcore, "nothing")
assert issubclass(qcore.errors.TooLargeError, qcore.QueueError)
print(*ThreadPoolExecutor(40).map(lambda name: getattr(qcore, name).__name__, qcore.__all__))
"""
    assert printed(script).split() == qcore.__all__
