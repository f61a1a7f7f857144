import base64
import re
import struct

import pandas as pd
import pytest
from playwright.sync_api import expect

# The size and a digest of the pixels, of a PNG file or else of the clipboard's picture.
PIXELS = """async bytes => {
    const file = bytes ? new Blob([Uint8Array.from(bytes)])
        : await (await navigator.clipboard.read())[0].getType('image/png');
    const picture = await createImageBitmap(file), {width, height} = picture;
    const context = new OffscreenCanvas(width, height).getContext('2d');
    context.drawImage(picture, 0, 0);
    const {data} = context.getImageData(0, 0, width, height);
    const hash = await crypto.subtle.digest('SHA-1', data);
    return [width, height, new Uint8Array(hash).join()];
}"""


def download(visitor, label, folder):
    with visitor.page.expect_download() as caught:
        visitor.page.locator(".st-key-sharing").get_by_role(
            "button", name=label, exact=True
        ).click()
    path = folder / caught.value.suggested_filename
    caught.value.save_as(path)
    return path


def test_a_figure_downloads_in_every_format(visitor, server, tmp_path):
    page = visitor.page
    page.emulate_media(color_scheme="dark")
    visitor.open(f"{server}/economies_of_scale?view=slack&rho=0.8&n=500")
    visitor.share()
    png = download(visitor, "PNG", tmp_path)
    assert struct.unpack(">II", png.read_bytes()[16:24]) == (1920, 1080)
    corner = """async source => {
        const context = new OffscreenCanvas(1, 1).getContext('2d');
        context.drawImage(await createImageBitmap(await (await fetch(source)).blob()), 0, 0);
        return [...context.getImageData(0, 0, 1, 1).data];
    }"""
    source = "data:image/png;base64," + base64.b64encode(png.read_bytes()).decode()
    assert page.evaluate(corner, source) == [255] * 4
    svg = download(visitor, "SVG", tmp_path).read_text(encoding="utf-8")
    assert svg.startswith("<svg") and "ρ = 0.8" in svg and "Servers s" in svg
    data = pd.read_csv(download(visitor, "CSV", tmp_path))
    assert data["y"].max() == pytest.approx(100)
    assert "rho=0.8" in download(visitor, "Python", tmp_path).read_text(encoding="utf-8")
    assert png.name == "economies-of-scale-slack-rho-0.8-n-500.png"
    page.locator(".st-key-sharing").get_by_role("button", name="Copy image").click()
    expect(page.locator(".st-key-sharing")).to_contain_text("Image copied")
    assert page.evaluate(PIXELS, None) == page.evaluate(PIXELS, list(png.read_bytes()))


def test_a_table_downloads(visitor, server, tmp_path):
    visitor.open(f"{server}/economies_of_scale?view=tables")
    visitor.share()
    assert pd.read_csv(download(visitor, "CSV", tmp_path)).iloc[-1, 1] == 4500.45
    assert r"$\alpha$~=~0.05" in download(visitor, "LaTeX", tmp_path).read_text(encoding="utf-8")


def test_copy_image_takes_the_figure_as_it_stands(visitor, server, tmp_path):
    page = visitor.page
    visitor.open(f"{server}/economies_of_scale?view=slack&hide=idle-servers&present=1")
    # The click comes before Streamlit has heard of the slider's move.
    page.get_by_role("slider").first.evaluate("""slider => {
        slider.stepDown(5);
        slider.dispatchEvent(new Event('input', {bubbles: true}));
        document.querySelector('.qs-plot-tools button:last-of-type').click();
    }""")
    expect(page.locator(".qs-said")).to_have_text("Image copied.")
    copied = page.evaluate(PIXELS, None)
    page.evaluate("Object.defineProperty(navigator, 'clipboard', {value: undefined})")
    with page.expect_download() as caught:
        page.get_by_role("button", name="Copy image").click()
    expect(page.locator(".qs-said")).to_contain_text("Downloaded instead")
    page.get_by_role("button", name="Leave").click()
    visitor.settle()
    visitor.share()
    png = download(visitor, "PNG", tmp_path)
    assert visitor.value("rho") != "0.9" and png.name == caught.value.suggested_filename
    for file in (png, caught.value.path()):
        assert page.evaluate(PIXELS, list(file.read_bytes())) == copied


