"""Why no exact method covers a queue, and what would make one do so."""

from qcore._util.text import listed
from qcore.distributions.kinds import is_exponential, is_phase_type
from qcore.errors import SIMULATE, NotAvailableError, Remedy, arg
from qcore.exact.limited.insensitive import general_laws
from qcore.exact.markov.family import can_abandon
from qcore.model.features import BLIND_ORDERS, LIMITS, SCHEDULED_ORDERS, features
from qcore.model.queue import Queue


def no_method(queue: Queue) -> NotAvailableError:
    """The refusal of a stable queue that no entry of the table of methods covers."""
    if others := set(features(queue)) - BLIND_ORDERS - SCHEDULED_ORDERS - LIMITS - {"batch"}:
        cause = f"No exact method here solves {queue} with {listed(sorted(others))}."
        return NotAvailableError(cause, "Leave that out")
    if queue.discipline in SCHEDULED_ORDERS:
        return _for_policy(queue)
    if queue.batch is not None:
        return NotAvailableError(
            f"No exact method here solves {queue}. With batches, that takes exponential times "
            "between them (M), and either one server with no capacity or patience, or exponential "
            "service and patience.",
            "Make it so",
            SIMULATE,
        )
    return _for_laws(queue) if queue.is_plain else _for_limits(queue)


def _for_policy(queue: Queue) -> NotAvailableError:
    if queue.discipline == "PS" and queue.population and queue.patience is None:
        return _no_one_steady_state(queue)
    for name in ("patience", "population"):
        if getattr(queue, name) is not None:
            return NotAvailableError(
                f"{arg('discipline')} is {queue.discipline}, which is neither solved nor simulated "
                f"with a {name}. Use FIFO, or leave the {name} out.",
                kind="not_simulated",
            )
    scopes = {"PS": "any servers and room with", "PLCFS": "one server with"}
    scope = scopes.get(queue.discipline, "one server with unlimited room and")
    return NotAvailableError(
        f"No exact method here solves {queue.kendall}: {queue.discipline} is solved for {scope} "
        "Poisson arrivals, one at a time.",
        Remedy("Use qcore.simulate", "simulate"),
    )


def _for_laws(queue: Queue) -> NotAvailableError:
    arrival, service = queue.interarrival, queue.service
    laws = {"interarrival": arrival, "service": service}
    causes = " and ".join(
        f"{arg(name)} is {law!r}" for name, law in laws.items() if not is_phase_type(law)
    )
    return NotAvailableError(
        f"No exact method here solves {arrival.symbol}/{service.symbol}/{queue.servers}: {causes}, "
        "which is not phase-type.",
        Remedy(
            'Use qcore.approximate(queue, "recommended"), or put qcore.two_moment(mean, scv), with '
            "scv above 0, in place of such a law and solve that",
            "phase_type",
        ),
    )


def _no_one_steady_state(queue: Queue) -> NotAvailableError:
    return NotAvailableError(
        f"{queue} has no one steady state: with a population and only constant times, the "
        "pattern that it starts in repeats for ever. Let one of the two times vary."
    )


def _for_limits(queue: Queue) -> NotAvailableError:
    if not (general := general_laws(queue)):
        return _no_one_steady_state(queue)
    if general == ["patience"] and is_exponential(queue.interarrival):
        return NotAvailableError(
            f"{arg('discipline')} is {queue.discipline}, and unless patience is exponential the "
            "order of service changes who abandons.",
            "Use FIFO or exponential patience",
            SIMULATE,
        )
    remedy = "Make them so (M)"
    if general == ["patience"]:
        need = "with a population, the idle times or the patience must be exponential"
    elif can_abandon(queue):
        need = "with patience, the interarrival and service times must be exponential"
    elif queue.population is not None:
        need = (
            "with a population, the service times must be exponential, unless there is one server "
            "and the idle times are"
        )
    else:
        need = (
            "with a capacity, both times must be exponential or phase-type, unless there is one "
            "server and the arrivals are Poisson"
        )
        remedy = "Use such laws (M, Erlang or hyperexponential)"
    return NotAvailableError(f"No exact method here solves {queue}: {need}.", remedy, SIMULATE)
