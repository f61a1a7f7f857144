"""Logs that once got a wrong answer, written from a simulated run in several ways each.

A writer returns the file, the true measures, and the options that answer its question. With no
options it must be read without a question, and with no measures it must never be answered.
"""

import numpy as np
import pandas as pd

from tests.logs.forms import DAY, ISO, Run, at, events, whole

TROUBLES = {}
EPOCH = DAY.timestamp()


def trouble(*ways, **settings):
    """Register a writer once for each of ``ways``, which it gets after the run."""

    def register(write):
        for way in ways or [None]:
            name = write.__name__ + (f"[{way}]" if ways else "")
            TROUBLES[name] = write, [way] * bool(ways), settings
        return write

    return register


def troubled(name, **run):
    write, way, own = TROUBLES[name]
    data, truth, *options = write(Run(**own | run), *way)
    if not isinstance(data, str):
        data = pd.DataFrame(data).to_csv(index=False)
    return data.encode(), truth, dict(*options)


def bare(columns, mark=","):
    return pd.DataFrame(columns).to_csv(index=False, header=False, sep=mark)


def three_runs(r):
    """The run cut into three, each on a clock of its own."""
    run = (r.n - 1) * 3 // r.n.size
    a = r.a - r.a[np.searchsorted(run, run)] + 7 * run + 0.5
    truth = r.truth() | {"mean_interarrival": np.diff(a)[np.diff(run) == 0].mean()}
    return run + 1, a, truth


@trouble("replication", "Trial", "Ajo", "day")
def runs_with_a_column(r, name):
    run, a, truth = three_runs(r)
    return {name: run, "arrival": a, "wait": r.w, "service": r.x}, truth, {"run": name}


@trouble()
def runs_sorted_by_arrival(r):
    run, a, truth = three_runs(r)
    columns = {"rep": run, "arrival": a, "start": a + r.w, "end": a + r.w + r.x}
    return pd.DataFrame(columns).sort_values("arrival"), truth, {"run": "rep"}


@trouble()
def runs_of_two_scenarios(r):
    run, a, truth = three_runs(r)
    one = pd.DataFrame({"scenario": "base", "rep": run, "arrival": a, "wait": r.w, "service": r.x})
    both = pd.concat([one, one.assign(scenario="slow", service=2 * r.x)])
    return both, truth, {"run": "rep", "where": {"scenario": "base"}}


@trouble()
def runs_without_a_column(r):
    _, a, truth = three_runs(r)
    return {"arrival": a, "wait": r.w, "service": r.x}, truth, {"days": "several"}


@trouble()
def runs_of_events(r):
    run, a, truth = three_runs(r)
    who = r.n - np.searchsorted(run, run)
    times = {"arrival": a, "start": a + r.w, "departure": a + r.w + r.x}
    parts = [{"run": run, "id": who, "event": name, "time": x} for name, x in times.items()]
    return pd.concat(map(pd.DataFrame, parts)).sort_values(["run", "time"]), truth, {"run": "run"}


@trouble("Status", "Tulos", patience=1)
def unknown_outcome_served_in_no_time(r, name):
    columns = {"Arrival": at(r.a, ISO), "Seen": at(r.a + r.w, ISO), "Departure": at(r.d, ISO)}
    others = np.where(r.n % 2, "Admitted", "Sent home")
    answer = {"outcome": name, "labels": {"Eloped": "gave_up"}}
    return columns | {name: r.label(others, "Eloped")}, r.truth(), answer


@trouble(patience=1)
def unknown_outcome_beside_a_known_one(r):
    columns = {"Arrival": at(r.a), "Start": at(r.s), "End": at(r.d)}
    fates = r.label("Answered", np.where(np.cumsum(r.left) % 2, "Abandoned", "Voicemail"))
    answer = {"outcome": "Result", "labels": {"Voicemail": "gave_up"}}
    return columns | {"Result": fates}, r.truth(), answer


@trouble("Execution (s)", "Latency (s)")
def every_service_is_zero(r, name):
    columns = {"Start": at(r.a, ISO), "End": at(r.a, ISO), name: r.x}
    return columns, r.truth(waits=False), {"service": name}


@trouble()
def every_stated_service_is_zero(r):
    return {"arrival": at(r.a), "service (s)": 0 * r.x}, r.arrivals_only(), {"service": "none"}


@trouble(
    "{stamp} - INFO - Customer {n} {did}",
    "[{stamp}] DEBUG queue: customer {n} {did}",
    "{stamp} Customer {n} {did}",
    "{clock}: Customer {n} {did}",
    "Customer {n} {did} at {clock}",
    "{stamp},INFO,Customer {n} {did}",
)
def sentences(r, line):
    time, who, what = events(r, {"joins the line": r.a, "is being served": r.s, "has left": r.d})
    clocks = (pd.to_datetime(time) - DAY).dt.total_seconds() / 60
    rows = zip(time, clocks.round(2), who, what, strict=True)
    return "\n".join(line.format(stamp=t, clock=c, n=n, did=x) for t, c, n, x in rows), None


