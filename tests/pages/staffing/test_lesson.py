import io

import numpy as np
import pandas as pd
import pytest

from qcore import Exponential, Queue, QueueError, Schedule, solve
from qcore.analysis.staffing import achieved, staff
from qcore.analysis.staffing.day import check_day
from qcore.charts.blocks import Download, Table, Tiles
from qcore.charts.chart import Chart
from qcore.logs.volumes.read import read_volumes, volume_table
from qcore.pages.staffing.lesson import LESSON
from qcore.simulation.day import simulate_day


def block(blocks, kind):
    return next(one for one in blocks if isinstance(one, kind))


def read(data, **options):
    return read_volumes(
        volume_table(data if isinstance(data, bytes) else data.encode()), 1800, **options
    )


@pytest.mark.parametrize(
    ("arrival", "unit"), [(100, "per_30min"), (50, "per_15min"), (200, "per_h"), (18, "s")]
)
def test_one_volume_in_any_unit(arrival, unit):
    blocks = LESSON.run(arrival=arrival, arrival_unit=unit)
    assert list(block(blocks, Tiles).figures.values())[:3] == ["14", "20", "88.8%"]


def words(**settings):
    blocks = LESSON.run(**settings)
    return " | ".join([block(blocks, Chart).point, *block(blocks, Tiles).figures.values()])


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"ca2": 2, "cs2": 0}, "**15 servers** answer about 87"),
        ({"ca2": 2, "cs2": 0}, "14 would give about 79."),
        ({"ca2": 0, "cs2": 0}, "**10 servers** answer 100%"),
        ({"ca2": 0, "cs2": 0, "view": "reverse"}, "**140 arrivals per 30 min**"),
        ({"within": 0}, "82.6% at once"),
        ({"arrival": 0.001}, "**1 server** answers 99.99%"),
        ({"max_occupancy": 10}, ">99.9999% | ≈ 0 | 10%"),
    ],
)
def test_sentences_are_true_at_the_edges(settings, said):
    assert said in words(**settings)


def test_a_refusal_names_the_pages_own_labels():
    with pytest.raises(QueueError, match="“Blocking at most”"):
        LESSON.run(places=0, service_level=0, mean_wait=3)


def test_too_few_servers_are_called_overloaded_and_still_get_their_limit():
    blocks = LESSON.run(view="reverse", arrival=44.34, service=646, service_unit="s")
    assert "erlangs needs at least 16 servers" in blocks[0].text
    assert "less than the present 44.34" in block(blocks, Chart).point


@pytest.mark.parametrize(
    "data",
    [
        "40\n65.5\n90\n",
        "40, 65.5, 90",
        "40 65,5 90",
        "calls\n40\n65.5\n90\ntotal",
        "interval,n\n1,40\n2,65.5\n3,90",
        "08:00\t40\n08:30\t65.5\n09:00\t90",
        "Time,Agents,Calls\n9:00 AM,3,90\n8:00 AM,2,40\n8:30 AM,7,65.5",
        "time,calls\n23:30-00:00,40\n00:00-00:30,65.5\n00:30-01:00,90",
        "Bericht\n\nDatum;Zeit;Anrufe\n30.01.2026;23:30;40\n31.01.2026;00:00;65,5\n"
        "31.01.2026;00:30;90\nSumme;;195,5".encode("utf-16"),
    ],
)
def test_volumes_as_people_save_them(data):
    volumes = read(data)
    assert (volumes.counts.tolist(), volumes.interval) == ([40, 65.5, 90], 1800)
    assert volumes.unusable == () and volumes.handling is None


@pytest.mark.parametrize(("name", "cell"), [("AHT", "150"), ("aht (min)", "2.5"), ("AHT", "2:30")])
def test_handling_times_and_the_interval_come_from_the_file(name, cell):
    volumes = read(f"time,calls,{name}\n08:00,40,{cell}\n08:15,50,{cell}")
    assert (volumes.handling.tolist(), volumes.interval) == ([150, 150], 900)


def test_unusable_rows_are_listed_and_keep_their_place():
    rows = "08:00,40\n08:30,many\n09:00,-1\n09:30,7\n09:30,8\nsoon,9\n10:00,0\n10:30,5\n10:40,5"
    volumes = read("time,calls\n" + rows)
    assert [line for line, _ in volumes.unusable] == [3, 4, 6, 7, 10]
    np.testing.assert_array_equal(volumes.counts, [40, np.nan, np.nan, 7, 0, 5])


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ("a,b\n4,9\n7,2", "could be in 'a' or 'b'"),
        ("0\n0\n0", "No row"),
        ("name\nfirst\nsecond", "holds numbers"),
        ("5\n" * 2101, "limit is 2,100"),
    ],
)
def test_unusable_files_are_refused(data, words):
    with pytest.raises(QueueError, match=words):
        read(data)


