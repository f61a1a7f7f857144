"""The figure follows the hand."""

import json

import pytest
from playwright.sync_api import expect

PLOT = "document.querySelector('.js-plotly-plot')"
RANGE = f"{PLOT}.layout.yaxis.range"
POOL = "economies_of_scale?view=slack&rho=0.5&n=1000"


def test_axes_hold_during_a_drag_and_give_way_to_the_curve(visitor, server):
    page = visitor.page
    visitor.open(f"{server}/economies_of_scale?view=slack&rho=0.7&n=1000")
    before, sentence = page.evaluate(RANGE), page.locator(".qs-point-item").inner_text()
    visitor.follows(lambda: visitor.hold(0.8, 0.9))
    assert page.evaluate(RANGE) == before
    expect(page.locator(".qs-point-item")).not_to_have_text(sentence)
    page.mouse.move(0, 300, steps=4)
    page.wait_for_function(f"{RANGE}[1] > {before[1]}")
    expect(page.locator(".gtitle")).to_contain_text(
        f"ρ = {page.get_by_role('slider').first.input_value()}"
    )
    assert page.evaluate(RANGE)[1] >= max(json.loads(visitor.figure())[0][0][2])
    visitor.let_go()
    assert visitor.value("rho") == page.get_by_role("slider").first.get_attribute("min")


def test_a_label_stays_in_its_panel_while_the_axes_hold(visitor, server):
    page = visitor.page
    visitor.open(f"{server}/overshoot")
    visitor.hold(0.5, 0.3)
    threshold = page.get_by_role("spinbutton").first.input_value()
    expect(page.locator(".gtitle")).to_contain_text(f"K = {threshold},")
    label = page.locator(".annotation-text", has_text="Overshoot").bounding_box()
    assert label["x"] >= page.locator(".nsewdrag").first.bounding_box()["x"]


def test_zoom_survives_a_move_and_the_figure_follows_the_window(visitor, server):
    page = visitor.page
    visitor.open(f"{server}/{POOL}")
    whole = page.evaluate(f"{PLOT}.layout.xaxis.range")
    page.mouse.move(600, 350)
    page.mouse.down()
    page.mouse.move(900, 500, steps=3)
    page.mouse.up()
    reset = page.get_by_role("button", name="Reset zoom")
    reset.wait_for()
    zoomed = page.evaluate(RANGE)
    visitor.nudge()
    assert page.evaluate(RANGE) == zoomed
    reset.click()
    assert page.evaluate(f"{PLOT}.layout.xaxis.range") == whole
    width = page.evaluate(f"{PLOT}.layout.width")
    page.set_viewport_size({"width": 1500, "height": 768})
    page.wait_for_function(f"{PLOT}.layout.width > {width}")


def test_a_value_is_typed_or_played(visitor, server):
    page = visitor.page
    visitor.open(f"{server}/{POOL}")
    field = page.get_by_role("spinbutton", name="Utilisation ρ")
    field.fill("7")
    field.press("Enter")
    expect(page.locator(".qs-fault").first).to_contain_text("Type a number from")
    expect(field).to_have_value("7")
    field.fill("0.875")
    visitor.until_figure_changes(lambda: field.press("Enter"))
    assert visitor.value("rho") == "0.875"
    visitor.follows(page.get_by_role("button", name="Play Utilisation ρ").click)
    slider = page.get_by_role("slider", name="Utilisation ρ")
    expect(slider).to_have_value(slider.get_attribute("max"))
    visitor.settle()
    assert visitor.value("rho") == slider.get_attribute("max")


def test_a_finger_drags_whichever_slider_is_chosen(phone, server):
    page = phone.page
    phone.open(f"{server}/{POOL}")
    page.get_by_label("Which slider to show").select_option("n")
    box, touch = page.get_by_role("slider").bounding_box(), page.context.new_cdp_session(page)

    def finger(kind, *shares):
        points = [{"x": box["x"] + s * box["width"], "y": box["y"] + 15} for s in shares]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

    finger("touchStart", 0.5)
    phone.follows(lambda: [finger("touchMove", share) for share in (0.45, 0.35, 0.2)])
    assert phone.value("n") == "1000"
    finger("touchEnd")
    phone.settle()
    assert phone.value("n") == page.get_by_role("spinbutton").input_value() != "1000"


