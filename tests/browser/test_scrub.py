from playwright.sync_api import expect


def drag(page, share):
    rail = page.locator(".slider-rail-touch-rect").bounding_box()
    grip = page.locator(".slider-grip-rect").bounding_box()
    y = grip["y"] + grip["height"] / 2
    page.mouse.move(grip["x"] + grip["width"] / 2, y)
    page.mouse.down()
    page.mouse.move(rail["x"] + share * rail["width"], y, steps=4)


def test_the_figure_follows_the_drag_before_release(visitor, server):
    visitor.open(f"{server}/transient")
    page = visitor.page
    axes = "document.querySelector('.js-plotly-plot')._fullLayout.yaxis.range"
    before = page.evaluate(axes)
    visitor.until_figure_changes(lambda: drag(page, 0))
    expect(page.locator(".annotation-text")).to_contain_text("off the scale")
    page.mouse.up()
    visitor.until_figure_changes(lambda: drag(page, 1))
    expect(page.locator(".annotation-text")).to_have_count(0)
    expect(page.locator(".gtitle")).to_contain_text("t = 200")
    expect(page.locator(".gtitle")).to_contain_text("The queue forgets its start")
    assert page.evaluate(axes) == before


def test_play_runs_through_the_frames_of_the_new_values(visitor, server):
    visitor.open(f"{server}/transient")
    page = visitor.page
    visitor.until_figure_changes(lambda: drag(page, 0.8))
    page.mouse.up()
    visitor.nudge()
    subtitle = page.locator(".gtitle")
    time = subtitle.text_content().rpartition("t = ")[2]
    expect(page.locator(".slider-group > .slider-label")).to_have_text(f"Time t = {time}")
    page.locator(".updatemenu-button", has_text="Play").click()
    expect(subtitle).to_contain_text("t = 200")
    expect(subtitle).to_contain_text("ρ = 0.69")
    expect(page.locator(".slider-group > .slider-label")).to_have_text("Time t = 200")


def test_the_keyboard_steps_through_the_frames(visitor, server):
    visitor.open(f"{server}/transient")
    page = visitor.page
    plot, label = page.locator(".js-plotly-plot"), page.locator(".slider-group > .slider-label")
    steps = plot.evaluate("plot => plot.layout.sliders[0].steps.map(step => step.label)")
    keys = {"End": -1, "ArrowLeft": -2, "Home": 0, "ArrowRight": 1}
    for key, step in keys.items():
        visitor.until_figure_changes(lambda key=key: plot.press(key))
        expect(label).to_have_text(f"Time t = {steps[step]}")
