"""The network on the page as a Python program, for Share."""

import math

from qcore.analysis.evaluate import evaluate_if_possible
from qcore.distributions import Distribution
from qcore.errors import OverloadedError
from qcore.lessons.controls import Values
from qcore.model.network import Network, Station
from qcore.pages.networks import study_lines
from qcore.pages.networks.answers import think_time
from qcore.pages.networks.form import stated


def program(values: Values) -> str:
    """Write a program that builds the open tab's network, and prints the numbers that it shows."""
    network = stated(values).network
    if "buffer" in values and (line := study_lines.line_of(network)):
        full = study_lines.never_starved(line, values["buffer"])
        note = "# The first station never lacks work. The stations are numbered along the line."
        return _written(full, [note, f"result = {_call(full)}", "print(result.throughput)"])
    if values["view"] == "variability" and not network.is_closed:
        network = study_lines.unlimited(network)
        call = "qcore.approximate(network, 'qna')"
    else:
        call = _call(network)
    time = "result.mean_time_in_system"
    if think := think_time(network):
        time = f"float({time}) - {think:.12g}"
    remark = "  # the response time is the cycle less the think time" * bool(think)
    ending = [f"result = {call}", f"print(result.throughput, {time}){remark}"]
    return _written(network, [*ending, "print(result.to_frame())"])


def _written(network: Network, ending: list[str]) -> str:
    lines = ["import qcore", "", "network = qcore.Network(", "    stations={"]
    lines += [f"        {name!r}: {_station(each)}," for name, each in network.stations.items()]
    lines += ["    },", "    routing={"]
    lines += [f"        {name!r}: {dict(row)!r}," for name, row in network.routing.items()]
    if network.arrivals is None:
        customers = f"population={network.population}"
    else:
        laws = (f"{name!r}: {_law(law)}" for name, law in network.arrivals.items())
        customers = f"arrivals={{{', '.join(laws)}}}"
    lines += ["    },", f"    {customers},", ")", *ending]
    return "\n".join(lines) + "\n"


def _call(network: Network) -> str:
    try:
        found = evaluate_if_possible(network)
    except OverloadedError:
        return "qcore.solve(network)  # refuses, and says how much the network can take"
    if found is None:
        return "qcore.simulate(network, customers=200_000, seed=1)"
    if found.basis == "exact":
        return "qcore.solve(network)"
    return f"qcore.approximate(network, {'schweitzer' if network.is_closed else 'qna'!r})"


def _station(station: Station) -> str:
    parts = [_law(station.service)]
    if station.servers != 1:
        count = station.servers if station.servers < math.inf else "float('inf')"
        parts.append(f"servers={count}")
    if station.capacity:
        parts.append(f"capacity={station.capacity}")
    return f"qcore.Station({', '.join(parts)})"


def _law(law: Distribution) -> str:
    if math.isclose(law.scv, 1):
        return f"qcore.Exponential(mean={law.mean:.12g})"
    return f"qcore.two_moment({law.mean:.12g}, scv={law.scv:.12g})"
