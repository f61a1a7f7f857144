import re
from itertools import pairwise

import numpy as np
import pytest

import qcore
from qcore.pages.calculator.lesson import LESSON, SWEPT
from qcore.pages.calculator.study.chain import SLOTS, landmarks
from qcore.pages.calculator.working.markov import limited_room_logs
from qcore.pages.shared.queue_form import MODELS

TYPED = ["E2/H2/3", "M/Ek/c", "LN/LN/c", "D/D/c", "D/M/c", "G/G/∞", "M/G/c/c", "M/M/c/K/N+M"]


def table(**settings):
    frame = LESSON.run(**settings)[2].frame
    return dict(zip(frame["Measure"], frame["Exact"], strict=True))


@pytest.mark.parametrize(
    "stated",
    [
        {"arrival": 20, "arrival_unit": "per_h", "service": 8, "service_unit": "min"},
        {"arrival": 180, "arrival_unit": "s", "service": 7.5, "service_unit": "per_h"},
    ],
)
def test_rates_and_times_in_any_unit_give_the_same_wait(stated):
    assert table(servers=4, unit="min", **stated)["Mean wait"].startswith("2.27")


def test_load_and_utilisation_are_both_shown():
    shown = table(model="M/M/1/3", arrival=15, service=6)
    assert "ρ = 1.5" in LESSON.run(model="M/M/1/3", arrival=15, service=6)[2].subtitle
    assert shown["Blocking probability"] == "41.5385%"
    assert shown["Utilisation"] == "87.6923%"


def test_capacity_shows_its_waiting_places():
    assert "6 waiting places" in LESSON.run(model="M/M/4/10")[1].subtitle


def test_overload_names_the_servers_needed():
    with pytest.raises(qcore.QueueError, match=r"15\.9 erlangs need at least 16 servers"):
        LESSON.run(arrival=88.68, service=646, service_unit="s", servers=14)


def test_an_approximation_says_that_it_is_one():
    tiles, chart, *_ = LESSON.run(model="LN/LN/4")
    assert "**Approximate**" in chart.point
    assert all(value.startswith("≈") for value in tiles.figures.values())


@pytest.mark.parametrize("model", ["M/M/c", "M/M/c/K", "M/M/c+M", "M/M/c/K/N"])
def test_the_working_finds_the_solvers_empty_share(model):
    text = LESSON.run(view="steps", model=model)[0].text
    worked = re.search(r"\]\^\{-1\} = (\S+(?: 10\^\{-\d+\})?)", text)[1]
    value = float(re.sub(r"\\times 10\^\{(.*)\}", r"e\1", worked))
    diagram = LESSON.run(view="diagram", model=model)[0]
    assert any(label.text.startswith("p<sub>0") for label in diagram.panels[0].labels)
    sizes = {"K": 10} if "K" in model else {}
    sizes |= {"N": 12} if "N" in model else {"mean_patience": 10} if "+" in model else {}
    queue = qcore.Queue.from_kendall(model, c=4, arrival_rate=1 / 3, mean_service=8, **sizes)
    assert value == pytest.approx(qcore.solve(queue).state_probabilities()[0], rel=1e-4)


@pytest.mark.parametrize("model", [*MODELS, *TYPED])
def test_every_model_answers_in_every_view(model):
    stated = {"model": model, "arrival": 6}
    assert LESSON.run(**stated) and LESSON.run(view="compare", **stated)
    assert "Little" in LESSON.run(view="steps", **stated)[0].text
    cases = [{"view": "wait"}, {"view": "diagram"}, *({"view": "sweep", "vary": v} for v in SWEPT)]
    for case in cases:
        try:
            assert LESSON.run(**case, **stated)[0].point
        except qcore.QueueError as refusal:
            assert case.get("vary") not in ("arrival", "service"), refusal


def test_a_sweep_over_servers_works_when_the_notation_fixes_them():
    curve = LESSON.run(
        view="sweep", model="M/M/3/3", vary="servers", measure="blocking_probability"
    )
    line = curve[0].panels[0].series[0]
    np.testing.assert_allclose(line.y, qcore.erlang_b(line.x, 8 / 3))


@pytest.mark.parametrize("servers", [1, 2, 5, 6, 40, float("inf")])
@pytest.mark.parametrize("extra", [0, 1, 3, 100, None])
def test_the_diagram_skips_states_only_behind_an_ellipsis(servers, extra):
    last = None if extra is None or servers == float("inf") else servers + extra
    slots = landmarks(servers, last)
    assert slots[:2] == [0, 1] and slots[-1] == last and len(slots) <= SLOTS
    assert all(b == a + 1 for a, b in pairwise(slots) if None not in (a, b))


