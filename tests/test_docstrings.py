"""``help()`` teaches every public name: its parameters, what comes back, and a true example."""

import doctest
import inspect
import re

import pytest

import qcore

# Functions return these, so their constructors are private and have nothing to explain.
RESULTS = {
    *("Approximation", "ChainSolution", "Description", "Estimate", "Fit", "LoadLimit", "Log"),
    *("Overshoot", "Performance", "SimulatedOvershoot", "Simulation", "Solution", "Staffing"),
    *("ClassSolution", "MulticlassSolution", "NetworkSolution", "StationSolution", "Transient"),
    *("MulticlassSimulation", "NetworkSimulation", "StationSimulation"),
    *("MarkovSolution", "MarkovTransient", "MulticlassNetworkSolution", "NetworkPart"),
    "ScheduleStaffing",
}


def methods(owner):
    """The public methods of a class that qcore defines, inherited ones too."""
    members = inspect.getmembers(owner, inspect.isroutine) if inspect.isclass(owner) else []
    return {
        name: member
        for name, member in members
        if name[0] != "_" and (getattr(member, "__module__", None) or "").startswith("qcore")
        if callable(member)  # from Python 3.14, a cached property passes for a routine
    }


def callables(name):
    """What a user calls under this public name."""
    value = getattr(qcore, name)
    raised = inspect.isclass(value) and issubclass(value, Exception)
    return methods(value) | ({} if raised or name in RESULTS else {name: value})


@pytest.mark.parametrize("name", qcore.__all__)
def test_a_public_name_has_an_example_and_says_what_it_returns(name):
    value = getattr(qcore, name)
    assert ">>> import qcore\n" in (value.__doc__ or "")
    assert inspect.isclass(value) or re.search(r"Returns:?\n", value.__doc__)


@pytest.mark.parametrize("name", qcore.__all__)
def test_every_parameter_is_explained(name):
    missing = []
    for label, function in callables(name).items():
        prose = (inspect.getdoc(function) or "").partition(">>>")[0]
        parameters = set(inspect.signature(function).parameters) - {"self"}
        missing += [f"{label}({p})" for p in parameters if not re.search(rf"\b{p}\b", prose)]
        missing += [] if prose else [label]
    assert missing == []


@pytest.mark.parametrize("name", qcore.__all__)
def test_signatures_are_readable(name):
    """An alias such as ArrayLike fills a page unless its module postpones annotations."""
    shown = callables(name) | ({name: getattr(qcore, name)} if name in RESULTS else {})
    for label, function in shown.items():
        signature = inspect.signature(function)
        hints = [p.annotation for p in signature.parameters.values()]
        for text in map(inspect.formatannotation, [*hints, signature.return_annotation]):
            assert len(text) <= 100 and "numpy._typing" not in text, label


def examples():
    """Each docstring that help() shows for a public name, once."""
    found = {qcore.__doc__: "qcore"}
    for name in qcore.__all__:
        value = getattr(qcore, name)
        found.setdefault(inspect.getdoc(value) or "", name)
        for label, member in inspect.getmembers(value) if inspect.isclass(value) else []:
            if label[0] != "_":
                found.setdefault(inspect.getdoc(member) or "", f"{name}.{label}")
    return [pytest.param(text, id=label) for text, label in found.items() if ">>>" in text]


@pytest.mark.parametrize("text", examples())
def test_examples_print_what_they_say(text):
    test = doctest.DocTestParser().get_doctest(text, {}, "docstring", None, 0)
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    outcome = doctest.DocTestRunner(optionflags=flags).run(test)
    assert outcome.attempted and not outcome.failed
