import base64
import gzip
import json
import re
from dataclasses import replace
from itertools import count, islice, product
from types import SimpleNamespace

import numpy as np
import pytest

from qcore.charts.blocks import Remark
from qcore.errors import InvalidInputError, TooLargeError, arg
from qcore.export.offline import document as document_module, frames as frames_module
from qcore.export.offline.document import document
from qcore.export.offline.frames import main_sliders, precompute
from qcore.export.offline.stops import further_stops
from qcore.lessons import lesson as lesson_module
from qcore.lessons.controls import Choice, Slider, Sliding, Steps, Text
from qcore.lessons.lesson import Lesson, View
from qcore.lessons.uploads import File, Upload
from qcore.pages.catalogue import CATALOGUE, lesson_at
from qcore.ui.live.view_route import answer

CONTROLS = (
    Slider("rho", "Utilisation", 0.37, 0.1, 1.2, 0.1),
    Steps.over("s", "Servers", 2, [1, 2, 5, 10]),
    Slider("rare", "Rare", 1, 0, 3, folded=True),
    Choice("law", "Law", "m", {"m": "Exponential"}),
    Text("name", "Name", "desk"),
    Upload("log", "Log", None, private=True),
)
KEYS = [control.key for control in CONTROLS]


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    """Every look at the clock takes a thousandth of a second."""
    ticks = count()
    fake = SimpleNamespace(late=0)
    fake.thread_time = lambda: next(ticks) / 1000 + fake.late
    monkeypatch.setattr(frames_module, "time", fake)
    return fake


def toy(text=lambda values, progress: f"{values['rho']} {values['s']}"):
    def build(values, progress):
        return Remark(text(values, progress))

    return Lesson("toy", "Why?", CONTROLS, [View("only", "Only", build, uses=KEYS)])


def unpacked(packed):
    """The heading, and each frame by the values of the sliders."""
    *lines, heading = map(json.loads, gzip.decompress(base64.b64decode(packed)).split(b"\n"))

    def read(value):
        if isinstance(value, dict):
            return read(lines[value["$"]]) if "$" in value else {k: read(value[k]) for k in value}
        return [read(part) for part in value] if isinstance(value, list) else value

    points = product(*(slider["marks"] for slider in heading["sliders"]))
    return heading, dict(zip(points, read(heading["frames"]), strict=True))


def fixed(frames):
    return list(map(tuple, unpacked(frames.packed)[0]["fixed"]))


def noise(values, progress):
    return np.random.default_rng([int(100 * values["rho"]), values["s"]]).bytes(3000).hex()


@pytest.mark.parametrize(
    ("address", "settings"),
    [
        ("economies_of_scale", {"view": "waiting", "rho": 0.8125, "pin": "rho=0.5"}),
        ("mds_approximations", {"view": "load", "hide": "cosmetatos"}),
        ("networks", {"view": "diagram"}),
    ],
)
def test_each_frame_is_what_the_dashboard_draws(address, settings, monkeypatch):
    monkeypatch.setattr(frames_module, "MOST_FRAMES", 6)
    monkeypatch.setattr("qcore.ui.live.view_route.LONGEST", 1000)
    lesson = lesson_at(address)
    values = lesson.settle(**settings)
    frames = precompute(lesson, values)
    found = unpacked(frames.packed)[1]
    assert len(found) >= 4 and tuple(values[key] for key in frames.stops) in found

    def dashboard(point, screen, log):
        link = lesson.spell(values | dict(zip(frames.stops, point, strict=True)))
        link |= {f"{which}scale": "log" if on else "linear" for which, on in log.items()}
        return json.loads(answer(lesson, link | {"screen": f"{screen}-light"})[1])

    for (point, frame), screen in zip(found.items(), ["laptop", "phone", "tablet"] * 2):  # noqa: B905
        body = dashboard(point, screen, {})
        items = [item for part in body["parts"] for item in part]
        assert [item.get("html") for item in frame["items"]] == [i.get("html") for i in items]
        place, figure = next((i, item) for i, item in enumerate(frame["items"]) if "scales" in item)
        assert len(figure["scales"]) == 2 ** len(items[place]["log"])
        assert figure["scales"][0][screen] == items[place]["figure"]
        for scale in figure["scales"][1:]:
            there = dashboard(point, screen, scale["log"])["parts"][0][place]
            assert (scale[screen], scale["extents"]) == (there["figure"], there["extents"])


def test_with_time_and_space_the_grid_is_every_track_and_the_current_values():
    lesson = toy()
    frames = precompute(lesson, lesson.settle())
    tenths = [tenth / 10 for tenth in range(1, 13)]
    assert frames.stops == {"rho": sorted([*tenths, 0.37]), "s": [1, 2, 5, 10]}
    assert fixed(frames) == [("Rare", "1"), ("Law", "Exponential"), ("Name", "desk")]
    for (rho, s), frame in unpacked(frames.packed)[1].items():
        assert f"<p>{rho} {s}</p>" in frame["items"][0]["html"]


def test_the_exporter_chooses_the_sliders():
    lesson = toy()
    frames = precompute(lesson, lesson.settle(), ["rare"])
    assert frames.stops == {"rare": [0, 1, 2, 3]} and ("Utilisation", "0.37") in fixed(frames)
    assert list(unpacked(precompute(lesson, lesson.settle(), []).packed)[1]) == [()]
    with pytest.raises(InvalidInputError, match=r"no slider 'law'\. Choose from rho, s and rare"):
        precompute(lesson, lesson.settle(), ["law"])


