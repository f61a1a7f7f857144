"""``solve``: hand each kind of model to its exact solver."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, overload

from qcore._util import checks
from qcore.errors import InvalidInputError
from qcore.exact import methods
from qcore.exact.chains.chain import MarkovChain, solve_chain
from qcore.exact.chains.results import MarkovSolution
from qcore.exact.markov.birth_death import BirthDeath, ChainSolution, solve_birth_death
from qcore.exact.multiclass import solve_multiclass
from qcore.model.multiclass import MulticlassQueue
from qcore.model.multiclass_network import MulticlassNetwork
from qcore.model.network import Network
from qcore.model.queue import Queue
from qcore.results.multiclass import MulticlassSolution
from qcore.results.multiclass_network import MulticlassNetworkSolution
from qcore.results.network import NetworkSolution
from qcore.results.solution import Solution


def _solve_network(network: Network) -> NetworkSolution:
    from qcore.networks.solve import solve_network  # slow to load

    return solve_network(network, methods.solve)


def _solve_classes(network: MulticlassNetwork) -> MulticlassNetworkSolution:
    from qcore.networks.classes.solve import solve_classes  # slow to load

    return solve_classes(network)


SOLVERS: dict[type, Callable[[Any], Any]] = {
    Queue: methods.solve,
    BirthDeath: solve_birth_death,
    MulticlassQueue: solve_multiclass,
    Network: _solve_network,
    MulticlassNetwork: _solve_classes,
    MarkovChain: solve_chain,
}


@overload
def solve(queue: Queue) -> Solution: ...
@overload
def solve(queue: BirthDeath) -> ChainSolution: ...
@overload
def solve(queue: MulticlassQueue) -> MulticlassSolution: ...
@overload
def solve(queue: Network) -> NetworkSolution: ...
@overload
def solve(queue: MulticlassNetwork) -> MulticlassNetworkSolution: ...
@overload
def solve(queue: MarkovChain) -> MarkovSolution: ...
def solve(queue: object) -> Any:
    """The exact steady state of a queue: its long-run waits, numbers and probabilities.

    It picks the method that fits, and never approximates. It covers:

    - M/M/s, M/G/1, GI/M/s, GI/D/s and Ph/Ph/s;
    - M/M/s with any of a capacity, a population and patience; M/G/1 with a capacity or a
      population; Ph/Ph/s with a capacity;
    - loss systems and infinitely many servers, with any service law;
    - batch arrivals to M/G/1, and to M/M/s with any of a capacity and patience;
    - M/G/1 under PS, PLCFS, SJF, PSJF, SRPT and LAS; PS with several servers, a capacity or a
      population too;
    - classes of customer at one server, or at several with one exponential law;
    - open and closed networks with exponential service wherever customers may wait;
    - networks with open and closed classes, and any Markov chain.

    Parameters
    ----------
    queue
        A ``Queue``, a ``MulticlassQueue``, a ``Network``, a ``MulticlassNetwork``, a
        ``BirthDeath`` chain or a ``MarkovChain``.

    Returns
    -------
    Solution
        The measures, and in ``method`` the method used. The other models give, in that order, a
        ``MulticlassSolution``, a ``NetworkSolution``, a ``MulticlassNetworkSolution``, a
        ``ChainSolution`` and a ``MarkovSolution``.

    Raises
    ------
    OverloadedError
        If the line grows without bound.
    NotAvailableError
        If no exact method covers the queue. The message says what will work.

    Examples
    --------
    >>> import qcore
    >>> queue = qcore.Queue.from_kendall("M/M/3", arrival_rate=2, mean_service=1)
    >>> result = qcore.solve(queue)
    >>> result.method
    "M/M/s: Erlang's C formula"
    >>> round(result.mean_wait, 4), round(result.wait_probability, 4)
    (0.4444, 0.4444)
    """
    for kind, solver in SOLVERS.items():
        if isinstance(queue, kind):
            return solver(queue)
    raise InvalidInputError(
        f"queue is {checks.shown(queue)}, but must be a qcore.Queue. "
        "Build one from its laws, or from its notation with qcore.Queue.from_kendall."
    )
