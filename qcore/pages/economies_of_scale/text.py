"""What the economies-of-scale page explains in words and formulas."""

from qcore.pages.shared.lee2024 import LEE_2024
from qcore.pages.shared.many_servers_figures import BAND_READING

SUMMARY = "A pool of servers shares one line. The pool grows, and the demand grows in step with it."

IDEA = {
    "What is modelled.": "Customers arrive at random (a Poisson process) and join one line for s "
    "identical servers. Service times are exponential. This is the M/M/s queue. As s grows, "
    "arrivals grow in proportion, so the utilisation ρ, the share of time that a server is busy, "
    "stays the same. Waits are measured in mean service times.",
    "Where it matters.": "A firm merges its local help desks into one call centre. Nobody works "
    "harder, yet callers wait far less. At 90% utilisation, 67% of callers wait if there are 10 "
    "agents, and 22% if there are 100.",
    "Why it holds.": "A line forms only when a random surge uses up the spare servers. At 90% "
    "utilisation, 100 servers have 10 to spare on average, and the number of customers swings by "
    "about 10 (one standard deviation). With 10,000 servers, 1,000 are spare but it swings by only "
    "about 100. The spare servers grow like s and the swings only like √s, because customers’ "
    "chance comings and goings partly cancel.",
    "When not to trust it.": "Every server must be able to serve every customer, just as fast as "
    "before. The arrival rate must be steady and known: extra demand from a rush or a bad forecast "
    "grows with the pool and does not cancel. And if quick jobs are pooled with very slow ones, "
    "the quick ones may wait longer than before.",
}

READINGS = {
    "waiting": "Moving right adds servers, and customers in proportion, so the utilisation stays "
    "level. The first panel is the share α of arrivals who find every server busy. The second is "
    "the mean wait of all arrivals: 2 means twice an average service.",
    "pooling": "Both curves have the same servers and the same demand. Either each team has its "
    "own line, and nobody changes lines, or all teams share one. On the log scale, the same gap "
    "between the curves means the same ratio of waits.",
    "law": "pₙ is the probability of n customers in the system, waiting or in service. In the "
    "shaded part they fill all s servers, so an arrival must wait. Add servers: the hump narrows "
    "around ρ and the shaded part shrinks.",
    "band": BAND_READING,
    "slack": "The slack is the number of servers s less the mean number in system L. It is "
    "negative where customers outnumber servers on average. As the line empties it meets the mean "
    "number of idle servers, s(1 − ρ).",
    "tables": "Each row is one size of pool. The “Lee” columns take the chance of waiting α as "
    "given, as that paper does. The “Exact” columns use the true α, which follows from the servers "
    "s and utilisation ρ.",
}

FORMULAS = {
    "Customers arrive at rate λ, and each of s servers works at rate μ. The offered load a "
    "is the mean number of busy servers, and ρ is the utilisation:": (
        r"a = \frac{\lambda}{\mu}, \qquad \rho = \frac{a}{s}"
    ),
    "The chance of waiting α is Erlang’s C formula:": (
        r"\alpha = \frac{\frac{a^s}{s!\,(1-\rho)}}"
        r"{\sum_{n=0}^{s-1} \frac{a^n}{n!} + \frac{a^s}{s!\,(1-\rho)}}"
    ),
    "It gives the mean wait:": r"W_q = \frac{\alpha}{s\mu(1-\rho)}",
    "It also gives the mean L and the variance σ² of the number in system:": (
        r"L = a + \frac{\alpha\rho}{1-\rho}, \qquad \sigma^2 = a(1+\alpha) + "
        r"\frac{\alpha\rho + \alpha(1-\alpha)\rho^2}{(1-\rho)^2}"
    ),
}

CORRECTIONS = (
    "Lee (2024) treats the chance of waiting α as an input to its formulas, and sets it from 0.05 "
    "to 0.4. In M/M/s it follows from s and ρ, and in a large pool it is usually far lower: 0.012 "
    "with 500 servers at ρ = 0.9. The figures use the true α; a switch under “More” adds the fixed "
    "one.",
)

SOURCE = f"{LEE_2024} It writes Q for the number in system."

TERMS = {
    "waiting": "Lee, large pool",
    "pooling": "pooling, single line, merging teams",
    "band": "three sigma, slack, idle servers",
}
