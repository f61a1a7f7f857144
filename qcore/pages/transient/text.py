"""What the transient page explains in words and formulas."""

from qcore.pages.shared import poisson_figures

SUMMARY = "A queue with random arrivals and service, followed in time from a known start."

IDEA = {
    "What is modelled.": (
        "Customers arrive at rate λ, and each of s servers finishes them at rate μ, in exponential "
        "times (M/M/s). We follow pₙ(t), the chance that n customers are in the system at time t. "
        "In the *steady state* these chances no longer change, though the queue itself still "
        "rises and falls. The way there is called *transient*."
    ),
    "Where it matters.": (
        "Most queueing formulas describe the steady state. But a clinic opens empty each morning, "
        "and a help desk restarts with a backlog after a fault. One server at 95% utilisation "
        "has 19 customers on average in the long run, yet only 8.4 after its first 100 service "
        "times if it opens empty."
    ),
    "Why it holds.": (
        "In a short Δt, one customer comes, one leaves, or nothing happens. So the system "
        "reaches n customers by an arrival at n − 1 or a departure at n + 1, and either event at "
        "n takes it away. Divide the change in the chance of n by Δt and "
        "let Δt shrink: this gives a differential equation for each pₙ(t), which we solve. When "
        "every gain equals its loss, nothing changes any more: these are the *balance equations* "
        "of the steady state. The steps are under “Formulas”."
    ),
    "When not to trust it.": (
        "Arrivals must be Poisson, which groups and appointments are not, and service times "
        "exponential. With a load per server ρ = λ/(sμ) of 1 or more "
        "there is no steady state, unless places are limited or customers give up."
    ),
}

READINGS = {
    "distribution": (
        "Imagine many days that all start alike. Each bar is the share of them with n customers, "
        "waiting or in service, at time t. The second panel follows the mean L(t). Move the time, "
        "and watch both approach the dashed steady state, if there is one."
    ),
    "mean": (
        "The solid line is the number in the system, averaged over many days that start alike. "
        "At any one time, at least 80% of those days lie in the band. The mean settles while "
        "single days keep varying."
    ),
    "settling": (
        "Each dot is the time that one server, starting empty, needs for the mean number L(t) to "
        "come near its steady value. The relaxation time, 1/(1 − √ρ)² service times, is the usual "
        "rule of thumb for how slowly a queue forgets its start."
    ),
    "overload": (
        "Each solid line is the mean number in the system at one load ρ = λ/μ, and the broken "
        "line beside it is what it approaches. Only below ρ = 1 does it level off. On log axes, "
        "growth like √t is half as steep as growth like t."
    ),
    "build_up": "The upper curves count all who have come and all who have left. The height "
    "between them is the backlog, and the width is a customer’s wait. The fluid model ignores "
    "chance. Make the system larger, and the exact mean closes in on it.",
    "lag": "The offered load is the mean number in service if everybody had a server. Those in "
    "service now came earlier, so it lags the arrivals. Each plan treats one dotted curve as a "
    "steady load. The lower panel shows what each really gives.",
    **poisson_figures.READINGS,
}

FORMULAS = {
    "In a queue, n is the number in the system. It rises at rate λₙ and falls at rate μₙ; in "
    "M/M/s, λₙ = λ and μₙ = min(n, s)μ. There are three ways to be at n after a short Δt:": (
        r"\begin{aligned} p_n(t + \Delta t) \approx{} & p_{n-1}(t)\,\lambda_{n-1}\Delta t "
        r"+ p_{n+1}(t)\,\mu_{n+1}\Delta t \\ & + p_n(t)\,(1 - \lambda_n\Delta t - \mu_n\Delta t) "
        r"\end{aligned}"
    ),
    "Subtract pₙ(t), divide by Δt and let Δt shrink to 0. That gives the forward equations, which "
    "this page solves:": (
        r"p_n'(t) = \lambda_{n-1}p_{n-1}(t) + \mu_{n+1}p_{n+1}(t) - (\lambda_n + \mu_n)\,p_n(t)"
    ),
    "In the steady state the derivatives are 0, so the flow out of each state equals the flow in. "
    "Adding these balance equations from state 0 up to n leaves one flow up and one down:": (
        r"\begin{gathered} (\lambda_n + \mu_n)\,p_n = \lambda_{n-1}p_{n-1} + \mu_{n+1}p_{n+1} \\ "
        r"\lambda_n p_n = \mu_{n+1} p_{n+1} \end{gathered}"
    ),
    "In M/M/1 with ρ = λ/μ < 1, the distance from the steady state dies away roughly like "
    "exp(−t/τ), where τ is the relaxation time. The second form is for ρ near 1:": (
        r"\tau = \frac{1}{\mu\,(1 - \sqrt{\rho})^2} \approx \frac{4}{\mu\,(1-\rho)^2}"
    ),
    "The fluid model. While there is a backlog B, it changes at the arrival rate less the "
    "capacity c:": r"B'(t) = \lambda(t) - c(t)",
    "The offered load counts the arrivals who are still in service, where S is a service time "
    "(Eick, Massey and Whitt, 1993):": r"m(t) = \int_0^\infty \lambda(t-u)\,P(S > u)\,du",
    "In M/M/1 with ρ ≥ 1, the mean number in the system L(t) grows for ever. For large t:": (
        r"L(t) \sim \begin{cases} \sqrt{4\mu t/\pi} & \rho = 1 \\"
        r"(\lambda - \mu)\,t & \rho > 1 \end{cases}"
    ),
}

CORRECTIONS = (
    "Šeda et al. write “M/M/1/1” and “M/M/n/n” for queues with unlimited waiting room. Here they "
    "are called M/M/1 and M/M/s.",
)

SOURCE = (
    "Source: Šeda, Šedová and Hladký, “Theoretical Approaches to Queuing Systems and Their "
    "Simulation in Multichannel Environment”, sections 1 to 3. They write k for our count n, and n "
    "for our s servers. The relaxation time is that of Morse (1955)."
)

TERMS = {
    "distribution": "transient, time-dependent, Kolmogorov forward equations, Chapman",
    "mean": "warm-up",
    "settling": "relaxation time",
    "overload": "unstable",
    "build_up": "fluid model, inventory build-up, cumulative arrivals, backlog, rush",
    "lag": "offered load, time-varying demand, Jennings, Massey, pointwise stationary",
}
