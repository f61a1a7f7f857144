"""Files, links, snippets and pins, for every view of every page."""

import io
import re
from dataclasses import replace
from html.parser import HTMLParser
from urllib.parse import parse_qsl, urlsplit

import pandas as pd
import plotly.graph_objects as go
import pytest

import qcore
from qcore.charts import exports
from qcore.charts.blocks import Table
from qcore.charts.canvas import SLIDE
from qcore.charts.chart import Chart
from qcore.charts.formatting import literal
from qcore.charts.render import specification
from qcore.lessons.content import on_stage
from qcore.lessons.open_view import embed_code, file_name, link, show, snippet
from qcore.pages.catalogue import CATALOGUE, lesson_at

VIEWS = [(entry.address, view.key) for entry in CATALOGUE for view in entry.lesson().views]


@pytest.mark.parametrize(("page", "view"), VIEWS)
def test_every_figure_has_working_python_and_data(page, view, monkeypatch):
    lesson, shown = lesson_at(page), []
    monkeypatch.setattr(go.Figure, "show", lambda figure: shown.append(figure))
    values = lesson.settle(view=view)
    blocks = show(lesson, values)
    for index, chart in enumerate(block for block in blocks if isinstance(block, Chart)):
        exec(snippet(lesson, values, index), {})
        assert shown[-1].data == go.Figure(specification(chart, SLIDE)).data
        data = pd.read_csv(io.BytesIO(exports.csv(exports.chart_data(chart))))
        assert len(data) >= max(series.x.size for series in chart.panels[0].series)
    for table in (block for block in blocks if isinstance(block, Table)):
        assert pd.read_csv(io.BytesIO(exports.csv(table))).shape == table.frame.shape
        latex = exports.latex_table(table)
        assert latex.count(r" \\") == len(table.frame) + 1
        assert re.findall(r"[^\x00-\xff–—‘’“”Šš…]", latex) == []
    names = {file_name(lesson, values, index, table) for index in range(4) for table in (0, 1)}
    assert len(names) == 8 and all(re.fullmatch(r"[a-z0-9.-]{10,48}", name) for name in names)
    address = dict(parse_qsl(urlsplit(link("http://host", lesson, values)).query, True))
    assert lesson.read(address) == (values, [])


def test_a_file_is_named_for_its_page_view_and_values():
    lesson = lesson_at("heavy_traffic")
    values = lesson.settle(view="band", k=0.5)
    assert file_name(lesson, values).startswith("heavy-traffic-band-k-0.5-")
    assert file_name(lesson, values, 1, table=True).startswith("heavy-traffic-band-table2-")


def test_the_embed_code_opens_one_figure_and_keeps_text_as_text():
    lesson, title = lesson_at("economies_of_scale"), '"><script>R&D'
    values = lesson.settle(view="slack", rho=0.8, hide='"><b>', present=True)
    chart = replace(show(lesson, values)[0], title=literal(title))
    tags, parser = [], HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.feed(embed_code('http://host/a"b', lesson, values, chart, 1))
    [(tag, frame)] = tags
    assert (tag, frame["title"]) == ("iframe", title)
    assert frame["src"].startswith('http://host/a"b/economies_of_scale?')
    address = dict(parse_qsl(urlsplit(frame["src"]).query, True))
    assert (address.pop("embed"), address.pop("embed_options")) == ("true", "light_theme")
    assert lesson.read(address) == (values | {"only": 2, "present": False}, [])
    assert "only" not in link("http://host", lesson, values)


@pytest.mark.parametrize(("only", "title"), [(1, "first"), (2, "second"), (9, "second")])
def test_only_picks_one_figure(only, title):
    lesson = lesson_at("economies_of_scale")
    blocks = [Chart("first", ""), Table("table", "", pd.DataFrame()), Chart("second", "")]
    assert [b.title for b in on_stage(blocks, lesson, lesson.settle(only=only))] == [title]


def test_a_pin_keeps_the_earlier_curve_and_names_its_values():
    lesson = lesson_at("economies_of_scale")
    pin = lesson.pin_text(lesson.settle(view="slack", rho=0.8))
    figure = qcore.draw("economies_of_scale", view="slack", rho=0.95, pin=pin)
    curves = {trace.name: trace.y[-1] for trace in figure.data}
    assert curves["Idle servers"] == pytest.approx(100)
    assert curves["Idle servers, pinned"] == pytest.approx(400)
    assert "pinned at Utilisation ρ = 0.8" in figure.layout.title.text


@pytest.mark.parametrize("pin", ["rho=7", "nonsense", "pin=pin%3Dx&view=tables&zzz=1"])
def test_a_bad_pin_is_reported(pin):
    lesson = lesson_at("economies_of_scale")
    assert "cannot be drawn" in show(lesson, lesson.settle(pin=pin))[-1].text


def test_text_in_tables_stays_text():
    frame = pd.DataFrame({"=x": ["=1+1", "@a", "−0.5%", "1.2×10⁻⁵", "1,350.45", "-x", "a_b & $c"]})
    cells = exports.csv(Table("t", "s", frame)).decode("utf-8-sig").splitlines()
    assert cells == ["'=x", "'=1+1", "'@a", "-0.5%", "1.2e-5", "1350.45", "'-x", "a_b & $c"]
    assert r"a\_b \& \$c" in exports.latex_table(Table("t", "s", frame))


@pytest.mark.parametrize(
    ("page", "settings", "words"),
    [
        ("nowhere", {}, "Use one of"),
        ("overshoot", {"zeta": 1}, "not a parameter"),
        ("heavy_traffic", {"k": -1}, "from 0.1 to 5"),
    ],
)
def test_draw_refuses_clearly(page, settings, words):
    with pytest.raises(qcore.QueueError, match=words):
        qcore.draw(page, **settings)


def test_a_visitors_cells_are_never_rewritten():
    notes = ["2,75", "1,250", "a<sub>b</sub>", "10²" * 30, "a--b"]
    log = pd.DataFrame({"arrival": range(5), "departure": range(1, 6), "W<sub>q</sub>": notes})
    table = lesson_at("your_data").run(view="columns", log=log)[-1]
    saved = pd.read_csv(io.BytesIO(exports.csv(table)), dtype=str)
    assert saved["W<sub>q</sub>"].tolist() == notes
    latex = exports.latex_table(table)
    assert all(text in latex for text in ("2,75", "1,250", "a$<$sub$>$b", "a-{}-b"))


def test_a_description_gives_a_visitors_name_as_it_is():
    name = "R&D <50% $x$.csv"
    assert exports.description(Chart("W<sub>q</sub>", literal(name))) == f"W_q. {name}"
