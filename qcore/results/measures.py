"""The measures of a queue, in words and symbols."""

from typing import Literal, NamedTuple


class Measure(NamedTuple):
    """A measure's key, name, symbol and kind.

    ``key`` is the attribute of a result. An underscore in ``symbol`` starts a subscript.

    Utilisation has no symbol, because it equals ρ only when no customer is lost. A measure that
    ``needs_distribution`` may cost as much as the distribution of the wait, far more than a mean.
    """

    key: str
    words: str
    symbol: str
    kind: Literal["time", "count", "share", "rate", "time²"]
    needs_distribution: bool = False


MEASURES = {
    measure.key: measure
    for measure in (
        Measure("mean_wait", "Mean wait", "W_q", "time"),
        Measure("mean_time_in_system", "Mean time in system", "W", "time"),
        Measure("mean_queue_length", "Mean number waiting", "L_q", "count"),
        Measure("mean_in_system", "Mean number in system", "L", "count"),
        Measure("wait_probability", "Chance of waiting", "α", "share"),
        Measure("utilization", "Utilisation", "", "share"),
        Measure("blocking_probability", "Blocking probability", "P_b", "share"),
        Measure("abandon_probability", "Abandon probability", "P_a", "share"),
        Measure("throughput", "Throughput", "X", "rate"),
        Measure("idle_servers", "Idle servers", "I", "count"),
        Measure("variance_in_system", "Variance of the number in system", "σ²", "count"),
        Measure("variance_wait", "Variance of the wait", "", "time²", needs_distribution=True),
        Measure("mean_busy_period", "Mean busy period", "", "time", needs_distribution=True),
    )
}
QUICK_MEASURES = {key: each for key, each in MEASURES.items() if not each.needs_distribution}
