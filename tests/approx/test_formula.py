"""Typed formulas: their values against Python's and the published ones, and their refusals."""

import math
import pickle
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import qcore
from qcore import Formula, InvalidInputError, NotAvailableError, approximate, two_moment
from qcore.approx.formulas import facts
from qcore.approx.formulas.formula import as_method
from qcore.approx.formulas.published import CONSTANT_SERVICE, GENERAL
from qcore.approx.formulas.vocabulary import FUNCTIONS, VARIABLES
from qcore.approx.registry import REGISTRY


def gigs(s=3, rho=0.8, ca2=2.0, cs2=0.5, service=2.0):
    return qcore.Queue(two_moment(service / (s * rho), ca2), two_moment(service, cs2), servers=s)


QUEUE = gigs()


def value(text, queue=QUEUE):
    return approximate(queue, Formula(text)).mean_wait / queue.service.mean


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("s + 10*rho + 100*a + 1000*ca2 + 10000*cs2", 3 + 8 + 240 + 2000 + 5000),
        ("C", qcore.erlang_c(3, 2.4)),
        ("10 - 2^2 - -2**2 + 2^3^2 + 2^-1", 10 + 512 + 0.5),
        ("12 / 3 / 2 - 1 - .5 + 1e-1", 0.6),
        ("(-2)^2 + 0^0 + 0^2", 5),
        ("floor(1 / 0.25) + ceil(log10(1000)) + log2(8) + ln(e) + abs(-pi)", 11 + math.pi),
        ("min(3, 2, s) + max(1, 0) + pow(2, 3) + gamma(5) + Phi(0)", 35.5),
        ("phi(1) + erf(1) + erfc(1)", math.exp(-0.5) / math.sqrt(2 * math.pi) + 1),
        ("1 if 1 <= ca2 < 2 else 2 if s == 3 and not rho > 0.9 or 1/0 < 0 else 3", 2),
        ("log(exp(5000)) / 5000 + exp(-3000) * exp(3000) + sqrt(exp(-2000)) / exp(-1000)", 3),
        ("k = s + 1; j = k^2; Wq = j / k", 4),
        ("(cₐ² + cₛ²) × ρ² ÷ √(4) − 0", 0.8),
    ],
)
def test_values(text, expected):
    assert value(text) == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize(
    ("name", "ca2", "cs2"),
    [("mms", 1, 1), ("mds", 1, 0), ("dms", 0, 1), ("gims", 2, 1), ("gids", 2, 0)],
)
def test_each_exact_wait_is_that_of_its_queue(name, ca2, cs2):
    assert 2 * value(name) == pytest.approx(qcore.solve(gigs(ca2=ca2, cs2=cs2)).mean_wait)


@pytest.mark.parametrize(("key", "text"), (GENERAL | CONSTANT_SERVICE).items())
def test_a_published_formula_as_text_is_the_published_formula(key, text):
    laws = [(0.5, 0.25), (2, 0.5), (1, 3), (4, 0)] if key in GENERAL else [(1, 0)]
    sizes = [(1, 0.5), (4, 0.9), (30, 0.4)] + [(5000, 0.05)] * (key not in GENERAL)
    for queue in (gigs(*size, *pair) for size in sizes for pair in laws):
        typed, published = approximate(queue, Formula(text)), approximate(queue, key)
        assert typed.valid == published.valid
        assert typed.log_mean_wait == pytest.approx(published.log_mean_wait, abs=1e-8)


def test_sakasegawa_by_hand():
    by_hand = 2 / 3 * 0.8 ** (math.sqrt(8) - 1) / 0.2 * 1.25
    assert approximate(QUEUE, "sakasegawa").mean_wait == pytest.approx(by_hand)


@pytest.mark.parametrize(
    "text",
    ["-1", "1/0", "0/0", "sqrt(-1)", "log(-s)", "9^9^9^9", "1e308*10", "1 if 0/0 > 0 else 2"],
)
def test_what_is_no_wait_is_not_valid(text):
    result = approximate(QUEUE, Formula(text))
    assert not result.valid and result.note.startswith("Your formula")
    assert qcore.sweep(QUEUE, servers=range(3, 13), methods=Formula(text))["value"].isna().all()


@pytest.mark.parametrize(
    ("text", "marked"),
    [
        ("mms / (1 - ro)", "⟦ro⟧"),
        ("2 mms", "⟦mms⟧"),
        ("2,5 * mms", "⟦,⟧"),
        ("(1 + s", "⟦(⟧"),
        ("1 + s)", "⟦)⟧"),
        ("s +", "⟦ ⟧"),
        ("sqrt(1, 2)", "⟦sqrt⟧"),
        ("max(1)", "⟦max⟧"),
        ("s if rho > 1", "⟦if⟧"),
        ("1 if s else 2", "⟦s⟧"),
        ("s = 2; s", "⟦s⟧"),
        ("k = k + 1; k", "= ⟦k⟧"),
        ("s > 1", "⟦s⟧"),
        ("s.real", "⟦.⟧"),
        ("open('x')", "⟦open⟧"),
        ("[s][0]", "⟦[⟧"),
        ("1e999", "⟦1e999⟧"),
        ("(" * 40 + "1" + ")" * 40, "nested"),
        ("-" * 200 + "1", "nested"),
        ("1+" * 200 + "1", "longer"),
        ("1" * 5000, "limit"),
        (" ", "empty"),
        (3, "not text"),
    ],
    ids=lambda text: str(text)[:16],
)
def test_a_mistake_is_pointed_at(text, marked):
    with pytest.raises(InvalidInputError) as refusal:
        Formula(text)
    assert marked in str(refusal.value) and refusal.value.argument == "formula"


