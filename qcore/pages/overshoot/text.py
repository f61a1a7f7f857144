"""What the overshoot page explains in words and formulas."""

SUMMARY = (
    "The workload is a server’s unfinished work. Each arrival lifts it, until one takes it over a "
    "limit."
)

IDEA = {
    "What is modelled.": (
        "Jobs reach one server at random, as a Poisson process. The *workload* is the time needed "
        "to finish every job present, so in first-come order it is also what a newcomer would "
        "wait. It jumps at each arrival and drains steadily in between. The first time that it "
        "passes a threshold K, it lands some way above: that excess is the *overshoot*."
    ),
    "Where it matters.": (
        "A mail server knows each message’s size on arrival, so it knows its workload. Suppose "
        "that it speeds up once the backlog passes K, as a dam releases water faster above a set "
        "level. The fast spell starts from K plus the overshoot, so its length and cost, and the "
        "best K, depend on the overshoot. Lee and Bae (2015) give a second use: finding how "
        "many customers are lost when they give up after waiting K."
    ),
    "Why it holds.": (
        "At K = 0 the overshoot is the whole first job. A higher threshold falls somewhere inside "
        "a job, and only the rest of that job counts. Here a job is k exponential stages in a row "
        "(Erlang service, written M/Eₖ/1). A stage has no memory, so what is left of it is as "
        "good as new: it counts as a fresh one, and so the overshoot behaves as a whole number of "
        "stages. We compute the chance of each "
        "number exactly, and set three published approximations beside it."
    ),
    "When not to trust it.": (
        "It assumes one server, Poisson arrivals and an empty start, and describes only the first "
        "crossing, not how soon that comes. If a few jobs are huge, the overshoot can be far "
        "larger than an average job: see “Other service”. Lee and Bae’s approximation is usually "
        "the closest of the three, but with two stages it breaks down as K grows."
    ),
}

READINGS = {
    "path": (
        "The workload is the server’s unfinished work. Each upright jump is a job arriving, and "
        "each slope is the server working. The thick bar above the threshold is the overshoot; the "
        "second panel splits that one jump into the job’s k stages, the exponential pieces that "
        "add up to its size. Earlier busy spells, which "
        "never reached K, are left out."
    ),
    "law": (
        "The cumulative curve is the chance that the overshoot is at most y; the density is its "
        "slope. The solid line is exact, and the broken ones are published approximations. The "
        "lower panel shows their errors: the nearer to zero, the better."
    ),
    "moments": (
        "The first panel is the mean overshoot at each threshold, which settles at a limit c. The "
        "second is its spread: the standard deviation divided by the mean. A good approximation "
        "follows the solid line in both."
    ),
    "stages": (
        "Each bar is the chance that the workload passes K during that stage of a job. The later "
        "the stage, the less of the job is left to overshoot. The solid line is where the bars "
        "settle as K grows; Lee and Bae assume a straight line in its place."
    ),
    "fit": (
        "Two of the approximations blend a whole job, with weight w, and a distribution for large "
        "K, with weight 1 − w. Lee and Bae take w = exp(−aK − bK²), for constants a and b. Move "
        "a and b to press your error curve down. On the map, lighter is better."
    ),
    "accuracy": (
        "An error here is the widest gap between an approximate and the exact P(overshoot ≤ y), "
        "over all y: 0.01 is one percentage point. Markers, and the “printed” columns of the "
        "tables, are the figures that Lee and Bae (2015) published."
    ),
    "service": (
        "Each curve is the chance of being at most y. Where the solid curve lies below that of a "
        "whole job, the overshoot tends to be larger than a job, because large jobs do most of "
        "the crossing. The lower panel is the error of Lee and Ahn, who ignore both K and ρ."
    ),
}