def test_the_download_holds_the_librarys_answer_for_each_interval():
    data = b"time,calls,aht_s\n08:00,100,180\n08:30,0,\n09:00,<b>,200\n09:30,250,240"
    blocks = LESSON.run(view="day", volumes=data, simulate=True)
    plan = pd.read_csv(io.BytesIO(block(blocks, Download).make("")))
    last = Queue.from_kendall("M/M/1", arrival_rate=250 / 1800, mean_service=240)
    needed = staff(last, service_level=0.8, within=20, shrinkage=0.3)
    np.testing.assert_array_equal(plan["Servers"], [14, 0, np.nan, needed.servers])
    np.testing.assert_array_equal(plan["To schedule"], [20, 0, np.nan, needed.scheduled])
    assert block(blocks, Table).frame["Line"].tolist() == [4]


def test_the_check_agrees_with_the_day_simulator_and_with_the_steady_state():
    queue = Queue.from_kendall("M/M/4+M", arrival_rate=3, mean_service=1, mean_patience=2)
    rates, servers = np.array([1.0, 3, 3, 1]), np.array([2, 4, 4, 1])
    ours, _ = check_day(queue, 60, rates, np.ones(4), servers, within=0.2, seed=1)
    schedule = Schedule(interval=60, arrival_rates=rates, servers=servers)
    theirs = simulate_day(queue, schedule, days=400, seed=2, within=0.2)
    np.testing.assert_allclose(ours["service_level"], theirs["service_level"], atol=0.035)
    halved, _ = check_day(queue, 60, 2 * rates, np.full(4, 0.5), servers, within=0.1, seed=1)
    twice = Queue.from_kendall("M/M/4+M", arrival_rate=6, mean_service=0.5, mean_patience=2)
    exact = achieved(twice, within=0.1).service_level
    assert halved["service_level"][2] == pytest.approx(exact, abs=0.03)


@pytest.mark.parametrize("view", ["fewest", "reverse", "cheapest", "day"])
def test_subtitles_keep_the_typed_units(view):
    typed = {"arrival": 18, "arrival_unit": "s", "service": 180, "service_unit": "s"}
    blocks = LESSON.run(view=view, **typed, patience=1.5, within=0.5, within_unit="min")
    subtitle = next(block.subtitle for block in blocks if hasattr(block, "panels"))
    assert all(part in subtitle for part in ("service 180 s", "patience 1.5 min", "80% in 0.5 min"))
    assert ("between arrivals 18 s" in subtitle) == (view != "day")


def test_a_day_that_could_not_finish_is_refused_before_any_work():
    values = LESSON.settle(view="day", simulate=True, max_occupancy=0.001, within=0, patience=1e12)
    shares = []
    with pytest.raises(QueueError, match=r"“Utilisation at most.*too many to plan"):
        LESSON.blocks(values, shares.append)
    assert shares == []


def test_a_service_level_on_the_whole_time_in_system():
    stated = {"service_level": 90, "within": 8, "within_unit": "min", "until": "ends"}
    tiles, chart, _ = LESSON.run(**stated)
    calls = [Queue(Exponential(mean=18), Exponential(mean=180), s) for s in range(11, 30)]
    fewest = next(q.servers for q in calls if solve(q).time_in_system_cdf(480) >= 0.9)
    assert tiles.figures["Servers, exact"] == str(fewest)
    assert "90% finished in 8 min" in chart.subtitle and "Square-root" not in chart.point
    assert len(chart.panels) == 1
    with pytest.raises(QueueError, match=r"only 10\.5% end"):
        LESSON.run(until="ends")


def test_a_ceiling_on_the_mean_time_in_system_is_one_on_the_wait_plus_the_service():
    by_stay = LESSON.run(service_level=0, mean_time_in_system=190)[0].figures
    assert by_stay["Servers, exact"] == "14" and by_stay["Mean time in system"] == "3.13 min"
    with pytest.raises(QueueError, match="no longer than the mean service"):
        LESSON.run(mean_time_in_system=100)


def test_the_first_view_states_the_slack_factor_and_the_sum_behind_the_schedule():
    point = LESSON.run(shrinkage=25)[1].point
    assert "β = 0.95" in point and "14 ÷ 0.75 = 18.67, rounded up to 19" in point


def test_the_day_check_can_count_to_the_end_of_service():
    queue = Queue.from_kendall("M/M/3", arrival_rate=2, mean_service=1)
    day = queue, 500, np.full(2, 2.0), np.ones(2), np.full(2, 3)
    last = check_day(*day, within=2, seed=1, to_finish=True)[0].iloc[-1]
    exact = solve(queue).time_in_system_cdf(2)
    assert last["service_level"] == pytest.approx(exact, abs=0.01)
