"""The controls, the figure and the address agree after quick changes and through history."""

import json
import random
import re
from urllib.parse import parse_qsl, urlsplit

import pytest
from playwright.sync_api import expect

import qcore
from qcore.lessons.controls import Sliding
from qcore.pages.catalogue import lesson_at


def go_by_menu(visitor, section, title):
    visitor.page.get_by_role("button", name=section).click()
    visitor.page.get_by_text(title, exact=True).click()
    visitor.settle()


@pytest.mark.parametrize("press", [10, 90])
@pytest.mark.parametrize("query", ["", "?arrival=101"], ids=["preset", "own values"])
def test_a_typed_number_survives_a_click_elsewhere(visitor, server, query, press):
    page = visitor.page
    visitor.open(f"{server}/staffing{query}")
    arrivals = page.get_by_label("Arrivals", exact=True)
    for number, target in ((250, "input[type=range]"), (300, ".st-key-share button")):
        arrivals.fill(str(number))
        page.locator(target).first.click(delay=press)
        visitor.settle()
        expect(page.locator(".gtitle")).to_contain_text(f"{number} per 30 min")
        expect(arrivals).to_have_value(str(number))
        assert f"arrival={number}&" in page.url


def test_present_straight_after_a_slider(visitor, server):
    page = visitor.page
    visitor.open(f"{server}/economies_of_scale")
    box = page.get_by_role("button", name="Present").bounding_box()
    for _ in range(3):
        page.locator("input[type=range]").first.click()
        page.mouse.click(box["x"] + 20, box["y"] + 15)
        page.get_by_role("button", name="Leave").click()
        expect(page.get_by_role("tab").first).to_be_visible()
        visitor.nudge()


def test_back_undoes_the_first_change_and_follows_the_menu(visitor, server):
    page = visitor.page
    visitor.open(f"{server}/calculator")
    first = visitor.figure()
    visitor.nudge()
    visitor.until_figure_changes(page.go_back)
    assert visitor.figure() == first
    visitor.nudge()
    calculator = visitor.figure(), page.url
    go_by_menu(visitor, "Practice", "Staffing")
    visitor.nudge()
    staffing = visitor.figure(), page.url
    go_by_menu(visitor, "Course", "Calculator")
    expect(page).to_have_url(calculator[1])
    assert visitor.figure() == calculator[0]
    visitor.until_figure_changes(page.go_back)
    assert (visitor.figure(), page.url) == staffing


def test_the_controls_and_tools_keep_up_with_the_figure(visitor, server):
    visitor.open(f"{server}/staffing")
    page = visitor.page
    presets, pin = page.get_by_label("Presets"), page.get_by_role("button", name="Pin")
    expect(presets).to_have_value("Call centre: Erlang C")
    visitor.nudge()
    expect(presets).to_have_value("")
    arrivals = page.get_by_label("Arrivals", exact=True)
    for text in ("-1", "-2"):
        arrivals.fill(text)
        arrivals.press("Enter")
        expect(page.locator("[data-testid=stAlert]")).to_contain_text(text)
    expect(pin).to_be_disabled()
    arrivals.fill("250")
    arrivals.press("Enter")
    expect(pin).to_be_enabled()
    visitor.nudge()
    expect(arrivals).to_have_value("250")
    assert "=250" in page.url and "=78" in page.url


def test_an_embedded_page_keeps_its_address_after_a_visit_home(visitor, server):
    page = visitor.page
    visitor.open(f"{server}/economies_of_scale?rho=0.7&embed=true")
    page.get_by_role("link", name="Queuescope").click()
    page.locator("#gallery").get_by_role("link", name="Economies of scale").click()
    expect(page).to_have_url(re.compile(r"rho=0\.7&.*embed=true"))
    expect(page.get_by_role("slider").first).to_have_value("0.7")


def test_bursts_of_moves_presets_and_prompts_end_in_agreement(visitor, server):
    page, rng = visitor.page, random.Random(1)
    visitor.open(f"{server}/economies_of_scale?view=slack")

    def drag():
        visitor.hold(rng.uniform(0.1, 0.9), rng.uniform(0.1, 0.9))
        page.mouse.up()

    def keys():
        for _ in range(3):
            page.get_by_role("slider").first.press("ArrowLeft")

    def prompt():
        page.get_by_role("button", name="Set the sliders").first.click()

    def preset():
        page.get_by_role("combobox", name="Presets").click()
        page.get_by_role("option").first.click()

    bursts = [(drag, drag, keys), (drag, prompt), (prompt, keys), (keys, preset), (preset, keys)]
    for burst in bursts:
        for action in burst:
            action()
        visitor.settle()
        address = dict(parse_qsl(urlsplit(page.url).query, keep_blank_values=True))
        lesson = lesson_at("economies_of_scale")
        values = lesson.read(address)[0]
        sliders = [c.key for c in lesson.shown(values) if isinstance(c, Sliding) and not c.folded]
        thumbs = page.get_by_role("slider").evaluate_all("all => all.map(s => s.ariaValueText)")
        assert thumbs == [address[key] for key in sliders], burst
        expected = qcore.draw("economies_of_scale", **values).data
        assert [list(trace.y) for trace in expected] == [
            t[2] for t in json.loads(visitor.figure())[0][:-1]
        ]


