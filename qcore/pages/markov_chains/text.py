"""What the page on Markov chains explains in words and formulas."""

SUMMARY = (
    "List the states of a system and the rates between them. Edit the tables, or pick a preset."
)

IDEA = {
    "What is modelled.": "A system is always in one of a few states. Each way out of a state has a "
    "rate: a rate of 4 means that the move takes an exponential time with mean 1/4, unless another "
    "move comes first. What happens next depends only on the present state. That is a "
    "continuous-time Markov chain.",
    "Where it matters.": "Many small systems fit no named formula: two servers of different "
    "speeds, a shop that reorders, a machine with a spare. The opening example has arrivals at the "
    "rate 4, a fast server (rate 3) that is chosen first, a slow one (rate 2), and room for three.",
    "Why it holds.": "In the long run the chain leaves each state as often as it enters it. That "
    "gives one balance equation for each state, and together they fix the shares of time. Means "
    "such as the number of customers follow, and Little’s law turns numbers into times.",
    "When not to trust it.": "Every time must be exponential, and the state must hold all that "
    "matters for the future. A service of steadier length can be split into stages, each with a "
    "state of its own. The throughput counts every fall in the number of customers, so those who "
    "give up count as well.",
}

READINGS = {
    "diagram": "Each circle is a state, and each arrow a move with its rate. Times are in the unit "
    "in which you gave the rates, and all the numbers are exact.",
    "balance": "The left side is the rate at which the chain leaves a state: its probability times "
    "all its rates out. The right side adds up the ways in.",
    "time": "The chain starts in one state for certain. Each curve is the chance of finding it in "
    "a state at the time t, so at any time they add up to 1.",
    "reach": "Each bar is the mean time until the chain first enters the chosen state, from "
    "another state. A bar can be long although the state is only one move away.",
    "rules": "The solid curve is the rule’s chain, and the dashed one the ordinary queue that can "
    "do as much work. Share gives the rule as a few lines of Python to change.",
}

FORMULAS = {
    "The balance equations. qᵢⱼ is the rate from state i to state j, and pᵢ the long-run share of "
    "time in state i:": r"p_j \sum_{k} q_{jk} = \sum_{i} p_i\,q_{ij}, \qquad \sum_j p_j = 1",
    "Kolmogorov’s forward equations give the probabilities over time:": (
        r"p_j'(t) = \sum_{i} p_i(t)\,q_{ij} - p_j(t) \sum_{k} q_{jk}"
    ),
    "The mean time mᵢ from state i to a target, where m is 0, is one stay and what follows it:": (
        r"m_i = \frac{1 + \sum_j q_{ij}\,m_j}{\sum_j q_{ij}}"
    ),
    "With nᵢ customers in state i, bᵢ of them in service, the throughput X is the rate at which "
    "their number falls:": (
        r"\begin{gathered} L = \sum_i n_i\,p_i, \quad L_q = \sum_i (n_i - b_i)\,p_i, \quad "
        r"X = \sum_{i,j} p_i\,q_{ij} \max(n_i - n_j, 0) \\ "
        r"W = L/X, \quad W_q = L_q/X \end{gathered}"
    ),
}

SOURCE = (
    "The balance equations are solved by the elimination of Grassmann, Taksar and Heyman (1985), "
    "and the forward equations by the uniformisation of Jensen (1953). The examples are made up."
)

TERMS = {
    "diagram": "CTMC, continuous-time Markov chain, stationary distribution, generator",
    "balance": "global balance",
    "time": "transient probabilities, uniformisation",
    "reach": "first passage time, hitting time, time to absorption",
}
