"""A log is answered only when all of it is accounted for, and every piece of advice works."""

import json
from pathlib import Path

import numpy as np
import pytest

import qcore
from qcore.logs import advice, read
from qcore.logs.advice import merged
from qcore.logs.errors import AmbiguousLogError, flattened
from tests.logs.forms import FORMS, measures, written
from tests.logs.troubles import TROUBLES, troubled

CASES = Path(__file__).parent / "cases"
FILES = sorted({case["file"] for case in json.loads((CASES / "cases.json").read_text("utf-8"))})
VISITS = "\n".join(f"{k},{{{j}}},9:{5 * k + j + k % 2:02}" for k in range(9) for j in range(4))
# Small logs for the refusals that the larger ones do not earn.
SMALL = [
    ("arrival\n01/02/2024 9:00\n01/03/2024 9:00", {}),
    ("arrival;service\n1;1,250\n2;2,500", {}),
    ("arrival,service\n9:00,3\n9:04,5\n9:10,2", {}),
    ("arrival,gap\n9:00,3\n9:04,4", {"arrival": "arrival", "gap": "gap"}),
    ("arrival,end\n9:00,130\n9:04,2.5\n9:10,77", {}),
    ("arrival,departure\n9:05,9:00\n9:10,9:01\n9:20,9:02", {}),
    ("arrival,resolved,closed\n9:00,9:05,9:07\n9:03,9:08,9:12", {}),
    ("arrival,wait (s),service (s)\n9:00,9:01,60\n9:05,x,y", {"wait": "no such"}),
    ("arrival,outcome\n9:00,served\n9:04,puhelin\n9:09,served", {}),
    ("arrival,result\n9:00,x1\n9:04,x2", {"gave_up": "x2"}),
    ("arrival,outcome\n9:00,served\n9:04,left", {"gave_up": "quit"}),
    ("a,b,time\n2024-05-14,2024-05-15,9:00\n2024-05-14,2024-05-17,9:04", {}),
    ("kind,p,q\narrival,1,2\narrival,4,5\nservice,3,9", {}),
    ("kind,value\nfoo,1\nfoo,4\nbar,3", {"series": "kind"}),
    ("id,event,time\n1,in,9:00\n1,out,9:05\n2,in,9:07\n2,out,9:09", {"arrival": "came"}),
    ("event,p,q\nin,9:01,9:02\nout,9:04,9:05", {"event": "event"}),
    ("event,time\nin,9:00\nabandon,9:01\nin,9:03\nout,9:09", {"event": "event"}),
    ("a,b,c,d\n9:00,9:01,9:02,9:03\n9:05,9:07,9:08,9:10", {}),
    ("arrival,service\n9:00,0:12\n9:20,0:25", {}),
    ("arrival\n24/03/01 9:00\n24/03/02 9:00\n24/03/28 9:00", {}),
    ("gap;id\n1,5;a\n2.5;b\n3,5;c\n4.5;d", {}),
    ("service\n5 min\n7\n2 min", {}),
    ("arrival\n10:00\n50:10\n61:20\n75:05", {}),
    ("arrival\n" + "\n".join(map(str, [901, 905, 912, 918, 925, 933, 947, 1002, 1011])), {}),
    ("arrival\n" + "\n".join(f"{h}:{m}" for h in (9, 11, 9, 11) for m in range(10, 50, 9)), {}),
    ("arrival,end\n0,10:05.5\n3,14:05.5", {}),
    ("arrival,end\n2024-05-14 9:00,46:29.0\n2024-05-14 9:05,12:01.0", {}),
    ("in,out,service (s)\n58:00.0,59:10.0,4\n59:30.0,01:00.0,5\n59:50.0,02:00.0,3", {}),
    ("in,start,end,service (min)\n9:00,9:01,9:05,40\n9:03,9:05,9:07,25\n9:09,9:09,9:12,31", {}),
    ("id,event,time\n,in,9:00\n,out,9:05", {"event": "event", "customer": "id"}),
    ("id,event,time\n" + VISITS.format("created", "received", "x", "closed"), {}),
    ("ref,Typ,Zeit\n" + VISITS.format(1, 2, 3, 4), {}),
    ("aika,suunta\n" + "\n".join(f"9:{k * k // 5 + k:02},{'EU'[k % 2]}" for k in range(14)), {}),
    ("\n".join(f"2024-05-14 9:{k * k:02}:00 INFO a guest came in" for k in range(7)), {}),
    ("Größe,arrival\n1,9:00\n2,9:05", {"encoding": "ascii"}),
]


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("name", TROUBLES)
def test_a_troubled_log_gives_its_measures_or_asks(name, seed):
    data, truth, answer = troubled(name, seed=seed, size=40 + 50 * seed)
    if answer or truth is None:
        with pytest.raises(qcore.QueueError) as refusal:
            qcore.read_log(data)
    if answer:  # the right one is among those offered, though perhaps a part at a time
        offered = {parts for way in refusal.value.ways for parts in flattened(way)}
        assert offered & set(flattened(answer)) or name.startswith("milliseconds_said")
    if truth is not None:
        assert measures(data, answer) == pytest.approx(truth)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("sentences", "log of sentences"),
        ("counts_under", "day plan"),
        ("runs", "clock starts again"),
        ("every", "Every service time is 0"),
        ("unknown_outcome", "have no service"),
        ("durations_left", "is unused"),
        ("a_mark_with_digits", "'99:99' for a time"),
        ("a_comma", "lines were dropped"),
        ("arrivals_of_a_few", "take only 3 values"),
        ("milliseconds_said", r"Work arrives at [\d,]+%"),
        ("simmer_resources", "get_mon_arrivals"),
    ],
)
def test_a_question_names_its_cause(name, cause):
    names = [own for own in TROUBLES if own.startswith(name)]
    assert names
    for own in names:
        with pytest.raises(qcore.QueueError, match=cause):
            qcore.read_log(troubled(own)[0])


