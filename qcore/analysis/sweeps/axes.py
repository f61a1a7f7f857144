"""The axes of each kind of model, and the model at given values of them.

Every field of a model is an axis, so a new kind of model needs no entry here.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import fields, replace
from typing import Any, TypeVar

from qcore._util import checks
from qcore._util.frozen import Named
from qcore._util.text import listed
from qcore.distributions import Distribution, Exponential, Gamma, Lognormal, Weibull, two_moment
from qcore.errors import InvalidInputError, arg
from qcore.model.multiclass import CustomerClass, MulticlassQueue
from qcore.model.multiclass_network import MulticlassNetwork, Workload
from qcore.model.network import Network, outside_rates
from qcore.model.queue import Queue, batch_sizes
from qcore.results.bounds import most_throughput

Values = Mapping[str, Any]
Model = TypeVar("Model", MulticlassQueue, Network)
_DEMAND = ("load", "arrival_rate")


def require_axes(model: Any, names: Values, called: str) -> None:
    """Refuse an axis that the model lacks. ``called`` names the model in the refusal."""
    known = [*_further(model)[0], *(field.name for field in fields(model) if field.init)]
    for name in names:
        if name not in known:
            raise InvalidInputError(
                f"{arg(name)} is not an axis of {called}, a {type(model).__name__}.",
                f"Use {listed(known, 'or')}",
                "give a function from your own axes to a model",
            )
    if all(name in names for name in _DEMAND):
        raise InvalidInputError(
            f"{arg('load')} and {arg('arrival_rate')} both set the arrival rate.", "Leave one out"
        )


def varied(model: Any, values: Values) -> Any:
    """The model with each axis at its value."""
    return _further(model)[1](model, values)


def _further(model: Any) -> tuple[tuple[str, ...], Callable[[Any, Values], Any]]:
    """The axes that a model has beyond its fields, and the function that applies all axes."""
    return _KINDS.get(type(model), ((), lambda model, values: replace(model, **values)))


def _queue(queue: Queue, values: Values) -> Queue:
    """Change the laws and sizes first, and then the arrivals, since the load depends on them."""
    new = vars(queue) | {name: x for name, x in values.items() if name not in _QUEUE_AXES}
    if queue.capacity == queue.servers and "capacity" not in values:
        new["capacity"] = new["servers"]  # a loss system stays one
    if not values.keys().isdisjoint(("interarrival", "service", "patience", "batch")):
        new = dict(vars(Queue(**new)))  # refuses what is not a law
    for role in ("interarrival", "service"):
        if (name := f"{role}_scv") in values:
            new[role] = _with_scv(new[role], checks.non_negative(name, values[name]))
    if "mean_service" in values:
        mean = checks.positive("mean_service", values["mean_service"])
        new["service"] = new["service"].with_mean(mean)
    if "mean_patience" in values:
        new["patience"] = _with_patience(new["patience"], values["mean_patience"])
    if not values.keys().isdisjoint(_DEMAND):
        size = 1 if new["batch"] is None else batch_sizes(Queue(**new)).mean
        servers = new["servers"]
        servers = servers if servers == math.inf else checks.whole("servers", servers)
        rate = _arrival_rate(values, servers / new["service"].mean)
        new["interarrival"] = new["interarrival"].with_mean(size / rate)
    return Queue(**new)


def _with_scv(law: Distribution, scv: float) -> Distribution:
    """The same family if it takes any SCV, and otherwise the customary law for two moments."""
    if scv and isinstance(law, Gamma | Lognormal | Weibull):
        return type(law)(mean=law.mean, scv=scv)
    return two_moment(law.mean, scv)


def _with_patience(law: Distribution | None, mean: Any) -> Distribution | None:
    if mean is None or mean == math.inf:
        return None
    return (law or Exponential(mean=1)).with_mean(checks.positive("mean_patience", mean))


def _arrival_rate(values: Values, saturating: float) -> float:
    """The arrival rate that the axes ask for, where the rate ``saturating`` gives a load of 1."""
    if "arrival_rate" in values:
        return checks.positive("arrival_rate", values["arrival_rate"])
    if saturating == math.inf:
        raise InvalidInputError(
            f"With infinitely many servers the {arg('load')} is always 0.",
            f"Vary {arg('arrival_rate')} instead",
        )
    return checks.positive("load", values["load"]) * saturating


def _classes(queue: MulticlassQueue, values: Values) -> MulticlassQueue:
    """The classes keep their shares of the arrivals."""
    if own := {name: x for name, x in values.items() if name not in _DEMAND}:
        queue = replace(queue, **own)
    if values.keys().isdisjoint(_DEMAND):
        return queue
    rate = queue.arrival_rate
    factor = _arrival_rate(values, rate / queue.load) / rate
    classes = {
        n: CustomerClass(c.arrival_rate * factor, c.service) for n, c in queue.classes.items()
    }
    return _unchecked(queue, classes=Named(classes))


def _network(network: Network, values: Values) -> Network:
    """The entries keep their shares of the arrivals. The load is that of the bottleneck."""
    if own := {name: x for name, x in values.items() if name not in _DEMAND}:
        network = replace(network, **own)
    if values.keys().isdisjoint(_DEMAND):
        return network
    if network.is_closed:
        raise InvalidInputError("A closed network has no arrivals.", f"Vary {arg('population')}")
    rate = float(outside_rates(network).sum())
    saturating = rate * most_throughput(network) if "load" in values else math.nan
    return with_load(network, _arrival_rate(values, saturating) / rate)


def _network_with_classes(network: MulticlassNetwork, values: Values) -> MulticlassNetwork:
    """The open classes keep their shares of the arrivals. The load is theirs at its highest."""
    network = replace(network, **{name: x for name, x in values.items() if name not in _DEMAND})
    if values.keys().isdisjoint(_DEMAND):
        return network
    work, rates = Workload.of(network), network.arrival_rates or {}
    if not (rate := float(work.rates.sum())):
        raise InvalidInputError("The network has no arrivals.", f"Vary {arg('population')}")
    load = float((work.offered / work.servers).max())
    factor = _arrival_rate(values, rate / load if load else math.inf) / rate
    return replace(network, arrival_rates={name: x * factor for name, x in rates.items()})


def with_load(network: Network, factor: float) -> Network:
    """The network with every arrival rate multiplied by ``factor``."""
    if network.arrivals is None or factor == 1:
        return network
    arrivals = {name: law.with_mean(law.mean / factor) for name, law in network.arrivals.items()}
    return _unchecked(network, arrivals=Named(arrivals))


def _unchecked(model: Model, **changes: Any) -> Model:
    """Copy a model without its checks, which cost as much as solving it and ignore its rates."""
    new = object.__new__(type(model))
    vars(new).update({name: vars(model)[name] for name in model.__match_args__}, **changes)
    return new


_QUEUE_AXES = (*_DEMAND, "mean_service", "interarrival_scv", "service_scv", "mean_patience")
_KINDS: dict[type, tuple[tuple[str, ...], Callable[[Any, Values], Any]]] = {
    Queue: (_QUEUE_AXES, _queue),
    MulticlassQueue: (_DEMAND, _classes),
    Network: (_DEMAND, _network),
    MulticlassNetwork: (_DEMAND, _network_with_classes),
}
