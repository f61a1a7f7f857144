"""What the calculator says about itself: the idea, how to read each tab, and the formulas."""

SUMMARY = "Customers arrive, wait in one line if every server is busy, are served and leave."

IDEA = {
    "What is modelled.": (
        "Customers arrive at a mean rate λ and are served in turn by s servers, each of which "
        "finishes μ customers in a unit of time while busy. The model’s name, in Kendall’s "
        "notation, lists arrivals, service and servers. In M/M/4, each M means exponential times: "
        "customers come at random, and most services are short but a few are long."
    ),
    "Where it matters.": (
        "A bank gets 20 customers an hour, who need 8 minutes each. That is work for a = λ/μ = "
        "2.67 tellers (a load of 2.67 erlangs), so "
        "three might seem enough. But with three the mean wait is 19 minutes, and "
        "with four it is 2.3. The same sums size hospital wards, web servers and repair shops."
    ),
    "Why it holds.": (
        "With exponential times, the number in the system is all that matters for the future. In "
        "the long run it steps from n up to n + 1 as often as it steps back down, and that fixes "
        "the share of time pₙ spent at each n. The mean numbers follow from pₙ, and Little’s law "
        "turns them into mean times. Other models need other methods, and each answer names its "
        "own."
    ),
    "When not to trust it.": (
        "These are long-run averages at a steady arrival rate, so they do not describe a short "
        "rush or the first minutes after opening. Near 100% utilisation a small error in your "
        "inputs makes a large error in the wait: try the demand slider. “Exact” means exact for "
        "the model, and real times may not be exponential."
    ),
}

READINGS = {
    "results": (
        "A customer is in the system while waiting or being served, and in the queue only while "
        "waiting. L is a mean number of customers and W a mean time; a small q means the queue "
        "alone. pₙ is the share of time with n in the system, so p₀ is the share of time empty."
    ),
    "wait": (
        "Pick a time t along the bottom: the height is the share of customers who take no longer "
        "than that. For the wait, the height at t = 0 is the share who do not wait at all. The "
        "time in system adds the service."
    ),
    "diagram": (
        "Each circle is a number in the system, with its share of time pₙ below. Arrivals move one "
        "step right and departures one step left, at the rates on the arrows. λ is the arrival "
        "rate, μ the rate of one busy server, and θ the rate at which one waiting customer gives "
        "up."
    ),
    "steps": (
        "Each step gives a formula and then puts your numbers in. λ is the arrival rate, μ the "
        "rate of one busy server, s the number of servers, and pₙ the share of time with n "
        "customers in the system."
    ),
    "sweep": (
        "One input changes along the bottom and the rest stay as you typed them; “Now” marks your "
        "own value. If nobody is lost, the wait shoots up as utilisation nears 100%. Press Log to "
        "see the small values."
    ),
    "compare": (
        "The bars give each queue’s mean wait, and its mean time in system, which adds the "
        "service. The curves give the share who wait at most t, so higher is better."
    ),
    "chain": (
        "Each circle is a number in the system, with its share of time pₙ below. From n, a birth "
        "(an arrival) moves one step right at the rate λₙ, and a death (a departure) one step left "
        "at the rate μₙ."
    ),
}

