"""One simulated run, written as real systems write it, with the measures that it must give."""

import numpy as np
import pandas as pd

import qcore

DAY = pd.Timestamp("2024-05-14")
ISO = "%Y-%m-%d %H:%M:%S"


class Run:
    """Customers of two servers, in whole ``tick``s of seconds after midnight."""

    def __init__(self, seed=0, size=40, opens=9.0, tick=1, patience=np.inf):
        rng = self.rng = np.random.default_rng(seed)
        scale = 100 if tick == 1 else 6

        def draw(shape, mean):
            return tick * np.ceil(rng.gamma(shape, mean * scale / shape, size))

        self.a = 3600 * opens + np.cumsum(draw(1, 1))
        self.x, limits = draw(4, 1.7), draw(1, 1) * patience
        self.s, free = np.full(size, np.nan), [0.0, 0.0]
        for k in range(size):
            if (begin := max(self.a[k], min(free))) - self.a[k] <= limits[k]:
                self.s[k], free = begin, [max(free), begin + self.x[k]]
        self.left = np.isnan(self.s)
        self.x[self.left] = np.nan
        self.w = np.where(self.left, limits, self.s - self.a)
        self.d = self.a + self.w + np.nan_to_num(self.x)
        self.served_d = self.s + self.x
        self.n = np.arange(1, size + 1)

    def label(self, served, left):
        return np.where(self.left, left, served)

    def truth(self, service=None, waits=True, arrival=None):
        return {
            "customers": self.n.size,
            "mean_interarrival": np.diff(np.sort(self.a if arrival is None else arrival)).mean(),
            "mean_service": np.nanmean(self.x if service is None else service),
            "mean_wait": self.w.mean() if waits else None,
        }

    def arrivals_only(self):
        return self.truth(waits=False) | {"mean_service": None}


def at(seconds, form="%H:%M:%S", blank=""):
    with np.errstate(invalid="ignore"):  # pandas 3.0.0 warns of a missing time
        return pd.Series(DAY + pd.to_timedelta(seconds, "s")).dt.strftime(form).fillna(blank)


def whole(values, blank=""):
    return [blank if np.isnan(x) else str(int(x)) for x in values]


def events(run, names, form=ISO, ids=None):
    parts = [
        pd.DataFrame({"at": times, "id": run.n if ids is None else ids, "what": name})
        for name, times in names.items()
    ]
    rows = pd.concat(parts).dropna().sort_values("at", kind="stable").reset_index(drop=True)
    return at(rows["at"].to_numpy(), form) if form else rows["at"], rows["id"], rows["what"]


FORMS = {}


def form(**settings):
    """Register a way to write a run. It returns the columns, the truth, and perhaps options."""

    def register(write):
        FORMS[write.__name__] = write, settings
        return write

    return register


@form()
def bank_with_unknown_names(r):
    return {"Sorszám": r.n, "Vége": at(r.d), "Érkezés": at(r.a), "Kezdés": at(r.s)}, r.truth()


@form()
def canteen_with_dotted_clocks(r):
    times = {
        name: at(x, "%H.%M.%S") for name, x in {"Tulo": r.a, "Alku": r.s, "Loppu": r.d}.items()
    }
    return {"Päivä": at(r.a, "%d.%m.%Y"), **times}, r.truth()


@form(tick=60)
def clinic_without_colons(r):
    a, s, d = (at(x, "%H%M") for x in (r.a, r.s, r.d))
    return {"Patient": r.n, "Arrived": a, "Seen": s, "Left": d}, r.truth()


@form(tick=60)
def clinic_without_colons_or_zeros(r):
    a, d = (at(x, "%H%M").astype(int) for x in (r.a, r.d))
    return {"TimeIn": a, "Waited": whole(r.w / 60), "TimeOut": d}, r.truth(), {"unit": "min"}


@form(tick=60)
def clinic_with_a_point_for_the_colon(r):
    return {
        "Arrival": at(r.a, "%H.%M"),
        "Start": at(r.s, "%H.%M"),
        "End": at(r.d, "%H.%M"),
    }, r.truth()


