"""The working, step by step, as a class would do it by hand."""

import math

import numpy as np
import pandas as pd

from qcore.analysis.evaluate import Evaluation
from qcore.charts.blocks import Block, Remark, Table
from qcore.charts.formatting import as_text, num, with_unit
from qcore.errors import NotAvailableError
from qcore.model.network import (
    Network,
    demands,
    flows,
    limited_stations,
    mean_services,
    outside_rates,
    routing_matrix,
    servers,
)
from qcore.networks.mean_values import mean_value_steps
from qcore.pages.networks.answers import by_station, think_time
from qcore.pages.networks.form import Stated
from qcore.pages.networks.wording import PER, RATE, bottlenecks, named, plain_subtitle
from qcore.results.bounds import knee, most_throughput

MOST_ROWS = 12
_BELOW = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def traffic(stated: Stated) -> list[Block]:
    """Tabulate steps 1 and 2: the traffic equations, and each station's load."""
    network, unit = stated.network, stated.unit
    closed, rates, work = network.is_closed, flows(network), demands(network)
    names = {"No.": range(1, rates.size + 1), "Station": list(network.stations)}
    solution = "Visits V in a cycle" if closed else f"Arrival rate λ ({RATE[unit]})"
    equations = Table(
        "Step 1. The traffic equations: what flows in, flows out",
        plain_subtitle(stated, "exact if nobody is lost" if limited_stations(network) else "exact"),
        pd.DataFrame(names | {"Equation": _equations(network), solution: rates}),
        "Each term is the visits to a station, times the chance of going on from it to this one. "
        "A cycle has one visit to the first station."
        if closed
        else "A plain number is the arrivals from outside. Each other term is the flow through a "
        "station, times the chance of going on from it to this one. The last column is the "
        "solution of all the equations.",
        quoted=["Station"],
    )
    loads, busiest = work / servers(network), bottlenecks(network)
    columns = {f"Mean service S ({unit})": mean_services(network), "Servers s": servers(network)}
    if closed:
        columns |= {f"Demand D = VS ({unit})": work, f"D for each server ({unit})": loads}
        title, given = "Step 2. The demands and the bounds", "The work that a cycle brings; exact"
        point = f"With no waiting, a cycle takes ΣD = {with_unit(work.sum(), unit, 4)}."
        if busiest:
            point += (
                f" The largest demand for each server is at {named(busiest)}, so the "
                "throughput is at most "
                f"1/{num(loads.max(), 4)} = {num(most_throughput(network), 4)} {PER[unit]}. The "
                f"knee is at N* = {num(work.sum(), 4)}/{num(loads.max(), 4)} = "
                f"{num(knee(network), 4)}."
            )
    else:
        columns |= {"Offered load λS": work, "ρ = λS/s": loads}
        title, given = "Step 2. Each station’s utilisation", "From the arrival rates of step 1"
        point = "No station has a limit on its servers, so there is no bottleneck."
        if busiest:
            point = f"The highest is {num(loads.max(), 4)}, at {named(busiest)}: the bottleneck."
    return [
        equations,
        Table(title, given, pd.DataFrame(names | columns), point, quoted=["Station"]),
    ]


def little(stated: Stated, found: Evaluation) -> Table:
    """Tabulate the last step: each station's means, and Little's law for the whole."""
    network, unit = stated.network, stated.unit
    headers = {
        f"Throughput λ ({RATE[unit]})": "throughput",
        f"Wait W<sub>q</sub> ({unit})": "mean_wait",
        f"Time W ({unit})": "mean_time_in_system",
        "Present L = λW": "mean_in_system",
    }
    present, rate = found.estimate("mean_in_system").value, found.estimate("throughput").value
    time = found.estimate("mean_time_in_system").value
    return Table(
        "Step 3. Each station’s means, then Little’s law",
        found.method if found.basis == "approximate" else f"{found.method}; {found.basis}",
        by_station(found, headers),
        f"The stations hold {with_unit(present, 'customers', 4)} in all, and the throughput is "
        f"{num(rate, 4)} {PER[unit]}. So the mean "
        f"{'cycle time' if network.is_closed else 'time in the network'} is "
        f"{num(present, 4)}/{num(rate, 4)} = {with_unit(time, unit, 4)}.",
        quoted=["Station"],
    )


def mean_values(stated: Stated, exact: bool) -> Table | Remark:
    """Tabulate mean value analysis for a closed network, or say why it cannot be done."""
    network, unit, population = stated.network, stated.unit, stated.network.population or 1
    try:
        steps = list(mean_value_steps(network, population))
    except NotAvailableError as refusal:
        return Remark(as_text(str(refusal)), "note")
    last = steps[-1]
    given = "Exact" if exact else "Approximate: it takes every service as exponential"
    given += f". W is the time for one visit ({unit}), L the number present, X the throughput."
    if population > MOST_ROWS:
        steps = steps[: MOST_ROWS - 3] + steps[-3:]
        given += f" The table skips from n = {MOST_ROWS - 3} to {population - 2:,}."
    places = range(len(network.stations))
    columns = {"n": [float(step.population) for step in steps]}
    columns |= {_symbol("W", i): [step.times[i] for step in steps] for i in places}
    columns |= {f"X ({RATE[unit]})": [step.throughput for step in steps]}
    columns |= {_symbol("L", i): [step.counts[i] for step in steps] for i in places}
    cycle = population / last.throughput
    point = (
        "Go along each row. An arrival finds the L of the row above, so W = S(1 + L), or just S "
        "where nobody waits. Then X = n/ΣVW, and Little’s law gives L = XVW. The last row gives a "
        f"cycle of {num(population)}/{num(last.throughput, 4)} = {with_unit(cycle, unit, 4)}."
    )
    if think := think_time(network):
        point += (
            f" Less the think time of {with_unit(think, unit, 4)}, the response time is "
            f"{with_unit(cycle - think, unit, 4)}."
        )
    title = "Step 3. Mean value analysis, one customer at a time"
    return Table(title, given, pd.DataFrame(columns), point)


def _equations(network: Network) -> list[str]:
    letter, matrix = "V" if network.is_closed else "λ", routing_matrix(network)
    equations = []
    for place, outside in enumerate(outside_rates(network)):
        terms = [num(outside, 4)] * bool(outside)
        for source in np.flatnonzero(matrix[:, place]):
            chance = matrix[source, place]
            factor = "" if math.isclose(chance, 1) else f"{num(chance, 4)} "
            terms.append(factor + _symbol(letter, int(source)))
        right = "1" if network.is_closed and not place else " + ".join(terms) or "0"
        equations.append(f"{_symbol(letter, place)} = {right}")
    return equations


def _symbol(letter: str, place: int) -> str:
    return letter + str(place + 1).translate(_BELOW)
