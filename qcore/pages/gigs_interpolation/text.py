"""The fixed text of the GI/G/s page: the idea, how to read each tab, and the formulas."""

from qcore.approx.registry import METHODS

SUMMARY = (
    "Several servers, irregular arrivals and service: quick formulas for the wait, against exact."
)

IDEA = {
    "What is modelled.": (
        "One line feeds s equal servers, first come, first served. The times between arrivals are "
        "independent and may follow any distribution (GI), and so may the service times (G): the "
        "GI/G/s queue. The utilisation ρ is the share of time that a server is busy. The "
        "variabilities cₐ² and cₛ² are the variance ÷ mean² of the two kinds of time: 0 if they "
        "are constant (D), 1 if exponential (M), and more if very uneven."
    ),
    "Where it matters.": (
        "A workshop has ten machines. Orders come in bursts, and some jobs take far longer than "
        "others. No simple formula gives the wait exactly, yet a planner who compares a hundred "
        "layouts needs a quick estimate for each."
    ),
    "Why it works.": (
        "Two neighbours of this queue are easier to solve: the same arrivals with constant service "
        "(GI/D/s) and with exponential service (GI/M/s). Kimura (1992) joins their waits with a "
        "straight line in cₛ², which he calls New-I, or joins their reciprocals, New-II. Both are "
        "exact at cₛ² = 0 and 1, and their relative error vanishes as ρ nears 1. The textbook "
        "Allen–Cunneen formula only multiplies the M/M/s wait by (cₐ² + cₛ²)/2."
    ),
    "When not to trust it.": (
        "Past cₛ² = 1 the formulas reach beyond the two known queues, and some can even turn "
        "negative. When few customers wait, a formula may be wrong by a large factor, though the "
        "wait is then small. A mean and a variance also do not fix a distribution: “exact” here "
        "is for Erlang or mixed Erlang times below a variability of 1, and for hyperexponential "
        "ones (two exponentials with equal shares of the mean) above it. Both kinds are called "
        "phase-type."
    ),
}

READINGS = {
    "methods": (
        "The solid line is the exact mean number waiting, and each broken line is a formula; "
        "New-I and New-II are from Kimura (1992), and the rest bear their authors’ names. The "
        "second panel shows their errors, in the same colours: above zero, a formula predicts too "
        "long a queue. GI/G/s means that arrivals and service may follow any distribution."
    ),
    "ranking": (
        "Each bar is one formula’s error in the mean number waiting: too high to the right, too "
        "low to the left. The table ranks the formulas, closest first, and says what each needs; "
        "Erlang C is the chance of waiting in M/M/s."
    ),
    "blocks": (
        "The square and the diamond are the two easier queues, with constant service (cₛ² = 0) and "
        "exponential service (cₛ² = 1). New-I is the straight line through them and New-II a "
        "curve. Past the diamond, one of the two weights is negative."
    ),
    "map": (
        "Each cell is one queue, with more variable service to the right and burstier arrivals "
        "higher up. The first map names the formula that comes closest to exact, with its error. "
        "The second names the one that Kimura (1992) advises in his Table 5. If you type a "
        "formula, a map of its own errors comes before them."
    ),
    "shapes": (
        "The bars are queues whose times between arrivals have the same mean and variance but "
        "different distributions. A formula that knows only those two numbers, such as Page’s, "
        "cannot tell them apart. In the second panel it is right where a curve is at 1."
    ),
    "accuracy": (
        "Each marker is one queue in the range for which Kimura recommends his formula (1.1): "
        "New-II for cₐ² from 1 up to 2, and New-I otherwise. The shaded band is the accuracy "
        "that he claims for it, as a rough guide and not a bound. His (2.8) and (2.9) are New-I "
        "and New-II before he simplifies them."
    ),
    "tables": (
        "Each cell gives our value and, in brackets, the one that Kimura printed. Ph means "
        "phase-type times, which are built from exponential stages; H₂ is hyperexponential, M "
        "exponential and D constant."
    ),
}

_RATIOS = r"r_M = \frac{W_q^{GI/M/s}}{W_q^{GI/M/1}},\quad r_D = \frac{W_q^{GI/D/s}}{W_q^{GI/D/1}}"

FORMULAS = {
    (
        "**Little’s law** turns a mean wait $W_q$ into the mean number waiting $L_q$. Here λ is "
        "the arrival rate and μ the service rate of one of the s servers. Below, a superscript "
        "names a simpler queue with the same ρ and μ, and $c_a^2$ and $c_s^2$ are the "
        "variabilities of arrivals and service. Kimura writes EW for $W_q$:"
    ): r"L_q = \lambda W_q,\quad \rho = \frac{\lambda}{s\mu}",
    (
        "**Where New-I comes from:** Kimura (1992), (2.8). Going from one server to s multiplies "
        "the wait by $r_M$ if service is exponential, and by $r_D$ if it is constant. He takes a "
        "weighted mean of the two:"
    ): (
        r"\begin{gathered} W_q \approx W_q^{GI/G/1}\,"
        r"\frac{(c_a^2+1)c_s^2\,r_M + c_a^2(1-c_s^2)\,r_D}{c_a^2+c_s^2} \\[4pt] "
        rf"{_RATIOS} \end{{gathered}}"
    ),
    (
        "**Where New-II comes from:** his (2.9) averages their reciprocals. Putting Allen–Cunneen "
        "in place of every one-server wait turns (2.8) into New-I, and (2.9) into New-II:"
    ): r"W_q \approx W_q^{GI/G/1}\left(\frac{c_s^2}{r_M} + \frac{1-c_s^2}{r_D}\right)^{-1}",
} | {f"**{m.label}**, for {m.scope.text}. {m.source}:": m.formula for m in METHODS.values()}

CORRECTIONS = (
    "New-II and Kimura86 divide by a sum that can pass through zero, and then turn negative. New-I "
    "too can be negative, with bursty arrivals at low utilisation. Such values are left as gaps, "
    "with a note.",
    "Kimura’s formula (1.1) and his Table 5 give different advice: (1.1) never uses Page’s formula "
    "or Kimura91. The ranking shows the first and the map the second.",
    "His tables give the mean number waiting, not the wait; 505 of their 526 cells reproduce to "
    "the last digit. Seven “Exact” cells of Table 6 at cₐ² = 0.8 come from a distribution that he "
    "does not name. Eight cells of Table 3 at cₐ² = 1 match only with Cosmetatos’ value in place "
    "of the exact M/D/10 wait. Six more differ slightly, for no known reason.",
)

SOURCE = (
    "Source: T. Kimura (1992), “Interpolation approximations for the mean waiting time in a "
    "multi-server queue”."
)

TERMS = {
    "methods": "your own formula, custom approximation, Kimura, general queues, G/G/s",
    "ranking": "Sakasegawa, Allen–Cunneen, Page, Krämer–Langenbach-Belz, two-moment approximation",
    "blocks": "New-I, New-II, harmonic, linear interpolation",
    "shapes": "third moment, higher moments",
}
