"""The working for priority classes."""

import math
from dataclasses import replace
from itertools import accumulate

from qcore._util.units import NAMES
from qcore.analysis.solve import solve
from qcore.model.multiclass import MulticlassQueue
from qcore.pages.calculator.working.numbers import Steps, aligned, tex, tex_time
from qcore.results.multiclass import MulticlassSolution


def steps(found: MulticlassSolution, unit: str) -> Steps:
    """Yield the working from each class's load to its mean wait, then Little's law."""
    queue, ranks = found.queue, range(1, len(found.classes) + 1)
    members = list(queue.classes.values())
    sigma = [0.0, *accumulate(each.offered_load / queue.servers for each in members)]
    yield (
        f"Each class’s rates, here per {NAMES[unit]}. σₖ is the load per server of classes 1 to k "
        "together: the sum of their λ/(sμ), with σ₀ = 0.",
        aligned(
            *(
                rf"\lambda_{k} &= {tex(each.arrival_rate)}, & \mu_{k} &= "
                rf"{tex(1 / each.service.mean)}, & \sigma_{k} &= {tex(sigma[k])}"
                for k, each in zip(ranks, members, strict=True)
            )
        ),
    )
    parts = list(found.classes.values())
    stable = [k for k in ranks if math.isfinite(parts[k - 1].mean_wait)]
    if queue.discipline == "PRI":
        yield _first_free(found, parts[0].mean_wait * (1 - sigma[1]), unit)
        words = (
            "Cobham’s formula. A customer also waits for those of their own or a higher class who "
            "are in line, and for higher ones who arrive meanwhile."
        )
        formula = r"\frac{R}{(1-\sigma_{k-1})(1-\sigma_k)}"
    elif queue.servers == 1:
        left = accumulate(each.arrival_rate * each.service.moment(2) / 2 for each in members)
        yield (
            "A class does not notice those below it. Rₖ is the service left that an arrival finds "
            "in classes 1 to k, where Sᵢ is a service time of class i.",
            aligned(
                r"R_k &= \sum_{i \le k} \lambda_i E[S_i^2]/2",
                *(f"R_{k} &= {tex_time(r, unit)}" for k, r in zip(stable, left, strict=False)),
            ),
        )
        words = (
            "The first term is the wait before service starts, and the second its interruptions."
        )
        formula = (
            r"\frac{R_k}{(1-\sigma_{k-1})(1-\sigma_k)} + \frac{\sigma_{k-1}/\mu_k}{1-\sigma_{k-1}}"
        )
    else:
        yield (
            "Classes 1 to k do not notice those below, so together they form an M/M/s queue. "
            "Erlang’s C formula gives its mean number waiting Qₖ, and Q₀ = 0.",
            aligned(*(f"Q_{k} &= {tex(_waiting_down_to(queue, k))}" for k in stable)),
        )
        words = "What class k adds to that line is its own, and Little’s law gives its wait."
        formula = r"\frac{Q_k - Q_{k-1}}{\lambda_k}"
    if len(stable) < len(parts):
        words += " A class with σₖ of 1 or more is overloaded."
    waits = (f"W_{{q,{k}}} &= {tex_time(parts[k - 1].mean_wait, unit)}" for k in ranks)
    yield words, aligned(f"W_{{q,k}} &= {formula}", *waits)
    yield (
        "Add the service for the mean time in system. Little’s law gives the mean number present.",
        aligned(
            r"W_k &= W_{q,k} + 1/\mu_k, & L_k &= \lambda_k W_k",
            *(
                f"W_{k} &= {tex_time(part.mean_time_in_system, unit)}, & "
                f"L_{k} &= {tex(part.mean_in_system)}"
                for k, part in zip(ranks, parts, strict=True)
            ),
        ),
    )


def _first_free(found: MulticlassSolution, mean: float, unit: str) -> tuple[str, str]:
    words = "R is the mean time from an arrival until a server is free."
    if found.queue.servers == 1:
        words += " Class i takes a share uᵢ of the server’s time: λᵢ/μᵢ, or what is left for it."
        formula = r"\sum_i u_i\,\frac{1+c_{s,i}^2}{2\mu_i}"
    else:
        busy = tex(next(iter(found.classes.values())).wait_probability)
        words += (
            " All are busy with the chance α: Erlang’s C for the total load, or 1 if overloaded."
        )
        formula = rf"\frac{{\alpha}}{{s\mu}} = \frac{{{busy}}}{{s\mu}}"
    return words, f"R = {formula} = {tex_time(mean, unit)}"


def _waiting_down_to(queue: MulticlassQueue, rank: int) -> float:
    top = dict(list(queue.classes.items())[:rank])
    return solve(replace(queue, classes=top, discipline="FIFO")).mean_queue_length
