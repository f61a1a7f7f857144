"""The library's refusals as a page shows them."""

import pytest

from qcore.lessons.controls import Number, Toggle
from qcore.lessons.refusals import in_page_words

CONTROLS = (
    Number("servers", "Agents", 4, 1, 10),
    Number("cs2", "Service SCV", 1.0, 0, 10, arguments=("service_scv",)),
    Number("capacity", "Lines", 4, 1, 10, when=lambda values: False),
)


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("It needs 5 servers, and servers is 4.", "It needs 5 servers, and “Agents” is 4."),
        ("service_scv is 3. Lower it.", "“Service SCV” is 3. Lower it."),
        ("capacity is 2, too few.", "The capacity is 2, too few."),
        ("It is full. To watch it grow, give a horizon.", "It is full."),
        ('Too large. Use fewer, or qcore.approximate(queue, "page").', "Too large. Use fewer."),
        ("No method. Make them so, or simulate the queue.", "No method. Make them so."),
        ("No column. Use 'mean_wait', 'a=b' or 'f(x). Z'.",) * 2,
    ],
)
def test_a_refusal_names_labels_and_asks_for_no_python(message, shown):
    assert in_page_words(message, CONTROLS, {}) == shown


def test_simulation_is_offered_where_the_view_has_the_switch():
    switch = [Toggle("simulate", "Check", False)]
    assert in_page_words("Wait, or simulate the queue.", switch, {}) == "Wait, or turn on “Check”."
