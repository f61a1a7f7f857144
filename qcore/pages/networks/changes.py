"""The network on the page, and the changes that its sliders make to one."""

from dataclasses import dataclass, replace

from qcore.model.network import Network, Station


@dataclass(frozen=True)
class Stated:
    """The network on the page. ``usual`` is the same at the table's own arrival rates.

    ``change`` says in plain text what the sliders have done to a station, if anything.
    """

    network: Network
    usual: Network
    unit: str
    change: str = ""


def changed(network: Network, name: str, speed: float = 1, extra: int = 0) -> Network:
    """Speed up one station or give it more servers, keeping its number of waiting places."""
    old = network.stations[name]
    new = Station(
        old.service.with_mean(old.service.mean / speed),
        old.servers + extra,
        old.capacity and old.capacity + extra,
    )
    return replace(network, stations={**network.stations, name: new})
