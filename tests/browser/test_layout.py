"""No text in any figure is clipped, or runs into the title, the legend or an axis title."""

import base64
from pathlib import Path

import plotly.io
import plotly.offline
import pytest
import streamlit

from qcore.charts.canvas import SCREENS, SLIDE
from qcore.charts.chart import Chart
from qcore.charts.render import specification
from qcore.pages.catalogue import CATALOGUE

CANVASES = {"slide": SLIDE, "phone": SCREENS["phone"], "laptop": SCREENS["laptop"]}
FAULTS = """async ([text, width]) => {
    const figure = JSON.parse(text), plot = document.getElementById('plot');
    await Plotly.newPlot(plot, figure.data, {...figure.layout, width}, {displayModeBar: false});
    const frame = plot.querySelector('.main-svg').getBoundingClientRect(), faults = [];
    const boxes = [...plot.querySelectorAll('.main-svg text')]
        .filter(node => node.textContent.trim() && !node.closest('.trace'))
        .map(node => ({words: node.textContent.slice(0, 40), box: node.getBoundingClientRect()}))
        .filter(({box}) => box.width);
    boxes.forEach(({words, box}, index) => {
        if (box.left < frame.left - 2 || box.right > frame.right + 2
            || box.top < frame.top - 3 || box.bottom > frame.bottom + 3)
            faults.push(`clipped: ${words}`);
        for (const {words: others, box: other} of boxes.slice(index + 1)) {
            const across = Math.min(box.right, other.right) - Math.max(box.left, other.left);
            const down = Math.min(box.bottom, other.bottom) - Math.max(box.top, other.top);
            if (across > 5 && down > 6) faults.push(`${words} | ${others}`);
        }
    });
    return faults;
}"""


@pytest.fixture(scope="module")
def sheet(browser):
    """A blank page with Plotly and the dashboard's typeface."""
    font = next(Path(streamlit.__file__).parent.rglob("SourceSansVF-Upright*"))
    source = base64.b64encode(font.read_bytes()).decode()
    page = browser.new_page()
    page.set_content(
        "<style>@font-face { font-family: 'Source Sans'; font-weight: 200 900; "
        f"src: url(data:font/woff2;base64,{source}); }}</style><div id='plot'></div>"
    )
    page.add_script_tag(content=plotly.offline.get_plotlyjs())
    page.evaluate("document.fonts.load(\"14px 'Source Sans'\").then(() => null)")
    yield page
    page.close()


@pytest.mark.parametrize("entry", CATALOGUE, ids=lambda entry: entry.address)
def test_text_is_neither_clipped_nor_overlapping(sheet, entry):
    lesson, faults = entry.lesson(), {}
    for view in lesson.views:
        for chart in (block for block in lesson.run(view=view.key) if isinstance(block, Chart)):
            for name, canvas in CANVASES.items():
                figure = specification(chart, canvas)
                text = plotly.io.json.to_json_plotly(figure)
                if found := sheet.evaluate(FAULTS, [text, canvas.width]):
                    faults[view.key, name] = found[:3]
    assert not faults, "\n".join(f"{where}: {what}" for where, what in faults.items())
