"""What the scheduling page explains in words and formulas."""

SUMMARY = (
    "The order of service changes who waits, and how long: short jobs first, urgent ones first, or "
    "all at once."
)

IDEA = {
    "What is modelled.": "Jobs arrive at random (a Poisson process) at one server, which never "
    "rests while there is work. A policy decides whom it serves. To preempt is to interrupt a job, "
    "which later carries on with nothing lost. The last tab has several servers, and asks which of "
    "them a job should join.",
    "The seven policies.": "FIFO is first in, first out. PS, processor sharing, serves all jobs at "
    "once, each more slowly. PLCFS is preemptive last come, first served. LAS, least attained "
    "service, serves whoever has had the least so far. SJF is shortest job first, and PSJF also "
    "interrupts for a shorter one. SRPT, shortest remaining processing time, serves the job "
    "nearest to its end.",
    "Where it matters.": "A web server sends tiny pages and huge videos. In order of arrival, one "
    "video holds up hundreds of pages, so computers share their time among jobs. An emergency "
    "department ranks patients by urgency, a supermarket opens an express lane, and a load "
    "balancer picks a machine for each request.",
    "Why it holds.": "No order changes the amount of work in the system, only how many jobs that "
    "work belongs to. Finishing the nearly finished first keeps that number lowest, and by "
    "Little’s law the mean time too. Under FIFO a rare long job delays all behind it, so the wait "
    "grows with the variability cₛ². Under PS short jobs slip past, and only the mean size "
    "matters.",
    "When not to trust it.": "Interrupting is free here, and SJF, PSJF and SRPT know each size in "
    "advance. These are long-run means: one job may fare much worse. Only FIFO, PS and PLCFS are "
    "fixed by the mean and variability of the sizes; the other policies depend on their whole "
    "distribution. The last three tabs assume exponential service.",
}

READINGS = {
    "load": "A job’s size is the service time that it needs, and a policy picks the job to serve. "
    "FIFO and SJF finish each job that they start; the rest share the server or interrupt "
    "(preempt). SJF, PSJF and SRPT must know the sizes. The curves of PS and PLCFS coincide. The "
    "next tab shows each policy at work.",
    "jobs": "Press ▶ beside the time. Each row is a job, and the number at its end is its time in "
    "system. A bar’s height is the job’s share of the server, so its area is the work done; a "
    "hatched bar is the work still to do. Type your own jobs under More.",
    "slowdown": "Slowdown is a job’s time in system divided by its size, so 1 means no delay. PS "
    "slows every size alike, which makes it the yardstick of fairness: where a curve is above PS, "
    "jobs of that size pay for the others’ gain. Each step along an axis multiplies, since both "
    "are logarithmic. Add the other policies under More.",
    "priorities": "With priority, urgent jobs go to the front of the line; with preemption they "
    "also interrupt a routine job, which later carries on. Time spent interrupted counts as "
    "waiting. The total load stays fixed, so the more work is called urgent, the less it gains.",
    "cost": "Each bar is the cost of one order of service, and each point its two waits. The "
    "points lie on one line, the conservation law: an order can shorten one class’s wait only by "
    "lengthening the other’s. To preempt is to interrupt the other class.",
    "lines": "Each server has its own line, and nobody switches. An arrival joins a line at "
    "random, the next in turn, the shorter of two picked at random, or the shortest; or else all "
    "share one line. The dotted curve is the limit for very many servers, so the squares come "
    "closer to it as you add servers.",
}

