"""Building a lecture, presenting it and handing it out."""

import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from qcore.export.lecture import lecture_file
from qcore.lectures.reading import read_file, read_lecture

VERSION_1 = Path(__file__).parents[1] / "lectures" / "version_1.md"
SHOWN = ".qs-slides > .qs-slide:not([inert])"
KEPT = "localStorage.getItem('queuescope.lecture')"
FITS = f"""() => [...document.querySelectorAll('{SHOWN} :is(.qs-title, .qs-caption, .qs-plot, '
    + '.qs-point-item, .qs-slider)')].every(part => {{
        const {{ right, bottom }} = part.getBoundingClientRect();
        return right <= innerWidth && bottom <= document.querySelector('.qs-bar').offsetTop + 1;
    }})"""


@pytest.fixture
def page(visitor, server):
    """The page of lectures, with version 1 as the visitor's own."""
    page = visitor.page
    page.goto(f"{server}/_stcore/health")
    page.evaluate("localStorage.clear()")
    visitor.open(f"{server}/lectures")
    expect(titles(page)).to_have_count(1)
    page.locator("input[type=file]").set_input_files(VERSION_1)
    expect(titles(page)).to_have_count(5)
    return page


def titles(page):
    return page.locator(".qs-list b")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).first.click()


def steps_through(page):
    """Step through version 1 as a clicker does."""
    slide, count = page.locator(SHOWN), page.locator(".qs-count")
    expect(slide).to_contain_text("A first look at scale")
    page.keyboard.press("PageDown")
    sentence = slide.locator(".qs-point-item")
    expect(sentence).to_contain_text("With 400 servers")
    expect(slide.locator(".katex")).to_be_visible()
    track = slide.get_by_role("slider").nth(1)
    track.click(position={"x": track.bounding_box()["width"] - 4, "y": 10})
    expect(sentence).not_to_contain_text("With 400 servers")
    for width, height in ((1024, 768), (1920, 1080)):
        page.set_viewport_size({"width": width, "height": height})
        page.wait_for_function(FITS)
    page.keyboard.press("s")
    expect(sentence).to_be_hidden()
    page.keyboard.press("ArrowRight")  # the slider has given the keys back
    expect(count).to_have_text("2 / 4")
    page.locator(".qs-slide[inert]", has_text="Ask first").locator(".main-svg").first.wait_for(
        state="attached"
    )
    page.keyboard.press(" ")
    expect(slide.locator(".qs-question")).to_have_text("Which formula is closest?")
    expect(slide.locator(".qs-plot")).to_be_hidden()
    page.keyboard.press("PageDown")
    expect(slide.locator(".qs-plot")).to_be_visible()
    expect(sentence).to_be_hidden()
    page.reload()
    expect(count).to_have_text("3 / 4")
    page.keyboard.press("o")
    page.get_by_role("button", name="Ask beside the figure").last.click()
    expect(slide.locator(".qs-plot")).to_be_visible()
    expect(slide.locator(".qs-caption")).to_be_hidden()
    page.keyboard.press("q")
    expect(page.get_by_role("img", name=re.compile("QR code of .*view=pooling"))).to_be_visible()
    page.keyboard.press("Escape")


def test_presenting(page):
    page.evaluate("Element.prototype.requestFullscreen = async () => {}")  # it stops resizing
    press(page, "Present")
    steps_through(page)
    page.keyboard.press("Escape")
    expect(page.locator(".qs-deck")).to_have_count(0)
    expect(page.get_by_label("Title", exact=True)).to_have_value("Ask beside the figure")


def test_the_html_file_works_with_no_network(visitor, tmp_path):
    file, requests = tmp_path / "lecture.html", []
    content = lecture_file(read_file(VERSION_1), dashboard="http://192.0.2.7", seconds=1)
    file.write_text(content, encoding="utf-8")
    visitor.page.context.set_offline(True)
    visitor.page.on("request", lambda request: requests.append(request.url))
    visitor.page.goto(file.as_uri())
    steps_through(visitor.page)
    assert [url for url in requests if not url.startswith((file.as_uri(), "data:"))] == []


