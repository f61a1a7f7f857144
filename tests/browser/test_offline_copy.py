"""The HTML export, opened from a file with the network cut."""

import json
import re

from playwright.sync_api import expect

from qcore.charts.canvas import canvas_named
from qcore.export.offline import frames
from qcore.export.offline.document import document
from qcore.lessons.content import encode, parts
from qcore.lessons.open_view import show
from qcore.pages.catalogue import lesson_at

GRAPH = "document.querySelector('.js-plotly-plot')"


def open_offline(page, path):
    page.context.set_offline(True)
    page.goto(path.as_uri())
    page.locator(".main-svg").first.wait_for()


def test_the_saved_file_keeps_its_slider(visitor, server, tmp_path):
    page, requests = visitor.page, []
    sentence = page.locator(".qs-point-item").first
    visitor.open(f"{server}/calculator?view=wait&model=M/M/c&arrival=24")
    visitor.nudge()
    on_the_dashboard = visitor.figure(), sentence.inner_text()
    visitor.nudge("ArrowRight")
    visitor.share()
    page.get_by_role("button", name="Make the HTML file").click()
    with page.expect_download() as caught:
        page.get_by_role("button", name="Save the HTML file").click()
    expect(page.get_by_text("It holds 101 values of “Change in demand (%)”.")).to_be_visible()
    caught.value.save_as(path := tmp_path / "copy.html")
    assert path.stat().st_size < 10_000_000

    open_offline(page, path)
    page.on("request", lambda request: requests.append(request.url))
    expect(page.locator(".qs-terms")).to_contain_text("Servers s: 4")
    slider, field = page.get_by_role("slider"), page.get_by_role("spinbutton")
    visitor.follows(lambda: slider.press("ArrowLeft"))
    assert (visitor.figure(), sentence.inner_text()) == on_the_dashboard
    slider.press("End")
    expect(page.locator(".qs-warning-item")).to_contain_text("The queue is overloaded")
    field.fill("-11")
    field.press("Enter")
    expect(page.locator(".qs-plot").first).to_contain_text("λ = 21.36")
    page.get_by_role("button", name="Copy image").first.click()
    expect(page.locator(".qs-said")).to_have_text("Image copied.")
    assert [url for url in requests if not url.startswith(("data:", "blob:"))] == []


def test_the_file_follows_the_screen_the_theme_and_the_figures_buttons(
    visitor, tmp_path, monkeypatch
):
    monkeypatch.setattr(frames, "MOST_FRAMES", 9)
    page, lesson = visitor.page, lesson_at("mds_approximations")
    values = lesson.settle(view="servers")
    made = document(lesson, values, seconds=1000)
    (path := tmp_path / "copy.html").write_bytes(made.content)
    open_offline(page, path)
    page.get_by_role("button", name="Log x").click()
    page.locator(".annotation", has_text=re.compile("^Cosmetatos")).first.click()
    page.emulate_media(color_scheme="dark")
    page.set_viewport_size({"width": 390, "height": 844})
    page.get_by_role("combobox").select_option(index=1)
    visitor.follows(lambda: page.get_by_role("slider").press("Home"))
    page.wait_for_function(f"{GRAPH}.layout.font.size === 12 && {GRAPH}.layout.width < 390")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390

    values |= {"rho": made.stops["rho"][0], "hide": "cosmetatos", "xscale": "linear"}
    items = json.loads(encode(parts(show(lesson, values), canvas_named("phone-dark"), True)))[0]
    wanted = next(item["figure"] for item in items if "figure" in item)
    assert page.evaluate(f"{GRAPH}.layout.xaxis.type") != "log"
    drawn = page.evaluate(f"({{data: {GRAPH}.data, title: {GRAPH}.layout.title.text}})")
    assert drawn["title"] == wanted["layout"]["title"]["text"]
    assert [{"visible": True} | trace for trace in drawn["data"]] == [
        {"visible": True} | trace for trace in wanted["data"]
    ]

    field, stop = page.get_by_role("spinbutton"), made.stops["rho"][1]
    field.fill(f"{stop + 0.001:g}")
    field.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text(f"computed. The nearest value is {stop:g}.")
