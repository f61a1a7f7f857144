"""The controls, the figure and the address agree after quick changes and through history."""

import pytest
from playwright.sync_api import expect


def go_by_menu(visitor, section, title):
    visitor.page.get_by_role("button", name=section).click()
    visitor.page.get_by_text(title, exact=True).click()
    visitor.settle()


@pytest.mark.parametrize("press", [10, 90])
@pytest.mark.parametrize("query", ["", "?arrival=101"], ids=["preset", "own values"])
def test_a_typed_number_survives_a_click_elsewhere(visitor, server, query, press):
    page = visitor.page
    visitor.open(f"{server}/staffing{query}")
    arrivals = page.get_by_label("Arrivals", exact=True)
    for number, target in ((250, ".stSlider"), (300, ".st-key-share button")):
        arrivals.fill(str(number))
        page.locator(target).first.click(delay=press)
        visitor.settle()
        expect(page.locator(".gtitle")).to_contain_text(f"{number} per 30 min")
        expect(arrivals).to_have_value(str(number))
        assert f"arrival={number}&" in page.url


def test_present_straight_after_a_slider(visitor, server):
    page = visitor.page
    visitor.open(f"{server}/economies_of_scale")
    box = page.get_by_role("button", name="Present").bounding_box()
    for _ in range(3):
        page.locator(".stSlider").first.click()
        page.mouse.click(box["x"] + 20, box["y"] + 15)
        page.get_by_role("button", name="Leave").click()
        expect(page.get_by_role("tab").first).to_be_visible()
        visitor.nudge()


def test_back_undoes_the_first_change_and_follows_the_menu(visitor, server):
    page = visitor.page
    visitor.open(f"{server}/calculator")
    first = visitor.figure()
    visitor.nudge()
    visitor.until_figure_changes(page.go_back)
    assert visitor.figure() == first
    visitor.nudge()
    calculator = visitor.figure(), page.url
    go_by_menu(visitor, "Practice", "Staffing")
    visitor.nudge()
    staffing = visitor.figure(), page.url
    go_by_menu(visitor, "Course", "Calculator")
    expect(page).to_have_url(calculator[1])
    assert visitor.figure() == calculator[0]
    visitor.until_figure_changes(page.go_back)
    assert (visitor.figure(), page.url) == staffing


def test_the_controls_and_tools_keep_up_with_a_figure_that_redraws_alone(visitor, server):
    visitor.open(f"{server}/staffing")
    page = visitor.page
    presets, pin = page.get_by_label("Presets"), page.get_by_role("button", name="Pin")
    expect(presets).to_have_value("Call centre: Erlang C")
    visitor.nudge()
    expect(presets).to_have_value("")
    arrivals = page.get_by_label("Arrivals", exact=True)
    for text in ("-1", "-2"):
        arrivals.fill(text)
        arrivals.press("Enter")
        expect(page.locator("[data-testid=stAlert]")).to_contain_text(text)
    expect(pin).to_be_disabled()
    arrivals.fill("250")
    arrivals.press("Enter")
    expect(pin).to_be_enabled()
    visitor.nudge()
    expect(arrivals).to_have_value("250")
    assert "=250" in page.url and "=78" in page.url