def test_a_refusal_in_passing_keeps_the_figure_and_typeset_text_follows_too(visitor, server):
    page = visitor.page
    visitor.open(f"{server}/calculator?arrival=25")
    visitor.hold(0.5, 0.99)
    expect(page.locator(".qs-status")).to_contain_text("overloaded")
    expect(page.locator(".qs-plot")).to_be_visible()
    visitor.let_go()
    expect(page.get_by_test_id("stAlert")).to_contain_text("overloaded")
    visitor.open(f"{server}/calculator?view=steps")
    text = page.get_by_role("tabpanel").filter(visible=True)
    before = text.inner_text()
    visitor.hold(0.5, 0.2)
    expect(text).not_to_have_text(before, use_inner_text=True)
    assert "demand" not in page.url
    visitor.let_go()
    assert int(visitor.value("demand")) < 0


def test_a_slow_view_keeps_its_figure_dimmed_and_follows_on_release(visitor, server):
    page = visitor.page
    visitor.open(f"{server}/simulation?view=orders&customers=1000")
    before = visitor.figure()
    track = page.get_by_role("slider", name="Customers").bounding_box()
    page.mouse.move(track["x"] + track["width"] - 2, track["y"] + 10)
    page.mouse.down()
    expect(page.locator(".qs-status")).to_contain_text("when you let go")
    assert visitor.figure() == before and page.locator(".qs-content[aria-busy]").count()
    page.mouse.up()
    expect(page.get_by_role("progressbar")).to_be_visible()
    expect(page.locator(".gtitle")).to_contain_text("3,000,000")


@pytest.mark.parametrize("answer", [{"status": 404}, {"content_type": "text/html", "body": "<p>"}])
def test_a_host_that_forwards_no_route_follows_on_release(visitor, server, answer):
    visitor.page.route("**/live/**", lambda route: route.fulfill(**answer))
    visitor.page.route_web_socket("**/live/**", lambda line: line.close())
    visitor.page.add_init_script("addEventListener('error', event => event.preventDefault())")
    visitor.open(f"{server}/{POOL}")
    visitor.hold(0.6, 0.8)
    expect(visitor.page.locator(".qs-status")).to_contain_text("when you let go")
    visitor.until_figure_changes(visitor.page.mouse.up)


@pytest.mark.parametrize("fault", ["refused", "silent", "garbled"])
def test_a_drag_goes_on_over_http_when_its_websocket_fails(visitor, server, fault):
    def connect(line):
        line.on_message(lambda _: fault == "garbled" and line.send(b"200?"))
        if fault == "refused":
            line.close()

    visitor.page.route_web_socket("**/live/**", connect)
    visitor.open(f"{server}/{POOL}")
    visitor.follows(lambda: visitor.hold(0.6, 0.8))
    expect(visitor.page.locator(".qs-status")).to_be_hidden()
    assert visitor.value("rho") == "0.5"


def test_the_mouse_moves_a_thumb_as_the_browser_would(visitor, server):
    page = visitor.page
    visitor.open(f"{server}/economies_of_scale?view=slack&rho=0.7512&n=1000")
    slider, field = page.get_by_role("slider").first, page.get_by_role("spinbutton").first
    box, filled = slider.bounding_box(), "e => Number(e.style.getPropertyValue('--filled'))"
    thumb = (8 + slider.evaluate(filled) * (box["width"] - 16)) / box["width"]
    slider.click(position={"x": thumb * box["width"] + 4, "y": 12})
    expect(slider).to_be_focused()
    expect(field).to_have_value("0.7512")

    # The same track without our code.
    slider.evaluate("e => e.after(Object.assign(e.cloneNode(), {id: 'twin'}))")
    for share in (0.01, 0.3, 0.62, 0.99):
        for track in (slider, page.locator("#twin")):
            track.click(position={"x": round(share * box["width"]), "y": 12})
        step = float(slider.get_attribute("step"))
        native = float(page.locator("#twin").input_value())
        assert float(slider.input_value()) == pytest.approx(native, abs=1.01 * step)

    visitor.hold(0.5)
    page.mouse.move(1300, 700, steps=3)
    visitor.let_go()
    page.mouse.move(box["x"] + 20, box["y"] + 12, steps=3)
    assert visitor.value("rho") == slider.input_value() == slider.get_attribute("max")


