"""What the staffing page says about itself: the idea, how to read each tab, and the formulas."""

SUMMARY = (
    "Calls arrive at random and wait for a free server. Find the smallest team that meets a target."
)

IDEA = {
    "What is modelled.": (
        "Customers arrive at the rate λ and share one line in front of s servers, each working at "
        "the rate μ. The offered load a = λ/μ, in erlangs, is how many servers the work would keep "
        "busy. The unit and three models are named after A. K. Erlang, who studied telephone "
        "exchanges. All three have purely random arrivals. In Erlang C everybody waits their turn, "
        "in Erlang A some give up, and in Erlang B there is no room to wait."
    ),
    "Where it matters.": (
        "A call centre gets 100 calls of 3 minutes in half an hour, a load of 10 erlangs. It "
        "promises to answer 80% within 20 seconds: that share is its service level. This takes 14 "
        "servers, each busy 71% of the time, a utilisation that call centres call occupancy. If "
        "breaks and absence take 30% of paid time (the shrinkage), only 70% of those "
        "scheduled are at work, so it must schedule 14 ÷ 0.7 = 20."
    ),
    "Why it holds.": (
        "Ten servers would keep up only if the work came evenly. It comes in bunches, so spare "
        "servers are needed to clear them. The number of calls in progress swings by about √a, "
        "which gives the rule of thumb called square-root staffing: s = a + β√a, where a stricter "
        "target needs a larger slack factor β. The page finds its answer from the full model and "
        "draws that rule beside it."
    ),
    "When not to trust it.": (
        "The model takes the arrival rate to be known and steady, and any server to be able to "
        "take any call. Real forecasts miss, and callers who give up often ring again. When "
        "services are long, work also spills from one interval of the day into the next: check "
        "the day plan by simulation."
    ),
}

READINGS = {
    "fewest": (
        "The curve shows what each number of servers achieves, and the diamond marks the fewest "
        "that meet every target. Where a square-root rule is drawn, the lower panel is its error, "
        "and “pts” are percentage points. The load a is in erlangs: one erlang is the work that "
        "keeps one server busy all the time. The rule adds β√a spare servers to it."
    ),
    "reverse": (
        "The number of servers is fixed, and the arrival rate λ grows to the right. The diamond "
        "marks the most arrivals that still meet every target. The tiles describe your present "
        "arrivals, except the last."
    ),
    "cheapest": (
        "Each extra server adds to the wages and cuts the cost of waiting. The total is their sum, "
        "and the diamond marks its lowest point. A square marks the cheapest number that also "
        "meets your targets, if that is different."
    ),
    "day": (
        "The offered load is how many servers the work would keep busy, and a plan adds what the "
        "target needs. The textbook staffs each interval as if it lasted for ever. The plan that "
        "holds starts the day empty, and counts those still waiting or in service from before. "
        "Simulation checks what the chosen plan really gives."
    ),
}

FORMULAS = {
    "Erlang C, for s servers, arrival rate λ and service rate μ. With α the chance of waiting, the "
    "share answered within the time t and the mean wait are:": (
        r"\text{service level} = 1 - \alpha\, e^{-(s\mu - \lambda)t},\qquad"
        r" W_q = \frac{\alpha}{s\mu - \lambda}"
    ),
    "The service level in Erlang A, with mean patience 1/θ and r = sμ/θ. Here pₙ is the share of "
    "time with n in the system, j the number waiting ahead of an arrival, and I the regularised "
    "incomplete beta function:": (
        r"\sum_{n<s} p_n + \sum_{j\ge 0} p_{s+j}\,\frac{r}{r+j+1}\,"
        r"I_{1-e^{-\theta t}}(j+1,\; r+1)"
    ),
    "Square-root staffing for Erlang C, with offered load a = λ/μ and slack factor β. Φ and φ are "
    "the standard normal distribution function and density:": (
        r"s = a + \beta\sqrt a,\qquad "
        r"\alpha \approx \frac{1}{1 + \beta\,\Phi(\beta)/\varphi(\beta)}"
    ),
    "Shrinkage is the share of scheduled servers who are not at work. The brackets round up:": (
        r"\text{to schedule} = \left\lceil \frac{s}{1 - \text{shrinkage}} \right\rceil"
    ),
    "The cost per hour adds up the servers, the mean number waiting and the customers lost in an "
    "hour, each at its own price c:": (
        r"c_\text{server}\, s + c_\text{wait}\, L_q + c_\text{lost}\,\lambda\,P(\text{lost})"
    ),
}

SOURCE = (
    "Sources: Erlang (1917); Palm (1957) for abandonment; Halfin and Whitt (1981), Jagerman "
    "(1974) and Garnett, Mandelbaum and Reiman (2002) for square-root staffing; Green, Kolesar "
    "and Whitt (2007) for staffing through a day."
)

TERMS = {
    "fewest": "call centre, agents, service level, 80/20, SLA, capacity planning",
    "reverse": "maximum load, how much traffic",
    "cheapest": "cost, optimal number of servers",
    "day": "forecast, shifts, schedule, workforce management, SIPP, intervals",
}