@trouble()
def sentences_under_a_header(r):
    time, who, what = events(r, {"joins the line": r.a, "has left the bank": r.d})
    messages = "Customer " + who.astype(str) + " " + what
    return {"timestamp": time, "level": "INFO", "message": messages}, None


@trouble("Time", "Hora", "t")
def counts_under_names_of_places(r, name):
    places = {place: r.rng.poisson(2, 24) for place in ("Lobby", "Ward 3", "Café")}
    return {name: np.arange(24)} | places, None


@trouble()
def few_counts_at_clock_times(r):
    return {"Klo": at(3600 * np.arange(24), "%H:%M"), "Aula": r.rng.integers(0, 3, 24)}, None


@trouble()
def readings_of_a_gauge(r):
    return {"timestamp": EPOCH + 5 * r.n, "cpu": r.rng.random(r.n.size).round(3)}, None


@trouble("Latency", "TimeTaken", "Kesto", "耗时")
def durations_left_over(r, name):
    columns = {"StartTime": whole(1000 * (EPOCH + r.a)), "Verb": "GET", name: whole(1000 * r.x)}
    return columns | {"Status": 200}, r.truth(waits=False), {"service": name, "unit": "ms"}


@trouble()
def written_durations_left_over(r):
    return {"Arrival": at(r.a), "Kesto": at(r.x)}, r.truth(waits=False), {"service": "Kesto"}


@trouble(4, 6)
def seconds_like_dates_of_a_spreadsheet(r, places):
    r.a = r.a[0] + (r.a - r.a[0]) / 20 + r.rng.random(r.n.size).round(places)
    columns = {"arrival": r.a, "start": r.a + r.w, "departure": r.a + r.w + r.x}
    return pd.DataFrame(columns).round(places + 2), r.truth(), {"unit": "s"}


@trouble(".batch .extern", ".0")
def sacct_without_a_header(r, steps):
    tails = ["", *steps.split()]
    a, s, d = (np.repeat(x, len(tails)) for x in (r.a, r.s, r.d))
    ids = [f"{88_400 + k}{tail}" for k in r.n for tail in tails]
    a = np.where(np.char.find(ids, ".") > 0, s, a)
    times = dict(enumerate(at(x, "%Y-%m-%dT%H:%M:%S") for x in (a, s, d)))
    return bare({"state": "COMPLETED", "cpus": 2, "id": ids} | times, "|"), r.truth()


@trouble("queue_on_arrival", "in_system_at_entry", "arrival_order")
def a_count_named_like_arrivals(r, name):
    ahead = r.n if "order" in name else (r.d > r.a[:, None]).cumsum(axis=1).diagonal() - 1
    a = r.a - r.a[0] + 0.25
    columns = {"start_time": a, "end_time": a + r.w + r.x, name: ahead}
    return columns | {"serve_start": a + r.w, "wait_time": r.w}, r.truth()


@trouble()
def arrivals_of_a_few_values(r):
    columns = {"arrival": np.sort(r.rng.integers(1, 4, r.n.size)), "service": r.x}
    return columns, r.truth(waits=False) | {"mean_interarrival": None}, {"arrival": "none"}


@trouble("/", "***", "--:--", "未", "TBD")
def a_mark_for_not_yet(r, mark):
    s, d = (np.where(x <= r.a[-8], x, np.nan) for x in (r.s, r.d))
    truth = r.truth(d - s) | {"mean_wait": np.nanmean(s - r.a)}
    return {"Arrival": at(r.a, ISO), "Start": at(s, ISO, mark), "End": at(d, ISO, mark)}, truth


@trouble()
def a_mark_with_digits(r):
    left = r.n % 5 == 0
    s, d = at(np.where(left, np.nan, r.s), blank="99:99"), at(np.where(left, r.s, r.d))
    columns = {"Arrival": at(r.a), "Start": s, "End": d}
    return columns, r.truth(r.x[~left]), {"labels": {"99:99": "gave_up"}}


@trouble("门诊 入院 出院", "Lähete Tulo Lähtö", tick=60)
def whole_dates(r, names):
    r.a, r.s, r.d = (1440 * (x - r.a[0]) for x in (r.a, r.s, r.d))
    r.w, r.x = r.s - r.a, r.d - r.s
    days = (at(x, "%Y-%m-%d") for x in (r.a, r.s, r.d))
    return {"#": r.n} | dict(zip(names.split(), days, strict=True)), r.truth()


@trouble()
def cut_ends_with_one_before_its_start(r):
    kept = r.n != 12
    columns = {"arrival": at(r.a, ISO), "start": at(r.s, ISO)}
    columns["finish"] = at(np.where(kept, r.d, r.s - 200), "%M:%S.0")
    truth = {"customers": kept.sum(), "mean_interarrival": np.diff(r.a[kept]).mean()}
    return columns, truth | {"mean_service": r.x[kept].mean(), "mean_wait": r.w[kept].mean()}


