"""Editing and pasting the tables of a network."""

from playwright.sync_api import expect


def test_tables_take_typing_pasting_and_mistakes(server, visitor):
    page = visitor.page
    visitor.open(f"{server}/networks?view=diagram&stations=a,1,0.5,1,,1&routing=")
    editor, plot = page.get_by_test_id("stPopoverBody"), page.locator(".qs-plot")
    table = editor.locator(".dvn-scroller")

    def becomes(key, text):
        page.wait_for_function(
            "([key, text]) => new URLSearchParams(location.search).get(key) === text",
            arg=[key, text],
        )
        visitor.settle()

    def click_cell(x, row):
        table.click(position={"x": x, "y": 35 * row + 17})

    def selected(text):
        """The table is a canvas, but it tells screen readers which cell is selected."""
        expect(editor.locator("td[aria-selected=true]")).to_have_text(text)

    page.get_by_role("button", name="Stations").click()
    table.wait_for()
    visitor.settle()
    click_cell(60, 1)
    selected("a")
    page.keyboard.press("ArrowRight")
    selected("1")
    page.keyboard.press("Enter")
    page.locator(".gdg-input").fill("two")
    page.keyboard.press("Enter")
    becomes("stations", "a,two,0.5,1,,1")
    expect(editor).to_contain_text("“Servers” is “two”")

    # Cells from a spreadsheet overwrite the first row, and add a second.
    page.evaluate("navigator.clipboard.writeText('a\\t2\\t0.5\\nb, c\\t1\\t0.25')")
    click_cell(60, 1)
    selected("a")
    page.keyboard.press("Control+v")
    becomes("stations", 'a,2,0.5,1,,1;"b, c",1,0.25')
    expect(plot).to_contain_text("b, c")

    click_cell(15, 2)
    editor.get_by_role("button", name="Delete row(s)").click()
    becomes("stations", "a,2,0.5,1,,1")
    editor.get_by_role("button", name="Done").click()
    expect(editor).to_have_count(0)

    # Plain text is kept even if the editor is closed at once.
    page.get_by_role("button", name="Routing").click()
    editor.get_by_role("tab", name="Plain text").click()
    editor.get_by_role("textbox").fill("From\tTo\tChance\na\ta\t50%")
    page.mouse.click(1200, 120)
    becomes("routing", "a,a,50%")
    expect(plot).to_contain_text("50% busy")

    visitor.share()
    page.get_by_text("The Python that builds it").click()
    expect(page.locator(".st-key-sharing")).to_contain_text("qcore.Network(")
