"""Batches, policies, classes and general laws, and the measures beyond the means."""

import math
import re

import numpy as np
import pytest
from scipy import integrate

import qcore
from qcore.exact.methods import METHODS
from qcore.model.batches import read_batch
from qcore.pages.calculator.lesson import LESSON
from qcore.pages.calculator.working.steps import BY_METHOD

PER_MINUTE = {"arrival_unit": "per_min", "service_unit": "min"}


def column(table, name="Exact"):
    return dict(zip(table.frame.iloc[:, 0], table.frame[name], strict=True))


def steps(**settings):
    return LESSON.run(view="steps", **settings)[0].text


def worked(text, start):
    """The number that ends the line of working that begins with ``start``."""
    line = re.split(r"\n|\\\\|\\end", text[text.index(start) :])[0]
    return float(re.match(r"[\d.]+", line.rpartition("= ")[2])[0])


def test_the_blue_bars_add_up_to_the_share_who_wait():
    chart = LESSON.run()[1]
    free, busy = chart.panels[0].series
    assert busy.x[0] == 4 and "adds up to that share" in chart.point
    assert busy.y.sum() == pytest.approx(qcore.erlang_c(4, 8 / 3), abs=0.001)
    free, busy, full = LESSON.run(model="M/M/1/3", arrival=15, service=6)[1].panels[0].series
    assert busy.y.sum() / (free.y.sum() + busy.y.sum()) == pytest.approx(30 / 38)
    assert full.y == pytest.approx([27 / 65])
    assert "adds up" not in LESSON.run(model="D/M/c")[1].point


def test_the_variance_and_busy_period_of_mm1():
    shown = column(LESSON.run(model="M/M/1", arrival=0.5, service=1, **PER_MINUTE)[2])
    assert (shown["Variance of the wait"], shown["Mean busy period (until empty again)"]) == (
        "3 min²",
        "2 min",
    )


def test_the_time_in_system_of_mm1_is_exponential():
    stated = {"model": "M/M/1", "arrival": 7, "service": 5, "t": 10, "percentile": 80}
    chart, table = LESSON.run(view="wait", of="time_in_system", **stated)
    curve = chart.panels[0].series[0]
    np.testing.assert_allclose(curve.y, -np.expm1(-curve.x / 12), atol=1e-9)
    assert column(table)["Share who stay over 10 min"] == "43.4598%"
    assert column(table)["80% stay at most"] == "19.3133 min"


def test_an_atom_is_drawn_as_a_jump_and_not_called_a_half():
    chart = LESSON.run(view="wait", of="time_in_system", model="M/D/1", arrival=1)[0]
    curve = chart.panels[0].series[0]
    assert curve.y[curve.x < 8].max() == 0 and curve.y[curve.x == 8] == pytest.approx(52 / 60)
    assert "half stay" not in chart.point
    assert "1 in 10" not in LESSON.run(view="wait", model="M/M/c+D", arrival=40)[0].point


@pytest.mark.parametrize("arrival", [2, 2.5])  # at 2, γ = μ
def test_the_worked_tail_of_the_time_in_system_meets_its_percentile(arrival):
    text = steps(servers=3, arrival=arrival, service=1, **PER_MINUTE)
    t, alpha, gamma = worked(text, "t_{95} &"), qcore.erlang_c(3, arrival), 3 - arrival
    extra = t * math.exp(-t) if gamma == 1 else (math.exp(-t) - math.exp(-gamma * t)) / (gamma - 1)
    assert math.exp(-t) + alpha * extra == pytest.approx(0.05, rel=1e-3)
    assert (r"\gamma-\mu" in text) == (gamma != 1)


@pytest.mark.parametrize("text", ["1: 0.5, 2: 0.5", "1=50%; 2=50 %", "{1:1/2 2:.25 2:.25}"])
def test_batch_sizes_are_read_as_people_type_them(text):
    assert read_batch(text) == {1: 0.5, 2: 0.5}


@pytest.mark.parametrize("text", ["", "1, 2", "1: 0.5", "0", "1: 1/0", "2: 1 x", "-1: 1"])
def test_bad_batch_sizes_name_their_field(text):
    with pytest.raises(qcore.QueueError, match=r"[Bb]atch"):
        LESSON.run(model="M^X/M/c", batch=text)


