"""The fixed text of the simulation page: the idea, how to read each tab, and the formulas."""

SUMMARY = (
    "A computer plays out a queue customer by customer, and we check its averages against theory."
)

IDEA = {
    "What is modelled.": (
        "Customers arrive at random, λ an hour on average, and wait in one line for s servers. A "
        "busy server finishes μ an hour. The computer draws each gap between arrivals and each "
        "service time at random, and moves its clock from one event to the next. The seed fixes "
        "those draws, so another seed is another day in the same shop. In “M/M/3”, each M says "
        "that a time is exponential (the gaps, then the services) and 3 counts the servers."
    ),
    "Where it matters.": (
        "A canteen has a lunchtime rush, and some people give up when the line is long. The "
        "standard formulas assume that demand never changes, so the manager simulates the day "
        "before opening another till. Trying the simulator first on a queue whose answer is known "
        "shows how long a run must be."
    ),
    "Why it works.": (
        "If the servers can keep up, the queue forgets how it started. The average over one long "
        "run then approaches the long-run, or steady-state, value that the formulas give. The "
        "error falls with the square root of the run’s length: half the error takes four times "
        "the customers."
    ),
    "When not to trust it.": (
        "Whoever follows a long wait probably waits long too, so a run holds much less information "
        "than its number of customers suggests, above all when the servers are nearly always busy. "
        "A short run that starts empty tends to give too short a wait. Even a sound 95% interval "
        "misses the true value in about one run in twenty."
    ),
}

READINGS = {
    "watch": (
        "Drag the time, or press ▶ beside it. "
        "Customers enter from the left, line up, and go to a free "
        "server (a square). The graph counts those waiting or in service: whenever it is above "
        "the dashed line, all s servers are busy and somebody waits."
    ),
    "gantt": (
        "Time runs from left to right. In the upper panel each row is a customer, who waits "
        "(orange) and is then served (blue). In the lower one each row is a server, and a gap is "
        "idle time."
    ),
    "exact": (
        "Markers are simulated, with 95% intervals, and lines are exact. The first panel gives "
        "pₙ, the share of time with n customers in the system. The second gives the share who "
        "wait no longer than t, so it starts at the share who do not wait at all."
    ),
    "convergence": (
        "Each marker estimates the mean wait from a run of that many customers. The band is the "
        "95% interval, a range that holds the true value in about 19 runs out of 20. Hollow "
        "markers come from runs too short for a trustworthy interval."
    ),
    "short": (
        "Each dot is the mean wait in one run, and each row holds runs of one length. The bracket "
        "under a row covers the middle 95% of them, and the upright line is the long-run value. "
        "Diamonds, if shown, are the single runs that Šeda et al. printed for this queue."
    ),
    "orders": (
        "The same customers are served in four different orders. Each curve gives the share who "
        "wait longer than t, so a curve that stays high on the right means that a few customers "
        "wait a very long time."
    ),
    "rush": (
        "The upper panel shows the arrival rate λ through the day. Below, each marker is the "
        "simulated mean wait of those who arrive in that quarter of an hour. The lines are "
        "steady-state formulas, which assume that a rate lasts for ever and so ignore the backlog."
    ),
}

FORMULAS = {
    (
        "With one server, first come, first served, each wait w follows from the one before "
        "(Lindley’s recursion). Add the service time of customer i, and take away the gap until "
        "the next arrival:"
    ): r"w_{i+1} = \max(0,\; w_i + \text{service}_i - \text{gap}_{i+1})",
    (
        "The probability pₙ of n customers in the system is estimated by the time Tₙ spent with "
        "exactly n there, as a share of the whole time T:"
    ): r"\hat p_n = \frac{T_n}{T}",
    (
        "Neighbouring waits are alike, so the run is cut into b long batches whose means are "
        r"nearly independent. With $\bar W_q$ their average, S their standard deviation and t a "
        "quantile of Student’s distribution, the basic 95% interval is as below. Ours also allows "
        "for skew, so it need not be symmetric:"
    ): r"\bar W_q \pm t_{b-1,\,0.975}\,\frac{S}{\sqrt b}",
}

CORRECTIONS = (
    "Šeda et al. show one run of each length and conclude that 500 customers come within about 5%. "
    "Repeating the runs shows how much of that was luck.",
    "Their Table 1 has rates per hour and times in minutes. Its last row is misprinted as a number "
    "less a time: it should be the mean number in service. They write n for the number of servers.",
)

SOURCE = (
    "Source: Šeda, Šedová and Hladký, “Theoretical approaches to queuing systems and their "
    "simulation in multichannel environment”, section 4."
)

TERMS = {
    "watch": "animation, discrete-event simulation",
    "gantt": "hand simulation, timeline",
    "exact": "validation",
    "convergence": "confidence interval, batch means, run length",
    "short": "initial bias, replications, Šeda",
    "orders": "queue discipline, FIFO, LIFO, SIRO, random order",
    "rush": "time-varying arrivals, peak",
}
