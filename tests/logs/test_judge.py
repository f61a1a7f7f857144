"""Logs that no reading fits, or two do, are refused; and what is lost or doubtful is said first."""

import numpy as np
import pandas as pd
import pytest

import qcore
from qcore.logs.errors import AmbiguousLogError, CountsError

RANDOM = np.random.default_rng(3)
N = np.arange(1, 21)
ARRIVAL = 32_400 + np.cumsum(RANDOM.integers(5, 200, 20))
WAIT, SERVICE = RANDOM.integers(1, 90, 20), RANDOM.integers(60, 300, 20)
START, END = ARRIVAL + WAIT, ARRIVAL + WAIT + SERVICE
SLOTS, COUNTS = 28_800 + 1800 * N, RANDOM.poisson(30, 20)
STAMP = "%Y-%m-%d %H:%M:%S"


def at(seconds, form="%H:%M:%S", blank=""):
    with np.errstate(invalid="ignore"):  # pandas 3.0.0 warns of a missing time
        moments = pd.Timestamp("2024-05-14") + pd.to_timedelta(seconds, "s")
    return pd.Series(moments).dt.strftime(form).fillna(blank)


def saved(columns):
    return pd.DataFrame(columns).to_csv(index=False).encode()


def without(values, rows):
    return np.where(rows, np.nan, values)


@pytest.mark.parametrize(
    ("columns", "named", "answer", "service"),
    [
        (
            {"Arrival": at(ARRIVAL), "Resolved": at(END), "Closed": at(END + 900)},
            "'Resolved' and 'Closed'",
            {"departure": "Resolved"},
            WAIT + SERVICE,
        ),
        (
            {"in": at(ARRIVAL), "start": at(START), "end": at(END), "service (min)": SERVICE},
            r"'service \(min\)' does not agree",
            {"service": "none"},
            SERVICE,
        ),
        (
            {"arrival": at(END), "departure": at(ARRIVAL)},
            "'arrival' as arrival and 'departure' as departure, 20 of the 20 rows",
            {"arrival": "departure", "departure": "arrival"},
            WAIT + SERVICE,
        ),
        (
            {"Arrival": np.diff(ARRIVAL, prepend=32_400), "Service": SERVICE},
            "'Arrival' is in no order",
            {"gap": "Arrival"},
            SERVICE,
        ),
        (
            {"arrival": at(ARRIVAL, STAMP), "service_s": END + 1_715_644_800},
            "'service_s' makes a usual stay 54 years long",
            {"departure": "service_s"},
            WAIT + SERVICE,
        ),
        (
            {"arrival": at(ARRIVAL, STAMP), "end": at(ARRIVAL + 30 * SERVICE, "%M:%S.0")},
            "'end' has times such as .* hours cannot be worked out",
            {"departure": "none"},
            None,
        ),
        (
            {"aika": at(np.append(ARRIVAL, END)), "suunta": ["sisään"] * 20 + ["ulos"] * 20},
            "'suunta' holds .* like entries and exits",
            {"event": "suunta", "days": "one"},
            WAIT + SERVICE,
        ),
    ],
)
def test_a_refusal_names_the_columns_and_its_advice_works(columns, named, answer, service):
    with pytest.raises(AmbiguousLogError, match=named) as caught:
        qcore.read_log(saved(columns))
    assert f"{next(iter(answer))}=" in str(caught.value)
    seen = qcore.describe(saved(columns), **answer)
    assert seen.customers == 20
    assert seen.mean_service == (None if service is None else pytest.approx(service.mean()))