@pytest.mark.parametrize(
    "text",
    [
        "s/" * 149 + "s",
        "abs(" * 30 + "s" + ")" * 30,
        "1 if " + "0<" * 140 + "1 else 2",
        "(1 if 0<" * 29 + "s" + "<9 else 2)" * 29,
        "k0=s;" + "".join(f"k{n + 1}=k{n}*k{n};" for n in range(45)) + "k45",
    ],
    ids=lambda text: text[:12],
)
def test_the_largest_formulas_take_no_exponential_time_or_space(text):
    assert len(as_method(Formula(text)).formula) < 5000
    approximate(QUEUE, Formula(text))


def test_typesetting_keeps_the_brackets_that_matter():
    typeset = as_method(Formula("k = 2; (1 - (s - k)) * 2 / ca2^(-rho)")).formula
    assert typeset.startswith(
        r"W_q \approx \frac{\left(1 - \left(s - k\right)\right) \cdot 2}"
        r"{\left(c_a^2\right)^{-\rho}}"
    )
    assert typeset.endswith("k = 2")


PIECES = [*VARIABLES, *(f"{name}(" for name in FUNCTIONS), *"()()+-*/^,;=<>²k012.$\\{'\x00\ufdd0"]
PIECES += ["**", "<=", " if ", " else ", " and ", " not ", "1e300", "k=", " "]


@settings(max_examples=400)
@given(st.lists(st.sampled_from(PIECES), max_size=12).map("".join) | st.text(max_size=20))
def test_any_text_is_a_formula_or_is_refused(text):
    try:
        formula = Formula(text)
    except InvalidInputError as refusal:
        assert refusal.argument == "formula" and len(str(refusal)) < 600
    else:
        result = approximate(QUEUE, formula)
        assert not result.valid or 0 <= result.mean_wait < math.inf


EXPRESSIONS = st.recursive(
    st.sampled_from(["s", "rho", "ca2", "0.5", "2.0", "7.0"]),
    lambda part: st.one_of(
        st.builds("{} {} {}".format, part, st.sampled_from(["+", "-", "*", "/", "**"]), part),
        st.builds("{}({})".format, st.sampled_from(["", "-", "sqrt", "exp", "log", "abs"]), part),
        st.builds("({} if {} < {} else {})".format, part, part, part, part),
    ),
    max_leaves=8,
)


@settings(max_examples=200)
@given(EXPRESSIONS)
def test_it_reads_arithmetic_as_python_does(text):
    names = {"s": 3.0, "rho": QUEUE.load, "ca2": 2.0, "abs": math.fabs, **vars(math)}
    found = value(text)
    try:
        expected = eval(text, names)
    except (ArithmeticError, ValueError, TypeError):
        return
    if isinstance(expected, float) and 1e-200 < abs(expected) < 1e200:
        assert found == pytest.approx(expected, rel=1e-9, abs=1e-12)


def test_a_sweep_takes_formulas_and_functions():
    def textbook(queue):
        variability = (queue.interarrival.scv + queue.service.scv) / 2
        delay = qcore.erlang_c(queue.servers, queue.offered_load)
        return variability * delay * queue.service.mean / (queue.servers - queue.offered_load)

    mine = pickle.loads(pickle.dumps(Formula(GENERAL["allen_cunneen"], name="Mine")))
    methods = ["allen_cunneen", mine, textbook, partial(textbook)]
    frame = qcore.sweep(QUEUE, load=np.linspace(0.1, 1, 10), methods=methods)
    assert list(frame["method"][:4]) == ["allen_cunneen", "Mine", "textbook", "function"]
    waits = frame["value"].to_numpy().reshape(10, 4)
    assert np.allclose(waits[:-1], waits[:-1, :1]) and np.isnan(waits[-1]).all()


def test_a_function_must_return_a_wait_for_a_queue_that_loses_nobody():
    assert not approximate(QUEUE, lambda queue: 1 / 0).valid
    with pytest.raises(InvalidInputError, match="not a number"):
        approximate(QUEUE, lambda queue: "soon")
    limited = qcore.Queue(QUEUE.interarrival, QUEUE.service, capacity=3)
    with pytest.raises(NotAvailableError, match="capacity"):
        approximate(limited, Formula("mms"))


@pytest.mark.parametrize(
    ("method", "honoured"),
    [
        (REGISTRY["allen_cunneen"], (True, True, True)),
        (REGISTRY["new_i"], (True, True, True)),
        (REGISTRY["sakasegawa"], (False, True, True)),
        (as_method(Formula("mms")), (True, False, False)),
        (as_method(Formula("(1 + cs2) / 2 * mms")), (True, True, False)),
        (as_method(Formula("-mms")), (False, False, False)),
    ],
)
def test_exact_facts(method, honoured):
    checks = facts.exponential_times, facts.one_server, facts.heavy_traffic
    assert tuple(check(method).holds for check in checks) == honoured
