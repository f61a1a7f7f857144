"""Markov chains and networks with classes, in CPU time on one BLAS thread.

pip install --no-deps line-solver   # its pins would replace our pandas
python benchmarks/chains.py
"""

import resource
import sys
from functools import partial
from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.sparse import linalg
from threadpoolctl import threadpool_limits
from timing import best

sys.path.insert(0, str(Path(__file__).parents[1]))
import qcore
from qcore.pages.markov_chains import gallery
from qcore.pages.markov_chains.lesson import LESSON

State = tuple[int, int]


def two_stations(first: int, second: int, state: State) -> dict[State, float]:
    """The moves of two stations in a line, with fewer than this many customers at each."""
    a, b = state
    onward = a > 0 and b < second - 1
    return {
        (a + 1, b): 0.9 * (a < first - 1),
        (a - 1, b + 1): 1.0 * onward,
        (a, b - 1): 0.95 * (b > 0),
    }


def by_hand(first: int, second: int) -> float:
    """Call the rule for each state, and solve by SciPy's sparse LU."""
    states, index = [(0, 0)], {(0, 0): 0}
    origins, targets, rates = [], [], []
    for place, state in enumerate(states):
        for target, rate in two_stations(first, second, state).items():
            if rate:
                if target not in index:
                    index[target] = len(states)
                    states.append(target)
                origins.append(place)
                targets.append(index[target])
                rates.append(rate)
    moves = sparse.csc_array((rates, (targets, origins)))
    generator = sparse.csc_array(moves - sparse.diags_array(moves.sum(axis=0)))
    rest = linalg.splu(generator[1:, 1:]).solve(-generator[1:, [0]].toarray().ravel())
    return float(np.sum(states[1:], axis=1) @ rest / (1 + rest.sum()))


def by_us(first: int, second: int) -> float:
    chain = qcore.MarkovChain.from_rule((0, 0), partial(two_stations, first, second), sum)
    return float(qcore.solve(chain).mean_in_system)


def rules() -> None:
    shapes = (50_000, 2), (2500, 40), (316, 317)
    ours = [best(partial(by_us, *shape), 3) for shape in shapes]
    print(
        f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB (goal: "
        "500)"
    )
    for shape, (seconds, value) in zip(shapes, ours, strict=True):
        theirs, truth = best(partial(by_hand, *shape), 3)
        print(
            f"A rule on {shape[0]:,} by {shape[1]} states: {seconds:.2f} s against {theirs:.2f} s, "
            f"{seconds / theirs:.2f} times as long (goal: 2). L is {value:.8g} and {truth:.8g}."
        )
    for key, rule in gallery.RULES.items():
        given = tuple((name, LESSON.parameters[name].default) for name in rule.keys)
        seconds, _ = best(partial(gallery.times.__wrapped__, key, given), 5)
        print(f"{rule.label}, the whole curve: {1000 * seconds:.0f} ms")


def classes() -> None:
    from line_solver.api.pfqn.mva import pfqn_mva

    demands = np.random.default_rng(1).uniform(0.1, 1, (10, 4))
    table = {f"{c}": {f"{k}": x for k, x in enumerate(row)} for c, row in enumerate(demands.T)}

    def solved() -> float:
        return qcore.solve(
            qcore.MulticlassNetwork(table, None, dict.fromkeys(table, 15))
        ).throughput

    ours, value = best(solved, 20)
    theirs, truth = best(lambda: pfqn_mva(demands, np.full(4, 15), np.zeros(4))[0].sum(), 2)
    print(
        f"10 stations, four classes of 15: {1000 * ours:.1f} ms against {theirs:.1f} s, "
        f"{theirs / ours:.0f} times (goal: 200). The throughput is {value:.10g} and {truth:.10g}."
    )


if __name__ == "__main__":
    with threadpool_limits(1):
        rules()
        classes()