def follow(data, options, depth=0):
    """Take each way that a refusal offers, and count those that end in an answer."""
    try:
        return int(qcore.describe(data, **options).customers > 0)
    except AmbiguousLogError as refusal:
        ways, text = refusal.ways, str(refusal)
    assert depth < 5 and (ways or not depth), text
    for way in ways:
        assert all(repr(parts[-1]) in text for parts in flattened(way))
        assert follow(data, merged(options, way), depth + 1), (text, way)
    return len(ways)


@pytest.mark.parametrize("name", [*TROUBLES, *FILES])
def test_all_advice_on_a_misread_log_leads_to_an_answer(name):
    data = troubled(name)[0] if name in TROUBLES else CASES / name
    hopeless = name.startswith(("sentences", "simmer_resources", "counts_as_log", "dotted_slots"))
    assert hopeless or follow(data, {})


@pytest.mark.parametrize(("text", "options"), SMALL)
def test_all_advice_on_a_small_log_leads_to_an_answer(text, options):
    with pytest.raises(AmbiguousLogError) as refusal:
        qcore.read_log(text.encode(), **options)
    assert follow(text.encode(), options) == len(refusal.value.ways)
    assert refusal.value.ways or refusal.value.choices


def test_a_unit_that_gives_an_absurd_load_is_not_offered():
    data, _, _ = troubled("durations_left_over[Latency]")
    with pytest.raises(AmbiguousLogError) as refusal:
        qcore.read_log(data, service="Latency")
    assert (refusal.value.option, refusal.value.choices) == ("unit", ("ms",))


def test_advice_is_tried_on_a_sample_and_a_bounded_number_of_times(monkeypatch):
    sizes, answer = [], read._answer
    monkeypatch.setattr(read, "_answer", lambda t, o: sizes.append(len(t)) or answer(t, o))
    with pytest.raises(AmbiguousLogError, match="service='Latency'"):
        qcore.read_log(troubled("durations_left_over[Latency]", size=5000)[0])
    assert sizes[0] == 5000 and set(sizes[1:]) == {advice.SAMPLE}
    assert len(sizes) <= 1 + 3 * advice.MOST_TRIALS


