"""The figures, tables and equations of the page on Markov chains."""

import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from qcore.charts.blocks import Remark, Table
from qcore.charts.chart import Axis, Chart, station_key
from qcore.charts.formatting import (
    apart,
    as_text,
    chance,
    count,
    how_often,
    latex,
    listed,
    literal,
    num,
    percent,
    who,
)
from qcore.charts.style import Style, series
from qcore.exact.chains.chain import MarkovChain, Rule
from qcore.exact.chains.results import MarkovSolution
from qcore.exact.chains.states import Space
from qcore.pages.markov_chains import diagram, gallery
from qcore.pages.markov_chains.form import Stated

MOST_CURVES, MOST_BARS, MOST_EQUATIONS = 8, 15, 30


def _subtitle(stated: Stated) -> str:
    return ", ".join(
        filter(
            None,
            [f"A Markov chain with {count(len(stated.rates), 'state')}", stated.change, "exact"],
        )
    )


def _named(state: str) -> str:
    return f"“{as_text(state)}”"


def chain_diagram(
    stated: Stated, solved: MarkovSolution | None, found: Mapping[str, float]
) -> Chart:
    chart = Chart("The states and the rates between them", f"{_subtitle(stated)}.")
    states = list(stated.rates)[: diagram.MOST_STATES]
    places = stated.customers and diagram.in_columns(states, stated.customers.__getitem__)
    shares = solved.probabilities if solved else None
    diagram.draw(chart, stated.rates, places or diagram.on_a_ring(states), shares)
    if len(states) < len(stated.rates):
        chart.notes.append(f"Only the first {len(states)} states are drawn.")
    if shares is None:
        chart.point = "Where this chain ends up depends on where it starts: see “Over time”."
        return chart
    chart.subtitle += " Each circle gives its long-run share of time."
    likeliest = max(shares, key=shares.__getitem__)
    chart.point = (
        f"In the long run no state is likelier than {_named(likeliest)}, where the chain is "
        f"{how_often(shares[likeliest])}."
    )
    if "mean_time_in_system" in found:
        chart.point += (
            f" It holds {count(found['mean_in_system'], 'customer')} on average, and the mean time "
            f"in the system is {num(found['mean_time_in_system'])}."
        )
    return chart


def steady_table(stated: Stated, solved: MarkovSolution) -> Table:
    frame = pd.DataFrame({"State": list(stated.rates)})
    frame["Probability (exact)"] = frame["State"].map(dict(solved.probabilities))
    if stated.customers:
        frame["Customers"] = frame["State"].map(stated.customers)
    return Table("The steady state", _subtitle(stated), frame, digits=6, quoted=["State"])


def balance(stated: Stated, solved: MarkovSolution | None) -> Remark:
    """Write flow out = flow in for each state. A name that LaTeX might misread gets a number."""
    names = list(stated.rates)
    plain = all(re.fullmatch(r"[A-Za-z0-9(),. +-]+", name) for name in names)
    p = {n: rf"p_{{\text{{{n}}}}}" if plain else f"p_{{{i}}}" for i, n in enumerate(names, 1)}
    lines = []
    for name, row in list(stated.rates.items())[:MOST_EQUATIONS]:
        rates = " + ".join(latex(num(rate, 6)) for rate in row.values()) or "0"
        into = [
            rf"{latex(num(own[name], 6))}\,{p[n]}" for n, own in stated.rates.items() if name in own
        ]
        lines.append(
            rf"{f'({rates})' if len(row) > 1 else rates}\,{p[name]} &= {' + '.join(into) or 0}"
        )
    total = (
        " + ".join(p.values()) if len(names) <= 6 else rf"{p[names[0]]} + \dots + {p[names[-1]]}"
    )
    text = [f"{_subtitle(stated)}. For each state, the flow out equals the flow in."]
    if not plain:
        text.append(", ".join(f"{i} is {_named(n)}" for i, n in enumerate(names, 1)) + ".")
    text.append("$$\n\\begin{aligned}" + r" \\ ".join(lines) + "\\end{aligned}\n$$")
    if len(names) > MOST_EQUATIONS:
        text.append(f"The other {len(names) - MOST_EQUATIONS} equations are of the same form.")
    text += ["Any one of these follows from the rest. In its place, the probabilities add up to 1:"]
    text.append(f"$$\n{total} = 1\n$$")
    if solved:
        values = (f"${p[n]} = {latex(num(solved.probabilities[n], 4))}$" for n in names)
        text.append(f"The solution is {listed(list(values))}.".replace("$, $", "$,\N{EM SPACE}$"))
    return Remark("\n\n".join(text))


def over_time(
    stated: Stated, frame: pd.DataFrame, start: str, solved: MarkovSolution | None
) -> Chart:
    chart = Chart(
        "The probability of each state over time",
        f"{_subtitle(stated)}, starting in “{literal(start)}”."
        + " The dotted lines are the steady state." * bool(solved),
    )
    times, last = frame.index.to_numpy(), frame.iloc[-1]
    panel = chart.panel(Axis("Time t"), Axis("Probability", range=(0, 1.02), switch=(1e-4, 1)))
    peaks = set(frame.max().nlargest(MOST_CURVES).index)
    for place, name in enumerate(name for name in stated.rates if name in peaks):
        key = station_key(name).replace("station", "state", 1)
        panel.line(times, frame[name], literal(name), series(place), key=key)
        if solved:
            level = [solved.probabilities[name]] * 2
            panel.line(
                times[[0, -1]],
                level,
                "Steady state",
                series(place, "dot", 1.2),
                key=f"{key}:steady",
            )
    if len(peaks) < frame.shape[1]:
        chart.notes.append(f"Only the {len(peaks)} states that climb highest are drawn.")
    chart.point = (
        f"At t = {num(times[-1])} the chance of being in {_named(start)} is {chance(last[start])}."
    )
    if solved:
        gap = max(abs(last[name] - solved.probabilities[name]) for name in stated.rates)
        chart.point += (
            f" By then every probability is within {num(max(gap, 1e-6), 2)} of its steady state."
        )
    return chart


