import pytest
from playwright.sync_api import expect

from qcore.pages.catalogue import CATALOGUE


@pytest.mark.parametrize("entry", CATALOGUE, ids=lambda entry: entry.address)
def test_a_page_follows_a_drag_and_its_link_shows_the_same_on_another_server(
    visitor, other_server, server, entry
):
    page, (requests, queries) = visitor.page, visitor.watch()

    def seen():
        return visitor.figure(), page.locator(".st-key-figure").inner_text()

    visitor.open(f"{other_server}/{entry.address}")
    expect(page.get_by_role("heading", level=1)).to_have_text(entry.lesson().question)
    expect(page.get_by_role("link", name="Queuescope")).to_be_visible()
    if entry.address != "exercises":
        chart = page.locator(".qs-plot").first.bounding_box()
        sentence = page.locator(".qs-point-item").first.bounding_box()
        assert chart["y"] + chart["height"] <= sentence["y"] <= 768 - sentence["height"]
        visitor.follows(lambda: visitor.hold(0.5, 0.3))
        assert "?" not in page.url and queries
        visitor.let_go()
    moved, link = seen(), visitor.copy_link()
    own = other_server.removesuffix("/course/queues")
    assert [url for url in requests if not url.removeprefix("blob:").startswith(own)] == []
    visitor.open(link.replace(other_server, server))
    assert seen() == moved


def test_on_a_phone_each_figure_shares_the_screen_with_a_slider(phone, server):
    phone.open(server)
    for entry in (entry for entry in CATALOGUE if entry.address != "exercises"):
        phone.go(f"{server}/{entry.address}")
        expect(phone.page.get_by_role("heading", level=1)).to_have_text(entry.lesson().question)
        chart = phone.page.locator(".qs-plot").first.bounding_box()
        dock = phone.page.locator(".qs-slider").filter(visible=True).bounding_box()
        assert chart["y"] + chart["height"] <= dock["y"] + 6, entry.address
        assert dock["y"] + dock["height"] <= 845, entry.address


def test_home_leads_to_each_page(visitor, server):
    visitor.open(server)
    main = visitor.page.locator("[data-testid=stMain]")
    for entry in CATALOGUE:
        expect(main.get_by_role("link", name=entry.title).first).to_be_visible()
    main.get_by_role("link", name="Economies of scale").first.click()
    expect(visitor.page.locator(".js-plotly-plot")).to_be_visible()


def test_a_bad_link_is_named_and_its_text_stays_text(visitor, server):
    visitor.open(f"{server}/economies_of_scale?rho=1.5&n=2.5&view=**x**&<b>y</b>=1&alpha=nan")
    notices = " ".join(visitor.page.locator("[data-testid=stAlert]").all_inner_texts())
    for words in ("rho is '1.5'", "whole number", "'**x**'", "<b>y</b>", "'nan'"):
        assert words in notices
    assert "Mean number L" in visitor.figure()


def test_values_survive_tabs_and_the_back_button(visitor, server):
    visitor.open(f"{server}/economies_of_scale?rho=0.875&n=123")
    page, first = visitor.page, visitor.figure()
    expect(page.get_by_role("spinbutton").first).to_have_value("0.875")
    visitor.until_figure_changes(page.get_by_role("tab", name="Distribution").click)
    visitor.until_figure_changes(page.get_by_role("tab", name="Number in system").click)
    assert visitor.figure() == first
    visitor.nudge()
    visitor.until_figure_changes(page.go_back)
    assert visitor.figure() == first


def test_the_figure_follows_the_theme(visitor, server):
    visitor.page.emulate_media(color_scheme="dark")
    visitor.open(f"{server}/heavy_traffic")
    paper = "document.querySelector('.js-plotly-plot')?.layout?.paper_bgcolor"
    assert visitor.page.evaluate(paper) == "#0e1117"
    visitor.page.emulate_media(color_scheme="light")
    visitor.page.wait_for_function(f"{paper} === '#ffffff'")


def test_formulas_unfold_on_a_first_visit(visitor, fresh_server):
    visitor.open(f"{fresh_server}/mds_approximations")
    visitor.page.locator(".st-key-formulas summary").click()
    expect(visitor.page.locator(".katex-display").first).to_be_visible()
    assert visitor.page.locator(".katex-error").count() == 0


def test_the_calculator_takes_a_typed_model_and_keeps_bad_input(visitor, server):
    visitor.open(f"{server}/calculator")
    page = visitor.page
    servers = page.get_by_role("textbox", name="Servers s")
    servers.fill("2.5")
    servers.press("Enter")
    expect(page.locator("[data-testid=stAlert]")).to_contain_text("whole number")
    expect(servers).to_have_value("2.5")
    model = page.locator(".st-key-controls").get_by_role("combobox").first
    model.fill("m/m/5/7")
    model.press("Enter")
    expect(page.locator(".js-plotly-plot")).to_contain_text("M/M/5/7")
