import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import qcore
from qcore.pages.catalogue import CATALOGUE

ROOT = Path(__file__).parents[1]
VOCABULARY = {"__version__", "errors", "_util", "distributions", "model", "results"}
UPPER = ["analysis", "charts", "lessons", "web", "export.offline", "pages.shared", "pages"]
UPPER += ["lectures", "export", "ui", "cli", "__main__"]
MODULES = sorted(set((ROOT / "qcore").rglob("*.py")) - {ROOT / "qcore" / "__init__.py"})
PAGES = {entry.address for entry in CATALOGUE}


def rank(parts):
    """Whatever is not named above is mathematics."""
    layer = next((name for name in (".".join(parts[:2]), parts[0]) if name in UPPER), None)
    return 2 + UPPER.index(layer) if layer else int(parts[0] not in VOCABULARY)


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def links():
    """Each module of qcore with each name that it imports, both without the leading qcore."""
    for path in MODULES:
        module = list(path.relative_to(ROOT / "qcore").with_suffix("").parts)
        yield from ((module, name[1:]) for name in imports(path) if name[0] == "qcore")


LINKS = list(links())


def test_imports_point_one_way():
    assert [(a, b) for a, b in LINKS if rank(b) > rank(a)] == []


def module_of(name):
    """The module that an imported name stands for or comes from."""
    path = ROOT.joinpath("qcore", *name)
    found = path.with_suffix(".py").exists() or path.is_dir()
    return tuple(name) if found else module_of(name[:-1])


def folder_of(module):
    return module[:2] if module[:1] in [("exact",), ("export",), ("pages",)] else module[:1]


@pytest.mark.parametrize("part", [tuple, folder_of], ids=["modules", "folders"])
def test_no_imports_run_in_a_circle(part):
    """Those inside a function or only for type checking count too."""
    graph = TopologicalSorter()
    for a, b in LINKS:
        user, used = part(module_of([x for x in a if x != "__init__"])), part(module_of(b))
        if user != used:
            graph.add(user, used)
    graph.prepare()  # raises CycleError, which lists the circle


def test_the_exact_solvers_need_no_other_mathematics():
    assert {b[0] for a, b in LINKS if a[0] == "exact"} <= VOCABULARY | {"exact"}


def test_only_the_interface_imports_streamlit():
    users = {path for path in MODULES if any(name[0] == "streamlit" for name in imports(path))}
    assert {path.relative_to(ROOT).parts[1] for path in users} == {"ui"}


def test_the_chart_kit_stands_alone():
    assert [(a, b) for a, b in LINKS if a[0] == "charts" and b[0] not in ("charts", "_util")] == []


def test_no_page_imports_another():
    into_pages = [(a, b) for a, b in LINKS if b[0] == "pages" and b[1] in PAGES]
    assert into_pages and [(a, b) for a, b in into_pages if a[:2] != b[:2]] == []


@pytest.mark.parametrize(
    ("kind", "above"),
    [("study", {"charts", "lessons", "figures", "lesson"}), ("figures", {"lessons", "lesson"})],
)
def test_within_a_page_studies_know_no_chart_and_figures_no_control(kind, above):
    own = [(a, b) for a, b in LINKS if a[0] == "pages" and a[2:] and a[2].startswith(kind)]
    parts = [(a, b, b[2].split("_")[0] if b[:2] == a[:2] else b[0]) for a, b in own]
    assert own and [(a, b) for a, b, part in parts if part in above] == []


def test_listing_the_pages_runs_none_of_their_code():
    for path in (ROOT / "qcore" / "pages").rglob("__init__.py"):
        assert [type(node) for node in ast.parse(path.read_text("utf-8")).body] == [ast.Expr], path


@pytest.mark.parametrize("page", sorted((ROOT / "pages").glob("*.py")), ids=lambda path: path.stem)
def test_pages_import_the_entry_module_alone(page):
    assert [name[:3] for name in imports(page)] == [["qcore", "ui", "entry"]]


def printed(script):
    return subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).strip()


@pytest.mark.parametrize(
    ("statement", "absent"),
    [
        ("from qcore import *", {"streamlit", "plotly", "numba"}),
        ("import qcore.cli, qcore.ui.launch, qcore.ui.server, qcore.ui.entry", {"scipy", "pandas"}),
        ("import qcore.pages.calculator.figures.results", {"scipy.sparse", "scipy.fft", "numba"}),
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