def test_a_table_below_the_screen_catches_up_when_it_is_seen(visitor, server):
    visitor.open(f"{server}/calculator")
    table = visitor.page.locator(".qs-table-item").first
    visitor.hold(0.5, 0.001)
    expect(visitor.page.locator(".gtitle")).to_contain_text("λ = 10 per hour")
    table.evaluate("e => e.scrollIntoView()")
    expect(table).to_contain_text("λ = 10 per hour")
    assert "demand" not in visitor.page.url


def test_a_figure_below_the_screen_catches_up_when_it_is_seen(visitor, server):
    page, bars = visitor.page, "e => e.data[0].x.length"
    page.set_viewport_size({"width": 1366, "height": 600})
    visitor.open(f"{server}/your_data")
    first, second = (page.locator(".js-plotly-plot").nth(i) for i in (0, 1))
    before = second.evaluate(bars)
    visitor.follows(lambda: visitor.hold(0.5, 0.01))
    assert second.evaluate(bars) == before != first.evaluate(bars)
    visitor.follows(lambda: second.evaluate("e => e.scrollIntoView()"))
    assert second.evaluate(bars) < before


def test_a_lost_connection_says_so_and_recovers(visitor, server):
    page, sockets, state = visitor.page, [], {"cut": False}

    def connect(socket):
        if state["cut"]:
            socket.close()
        else:
            sockets.extend([socket, socket.connect_to_server()])

    for line in ("**/_stcore/stream", "**/live/view/*"):
        page.route_web_socket(line, connect)
    visitor.open(f"{server}/{POOL}")
    state["cut"] = True
    page.context.set_offline(True)
    for socket in sockets:
        socket.close()
    visitor.hold(0.6, 0.8)
    page.mouse.up()
    expect(page.locator(".qs-status")).to_contain_text("connection to the server is lost")
    state["cut"] = False
    visitor.until_figure_changes(lambda: page.context.set_offline(False))
    expect(page.locator(".qs-status")).to_be_hidden()
    assert visitor.value("rho") == page.get_by_role("slider").first.input_value() != "0.5"


def test_the_scale_is_switched_on_the_figure_and_kept_in_the_link(visitor, server):
    visitor.open(f"{server}/foundations")
    visitor.page.get_by_role("button", name="Log y").click()
    visitor.page.wait_for_function(f"{PLOT}.layout.yaxis.type === 'log'")
    visitor.nudge()
    assert visitor.value("yscale") == "log" == visitor.page.evaluate(f"{PLOT}.layout.yaxis.type")


def test_plotly_is_fetched_once_and_ahead_of_any_script(visitor, other_server):
    visitor.open(f"{other_server}/{POOL}")
    fetched = visitor.page.evaluate("performance.getEntriesByType('resource').map(e => e.toJSON())")
    (plotly,) = (entry for entry in fetched if "live/plotly" in entry["name"])
    assert plotly["name"].startswith(f"{other_server}/live/")
    assert plotly["initiatorType"] != "script"


def test_text_that_follows_a_drag_is_the_text_of_the_link(visitor, server):
    page, written = visitor.page, "[...document.querySelectorAll('.qs-content > [class$=-item]')]"
    written += ".map(item => item.outerHTML)"
    visitor.open(f"{server}/calculator")
    before = page.evaluate(written)
    visitor.follows(lambda: visitor.hold(0.5, 0.05, 0.55))
    visitor.let_go()
    dragged = page.evaluate(written)
    visitor.open(page.url)
    assert page.evaluate(written) == dragged != before
