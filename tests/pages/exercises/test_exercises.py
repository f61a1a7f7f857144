import hashlib
import math
import re
from dataclasses import replace
from html import escape

import numpy as np
import pytest
from scipy import stats

import qcore
from qcore.charts.blocks import Button, Download, Link, Remark, Table
from qcore.charts.chart import Chart
from qcore.charts.formatting import num
from qcore.pages.catalogue import lesson_at
from qcore.pages.exercises.lesson import LESSON
from qcore.pages.exercises.marking import agrees, mark, slips
from qcore.pages.exercises.sheets import Sheets
from qcore.pages.exercises.topics import common
from qcore.pages.exercises.topics.registry import KINDS, TOPICS
from qcore.pages.heavy_traffic.study import limiting_delay
from qcore.pages.markov_chains import form as chain_form
from qcore.pages.networks import form_classes
from qcore.pages.networks.form import stated
from qcore.pages.scheduling.study.jobs import plan, read_jobs
from qcore.pages.shared.queue_form import read_problem
from qcore.pages.transient.study import relaxation_time
from qcore.results.bounds import knee, throughput_bounds
from qcore.workload_overshoot.approximations import equilibrium_law

each_kind = pytest.mark.parametrize("key", KINDS)


def settled(problem):
    return lesson_at(problem.case.page).settle(**problem.case.settings)


def queue(problem, prefix=""):
    return read_problem(settled(problem), prefix).queue


def solved(problem, prefix=""):
    return qcore.solve(queue(problem, prefix))


def measure(name):
    return lambda p, g: getattr(solved(p), name)


def chain(problem):
    births, deaths = (
        [float(rate) for rate in problem.case.settings[name].split(",")]
        for name in ("births", "deaths")
    )
    return qcore.solve(qcore.BirthDeath(birth_rates=births, death_rates=deaths))


def own_chain(problem):
    return chain_form.stated(settled(problem)).chain


def searches(problem):
    tables = (problem.case.settings[name] for name in ("classes", "demands"))
    return qcore.solve(form_classes.stated(*tables)).classes["Searches"]


def by_lindley(p, g):
    waits = [0]
    for i in range(4):
        waits.append(max(0, waits[-1] + g[f"service{i}"] - g[f"gap{i + 1}"]))
    end = sum(g[f"gap{i}"] for i in range(5)) + waits[-1] + g["service4"]
    stays = sum(waits) + sum(g[f"service{i}"] for i in range(5))
    assert chain(p).mean_in_system == pytest.approx(stays / end)
    return np.mean(waits)


def rate_that_meets_the_target(p, g):
    assert solved(p).mean_time_in_system == pytest.approx(g["target"])
    return 60 / queue(p).service.mean


def by_search(p, g):
    a = queue(p).offered_load
    stable = range(math.floor(a + 1e-9) + 1, 20)
    s = next(s for s in stable if qcore.erlang_c(s, a) <= g["target"] / 100 + 1e-12)
    assert queue(p).servers == s
    return s


def by_the_rule(p, g):
    a, (k, waiting) = queue(p).offered_load, g["slack"]
    assert round(100 * float(limiting_delay(k))) == waiting
    return next(s for s in range(1, 500) if s >= a + k * math.sqrt(a) - 1e-9)


def overshoot_tail(p, g):
    work = qcore.Queue.from_kendall("M/M/1", arrival_rate=g["rate"] / 60, mean_service=g["mean"])
    return 1 - qcore.overshoot(work, g["threshold"] * g["mean"]).cdf(g["y"])


def taken(p, g):
    booth = qcore.Queue.from_kendall("M/M/1/1", arrival_rate=g["rate"] / 60, mean_service=g["mean"])
    return qcore.transient(booth, [g["mean"]]).mean_in_system[0]


def by_kingman(p, g):
    ca2, cs2 = g["variabilities"]
    arrival = qcore.two_moment(100 * g["mean"] / g["busy"], ca2)
    desk = qcore.Queue(arrival, qcore.two_moment(g["mean"], cs2))
    return qcore.approximate(desk, "kingman").mean_wait


def by_counting_each_minute(p, g):
    came, left = (np.array(m.split(", "), int) for m in re.findall(r"minutes ([\d, ]+)", p.story))
    return np.mean([np.sum((came <= minute) & (minute < left)) for minute in range(left[-1])])