@trouble("concept:name", "Activity")
def activities_with_one_time_each(r, name):
    steps = {"file": r.a, "sort": r.s + 1, "weigh": r.d + 2, "rule": r.d + 90, "pay": r.d + 400}
    time, who, what = events(r, steps)
    columns = {"case:concept:name": who, name: what, "time:timestamp": time}
    return columns, r.arrivals_only(), {"where": {name: "file"}}


@trouble()
def activities_with_two_times_each(r):
    columns = {"Case ID": np.tile(r.n, 2), "Activity": np.repeat(["Check", "Pay"], r.n.size)}
    columns["Start Timestamp"] = at(np.append(r.s, r.d + 60), ISO)
    columns["Complete Timestamp"] = at(np.append(r.d, r.d + 99), ISO)
    return columns, r.truth(waits=False, arrival=r.s), {"where": {"Activity": "Check"}}


@trouble("raw", "table", patience=1)
def queue_log(r, way):
    odd = r.n % 2 == 1
    steps = {"ENTERQUEUE": r.a, "RINGNOANSWER": r.a + r.w // 2, "CONNECT": r.s}
    steps["COMPLETECALLER"] = np.where(odd, r.served_d, np.nan)
    steps["TRANSFER"] = np.where(odd, np.nan, r.served_d)
    steps["ABANDON"] = np.where(r.left & odd, r.d, np.nan)
    steps["EXITWITHKEY"] = np.where(r.left & ~odd, r.d, np.nan)
    calls = events(r, steps, None, [f"{EPOCH + x:.0f}.{10 + k}" for k, x in enumerate(r.a)])
    staff = events(r, {"PAUSE": r.a + 1, "UNPAUSE": r.a + 9}, None, "NONE")
    time, who, what = (pd.concat(pair) for pair in zip(calls, staff, strict=True))
    columns = {"time": whole(time + EPOCH), "callid": who.to_numpy(), "queuename": "help"}
    rows = pd.DataFrame(columns | {"agent": "SIP/7", "event": what.to_numpy(), "data1": 3})
    rows = rows.sort_values("time", kind="stable")
    return bare(rows, "|") if way == "raw" else rows, r.truth()


@trouble()
def calls_with_ids_like_times(r):
    ids = [f"{EPOCH + x - 4:.0f}.{10 + k % 40}" for k, x in enumerate(r.a)]
    return {"uniqueid": ids, "calldate": at(r.a, ISO), "billsec (s)": r.x}, r.truth(waits=False)


@trouble("header", "none")
def jmeter(r, way):
    columns = {"timeStamp": whole(1000 * (EPOCH + r.a)), "elapsed": whole(1000 * r.x)}
    columns |= {"label": "Home", "responseCode": np.where(r.n % 7, 200, 500)}
    columns |= {"responseMessage": "OK", "threadName": "Users 1-1", "dataType": "text"}
    columns |= {"success": np.where(r.n % 7, "true", "false"), "bytes": 600 + r.n}
    columns |= {"Latency": whole(900 * r.x), "Connect": r.rng.integers(0, 9, r.n.size)}
    return columns if way == "header" else bare(columns), r.truth(waits=False)


@trouble(patience=1)
def simmer(r):
    run, a, truth = three_runs(r)
    columns = {"name": [f"customer{k}" for k in r.n], "start_time": a, "end_time": a + r.d - r.a}
    columns |= {"activity_time": np.nan_to_num(r.x), "finished": r.label("TRUE", "FALSE")}
    rows = pd.DataFrame(columns | {"replication": run})
    return rows.sort_values(["replication", "end_time"]), truth


@trouble()
def simmer_resources(r):
    time, _, step = events(r, {1: r.a - r.a[0], -1: r.d - r.a[0]}, None)
    present = step.cumsum()
    columns = {"resource": "desk", "time": time, "server": present.clip(0, 2)}
    return columns | {"queue": (present - 2).clip(0), "capacity": 2, "queue_size": "Inf"}, None


@trouble()
def several_events_on_a_line(r):
    r.a, r.s, r.d = (x // 60 * 60 + 0.125 for x in (r.a, r.s, r.d + 60))
    r.w, r.x = r.s - r.a, r.d - r.s
    time, who, what = events(r, {"a": r.a, "s": r.s, "d": r.d}, None)
    lines = (what + who.astype(str)).groupby(time).agg(" ".join)
    return "\n".join(f"{t:12.6f}  {tokens}" for t, tokens in lines.items()), r.truth()


@trouble()
def a_comma_in_many_cells(r):
    desks = np.where(r.n % 4, "Main", "Annex, rear")
    rows = zip(desks, at(r.a), at(r.d), strict=True)
    text = "desk,arrival,departure\n" + "\n".join(map(",".join, rows))
    kept = r.n % 4 > 0
    truth = r.truth((r.d - r.a)[kept], False, r.a[kept]) | {"customers": kept.sum()}
    return text, truth, {"accept": ["dropped_lines"]}


@trouble()
def milliseconds_said_to_be_minutes(r):
    columns = {"arrival": at(r.a, ISO), "service (min)": 1000 * r.x}
    return columns, r.truth(waits=False), {"duration_unit": "ms"}
