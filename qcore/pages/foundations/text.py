"""What the foundations page explains in words and formulas."""

from qcore.approx.registry import KINGMAN

SUMMARY = (
    "Customers come at uneven times and need uneven service, so they wait even when there is time "
    "to spare."
)

IDEA = {
    "What is modelled.": "Customers arrive, wait in one line if every server is busy, are served "
    "in order and leave. On average the servers can keep up: the utilisation ρ, the share of time "
    "that each is busy, is below 100%. The simplest case is called M/M/1: purely random (Poisson) "
    "arrivals, exponential service times and one server. Each M is a variability of 1.",
    "Where it matters.": "A manager sees a clerk idle a fifth of the day, and sends more work. "
    "With random arrivals and service, going from 80% to 95% busy serves 19% more customers, and "
    "takes the mean wait from 4 service times to 19. Hospital beds, motorways and web servers need "
    "slack for the same reason.",
    "Why it holds.": "By chance, arrivals bunch and some services run long, so a backlog builds. "
    "Idle time cannot be stored, and only the spare share 1 − ρ of the servers’ time works the "
    "backlog off. So the wait grows with variability, and in proportion to 1/(1 − ρ) near full "
    "load. Kingman’s formula multiplies these two effects by the service time.",
    "What random arrivals are.": (
        "Three postulates define a *Poisson process*. It is *stationary*: intervals of equal "
        "length have the same chances. It is *regular*: a very short interval Δt holds one "
        "arrival with probability λΔt, and practically never two. And it has *independent "
        "increments*: one interval tells nothing about a separate one. Poisson counts and "
        "exponential gaps both follow. Rush hours break the first postulate, groups the second, "
        "and appointments the third."
    ),
    "When not to trust it.": "These are long-run means, for steady demand, independent times and "
    "customers who never give up. Near 100% a queue takes very long to reach them. Kingman’s "
    "formula is made for heavy traffic: with several servers or smooth arrivals at modest load it "
    "can be many times too high. Only Little’s law, that the mean number present is the arrival "
    "rate times the mean stay, needs no assumption about chance.",
}

READINGS = {
    "wait": "Utilisation ρ is the share of time that a server is busy, and the dot is at your "
    "value. Variability is variance ÷ mean²: 0 for clockwork, 1 for pure chance and more for "
    "bursts. cₐ² is that of the gaps between arrivals, and cₛ² that of the service times. For one "
    "server, Kingman’s formula is ρ/(1 − ρ) × (cₐ² + cₛ²)/2 × the mean service time.",
    "chance": "Each triangle is an arrival. The first customer present is in service, and any "
    "above are waiting. Where nothing is shaded the server is idle, and that time cannot be saved "
    "for the next rush.",
    "little": "One staircase counts arrivals and the other departures. Each level strip between "
    "them is one customer’s stay. The height between them is the number in the system, drawn again "
    "below with the same area. λ is the arrival rate.",
    "busy": "A busy period begins when a customer finds the server idle, and ends when the system "
    "is next empty. Above, each thick stroke marks one. Below, busy periods are sorted by how many "
    "they serve: the left bar is their share of all busy periods, and the right bar their share of "
    "all customers.",
    "bus": "Above, each tooth counts down one gap between buses, or one service. Pick a moment at "
    "random: you will probably hit a wide tooth, and wide teeth are also tall. Below, long "
    "intervals catch more than their share of people: the inspection paradox.",
    "arrivals": "At each n, the left bar is the share of time with n customers in the system, and "
    "the right bar is the share of arrivals who find n there; bars past n = 8 are left out. cₐ² is "
    "the variability of the gaps: 0 if even, and 1 for Poisson arrivals, which come purely at "
    "random.",
}

