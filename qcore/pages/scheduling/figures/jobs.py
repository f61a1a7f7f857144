"""The same jobs under two policies, as Gantt charts that grow with time."""

from dataclasses import replace

import numpy as np

from qcore.charts.chart import Axis, Chart, Panel
from qcore.charts.formatting import apart, count, listed, num
from qcore.charts.style import Style, style_of
from qcore.pages.scheduling.policies import IN_FULL
from qcore.pages.scheduling.study.jobs import Plan, plan, read_jobs

_HALF_BAR = 0.36  # half the height of a job that has the whole server, in rows


def gantt(time: float, first: str, second: str, arrivals: str, sizes: str) -> Chart:
    jobs = read_jobs(arrivals, sizes)
    plans = [(policy, plan(jobs, policy)) for policy in (first, second)]
    start, end = float(jobs[0].arrival), float(max(plans[0][1].departures))
    now = end if time == 100 else start + (end - start) * time / 100
    chart = Chart(
        "The same jobs under two policies",
        f"One server; {count(len(jobs), 'job')} needing "
        f"{listed([num(float(job.size), 7) for job in jobs])} min; exact",
        f"{_moment(plans, now) if now < end else ''}{_verdict(plans, end)}",
        side_by_side=True,
        names_at_ends=False,
    )
    across = Axis("Time (min)", range=(start - 0.03 * (end - start), end + 0.13 * (end - start)))
    rows = {float(row): str(row) for row in range(1, len(jobs) + 1)}
    for policy, each in plans:
        up = Axis("Job", range=(len(jobs) + 0.6, 0.4), ticks=rows)
        panel = chart.panel(across, up, title=IN_FULL[policy])
        _draw(panel, each, policy, now)
        if now < end:
            panel.vline(now, style=Style("ink", width=1.2))
    return chart


def _draw(panel: Panel, run: Plan, policy: str, now: float) -> None:
    came = np.array([float(job.arrival) for job in run.jobs])
    left, rows = np.array(run.departures, float), np.arange(1.0, len(run.jobs) + 1)
    seen, gaps = came <= now, np.full(len(rows), np.nan)
    stays = np.c_[came, np.minimum(left, now), gaps][seen].ravel()
    panel.line(
        stays, np.repeat(rows[seen], 3), "In the system", Style("grey", "dot", 1.6), key="in_system"
    )

    # A bar's height is the job's share of the server, so its area is the work done.
    pieces = [(row, *piece) for i, row in enumerate(rows) for piece in run.service(i, now)]
    row, begin, end, share = np.reshape(pieces, (-1, 4)).T
    low, high, gap = row - _HALF_BAR * share, row + _HALF_BAR * share, np.full(len(row), np.nan)
    look, name = replace(style_of(policy), dash="solid", width=1.6), f"Served by {policy.upper()}"
    if pieces:
        x = np.c_[begin, begin, end, end].ravel()
        edges = (np.c_[row, edge, edge, row].ravel() for edge in (low, high))
        panel.band(x, next(edges), next(edges), name, look, key="served:area")
    outline = np.c_[begin, begin, end, end, begin, gap], np.c_[low, high, high, low, low, gap]
    panel.line(outline[0].ravel(), outline[1].ravel(), name, look, key="served", legend=False)

    present = run.present(now)
    ahead = [now + run.work_left(i, now) for i in present] or [np.nan]
    to_do = Style("grey", "dash", opacity=0.6)
    panel.spans(
        rows[present] if present else [1.0], now, ahead, "Work left", to_do, key="work_left"
    )
    style = Style("ink", symbol="triangle-right")
    panel.markers(came[seen], rows[seen], "Arrives", style, key="arrivals", size=9)
    for at, number, stay in zip(left, rows, run.stays, strict=True):
        if at <= now:
            panel.label(at, number, num(stay), small=True)


def _moment(plans: list[tuple[str, Plan]], now: float) -> str:
    run = plans[0][1]
    if not (present := run.present(now)):
        return f"At {num(now)} min the server is idle under both policies. "
    work = sum(run.work_left(i, now) for i in present)
    held = [f"{count(len(each.present(now)), 'job')} under {key.upper()}" for key, each in plans]
    return f"At {num(now)} min both have {num(work)} min of work left: {listed(held)}. "


def _verdict(plans: list[tuple[str, Plan]], end: float) -> str:
    (better, best), (worse, worst) = sorted(plans, key=lambda pair: pair[1].mean_stay)
    finish = f"Both finish the last job at {num(end, 7)} min"
    if best.mean_stay == worst.mean_stay:
        return f"{finish}, and give a mean time in system of **{num(best.mean_stay)} min**."
    short, long = apart(best.mean_stay, worst.mean_stay)
    pairs = enumerate(zip(best.departures, worst.departures, strict=True), 1)
    losers = [str(number) for number, (own, other) in pairs if own > other]
    who = "No job leaves"
    if losers:
        who = f"Jobs {listed(losers)} leave" if losers[1:] else f"Only job {losers[0]} leaves"
    return (
        f"{finish}, but the mean time in system is **{short} min** under {better.upper()} and "
        f"**{long} min** under {worse.upper()}. {who} later under {better.upper()}."
    )