def times_to(stated: Stated, target: str, times: Mapping[str, float]) -> Chart | Remark:
    finite = {name: time for name, time in times.items() if time < math.inf}
    lost = [name for name in times if name not in finite]
    endless = (
        f"From {count(len(lost), 'state')} it may never get there, so the mean time is infinite."
    )
    if not finite:
        return Remark(f"{_named(target)} is not sure to be reached from any other state.", "note")
    chart = Chart(f"Mean time to reach “{literal(target)}”", _subtitle(stated))
    shown = dict(list(finite.items())[:MOST_BARS])
    rows, lengths = np.arange(len(shown)), np.array(list(shown.values()))
    names = dict(zip(map(float, rows), map(literal, shown), strict=True))
    starts = Axis("Starting state", ticks=names, range=(len(shown) - 0.4, -0.6))
    panel = chart.panel(Axis("Mean time", range=(0, 1.15 * lengths.max())), starts)
    labels = [num(time, 4) for time in lengths]
    panel.spans(
        rows, 0 * lengths, lengths, "Exact", Style("blue"), key="exact", text=labels, legend=False
    )
    chart.notes = [endless] * bool(lost) + [f"Only the first {MOST_BARS} are drawn."] * (
        len(finite) > MOST_BARS
    )
    first, time = next(iter(finite.items()))
    chart.point = (
        f"From {_named(first)}, the mean time to reach {_named(target)} is {num(time, 4)}."
    )
    return chart


def rule_times(key: str, load: float, given: Mapping[str, Any], here: MarkovSolution) -> Chart:
    """Draw a rule's mean time in system against the load, beside that of M/M/s."""
    rule, servers = gallery.RULES[key], gallery.plain_servers(key, given)
    plain, time = f"M/M/{servers}", here.mean_time_in_system
    chart = Chart(
        f"{rule.label} beside the plain {plain}",
        f"{rule.words.format(**given)}. Exact, with time in mean service times.",
    )
    loads, times = gallery.LOADS, gallery.times(key, tuple(given.items()))
    usual = gallery.plain_time(servers, loads)
    top = 1.08 * max(np.nanmax(times), usual[-1], time)
    across = Axis("Load ρ", range=(0, loads[-1]))
    panel = chart.panel(across, Axis("Mean time in system W", range=(0, top), switch=(0.3, top)))
    panel.line(loads, usual, f"Plain {plain}", Style("grey", "dash"), key="plain")
    both = apart(time, float(gallery.plain_time(servers, load)[0]))
    versus = f"as in {plain}" if both[0] == both[1] else f"against {both[1]} in {plain}"
    chart.point = f"At ρ = {load:g} the mean time in system is {both[0]}, {versus}."
    if key == "unequal":
        fine = np.linspace(0.01, loads[-1], 180)
        alone = gallery.fast_alone(given["ratio"], fine)
        panel.line(fine, alone, "The fast server alone", series(1, "dashdot"), key="fast_alone")
        chart.point += " " + _is_the_slow_one_worth_it(
            time, float(gallery.fast_alone(given["ratio"], load))
        )
    if key == "balking":
        balked = max(1 - here.throughput / (servers * load), 0)
        chart.point += f" That is for those who join: {who(balked, 'arrivals', 'balk', 'balks')}."
    panel.line(loads, times, rule.label)
    panel.markers(load, time, "Your load", Style("ink"), key="exact:current", size=11)
    return chart


def _is_the_slow_one_worth_it(time: float, alone: float) -> str:
    if math.isnan(alone):
        return "The fast server alone would be overloaded."
    if num(alone) == num(time):
        return "The slow server makes practically no difference."
    verdict, than = ("helps", "longer") if time < alone else ("does harm", "less")
    change = percent(abs(alone / time - 1), 2)
    return f"The slow server {verdict}: the fast one alone would take {change} {than}."


def rule_diagram(key: str, chain: MarkovChain, here: MarkovSolution) -> Chart:
    """Draw the first few levels of a rule's chain, with a row for each phase."""
    assert isinstance(chain.rates, Rule)
    space = Space([chain.rates.start], chain.rates.moves)
    space.grow(200)
    parts = {s: s if isinstance(s, tuple) else (s, "") for s in space.states[: space.size]}
    parts = {state: part for state, part in parts.items() if part[0] < 5}
    phases = list(dict.fromkeys(phase for _, phase in parts.values()))
    places: diagram.Places = {s: (n, -phases.index(phase)) for s, (n, phase) in parts.items()}
    rule = gallery.RULES[key]
    chart = Chart(
        f"{rule.label}: the start of the chain",
        f"A state is {rule.states}. Each circle gives its exact share of time.",
    )
    diagram.draw(chart, {s: chain.rates.moves(s) for s in places}, places, here.probabilities)
    chart.point = (
        f"The chain has no end. It was cut off after {count(len(here.probabilities), 'state')}, "
        f"which leaves out a probability of less than {num(max(here.error, 1e-15), 1)}."
    )
    return chart
