import re

from qcore.charts.formatting import as_text
from qcore.export.offline import typeset


def test_formulas_keep_their_latex_and_markdown_goes_on_around_them():
    html = typeset.rich_html("**Wait** $W_q*a*$:\n\n$$\na &< b \\\\[4pt] \\{c\\}\n$$")
    assert html == (
        "<p><strong>Wait</strong> <qs-math>W_q*a*</qs-math>:</p>\n"
        "<p><qs-math display>a &amp;&lt; b \\\\[4pt] \\{c\\}</qs-math></p>\n"
    )


def test_a_visitors_text_stays_text():
    assert typeset.rich_html(as_text("$5 <b> or $6")) == "<p>$5 &lt;b&gt; or $6</p>\n"


def test_streamlit_ships_katex_and_its_fonts_where_we_look():
    script, style = typeset.script(), typeset.style() + typeset.typeface_style()
    assert "KaTeX parse error" in script and "export{" not in script and "</script" not in script
    assert all(name in style for name in ("KaTeX_Main", ".katex-display>", "Source Sans;"))
    assert style.count("url(") == style.count("url(data:font/woff2;") > 10
    assert re.search(r"version:.([\d.]+)", script)[1] == re.search(r'content:"([\d.]+)"', style)[1]