def test_batches_count_customers():
    stated = {"model": "M^X/M/1", "batch": "3", "arrival": 0.25, "service": 1, **PER_MINUTE}
    tiles, chart, *_ = LESSON.run(**stated)
    assert tiles.figures["In system L"] == "6"  # ρ(1 + 3)/(2(1 − ρ))
    assert "batches of 3 at 0.25 per minute" in chart.subtitle
    assert r"\frac{0.75^2(1+1)/2 + 0.75 \cdot 1}{1-0.75} = 5.25" in steps(**stated)


@pytest.mark.parametrize(("policy", "stay"), [("PS", 2), ("SRPT", 1.5), ("LAS", 3)])
def test_policies_with_equal_sizes(policy, stay):
    text = steps(model=f"M/D/1/{policy}", arrival=0.5, service=1, **PER_MINUTE)
    assert worked(text, "W = ") == stay


def test_general_service_with_limited_room_is_not_worked_as_a_markov_chain():
    text = steps(model="M/D/1/2", arrival=1, service=1, **PER_MINUTE)
    assert r"\lambda_n" not in text and worked(text, "a_0 &") == pytest.approx(1 / math.e, 1e-4)
    assert r"\frac{1}{0.36788 + 1} = 0.26894" in text


def test_every_exact_method_with_a_textbook_form_has_its_working():
    assert {method.key for method in METHODS} ^ set(BY_METHOD) == {
        "phph_limited",
        "batch_limited",
        "sharing",
    }


def test_a_policy_that_decides_nothing_is_worked_as_the_loss_model():
    text = steps(model="M/M/1/1/PS", arrival=3, service=1, **PER_MINUTE)
    assert "no formula" not in text and worked(text, "P_b = ") == 0.75


def test_the_worked_formula_of_takacs_gives_the_solvers_answer():
    text = steps(model="M/D/1/∞/3", arrival=0.2, service=1, **PER_MINUTE)
    first, second = math.expm1(0.2), math.expm1(0.4)
    empty = 1 / (1 + 0.6 * (1 + 2 * first + first * second))
    assert worked(text, "1 - p_0 &") == pytest.approx(1 - empty, rel=1e-4)


def test_the_worked_integrals_for_any_patience_give_the_solvers_answer():
    text = steps(model="M/M/2+D", arrival=3, service=1, patience=1, **PER_MINUTE)

    def weight(x):
        return 3 * math.exp(3 * min(x, 1) - 2 * x)

    late = integrate.quad(weight, 1, 40)[0]
    total = worked(text, r"\varepsilon &") + integrate.quad(weight, 0, 1)[0] + late
    assert worked(text, "P_a &") == pytest.approx(late / total, rel=1e-4)
    assert r"\theta" not in text


@pytest.mark.parametrize(
    ("order", "second", "waits"),
    [("PRI", 0.6, [1, 5]), ("PR", 0.6, [0.25, 5.25]), ("PRI", 0.9, [1.25, math.inf])],
)
def test_priority_classes(order, second, waits):
    stated = {"model": f"M/M/1/{order}", "arrival": 0.2, "service": 1, **PER_MINUTE}
    chart, table = LESSON.run(lower_arrivals=str(second), **stated)
    finite = [wait for wait in waits if wait < math.inf]
    assert chart.panels[0].series[0].y == pytest.approx(finite) and len(table.frame) == 3
    assert ("would be 4 min" in chart.point) == (finite == waits)
    assert worked(steps(lower_arrivals=str(second), **stated), "W_{q,1} &") == waits[0]


def test_each_class_has_its_own_service():
    lower = {"lower_arrivals": "6", "lower_services": "4", "lower_cs2": "0"}
    chart = LESSON.run(model="M/G/1/PRI", arrival=6, service=2, cs2=1, **lower)[0]
    assert chart.panels[0].series[0].y == pytest.approx([1.2 / 0.8, 1.2 / 0.8 / 0.4])


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"model": "M/M/c/PR", "lower_arrivals": "1 " * 8}, "from 1 to 7 numbers"),
        ({"lower_arrivals": "5, nan"}, "out of range"),
        ({"lower_services": "1, 2"}, "one number for each class"),
        ({"lower_services": "2"}, "Check by simulation"),
        ({"model": "M/M/c/K/PRI"}, "no capacity"),
        *(({"view": view}, "one class") for view in ("wait", "diagram", "sweep", "compare")),
    ],
)
def test_classes_are_never_dropped_in_silence(settings, words):
    with pytest.raises(qcore.QueueError, match=words):
        LESSON.run(**({"model": "M/M/c/PRI", "lower_arrivals": "5"} | settings))
