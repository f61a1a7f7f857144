"""Each symbol of the dashboard, once."""

from qcore.charts.formatting import subscripted
from qcore.results.measures import QUICK_MEASURES

UTILISATION_HELP = "The share of time that a server is busy."
SCV_HELP = (
    "How uneven the times are: their variance divided by their mean squared, or the "
    "squared coefficient of variation (SCV). Constant times have 0 and exponential ones 1."
)

_MEANINGS = {
    "mean_wait": (
        "From arrival until service starts, averaged over all who get in. For a customer who gives"
        " up, it is the time until leaving."
    ),
    "mean_time_in_system": "The wait and the service together.",
    "mean_queue_length": "Averaged over time, without those in service.",
    "mean_in_system": "Averaged over time, with those in service.",
    "wait_probability": "The share of admitted customers who wait: the delay probability.",
    "utilization": "The share of time that a server is busy. It equals ρ when nobody is lost.",
    "blocking_probability": "The share of arrivals turned away because the system is full.",
    "abandon_probability": "The share of arrivals who give up waiting.",
    "throughput": "Services completed in a unit of time.",
    "idle_servers": "The mean number of servers with nothing to do.",
    "variance_in_system": "Its square root σ is the standard deviation.",
}

# Symbol, name, meaning.
GLOSSARY = (
    ("λ", "Arrival rate", "Arrivals in a unit of time. With a population, of one idle member."),
    ("λ<sub>e</sub>", "Admitted rate", "Arrivals in a unit of time who are not turned away."),
    (
        "μ",
        "Service rate",
        "What one busy server completes in a unit of time: 1 ÷ the mean service.",
    ),
    ("θ", "Abandon rate", "1 ÷ the mean patience."),
    ("s", "Servers", "How many customers can be served at once. Many books write c."),
    (
        "n",
        "Number in system",
        "The customers waiting or in service. On the Poisson page, the arrivals so far.",
    ),
    (
        "K",
        "Capacity",
        "The most customers that fit, with those in service. For the overshoot, the threshold.",
    ),
    ("N", "Population", "How many possible customers there are, such as machines that may fail."),
    ("a", "Offered load", "λ/μ, in erlangs: the servers that the work would keep busy."),
    (
        "ρ",
        "Utilisation, or load per server",
        "a/s. If nobody is lost, it is the share of time that a server is busy, and must be"
        " below 1. If customers can be lost it may pass 1, and is called the load per server.",
    ),
    ("β", "Slack factor", "Spare servers in units of √a: square-root staffing is s = a + β√a."),
    ("k", "Erlang stages", "An Erlang time is the sum of k exponential stages with equal means."),
    (
        "cₐ², cₛ²",
        "Variability",
        "The squared coefficient of variation, variance ÷ mean², of the times between arrivals"
        " and of service: 0 if constant, 1 if exponential.",
    ),
    (
        "pₙ",
        "State probability",
        "The share of time with n in the system. So p₀, or P₀ in many books, is the share of"
        " time that it is empty. pₙ(t) is the chance at time t.",
    ),
    *((subscripted(m.symbol), m.words, _MEANINGS[key]) for key, m in QUICK_MEASURES.items()),
    ("–", "Busy period", "From an arrival to an empty system until the system is empty again."),
    ("Φ, φ", "Normal distribution", "The standard normal distribution function and density."),
    (
        "A/B/s/K/N",
        "Kendall notation",
        "Times between arrivals, service times, servers, capacity, population. M is"
        " exponential, D constant, Eₖ Erlang, H₂ hyperexponential, G or GI general; +M adds"
        " exponential patience, and M^X means batches. A last field such as PS or PRI is the"
        " order of service.",
    ),
)
