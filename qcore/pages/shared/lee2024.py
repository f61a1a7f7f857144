"""The citation of Lee (2024), and the controls that reproduce its figures."""

from qcore.lessons.controls import Slider, Toggle

ASSUMED_ALPHA = (
    Toggle(
        "assumed",
        "The paper’s assumed α",
        False,
        help="Lee (2024) picks the delay probability α freely. In M/M/n it follows from n and ρ.",
    ),
    Slider("alpha", "Assumed α", 0.1, 0.01, 0.6, 0.01, when=lambda values: values["assumed"]),
)
LEE_2024 = (
    "Source: J. Lee (2024), “Simulation studies on asymptotic approximations analysis of M/M/s "
    "and M/D/s queues”."
)
