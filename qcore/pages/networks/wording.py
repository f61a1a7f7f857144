"""The words that the page's figures share: units, subtitles and stations' names."""

import math

from qcore.charts.formatting import as_text, count, listed, literal, num, with_unit
from qcore.model.network import Network, demands, outside_rates, servers
from qcore.pages.networks.answers import think_time
from qcore.pages.networks.form import Stated
from qcore.pages.shared.simulated_markers import has_width, interval
from qcore.simulation import Estimate

PER = {"s": "a second", "min": "a minute", "h": "an hour"}
RATE = {"s": "per second", "min": "per minute", "h": "per hour"}  # for axes and headers


def subtitle(stated: Stated, basis: str, *, load: bool = True) -> str:
    """Write a chart's subtitle. ``load`` is False if the arrival rate or population is an axis."""
    return literal(_subtitle(stated, basis, load))


def plain_subtitle(stated: Stated, basis: str) -> str:
    """Write a table's subtitle. A word joiner keeps <sub> in a station's name from being markup."""
    return _subtitle(stated, basis, True).replace("<", "<\N{WORD JOINER}")


def _subtitle(stated: Stated, basis: str, load: bool) -> str:
    network = stated.network
    kind = "Closed" if network.is_closed else "Open"
    parts = [f"{kind} network of {count(len(network.stations), 'station')}"]
    if network.arrivals is None:
        parts += [count(network.population or 0, "customer")] * load
    else:
        scv = next(iter(network.arrivals.values())).scv
        parts += [f"{count(outside_rates(network).sum(), 'arrival')} {PER[stated.unit]}"] * load
        parts += [f"cₐ² = {num(scv)}"] * (not math.isclose(scv, 1))
    return ", ".join(filter(None, [*parts, stated.change])) + f"; {basis}"


def called(name: str) -> str:
    """Quote a station's name for a sentence of Markdown."""
    return f"“{as_text(name)}”"


def bottlenecks(network: Network) -> list[str]:
    """Return every station whose servers have the most work each."""
    loads = demands(network) / servers(network)
    pairs = zip(network.stations, loads, strict=True)
    return [name for name, load in pairs if load and load >= loads.max() * (1 - 1e-9)]


def named(names: list[str], last: str = "and") -> str:
    """List up to three stations in a sentence."""
    if len(names) > 3:
        return f"{called(names[0])} {last} {len(names) - 1} others"
    return listed([called(name) for name in names], last)


def time_name(network: Network) -> str:
    """Name the time that ``response`` gives for this network."""
    if not network.is_closed:
        return "time in the network"
    return "response time" if think_time(network) else "cycle time"


def worded(value: Estimate, unit: str) -> str:
    """Format a measure for a sentence, with its interval if it has one."""
    if has_width(value.low, value.high):
        return interval(value.value, value.low, value.high, unit)
    return with_unit(value.value, unit)
