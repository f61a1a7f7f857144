"""Each symbol of the dashboard, once."""

from qcore.charts.formatting import subscripted
from qcore.measures import MEASURES

SCV_HELP = (
    "The squared coefficient of variation of the times, their variance over their mean squared: "
    "0 if constant, 1 if exponential."
)

_MEANINGS = {
    "mean_wait": (
        "From arrival until service starts, over those admitted. One who abandons waits until"
        " leaving."
    ),
    "mean_time_in_system": "The wait and the service together.",
    "mean_queue_length": "Averaged over time, without those in service.",
    "mean_in_system": "Averaged over time, with those in service.",
    "wait_probability": "The share of those admitted who must wait.",
    "utilization": "The share of time that a server is busy. It equals ρ when nobody is lost.",
    "blocking_probability": "The share of arrivals turned away because the system is full.",
    "abandon_probability": "The share of arrivals who give up waiting.",
    "throughput": "Services completed in a unit of time.",
    "idle_servers": "Averaged over time.",
    "variance_in_system": "Its square root σ is the standard deviation.",
}

# Symbol, name, meaning.
GLOSSARY = (
    ("λ", "Arrival rate", "Arrivals in a unit of time. With a population, for each idle member."),
    ("λ<sub>e</sub>", "Admitted rate", "Arrivals in a unit of time who are not turned away."),
    (
        "μ",
        "Service rate",
        "What one busy server completes in a unit of time: 1 ÷ the mean service.",
    ),
    ("θ", "Abandon rate", "1 ÷ the mean patience."),
    ("s", "Servers", "Written c in many books, and n on the pages where it grows without bound."),
    (
        "n",
        "A count",
        "The number in system, or of servers; on the overshoot page, of Erlang stages.",
    ),
    (
        "K",
        "Capacity",
        "Places in all, with those in service. On the overshoot page, the threshold.",
    ),
    ("N", "Population", "The members from whom all arrivals come."),
    ("a", "Offered load", "λ/μ, in erlangs: the servers that the work would keep busy."),
    ("ρ", "Load per server", "a/s. If nobody is lost, a steady state needs it below 1."),
    ("k", "Slack factor", "In heavy traffic there are k√n spare servers. Elsewhere, a count."),
    (
        "cₐ², cₛ²",
        "Variability",
        (
            "The squared coefficient of variation, variance ÷ mean², of the times between arrivals"
            " and of service: 0 if constant, 1 if exponential."
        ),
    ),
    ("Q", "Number in system", "The random count whose mean E[Q] is L."),
    (
        "pₙ",
        "State probability",
        "The share of time with n in the system; pₙ(t) is the chance at time t.",
    ),
    *((subscripted(m.symbol), m.words, _MEANINGS[key]) for key, m in MEASURES.items()),
    ("Φ, φ", "Normal law", "The standard normal cdf and density."),
    (
        "A/B/s/K/N",
        "Kendall notation",
        (
            "Arrival law, service law, servers, capacity, population. M is exponential, D constant,"
            " Eₖ Erlang, H₂ hyperexponential, G or GI general; +M adds exponential patience."
        ),
    ),
)