def test_an_animation_keeps_its_clock():
    lesson = lesson_at("simulation")
    assert "time" in main_sliders(lesson, lesson.settle(view="watch"))


def test_stops_are_round_and_spread():
    slider = Slider("rho", "Utilisation", 0.8, 0.05, 0.99, 0.01)
    stops = sorted([0.8, *islice(further_stops(slider, 0.8), 10)])
    assert stops == [0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.99]


@pytest.mark.parametrize("entry", CATALOGUE, ids=lambda entry: entry.address)
def test_every_stop_of_every_slider_is_a_value_that_a_link_can_hold(entry):
    for slider in (c for c in entry.lesson().controls if isinstance(c, Sliding)):
        stops = [slider.default, *islice(further_stops(slider, slider.default), 30)]
        assert len(set(stops)) == len(stops) > 1
        assert [slider.accept(stop) for stop in stops] == stops
        assert all(re.fullmatch(r"[-\d.e]{1,9}", slider.spell(stop)) for stop in stops[1:])


@pytest.mark.parametrize("size", [12_000, 30_000, 100_000])
def test_the_size_is_used_and_never_passed(size):
    lesson = toy(noise)
    frames = precompute(lesson, lesson.settle(), size=size)
    assert size / 3 < len(frames.packed) <= size
    for (rho, s), frame in unpacked(frames.packed)[1].items() if len(frames.stops) == 2 else ():
        assert noise({"rho": rho, "s": s}, None) in frame["items"][0]["html"]


def test_what_frames_share_is_stored_once():
    lesson = toy(lambda values, progress: np.random.default_rng(1).bytes(40_000).hex())
    frames = precompute(lesson, lesson.settle())
    assert len(frames.stops["rho"]) == 13 and len(frames.packed) < 80_000


def test_a_value_that_is_too_slow_is_left_out_and_the_rest_go_on(clock):
    def slow(values, progress):
        while values["s"] == 10:
            clock.late += 0.5
            progress(0.5)
        return noise(values, progress)

    lesson, shares = toy(slow), []
    frames = precompute(lesson, lesson.settle(), progress=shares.append)
    assert frames.stops["s"] == [1, 2, 5] and len(frames.stops["rho"]) > 2
    assert shares == sorted(shares) and shares[-1] == 1
    for (rho, s), frame in unpacked(frames.packed)[1].items():
        assert noise({"rho": rho, "s": s}, None) in frame["items"][0]["html"]


def test_a_slow_view_stops_in_time_and_says_which_sliders_it_fixed(clock):
    def slow(values, progress):
        clock.late += 5
        return "done"

    lesson = toy(slow)
    frames = precompute(lesson, lesson.settle(), seconds=4)
    assert clock.late == 10 and frames.stops == {"rho": [0.1, 0.37]}
    assert ("Servers", "2") in fixed(frames)


def test_a_refusal_is_a_frame_but_a_busy_server_is_not():
    def picky(values, progress):
        progress(0.5)
        if values["rho"] >= 1:
            raise InvalidInputError(f"{arg('rho')} is too high.")
        return "fine"

    lesson = toy(picky)
    found = unpacked(precompute(lesson, lesson.settle(), ["rho"]).packed)[1]
    assert [rho for (rho,), frame in found.items() if "refusal" in frame] == [1, 1.1, 1.2]
    assert found[1,] == {"refusal": "“Utilisation” is too high."}
    calls = count()

    def busy(share):
        if next(calls) == 1:  # from inside the view
            raise TooLargeError("The server is busy.")

    with pytest.raises(TooLargeError, match="busy"):
        precompute(lesson, lesson.settle(s=5), progress=busy)


def test_an_upload_reaches_no_shared_cache():
    lesson = toy()
    before = set(lesson_module._results)
    frames = precompute(lesson, lesson.settle(log=File("secret.csv", b"1,2")))
    assert set(lesson_module._results) == before and ("Data", "uploaded") in fixed(frames)


def test_a_file_is_whole_and_holds_no_text_of_its_user_outside_the_packed_data():
    text = "</script><img src=x onerror=alert(1)>"
    lesson = toy(lambda values, progress: values["name"])
    page = document(lesson, lesson.settle(name=text)).content.decode()
    assert "onerror=alert" not in page and page.count("</script") == page.count("<script") == 3
    assert not re.search(r"""(src|href)=["']?(https?:)?//|url\((?!data:)""", page)
    heading, found = unpacked(re.search(r'id="packed-frames">([^<]*)', page)[1])
    assert ["Name", text] in heading["fixed"] and "<img" not in found[0.37, 2]["items"][0]["html"]
    with_formula = toy(lambda values, progress: "$x^2$")
    assert "katex" not in page and b"katex" in document(with_formula, lesson.settle()).content


def test_a_file_stays_within_its_limit(monkeypatch):
    assert document_module.LARGEST < 10_000_000
    lesson = replace(toy(noise), summary="With $x$.")
    still = len(document(lesson, lesson.settle(), []).content)
    monkeypatch.setattr(document_module, "LARGEST", still + 50_000)
    assert still + 20_000 < len(document(lesson, lesson.settle()).content) <= still + 50_000
    monkeypatch.setattr(document_module, "LARGEST", still - 1000)
    with pytest.raises(TooLargeError, match="does not fit in 10 MB"):
        document(lesson, lesson.settle())
