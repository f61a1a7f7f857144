import pandas as pd
from playwright.sync_api import expect

VOLUMES = "Zeit;Anrufe;AHT\n08:00;100,0;3:00\n08:30;<b>viele</b>;3:00\n09:00;44,34;10:46\n"


def test_from_an_upload_to_the_downloaded_plan(visitor, server, tmp_path):
    (tmp_path / "volumes.csv").write_text(VOLUMES, encoding="utf-16")
    visitor.open(f"{server}/staffing?view=day")
    page = visitor.page
    picker = page.locator("input[type=file]")
    visitor.until_figure_changes(lambda: picker.set_input_files(tmp_path / "volumes.csv"))
    expect(page.get_by_text("1 row could not be used")).to_be_visible()
    expect(page.get_by_text("'<b>viele</b>' is not a number of arrivals")).to_be_visible()
    with page.expect_download() as download:
        page.get_by_role("button", name="Download the plan").click()
    plan = pd.read_csv(download.value.path()).dropna(subset="Servers")
    assert plan["Start"].tolist() == ["08:00", "09:00"]
    assert plan["Servers"].tolist() == [14, 21]
    assert plan["To schedule"].tolist() == [20, 30]
    assert "volumes" not in page.url