def test_a_download_waits_for_the_seed_that_was_just_typed(visitor, server):
    visitor.open(f"{server}/exercises?view=sheets")
    page = visitor.page
    for seed in (71, 72):
        page.get_by_label("Sheet seed", exact=True).fill(str(seed))
        with page.expect_download() as download:
            page.get_by_role("button", name="Download sheets").click()
        wanted = lesson_at("exercises").run(view="sheets", sheet_seed=seed)[1]
        assert download.value.path().read_text(encoding="utf-8") == wanted.make("")
        assert download.value.suggested_filename == wanted.name


def test_fields_and_sliders_take_numbers_as_people_type_them(visitor, server):
    visitor.open(f"{server}/calculator")
    page = visitor.page
    service = page.get_by_label("Service", exact=True)
    for text, value in (("2,5", "2.5"), ("1/4", "0.25"), ("1:30", "1.5")):
        service.fill(text)
        visitor.until_figure_changes(lambda: service.press("Enter"))
        assert (visitor.value("service"), service.input_value()) == (value, text)
    box = page.get_by_label("Type Change in demand")
    box.fill("40/2 %")
    visitor.until_figure_changes(lambda: box.press("Enter"))
    assert visitor.value("demand") == "20"


def test_the_keyboard_hides_curves_stays_in_share_and_leaves_the_presentation(visitor, server):
    visitor.open(f"{server}/mds_approximations?view=load")
    page = visitor.page
    page.get_by_role("button", name="Hide Cosmetatos").press("Enter")
    expect(page.get_by_role("button", name="Show Cosmetatos")).to_be_focused()
    visitor.share()
    for _ in range(40):
        page.keyboard.press("Tab")
        assert page.evaluate("!!document.activeElement.closest('[data-testid=stPopoverBody]')")
    page.keyboard.press("Escape")
    page.set_viewport_size({"width": 1024, "height": 768})
    page.get_by_role("button", name="Set the sliders").first.click()
    page.get_by_role("button", name="Reveal").wait_for()
    page.get_by_role("button", name="Present").press("Enter")
    expect(page.get_by_role("button", name="Leave")).to_be_focused()
    expect(page.get_by_role("button", name="Reveal")).to_be_visible()
    page.wait_for_function(
        "document.querySelector('.qs-plot').getBoundingClientRect().bottom < 768"
    )
    page.keyboard.press("Escape")
    expect(page.get_by_role("button", name="Present")).to_be_focused()


def test_names_and_pictures_follow_a_zoom(visitor, server):
    visitor.open(f"{server}/economies_of_scale?view=pooling&yscale=linear")
    found = visitor.page.evaluate(
        """async () => {
            const plot = queuescopeStage.plot(0), { graph } = plot;
            await Plotly.relayout(graph, {"xaxis.range[0]": 0.4, "xaxis.range[1]": 0.8});
            await new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)));
            const { layout } = plot.zoomed(await queuescopeStage.picture(plot)).figure;
            const ends = ({annotations}) => annotations.filter(a => a.name).map(a => a.y);
            return [ends(graph.layout), ends(layout), layout.xaxis.range];
        }"""
    )
    waits = [
        qcore.Queue.from_kendall(f"M/M/{s}", arrival_rate=0.8 * s, mean_service=1) for s in (10, 2)
    ]
    ends = pytest.approx([qcore.solve(queue).mean_wait for queue in waits], rel=0.01)
    assert found == [ends, ends, [0.4, 0.8]]


def test_a_frame_on_a_page_of_the_same_origin(visitor, server):
    page = visitor.page
    _, queries = visitor.watch()
    page.goto(f"{server}/_stcore/health")
    source = f"{server}/mds_approximations?view=load&only=1&embed=true"
    page.set_content(f'<iframe src="{source}" width="1100" height="700"></iframe>')
    frame = page.frame_locator("iframe")
    whole = frame.get_by_role("link", name="Open in Queuescope")
    expect(whole).to_have_attribute("href", re.compile(rf"^{server}/mds_approximations\?"))
    frame.get_by_role("slider").first.press("ArrowLeft")
    expect(frame.locator(".qs-point-item")).to_contain_text("With 4 servers")
    assert queries
