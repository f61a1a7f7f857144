"""The controls, the figure and the address agree after quick changes and through history."""

import json
import random
import re
from urllib.parse import parse_qsl, urlsplit

import pytest
from playwright.sync_api import expect

import qcore
from qcore.lessons.controls import Sliding
from qcore.pages.catalogue import lesson_at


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
    for number, target in ((250, "input[type=range]"), (300, ".st-key-share button")):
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
        page.locator("input[type=range]").first.click()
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


def test_the_controls_and_tools_keep_up_with_the_figure(visitor, server):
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


def test_an_embedded_page_keeps_its_address_after_a_visit_home(visitor, server):
    page = visitor.page
    visitor.open(f"{server}/economies_of_scale?rho=0.7&embed=true")
    page.get_by_role("link", name="Queuescope").click()
    page.locator("#gallery").get_by_role("link", name="Economies of scale").click()
    expect(page).to_have_url(re.compile(r"rho=0\.7&.*embed=true"))
    expect(page.get_by_role("slider").first).to_have_value("0.7")


def test_bursts_of_moves_presets_and_prompts_end_in_agreement(visitor, server):
    page, rng = visitor.page, random.Random(1)
    visitor.open(f"{server}/economies_of_scale?view=slack")

    def drag():
        visitor.hold(rng.uniform(0.1, 0.9), rng.uniform(0.1, 0.9))
        page.mouse.up()

    def keys():
        for _ in range(3):
            page.get_by_role("slider").first.press("ArrowLeft")

    def prompt():
        page.get_by_role("button", name="Set the sliders").first.click()

    def preset():
        page.get_by_role("combobox", name="Presets").click()
        page.get_by_role("option").first.click()

    bursts = [(drag, drag, keys), (drag, prompt), (prompt, keys), (keys, preset), (preset, keys)]
    for burst in bursts:
        for action in burst:
            action()
        visitor.settle()
        address = dict(parse_qsl(urlsplit(page.url).query, keep_blank_values=True))
        lesson = lesson_at("economies_of_scale")
        values = lesson.read(address)[0]
        sliders = [c.key for c in lesson.shown(values) if isinstance(c, Sliding) and not c.folded]
        thumbs = page.get_by_role("slider").evaluate_all("all => all.map(s => s.ariaValueText)")
        assert thumbs == [address[key] for key in sliders], burst
        expected = qcore.draw("economies_of_scale", **values).data
        assert [list(trace.y) for trace in expected] == [
            t[2] for t in json.loads(visitor.figure())[0][:-1]
        ]
