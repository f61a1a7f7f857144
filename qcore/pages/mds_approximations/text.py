"""What the M/D/s page explains in words and formulas."""

from qcore.pages.mds_approximations import study
from qcore.pages.shared.lee2024 import LEE_2024

SUMMARY = "Customers arrive at random, and every service takes exactly the same time."

IDEA = {
    "What is modelled.": "In M/D/s, customers arrive at random (M, a Poisson process), every "
    "service takes the same time (D, deterministic), and s servers share one line. The yardstick "
    "is M/M/s, whose service times are exponential with the same mean. The utilisation ρ is the "
    "share of time that a server is busy.",
    "Where it matters.": "Automatic car washes, machines with a fixed cycle and links that send "
    "packets of one size all have nearly constant service times. The exact M/D/s wait has no "
    "simple formula for several servers, so planners often take the M/M/s wait and halve it. "
    "Cosmetatos (1975) corrects that half. Kimura (1991) corrects it again, in the formula that "
    "Lee (2024) calls modified Cosmetatos.",
    "Why half, and why not always.": "An arrival who finds one server busy waits out the rest of a "
    "service. That is half a service on average if times are constant, but a whole one if they are "
    "exponential, which has no memory. The line ahead shrinks in the same proportion. So with one "
    "server the wait is exactly halved, and nearly so for any s in heavy traffic, with utilisation "
    "near 100%. With many servers and lighter traffic, a wait usually ends when the first server "
    "comes free. That takes about 1/s of a service for both kinds, so constant service saves "
    "little.",
    "When not to trust it.": "Halving gives too short a wait as soon as there are two servers. "
    "Cosmetatos’ formula is close in heavy traffic, but far too high in light traffic, above all "
    "with many servers. Modified Cosmetatos mends most of that; the error map shows what is left. "
    "All three assume Poisson arrivals, not appointments or batches.",
}

READINGS = {
    "servers": "The solid curve is exact and the broken ones are approximate formulas. Where the "
    "figure shows “Wait ÷ M/M/s wait”, 0.5 means that constant service halves the wait, and 1 that "
    "it saves nothing. A negative error means that a formula is too low.",
    "load": "The number of servers is fixed, and moving right raises their utilisation ρ. The "
    "solid curve is exact and the broken ones are formulas; M/M/s is the same queue with "
    "exponential service. An error below zero means that a formula is too low.",
    "map": "Each panel is one formula, and each cell one queue, with s servers at utilisation ρ. "
    "The stronger the colour, the larger the error in the mean wait; the colour bar gives its "
    "sign. The diamond marks the queue that the sliders choose.",
    "series": "Crommelin (1934) wrote the exact wait as an endless sum, given with the formulas "
    "below. Each broken curve adds its terms one by one, at one utilisation ρ. Few, busy servers "
    "need many terms, which is why short formulas were sought.",
}

FORMULAS = {
    "Each approximation scales the mean wait in M/M/s. There are s servers at utilisation ρ, "
    "a service takes 1/μ, and α is the chance of waiting in M/M/s (Erlang’s C formula). The "
    "other letters in the approximations only stand for the expressions given with them.": (
        r"W_q^{M/M/s} = \frac{\alpha}{s\mu(1-\rho)}"
    ),
    **{f"**{m.label}.** {m.source}:": m.formula for m in study.METHODS.values()},
    "**Exact, as Crommelin’s (1934) series.** The offered load is a = sρ. Term j looks at j "
    "service times, in which n customers arrive and at most js can be served:": (
        r"W_q = \frac{1}{\mu}\sum_{j=1}^{\infty} e^{-ja} \sum_{n=js+1}^{\infty}"
        r"\left[\frac{(ja)^{n-1}}{(n-1)!} - \frac{(ja)^n}{\rho\,n!}\right]"
    ),
    "**Exact, as Pollaczek’s integral.** It has the same value and is quick at any load, so "
    "the exact curves use it. The complex number u traces a path as θ runs from 0 to π:": (
        r"W_q = \frac{1}{\pi\mu}\int_0^\pi \left|\frac{u-1}{u-\rho}\right|^2"
        r"\frac{\varphi}{1-\varphi}\,d\theta, \qquad u = \theta\cot\theta + i\theta, \quad "
        r"\varphi = \left(\frac{\rho\,e^{u-\rho}}{u}\right)^s"
    ),
    "With arrivals at rate λ, Little’s law gives the mean numbers waiting and in system:": (
        r"L_q = \lambda W_q, \qquad L = L_q + s\rho"
    ),
}

CORRECTIONS = (
    "Lee (2024) never computes the true M/D/s wait. Against it, Cosmetatos is 23% high at s = 20, "
    "ρ = 0.3, where modified Cosmetatos is 1.6% low. But at s = 500, ρ = 0.9 both are 5.8% "
    "*low*.",
    "That paper picks the chance of waiting α freely, though it follows from s and ρ. In “More "
    "servers”, a switch under “More” does the same. Its text gives no values for Figs. 4-1 to 4-4, "
    "so the presets use α = 0.1 and our own choice of s and ρ.",
    "Its formula (1), Crommelin’s series, starts the inner sum at j and divides by (ρn)!. The sum "
    "must start at js + 1, and the divisor is ρ·n!.",
    "The first formula of its section 4.3 omits Kimura’s correction h. We follow (3.11) to (3.18) "
    "of Kimura (1992). With one server h is undefined, and the ratio is exactly ½.",
)

SOURCE = f"{LEE_2024} Section 4, with the formulas as in section 3 of Kimura (1992)."

TERMS = {
    "load": "Cosmetatos, modified Cosmetatos, deterministic service, constant service times",
    "series": "Crommelin",
}
