"""The controls of a check by simulation, the same on every page."""

from qcore.lessons.controls import Number, Toggle

SIMULATE = Toggle(
    "simulate",
    "Check by simulation",
    False,
    help="Adds markers with 95% intervals. The first run on a new machine compiles for a while.",
)
SEED = Number(
    "seed",
    "Random seed",
    1,
    0,
    1_000_000_000,
    help="The same seed gives the same run.",
    when=lambda values: values.get("simulate", True),
)
