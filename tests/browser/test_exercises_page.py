import re

from playwright.sync_api import expect

from qcore.pages.exercises.topics.registry import KINDS


def press(visitor, name):
    visitor.page.get_by_role("button", name=name, exact=True).click()
    visitor.settle()


def test_a_student_slips_succeeds_and_moves_on(visitor, server):
    visitor.open(f"{server}/exercises?kind=mm1_wait&seed=1")
    page = visitor.page
    field, alert = (
        page.get_by_role("textbox", name="Your answer"),
        page.locator(".st-key-figure [role=alert]").filter(visible=True),
    )
    expect(page.get_by_text("anyone with the link can reveal them")).to_be_visible()
    for text, words in (("**x** <b>", "“**x** <b>”"), ("20", "That is W,"), ("1020 s", "Correct")):
        field.fill(text)
        press(visitor, "Check")
        expect(alert).to_contain_text(words)
        expect(field).to_have_value(text)
    press(visitor, "Show solution")
    expect(page.get_by_text("Worked solution", exact=True)).to_be_visible()
    case = page.get_by_role("link", name="Open this case").get_attribute("href")
    field.fill("typed but not checked")
    press(visitor, "New numbers")
    expect(page.get_by_text(KINDS["mm1_wait"].problem(2).story)).to_be_visible()
    expect(field).to_have_value("")
    expect(alert).to_have_count(0)
    expect(page.get_by_text("Worked solution", exact=True)).to_have_count(0)
    visitor.open(case)
    expect(page.locator(".qs-tiles")).to_contain_text("17 min")


def test_a_problem_is_chosen_from_the_list(visitor, server):
    visitor.open(f"{server}/exercises?view=choose&answer=3&solution=1")
    press(visitor, KINDS["pooling"].title)
    expect(visitor.page.get_by_text(KINDS["pooling"].problem(1).story)).to_be_visible()
    expect(visitor.page.get_by_role("textbox", name="Your answer")).to_have_value("")


def test_sheets_print_one_variant_to_a_page(visitor, server, tmp_path):
    visitor.open(f"{server}/exercises?view=sheets&topics=general,overshoot&problems=5&variants=3")
    page = visitor.page
    for name in ("sheets", "key"):
        with page.expect_download() as download:
            page.get_by_role("button", name=f"Download {name}").click()
        assert download.value.suggested_filename == f"exercise-{name}-3-variants-set-F9F4.html"
        download.value.save_as(tmp_path / f"{name}.html")
    page.goto((tmp_path / "sheets.html").as_uri())
    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper))) == 3
    page.goto((tmp_path / "key.html").as_uri())
    answer = page.locator("article b").first.inner_text().removeprefix("Problem 1: ")
    visitor.open(page.get_by_role("link").first.get_attribute("href"))
    expect(page.get_by_text(f"Answer: {answer}")).to_be_visible()
