"""The citation of Lee (2024), and the controls that reproduce its figures."""

from qcore.lessons.controls import Slider, Toggle

ASSUMED_ALPHA = (
    Toggle(
        "assumed",
        "Fix the chance of waiting, as Lee (2024) does",
        False,
        help="The source of this page picks a chance of waiting α and keeps it for every number "
        "of servers. The true α follows from the number of servers and their utilisation.",
        folded=True,
    ),
    Slider(
        "alpha",
        "Fixed chance of waiting α",
        0.1,
        0.01,
        0.6,
        0.01,
        when=lambda values: values["assumed"],
        folded=True,
    ),
)
LEE_2024 = (
    "Source: J. Lee (2024), “Simulation studies on asymptotic approximations analysis of M/M/s "
    "and M/D/s queues”."
)
