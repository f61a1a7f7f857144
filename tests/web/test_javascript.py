"""The bundler, and the browser code's own unit tests, which Node runs."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

from qcore.web import bundle


@pytest.fixture
def node():
    if not (program := shutil.which("node")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Node.js is not on PATH.")

    def run(*arguments, source=None):
        done = subprocess.run(
            [program, *arguments], input=source, capture_output=True, encoding="utf-8"
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run


@pytest.fixture
def bundled(monkeypatch):
    def build(main, **others):
        sources = {"app/main.js": main} | {f"{name}.js": text for name, text in others.items()}
        monkeypatch.setattr(bundle, "text", sources.__getitem__)
        return bundle.script.__wrapped__("app/main.js")

    return build


@pytest.mark.parametrize(
    "path", sorted(Path(__file__).parent.glob("*.test.mjs")), ids=os.path.basename
)
def test_in_node(node, path):
    node("--test", path)


def test_each_module_runs_once_in_order_and_keeps_its_own_names(node, bundled):
    script = bundled(
        'import {\n  a,\n} from "../a.js";\nimport { b } from "../b.js";\n'
        "const own = 1;\nconsole.log(own, a(), b);\n",
        a='import { b } from "./b.js";\nconst own = 20;\nexport function a() {return own + b}\n',
        b='const own = 300;\nconsole.log("b");\nexport const b = own;\n',
        unused="throw 1;\n",
    )
    assert node(source=script).split() == ["b", "1", "320", "300"]


@pytest.mark.parametrize(
    ("main", "other", "words"),
    [
        ('import { b } from "../a.js";\n', "export const a = 1;\n", "'b'.*not exported by a.js"),
        ('import { a } from "../a.js";\n', 'import { b } from "./app/main.js";\n', "circle"),
        ("export const a = 1;\nexport function a() {}\n", "", "declares a twice"),
        ("const a = 1;\nclass a {}\n", "", "declares a twice"),
        ('import { a } from "../a.js";\nlet a;\n', "export const a = 1;\n", "declares a twice"),
        ('import { a as b } from "../a.js";\n', "export const a = 1;\n", "not exported"),
        ('import * as a from "../a.js";\n', "", "import \\* as"),
        ('import { a } from "plotly";\n', "", "plotly"),
        ('const a = import("../a.js");\n', "", "import\\("),
        ("export let a = 1;\n", "", "export let"),
        ("const a = 1;\nexport { a };\n", "", "export {"),
        ('const a = "</script>";\n', "", "</script"),
    ],
)
def test_what_cannot_be_bundled_is_refused(bundled, main, other, words):
    with pytest.raises(bundle.BundleError, match=words):
        bundled(main, a=other)


def test_every_module_can_be_bundled(node):
    folder = Path(bundle.__file__).parent
    names = [path.relative_to(folder).as_posix() for path in folder.rglob("*.js")]
    assert "stage/stage.js" in names
    node("--check", source="".join(map(bundle.script, names)))
