import math

import pytest

import qcore
from qcore import Discrete, Lognormal, Pareto, Uniform, two_moment
from qcore.charts.blocks import Remark, Tiles
from qcore.cli import main
from qcore.model.stated_laws import read_law
from qcore.pages.catalogue import lesson_at
from qcore.pages.shared.law_input import law_field, preview, with_other_tails

REQUESTS = Lognormal.from_quantiles({0.5: 20, 0.99: 400})


@pytest.mark.parametrize(
    ("text", "law", "unit"),
    [
        ("mean 8 min, sd 4 min", two_moment(8, 0.25), "min"),
        ("Mean = 8min; standard deviation = 240 s", two_moment(8, 0.25), "min"),
        ("mean 8 min, variance 16", two_moment(8, 0.25), "min"),
        ("mean 8, variance 16 min²", two_moment(8, 0.25), "min"),
        ("mean 2,5 s, c² 2", two_moment(2.5, 2), "s"),
        ("average 1 h 30 min, cv 2", two_moment(1.5, 4), "h"),
        ("median 20 ms, 99% 400 ms", REQUESTS, "ms"),
        ("lognormal p50=20ms p99=0.4s", REQUESTS, "ms"),
        ("median 20 and 99th percentile 400", REQUESTS, ""),
        ("1 min: 99%, 50 min: 1%", Discrete(values=[1, 50], probabilities=[0.99, 0.01]), "min"),
        ("1:0.5,2:1/2", Discrete(values=[1, 2], probabilities=[0.5, 0.5]), ""),
        ("1,5 s: 0,5; 1 min: 0,5", Discrete(values=[1.5, 60], probabilities=[0.5, 0.5]), "s"),
        ("uniform from 2 to 6 min", Uniform(low=2, high=6), "min"),
        ("uniform 2 to 6 min", Uniform(low=2, high=6), "min"),
        ("uniform between 2 min and 1 h", Uniform(low=2, high=60), "min"),
        ("uniform, min 2, max 6", Uniform(low=2, high=6), ""),
        ("pareto, shape 1.5, from 3 min", Pareto(shape=1.5, low=3), "min"),
        ("bounded Pareto, α 1.1, from 1 s to 1 h", Pareto(shape=1.1, low=1, high=3600), "s"),
        ("exponential 3 min", qcore.Exponential(mean=3), "min"),
        ("erlang, mean 8, stages 3", qcore.Erlang(mean=8, stages=3), ""),
        ("weibull, mean 8 h, sd 6 h", qcore.Weibull(mean=8, scv=0.5625), "h"),
    ],
)
def test_a_law_is_read_as_meant(text, law, unit):
    found = read_law(text)
    assert (type(found.law), found.unit) == (type(law), unit)
    assert [found.law.mean, found.law.scv] == pytest.approx([law.mean, law.scv])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("mean 8", "needs a mean with"),
        ("mean 8, sd 2, c2 1", "needs a mean with"),
        ("mean 8, mean 9", "twice"),
        ("median 400 ms, 99% 20 ms", "longer time"),
        ("1 min: 50%, 2 min: 40%", "90%"),
        ("mean 8 apples, sd 1", "unknown unit"),
        ("mean 8/h, sd 1", "not a time"),
        ("mean 8, variance -1", "not a time"),
        ("triangular 1 2 3", "not understood"),
        ("pareto, shape 0.9, from 1", "infinite"),
        ("normal, mean 1, sd 3", "cut off at zero"),
        ("mean 1,500, sd 3", "could be"),
        ("mean 8, c2 -1", "0"),
    ],
)
def test_a_faulty_law_is_refused_with_its_cause(text, words):
    with pytest.raises(qcore.InvalidInputError, match=words):
        read_law(text)
    assert preview(text) == ""


@pytest.mark.parametrize("text", law_field("service").starters.values())
def test_each_starter_has_a_picture_and_works_on_every_page(text):
    law = read_law(text).law
    assert "<img" in preview(text)
    wait = qcore.table("calculator", model="M/G/1", arrival=3, service_law=text).iloc[0]["Exact"]
    assert wait == pytest.approx(law.moment(2) / 20 / 2 / (1 - law.mean / 20), rel=1e-5)
    for page, settings in {
        "explore": {"model": "M/G/1", "by": "none"},
        "staffing": {"arrival": 10},
        "simulation": {"view": "gantt", "arrivals": 10},
        "scheduling": {"view": "load"},
    }.items():
        assert lesson_at(page).run(service_law=text, **settings)


def test_the_command_line_takes_a_law(capsys):
    main(["solve", "M/G/1", "--arrival-rate", "6/h", "--service-law", "uniform from 2 to 6 min"])
    assert f"{0.1 * (16 + 4 / 3) / 2 / 0.6:.3f}" in capsys.readouterr().out


WEB = {"arrival": 500, "arrival_unit": "per_s", "service_level": 99, "until": "ends"}
WEB |= {"within": 450, "within_unit": "ms"}


def test_two_percentiles_mend_the_verdict_on_web_requests():
    tiles, chart, *_ = lesson_at("staffing").run(**WEB, service_law="median 20 ms, 99% 400 ms")
    assert isinstance(tiles, Tiles) and next(iter(tiles.figures.values())) == "25"
    assert "We assumed lognormal service times" in chart.subtitle
    moments = {"service": REQUESTS.mean, "service_unit": "ms", "cs2": REQUESTS.scv}
    with pytest.raises(qcore.QueueError, match=r"hyperexponential .* we assumed.*lognormal"):
        lesson_at("staffing").run(**WEB, **moments)


def test_the_calculator_says_when_the_assumed_law_matters():
    def warnings(**settings):
        blocks = lesson_at("calculator").run(model="G/G/c", **settings)
        return [block for block in blocks if isinstance(block, Remark)]

    assert "assumed matters" in warnings(ca2=6, cs2=1)[0].text
    assert not warnings(ca2=1, cs2=0.5)
    queue = qcore.Queue(two_moment(2, 5), two_moment(1, 0.5))
    other = with_other_tails(queue, ["interarrival", "service"]).interarrival
    moments = [Lognormal(mean=2, scv=5).moment(k) for k in (1, 2, 3)]
    assert [other.moment(k) for k in (1, 2, 3)] == pytest.approx(moments)


def test_an_infinite_variance_shows_as_an_infinite_wait():
    heavy = "pareto, shape 1.5, from 1 min"
    tiles = lesson_at("calculator").run(model="M/G/1", arrival=6, service_law=heavy)[0]
    assert "∞" in next(iter(tiles.figures.values()))
    assert "∞" in lesson_at("scheduling").run(service_law=heavy)[0].point
    assert read_law(heavy).law.scv == math.inf