def by_trying_each_moment(p, g):
    short, long = map(int, re.findall(r"\d+", p.story))
    moments = np.arange(short + long) + 0.5
    return np.mean(np.where(moments < short, short, short + long) - moments)


def by_appointment(p, g):
    clinic = qcore.Queue(qcore.Deterministic(mean=g["gap"]), qcore.Exponential(mean=g["mean"]))
    return qcore.solve(clinic).mean_in_system


def by_class(g, discipline, step=1):
    rate = g["urgent_work"] / g["mean"] / 60
    urgent = qcore.CustomerClass(rate, qcore.Exponential(mean=g["mean"]))
    routine = qcore.CustomerClass(g["routine_rate"] / 60, qcore.Exponential(mean=1))
    classes = dict([("urgent", urgent), ("routine", routine)][::step])
    return qcore.solve(qcore.MulticlassQueue(classes, discipline=discipline)).classes


def by_trying_both_orders(p, g):
    return min(
        g["cost"] * each["urgent"].mean_queue_length + each["routine"].mean_queue_length
        for each in (by_class(g, "PRI", step) for step in (1, -1))
    )


def shared_equally(p, g):
    laws = qcore.Exponential(mean=60 / g["rate"]), qcore.two_moment(1, g["variability"])
    return qcore.solve(qcore.Queue(*laws, discipline="PS")).mean_time_in_system_given(g["size"])


def network(problem):
    return stated(settled(problem)).network


def at(problem, station):
    return qcore.solve(network(problem)).stations[station]


def by_scaling_the_busiest(p, g):
    found = qcore.solve(network(p))
    return found.throughput / max(each.utilization for each in found.stations.values())


def by_product_form(p, g):
    stations = qcore.solve(network(p)).stations.values()
    pairs = zip(stations, (0, g["n"], 0), strict=True)
    return math.prod(each.state_probabilities(3)[n] for each, n in pairs)


# Each key from qcore's solvers, for the queue that the problem's link states where it has one.
ORACLES = {
    "little_number": measure("mean_in_system"),
    "little_time": lambda p, g: g["inside"] / queue(p).arrival_rate,
    "kingman_wait": by_kingman,
    "little_area": by_counting_each_minute,
    "bus_wait": by_trying_each_moment,
    "arrivals_see": by_appointment,
    "poisson_count": lambda p, g: stats.poisson.pmf(g["k"], settled(p)["rate"] * g["minutes"]),
    "poisson_gap": lambda p, g: qcore.Exponential(mean=g["gap"]).sf(g["minutes"]),
    "log_state": lambda p, g: chain(p).state_probabilities()[g["n"]],
    "hand_simulation": by_lindley,
    "mm1_wait": measure("mean_wait"),
    "mm1_number": measure("mean_in_system"),
    "mm1_crowd": lambda p, g: 1 - solved(p).state_probabilities(9)[: g["n"]].sum(),
    "mm1_speed": rate_that_meets_the_target,
    "mms_delay": measure("wait_probability"),
    "mms_line": measure("mean_queue_length"),
    "mms_time": measure("mean_time_in_system"),
    "wait_tail": lambda p, g: 1 - solved(p).wait_cdf(g["services"] * g["mean"]),
    "wait_quantile": lambda p, g: solved(p).wait_quantile(g["kept"] / 100),
    "room_blocking": measure("blocking_probability"),
    "room_time": measure("mean_time_in_system"),
    "erlang_loss": measure("blocking_probability"),
    "self_service": lambda p, g: solved(p).state_probabilities(9)[: g["n"] + 1].sum(),
    "repair_busy": measure("utilization"),
    "repair_downtime": measure("mean_time_in_system"),
    "abandon_share": measure("abandon_probability"),
    "abandon_delay": measure("wait_probability"),
    "mg1_wait": measure("mean_wait"),
    "mds_cosmetatos": lambda p, g: qcore.approximate(queue(p), "cosmetatos").mean_wait,
    "gigs_two_moments": lambda p, g: qcore.approximate(queue(p), "allen_cunneen").mean_wait,
    "stay_quantile": lambda p, g: solved(p).time_in_system_quantile(g["kept"] / 100),
    "busy_period": measure("mean_busy_period"),
    "priority_wait": lambda p, g: by_class(g, "PRI")["urgent"].mean_wait,
    "priority_preempt": lambda p, g: by_class(g, "PR")["routine"].mean_wait,
    "conservation": lambda p, g: by_class(g, "PRI")["routine"].mean_wait,
    "c_mu": by_trying_both_orders,
    "sharing_time": shared_equally,
    "srpt_by_hand": lambda p, g: (
        plan(read_jobs(p.case.settings["arrivals"], p.case.settings["sizes"]), "srpt").mean_stay
    ),
    "batch_wait": measure("mean_wait"),
    "traffic_equations": lambda p, g: at(p, "Test").throughput,
    "network_capacity": by_scaling_the_busiest,
    "jackson_time": lambda p, g: qcore.solve(network(p)).mean_time_in_system,
    "jackson_state": by_product_form,
    "throughput_bound": lambda p, g: throughput_bounds(network(p), network(p).population)[1],
    "knee": lambda p, g: knee(network(p)),
    "response_time_law": lambda p, g: qcore.solve(network(p)).mean_time_in_system - g["think"],
    "mva_step": lambda p, g: at(p, "Mill").mean_in_system,
    "chain_unequal": lambda p, g: qcore.solve(own_chain(p)).probabilities["both"],
    "chain_restock": lambda p, g: qcore.solve(own_chain(p)).probabilities["0"],
    "chain_failure": lambda p, g: own_chain(p).mean_time_to("none", "two"),
    "classes_open": lambda p, g: searches(p).mean_time_in_system,
    "classes_closed": lambda p, g: searches(p).throughput,
    "transient_busy": taken,
    "relaxation": lambda p, g: relaxation_time(settled(p)["rho"]) * g["mean"] / 60,
    "pooling": lambda p, g: solved(p).mean_wait - solved(p, "b_").mean_wait,
    "halfin_whitt": lambda p, g: float(limiting_delay(g["k"])),
    "square_root": by_the_rule,
    "fewest_servers": by_search,
    "overshoot_exponential": overshoot_tail,
    "overshoot_mean": lambda p, g: (
        g["mean"] * equilibrium_law(qcore.two_moment(mean=1, scv=1 / settled(p)["n"])).mean
    ),
}


