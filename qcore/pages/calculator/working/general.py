"""The working for queues that are not birth–death chains. Each ends at the mean number waiting."""

import numpy as np

from qcore.exact.markov.erlang import log_erlang_b
from qcore.model.queue import batch_sizes
from qcore.pages.calculator.working.numbers import Steps, aligned, tex, tex_log, tex_time
from qcore.results.solution import Solution

_SHORTER = r"\rho_x &= \lambda\int_0^x t\,f(t)\,dt"
_CAPPED = r"\lambda E[\min(S,x)^2]"
# For each policy that looks at sizes: who delays a job of size x, and its mean time in system.
_BY_SIZE = {
    "SJF": (
        "waits for the service in progress and for shorter jobs, whose load is ρₓ",
        aligned(_SHORTER, r"T(x) &= x + \frac{\lambda E[S^2]}{2(1-\rho_x)^2}"),
    ),
    "PSJF": (
        "is delayed only by shorter jobs, whose load is ρₓ",
        aligned(
            _SHORTER,
            r"T(x) &= \frac{x}{1-\rho_x} + \frac{\lambda\int_0^x t^2 f(t)\,dt}{2(1-\rho_x)^2}",
        ),
    ),
    "SRPT": (
        "is delayed by jobs with less left to do than itself. Those shorter than x have the "
        "load ρₓ",
        aligned(
            _SHORTER,
            rf"T(x) &= \frac{{{_CAPPED}}}{{2(1-\rho_x)^2}} + \int_0^x \frac{{dt}}{{1-\rho_t}}",
        ),
    ),
    "LAS": (
        "is delayed by the first x of every other job, which make the load ρₓ",
        aligned(
            r"\rho_x &= \lambda E[\min(S,x)]",
            rf"T(x) &= \frac{{x}}{{1-\rho_x}} + \frac{{{_CAPPED}}}{{2(1-\rho_x)^2}}",
        ),
    ),
}


def computed(found: Solution, unit: str) -> Steps:
    """Give the solver's numbers, for a queue that has no textbook working."""
    lines = [f"L_q &= {tex(found.mean_queue_length)}"]
    lines += [f"P_b &= {tex(found.blocking_probability)}"] * bool(found.queue.capacity)
    lines += [f"P_a &= {tex(found.abandon_probability)}"] * bool(found.queue.patience)
    yield (
        "This model has no formula to work by hand. The computer finds the mean number waiting"
        + ", and the share of arrivals who are lost" * bool(lines[1:])
        + ".",
        aligned(*lines),
    )


def one_limited_server(found: Solution, unit: str) -> Steps:
    """Work M/G/1 with a capacity or a population. With both there is no textbook form."""
    if found.queue.capacity and found.queue.population:
        return computed(found, unit)
    return _limited_room(found) if found.queue.capacity else _machine_repair(found)


def policy(found: Solution, unit: str) -> Steps:
    queue, stay = found.queue, tex_time(found.mean_time_in_system, unit)
    if queue.discipline == "LAS" and queue.service.scv == 0:
        yield (
            "Jobs of equal size all finish together, when the system empties.",
            rf"W = \frac{{1 - \rho/2}}{{\mu(1-\rho)^2}} = {stay}",
        )
    elif queue.discipline in _BY_SIZE and queue.service.scv == 0:
        yield (
            "Jobs of equal size go in order of arrival, as in M/D/1.",
            rf"W = \frac{{1 - \rho/2}}{{\mu(1-\rho)}} = {stay}",
        )
    elif queue.discipline in _BY_SIZE:
        words, formula = _BY_SIZE[queue.discipline]
        yield (
            f"A job of size x {words}. T(x) is its mean time in system, and f is the density of "
            "the service time S.",
            formula,
        )
        yield "The computer averages over all sizes.", rf"W = \int T(x)\,f(x)\,dx = {stay}"
    else:
        yield (
            "Every job is slowed by the same factor 1/(1 − ρ), however much service times vary.",
            rf"W = \frac{{1/\mu}}{{1-\rho}} = \frac{{{tex(queue.service.mean)}}}"
            rf"{{1-{tex(queue.load)}}} = {stay}",
        )
    yield (
        "The wait is the time in system less the job’s own service. Little’s law turns it into a "
        "mean number.",
        rf"L_q = \lambda\,(W - 1/\mu) = {tex(found.mean_queue_length)}",
    )


def batches(found: Solution, unit: str) -> Steps:
    return _batches_one_server(found) if found.queue.servers == 1 else _batches_many_servers(found)


def _batches_one_server(found: Solution) -> Steps:
    queue, sizes = found.queue, batch_sizes(found.queue)
    square = float(sizes.chances @ sizes.sizes.astype(float) ** 2)
    ahead, rho = (square / sizes.mean - 1) / 2, tex(queue.load)
    yield (
        "The mean number J ahead of a customer in their own batch. Large batches hold more "
        "customers, so they count for more.",
        rf"J = \frac{{1}}{{2}}\left(\frac{{E[X^2]}}{{E[X]}} - 1\right) = "
        rf"\frac{{1}}{{2}}\left(\frac{{{tex(square)}}}{{{tex(sizes.mean)}}} - 1\right) = "
        f"{tex(ahead)}",
    )
    yield (
        "The mean number waiting is that of Pollaczek and Khinchine, with a term for those ahead.",
        aligned(
            r"L_q &= \frac{\rho^2(1+c_s^2)/2 + \rho J}{1-\rho}",
            rf"&= \frac{{{rho}^2(1+{tex(queue.service.scv)})/2 + {rho} \cdot {tex(ahead)}}}"
            rf"{{1-{rho}}} = {tex(found.mean_queue_length)}",
        ),
    )


