"""Dragging and the HTML export in Firefox, where it is installed."""

import shutil

import pytest
from playwright.sync_api import expect

from qcore.export.offline.document import document
from qcore.pages.catalogue import lesson_at

FIREFOX = shutil.which("firefox") or shutil.which("firefox-esr")


@pytest.mark.slow
@pytest.mark.skipif(not FIREFOX, reason="Firefox is not installed")
def test_a_slider_moves_the_figure_live_and_in_an_export(playwright, server, tmp_path):
    lesson, file = lesson_at("mds_approximations"), tmp_path / "view.html"
    file.write_bytes(document(lesson, lesson.settle(view="load"), ["s"], seconds=0.3).content)
    firefox = playwright.firefox.launch(channel="moz-firefox", executable_path=FIREFOX)
    try:
        page = firefox.new_page(viewport={"width": 1366, "height": 768})
        for address in (f"{server}/mds_approximations?view=load", file.as_uri()):
            page.goto(address)
            sentence = page.locator(".qs-point-item")
            expect(sentence).to_contain_text("With 100 servers")
            track = page.locator("input[type=range]").first.bounding_box()
            page.mouse.move(track["x"] + track["width"] / 2, track["y"] + 10)
            page.mouse.down()
            page.mouse.move(track["x"], track["y"] + 10, steps=4)
            expect(sentence).to_contain_text("With 1 server")
            page.mouse.up()
            expect(page.locator(".main-svg").first).to_be_visible()
    finally:
        firefox.close()
