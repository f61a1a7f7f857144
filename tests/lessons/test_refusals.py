"""The library's refusals as a page shows them."""

import pytest

from qcore.errors import SIMULATE, Message, Remedy, arg
from qcore.lessons.controls import Number, Toggle
from qcore.lessons.refusals import in_page_words
from qcore.model.queue import overloaded

CONTROLS = (
    Number("servers", "Agents", 4, 1, 10),
    Number("cs2", "Service SCV", 1.0, 0, 10, arguments=("service_scv",)),
    Number("capacity", "Lines", 4, 1, 10, when=lambda values: False),
)


@pytest.mark.parametrize(
    ("parts", "shown"),
    [
        (
            [f"It needs 5 servers, and {arg('servers')} is 4."],
            "It needs 5 servers, and “Agents” is 4.",
        ),
        ([f"{arg('service_scv')} is 3.", "Lower it"], "“Service SCV” is 3. Lower it."),
        ([f"{arg('capacity')} is 2, too few."], "The capacity is 2, too few."),
        (["It is full.", Remedy("To watch it grow, give a horizon")], "It is full."),
        (["Too large.", "Use fewer", Remedy("qcore.approximate(queue)")], "Too large. Use fewer."),
        (["No method.", "Make them so", SIMULATE], "No method. Make them so."),
        (["No column mean_wait. Use a=b or f(x)."], "No column mean_wait. Use a=b or f(x)."),
    ],
)
def test_a_refusal_names_labels_and_asks_for_no_python(parts, shown):
    assert in_page_words(Message(*parts), CONTROLS, {}) == shown


def test_simulation_is_offered_where_the_view_has_the_switch():
    switch = [Toggle("simulate", "Check", False)]
    assert (
        in_page_words(Message("No.", "Wait", SIMULATE), switch, {})
        == "No. Wait, or turn on “Check”."
    )


def test_a_page_has_its_own_advice_on_mixed_units():
    shown = in_page_words(overloaded(600, 2, 601).message, CONTROLS, {})
    assert "“Agents” is 2" in shown and shown.endswith("in minutes: check the unit of each.")
