"""The ready-made networks, as the settings of the page's controls."""

from itertools import pairwise
from typing import Any, NamedTuple


class Example(NamedTuple):
    label: str
    view: str
    settings: dict[str, Any]


def _in_line(*names: str) -> str:
    return ";".join(f"{a},{b},1" for a, b in pairwise(names))


# A station is its name, servers, mean service, service c², capacity and arrival rate.
EXAMPLES = {
    "line": Example(
        "A line",
        "diagram",
        {
            "stations": "Order,1,0.7,1,,1;Pay,1,0.5,1;Collect,2,1.6,1",
            "routing": _in_line("Order", "Pay", "Collect"),
        },
    ),
    "clinic": Example(
        "A clinic with return visits",
        "diagram",
        {
            "stations": "Reception,1,2,1,,0.2;Doctor,4,12,1;Lab,1,10.5,1;Pharmacy,1,4.5,1",
            "routing": "Reception,Doctor,1;Doctor,Lab,0.25;Doctor,Pharmacy,0.45;Lab,Doctor,1",
        },
    ),
    "web": Example(
        "A three-tier web service",
        "diagram",
        {
            "stations": "Web,2,0.02,1,,40;App,4,0.03,1;Database,1,0.017,1",
            "routing": "Web,App,0.8;App,Database,0.6;Database,App,1",
            "unit": "s",
        },
    ),
    "terminals": Example(
        "Terminals around a central server",
        "diagram",
        {
            "stations": "Terminals,inf,10,1;CPU,1,0.03,1;Disk A,1,0.08,1;Disk B,1,0.06,1",
            "routing": "Terminals,CPU,1;CPU,Terminals,0.1;CPU,Disk A,0.6;CPU,Disk B,0.3;"
            "Disk A,CPU,1;Disk B,CPU,1",
            "unit": "s",
        },
    ),
    "factory": Example(
        "A production line with buffers",
        "diagram",
        {
            "stations": "Cut,1,1,1,6,0.7;Drill,1,1.1,1,3;Weld,1,1.2,1,3;Paint,1,0.9,1,3",
            "routing": _in_line("Cut", "Drill", "Weld", "Paint"),
        },
    ),
    "bursts": Example(
        "Where the decomposition fails",
        "variability",
        {
            "stations": ";".join(
                ["A,1,0.6,1,,1", *(f"{name},1,0.6,1" for name in "BCDEFGH"), "Last,1,0.9,1"]
            ),
            "routing": _in_line(*"ABCDEFGH", "Last"),
            "arrival_scv": 8,
        },
    ),
}
