import base64
import struct

import pandas as pd
import pytest
from playwright.sync_api import expect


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
    assert "slack" in png.name and "rho-0.8" in png.name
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
    html = download(visitor, "HTML", tmp_path)
    page.context.set_offline(True)
    page.goto(html.as_uri())
    expect(page.locator(".gtitle")).to_contain_text("The slack")


def test_a_table_downloads(visitor, server, tmp_path):
    visitor.open(f"{server}/economies_of_scale?view=tables")
    visitor.share()
    assert pd.read_csv(download(visitor, "CSV", tmp_path)).iloc[-1, 1] == 4500.45
    assert r"$\alpha$~=~0.05" in download(visitor, "LaTeX", tmp_path).read_text(encoding="utf-8")


def test_the_link_warns_about_localhost_and_has_a_qr_code(visitor, server):
    visitor.open(f"{server}/heavy_traffic?view=law")
    assert "view=law" in visitor.copy_link()
    expect(visitor.page.locator(".st-key-sharing")).to_contain_text("Others cannot reach")
    expect(visitor.page.locator(".st-key-sharing img")).to_be_visible()


def test_a_hidden_curve_stays_hidden_and_out_of_every_export(visitor, server, tmp_path):
    page = visitor.page
    visitor.open(f"{server}/economies_of_scale?view=slack")
    hidden = "document.querySelector('.js-plotly-plot').data.some(t => t.visible === 'legendonly')"
    page.locator(".annotation", has_text="Idle servers").click()
    page.wait_for_function(hidden)
    visitor.nudge()
    assert page.evaluate(hidden)
    visitor.share()
    for label in ("SVG", "CSV", "HTML"):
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
    expect(page.locator(".st-key-question")).to_contain_text(
        "2.65% of arrivals wait", timeout=30_000
    )
