"""From an upload to a downloaded answer."""

import urllib.request

import pandas as pd
import pytest
from playwright.sync_api import expect

MARKUP = "<img src=x onerror=document.title='ran'> **bold** [link](x) $x$"


def upload(visitor, name, text):
    file = {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
    visitor.page.locator("input[type=file]").set_input_files(file)
    visitor.page.get_by_role("button", name="Remove").filter(has_text=".csv").wait_for()
    visitor.settle()


def open_tab(visitor, name):
    visitor.page.get_by_role("tab", name=name).click()
    visitor.settle()


def test_from_an_upload_to_a_downloaded_answer(visitor, server, reference):
    page = visitor.page
    visitor.open(f"{server}/your_data")
    head, *rows = (reference / "two_channel_log.csv").read_text().splitlines()
    lines = [f"{head},{MARKUP}", *(f"{row},{MARKUP}" for row in rows)]
    upload(visitor, "<b>mine.csv", "\n".join(lines))
    expect(page.locator(".qs-plot").first).to_contain_text("<b>mine.csv: 13 customers")

    open_tab(visitor, "Columns")
    expect(page.get_by_role("columnheader", name=MARKUP)).to_be_visible()
    assert page.locator("img[src=x], a[href=x]").count() == 0 and page.title() != "ran"

    open_tab(visitor, "What if")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download the answer").click()
    answer = pd.read_csv(download.value.path()).set_index(["Demand", "Servers s"])
    assert answer.loc[("0%", 2), "W_q (min), replay, simulated"] == pytest.approx(33 / 13)

    link = visitor.copy_link()
    assert "/calculator?" in link and "servers=2" in link and "mine" not in link + page.url


def test_an_ambiguous_file_asks_and_takes_the_answer(visitor, server):
    page = visitor.page
    visitor.open(f"{server}/your_data")
    upload(visitor, "odd.csv", f"p,{MARKUP},r\n1,2,9\n4,4,7\n6,9,12\n8,12,13")
    expect(page.locator(".qs-plot")).to_have_count(0)
    assert page.locator("img[src=x], a[href=x]").count() == 0
    page.get_by_role("combobox", name="Arrival").first.click()
    page.get_by_role("option", name=MARKUP).click()
    expect(page.locator(".qs-plot").first).to_contain_text("4 customers")


def test_a_prompt_sets_the_upload_aside_and_gives_it_back(visitor, server):
    page = visitor.page
    visitor.open(f"{server}/your_data")
    upload(visitor, "mine.csv", "arrival\n9:00\n9:04\n9:05\n9:15")
    chart = page.locator(".qs-plot").first
    expect(chart).to_contain_text("mine.csv")
    visitor.until_figure_changes(page.get_by_role("button", name="Set the sliders").first.click)
    expect(chart).not_to_contain_text("mine.csv")
    page.get_by_role("button", name="Back to mine.csv").click()
    page.get_by_role("button", name="Remove mine.csv").wait_for()
    open_tab(visitor, "Arrivals")
    expect(chart).to_contain_text("mine.csv")


def test_an_upload_follows_on_release_and_leaves_streamlits_store(visitor, server):
    def stored():
        with urllib.request.urlopen(f"{server}/_stcore/metrics") as response:
            lines = response.read().decode().splitlines()
        return sum(float(line.split()[-1]) for line in lines if "UploadedFileManager" in line)

    page, (requests, queries) = visitor.page, visitor.watch()
    visitor.open(f"{server}/your_data")
    text = "arrival\n" + "".join(f"{1000 + i * i % 7 + 7 * i}.125\n" for i in range(150_000))
    assert len(text) > 2**20
    for _ in range(2):
        upload(visitor, "mine.csv", text)
        visitor.hold(0.5, 0.1)
        expect(page.locator(".qs-status")).to_contain_text("when you let go")
        visitor.until_figure_changes(page.mouse.up)
        visitor.hold(0.9)
        visitor.let_go()
        visitor.until_figure_changes(page.get_by_role("button", name="Remove mine.csv").click)
        assert stored() < len(text) / 2
    assert not queries and not any("/live/view/" in url and "screen=" in url for url in requests)


def test_a_question_is_answered_by_a_button_and_the_reading_corrected(visitor, server):
    page = visitor.page
    visitor.open(f"{server}/your_data")
    rows = [f"9:{5 * k + k % 3:02},0:0{1 + k % 4}:30" for k in range(10)]
    upload(visitor, "mine.csv", "\n".join([f"Arrival,{MARKUP}", *rows]))
    expect(page.get_by_role("alert").last).to_contain_text("is unused")
    assert page.locator("img[src=x], a[href=x]").count() == 0
    page.get_by_role("button", name=f"Service time: “{MARKUP}”").click()
    expect(page.locator(".qs-plot").first).to_contain_text("10 customers")
    open_tab(visitor, "Columns")
    page.get_by_role("combobox", name="Service time", exact=True).click()
    page.get_by_role("option", name="No such column").click()
    expect(page.get_by_text("Columns not used:").locator("..")).to_contain_text(MARKUP)
    assert page.locator("img[src=x], a[href=x]").count() == 0


def test_hours_and_servers_go_with_their_log(visitor, server):
    page = visitor.page
    visitor.open(f"{server}/your_data?view=waits&hours=09:30+to+11:30&servers=7")
    upload(visitor, "mine.csv", "arrival,departure\n9:00,9:03\n9:04,9:09\n9:05,9:12\n9:45,9:47")
    hours = page.get_by_role("textbox", name="Only these hours")
    expect(hours).to_have_value("")
    expect(page.get_by_role("textbox", name="Servers s")).to_have_value("")
    hours.fill("09:00 to 09:30")
    visitor.until_figure_changes(lambda: hours.press("Enter"))
    page.get_by_role("combobox", name="Presets").click()
    page.get_by_role("option", name="The rush alone").click()
    expect(hours).to_have_value("09:30 to 11:30")
    page.get_by_role("button", name="Back to mine.csv").click()
    expect(hours).to_have_value("09:00 to 09:30")


def test_a_lost_upload_is_noticed(visitor, server):
    page = visitor.page
    visitor.open(f"{server}/your_data")
    upload(visitor, "mine.csv", "arrival\n9:00\n9:04\n9:05\n9:15")
    page.wait_for_url("**uploaded=1**")
    page.reload()  # a new session, as after a restart
    expect(page.get_by_text("not the file that was uploaded")).to_be_visible()
    expect(page.locator(".qs-plot").first).to_contain_text("Call centre")
    assert "uploaded" not in page.url


def test_a_bad_number_goes_with_its_log_and_a_question_is_answered_in_present(visitor, server):
    page = visitor.page
    visitor.open(f"{server}/your_data?view=waits")
    servers = page.get_by_role("textbox", name="Servers s")
    servers.fill("2,5")
    servers.press("Enter")
    expect(page.get_by_text("takes a whole number")).to_be_visible()
    upload(visitor, "mine.csv", "arrival,departure\n01/02/2024 9:00,9:03\n01/03/2024 9:04,9:09")
    expect(servers).to_have_value("")
    page.get_by_role("button", name="Present").click()
    page.get_by_role("button", name="Leave").wait_for()
    expect(page.get_by_role("button", name="Order in dates: month first")).to_be_visible()


def test_the_table_shows_the_new_guesses_once_a_question_is_answered(visitor, server):
    page = visitor.page
    visitor.open(f"{server}/your_data?view=columns")
    upload(visitor, "mine.csv", "Came in,Left\n01/02/2024 9:00,9:03\n01/03/2024 9:04,9:09")
    departure = page.get_by_role("combobox", name="Departure", exact=True)
    expect(departure).to_have_value("Guess")
    page.get_by_role("button", name="Order in dates: month first").click()
    expect(departure).to_have_value("Left (guessed)")