@pytest.mark.parametrize("view", ["results", "wait"])
def test_simulation_is_offered_where_no_formula_reaches(view):
    with pytest.raises(qcore.QueueError, match="Check by simulation"):
        LESSON.run(view=view, model="M/D/2/5")
    blocks = LESSON.run(view=view, model="M/D/2/5", simulate=True)
    chart = blocks[view == "results"]
    assert chart.panels[0].series[0].low is not None and "**simulated**" in chart.point


def test_the_check_by_simulation_agrees_with_the_exact_states():
    *bars, simulated = LESSON.run(simulate=True)[1].panels[0].series
    exact = np.concatenate([series.y for series in bars])[simulated.x]
    assert np.mean((simulated.low <= exact) & (exact <= simulated.high)) > 0.7
    assert simulated.y == pytest.approx(exact, abs=0.005)


def test_constant_times_at_full_load_have_their_working_and_sweep():
    full = {"model": "D/D/c", "arrival": 30, "service": 8, "servers": 4}
    assert "L_q = 0" in LESSON.run(view="steps", **full)[0].text
    assert LESSON.run(view="sweep", vary="servers", **full)[0].panels[0].series[0].x[0] == 4


def test_the_tiles_give_what_homework_asks_for():
    # M/M/1/3 at ρ = 1.5 has weights 8, 12, 18 and 27 out of 65.
    tiles = LESSON.run(model="M/M/1/3", arrival=15, service=6)[0].figures
    assert tiles == {
        "In system L": "1.985",
        "In queue L<sub>q</sub>": "1.108",
        "Time in system W": "13.58 min",
        "Mean wait W<sub>q</sub>": "7.579 min",
        "Empty p₀": "12.31%",
        "Utilisation": "87.69%",
        "Turned away": "41.54%",
    }


def test_both_kinds_of_loss_share_one_tile():
    tiles = LESSON.run(model="M/M/1/2+M", arrival=10, service=6, patience=6)[0].figures
    assert len(tiles) == 7 and tiles["Lost"] == "40%"  # weights 2, 2, 1: 20% of each kind


@pytest.mark.parametrize("view", ["results", "wait", "diagram", "steps", "sweep", "compare"])
def test_subtitles_keep_the_typed_units(view):
    blocks = LESSON.run(view=view, service=480, service_unit="s", unit="min", demand=10)
    texts = [getattr(block, "subtitle", getattr(block, "text", "")) for block in blocks]
    assert any("λ = 22 per hour, mean service 480 s" in text for text in texts)
    assert not any("per minute," in text for text in texts)


def test_the_sweep_is_linear_and_marks_full_utilisation():
    chart = LESSON.run(view="sweep")[0]
    panel = chart.panels[0]
    assert not panel.y.log and panel.y.switch
    assert [rule.at for rule in panel.rules] == pytest.approx([30, 20])
    assert chart.notes == ["The line at 30 per hour is 100% utilisation."]


@pytest.mark.parametrize("load", [0.01, 0.7, 1 - 1e-10, 1, 1 + 1e-10, 1.5, 40])
@pytest.mark.parametrize(("servers", "places"), [(1, 1), (3, 7), (20, 60), (5, 2000)])
def test_the_closed_forms_for_limited_room_agree_with_the_solver(load, servers, places):
    notation = f"M/M/{servers}/{servers + places}"
    queue = qcore.Queue.from_kendall(notation, arrival_rate=load * servers, mean_service=1)
    (terms, all_busy, waiting), solved = limited_room_logs(queue, places), qcore.solve(queue)
    found = np.exp([-np.logaddexp.reduce(terms), all_busy + places * np.log(load), waiting])
    empty = solved.state_probabilities(0)[0]
    wanted = [empty, solved.blocking_probability, solved.mean_queue_length]
    np.testing.assert_allclose(found, wanted, rtol=1e-9, atol=1e-290)
    typed = {"arrival": load * servers, "arrival_unit": "per_min", "service": 1}
    assert ("0/0" in LESSON.run(view="steps", model=notation, **typed)[0].text) == (load == 1)


def test_the_working_has_its_own_case_for_full_load():
    text = LESSON.run(view="steps", model="M/M/1/3", arrival=10, service=6)[0].text
    assert "0/0" in text and r"0.25 \cdot \frac{2 \cdot 3}{2} = 0.75" in text


def test_the_bank_in_the_idea_waits_as_stated():
    waits = [float(table(servers=s)["Mean wait"].split()[0]) for s in (3, 4)]
    assert (round(waits[0]), round(waits[1], 1)) == (19, 2.3)