def test_a_view_is_added_changed_edited_and_saved(page, visitor, server):
    visitor.go(f"{server}/mds_approximations?view=load&s=7&hide=cosmetatos")
    page.get_by_role("button", name="Add to lecture").click()
    expect(page.locator(".qs-toast")).to_contain_text("Added as slide 5")
    page.get_by_role("link", name="Open the lecture").click()
    page.get_by_label("Title", exact=True).fill("Seven <b>servers")
    page.get_by_role("textbox", name="Caption").fill("## Still one slide")
    press(page, "Change the view")
    page.get_by_role("button", name="Update slide 5").wait_for()
    visitor.settle()
    visitor.nudge()
    press(page, "Update slide 5")
    expect(page.locator(".qs-preview")).to_contain_text("With 6 servers")
    page.locator(".qs-list li").last.get_by_title("Move up").click()
    page.locator(".qs-list li").nth(1).get_by_title("Remove").click()
    expect(titles(page)).to_have_count(5)
    press(page, "Undo")
    expect(titles(page)).to_have_count(6)
    page.reload()
    expect(titles(page).nth(4)).to_have_text("4. Seven <b>servers")
    with page.expect_download() as download:
        press(page, "Save")
    saved, before = read_file(download.value.path()), read_file(VERSION_1)
    added = saved.slides[3]
    assert (added.figure.values["s"], added.figure.values["hide"]) == (6, "cosmetatos")
    assert added.caption == r"\## Still one slide"
    assert [slide.source for slide in saved.slides[:3]] == [s.source for s in before.slides[:3]]


def test_a_link_holds_the_lecture_and_nothing_is_replaced_unasked(page, server):
    press(page, "Copy link")
    link = page.get_by_label("The link").input_value()
    press(page, "New")
    press(page, "Cancel")
    assert len(read_lecture(page.evaluate(KEPT)).slides) == 4
    press(page, "New")
    press(page, "Replace it")
    press(page, "Add text")
    expect(titles(page)).to_have_count(2)
    own = page.evaluate(KEPT)
    page.goto("about:blank")
    page.goto(link)
    expect(titles(page)).to_have_count(5)
    assert page.evaluate(KEPT) == own
    press(page, "Make it mine, to change it")
    press(page, "Add these slides to it")
    expect(titles(page)).to_have_count(6)
    page.goto(link[:-40])
    expect(page.get_by_role("alert")).to_contain_text("cut short")


def test_the_page_exports_a_file_and_prints_a_slide_to_a_page(page):
    page.evaluate("window.print = () => void (window.printed = true); 0")
    press(page, "PDF")
    page.wait_for_function("window.printed")
    pdf = page.pdf(prefer_css_page_size=True)
    assert len(re.findall(rb"/Type /Page\b", pdf)) == 5 and b"/Subtype /Image" not in pdf
    for _ in range(4):
        page.get_by_title("Remove").first.click()
    press(page, "Add a question")
    with page.expect_download() as download:
        press(page, "HTML file")
    assert download.value.suggested_filename == "many-servers.html"
    assert "A question" in download.value.path().read_text(encoding="utf-8")


def test_presenting_on_a_host_that_forwards_no_route(visitor, server):
    page = visitor.page
    page.route("**/live/**", lambda route: route.fulfill(status=404))
    page.route_web_socket("**/live/view/**", lambda socket: socket.close())
    page.goto(f"{server}/lectures?course=08-scale#slide=3")
    slide = page.locator(SHOWN)
    expect(slide.locator(".main-svg").first).to_be_visible()
    slide.get_by_role("slider").nth(1).press("ArrowLeft")
    expect(slide.locator(".qs-point-item")).to_contain_text("With 900 servers")


def test_nothing_can_be_added_before_the_kept_lecture_is_read(page):
    page.add_init_script(
        """new MutationObserver(() => {
            const adders = document.querySelector('.qs-list + .qs-tools');
            const read = document.querySelector('.qs-list li');
            if (adders && !adders.hidden && !read) window.early = 1;
        }).observe(document, {childList: true, subtree: true})"""
    )
    page.reload()
    expect(page.get_by_role("button", name="Add text")).to_be_visible()
    assert page.evaluate("window.early") is None
