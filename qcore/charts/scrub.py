"""To go, once each page has an ordinary slider in its place."""

from collections.abc import Sequence

from qcore.charts.chart import Chart


def scrubbed(
    label: str, steps: Sequence[tuple[str, Chart]], initial: int = 0, seconds: float = 6
) -> Chart:
    return steps[initial][1]
