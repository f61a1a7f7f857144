"""What the heavy-traffic page explains in words and formulas."""

from qcore.pages.shared.lee2024 import LEE_2024
from qcore.pages.shared.many_servers_figures import BAND_READING

SUMMARY = (
    "One line feeds many servers. As demand grows, the spare servers grow only like its square "
    "root."
)

IDEA = {
    "What is modelled.": "Customers arrive at random (a Poisson process) and join one line for s "
    "servers with exponential service times: the M/M/s queue. On average β√s servers are kept "
    "spare, where the slack factor β is a number that you choose. So the utilisation, the share of "
    "time that a server is busy, is ρ = 1 − β/√s. It nears 100% as s grows, which is what “heavy "
    "traffic” means.",
    "Where it matters.": "A call centre pays for every idle agent, but wants most calls answered "
    "at once. With β = 1, a centre of 100 agents runs at 90% and one of 10,000 at 99%. In both, "
    "about 22% of callers wait, and in the larger one the wait is a tenth as long.",
    "Why it holds.": "If every arrival got a server at once, the number present would be Poisson, "
    "with a standard deviation of about √s. So β√s spare servers are a margin of β standard "
    "deviations, whatever the size of the system, and a surge uses them up about equally often. "
    "Halfin and Whitt (1981) proved that the chance of waiting has a limit: 50% for β = 0.5, 22% "
    "for β = 1 and 2.7% for β = 2. Such square-root staffing is called quality and efficiency "
    "driven (QED).",
    "When not to trust it.": "The margin covers chance, not a wrong forecast. At 99% utilisation, "
    "just over 1% more demand makes the line grow without end. That changes if customers "
    "give up, which one tab shows. And the limit is rough for a small system with a large β; the "
    "solid curves here are exact at every size.",
}

READINGS = {
    "utilisation": "Moving right makes the system larger, always with β√s of its s servers spare. "
    "ρ is the share of time that a server is busy, and α the share of arrivals who must wait. "
    "Raise the slack factor β: fewer wait, and ρ climbs more slowly.",
    "regimes": "One system grows under three rules: keep the utilisation ρ fixed, keep β√s of its "
    "s servers spare, or keep the same number spare. The first panel is the share α of arrivals "
    "who wait. The second is the mean wait, in mean service times.",
    "delay": "Each colour is one slack factor β, with β√s of the s servers spare. The solid curve "
    "is the exact chance of waiting α and the dotted line its limit. The lower panel compares "
    "them: −50% means that α is half its limit.",
    "staffing": "The offered load a is the number of servers that the work keeps busy on average. "
    "The rule adds β√a and rounds up, with β chosen to meet your target. A dot at −1 in the lower "
    "panel means that the rule is one server short.",
    "law": "n is the number in system and s the number of servers, so left of 0 some servers are "
    "idle and right of 0 there is a queue. Area under the curve is probability. The lower panel is "
    "the limit’s cdf, its probability of n or fewer, less the exact one.",
    "patience": "Moving right adds spare servers; left of 0 more work is offered than they can do, "
    "and only those who give up keep the line short. Each colour is one mean patience. Raise the "
    "servers, and each dotted limit meets its exact curve.",
    "band": BAND_READING,
}

FORMULAS = {
    "Of s servers, keep β√s spare, which needs s > β². The utilisation is then:": (
        r"\rho = 1 - \frac{\beta}{\sqrt{s}}"
    ),
    "As s grows, the chance of waiting tends to a limit α. Φ and φ are the cdf and the "
    "density of the standard normal distribution:": (
        r"\alpha = \left(1 + \frac{\beta\,\Phi(\beta)}{\varphi(\beta)}\right)^{-1}"
    ),
    "The mean wait shrinks like 1/√s, where 1/μ is the mean service time:": (
        r"W_q \approx \frac{\alpha}{\mu\beta\sqrt{s}}"
    ),
    "With n customers in the system, x = (n − s)/√s has the limiting density:": (
        r"f(x) = \begin{cases} (1-\alpha)\,\varphi(x+\beta)/\Phi(\beta) & x \le 0 \\"
        r"\alpha\beta\,e^{-\beta x} & x > 0 \end{cases}"
    ),
    "If customers give up at rate θ, β may be negative. With s = a + β√a, the chances of waiting "
    "and of abandoning have the limits of Garnett, Mandelbaum and Reiman (2002). h = φ/(1 − Φ) is "
    "the normal hazard rate:": (
        r"\begin{gathered} \alpha = \left(1 + \sqrt{\frac{\theta}{\mu}}\,"
        r"\frac{h(\hat\beta)}{h(-\beta)}\right)^{-1}, \qquad "
        r"\hat\beta = \beta\sqrt{\frac{\mu}{\theta}} \\ P(\text{abandon}) \approx "
        r"\frac{\alpha}{\sqrt{a}}\sqrt{\frac{\theta}{\mu}}\,\bigl(h(\hat\beta) - \hat\beta\bigr)"
        r"\end{gathered}"
    ),
    "Square-root staffing: the offered load a is the arrival rate times the mean service "
    "time. Choose the β that gives your target α, and round up:": (
        r"s = \lceil a + \beta\sqrt{a} \rceil"
    ),
}

CORRECTIONS = (
    "Lee (2024) concludes that this way of growing suits only β = 1. The limit holds for every β "
    "above 0. With a large β the usual range of the number present lies below the number of "
    "servers, which means only that waiting is rare.",
    "That paper fixes the chance of waiting α at 0.1 for every β. The figures use the true α; in "
    "“Number in system”, a switch under “More” shows the fixed one.",
)

SOURCE = (
    f"{LEE_2024} It writes k for β and Q for the number in system. The limit theorem is "
    "that of Halfin and Whitt (1981)."
)

TERMS = {
    "utilisation": "Halfin–Whitt regime, many-server heavy traffic",
    "regimes": "QED regime, quality and efficiency driven, quality-driven, efficiency-driven",
    "delay": "Halfin–Whitt function, delay probability",
    "staffing": "safety staffing, square-root rule, Borst",
    "patience": "Garnett, Mandelbaum, Reiman, abandonment, Erlang A limit",
    "law": "diffusion limit",
}