@each_kind
def test_every_kind_is_right_and_accepts_its_own_key(key):
    hidden = 0
    for seed in range(200):
        problem = KINDS[key].problem(seed)
        settled(problem)
        # These state a rounded measure: a wait to a tenth of a second, a mean to a few decimals.
        rounded = {"abandon_share": 0.006, "arrivals_see": 0.0005, "conservation": 0.002}
        rounded |= {"response_time_law": 0.004, "mva_step": 0.0005}
        tolerance = rounded.get(key, 1e-6)
        assert problem.answer == pytest.approx(ORACLES[key](problem, problem.given), rel=tolerance)
        assert mark(problem, problem.key).outcome == "right"
        assert mark(problem, f"{problem.answer * 1.12:.5f}").outcome != "right"
        words = " ".join([problem.story, problem.question, *map(" ".join, problem.steps)])
        assert not re.search(r"\b(nan|inf|None)\b|\d\.\d{7}|\b1 minutes|[{}$*]", words)
        for wrong in problem.slips.values():
            if math.isclose(wrong, problem.answer):  # the wrong way happens to give the answer
                hidden += 1
            elif wrong:
                outcome = mark(problem, f"{wrong:.9g}").outcome
                asks_for_digits = outcome == "unreadable" and agrees(problem, wrong, problem.answer)
                assert outcome == "slip" or asks_for_digits
    assert hidden <= (10 if key == "log_state" else 0)


def test_a_slip_within_the_tolerance_is_not_accepted():
    problem = KINDS["log_state"].problem(11)
    assert agrees(problem, 3 / 8, problem.answer)
    assert "counts the spells" in mark(problem, "3/8").message
    near_half = asking(0.503, "share")
    verdicts = {text: mark(near_half, text).outcome for text in ("0.503", "0.497", "0.50", "0.51")}
    assert list(verdicts.values()) == ["right", "slip", "unreadable", "right"]


def test_new_kinds_leave_the_sheets_of_earlier_editions_alone(monkeypatch):
    before = [Sheets(topics, 10, 1, 5).kinds for topics in ((), ("single",))]
    for key, topic in (("new_a", "single"), ("new_b", "later")):
        monkeypatch.setitem(KINDS, key, replace(KINDS["mm1_wait"], key=key, topic=topic, edition=9))
    monkeypatch.setitem(TOPICS, "later", "A later topic")
    assert [Sheets(topics, 10, 1, 5).kinds for topics in ((), ("single",))] == before
    assert KINDS["new_a"] in Sheets(("single",), 10, 1, 5, edition=9).kinds
    assert Sheets(("later",), 1, 1, 5).kinds == [KINDS["new_b"]]