FORMULAS = {
    "Time is in mean service times. G(y) is the chance that a job takes at most y. Lee and Ahn "
    "(1998) take the overshoot Y to be what is left of a job in progress at a random moment:": (
        r"P(Y \le y) \approx G_e(y) = \int_0^y \bigl(1 - G(u)\bigr)\,du"
    ),
    "The exact distribution (Kim, Bae and Lee, 2006). H(u) is the steady-state chance that the "
    "workload is at most u, divided by 1 − ρ. The power ∗j means a sum of j such remainders:": (
        r"\begin{gathered} P(Y > y) = \rho \int_{0-}^{K} \bigl(1 - G(K+y-u)"
        r"\bigr) \Bigl(\frac{H(K)}{H'(K)}\,dH(u) - H(u)\,du\Bigr) \\ "
        r"H = \sum_{j \ge 0} \rho^j G_e^{*j} \end{gathered}"
    ),
    "The exact mean overshoot m(K), from the same paper:": (
        r"m(K) = \frac{H(K)}{H'(K)}\bigl(1 - (1-\rho)H(K)\bigr) "
        r"- \int_0^K \bigl(1 - (1-\rho)H(u)\bigr)\,du"
    ),
    "For large K the mean settles at c (Lee and Bae’s Theorem 3.1). Here cₛ² is the variability "
    "of service, 1/k for k stages, and δ > 0 is the rate at which large workloads become rare:": (
        r"c = \frac1\delta - \frac{\rho\,(1 + c_s^2)}{2(1-\rho)}, \qquad "
        r"\rho \int_0^\infty e^{\delta y}\,dG_e(y) = 1"
    ),
    "At K = 0, the slope and the curvature of the mean depend only on how common very short jobs "
    "are, through the service density g = G′, and not on ρ (Theorems 3.2 and 3.3). With two "
    "stages or more g(0) = 0, so the slope is −1: the first job nearly always crosses, and "
    "whatever is added to K comes off the overshoot. The curvature is 4 for two stages, and 0 "
    "for more:": r"m'(0) = g(0) - 1, \qquad m''(0) = 2g(0)^2 + g'(0) - g(0)",
    "Lee and Bae (2015) let the mean slide from 1 to c with a weight w. Their constants a (not "
    "the offered load) and b give it that slope and that curvature:": (
        r"\begin{gathered} m(K) \approx w + (1-w)\,c, \qquad w = e^{-aK - bK^2} \\ "
        r"a = -\frac{m'(0)}{1-c}, \qquad b = \frac{a^2}{2} - \frac{m''(0)}{2(1-c)} \end{gathered}"
    ),
    "Their distribution has the same weight. Eᵢ(y) is the chance that i stages take at most y, "
    "and p and d make the chances of 1 to k stages add up to 1 and give the mean c:": (
        r"\begin{gathered} P(Y \le y) \approx w\,G(y) + (1-w) \sum_{i=1}^k \bigl(p + (i-1)d\bigr) "
        r"E_i(y) \\ p = \frac4k - \frac{6c}{k+1}, \qquad "
        r"d = \frac{6}{k(k-1)} \Bigl(\frac{2kc}{k+1} - 1\Bigr) \end{gathered}"
    ),
    "Bae et al. (2011) had matched only the slope, and ended in an exponential distribution:": (
        r"P(Y \le y) \approx e^{-aK} G(y) + (1 - e^{-aK})(1 - e^{-y/c})"
    ),
    "Our repair of the weight for two stages keeps the slope and the curvature, but falls to 0:": (
        r"w = \frac{1}{1 + \frac{a}{\gamma}(e^{\gamma K} - 1)}, \qquad \gamma = a + \frac{2b}{a}"
    ),
}

CORRECTIONS = (
    "In section 2 of Lee and Bae (2015), the last integral of the exact distribution needs a plus "
    "sign. As printed, P(overshoot ≤ 0) is not 0.",
    "With two stages b is negative, so the weight passes 1 at K = a/|b| and then grows without "
    "bound. The two-stage columns of their Table 4.3 match weight 0 instead. We keep the "
    "published formula, and add a repair of our own.",
    "Their straight line gives a stage a negative probability in light traffic (five stages, "
    "ρ ≤ 0.2). We keep it, with a note.",
    "Their Tables 4.1 and 4.2 reproduce exactly only if δ is first rounded to four decimals.",
    "Their Tables 3.1, 4.3 and 4.4 were simulated, and are noisy where crossings are rare: the "
    "0.9933 of Table 3.1 is really 0.9399.",
)

SOURCE = (
    "Source: S.-G. Lee and J. Bae (2015), “Approximation on the distribution of the overshoot by "
    "the property of Erlang distribution in the M/Eₙ/1 queue”, in Korean. They write n for our k "
    "stages. The earlier results are as they state them."
)

TERMS = {
    "path": "workload, virtual waiting time, first passage, level crossing, dam",
    "fit": "weight, least squares, curve fitting, Lee and Bae",
    "law": "Lee and Ahn, Kim, excess",
}
