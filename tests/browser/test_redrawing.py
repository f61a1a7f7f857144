"""What the scripts in the browser save, counted in draws and never timed, and what they keep."""

from playwright.sync_api import expect
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from qcore.ui.scripts import asset

PLOT = "document.querySelector('.js-plotly-plot')"
HIDDEN = f"[...new Set({PLOT}.data.filter(t => t.visible === 'legendonly').map(t => t.name))]"
FITS = f"""() => {{
    const plot = {PLOT}, room = plot.parentElement.getBoundingClientRect().width;
    return plot.checkVisibility({{visibilityProperty: true}})
        && Math.abs(plot.querySelector('.main-svg').getBoundingClientRect().width - room) < 1;
}}"""
COUNT_DRAWS = """() => {
    const react = Plotly.react;
    window.widths = [];
    Plotly.react = async (plot, figure) => {
        const before = plot._fullLayout, result = await react(plot, figure);
        if (plot._fullLayout !== before) widths.push(plot.layout.width);
        return result;
    };
}"""


def test_a_figure_is_drawn_once_and_follows_the_window(visitor, server):
    page = visitor.page
    visitor.open(f"{server}/economies_of_scale")
    page.evaluate(COUNT_DRAWS)
    visitor.nudge()
    assert page.evaluate("widths") == [page.evaluate(f"{PLOT}.layout.width")]
    assert page.evaluate(FITS)
    page.set_viewport_size({"width": 1500, "height": 768})
    page.wait_for_function(f"{PLOT}.layout.width > widths[0]")
    page.wait_for_function(FITS)


def test_a_hidden_curve_stays_hidden_in_its_view_and_its_picture(visitor, server):
    page = visitor.page
    visitor.open(f"{server}/mds_approximations")
    name = page.locator(".legendtext").last.text_content()
    page.locator(".legendtoggle").last.click()
    page.wait_for_function(f"{HIDDEN}.length")
    visitor.nudge()
    assert page.evaluate(HIDDEN) == [name]
    visitor.share()
    with page.expect_download() as caught:
        page.get_by_role("button", name="SVG").click()
    picture = caught.value.path().read_text(encoding="utf-8")
    assert picture.count('class="legendtext"') == page.locator(".legendtext").count() - 1
    page.keyboard.press("Escape")
    page.locator(".legendtoggle").last.click()
    page.wait_for_function(f"!{HIDDEN}.length")
    visitor.nudge()
    assert page.evaluate(HIDDEN) == []


def test_plotly_is_loaded_before_a_figure_needs_it(visitor, server):
    visitor.open(server)
    expect(visitor.page.locator(".stPlotlyChart")).to_have_count(0)
    visitor.page.wait_for_function("window.Plotly")


def test_the_batching_script_knows_the_messages_that_end_a_run():
    stopped = ForwardMsg(session_status_changed={"script_is_running": False})
    giving_way = ForwardMsg(hash="0", script_finished=ForwardMsg.FINISHED_EARLY_FOR_RERUN)
    for name, message in {"STOPPED": stopped, "GIVING_WAY": giving_way}.items():
        ending = ",".join(map(str, message.SerializeToString()[-2:]))
        assert f'{name} = "{ending}"' in asset("batching.js")