@form(tick=60)
def clinic_with_appointments(r):
    booked = at(r.a // 900 * 900, "%H:%M")
    a, s, d = (at(x, "%I:%M %p") for x in (r.a, r.s, r.d))
    return {"Scheduled time": booked, "Time": a, "Service time": s, "Discharged": d}, r.truth()


@form()
def end_cut_by_a_spreadsheet(r):
    return {
        "created": at(r.a, ISO),
        "started": at(r.s, ISO),
        "ended": at(r.d, "%M:%S.0"),
    }, r.truth()


@form()
def vague_time_is_the_end(r):
    columns = {"timestamp": at(r.d, ISO), "begin": at(r.s, ISO), "resource": "Ann"}
    return columns, r.truth(waits=False, arrival=r.s)


@form()
def vague_time_is_something_else(r):
    paid = at(r.s + r.rng.choice([-200, 700, 800], r.n.size) * np.resize([1, -1], r.n.size))
    columns = {"BillTime": paid, "Begin": at(r.s), "Service (s)": whole(r.x)}
    return columns, r.truth(waits=False, arrival=r.s)


@form()
def equal_columns(r):
    a, s, d = (at(x, ISO) for x in (r.a, r.s, r.d))
    return {"created": a, "received": a, "answered": s, "resolved": d, "closed": d}, r.truth()


@form()
def a_duration_picks_the_end(r):
    times = {"Arrived": r.a, "Started": r.s, "Left": r.d + 45, "Finished": r.d}
    return {name: at(x) for name, x in times.items()} | {"Service": whole(r.x)}, r.truth()


@form()
def answer_time_is_a_wait(r):
    return {"Time": at(r.a), "Answer time": at(r.w), "Talk": at(r.x, "%M:%S")}, r.truth()


@form()
def answered_in_seconds(r):
    return {"Offered": at(r.a, ISO), "Answered (s)": whole(r.w), "AHT (s)": whole(r.x)}, r.truth()


@form()
def call_start_is_the_arrival(r):
    spans = {"Wait": at(r.w), "Talk time": at(r.x)}
    return {"Start": at(r.a, ISO), **spans, "End": at(r.d, ISO)}, r.truth()


@form()
def unit_follows_from_the_stay(r):
    return {"in": at(r.a), "out": at(r.d), "wait": whole(r.w), "service": whole(r.x)}, r.truth()


@form(patience=1)
def switchboard_records(r):
    times = {"start": at(r.a, ISO), "answer": at(r.s, ISO), "end": at(r.d, ISO)}
    spans = {"duration": whole(r.d - r.a), "billsec": whole(r.x, "0")}
    return times | spans | {"disposition": r.label("ANSWERED", "NO ANSWER")}, r.truth()


@form(patience=1)
def no_answer_and_no_outcome(r):
    return {"Received": at(r.a), "Answered": at(r.s), "Ended": at(r.d)}, r.truth()


@form(patience=1, opens=22.7)
def placeholders_late_at_night(r):
    s, d = (at(x, blank="00:00:00") for x in (r.s, r.served_d))
    result = r.label("Answered", "Abandoned")
    return {
        "Queued": at(r.a),
        "Wait": whole(r.w),
        "Start": s,
        "End": d,
        "Result": result,
    }, r.truth()


@form(patience=1)
def waits_in_another_language(r):
    times = {"Arrival": at(r.a), "Start": at(r.s), "End": at(r.served_d)}
    return times | {"Odotus": whole(r.w), "Tulos": r.label("vastattu", "luopui")}, r.truth()


@form(patience=1)
def a_column_for_the_time_to_abandon(r):
    gone = at(np.where(r.left, r.w, np.nan))
    times = {"Arrival": at(r.a), "Answered at": at(r.s), "Talk time": at(r.x)}
    return times | {"Abandon time": gone}, r.truth()


@form(patience=1)
def slurm(r):
    ids = [f"{900 + k}{step}" for k in r.n for step in ("", ".batch", ".0")]
    step = np.tile([False, True, True], r.n.size)
    a, s, d, x, left = (np.repeat(v, 3) for v in (r.a, r.s, r.d, r.x, r.left))
    ran = np.repeat(r.rng.choice(["COMPLETED", "FAILED", "TIMEOUT", "CANCELLED by 7"], r.n.size), 3)
    columns = {
        "JobID": ids,
        "Submit": at(np.where(step, s, a), ISO),
        "Eligible": at(a, ISO),
        "Start": at(s, ISO, "None"),
        "End": at(d, ISO),
        "Elapsed": at(np.nan_to_num(x)),
        "Timelimit": "1-00:00:00",
        "State": np.where(left, "CANCELLED by 52", ran),
    }
    return pd.DataFrame(columns)[~(step & left)], r.truth()


@form()
def help_desk_with_open_tickets(r):
    still = r.n % 4 == 0
    columns = {"Nr": r.n, "Erstellt": at(r.a, ISO), "Zustand": np.where(still, "läuft", "fertig")}
    columns["Geschlossen"] = at(np.where(still, np.nan, r.d), ISO)
    return columns, r.truth((r.d - r.a)[~still], waits=False)


@form()
def log_that_ends_with_customers_present(r):
    s, d = (np.where(x <= r.a[-1], x, np.nan) for x in (r.s, r.d))
    truth = r.truth(d - s) | {"mean_wait": np.nanmean(s - r.a)}
    return {"arrival": at(r.a), "start": at(s), "departure": at(d)}, truth


@form()
def a_row_for_each_update(r):
    k = np.repeat(r.n - 1, r.rng.integers(1, 4, r.n.size))
    columns = {"number": [f"INC{x:05}" for x in k], "opened_at": at(r.a[k], ISO)}
    columns |= {"sys_updated_at": at(r.d[k], ISO), "closed_at": at(r.d[k], ISO)}
    return columns, r.truth(r.d - r.a, waits=False)


@form()
def a_row_for_each_step(r):
    middle = r.s + r.x // 2
    a, s, d = (at(np.append(*x), ISO) for x in ((r.a, middle), (r.s, middle), (middle, r.d)))
    return {"Ticket ID": np.tile(r.n, 2), "Opened": a, "Started": s, "Done": d}, r.truth()


@form()
def events_by_name(r):
    time, who, what = events(r, {"Ticket issued": r.a, "Called": r.s, "Finished": r.d})
    return {"Ticket": who, "Status": what, "Timestamp": time}, r.truth()


@form(opens=23.5)
def events_in_another_language(r):
    time, who, what = events(r, {"saapui": r.a, "palveluun": r.s, "poistui": r.d})
    return {
        "Pvm": time.str[:10],
        "Klo": time.str[11:],
        "Asiakas": who,
        "Tapahtuma": what,
    }, r.truth()


@form(patience=1)
def events_of_a_switchboard(r):
    ends = {"COMPLETEAGENT": r.n % 2 == 0, "COMPLETECALLER": r.n % 2 == 1}
    ends = {name: np.where(rows, r.served_d, np.nan) for name, rows in ends.items()}
    ends["ABANDON"] = np.where(r.left, r.d, np.nan)
    time, who, what = events(r, {"ENTERQUEUE": r.a, "CONNECT": r.s} | ends, None)
    epoch = whole(time + DAY.timestamp())
    return {"time": epoch, "callid": 5000.5 + who, "queue": "sales", "event": what}, r.truth()


@form()
def events_of_process_mining(r):
    time, who, what = events(
        r, {"schedule": r.a, "start": r.s, "complete": r.d}, "%Y-%m-%dT%H:%M:%SZ"
    )
    columns = {"case:concept:name": who, "concept:name": "Check", "org:resource": "Bo"}
    return columns | {"lifecycle:transition": what, "time:timestamp": time}, r.truth()


@form()
def events_of_a_simulator(r):
    time, who, what = events(r, {"arrive": r.a, "begin_service": r.s, "depart": r.d}, None)
    return {"t": time, "event": what, "customer": who}, r.truth()


@form()
def badges_that_come_again(r):
    time, who, what = events(r, {"IN": r.a, "OUT": r.d}, ids=r.n % 25)
    return {"Badge": who, "Direction": what, "When": time}, r.truth(r.d - r.a, waits=False)


@form()
def bare_entries_and_exits(r):
    time, _, what = events(r, {"Einfahrt": r.a, "Ausfahrt": r.d}, "%H:%M:%S")
    return {"Uhrzeit": time, "Schranke": what}, r.truth(r.d - r.a, waits=False)


@form()
def events_as_codes(r):
    time, who, what = events(r, {0: r.a, 1: r.s, 4: r.d})
    return {"time": time, "job id": who, "event type": what}, r.truth()


@form()
def door_counter(r):
    time, _, step = events(r, {1: r.a, -1: r.d})
    marks = {"in": (step > 0) * 1, "out": (step < 0) * 1, "people": step.cumsum()}
    return {"time": time, **marks}, r.truth(r.d - r.a, waits=False)


@form(patience=1)
def outcomes_are_no_events(r):
    columns = {"customer": r.n % 9, "time": at(r.a), "wait_s": whole(r.w), "talk_s": whole(r.x)}
    return columns | {"status": r.label("completed", "left")}, r.truth()


# Each of the next forms comes close to one that is asked about, and must be answered.


@form()
def requests_with_counts_of_tokens(r):
    sizes = {name: r.rng.integers(1, 4000, r.n.size) for name in ("ContextTokens", "Generated")}
    return {"TIMESTAMP": at(r.a, ISO)} | sizes, r.arrivals_only()


@form()
def arrivals_with_ages(r):
    return {"Arrived": at(r.a), "Age": r.rng.integers(1, 95, r.n.size)}, r.arrivals_only()


@form()
def arrivals_with_amounts(r):
    paid = r.rng.gamma(2, 9, r.n.size).round(2)
    return {"Receipt": 7000 + r.n, "Time": at(r.a), "Amount": paid}, r.arrivals_only()


@form()
def tickets_with_a_sentence_each(r):
    subjects = r.rng.choice(["the printer is out of paper", "I cannot log in at all"], r.n.size)
    return {"Created": at(r.a, ISO), "Subject": subjects}, r.arrivals_only()


@form()
def sorted_by_server(r):
    columns = {"server": 1 + r.n % 2, "arrival": r.a - r.a[0], "wait": r.w, "service": r.x}
    return pd.DataFrame(columns).sort_values("server", kind="stable"), r.truth()


@form()
def sorted_by_a_group_on_a_calendar(r):
    columns = {"Osasto": np.where(r.n % 2, "A", "B"), "Arrival": at(r.a, ISO)}
    columns |= {"Start": at(r.s, ISO), "End": at(r.d, ISO)}
    return pd.DataFrame(columns).sort_values("Osasto", kind="stable"), r.truth()


@form()
def sorted_by_departure(r):
    columns = {"run": 1, "arrival": r.a - r.a[0], "start": r.s - r.a[0], "end": r.d - r.a[0]}
    return pd.DataFrame(columns).sort_values("end"), r.truth()


@form()
def in_no_order(r):
    columns = {"arrival": r.a - r.a[0], "start": r.s - r.a[0], "end": r.d - r.a[0]}
    return pd.DataFrame(columns).iloc[r.rng.permutation(r.n.size)], r.truth()


@form()
def numbered_runs_on_one_clock(r):
    columns = {"run": r.n // 15, "arrival": r.a - r.a[0], "wait": r.w, "service": r.x}
    return columns, r.truth()


@form()
def appointments(r):
    a = 28_800 + 600 * r.n
    columns = {"Arrival": at(a), "Start": at(a + r.w), "End": at(a + r.w + r.x)}
    return columns, r.truth(arrival=a)


@form()
def a_constant_gap_in_a_simulation(r):
    return {"arrival": 120 * r.n, "wait": r.w, "service": r.x}, r.truth(arrival=120 * r.n)


@form()
def an_overloaded_server(r):
    d = r.a + np.cumsum(r.x)
    truth = r.truth() | {"mean_wait": (d - r.x - r.a).mean()}
    return {"arrival": at(r.a, ISO), "start": at(d - r.x, ISO), "end": at(d, ISO)}, truth


@form(tick=60)
def dates_of_a_spreadsheet(r):
    times = {"Opened": r.a, "Closed": r.d}
    columns = {name: (45_426 + x / 86_400).round(8) for name, x in times.items()}
    return columns, r.truth(r.d - r.a, waits=False)


@form()
def a_few_services_of_no_length(r):
    x = np.where(r.n % 9 == 0, 0, r.x)
    columns = {"Arrival": at(r.a), "Start": at(r.s), "End": at(r.s + x)}
    return columns | {"Status": np.where(r.n % 2, "Admitted", "Sent home")}, r.truth(x)


@form()
def a_spare_duration_beside_a_known_service(r):
    columns = {"Arrival": at(r.a), "Start": at(r.s), "End": at(r.d)}
    return columns | {"Wrap-up (s)": r.rng.integers(5, 90, r.n.size)}, r.truth()


@form()
def sacct_with_reserved_and_cpu_times(r):
    columns = {"JobID": 4100 + r.n, "JobName": "fit", "Submit": at(r.a, ISO), "Start": at(r.s, ISO)}
    columns |= {"Elapsed": at(r.x), "CPUTime": at(4 * r.x), "State": "COMPLETED"}
    return columns, r.truth()


@form()
def a_textbook_table_of_processes(r):
    a, d = r.n - 1, np.cumsum(r.x // 60 + 1)
    x = np.diff(d, prepend=0)
    columns = {"Process arrival time": a[:8], "Start time": (d - x)[:8], "End time": d[:8]}
    means = {"mean_service": x[:8].mean(), "mean_wait": (d - x - a)[:8].mean()}
    return columns, {"customers": 8, "mean_interarrival": 1} | means


@form()
def calls_by_sales_rep(r):
    times = {"Arrival": at(r.a, ISO), "Start": at(r.s, ISO), "End": at(r.d, ISO)}
    return times | {"Rep": 1 + r.n % 2}, r.truth()


def written(name, mark=",", order=None, **run):
    write, own = FORMS[name]
    columns, truth, *options = write(Run(**own | run))
    frame = pd.DataFrame(columns)
    if order is not None:
        frame = frame[np.random.default_rng(order).permutation(frame.columns)]
    return frame.to_csv(index=False, sep=mark).encode(), truth, dict(*options)


def measures(data, options):
    seen = qcore.describe(data, **options)
    keys = ("customers", "mean_interarrival", "mean_service", "mean_wait")
    return {key: getattr(seen, key) for key in keys}