FORMULAS = {
    "Balance: pₙ is the share of time with n in the system, and λₙ and μₙ are the rates of "
    "arrival and departure then. Steps up and down are equally frequent:": (
        r"\lambda_n p_n = \mu_{n+1} p_{n+1}, \qquad \sum_n p_n = 1"
    ),
    "Erlang’s formulas for s servers, with offered load a = λ/μ and ρ = a/s. B is the share turned "
    "away in M/M/s/s, and α the chance of waiting in M/M/s:": (
        r"B = \frac{a^s/s!}{\sum_{n=0}^{s} a^n/n!}, \qquad \alpha = \frac{B}{1-\rho(1-B)}"
    ),
    "The chance of waiting longer than t in M/M/s:": (
        r"P(\text{wait} > t) = \alpha\,e^{-(s\mu-\lambda)t}"
    ),
    "With one server, Poisson arrivals and any service time S, the variance of the wait and the "
    "mean busy period are:": (
        r"W_q^2 + \frac{\lambda E[S^3]}{3(1-\rho)}, \qquad \frac{1/\mu}{1-\rho}"
    ),
    "M/M/s/K has room for K customers, so m = K − s can wait. Its shares of time are:": (
        r"p_n = \begin{cases} \dfrac{a^n}{n!}\,p_0 & n \le s \\[8pt] "
        r"\dfrac{a^s}{s!}\,\rho^{n-s}\,p_0 & s < n \le K \end{cases}"
    ),
    "In M/M/s/K with ρ ≠ 1, the share of time empty and the mean number waiting are:": (
        r"\begin{aligned} p_0 &= \left[\sum_{n=0}^{s-1}\frac{a^n}{n!} + "
        r"\frac{a^s}{s!}\,\frac{1-\rho^{m+1}}{1-\rho}\right]^{-1} \\ "
        r"L_q &= p_s\,\rho\,\frac{1-[m(1-\rho)+1]\,\rho^m}{(1-\rho)^2} \end{aligned}"
    ),
    "At ρ = 1 both are 0/0. The states s to K are then equally likely, which gives:": (
        r"\begin{aligned} p_0 &= \left[\sum_{n=0}^{s-1}\frac{a^n}{n!} + "
        r"\frac{a^s}{s!}\,(m+1)\right]^{-1} \\ L_q &= p_s\,\frac{m(m+1)}{2} \end{aligned}"
    ),
    "Arrivals who find M/M/s/K full are turned away. The rest get in at the rate λₑ, and the mean "
    "number in the system is L:": (r"\lambda_e = \lambda(1-p_K), \qquad L = L_q + \lambda_e/\mu"),
    "Little’s law gives the mean time in the system W and the mean wait. If nobody is turned away, "
    "λₑ = λ:": r"W = L/\lambda_e, \qquad W_q = L_q/\lambda_e",
}

CORRECTIONS = (
    (
        "The lecture notes behind this page give formulas for a queue with room for K customers "
        "(M/M/s/K) that are 0/0 at ρ = 1, and swap the "
        "labels of the mean wait and the mean time in system. The formulas here add that case and "
        "put the labels right."
    ),
    (
        "Šeda et al. write M/M/n/n for a queue with n servers and unlimited room, which is M/M/s "
        "here. Our fourth field is the capacity, so M/M/s/s has no waiting places."
    ),
)

SOURCE = (
    "Standard results, as in lecture notes on the M/M/c family (c is our s) and in Šeda, Šedová "
    "and Hladký, “Theoretical approaches to queuing systems and their simulation in multichannel "
    "environment”."
)

TERMS = {
    "results": "Kendall notation, steady state, solve a queue",
    "wait": "percentile, quantile, tail, waiting time distribution, sojourn time",
    "diagram": "state transition diagram, rate diagram",
    "steps": "derivation, worked solution",
    "compare": "one fast server or many slow",
    "chain": "birth–death process",
}

# For the search: the tab on which a model opens, and its other names.
MODEL_TERMS = {
    "M/M/c": ("results", "Erlang C, delay formula"),
    "M/M/c/K": ("results", "finite buffer, finite capacity"),
    "M/M/c/c": ("results", "Erlang B, loss system, blocking, trunks"),
    "M/M/∞": ("results", "infinite servers"),
    "M/M/c+M": ("results", "Erlang A, Palm, abandonment"),
    "M/G/1": ("steps", "Pollaczek–Khinchine formula, P-K, Khintchine"),
    "M^X/M/c": ("results", "bulk arrivals, groups"),
    "M/G/1/PS": ("results", "processor sharing"),
}