FORMULAS = {
    "**FIFO and PS.** W is the mean time in system, S a job’s size, cₛ² its variability, λ the "
    "arrival rate and ρ = λE[S]. W(x) is the mean for jobs of size x. PLCFS has the same "
    "means as PS:": (
        r"\begin{gathered} W_{\text{FIFO}} = E[S] + \frac{1+c_s^2}{2}\,\frac{\rho E[S]}{1-\rho}"
        r" \\[4pt] W_{\text{PS}}(x) = \frac{x}{1-\rho} \end{gathered}"
    ),
    "**By size,** where no two sizes are equal. ρ(x) = λE[S; S ≤ x] is the load of jobs up to "
    "size x. Averaging W(x) over the sizes gives W:": (
        r"\begin{aligned} W_{\text{SJF}}(x) &= x + \frac{\lambda E[S^2]}{2(1-\rho(x))^2}"
        r" \\[4pt] W_{\text{PSJF}}(x) &= \frac{x}{1-\rho(x)}"
        r" + \frac{\lambda E[S^2;\,S\le x]}{2(1-\rho(x))^2} \end{aligned}"
    ),
    "**SRPT and LAS.** Sₓ = min(S, x) is a size cut off at x:": (
        r"\begin{aligned} W_{\text{SRPT}}(x) &= \int_0^x\!\frac{dt}{1-\rho(t)}"
        r" + \frac{\lambda E[S_x^2]}{2(1-\rho(x))^2} \\[4pt]"
        r" W_{\text{LAS}}(x) &= \frac{x}{1-\lambda E[S_x]}"
        r" + \frac{\lambda E[S_x^2]}{2(1-\lambda E[S_x])^2} \end{aligned}"
    ),
    "**Priority** (Cobham). Class i has arrival rate λᵢ, size Sᵢ and load ρᵢ, and class 1 is "
    "the highest. σᵢ = ρ₁ + … + ρᵢ, and R is the mean work left in the job being served:": (
        r"W_{q,i} = \frac{R}{(1-\sigma_{i-1})(1-\sigma_i)},\quad"
        r" R = \sum_j \frac{\lambda_j E[S_j^2]}{2}"
    ),
    "**Preemptive priority.** A class does not notice those below it, so Rᵢ is the sum in R "
    "over classes 1 to i only:": (
        r"W_i = \frac{E[S_i]}{1-\sigma_{i-1}} + \frac{R_i}{(1-\sigma_{i-1})(1-\sigma_i)}"
    ),
    "**The conservation law** holds for any order that does not look at a job’s own size or "
    "interrupt it; with exponential service it may interrupt. If a minute of waiting costs cᵢ "
    "and μᵢ = 1/E[Sᵢ], the total cost is least when classes go in order of falling cᵢμᵢ:": (
        r"\begin{gathered} \sum_i \rho_i W_{q,i} = \frac{\rho R}{1-\rho} \\[4pt]"
        r" \text{cost} = \sum_i c_i\mu_i\cdot\rho_i W_{q,i} \end{gathered}"
    ),
    "**The shorter of two lines,** as the number of servers s grows, with service rate μ. "
    "Joining at random makes each line an M/M/1 queue, and in turn an Eₛ/M/1 queue, whose "
    "gaps are more even. One shared line is M/M/s:": (
        r"\mu W \to 1 + \rho^2 + \rho^6 + \rho^{14} + \dots = \sum_{i\ge1}\rho^{2^i-2}"
    ),
}

SOURCE = (
    "Sources: M. Harchol-Balter (2013), *Performance Modeling and Design of Computer Systems*, "
    "which writes T for the time in system and calls LAS “FB”; A. Cobham (1954) for priorities; L. "
    "Kleinrock (1965) for the conservation law; D. R. Cox and W. L. Smith (1961) for the cμ rule; "
    "L. Schrage (1968) for the optimality of SRPT, and N. Bansal and M. Harchol-Balter (2001) for "
    "its fairness; N. D. Vvedenskaya, R. L. Dobrushin and F. I. Karpelevich (1996) and M. "
    "Mitzenmacher (2001) for two choices. Job sizes are constant (D), Erlang or mixed Erlang (E) "
    "below a variability of 1, exponential (M) at 1, and hyperexponential (H2) above it."
)

TERMS = {
    "load": "SRPT, shortest job first, SJF, processor sharing, LAS, Schrage",
    "slowdown": "fairness, slowdown",
    "priorities": "Cobham, preemptive, non-preemptive, conservation law, Kleinrock",
    "cost": "c-mu rule, holding cost",
    "lines": "join the shortest queue, JSQ, power of two choices, round robin, load balancing, "
    "supermarket",
}
