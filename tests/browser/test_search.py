import pytest
from playwright.sync_api import expect

WANTED = {
    "QED": ("heavy_traffic", "view=regimes"),
    "Pollaczek": ("calculator", "model=M/G/1&"),
    "machine repair": ("calculator", "population=6"),
    "PASTA": ("foundations", "view=arrivals"),
    "Kingmann": ("foundations", "view=wait"),
    "erlang b": ("calculator", "model=M/M/c/c&"),
    "reneging limit": ("heavy_traffic", "view=patience"),
    "halfin whit": ("heavy_traffic", ""),
    "Sakasegawa": ("gigs_interpolation", "view=ranking"),
    "m/m/c/k": ("calculator", "model=M/M/c/K"),
}


def test_a_slash_a_few_words_and_enter_open_the_right_view(visitor, server):
    visitor.open(server)
    for query, (page, part) in WANTED.items():
        visitor.page.keyboard.press("/")
        visitor.page.keyboard.type(query)
        visitor.page.keyboard.press("Enter")
        expect(visitor.page.get_by_role("combobox", name="Search")).not_to_be_focused()
        visitor.settle()
        assert f"/{page}" in visitor.page.url and part in visitor.page.url, query
    visitor.page.keyboard.press("/")
    visitor.page.keyboard.type("<b>zzzz")
    expect(visitor.page.get_by_role("listbox")).to_contain_text("Nothing matches “<b>zzzz”")


@pytest.mark.parametrize("size", [(1366, 768), (390, 844)])
def test_the_studies_are_on_the_first_screen_under_their_names(visitor, server, size):
    visitor.page.set_viewport_size({"width": size[0], "height": size[1]})
    visitor.open(server)
    names = ["Economies of scale", "Halfin–Whitt heavy traffic", "M/D/s approximations"]
    for name in ("Start here", *names, "GI/G/s interpolation", "Overshoot fitting"):
        card = visitor.page.locator("#gallery a", has_text=name)
        expect(card).to_be_in_viewport(ratio=1)
    card.click()
    expect(visitor.page).to_have_title("Overshoot fitting")
    expect(visitor.page.locator(".st-key-heading")).to_contain_text("Overshoot fitting")


def test_share_saves_a_column_as_svg_and_pdf(visitor, server):
    visitor.open(f"{server}/heavy_traffic")
    visitor.share()
    visitor.page.get_by_text("One column").click()
    visitor.page.get_by_role("button", name="Copy caption").wait_for()
    visitor.settle()
    files = {}
    for kind in ("SVG", "PDF"):
        with visitor.page.expect_download() as download:
            visitor.page.get_by_role("button", name=kind, exact=True).click()
        files[kind] = download.value.path().read_bytes()
    assert b'width="252pt"' in files["SVG"] and b"Utilisation nears" not in files["SVG"]
    assert b"/MediaBox [0 0 252 " in files["PDF"] and b"/FontFile" in files["PDF"]