def _first(symbol: str, values: np.ndarray) -> str:
    shown = [f"{symbol}_{n} = {tex(value)}" for n, value in enumerate(values[:3])]
    return r",\ ".join(shown + [r"\dots"] * (len(values) > 3))


def _batches_many_servers(found: Solution) -> Steps:
    yield (
        "The number in the system falls from n as often as a batch lifts it from below n to n or "
        "more. That gives each pₙ from those before it, and they must sum to 1.",
        aligned(
            r"&\min(n,s)\,\mu\,p_n = \lambda_b \sum_{k<n} p_k\,P(X \ge n-k)",
            "&" + _first("p", found.state_probabilities(3)),
        ),
    )
    yield (
        "The mean number waiting.",
        rf"L_q = \sum_{{n>s}} (n-s)\,p_n = {tex(found.mean_queue_length)}",
    )


def _limited_room(found: Solution) -> Steps:
    queue = found.queue
    assert queue.capacity is not None
    admitted = found.throughput / queue.arrival_rate
    left = found.state_probabilities(min(3, queue.capacity - 1)) / admitted
    none = tex_log(float(np.real(queue.service._log_laplace(queue.arrival_rate))))
    yield (
        "Look at the system just after each departure. Let A be the number who arrive during one "
        "service S, and a₀ the chance that it is 0.",
        aligned(
            r"P(A = j) &= E\left[\frac{(\lambda S)^j}{j!}\,e^{-\lambda S}\right]",
            rf"a_0 &= E[e^{{-\lambda S}}] = {none}",
        ),
    )
    yield (
        "A share πₙ of departures leave n behind, for n below K. That number falls from n as often "
        "as it rises from below n to n or more, and the shares sum to 1.",
        aligned(
            r"&a_0\,\pi_n = \pi_0\,P(A \ge n) + \sum_{k=1}^{n-1} \pi_k\,P(A > n-k)",
            "&" + _first(r"\pi", left),
        ),
    )
    yield (
        "The shares of time follow. The last is also the share of arrivals who are turned away.",
        aligned(
            r"p_n &= \frac{\pi_n}{\pi_0+\rho} \quad (n < K)",
            rf"P_b &= p_K = 1 - \frac{{1}}{{{tex(left[0])} + {tex(queue.load)}}} = "
            f"{tex(found.blocking_probability)}",
        ),
    )
    yield (
        "The mean number waiting.",
        rf"L_q = \sum_{{n>1}} (n-1)\,p_n = {tex(found.mean_queue_length)}",
    )


def _machine_repair(found: Solution) -> Steps:
    queue, busy = found.queue, tex(found.utilization)
    rates = queue.arrival_rate * np.arange(1.0, min(queue.population or 1, 4))
    chances = [tex_log(log) for log in np.real(queue.service._log_laplace(rates))]
    shown = [f"b_{i} = {chance}" for i, chance in enumerate(chances, 1)]
    yield (
        "The chance bᵢ that none of i idle members arrives during one service S.",
        aligned(r"&b_i = E[e^{-i\lambda S}]", "&" + r",\ ".join(shown)),
    )
    yield (
        "Takács’ formula gives the share of time that the server is busy.",
        aligned(
            r"p_0 &= \left[1 + Na\sum_{k=0}^{N-1}\binom{N-1}{k}"
            r"\prod_{i=1}^{k}\frac{1-b_i}{b_i}\right]^{-1}",
            f"1 - p_0 &= {busy}",
        ),
    )
    yield (
        "Members arrive as fast as they are served, so (1 − p₀)/a are idle on average. Those "
        "neither idle nor in service are waiting.",
        aligned(
            r"L_q &= N - \frac{1-p_0}{a} - (1-p_0)",
            rf"&= {queue.population} - \frac{{{busy}}}{{{tex(queue.offered_load)}}} - {busy} = "
            f"{tex(found.mean_queue_length)}",
        ),
    )


def any_patience(found: Solution, unit: str) -> Steps:
    queue, s = found.queue, int(found.queue.servers)
    if queue.capacity or queue.population:
        yield from computed(found, unit)
        return
    log_free = -float(log_erlang_b(s - 1, queue.offered_load)) if s > 1 else 0.0
    yield (
        "Baccelli and Hebuterne weigh each wait x that an endlessly patient arrival would have. "
        "H(x) is how much of it a customer with the patience τ sits through, on average.",
        aligned(r"H(x) &= E[\min(\tau, x)]", r"g(x) &= \lambda\,e^{\lambda H(x) - s\mu x}"),
    )
    yield (
        "The weight of finding a free server comes from Erlang’s B formula for one server fewer. "
        "Z is the total weight.",
        aligned(
            rf"\varepsilon &= 1/B(s-1,\,a) = {tex_log(log_free)}",
            r"Z &= \varepsilon + \int_0^\infty g(x)\,dx",
        ),
    )
    yield (
        "The computer integrates, for the share who give up and for the mean wait.",
        aligned(
            r"P_a &= \frac{1}{Z}\int_0^\infty P(\tau < x)\,g(x)\,dx = "
            + tex(found.abandon_probability),
            r"W_q &= \frac{1}{Z}\int_0^\infty H(x)\,g(x)\,dx = " + tex_time(found.mean_wait, unit),
            rf"L_q &= \lambda W_q = {tex(found.mean_queue_length)}",
        ),
    )