def figures_on(blocks):
    for block in blocks:
        texts = [getattr(block, name, "") for name in ("subtitle", "point")]
        if isinstance(block, Table):
            texts += [cell for row in block.cells for cell in row]
        if isinstance(block, Chart):
            for series in (s for panel in block.panels for s in panel.series):
                yield from series.y if series.y.dtype.kind == "f" and len(series.y) < 9 else ()
                yield from series.y[-1:] if series.y.dtype.kind == "f" else ()
            texts += re.findall(r"p<sub>\d</sub><br>([\d.]+)", repr(block.panels))
        for digits, sign in re.findall(r"(\d[\d,]*\.?\d*)(%?)", " ".join(texts)):
            yield float(digits.replace(",", "")) / (100 if sign else 1)


# For these the page draws the case, but the answer is read off a curve or takes one more step.
NOT_STATED = {"mm1_crowd", "self_service", "wait_tail", "wait_quantile", "mm1_speed", "pooling"}
NOT_STATED |= {"hand_simulation", "relaxation", "overshoot_exponential", "little_area"}
NOT_STATED |= {"stay_quantile", "sharing_time", "jackson_state", "throughput_bound"}
NOT_STATED |= {"network_capacity"}


@each_kind
def test_the_link_opens_and_shows_the_same_figure(key):
    for seed in range(2):
        problem = KINDS[key].problem(seed)
        blocks = lesson_at(problem.case.page).run(**problem.case.settings)
        assert any(isinstance(block, Chart | Table) for block in blocks)
        if key not in NOT_STATED:
            scale = problem.given["mean"] if key in ("overshoot_mean", "kingman_wait") else 1
            assert pytest.approx(problem.answer / scale, rel=0.006) in list(figures_on(blocks))


def test_problems_and_sheets_never_change():
    assert KINDS["mm1_wait"].problem(1).key == "17 minutes"
    assert KINDS["erlang_loss"].problem(1).given["rate"] == 7
    first = sorted(key for key, kind in KINDS.items() if kind.edition == 1)
    keys = " ".join(KINDS[key].problem(seed).key for key in first for seed in range(20))
    assert hashlib.sha256(keys.encode()).hexdigest()[:12] == "93b3c5e2b918"
    sheet = Sheets((), 3, 2, 1).items[1]
    assert [(item.kind.key, item.seed) for item in sheet] == [
        ("mm1_speed", 327944),
        ("mms_delay", 448527),
        ("pooling", 66017),
    ]


def test_every_topic_has_a_kind():
    assert {kind.topic for kind in KINDS.values()} == set(TOPICS)


def asking(answer, unit):
    return replace(KINDS["little_number"].problem(1), answer=answer, unit=unit, slips={})


@pytest.mark.parametrize(
    ("answer", "unit", "texts"),
    [
        (
            0.25,
            "share",
            "0.25|0,25|1/4|25%|25 %|.25|,25|2.5e-1|2.5×10⁻¹|¼|25 per cent|25% of the time|p = 0.25",
        ),
        (1250, "number", "1,250|1250|1 250|1,250.0|1.250,0|1.25E3|1250 customers|1250 diners"),
        (1.25, "number", "1,250|1 1/4|1¼|≈ 1.25|1.25.|1.3"),
        (1.5, "min", "90 s|90s|1.5 minutes|0.025 h|1 min 30 s|1 min 30|1:30|3/2 min|W_q = 1,5 Min"),
        (2.5, "per_s", "2.5/s|2.5 a second|150 per minute|2.5 customers per second"),
        (30, "per_h", "30/h|30 an hour|0.5 per minute|30 customers per hour|30 repairs/h"),
    ],
)
def test_ways_to_write_a_right_answer(answer, unit, texts):
    for text in texts.split("|"):
        assert mark(asking(answer, unit), text).outcome == "right", text


@pytest.mark.parametrize(
    "text",
    [
        "",
        "soon",
        "1/0",
        "nan",
        "inf",
        "1e999",
        "2**3",
        "1+0.5",
        "1.5.2",
        "1.5 fortnights",
        "1.5%",
        "1 2",
    ],
)
def test_unreadable_text_gets_no_verdict(text):
    assert mark(asking(1.5, "min"), text).outcome == "unreadable"


