"""Refusals and warnings carry data, and no code reads their words."""

import ast
import copy
import pickle
import re
from pathlib import Path

import pytest

import qcore
from qcore.errors import SIMULATE, Message, Remedy, arg
from qcore.logs.errors import AmbiguousLogError

LARGE = Message(
    f"{arg('servers')} is 9.", "Use fewer", SIMULATE, Remedy("Or call f(x)"), kind="large"
)


def test_the_library_gets_every_remedy_and_its_own_names():
    assert LARGE == "servers is 9. Use fewer, or simulate the queue. Or call f(x)."
    assert (LARGE.argument, LARGE.cause, LARGE.kind) == ("servers", "servers is 9.", "large")
    given = Message(f"Give {arg('a', '…')}, {arg('b', 'x')} or {arg('c', 'k', 'v')}.")
    assert given == "Give a=…, b='x' or c={'k': 'v'}."


def test_a_front_end_gets_its_own_names_and_only_the_remedies_that_it_has():
    assert LARGE.worded(lambda name: "the team", {}) == "The team is 9. Use fewer."
    flags = LARGE.after("A: ").worded("--{}".format, {"simulate": "add --simulate"})
    assert flags == "A: --servers is 9. Use fewer, or add --simulate."
    assert Message("No.", Remedy("Call f"), "wait").worded(str, {}) == "No. Wait."


def test_a_plain_message_is_left_as_it_is():
    text = "servers is {0}, `a` or $b, or simulate the queue"
    refusal = qcore.QueueError(text)
    assert str(refusal) == refusal.message.worded(str.upper, {}) == text
    assert refusal.argument is None


@pytest.mark.parametrize(
    "clone", [copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))]
)
@pytest.mark.parametrize(
    "refusal",
    [
        qcore.TooLargeError(LARGE),
        qcore.DeadlockError(LARGE, ("a", "b")),
        AmbiguousLogError(LARGE, "unit", choices=["s"]),
    ],
)
def test_a_refusal_survives_copying_and_pickling(refusal, clone):
    other = clone(refusal)
    assert (type(other), str(other), vars(other)) == (type(refusal), LARGE, vars(refusal))
    assert vars(other.message) == vars(LARGE)
    assert str(refusal.saying("Other.")) == "Other." and str(refusal) == LARGE


# Names of variables and attributes that hold the words of a message.
PROSE = re.compile(
    r"(?:^|_)(?:error|refusal|doubt|message|warning|reason|notice|finding|fault|problem|cause|"
    r"remedy|sentence|note|method)$"
)
CUTS = {"partition", "rpartition", "split", "rsplit", "replace", "removeprefix", "removesuffix"}
CUTS |= {"startswith", "endswith", "find", "rfind", "index", "count"}
SEARCHES = {"sub", "subn", "search", "match", "fullmatch", "findall", "finditer", "split"}


def is_prose(node, aliases):
    if isinstance(node, ast.Call) and ast.unparse(node.func) == "str":
        return any(is_prose(each, aliases) for each in node.args)
    if isinstance(node, ast.JoinedStr):
        return any(is_prose(getattr(part, "value", None), aliases) for part in node.values)
    if isinstance(node, ast.Subscript):
        return isinstance(node.slice, ast.Constant) and bool(PROSE.search(str(node.slice.value)))
    name = getattr(node, "id", None) or getattr(node, "attr", "")
    return name in aliases or bool(PROSE.search(name))


def reads_words(source):
    """The expressions that search, cut or rewrite something whose name says it is a message."""
    found = set()
    for function in ast.walk(ast.parse(source)):
        nodes = list(ast.walk(function)) if isinstance(function, ast.FunctionDef) else []
        aliases = set()
        for node in nodes:
            if isinstance(node, ast.For | ast.comprehension):
                if re.search(r"(warnings|notices|reasons|notes)\W*$", ast.unparse(node.iter)):
                    aliases.add(ast.unparse(node.target))
            elif isinstance(node, ast.Assign) and is_prose(node.value, ()):
                aliases.add(ast.unparse(node.targets[0]))
        for node in nodes:
            read = []
            if isinstance(node, ast.Compare) and isinstance(node.ops[0], ast.In | ast.NotIn):
                read = node.comparators
            elif isinstance(node, ast.Call) and isinstance(called := node.func, ast.Attribute):
                if ast.unparse(called.value) == "re":
                    read = node.args[1:] if called.attr in SEARCHES else []
                elif called.attr in CUTS and node.args:
                    read = [called.value]
            found |= {ast.unparse(node) for each in read if is_prose(each, aliases)}
    return found


@pytest.mark.parametrize(
    "code",
    [
        "'overloaded' not in str(refusal)",
        "str(error).split('. Give')",
        "['blocked' in text for text in run.warnings]",
        "text = str(error); re.sub('a', 'b', text)",
        "report['method'].removeprefix('simulated, ')",
        "f'{result.method}; exact'.replace(' (approximate)', '')",
        "[word in reason for reason in self._reasons]",
    ],
)
def test_the_guard_finds_code_that_reads_words(code):
    assert reads_words(f"def f(): {code}")


def test_no_code_reads_the_words_of_a_message():
    """Give the message a ``kind``, an ``arg`` or a ``Remedy`` instead: see qcore/errors.py."""
    root = Path(qcore.__file__).parent
    found = {
        f"{path.relative_to(root)}: {code}"
        for path in root.rglob("*.py")
        if path != root / "errors.py"
        for code in reads_words(path.read_text(encoding="utf-8"))
    }
    assert not found, "\n".join(sorted(found))
