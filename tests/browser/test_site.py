"""The static site, opened from a file with the network cut."""

import json

from playwright.sync_api import expect

from qcore.charts.canvas import SCREENS
from qcore.charts.render import specification
from qcore.export.site.build import write_site
from qcore.lessons.content import encode
from qcore.pages.catalogue import lesson_at

LESSON = lesson_at("heavy_traffic")


def shows(visitor, **settings):
    """Wait for the sentence and the curves that the dashboard draws for these settings."""
    chart = LESSON.run(**settings)[0]
    expect(visitor.page.locator(".qs-point-item")).to_have_text(chart.point)
    visitor.page.locator(".main-svg").first.wait_for()  # a new figure waits a frame for its width
    traces = json.loads(encode(specification(chart, SCREENS["laptop"])))["data"]
    wanted = [[trace.get(key) for key in ("name", "x", "y", "z")] for trace in traces]
    assert [plot[:-1] for plot in json.loads(visitor.figure())] == [wanted]


def test_a_lesson_works_from_a_file_with_no_network(visitor, tmp_path):
    place, page, requests = tmp_path / "my course #1", visitor.page, []
    write_site(place, [LESSON.address], lambda *_: None, seconds=1.5)
    page.context.set_offline(True)
    page.on("request", lambda request: requests.append(request.url))
    page.goto((place / "index.html").as_uri())
    page.get_by_role("link", name="Start here").click()
    shows(visitor, **LESSON.opening)

    visitor.follows(lambda: page.get_by_role("slider").first.press("End"))
    moved = {**LESSON.opening, "k": LESSON.parameters["k"].high}
    shows(visitor, **moved)
    tabs = page.get_by_role("tab")
    tabs.nth(3).click()
    shows(visitor, **{**LESSON.opening, "view": LESSON.views[3].key})
    tabs.first.click()
    shows(visitor, **moved)

    preset, prompt = LESSON.presets[0], LESSON.prompts[1]
    page.get_by_label("Presets").select_option(label=preset.label)
    shows(visitor, view=preset.view, **preset.settings)
    page.get_by_role("button", name="Set the sliders").nth(1).click()
    page.reload()
    shows(visitor, view=prompt.view, **prompt.settings)
    expect(page.locator(".qs-point-item")).to_be_hidden()
    question = page.locator(".question:visible")
    question.get_by_text("Reveal").click()
    expect(question).to_contain_text(page.locator(".qs-point-item").inner_text())

    page.get_by_text("Formulas", exact=True).click()
    expect(page.locator("#formulas .katex-display")).to_have_count(len(LESSON.formulas))
    page.set_viewport_size({"width": 390, "height": 844})
    page.wait_for_function("document.documentElement.scrollWidth <= 390")
    assert requests and all(url.startswith((place.as_uri(), "data:")) for url in requests)

    (place / "assets" / f"{LESSON.address}.law.js").unlink()
    tabs.nth(5).click()
    expect(page.get_by_role("tabpanel")).to_contain_text("could not be loaded")