def test_an_embedded_figure_follows_its_slider(visitor, other_server, tmp_path):
    page = visitor.page
    visitor.open(f"{other_server}/economies_of_scale?view=slack&rho=0.8&n=500")
    visitor.share()
    page.get_by_text("Embed it in your own page").click()
    page.get_by_role("button", name="Copy the HTML").click()
    page.get_by_role("button", name="Copied").wait_for()
    course = tmp_path / "course.html"
    course.write_text(page.evaluate("navigator.clipboard.readText()"), encoding="utf-8")
    page.set_viewport_size({"width": 390, "height": 844})
    page.goto(course.as_uri())
    frame, steps = page.frame_locator("iframe"), page.evaluate("history.length")
    expect(frame.locator(".qs-point-item")).to_contain_text("idle is 100")
    expect(frame.get_by_role("slider")).to_be_in_viewport()
    for role in ("tab", "heading", "banner"):
        expect(frame.get_by_role(role)).to_have_count(0)
    frame.get_by_role("slider").press("ArrowLeft")
    expect(frame.locator(".gtitle")).to_contain_text("ρ = 0.79")
    whole = frame.get_by_role("link", name="Open in Queuescope")
    expect(whole).to_have_attribute("href", re.compile(r"/course/queues/(?!.*only).*rho=0\.79"))
    assert page.evaluate("history.length") == steps


def test_the_panel_has_the_link_and_leaves_the_figure_in_sight(visitor, server):
    visitor.open(f"{server}/heavy_traffic?view=law")
    assert "view=law" in visitor.copy_link()
    expect(visitor.page.locator(".st-key-sharing")).to_contain_text("Others cannot reach")
    expect(visitor.page.locator(".st-key-sharing img")).to_be_visible()
    page = visitor.page
    panel, figure = page.get_by_test_id("stPopoverBody"), page.locator(".qs-plot")
    assert panel.bounding_box()["x"] + panel.bounding_box()["width"] <= figure.bounding_box()["x"]
    page.keyboard.press("Escape")
    expect(panel).to_have_count(0)
    page.set_viewport_size({"width": 390, "height": 844})
    expect(page.locator(".qs-dock .qs-slider")).to_be_visible()
    visitor.share()
    box = page.locator(".js-plotly-plot").bounding_box()
    assert 0 < box["y"] < box["y"] + box["height"] <= panel.bounding_box()["y"]


def test_a_hidden_curve_stays_hidden_and_out_of_every_export(visitor, server, tmp_path):
    page = visitor.page
    visitor.open(f"{server}/economies_of_scale?view=slack")
    hidden = "document.querySelector('.js-plotly-plot').data.some(t => t.visible === 'legendonly')"
    page.locator(".annotation", has_text="Idle servers").click()
    page.wait_for_function(hidden)
    visitor.nudge()
    assert page.evaluate(hidden)
    visitor.share()
    for label in ("SVG", "CSV"):
        text = download(visitor, label, tmp_path).read_text(encoding="utf-8")
        assert "Idle servers" not in text and "Slack" in text, label
    script = {}
    exec(
        download(visitor, "Python", tmp_path).read_text("utf-8").replace("figure.show()", ""),
        script,
    )
    assert len(script["figure"].data) == 1
    page.keyboard.press("Escape")
    page.locator(".legendtoggle").last.click()
    page.wait_for_function(f"!{hidden}")


def test_pin_present_and_prompt(visitor, server):
    visitor.open(f"{server}/heavy_traffic?present=1")
    page = visitor.page
    expect(page.get_by_role("tab")).to_have_count(0)
    assert page.locator(".qs-plot").bounding_box()["height"] > 650
    visitor.until_figure_changes(page.get_by_role("button", name="Pin").click)
    visitor.nudge()
    expect(page.locator(".gtitle")).to_contain_text("pinned at Slack factor β = 1")
    page.get_by_role("button", name="Leave").click()
    visitor.settle()
    visitor.until_figure_changes(page.get_by_role("button", name="Set the sliders").first.click)
    expect(page.get_by_role("button", name="Reveal")).to_be_in_viewport()
    expect(page.locator(".st-key-figure")).not_to_contain_text("2.65%")
    page.get_by_role("button", name="Reveal").press("Enter")
    expect(page.locator(".st-key-question")).to_contain_text("2.65% of arrivals wait")