def test_an_accepted_doubt_is_a_warning():
    data = troubled("every_stated_service_is_zero")[0]
    seen = qcore.describe(data, accept="zero_service")
    assert (seen.mean_service, seen.warnings[0]) == (0, "Every service time is 0.")


@pytest.mark.parametrize("name", [*FORMS, *(x for x in TROUBLES if troubled(x)[1])])
def test_the_options_of_a_reading_read_the_log_and_another_alike(name):
    write = written if name in FORMS else troubled
    data, _, options = write(name)
    first = qcore.read_log(data, **options)
    again = qcore.read_log(data, **first.options)
    assert again.to_frame().equals(first.to_frame()) and again.options == first.options
    other, truth, _ = write(name, seed=5, size=60)
    assert measures(other, first.options) == pytest.approx(truth)


def test_runs_are_measured_as_if_each_were_read_alone():
    data, _, answer = troubled("runs_with_a_column[replication]", size=90)
    whole = qcore.describe(data, **answer)
    logs = [qcore.read_log(data, where={"replication": k}) for k in (1, 2, 3)]
    lengths = [log.departures.max() - log.arrivals[0] for log in logs]
    present = [qcore.describe(log).mean_in_system for log in logs]
    assert whole.mean_in_system == pytest.approx(np.average(present, weights=lengths))
    assert (whole.closures, whole.servers) == (0, max(qcore.describe(x).servers for x in logs))


def test_events_without_ids_are_paired_within_their_run():
    rows = ["1,in,0", "1,in,1", "1,out,4", "2,out,1", "2,in,2", "2,out,9"]
    log = qcore.read_log("\n".join(["run,event,time", *rows]).encode(), run="run", event="event")
    assert np.array_equal(log.services, [4, np.nan, 7], equal_nan=True)
    assert log.rejected.to_numpy().tolist() == [[5, "nobody is present to leave"]]


def test_a_failed_request_of_jmeter_did_not_give_up():
    log = qcore.read_log(troubled("jmeter[header]")[0])
    assert log.roles == {"arrival": "timeStamp", "service": "elapsed"} and log.gave_up is None
    assert {"success", "Connect", "Latency"} <= set(log.unused)


def test_the_user_overrules_a_known_format():
    data, truth, _ = troubled("jmeter[header]")
    seen = qcore.describe(data, service="Latency", unit="ms", wait="none", start="none")
    assert seen.mean_service == pytest.approx(0.9 * truth["mean_service"])


def test_simmer_tells_those_still_there_from_those_who_left():
    rows = ["a,0,4,4,TRUE", "b,1,3,0,FALSE", "c,2,NA,NA,FALSE", "d,-1,NA,NA,FALSE"]
    log = qcore.read_log(
        "\n".join(["name,start_time,end_time,activity_time,finished", *rows]).encode()
    )
    assert (log.gave_up.tolist(), log.still_present.tolist()) == ([0, 1, 0], [0, 0, 1])


@pytest.mark.parametrize(
    "options",
    [{"labels": "x"}, {"labels": {"x": "gone"}}, {"units": {"a": "ell"}}, {"accept": "all"}],
)
def test_a_bad_option_is_named(options):
    with pytest.raises(qcore.InvalidInputError, match=f"^{next(iter(options))} is .*Give"):
        qcore.read_log(b"a\n1\n2", **options)


@pytest.mark.parametrize("role", ["service", "wait"])
def test_a_stay_of_decades_is_asked_about_though_its_column_was_named(role):
    rows = [f"2024-05-14 09:0{k}:00,{1_715_677_300 + 70 * k}" for k in range(4)]
    with pytest.raises(AmbiguousLogError, match="usual stay is 54 years") as refusal:
        qcore.read_log("\n".join(["arrival,end (s)", *rows]).encode(), **{role: "end (s)"})
    assert refusal.value.kind == "scale"


def test_a_column_of_job_ids_alone_is_not_called_slurms():
    log = qcore.read_log(b"JobID,arrival,service\n1,0,3\n2,4,1")
    assert not any("sacct" in note for note in log.notes)
    assert any("sacct" in note for note in qcore.read_log(CASES / "bare_steps_a.txt").notes)