@pytest.mark.parametrize(
    "columns",
    [
        {"Time": at(SLOTS, "%H:%M"), "Calls": COUNTS},
        {"Time": at(SLOTS + 1800 * (N // 4), "%H:%M"), "Calls": COUNTS},
        {"Time": at(SLOTS, "%H%M"), "Offered": COUNTS, "Answered": COUNTS - 2},
        {"Hour": N, "Arrivals": COUNTS, "Service time": SERVICE},
        {"Start": at(SLOTS, STAMP), "End": at(SLOTS + 1800, STAMP), "Hívások": COUNTS},
        {"Date": at(86_400 * N, "%d/%m/%Y"), "Patients": COUNTS, "Avg wait (min)": WAIT},
        {"Time": at(SLOTS, "%H:%M"), "In": COUNTS, "Out": COUNTS[::-1]},
        {"timestamp": SLOTS + 1_715_644_800, "requests": COUNTS},
        {"Incoming calls": COUNTS, "Talk duration (avg)": at(SERVICE)},
    ],
)
def test_counts_per_interval_are_sent_to_the_day_plan(columns):
    with pytest.raises(CountsError, match="day plan"):
        qcore.read_log(saved(columns))


@pytest.mark.parametrize(
    "columns",
    [
        {"Time": at(SLOTS, "%H:%M"), "Age": COUNTS, "Service (s)": SERVICE},
        {"Arrival": at(ARRIVAL), "Customers": COUNTS, "Service (s)": SERVICE},
        {"time": at(ARRIVAL), "direction": ["in", "out"] * 10, "duration_s": SERVICE},
        {"arrival": at(ARRIVAL), "class": list("ADAD" * 5), "service_s": SERVICE},
        {"Job name": "fit", "Task": "build", "start": at(START), "end": at(END)},
        {"Job": N // 11, "start": at(START), "end": at(END)},
        {"state": ["done", "cancelled"] * 10, "start": at(START), "end": at(END)},
        {"customer": N % 5, "start": at(START), "end": at(END)},
        {"group id": N // 2, "start": at(START), "end": at(END)},
    ],
)
def test_rows_that_only_resemble_counts_events_or_repeats_are_customers(columns):
    log = qcore.read_log(saved(columns))
    assert (log.arrivals.size, log.warnings) == (20, ())
    assert log.services.mean() == pytest.approx(SERVICE.mean())


def test_many_rejected_rows_are_the_first_warning_and_most_give_no_answer():
    def log(wrong):
        return saved({"arrival": at(ARRIVAL), "departure": at(np.where(wrong, ARRIVAL - 9, END))})

    assert qcore.describe(log(N <= 6)).warnings[0].startswith("6 of the 20 rows cannot be used")
    with pytest.raises(AmbiguousLogError, match=r"11 of the 20 rows .*departure is before arrival"):
        qcore.read_log(log(N <= 11))
    with pytest.raises(AmbiguousLogError, match="2 of the 3 rows"):
        qcore.describe(b"arrival,departure\n9:00,9:05\n9:10,9:01\n9:20,9:02")


def test_a_fault_between_the_sampled_rows_still_counts():
    arrivals = np.arange(2997) * 20
    ends = np.where(np.isin(arrivals, arrivals[np.linspace(0, 2996, 1000).astype(int)]), 9, -9)
    with pytest.raises(AmbiguousLogError, match="1,997 of the 2,997 rows"):
        qcore.read_log(saved({"arrival": arrivals + 10, "departure": arrivals + 10 + ends}))


def test_a_wrong_year_is_rejected_rather_than_averaged():
    ends = at(END, STAMP).mask(N == 7, "2042-05-14 09:30:00")
    log = qcore.read_log(saved({"arrival": at(ARRIVAL, STAMP), "end": ends}))
    assert log.rejected.to_numpy().tolist() == [[8, "stay is far too long beside the others"]]


def test_those_still_present_are_counted_to_the_end():
    seen = qcore.describe(b"arrival,start,departure\n0,0,4\n2,4,10\n6,10,\n8,,")
    assert (seen.customers, seen.mean_service, seen.mean_wait) == (4, 5, 2)
    assert seen.state_probabilities == pytest.approx([0, 0.4, 0.4, 0.2])
    assert seen.warnings[0].startswith("2 customers had not left")


def test_a_placeholder_among_real_arrivals_after_midnight():
    late, dummy = 53_000, np.isin(N, [3, 17])
    times = {"arrival": without(ARRIVAL, dummy), "start": START, "end": END}
    log = qcore.read_log(saved({k: at(x + late, blank="0:00:00") for k, x in times.items()}))
    assert log.rejected["line"].tolist() == [4, 18]
    assert np.ptp(log.arrivals) == np.ptp(ARRIVAL)


def test_a_stated_duration_that_differs_a_little_is_mentioned():
    times = {"arrival": at(ARRIVAL), "start": at(START), "end": at(END)}
    seen = qcore.describe(saved(times | {"handle_s": SERVICE + 20}))
    assert seen.mean_service == SERVICE.mean() and "stated service times differ" in seen.warnings[0]


def test_repeats_at_other_times_are_mentioned_and_can_be_merged():
    ids = np.where(N == 20, 1, N)
    log = saved({"ticket": ids, "opened": at(ARRIVAL), "closed": at(END)})
    assert "repeat the id" in qcore.describe(log).warnings[0]
    assert qcore.describe(log, customer="ticket").customers == 19


def events(**times):
    parts = [pd.DataFrame({"case": N, "event": name, "time": x}) for name, x in times.items()]
    frame = pd.concat(parts).sort_values("time", kind="stable").reset_index(drop=True)
    return frame.assign(time=at(frame["time"].to_numpy(), STAMP))


def test_events_are_named_like_columns():
    log = saved(events(Desk=ARRIVAL, Triage=START, Scan=START + 5, Discharge=END))
    with pytest.raises(AmbiguousLogError) as caught:
        qcore.read_log(log)
    assert {"Desk", "Triage", "case"} <= set(caught.value.columns)
    seen = qcore.describe(log, arrival="Desk", start="Triage")
    assert (seen.mean_wait, seen.mean_service) == (WAIT.mean(), SERVICE.mean())


def test_several_activities_are_several_queues():
    both = [events(start=START + k * x, complete=END + 2 * k * x) for k, x in enumerate([0, 999])]
    log = saved(pd.concat([x.assign(activity=name) for name, x in zip("AB", both, strict=True)]))
    with pytest.raises(AmbiguousLogError, match=r"where=\{'activity': 'A'\}"):
        qcore.read_log(log)
    assert qcore.describe(log, where={"activity": "B"}).mean_service == SERVICE.mean() + 999


def test_bare_events_give_the_means_but_not_the_spread():
    seen = qcore.describe(saved(events(enter=ARRIVAL, exit=END).drop(columns="case")))
    known = qcore.describe(saved({"arrival": at(ARRIVAL), "departure": at(END)}))
    assert seen.state_probabilities == pytest.approx(known.state_probabilities)
    assert (seen.mean_service, seen.service_scv) == (known.mean_service, None)


def test_the_standard_workload_format_needs_no_names(request):
    seen = qcore.describe(request.path.parent / "cases" / "spaces_a.swf")
    assert (seen.customers, seen.mean_wait, seen.unit) == (12, 41.75, "s")


def test_a_stray_event_does_not_turn_exits_into_arrivals():
    frame = events(enter=ARRIVAL, exit=END).drop(columns="case")
    frame.loc[0, "event"] = "Entry."
    frame.loc[40], frame.loc[41] = ("alarm", frame["time"][9]), ("reboot", frame["time"][20])
    seen = qcore.describe(saved(frame))
    assert (seen.customers, seen.mean_service) == (20, (WAIT + SERVICE).mean())


@pytest.mark.parametrize(
    "columns",
    [
        {"Call time": at(ARRIVAL), "Ring duration": at(WAIT), "Call duration": at(SERVICE)},
        {"Call time": at(ARRIVAL), "Ringing (s)": WAIT, "Talk (s)": SERVICE},
        {"Time": at(ARRIVAL), "Ring time": at(N), "Queue time": at(WAIT), "Talk": at(SERVICE)},
        {"Arrival": at(ARRIVAL), "Ring time": at(N), "Start": at(START), "End": at(END)},
        {"Ring time": at(ARRIVAL), "Answer time": at(START), "End time": at(END)},
        {"Call time": at(ARRIVAL, STAMP), "Time queued": at(WAIT), "Talk": at(SERVICE)},
        {"Time queued": at(ARRIVAL), "Answered": at(START), "Talk": at(SERVICE)},
        {"Call end": at(END), "Wait": at(WAIT), "Talk": at(SERVICE)},
        {"Geliş": at(ARRIVAL), "Bekleme Süresi (sn)": WAIT, "İşlem Süresi (sn)": SERVICE},
        {
            k: at(x, "%H時%M分%S秒")
            for k, x in {"到着": ARRIVAL, "開始": START, "終了": END}.items()
        },
    ],
)
def test_values_decide_what_a_name_leaves_open(columns):
    log = qcore.read_log(saved(columns))
    assert log.time_of_day.tolist() == ARRIVAL.tolist()
    assert (log.starts - log.arrivals).tolist() == WAIT.tolist()
    assert log.services.tolist() == SERVICE.tolist()


def test_a_spare_column_of_durations_is_asked_about():
    data = saved({"Arrival": at(ARRIVAL), "Kesto": at(SERVICE)})
    with pytest.raises(
        AmbiguousLogError, match="service='Kesto' or wait='Kesto' or service='none'"
    ):
        qcore.read_log(data)
    assert qcore.read_log(data, service="none").unused == ("Kesto",)


def test_a_vague_time_that_is_the_end_prompts_a_question():
    arrival, start, service = ARRIVAL, np.sort(ARRIVAL + 40 * WAIT), 20 * SERVICE
    data = saved({"Time": at(start + service), "Wait": at(start - arrival), "Talk": at(service)})
    with pytest.raises(AmbiguousLogError, match="departure='Time' or arrival='Time'"):
        qcore.read_log(data)
    assert qcore.read_log(data, departure="Time").time_of_day.tolist() == arrival.tolist()
    assert qcore.read_log(data, arrival="Time").roles["arrival"] == "Time"


@pytest.mark.parametrize("mark", ["0", "in corso"])
def test_any_mark_for_those_still_present(mark):
    ends = at(without(END, N > 17), STAMP, mark)
    log = qcore.read_log(saved({"Arrival": at(ARRIVAL, STAMP), "End": ends}))
    assert log.still_present.tolist() == (N > 17).tolist()


@pytest.mark.parametrize(("name", "customers"), [("Ticketnummer", 20), ("Sag", 40)])
def test_repeated_ids_under_other_names_are_merged_or_mentioned(name, customers):
    columns = {"Group": ["A", "B"] * 20, name: [f"T{k}" for k in N.repeat(2)]}
    columns |= {"Opened": at(ARRIVAL.repeat(2)), "Closed": at(np.ravel([START, END], "F"))}
    seen = qcore.describe(saved(columns))
    assert seen.customers == customers
    assert "20 of the rows repeat" in seen.warnings[0]


@pytest.mark.parametrize("labels", [[1, 0], ["E", "S"]])
@pytest.mark.parametrize("ids", [{}, {"ref": np.tile(N, 2)}])
def test_events_in_code_are_never_taken_for_customers(labels, ids):
    events = {"Zeit": at(np.append(ARRIVAL, END)), "Typ": np.repeat(labels, 20)} | ids
    data = saved(pd.DataFrame(events).sort_values("Zeit"))
    if not ids or labels[0] == 1:
        with pytest.raises(AmbiguousLogError, match="event='Typ'"):
            qcore.read_log(data)
    assert qcore.describe(data, event="Typ").mean_service == pytest.approx((END - ARRIVAL).mean())


@pytest.mark.parametrize(
    "columns",
    [
        {"timestamp": 1_715_644_800 + SLOTS, "value": COUNTS},
        {"time": at(SLOTS), "forecast": COUNTS + 0.25},
    ],
)
def test_counts_at_epoch_times_and_forecasts_are_no_customers(columns):
    with pytest.raises(CountsError):
        qcore.read_log(saved(columns))


def test_a_row_of_dashes_for_units_is_no_row():
    log = qcore.read_log(b"id,arrival,service\n,-,-\n1,0,3\n2,4,1\n")
    assert (log.rows, len(log.rejected)) == (2, 0)


@pytest.mark.parametrize("form", ["%H:%M:%S", "%H:%M"])
def test_minutes_and_seconds_under_an_unknown_name_are_no_arrivals(form):
    lengths = [f"{x // 60}:{x % 60:02}" for x in 4 * WAIT]
    log = qcore.read_log(saved({"Aika": at(ARRIVAL, form), "Kesto": lengths}), service="none")
    assert log.roles == {"arrival": "Aika"}


def test_the_time_so_far_is_no_service_time():
    running = N > 18
    elapsed = np.where(running, END.max() + 5 - START, SERVICE)
    columns = {"submit": at(ARRIVAL), "start": at(START), "elapsed": at(elapsed)}
    seen = qcore.describe(saved(columns | {"state": np.where(running, "RUNNING", "COMPLETED")}))
    assert (seen.customers, seen.mean_service) == (20, pytest.approx(SERVICE[:18].mean()))


def test_cut_times_whose_ends_pass_the_hour_are_refused():
    late = 35_990 - ARRIVAL[-1]
    with pytest.raises(AmbiguousLogError, match="hours cannot be worked out"):
        qcore.read_log(
            saved({"in": at(ARRIVAL + late, "%M:%S.0"), "out": at(END + late + 200, "%M:%S.0")})
        )


def test_two_servers_in_turn_are_no_entries_and_exits():
    assert qcore.describe(saved({"time": at(ARRIVAL), "server": 1 + N % 2})).customers == 20


def test_a_vague_time_taken_as_the_arrival_is_noted(tmp_path):
    rows = "".join(f"2024-05-14 09:{minute:02}:00,50\n" for minute in range(0, 28, 2))
    for name, noted in (("Timestamp", True), ("Arrival", False)):
        (path := tmp_path / "log.csv").write_text(f"{name},duration (s)\n{rows}")
        notes = " ".join(qcore.read_log(path).notes)
        assert notes.count("taken as the arrival") == noted
