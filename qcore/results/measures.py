"""The measures of a queue, in words and symbols."""

from typing import Literal, NamedTuple


class Measure(NamedTuple):
    """``key`` is the attribute of a result. An underscore in ``symbol`` starts a subscript.

    Utilisation has no symbol, because it equals ρ only when no customer is lost.
    """

    key: str
    words: str
    symbol: str
    kind: Literal["time", "count", "share", "rate"]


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
    )
}