@pytest.mark.parametrize(
    ("answer", "unit", "text", "words"),
    [
        (12, "min", "0.2", "right in hours"),
        (12, "min", "12 h", "Check the unit"),
        (12, "min", "0.0833", "one over"),
        (12, "min", "-12", "negative"),
        (30, "per_h", "0.5", "right per minute"),
        (2.5, "per_s", "150", "right per minute"),
        (0.25, "share", "0.75", "complement"),
        (0.25, "share", "25", "% sign"),
        (0.25, "share", "0.25%", "Drop the sign"),
        (0.25, "share", "0.26", "within 10%"),
        (5, "whole", "4.95", "whole numbers"),
    ],
)
def test_slips_of_any_problem(answer, unit, text, words):
    verdict = mark(asking(answer, unit), text)
    assert verdict.outcome in ("slip", "wrong") and words in verdict.message


@pytest.mark.parametrize(
    ("key", "other", "words"),
    [
        ("mm1_wait", "mean_time_in_system", common.W_FOR_WQ),
        ("mms_time", "mean_wait", common.WQ_FOR_W),
        ("mm1_number", "mean_queue_length", common.LQ_FOR_L),
        ("mms_line", "mean_in_system", common.L_FOR_LQ),
        ("mms_delay", "utilization", common.LOAD_FOR_DELAY),
    ],
)
def test_one_measure_for_another_is_named(key, other, words):
    problem = KINDS[key].problem(1)
    assert mark(problem, num(getattr(solved(problem), other))).message == words
    assert words in dict(slips(problem))


def test_working_to_three_digits_counts():
    def r(value):
        return float(f"{value:.3g}")

    for seed in range(200):
        problem = KINDS["mms_line"].problem(seed)
        s, a = problem.given["servers"], r(queue(problem).offered_load)
        rho = r(a / s)
        busy = r(a**s / math.factorial(s) / (1 - rho))
        delay = r(busy / (r(sum(a**n / math.factorial(n) for n in range(s))) + busy))
        assert mark(problem, str(r(delay * rho / (1 - rho)))).outcome == "right"


def test_variants_share_kinds_but_not_numbers():
    made = Sheets(("single", "room"), 4, 8, 5)
    assert [kind.topic for kind in made.kinds] == ["single", "single", "room", "room"]
    for column in zip(*made.items, strict=True):
        assert len({item.kind.key for item in column}) == 1
        assert len({item.problem.story for item in column}) == 8
    assert replace(made, variants=3).items == made.items[:3]
    assert len({item.problem.story for item in Sheets(("little",), 10, 1, 1).items[0]}) == 10


def test_sheets_hold_no_answers_and_the_key_holds_all():
    blocks = LESSON.run(
        view="sheets", problems=5, variants=3, title="<b>Quiz</b>", moodle_variants=1
    )
    sheets, key, _ = (b.make("http://127.0.0.1:1") for b in blocks if isinstance(b, Download))
    assert sheets.count("<section>") == 3 and sheets.count("<article") == 15
    assert not re.search(r"href|http|<script|seed|<ol|<b>Quiz", sheets)
    for item in (item for sheet in Sheets((), 5, 3, 1).items for item in sheet):
        assert escape(item.problem.story) in sheets and f": {item.problem.key}</b>" in key
        assert f"kind={item.kind.key}&amp;seed={item.seed}&amp;" in key


def test_only_buttons_change_the_problem_and_they_start_afresh():
    values = LESSON.settle(kind="mm1_wait", answer="3", solution=True)
    assert all(c.inline for c in LESSON.controls if c.key in ("kind", "seed"))
    blocks = [*LESSON.run(**values), *LESSON.run(**values | {"view": "choose"})]
    assert any(isinstance(block, Link) for block in blocks)
    moves = [b.settings for b in blocks if isinstance(b, Button) and "kind" in b.settings]
    assert len(moves) == 2 + len(KINDS)
    assert all(move["answer"] == "" and not move["solution"] for move in moves)


def test_a_problem_outside_the_topics_gives_way_to_their_list():
    blocks = LESSON.run(topics="staffing")
    offered = [b.settings["kind"] for b in blocks if isinstance(b, Button)]
    assert offered == ["square_root", "fewest_servers"]
    assert not any("Little" in b.text for b in blocks if isinstance(b, Remark))