FORMULAS = {
    "**Utilisation.** λ is the arrival rate, 1/μ the mean service time and s the number of "
    "servers. The variability c² of a time X is its variance over its mean squared:": (
        r"\rho = \frac{\lambda}{s\mu},\qquad c^2 = \frac{\operatorname{Var} X}{E[X]^2}"
    ),
    "**Poisson arrivals,** at rate λ. By the three postulates, n have come by t + Δt if n − 1 had "
    "come by t and one more came, or if n had and none came. Terms far smaller than Δt are left "
    "out, and p₋₁ = 0:": (
        r"p_n(t + \Delta t) \approx p_{n-1}(t)\,\lambda\Delta t + p_n(t)\,(1 - \lambda\Delta t)"
    ),
    "Subtract pₙ(t), divide by Δt and let Δt shrink to 0. From p₀(0) = 1, the solution is the "
    "Poisson distribution:": (
        r"p_n'(t) = \lambda p_{n-1}(t) - \lambda p_n(t) \quad\Longrightarrow\quad "
        r"p_n(t) = e^{-\lambda t}\frac{(\lambda t)^n}{n!}"
    ),
    "A gap T between arrivals is longer than t if nobody comes in that time, so it is "
    "exponential:": r"P(T > t) = p_0(t) = e^{-\lambda t}",
    "**Kingman’s formula** for the mean wait before service, where cₐ² and cₛ² are the "
    "variabilities of the gaps between arrivals and of service. It treats s servers as one "
    "that is s times as fast, and its relative error vanishes as ρ nears 1:": KINGMAN.formula,
    "**Little’s law.** If m customers come and go in a time T, and A is the area between the "
    "staircases, the mean number in the system L and the mean stay W satisfy:": (
        r"L = \frac{A}{T} = \frac{m}{T}\cdot\frac{A}{m} = \lambda W"
    ),
    "**The busy period,** for Poisson arrivals and one server. Idle periods average 1/λ and "
    "fill a share 1 − ρ of the time, which fixes the mean busy period B. It serves exactly n "
    "customers with the chance fₙ:": (
        r"\begin{gathered} \frac{B}{1/\lambda} = \frac{\rho}{1-\rho},\qquad"
        r" B = \frac{1/\mu}{1-\rho} \\[4pt]"
        r" f_n = \frac{1}{n}\,P(n-1 \text{ arrivals in } n \text{ services}) \end{gathered}"
    ),
    "**The inspection paradox.** A gap X makes a tooth of area X²/2, so the mean time from a "
    "random moment to the end of its gap is:": (r"\frac{E[X^2]}{2E[X]} = \frac{1+c^2}{2}\,E[X]"),
    "**Pollaczek–Khinchine,** for Poisson arrivals and one server. An arrival waits for the "
    "rest of the service in progress, R on average, and for each of those in line, who number "
    "$L_q = \\lambda W_q$ on average:": (
        r"\begin{gathered} R = \rho\,\frac{1+c_s^2}{2\mu} \\[4pt]"
        r" W_q = R + \frac{\lambda W_q}{\mu} = \frac{R}{1-\rho} \end{gathered}"
    ),
    "**What arrivals see,** with one exponential server. A share πₙ of arrivals find n in the "
    "system, and pₙ is the share of time. The share σ who must wait is the root below 1 of the "
    "last equation, where X is a gap between arrivals. For Poisson arrivals σ = ρ, so πₙ = pₙ "
    "(“Poisson arrivals see time averages”, or PASTA):": (
        r"\begin{gathered} \pi_n = (1-\sigma)\sigma^n,\quad p_0 = 1-\rho,\quad"
        r" p_n = \rho\,\pi_{n-1} \\[4pt] \sigma = E\left[e^{-\mu(1-\sigma)X}\right]"
        r" \end{gathered}"
    ),
}

SOURCE = (
    "Sources: J. F. C. Kingman (1961), “The single server queue in heavy traffic”, and for several "
    "servers J. Köllerström (1974), “Heavy traffic theory for queues with several servers. I”; J. "
    "D. C. Little (1961), “A proof for the queuing formula: L = λW”; R. W. Wolff (1982), “Poisson "
    "arrivals see time averages”; for the postulates, Šeda, Šedová and Hladký, “Theoretical "
    "Approaches to Queuing Systems and Their Simulation in Multichannel Environment”. "
    "Exact waits take times to be constant (D), exponential (M), "
    "Erlang or mixed Erlang (E) below a variability of 1, and hyperexponential (H2) above it. The "
    "exact curve is solved at twelve utilisations and at yours, and drawn smoothly between them."
)

TERMS = {
    "wait": "Kingman’s formula, VUT equation, hockey stick, heavy traffic limit, Köllerström",
    "chance": "randomness, variability, deterministic arrivals",
    "poisson": "Poisson process, exponential gaps, memoryless, binomial limit",
    "little": "Little’s theorem, L = λW",
    "busy": "idle periods",
    "bus": "inspection paradox, residual life, waiting time paradox, length bias",
    "arrivals": "PASTA, Poisson arrivals see time averages, Wolff, arrival theorem",
}
