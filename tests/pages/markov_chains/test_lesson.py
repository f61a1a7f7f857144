import pytest

import qcore
from qcore.charts.blocks import Remark, Tiles
from qcore.pages.markov_chains import gallery
from qcore.pages.markov_chains.lesson import LESSON

MM2 = {"moves": "0,1,3;1,2,3;2,3,3;1,0,2;2,1,4;3,2,4", "states": "0,0,0;1,1,1;2,2,2;3,3,2"}


def test_a_typed_chain_gives_the_waits_of_its_queue():
    exact = qcore.solve(qcore.Queue.from_kendall("M/M/2/3", arrival_rate=3, mean_service=0.5))
    tiles = next(block for block in LESSON.run(**MM2) if isinstance(block, Tiles))
    names = "mean_wait", "mean_time_in_system", "mean_queue_length", "mean_in_system", "throughput"
    shown = list(map(float, tiles.figures.values()))
    assert shown == pytest.approx([getattr(exact, name) for name in names], rel=5e-4)
    own = qcore.pages.catalogue.lesson_at("calculator").run(
        view="chain", births="3, 3, 3", deaths="2, 4, 4", chain_servers=2
    )
    assert own[0] == tiles


def test_the_slider_changes_every_move_at_the_chosen_rate():
    changed = qcore.table("markov_chains", **MM2, changed="4", factor=2)
    typed = qcore.table("markov_chains", **MM2 | {"moves": MM2["moves"].replace("4", "8")})
    assert changed.equals(typed)


@pytest.mark.parametrize(
    ("moves", "states", "words"),
    [
        ("a,b,-1;b,a,1", "", "row 1 of “Moves”"),
        ("a,B,1;b,a,1", "", "unknown state"),
        ("a,b,1;b,a,1", "a,0;c,1", "not in “Moves”"),
        ("a,b,1;b,a,1", "a,0;b", "no “Customers” for “b”"),
        ("a,b,1;b,a,1", "a,0,1;b,1,1", "more in service"),
        (";".join(f"{n},{(n + 1) % 101},1" for n in range(101)), "", "101 states"),
    ],
)
def test_a_bad_table_is_refused_in_its_own_words(moves, states, words):
    with pytest.raises(qcore.QueueError, match=words):
        LESSON.run(moves=moves, states=states)


def test_several_closed_classes_are_named_and_still_followed_over_time():
    gambler = {"moves": "1,ruin,1;1,rich,3", "states": "ruin;rich"}
    warning = next(block for block in LESSON.run(**gambler) if isinstance(block, Remark))
    assert "closed classes" in warning.text and "ruin" in warning.text
    points = qcore.table("markov_chains", view="time", start="1", until=100, **gambler)
    assert points[points["key"] == "state=rich"]["y"].iloc[-1] == pytest.approx(0.75)


@pytest.mark.parametrize("rule", gallery.RULES)
def test_each_rule_is_shared_as_a_program_that_gives_the_figure(rule):
    values, scope = LESSON.settle(view="rules", rule=rule, load=0.7), {}
    exec(LESSON.python(values), scope)
    marker = LESSON.blocks(values)[0].panels[0].series[-1]
    assert scope["result"].mean_time_in_system == pytest.approx(marker.y[0], rel=1e-7)
