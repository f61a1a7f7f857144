"""Figures and tables as a paper needs them, and short links."""

import re
from urllib.parse import parse_qsl, urlsplit

import pytest

import qcore
from qcore.export.pdf import pdf_of
from qcore.lessons.open_view import link
from qcore.pages.catalogue import CATALOGUE, lesson_at


def text_sizes(part):
    for key, value in part.items() if isinstance(part, dict) else enumerate(part):
        if key in ("font", "tickfont") and "size" in value:
            yield value["size"]
        elif isinstance(value, dict) or key in ("data", "annotations"):
            yield from text_sizes(value)


@pytest.mark.parametrize(("size", "inches"), [("one_column", 3.5), ("two_columns", 7.2)])
@pytest.mark.parametrize("page", ["heavy_traffic", "gigs_interpolation", "overshoot"])
def test_a_paper_figure_has_8_pt_text_and_a_caption_for_its_title(page, size, inches):
    figure = qcore.draw(page, figure_size=size)
    assert figure.layout.width / 96 == pytest.approx(inches, abs=0.01)
    assert not figure.layout.title.text
    assert {round(pixels * 72 / 96, 6) for pixels in text_sizes(figure.to_dict())} == {8}
    title = re.search("<b>(.*?)</b>", qcore.draw(page).layout.title.text)[1]
    assert figure.layout.meta["caption"].startswith(title)


def test_tables_come_as_numbers():
    kimura = qcore.table("gigs_interpolation", view="tables", table="2")
    assert kimura["computed"].to_numpy() == pytest.approx(kimura["printed"], abs=0.06)
    lee_bae = qcore.table("overshoot", view="tables", table="4.1")
    assert set(lee_bae.dtypes.map(lambda kind: kind.kind)) == {"f"}
    wait = qcore.table("calculator").iloc[0]
    assert (wait["Exact"], wait["Exact: unit"]) == (pytest.approx(2.27051), "min")
    points = qcore.table("heavy_traffic", view="delay", ks=("1",), n=100)
    delay = points[(points["key"] == "beta=1") & (points["x"] == 100)]["y"].iloc[0]
    assert delay == pytest.approx(qcore.erlang_c(100, 90))
    with pytest.raises(qcore.InvalidInputError, match="index"):
        qcore.table("heavy_traffic", 5)


@pytest.mark.parametrize("entry", CATALOGUE, ids=lambda entry: entry.address)
def test_a_short_link_reads_back_as_the_same_values(entry):
    lesson = entry.lesson()
    cases = [{"view": view.key} for view in lesson.every_view]
    cases += [{"view": view.key, "yscale": "auto"} for view in lesson.views]
    cases += [{**case.settings, "view": case.view} for case in (*lesson.presets, *lesson.prompts)]
    for values in (lesson.settle(**case) for case in cases):
        query = urlsplit(link("http://host", lesson, values)).query
        assert lesson.read(dict(parse_qsl(query, keep_blank_values=True))) == (values, [])


def test_a_calculator_link_is_short():
    lesson = lesson_at("calculator")
    assert link("", lesson, lesson.settle()).count("=") <= 12


def svg(inside):
    return f'<svg xmlns="http://www.w3.org/2000/svg" width="252" height="99">{inside}</svg>'


def test_a_pdf_has_the_size_and_embeds_its_font():
    pdf = pdf_of(svg('<text y="20" style="font-family:Arial,\'Liberation Sans\'">ρ = 0.9</text>'))
    assert (
        b"/MediaBox [0 0 252 99]" in pdf and b"/FontFile" in pdf and b"/Subtype /Image" not in pdf
    )


@pytest.mark.parametrize(
    "inside",
    [
        '<image href="picture.png"/>',
        '<use href="#a"/>',
        '<pattern id="a"><rect fill="url(#a)"/></pattern>',
        "<g>",
        "<g/>" * 50_001,
    ],
    ids=lambda inside: inside[:8],
)
def test_a_pdf_is_made_only_from_plain_drawing(inside):
    with pytest.raises(qcore.InvalidInputError, match="SVG"):
        pdf_of(svg(inside))
